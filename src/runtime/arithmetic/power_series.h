/* Polynomials and truncated power series as plain arrays of coefficients, from the constant up. */
#ifndef FSNC_POWER_SERIES_H
#define FSNC_POWER_SERIES_H
#include "runtime/arithmetic/lanes.h"

/* Replaces c(x) by c(centre + half x). */
INLINE void shift_and_scale(double *c, int degree, double centre, double half)
{
    int i = 0;
    for (; i + 1 < degree; i += 2) { /* two of Horner's passes at a time, the second a step behind */
        double first = c[degree], second = first;
        for (int j = degree - 1; j > i; j--) {
            first = c[j] + centre * first;
            c[j] = second = first + centre * second;
        }
        c[i] += centre * first;
    }
    if (i < degree)
        c[i] += centre * c[degree];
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

/* The same, for a kernel. */
INLINE double absolute_sum_in_lanes(const double *c, int count)
{
    vec sums = splat(0);
    double rest = 0;
    for (; count >= LANES; count -= LANES, c += LANES)
        sums = vec_add(sums, vec_abs(vec_load(c)));
    for (; count > 0; count--)
        rest += fabs(*c++);
    return vec_total(sums) + rest;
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

/* The same, for a kernel. */
INLINE double product_term_in_lanes(const double *a, const double *b, int t, int first, int last)
{
    vec sums = splat(0);
    double sum = 0;
    if (last - first > LANES) { /* the newest term of either may be on its way to memory still */
        sum = a[first] * b[t - first] + a[last] * b[t - last];
        for (first++, last--; last - first >= LANES - 1; first += LANES) {
            const vec reversed = vec_load(b + t - first - (LANES - 1));
            sums = vec_fma(vec_load(a + first), SHUFFLED(reversed, reversed, 3, 2, 1, 0), sums);
        }
        sum += vec_total(sums);
    }
    for (; first <= last; first++)
        sum += a[first] * b[t - first];
    return sum;
}

enum { LONGEST_SERIES = 160, HIGHEST_ROOTED = 512, PRODUCT_BLOCK = 2 * LANES };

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
        const ptrdiff_t end = int_min(job->a_length, t + PRODUCT_BLOCK);
        ptrdiff_t j = int_max(0, t - job->b_length + 1);
        const double *from = b + t - j;
        vec low = splat(0), high = low, odd_low = low, odd_high = low;
        for (; j + 1 < end; j += 2, from -= 2) {
            low = vec_fma(splat(a[j]), vec_load(from), low),
            high = vec_fma(splat(a[j]), vec_load(from + LANES), high);
            odd_low = vec_fma(splat(a[j + 1]), vec_load(from - 1), odd_low);
            odd_high = vec_fma(splat(a[j + 1]), vec_load(from + LANES - 1), odd_high);
        }
        if (j < end)
            low = vec_fma(splat(a[j]), vec_load(from), low),
            high = vec_fma(splat(a[j]), vec_load(from + LANES), high);
        low = vec_add(low, odd_low), high = vec_add(high, odd_high);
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

/* out[t] = (given[t] + the sum of a[j] out[t - j] from j = 1 on) * scale, or scale / t, for first <= t <
   count. A reciprocal, an exponential and a logarithm are all of that form. */
typedef struct {
    double *out;             /* with room for whole vectors */
    const double *a, *given; /* the second may be NULL, and has the same room */
    int a_length, first, count, is_integral;
    double scale;
} recurrence_job;

INLINE void recurrence_kernel_inline(const recurrence_job *job)
{
    double a[HIGHEST_ROOTED + 1 + LANES], *const out = job->out;
    const int length = job->a_length;
    memcpy(a, job->a, sizeof(double) * length);
    vec_store(a + length, splat(0));
    for (int t = job->first; t < job->count; t += LANES) {
        const vec scales = job->is_integral
                               ? vec_div(splat(job->scale), vec_add(splat(t), vec_of(0, 1, 2, 3)))
                               : splat(job->scale);
        vec sum = job->given ? vec_load(job->given + t) : splat(0), other = splat(0);
        int j = int_min(t, length - 1);
        for (; j > 1; j -= 2) {
            other = vec_fma(splat(out[t - j]), vec_load(a + j), other);
            sum = vec_fma(splat(out[t - j + 1]), vec_load(a + j - 1), sum);
        }
        sum = vec_add(other, j == 1 ? vec_fma(splat(out[t - 1]), vec_load(a + 1), sum) : sum);
        const double p = out[t] = LANE(sum, 0) * LANE(scales, 0),
                     q = out[t + 1] = (LANE(sum, 1) + a[1] * p) * LANE(scales, 1);
        const double r = out[t + 2] = (LANE(sum, 2) + a[2] * p + a[1] * q) * LANE(scales, 2);
        out[t + 3] = (LANE(sum, 3) + a[3] * p + a[2] * q + a[1] * r) * LANE(scales, 3);
    }
}
KERNEL(recurrence_kernel, const recurrence_job)

/* A bound on the terms of a b from `count` on. */
static double product_tail(const double *a, int a_length, const double *b, int b_length, int count)
{
    double sum = 0, rest_of_b = 0;
    int i = count - b_length + 1;
    for (; i < 0; i++)
        rest_of_b += fabs(b[count - i]);
    const int end = int_min(a_length, count + 1);
    FOR_UNROLLED (; i < end; i++)
        sum += fabs(a[i]) * (rest_of_b += fabs(b[count - i]));
    for (; i < a_length; i++)
        sum += fabs(a[i]) * rest_of_b;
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
    enum { FIRST_POWER = 4 };
    if (n < 1)
        return INFINITY;
    if (n == 1 || c[0] == 0)
        return c[0] == 0 ? 0 : fabs(c[0] / c[1]);
    double log_unit = 1000, log_constant = rough_log2(c[0]);
    for (int j = 1; j <= n; j++)
        if (c[j] != 0)
            log_unit = lesser(log_unit, (log_constant - rough_log2(c[j])) / j);
    double scaled[HIGHEST_ROOTED + 1], given[(int)HIGHEST_ROOTED + (int)FIRST_POWER + LANES],
        sums[(int)HIGHEST_ROOTED + (int)FIRST_POWER + LANES], log_radius = 20;
    double unit = exp2(log_unit), power = 1 / c[0];
    scaled[0] = sums[0] = 0;
    for (int j = 1; j <= n; j++) {
        power *= unit;
        given[j] = j * (scaled[j] = c[j] == 0 ? 0 : c[j] * power);
    }
    memset(given + n + 1, 0, sizeof(double) * ((int)FIRST_POWER + (int)LANES - 1));
    const recurrence_job newton = {sums, scaled, given, n + 1, 1, n + FIRST_POWER, 0, -1};
    recurrence_kernel(&newton);
    for (int j = FIRST_POWER; j < n + FIRST_POWER; j++)
        log_radius = lesser(log_radius, -rough_log2(sums[j]) / j);
    return exp2(log_unit + log_radius);
}

#endif
