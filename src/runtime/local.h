/* A polynomial re-expanded about a point, in a variable that runs from -1 to 1. */
#ifndef FSNC_LOCAL_H
#define FSNC_LOCAL_H
#include "polynomial.h"

/* Replaces c(x) by c(centre + half x). */
INLINE void shift_and_scale(double *c, int degree, double centre, double half)
{
    for (int i = 0; i < degree; i++) {
        double carried = c[degree];
        for (int j = degree - 1; j >= i; j--)
            carried = c[j] += centre * carried;
    }
    double power = 1;
    for (int j = 1; j <= degree; j++) {
        power *= half;
        c[j] *= power;
    }
}

INLINE double horner(const double *c, int degree, double x)
{
    double sum = 0;
    for (int j = degree; j >= 0; j--)
        sum = sum * x + c[j];
    return sum;
}

INLINE double absolute_sum(const double *c, int count)
{
    double sum = 0;
    for (int j = 0; j < count; j++)
        sum += fabs(c[j]);
    return sum;
}

static void shift_and_scale_wide(double *out, const wide *from, int degree, wide centre, double half)
{
    wide c[MAX_DEGREE + 1];
    memcpy(c, from, (degree + 1) * sizeof *c);
    double power = 1;
    for (int i = 0; i <= degree; i++) {
        for (int j = degree - 1; j >= i; j--)
            c[j] = wide_add(c[j], wide_mul(c[j + 1], centre));
        out[i] = c[i].hi * power;
        power *= half;
    }
}

/* 2^exponent * (sum of c[j] x^j), for tau = centre + half x */
typedef struct {
    int degree, exponent;
    double *c;
} local;

/* Keeps products of local polynomials in range. */
INLINE void local_normalise(local *p, double size)
{
    int shift = binary_exponent(size);
    if (size == 0 || abs(shift) < 100)
        return;
    for (int j = 0; j <= p->degree; j++)
        p->c[j] = times_two_to(p->c[j], -shift);
    p->exponent += shift;
}

/* Returns zero if even double-double arithmetic loses the result. */
static int localise(local *out, const polynomial *p, double tau, double half)
{
    frame f;
    wide offset = exact_sum(tau, -p->centre);
    double centre = offset.hi;
    frame_set(&f, p, fabs(centre) + fabs(half));
    double extent = (fabs(centre) + fabs(half)) * f.unit, unsigned_sum = 0, bulk = 0;
    for (int j = p->degree; j >= 0; j--) {
        out->c[j] = f.c[j].hi;
        unsigned_sum = unsigned_sum * extent + fabs(f.c[j].hi);
        bulk = bulk * extent + f.bulk[j];
    }
    out->degree = p->degree;
    out->exponent = f.exponent;
    shift_and_scale(out->c, p->degree, centre * f.unit, half * f.unit);
    double size = absolute_sum(out->c, p->degree + 1);
    if (unsigned_sum > 4 * size) {
        shift_and_scale_wide(out->c, f.c, p->degree, wide_mul(offset, wide_of(f.unit)), half * f.unit);
        size = absolute_sum(out->c, p->degree + 1);
    }
    local_normalise(out, size);
    return DBL_EPSILON * bulk <= 4 * size;
}

INLINE void local_multiply(local *product, const local *p)
{
    if (p->degree < 0 || product->degree < 0) {
        product->degree = -1;
        return;
    }
    double *c = product->c;
    int top = product->degree;
    product->degree += p->degree;
    product->exponent += p->exponent;
    if (p->degree <= 1) { /* most factors */
        double constant = p->c[0], linear = p->degree ? p->c[1] : 0;
        if (p->degree)
            c[top + 1] = linear * c[top];
        for (int n = top; n > 0; n--)
            c[n] = constant * c[n] + linear * c[n - 1];
        c[0] *= constant;
    }
    for (int n = product->degree; n >= 0 && p->degree > 1; n--) {
        double sum = 0;
        for (int j = int_max(0, n - top); j <= int_min(n, p->degree); j++)
            sum += p->c[j] * c[n - j];
        c[n] = sum;
    }
    if (abs(binary_exponent(c[0])) >= 100)
        local_normalise(product, absolute_sum(c, product->degree + 1));
}

/* To within 0.06. */
INLINE double rough_log2(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (double)(int64_t)(bits << 1 >> 1) / 4503599627370496.0 - 1022.96;
}

/* Roughly the distance from x = 0 to the nearest complex root. The sums of the roots' inverse powers
   cannot all be small over `degree` consecutive powers (Turan), so no root can hide. */
static double local_radius(const local *p)
{
    enum { FIRST_POWER = 4 };
    int n = p->degree;
    if (n < 1)
        return INFINITY;
    if (n == 1 || p->c[0] == 0)
        return p->c[0] == 0 ? 0 : fabs(p->c[0] / p->c[1]);
    double log_unit = 1000, log_constant = rough_log2(p->c[0]);
    for (int j = 1; j <= n; j++)
        if (p->c[j] != 0)
            log_unit = lesser(log_unit, (log_constant - rough_log2(p->c[j])) / j);
    double scaled[MAX_DEGREE + 1], sums[MAX_DEGREE + FIRST_POWER + 1], log_radius = 20;
    double unit = exp2(log_unit), power = 1 / p->c[0];
    for (int j = 1; j < n + FIRST_POWER; j++) {
        if (j <= n) {
            power *= unit;
            scaled[j] = p->c[j] == 0 ? 0 : p->c[j] * power;
        }
        sums[j] = j <= n ? -j * scaled[j] : 0;
        for (int i = int_max(1, j - n); i < j; i++)
            sums[j] -= scaled[j - i] * sums[i];
        if (j >= FIRST_POWER)
            log_radius = lesser(log_radius, -rough_log2(sums[j]) / j);
    }
    return exp2(log_unit + log_radius);
}

#endif
