/* A simple mode at one point. Here the vector lanes hold the terms of a series. */
#ifndef FSNC_SINGLE_H
#define FSNC_SINGLE_H
#include "point.h"
#include "runtime/arithmetic/exponential.h"

/* In radians: beyond this, the scalar path judges a phase that is only a double. */
#define MAX_PLAIN_PHASE (MAX_PHASE_ERROR / DBL_EPSILON / 8)

INLINE int lead_fits_lanes(const branch *b, wide_cx lead, double k)
{
    return k * fabs(lead.im.hi) < (b->steady ? MAX_TURNS : MAX_PLAIN_PHASE / TURN);
}

/* Overflows if the exponent is past the vector forms' limits. */
INLINE vec exponent_alarm(vec growth, vec phase)
{
    return vec_fma(vec_abs(growth), splat(DBL_MAX / MAX_GROWTH),
                   vec_scale(vec_abs(phase), DBL_MAX / MAX_PLAIN_PHASE));
}

typedef struct {
    const instance *model;
    const mode_address *mode;
    int order;
    double k;
    const place *at;
    double *f, *df;
    int done; /* zero if the scalar path is needed */
} single_job;

/* For e = 1/(k sigma). */
typedef struct {
    double powers[5]; /* from -1 to 3 */
    vec within_group; /* 1, e^2, e^4, e^6 */
    double between_groups;
} lane_weights;

INLINE cx series_by_terms(const piece *p, int series, int last, const place *at, const lane_weights *w)
{
    static const double first_ones[2 * LANES] = {1, 1, 1, 1, 0, 0, 0, 0};
    cx total = cx_of(0, 0);
    for (const run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++) {
        int count = terms_through(r, last), group = (count - 1) >> 2;
        if (!count)
            continue;
        vec sum = vec_mul(anchored_group_at(r, group, at), vec_load(first_ones + (-count & 3)));
        while (group-- > 0)
            sum = vec_fma(sum, splat(w->between_groups), anchored_group_at(r, group, at));
        double value = vec_total(vec_mul(sum, w->within_group));
        value *=
            r->first >= -1 && r->first <= 3 ? w->powers[r->first + 1] : integer_power(w->powers[2], r->first);
        total = r->part ? cx_of(total.re, total.im + value) : cx_of(total.re + value, total.im);
    }
    return total;
}

INLINE void single_kernel_inline(single_job *job)
{
    const branch *b = &job->model->branches[job->mode->branch];
    const place at = *job->at;
    const piece *p = &at.within->pieces[job->mode->branch];
    const int size = job->model->spec->size;
    double k = job->mode->sign * job->k, e = 1 / (k * p->sigma), e2 = e * e, e4 = e2 * e2, check = 0;
    lane_weights w = {{k * p->sigma, 1, e, e2, e2 * e}, vec_of(1, e2, e4, e4 * e2), e4 * e4};
    wide_cx lead = leading_exponent(b, p, &at);
    cx phase = cx_of(0, 0), rate = phase, value = phase;
    /* The exponent and the rate, then each row's value and slope: one loop keeps one copy of the code. */
    for (int step = 0; step < 2 * (size + 1); step += job->df ? 1 : 2) {
        int row = (step >> 1) - 1, is_slope = step & 1;
        cx z = series_by_terms(p, row < 0 ? step : SERIES_PREFACTOR + is_slope * size + row,
                               job->order - (row < 0), &at, &w);
        if (step == 0) {
            z.re += k * lead.re.hi;
            check =
                fabs(z.re) < MAX_GROWTH && fabs(z.im) < MAX_PLAIN_PHASE && lead_fits_lanes(b, lead, job->k)
                    ? 0
                    : NAN;
            vec_cx all = vec_cx_exp(
                splat(z.re), vec_add(splat(z.im * (1 / TURN)),
                                     product_in_turns(splat(k), splat(lead.im.hi), splat(lead.im.lo))));
            phase = cx_of(LANE(all.re, 0), LANE(all.im, 0));
        } else if (step == 1) {
            rate = z;
        } else {
            value = is_slope ? cx_addmul(z, rate, value) : z;
            z = cx_mul(value, phase);
            check += z.re + z.im;
            memcpy((is_slope ? job->df : job->f) + 2 * row, &z, sizeof z);
        }
    }
    job->done = is_finite(check);
}
SHORTCUT(single_kernel, single_job)

#endif
