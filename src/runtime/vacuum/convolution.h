/* Terms of the product of two series of complex matrices, where the vacuum spends most of its time. */
#ifndef FSNC_CONVOLUTION_H
#define FSNC_CONVOLUTION_H
#include "runtime/arithmetic/linear.h"

/* The sum of a[j] b[-j] over `count` matrices. For double series there are `orders` such sums, which
   lie `stride` numbers apart, upward in a and downward in b. */
typedef struct {
    const cx *a, *b;
    int count, orders, stride;
} series_product;

/* A vector holds two complex numbers. */
INLINE cx scalar_convolution(series_product c)
{
    vec straight = splat(0), crossed = straight;
    cx odd = cx_of(0, 0);
    for (int order = 0; order < c.orders; order++) {
        const cx *const a = c.a + order * c.stride, *const b = c.b - order * c.stride;
        int j = 0;
        for (; j + 1 < c.count; j += 2) {
            const vec left = vec_load(&a[j].re), right = vec_load(&b[-j - 1].re);
            straight = vec_fma(left, SHUFFLED(right, right, 2, 3, 0, 1), straight);
            crossed = vec_fma(left, SHUFFLED(right, right, 3, 2, 1, 0), crossed);
        }
        odd = j < c.count ? cx_add(odd, cx_mul(a[j], b[-j])) : odd;
    }
    return cx_add(odd, cx_of(vec_total(vec_mul(straight, vec_of(1, -1, 1, -1))), vec_total(crossed)));
}

/* For two rows: the sums with the real and with the imaginary parts of a. */
typedef struct {
    vec upper_re, upper_im, lower_re, lower_im;
} block_sums;

INLINE block_sums add_to_block(block_sums s, const cx *a, const cx *b, int d)
{
    const vec right = vec_load(&b->re);
    s.upper_re = vec_fma(splat(a[0].re), right, s.upper_re);
    s.upper_im = vec_fma(splat(a[0].im), right, s.upper_im);
    s.lower_re = vec_fma(splat(a[d].re), right, s.lower_re);
    s.lower_im = vec_fma(splat(a[d].im), right, s.lower_im);
    return s;
}

/* Two rows and two columns of the sum. Eight parts that do not wait for each other keep the processor busy.
 */
INLINE void block_convolution(vec *rows, series_product c, int row, int column, int d)
{
    block_sums even, odd;
    even.upper_re = even.upper_im = even.lower_re = even.lower_im = splat(0);
    odd = even;
    for (int order = 0; order < c.orders; order++) {
        const cx *const a = c.a + order * c.stride + row * d, *const b = c.b - order * c.stride + column;
        for (int j = 0; j < c.count * d * d; j += d * d)
            for (int l = 0; l < d; l += 2) {
                even = add_to_block(even, a + j + l, b + l * d - j, d);
                if (l + 1 < d)
                    odd = add_to_block(odd, a + j + l + 1, b + (l + 1) * d - j, d);
            }
    }
    rows[0] =
        vec_add(vec_add(even.upper_re, odd.upper_re), pairs_times_i(vec_add(even.upper_im, odd.upper_im)));
    rows[1] =
        vec_add(vec_add(even.lower_re, odd.lower_re), pairs_times_i(vec_add(even.lower_im, odd.lower_im)));
}

/* For an odd d, the last blocks overlap those before. */
INLINE void add_double_convolution(cx *sum, series_product c, int d)
{
    if (d == 1)
        *sum = cx_add(*sum, scalar_convolution(c));
    for (int i = 0; i < d && d > 1; i += 2)
        for (int j = 0; j < d; j += 2) {
            const int row = int_min(i, d - 2), column = int_min(j, d - 2);
            vec rows[2];
            block_convolution(rows, c, row, column, d);
            FOR_UNROLLED (int l = i - row; l < 2; l++) {
                double *const to = &sum[(row + l) * d + column].re;
                vec_store(to, vec_fma(rows[l], vec_of(column == j, column == j, 1, 1), vec_load(to)));
            }
        }
}

INLINE void add_convolution(cx *sum, const cx *a, const cx *b, int count, int d)
{
    const series_product single = {a, b, count, 1, 0};
    add_double_convolution(sum, single, d);
}

/* The product of two matrices, for d > 1. */
INLINE void set_product(cx *to, const cx *a, const cx *b, int d)
{
    const series_product single = {a, b, 1, 1, 0};
    for (int i = 0; i < d; i += 2)
        for (int j = 0; j < d; j += 2) {
            const int row = int_min(i, d - 2), column = int_min(j, d - 2);
            vec rows[2];
            block_convolution(rows, single, row, column, d);
            vec_store(&to[row * d + column].re, rows[0]);
            vec_store(&to[(row + 1) * d + column].re, rows[1]);
        }
}

#endif
