#include "cli/comparison.h"
#include "cli/values.h"
#include "emit/plot.h"
#include "support/files.h"
#include "support/memory.h"
#include <math.h>
#include <string.h>

void comparison_init(comparison *c, const job *j, const double *tau, int count)
{
    int size = j->model->size, values = (count + 1) * size;
    *c = (comparison){j,
                      count,
                      size,
                      false,
                      NEW(double, count + 1),
                      NEW(double complex, values),
                      NEW(double complex, values),
                      NEW(double, count + 1),
                      NEW(double, values)};
    memcpy(c->tau, tau, (size_t)count * sizeof *tau);
    for (int i = 0; i < values; i++)
        c->reference[i] = NAN;
}

void comparison_init_range(comparison *c, const job *j, double from, double to)
{
    enum { SAMPLES = 2001, WIDE_RATIO = 200 };
    double lo = fmin(from, to), hi = fmax(from, to);
    bool logarithmic = (lo > 0 && hi > WIDE_RATIO * lo) || (hi < 0 && lo < WIDE_RATIO * hi);
    double *tau = spaced_points(lo, hi, SAMPLES, logarithmic);
    comparison_init(c, j, tau, SAMPLES);
    c->logarithmic = logarithmic;
    free(tau);
}

void comparison_clear(comparison *c)
{
    free(c->tau);
    free(c->tested);
    free(c->reference);
    free(c->doubts);
    free(c->errors);
}

int integrate_directly(comparison *c, double start, const double complex *f0, const double complex *df0)
{
    /* Where rounding errors grow, a rougher reference is better than none. */
    static const double tolerances[] = {1e-12, 1e-10, 1e-7, 1e-4};
    double complex *values = NEW(double complex, c->count * c->size);
    int status = OUT_OF_PRECISION;
    for (size_t attempt = 0; attempt < sizeof tolerances / sizeof *tolerances && status == OUT_OF_PRECISION;
         attempt++) {
        initial_value_problem p = {c->owner->asked->k,  start, tolerances[attempt], (const double *)f0,
                                   (const double *)df0, true};
        status = runtime_solve(c->owner->opened, &p, (size_t)c->count, c->tau, (double *)values, NULL);
        for (int i = 0; i < c->count * c->size; i++)
            if (isnan(creal(c->reference[i]))) {
                c->reference[i] = values[i];
                c->doubts[i / c->size] = p.tolerance;
            }
    }
    free(values);
    return status;
}

/* Where a mode's integration starts, and how much of other modes it then holds. */
typedef struct {
    double tau, impurity;
    int order;
} launch;

/* Values, then slopes. */
static int state_at(const job *j, int order, double tau, double complex *state)
{
    return runtime_eval(j->opened, j->mode, order, j->asked->k, tau, (double *)state,
                        (double *)(state + j->model->size), NULL);
}

/* The relative distance between two states, apart from a constant factor. */
static double distance(const spec_model *m, const double complex *a, const double complex *b)
{
    int largest = 0;
    double slope = 0, gaps[2] = {0, 0};
    for (int i = 0; i < m->dim; i++)
        largest = cabs(a[i]) > cabs(a[largest]) ? i : largest;
    for (int i = 0; i < m->dim; i++) {
        slope = fmax(slope, cabs(a[m->size + i] / a[largest]));
        for (int level = 0; level < 2; level++)
            gaps[level] = fmax(
                gaps[level], cabs(a[level * m->size + i] / a[largest] - b[level * m->size + i] / b[largest]));
    }
    return a[largest] == 0 ? INFINITY : gaps[0] + (slope > 0 ? gaps[1] / slope : 0);
}

/* Takes this point and its best order if they are clearly better. `gain` is how much others will grow. */
static void consider_launch(launch *best, const job *j, double tau, double gain)
{
    const spec_model *m = j->model;
    size_t length = 2 * (size_t)m->size;
    double complex *states = NEW(double complex, (m->order + 1) * length);
    launch here = {tau, INFINITY, 0};
    for (int order = 0; order <= m->order && !state_at(j, order, tau, states + order * length); order++) {
        const double complex *state = states + order * length;
        double impurity = order < 3 ? INFINITY
                                    : gain * (1e-16 + fmax(distance(m, state, state - length),
                                                           distance(m, state, state - 2 * length)));
        if (impurity <= here.impurity)
            here = (launch){tau, impurity, order};
    }
    if (here.impurity < best->impurity / 4)
        *best = here;
    free(states);
}

