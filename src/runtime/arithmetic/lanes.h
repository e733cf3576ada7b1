/* Vectors of four doubles, and kernels that are compiled twice: for AVX2 with FMA, and for any processor.
   Define FSNC_PORTABLE to leave out the first, and FSNC_NO_VECTORS to use no compiler extension. */
#ifndef FSNC_LANES_H
#define FSNC_LANES_H
#include "runtime/arithmetic/complex_numbers.h"

enum { LANES = 4 };
#define FOR_LANES(i) for (int i = 0; i < LANES; i++) /* NOLINT: i is a name */

#if defined(__GNUC__) && !defined(__TINYC__) && !defined(FSNC_NO_VECTORS)
#define HAVE_VECTORS 1
typedef double lane_values __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint64_t lane_bits __attribute__((vector_size(32), aligned(8)));
#else
#define HAVE_VECTORS 0
typedef double lane_values[LANES];
#endif

/* In a struct, a vector can be an argument on any processor. */
typedef struct {
    lane_values lane;
} vec;
#define LANE(v, i) ((v).lane[i])

#if HAVE_VECTORS
#define AS_VEC(value)                                                                                        \
    (__extension__({                                                                                         \
        vec result = {value};                                                                                \
        result;                                                                                              \
    }))
#define LANEWISE(a, op, b) AS_VEC((a).lane op(b).lane)
#else
#define LANEWISE(a, op, b)                                                                                   \
    vec_of(LANE(a, 0) op LANE(b, 0), LANE(a, 1) op LANE(b, 1), LANE(a, 2) op LANE(b, 2),                     \
           LANE(a, 3) op LANE(b, 3))
#endif

/* Picks lanes of a, numbered from 0, and of b, from 4. */
#if HAVE_VECTORS && (defined(__clang__) || __GNUC__ >= 12)
#define SHUFFLED(a, b, i, j, k, l) AS_VEC(__builtin_shufflevector((a).lane, (b).lane, i, j, k, l))
#else
#define EITHER(a, b, i) ((i) < LANES ? LANE(a, (i) % LANES) : LANE(b, (i) % LANES))
#define SHUFFLED(a, b, i, j, k, l) vec_of(EITHER(a, b, i), EITHER(a, b, j), EITHER(a, b, k), EITHER(a, b, l))
#endif

#if HAVE_VECTORS && defined(__clang__)
#define FUSED_FOR(features) __attribute__((target(features)))
#define FUSED FUSED_FOR("avx2,fma")
#elif HAVE_VECTORS && __GNUC__ >= 8
#define FUSED_FOR(features) /* without traps, what a loop repeats under a condition can leave the loop */    \
    __attribute__((target(features), optimize("fp-contract=fast", "no-trapping-math")))
#define FUSED FUSED_FOR("avx2,fma")
#endif

