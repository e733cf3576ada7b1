/* eval's front door: checks the arguments, and picks the vector or the scalar path. */
#ifndef FSNC_EVALUATE_H
#define FSNC_EVALUATE_H
#include "grid.h"

INLINE int check_mode(const instance *model, int mode, int order)
{
    if (mode < 0 || mode >= 2 * model->spec->dim)
        return BAD_MODE;
    if (order < BEST_TRUNCATION || order > model->spec->order)
        return BAD_TRUNCATION;
    return model->branches[model->modes[mode].branch].misnormalised ? NO_NORMALIZATION : SUCCESS;
}

INLINE int is_wavenumber(double k) { return k > 0 && k <= DBL_MAX; }

static int evaluate_checked(const instance *model, const mode_address *mode, int order, double k, double tau,
                            double *f, double *df, double *err)
{
    int reduced = is_reduced(&model->branches[mode->branch]);
    place at;
    int status = locate(model, tau, &at);
    if (status || reduced)
        return status ? status : scalar_point(model, mode, order, k, &at, f, df, err);
    if (err || order == BEST_TRUNCATION) {
        double errors[MAX_TERMS];
        estimate_errors(model, mode, k, &at, errors);
        order = order == BEST_TRUNCATION ? least_error(errors, model->spec->order) : order;
        if (err)
            *err = errors[order];
    }
    single_job job = {model, mode, order, k, &at, f, df, 0};
    if (shortcuts_work())
        single_kernel(&job);
    return job.done ? (int)SUCCESS : scalar_point(model, mode, order, k, &at, f, df, NULL);
}

static int evaluate_point(const instance *model, int mode, int order, double k, double tau, double *f,
                          double *df, double *err)
{
    int status = !f ? (int)BAD_ARGUMENT : check_mode(model, mode, order);
    if (!status)
        status = is_wavenumber(k) ? evaluate_checked(model, &model->modes[mode], order, k, tau, f, df, err)
                                  : (int)BAD_WAVENUMBER;
    if (status)
        fail_point(model->spec, f, df, 0);
    if (status && err)
        *err = NAN;
    return status;
}

static int evaluate_tile(grid_job *tile, int mode)
{
    const instance *model = tile->model;
    int suits = tile->order != BEST_TRUNCATION && !is_reduced(&model->branches[tile->mode->branch]),
        worst = SUCCESS;
    for (int i = 0; i < tile->k_count; i++)
        suits &= is_wavenumber(tile->k[i]);
    if (suits)
        return sweep_grid(tile);
    for (int i = 0; i < tile->k_count; i++)
        for (int j = 0; j < tile->point_count; j++) {
            size_t offset = i * tile->row_length + (size_t)2 * j * model->spec->size;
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
    size_t size = model->spec->size, across = (point_count + TILE_POINTS - 1) / TILE_POINTS;
    size_t tiles = across * ((k_count + TILE_K - 1) / TILE_K);
    int worst = tiles && (!k || !tau || !f) ? (int)BAD_ARGUMENT : check_mode(model, mode, order);
    if (worst) {
        fill_with_nan(f, 0, k_count * point_count * size);
        fill_with_nan(df, 0, k_count * point_count * size);
        return worst;
    }
#ifdef _OPENMP
#pragma omp parallel for schedule(static) reduction(max : worst) if (k_count * point_count >= 4096)
#endif
    for (size_t i = 0; i < tiles; i++) {
        size_t row = i / across * TILE_K, column = i % across * TILE_POINTS,
               offset = 2 * (row * point_count + column) * size;
        int rows = k_count - row < TILE_K ? (int)(k_count - row) : (int)TILE_K;
        int columns = point_count - column < TILE_POINTS ? (int)(point_count - column) : (int)TILE_POINTS;
        grid_job tile = {model,      &model->modes[mode],     order,   rows,
                         columns,    2 * point_count * size,  k + row, tau + column,
                         f + offset, df ? df + offset : NULL, SUCCESS};
        worst = int_max(worst, evaluate_tile(&tile, mode));
    }
    return worst;
}

#endif
