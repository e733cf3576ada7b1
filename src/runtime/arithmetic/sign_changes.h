/* Where a polynomial first changes sign. An interval is halved until it shows that it has no root, or only
 * one. */
#ifndef FSNC_SIGN_CHANGES_H
#define FSNC_SIGN_CHANGES_H
#include "runtime/arithmetic/power_series.h"

/* `c` is the polynomial on [-1, 1], in which it is monotonic and changes sign. */
static double only_root(const double *c, int degree)
{
    double x = 0, lo = -1, hi = 1, step = 1;
    for (int round = 0; round < 2 * DBL_MANT_DIG && fabs(step) > ROUNDOFF; round++) {
        double height = 0, slope = 0;
        for (int j = degree; j >= 0; j--) {
            slope = slope * x + height;
            height = height * x + c[j];
        }
        *((height > 0) == (c[1] > 0) ? &hi : &lo) = x;
        step = x - height / slope >= lo && x - height / slope <= hi ? -height / slope : (lo + hi) / 2 - x;
        x += step;
    }
    return x;
}

/* The first such x on the way from `from` to `to`, or NaN. */
static double first_sign_change(const double *c, int degree, double from, double to)
{
    double local[LONGEST_SERIES];
    const double least = DBL_EPSILON * fabs(to - from);
    const int starts_negative = horner(c, degree, from) < 0;
    for (double half = (to - from) / 2; (to - from) * half > 0 && fabs(to - from) > least;) {
        memcpy(local, c, sizeof(double) * (degree + 1));
        shift_and_scale(local, degree, from + half, half);
        double bending = 0;
        for (int j = 2; j <= degree; j++)
            bending += j * fabs(local[j]);
        const int is_monotonic = degree > 0 && fabs(local[1]) > bending;
        /* Within rounding of zero, halving would tell no more. */
        const int is_flat =
            absolute_sum(local, degree + 1) <= 4 * DBL_EPSILON * majorant(c, degree + 1, fabs(from + half)) ||
            fabs(half) <= least;
        if (!is_finite(local[0] + bending))
            break;
        if (!is_monotonic && !is_flat && fabs(local[0]) <= absolute_sum(local + 1, degree)) {
            half /= 2;
            continue;
        }
        if ((horner(local, degree, 1) < 0) != starts_negative)
            return from + half * (1 + (is_monotonic ? only_root(local, degree) : 0));
        from += 2 * half;
        half = copysign(lesser(2 * fabs(half), fabs(to - from) / 2), half);
    }
    return NAN;
}

#endif
