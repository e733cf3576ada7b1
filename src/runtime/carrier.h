/* A carrier takes the modes of one branch and one sign across panels: the exponent from the tables, and
   the reduced system, if there is one, by long Taylor steps. */
#ifndef FSNC_CARRIER_H
#define FSNC_CARRIER_H
#include "propagator.h"

typedef struct {
    const instance *model;
    const branch *of;
    int index, sign, order;
    double k;

    const panel *within;
    k_powers weights;
    propagator reduced;
    int has_matrix;

    /* From carrier_columns, by row and column: the prefactors of f and of f'. */
    cx *values, *slopes, *rates;
} carrier;

/* `sets` is the number of reduced states that it is to carry. */
static void carrier_init(carrier *c, const instance *model, int index, int sign, int sets, arena *memory)
{
    const branch *b = &model->branches[index];
    c->model = model;
    c->of = b;
    c->index = index;
    c->sign = sign;
    c->values = TAKE_RAW(memory, cx, (size_t)model->spec->size * b->width);
    c->slopes = TAKE_RAW(memory, cx, (size_t)model->spec->size * b->width);
    if (!is_reduced(b) || !sets)
        return;
    c->rates = TAKE_RAW(memory, cx, (size_t)b->multiplicity * b->width);
    propagator_init(&c->reduced, b->multiplicity, b->width, sets, memory);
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

/* One more step of the reduced system, at most to `limit`, which is on the current panel. */
static int carrier_step(carrier *c, double limit, double *budget)
{
    for (int i = 0; i < c->of->multiplicity * c->of->width && !c->has_matrix; i++)
        carrier_collapse(c, reduced_series(c->model->spec, c->of, 0, i), &c->reduced.matrix[i]);
    c->has_matrix = 1;
    return propagator_step(&c->reduced, c->within, limit, budget);
}

#endif
