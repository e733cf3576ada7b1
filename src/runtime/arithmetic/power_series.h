/* Polynomials and truncated power series as plain arrays of coefficients, from the constant up. */
#ifndef FSNC_POWER_SERIES_H
#define FSNC_POWER_SERIES_H
#include "runtime/arithmetic/lanes.h"

/* Replaces c(x) by c(centre + half x). */
INLINE void shift_and_scale(double *c, int degree, double centre, double half)
{
    for (int i = 0; i < degree; i++) {
        double carried = c[degree];
        for (int j = degree - 1; j >= i; j--)
            carried = c[j] += centre * carried;
    }
    double power = 1;
    for (int j = 1; j <= degree; j++) {
        power *= half;
        c[j] *= power;
    }
}

INLINE double horner(const double *c, int degree, double x)
{
    double sum = 0;
    for (int j = degree; j >= 0; j--)
        sum = sum * x + c[j];
    return sum;
}

INLINE double absolute_sum(const double *c, int count)
{
    double even = 0, odd = 0; /* so that each addition need not wait for the last */
    int j = 1;
    for (; j < count; j += 2) {
        even += fabs(c[j - 1]);
        odd += fabs(c[j]);
    }
    return j == count ? even + odd + fabs(c[j - 1]) : even + odd;
}

/* The sum of |c[j]| x^j. */
INLINE double majorant(const double *c, int count, double x)
{
    double sum = 0;
    for (int j = count - 1; j >= 0; j--)
        sum = sum * x + fabs(c[j]);
    return sum;
}

/* The sum of a[j] b[t - j] over first <= j <= last. */
INLINE double product_term(const double *a, const double *b, int t, int first, int last)
{
    double even = 0, odd = 0;
    for (; last > first; last -= 2) { /* the newest terms of b come last, so that the others need not wait */
        even += a[last] * b[t - last];
        odd += a[last - 1] * b[t - last + 1];
    }
    return last == first ? (even + odd) + a[last] * b[t - last] : even + odd;
}

enum { LONGEST_SERIES = 160, PRODUCT_BLOCK = 2 * LANES };

typedef struct {
    double *sum; /* with room for whole blocks */
    const double *a, *b;
    int a_length, b_length, count;
    double scale;
} product_job;

INLINE void product_kernel_inline(const product_job *job)
{
    double padded[LONGEST_SERIES + 2 * PRODUCT_BLOCK], *b = padded + PRODUCT_BLOCK;
    const double *a = job->a;
    memset(padded, 0, sizeof(double) * PRODUCT_BLOCK);
    memcpy(b, job->b, sizeof(double) * job->b_length);
    memset(b + job->b_length, 0, sizeof(double) * PRODUCT_BLOCK);
    for (int t = 0; t < job->count; t += PRODUCT_BLOCK) {
        vec low = splat(0), high = low;
        for (int j = int_max(0, t - job->b_length + 1); j < int_min(job->a_length, t + PRODUCT_BLOCK); j++) {
            low = vec_fma(splat(a[j]), vec_load(b + t - j), low);
            high = vec_fma(splat(a[j]), vec_load(b + t - j + LANES), high);
        }
        vec_store(job->sum + t, vec_fma(low, splat(job->scale), vec_load(job->sum + t)));
        vec_store(job->sum + t + LANES, vec_fma(high, splat(job->scale), vec_load(job->sum + t + LANES)));
    }
}
KERNEL(product_kernel, const product_job)

/* sum += scale a b, through `count` terms. Up to a block beyond those is overwritten. */
static inline void add_product(double *sum, const double *a, int a_length, const double *b, int b_length,
                               double scale, int count)
{
    product_job job = {sum, a, b, a_length, b_length, count, scale};
    ASSERT(b_length <= LONGEST_SERIES);
    product_kernel(&job);
}

/* A bound on the terms of a b from `count` on. */
static double product_tail(const double *a, int a_length, const double *b, int b_length, int count)
{
    double sum = 0, rest_of_b = 0;
    for (int i = count - b_length + 1; i < a_length; i++) {
        rest_of_b += i <= count ? fabs(b[count - i]) : 0;
        sum += i >= 0 ? fabs(a[i]) * rest_of_b : 0;
    }
    return sum;
}

/* To within 0.06. */
INLINE double rough_log2(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (double)(int64_t)(bits << 1 >> 1) / 4503599627370496.0 - 1022.96;
}

/* Roughly the distance from x = 0 to the nearest complex root. The sums of the roots' inverse powers
   cannot all be small over n consecutive powers (Turan), so no root can hide. */
static double root_distance(const double *c, int n)
{
    enum { FIRST_POWER = 4, HIGHEST = 512 };
    if (n < 1)
        return INFINITY;
    if (n == 1 || c[0] == 0)
        return c[0] == 0 ? 0 : fabs(c[0] / c[1]);
    double log_unit = 1000, log_constant = rough_log2(c[0]);
    for (int j = 1; j <= n; j++)
        if (c[j] != 0)
            log_unit = lesser(log_unit, (log_constant - rough_log2(c[j])) / j);
    double scaled[HIGHEST + 1], sums[HIGHEST + FIRST_POWER + 1], log_radius = 20;
    double unit = exp2(log_unit), power = 1 / c[0];
    for (int j = 1; j < n + FIRST_POWER; j++) {
        if (j <= n) {
            power *= unit;
            scaled[j] = c[j] == 0 ? 0 : c[j] * power;
        }
        sums[j] = j <= n ? -j * scaled[j] : 0;
        for (int i = int_max(1, j - n); i < j; i++)
            sums[j] -= scaled[j - i] * sums[i];
        if (j >= FIRST_POWER)
            log_radius = lesser(log_radius, -rough_log2(sums[j]) / j);
    }
    return exp2(log_unit + log_radius);
}

#endif
