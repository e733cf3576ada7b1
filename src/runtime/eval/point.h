/* A simple mode's approximant at one point, from the tables. */
#ifndef FSNC_POINT_H
#define FSNC_POINT_H
#include "runtime/eval/estimate.h"
#include "runtime/series/branch_sums.h"
#if WITH_CHOICES
#include "runtime/eval/output_piece.h"
#endif

enum { BEST_TRUNCATION = -1 };

INLINE int locate(const region *r, double tau, place *at)
{
    if (!domain_holds(r->model, tau))
        return BAD_POINT;
    int index = find_panel(r, tau, 0);
    const int side = tau > r->reference;
    if (index < 0 && r->beyond[side] && (side ? tau >= r->ends[1] : tau <= r->ends[0]))
        return r->beyond[side];
    if (index < 0)
        return r->panel_count ? OUT_OF_REACH : OUT_OF_PRECISION;
#if WITH_CHOICES
    const int status = spec_of(r->model)->outputs_can_jump ? choose_output_piece(r, tau, &index) : 0;
    if (status)
        return status;
#endif
    *at = place_in(&r->panels[index], tau);
    return SUCCESS;
}

/* The exponent's leading term, without its factor k, as far as it is not in the tables. */
INLINE wide_cx leading_exponent(const piece *p, const place *at)
{
    if (!p->is_constant)
        return p->lead;
    wide elapsed = exact_sum(at->tau, -at->within->pivot);
    return wide_cx_of(wide_of(p->lead.re.hi + p->constant.re.hi * elapsed.hi),
                      wide_add(p->lead.im, wide_mul(p->turns, elapsed)));
}

static int exponential_at(const branch_sums *s, const place *at, cx *result)
{
    const piece *p = piece_of(s);
    cx sum = series_sum(p, SERIES_EXPONENT, s->order - 1, &s->weights, at, 1);
    wide_cx lead = wide_cx_scale(leading_exponent(p, at), wide_of(s->k));
    sum.re += lead.re.hi;
    *result = cx_of(0, 0);
    if (sum.re < UNDERFLOWING_GROWTH)
        return SUCCESS;
    *result = cx_exp(cx_of(sum.re, reduced_angle(wide_add(lead.im, in_turns(wide_of(sum.im))))));
    if (!is_finite(cx_size(*result)))
        return OUT_OF_RANGE;
    return DBL_EPSILON * fabs(sum.im) + phase_rounding(s->of, p, s->k, at) < LARGEST_PHASE_ERROR
               ? SUCCESS
               : OUT_OF_PRECISION;
}

/* Writes prefactors * exponential, or its conjugate. `to` may be NULL. */
static int write_values(double *to, const cx *prefactors, int count, cx exponential, int is_conjugate)
{
    double total = 0;
    for (int i = 0; i < count && to; i++) {
        cx z = cx_mul(prefactors[i], exponential);
        to[2 * i] = z.re;
        to[2 * i + 1] = is_conjugate ? -z.im : z.im;
        total += 0 * cx_size(z);
    }
    return total == 0 ? SUCCESS : OUT_OF_RANGE;
}

static int simple_point(const region *r, const mode_address *mode, int order, double k, const place *at,
                        double *f, double *df)
{
    cx values[2 * MAX_UNKNOWNS], slopes[2 * MAX_UNKNOWNS], exponential;
    branch_sums s;
    s.spec = spec_of(r->model);
    s.of = &r->branches[s.index = mode->branch];
    s.order = order;
    s.k = k;
    sums_enter(&s, at->within);
    int status = exponential_at(&s, at, &exponential), size = spec_of(r->model)->size;
    if (status)
        return status;
    sum_columns(&s, size, at, values, df ? slopes : NULL);
    return int_max(write_values(f, values, size, exponential, mode->is_conjugate),
                   write_values(df, slopes, size, exponential, mode->is_conjugate));
}

#endif
