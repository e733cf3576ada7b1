/* The equations as one system of first order, y' = M y.

   Each derivative of an unknown has a slot: the components of y come first, then the highest derivative of
   each unknown. The equations read E (highest) + R y = 0, so the rows of M are those of -E^-1 R, and for an
   unknown of second order the row that says that its derivative is its slope. */
#ifndef FSNC_SYSTEM_H
#define FSNC_SYSTEM_H
#include "runtime/arithmetic/linear.h"
#include "runtime/coefficients/expansion.h"

INLINE int order_of(const description *spec, int unknown)
{
    return spec->top_state[unknown] == unknown ? 1 : 2;
}

INLINE int slot_of(const description *spec, const entry *e)
{
    return e->derivative == order_of(spec, e->column) ? spec->states + e->column
           : e->derivative                            ? spec->top_state[e->column]
                                                      : e->column;
}

typedef struct {
    cx *leading, *rest; /* E, and the highest derivatives as rows over y */
    cx *matrix;         /* M */
    double unit;        /* of the variable, in which all derivatives are taken */
} first_order;

static void first_order_init(first_order *s, const description *spec, arena *memory)
{
    s->unit = 1;
    s->leading = TAKE_RAW(memory, cx, (size_t)spec->dim * spec->dim);
    s->rest = TAKE_RAW(memory, cx, (size_t)spec->dim * spec->states);
    s->matrix = TAKE_RAW(memory, cx, (size_t)spec->states * spec->states);
}

INLINE cx entry_unit(const entry *e, double c) { return e->is_imaginary ? cx_of(0, c) : cx_of(c, 0); }

/* Sets E and -R, or their derivatives by x, at the point x of an expansion of the equations. */
static void gather_rows(first_order *s, const arithmetic *at, double k, double x, int of_slopes)
{
    const description *spec = spec_of(at->model);
    const int d = spec->dim, n = spec->states;
    memset(s->leading, 0, sizeof(cx) * d * d);
    memset(s->rest, 0, sizeof(cx) * d * n);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value v = at->results[i];
        exponent = row_exponent(at, i, exponent);
        const int slot = slot_of(spec, e);
        const double c = (of_slopes ? v->length > 1 ? v->c[1] : 0 : taylor_at(v, x)) *
                         entry_weight(k, e->k_power, s->unit, 2 - e->derivative, v->exponent - exponent);
        cx *to = slot < n ? &s->rest[e->row * n + slot] : &s->leading[e->row * d + slot - n];
        *to = cx_add(*to, entry_unit(e, slot < n ? -c : c));
    }
}

/* M at the point x. Returns zero if E is singular. */
static int first_order_at(first_order *s, const arithmetic *at, double k, double x)
{
    const description *spec = spec_of(at->model);
    const int d = spec->dim, n = spec->states;
    gather_rows(s, at, k, x, 0);
    memset(s->matrix, 0, sizeof(cx) * n * n);
    if (!divide_left(s->leading, d, s->rest, n))
        return 0;
    for (int i = 0; i < d; i++) {
        s->matrix[i * n + spec->top_state[i]].re = 1;
        memcpy(s->matrix + spec->top_state[i] * n, s->rest + i * n, sizeof(cx) * n);
    }
    return 1;
}

/* After M at the centre: the derivatives by x of its rows for the highest derivatives, -E^-1 (R' + E' M). */
static void first_order_slopes(first_order *s, const arithmetic *at, double k, cx *slopes)
{
    const description *spec = spec_of(at->model);
    const int d = spec->dim, n = spec->states;
    gather_rows(s, at, k, 0, 1);
    for (int i = 0; i < d * d; i++)
        subtract_row(s->rest + i / d * n, s->matrix + spec->top_state[i % d] * n, s->leading[i], n);
    memcpy(slopes, s->rest, sizeof(cx) * d * n);
    gather_rows(s, at, k, 0, 0);
    divide_left(s->leading, d, slopes, n);
}

#endif
