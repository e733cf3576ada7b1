/* Which panel has the outputs at a point, if they can jump. The panels end only near an edge, and know
   nothing of `<` against `<=`. So the outputs' coefficients are taken at the point itself, where their own
   conditions decide, and held against those from farther inside a panel, continued to the point. */
#ifndef FSNC_OUTPUT_PIECE_H
#define FSNC_OUTPUT_PIECE_H
#include "runtime/coefficients/expansion.h"
#include "runtime/series/tables.h"

enum { SAME_PIECE, OTHER_SLOPE, OTHER_VALUE };

/* How a panel's coefficients differ from those at tau, beyond rounding. */
static int piece_mismatch(const panel *on, double tau, arithmetic *continued, arithmetic *own)
{
    const double inner = tau + copysign(PIECE_PROBE * (on->hi - on->lo), on->lo / 2 + on->hi / 2 - tau);
    int mismatch = SAME_PIECE;
    if (inner == tau || !(inner > on->lo && inner < on->hi))
        return OTHER_VALUE;
    expand(continued, wide_of(inner), inner - tau, NODES, 0); /* inward, should it count as on the edge */
    expand(own, wide_of(tau), inner - tau, 2, 0);
    for (int i = 0; i < own->source->results; i++) {
        value a = continued->results[i], b = own->results[i];
        const double unit = times_two_to(1, b->exponent - a->exponent);
        const double noise =
            TOLERABLE_CANCELLATION * (DBL_EPSILON * (a->size + unit * b->size) + a->truncation) +
            a->rounding + unit * b->rounding;
        double bend = -unit * wide_term(b, 1).hi;
        for (int t = 1; t < a->length; t++)
            bend += (t % 2 ? t : -t) * a->c[t];
        if (!(fabs(taylor_at(a, -1) - unit * taylor_at(b, 0)) <= noise))
            return OTHER_VALUE;
        mismatch = fabs(bend) <= noise ? mismatch : (int)OTHER_SLOPE;
    }
    return mismatch;
}

/* May move `index` to the next panel. Neither holds if the point has a piece of its own, as on an end of the
   domain, or the outputs disagree on its side. */
static int choose_output_piece(const region *r, double tau, int *index)
{
    const int other = *index + (tau - r->panels[*index].lo < r->panels[*index].hi - tau ? -1 : 1);
    arena memory = {NULL, NULL, 0, 0, 0};
    arithmetic continued, own;
    int status = OUT_OF_MEMORY;
    arithmetic_init(&continued, r->model, &spec_of(r->model)->outputs, NODES, &memory);
    arithmetic_init(&own, r->model, &spec_of(r->model)->outputs, 2, &memory);
    if (!memory.failed) {
        const int here = piece_mismatch(&r->panels[*index], tau, &continued, &own);
        const int there = here != SAME_PIECE && other >= 0 && other < r->panel_count
                              ? piece_mismatch(&r->panels[other], tau, &continued, &own)
                              : (int)OTHER_VALUE;
        *index = there < here ? other : *index;
        status = int_min(here, there) == OTHER_VALUE ? OUT_OF_PRECISION : SUCCESS;
    }
    arena_clear(&memory);
    return status;
}

#endif
