/* The elementary functions of Taylor models. All but the root come from the chain rule, f' = g u', term by
   term: g is f itself for the exponential, its partner for the sine, and an algebraic function of u for the
   inverses. What the series leaves over in that equation bounds its error. */
#ifndef FSNC_ELEMENTARY_H
#define FSNC_ELEMENTARY_H
#include "runtime/arithmetic/sign_changes.h"
#include "runtime/arithmetic/wide_functions.h"
#include "runtime/coefficients/taylor.h"

INLINE wide constant_term(value u) { return wide_shift(wide_term(u, 0), u->exponent); }

/* The sum of the terms after the first, without their signs. */
INLINE double spread_of(value u) { return times_two_to(absolute_sum(u->c + 1, u->length - 1), u->exponent); }

static value pi(arithmetic *at) { return long_number(at, wide_pi.hi, wide_pi.lo, 0); }

/* The last register, whose singular points include the zeros of a. */
static value singular_with(arithmetic *at, value a)
{
    at->next[-1].radius = lesser(distance_to_zero(at, a), at->next[-1].radius);
    return at->next - 1;
}

static value reciprocal(arithmetic *at, value a)
{
    inv(at, a);
    return singular_with(at, a);
}

/* If the series r leaves the residual u - r^2, it errs by that over r + sqrt(u), and 1/r = r/u bounds this.
 */
static value sqrt_of(arithmetic *at, value u)
{
    taylor *out;
    if (!begin_rule(at, &out, BY_ROOT, u, u) || !u->length)
        return out;
    if (!(u->c[0] > 0 || (u->size == 0 && u->truncation == 0)))
        return undefined(at, out);
    const double scale = u->exponent % 2 ? 2 : 1;
    const wide root = wide_sqrt(wide_scale(wide_term(u, 0), scale));
    out->exponent = (u->exponent - (scale > 1)) / 2;
    out->length = u->length > 1 && root.hi > 0 ? at->terms : 1;
    set_wide_term(out, 0, root);
    int t = 1;
    for (; t < wide_terms(at, out->length); t++) {
        set_wide_term(out, t, wide_of(0));
        wide left = wide_add(wide_scale(wide_term(u, t), scale), wide_neg(wide_product_term(out, out, t, 1)));
        set_wide_term(out, t, wide_div(left, wide_scale(root, 2)));
    }
    for (const double inverse = 0.5 / root.hi; t < out->length; t++)
        out->c[t] =
            ((t < u->length ? scale * u->c[t] : 0) - product_term(out->c, out->c, t, 1, t - 1)) * inverse;
    const double size = absolute_sum(out->c, out->length), gain = size / (root.hi * root.hi + DBL_MIN);
    const double residual =
        product_tail(out->c, out->length, out->c, out->length, at->terms) + scale * u->truncation;
    out->rounding = lesser(gain * scale * u->rounding / 2, sqrt(scale * u->rounding));
    out->truncation = gain * gain * residual < 0.25 ? gain * residual : INFINITY;
    finish(at, out, size * size * gain / 4);
    singular_with(at, u);
    const series_errors none = {0, 0};
    /* The root of a square has a series that passes through zero, where the root itself has a kink. */
    if (!is_pointwise(at) && absolute_sum(out->c + 1, out->length - 1) >= out->c[0] && out->size > 0 &&
        (out->radius < fabs(at->half) ||
         is_finite(first_sign_change(out->c, out->length - 1, -1, 1, none, 1))))
        out->truncation = INFINITY;
    return out;
}

/* The terms of x u', in units of 1. */
typedef struct {
    double c[LONGEST_SERIES];
    int length;
} chain_factor;

static void chain_factor_set(chain_factor *f, value u)
{
    const double unit = times_two_to(1, u->exponent);
    f->length = u->length;
    for (int t = 0; t < u->length; t++)
        f->c[t] = t * u->c[t] * unit;
}

/* Term t of the integral of weight g u'. */
INLINE void chain_term(const arithmetic *at, taylor *out, int t, double weight, value g, value u,
                       const chain_factor *slope)
{
    const int first = int_max(1, t - g->length + 1), last = int_min(t, u->length - 1);
    wide sum = wide_of(0);
    out->c[t] = weight / t * product_term(slope->c, g->c, t, first, last);
    if (t >= at->precise)
        return;
    for (int j = first; j <= last; j++)
        sum = wide_add(sum, wide_mul(wide_mul(wide_term(u, j), wide_of(j)), wide_term(g, t - j)));
    set_wide_term(out, t, wide_div(wide_scale(wide_shift(sum, u->exponent), weight), wide_of(t)));
}

INLINE double chain_tail(const arithmetic *at, value g, const chain_factor *slope)
{
    return product_tail(slope->c, slope->length, g->c, g->length, at->terms) / at->terms;
}

/* The error that u brings, and that of reducing it to a small argument. */
INLINE double argument_rounding(value u)
{
    return times_two_to(u->rounding + WIDE_FUNCTION_ERROR * u->size, u->exponent);
}

/* However poor the series, the error is under exp(u0 + spread). So the far tail of a pulse needs no
   resolving, and the pulse itself cannot be missed. */
