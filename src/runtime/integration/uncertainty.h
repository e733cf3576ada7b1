/* The error of a state, as a covariance matrix P. An interval with the transfer matrix T, which adds
   independent errors e of its own, takes it to T P T^H + diag(e^2). So P shows how far the problem has
   amplified every error so far, in whatever direction, and does not grow under a mere rotation as a box of
   error bars would. It is kept as standard deviations and correlations, since squares could overflow. */
#ifndef FSNC_UNCERTAINTY_H
#define FSNC_UNCERTAINTY_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/linear.h"

typedef struct {
    int count;
    double *deviation;
    cx *correlation;
    cx *scaled, *product; /* scratch */
    double *norms;
} uncertainty;

static void uncertainty_init(uncertainty *u, int count, arena *memory)
{
    u->count = count;
    u->deviation = TAKE_RAW(memory, double, (size_t)3 * count);
    u->norms = memory->failed ? NULL : u->deviation + count;
    u->correlation = TAKE_RAW(memory, cx, (size_t)count * count);
    u->scaled = TAKE_RAW(memory, cx, (size_t)count * count);
    u->product = TAKE_RAW(memory, cx, (size_t)count * count);
}

static void uncertainty_reset(uncertainty *u)
{
    memset(u->deviation, 0, sizeof(double) * u->count);
    set_identity(u->correlation, u->count);
}

/* The variance of (row . state) + added, over the square of *unit. Leaves the row and its product with the
   correlations, in that unit. Rounding keeps errors from cancelling to less than its own square root. */
INLINE double row_variance(const uncertainty *u, int n, const cx *row, double added, double *unit, cx *scaled,
                           cx *product)
{
    *unit = added + DBL_MIN;
    for (int j = 0; j < n; j++)
        *unit += cx_size(row[j]) * u->deviation[j];
    double inverse = 1 / *unit, variance = DBL_EPSILON + (added * inverse) * (added * inverse);
    for (int j = 0; j < n; j++)
        scaled[j] = cx_scale(cx_scale(row[j], u->deviation[j]), inverse);
    multiply(product, scaled, u->correlation, 1, n, n);
    for (int j = 0; j < n; j++)
        variance += product[j].re * scaled[j].re + product[j].im * scaled[j].im;
    return greater(DBL_EPSILON, variance);
}

/* The error of one linear combination of the state. */
static double uncertainty_of(const uncertainty *u, const cx *row, double added)
{
    double unit, variance = row_variance(u, u->count, row, added, &unit, u->scaled, u->product);
    return sqrt(variance) * unit;
}

static void uncertainty_carry(uncertainty *u, const cx *transfer, const double *added)
{
    const int n = u->count;
    double *deviation = u->norms + n;
    for (int i = 0; i < n; i++) {
        double norm = sqrt(row_variance(u, n, transfer + i * n, added[i], &deviation[i], u->scaled + i * n,
                                        u->product + i * n));
        deviation[i] *= norm;
        u->norms[i] = 1 / norm;
    }
    for (int i = 0; i < n; i++) {
        u->deviation[i] = deviation[i];
        for (int j = 0; j < i; j++) {
            cx sum = cx_of(0, 0);
            for (int l = 0; l < n; l++)
                sum = cx_addmul(sum, u->product[i * n + l], cx_conj(u->scaled[j * n + l]));
            u->correlation[i * n + j] = cx_scale(sum, u->norms[i] * u->norms[j]);
            u->correlation[j * n + i] = cx_conj(u->correlation[i * n + j]);
        }
    }
}

/* The same where the transfer matrix is the identity. */
static void uncertainty_add(uncertainty *u, const double *added)
{
    const int n = u->count;
    for (int i = 0; i < n; i++) {
        double total = length_of(u->deviation[i], added[i]) + DBL_MIN;
        u->norms[i] = u->deviation[i] / total;
        u->deviation[i] = total;
        for (int j = 0; j < i; j++) {
            u->correlation[i * n + j] = cx_scale(u->correlation[i * n + j], u->norms[i] * u->norms[j]);
            u->correlation[j * n + i] = cx_conj(u->correlation[i * n + j]);
        }
    }
}

#endif
