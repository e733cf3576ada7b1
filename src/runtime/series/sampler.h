/* What the two routes have in common: each gives every term of every series at the nodes of a panel. */
#ifndef FSNC_SAMPLER_H
#define FSNC_SAMPLER_H
#include "runtime/coefficients/march.h"
#include "runtime/series/tables.h"

/* One branch on the panel under construction. */
typedef struct {
    double sigma;
    fitted *functions;
    char *present;
    double *scales;                  /* by series: the size of what cancels in it, or zero if it is exact */
    double basis_noise, phase_noise; /* relative errors of p_0 and omega_0 that the fits would not show */
} sample;

typedef struct sampler {
    const instance *model;
    region *built;
    arena memory; /* freed when the tables are done */
    chebyshev transform;
    interval where;
    sample *samples;
    panel *newest;
    double fault_point;

    /* Set by the route: */
    void *state;
    double reach[2];
    arithmetic *programs[2];   /* as in a marcher */
    const arithmetic *outputs; /* the expansion that the samples come from; NULL for closed forms */
    double (*radius)(void *state, double tau, double scale);
    void (*keep)(struct sampler *, int direction); /* when a panel will do; may be NULL */
    /* Returns at most 1 if the samples will do, as a marcher's attempt does. */
    double (*fill)(struct sampler *, int direction);
} sampler;

/* Prepares a sampler and its region's branches. */
typedef int route_plan(sampler *);

/* From a route that these parameters rule out. */
enum { ROUTE_UNFIT = -1 };

INLINE int power_slots(const description *spec) { return spec->depth + spec->lift + 1; }

INLINE int function_index(const description *spec, int series, int power, int part)
{
    return 2 * (series * power_slots(spec) + power + spec->lift) + part;
}

/* Room for the values of one function, zero at first. */
INLINE double *sample_values(sample *s, int index)
{
    if (!s->present[index])
        memset(s->functions[index].c, 0, sizeof s->functions[index].c);
    s->present[index] = 1;
    return s->functions[index].c;
}

/* The relative accuracy of a tabulated term. A deep term is small wherever the series is of use. */
static inline double term_tolerance(const description *spec, int power)
{
    return power > int_max(spec->order, 8) ? DEEP_TERM_TOLERANCE
                                           : times_two_to(TERM_TOLERANCE, int_max(0, int_min(power, 12)));
}

/* Sets each sigma from the frequency that it holds on entry. */
static void choose_sigmas(sampler *s)
{
    double least = INFINITY;
    for (int b = 0; b < s->built->branch_count; b++) {
        double *sigma = &s->samples[b].sigma;
        if (s->built->branches[b].is_zero) /* it comes last */
            *sigma = is_finite(least) ? least : 1;
        else
            *sigma = times_two_to(1, binary_exponent(*sigma * s->where.half));
        least = lesser(least, *sigma);
    }
}

#endif
