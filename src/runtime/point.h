/* Any mode at one point, in scalar arithmetic: the general case behind the vector path. */
#ifndef FSNC_POINT_H
#define FSNC_POINT_H
#include "carrier.h"
#include "estimate.h"

enum { BEST_TRUNCATION = -1 };

/* A phase less certain than this is no result. */
#define MAX_PHASE_ERROR 1e-6

static int locate(const instance *model, double tau, place *at)
{
    if (!in_domain(model->spec, tau))
        return BAD_POINT;
    int index = find_panel(model, tau, 0);
    if (index < 0)
        return OUT_OF_REACH;
    *at = place_in(&model->panels[index], tau);
    return SUCCESS;
}

/* The exponent's leading term, without its factor k, as far as it is not in the tables. */
INLINE wide_cx leading_exponent(const branch *b, const piece *p, const place *at)
{
    if (!b->steady)
        return p->lead;
    wide elapsed = exact_sum(at->tau, -at->within->pivot);
    return wide_cx_of(wide_of(p->lead.re.hi + b->frequency.re.hi * elapsed.hi),
                      wide_add(p->lead.im, wide_mul(b->frequency.im, elapsed)));
}

static int exponential_at(const carrier *c, const place *at, cx *result)
{
    const piece *p = carrier_piece(c);
    cx terms[MAX_TERMS], sum = cx_of(0, 0);
    series_terms(p, SERIES_EXPONENT, c->order - 1, &c->weights, at, terms);
    for (int i = c->order - 1 + c->weights.lift; i >= 0; i--)
        sum = cx_add(sum, terms[i]);
    wide_cx lead = wide_cx_scale(leading_exponent(c->of, p, at), wide_of(c->sign * c->k));
    sum.re += lead.re.hi;
    *result = sum.re < -800
                  ? cx_of(0, 0)
                  : cx_exp(cx_of(sum.re, reduced_angle(wide_add(lead.im, in_turns(wide_of(sum.im))))));
    if (!is_finite(cx_size(*result)))
        return OUT_OF_RANGE;
    return sum.re < -800 || DBL_EPSILON * fabs(sum.im) + phase_rounding(c->of, p, c->k, at) < MAX_PHASE_ERROR
               ? SUCCESS
               : OUT_OF_PRECISION;
}

/* Integrates the reduced system from a unit vector at the reference point. */
static int carry_unit_vector(carrier *c, int column, double tau)
{
    const instance *model = c->model;
    propagator *s = &c->reduced;
    double budget = 2e8, size = 0, doubt = 0;
    int direction = tau > model->spec->reference ? 1 : -1;
    propagator_restart(s, model->spec->reference, 1e-16);
    for (int j = 0; j < c->of->width; j++)
        s->states[j] = vec_of(j == column, 0, 0, 0);
    for (int index = -1; s->end != tau;) {
        int next = find_panel(model, s->end, direction);
        if (next != index)
            carrier_enter(c, &model->panels[next]);
        index = next;
        int status = carrier_step(
            c, direction > 0 ? lesser(tau, model->edges[index + 1]) : greater(tau, model->edges[index]),
            &budget);
        if (status)
            return status;
    }
    for (int j = 0; j < c->of->width; j++) {
        double unit = tau == model->spec->reference ? 1 : component_unit(s, j);
        size += value_size(s->states[j]) * unit;
        doubt += shadow_size(s->states[j]) * unit;
    }
    return doubt <= 1e-9 * size ? SUCCESS : OUT_OF_PRECISION;
}

/* `out` takes the values, then the slopes. */
static int approximant_at(carrier *c, int column, int order, const place *at, cx *out)
{
    int size = c->model->spec->size, width = c->of->width;
    cx phase = cx_of(1, 0);
    c->order = order;
    int status = is_reduced(c->of) ? carry_unit_vector(c, column, at->tau) : 0;
    carrier_enter(c, at->within);
    if (!status && !c->of->is_zero)
        status = exponential_at(c, at, &phase);
    if (status)
        return status;
    carrier_columns(c, size, at->tau);
    for (int i = 0; i < 2 * size; i++) {
        const cx *row = (i < size ? c->values : c->slopes) + i % size * width;
        cx sum = is_reduced(c->of) ? cx_of(0, 0) : row[0];
        for (int j = 0; j < width && is_reduced(c->of); j++)
            sum = cx_addmul(sum, row[j], state_value(c->reduced.states[j]));
        out[i] = cx_mul(sum, phase);
        if (!is_finite(cx_size(out[i])))
            return OUT_OF_RANGE;
    }
    return SUCCESS;
}

/* A reduced mode's error: its distance from the next two orders, in value and in slope. */
static double reduced_error(carrier *c, int column, int order, const place *at, cx *scratch)
{
    int size = c->model->spec->size;
    cx *own = scratch, *next = scratch + 2 * size;
    double error = 0, amplitude = 0;
    double rate = c->k * cx_size(at->within->pieces[c->index].frequency) + 0.25 / at->within->half;
    if (approximant_at(c, column, order, at, own))
        return INFINITY;
    for (int deeper = 1; deeper <= 2; deeper++) {
        if (approximant_at(c, column, order + deeper, at, next))
            return INFINITY;
        for (int i = 0; i < c->model->spec->dim; i++) {
            amplitude = greater(amplitude, cx_size(own[i]) + cx_size(own[size + i]) / rate);
            error = greater(error, cx_size(cx_sub(own[i], next[i])) +
                                       cx_size(cx_sub(own[size + i], next[size + i])) / rate);
        }
    }
    return error / greater(amplitude, DBL_MIN) + 8 * DBL_EPSILON +
           phase_rounding(c->of, carrier_piece(c), c->k, at);
}

/* For a simple mode the order must be a definite one, and err is not set. */
static int scalar_point(const instance *model, const mode_address *mode, int order, double k, const place *at,
                        double *f, double *df, double *err)
{
    int size = model->spec->size, status = OUT_OF_MEMORY;
    arena memory = {NULL, NULL, 0, 0, 0};
    carrier c;
    carrier_init(&c, model, mode->branch, mode->sign, 1, &memory);
    c.k = k;
    cx *scratch = TAKE(&memory, cx, 4 * size);
    if (!memory.failed) {
        double errors[MAX_TERMS] = {0};
        for (int s = 0; s <= model->spec->order && is_reduced(c.of); s++)
            if (order == BEST_TRUNCATION || (err && s == order))
                errors[s] = reduced_error(&c, mode->column, s, at, scratch);
        order = order == BEST_TRUNCATION ? least_error(errors, model->spec->order) : order;
        status = approximant_at(&c, mode->column, order, at, scratch);
        if (err && is_reduced(c.of))
            *err = errors[order];
    }
    if (!status)
        memcpy(f, scratch, size * sizeof *scratch);
    if (!status && df)
        memcpy(df, scratch + size, size * sizeof *scratch);
    arena_clear(&memory);
    return status;
}

#endif
