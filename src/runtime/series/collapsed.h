/* A series at one k, summed over its powers into one polynomial in x for the whole panel. That pays where
   many points share a panel, and gives a reduced system its coefficients. */
#ifndef FSNC_COLLAPSED_H
#define FSNC_COLLAPSED_H
#include "runtime/series/lookup.h"

typedef struct {
    int length[2];
    double c[2][NODES];
    double extent; /* as series_extent_on_panel gives it */
} collapsed;

typedef struct {
    const piece *from;
    const k_powers *weights;
    int series, last;
    collapsed *out;
} collapse_job;

/* Adds a run that is not flat. Returns its extent, folded. */
INLINE vec collapse_run(double *to, const term_run *r, const k_powers *weights, int count)
{
    vec extent = splat(0);
    for (int group = 0; group * LANES < count; group += 2) { /* two groups share the sums across lanes */
        const int next = group + ((group + 1) * LANES < count);
        const vec *a = r->groups + group * NODES, *b = r->groups + next * NODES;
        const vec of_a = group_weights(weights, r, group, count),
                  of_b = next > group ? group_weights(weights, r, next, count) : splat(0);
#define BOTH_GROUPS(j) vec_fma(a[j], of_a, vec_mul(b[j], of_b))
        for (int j = 0; j < NODES; j += LANES)
            vec_store(to + j, vec_add(vec_load(to + j), vec_totals(BOTH_GROUPS(j), BOTH_GROUPS(j + 1),
                                                                   BOTH_GROUPS(j + 2), BOTH_GROUPS(j + 3))));
        extent = vec_fma(rough_group_size(r, group), vec_abs(of_a),
                         vec_fma(rough_group_size(r, next), vec_abs(of_b), extent));
    }
    return extent;
}

INLINE void collapse_kernel_inline(const collapse_job *job)
{
    const piece *p = job->from;
    collapsed *out = job->out;
    vec extent = splat(0);
    out->length[0] = out->length[1] = 0;
    FOR_UNROLLED (int j = 0; j < NODES; j += LANES)
        vec_store(out->c[0] + j, extent), vec_store(out->c[1] + j, extent);
    for (const term_run *r = p->runs + p->first_run[job->series],
                        *end = p->runs + p->first_run[job->series + 1];
         r < end; r++) {
        const int count = terms_through(r, job->last), part = (int)r->part;
        for (int group = 0; group * LANES < count && r->flat; group++)
            out->c[part][0] +=
                vec_total(vec_mul(r->groups[group], group_weights(job->weights, r, group, count)));
        if (!r->flat)
            extent = vec_add(extent, collapse_run(out->c[part], r, job->weights, count));
        out->length[part] = int_max(out->length[part], !count ? 0 : r->flat ? 1 : (int)NODES);
    }
    out->extent = vec_total(extent);
}
KERNEL(collapse_kernel, const collapse_job)

static inline void series_collapse(collapsed *out, const piece *p, int series, int last,
                                   const k_powers *weights)
{
    collapse_job job = {p, weights, series, last, out};
    collapse_kernel(&job);
}

/* Consecutive collapsed series at a point, and their slopes. */
typedef struct {
    const collapsed *series;
    int count;
    const place *at;
    cx *values, *slopes;
} collapsed_job;

INLINE void collapsed_kernel_inline(const collapsed_job *job)
{
    enum { VECTORS = (int)NODES / (int)LANES };
    const double x = job->at->x, square = x * x, unit = 1 / job->at->within->half;
    vec powers[VECTORS], slopes[VECTORS];
    powers[0] = vec_of(1, x, square, square * x);
    slopes[0] = vec_scale(vec_of(0, 1, 2 * x, 3 * square), unit);
    FOR_UNROLLED (int i = 1; i < VECTORS; i++) {
        powers[i] = vec_scale(powers[i - 1], square * square);
        slopes[i] =
            vec_fma(slopes[i - 1], splat(square * square), vec_scale(powers[i - 1], 4 * square * x * unit));
    }
    for (int series = 0; series < job->count; series++) {
        const collapsed *p = job->series + series;
        vec_cx value = vec_cx_of(splat(0), splat(0)), slope = value;
        for (int i = VECTORS - 1; i >= 0; i--) {
            const vec re = vec_load(p->c[0] + i * LANES), im = vec_load(p->c[1] + i * LANES);
            value = vec_cx_of(vec_fma(re, powers[i], value.re), vec_fma(im, powers[i], value.im));
            slope = vec_cx_of(vec_fma(re, slopes[i], slope.re), vec_fma(im, slopes[i], slope.im));
        }
        const vec sums = vec_totals(value.re, value.im, slope.re, slope.im);
        job->values[series] = cx_of(LANE(sums, 0), LANE(sums, 1));
        job->slopes[series] = cx_of(LANE(sums, 2), LANE(sums, 3));
    }
}
KERNEL(collapsed_kernel, const collapsed_job)

#endif
