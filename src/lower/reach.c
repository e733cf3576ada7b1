#include "lower/reach.h"
#include "algebra/roots.h"
#include "support/rounding.h"
#include <float.h>
#include <math.h>

/* Widens [*least, *most] to hold log2 of the sizes of a polynomial's non-zero roots, roughly. */
static void widen_by_roots(double *least, double *most, const fmpq_poly_t poly)
{
    slong top = fmpq_poly_degree(poly), bottom = 0;
    const fmpz *c = fmpq_poly_numref(poly);
    while (bottom < top && fmpz_is_zero(c + bottom))
        bottom++;
    for (slong j = bottom; j <= top; j++) {
        double bits = (double)fmpz_bits(c + j);
        if (j < top && bits > 0)
            *most = fmax(*most, (bits - (double)fmpz_bits(c + top)) / (double)(top - j));
        if (j > bottom && bits > 0)
            *least = fmin(*least, ((double)fmpz_bits(c + bottom) - bits) / (double)(j - bottom));
    }
}

static double reach_toward(const description *spec, int end, double least, double most, int octaves)
{
    double limit = spec->range.domain[end], inward = end ? -1 : 1;
    if (spec->range.closed[end])
        return limit;
    if (isinf(limit))
        return -inward * ldexp(1, (int)fmin(ceil(most) + octaves, 1000));
    double room = fabs(spec->range.reference - limit);
    double gap =
        fmax(ldexp(1, (int)fmax(fmin(floor(least), logb(room)) - octaves, -900)), ldexp(fabs(limit), -44));
    return limit + inward * fmin(gap, room / 2);
}

void set_reach(description *spec, const derivation *d)
{
    const spec_model *m = d->model;
    spec->range.reference = nearest_double(m->reference, &spec->origin_error);
    double least = 0, most = spec->range.reference == 0 ? 0 : fmax(0, logb(spec->range.reference) + 1);
    fmpq_poly_t poly;
    fmpq_poly_init(poly);
    for (int i = 0; i < d->base.factor_count; i++) {
        poly_at_defaults(poly, d->base.factors[i].poly, m);
        if (d->base.factors[i].roots & (ROOT_POLE | ROOT_SINGULAR | ROOT_TURNING | ROOT_CROSSING))
            widen_by_roots(&least, &most, poly);
    }
    fmpq_poly_clear(poly);
    /* Deep series need narrow panels, and the recursion pays much more for each. */
    int octaves = FLINT_MIN(80, 1280 / d->depth);
    for (int end = 0; end < 2; end++) {
        spec->range.closed[end] = m->closed[end];
        spec->range.domain[end] = m->infinite[end]
                                      ? (end ? INFINITY : -INFINITY)
                                      : nearest_double(m->domain[end], &spec->range.end_errors[end]);
        spec->range.reach[end] = reach_toward(spec, end, least, most, octaves);
        spec->range.recursion_reach[end] = reach_toward(spec, end, least, most, octaves / 2);
        spec->range.domain[end] = fmax(-DBL_MAX, fmin(spec->range.domain[end], DBL_MAX));
    }
}
