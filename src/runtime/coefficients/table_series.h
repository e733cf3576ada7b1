/* The Taylor model of a fitted table, or of one of its derivatives. Each end of a segment is an edge. */
#ifndef FSNC_TABLE_SERIES_H
#define FSNC_TABLE_SERIES_H
#include "runtime/coefficients/elementary.h"
#include "runtime/coefficients/pieces.h"

/* A number that differs from one expansion to the next. */
static value literal(arithmetic *at, wide x)
{
    taylor *out;
    begin(at, &out, 0);
    set_wide_term(out, out->length++, x);
    return finish(at, out, 0);
}

static value segment_series(arithmetic *at, const table_fit *fit, const fit_segment *s)
{
    value u = variable(at);
    if (fit->variable_sign)
        u = log_of(at,
                   combine(at, fit->variable_sign, u, -fit->variable_sign, literal(at, wide_of(fit->shift))));
    u = sub(at, u, literal(at, wide_of(s->centre)));
    u = mul(at, u, literal(at, wide_div(wide_of(1), wide_of(s->half))));
    taylor *const scratch = at->next + 1;
    int degree = FIT_TERMS - 1;
    while (degree > 0 && s->c[degree] == 0)
        degree--;
    value sum = literal(at, wide_of(s->c[degree]));
    while (degree-- > 0) { /* in the same registers each time */
        at->next = scratch;
        value product = mul(at, sum, u), coefficient = literal(at, wide_of(s->c[degree]));
        at->next = scratch - 1;
        sum = add(at, product, coefficient);
    }
    at->next = scratch;
    return fit->value_sign ? exp_of(at, sum) : sum;
}

static value table(arithmetic *at, int index, int derivative)
{
    enum { SCRATCH_REGISTERS = 13 };
    const table_fit *fit = &at->model->fits[index];
    const fit_segment *s = fit->segments;
    for (int left = fit->count; left > 1; left -= left / 2)
        s += just_ahead(at) >= s[left / 2].lo ? left / 2 : 0;
    if (s > fit->segments)
        note_edge(at, wide_of(s->lo));
    if (s + 1 < fit->segments + fit->count)
        note_edge(at, wide_of(s->hi));

    const double length =
        lesser(s->hi - s->lo, fit->variable_sign ? fabs(at->centre.hi - fit->shift) : INFINITY);
    arithmetic longer = *at;
    longer.terms += derivative;
    longer.precise = 0;
    longer.half = is_pointwise(at) && derivative ? length / 16 : at->half;
    longer.negligible = derivative ? 0 : at->negligible;
    value f = segment_series(&longer, fit, s);
    taylor *out;
    at->next += SCRATCH_REGISTERS;
    begin(at, &out, 0);
    const int shift = derivative ? binary_exponent(longer.half) : 0;
    const double unit =
        (fit->value_sign < 0 ? -1 : 1) * integer_power(times_two_to(longer.half, -shift), -derivative);
    out->exponent = f->exponent - shift * derivative;
    out->radius = f->radius;
    out->length = int_max(1, f->length - derivative);
    for (int t = 0; t < out->length; t++) {
        double weight = t && is_pointwise(at) ? unit * at->half / longer.half : unit;
        for (int j = 1; j <= derivative; j++)
            weight *= t + j;
        set_wide_term(out, t, wide_of(t + derivative < f->length ? weight * f->c[t + derivative] : 0));
    }
    out->lo[0] = derivative ? 0 : unit * f->lo[0];
    out->truncation =
        is_pointwise(at) ? 0 : f->truncation * fabs(unit) * integer_power(2 * longer.terms, derivative);
    /* The rounding of the low terms does not reach a derivative. */
    out->rounding = !derivative
                        ? f->rounding
                        : 4 * DBL_EPSILON *
                              (absolute_sum(out->c, out->length) +
                               fabs(f->c[0] * unit) * integer_power(fabs(longer.half) / length, derivative));
    return finish(at, out, 0);
}

#endif
