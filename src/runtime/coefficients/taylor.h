/* Taylor models (Makino and Berz): a function near a point is a truncated series in
   x = (tau - centre) / half, with bounds on all that the series leaves out for |x| <= 1. A narrow feature or
   a term beyond the last one cannot hide, since it shows in the bound.

   The constant term is always in double-double, as are as many more as `precise` asks for. This file has
   the numbers and the algebraic operations of operations.h. */
#ifndef FSNC_TAYLOR_H
#define FSNC_TAYLOR_H
#include "runtime/arithmetic/double_double.h"
#include "runtime/arithmetic/power_series.h"
#include "runtime/model/instance.h"
#include "runtime/model/operations.h"

/* 2^exponent * (sum of (c[t] + lo[t]) x^t), give or take rounding + truncation |x|^terms */
typedef struct taylor {
    double *c, *lo;
    int length;                                 /* 0 for exactly zero */
    int exponent, is_constant, divides_by_zero; /* by one that is zero everywhere */
    double size;                                /* the sum of |c[t]| */
    double rounding, truncation;
#if WITH_FUNCTIONS
    double radius; /* as in the arithmetic, of this value alone */
    /* How it was made, for background/tape.h: */
    int rule, follows_state;
    value left, right;
    double of_left, of_right;
#endif
} taylor;

enum { BY_SUM, BY_PRODUCT, BY_RECIPROCAL, BY_ROOT, BY_CHAIN, BY_STATE };

struct arithmetic {
    const instance *model;
    const program *source;
    wide centre;
    double half;
    int terms, precise;
    double negligible; /* last terms below this share of the others are dropped */

    double radius; /* the distance from the centre to the nearest singular point, as far as it is known */
    double reach;  /* the series mean nothing farther from it */
    value *results;
    double k; /* see set_wavenumber */

    /* An edge is a point where one piece of a function ends and another begins. The series are those of the
       piece that follows the centre, in the direction of `half`. */
    double edges[2]; /* the nearest, below and above; infinite if there is none within `half` */
#if WITH_FUNCTIONS
    int is_on_edge;      /* one is at the centre, to within rounding */
    double misplacement; /* and lies this far from it */
#endif
#if WITH_CHOICES
    int has_rough_edge; /* one was found from a series, and so only to the rounding of its distance */
#endif
    const struct background_piece *trial; /* while the background is being solved, its state */

    taylor *registers, *next;
#if WITH_ANY_SPEC
    value *values; /* by instruction */
#endif
#if WITH_COUPLING
    cx *sizes; /* scratch for a matrix */
#endif
    int has_run; /* so the constants are in their registers already */
    int reads_k;
};

/* An expansion of so few terms is for the value and the slope at its centre. */
INLINE int is_pointwise(const arithmetic *at) { return at->terms <= 2; }

INLINE int wide_terms(const arithmetic *at, int length) { return int_min(length, int_max(at->precise, 1)); }

INLINE wide wide_term(value a, int t)
{
    wide w = {t < a->length ? a->c[t] : 0, t < a->length ? a->lo[t] : 0};
    return w;
}

INLINE void set_wide_term(taylor *out, int t, wide w)
{
    out->c[t] = w.hi;
    out->lo[t] = w.lo;
}

/* Takes the next register. Returns whether it still has to be computed. */
INLINE int begin(arithmetic *at, taylor **out, int is_constant)
{
    ASSERT(at->next < at->registers + at->source->registers);
    *out = at->next++;
    if (is_constant && at->has_run)
        return 0;
    (*out)->is_constant = is_constant;
    (*out)->length = (*out)->exponent = (*out)->divides_by_zero = 0;
    (*out)->size = (*out)->rounding = (*out)->truncation = 0;
#if WITH_FUNCTIONS
    (*out)->radius = INFINITY;
    (*out)->follows_state = 0;
#endif
    return 1;
}

/* The same for a value that a rule makes of two others, which may be one. */
INLINE int begin_rule(arithmetic *at, taylor **out, int rule, value a, value b)
{
    if (!begin(at, out, a->is_constant && b->is_constant))
        return 0;
    (*out)->divides_by_zero = a->divides_by_zero || b->divides_by_zero;
#if WITH_FUNCTIONS
    (*out)->radius = lesser(a->radius, b->radius);
    (*out)->follows_state = a->follows_state || b->follows_state;
    (*out)->rule = rule;
    (*out)->left = a;
    (*out)->right = b;
    (*out)->of_left = 1;
#endif
    return (void)rule, 1;
}

SHARED void rescale(const arithmetic *at, taylor *out, int shift)
{
    for (int t = 0; t < out->length; t++)
        out->c[t] = times_two_to(out->c[t], -shift);
    for (int t = 0; t < wide_terms(at, out->length); t++)
        out->lo[t] = times_two_to(out->lo[t], -shift);
    out->size = times_two_to(out->size, -shift);
    out->rounding = times_two_to(out->rounding, -shift);
    out->truncation = times_two_to(out->truncation, -shift);
    out->exponent = int_max(-LARGEST_EXPONENT, int_min(out->exponent + shift, LARGEST_EXPONENT));
}

