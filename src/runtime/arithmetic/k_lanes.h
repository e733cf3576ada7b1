/* Vectors with a lane for each of four wavenumbers, or of eight where the processor has AVX-512. A kernel is
   written once, for a `width` that is a constant in each of its forms; the C compiler drops the half of a
   kvec that the form does not use. Every operation is lane by lane, so a lane's result depends neither on the
   other lanes nor on the width. */
#ifndef FSNC_K_LANES_H
#define FSNC_K_LANES_H
#include "runtime/arithmetic/lanes.h"

enum { MOST_K_LANES = 2 * LANES };

/* The tests define FSNC_EIGHT_LANES to run the wide kernels on any processor with AVX2. */
#if defined(FUSED) && defined(__x86_64__) && !defined(FSNC_PORTABLE) && defined(__OPTIMIZE__)
typedef double eight_values __attribute__((vector_size(64), aligned(8), may_alias));
typedef uint64_t eight_bits __attribute__((vector_size(64), aligned(8)));
#ifdef FSNC_EIGHT_LANES
#define WIDE_TARGET FUSED
INLINE int k_lane_count(void) { return shortcuts_work() ? MOST_K_LANES : (int)LANES; }
#else
#define WIDE_TARGET FUSED_FOR("avx2,fma,avx512f")
INLINE int k_lane_count(void) { return __builtin_cpu_supports("avx512f") ? MOST_K_LANES : (int)LANES; }
#endif
#define WIDE_FORM(name, job_type)                                                                            \
    WIDE_TARGET static void name##_eight(job_type job[]) { name##_inline(job, MOST_K_LANES); }               \
    static void name(job_type job[], int width) { (width == LANES ? name##_four : name##_eight)(job); }
#define IF_WIDE(v, assignment) ((v).width != LANES ? (void)(assignment) : (void)0)
#else
typedef double eight_values[1];
INLINE int k_lane_count(void) { return LANES; }
#define WIDE_FORM(name, job_type)                                                                            \
    static void name(job_type job[], int width) { (void)width, name##_four(job); }
#define IF_WIDE(v, assignment) (void)0
#endif
/* Makes f(T *, width) of the inlined f_inline(T *, width). `MAKER` is KERNEL or SHORTCUT. */
#define K_FORMS(MAKER, name, job_type)                                                                       \
    INLINE void name##_four_inline(job_type job[]) { name##_inline(job, LANES); }                            \
    MAKER(name##_four, job_type)                                                                             \
    WIDE_FORM(name, job_type)
#define K_KERNEL(name, job_type) K_FORMS(KERNEL, name, job_type)
#define K_SHORTCUT(name, job_type) K_FORMS(SHORTCUT, name, job_type)

typedef struct {
    int width;
    vec four;
    eight_values eight;
} kvec;

INLINE kvec k_splat(double x, int width)
{
    static const kvec zero = {0, {{0, 0, 0, 0}}, {0}};
    kvec v = zero;
    v.width = width;
    v.four = splat(x);
    IF_WIDE(v, v.eight = x - v.eight);
    return v;
}

/* Element i of an array of vectors. */
INLINE kvec k_at(const double *array, int i, int width)
{
    kvec v = k_splat(0, width);
    v.four = vec_load(array + i * width);
    IF_WIDE(v, v.eight = *(const eight_values *)(array + i * width));
    return v;
}

INLINE void k_set(double *array, int i, kvec v)
{
    if (v.width == LANES)
        vec_store(array + i * LANES, v.four);
    IF_WIDE(v, *(eight_values *)(array + i * MOST_K_LANES) = v.eight);
}

#define K_RETURN(of_four, sign)                                                                              \
    a.four = of_four(a.four, b.four);                                                                        \
    IF_WIDE(a, a.eight = a.eight sign b.eight);                                                              \
    return a
INLINE kvec k_add(kvec a, kvec b) { K_RETURN(vec_add, +); }
INLINE kvec k_sub(kvec a, kvec b) { K_RETURN(vec_sub, -); }
INLINE kvec k_mul(kvec a, kvec b) { K_RETURN(vec_mul, *); }
INLINE kvec k_div(kvec a, kvec b) { K_RETURN(vec_div, /); }
INLINE kvec k_scale(kvec a, double s) { return k_mul(a, k_splat(s, a.width)); }

INLINE kvec k_fma(kvec a, kvec b, kvec c)
{
    c.four = vec_fma(a.four, b.four, c.four);
    IF_WIDE(c, c.eight = a.eight * b.eight + c.eight);
    return c;
}

INLINE kvec k_abs(kvec a)
{
    a.four = vec_abs(a.four);
    IF_WIDE(a, a.eight = (eight_values)((eight_bits)a.eight & ~(uint64_t)0 >> 1));
    return a;
}

/* To rounding; NaN if either is not finite. */
INLINE kvec k_greater(kvec a, kvec b) { return k_scale(k_add(k_add(a, b), k_abs(k_sub(a, b))), 0.5); }

/* `then` in the lanes where the sign of `test` is negative, and `otherwise` in the rest. */
INLINE kvec k_if_negative(kvec test, kvec then, kvec otherwise)
{
#if HAVE_VECTORS
#define BLEND(bits, type, test, a, b) (type)((bits)(b) ^ (((bits)(a) ^ (bits)(b)) & -((bits)(test) >> 63)))
    then.four.lane = BLEND(lane_bits, lane_values, test.four.lane, then.four.lane, otherwise.four.lane);
    IF_WIDE(then, then.eight = BLEND(eight_bits, eight_values, test.eight, then.eight, otherwise.eight));
#else
    FOR_LANES (i)
        LANE(then.four, i) = LANE(test.four, i) < 0 ? LANE(then.four, i) : LANE(otherwise.four, i);
#endif
    return then;
}

typedef struct {
    kvec re, im;
} kvec_cx;

INLINE kvec_cx k_cx_of(kvec re, kvec im)
{
    kvec_cx z = {re, im};
    return z;
}

INLINE kvec_cx k_cx_splat(cx z, int width) { return k_cx_of(k_splat(z.re, width), k_splat(z.im, width)); }

INLINE kvec_cx k_cx_fma(kvec_cx a, kvec b, kvec_cx c)
{
    return k_cx_of(k_fma(a.re, b, c.re), k_fma(a.im, b, c.im));
}

INLINE kvec_cx k_cx_addmul(kvec_cx sum, kvec_cx a, kvec_cx b)
{
    return k_cx_of(k_sub(k_fma(a.re, b.re, sum.re), k_mul(a.im, b.im)),
                   k_fma(a.im, b.re, k_fma(a.re, b.im, sum.im)));
}

/* The sum over l < n of a[l a_step] b[l b_step], added to `sum`. */
INLINE kvec k_dot(kvec sum, const double *a, int a_step, const double *b, int b_step, int n)
{
    FOR_UNROLLED (int l = 0; l < n; l++)
        sum = k_fma(k_at(a, l * a_step, sum.width), k_at(b, l * b_step, sum.width), sum);
    return sum;
}

/* out = a b, all n x n */
INLINE void k_multiply(double *out, const double *a, const double *b, int n, int width)
{
    for (int i = 0; i < n; i++)
        FOR_UNROLLED (int j = 0; j < n; j++)
            k_set(out, i * n + j, k_dot(k_splat(0, width), a + i * n * width, 1, b + j * width, n, n));
}

/* `a` has n rows of 2 n. Replaces the second half by the inverse of the first, by Gauss and Jordan's method;
   each lane picks its own pivots. */
INLINE void k_invert(double *a, int n, int width)
{
    const kvec one = k_splat(1, width), zero = k_splat(0, width);
    for (int i = 0; i < n; i++) { /* so that pivoting does not depend on the units of the rows */
        kvec size = zero;
        FOR_UNROLLED (int j = 0; j < n; j++)
            size = k_add(size, k_abs(k_at(a, 2 * n * i + j, width)));
        size = k_div(one, size);
        FOR_UNROLLED (int j = 0; j < n; j++) {
            k_set(a, 2 * n * i + j, k_mul(k_at(a, 2 * n * i + j, width), size));
            k_set(a, 2 * n * i + n + j, zero);
        }
        k_set(a, 2 * n * i + n + i, size);
    }
    for (int c = 0; c < n; c++) {
        double *pivot = a + 2 * n * c * width;
        for (double *row = pivot + 2 * n * width; row < a + 2 * n * n * width; row += 2 * n * width) {
            const kvec test = k_sub(k_abs(k_at(pivot, c, width)), k_abs(k_at(row, c, width)));
            for (int j = c; j < 2 * n; j++) {
                const kvec upper = k_at(pivot, j, width), lower = k_at(row, j, width);
                k_set(pivot, j, k_if_negative(test, lower, upper));
                k_set(row, j, k_if_negative(test, upper, lower));
            }
        }
        const kvec inverse = k_div(one, k_at(pivot, c, width));
        FOR_UNROLLED (int j = 0; j < 2 * n; j++)
            k_set(pivot, j, k_mul(k_at(pivot, j, width), inverse));
        for (double *row = a; row < a + 2 * n * n * width; row += 2 * n * width) {
            const kvec multiple = k_sub(zero, k_at(row, c, width));
            if (row != pivot)
                FOR_UNROLLED (int j = 0; j < 2 * n; j++)
                    k_set(row, j, k_fma(multiple, k_at(pivot, j, width), k_at(row, j, width)));
        }
    }
}

#endif
