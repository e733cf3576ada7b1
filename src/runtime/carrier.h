/* A carrier takes the modes of one branch and one sign across panels: the exponent from the tables, and
   the reduced system, if there is one, by long Taylor steps. */
#ifndef FSNC_CARRIER_H
#define FSNC_CARRIER_H
#include "lookup.h"
#include "stepper.h"

typedef struct {
    const instance *model;
    const branch *of;
    int index, sign, order;
    double k;

    const panel *within;
    k_powers weights;
    stepper reduced;
    collapsed *matrix;
    int has_matrix;

    /* From carrier_columns, by row and column: the prefactors of f and of f'. */
    cx *values, *slopes, *rates;
} carrier;

static void carrier_init(carrier *c, const instance *model, int index, int sign, arena *memory)
{
    const branch *b = &model->branches[index];
    c->model = model;
    c->of = b;
    c->index = index;
    c->sign = sign;
    c->values = TAKE_RAW(memory, cx, (size_t)model->spec->size * b->width);
    c->slopes = TAKE_RAW(memory, cx, (size_t)model->spec->size * b->width);
    if (!is_reduced(b))
        return;
    c->rates = TAKE_RAW(memory, cx, (size_t)b->multiplicity * b->width);
    c->matrix = TAKE_RAW(memory, collapsed, (size_t)b->multiplicity * b->width);
    stepper_init(&c->reduced, b->multiplicity, 1 + b->is_zero, b->terms != TERMS_REAL, NODES - 1, memory);
}

INLINE const piece *carrier_piece(const carrier *c) { return &c->within->pieces[c->index]; }

static void carrier_enter(carrier *c, const panel *within)
{
    c->within = within;
    c->has_matrix = 0;
    k_powers_set(&c->weights, c->model->spec, carrier_piece(c), c->sign * c->k, c->order);
}

static inline cx carrier_sum(const carrier *c, int series, double x)
{
    int last = last_power(c->model->spec, c->of, series, c->order);
    return series_sum(carrier_piece(c), series, last, &c->weights, x);
}

static inline void carrier_collapse(const carrier *c, int series, collapsed *out)
{
    int last = last_power(c->model->spec, c->of, series, c->order);
    series_collapse(out, carrier_piece(c), series, last, &c->weights);
}

static void carrier_columns(carrier *c, int rows, double tau)
{
    const description *spec = c->model->spec;
    const branch *b = c->of;
    int width = b->width, m = b->multiplicity, driven = width - m; /* rates are of the last m columns */
    double x = place_in(c->within, tau).x;
    cx rate = carrier_sum(c, SERIES_RATE, x);
    for (int i = 0; i < m * width && is_reduced(b); i++)
        c->rates[i] = carrier_sum(c, reduced_series(spec, b, 0, i), x);
    for (int row = 0; row < rows; row++) {
        cx *values = c->values + row * width;
        for (int j = 0; j < width; j++)
            values[j] = carrier_sum(c, value_series(b, row, j), x);
        for (int j = 0; j < width; j++) {
            cx slope = cx_addmul(carrier_sum(c, slope_series(spec, b, row, j), x), rate, values[j]);
            if (b->is_zero && j >= m)
                slope = cx_add(slope, values[j - m]);
            for (int l = 0; l < m && is_reduced(b); l++)
                slope = cx_addmul(slope, values[driven + l], c->rates[l * width + j]);
            c->slopes[row * width + j] = slope;
        }
    }
}

static void fill_reduced_system(carrier *c)
{
    stepper *s = &c->reduced;
    int m = c->of->multiplicity, width = c->of->width;
    double x = place_in(c->within, s->start).x, shifted[NODES];
    for (int i = 0; i < 2 * m * width; i++) {
        int part = i % 2, row = i / 2 / width, column = i / 2 % width, length = c->matrix[i / 2].length[part];
        double unit = c->of->is_zero && column < m ? s->unit * s->unit : s->unit;
        memcpy(shifted, c->matrix[i / 2].c[part], sizeof shifted);
        shift_and_scale(shifted, length - 1, x, s->unit / c->within->half);
        double negligible = s->accuracy / 64 * absolute_sum(shifted, length);
        for (int lag = 0; lag < length; lag++)
            if (!(fabs(shifted[lag]) <= negligible))
                *system_cell(s, row, lag, part * (width + m) + column) = shifted[lag] * unit;
    }
    for (int row = 0; row < m; row++)
        *system_cell(s, row, 0, width + row) = -1;
}

/* One more step of the reduced system, at most to `limit`, which is on the current panel. */
static int carrier_step(carrier *c, double limit, double *budget)
{
    stepper *s = &c->reduced;
    for (int i = 0; i < c->of->multiplicity * c->of->width && !c->has_matrix; i++)
        carrier_collapse(c, reduced_series(c->model->spec, c->of, 0, i), &c->matrix[i]);
    c->has_matrix = 1;
    s->start = s->end;
    double length = s->natural > 0 ? 2 * s->natural : INFINITY;
    for (int tries = 0; tries < 40; tries++) {
        double end = length < fabs(limit - s->start) ? s->start + copysign(length, limit - s->start) : limit;
        s->unit = end - s->start;
        if (s->unit == 0)
            break;
        fill_reduced_system(c);
        if (stepper_advance(s, end))
            return (*budget -= step_cost(s)) < 0 || s->end == s->start ? OUT_OF_STEPS : SUCCESS;
        length = 1e-4 * fabs(s->unit);
    }
    return OUT_OF_RANGE;
}

/* The reduced state at a point of the last step. */
static void reduced_state(const carrier *c, double tau, vec *state)
{
    const stepper *s = &c->reduced;
    for (int i = 0; i < c->of->width; i++)
        state[i] = tau == s->end ? s->state[i] : stepper_at(s, i / s->rows, i % s->rows, tau);
}

#endif
