/* The background as `open` has solved it: a chain of polynomials that overlap. Each holds nearly to rounding
   on its own interval, so an expansion about any point is one of them, shifted. */
#ifndef FSNC_HISTORY_H
#define FSNC_HISTORY_H
#include "runtime/coefficients/pieces.h"

enum { BACKGROUND_TERMS = 30 };

/* One component on one piece: a polynomial in x = (tau - start) / half, for |x| <= 1. */
typedef struct {
    double c[BACKGROUND_TERMS], lo[2];
    int length;
    double error;       /* that it has from the pieces before */
    double overhang[2]; /* what it has beyond that at x = -1 and 1: see OVERHANG_POWER */
} background_series;

typedef struct background_piece {
    double start, half;
    double behind;   /* it is of use from x = -behind on */
    double lo;       /* from here to the next piece's, it is the best one */
    double edges[2]; /* where the background itself has them: the nearest below and above */
    int is_after_edge;
    int shows_errors; /* while it is being solved: its state does not count as exact */
    background_series *components;
} background_piece;

static const background_piece *piece_of_history(const instance *model, double tau)
{
    const background_piece *p = model->history;
    for (int left = model->history_length; left > 1; left -= left / 2)
        p += tau >= p[left / 2].lo ? left / 2 : 0;
    return p;
}

INLINE wide place_in_piece(const background_piece *p, wide tau)
{
    return wide_div(wide_add(tau, wide_of(-p->start)), wide_of(p->half));
}

/* How far it is of use to both sides of x. */
INLINE double room_in_piece(const background_piece *p, double x)
{
    return fabs(p->half) * lesser(1 - x, p->behind + x);
}

INLINE double series_size(const background_series *y) { return absolute_sum(y->c, y->length) + TINY; }

static wide component_at(const background_series *y, wide x)
{
    const wide first = {y->c[0], y->lo[0]}, second = {y->c[1], y->lo[1]};
    return wide_add(first,
                    wide_mul(x, wide_add(second, wide_of(x.hi * horner(y->c + 2, y->length - 3, x.hi)))));
}

static double component_error(const background_series *y, double x)
{
    const double truncation = BACKGROUND_ACCURACY * series_size(y) * integer_power(fabs(x), BACKGROUND_TERMS);
    return y->error + truncation +
           DBL_EPSILON * (DBL_EPSILON * series_size(y) + x * x * majorant(y->c + 2, y->length - 2, fabs(x)));
}

/* The most that this adds within `radius` of x. */
static double overhang_error(const background_series *y, double x, double radius)
{
    return greater(y->overhang[0] * integer_power(greater(0, lesser(radius - x, 1)), OVERHANG_POWER),
                   y->overhang[1] * integer_power(greater(0, lesser(radius + x, 1)), OVERHANG_POWER));
}

static value background(arithmetic *at, int index)
{
    const background_piece *p = at->trial ? at->trial : piece_of_history(at->model, just_ahead(at));
    const background_series *y = &p->components[index];
    const wide x = place_in_piece(p, at->centre);
    double c[BACKGROUND_TERMS];
    taylor *out;
    begin(at, &out, 0);
    out->follows_state = 1;
    out->rule = BY_STATE;
    out->of_left = index;
    out->length = int_min(y->length, at->terms);
    memcpy(c, y->c, sizeof c);
    if (at->terms > 1 && !at->trial) {
        shift_and_scale(c, y->length - 1, x.hi, at->half / p->half);
        out->truncation = absolute_sum(c + out->length, y->length - out->length);
    }
    memcpy(out->c, c, sizeof(double) * out->length);
    memset(out->lo, 0, sizeof(double) * out->length);
    set_wide_term(out, 0, component_at(y, x));
    if (at->trial) { /* the tape needs it as it is */
        out->size = absolute_sum(out->c, out->length);
        out->rounding = p->shows_errors ? y->error : 0;
        return out;
    }
    out->rounding = component_error(y, x.hi) + overhang_error(y, x.hi, fabs(at->half / p->half)) +
                    (at->precise > 1) * ROUNDOFF * absolute_sum(out->c + 1, out->length - 1);
    at->reach = lesser(at->reach, room_in_piece(p, x.hi));
    for (int side = 0; side < 2; side++)
        note_edge(at, wide_of(p->edges[side]));
    return finish(at, out, 0);
}

#endif
