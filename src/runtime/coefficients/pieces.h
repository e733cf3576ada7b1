/* Functions in pieces. An expansion is that of one piece, and tells where the piece ends, so that no step,
   cell or panel crosses an edge. An edge within rounding of the centre counts as passed. */
#ifndef FSNC_PIECES_H
#define FSNC_PIECES_H
#include "runtime/arithmetic/sign_changes.h"
#include "runtime/coefficients/taylor.h"

INLINE double edge_tolerance(const arithmetic *at)
{
    return is_pointwise(at) ? 0 : EDGE_ROUNDINGS * DBL_EPSILON * fabs(at->centre.hi) + TINY;
}

/* A point of the piece that follows the centre. */
INLINE double just_ahead(const arithmetic *at)
{
    return at->centre.hi + copysign(edge_tolerance(at), at->half);
}

/* Returns whether it counts as passed. */
static int note_edge(arithmetic *at, wide edge)
{
    const double distance = wide_add(edge, wide_neg(at->centre)).hi;
    if (fabs(distance) <= edge_tolerance(at)) {
        at->is_on_edge = 1;
        at->misplacement = greater(fabs(distance), at->misplacement);
    } else if (distance > 0) {
        at->edges[1] = lesser(edge.hi, at->edges[1]);
    } else if (distance < 0) {
        at->edges[0] = greater(edge.hi, at->edges[0]);
    }
    return fabs(distance) <= edge_tolerance(at);
}

/* Whether the interval about the centre holds more than one piece. */
static int has_inner_edge(const arithmetic *at)
{
    const double inside = fabs(at->half) * (1 - 4 * EDGE_ROUNDINGS * DBL_EPSILON) - 4 * edge_tolerance(at);
    return at->is_on_edge || at->edges[1] - at->centre.hi < inside || at->centre.hi - at->edges[0] < inside;
}

/* Whether an interval that ended at the centre has reached an edge, which it may have overshot by its own
   rounding. `way` is its length, with its direction. */
INLINE int follows_edge(const arithmetic *at, double way)
{
    return at->is_on_edge || fabs(at->centre.hi - at->edges[way < 0]) <= EDGE_WINDOW * fabs(way);
}

/* How far from the centre a condition that is lost in its rounding there stays so, at most. */
static double lost_share(value u)
{
    double share = 1;
    for (int t = 1; t < u->length; t++)
        share = lesser(pow(u->rounding / fabs(u->c[t]), 1.0 / t), share);
    return share;
}

/* Notes where a condition changes sign. Returns its sign on the piece that follows the centre, and sets
   `doubt` to the share of the interval on which that may be the wrong piece, unseen from its ends. */
static double follow_condition(arithmetic *at, value u, double *doubt)
{
    *doubt = !is_pointwise(at) && u->size < u->rounding;
    at->misplacement = *doubt > 0 && u->follows_state ? fabs(at->half) : at->misplacement;
    if (is_pointwise(at) || u->length < 2 || u->size < u->rounding)
        return wide_term(u, 0).hi;
    if (u->length == 2 && !u->follows_state) {
        const wide edge =
            wide_add(at->centre, wide_neg(wide_div(wide_term(u, 0), wide_of(u->c[1] / at->half))));
        const int is_passed = note_edge(at, edge);
        *doubt = is_passed ? fabs(u->c[0] / u->c[1]) : 0; /* another edge may be as near, and undo this one */
        return u->c[is_passed];
    }
    /* The errors of a background blur the place of the edge, which must agree with the background's own. */
    const double near = 2 * edge_tolerance(at) / fabs(at->half) + CONDITION_NOISE,
                 slip = EDGE_ROUNDINGS * DBL_EPSILON;
    const double blur =
        near + (u->follows_state ? slip + lesser(4 * u->rounding / fabs(u->c[1]), sqrt(slip)) : 0);
    const series_errors errors = {u->follows_state ? 0 : u->rounding,
                                  is_finite(u->truncation) ? u->truncation : 0};
    for (int side = -1; side <= 1 && fabs(u->c[0]) <= u->size * (0.5 + sqrt(slip)); side += 2) {
        const double x = first_sign_change(u->c, u->length - 1, side * blur, side, errors, 1);
        note_edge(at, wide_add(at->centre, wide_of(x * at->half)));
#if WITH_CHOICES
        at->has_rough_edge |= is_finite(x) && !u->follows_state;
#endif
    }
    const double sign = horner(u->c, u->length - 1, blur);
    if ((sign < 0) != (horner(u->c, u->length - 1, -blur) < 0)) {
        at->is_on_edge = 1;
        at->misplacement = greater(lesser(blur, fabs(u->c[0] / u->c[1])) * fabs(at->half), at->misplacement);
    }
    if (u->follows_state && fabs(u->c[0]) <= 4 * u->rounding) {
        const double share = lost_share(u);
        at->misplacement = greater(share * fabs(at->half), at->misplacement);
        /* Beyond the blur it may hide whole pieces, and a step may take only part of the interval. */
        *doubt = 4 * u->rounding > sqrt(slip) * fabs(u->c[1]) ? lesser(share / LEAST_STEP, 1) : 0;
    }
    return sign;
}

static value if_negative(arithmetic *at, value condition, value then, value otherwise)
{
    double doubt;
    const double sign = follow_condition(at, condition, &doubt);
    value chosen = sign < 0 ? then : otherwise, other = sign < 0 ? otherwise : then;
    taylor *out, moving = *chosen;
    moving.is_constant &= condition->is_constant;
    combine(at, 0.5, &moving, 0.5, &moving);
    out = at->next - 1;
    out->left = out->right = chosen;
    if (!is_finite(sign))
        return undefined(at, out);
    if (!out->length && !out->is_constant)
        set_wide_term(out, out->length++, wide_of(0));
    if (doubt > 0)
        out->rounding += doubt * fabs(wide_term(out, 0).hi -
                                      times_two_to(wide_term(other, 0).hi, other->exponent - out->exponent));
    /* What the condition's series leaves out can move an edge, or hide one. */
    if (!(condition->truncation <= greater(0, 2 * fabs(wide_term(condition, 0).hi) - condition->size) / 2)) {
        const double jump = out->size + times_two_to(other->size, other->exponent - out->exponent);
        out->truncation += (is_finite(jump) ? jump : 1 + out->size) * condition->truncation / condition->size;
    }
    return out;
}

#endif
