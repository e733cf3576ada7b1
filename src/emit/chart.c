#include "emit/chart.h"
#include "emit/canvas.h"
#include "support/memory.h"
#include <math.h>
#include <stdlib.h>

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
    begin_page(out, c->title, &x, c->variable, c->notes);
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
