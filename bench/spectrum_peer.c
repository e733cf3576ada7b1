/* The background runs ahead once to find each mode's start, and is then solved beside that mode. */
#include "spectrum_peer.h"
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A state is a row of blocks, each the values of the fields and then their slopes. The first is the
   background; then come the real and the imaginary part of each solution. */
enum { MOST_FIELDS = 2, MOST_STATE = 2 * MOST_FIELDS * (1 + 2 * MOST_FIELDS) };

typedef struct {
    double eps, H2, acceleration[MOST_FIELDS];
    double friction, mass[MOST_FIELDS][MOST_FIELDS]; /* of the perturbations */
    double z; /* over a: the factor that makes a perturbation canonical */
    double z_rate, to_curvature[MOST_FIELDS];
} moment;

typedef struct {
    size_t fields, blocks;
    double k;
} mode;

/* The unknown is R itself. */
static moment bump(const double *y)
{
    const double phi = y[0], x = (phi - 2.005) / 0.01993, hill = 1.87e-3 * exp(-x * x / 2);
    const double base = 0.25 + phi * phi, eps = y[1] * y[1] / 2;
    const double acceleration = -(3 - eps) * (y[1] + 0.5 / (phi * base) - x / 0.01993 * hill / (1 + hill));
    return (moment){.eps = eps,
                    .H2 = 1e-10 * phi * phi / base * (1 + hill) / (3 - eps),
                    .acceleration = {acceleration},
                    .friction = 3 - eps + 2 * acceleration / y[1],
                    .z = y[1],
                    .z_rate = 1 + acceleration / y[1],
                    .to_curvature = {1}};
}

/* The unknowns are the fields' perturbations in the flat gauge. */
static moment double_inflation(const double *y)
{
    static const double squares[2] = {1e-12, 49e-12};
    const double *speed = y + 2, force[2] = {squares[0] * y[0], squares[1] * y[1]};
    moment m = {.eps = (speed[0] * speed[0] + speed[1] * speed[1]) / 2, .z = 1, .z_rate = 1};
    m.friction = 3 - m.eps;
    m.H2 = (force[0] * y[0] + force[1] * y[1]) / (2 * m.friction);
    for (int i = 0; i < 2; i++) {
        m.acceleration[i] = -m.friction * speed[i] - force[i] / m.H2;
        m.to_curvature[i] = speed[i] / (2 * m.eps);
        for (int j = 0; j < 2; j++)
            m.mass[i][j] = ((i == j) * squares[i] + speed[i] * force[j] + speed[j] * force[i]) / m.H2 +
                           m.friction * speed[i] * speed[j];
    }
    return m;
}

static moment moment_of(const mode *p, const double *y)
{
    return p->fields == 1 ? bump(y) : double_inflation(y);
}

static int slopes(double N, const double *y, double *dy, void *context)
{
    const mode *p = context;
    const size_t n = p->fields;
    const moment m = moment_of(p, y);
    const double depth2 = p->k * p->k * exp(-2 * N) / m.H2;
    for (size_t block = 0; block < p->blocks; block++, y += 2 * n, dy += 2 * n)
        for (size_t i = 0; i < n; i++) {
            dy[i] = y[n + i];
            dy[n + i] = block ? -m.friction * y[n + i] - depth2 * y[i] : m.acceleration[i];
            for (size_t j = 0; block && j < n; j++)
                dy[n + i] -= m.mass[i][j] * y[j];
        }
    return GSL_SUCCESS;
}

/* A mode starts at 1, and has fallen to about 1/depth when it leaves the horizon. */
static void advance(const peer_plan *plan, mode p, double from, double to, double *y)
{
    gsl_odeiv2_system system = {slopes, NULL, 2 * p.fields * p.blocks, &p};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_standard_new(
        &system, gsl_odeiv2_step_rk8pd, copysign(0.1 / plan->depth, to - from), plan->tolerance / plan->depth,
        plan->tolerance, 1, 1);
    if (gsl_odeiv2_driver_apply(driver, &from, to, y) != GSL_SUCCESS)
        abort();
    gsl_odeiv2_driver_free(driver);
}

/* Each field in turn starts as exp(-i k tau) / (z sqrt(2 k)). */
static double power_from(const peer_plan *plan, mode p, double N, const double *background)
{
    const size_t n = p.fields;
    const moment first = moment_of(&p, background);
    double y[MOST_STATE] = {0}, sum = 0;
    memcpy(y, background, 2 * n * sizeof *y);
    for (size_t i = 0; i < n; i++) {
        double *real = y + 2 * n * (1 + 2 * i), *imaginary = real + 2 * n;
        real[i] = 1;
        real[n + i] = -first.z_rate;
        imaginary[n + i] = -p.k * exp(-N) / sqrt(first.H2);
    }
    p.blocks = 1 + 2 * n;
    advance(plan, p, N, plan->end, y);
    const moment last = moment_of(&p, y);
    for (size_t block = 1; block < p.blocks; block++) {
        double curvature = 0;
        for (size_t i = 0; i < n; i++)
            curvature += last.to_curvature[i] * y[2 * n * block + i];
        sum += curvature * curvature;
    }
    return sum * exp(-2 * N) / (2 * p.k * first.z * first.z);
}

void peer_spectrum(const peer_plan *plan, size_t count, const double *k, double *power)
{
    static const double starts[][2 * MOST_FIELDS] = {
        [PEER_BUMP] = {3.2, -0.015}, [PEER_DOUBLE_INFLATION] = {12, 12, 0, -0.16}};
    double background[2 * MOST_FIELDS], N = 0;
    memcpy(background, starts[plan->model], sizeof background);
    for (size_t i = 0; i < count; i++) {
        const mode p = {plan->model == PEER_BUMP ? 1 : 2, 1, k[i]};
        /* H falls meanwhile, so a long way takes several tries. */
        double ahead;
        do {
            ahead = log(k[i] / (plan->depth * sqrt(moment_of(&p, background).H2))) - N;
            advance(plan, p, N, N + ahead, background);
            N += ahead;
        } while (ahead > 0.02);
        power[i] = power_from(plan, p, N, background);
    }
}
