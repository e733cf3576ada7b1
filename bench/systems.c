/* The speed of solve and open beyond the FSN series: backgrounds, tables, large rates and stiffness. */
#include "cosine.h"
#include "fluids.h"
#include "heavy_field.h"
#include "landau_zener.h"
#include "quintessence.h"
#include "systems_peer.h"
#include "tabulated_tensor.h"
#include "timing.h"
#include "turning_point.h"
#include <complex.h>
#include <gsl/gsl_sf_airy.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define REFERENCE_TOLERANCE 1e-12
/* Rounding alone moves a phase of 1e9 radians by 1e-7. */
#define PHASE_TOLERANCE 1e-6

enum { TABLE_ROWS = 40000 };

static double redshifts[TABLE_ROWS], hubble_rates[TABLE_ROWS];

/* One problem, and where each contestant ends. Both states are laid out as the peer's. */
typedef struct {
    peer_problem problem;
    void *model;
    double ours[MOST_COMPONENTS], theirs[MOST_COMPONENTS];
} job;

static void require(int status)
{
    if (status) {
        fprintf(stderr, "bench: %s\n", cosine_strerror(status));
        exit(1);
    }
}

#define FOR_MODEL(p, ACTION)                                                                                 \
    switch ((p)->model) {                                                                                    \
    case PEER_COSINE:                                                                                        \
        ACTION(cosine);                                                                                      \
        break;                                                                                               \
    case PEER_QUINTESSENCE:                                                                                  \
        ACTION(quintessence);                                                                                \
        break;                                                                                               \
    case PEER_MASS:                                                                                          \
        ACTION(heavy_field);                                                                                 \
        break;                                                                                               \
    case PEER_TURNING_POINT:                                                                                 \
        ACTION(turning_point);                                                                               \
        break;                                                                                               \
    case PEER_CROSSING:                                                                                      \
        ACTION(landau_zener);                                                                                \
        break;                                                                                               \
    case PEER_FLUIDS:                                                                                        \
        ACTION(fluids);                                                                                      \
        break;                                                                                               \
    default:                                                                                                 \
        ACTION(tabulated_tensor);                                                                            \
    }

static void open_model(job *j)
{
#define OPEN(name)                                                                                           \
    {                                                                                                        \
        const name##_table rows = {TABLE_ROWS, redshifts, hubble_rates};                                     \
        name##_model *model;                                                                                 \
        require(name##_open_tables(&model, j->problem.parameters,                                            \
                                   j->problem.model == PEER_TABLE ? &rows : NULL));                          \
        j->model = model;                                                                                    \
    }
    FOR_MODEL(&j->problem, OPEN)
}

static void close_model(job *j)
{
#define CLOSE(name) name##_close(j->model)
    FOR_MODEL(&j->problem, CLOSE)
}

static void run_open(void *context)
{
    open_model(context);
    close_model(context);
}

static void run_fsnc(void *context)
{
    job *j = context;
    const peer_problem *p = &j->problem;
    const double *y = p->initial;
    const int is_complex = p->model == PEER_CROSSING,
              is_second_order = !is_complex && p->model != PEER_FLUIDS;
    double complex f0[MOST_COMPONENTS] = {0}, df0[MOST_COMPONENTS] = {y[1]};
    double complex f[MOST_COMPONENTS] = {0}, df[MOST_COMPONENTS] = {0};
    for (int i = 0; i < (is_complex ? LANDAU_ZENER_DIM : MOST_COMPONENTS); i++)
        f0[i] = is_complex ? y[2 * i] + I * y[2 * i + 1] : y[i];
#define SOLVE(name) require(name##_solve(j->model, p->k, p->start, f0, df0, p->tolerance, 1, &p->end, f, df))
    FOR_MODEL(p, SOLVE)
    for (int i = 0; i < MOST_COMPONENTS; i++)
        j->ours[i] = !is_complex ? creal(f[i]) : i % 2 ? cimag(f[i / 2]) : creal(f[i / 2]);
    if (is_second_order)
        j->ours[1] = creal(df[0]);
}

static void run_peer(void *context)
{
    job *j = context;
    peer_solve(&j->problem, j->theirs);
}

/* Hankel's series for J_order(x), good to rounding from x = 1000. */
static long double bessel_j(long double order, long double x)
{
    long double complex term = 1, sum = 1;
    for (int n = 1; n < 8; n++) {
        term *= I * (4 * order * order - (2 * n - 1) * (2 * n - 1)) / (8 * n * x);
        sum += term;
    }
    return sqrtl(2 / (M_PIl * x)) * creall(sum * cexpl(I * (x - M_PIl * (order / 2 + 0.25L))));
}

