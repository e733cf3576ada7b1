/* Vectors of four doubles, and kernels that are compiled twice: for AVX2 with FMA, and for any processor.
   Define FSNC_PORTABLE to leave out the first, and FSNC_NO_VECTORS to use no compiler extension. */
#ifndef FSNC_LANES_H
#define FSNC_LANES_H
#include "numbers.h"

enum { LANES = 4 };
#define FOR_LANES(i) for (int i = 0; i < LANES; i++)

#if defined(__GNUC__) && !defined(__TINYC__) && !defined(FSNC_NO_VECTORS)
#define HAVE_VECTORS 1
typedef double lane_values __attribute__((vector_size(32), aligned(8)));
typedef uint64_t lane_bits __attribute__((vector_size(32), aligned(8)));
#define LANEWISE(a, op, b) AS_VEC((a).lane op(b).lane)
#else
#define HAVE_VECTORS 0
typedef double lane_values[LANES];
#define LANEWISE(a, op, b)                                                                                   \
    vec_of(LANE(a, 0) op LANE(b, 0), LANE(a, 1) op LANE(b, 1), LANE(a, 2) op LANE(b, 2),                     \
           LANE(a, 3) op LANE(b, 3))
#endif

/* In a struct, a vector can be an argument on any processor. */
typedef struct {
    lane_values lane;
} vec;
#define LANE(v, i) ((v).lane[i])

#if HAVE_VECTORS
#define AS_VEC(value) (__extension__({ vec result = {value}; result; }))
#endif

#if HAVE_VECTORS && defined(__clang__)
#define UNROLL _Pragma("clang loop unroll(full)")
#define FUSED __attribute__((target("avx2,fma")))
#elif HAVE_VECTORS && __GNUC__ >= 8
#define UNROLL _Pragma("GCC unroll 20")
#define FUSED __attribute__((target("avx2,fma"), optimize("fp-contract=fast")))
#else
#define UNROLL
#endif

/* KERNEL(f, T) turns the inlined f_inline(T *) into a function f(T *) that picks its form at run time. */
#if defined(FUSED) && defined(__x86_64__) && !defined(FSNC_PORTABLE)
#define KERNEL(name, job_type)                                                                               \
    FUSED static void name##_avx2(job_type job[]) { name##_inline(job); }                                    \
    __attribute__((noinline)) static void name##_portable(job_type job[]) { name##_inline(job); }            \
    static void name(job_type job[])                                                                         \
    {                                                                                                        \
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))                                 \
            name##_avx2(job);                                                                                \
        else                                                                                                 \
            name##_portable(job);                                                                            \
    }
#else
#define KERNEL(name, job_type)                                                                               \
    static void name(job_type job[]) { name##_inline(job); }
#endif

INLINE vec vec_of(double a, double b, double c, double d)
{
    vec v = {{a, b, c, d}};
    return v;
}

INLINE vec splat(double x) { return vec_of(x, x, x, x); }
INLINE vec vec_add(vec a, vec b) { return LANEWISE(a, +, b); }
INLINE vec vec_sub(vec a, vec b) { return LANEWISE(a, -, b); }
INLINE vec vec_mul(vec a, vec b) { return LANEWISE(a, *, b); }
INLINE vec vec_div(vec a, vec b) { return LANEWISE(a, /, b); }
INLINE vec vec_scale(vec a, double s) { return vec_mul(a, splat(s)); }
INLINE double vec_total(vec a) { return (LANE(a, 0) + LANE(a, 2)) + (LANE(a, 1) + LANE(a, 3)); }

/* a b + c */
INLINE vec vec_fma(vec a, vec b, vec c)
{
#if HAVE_VECTORS
    return AS_VEC(a.lane * b.lane + c.lane);
#else
    return vec_add(vec_mul(a, b), c);
#endif
}

INLINE vec vec_load(const double *from)
{
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void vec_store(double *to, vec v) { memcpy(to, &v, sizeof v); }

INLINE void store_half(double *to, vec v, const int first)
{
#if HAVE_VECTORS
    double __attribute__((vector_size(16))) half = {LANE(v, first), LANE(v, first + 1)};
#else
    double half[2] = {LANE(v, first), LANE(v, first + 1)};
#endif
    memcpy(to, &half, sizeof half);
}

INLINE vec vec_keep_bits(vec a, uint64_t mask)
{
#if HAVE_VECTORS
    return AS_VEC((lane_values)((lane_bits)a.lane & mask));
#else
    uint64_t bits[LANES];
    memcpy(bits, &a, sizeof bits);
    FOR_LANES (i)
        bits[i] &= mask;
    memcpy(&a, bits, sizeof bits);
    return a;
#endif
}

INLINE vec vec_abs(vec a) { return vec_keep_bits(a, ~(uint64_t)0 >> 1); }

/* Four complex numbers. */
typedef struct {
    vec re, im;
} vec_cx;

INLINE vec_cx vec_cx_of(vec re, vec im)
{
    vec_cx z = {re, im};
    return z;
}

/* Each number goes to its own place. */
INLINE void store_pairs(double *first, double *second, double *third, double *fourth, vec_cx z)
{
    vec even = vec_of(LANE(z.re, 0), LANE(z.im, 0), LANE(z.re, 2), LANE(z.im, 2));
    vec odd = vec_of(LANE(z.re, 1), LANE(z.im, 1), LANE(z.re, 3), LANE(z.im, 3));
    store_half(first, even, 0);
    store_half(second, odd, 0);
    store_half(third, even, 2);
    store_half(fourth, odd, 2);
}

INLINE vec_cx vec_cx_mul(vec_cx a, vec_cx b)
{
    return vec_cx_of(vec_sub(vec_mul(a.re, b.re), vec_mul(a.im, b.im)),
                     vec_fma(a.re, b.im, vec_mul(a.im, b.re)));
}

INLINE vec_cx vec_cx_addmul(vec_cx sum, vec_cx a, vec_cx b)
{
    return vec_cx_of(vec_sub(vec_fma(a.re, b.re, sum.re), vec_mul(a.im, b.im)),
                     vec_fma(a.im, b.re, vec_fma(a.re, b.im, sum.im)));
}

#endif