/* Adds the operation's own rounding, for which terms of total size `operands` were summed; drops the
   negligible terms; and keeps the rest in range. */
typedef struct {
    const arithmetic *at;
    taylor *out;
    double operands;
} finishing;

INLINE void finish_kernel_inline(const finishing *job)
{
    const arithmetic *at = job->at;
    taylor *out = job->out;
    const int exact = wide_terms(at, out->length);
    const double operands = job->operands, plain = absolute_sum_in_lanes(out->c + exact, out->length - exact);
    out->size = plain + (exact == 1 ? fabs(out->c[0]) : absolute_sum(out->c, exact));
    if (plain > 0)
        out->rounding += TERM_ROUNDINGS * ROUNDOFF * plain * greater(1, operands / out->size);
    out->rounding += DBL_EPSILON * DBL_EPSILON * out->size;
    double least = at->negligible * (plain > 0 ? plain : out->size);
    const double *const c = out->c;
    double dropped = 0;
    int length = out->length;
    for (; length > 1 && fabs(c[length - 1]) <= least; length--)
        dropped += fabs(c[length - 1]);
    out->rounding += dropped;
    out->length = length;
    if (out->is_constant && out->size == 0)
        out->length = 0;
    double magnitude =
        is_finite(out->truncation) && !is_pointwise(at) ? greater(out->truncation, out->size) : out->size;
    /* A power of two must not underflow where the whole value does not. */
    const int leeway = out->exponent < DBL_MIN_EXP / 2 ? 0 : DBL_MAX_EXP / 4;
    if (abs(binary_exponent(magnitude)) > leeway && magnitude > 0 && is_finite(magnitude))
        rescale(at, out, binary_exponent(magnitude));
}
KERNEL(finish_kernel, const finishing)

static value finish(const arithmetic *at, taylor *out, double operands)
{
    const finishing job = {at, out, operands};
    finish_kernel(&job);
    return out;
}

/* What has no Taylor series here. */
static value undefined(arithmetic *at, taylor *out)
{
    out->length = 1;
    out->c[0] = out->lo[0] = out->size = NAN;
    out->truncation = INFINITY;
    (void)at;
    return out;
}

static value long_number(arithmetic *at, double hi, double lo, int exponent)
{
    taylor *out;
    if (!begin(at, &out, 1))
        return out;
    out->length = 1;
    out->exponent = exponent;
    set_wide_term(out, 0, exact_sum(hi, lo));
    finish(at, out, 0);
    out->rounding = lo == 0 ? 0 : out->rounding;
    return out;
}

static value number(arithmetic *at, double x) { return long_number(at, x, 0, 0); }
static value wavenumber(arithmetic *at)
{
    at->reads_k = 1;
    return number(at, at->k);
}

static value parameter(arithmetic *at, int index) { return number(at, at->model->parameters[index]); }

static value ratio(arithmetic *at, double top, double bottom)
{
    wide x = at->has_run ? wide_of(0) : wide_div(wide_of(top), wide_of(bottom));
    return long_number(at, x.hi, x.lo, 0);
}

static value variable(arithmetic *at)
{
    taylor *out;
    begin(at, &out, 0);
    out->length = int_min(2, at->terms);
    set_wide_term(out, 0, at->centre);
    set_wide_term(out, 1, wide_of(at->half));
    finish(at, out, 0);
    out->rounding = out->length > 1 ? 0 : out->rounding;
    return out;
}

/* of_a a + of_b b, for weights that are powers of two */
static value combine(arithmetic *at, double of_a, value a, double of_b, value b)
{
    taylor *out;
    if (!begin_rule(at, &out, BY_SUM, a, b))
        return out;
#if WITH_FUNCTIONS
    out->of_left = of_a;
    out->of_right = of_b;
#endif
    out->exponent = !a->length ? b->exponent : !b->length ? a->exponent : int_max(a->exponent, b->exponent);
    of_a = times_two_to(a->length ? of_a : 0, a->exponent - out->exponent);
    of_b = times_two_to(b->length ? of_b : 0, b->exponent - out->exponent);
    out->length = int_max(a->length, b->length);
    out->rounding = fabs(of_a) * a->rounding + fabs(of_b) * b->rounding;
    out->truncation = fabs(of_a) * a->truncation + fabs(of_b) * b->truncation;
    int t = 0;
    for (; t < wide_terms(at, out->length); t++)
        set_wide_term(out, t, wide_add(wide_scale(wide_term(a, t), of_a), wide_scale(wide_term(b, t), of_b)));
    double *c = out->c;
    const double *x = a->c, *y = b->c, *longer = a->length > b->length ? x : y,
                 weight = a->length > b->length ? of_a : of_b;
    for (const int both = int_min(a->length, b->length); t < both; t++)
        c[t] = of_a * x[t] + of_b * y[t];
    for (const int length = out->length; t < length; t++)
        c[t] = weight * longer[t];
    return finish(at, out, 0);
}

