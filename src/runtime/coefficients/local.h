/* A polynomial re-expanded about a point, in a variable that runs from -1 to 1: by Horner's scheme in
   doubles, or in double-double where that would cancel. */
#ifndef FSNC_LOCAL_H
#define FSNC_LOCAL_H
#include "runtime/arithmetic/power_series.h"
#include "runtime/coefficients/polynomial.h"

/* 2^exponent * (sum of c[j] x^j), for tau = centre + half x */
typedef struct {
    int degree, exponent;
    double *c;
    double *lo;   /* the low parts of c; NULL if they are not wanted */
    double error; /* from rounding, in the units of c */
} local;

static void shift_and_scale_wide(local *out, const wide *from, wide centre, double half)
{
    wide c[MAX_DEGREE + 1], power = wide_of(1);
    memcpy(c, from, (out->degree + 1) * sizeof *c);
    for (int i = 0; i <= out->degree; i++) {
        for (int j = out->degree - 1; j >= i; j--)
            c[j] = wide_add(c[j], wide_mul(c[j + 1], centre));
        wide scaled = wide_mul(c[i], power);
        out->c[i] = scaled.hi;
        if (out->lo)
            out->lo[i] = scaled.lo;
        power = wide_mul(power, wide_of(half));
    }
}

/* Returns zero if even double-double arithmetic loses the result. */
static int localise(local *out, const polynomial *p, wide tau, double half)
{
    scaled_polynomial f;
    wide offset = wide_add(tau, wide_of(-p->centre));
    scale_polynomial(&f, p, fabs(offset.hi) + fabs(half));
    double extent = (fabs(offset.hi) + fabs(half)) * f.unit, unsigned_sum = 0, unsigned_terms = 0;
    for (int j = p->degree; j >= 0; j--) {
        out->c[j] = f.c[j].hi;
        unsigned_sum = unsigned_sum * extent + fabs(f.c[j].hi);
        unsigned_terms = unsigned_terms * extent + f.unsigned_c[j];
    }
    out->degree = p->degree;
    out->exponent = f.exponent;
    shift_and_scale(out->c, p->degree, offset.hi * f.unit, half * f.unit);
    if (out->lo || unsigned_sum > 4 * absolute_sum(out->c, p->degree + 1))
        shift_and_scale_wide(out, f.c, wide_mul(offset, wide_of(f.unit)), half * f.unit);
    double size = absolute_sum(out->c, p->degree + 1);
    out->error = DBL_EPSILON * (DBL_EPSILON * unsigned_terms + (out->lo ? 0 : size));
    return DBL_EPSILON * unsigned_terms <= 4 * size;
}

#endif
