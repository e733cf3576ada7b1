/* The operation that reads a polynomial which is too long to be written out in a program. */
#ifndef FSNC_TABLED_H
#define FSNC_TABLED_H
#include "runtime/coefficients/local.h"
#include "runtime/coefficients/taylor.h"

static value tabled(arithmetic *at, int index)
{
    const polynomial *p = &at->model->polynomials[index];
    double c[MAX_DEGREE + 1], lo[MAX_DEGREE + 1];
    local here = {0, 0, c, at->precise || p->degree == 0 ? lo : NULL, 0};
    taylor *out;
    if (!begin(at, &out, p->degree <= 0) || p->degree < 0)
        return out;
    if (at->terms == 1) {
        precise x = polynomial_precise(p, at->centre);
        here.exponent = x.exponent;
        here.error = x.error;
        here.lo = lo;
        c[0] = x.value.hi;
        lo[0] = x.value.lo;
    } else {
        localise(&here, p, at->centre, at->half);
    }
    out->length = int_min(here.degree + 1, at->terms);
    out->exponent = here.exponent;
    out->rounding = here.error;
    out->truncation = absolute_sum(c + out->length, here.degree + 1 - out->length);
    for (int t = 0; t < out->length; t++) {
        out->c[t] = c[t];
        out->lo[t] = here.lo ? lo[t] : 0;
    }
    return finish(at, out, 0);
}

#endif
