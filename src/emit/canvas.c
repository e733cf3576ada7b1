#include "emit/canvas.h"
#include <math.h>
#include <string.h>

/* Okabe and Ito's palette, which most colour-blind readers can tell apart. */
const char *const colours[MOST_CURVES] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                          "#E69F00", "#56B4E9", "#000000", "#999999"};

double position(const axis *a, double value)
{
    /* No ratios, which overflow on a wide axis. Whatever is off the scale lands on its edge. */
    double share = a->logarithmic
                       ? (log(fabs(value)) - log(fabs(a->lo))) / (log(fabs(a->hi)) - log(fabs(a->lo)))
                       : (value - a->lo) / (a->hi - a->lo);
    return a->from + (a->to - a->from) * fmin(fmax(share, 0), 1);
}

/* All labels of an axis take one form: decimals, or powers of ten. */
static void add_number(text *out, const axis *a, double value)
{
    double most = fmax(fabs(a->lo), fabs(a->hi)),
           least = a->logarithmic ? fmin(fabs(a->lo), fabs(a->hi)) : most;
    if (value == 0 || (least > 0.9e-3 && most < 2e4)) {
        text_printf(out, "%.12g", value);
        return;
    }
    double power = floor(log10(fabs(value)) + 1e-13), digits = value / pow(10, power);
    if (fabs(fabs(digits) - 1) > 1e-12)
        text_printf(out, "%.12g&#215;", digits);
    else
        text_add(out, value < 0 ? "-" : "");
    text_printf(out, "10<tspan dy='-6' font-size='10'>%g</tspan>", power);
}

static void add_tick(text *out, const axis *along, const axis *across, double value, bool vertical,
                     bool labelled)
{
    double at = position(along, value);
    text_printf(out,
                vertical ? "<path d='M%g %gH%g' stroke='#ddd'/>\n" : "<path d='M%g %gV%g' stroke='#ddd'/>\n",
                vertical ? across->from : at, vertical ? at : across->from, across->to);
    if (!labelled)
        return;
    text_printf(out, "<text x='%.1f' y='%.1f' text-anchor='%s'>", vertical ? across->from - 6 : at,
                vertical ? at + 4 : across->from + 20, vertical ? "end" : "middle");
    add_number(out, along, value);
    text_add(out, "</text>\n");
}

/* The least of 1, 2 and 5 times a power of ten that is at least `rough`. */
static double round_step(double rough)
{
    double decade = pow(10, floor(log10(rough)));
    return decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : rough > decade ? 2 : 1);
}

/* Powers of ten, with 2 and 5 between them if there are few. */
static void add_decades(text *out, const axis *along, const axis *across, bool vertical, bool labelled)
{
    static const double multiples[] = {1, 2, 5};
    double a = log10(fabs(along->lo)), b = log10(fabs(along->hi)), first = fmin(a, b), last = fmax(a, b);
    int stride = (int)round_step(fmax(1, (last - first) / 10));
    for (int power = (int)floor(first); power <= last + 1e-9; power++)
        for (int i = 0; i < (last - first < 2.9 ? 3 : 1) && power % stride == 0; i++) {
            double place = power + log10(multiples[i]);
            if (place >= first - 1e-9 && place <= last + 1e-9)
                add_tick(out, along, across, copysign(multiples[i] * pow(10, power), along->lo), vertical,
                         labelled);
        }
}

/* Under a decade, even steps suit a logarithmic axis too. */
static void add_ticks(text *out, const axis *along, const axis *across, bool vertical, bool labelled)
{
    if (along->logarithmic && fabs(log10(along->hi / along->lo)) >= 1) {
        add_decades(out, along, across, vertical, labelled);
        return;
    }
    /* Fewer where they crowd at one end, or have long labels. */
    bool is_crowded = along->logarithmic && !vertical;
    double step = round_step((along->hi - along->lo) / (is_crowded ? 6 : 7)),
           first = ceil(along->lo / step - 1e-9);
    for (int i = 0; i < 10 && (first + i) * step <= along->hi + 1e-9 * step; i++)
        add_tick(out, along, across, (first + i) * step + 0.0, vertical, labelled);
}

void add_frame(text *out, const axis *x, const axis *y, const char *label, bool labels_x)
{
    add_ticks(out, x, y, false, labels_x);
    add_ticks(out, y, x, true, true);
    text_printf(out, "<path d='M%g %gH%gV%gH%gZ' fill='none' stroke='#333'/>\n", x->from, y->from, x->to,
                y->to, x->from);
    text_printf(out, "<text transform='translate(22 %g) rotate(-90)' text-anchor='middle'>%s</text>\n",
                (y->from + y->to) / 2, label);
}

void add_curve(text *out, const axis *x, const axis *y, curve c, const char *colour, const char *style)
{
    text_printf(out, "<path fill='none' stroke='%s' %s d='", colour, style);
    bool drawing = false;
    for (int i = 0; i < c.count; i++) {
        double value = c.values[(size_t)i * c.stride] / c.scale;
        bool visible = isfinite(value) && (y->logarithmic || (value >= y->lo && value <= y->hi));
        if (visible)
            text_printf(out, "%c%.1f %.1f", drawing ? 'L' : 'M', position(x, c.at[i]), position(y, value));
        drawing = visible;
    }
    text_add(out, "'/>\n");
}

int key_height(int line) { return 60 + 22 * line; }

void add_key(text *out, int line, const char *colour, const char *style, const char *name, double scale)
{
    text_printf(out, "<path d='M%d %dh26' stroke='%s' %s/><text x='%d' y='%d'>%.24s", RIGHT + 14,
                key_height(line), colour, style, RIGHT + 46, key_height(line) + 4, name);
    if (fabs(scale - 1) > 0.005)
        text_printf(out, " / %.3g", scale);
    text_add(out, "</text>\n");
}

void begin_page(text *out, const char *title, const axis *x, const char *variable, const char *notes)
{
    enum { NOTE_HEIGHT = 18 };
    int height = HEIGHT;
    for (const char *c = notes; *c; c++)
        height += *c == '\n' ? NOTE_HEIGHT : 0;
    text_printf(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
        "font-family='sans-serif' font-size='13'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
        WIDTH, height, WIDTH, height);
    for (int y = HEIGHT + 10; *notes; notes = strchr(notes, '\n') + 1, y += NOTE_HEIGHT)
        text_printf(out, "<text x='12' y='%d' font-size='11'>%.*s</text>\n", y, (int)strcspn(notes, "\n"),
                    notes);
    text_printf(out, "<text x='%g' y='28' font-size='16'>%s</text>\n", x->from, title);
    text_printf(out, "<text x='%g' y='588' text-anchor='middle'>%s</text>\n", (x->from + x->to) / 2,
                variable);
}

void end_page(text *out, int free_line, int curves)
{
    if (curves > MOST_CURVES)
        add_key(out, free_line, "none", "", "(the first 8 only)", 1);
    text_add(out, "</svg>\n");
}
