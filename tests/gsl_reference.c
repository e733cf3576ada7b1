/* Integrates a system with GSL's rk8pd, independently of fsnc. Standard input holds
     D K START COUNT TAU... (f, then f', as real numbers)
   and then, for each of A, C, B_-2, B_-1, B_0 by rows, a numerator and a denominator, each as a length
   and its coefficients from the highest. Each point gets one line: f, then f'. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 8, MATRICES = 5, MOST_TERMS = 40, MOST_POINTS = 256 };

typedef struct {
    int length;
    double c[MOST_TERMS];
} polynomial;

static size_t dim;
static double k;
static polynomial entries[MATRICES][MOST][MOST][2];

static double number(void)
{
    char word[64];
    if (scanf("%63s", word) != 1)
        exit(2);
    return strtod(word, NULL);
}

static long double entry_at(const polynomial *quotient, double tau)
{
    long double parts[2] = {0, 0};
    for (int side = 0; side < 2; side++)
        for (int j = 0; j < quotient[side].length; j++)
            parts[side] = parts[side] * tau + quotient[side].c[j];
    return parts[0] / parts[1];
}

static int derivative(double tau, const double *y, double *dy, void *context)
{
    const double weights[MATRICES] = {0, 1, k * k, k, 1};
    double a[MOST * MOST];
    size_t order[MOST];
    (void)context;
    for (size_t i = 0; i < dim; i++) {
        long double sum = 0;
        for (size_t j = 0; j < dim; j++) {
            a[i * dim + j] = (double)entry_at(entries[0][i][j], tau);
            for (int m = 1; m < MATRICES; m++)
                sum -= weights[m] * entry_at(entries[m][i][j], tau) * y[m == 1 ? dim + j : j];
        }
        dy[i] = y[dim + i];
        dy[dim + i] = (double)sum;
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(a, dim, dim);
    gsl_vector_view side = gsl_vector_view_array(dy + dim, dim);
    gsl_permutation permutation = {dim, order};
    int sign;
    gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
    return gsl_linalg_LU_svx(&matrix.matrix, &permutation, &side.vector);
}

int main(void)
{
    double points[MOST_POINTS], y[2 * MOST];
    dim = (size_t)number();
    k = number();
    double tau = number();
    int count = (int)number();
    if (dim < 1 || dim > MOST || count < 1 || count > MOST_POINTS)
        return 2;
    for (int i = 0; i < count; i++)
        points[i] = number();
    for (size_t i = 0; i < 2 * dim; i++)
        y[i] = number();
    for (size_t i = 0; i < MATRICES * dim * dim * 2; i++) {
        polynomial *p = &entries[i / 2 / dim / dim][i / 2 / dim % dim][i / 2 % dim][i % 2];
        p->length = (int)number();
        for (int j = 0; j < p->length; j++)
            p->c[j] = number();
    }
    gsl_odeiv2_system system = {derivative, NULL, 2 * dim, NULL};
    gsl_odeiv2_step *stepper = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, 2 * dim);
    /* Fixed steps of about a tenth of a radian; a power of two adds to tau without rounding. */
    double step = ldexp(1, -ilogb(20 * k + 256) - 1), errors[2 * MOST];
    for (int i = 0; i < count; i++) {
        while (tau != points[i]) {
            double end = points[i] > tau ? fmin(points[i], tau + step) : fmax(points[i], tau - step);
            if (gsl_odeiv2_step_apply(stepper, tau, end - tau, y, errors, NULL, NULL, &system) != GSL_SUCCESS)
                return 1;
            tau = end;
        }
        for (size_t j = 0; j < 2 * dim; j++)
            printf("%.17g%c", y[j], j + 1 < 2 * dim ? ' ' : '\n');
    }
    gsl_odeiv2_step_free(stepper);
    return 0;
}
