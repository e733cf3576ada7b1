/* The speed of one solve on an open model. */
#include "dense3.h"
#include "lcdm.h"
#include "peer.h"
#include "radmat.h"
#include "tensor.h"
#include "timing.h"
#include "two_field.h"
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define TOLERANCE 1e-10

enum { MOST_POINTS = 1000, ROOM = 2 * MOST_UNKNOWNS * MOST_POINTS };

static tensor_model *tensor;
static radmat_model *radmat;
static lcdm_model *lcdm;
static two_field_model *two_field;
static dense3_model *dense3;
static double complex values[ROOM], slopes[ROOM];
static double peer_states[ROOM], true_states[ROOM];

static const char *const names[MODEL_COUNT] = {"tensor", "radmat", "lcdm", "two_field", "dense3"};
static const int sizes[MODEL_COUNT] = {TENSOR_SIZE, RADMAT_SIZE, LCDM_SIZE, TWO_FIELD_SIZE, DENSE3_SIZE};

static void require(int status)
{
    if (status) {
        fprintf(stderr, "bench: %s\n", tensor_strerror(status));
        exit(1);
    }
}

static void run_fsnc(void *context)
{
    const bench_problem *p = context;
    const double complex f0[MOST_UNKNOWNS] = {p->f0[0], p->f0[1], p->f0[2]}, rest[MOST_UNKNOWNS] = {0};
#define SOLVE(model)                                                                                         \
    model##_solve(model, p->k, p->start, f0, rest, TOLERANCE, p->count, p->tau, values, slopes)
    require(p->model == TENSOR      ? SOLVE(tensor)
            : p->model == RADMAT    ? SOLVE(radmat)
            : p->model == LCDM      ? SOLVE(lcdm)
            : p->model == TWO_FIELD ? SOLVE(two_field)
                                    : SOLVE(dense3));
}

static void run_peer(void *context) { solve_by_rk8pd(context, TOLERANCE, peer_states); }

static void describe_errors(char *out, size_t room, const bench_problem *p)
{
    double ours = 0, theirs = 0;
    solve_by_extrapolation(p, true_states);
    for (int point = 0; point < p->count; point++) {
        const double *truth = true_states + 2 * point * p->dim;
        for (int i = 0; i < p->dim; i++) {
            ours =
                fmax(ours, cabs(values[point * sizes[p->model] + i] - truth[i]) / local_amplitude(p, truth));
            theirs = fmax(theirs,
                          fabs(peer_states[2 * point * p->dim + i] - truth[i]) / local_amplitude(p, truth));
        }
    }
    snprintf(out, room, "errors %.0e and %.0e", ours, theirs);
}

static void against_rk8pd(bench_problem p, double target)
{
    contestant ours = {run_fsnc, &p, 0}, peer = {run_peer, &p, 0};
    char work[80], errors[80];
    race(&ours, &peer);
    describe_errors(errors, sizeof errors, &p);
    snprintf(work, sizeof work, "%s, k = %g, %d point%s", names[p.model], p.k, p.count,
             p.count > 1 ? "s" : "");
    report_row(work, ours.seconds, peer.seconds, target, errors);
}

static bench_problem from_outside_horizon(model_id model, double k)
{
    static const double end = 10;
    return (bench_problem){model, model == RADMAT ? 2 : 1, k, 0.01 / k, {1, -2, 0}, 1, &end};
}

static void bench_single(void)
{
    static const double targets[] = {1.5, 10, 100, 1000}, today = 1, late = -1, last = 4;
    static double many[MOST_POINTS];
    for (int i = 0; i < MOST_POINTS; i++)
        many[i] = 10.0 * (i + 1) / MOST_POINTS;
    report_heading("solve, tolerance 1e-10", "rk8pd");
    for (model_id model = TENSOR; model <= RADMAT; model++) {
        for (int i = 0; i < 4; i++)
            against_rk8pd(from_outside_horizon(model, pow(10, i + 1)), targets[i]);
        bench_problem p = from_outside_horizon(model, 1000);
        p.count = MOST_POINTS;
        p.tau = many;
        against_rk8pd(p, 50);
    }
    /* Each of these spans 1e4 radians. */
    against_rk8pd((bench_problem){LCDM, 2, 5400, 1e-8, {1, -2, 0}, 1, &today}, 50);
    against_rk8pd((bench_problem){TWO_FIELD, 2, 1, -10001, {1, 0.5, 0}, 1, &late}, 50);
    against_rk8pd((bench_problem){DENSE3, 3, 1300, 1, {1, 0.5, -1}, 1, &last}, 50);

    report_heading("solve at k = 1e6", "k = 100");
    for (model_id model = TENSOR; model <= RADMAT; model++) {
        bench_problem high = from_outside_horizon(model, 1e6), low = from_outside_horizon(model, 100);
        contestant ours = {run_fsnc, &high, 0}, peer = {run_fsnc, &low, 0};
        race(&ours, &peer);
        report_row(names[model], ours.seconds, peer.seconds, -3, "");
    }
}

int main(void)
{
    require(tensor_open(&tensor, NULL));
    require(radmat_open(&radmat, NULL));
    require(lcdm_open(&lcdm, NULL));
    require(two_field_open(&two_field, NULL));
    require(dense3_open(&dense3, NULL));
    bench_single();
    tensor_close(tensor);
    radmat_close(radmat);
    lcdm_close(lcdm);
    two_field_close(two_field);
    dense3_close(dense3);
    return 0;
}
