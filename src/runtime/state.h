/* A state is a vector (re, im, shadow re, shadow im). The shadow receives each step's own error and then
   evolves like the solution, so it shows how much the problem has amplified all errors so far. */
#ifndef FSNC_STATE_H
#define FSNC_STATE_H
#include "runtime/arithmetic/lanes.h"

INLINE vec state_of(cx value, cx shadow) { return vec_of(value.re, value.im, shadow.re, shadow.im); }
INLINE cx state_value(vec s) { return cx_of(LANE(s, 0), LANE(s, 1)); }
INLINE cx state_shadow(vec s) { return cx_of(LANE(s, 2), LANE(s, 3)); }
INLINE double value_size(vec s) { return cx_size(state_value(s)); }
INLINE double shadow_size(vec s) { return cx_size(state_shadow(s)); }
INLINE vec state_conj(vec s) { return vec_mul(s, vec_of(1, -1, 1, -1)); }

/* These two serve any pair of complex numbers. */
INLINE vec state_times_i(vec s) { return vec_mul(SHUFFLED(s, s, 1, 0, 3, 2), vec_of(-1, 1, -1, 1)); }
INLINE vec state_times(vec s, cx z) { return vec_fma(state_times_i(s), splat(z.im), vec_scale(s, z.re)); }

/* An error of this size in an arbitrary direction. */
INLINE vec state_error(double size, uint32_t *seed)
{
    double re = scatter(seed), im = 1 - fabs(re);
    return vec_of(0, 0, size * re, *seed & 0x10000 ? size * im : -size * im);
}

#endif
