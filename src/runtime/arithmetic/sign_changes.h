/* Where a polynomial first changes sign. An interval is halved until it shows that it has no root, or only
 * one. */
#ifndef FSNC_SIGN_CHANGES_H
#define FSNC_SIGN_CHANGES_H
#include "runtime/arithmetic/power_series.h"

/* Between two points at which it has opposite signs, by Newton's method, kept inside them. */
static double only_root(const double *c, int degree, double before, double after)
{
    const int starts_negative = horner(c, degree, before) < 0;
    double x = before, step = after - before;
    for (int round = 0; round < 2 * DBL_MANT_DIG && fabs(step) > ROUNDOFF * fabs(x); round++) {
        double height = 0, slope = 0;
        for (int j = degree; j >= 0; j--) {
            slope = slope * x + height;
            height = height * x + c[j];
        }
        *((height < 0) == starts_negative ? &before : &after) = x;
        const double next = x - height / slope;
        step = (next >= lesser(before, after) && next <= greater(before, after) ? next
                                                                                : before / 2 + after / 2) -
               x;
        x += step;
    }
    return x;
}

/* The errors of a polynomial, beyond the rounding of each term: noise |x| + tail |x|^(degree + 1). */
typedef struct {
    double noise, tail;
} series_errors;

/* The first such x on the way from `from` to `to`, or NaN. Where the errors may hide two changes, the result
   is just before them. Where they only blur the place of one, a caller that `looks_again` from there gets a
   point on the way. */
static double first_sign_change(const double *c, int degree, double from, double to, series_errors errors,
                                int looks_again)
{
    enum { ROUNDINGS = 32, SHARP_ROOT = 1024, DEEPEST = -130 };
    double local[LONGEST_SERIES];
    const double start = from;
    const int starts_negative = horner(c, degree, from) < 0;
    for (double half = (to - from) / 2;
         degree > 0 && (to - from) * half > 0 && fabs(to - from) > DBL_EPSILON;) {
        memcpy(local, c, sizeof(double) * (degree + 1));
        shift_and_scale(local, degree, from + half, half);
        const double far = fabs(from + half) + fabs(half), rest = absolute_sum(local + 1, degree);
        const double error = (int)ROUNDINGS * DBL_EPSILON * majorant(c, degree + 1, far) +
                             errors.noise * far + errors.tail * integer_power(far, degree + 1);
        double bending = 0;
        for (int j = 2; j <= degree; j++)
            bending += j * fabs(local[j]);
        if (!is_finite(local[0] + bending))
            break;
        const int is_clear = fabs(local[0]) > rest + error,
                  is_monotonic = fabs(local[1]) > bending + error * (degree > 1);
        const int is_least = fabs(half) <= greater(DBL_EPSILON * fabs(from), times_two_to(1, DEEPEST));
        if (!is_clear && !is_monotonic && rest > error && !is_least) {
            half /= 2;
            continue;
        }
        if (!is_clear && !is_monotonic && rest <= error && fabs(local[0]) + rest > 0) {
            if (from != start)
                return from;
            /* It must move on. Errors that come from far away are far less here, so a change that the terms
               themselves show is real. */
            const series_errors none = {0, 0};
            const double shown = errors.noise + errors.tail > 0
                                     ? first_sign_change(c, degree, from, from + half, none, looks_again)
                                     : NAN;
            return !is_finite(shown) ? from + half : looks_again ? from / 2 + shown / 2 : shown;
        }
        if (looks_again && is_monotonic && !is_clear && !is_least &&
            error * fabs(half) > (int)SHARP_ROOT * DBL_EPSILON * far * (fabs(local[1]) - bending)) {
            if (from != start)
                return from;
            half /= 2;
            continue;
        }
        if ((horner(local, degree, 1) < 0) != starts_negative)
            return is_monotonic ? only_root(c, degree, from, from + 2 * half) : from + half;
        from += 2 * half;
        half = copysign(lesser(2 * fabs(half), fabs(to - from) / 2), half);
    }
    return NAN;
}

#endif
