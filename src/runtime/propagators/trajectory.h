/* A solution on its way from its start: the state, and how wrong it may be. */
#ifndef FSNC_TRAJECTORY_H
#define FSNC_TRAJECTORY_H
#include "runtime/coefficients/system.h"
#include "runtime/integration/uncertainty.h"

/* How much error one run allows itself. */
typedef struct {
    double step, jump; /* relative errors of one Taylor step, and of the series on one panel */
    int is_precise;    /* steps are in double-double */
    int steps_only;
    int uses_cells;   /* tabled transfer matrices, whose accuracy is fixed, will do */
    int shuns_series; /* its tables would cost more than they save */
    /* Zero: the errors of phases count like any other. Otherwise they are left out, and from the second run
       on each phase is shifted by about its error instead: see amplitudes/phase_free.h. */
    int blind_run;
} error_budget;

typedef struct {
    const instance *model;
    double k, start;
    int starts_singular; /* on an end of the domain, with the initial values as limits */
    error_budget allowed;

    int direction;
    double tau, goal;   /* where it is; the last point that is wanted */
    double series_from; /* the series need not be asked before this point */
    cx *state, *low;    /* y, and the low parts that precise steps keep */
    uncertainty errors;
    double rate;                 /* roughly the fastest local rate; zero before the first interval */
    double calm_since, patience; /* see is_monotonous */
    double phase_doubt;          /* the sum of the errors of its phases */
    int has_pooled_errors;       /* an interval of this run has shared its errors among all components */
    int intervals;               /* crossed so far */
    double work_left;            /* in multiplications */
} trajectory;

static void trajectory_init(trajectory *t, const instance *model, arena *memory)
{
    t->model = model;
    t->state = TAKE_RAW(memory, cx, spec_of(model)->states);
    t->low = TAKE_RAW(memory, cx, spec_of(model)->states);
    uncertainty_init(&t->errors, spec_of(model)->states, memory);
}

INLINE int is_moderate(double size) { return size > 1 / CELL_RANGE && size < CELL_RANGE; }

/* The covariance takes errors as independent, but those of like steps are alike, and add up in line. With
   this weight on each, n equal errors come to n / sqrt(8) of one, and not sqrt(n). */
INLINE double correlation_weight(const trajectory *t) { return sqrt(1 + t->intervals / 4.0); }

/* Notes the error of a mode's phase, and returns what a blind run adds to the phase. */
INLINE double shift_phase(trajectory *t, double error, int mode)
{
    uint32_t seed = (uint32_t)(mode + MAX_ROWS * t->allowed.blind_run) * 2654435761U;
    t->phase_doubt += error;
    return t->allowed.blind_run < 2
               ? 0
               : (t->allowed.blind_run % 2 ? -1 : 1) * lesser(error, 1) * (1 + scatter(&seed) / 2);
}

/* Whether it has come so many radians, by small intervals, that an adiabatic one is worth trying. */
INLINE int is_monotonous(const trajectory *t)
{
#if WITH_ADIABATIC
    const double to_series = t->rate * (t->series_from - t->tau) * t->direction;
    return t->rate * fabs(t->tau - t->calm_since) >= t->patience &&
           !(to_series > 0 && to_series < SERIES_WAIT) &&
           t->rate * fabs(t->goal - t->tau) > LEAST_PATIENCE + 2 * t->errors.count;
#else
    return (void)t, 0;
#endif
}

INLINE double first_patience(const trajectory *t) { return FIRST_PATIENCE + 2 * t->errors.count; }

/* After a failed attempt. The waits grow, so that the attempts cost little beside the steps. */
static inline void lose_patience(trajectory *t)
{
    t->calm_since = t->tau;
    t->patience = greater(LEAST_PATIENCE + 2 * t->errors.count, PATIENCE_GROWTH * t->patience);
}

#endif
