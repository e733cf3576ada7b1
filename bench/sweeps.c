/* The speed of many wavenumbers, and of a model that is opened for one call, as a sampler does. */
#include "lcdm.h"
#include "peer.h"
#include "radmat.h"
#include "tensor.h"
#include "timing.h"
#include <complex.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

/* The reference is slow, so it takes every 93rd wavenumber. */
enum { MODES = 1024, STRIDE = 93 };

typedef struct {
    bench_problem first; /* the others start at the same k tau */
    size_t count, size;
    double tolerance;
    int threads; /* zero for single calls */
    void *kept;  /* the model, if it stays open */
    double k[MODES], start[MODES];
    double complex f0[MODES * MOST_UNKNOWNS], rest[MODES * MOST_UNKNOWNS], f[MODES * MOST_UNKNOWNS];
} sweep;

static void require(int status)
{
    if (status) {
        fprintf(stderr, "bench: %s\n", tensor_strerror(status));
        exit(1);
    }
}

#define DEFINE_SWEEP(name)                                                                                   \
    static void sweep_##name(void *context)                                                                  \
    {                                                                                                        \
        sweep *s = context;                                                                                  \
        name##_model *model = s->kept;                                                                       \
        require(model ? 0 : name##_open(&model, NULL));                                                      \
        omp_set_num_threads(s->threads ? s->threads : 1);                                                    \
        if (s->threads)                                                                                      \
            require(name##_solve_batch(model, s->count, s->k, s->start, s->f0, s->rest, s->tolerance, 1,     \
                                       s->first.tau, s->f, NULL, NULL));                                     \
        for (size_t i = 0; i < s->count && !s->threads; i++)                                                 \
            require(name##_solve(model, s->k[i], s->start[i], s->f0, s->rest, s->tolerance, 1, s->first.tau, \
                                 s->f + i * s->size, NULL));                                                 \
        if (!s->kept)                                                                                        \
            name##_close(model);                                                                             \
    }
DEFINE_SWEEP(tensor)
DEFINE_SWEEP(radmat)
DEFINE_SWEEP(lcdm)

static void (*const runs[])(void *) = {[TENSOR] = sweep_tensor, [RADMAT] = sweep_radmat, [LCDM] = sweep_lcdm};

static void plan_sweep(sweep *s, model_id model, size_t count, int threads, void *kept)
{
    static const double late = 10, today = 1;
    static const bench_problem problems[] = {[TENSOR] = {TENSOR, 1, 1e4, 1e-6, {1}, 1, &late},
                                             [RADMAT] = {RADMAT, 2, 1e4, 1e-6, {1, -2}, 1, &late},
                                             [LCDM] = {LCDM, 2, 500, 1e-7, {1, -2}, 1, &today}};
    static const size_t sizes[] = {[TENSOR] = TENSOR_SIZE, [RADMAT] = RADMAT_SIZE, [LCDM] = LCDM_SIZE};
    const bench_problem *p = &problems[model];
    s->first = *p;
    s->count = count;
    s->size = sizes[model];
    s->tolerance = count > 1 ? 1e-10 : 1e-9;
    s->threads = threads;
    s->kept = kept;
    for (size_t i = 0; i < count; i++) {
        s->k[i] = count > 1 ? 10 * pow(1000, (double)i / (MODES - 1)) : p->k;
        s->start[i] = p->start * p->k / s->k[i];
        for (int j = 0; j < p->dim; j++)
            s->f0[i * p->dim + j] = p->f0[j];
    }
}

static double worst_error(const sweep *s)
{
    double worst = 0, truth[2 * MOST_UNKNOWNS];
    bench_problem p = s->first;
    for (size_t i = 0; i < s->count; i += STRIDE) {
        p.k = s->k[i];
        p.start = s->start[i];
        solve_by_extrapolation(&p, truth);
        for (int j = 0; j < p.dim; j++)
            worst = fmax(worst, cabs(s->f[i * s->size + j] - truth[j]) / local_amplitude(&p, truth));
    }
    return worst;
}

static void in_units(const char *work, model_id model, size_t count, void *kept, double target)
{
    static sweep s;
    contestant ours = {runs[model], &s, 0}, unit = {run_unit, NULL, 0};
    char error[40];
    plan_sweep(&s, model, count, count > 1 && !kept, kept);
    race(&ours, &unit);
    snprintf(error, sizeof error, "error %.0e", worst_error(&s));
    report_row(work, ours.seconds, unit.seconds, -target, error);
}

static void against_simpler_calls(radmat_model *radmat)
{
    static sweep ways[3];
    for (int way = 0; way < 3; way++)
        plan_sweep(&ways[way], RADMAT, MODES, way < 2 ? way : omp_get_num_procs(), radmat);
    report_heading("radmat, open, 1024 k", "before");
    for (int way = 1; way < 3; way++) {
        contestant ours = {sweep_radmat, &ways[way], 0}, peer = {sweep_radmat, &ways[way - 1], 0};
        race(&ours, &peer);
        report_row(way == 1 ? "a batch, against single calls" : "with OpenMP, against one thread",
                   ours.seconds, peer.seconds, 0, "");
    }
}

int main(void)
{
    tensor_model *tensor;
    radmat_model *radmat;
    require(tensor_open(&tensor, NULL));
    require(radmat_open(&radmat, NULL));
    report_heading("sweeps, on one thread", "U");
    in_units("tensor: open, one solve, close", TENSOR, 1, NULL, 4);
    in_units("lcdm: open, one solve, close", LCDM, 1, NULL, 6);
    in_units("tensor: 1024 single solves", TENSOR, MODES, tensor, 80);
    in_units("radmat: 1024 single solves", RADMAT, MODES, radmat, 160);
    in_units("tensor: open, a batch of 1024, close", TENSOR, MODES, NULL, 20);
    in_units("radmat: open, a batch of 1024, close", RADMAT, MODES, NULL, 50);
    in_units("lcdm: open, a batch of 1024, close", LCDM, MODES, NULL, 100);
    against_simpler_calls(radmat);
    tensor_close(tensor);
    radmat_close(radmat);
    return 0;
}