static value add(arithmetic *at, value a, value b) { return combine(at, 1, a, 1, b); }
static value sub(arithmetic *at, value a, value b) { return combine(at, 1, a, -1, b); }

static value neg(arithmetic *at, value a) { return combine(at, -0.5, a, -0.5, a); }

/* The sum of a[j] b[t - j] from j = first on. */
static wide wide_product_term(value a, value b, int t, int first)
{
    wide sum = wide_of(0);
    for (int j = int_max(first, t - b->length + 1); j <= int_min(t, a->length - 1); j++)
        sum = wide_add(sum, wide_mul(wide_term(a, j), wide_term(b, t - j)));
    return sum;
}

/* The plain terms of a product may cancel, and those made of double-double terms are rounded all the same. */
INLINE double narrowing_error(const arithmetic *at, value a, value b)
{
    const int own = wide_terms(at, a->length), other = wide_terms(at, b->length);
    return at->precise > 1 && at->precise < at->terms
               ? TERM_ROUNDINGS * ROUNDOFF * product_tail(a->c, own, b->c, other, at->precise)
               : 0;
}

static value mul(arithmetic *at, value a, value b)
{
    taylor *out;
    /* Zero times a function is zero, so a parameter can switch off a pole; but 0/0 has no value. */
    if ((a->divides_by_zero || b->divides_by_zero) && !is_finite(a->size + b->size))
        return begin_rule(at, &out, BY_PRODUCT, a, b) ? undefined(at, out) : out;
    if (!begin_rule(at, &out, BY_PRODUCT, a->length && !b->length ? b : a, a->length ? b : a) || !a->length ||
        !b->length)
        return out;
    out->length = int_min(a->length + b->length - 1, at->terms);
    out->exponent = a->exponent + b->exponent;
    if (a->length == 1 || b->length == 1) {
        const double factor = (a->length == 1 ? a : b)->c[0], *from = (a->length == 1 ? b : a)->c;
        for (double *to = out->c, *const end = to + out->length; to < end; to++)
            *to = factor * *from++;
    } else if (out->length > PRODUCT_BLOCK) {
        memset(out->c, 0, sizeof(double) * (out->length + PRODUCT_BLOCK));
        add_product(out->c, a->c, a->length, b->c, b->length, 1, out->length);
    } else {
        for (int t = 1; t < out->length; t++)
            out->c[t] = product_term(a->c, b->c, t, int_max(0, t - b->length + 1), int_min(t, a->length - 1));
    }
    set_wide_term(out, 0, wide_mul(wide_term(a, 0), wide_term(b, 0)));
    for (int t = 1; t < wide_terms(at, out->length); t++)
        set_wide_term(out, t, wide_product_term(a, b, t, 0));
    out->rounding = a->rounding * (b->size + b->rounding) + a->size * b->rounding;
    out->truncation = a->truncation * (b->size + b->truncation) + a->size * b->truncation;
    if (a->length + b->length - 1 > at->terms)
        out->truncation += product_tail(a->c, a->length, b->c, b->length, at->terms);
    out->rounding += narrowing_error(at, a, b);
    return finish(at, out, a->size * b->size);
}

static double distance_to_zero(const arithmetic *at, value a)
{
    return a->length > 1 ? root_distance(a->c, int_min(a->length, ROOT_TERMS) - 1) * fabs(at->half)
                         : INFINITY;
}

static void singular(arithmetic *at, value a) { at->radius = lesser(distance_to_zero(at, a), at->radius); }

/* If the series r leaves the residual 1 - a r, of size rho < 1, then r errs by less than |r| rho / (1 - rho).
 */
static value inv(arithmetic *at, value a)
{
    taylor *out;
    if (!begin_rule(at, &out, BY_RECIPROCAL, a, a))
        return out;
    out->divides_by_zero |= !a->length;
    if (!a->length || a->c[0] == 0)
        return undefined(at, out);
    wide first = wide_div(wide_of(1), wide_term(a, 0));
    int t = 1;
    out->length = a->length > 1 ? at->terms : 1;
    out->exponent = -a->exponent;
    set_wide_term(out, 0, first);
    for (; t < wide_terms(at, out->length); t++)
        set_wide_term(out, t, wide_neg(wide_mul(first, wide_product_term(a, out, t, 1))));
    const recurrence_job rest = {out->c, a->c, NULL, a->length, t, out->length, 0, -first.hi};
    if (t < out->length)
        recurrence_kernel(&rest);
    double size = absolute_sum(out->c, out->length);
    double residual = product_tail(a->c, a->length, out->c, out->length, at->terms) + size * a->truncation;
    out->rounding = size * a->rounding * lesser(size, greater(2 / a->size, size / 4)) +
                    size * narrowing_error(at, a, out);
    out->truncation = residual + size * a->rounding < 1 ? size * residual / (1 - residual) : INFINITY;
    return finish(at, out, size * size * a->size / 4);
}

static void put(arithmetic *at, int index, value result)
{
    at->results[index] = result;
#if WITH_FUNCTIONS
    at->radius = lesser(result->radius, at->radius);
#endif
}

#endif
