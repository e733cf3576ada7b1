/* The right-hand sides, and one driver for them all. */
#include "systems_peer.h"
#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_spline.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static gsl_spline *spline;
static gsl_interp_accel *last_row;

double lcdm_hubble_rate(double z) { return sqrt((9e-5 * (1 + z) + 0.31) * pow(1 + z, 3) + 0.68991); }

void peer_take_table(size_t count, const double *z, const double *hubble)
{
    spline = gsl_spline_alloc(gsl_interp_cspline, count);
    last_row = gsl_interp_accel_alloc();
    gsl_spline_init(spline, z, hubble, count);
}

void peer_drop_table(void)
{
    gsl_spline_free(spline);
    gsl_interp_accel_free(last_row);
}

static void oscillator(double friction, double frequency_squared, const double *y, double *dy)
{
    dy[0] = y[1];
    dy[1] = -friction * y[1] - frequency_squared * y[0];
}

static void cosine(const peer_problem *p, double t, const double *y, double *dy)
{
    oscillator(0, p->k * p->k * (1 - t * t * cos(3 * t)), y, dy);
}

static void quintessence(const peer_problem *p, double N, const double *y, double *dy)
{
    const double slope = p->parameters[0], V = 0.9 * exp(-slope * y[2]), x = exp(-N);
    const double matter = 0.31 * x * x * x, radiation = 9e-5 * x * x * x * x;
    const double H2 = (radiation + matter + V) / (1 - y[3] * y[3] / 6);
    const double eps = y[3] * y[3] / 2 + (2 * radiation + 1.5 * matter) / H2;
    oscillator(3 - eps, p->k * p->k * x * x / H2, y, dy);
    dy[2] = y[3];
    dy[3] = -(3 - eps) * y[3] + 3 * slope * V / H2;
}

static void table(const peer_problem *p, double z, const double *y, double *dy)
{
    /* The last stage of a step may round past the first row. */
    const double inside = fmax(z, 0), H = gsl_spline_eval(spline, inside, last_row);
    oscillator(gsl_spline_eval_deriv(spline, inside, last_row) / H - 2 / (1 + z), p->k * p->k / (H * H), y,
               dy);
}

static void untabled(const peer_problem *p, double z, const double *y, double *dy)
{
    const double H = lcdm_hubble_rate(z), x = 1 + z;
    oscillator((4 * 9e-5 * x + 3 * 0.31) * x * x / (2 * H * H) - 2 / x, p->k * p->k / (H * H), y, dy);
}

static void mass(const peer_problem *p, double t, const double *y, double *dy)
{
    oscillator(1.5 / t, p->k * p->k / t + p->parameters[0] * p->parameters[0], y, dy);
}

static void turning_point(const peer_problem *p, double x, const double *y, double *dy)
{
    oscillator(0, p->k * p->k * x, y, dy);
}

static void crossing(const peer_problem *p, double t, const double *y, double *dy)
{
    const double coupling = p->parameters[0] / 2, energy = p->parameters[1] * t / 2;
    dy[0] = energy * y[1] + coupling * y[3];
    dy[1] = -energy * y[0] - coupling * y[2];
    dy[2] = coupling * y[1] - energy * y[3];
    dy[3] = energy * y[2] - coupling * y[0];
}

static void fluids(const peer_problem *p, double tau, const double *y, double *dy)
{
    enum { PSI, DELTA_G, THETA_G, THETA_B, DELTA_C, THETA_C };
    const double a = tau + tau * tau / 4, H = (1 + tau / 2) / a, k2 = p->k * p->k;
    const double slip = p->parameters[0] / (a * a * (1 + pow(tau / 2, 12))) * (y[THETA_B] - y[THETA_G]);
    dy[PSI] = -H * y[PSI] + (2 * y[THETA_G] / a + 0.24 * y[THETA_B] + 1.26 * y[THETA_C]) / (a * k2);
    dy[DELTA_G] = -4 * y[THETA_G] / 3 + 4 * dy[PSI];
    dy[THETA_G] = k2 * (y[DELTA_G] / 4 + y[PSI]) + slip;
    dy[THETA_B] = -H * y[THETA_B] + k2 * y[PSI] - 4 / (0.48 * a) * slip;
    dy[DELTA_C] = -y[THETA_C] + 3 * dy[PSI];
    dy[THETA_C] = -H * y[THETA_C] + k2 * y[PSI];
}

static const struct {
    void (*slopes)(const peer_problem *p, double tau, const double *y, double *dy);
    size_t size;
} models[] = {[PEER_COSINE] = {cosine, 2},     [PEER_QUINTESSENCE] = {quintessence, 4},
              [PEER_TABLE] = {table, 2},       [PEER_UNTABLED] = {untabled, 2},
              [PEER_MASS] = {mass, 2},         [PEER_TURNING_POINT] = {turning_point, 2},
              [PEER_CROSSING] = {crossing, 4}, [PEER_FLUIDS] = {fluids, 6}};

static int slopes(double tau, const double *y, double *dy, void *context)
{
    const peer_problem *p = context;
    models[p->model].slopes(p, tau, y, dy);
    return GSL_SUCCESS;
}

/* Exact for a linear system. msbdf does not read the derivative by the variable. */
static int jacobian(double tau, const double *y, double *matrix, double *by_tau, void *context)
{
    const size_t n = models[((const peer_problem *)context)->model].size;
    (void)y;
    for (size_t j = 0; j < n; j++) {
        double unit[MOST_COMPONENTS] = {0}, column[MOST_COMPONENTS] = {0};
        unit[j] = 1;
        slopes(tau, unit, column, context);
        for (size_t i = 0; i < n; i++)
            matrix[i * n + j] = column[i];
        by_tau[j] = 0;
    }
    return GSL_SUCCESS;
}

/* The tolerance is relative to |y| + step |y'|, since amplitudes fall by many powers of ten. */
void peer_solve(const peer_problem *p, double *state)
{
    gsl_odeiv2_system system = {slopes, jacobian, models[p->model].size, (void *)p};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_standard_new(
        &system, p->is_implicit ? gsl_odeiv2_step_msbdf : gsl_odeiv2_step_rk8pd, 1e-9 * (p->end - p->start),
        DBL_MIN, p->tolerance, 1, 1);
    double tau = p->start;
    memcpy(state, p->initial, sizeof p->initial);
    if (gsl_odeiv2_driver_apply(driver, &tau, p->end, state) != GSL_SUCCESS)
        abort();
    gsl_odeiv2_driver_free(driver);
}