static launch choose_launch(const comparison *c, double complex *state)
{
    const job *j = c->owner;
    mode_facts facts = runtime_mode(j->opened, j->mode);
    double ends[2] = {INFINITY, -INFINITY},
           rate = j->asked->k * hypot(facts.frequency[0], facts.frequency[1]);
    for (int i = 0; i < c->count; i++) {
        ends[0] = fmin(ends[0], c->tau[i]);
        ends[1] = fmax(ends[1], c->tau[i]);
    }
    launch best = {ends[0], INFINITY, 0};
    /* A mode that grows or decays is stable only in the direction in which it grows. */
    double gain = exp(fmin(2 * j->asked->k * fabs(facts.frequency[0]) * (ends[1] - ends[0]), 600));
    int small_end = facts.frequency[0] < 0;
    for (int end = 0; end < 2; end++)
        consider_launch(&best, j, ends[end], end == small_end ? 1 : gain);
    consider_launch(&best, j, (ends[0] + ends[1]) / 2, sqrt(gain));
    /* Outside the range the series may be better still. */
    for (int doubling = 0; doubling < 24 && best.impurity > 1e-13; doubling++) {
        int end = doubling % 2;
        double step = ldexp(fmax(ends[1] - ends[0], fabs(ends[end])), doubling / 2),
               tau = ends[end] + (end ? step : -step);
        if ((facts.frequency[0] == 0 || end == small_end) && rate * step < 2e4 && !state_at(j, 0, tau, state))
            consider_launch(&best, j, tau, 1);
    }
    return best;
}

static double unknowns_size(const comparison *c, const double complex *values)
{
    double size = 0;
    for (int i = 0; i < c->owner->model->dim; i++)
        size = fmax(size, cabs(values[i]));
    return size;
}

/* The constant by which the reference exceeds the true mode, with its doubt. With an origin, the true
   mode's normalised unknown is 1 there; otherwise the best approximant of any point says what it is. */
static double complex excess_factor(const comparison *c, const launch *start, double *doubt)
{
    const job *j = c->owner;
    mode_facts facts = runtime_mode(j->opened, j->mode);
    if (j->model->has_origin && facts.pivot >= 0 && !isnan(creal(c->reference[c->count * c->size]))) {
        *doubt = c->doubts[c->count];
        return c->reference[c->count * c->size + facts.pivot];
    }
    double complex *values = NEW(double complex, c->size), excess = 1;
    runtime_eval(j->opened, j->mode, start->order, j->asked->k, start->tau, (double *)values, NULL, doubt);
    /* A growing mode had to start where it is small, which need not be where its series is good. */
    for (int i = 0; i < c->count && facts.frequency[0] != 0; i++) {
        double err;
        int row = facts.pivot < 0 ? 0 : facts.pivot;
        if (!runtime_eval(j->opened, j->mode, RUNTIME_BEST, j->asked->k, c->tau[i], (double *)values, NULL,
                          &err) &&
            err + c->doubts[i] < *doubt && cabs(c->reference[i * c->size + row] * values[row]) > 0) {
            *doubt = err + c->doubts[i];
            excess = c->reference[i * c->size + row] / values[row];
        }
    }
    free(values);
    return excess;
}

int integrate_mode(comparison *c)
{
    const job *j = c->owner;
    double complex *state = NEW(double complex, 2 * c->size);
    launch start = choose_launch(c, state);
    int status = state_at(j, start.order, start.tau, state);
    c->tau[c->count] = j->data->spec.reference;
    c->count += j->model->has_origin;
    if (!status)
        status = integrate_directly(c, start.tau, state, state + c->size);
    /* Beside a mode that grows, the others fade. */
    bool grows = runtime_mode(j->opened, j->mode).frequency[0] != 0, complete = true;
    for (int i = 0; i < c->count; i++)
        c->doubts[i] +=
            start.impurity *
            (grows ? fmin(1, unknowns_size(c, state) / unknowns_size(c, c->reference + i * c->size)) : 1);
    c->count -= j->model->has_origin;
    double doubt;
    double complex excess = excess_factor(c, &start, &doubt);
    for (int i = 0; i < c->count * c->size; i++) {
        c->reference[i] /= excess;
        complete &= !isnan(creal(c->reference[i]));
        c->doubts[i / c->size] += i % c->size ? 0 : doubt;
    }
    free(state);
    return complete ? SUCCESS : status;
}

void measure_errors(comparison *c, int reach)
{
    for (int i = 0; i < c->count * c->size; i++) {
        double amplitude = 0, gap = cabs(c->tested[i] - c->reference[i]);
        for (int other = i - reach * c->size; other <= i + reach * c->size; other += c->size)
            if (other >= 0 && other < c->count * c->size)
                amplitude = fmax(amplitude, cabs(c->reference[other]));
        c->errors[i] = gap == 0 ? 0 : gap / amplitude;
    }
}

int write_plot(const comparison *c, const char *title, const char *tested_name)
{
    const job *j = c->owner;
    figure f = {title,     j->model->variable, tested_name,    j->model->components,
                c->size,   c->count,           c->logarithmic, c->tau,
                c->tested, c->reference,       c->errors};
    output_file file = {copy_string(j->asked->plot), {0}};
    emit_plot(&file.contents, &f);
    bool written = files_write(&file, 1, j->asked->spec_path);
    text_clear(&file.contents);
    free(file.path);
    return written ? 0 : EXIT_FAULT;
}
