#include "emit/plot.h"
#include <math.h>

enum { WIDTH = 900, HEIGHT = 600, LEFT = 80, RIGHT = 690, MOST_CURVES = 8 };

/* Okabe and Ito's palette, which most colour-blind readers can tell apart. */
static const char *const colours[MOST_CURVES] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                                 "#E69F00", "#56B4E9", "#000000", "#999999"};

/* Maps [lo, hi] to pixels. */
typedef struct {
    double lo, hi, from, to;
    bool logarithmic;
} axis;

static double position(const axis *a, double value)
{
    double share =
        a->logarithmic ? log(value / a->lo) / log(a->hi / a->lo) : (value - a->lo) / (a->hi - a->lo);
    return a->from + (a->to - a->from) * fmin(fmax(share, 0), 1);
}

static void add_tick(text *out, const axis *along, const axis *across, double value, bool vertical,
                     bool labelled)
{
    double at = position(along, value);
    if (vertical)
        text_printf(
            out, "<path d='M%g %.1fH%g' stroke='#ddd'/><text x='%g' y='%.1f' text-anchor='end'>%g</text>\n",
            across->from, at, across->to, across->from - 6, at + 4, value);
    else
        text_printf(out, "<path d='M%.1f %gV%g' stroke='#ddd'/>\n", at, across->from, across->to);
    if (!vertical && labelled)
        text_printf(out, "<text x='%.1f' y='%g' text-anchor='middle'>%g</text>\n", at, across->from + 18,
                    value);
}

static void add_ticks(text *out, const axis *along, const axis *across, bool vertical, bool labelled)
{
    if (along->logarithmic) {
        double sign = along->lo < 0 ? -1 : 1, a = log10(sign * along->lo), b = log10(sign * along->hi);
        int stride = 1 + (int)(fabs(b - a) / 9);
        for (int power = (int)ceil(fmin(a, b) - 1e-9); power <= fmax(a, b) + 1e-9; power++)
            if (power % stride == 0)
                add_tick(out, along, across, sign * pow(10, power), vertical, labelled);
        return;
    }
    double rough = (along->hi - along->lo) / 7, decade = pow(10, floor(log10(rough)));
    double step = decade * (rough > 5 * decade   ? 10
                            : rough > 2 * decade ? 5
                                                 : 2),
           first = ceil(along->lo / step - 1e-9);
    for (int i = 0; i < 10 && (first + i) * step <= along->hi + 1e-9 * step; i++)
        add_tick(out, along, across, (first + i) * step + 0.0, vertical, labelled);
}

static void add_frame(text *out, const axis *x, const axis *y, const char *label, bool labels_x)
{
    add_ticks(out, x, y, false, labels_x);
    add_ticks(out, y, x, true, true);
    text_printf(out, "<path d='M%g %gH%gV%gH%gZ' fill='none' stroke='#333'/>\n", x->from, y->from, x->to,
                y->to, x->from);
    text_printf(out, "<text transform='translate(22 %g) rotate(-90)' text-anchor='middle'>%s</text>\n",
                (y->from + y->to) / 2, label);
}

/* values[i * stride] / scale against tau[i]. */
static void add_curve(text *out, const figure *f, const axis *x, const axis *y, const double *values,
                      size_t stride, double scale, const char *colour, const char *style)
{
    text_printf(out, "<path fill='none' stroke='%s' %s d='", colour, style);
    bool drawing = false;
    for (int i = 0; i < f->count; i++) {
        double value = values[(size_t)i * stride] / scale;
        bool visible = isfinite(value) && (y->logarithmic || (value >= y->lo && value <= y->hi));
        if (visible)
            text_printf(out, "%c%.1f %.1f", drawing ? 'L' : 'M', position(x, f->tau[i]), position(y, value));
        drawing = visible;
    }
    text_add(out, "'/>\n");
}

