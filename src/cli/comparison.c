#include "cli/comparison.h"
#include "cli/drawing.h"
#include "emit/plot.h"
#include "support/memory.h"
#include <math.h>
#include <string.h>

void comparison_init(comparison *c, const job *j, const double *tau, int count)
{
    int size = j->model->size, values = (count + 1) * size;
    *c = (comparison){.owner = j,
                      .count = count,
                      .size = size,
                      .tau = NEW(double, count + 1),
                      .tested = NEW(double complex, values),
                      .reference = NEW(double complex, values),
                      .doubts = NEW(double, values),
                      .envelope = NEW(double, values),
                      .errors = NEW(measurement, values)};
    memcpy(c->tau, tau, (size_t)count * sizeof *tau);
    for (int i = 0; i < values; i++)
        c->reference[i] = NAN;
}

void comparison_init_range(comparison *c, const job *j, double from, double to)
{
    enum { SAMPLES = 2001 };
    double lo = fmin(from, to), hi = fmax(from, to);
    bool logarithmic = spans_decades(lo, hi);
    double *tau = spaced_points(lo, hi, SAMPLES, logarithmic);
    comparison_init(c, j, tau, SAMPLES);
    c->is_range = true;
    c->logarithmic = logarithmic;
    free(tau);
}

void comparison_clear(comparison *c)
{
    free(c->tau);
    free(c->tested);
    free(c->reference);
    free(c->doubts);
    free(c->envelope);
    free(c->errors);
}

double largest_unknown(const comparison *c, const double complex *values)
{
    double size = 0;
    for (int i = 0; i < c->owner->model->dim; i++)
        size = fmax(size, cabs(values[i]));
    return size;
}

measurement measure(double gap, double doubt, double amplitude)
{
    if (gap == 0 && doubt == 0)
        return (measurement){0, 0, 0, false};
    measurement m = {gap / amplitude, (gap - doubt) / (amplitude + doubt),
                     doubt < amplitude ? (gap + doubt) / (amplitude - doubt) : INFINITY, false};
    m.is_bound = doubt > gap / 2 || doubt > amplitude / 2;
    m.shown = m.is_bound && !isnan(gap) ? m.most : m.shown;
    return m;
}

void measure_errors(comparison *c, int reach)
{
    for (int i = 0; i < c->count * c->size; i++) {
        double amplitude = 0;
        for (int other = i - reach * c->size; other <= i + reach * c->size; other += c->size)
            if (other >= 0 && other < c->count * c->size)
                amplitude = fmax(amplitude, cabs(c->reference[other]));
        c->errors[i] = measure(cabs(c->tested[i] - c->reference[i]), c->doubts[i], amplitude);
    }
}

double *uneven_points(const comparison *c)
{
    const double golden = 0.6180339887498949;
    double *points = NEW(double, c->count);
    for (int i = 0; i < c->count; i++)
        points[i] = c->tau[i] - (i ? fmod(i * golden, 1) * (c->tau[i] - c->tau[i - 1]) : 0);
    return points;
}

void keep_aliased_envelope(comparison *c, const double complex *slopes)
{
    /* Any one slope may be small by chance. At so many radians a point, a period spans two pixels. */
    enum { NEIGHBOURS = 12 };
    const double most_radians = 1;
    int *last_fast = NEW(int, c->count);
    for (int component = 0; component < c->size; component++) {
        for (int i = 0, last = -c->count; i < c->count; i++) {
            const int at = i * c->size + component;
            const double step = i ? c->tau[i] - c->tau[i - 1] : c->tau[1] - c->tau[0];
            last_fast[i] = last =
                !(cabs(slopes[at]) * step <= most_radians * c->envelope[at]) && c->envelope[at] > 0 ? i
                                                                                                    : last;
        }
        for (int i = 0; i < c->count; i++)
            if (last_fast[i + NEIGHBOURS < c->count ? i + NEIGHBOURS : c->count - 1] < i - NEIGHBOURS)
                c->envelope[i * c->size + component] = NAN;
    }
    free(last_fast);
}

/* Names the first point without a value. */
static void explain_gap(text *notes, const comparison *c, const double complex *values, const char *name,
                        const char *why)
{
    int first = 0, last = c->count - 1;
    while (first < c->count && !isnan(creal(values[first * c->size])))
        first++;
    while (last > first && !isnan(creal(values[last * c->size])))
        last--;
    if (first < c->count)
        text_printf(notes, "%s is missing between %s = %.4g and %.4g: %s.\n", name, c->owner->model->variable,
                    c->tau[first], c->tau[last], why);
}

int write_plot(const comparison *c, const char *title, const char *tested_name)
{
    const job *j = c->owner;
    int total = c->count * c->size;
    double *errors = NEW(double, total);
    bool *is_bound = NEW(bool, total);
    double complex *reference = NEW(double complex, total);
    for (int i = 0; i < total; i++) {
        const measurement *m = &c->errors[i];
        errors[i] = m->shown;
        is_bound[i] = m->is_bound && !isnan(m->shown);
        /* A doubt of a tenth of the amplitude would show as a fault of the tested curve. */
        reference[i] = m->is_bound && m->most - m->least > 0.2 ? NAN : c->reference[i];
    }
    text notes = {0};
    explain_gap(&notes, c, c->tested, "The curve", runtime_strerror(c->tested_status));
    explain_gap(&notes, c, reference, "Direct integration",
                c->reference_status == OUT_OF_STEPS ? "it needs too many steps"
                : c->reference_status               ? runtime_strerror(c->reference_status)
                                                    : "its own error is too large");
    figure f = {title,
                j->model->variable,
                tested_name,
                text_string(&notes),
                j->model->components,
                c->size,
                c->count,
                c->logarithmic,
                c->tau,
                c->tested,
                reference,
                c->envelope,
                errors,
                is_bound};
    text drawing = {0};
    emit_plot(&drawing, &f);
    text_clear(&notes);
    free(reference);
    free(is_bound);
    free(errors);
    return save_drawing(j, &drawing);
}
