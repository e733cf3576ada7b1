/* Double-double arithmetic (Dekker 1971): a number is the unevaluated sum of two doubles, about 32 digits.
   It serves phases of many radians, and sums that cancel. */
#ifndef FSNC_DOUBLE_DOUBLE_H
#define FSNC_DOUBLE_DOUBLE_H
#include "runtime/arithmetic/complex_numbers.h"
#include "runtime/arithmetic/wide.h"

INLINE wide wide_of(double x)
{
    wide w = {x, 0};
    return w;
}

INLINE wide exact_sum(double a, double b)
{
    double sum = a + b, from_b = sum - a;
    wide w = {sum, (a - (sum - from_b)) + (b - from_b)};
    return w;
}

INLINE wide wide_add(wide a, wide b)
{
    wide sum = exact_sum(a.hi, b.hi);
    return exact_sum(sum.hi, sum.lo + (a.lo + b.lo));
}

INLINE wide wide_mul(wide a, wide b)
{
    double product = a.hi * b.hi;
    return exact_sum(product, fma(a.hi, b.hi, -product) + (a.hi * b.lo + a.lo * b.hi));
}

SHARED wide wide_shift(wide a, int exponent)
{
    wide w = {times_two_to(a.hi, exponent), times_two_to(a.lo, exponent)};
    return w;
}

/* By a power of two. */
INLINE wide wide_scale(wide a, double power)
{
    wide w = {a.hi * power, a.lo * power};
    return w;
}

INLINE wide wide_neg(wide a)
{
    wide w = {-a.hi, -a.lo};
    return w;
}

SHARED wide wide_div(wide a, wide b)
{
    double first = a.hi / b.hi;
    return exact_sum(first, wide_add(a, wide_mul(b, wide_of(-first))).hi / b.hi);
}

SHARED wide in_turns(wide radians)
{
    const wide inverse_turn = {0.15915494309189535, -9.839338337591243e-18};
    return wide_mul(radians, inverse_turn);
}

/* The same angle in [-pi, pi]. */
SHARED double reduced_angle(wide turns)
{
    double fraction = (turns.hi - rint(turns.hi)) + turns.lo;
    return TURN * (fraction - rint(fraction));
}

typedef struct {
    wide re, im;
} wide_cx;

INLINE wide_cx wide_cx_of(wide re, wide im)
{
    wide_cx z = {re, im};
    return z;
}

INLINE wide_cx widened(cx z) { return wide_cx_of(wide_of(z.re), wide_of(z.im)); }
INLINE cx narrowed(wide_cx z) { return cx_of(z.re.hi, z.im.hi); }

SHARED wide_cx wide_cx_add(wide_cx a, wide_cx b)
{
    return wide_cx_of(wide_add(a.re, b.re), wide_add(a.im, b.im));
}

SHARED wide_cx wide_cx_scale(wide_cx a, wide s) { return wide_cx_of(wide_mul(a.re, s), wide_mul(a.im, s)); }

SHARED wide_cx wide_cx_shift(wide_cx a, int exponent)
{
    return wide_cx_of(wide_shift(a.re, exponent), wide_shift(a.im, exponent));
}

SHARED wide_cx wide_cx_mul(wide_cx a, wide_cx b)
{
    return wide_cx_add(wide_cx_scale(a, b.re), wide_cx_scale(wide_cx_of(wide_neg(a.im), a.re), b.im));
}

#endif
