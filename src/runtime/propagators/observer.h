/* From a state to what the caller sees: the unknowns, the outputs, and the slopes of both. Each is a linear
   combination of the state, so its error follows from the covariance. */
#ifndef FSNC_OBSERVER_H
#define FSNC_OBSERVER_H
#include "runtime/propagators/output_coefficients.h"

typedef struct {
    arithmetic outputs;
    cx *rows, *carried; /* those combinations; the same times the transfer matrix */
    cx *changes;        /* see first_order_slopes */
#if WITH_OUTPUTS
    output_errors lost;
    output_span span;
#endif
} observer;

static void observer_init(observer *o, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    arithmetic_init(&o->outputs, model, &spec->outputs, 2, memory);
    o->rows = TAKE_RAW(memory, cx, (size_t)2 * spec->size * spec->states);
    o->changes = TAKE_RAW(memory, cx, spec->states < 2 * spec->dim ? (size_t)spec->dim * spec->states : 0);
    o->carried = TAKE_RAW(memory, cx, (size_t)2 * spec->size * spec->states);
#if WITH_OUTPUTS
    o->lost.roundings = TAKE_RAW(memory, double, spec->outputs.results);
    o->lost.unit = o->span.rounding = 0;
    o->span.series = NULL;
    o->span.memory = memory;
#endif
}

/* Adds weight times a derivative of an unknown to a row. Beyond the state they come from y' = M y, and from
   y'' = (M' + M M) y. */
static void add_derivative(const observer *o, const output_queue *q, cx *row, cx weight, int unknown,
                           int derivative)
{
    const description *spec = spec_of(q->of->model);
    const int n = spec->states, order = order_of(spec, unknown);
    const cx *matrix = q->system.matrix, *highest = matrix + spec->top_state[unknown] * n,
             minus = cx_scale(weight, -1);
    if (derivative < order) {
        cx *to = &row[derivative ? spec->top_state[unknown] : unknown];
        *to = cx_add(*to, weight);
    } else if (derivative == order) {
        subtract_row(row, highest, minus, n);
    } else {
        subtract_row(row, o->changes + unknown * n, cx_scale(minus, 1 / q->equations.half), n);
        for (int j = 0; j < n; j++)
            subtract_row(row, matrix + j * n, cx_mul(minus, highest[j]), n);
    }
}

#if WITH_OUTPUTS
/* Of the expansions that give the slopes of coefficients. It changes seldom with k, so that a batch can share
   them; and it is short of a singular point at zero, or the slopes' rounding would look like cancellation. */
static double slope_unit(double rate, double tau)
{
    const int coarse = rate > 0 ? -binary_exponent(rate) / 16 * 16 : 0;
    return times_two_to(1,
                        int_max(coarse - 16, int_min(coarse, tau != 0 ? binary_exponent(tau) - 4 : coarse)));
}

static void find_rows(observer *o, output_queue *q, double tau)
{
    const description *spec = spec_of(q->of->model);
    const int n = spec->states, needs_changes = n < 2 * spec->dim && spec->outputs.results;
    const double unit = slope_unit(q->of->rate, tau);
    cx *values = o->rows, *slopes = values + spec->size * n;
    memset(values, 0, sizeof(cx) * 2 * spec->size * n);
    if (!system_at(q, tau, needs_changes ? unit : 0))
        values[0].re = NAN;
#if WITH_FIRST_ORDER
    if (needs_changes)
        first_order_slopes(&q->system, &q->equations, q->of->k, o->changes);
#endif
    for (int u = 0; u < unknown_count(spec); u++)
        for (int level = 0; level < 2; level++)
            add_derivative(o, q, (level ? slopes : values) + u * n, cx_of(1, 0), u, level);
    expand_outputs_with_errors(&o->outputs, q->of->k, tau, unit, &o->lost);
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        value c = o->outputs.results[i];
        const cx weight = entry_unit(e, entry_weight(q->of->k, e->k_power, 1, 0, c->exponent));
        const int is_root =
            o->lost.cancels && o->lost.roundings[i] == 0 && fabs(taylor_at(c, 0)) <= c->rounding;
        add_derivative(o, q, values + e->row * n, cx_scale(weight, is_root ? 0 : taylor_at(c, 0)), e->column,
                       e->derivative);
        add_derivative(o, q, slopes + e->row * n, cx_scale(weight, c->length > 1 ? c->c[1] / unit : 0),
                       e->column, e->derivative);
        add_derivative(o, q, slopes + e->row * n, cx_scale(weight, taylor_at(c, 0)), e->column,
                       e->derivative + 1);
    }
}
#endif

