/* What differs between compilers. The runtime is C99 that is also C++11, and it needs IEEE arithmetic as
   written: its exact sums and its reduction of phases do not survive a compiler that reorders them. */
#ifndef FSNC_PORTABILITY_H
#define FSNC_PORTABILITY_H
#include "runtime/arithmetic/switches.h"
#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) ||                                               \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "this file relies on IEEE arithmetic: compile it with -fno-fast-math -fno-unsafe-math-optimizations"
#endif
#if defined(FLT_EVAL_METHOD) && FLT_EVAL_METHOD == 2
#error "this file relies on doubles without excess precision: compile it with -msse2 -mfpmath=sse"
#endif

#if defined(__GNUC__) && !defined(__TINYC__)
#define INLINE static inline __attribute__((always_inline))
#define SHARED static __attribute__((noinline, unused)) /* one copy keeps the file quick to compile */
#define RESTRICT __restrict__
#define RARELY(condition) __builtin_expect(condition, 0)
#else
#define INLINE static inline
#define SHARED static
#define RESTRICT
#define RARELY(condition) (condition)
#endif

/* A short loop whose length is a constant of the model. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define FOR_UNROLLED(...) _Pragma("GCC unroll 4") for (__VA_ARGS__)
#else
#define FOR_UNROLLED(...) for (__VA_ARGS__)
#endif

/* With the hot loops in kernels, these passes gain little and would add half to the time to compile.
   The "expensive" ones must stay: they fuse multiplications. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__OPTIMIZE__) &&                   \
    defined(__x86_64__) && !defined(FSNC_PORTABLE)
#pragma GCC optimize("no-tree-vectorize", "no-inline-functions", "no-inline-functions-called-once")
#pragma GCC optimize("no-partial-inlining", "no-ipa-cp", "no-ipa-vrp", "no-tree-pre", "no-tree-vrp")
#pragma GCC optimize("no-tree-dominator-opts", "no-thread-jumps", "no-gcse", "no-cse-follow-jumps", "no-dse")
#pragma GCC optimize("no-rerun-cse-after-loop", "no-schedule-insns2")
#pragma GCC optimize("no-peephole2", "no-store-merging", "no-tree-loop-distribute-patterns")
#if WITH_SHORT_FILE
#pragma GCC optimize("no-code-hoisting", "no-tree-pta")
#endif
#endif

/* States an invariant. The tests define FSNC_CHECKED, which stops the program if one is broken. */
#ifdef FSNC_CHECKED
#define ASSERT(invariant) ((invariant) ? (void)0 : abort())
#else
#define ASSERT(invariant) ((void)0)
#endif

#endif
