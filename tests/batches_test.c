/* A batch equals single calls, bit for bit, whatever its length and order and whatever the model has built
   before. The model m has the domain (0, 1] or more. Prints each difference, then a digest of all results. */
#include "m.h"
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MOST = 150, POINTS = 4, FAILING = 11 };

static const double tau[POINTS] = {0.9, 2e-3, 0.0517, 2.001e-3};
static double k[MOST], start[MOST];
static m_complex f0[MOST][M_DIM], df0[MOST][M_DIM], results[2][MOST][POINTS][M_SIZE];
static int statuses[MOST], failures;
static uint64_t digest, seed = 1;

static double uniform(void)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(seed >> 11) * 0x1p-53;
}

static void draw_problems(int count, int shares_start)
{
    for (int i = 0; i < count; i++) {
        k[i] = i % FAILING == FAILING - 1 ? NAN : pow(1e5, uniform()) / 10;
        start[i] = shares_start ? 1e-4 : pow(1e-4, uniform());
        for (int j = 0; j < M_DIM; j++) {
            f0[i][j] = uniform() + (i % 2 ? I * uniform() : 0);
            df0[i][j] = uniform();
        }
    }
}

static int differs(const m_complex *a, const m_complex *b)
{
    uint64_t ours[2 * POINTS * M_SIZE], theirs[2 * POINTS * M_SIZE];
    memcpy(ours, a, sizeof ours);
    memcpy(theirs, b, sizeof theirs);
    for (int i = 0; i < 2 * POINTS * M_SIZE; i++)
        digest = digest * 1099511628211U ^ ours[i];
    return memcmp(ours, theirs, sizeof ours) != 0;
}

static void compare(const m_model *used, int count, double tolerance)
{
    m_model *fresh;
    m_complex f[POINTS][M_SIZE], df[POINTS][M_SIZE];
    failures += m_open(&fresh, NULL) != 0;
    m_solve_batch(fresh, (size_t)count, k, start, f0[0], df0[0], tolerance, POINTS, tau, results[0][0][0],
                  results[1][0][0], statuses);
    m_close(fresh);
    for (int i = count - 1; i >= 0; i--) {
        const int status = m_solve(used, k[i], start[i], f0[i], df0[i], tolerance, POINTS, tau, f[0], df[0]);
        if (status == statuses[i] && status == (isnan(k[i]) ? M_ERR_K : 0) &&
            !differs(f[0], results[0][i][0]) && !differs(df[0], results[1][i][0]))
            continue;
        printf("member %d of %d, k = %.17g: statuses %d and %d\n", i, count, k[i], statuses[i], status);
        failures++;
    }
}

int main(void)
{
    m_model *used;
    if (m_open(&used, NULL))
        return 1;
    for (int count = 1; count <= MOST; count = count == 19 ? MOST : count + 1) {
        draw_problems(count, count % 2);
        compare(used, count, count % 3 ? 1e-9 : 1e-5);
    }
    m_close(used);
    printf("%llx\n", (unsigned long long)digest);
    return failures != 0;
}
