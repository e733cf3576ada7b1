/* The approximant at one point: (sum of p_j k^-j) exp(sum of k^(1-n) integral of omega_n). It must be good
   to 1e-11 plus 2e-14 of the exponent. SUM_TERMS gives each series as a + b y, less the leading term. */
#ifndef FSNC_FORMULA_POINT_H
#define FSNC_FORMULA_POINT_H
#include "runtime/formulas/doubt.h"
#if WITH_QUADRATURE
#include "runtime/formulas/quadrature.h"
#endif

static int refuse_points(int status, size_t count, double *f, double *df)
{
    for (size_t i = 0; i < 2 * count * FORMULA_COMPONENTS && (f || df); i++)
        (f ? f : df)[i] = (df ? df : f)[i] = NAN;
    return status;
}

#if WITH_REAL_Y
#define REAL_PART(a, b, y) ((a) + (b) * (y).re)
#else
#define REAL_PART(a, b, y) ((void)(b), (a)) /* of a + b y, where y is imaginary */
#endif
INLINE cx with_y(const double *sum, cx y) { return cx_of(REAL_PART(sum[0], sum[1], y), sum[1] * y.im); }

/* The exponent's rounding error, less 1e-14 of its leading term, for the worst k from `k` to `most_k`. */
INLINE double doubt_of(const double *size, const double *row, int order, cx y, double k, double most_k)
{
#if WITH_FORMULA_PARAMETERS
    /* Extreme parameters can make a term underflow, which matters if k is small enough. */
    if (k < 1 && integer_power(k, order) < 1e-200)
        return INFINITY;
#endif
#if WITH_CANCELLING_LEAD
    double excess = cx_size(y) * (FORMULA_ROUNDING(0) * row[TIMES_Y + SIZE_OF] - 1e-14 * fabs(row[TIMES_Y]));
    double rest = FORMULA_ROUNDING(order) * (size[0] + cx_size(y) * size[1]);
    return rest + excess * (excess > 0 ? most_k : k);
#else
    double rest = FORMULA_ROUNDING(order) * (size[0] + cx_size(y) * size[1]);
    return rest - 1e-14 * cx_size(y) * fabs(lesser(k, most_k) * row[TIMES_Y]);
#endif
}

INLINE double exponent_doubt(formula_row *rows, int order, cx y, double k, double most_k)
{
    double sums[SIZE_OF + 1][2] = {{0}}, e = 1 / k;
    SUM_TERMS(double, sums, rows);
    return doubt_of(sums[SIZE_OF], rows[FORMULA_LIFT], order, y, k, most_k);
}

/* Fills in all the terms, by quadrature if the closed integrals miss the goal. Returns the doubt. */
static double fill_point(const formula_mode *mode, int order, double k, double tau, double goal,
                         formula_point *at)
{
    fill_rows(mode, mode->terms, tau, order, at->terms);
    fill_rows(mode, mode->slopes, tau, order, at->slopes);
#if WITH_QUADRATURE
    if (exponent_doubt(at->terms, order, mode->y, k, k) > goal)
        integrate_omegas(mode, order, tau, at->terms + FORMULA_LIFT);
#else
    (void)goal;
#endif
    return exponent_doubt(at->terms, order, mode->y, k, k);
}

static int sum_formulas(const formula_mode *mode, int order, double k, double tau, double *f, double *df)
{
    formula_point at;
    double doubt = fill_point(mode, order, k, tau, FORMULA_GOAL, &at), e = 1 / k, check = 0;
    double sums[SIZE_OF + 1][2] = {{0}}, slopes[SIZE_OF + 1][2] = {{0, k * at.slopes[FORMULA_LIFT][TIMES_Y]}};
    for (int i = 0; i < 2; i++)
        SUM_TERMS(double, (i ? slopes : sums), (i ? at.slopes : at.terms));
    cx y = mode->y, lead = cx_scale(y, k * at.terms[FORMULA_LIFT][TIMES_Y]), rest = with_y(sums[0], y);
    int vanishes = lead.re + rest.re + greater(0, doubt) < -800;
#if WITH_WIDE_PHASE
    wide turns =
        wide_add(wide_mul(lead_in_turns(mode, tau, at.terms), wide_of(k)), in_turns(wide_of(rest.im)));
    cx wave = vanishes ? cx_of(0, 0) : cx_exp(cx_of(lead.re + rest.re, reduced_angle(turns)));
#else
    cx wave = vanishes ? cx_of(0, 0) : cx_exp(cx_add(lead, rest));
#endif
    for (int i = 1; i <= FORMULA_COMPONENTS; i++) {
        cx value = cx_mul(with_y(sums[i], y), wave);
        cx slope = cx_add(cx_mul(with_y(slopes[i], y), wave), cx_mul(with_y(slopes[0], y), value));
        memcpy(f + 2 * i - 2, &value, sizeof value);
        if (df)
            memcpy(df + 2 * i - 2, &slope, sizeof slope);
        check += 0 * cx_size(value) + (df ? 0 * cx_size(slope) : 0);
    }
    double blur = LEAD_ROUNDING(mode) * fabs(lead.im) + DBL_EPSILON * fabs(rest.im); /* in radians */
    int holds = vanishes || (blur < 1e-6 && doubt <= 1e-11 + 2e-14 * fabs(rest.im));
#if WITH_PREFACTOR_SIZES
    holds &= vanishes || prefactors_hold(mode, &at, order, k, df != NULL);
#endif
    return !check && holds ? 0 : refuse_points(check ? OUT_OF_RANGE : OUT_OF_PRECISION, 1, f, df);
}

#endif
