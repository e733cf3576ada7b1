/* What the two routes have in common: they give every term of every series at a panel's nodes. */
#ifndef FSNC_SAMPLER_H
#define FSNC_SAMPLER_H
#include "chebyshev.h"
#include "patch.h"

/* One branch on the panel under construction. */
typedef struct {
    double sigma;
    fitted *functions;
    char *present;
    double *scales; /* by series: the size of what cancels in it, or zero if it is exact */
} sample;

typedef struct sampler {
    instance *model;
    arena memory; /* freed when the tables are done */
    patch here;
    chebyshev transform;
    sample *samples;

    /* Set by the route: */
    void *state;
    double reach[2];
    int root_kinds; /* those at which the series are singular */
    /* Before each sweep from the reference point (0), and on keeping a panel (1). May be NULL. */
    void (*advance)(struct sampler *, int keep);
    /* Returns zero if the panel is unfit. */
    int (*fill)(struct sampler *, int direction);
} sampler;

/* Prepares a sampler and the model's branches. */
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
    return power > int_max(spec->order, 8) ? 1e-9 : times_two_to(2e-15, int_max(0, int_min(power, 12)));
}

/* Sets each sigma from the frequency that it holds on entry. */
static void choose_sigmas(sampler *s)
{
    double least = INFINITY;
    for (int b = 0; b < s->model->branch_count; b++) {
        double *sigma = &s->samples[b].sigma;
        if (s->model->branches[b].is_zero) /* it comes last */
            *sigma = is_finite(least) ? least : 1;
        else
            *sigma = times_two_to(1, binary_exponent(*sigma * s->here.half));
        least = lesser(least, *sigma);
    }
}

#endif
