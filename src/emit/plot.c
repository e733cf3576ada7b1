#include "emit/plot.h"
#include "support/memory.h"
#include <math.h>
#include <stdlib.h>

enum { WIDTH = 900, HEIGHT = 600, LEFT = 80, CHART_LEFT = 110, RIGHT = 690, MOST_CURVES = 8 };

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

static void add_frame(text *out, const axis *x, const axis *y, const char *label, bool labels_x)
{
    add_ticks(out, x, y, false, labels_x);
    add_ticks(out, y, x, true, true);
    text_printf(out, "<path d='M%g %gH%gV%gH%gZ' fill='none' stroke='#333'/>\n", x->from, y->from, x->to,
                y->to, x->from);
    text_printf(out, "<text transform='translate(22 %g) rotate(-90)' text-anchor='middle'>%s</text>\n",
                (y->from + y->to) / 2, label);
}

/* values[i * stride] / scale against at[i]. */
typedef struct {
    int count;
    const double *at, *values;
    size_t stride;
    double scale;
} curve;

static void add_curve(text *out, const axis *x, const axis *y, curve c, const char *colour, const char *style)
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

static int key_height(int line) { return 60 + 22 * line; }

static void add_key(text *out, int line, const char *colour, const char *style, const char *name,
                    double scale)
{
    text_printf(out, "<path d='M%d %dh26' stroke='%s' %s/><text x='%d' y='%d'>%.24s", RIGHT + 14,
                key_height(line), colour, style, RIGHT + 46, key_height(line) + 4, name);
    if (fabs(scale - 1) > 0.005)
        text_printf(out, " / %.3g", scale);
    text_add(out, "</text>\n");
}

static void begin_page(text *out, const char *title, const axis *x, const char *variable)
{
    text_printf(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
        "font-family='sans-serif' font-size='13'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
        WIDTH, HEIGHT, WIDTH, HEIGHT);
    text_printf(out, "<text x='%g' y='28' font-size='16'>%s</text>\n", x->from, title);
    text_printf(out, "<text x='%g' y='588' text-anchor='middle'>%s</text>\n", (x->from + x->to) / 2,
                variable);
}

static void end_page(text *out, int free_line, int curves)
{
    if (curves > MOST_CURVES)
        add_key(out, free_line, "none", "", "(the first 8 only)", 1);
    text_add(out, "</svg>\n");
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

    begin_page(out, f->title, &x, f->variable);
    add_frame(out, &x, &above, "real part, scaled", false);
    add_frame(out, &x, &below, "error / amplitude", true);
    for (int c = 0; c < curves; c++) {
        double scale = largest_value(f, c);
        size_t size = (size_t)f->size;
        add_curve(out, &x, &above,
                  (curve){f->count, f->tau, (const double *)(f->reference + c), 2 * size, scale}, colours[c],
                  band);
        add_curve(out, &x, &above,
                  (curve){f->count, f->tau, (const double *)(f->tested + c), 2 * size, scale}, colours[c],
                  solid);
        add_curve(out, &x, &below, (curve){f->count, f->tau, f->errors + c, size, 1}, colours[c], solid);
        shade_bounds(out, f, &x, &below, c);
        add_key(out, c, colours[c], "stroke-width='2'", f->components[c], scale);
    }
    add_key(out, curves + 1, "#333", solid, f->tested_name, 1);
    add_key(out, curves + 2, "#333", band, "direct integration", 1);
    if (has_bounds)
        add_key(out, curves + 3, "#333", shade, "error at most", 1);
    end_page(out, curves + 5, f->size);
}

/* An axis that holds the curves that are drawn, with a margin. A flat curve must look flat, so there is a
   least span: in ln of a value, or in a slope. */
static axis fit_axis(const chart *c, const double *values, bool logarithmic, double from, double to)
{
    const double least_span = logarithmic ? 0.1 : 0.01, margin = 0.05, largest_log = 708;
    double lo = INFINITY, hi = -INFINITY;
    for (size_t i = 0; i < (size_t)c->count * (size_t)c->curves; i++) {
        double value = logarithmic ? log(values[i]) : values[i];
        if (isfinite(value) && i % (size_t)c->curves < MOST_CURVES) {
            lo = fmin(lo, value);
            hi = fmax(hi, value);
        }
    }
    double middle = lo > hi ? 0 : (lo + hi) / 2;
    double half = lo > hi ? 3 : (0.5 + margin) * fmax(hi - lo, least_span);
    if (!logarithmic)
        return (axis){middle - half, middle + half, from, to, false};
    return (axis){exp(fmax(middle - half, -largest_log)), exp(fmin(middle + half, largest_log)), from, to,
                  true};
}

static void add_zero(text *out, double x, double y, const char *colour)
{
    text_printf(out, "<path d='M%.1f %gl-4 -7h8Z' fill='%s'/>\n", x, y, colour);
}

/* A line, with dots where it alone would hide how few the values are, or hide a value between two gaps.
   Returns whether it has zeros. */
static bool add_samples(text *out, const chart *c, const axis *x, const axis *y, const double *values,
                        int index)
{
    enum { MOST_DOTS = 40 };
    double *shown = NEW(double, c->count);
    bool has_zeros = false;
    for (int i = 0; i < c->count; i++) {
        shown[i] = values[(size_t)i * (size_t)c->curves + index];
        if (y->logarithmic && shown[i] == 0) {
            add_zero(out, position(x, c->x[i]), y->from, colours[index]);
            shown[i] = NAN;
            has_zeros = true;
        }
    }
    add_curve(out, x, y, (curve){c->count, c->x, shown, 1, 1}, colours[index],
              "stroke-width='1.8' stroke-linejoin='round'");
    for (int i = 0; i < c->count; i++) {
        bool is_joined = (i > 0 && isfinite(shown[i - 1])) || (i + 1 < c->count && isfinite(shown[i + 1]));
        if (isfinite(shown[i]) && (c->count <= MOST_DOTS || !is_joined))
            text_printf(out, "<circle cx='%.1f' cy='%.1f' r='2.6' fill='%s'/>\n", position(x, c->x[i]),
                        position(y, shown[i]), colours[index]);
    }
    free(shown);
    return has_zeros;
}

bool emit_chart(text *out, const chart *c)
{
    bool has_values = false, has_zeros = false;
    for (size_t i = 0; i < (size_t)c->count * (size_t)c->curves; i++)
        has_values |= !isnan(c->values[i]);
    if (!has_values)
        return false;
    int curves = c->curves < MOST_CURVES ? c->curves : MOST_CURVES;
    axis x = {c->x[0], c->x[c->count - 1], CHART_LEFT, RIGHT, c->logarithmic};
    axis above = fit_axis(c, c->values, true, c->slopes ? 365 : 545, 45);
    begin_page(out, c->title, &x, c->variable);
    add_frame(out, &x, &above, c->quantity, !c->slopes);
    for (int i = 0; i < curves; i++) {
        has_zeros |= add_samples(out, c, &x, &above, c->values, i);
        add_key(out, i, colours[i], "stroke-width='2'", c->names[i], 1);
    }
    if (c->slopes) {
        axis below = fit_axis(c, c->slopes, false, 545, 385);
        add_frame(out, &x, &below, "logarithmic slope in k", true);
        for (int i = 0; i < curves; i++)
            add_samples(out, c, &x, &below, c->slopes, i);
    }
    if (has_zeros) {
        add_key(out, curves + 1, "none", "", c->zero_name, 1);
        add_zero(out, RIGHT + 27, key_height(curves + 1) + 4, "#333");
    }
    end_page(out, curves + 2, c->curves);
    return true;
}
