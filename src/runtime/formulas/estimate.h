/* The estimated error, from two further orders, since parity can make one zero. Returns the order: if that
   is negative, the one with the least error. */
#ifndef FSNC_FORMULA_ESTIMATE_H
#define FSNC_FORMULA_ESTIMATE_H
#include "runtime/formulas/point.h"

static int estimate_formulas(const formula_mode *mode, int order, double k, double tau, double *err)
{
    formula_point at;
    fill_point(mode, FORMULA_DEEPEST, k, tau, 1e-14, &at);
    double added[FORMULA_DEEPEST + 1], weight = 1, first = 0, least = INFINITY;
    for (int n = 0; n <= FORMULA_DEEPEST; n++, weight /= k) {
        double p = 0, rate = term_size(mode, *at.slopes, n, OMEGA) / term_size(mode, *at.slopes, 0, OMEGA);
        for (int i = 1; i <= FORMULA_UNKNOWNS; i++)
            p = greater(p, term_size(mode, *at.terms, n, i));
        first = n ? first : p;
        added[n] = weight * greater(rate / 6, k * term_size(mode, *at.terms, n, INTEGRAL) + p / first);
    }
    double rounding = 4 * DBL_EPSILON + LEAD_ROUNDING(mode) * k * term_size(mode, *at.terms, 0, INTEGRAL);
    int best = int_max(order, 0);
    for (int s = best; s <= (order < 0 ? (int)FORMULA_HIGHEST : order); s++) {
        /* Where the terms grow, the error is nearer to the last one kept than to the next. */
        double before = s < 2 ? 1 : added[s - 1] + added[s], next = added[s + 1] + added[s + 2];
        double growth = next > 0 ? lesser(next / before, 6) : 0;
        double error = hypot(added[s + 1], added[s + 2] / sqrt(greater(1, growth))) / sqrt(1 + growth);
        for (int n = s + 3; n <= FORMULA_DEEPEST && error <= rounding; n++)
            error += added[n];
        best = error + rounding < least ? s : best;
        least = lesser(error + rounding, least);
    }
    *err = least;
    return best;
}

#endif
