/* eval and eval_grid: check the arguments, and pick the vector or the plain path. */
#ifndef FSNC_FORMULA_EVALUATE_H
#define FSNC_FORMULA_EVALUATE_H
#include "runtime/formulas/estimate.h"
#include "runtime/formulas/shortcuts.h"

INLINE int check_formula_call(const formula_mode *modes, int mode, int order)
{
    if (!modes || mode < 0 || mode >= FORMULA_SIMPLE)
        return modes ? BAD_MODE : BAD_ARGUMENT;
    return order < -1 || order > FORMULA_HIGHEST ? BAD_TRUNCATION : SUCCESS;
}

SHARED int check_and_sum(const formula_mode *modes, int mode, int order, double k, double tau, double *f,
                         double *df, double *err)
{
    double error = NAN;
    int status = check_formula_call(f ? modes : NULL, mode, order);
    status = status ? status : k > 0 && k <= DBL_MAX ? POINT_STATUS(tau) : (int)BAD_WAVENUMBER;
    order = !status && (err || order < 0) ? estimate_formulas(modes + mode, order, k, tau, &error) : order;
    status = status ? refuse_points(status, 1, f, df) : sum_formulas(modes + mode, order, k, tau, f, df);
    if (err)
        *err = status ? NAN : error;
    return status;
}

INLINE int formulas_at_point(const formula_mode *modes, int mode, int order, double k, double tau, double *f,
                             double *df, double *err)
{
    if (modes && f && !df && !err && (unsigned)mode < FORMULA_SIMPLE && (unsigned)order <= FORMULA_HIGHEST &&
        k > 0 && k <= DBL_MAX && IS_IN_REACH(tau) && shortcuts_work())
        return quick_value(modes + mode, order, k, tau, f);
    return check_and_sum(modes, mode, order, k, tau, f, df, err);
}

static int formulas_on_grid(const formula_mode *modes, int mode, int order, size_t nk, const double *k,
                            size_t nt, const double *tau, double *f, double *df)
{
    enum {
        DOWN = 64,
        ACROSS = TILE_TIMES,
        STEP = 2 * FORMULA_COMPONENTS
    }; /* the size of a tile, and of a point */
    int worst = check_formula_call(nk && nt && (!k || !tau || !f) ? NULL : modes, mode, order);
    if (worst)
        return refuse_points(worst, nk * nt, f, df);
    const formula_mode *own = modes + mode;
    size_t across = (nt + ACROSS - 1) / ACROSS, tiles = across * ((nk + DOWN - 1) / DOWN);
#if defined(_OPENMP) && _OPENMP >= 201107 /* 3.1 has reductions to a maximum */
#pragma omp parallel for schedule(static) reduction(max : worst) if (nk * nt >= 4096)
#endif
    for (size_t tile = 0; tile < tiles; tile++) {
        size_t row = tile / across * DOWN, column = tile % across * ACROSS, to = (row * nt + column) * STEP;
        int m = (int)lesser((double)(nk - row), DOWN), n = (int)lesser((double)(nt - column), ACROSS);
        if (shortcuts_work() &&
            quick_tile(own, order, m, k + row, n, tau + column, nt * STEP, f + to, df ? df + to : NULL))
            continue;
        for (int point = 0; point < m * n; point++) {
            size_t i = row + point / n, j = column + point % n, at = (i * nt + j) * STEP;
            worst =
                int_max(worst, check_and_sum(own, 0, order, k[i], tau[j], f + at, df ? df + at : df, NULL));
        }
    }
    return worst;
}

#endif