/* Where a curve is only a bound, the error lies somewhere in the shade below it. */
static void shade_bounds(text *out, const figure *f, const axis *x, const axis *y, int component)
{
    const bool *is_bound = f->is_bound + component;
    for (int i = 0; i < f->count; i++) {
        if (!is_bound[i * f->size])
            continue;
        double at = position(x, f->tau[i]);
        if (i == 0 || !is_bound[(i - 1) * f->size])
            text_printf(out, "<polygon fill='%s' fill-opacity='0.12' points='%.1f,%g", colours[component], at,
                        y->from);
        text_printf(out, " %.1f,%.1f", at, position(y, f->errors[i * f->size + component]));
        if (i + 1 == f->count || !is_bound[(i + 1) * f->size])
            text_printf(out, " %.1f,%g'/>\n", at, y->from);
    }
}

static void add_key(text *out, int line, const char *colour, const char *style, const char *name,
                    double scale)
{
    text_printf(out, "<path d='M%d %dh26' stroke='%s' %s/><text x='%d' y='%d'>%.24s", RIGHT + 14,
                60 + 22 * line, colour, style, RIGHT + 46, 64 + 22 * line, name);
    if (fabs(scale - 1) > 0.005)
        text_printf(out, " / %.3g", scale);
    text_add(out, "</text>\n");
}

static double largest_value(const figure *f, int component)
{
    double largest = 0;
    for (int i = 0; i < f->count; i++) {
        double size = cabs(f->reference[i * f->size + component]);
        largest = fmax(largest, isnan(size) ? cabs(f->tested[i * f->size + component]) : size);
    }
    return largest > 0 ? largest : 1;
}

void emit_plot(text *out, const figure *f)
{
    static const char solid[] = "stroke-width='1.2'",
                      band[] = "stroke-width='5' stroke-opacity='0.22' stroke-linejoin='round'",
                      shade[] = "stroke-width='12' stroke-opacity='0.12'";
    int curves = f->size < MOST_CURVES ? f->size : MOST_CURVES;
    double least = 1, most = 1e-15;
    bool has_bounds = false;
    for (int i = 0; i < f->count * f->size; i++) {
        least = f->errors[i] > 0 ? fmin(least, f->errors[i]) : least;
        most = fmax(most, f->errors[i]);
        has_bounds |= f->is_bound[i];
    }
    most = pow(10, ceil(log10(fmin(most, 10))));
    least = fmin(pow(10, floor(log10(fmax(least, 1e-16)))), most / 100);
    axis x = {f->tau[0], f->tau[f->count - 1], LEFT, RIGHT, f->logarithmic};
    axis above = {-1.15, 1.15, 310, 45, false}, below = {least, most, 545, 330, true};

    text_printf(out,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
                "font-family='sans-serif' font-size='13'>\n",
                WIDTH, HEIGHT, WIDTH, HEIGHT);
    text_printf(
        out,
        "<rect width='100%%' height='100%%' fill='white'/>\n<text x='%d' y='28' font-size='16'>%s</text>\n",
        LEFT, f->title);
    add_frame(out, &x, &above, "real part, scaled", false);
    add_frame(out, &x, &below, "error / amplitude", true);
    text_printf(out, "<text x='%d' y='586' text-anchor='middle'>%s</text>\n", (LEFT + RIGHT) / 2,
                f->variable);
    for (int c = 0; c < curves; c++) {
        double scale = largest_value(f, c);
        add_curve(out, f, &x, &above, (const double *)(f->reference + c), 2 * (size_t)f->size, scale,
                  colours[c], band);
        add_curve(out, f, &x, &above, (const double *)(f->tested + c), 2 * (size_t)f->size, scale, colours[c],
                  solid);
        add_curve(out, f, &x, &below, f->errors + c, (size_t)f->size, 1, colours[c], solid);
        shade_bounds(out, f, &x, &below, c);
        add_key(out, c, colours[c], "stroke-width='2'", f->components[c], scale);
    }
    add_key(out, curves + 1, "#333", solid, f->tested_name, 1);
    add_key(out, curves + 2, "#333", band, "direct integration", 1);
    if (has_bounds)
        add_key(out, curves + 3, "#333", shade, "error at most", 1);
    if (curves < f->size)
        add_key(out, curves + 5, "none", solid, "(the first 8 only)", 1);
    text_add(out, "</svg>\n");
}
