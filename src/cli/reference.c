#include "cli/reference.h"
#include "cli/launch.h"
#include "support/memory.h"
#include "support/progress.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum {
    SHADOWS = 2,
    SAFETY = 3,    /* a doubt over the widest gap to a shadow */
    NEIGHBOURS = 3 /* on each side, whose gaps count too: one gap may be small by chance */
};

/* No verdict needs a reference better than this. */
static const double ample = 1e-11;

/* Run 0 is the reference, and the others are its shadows. Each of a shadow's initial values is off by its
   own few roundings. */
static void disturb(double complex *values, int count, int run)
{
    for (int i = 0; i < count && run; i++) {
        double angle = 2.4 * (i + 1) * (i + run); /* any irregular sequence serves */
        values[i] *= 1 + 2 * DBL_EPSILON * (cos(angle) + I * sin(angle));
    }
}

/* Fills in the reference, with the tolerance that each value met as its doubt. Disturbs the state. */
static int integrate_run(comparison *c, int run, double start, double complex *state)
{
    /* Where rounding errors grow, a rougher reference is better than none. */
    static const double tolerances[] = {1e-12, 1e-10, 1e-7, 1e-4};
    double complex *values = NEW(double complex, c->count * c->size);
    int status = OUT_OF_PRECISION;
    disturb(state, 2 * c->size, run);
    for (size_t attempt = 0; attempt < sizeof tolerances / sizeof *tolerances && status == OUT_OF_PRECISION;
         attempt++) {
        initial_value_problem p = {c->owner->asked->k,
                                   start,
                                   tolerances[attempt] * (1 + 2 * run),
                                   (const double *)state,
                                   (const double *)(state + c->size),
                                   true};
        progress_show("integrating directly", 0, 0);
        status = runtime_solve(c->owner->opened, &p, (size_t)c->count, c->tau, (double *)values, NULL);
        progress_erase();
        for (int i = 0; i < c->count * c->size; i++)
            if (isnan(creal(c->reference[i]))) {
                c->reference[i] = values[i];
                c->doubts[i] = p.tolerance * cabs(values[i]);
            }
    }
    free(values);
    return status;
}

/* Raises each doubt to cover the shadow. Where the shadow is missing, nothing is known. */
static void widen_doubts(comparison *c, const comparison *shadow)
{
    int total = c->count * c->size, reach = c->is_range ? NEIGHBOURS * c->size : 0;
    for (int i = 0; i < total; i++) {
        for (int other = i - reach; other <= i + reach; other += c->size)
            if (other >= 0 && other < total)
                c->doubts[i] =
                    fmax(c->doubts[i], SAFETY * cabs(c->reference[other] - shadow->reference[other]));
        if (isnan(creal(shadow->reference[i])))
            c->doubts[i] = INFINITY;
    }
}

int integrate_directly(comparison *c, double start, const double complex *f0, const double complex *df0)
{
    double complex *state = NEW(double complex, 2 * c->size);
    int status = SUCCESS;
    for (int run = 0; run <= SHADOWS; run++) {
        memcpy(state, f0, (size_t)c->owner->model->dim * sizeof *state);
        memcpy(state + c->size, df0, (size_t)c->owner->model->dim * sizeof *state);
        if (run == 0) {
            status = integrate_run(c, run, start, state);
            continue;
        }
        comparison shadow;
        comparison_init(&shadow, c->owner, c->tau, c->count);
        integrate_run(&shadow, run, start, state);
        widen_doubts(c, &shadow);
        comparison_clear(&shadow);
    }
    free(state);
    return status;
}

/* The constant by which the reference exceeds the true mode, and its relative doubt. With an origin, the
   true mode's normalised unknown is 1 there; otherwise the best approximant of any point says what it is. */
static double complex excess_factor(const comparison *c, const launch *start, double *doubt)
{
    const job *j = c->owner;
    mode_facts facts = runtime_mode(j->opened, j->mode);
    int row = facts.pivot < 0 ? 0 : facts.pivot, at_origin = c->count * c->size + row;
    if (j->model->has_origin && facts.pivot >= 0 && cabs(c->reference[at_origin]) > 0) {
        *doubt = c->doubts[at_origin] / cabs(c->reference[at_origin]);
        return c->reference[at_origin];
    }
    double complex *values = NEW(double complex, c->size), excess = 1;
    runtime_eval(j->opened, j->mode, start->order, j->asked->k, start->tau, (double *)values, NULL, doubt);
    double first_size = largest_unknown(c, values);
    /* A growing mode had to start where it is small, which need not be where its series is good. */
    for (int i = 0; i < c->count && facts.frequency[0] != 0; i++) {
        const double complex *here = c->reference + i * c->size;
        double err;
        if (runtime_eval(j->opened, j->mode, RUNTIME_BEST, j->asked->k, c->tau[i], (double *)values, NULL,
                         &err))
            continue;
        /* Beside a mode that grows, the others fade. */
        err += c->doubts[i * c->size + row] / cabs(here[row]) +
               start->impurity * fmin(1, first_size / largest_unknown(c, here));
        if (err < *doubt && cabs(values[row]) > 0) {
            *doubt = err;
            excess = here[row] / values[row];
        }
    }
    free(values);
    return excess;
}

