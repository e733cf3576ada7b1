/* exp(growth + 2 pi i turns) in vector form, by Taylor polynomials on a reduced range. A phase is counted
   in turns, so that dropping its whole part is exact. */
#ifndef FSNC_EXPONENTIAL_H
#define FSNC_EXPONENTIAL_H
#include "runtime/arithmetic/lanes.h"

/* The limits of vec_cx_exp and product_in_turns. */
#define MAX_GROWTH 600.0
#define MAX_TURNS 1e15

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

#if HAVE_VECTORS
INLINE vec vec_exp(vec argument)
{
    lane_values x = argument.lane;
    lane_values rounded = x * 1.4426950408889634 + ROUNDER, n = rounded - ROUNDER;
    lane_values r = (x - n * 0.6931471803691238) - n * 1.9082149292705877e-10, r2 = r * r, r4 = r2 * r2;
    lane_values high = (r * (1.0 / 362880) + 1.0 / 40320) + r2 * (r * (1.0 / 39916800) + 1.0 / 3628800) +
                       r4 * (1.0 / 479001600);
    lane_values middle = (r * (1.0 / 120) + 1.0 / 24) + r2 * (r * (1.0 / 5040) + 1.0 / 720) + r4 * high;
    lane_values sum = 1 + (r + r2 * ((r * (1.0 / 6) + 0.5) + r2 * middle));
    return AS_VEC((lane_values)((lane_bits)sum + ((lane_bits)rounded << 52)));
}

INLINE vec_cx vec_rotation(vec angle)
{
    lane_values turns = angle.lane;
    lane_values rounded = turns * 4 + ROUNDER, r = (turns - (rounded - ROUNDER) * 0.25) * TURN;
    lane_values r2 = r * r, r4 = r2 * r2;
    lane_values sine =
        r + r * r2 *
                ((r2 * (1.0 / 120) - 1.0 / 6) +
                 r4 * ((r2 * (1.0 / 362880) - 1.0 / 5040) +
                       r4 * ((r2 * (1.0 / 6227020800) - 1.0 / 39916800) - r4 * (1.0 / 1307674368000))));
    lane_values cosine = 1 + r2 * ((r2 * (1.0 / 24) - 0.5) +
                                   r4 * ((r2 * (1.0 / 40320) - 1.0 / 720) +
                                         r4 * ((r2 * (1.0 / 479001600) - 1.0 / 3628800) +
                                               r4 * (r2 * (1.0 / 20922789888000) - 1.0 / 87178291200))));
    lane_bits quadrant = (lane_bits)rounded;
    lane_bits swap = ((lane_bits)sine ^ (lane_bits)cosine) & -(quadrant & 1);
    return vec_cx_of(AS_VEC((lane_values)((lane_bits)cosine ^ swap ^ ((quadrant + 1) & 2) << 62)),
                     AS_VEC((lane_values)((lane_bits)sine ^ swap ^ (quadrant & 2) << 62)));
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
