/* The C interface's promises: statuses, NaN, batches and threads. The model m is lcdm; bessel is linked
   beside it. Prints each promise that is broken. */
#include "bessel.h"
#include "m.h"
#include <complex.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static int failures;

#define EXPECT(promise) (void)((promise) || (failures++, printf("line %d: %s\n", __LINE__, #promise)))

static const m_complex f0[M_DIM] = {1, -2}, rest[M_DIM] = {0, 0};

static int all_nan(const m_complex *f)
{
    int count = 0;
    for (int i = 0; i < M_SIZE; i++)
        count += isnan(creal(f[i])) && isnan(cimag(f[i]));
    return count == M_SIZE;
}

static int same(const m_complex *a, const m_complex *b, int count, double tolerance)
{
    for (int i = 0; i < count; i++)
        if (!(cabs(a[i] - b[i]) <= tolerance * cabs(b[i])))
            return 0;
    return 1;
}

static void check_open(void)
{
    m_model *model;
    EXPECT(m_open(&model, (double[]){NAN, 0.3}) == M_ERR_PARAMETER && !model);
    EXPECT(m_open(&model, (double[]){9e-5, 1.5}) == M_ERR_POLE && !model); /* it recollapses */
    EXPECT(m_open(NULL, NULL) == M_ERR_ARGUMENT);
    m_close(NULL);
    for (int status = 0; status <= M_ERR_ARITHMETIC; status++)
        EXPECT(strcmp(m_strerror(status), m_strerror(status + 1)) != 0 &&
               strcmp(m_strerror(status), m_strerror(-1)) != 0);
    EXPECT(M_DIM == 2 && M_SIZE == 3 && M_MODES == 4 && M_ORDER == 8 && M_PARAMS == 2 && M_BEST == -1);
    EXPECT(M_PARAM_Omega_m == 1 && M_INDEX_delta_m == 2 && M_ERR_DOMAIN == 1 && M_ERR_MEMORY == 17);
    EXPECT(M_ERR_ARITHMETIC == 18);
}

static void check_eval(const m_model *model)
{
    m_complex f[3][3][M_SIZE], df[M_SIZE];
    double err;
    EXPECT(m_eval(model, 0, 3, 500, 11, f[0][0], df, &err) == M_ERR_DOMAIN && all_nan(f[0][0]) &&
           all_nan(df) && isnan(err));
    EXPECT(m_eval(model, 0, 3, 500, NAN, f[0][0], NULL, NULL) == M_ERR_DOMAIN);
    EXPECT(m_eval(model, 0, 3, -1, 1, f[0][0], NULL, NULL) == M_ERR_K);
    EXPECT(m_eval(model, 0, 3, INFINITY, 1, f[0][0], NULL, NULL) == M_ERR_K);
    EXPECT(m_eval(model, M_MODES, 3, 500, 1, f[0][0], NULL, NULL) == M_ERR_MODE);
    EXPECT(m_eval(model, 0, M_ORDER + 1, 500, 1, f[0][0], NULL, NULL) == M_ERR_ORDER);
    EXPECT(m_eval(NULL, 0, 3, 500, 1, f[0][0], NULL, NULL) == M_ERR_ARGUMENT);
    EXPECT(m_eval_grid(model, 0, 3, 0, NULL, 0, NULL, NULL, NULL) == M_STATUS_OK);

    /* A bad point or wavenumber spoils only its own column or row. */
    EXPECT(m_eval_grid(model, 0, 3, 3, (double[]){400, 0, 600}, 3, (double[]){0.5, -1, 0.51}, f[0][0], NULL));
    EXPECT(m_eval(model, 0, 3, 600, 0.51, df, NULL, NULL) == 0 && same(f[2][2], df, M_SIZE, 1e-12));
    EXPECT(all_nan(f[0][1]) && all_nan(f[1][0]) && all_nan(f[1][2]) && !all_nan(f[0][0]));
}

/* Grids of every small shape, sorted and not, against single points. */
static void check_grid(const m_model *model, int mode, int order)
{
    enum { MOST_K = 57, POINTS = 9 };
    static m_complex f[2][MOST_K * POINTS * M_SIZE];
    const double tau[POINTS] = {0.5, 0.51, 0.52, 0.53, 0.54, 10, 0.01, 0.011, 1};
    double k[MOST_K];
    for (int i = 0; i < MOST_K; i++)
        k[i] = 300 + 7 * i;
    for (int nk = 1; nk <= MOST_K; nk += nk < 6 ? 1 : 51) {
        EXPECT(m_eval_grid(model, mode, order, nk, k, POINTS, tau, f[0], f[1]) == 0);
        for (int i = 0; i < nk * POINTS; i++) {
            m_complex value[M_SIZE], slope[M_SIZE];
            m_eval(model, mode, order, k[i / POINTS], tau[i % POINTS], value, slope, NULL);
            EXPECT(same(f[0] + i * M_SIZE, value, M_SIZE, 1e-12) &&
                   same(f[1] + i * M_SIZE, slope, M_SIZE, 1e-12));
        }
    }
}

