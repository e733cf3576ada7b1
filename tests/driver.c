/* Calls a generated model, with the prefix m, as standard input asks. Each call prints one line: its
   status, then f and df.
     open PARAMETERS...
     eval MODE ORDER K TAU
     grid MODE ORDER NK K... NT TAU...
     solve K TAU0 TOL F0... DF0... NT TAU...
   These print their status, then real values:
     spectrum K TOL NT TAU...
     particles K TOL NT TAU... */
#include "m.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 4096 };

static double f[2 * MOST * M_SIZE], df[2 * MOST * M_SIZE];

static double number(void)
{
    char word[64];
    if (scanf("%63s", word) != 1)
        exit(2);
    return strtod(word, NULL);
}

static size_t numbers(double *out, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = number();
    return count;
}

static int call(const m_model *model, const char *name, size_t *points)
{
    static double k[MOST], tau[MOST], start[3 + 4 * M_DIM];
    if (strcmp(name, "solve") == 0) {
        numbers(start, sizeof start / sizeof *start);
        *points = numbers(tau, (size_t)number());
        const m_complex *f0 = (const m_complex *)(start + 3);
        return m_solve(model, start[0], start[1], f0, f0 + M_DIM, start[2], *points, tau, (m_complex *)f,
                       (m_complex *)df);
    }
    int mode = (int)number(), order = (int)number();
    *points = 1;
    if (strcmp(name, "eval") == 0) {
        numbers(start, 2);
        return m_eval(model, mode, order, start[0], start[1], (m_complex *)f, (m_complex *)df, NULL);
    }
    size_t nk = numbers(k, (size_t)number()), nt = numbers(tau, (size_t)number());
    *points = nk * nt;
    return m_eval_grid(model, mode, order, nk, k, nt, tau, (m_complex *)f, (m_complex *)df);
}

#ifdef M_TABLES /* the first release's header has no vacuum */
static void print_from_vacuum(const m_model *model, int is_spectrum)
{
    static double tau[MOST];
    const double k = number(), tol = number();
    const size_t nt = numbers(tau, (size_t)number());
    printf("%d", (is_spectrum ? m_spectrum : m_particles)(model, 1, &k, tol, nt, tau, f, NULL));
    for (size_t i = 0; i < nt * (is_spectrum ? M_SIZE : 1); i++)
        printf(" %.17g", f[i]);
}
#endif

int main(void)
{
    m_model *model = NULL;
    for (char name[16]; scanf("%15s", name) == 1; printf("\n")) {
        size_t points = 0;
        double parameters[M_PARAMS + 1];
        if (strcmp(name, "open") == 0) {
            m_close(model);
            numbers(parameters, M_PARAMS);
            printf("%d", m_open(&model, parameters));
#ifdef M_TABLES
        } else if (strcmp(name, "spectrum") == 0 || strcmp(name, "particles") == 0) {
            print_from_vacuum(model, strcmp(name, "spectrum") == 0);
#endif
        } else {
            printf("%d", call(model, name, &points));
        }
        for (size_t i = 0, count = 2 * points * M_SIZE; i < 2 * count; i++)
            printf(" %.17g", i < count ? f[i] : df[i - count]);
    }
    m_close(model);
    return 0;
}
