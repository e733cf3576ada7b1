#include "emit/plot.h"
#include "emit/canvas.h"
#include "support/memory.h"
#include <math.h>
#include <stdlib.h>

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

static double largest_value(const figure *f, int component)
{
    double largest = 0;
    for (int i = 0; i < f->count; i++) {
        double size = cabs(f->reference[i * f->size + component]);
        largest = fmax(largest, f->envelope[i * f->size + component]);
        largest = fmax(largest, isnan(size) ? cabs(f->tested[i * f->size + component]) : size);
    }
    return largest > 0 ? largest : 1;
}

/* The real part, wherever the points follow it. */
static void add_resolved(text *out, const figure *f, const axis *x, const axis *y, int component,
                         const double complex *values, const char *style)
{
    double *shown = NEW(double, f->count);
    for (int i = 0, at = component; i < f->count; i++, at += f->size)
        shown[i] = isnan(f->envelope[at]) ? creal(values[at]) : NAN;
    add_curve(out, x, y, (curve){f->count, f->tau, shown, 1, largest_value(f, component)}, colours[component],
              style);
    free(shown);
}

/* A band from minus to plus the envelope. Returns whether there is any. */
static bool add_envelope(text *out, const figure *f, const axis *x, const axis *y, int component)
{
    const double *envelope = f->envelope + component, scale = largest_value(f, component);
    bool has_any = false;
    for (int first = 0, end = 0; first < f->count; first = ++end) {
        while (end < f->count && !isnan(envelope[end * f->size]))
            end++;
        if (end == first)
            continue;
        text_printf(out, "<polygon class='envelope' fill='%s' fill-opacity='0.3' stroke='%s' points='",
                    colours[component], colours[component]);
        for (int step = first; step < 2 * end - first; step++) {
            const int i = step < end ? step : 2 * end - 1 - step;
            text_printf(out, " %.1f,%.1f", position(x, f->tau[i]),
                        position(y, envelope[i * f->size] / (step < end ? scale : -scale)));
        }
        text_add(out, "'/>\n");
        has_any = true;
    }
    return has_any;
}

void emit_plot(text *out, const figure *f)
{
    static const char solid[] = "stroke-width='1.2'",
                      band[] = "stroke-width='5' stroke-opacity='0.22' stroke-linejoin='round'",
                      shade[] = "stroke-width='12' stroke-opacity='0.12'";
    int curves = f->size < MOST_CURVES ? f->size : MOST_CURVES;
    double least = 1, most = 1e-15;
    bool has_bounds = false, has_envelope = false;
    for (int i = 0; i < f->count * f->size; i++) {
        least = f->errors[i] > 0 ? fmin(least, f->errors[i]) : least;
        most = fmax(most, f->errors[i]);
        has_bounds |= f->is_bound[i];
    }
    most = pow(10, ceil(log10(fmin(most, 10))));
    least = fmin(pow(10, floor(log10(fmax(least, 1e-16)))), most / 100);
    axis x = {f->tau[0], f->tau[f->count - 1], LEFT, RIGHT, f->logarithmic};
    axis above = {-1.15, 1.15, 310, 45, false}, below = {least, most, 545, 330, true};

    begin_page(out, f->title, &x, f->variable, f->notes);
    add_frame(out, &x, &above, "real part, scaled", false);
    add_frame(out, &x, &below, "error / amplitude", true);
    for (int c = 0; c < curves; c++) {
        double scale = largest_value(f, c);
        size_t size = (size_t)f->size;
        add_resolved(out, f, &x, &above, c, f->reference, band);
        add_resolved(out, f, &x, &above, c, f->tested, solid);
        has_envelope |= add_envelope(out, f, &x, &above, c);
        add_curve(out, &x, &below, (curve){f->count, f->tau, f->errors + c, size, 1}, colours[c], solid);
        shade_bounds(out, f, &x, &below, c);
        add_key(out, c, colours[c], "stroke-width='2'", f->components[c], scale);
    }
    add_key(out, curves + 1, "#333", solid, f->tested_name, 1);
    add_key(out, curves + 2, "#333", band, "direct integration", 1);
    if (has_bounds)
        add_key(out, curves + 3, "#333", shade, "error at most", 1);
    if (has_envelope)
        add_key(out, curves + 3 + has_bounds, "#333", "stroke-width='12' stroke-opacity='0.3'",
                "envelope (too fast)", 1);
    end_page(out, curves + 6, f->size);
}