static void check_solve(const m_model *model)
{
    const double tau[] = {1, NAN, 1e-7, 2e-7};
    m_complex f[4][M_SIZE];
    EXPECT(m_solve(model, 500, 1e-7, f0, rest, 1e-9, 4, tau, f[0], NULL) == M_ERR_DOMAIN);
    EXPECT(!all_nan(f[0]) && all_nan(f[1]) && same(f[2], f0, M_DIM, 0) && !all_nan(f[3]));
    EXPECT(m_solve(model, 500, 0, f0, rest, 1e-9, 1, tau, f[0], NULL) == M_ERR_DOMAIN && all_nan(f[0]));
    EXPECT(m_solve(model, NAN, 1, f0, rest, 1e-9, 1, tau, f[0], NULL) == M_ERR_K);
    EXPECT(m_solve(model, 500, 1, f0, rest, 0, 1, tau, f[0], NULL) == M_ERR_TOLERANCE);
    EXPECT(m_solve(model, 500, 1, f0, rest, NAN, 1, tau, f[0], NULL) == M_ERR_TOLERANCE);
    /* A tolerance below the rounding of the result, and a phase beyond double-double. */
    EXPECT(m_solve(model, 500, 1e-7, f0, rest, 5e-17, 1, tau, f[0], NULL) == M_ERR_PRECISION &&
           all_nan(f[0]));
    EXPECT(m_solve(model, 1e28, 0.5, f0, rest, 1e-9, 1, tau, f[0], NULL) == M_ERR_PRECISION && all_nan(f[0]));
    EXPECT(m_solve(model, 500, 1, (m_complex[]){1, NAN}, rest, 1e-9, 1, tau, f[0], NULL) == M_ERR_ARGUMENT);
    EXPECT(m_solve(model, 500, 1, NULL, rest, 1e-9, 1, tau, f[0], NULL) == M_ERR_ARGUMENT);
}

enum { BATCH = 40, STOPS = 30 };

typedef struct {
    const m_model *model;
    double k[BATCH], start[BATCH], tau[STOPS];
    m_complex f0[BATCH][M_DIM], df0[BATCH][M_DIM], f[BATCH][STOPS][M_SIZE], grid[BATCH][STOPS][M_SIZE];
    int statuses[BATCH];
} workload;

static void *run_workload(void *context)
{
    workload *w = context;
    for (int i = 0; i < BATCH; i++) {
        w->k[i] = i == 7 ? -1 : 10 + 90 * i;
        w->start[i] = 1e-8 * (1 + i);
        memcpy(w->f0[i], f0, sizeof f0);
    }
    for (int i = 0; i < STOPS; i++)
        w->tau[i] = 1 - 0.01 * i;
    m_solve_batch(w->model, BATCH, w->k, w->start, w->f0[0], w->df0[0], 1e-9, STOPS, w->tau, w->f[0][0], NULL,
                  w->statuses);
    m_eval_grid(w->model, 1, M_ORDER, BATCH - 8, w->k + 8, STOPS, w->tau, w->grid[0][0], NULL);
    return NULL;
}

/* The threads race to build a fresh model's tables. Their results must be those of a model used before. */
static void check_threads(const m_model *model)
{
    enum { THREADS = 3 };
    static workload work[THREADS];
    pthread_t threads[THREADS];
    m_model *fresh;
    EXPECT(m_open(&fresh, NULL) == 0);
    for (int i = 0; i < THREADS; i++) {
        work[i].model = fresh;
        EXPECT(pthread_create(&threads[i], NULL, run_workload, &work[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    m_close(fresh);
    for (int i = 0; i < BATCH; i++) {
        const workload *w = &work[i % THREADS];
        m_complex alone[STOPS][M_SIZE];
        EXPECT(m_solve(model, w->k[i], w->start[i], f0, rest, 1e-9, STOPS, w->tau, alone[0], NULL) ==
               w->statuses[i]);
        EXPECT(i == 7 ? w->statuses[i] == M_ERR_K && all_nan(w->f[i][0])
                      : same(w->f[i][0], alone[0], STOPS * M_SIZE, 0));
        EXPECT(same(w->grid[i][0], work[0].grid[i][0], STOPS * M_SIZE, 0));
    }
}

int main(void)
{
    m_model *model;
    bessel_model *other;
    bessel_complex value;
    if (m_open(&model, NULL) || bessel_open(&other, NULL))
        return 1;
    EXPECT(bessel_eval(other, 0, 1, 2, 4, &value, NULL, NULL) == 0 && cabs(value - cexp(8 * I) / 2) < 1e-15);
    bessel_close(other);
    check_open();
    check_eval(model);
    check_grid(model, 0, M_ORDER);
    check_grid(model, 1, 2);
    check_grid(model, 2, 1);
    check_grid(model, 0, M_BEST);
    check_solve(model);
    check_threads(model);
    m_close(model);
    return failures > 0;
}
