/* exp(growth + 2 pi i turns) in vector form, by polynomials on a reduced range. A phase is counted in turns,
   so that dropping its whole part is exact. */
#ifndef FSNC_EXPONENTIAL_H
#define FSNC_EXPONENTIAL_H
#include "runtime/arithmetic/lanes.h"

#define MAX_GROWTH 600.0 /* the limit of the vector exponential */
#define MAX_TURNS 1e15   /* and that of a rotation */

INLINE vec vec_fraction(vec x) { return vec_sub(x, vec_sub(vec_add(x, splat(ROUNDER)), splat(ROUNDER))); }

/* a b modulo 1, to 2^-78 of the product: the 26 leading bits of each factor multiply exactly. */
INLINE vec product_in_turns(vec a, vec b_hi, vec b_lo)
{
    const uint64_t leading_bits = ~(uint64_t)0 << 27;
    vec a_head = vec_keep_bits(a, leading_bits), b_head = vec_keep_bits(b_hi, leading_bits);
    vec b_tail = vec_add(vec_sub(b_hi, b_head), b_lo);
    return vec_add(vec_fraction(vec_mul(a_head, b_head)),
                   vec_fma(a, b_tail, vec_mul(vec_sub(a, a_head), b_head)));
}

/* re + i im = size exp(2 pi i turns), for doubles or vectors, as size (c + i s)^2 / (c^2 + s^2). Here s / c
   meets tan(pi r) at 19 Chebyshev nodes in |r| <= 1/2, which is good to rounding and needs no quadrants. */
#define ROTATE(type, turns, size, re, im)                                                                    \
    do {                                                                                                     \
        const type r = (turns) - (((turns) + ROUNDER) - ROUNDER), r2 = r * r, r4 = r2 * r2;                  \
        const type s =                                                                                       \
            r * ((3.141592653589793 - r2 * 4.2599200931198915) +                                             \
                 r4 * ((1.2053434463352541 - r2 * 0.08791130900991703) + r4 * 0.0008953320332417126));       \
        const type c = (1 - r2 * 4.645842813689487) +                                                        \
                       r4 * ((2.680004157601326 - r2 * 0.3896960671229376) + r4 * 0.01265782299774595);      \
        const type unit = (size) / (c * c + s * s);                                                          \
        (re) = (c * c - s * s) * unit, (im) = (s + s) * c * unit;                                            \
    } while (0)

#if HAVE_VECTORS
INLINE void exponentiate_lanes(lane_values *values)
{
    lane_values x = *values, rounded = x * 1.4426950408889634 + ROUNDER, n = rounded - ROUNDER;
    lane_values r = (x - n * 0.6931471803691238) - n * 1.9082149292705877e-10, r2 = r * r, r4 = r2 * r2;
    lane_values high = (r * (1.0 / 362880) + 1.0 / 40320) + r2 * (r * (1.0 / 39916800) + 1.0 / 3628800) +
                       r4 * (1.0 / 479001600);
    lane_values middle = (r * (1.0 / 120) + 1.0 / 24) + r2 * (r * (1.0 / 5040) + 1.0 / 720) + r4 * high;
    lane_values sum = 1 + (r + r2 * ((r * (1.0 / 6) + 0.5) + r2 * middle));
    *values = (lane_values)((lane_bits)sum + ((lane_bits)rounded << 52));
}
#endif

INLINE vec vec_exp(vec x)
{
#if HAVE_VECTORS
    exponentiate_lanes(&x.lane);
#else
    FOR_LANES (i)
        LANE(x, i) = exp(LANE(x, i));
#endif
    return x;
}

INLINE vec_cx vec_polar(vec size, vec turns)
{
    vec_cx z;
#if HAVE_VECTORS
    ROTATE(lane_values, turns.lane, size.lane, z.re.lane, z.im.lane);
#else
    FOR_LANES (i)
        ROTATE(double, LANE(turns, i), LANE(size, i), LANE(z.re, i), LANE(z.im, i));
#endif
    return z;
}

#define SMALL_GROWTH 0.002
#define SMALL_EXP(x) (1 + (x) * (1 + (x) * (0.5 + (x) * (1.0 / 6 + (x) * (1.0 / 24)))))

/* For |x| <= SMALL_GROWTH. */
INLINE vec vec_small_exp(vec x)
{
    vec sum = vec_fma(vec_fma(x, splat(1.0 / 24), splat(1.0 / 6)), x, splat(0.5));
    return vec_fma(vec_fma(sum, x, splat(1)), x, splat(1));
}

/* exp(growth + 2 pi i turns) */
INLINE vec_cx vec_cx_exp(vec growth, vec turns) { return vec_polar(vec_exp(growth), turns); }

#endif
