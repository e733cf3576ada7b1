#include "peer.h"
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REAL double
#define NAMED(model) model##_double
#include "equations.h"
#undef REAL
#undef NAMED

#define REAL long double
#define NAMED(model) model##_long
#include "equations.h"

enum { MOST_STATE = 2 * MOST_UNKNOWNS };

#define FOR_GSL(model)                                                                                       \
    static int model##_gsl(double tau, const double *y, double *dy, void *k)                                 \
    {                                                                                                        \
        model##_double(*(const double *)k, tau, y, dy);                                                      \
        return GSL_SUCCESS;                                                                                  \
    }
FOR_GSL(tensor)
FOR_GSL(radmat)
FOR_GSL(lcdm)
FOR_GSL(two_field)
FOR_GSL(dense3)

void solve_by_rk8pd(const bench_problem *p, double tolerance, double *states)
{
    static int (*const functions[MODEL_COUNT])(double, const double *, double *, void *) = {
        tensor_gsl, radmat_gsl, lcdm_gsl, two_field_gsl, dense3_gsl};
    double k = p->k, tau = p->start, y[MOST_STATE] = {0};
    size_t size = 2 * (size_t)p->dim;
    gsl_odeiv2_system system = {functions[p->model], NULL, size, &k};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(
        &system, gsl_odeiv2_step_rk8pd, 0.01 * fmin(fabs(tau), 1 / k), tolerance, tolerance);
    memcpy(y, p->f0, p->dim * sizeof *y);
    for (int i = 0; i < p->count; i++) {
        if (gsl_odeiv2_driver_apply(driver, &tau, p->tau[i], y) != GSL_SUCCESS)
            abort();
        memcpy(states + i * size, y, size * sizeof *y);
    }
    gsl_odeiv2_driver_free(driver);
}

static void (*const long_functions[MODEL_COUNT])(REAL, REAL, const REAL *, REAL *) = {
    tensor_long, radmat_long, lcdm_long, two_field_long, dense3_long};

/* The change of y over one step, by the midpoint rule. */
static void midpoint_change(const bench_problem *p, REAL tau, REAL step, int substeps, const REAL *y,
                            REAL *change)
{
    REAL before[MOST_STATE] = {0}, now[MOST_STATE] = {0}, slope[MOST_STATE], h = step / substeps;
    memset(change, 0, sizeof before);
    for (int n = 0; n < substeps; n++) {
        for (int i = 0; i < 2 * p->dim; i++)
            now[i] = y[i] + change[i];
        long_functions[p->model](p->k, tau + n * h, now, slope);
        for (int i = 0; i < 2 * p->dim; i++) {
            REAL next = before[i] + (n ? 2 : 1) * h * slope[i];
            before[i] = change[i];
            change[i] = next;
        }
    }
}

/* Gragg's method, of order 16. */
static void extrapolated_step(const bench_problem *p, REAL tau, REAL step, REAL *y)
{
    enum { STAGES = 8 };
    REAL table[STAGES][MOST_STATE];
    for (int j = 0; j < STAGES; j++) {
        midpoint_change(p, tau, step, 2 * (j + 1), y, table[j]);
        for (int m = j - 1; m >= 0; m--)
            for (int i = 0; i < 2 * p->dim; i++)
                table[m][i] = table[m + 1][i] +
                              (table[m + 1][i] - table[m][i]) * (m + 1) * (m + 1) / ((j - m) * (j + m + 2));
    }
    for (int i = 0; i < 2 * p->dim; i++)
        y[i] += table[0][i];
}

void solve_by_extrapolation(const bench_problem *p, double *states)
{
    REAL y[MOST_STATE] = {0};
    double tau = p->start;
    for (int i = 0; i < p->dim; i++)
        y[i] = p->f0[i];
    for (int point = 0; point < p->count; point++) {
        while (tau < p->tau[point]) {
            /* Steps of under a radian, and far from the pole at zero. */
            double speed = p->model == LCDM ? 1 / sqrt(9e-5 + 0.31 * tau) : p->model == DENSE3 ? 3 : 1;
            double end = fmin(p->tau[point], tau + fmin(0.8 / (speed * p->k), 0.05 * fabs(tau)));
            extrapolated_step(p, tau, (REAL)end - tau, y);
            tau = end;
        }
        for (int i = 0; i < 2 * p->dim; i++)
            *states++ = (double)y[i];
    }
}

double local_amplitude(const bench_problem *p, const double *state)
{
    const double speed = p->model == DENSE3                            ? 2
                         : p->model == TENSOR || p->model == TWO_FIELD ? 1
                                                                       : sqrt(1.0 / 3);
    double amplitude = 0;
    for (int i = 0; i < p->dim; i++)
        amplitude = fmax(amplitude, hypot(state[i], state[p->dim + i] / (speed * p->k)));
    return amplitude;
}

void run_unit(void *unused)
{
    static const double end = 10;
    double state[2];
    (void)unused;
    solve_by_rk8pd(&(bench_problem){TENSOR, 1, 10, 1e-3, {1}, 1, &end}, 1e-10, state);
}
