/* Small complex matrices, four at a time. */
#ifndef FSNC_LANE_MATRICES_H
#define FSNC_LANE_MATRICES_H
#include "runtime/arithmetic/lanes.h"

INLINE vec_cx splat_cx(cx z) { return vec_cx_of(splat(z.re), splat(z.im)); }
INLINE vec_cx vec_cx_add(vec_cx a, vec_cx b) { return vec_cx_of(vec_add(a.re, b.re), vec_add(a.im, b.im)); }
INLINE vec_cx vec_cx_sub(vec_cx a, vec_cx b) { return vec_cx_of(vec_sub(a.re, b.re), vec_sub(a.im, b.im)); }
INLINE vec_cx vec_cx_scale(vec_cx a, double s) { return vec_cx_of(vec_scale(a.re, s), vec_scale(a.im, s)); }

/* NaN if any is. */
INLINE double largest_lane(vec a)
{
    return greater(greater(LANE(a, 0), LANE(a, 1)), greater(LANE(a, 2), LANE(a, 3))) + 0 * vec_total(a);
}

INLINE vec_cx vec_cx_inverse(vec_cx a)
{
    const vec scale = vec_div(splat(1), vec_fma(a.re, a.re, vec_mul(a.im, a.im)));
    return vec_cx_of(vec_mul(a.re, scale), vec_sub(splat(0), vec_mul(a.im, scale)));
}

/* The sum of a[l] b[l stride] over first <= l < end. */
INLINE vec_cx lanes_dot(const vec_cx *a, const vec_cx *b, int stride, int first, int end)
{
    vec_cx sum = vec_cx_mul(a[first], b[first * stride]);
    for (int l = first + 1; l < end; l++)
        sum = vec_cx_addmul(sum, a[l], b[l * stride]);
    return sum;
}

/* The determinant of columns i and j of two rows. */
INLINE vec_cx lanes_minor(const vec_cx *upper, const vec_cx *lower, int i, int j)
{
    return vec_cx_sub(vec_cx_mul(upper[i], lower[j]), vec_cx_mul(upper[j], lower[i]));
}

/* out (rows x columns) = a (rows x inner) b */
INLINE void lanes_multiply(vec_cx *out, const vec_cx *a, const vec_cx *b, int rows, int inner, int columns)
{
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            out[i * columns + j] = lanes_dot(a + i * inner, b + j, columns, 0, inner);
}

/* Replaces b (n x columns) by a^-1 b, and destroys a, which is near enough to the identity to need no
 * pivoting. */
INLINE void lanes_divide(vec_cx *a, int n, vec_cx *b, int columns)
{
    FOR_UNROLLED (int c = 0; c < n; c++) {
        const vec_cx inverse = vec_cx_inverse(a[c * n + c]);
        for (int j = c + 1; j < n; j++)
            a[c * n + j] = vec_cx_mul(a[c * n + j], inverse);
        for (int j = 0; j < columns; j++)
            b[c * columns + j] = vec_cx_mul(b[c * columns + j], inverse);
        FOR_UNROLLED (int i = 0; i < n; i++) {
            const vec_cx multiple = vec_cx_scale(a[i * n + c], -1);
            for (int j = c + 1; j < n && i != c; j++)
                a[i * n + j] = vec_cx_addmul(a[i * n + j], multiple, a[c * n + j]);
            for (int j = 0; j < columns && i != c; j++)
                b[i * columns + j] = vec_cx_addmul(b[i * columns + j], multiple, b[c * columns + j]);
        }
    }
}

#endif