/* Adds the outputs to the unknowns and slopes in hand, given the second derivatives. */
static void add_outputs(observer *o, output_queue *q, double tau, const cx *second)
{
    const description *spec = spec_of(q->of->model);
    cx *values = q->values, *slopes = values + spec->size;
    const arithmetic *at = o->span.rounding > 0 ? o->span.series : &o->outputs;
    const int terms = q->df ? 2 : 1;
    if (at == &o->outputs && outputs_cancel(&o->outputs, q->of->k, tau, 1 / q->of->rate, terms))
        expand(&o->outputs, wide_of(tau), at->half, terms, terms);
    const double x = (tau - at->centre.hi) / at->half;
    for (int row = unknown_count(spec); row < spec->size; row++)
        values[row] = slopes[row] = cx_of(0, 0);
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        value c = at->results[i];
        double weight = 0, change = 0;
        for (int t = c->length - 1; t >= 0; t--) {
            change = change * x + weight;
            weight = weight * x + c->c[t];
        }
        const double scale = entry_weight(q->of->k, e->k_power, 1, 0, c->exponent);
        weight *= scale;
        change = change * scale / at->half;
        const int is_source = e->column == unknown_count(spec);
        cx own = is_source ? cx_of(1 / q->scale, 0) : (e->derivative ? slopes : values)[e->column],
           next = is_source ? cx_of(0, 0) : (e->derivative ? second : slopes)[e->column];
        values[e->row] = cx_addmul(values[e->row], own, entry_unit(e, weight));
        slopes[e->row] =
            cx_addmul(cx_addmul(slopes[e->row], own, entry_unit(e, change)), next, entry_unit(e, weight));
    }
}

#if WITH_FIRST_ORDER
/* The slope of an unknown of first order comes from the equations, whose terms may cancel, within a
   coefficient or between rows. */
static void count_cancelled_rows(observer *o, output_queue *q, double tau, const cx *state)
{
    const description *spec = spec_of(q->of->model);
    const int d = spec->dim, n = spec->states;
    cx *roundings = o->changes; /* by unknown and equation */
    memset(roundings, 0, sizeof(cx) * d * d);
    expand(&q->equations, wide_of(tau), 0, 1, 0); /* without the roundings of a slope */
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value c = q->equations.results[i];
        const int slot = slot_of(spec, e);
        cx factor = slot < n ? state[slot] : cx_of(0, 0);
        if (slot >= n)
            multiply(&factor, q->system.matrix + spec->top_state[e->column] * n, state, 1, n, 1);
        exponent = row_exponent(&q->equations, i, exponent);
        roundings[e->row * (d + 1)].re +=
            (c->rounding + (slot < n ? DBL_EPSILON * fabs(taylor_at(c, 0)) : 0)) * cx_size(factor) *
            fabs(entry_weight(q->of->k, e->k_power, q->system.unit, 2 - e->derivative,
                              c->exponent - exponent));
    }
    gather_rows(&q->system, &q->equations, q->of->k, 0, 0);
    divide_left(q->system.leading, d, roundings, d);
    for (int u = 0; u < unknown_count(spec); u++)
        if (order_of(spec, u) == 1)
            q->errors[spec->size + u] = greater(q->errors[spec->size + u], total_size(roundings + u * d, d));
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        value c = o->outputs.results[i];
        if (e->derivative == order_of(spec, e->column))
            q->errors[e->row] +=
                fabs(entry_weight(q->of->k, e->k_power, 1, 0, c->exponent) * taylor_at(c, 0)) *
                total_size(roundings + e->column * d, d);
    }
}
#endif

/* Makes `state` the point in hand. Its errors are those of the trajectory through `transfer`, and `added`. */
static void observe_state(observer *o, output_queue *q, double tau, const cx *state, const cx *transfer,
                          const double *added)
{
    const description *spec = spec_of(q->of->model);
    const int n = spec->states;
    if (2 * spec->dim == n && spec->size == spec->dim) {
        memcpy(q->values, state, sizeof(cx) * n);
        memcpy(q->errors, added, sizeof(double) * n);
        uncertainty_of(&q->of->errors, transfer, n, q->errors);
        return;
    }
#if WITH_OUTPUTS
    find_rows(o, q, tau);
    multiply(q->values, o->rows, state, 2 * spec->size, n, 1);
    for (int i = 0; i < 2 * spec->size; i++) {
        const cx *row = o->rows + i * n;
        double own = 0, rounding = i < unknown_count(spec) ? 0 : 2 * DBL_EPSILON + o->span.rounding;
        for (int j = 0; j < n; j++)
            own += cx_size(row[j]) * (added[j] + rounding * cx_size(state[j]));
        q->errors[i] = own;
    }
    if (o->lost.cancels)
        count_output_roundings(q, o->lost.roundings);
#if WITH_FIRST_ORDER
    if (n < 2 * spec->dim)
        count_cancelled_rows(o, q, tau, state);
#endif
    multiply(o->carried, o->rows, transfer, 2 * spec->size, n, n);
    uncertainty_of(&q->of->errors, o->carried, 2 * spec->size, q->errors);
#else
    (void)o, (void)tau;
#endif
}

#endif
