/* Puts the modes in their documented order: by the eigenvalue -omega_0^2 at the reference point, with
   omega_0 = +i sqrt(eigenvalue) first. */
#ifndef FSNC_FORMULA_MODES_H
#define FSNC_FORMULA_MODES_H
#include "runtime/formulas/terms.h"

static cx reference_frequency(const formula_mode *mode)
{
    formula_row omega[FORMULA_ROWS];
    fill_rows(mode, mode->slopes, FORMULA_REFERENCE, 0, omega);
    return formula_term(mode, *omega, 0, OMEGA);
}

static int frequency_precedes(cx a, cx b)
{
    if (cx_size(cx_add(a, b)) <= 8 * DBL_EPSILON * cx_size(a))
        return a.im != 0 ? a.im > 0 : a.re < 0;
    cx gap = cx_mul(cx_sub(b, a), cx_add(b, a));
    /* Equal real parts, as of a conjugate pair, may differ by rounding. */
    return fabs(gap.re) > 1e-11 * fabs(gap.im) ? gap.re > 0 : gap.im > 0;
}

static void order_formula_modes(formula_mode *modes)
{
    for (int i = 1; i < FORMULA_SIMPLE; i++)
        for (int j = i;
             j > 0 && frequency_precedes(reference_frequency(modes + j), reference_frequency(modes + j - 1));
             j--) {
            formula_mode held = modes[j];
            modes[j] = modes[j - 1];
            modes[j - 1] = held;
        }
}

#endif
