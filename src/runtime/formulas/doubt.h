/* Whether a prefactor or a derivative, some of whose terms can cancel, is good to 1e-11 of their size. */
#ifndef FSNC_FORMULA_DOUBT_H
#define FSNC_FORMULA_DOUBT_H
#include "runtime/formulas/terms.h"

#if WITH_MIXED_PARITY
/* No less than the absolute value of a term, however its parts cancel. */
INLINE double term_bound(const formula_mode *mode, const double *rows, int n, int column)
{
    const double *x = rows + (FORMULA_LIFT + n) * 2 * FORMULA_COLUMNS + column;
    return fabs(*x) + cx_size(mode->y) * fabs(x[TIMES_Y]);
}
#else
#define term_bound(mode, rows, n, column) cx_size(formula_term(mode, rows, n, column))
#endif

/* One column's series, by Horner's rule. */
static cx formula_sum(const formula_mode *mode, const double *rows, int order, int column, double k)
{
    cx sum = cx_of(0, 0);
    for (int n = order; n >= -FORMULA_LIFT; n--)
        sum = cx_add(cx_scale(sum, 1 / k), formula_term(mode, rows, n, column));
    sum = cx_scale(sum, integer_power(k, FORMULA_LIFT));
    return column ? sum : cx_scale(sum, k);
}

/* Whether every term is accurate by itself, which settles the matter for all k. */
static int terms_hold(const formula_point *at, int order, int slopes)
{
    int holds = 1;
    for (int n = 0; n <= FORMULA_LIFT + order; n++)
        for (size_t part = 0; part < sizeof(formula_row) / sizeof(double); part += FORMULA_COLUMNS)
            for (int i = 0; i < SIZE_OF; i++) {
                const double *p = at->terms[n] + part + i, *slope = at->slopes[n] + part + i;
                holds &= !i || FORMULA_ROUNDING(order) * p[SIZE_OF] <= 1e-11 * fabs(*p);
                holds &= !slopes || FORMULA_ROUNDING(order) * slope[SIZE_OF] <= 1e-11 * fabs(*slope);
            }
    return holds;
}

/* Whether the error of a series is small against its terms and `other`, to which it will be added. */
static int series_holds(const formula_mode *mode, const double *rows, int order, int column, double k,
                        double other)
{
    double size = 0, terms = 0;
    for (int n = order; n >= -FORMULA_LIFT; n--) {
        size = size / k + term_bound(mode, rows + SIZE_OF, n, column);
        terms = terms / k + cx_size(formula_term(mode, rows, n, column));
    }
    return FORMULA_ROUNDING(order) * size <= 1e-11 * (terms + other * integer_power(k, -FORMULA_LIFT));
}

static int prefactors_hold(const formula_mode *mode, const formula_point *at, int order, double k, int slopes)
{
    double rate = slopes ? cx_size(formula_sum(mode, *at->slopes, order, OMEGA, k)) : 0;
    int holds = !slopes || series_holds(mode, *at->slopes, order, OMEGA, k, 0);
    for (int i = 1; i <= FORMULA_COMPONENTS; i++) {
        holds &= series_holds(mode, *at->terms, order, i, k, 0);
        holds &= !slopes || series_holds(mode, *at->slopes, order, i, k,
                                         rate * cx_size(formula_sum(mode, *at->terms, order, i, k)));
    }
    return holds;
}

#endif
