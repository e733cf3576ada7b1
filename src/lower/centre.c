#include "lower/centre.h"
#include "algebra/roots.h"
#include "runtime/model/description.h"
#include "spec/limits.h"
#include "support/rounding.h"
#include <math.h>

/* About how many bits cancel in poly(x). */
static slong cancelled_bits(const fmpq_poly_t poly, const fmpq_t x)
{
    fmpq_t value;
    fmpq_init(value);
    fmpq_poly_evaluate_fmpq(value, poly, x);
    fmpq_mul_fmpz(value, value, fmpq_poly_denref(poly));
    double log_x = log2(fabs(nearest_double(x, NULL))), largest = (double)fmpz_bits(fmpq_poly_numref(poly));
    for (slong j = 1; j <= fmpq_poly_degree(poly); j++)
        if (!fmpz_is_zero(fmpq_poly_numref(poly) + j))
            largest = fmax(largest, (double)fmpz_bits(fmpq_poly_numref(poly) + j) + (double)j * log_x);
    slong bits = fmpq_is_zero(value) ? 1000 : (slong)largest - rational_log2(value);
    fmpq_clear(value);
    return bits;
}

/* The mean of the roots to so many bits, if it is the better centre; otherwise zero. */
static double better_centre(fmpq_t centre, const fmpq_poly_t poly, int bits)
{
    enum { TOLERABLE_BITS = 30 };
    slong degree = fmpq_poly_degree(poly);
    const fmpz *c = fmpq_poly_numref(poly);
    if (degree < 2 || fmpz_is_zero(c))
        return 0;
    fmpq_set_fmpz_frac(centre, c + degree - 1, c + degree);
    double mean = -nearest_double(centre, NULL) / (double)degree;
    if (!(fabs(mean) > 1e-100 && fabs(mean) < 1e100))
        return 0;
    mean = ldexp(rint(ldexp(mean, bits - ilogb(mean))), ilogb(mean) - bits);
    rational_from_double(centre, mean);
    if (cancelled_bits(poly, centre) <= TOLERABLE_BITS)
        return 0;
    fmpq_poly_t shifted;
    fmpq_t back;
    fmpq_poly_init(shifted);
    fmpq_init(back);
    fmpq_poly_set_coeff_fmpq(shifted, 0, centre);
    fmpq_poly_set_coeff_si(shifted, 1, 1);
    fmpq_poly_compose(shifted, poly, shifted);
    fmpq_neg(back, centre);
    bool helps = cancelled_bits(shifted, back) <= TOLERABLE_BITS;
    fmpq_poly_clear(shifted);
    fmpq_clear(back);
    return helps ? mean : 0;
}

double recentre(fmpq_mpoly_t out, const fmpq_mpoly_t poly, const spec_model *m)
{
    /* Past the safe degree, the shifted coefficients may outgrow a double. */
    enum { SAFE_DEGREE = 40, MOST_TERMS = 400, CENTRE_BITS = 24 };
    slong degree = fmpq_mpoly_degree_si(poly, VAR_TAU, m->ctx);
    fmpq_poly_t special;
    fmpq_t exact;
    fmpq_poly_init(special);
    fmpq_init(exact);
    if (degree <= SAFE_DEGREE || (degree <= LIMIT_DEGREE && poly->zpoly->length <= MOST_TERMS))
        poly_at_defaults(special, poly, m);
    double centre = 0;
    /* The fewer bits the centre has, the shorter the new coefficients are. */
    for (int bits = CENTRE_BITS; bits > 0 && centre == 0; bits /= 2) {
        centre = better_centre(exact, special, bits);
        /* Roots on the other side of zero cancel nothing in the domain. */
        if (centre == 0 || (fmpq_sgn(exact) > 0 ? !m->infinite[1] && fmpq_sgn(m->domain[1]) <= 0
                                                : !m->infinite[0] && fmpq_sgn(m->domain[0]) >= 0)) {
            centre = 0;
            break;
        }
        poly_recentre(out, poly, exact, m->ctx);
        if (degree > SAFE_DEGREE && poly_bits(out) > MAX_COEFFICIENT_BITS)
            centre = 0;
    }
    if (centre == 0)
        fmpq_mpoly_set(out, poly, m->ctx);
    fmpq_poly_clear(special);
    fmpq_clear(exact);
    return centre;
}
