/* The model's polynomials about one point, each re-expanded when it is first asked for. */
#ifndef FSNC_PATCH_H
#define FSNC_PATCH_H
#include "instance.h"

typedef struct {
    const instance *model;
    double centre, half;
    local *locals;
    unsigned *stamps, stamp;
    int lost; /* some polynomial has cancelled to nothing here */
} patch;

static void patch_init(patch *here, const instance *model, arena *memory)
{
    int count = model->spec->local_count;
    memset(here, 0, sizeof *here);
    here->model = model;
    here->locals = TAKE(memory, local, count);
    here->stamps = TAKE(memory, unsigned, count);
    for (int i = 0; i < count && here->locals; i++)
        here->locals[i].c = TAKE_RAW(memory, double, model->polynomials[i].degree + 1);
}

static inline void patch_move(patch *here, double centre, double half)
{
    here->centre = centre;
    here->half = half;
    here->stamp++;
    here->lost = 0;
}

INLINE const local *patch_local(patch *here, int index)
{
    const polynomial *p = &here->model->polynomials[index];
    /* A constant, once set, holds everywhere. */
    if (here->stamps[index] != here->stamp && (p->degree > 0 || !here->stamps[index])) {
        here->lost |= !localise(&here->locals[index], p, here->centre, here->half);
        here->stamps[index] = here->stamp;
    }
    return &here->locals[index];
}

/* The numerator (sign 1) or the denominator (sign -1) of a product. */
static void patch_product(patch *here, const factor *factors, int count, int sign, local *out)
{
    out->degree = out->exponent = 0;
    out->c[0] = 1;
    for (int i = 0; i < count; i++)
        for (int left = sign * factors[i].exponent; left > 0; left--)
            local_multiply(out, patch_local(here, factors[i].polynomial));
}

/* The distance from the centre to the nearest root of the given kinds. */
static double patch_radius(patch *here, int kinds)
{
    double radius = INFINITY;
    for (int i = 0; i < here->model->spec->local_count; i++)
        if (here->model->roots[i] & kinds && here->model->polynomials[i].degree > 0)
            radius = lesser(radius, local_radius(patch_local(here, i)));
    return radius * fabs(here->half);
}

/* A coefficient as a quotient of local polynomials. */
typedef struct {
    local top, bottom;
} quotient;

static void quotient_init(quotient *q, const instance *model, arena *memory)
{
    q->top.c = TAKE_RAW(memory, double, model->product_degree + 1);
    q->bottom.c = TAKE_RAW(memory, double, model->product_degree + 1);
}

static void patch_quotient(patch *here, const coefficient *c, quotient *q)
{
    patch_product(here, c->factors, c->count, 1, &q->top);
    patch_product(here, c->factors, c->count, -1, &q->bottom);
}

static void taylor_coefficients(const local *p, double x, double *out, int count)
{
    memset(out, 0, count * sizeof *out);
    for (int j = p->degree; j >= 0; j--) {
        for (int t = int_min(count - 1, p->degree - j); t > 0; t--)
            out[t] = out[t] * x + out[t - 1];
        out[0] = out[0] * x + p->c[j];
    }
}

/* The first `count` Taylor coefficients about x. */
static void quotient_jet(const quotient *q, double x, double *out, int count)
{
    double bottom[MAX_TERMS];
    taylor_coefficients(&q->top, x, out, count);
    taylor_coefficients(&q->bottom, x, bottom, count);
    for (int t = 0; t < count; t++) {
        out[t] = times_two_to(out[t], q->top.exponent - q->bottom.exponent);
        for (int j = int_min(t, q->bottom.degree); j > 0; j--)
            out[t] -= bottom[j] * out[t - j];
        out[t] /= bottom[0];
    }
}

#endif
