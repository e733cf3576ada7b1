/* exp(growth + 2 pi i turns) in vector form, by Taylor polynomials on a reduced range. A phase is counted
   in turns, so that dropping its whole part is exact. */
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

/* For |r| <= pi/4, with its square and fourth power. */
#define SMALL_SINE(r, r2, r4)                                                                                \
    ((r) +                                                                                                   \
     (r) * (r2) *                                                                                            \
         (((r2) * (1.0 / 120) - 1.0 / 6) +                                                                   \
          (r4) * (((r2) * (1.0 / 362880) - 1.0 / 5040) +                                                     \
                  (r4) * (((r2) * (1.0 / 6227020800) - 1.0 / 39916800) - (r4) * (1.0 / 1307674368000)))))
#define SMALL_COSINE(r2, r4)                                                                                 \
    (1 + (r2) * (((r2) * (1.0 / 24) - 0.5) +                                                                 \
                 (r4) * (((r2) * (1.0 / 40320) - 1.0 / 720) +                                                \
                         (r4) * (((r2) * (1.0 / 479001600) - 1.0 / 3628800) +                                \
                                 (r4) * ((r2) * (1.0 / 20922789888000) - 1.0 / 87178291200)))))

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

INLINE void rotate_lanes(const lane_values *turns, lane_values *re, lane_values *im)
{
    lane_values rounded = *turns * 4 + ROUNDER, r = (*turns - (rounded - ROUNDER) * 0.25) * TURN;
    lane_values r2 = r * r, r4 = r2 * r2, sine = SMALL_SINE(r, r2, r4), cosine = SMALL_COSINE(r2, r4);
    lane_bits quadrant = (lane_bits)rounded;
    lane_bits swap = ((lane_bits)sine ^ (lane_bits)cosine) & -(quadrant & 1);
    *re = (lane_values)((lane_bits)cosine ^ swap ^ ((quadrant + 1) & 2) << 62);
    *im = (lane_values)((lane_bits)sine ^ swap ^ (quadrant & 2) << 62);
}

INLINE vec vec_exp(vec x)
{
    exponentiate_lanes(&x.lane);
    return x;
}

INLINE vec_cx vec_rotation(vec turns)
{
    vec_cx z;
    rotate_lanes(&turns.lane, &z.re.lane, &z.im.lane);
    return z;
}
#else
INLINE vec vec_exp(vec x)
{
    FOR_LANES (i)
        LANE(x, i) = exp(LANE(x, i));
    return x;
}

INLINE vec_cx vec_rotation(vec turns)
{
    vec_cx z = vec_cx_of(vec_fraction(turns), turns);
    FOR_LANES (i) {
        LANE(z.im, i) = sin(TURN * LANE(z.re, i));
        LANE(z.re, i) = cos(TURN * LANE(z.re, i));
    }
    return z;
}
#endif

#define SMALL_GROWTH 0.002
#define SMALL_EXP(x) (1 + (x) * (1 + (x) * (0.5 + (x) * (1.0 / 6 + (x) * (1.0 / 24)))))

/* For |x| <= SMALL_GROWTH. */
INLINE vec vec_small_exp(vec x)
{
    vec sum = vec_fma(vec_fma(x, splat(1.0 / 24), splat(1.0 / 6)), x, splat(0.5));
    return vec_fma(vec_fma(sum, x, splat(1)), x, splat(1));
}

/* exp(growth + 2 pi i turns) */
INLINE vec_cx vec_cx_exp(vec growth, vec turns)
{
    vec_cx z = vec_rotation(turns);
    vec size = vec_exp(growth);
    return vec_cx_of(vec_mul(z.re, size), vec_mul(z.im, size));
}

#endif