static value exp_of(arithmetic *at, value u)
{
    taylor *out;
    chain_factor slope;
    if (!begin_rule(at, &out, BY_CHAIN, u, u))
        return out;
    out->right = out;
    const double missing = times_two_to(u->truncation, u->exponent), spread = spread_of(u);
    const double highest = constant_term(u).hi + spread + missing, limit = LARGEST_EXPONENT / 2.0;
    if (!(constant_term(u).hi < limit))
        return undefined(at, out);
    out->length = 1;
    set_wide_term(out, 0,
                  constant_term(u).hi > -limit ? wide_exp(constant_term(u), &out->exponent) : wide_of(0));
    if ((spread + missing > WIDEST_EXPONENTIAL && !is_pointwise(at)) || out->c[0] == 0) {
        set_wide_term(out, 0, wide_of(0));
        out->exponent = (int)ceil(greater(-limit, lesser(highest, limit)) / wide_log_two.hi);
        out->exponent = is_pointwise(at) ? 0 : out->exponent;
        out->truncation = is_pointwise(at) ? 0 : highest < limit ? 1 : INFINITY;
        return out;
    }
    chain_factor_set(&slope, u);
    out->length = u->length > 1 ? at->terms : 1;
    const recurrence_job rest = {out->c,      slope.c, NULL, slope.length, wide_terms(at, out->length),
                                 out->length, 1,       1};
    for (int t = 1; t < rest.first; t++)
        chain_term(at, out, t, 1, out, u, &slope);
    if (rest.first < rest.count)
        recurrence_kernel(&rest);
    const double size = absolute_sum(out->c, out->length), growth = spread > 0 ? exp(spread) : 1;
    out->rounding = size * (argument_rounding(u) + (u->length > 0) * WIDE_FUNCTION_ERROR);
    out->truncation = growth * (lesser(chain_tail(at, out, &slope), out->c[0]) +
                                (missing > 0 ? out->c[0] * expm1(missing) : 0));
    return finish(at, out, size);
}

/* The sine is the result, and the cosine is in the register after it. */
static value sin_of(arithmetic *at, value u)
{
    taylor *sine, *cosine;
    chain_factor slope;
    begin_rule(at, &sine, BY_CHAIN, u, u);
    if (!begin_rule(at, &cosine, BY_CHAIN, u, u))
        return sine;
    const wide_cx first = wide_rotation(constant_term(u));
    sine->right = cosine;
    cosine->right = sine;
    cosine->of_left = -1;
    set_wide_term(cosine, 0, first.re);
    set_wide_term(sine, 0, first.im);
    chain_factor_set(&slope, u);
    sine->length = cosine->length = u->length > 1 ? at->terms : 1;
    for (int t = 1; t < sine->length; t++) {
        chain_term(at, sine, t, 1, cosine, u, &slope);
        chain_term(at, cosine, t, -1, sine, u, &slope);
    }
    sine->rounding = cosine->rounding = argument_rounding(u);
    sine->truncation = cosine->truncation = chain_tail(at, sine, &slope) + chain_tail(at, cosine, &slope) +
                                            times_two_to(u->truncation, u->exponent);
    finish(at, cosine, 0);
    return finish(at, sine, 0);
}

static value cos_of(arithmetic *at, value u) { return sin_of(at, u) + 1; }

static value tan_of(arithmetic *at, value u)
{
    value sine = sin_of(at, u);
    return mul(at, sine, reciprocal(at, sine + 1));
}

/* The function of u whose derivative is g, and whose value at a point `at_point` gives. */
static value antiderivative(arithmetic *at, value u, value g, wide (*at_point)(value))
{
    taylor *out;
    chain_factor slope;
    if (!begin_rule(at, &out, BY_CHAIN, u, g))
        return out;
    const double weight = times_two_to(1, g->exponent + u->exponent),
                 steepest = weight * (g->size + g->truncation);
    taylor plain = *u;
    plain.exponent = 0;
    set_wide_term(out, 0, at_point(u));
    if (!is_finite(out->c[0]))
        return undefined(at, out);
    out->length = u->length > 1 ? at->terms : 1;
    chain_factor_set(&slope, &plain);
    for (int t = 1; t < out->length; t++)
        chain_term(at, out, t, weight, g, &plain, &slope);
    /* At the end of its domain, as in asin(1), it has a value but no slope. */
    out->rounding = out->c[0] == 0 && u->rounding == 0 ? 0 : WIDE_FUNCTION_ERROR;
    out->rounding += is_finite(g->size) ? weight * (g->size * u->rounding + g->rounding * spread_of(&plain))
                                        : sqrt(u->rounding);
    if (u->length > 1 || u->truncation > 0)
        out->truncation = weight * (chain_tail(at, g, &slope) + g->truncation * spread_of(&plain)) +
                          2 * steepest * u->truncation;
    return finish(at, out, 0);
}

static wide log_at_point(value u)
{
    return wide_add(wide_log(wide_term(u, 0)), wide_mul(wide_log_two, wide_of(u->exponent)));
}

static value log_of(arithmetic *at, value u)
{
    return antiderivative(at, u, reciprocal(at, u), log_at_point);
}

/* An integer exponent lets the base be negative, or pass through zero. */
static value power_of(arithmetic *at, value a, value exponent)
{
    const wide p = constant_term(exponent);
    if (!a->length && p.hi > 0)
        return mul(at, a, exponent);
    if (p.lo != 0 || p.hi != rint(p.hi) || fabs(p.hi) > LARGEST_PLAIN_POWER)
        return exp_of(at, mul(at, exponent, log_of(at, a)));
    value square = p.hi < 0 ? reciprocal(at, a) : a, product = number(at, 1);
    for (int left = abs((int)p.hi); left; left >>= 1) {
        product = left & 1 ? mul(at, product, square) : product;
        square = left > 1 ? mul(at, square, square) : square;
    }
    return product;
}

#endif
