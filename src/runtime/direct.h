/* Steps the equation itself, where the series is not good enough. */
#ifndef FSNC_DIRECT_H
#define FSNC_DIRECT_H
#include "delivery.h"
#include "patch.h"
#include "stepper.h"

typedef struct {
    patch here;
    stepper steps;
    local product;

    quotient *outputs;
    double k, accuracy;
} integrator;

static void integrator_init(integrator *g, const instance *model, arena *memory)
{
    patch_init(&g->here, model, memory);
    g->product.c = TAKE_RAW(memory, double, model->product_degree + 1);
    stepper_init(&g->steps, model->spec->dim, model->equation_degree, memory);
    g->outputs = TAKE(memory, quotient, model->coefficient_count - model->first_output);
    for (int i = 0; i < model->coefficient_count - model->first_output && g->outputs; i++)
        quotient_init(&g->outputs[i], model, memory);
}

static void fill_system(integrator *g)
{
    const instance *model = g->here.model;
    stepper *s = &g->steps;
    double phase = g->k * s->unit;
    const double units[5] = {s->unit * s->unit, phase * s->unit, phase * phase, s->unit, 1};
    for (int i = 0, row = -1, exponent = 0; i < model->first_output; i++) {
        const coefficient *c = &model->coefficients[i];
        patch_product(&g->here, c->cleared, c->cleared_count, 1, &g->product);
        if (c->row != row) /* each row starts with its highest derivatives, which set its scale */
            exponent = g->product.exponent;
        row = c->row;
        double unit = times_two_to(units[c->derivative ? 2 + c->derivative : c->k_power],
                                   g->product.exponent - exponent);
        for (int lag = 0; lag <= g->product.degree && lag < s->lags; lag++)
            *system_cell(s, row, lag, c->derivative * s->rows + c->column) += g->product.c[lag] * unit;
    }
}

/* One step from the end of the last one. It may pass `goal`, which only gives it a direction and a scale. */
static int direct_step(integrator *g, int direction, double goal)
{
    stepper *s = &g->steps;
    s->start = s->end;
    double length = s->natural > 0 ? 1.5 * s->natural : greater(fabs(goal - s->start), fabs(s->start));
    length = length > 0 ? lesser(length, 1e150) : 1;
    for (int tries = 0; tries < 80; tries++) {
        double end = s->start + direction * length;
        s->unit = end - s->start;
        if (s->unit == 0 || !is_finite(end))
            return OUT_OF_PRECISION;
        patch_move(&g->here, s->start, s->unit);
        /* However weak a pole, no step may pass it. */
        double radius = patch_radius(&g->here, ROOT_POLE | ROOT_SINGULAR);
        if (fabs(s->unit) > 0.7 * radius) {
            length = greater(0.5 * radius, 1e-8 * length);
            continue;
        }
        /* Errors made near a singular point grow the most. */
        s->accuracy = g->accuracy * (s->natural > 0 && s->natural < radius / 6 ? 64 : 1);
        fill_system(g);
        if (stepper_advance(s, end))
            return g->here.lost || s->end == s->start ? OUT_OF_PRECISION : SUCCESS;
        length *= 1e-4;
    }
    return OUT_OF_RANGE;
}

static void add_outputs(const integrator *g, delivery *out, double tau)
{
    const instance *model = g->here.model;
    const stepper *s = &g->steps;
    for (int row = s->rows; row < model->spec->size; row++)
        out->values[row] = out->slopes[row] = splat(0);
    uint32_t seed = s->seed;
    for (int i = model->first_output; i < model->coefficient_count; i++) {
        const coefficient *c = &model->coefficients[i];
        double jet[2], power = integer_power(g->k, c->k_power);
        quotient_jet(&g->outputs[i - model->first_output], (tau - s->start) / s->unit, jet, 2);
        vec value = (c->derivative ? out->slopes : out->values)[c->column];
        vec slope = out->slopes[c->column];
        if (c->derivative)
            stepper_at(s, 2, c->column, tau, &slope);
        value = vec_add(value, state_error(DBL_EPSILON * value_size(value), &seed));
        out->values[c->row] = vec_fma(value, splat(jet[0] * power), out->values[c->row]);
        slope = vec_fma(slope, splat(jet[0]), vec_scale(value, jet[1] / s->unit));
        out->slopes[c->row] = vec_fma(slope, splat(power), out->slopes[c->row]);
    }
}

/* Delivers the stops within the last step. */
static void deliver_from_step(integrator *g, delivery *out)
{
    const instance *model = g->here.model;
    const stepper *s = &g->steps;
    ptrdiff_t count = stops_up_to(out, s->end);
    for (int i = model->first_output; i < model->coefficient_count && count; i++)
        patch_quotient(&g->here, &model->coefficients[i], &g->outputs[i - model->first_output]);
    for (ptrdiff_t i = 0; i < count; i++) {
        const stop *point = pending(out, i);
        for (int row = 0; row < s->rows; row++) {
            stepper_at(s, 0, row, point->tau, &out->values[row]);
            stepper_at(s, 1, row, point->tau, &out->slopes[row]);
        }
        add_outputs(g, out, point->tau);
        deliver(out, point->index, 3 / fabs(s->end - s->start), s->drift);
    }
    drop_stops(out, count);
}

#endif
