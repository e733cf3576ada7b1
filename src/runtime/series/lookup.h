/* Sums a series from the tables, for one k: at a point, whole or term by term. The lanes of a vector hold
   four terms. */
#ifndef FSNC_LOOKUP_H
#define FSNC_LOOKUP_H
#include "runtime/series/tables.h"

/* A point in its panel. */
typedef struct {
    const panel *within;
    double tau, x;
} place;

INLINE place place_in(const panel *within, double tau)
{
    place at = {within, tau, (tau - within->centre) / within->half};
    return at;
}

INLINE int terms_through(const term_run *r, int last)
{
    return last < r->first ? 0 : int_min(r->count, (last - r->first) / 2 + 1);
}

/* Four terms of a run. */
INLINE vec group_at(const term_run *r, int group, double x)
{
    if (r->flat)
        return r->groups[group];
    const vec *c = r->groups + group * NODES;
    vec x1 = splat(x), x2 = vec_mul(x1, x1), x4 = vec_mul(x2, x2);
#define GROUP_TERM(j) c[j]
    return FOUR_CHAINS(vec_fma, GROUP_TERM, x1, x2, x4);
}

/* Those with the constants of an exponent. */
INLINE vec anchored(vec terms, const term_run *r, int group, const place *at)
{
    return r->base ? vec_fma(terms, splat(at->tau - at->within->pivot), vec_load(r->base + group * LANES))
                   : terms;
}

/* The powers of 1/(k sigma) for one piece, with those of one parity side by side. */
typedef struct {
    int lift;
    double by_parity[2][MAX_TERMS / 2 + 2 * LANES];
} k_powers;

static void k_powers_set(k_powers *w, const description *spec, const piece *p, double k, int last)
{
    double inverse = 1 / (k * p->sigma), power = 1;
    for (w->lift = 0; w->lift < spec->lift; w->lift++)
        power *= k * p->sigma;
    double *even = w->by_parity[0], *odd = w->by_parity[1];
    for (int slot = 0; slot <= last + spec->lift; slot += 2, power *= inverse) {
        /* Never infinite, so that a term that is zero stays zero. */
        *even++ = greater(-DBL_MAX, lesser(DBL_MAX, power));
        *odd++ = greater(-DBL_MAX, lesser(DBL_MAX, power *= inverse));
    }
    vec_store(even, splat(0));
    vec_store(odd, splat(0));
}

#define K_POWER(w, power) ((w)->by_parity[((power) + (w)->lift) & 1][((power) + (w)->lift) >> 1])

/* The weights of one group of a run that is cut after `count` terms. */
INLINE vec group_weights(const k_powers *w, const term_run *r, int group, int count)
{
    const double *from = &K_POWER(w, r->first) + group * LANES;
    int left = count - group * LANES;
    static const double ones[2 * LANES] = {1, 1, 1, 1};
    return vec_mul(vec_load(from), vec_load(ones + LANES - int_min(left, LANES)));
}

/* Consecutive series through 1/k^last. The exponent has its constants if it is anchored, all but `lead`;
   otherwise its sum is its factor of tau - pivot. */
typedef struct {
    const piece *from;
    const k_powers *weights;
    int first, count, last;
    const place *at;
    int is_anchored;
    cx *sums;
} sum_job;

INLINE void sum_kernel_inline(const sum_job *job)
{
    const sum_job j = *job; /* a copy stays in registers */
    const int *ends = j.from->first_run + j.first;
    const term_run *const runs = j.from->runs, *r = runs + *ends;
    const double x = j.at->x;
    for (cx *to = j.sums; to < j.sums + j.count; to++)
        for (*to = cx_of(0, 0), ends++; r < runs + *ends; r++) {
            const int count = terms_through(r, j.last);
            vec sum = splat(0);
            for (int group = 0; group * LANES < count; group++) {
                const vec terms = group_at(r, group, x);
                sum = vec_fma(j.is_anchored ? anchored(terms, r, group, j.at) : terms,
                              group_weights(j.weights, r, group, count), sum);
            }
            *(r->part ? &to->im : &to->re) += vec_total(sum);
        }
}
KERNEL(sum_kernel, const sum_job)

static inline cx series_sum(const piece *p, int series, int last, const k_powers *weights, const place *at,
                            int is_anchored)
{
    cx sum;
    const sum_job job = {p, weights, series, 1, last, at, is_anchored, &sum};
    sum_kernel(&job);
    return sum;
}

/* Of a run that is not flat, anywhere on its panel. */
INLINE vec rough_group_size(const term_run *r, int group)
{
    const vec *c = r->groups + group * NODES;
    return vec_add(vec_add(vec_abs(c[0]), vec_abs(c[1])), vec_abs(c[2]));
}

/* The size of what varies in a series, anywhere on its panel. Its errors follow that, and not its value. */
static double series_extent_on_panel(const piece *p, int series, int last, const k_powers *weights)
{
    vec sum = splat(0);
    for (const term_run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++)
        for (int group = 0, count = r->flat ? 0 : terms_through(r, last); group * LANES < count; group++)
            sum = vec_fma(rough_group_size(r, group), vec_abs(group_weights(weights, r, group, count)), sum);
    return vec_total(sum);
}

/* The error of a series' derivative comes from its first terms. Each Chebyshev coefficient has the noise of
   the last two, or of rounding. */
INLINE double run_noise(const term_run *r)
{
    const vec *c = r->groups;
    return ROUNDOFF / 4 * (fabs(LANE(c[0], 0)) + fabs(LANE(c[1], 0))) +
           (2 * fabs(LANE(c[NODES - 2], 0)) + fabs(LANE(c[NODES - 1], 0))) / (1 << (NODES - 1));
}

/* The slope of T_n is up to n / sqrt(1 - x^2), or n^2 at the ends. */
INLINE double slope_gain(const place *at)
{
    const double n = NODES;
    return n * sqrt(n / 3 / greater(1 - at->x * at->x, 5 / (3 * n * n))) / at->within->half;
}

/* To be multiplied by that. */
static double slope_noise(const piece *p, int series, const k_powers *weights)
{
    double noise = 0;
    for (const term_run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++)
        noise += r->flat ? 0 : K_POWER(weights, r->first) * run_noise(r);
    return noise;
}

/* series_sum one term at a time, into terms[power + lift]. The exponent is anchored. */
static void series_terms(const piece *p, int series, int last, const k_powers *weights, const place *at,
                         cx *terms)
{
    memset(terms, 0, (last + weights->lift + 1) * sizeof *terms);
    for (const term_run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++) {
        double values[LANES] = {0};
        for (int t = 0; t < terms_through(r, last); t++) {
            if (t % LANES == 0)
                vec_store(values, anchored(group_at(r, t / LANES, at->x), r, t / LANES, at));
            cx *to = &terms[r->first + 2 * t + weights->lift];
            *(r->part ? &to->im : &to->re) = values[t % LANES] * K_POWER(weights, r->first + 2 * t);
        }
    }
}

#endif
