/* eval and eval_grid from the tables: checks the arguments, and picks the way for the mode. */
#ifndef FSNC_EVALUATE_H
#define FSNC_EVALUATE_H
#include "runtime/eval/complete_tables.h"
#include "runtime/eval/grid.h"
#include "runtime/eval/point_kernel.h"
#if WITH_REDUCED
#include "runtime/eval/reduced_point.h"
#endif

/* Sets *tables if the mode can be evaluated. */
INLINE int check_mode(const instance *model, int mode, int order, const region **tables)
{
    const region *first =
        PUBLISHED(model->has_plan) ? model->series : series_of(model); /* spares two calls */
    if (first->status)
        return first->status;
    if (mode < 0 || mode >= 2 * spec_of(model)->dim)
        return BAD_MODE;
    if (order < BEST_TRUNCATION || order > spec_of(model)->order)
        return BAD_TRUNCATION;
    const region *r = *tables = PUBLISHED(first->complete) ? first->complete : complete_tables(model);
    return r->complete_status                                    ? r->complete_status
           : r->branches[r->modes[mode].branch].is_misnormalised ? NO_NORMALIZATION
                                                                 : SUCCESS;
}

INLINE int is_wavenumber(double k) { return k > 0 && k <= DBL_MAX; }

INLINE int may_cancel(const description *spec) { return spec->outputs.results || !spec->is_rational; }

/* What the errors of its coefficients bring to an output, for unknowns of about 1. */
static double cancelled_in_output(const description *spec, const panel *on, const piece *p, int row, double k)
{
    const double rate = k * cx_size(p->frequency) + 1 / on->half;
    double sum = 0;
    for (int i = 0; i < spec->outputs.results && on->output_roundings; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        sum +=
            e->row == row ? on->output_roundings[i] * entry_weight(k, e->k_power, rate, e->derivative, 0) : 0;
    }
    return sum;
}

enum { HOLD_HERE = 1, HOLD_ON_PANEL };

/* An output's coefficient can be huge on a panel, and nearly zero at a point of it. Those of the equations
   can be noise. Returns zero if they do not hold. */
static int coefficients_hold(const region *r, const mode_address *mode, double k, const place *at)
{
    const description *spec = spec_of(r->model);
    const branch *b = &r->branches[mode->branch];
    const piece *p = &at->within->pieces[mode->branch];
    const int last = int_min(spec->order, 2);
    k_powers weights;
    int hold = HOLD_ON_PANEL;
#if WITH_FUNCTIONS
    if (!(inherited_noise(p, k) < LARGEST_PHASE_ERROR))
        return 0;
#endif
    k_powers_set(&weights, spec, p, k, last);
    for (int series = value_series(b, spec->dim, 0); series < value_series(b, spec->size, 0); series++) {
        const int row = (series - value_series(b, 0, 0)) / b->width;
        const double needed = (SERIES_ROUNDING * series_extent_on_panel(p, series, last, &weights) +
                               cancelled_in_output(spec, at->within, p, row, k)) /
                              LARGEST_OUTPUT_ERROR;
        if (!(needed <= 1))
            hold =
                hold && needed <= cx_size(series_sum(p, series, last, &weights, at, 0)) ? (int)HOLD_HERE : 0;
    }
    return hold;
}

INLINE int evaluate_checked(const region *r, const mode_address *mode, int order, double k, double tau,
                            double *f, double *df, double *err)
{
    place at;
    int status = locate(r, tau, &at);
    if (status)
        return status;
#if WITH_REDUCED
    if (is_reduced(&r->branches[mode->branch]))
        return coefficients_hold(r, mode, k, &at) ? reduced_point(r, mode, order, k, &at, f, df, err)
                                                  : (int)OUT_OF_PRECISION;
#endif
    if (err || order == BEST_TRUNCATION) {
        double errors[MAX_TERMS];
        estimate_errors(r, mode, k, &at, errors);
#if WITH_PIECES
        if (at.within->pieces[mode->branch].reflection)
            add_reflections(r, mode->branch, k, &at, errors);
#endif
        order = order == BEST_TRUNCATION ? least_error(errors, spec_of(r->model)->order) : order;
        if (err)
            *err = errors[order];
    }
    single_job job = {r, mode, order, k, &at, f, df, 0};
    if (shortcuts_work() && !at.within->output_roundings)
        single_kernel(&job);
    return job.done                             ? (int)SUCCESS
           : coefficients_hold(r, mode, k, &at) ? simple_point(r, mode, order, k, &at, f, df)
                                                : (int)OUT_OF_PRECISION;
}