/* The unit vector of the solution that stays with `up` far from the crossing, by the series of down/up. */
static void upper_level(const peer_problem *p, double t, double complex *level)
{
    enum { TERMS = 8 };
    const double gap = p->parameters[0], rate = p->parameters[1];
    double complex terms[TERMS] = {gap / (2 * rate)}, ratio = terms[0] / t;
    for (int n = 1; n < TERMS; n++) {
        terms[n] = I * (2 * n - 1) * terms[n - 1] / rate;
        for (int m = 0; m < n; m++)
            terms[n] -= gap / (2 * rate) * terms[m] * terms[n - 1 - m];
        ratio += terms[n] / pow(t, 2 * n + 1);
    }
    level[0] = 1 / hypot(1, cabs(ratio));
    level[1] = ratio * level[0];
}

/* Against Landau and Zener's amplitude for staying in that solution. */
static double crossing_error(const peer_problem *p, const double *state)
{
    double complex level[2];
    upper_level(p, p->end, level);
    return cabs(conj(level[0]) * (state[0] + I * state[1]) + conj(level[1]) * (state[2] + I * state[3]) -
                exp(-M_PI * p->parameters[0] * p->parameters[0] / (4 * p->parameters[1])));
}

/* Fills in the true unknowns at the end, and returns their amplitude. */
static double true_end(peer_problem p, double *truth)
{
    if (p.model == PEER_COSINE) {
        truth[0] = 0.6558931146020845; /* from tests/cases/backgrounds/cosine.jsonl; rk8pd drifts by 4e-7 */
        return hypot(truth[0], 37935.751947864606 / 141100);
    }
    if (p.model == PEER_MASS) {
        const double phase = p.parameters[0] * p.end, factor = tgamma(1.25) * pow(2 / phase, 0.25);
        truth[0] = factor * (double)bessel_j(0.25L, phase);
        return factor * sqrt(2 / (M_PI * phase));
    }
    if (p.model == PEER_TURNING_POINT) {
        const long double phase = 2.0L * p.k / 3;
        truth[0] = cbrt(p.k) / 3 * (double)(bessel_j(1.0L / 3, phase) + bessel_j(-1.0L / 3, phase));
        return pow(p.k, -1.0 / 6) / sqrt(M_PI);
    }
    p.model = p.model == PEER_TABLE ? PEER_UNTABLED : p.model;
    p.tolerance = p.model == PEER_QUINTESSENCE ? REFERENCE_TOLERANCE : REFERENCE_TOLERANCE / 100;
    p.is_implicit = 0;
    peer_solve(&p, truth);
    if (p.model != PEER_FLUIDS)
        return hypot(truth[0], truth[1] / p.k); /* each ends with a frequency near k */
    double largest = 0;
    for (int i = 0; i < FLUIDS_DIM; i++)
        largest = fmax(largest, fabs(truth[i]));
    return largest;
}

/* Ours, then the peer's. */
static void find_errors(const job *j, double *errors)
{
    const peer_problem *p = &j->problem;
    const double *const states[2] = {j->ours, j->theirs};
    double truth[MOST_COMPONENTS] = {0};
    const double amplitude = p->model == PEER_CROSSING ? 1 : true_end(*p, truth);
    for (int side = 0; side < 2; side++) {
        errors[side] = p->model == PEER_CROSSING ? crossing_error(p, states[side])
                                                 : fabs(states[side][0] - truth[0]) / amplitude;
        for (int i = 1; p->model == PEER_FLUIDS && i < FLUIDS_DIM; i++)
            errors[side] = fmax(errors[side], fabs(states[side][i] - truth[i]) / amplitude);
    }
}

static void solve_against_peer(const char *work, peer_problem p)
{
    job j = {.problem = p};
    contestant ours = {run_fsnc, &j, 0}, peer = {run_peer, &j, 0};
    double errors[2];
    char text[80];
    open_model(&j);
    race(&ours, &peer);
    close_model(&j);
    find_errors(&j, errors);
    snprintf(text, sizeof text, "errors %.0e and %.0e", errors[0], errors[1]);
    report_row(work, ours.seconds, peer.seconds, 0, text);
}

static void open_against_peer(const char *work, peer_problem p)
{
    job j = {.problem = p};
    contestant ours = {run_open, &j, 0}, peer = {run_peer, &j, 0};
    char text[80];
    j.problem.k = 500;
    race(&ours, &peer);
    snprintf(text, sizeof text, "the cost of %.1f solves", ours.seconds / peer.seconds);
    report_row(work, ours.seconds, peer.seconds, 0, text);
}

