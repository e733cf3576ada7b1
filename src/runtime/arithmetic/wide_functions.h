/* The elementary functions in double-double, to about 1e-31 of their size or of 1. Each inverse takes one
   step of Newton's method from libm's value. */
#ifndef FSNC_WIDE_FUNCTIONS_H
#define FSNC_WIDE_FUNCTIONS_H
#include "runtime/arithmetic/double_double.h"

static const wide wide_pi = {3.141592653589793, 1.2246467991473532e-16};
static const wide wide_log_two = {0.6931471805599453, 2.3190468138462996e-17};
static const wide erf_scale = {1.1283791670955126, 1.533545961316588e-17}; /* 2 / sqrt(pi) */

/* a b + c */
SHARED wide wide_addmul(wide a, wide b, double c) { return wide_add(wide_mul(a, b), wide_of(c)); }

static wide wide_sqrt(wide x)
{
    const double root = sqrt(x.hi);
    return root > 0 ? exact_sum(root, (fma(-root, root, x.hi) + x.lo) / (2 * root)) : wide_of(root);
}

/* exp(x) / 2^*exponent. The series is that of exp(x / 64) - 1, times 11! so that its coefficients are exact.
 */
static wide wide_exp(wide x, int *exponent)
{
    const double octaves = rint(x.hi / wide_log_two.hi);
    const wide r = wide_scale(wide_add(x, wide_mul(wide_log_two, wide_of(-octaves))), 1.0 / 64);
    wide sum = wide_of((((r.hi + 11) * r.hi + 110) * r.hi + 990) * r.hi + 7920);
    double factorial = 7920;
    for (int n = 7; n > 1; n--)
        sum = wide_addmul(sum, r, factorial *= n);
    sum = wide_div(wide_mul(sum, r), wide_of(factorial));
    for (int doubling = 0; doubling < 6; doubling++)
        sum = wide_mul(sum, wide_add(sum, wide_of(2)));
    *exponent = (int)octaves;
    return wide_add(sum, wide_of(1));
}

static wide wide_log(wide x)
{
    const double guess = log(x.hi);
    int exponent;
    if (!is_finite(guess))
        return wide_of(NAN);
    const wide inverse = wide_exp(wide_of(-guess), &exponent),
               step = wide_addmul(wide_shift(x, exponent), inverse, -1);
    return wide_add(wide_of(guess), wide_add(step, wide_of(-step.hi * step.hi / 2)));
}

/* cos x + i sin x, from the series of sin(x / 8) times 17! */
static wide_cx wide_rotation(wide x)
{
    const double quarters = rint(2 * x.hi / wide_pi.hi);
    const wide r = wide_scale(wide_add(x, wide_mul(wide_pi, wide_of(-quarters / 2))), 1.0 / 8),
               square = wide_neg(wide_mul(r, r));
    wide sine = wide_of(1);
    double factorial = 1;
    for (int n = 17; n > 1; n -= 2)
        sine = wide_addmul(sine, square, factorial *= n * (n - 1));
    sine = wide_div(wide_mul(sine, r), wide_of(factorial));
    wide_cx z = wide_cx_of(wide_sqrt(wide_addmul(wide_neg(sine), sine, 1)), sine);
    for (int doubling = 0; doubling < 3; doubling++)
        z = wide_cx_of(wide_addmul(wide_scale(z.im, -2), z.im, 1), wide_mul(wide_scale(z.im, 2), z.re));
    for (int turn = 1; turn < 4 && turn <= quarters - 4 * floor(quarters / 4); turn++)
        z = wide_cx_of(wide_neg(z.im), z.re);
    return z;
}

/* The argument of x + i y. */
static wide wide_angle(wide x, wide y)
{
    const double guess = atan2(y.hi, x.hi);
    const wide_cx left = wide_cx_mul(wide_cx_of(x, y), wide_rotation(wide_of(-guess)));
    return exact_sum(guess, left.im.hi / left.re.hi);
}

/* By the series whose terms all have one sign (Abramowitz and Stegun 7.1.6). */
static wide wide_erf(wide x)
{
    if (!(fabs(x.hi) < 6))
        return exact_sum(copysign(1, x.hi), -copysign(erfc(fabs(x.hi)), x.hi));
    const wide square = wide_mul(x, x);
    wide sum = x, last = x;
    int exponent;
    for (int n = 1; fabs(last.hi) > ROUNDOFF * ROUNDOFF * fabs(sum.hi); n++)
        sum = wide_add(sum, last = wide_div(wide_mul(last, square), wide_of(n + 0.5)));
    sum = wide_mul(wide_mul(sum, erf_scale), wide_exp(wide_neg(square), &exponent));
    return wide_shift(sum, exponent);
}

#endif
