/* Small operations on doubles that need no call to libm. */
#ifndef FSNC_NUMBERS_H
#define FSNC_NUMBERS_H
#include "runtime/arithmetic/portability.h"

#define TURN 6.283185307179586

/* The largest relative error of one operation. */
#define ROUNDOFF (DBL_EPSILON / 2)

/* Adding this rounds to an integer, and leaves that integer in the low bits. */
#define ROUNDER 6755399441055744.0

INLINE int int_min(int a, int b) { return a < b ? a : b; }
INLINE int int_max(int a, int b) { return a > b ? a : b; }
/* Unlike fmin and fmax, these pass on a NaN in their second argument, and need no call. */
INLINE double lesser(double a, double b) { return a < b ? a : b; }
INLINE double greater(double a, double b) { return a > b ? a : b; }
INLINE int is_finite(double x) { return fabs(x) <= DBL_MAX; }

/* hypot, which is slow, only where the squares would leave the range. */
static inline double length_of(double a, double b)
{
    double square = a * a + b * b;
    return b == 0                                                ? fabs(a)
           : square > DBL_MIN / DBL_EPSILON && square <= DBL_MAX ? sqrt(square)
                                                                 : hypot(a, b);
}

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

#endif