static void bench_backgrounds(void)
{
    const peer_problem cosine = {PEER_COSINE, 1e5, {0}, -1, 1, 1e-9, {0, 1e5}, 0},
                       field = {PEER_QUINTESSENCE, 1e5, {0.3}, -18, 0, 1e-6, {1, 0, 0, 0.5}, 0},
                       table = {PEER_TABLE, 4400, {0}, 1e7, 0, 1e-6, {1, 0}, 0};
    for (int i = 0; i < TABLE_ROWS; i++) {
        redshifts[i] = expm1(log(1e8) * i / (TABLE_ROWS - 1));
        hubble_rates[i] = lcdm_hubble_rate(redshifts[i]);
    }
    peer_take_table(TABLE_ROWS, redshifts, hubble_rates);
    report_heading("solve on a background", "rk8pd");
    solve_against_peer("cosine, k = 1e5, tolerance 1e-9", cosine);
    solve_against_peer("quintessence, k = 1e5, tolerance 1e-6", field);
    solve_against_peer("table, k = 4400, tolerance 1e-6", table);
    report_heading("open, against one solve at k = 500", "rk8pd");
    open_against_peer("quintessence", field);
    open_against_peer("table of 40,000 rows", table);
    peer_drop_table();
}

/* From m t = 1, on the solution that is 1 at t = 0. */
static peer_problem with_mass(double radians)
{
    peer_problem p = {PEER_MASS, 0, {1}, 1, radians, PHASE_TOLERANCE, {0}, 0};
    double term = 1;
    for (int n = 0; n < 12; n++) {
        p.initial[0] += term;
        p.initial[1] += 2 * n * term;
        term /= -4 * (n + 1) * (n + 1.25);
    }
    return p;
}

/* From Ai(2), where it does not yet oscillate. */
static peer_problem with_turning_point(double radians)
{
    const double k = 1.5 * radians, scale = cbrt(k * k);
    peer_problem p = {PEER_TURNING_POINT, k, {0}, -2 / scale, 1, PHASE_TOLERANCE, {0}, 0};
    p.initial[0] = gsl_sf_airy_Ai(2, GSL_PREC_DOUBLE);
    p.initial[1] = -scale * gsl_sf_airy_Ai_deriv(2, GSL_PREC_DOUBLE);
    return p;
}

/* The gap grows with the rate so that about half makes the transition. */
static peer_problem with_crossing(double radians)
{
    peer_problem p = {PEER_CROSSING, 0, {sqrt(radians), 2 * radians}, -1, 1, PHASE_TOLERANCE, {0}, 0};
    double complex level[2];
    upper_level(&p, p.start, level);
    for (int i = 0; i < 4; i++)
        p.initial[i] = i % 2 ? cimag(level[i / 2]) : creal(level[i / 2]);
    return p;
}

static void bench_phases(const char *name, peer_problem (*problem)(double radians))
{
    static const int powers[] = {3, 5, 6};
    char text[80];
    snprintf(text, sizeof text, "%s, tolerance 1e-6", name);
    report_heading(text, "rk8pd");
    for (size_t i = 0; i < sizeof powers / sizeof *powers; i++) {
        snprintf(text, sizeof text, "1e%d radians", powers[i]);
        solve_against_peer(text, problem(pow(10, powers[i])));
    }

    /* rk8pd would take minutes. */
    job many = {.problem = problem(1e9)}, few = {.problem = problem(1e3)};
    contestant ours = {run_fsnc, &many, 0}, peer = {run_fsnc, &few, 0};
    double errors[2];
    open_model(&many);
    open_model(&few);
    race(&ours, &peer);
    close_model(&many);
    close_model(&few);
    find_errors(&many, errors);
    snprintf(text, sizeof text, "error %.0e", errors[0]);
    report_row("1e9 radians, against fsnc at 1e3", ours.seconds, peer.seconds, 0, text);
}

int main(void)
{
    bench_backgrounds();
    bench_phases("a mass", with_mass);
    bench_phases("a turning point", with_turning_point);
    bench_phases("a crossing", with_crossing);
    report_heading("solve a stiff system", "msbdf");
    solve_against_peer(
        "fluids, k = 40, tolerance 1e-9",
        (peer_problem){PEER_FLUIDS, 40, {3000}, 0.2, 10, 1e-9, {1, -2, 160, 160, -1.5, 160}, 1});
    return 0;
}
