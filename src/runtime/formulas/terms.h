/* Row n holds the integral of omega_n and each p_n, or their derivatives, without the factor y. A term that
   can cancel also has a size: the sum of its parts' absolute values, which bounds its rounding error. */
#ifndef FSNC_FORMULA_TERMS_H
#define FSNC_FORMULA_TERMS_H
#include "runtime/arithmetic/complex_numbers.h"
#if WITH_WIDE_PHASE
#include "runtime/arithmetic/double_double.h"
#endif

#define SIZE_OF (1 + FORMULA_COMPONENTS)
typedef double formula_row[TIMES_Y + FORMULA_COLUMNS];
typedef void formula_function(const double *params, double tau, int order, formula_row *rows);

typedef struct {
    formula_function *terms, *slopes;
    cx y;
    const double *params;
#if WITH_WIDE_PHASE
    wide turns; /* a constant Im omega_0 / 2 pi, or zero */
#endif
} formula_mode;

typedef struct {
    formula_row terms[FORMULA_ROWS], slopes[FORMULA_ROWS];
#if WITH_WIDE_PHASE
    wide lead; /* the imaginary part of the integral of omega_0, in turns */
#endif
} formula_point;

/* The formulas skip the terms that are zero. */
INLINE void fill_rows(const formula_mode *mode, formula_function *fill, double tau, int n, formula_row *rows)
{
    memset(rows, 0, (size_t)(FORMULA_LIFT + n + 1) * sizeof *rows);
    fill(mode->params, tau, n, rows + FORMULA_LIFT);
}

/* The coefficient of k^-n in a prefactor, or of k^(1-n) in the exponent (column 0). */
INLINE cx formula_term(const formula_mode *mode, const double *rows, int n, int column)
{
    const double *x = rows + (FORMULA_LIFT + n) * (TIMES_Y + FORMULA_COLUMNS) + column;
#if WITH_MIXED_PARITY
    return cx_add(cx_of(*x, 0), cx_scale(mode->y, x[TIMES_Y]));
#else
    return (n + (column == 0)) % 2 ? cx_scale(mode->y, *x) : cx_of(*x, 0);
#endif
}
#define term_size(mode, rows, n, column) cx_size(formula_term(mode, rows, n, column))

#define FORMULA_GOAL 1e-12 /* a tenth of the error allowed: beyond it, a closed integral is not trusted */
#define FORMULA_ROUNDING(order) ((8 + (order)) * (DBL_EPSILON / 4)) /* of a term, relative to its size */
#if WITH_WIDE_PHASE
#define LEAD_ROUNDING(mode) (IS_STEADY(mode) ? 1e-23 : DBL_EPSILON)

INLINE wide lead_in_turns(const formula_mode *mode, double tau, formula_row *rows)
{
    if (!IS_STEADY(mode))
        return wide_of(rows[FORMULA_LIFT][TIMES_Y] * mode->y.im * (1 / TURN));
    wide elapsed = FORMULA_ELAPSED(tau), lead = {mode->turns.hi * elapsed.hi, 0};
    lead.lo = fma(mode->turns.hi, elapsed.hi, -lead.hi) + mode->turns.lo * elapsed.hi;
    if (elapsed.lo != 0)
        lead.lo += mode->turns.hi * elapsed.lo;
    return lead;
}

#else
#define LEAD_ROUNDING(mode) DBL_EPSILON
#endif
#define is_sharp(mode, lead, rest)                                                                           \
    (fabs((mode)->y.im) * (LEAD_ROUNDING(mode) / DBL_EPSILON * fabs(lead) + fabs(rest)) < 1e-8 / DBL_EPSILON)

#endif