static int evaluate_point(const instance *model, int mode, int order, double k, double tau, double *f,
                          double *df, double *err)
{
    const region *r = NULL;
    int status = !f ? (int)BAD_ARGUMENT : check_mode(model, mode, order, &r);
    if (!status)
        status = is_wavenumber(k) ? evaluate_checked(r, &r->modes[mode], order, k, tau, f, df, err)
                                  : (int)BAD_WAVENUMBER;
    if (status)
        fail_point(spec_of(model), f, df, 0);
    if (status && err)
        *err = NAN;
    return status;
}

static int evaluate_tile(grid_job *tile, int mode)
{
    const instance *model = tile->tables->model;
    int suits = tile->order != BEST_TRUNCATION && !is_reduced(&tile->tables->branches[tile->mode->branch]),
        worst = SUCCESS;
    double least_k = INFINITY, most_k = 0;
    for (int i = 0; i < tile->k_count; i++) {
        suits &= is_wavenumber(tile->k[i]);
        least_k = lesser(least_k, tile->k[i]);
        most_k = greater(most_k, tile->k[i]);
    }
    place at = {NULL, 0, 0};
    for (int j = 0; j < tile->point_count && suits && may_cancel(spec_of(model)); j++) {
        if ((suits == HOLD_ON_PANEL && is_inside(tile, at.within, tile->tau[j])) ||
            locate(tile->tables, tile->tau[j], &at))
            continue;
        suits = coefficients_hold(tile->tables, tile->mode, most_k, &at);
        if (!spec_of(model)->is_rational)
            suits = int_min(suits, coefficients_hold(tile->tables, tile->mode, least_k, &at));
    }
    if (suits)
        return evaluate_in_lanes(tile);
    for (int i = 0; i < tile->k_count; i++)
        for (int j = 0; j < tile->point_count; j++) {
            size_t offset = i * tile->row_length + (size_t)2 * j * spec_of(model)->size;
            worst =
                int_max(worst, evaluate_point(model, mode, tile->order, tile->k[i], tile->tau[j],
                                              tile->f + offset, tile->df ? tile->df + offset : NULL, NULL));
        }
    return worst;
}

/* The tiles are the same with or without threads, and so are the results. */
static int evaluate_grid(const instance *model, int mode, int order, size_t k_count, const double *k,
                         size_t point_count, const double *tau, double *f, double *df)
{
    enum { TILE_POINTS = 128 };
    size_t size = spec_of(model)->size, across = (point_count + TILE_POINTS - 1) / TILE_POINTS;
    size_t tiles = across * ((k_count + TILE_K - 1) / TILE_K);
    const region *r = NULL;
    int worst = tiles && (!k || !tau || !f) ? (int)BAD_ARGUMENT : check_mode(model, mode, order, &r);
    if (worst) {
        fill_with_nan(f, 0, k_count * point_count * size);
        fill_with_nan(df, 0, k_count * point_count * size);
        return worst;
    }
#if defined(_OPENMP) && _OPENMP >= 201107 /* 3.1 has reductions to a maximum */
#pragma omp parallel for schedule(static) reduction(max : worst) if (k_count * point_count >= 4096)
#endif
    for (size_t i = 0; i < tiles; i++) {
        size_t row = i / across * TILE_K, column = i % across * TILE_POINTS,
               offset = 2 * (row * point_count + column) * size;
        int rows = k_count - row < TILE_K ? (int)(k_count - row) : (int)TILE_K;
        int columns = point_count - column < TILE_POINTS ? (int)(point_count - column) : (int)TILE_POINTS;
        grid_job tile = {r,          &r->modes[mode],         order,   rows,
                         columns,    2 * point_count * size,  k + row, tau + column,
                         f + offset, df ? df + offset : NULL, SUCCESS};
        worst = int_max(worst, evaluate_tile(&tile, mode));
    }
    return worst;
}

#endif