/* Call a function that is compiled for SHORTCUT_TARGET only if shortcuts_work(). */
#if defined(FUSED) && defined(__x86_64__) && !defined(FSNC_PORTABLE)
INLINE int shortcuts_work(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#define SHORTCUT_TARGET FUSED
/* KERNEL(f, T) turns the inlined f_inline(T *) into a function f(T *) that picks its form at run time.
   A SHORTCUT has a scalar equivalent, which serves the few x86 processors without AVX2: compiling it
   twice would be slow. Call it only if shortcuts_work(). */
#define SHORTCUT(name, job_type)                                                                             \
    FUSED static void name(job_type job[]) { name##_inline(job); }
#define KERNEL(name, job_type)                                                                               \
    FUSED static void name##_avx2(job_type job[]) { name##_inline(job); }                                    \
    __attribute__((cold, noinline)) static void name##_portable(job_type job[]) { name##_inline(job); }      \
    static void name(job_type job[]) { (shortcuts_work() ? name##_avx2 : name##_portable)(job); }
#else
INLINE int shortcuts_work(void) { return 1; }
#define SHORTCUT_TARGET
#define KERNEL(name, job_type)                                                                               \
    static void name(job_type job[]) { name##_inline(job); }
#define SHORTCUT KERNEL
#endif

INLINE vec vec_of(double a, double b, double c, double d)
{
    vec v = {{a, b, c, d}};
    return v;
}

INLINE vec splat(double x)
{
#if HAVE_VECTORS
    uint64_t bits; /* GCC makes one broadcast of four integers, but not of four doubles */
    memcpy(&bits, &x, sizeof bits);
    lane_bits copies = {bits, bits, bits, bits};
    return AS_VEC((lane_values)copies);
#else
    return vec_of(x, x, x, x);
#endif
}
INLINE vec vec_add(vec a, vec b) { return LANEWISE(a, +, b); }
INLINE vec vec_sub(vec a, vec b) { return LANEWISE(a, -, b); }
INLINE vec vec_mul(vec a, vec b) { return LANEWISE(a, *, b); }
INLINE vec vec_div(vec a, vec b) { return LANEWISE(a, /, b); }
INLINE vec vec_scale(vec a, double s) { return vec_mul(a, splat(s)); }
INLINE double vec_total(vec a) { return (LANE(a, 0) + LANE(a, 2)) + (LANE(a, 1) + LANE(a, 3)); }

INLINE vec vec_totals(vec a, vec b, vec c, vec d)
{
    vec ab = vec_add(SHUFFLED(a, b, 0, 4, 2, 6), SHUFFLED(a, b, 1, 5, 3, 7));
    vec cd = vec_add(SHUFFLED(c, d, 0, 4, 2, 6), SHUFFLED(c, d, 1, 5, 3, 7));
    return vec_add(SHUFFLED(ab, cd, 0, 1, 4, 5), SHUFFLED(ab, cd, 2, 3, 6, 7));
}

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
#if HAVE_VECTORS
    return AS_VEC(*(const lane_values *)from);
#else
    return vec_of(from[0], from[1], from[2], from[3]);
#endif
}

INLINE void vec_store(double *to, vec v)
{
#if HAVE_VECTORS
    *(lane_values *)to = v.lane;
#else
    memcpy(to, &v, sizeof v);
#endif
}

/* An assignment would copy it in halves, for which the next load must wait. */
INLINE void vec_set(vec *to, vec v) { vec_store((double *)to, v); }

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

/* To rounding; NaN if either is not finite. */
INLINE vec vec_greater(vec a, vec b)
{
    return vec_scale(vec_add(vec_add(a, b), vec_abs(vec_sub(a, b))), 0.5);
}

INLINE vec vec_root(vec a)
{
    return vec_of(sqrt(LANE(a, 0)), sqrt(LANE(a, 1)), sqrt(LANE(a, 2)), sqrt(LANE(a, 3)));
}

/* A polynomial of 20 coefficients, by Horner's rule in x^4: four chains of multiplications in flight. */
#define FOUR_CHAINS(fma, term, x, x2, x4)                                                                    \
    fma(fma(CHAIN(fma, term, 3, x4), x, CHAIN(fma, term, 2, x4)), x2,                                        \
        fma(CHAIN(fma, term, 1, x4), x, CHAIN(fma, term, 0, x4)))
#define CHAIN(fma, term, j, x4)                                                                              \
    fma(fma(fma(fma(term((j) + 16), x4, term((j) + 12)), x4, term((j) + 8)), x4, term((j) + 4)), x4, term(j))

/* For two complex numbers, each as its real and imaginary part. */
INLINE vec pairs_times_i(vec z) { return vec_mul(SHUFFLED(z, z, 1, 0, 3, 2), vec_of(-1, 1, -1, 1)); }

/* Four complex numbers. */
typedef struct {
    vec re, im;
} vec_cx;

INLINE vec_cx vec_cx_of(vec re, vec im)
{
    vec_cx z = {re, im};
    return z;
}

INLINE vec vec_cx_size(vec_cx z) { return vec_add(vec_abs(z.re), vec_abs(z.im)); }

/* Each number goes to its own place. */
INLINE void store_pairs(double *first, double *second, double *third, double *fourth, vec_cx z)
{
    vec even = SHUFFLED(z.re, z.im, 0, 4, 2, 6), odd = SHUFFLED(z.re, z.im, 1, 5, 3, 7);
    memcpy(first, &even, sizeof(cx));
    memcpy(second, &odd, sizeof(cx));
    memcpy(third, (const char *)&even + sizeof(cx), sizeof(cx));
    memcpy(fourth, (const char *)&odd + sizeof(cx), sizeof(cx));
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
