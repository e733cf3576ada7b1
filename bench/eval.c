/* The speed of eval and eval_grid, beside the elementary functions that a closed form would need. */
#include "lcdm.h"
#include "radmat.h"
#include "radmat_formulas.h"
#include "timing.h"
#include <complex.h>
#include <immintrin.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

/* glibc's libmvec, by the names of the vector function ABI. */
__m256d vector_log(__m256d x) __asm__("_ZGVdN4v_log");
__m256d vector_exp(__m256d x) __asm__("_ZGVdN4v_exp");
__m256d vector_sin(__m256d x) __asm__("_ZGVdN4v_sin");
__m256d vector_cos(__m256d x) __asm__("_ZGVdN4v_cos");

enum { K_COUNT = 16, TAU_COUNT = 256, POINTS = K_COUNT * TAU_COUNT, MANY_K = 256, ORDER = 7 };

static radmat_model *radmat;
static brief_model *brief; /* radmat again, from --formulas */
static lcdm_model *lcdm;
static double k[MANY_K], tau[TAU_COUNT], scale_factor[TAU_COUNT], arguments[POINTS], results[4][POINTS];
static double complex values[MANY_K * TAU_COUNT * RADMAT_SIZE], slopes[POINTS * RADMAT_SIZE];

static void require(int status)
{
    if (status)
        abort();
}

__attribute__((target("avx2,fma"))) static void run_libmvec(void *context)
{
    (void)context;
    for (int i = 0; i < POINTS; i += 4) {
        __m256d x = _mm256_loadu_pd(arguments + i);
        _mm256_storeu_pd(results[0] + i, vector_log(x));
        _mm256_storeu_pd(results[1] + i, vector_exp(x * -1e-3));
        _mm256_storeu_pd(results[2] + i, vector_sin(x));
        _mm256_storeu_pd(results[3] + i, vector_cos(x));
    }
}

static void run_libm(void *context)
{
    (void)context;
    for (int i = 0; i < POINTS; i++) {
        results[0][i] = log(arguments[i]);
        results[1][i] = exp(arguments[i] * -1e-3);
        sincos(arguments[i], &results[2][i], &results[3][i]);
    }
}

/* The context is df. */
static void run_radmat_grid(void *df)
{
    require(radmat_eval_grid(radmat, 0, ORDER, K_COUNT, k, TAU_COUNT, tau, values, df));
}

static void run_lcdm_grid(void *df)
{
    require(lcdm_eval_grid(lcdm, 0, LCDM_ORDER, K_COUNT, k, TAU_COUNT, scale_factor, values, df));
}

static void run_points(void *df)
{
    for (int i = 0; i < POINTS; i++)
        require(radmat_eval(radmat, 0, ORDER, k[i / TAU_COUNT], tau[i % TAU_COUNT], values + i * RADMAT_SIZE,
                            df, NULL));
}

static void run_brief_grid(void *df)
{
    require(brief_eval_grid(brief, 0, ORDER, K_COUNT, k, TAU_COUNT, tau, values, df));
}

static void run_brief_points(void *df)
{
    for (int i = 0; i < POINTS; i++)
        require(brief_eval(brief, 0, ORDER, k[i / TAU_COUNT], tau[i % TAU_COUNT], values + i * BRIEF_SIZE, df,
                           NULL));
}

static void run_threads(void *threads)
{
    omp_set_num_threads(*(int *)threads);
    require(radmat_eval_grid(radmat, 0, ORDER, MANY_K, k, TAU_COUNT, tau, values, NULL));
}

/* The worst error of delta_r in `values`, against its published closed form in long double. */
static double radmat_error(void)
{
    double worst = 0;
    for (int i = 0; i < POINTS; i++) {
        long double x = 1 / (long double)k[i / TAU_COUNT], t = tau[i % TAU_COUNT], d = t * (t + 4), e = x / d;
        long double third = (((((39 * t + 390) * t + 1144) * t + 624) * t - 960) * t - 256) / 2;
        long double fifth = ((((1365 * t + 24570) * t + 171080) * t + 560560) * t + 797888) * t + 232960;
        fifth = 3 * ((((fifth * t - 640) * t + 928000) * t + 814080) * t + 147456) / 20;
        long double phase = t / (3 * x) + x * (16 + x * x * (78 + 819 * x * x)) / 16 * logl(t / (t + 4)) +
                            e * (4 * (t + 2) + e * e * (third + e * e * fifth));
        long double growth = powl(e, 4) * (-288 * (11 * d + 16) + 432 * e * e * ((987 * d + 2528) * d + 512));
        worst = fmax(worst, (double)cabsl(values[i * RADMAT_SIZE + RADMAT_INDEX_delta_r] /
                                              cexpl(growth + sqrtl(3) * phase * I) -
                                          1));
    }
    return worst;
}

static void compare(const char *work, void (*run)(void *), void *df, void (*peer_run)(void *), double target)
{
    contestant ours = {run, df, 0}, peer = {peer_run, NULL, 0};
    char errors[40] = "";
    race(&ours, &peer);
    if (run != run_lcdm_grid)
        snprintf(errors, sizeof errors, "error %.0e", radmat_error());
    report_row(work, ours.seconds / POINTS, peer.seconds / POINTS, target, errors);
}

int main(void)
{
    require(radmat_open(&radmat, NULL) || brief_open(&brief, NULL) || lcdm_open(&lcdm, NULL));
    for (int i = 0; i < MANY_K; i++)
        k[i] = 100 + 25 * i;
    for (int i = 0; i < TAU_COUNT; i++) {
        tau[i] = 0.5 + 9.5 * i / (TAU_COUNT - 1);
        scale_factor[i] = pow(100, -1 + (double)i / (TAU_COUNT - 1));
    }
    for (int i = 0; i < POINTS; i++)
        arguments[i] = k[i / TAU_COUNT] * tau[i % TAU_COUNT] / sqrt(3);
    omp_set_num_threads(1);

    report_heading("eval_grid, 16 x 256, a point", "libmvec");
    compare("radmat, order 7", run_radmat_grid, NULL, run_libmvec, -1.5);
    compare("the same with df", run_radmat_grid, slopes, run_libmvec, 0);
    compare("radmat --formulas, order 7", run_brief_grid, NULL, run_libmvec, -1.5);
    compare("the same with df", run_brief_grid, slopes, run_libmvec, 0);
    compare("lcdm, order 8", run_lcdm_grid, NULL, run_libmvec, -4);
    report_heading("eval, one point", "libm");
    compare("radmat, order 7", run_points, NULL, run_libm, -2);
    compare("the same with df", run_points, slopes, run_libm, 0);
    compare("radmat --formulas, order 7", run_brief_points, NULL, run_libm, -2);
    compare("the same with df", run_brief_points, slopes, run_libm, 0);

    contestant all = {run_threads, &(int){omp_get_num_procs()}, 0}, one = {run_threads, &(int){1}, 0};
    race(&all, &one);
    report_heading("eval_grid, 256 x 256", "before");
    report_row("with OpenMP, against one thread", all.seconds, one.seconds, 0, "");
    radmat_close(radmat);
    brief_close(brief);
    lcdm_close(lcdm);
    return 0;
}
