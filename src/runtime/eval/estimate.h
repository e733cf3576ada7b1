/* `err`: the estimated relative error of a simple mode's approximants, from the next terms of the series and
   from the rounding of the phase. */
#ifndef FSNC_ESTIMATE_H
#define FSNC_ESTIMATE_H
#include "runtime/series/lookup.h"
#if WITH_FUNCTIONS
#include "runtime/series/coefficient_noise.h"
#endif

/* The error of the exponent itself, from rounding. */
INLINE double phase_rounding(const branch *b, const piece *p, double k, const place *at)
{
    double lead = fabs(k) * (fabs(p->lead.re.hi) + TURN * fabs(p->lead.im.hi));
    double local_part = fabs(k * (at->tau - at->within->pivot)) * cx_size(p->frequency);
    return ((b->is_constant ? CONSTANT_PHASE_ERROR : DBL_EPSILON) + p->splitting) * lead +
#if WITH_FUNCTIONS
           inherited_noise(p, k) +
#endif
           (p->is_constant ? CONSTANT_PHASE_ERROR : p->phase_noise) * local_part;
}

/* errors[s] for every order s that eval offers. Two terms count, since parity can make one zero; they
   come from the exponent, from the prefactor, and from the frequency, which alone remains at the origin. */
static void estimate_errors(const region *r, const mode_address *mode, double k, const place *at,
                            double *errors)
{
    const description *spec = spec_of(r->model);
    const branch *b = &r->branches[mode->branch];
    const piece *p = &at->within->pieces[mode->branch];
    k_powers weights;
    cx terms[MAX_TERMS], *by_order = terms + spec->lift;
    double added[MAX_TERMS] = {0}, prefactor[MAX_TERMS] = {0};
    k_powers_set(&weights, spec, p, k, spec->depth);
    for (int row = 0; row < spec->dim; row++) {
        series_terms(p, value_series(b, row, 0), spec->depth, &weights, at, terms);
        for (int n = 0; n <= spec->depth; n++)
            prefactor[n] = greater(prefactor[n], cx_size(by_order[n]));
    }
    series_terms(p, SERIES_EXPONENT, spec->depth - 1, &weights, at, terms);
    for (int n = 1; n <= spec->depth; n++)
        added[n] = cx_size(by_order[n - 1]) + prefactor[n] / prefactor[0];
    series_terms(p, SERIES_RATE, spec->depth - 1, &weights, at, terms);
    for (int n = 1; n <= spec->depth; n++)
        added[n] = greater(added[n], cx_size(by_order[n - 1]) / cx_size(by_order[-1]) / 6);
    double rounding = 3 * DBL_EPSILON + p->error[0] + phase_rounding(b, p, k, at);
    for (int s = 0; s <= spec->order; s++) {
        /* Where the terms grow, the error is nearer to the last one kept than to the next. */
        double before = s < 2 ? 1 : added[s - 1] + added[s], next = added[s + 1] + added[s + 2];
        double growth = next > 0 ? lesser(next / before, 6) : 0; /* over two orders */
        double error = length_of(added[s + 1], added[s + 2] / sqrt(greater(1, growth))) / sqrt(1 + growth);
        for (int n = s + 3; n <= spec->depth && error <= rounding; n++)
            error += added[n];
        errors[s] = is_finite(error) ? error + rounding : INFINITY;
    }
}

static int least_error(const double *errors, int highest)
{
    int best = 0;
    for (int s = 1; s <= highest; s++)
        best = errors[s] < errors[best] ? s : best;
    return best;
}

#endif
