/* Complex and double-double arithmetic on plain structs, which every C and C++ compiler has. */
#ifndef FSNC_NUMBERS_H
#define FSNC_NUMBERS_H
#include "description.h"
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "this file relies on IEEE arithmetic: compile it with -fno-fast-math"
#endif
#if defined(FLT_EVAL_METHOD) && FLT_EVAL_METHOD == 2
#error "this file relies on doubles without excess precision: compile it with -msse2 -mfpmath=sse"
#endif

#if defined(__GNUC__) && !defined(__TINYC__)
#define INLINE static inline __attribute__((always_inline))
#define SHARED static __attribute__((noinline, unused)) /* one copy keeps the file quick to compile */
#else
#define INLINE static inline
#define SHARED static
#endif

/* With the hot loops in kernels, these passes gain little and would add half to the time to compile.
   The "expensive" ones must stay: they fuse multiplications. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__OPTIMIZE__) &&                   \
    defined(__x86_64__) && !defined(FSNC_PORTABLE)
#pragma GCC optimize("no-tree-vectorize", "no-inline-functions", "no-inline-functions-called-once")
#pragma GCC optimize("no-partial-inlining", "no-ipa-cp", "no-ipa-vrp", "no-tree-pre", "no-tree-vrp")
#pragma GCC optimize("no-tree-dominator-opts", "no-thread-jumps", "no-gcse", "no-cse-follow-jumps", "no-dse")
#pragma GCC optimize("no-rerun-cse-after-loop", "no-schedule-insns2")
#pragma GCC optimize("no-peephole2", "no-store-merging")
#endif

#define TURN 6.283185307179586

INLINE int int_min(int a, int b) { return a < b ? a : b; }
INLINE int int_max(int a, int b) { return a > b ? a : b; }
/* Unlike fmin and fmax, these pass on a NaN in their second argument, and need no call. */
INLINE double lesser(double a, double b) { return a < b ? a : b; }
INLINE double greater(double a, double b) { return a > b ? a : b; }
INLINE int is_finite(double x) { return fabs(x) <= DBL_MAX; }

INLINE int binary_exponent(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (int)((bits >> 52) & 2047) - 1023;
}

INLINE double times_two_to(double x, int exponent)
{
    if (exponent < -1022 || exponent > 1023)
        return ldexp(x, exponent);
    uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return x * power;
}

SHARED double integer_power(double x, int n)
{
    double result = 1;
    for (int left = n < 0 ? -n : n; left; left >>= 1) {
        if (left & 1)
            result *= x;
        x *= x;
    }
    return n < 0 ? 1 / result : result;
}

/* A fixed pseudo-random sequence in [-1, 1). */
INLINE double scatter(uint32_t *seed)
{
    *seed = *seed * 1664525U + 1013904223U;
    return (double)(*seed >> 8) / 8388608 - 1;
}

typedef struct {
    double re, im;
} cx;

INLINE cx cx_of(double re, double im)
{
    cx z = {re, im};
    return z;
}

INLINE cx cx_add(cx a, cx b) { return cx_of(a.re + b.re, a.im + b.im); }
INLINE cx cx_sub(cx a, cx b) { return cx_of(a.re - b.re, a.im - b.im); }
INLINE cx cx_mul(cx a, cx b) { return cx_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re); }
INLINE cx cx_addmul(cx sum, cx a, cx b) { return cx_add(sum, cx_mul(a, b)); }
INLINE cx cx_scale(cx a, double s) { return cx_of(a.re * s, a.im * s); }
INLINE cx cx_conj(cx a) { return cx_of(a.re, -a.im); }
INLINE double cx_size(cx a) { return fabs(a.re) + fabs(a.im); }
INLINE double cx_abs(cx a) { return hypot(a.re, a.im); }

SHARED cx cx_div(cx a, cx b)
{
    double size = cx_size(b);
    cx unit = cx_of(b.re / size, -b.im / size), top = cx_mul(a, unit);
    double bottom = (unit.re * unit.re + unit.im * unit.im) * size;
    return cx_of(top.re / bottom, top.im / bottom);
}

/* The principal root; that of a negative number is +i times a real. */
SHARED cx cx_sqrt(cx z)
{
    if (z.im == 0)
        return z.re < 0 ? cx_of(0, sqrt(-z.re)) : cx_of(sqrt(z.re), 0);
    double large = sqrt((cx_abs(z) + fabs(z.re)) / 2), other = fabs(z.im) / (2 * large);
    return z.re < 0 ? cx_of(other, copysign(large, z.im)) : cx_of(large, copysign(other, z.im));
}

/* The root of z that continues `previous`. */
SHARED cx cx_sqrt_near(cx z, cx previous)
{
    cx root = cx_sqrt(z);
    return root.re * previous.re + root.im * previous.im < 0 ? cx_scale(root, -1) : root;
}

SHARED cx cx_exp(cx z) { return cx_scale(cx_of(cos(z.im), sin(z.im)), exp(z.re)); }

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
