/* The hyperbolic and the inverse functions of Taylor models, made of the elementary ones. Those that level
   off use only an exponential that falls, so that they cost nothing far from their step. */
#ifndef FSNC_COMPOSITES_H
#define FSNC_COMPOSITES_H
#include "runtime/coefficients/elementary.h"

INLINE double sign_of(value u) { return wide_term(u, 0).hi < 0 ? -1 : 1; }

/* For a power of two. */
static value scaled(arithmetic *at, double factor, value u)
{
    return combine(at, factor / 2, u, factor / 2, u);
}

static value hyperbolic(arithmetic *at, value u, double sign)
{
    value rising = exp_of(at, u);
    return combine(at, 0.5, rising, sign / 2, exp_of(at, neg(at, u)));
}

static value sinh_of(arithmetic *at, value u) { return hyperbolic(at, u, -1); }
static value cosh_of(arithmetic *at, value u) { return hyperbolic(at, u, 1); }

static value tanh_of(arithmetic *at, value u)
{
    value falling = exp_of(at, scaled(at, -2 * sign_of(u), u)), one = number(at, 1);
    value top = combine(at, sign_of(u), one, -sign_of(u), falling);
    return mul(at, top, reciprocal(at, add(at, one, falling)));
}

static value sech_of(arithmetic *at, value u)
{
    value falling = exp_of(at, scaled(at, -sign_of(u), u)), one = number(at, 1);
    return mul(at, falling, reciprocal(at, combine(at, 0.5, one, 0.5, mul(at, falling, falling))));
}

/* 1 / (1 + exp(-u)) */
static value logistic_of(arithmetic *at, value u)
{
    value falling = exp_of(at, scaled(at, -sign_of(u), u)), one = number(at, 1);
    return mul(at, sign_of(u) > 0 ? one : falling, reciprocal(at, add(at, one, falling)));
}

/* constant + sign u^2 */
static value with_square(arithmetic *at, double constant, double sign, value u)
{
    value square = mul(at, u, u);
    return combine(at, 1, number(at, constant), sign, square);
}

static value inverse_root(arithmetic *at, value u) { return inv(at, sqrt_of(at, u)); }

/* sqrt(constant + sign x^2) */
static wide wide_leg(double constant, double sign, wide x)
{
    return wide_sqrt(wide_addmul(wide_scale(x, sign), x, constant));
}

static wide asin_at_point(value u) { return wide_angle(wide_leg(1, -1, constant_term(u)), constant_term(u)); }
static wide acos_at_point(value u) { return wide_angle(constant_term(u), wide_leg(1, -1, constant_term(u))); }
static wide atan_at_point(value u) { return wide_angle(wide_of(1), constant_term(u)); }
static wide erf_at_point(value u) { return wide_erf(constant_term(u)); }
static wide acosh_at_point(value u)
{
    return wide_log(wide_add(constant_term(u), wide_leg(-1, 1, constant_term(u))));
}

static wide asinh_at_point(value u)
{
    const wide size = wide_scale(constant_term(u), sign_of(u));
    return wide_scale(wide_log(wide_add(size, wide_leg(1, 1, size))), sign_of(u));
}

static wide atanh_at_point(value u)
{
    const wide x = constant_term(u);
    return wide_scale(wide_log(wide_div(wide_add(wide_of(1), x), wide_add(wide_of(1), wide_neg(x)))), 0.5);
}

static value asin_of(arithmetic *at, value u)
{
    return antiderivative(at, u, inverse_root(at, with_square(at, 1, -1, u)), asin_at_point);
}
static value acos_of(arithmetic *at, value u)
{
    return antiderivative(at, u, neg(at, inverse_root(at, with_square(at, 1, -1, u))), acos_at_point);
}
static value atan_of(arithmetic *at, value u)
{
    return antiderivative(at, u, reciprocal(at, with_square(at, 1, 1, u)), atan_at_point);
}
static value asinh_of(arithmetic *at, value u)
{
    return antiderivative(at, u, inverse_root(at, with_square(at, 1, 1, u)), asinh_at_point);
}
static value acosh_of(arithmetic *at, value u)
{
    return antiderivative(at, u, inverse_root(at, with_square(at, -1, 1, u)), acosh_at_point);
}
static value atanh_of(arithmetic *at, value u)
{
    return antiderivative(at, u, reciprocal(at, with_square(at, 1, -1, u)), atanh_at_point);
}

static value erf_of(arithmetic *at, value u)
{
    value bell = exp_of(at, neg(at, mul(at, u, u)));
    return antiderivative(at, u, mul(at, long_number(at, erf_scale.hi, erf_scale.lo, 0), bell), erf_at_point);
}

#endif
