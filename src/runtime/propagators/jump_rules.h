/* Where a jump by the series may go, and what each panel adds to its errors. Jumps of one trajectory and of a
   group share these rules. */
#ifndef FSNC_JUMP_RULES_H
#define FSNC_JUMP_RULES_H
#include "runtime/propagators/propagator.h"
#include "runtime/series/regions.h"

/* With less than a radian on a panel, the modes would cancel. */
INLINE int spans_a_radian(const panel *on, double rate) { return 2 * rate * on->half >= 1; }

/* The length to which the error of a phase is in proportion, with so much of the way left. */
INLINE double length_in_play(const panel *on, const piece *p, double left)
{
    return p->is_constant ? lesser(2 * on->half, left) : 2 * on->half;
}

/* Relative to the phase. */
INLINE double phase_error(const piece *p, int is_refined)
{
    return p->splitting + (p->is_constant ? EXACTLY_CONSTANT
                           : is_refined   ? REFINED_PHASE_ERROR
                                          : p->phase_noise);
}

/* The rounding of a prefactor, over its extent on the panel. */
INLINE double extent_rounding(int is_output) { return is_output ? SERIES_ROUNDING : PREFACTOR_ROUNDING; }

/* What a reduced system's steps aim at. */
INLINE double reduced_accuracy(double allowed) { return greater(allowed, ROUNDOFF) / 4; }

/* Between two panels, of which the second may be NULL. The errors are those of the series. */
INLINE int ends_jump(const trajectory *t, const panel *last, const panel *next, double on_entry, double error,
                     double next_error)
{
    /* A feature can mix the modes by as much as its error. Only the end of a jump counts that in. */
    const int is_feature =
        next_error < error / 2 && error > FEATURE_CONTRAST * greater(on_entry, TERM_TOLERANCE);
    return !next || !(next_error <= t->allowed.jump) || is_feature || last->edge_side == t->direction ||
           next->edge_side == -t->direction;
}

/* Once the state and its errors are those at tau. */
static void arrive_by_jump(trajectory *t, double tau)
{
    memset(t->low, 0, sizeof(cx) * spec_of(t->model)->states);
    t->tau = t->calm_since = tau;
    t->patience = first_patience(t);
    t->intervals++;
}

#endif