/* One run of the mode, normalised. A shadow starts from a lower order. */
static int launch_run(comparison *c, int run, launch start, double *factor_doubt)
{
    const job *j = c->owner;
    double complex *state = NEW(double complex, 2 * c->size);
    start.order -= run;
    int status = start.order < 0 ? BAD_TRUNCATION : state_at(j, start.order, start.tau, state);
    *factor_doubt = INFINITY;
    if (!status) {
        c->tau[c->count] = j->data->spec.range.reference;
        c->count += j->model->has_origin;
        status = integrate_run(c, run, start.tau, state);
        c->count -= j->model->has_origin;
        double complex excess = excess_factor(c, &start, factor_doubt);
        bool complete = true;
        for (int i = 0; i < c->count * c->size; i++) {
            c->reference[i] /= excess;
            c->doubts[i] /= cabs(excess);
            complete &= !isnan(creal(c->reference[i]));
        }
        status = complete ? SUCCESS : status;
    }
    free(state);
    return status;
}

static int integrate_launch(comparison *c, launch start)
{
    double factor_doubt, unused;
    int status = launch_run(c, 0, start, &factor_doubt);
    for (int run = 1; run <= SHADOWS; run++) {
        comparison shadow;
        comparison_init(&shadow, c->owner, c->tau, c->count);
        launch_run(&shadow, run, start, &unused);
        widen_doubts(c, &shadow);
        comparison_clear(&shadow);
    }
    for (int i = 0; i < c->count * c->size; i++)
        c->doubts[i] += c->reference[i] == 0 ? 0 : factor_doubt * cabs(c->reference[i]);
    return status;
}

/* The geometric mean of the relative doubts. A missing value counts as worse than any. */
static double typical_doubt(const comparison *c)
{
    double sum = 0;
    for (int i = 0; i < c->count * c->size; i++) {
        double share = c->doubts[i] == 0 ? 0 : c->doubts[i] / cabs(c->reference[i]);
        sum += log(isnan(creal(c->reference[i])) ? 1e10 : fmax(fmin(share, 1), ample));
    }
    return exp(sum / (c->count * c->size));
}

/* Takes the less doubtful values, at the points where the unknowns differ by less than any verdict sees.
   Two launches may well give two solutions: a reflection between them lies beyond every order of the
   series, and must not be patched over. */
static void patch_from(comparison *c, const comparison *other)
{
    for (int first = 0; first < c->count * c->size; first += c->size) {
        double allowed = 1e-9 * largest_unknown(c, c->reference + first);
        bool agrees = true;
        for (int i = first; i < first + c->owner->model->dim; i++)
            agrees &= cabs(c->reference[i] - other->reference[i]) <= allowed;
        for (int i = first; i < first + c->size && agrees; i++)
            if (other->doubts[i] < c->doubts[i] / 2) {
                c->reference[i] = other->reference[i];
                c->doubts[i] = other->doubts[i];
            }
    }
}

/* The less doubtful of the reference and a new launch stays, and the other patches it. */
static void try_launch(comparison *c, launch start, bool is_first, int *status)
{
    comparison trial;
    comparison_init(&trial, c->owner, c->tau, c->count);
    trial.is_range = c->is_range;
    int outcome = integrate_launch(&trial, start);
    if (is_first || typical_doubt(&trial) < typical_doubt(c) / 2) {
        comparison old = *c;
        c->reference = trial.reference;
        c->doubts = trial.doubts;
        trial.reference = old.reference;
        trial.doubts = old.doubts;
        *status = outcome;
    }
    patch_from(c, &trial);
    comparison_clear(&trial);
}

/* Rounding errors grow away from a launch, so another helps where they are worst. Returns false if no
   untried point both needs one and has a pure one. */
static bool find_further_launch(const comparison *c, bool *tried, launch *found)
{
    enum { CANDIDATES = 100 };
    double worst = 100 * ample;
    int chosen = -1;
    for (int point = 0; point<c->count; point += c->count> CANDIDATES ? c->count / CANDIDATES : 1) {
        double share = 0;
        for (int i = point * c->size; i < (point + 1) * c->size; i++)
            share = fmax(share, c->doubts[i] / cabs(c->reference[i]));
        if (tried[point] || share <= worst)
            continue;
        launch start = launch_at(c->owner, c->tau[point], 3);
        if (start.impurity < ample) {
            *found = start;
            worst = share;
            chosen = point;
        }
    }
    if (chosen >= 0)
        tried[chosen] = true;
    return chosen >= 0;
}

int integrate_mode(comparison *c)
{
    const job *j = c->owner;
    double lo = INFINITY, hi = -INFINITY;
    for (int i = 0; i < c->count; i++) {
        lo = fmin(lo, c->tau[i]);
        hi = fmax(hi, c->tau[i]);
    }
    /* Time grows with the phase, so a long range gets fewer launches. */
    mode_facts facts = runtime_mode(j->opened, j->mode);
    double phase = j->asked->k * hypot(facts.frequency[0], facts.frequency[1]) * (hi - lo);
    int left = (int)fmax(2, fmin(8, 5e5 / phase)), status = SUCCESS;
    launch launches[MAX_LAUNCHES];
    int count = find_launches(j, lo, hi, launches);
    for (int i = 0; i < count && left && status != OUT_OF_STEPS; i++)
        if (i == 0 || typical_doubt(c) > fmax(1.1 * ample, launches[i].impurity)) {
            try_launch(c, launches[i], i == 0, &status);
            left--;
        }
    bool *tried = NEW(bool, c->count);
    for (launch start; left && !status && find_further_launch(c, tried, &start); left--)
        try_launch(c, start, false, &status);
    free(tried);
    return status;
}
