/* Complex numbers as plain structs, which every C and C++ compiler has. */
#ifndef FSNC_COMPLEX_NUMBERS_H
#define FSNC_COMPLEX_NUMBERS_H
#include "runtime/arithmetic/numbers.h"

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
INLINE double cx_abs(cx a) { return length_of(a.re, a.im); }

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

/* Of a matrix: the state of 64 unknowns of second order, and a source. */
enum { MAX_ROWS = 129 };

#endif
