/* A simple mode at one point in one pass, which takes half the time of point.h. The lanes of a vector hold
   four terms of a series. Whatever is in doubt is left to point.h. */
#ifndef FSNC_POINT_KERNEL_H
#define FSNC_POINT_KERNEL_H
#include "runtime/eval/grid_kernel.h"

typedef struct {
    const region *tables;
    const mode_address *mode;
    int order;
    double k;
    const place *at;
    double *f, *df;
    int done;
} single_job;

/* For e = 1/(k sigma). */
typedef struct {
    double powers[5]; /* from -1 to 3 */
    vec within_group; /* 1, e^2, e^4, e^6 */
    double between_groups;
} term_weights;

/* Adds to `size`, unless that is NULL, what series_extent_on_panel would sum. */
INLINE cx series_by_terms(const piece *p, int series, int last, const place *at, const term_weights *w,
                          int is_anchored, double *size)
{
    static const double ones[2 * LANES] = {1, 1, 1, 1};
    vec re = splat(0), im = re;
    for (const term_run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++) {
        const int count = terms_through(r, last);
        const double first = r->first >= -1 && r->first <= 3 ? w->powers[r->first + 1]
                             : r->first < 0                  ? integer_power(w->powers[0], -r->first)
                                                             : integer_power(w->powers[2], r->first);
        vec sum = splat(0), sizes = sum, weights = vec_scale(w->within_group, first);
        for (int group = 0, left = count; left > 0; group++, left -= LANES) {
            const vec terms = group_at(r, group, at->x),
                      own = left < LANES ? vec_mul(weights, vec_load(ones + LANES - left)) : weights;
            sum = vec_fma(is_anchored ? anchored(terms, r, group, at) : terms, own, sum);
            sizes = size && !r->flat ? vec_fma(rough_group_size(r, group), own, sizes) : sizes;
            weights = vec_scale(weights, w->between_groups);
        }
        re = r->part ? re : vec_add(re, sum);
        im = r->part ? vec_add(im, sum) : im;
        if (size)
            *size += vec_total(sizes);
    }
    const vec totals = vec_totals(re, im, re, im);
    return cx_of(LANE(totals, 0), LANE(totals, 1));
}

/* NaN if the exponent is past the vector forms, or too uncertain. */
INLINE cx quick_exponential(const branch *b, const piece *p, double k, const place *at, cx sum)
{
    const wide_cx lead = leading_exponent(p, at);
    const double growth = sum.re + k * lead.re.hi;
    const vec_cx z =
        vec_cx_exp(splat(growth), vec_add(splat(sum.im * (1 / TURN)),
                                          product_in_turns(splat(k), splat(lead.im.hi), splat(lead.im.lo))));
    const int holds = fabs(growth) < MAX_GROWTH && lead_fits_lanes(b, lead, k) &&
                      DBL_EPSILON * fabs(sum.im) + phase_rounding(b, p, k, at) < LARGEST_PHASE_ERROR;
    return cx_of(holds ? LANE(z.re, 0) : NAN, LANE(z.im, 0));
}

INLINE void single_kernel_inline(single_job *job)
{
    const description *spec = spec_of(job->tables->model);
    const place at = *job->at;
    const piece *p = &at.within->pieces[job->mode->branch];
    const double e = 1 / (job->k * p->sigma), e2 = e * e, e4 = e2 * e2;
    const term_weights w = {{job->k * p->sigma, 1, e, e2, e2 * e}, vec_of(1, e2, e4, e4 * e2), e4 * e4};
    const cx phase = quick_exponential(&job->tables->branches[job->mode->branch], p, job->k, &at,
                                       series_by_terms(p, SERIES_EXPONENT, job->order - 1, &at, &w, 1, NULL));
    const double sign = job->mode->is_conjugate ? -1 : 1;
    cx values[2 * MAX_UNKNOWNS], rate = phase;
    double check = 0;
    int holds = 1;
    for (int row = 0; row < spec->size; row++) {
        double size = 0;
        const cx own = values[row] =
                     series_by_terms(p, SERIES_PREFACTOR + row, job->order, &at, &w, 0,
                                     spec->size > spec->dim && row >= spec->dim ? &size : NULL),
                 z = cx_mul(own, phase);
        holds &= row < spec->dim || SERIES_ROUNDING * size <= LARGEST_OUTPUT_ERROR * greater(1, cx_size(own));
        check += (job->f[2 * row] = z.re) + (job->f[2 * row + 1] = sign * z.im);
    }
    for (int row = -1; row < spec->size && job->df; row++) { /* the rate, and then each slope */
        cx z = series_by_terms(p, row < 0 ? (int)SERIES_RATE : SERIES_PREFACTOR + spec->size + row,
                               job->order - (row < 0), &at, &w, 0, NULL);
        if (row < 0) {
            rate = z;
            continue;
        }
        z = cx_mul(cx_addmul(z, rate, values[row]), phase);
        check += (job->df[2 * row] = z.re) + (job->df[2 * row + 1] = sign * z.im);
    }
    job->done = holds && is_finite(check);
}
SHORTCUT(single_kernel, single_job)

#endif
