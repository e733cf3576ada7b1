/* From a state to what the caller sees: the unknowns, the outputs, and the slopes of both. Each is a linear
   combination of the state, so its error follows from the covariance. */
#ifndef FSNC_OBSERVER_H
#define FSNC_OBSERVER_H
#include "runtime/propagators/output_queue.h"

typedef struct {
    arithmetic outputs;
    cx *rows, *carried; /* those combinations; one of them, times the transfer matrix */
} observer;

static void observer_init(observer *o, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    arithmetic_init(&o->outputs, model, &spec->outputs, 2, memory);
    o->rows = TAKE_RAW(memory, cx, (size_t)2 * spec->size * spec->states);
    o->carried = TAKE_RAW(memory, cx, spec->states);
}

/* Slopes that are no part of the state need the equations. */
static void find_rows(observer *o, output_queue *q, double tau)
{
    const description *spec = spec_of(q->of->model);
    const int n = spec->states;
    cx *values = o->rows, *slopes = values + spec->size * n;
    const cx *matrix = q->system.matrix;
    double unit = q->of->rate > 0 ? 1 / q->of->rate : 1;
    memset(values, 0, sizeof(cx) * 2 * spec->size * n);
    if (!system_at(q, tau))
        values[0].re = NAN;
    for (int u = 0; u < spec->dim; u++) {
        values[u * n + u].re += 1;
        slopes[u * n + spec->top_state[u]].re = 1;
    }
    expand(&o->outputs, wide_of(tau), unit, 2, 0);
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        value c = o->outputs.results[i];
        double weight = entry_weight(q->of->k, e->k_power, 1, 0, c->exponent);
        int state = e->derivative ? spec->top_state[e->column] : e->column;
        values[e->row * n + state].re += weight * taylor_at(c, 0);
        slopes[e->row * n + state].re += c->length > 1 ? weight * c->c[1] / unit : 0;
        subtract_row(slopes + e->row * n, matrix + state * n, cx_of(-weight * taylor_at(c, 0), 0), n);
    }
}

/* Adds the outputs to the unknowns and slopes in hand, given the second derivatives. */
static void add_outputs(observer *o, output_queue *q, double tau, const cx *second)
{
    const description *spec = spec_of(q->of->model);
    cx *values = q->values, *slopes = values + spec->size;
    double unit = 1 / q->of->rate;
    expand(&o->outputs, wide_of(tau), unit, q->df ? 2 : 1, 0);
    for (int row = spec->dim; row < spec->size; row++)
        values[row] = slopes[row] = cx_of(0, 0);
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        value c = o->outputs.results[i];
        double weight = entry_weight(q->of->k, e->k_power, 1, 0, c->exponent),
               change = c->length > 1 ? weight * c->c[1] / unit : 0;
        cx own = (e->derivative ? slopes : values)[e->column],
           next = (e->derivative ? second : slopes)[e->column];
        weight *= taylor_at(c, 0);
        values[e->row] = cx_add(values[e->row], cx_scale(own, weight));
        slopes[e->row] = cx_add(slopes[e->row], cx_add(cx_scale(own, change), cx_scale(next, weight)));
    }
}

/* Makes `state` the point in hand. Its errors are those of the trajectory through `transfer`, and `added`. */
static void observe_state(observer *o, output_queue *q, double tau, const cx *state, const cx *transfer,
                          const double *added)
{
    const description *spec = spec_of(q->of->model);
    const int n = spec->states;
    if (2 * spec->size == n) {
        memcpy(q->values, state, sizeof(cx) * n);
        for (int i = 0; i < n; i++)
            q->errors[i] = uncertainty_of(&q->of->errors, transfer + i * n, added[i]);
        return;
    }
#if WITH_OUTPUTS
    find_rows(o, q, tau);
    multiply(q->values, o->rows, state, 2 * spec->size, n, 1);
    for (int i = 0; i < 2 * spec->size; i++) {
        const cx *row = o->rows + i * n;
        double own = 0, rounding = i % spec->size < spec->dim ? 0 : 2 * DBL_EPSILON;
        for (int j = 0; j < n; j++)
            own += cx_size(row[j]) * (added[j] + rounding * cx_size(state[j]));
        multiply(o->carried, row, transfer, 1, n, n);
        q->errors[i] = uncertainty_of(&q->of->errors, o->carried, own);
    }
#else
    (void)o, (void)tau;
#endif
}

#endif
