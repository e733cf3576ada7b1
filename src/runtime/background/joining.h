/* Joins the pieces of the two sweeps into one history. Pieces overlap, so each is held against its neighbours
   to see how far it is good, and then gets the share of the domain in which it has the most room. */
#ifndef FSNC_JOINING_H
#define FSNC_JOINING_H
#include "runtime/coefficients/history.h"

/* The lower or the upper end of the interval on which a piece is of use. */
INLINE double useful_end(const background_piece *p, int side)
{
    return p->start + p->half * ((p->half > 0) == side ? 1 : -p->behind);
}

/* Gives each piece its share and its nearest edges. The first `below` of them were made downward. */
static void share_domain(background_piece *all, int count, int below)
{
    all->lo = all->edges[0] = -INFINITY;
    for (int i = 1; i < count; i++) {
        background_piece *p = all + i;
        const int has_edge = (i >= below && p->is_after_edge) || (i <= below && p[-1].is_after_edge);
        const double even = useful_end(p - 1, 1) / 2 + useful_end(p, 0) / 2,
                     least = LEAST_PIECE_SHARE * (p->start - p[-1].start);
        p->lo = has_edge    ? p[i < below ? -1 : 0].start
                : i < below ? greater(p[-1].start, lesser(even, p->start - least))
                            : greater(p[-1].start + least, lesser(even, p->start));
        p->edges[0] = has_edge ? p->lo : p[-1].edges[0];
    }
    for (int i = count - 1; i >= 0; i--)
        all[i].edges[1] = i + 1 == count                         ? INFINITY
                          : all[i + 1].edges[0] == all[i + 1].lo ? all[i + 1].lo
                                                                 : all[i + 1].edges[1];
}

/* Holds a piece, at x or as near as the domain and the edges allow, against the best piece there. */
static void measure_overhang(const instance *model, background_piece *p, double x)
{
    const double lo = greater(p->edges[0], model->range.domain[0]),
                 hi = lesser(p->edges[1], model->range.domain[1]);
    const wide tau = wide_of(greater(lo, lesser(p->start + x * p->half, hi)));
    const background_piece *best = piece_of_history(model, tau.hi);
    const wide own = place_in_piece(p, tau), other = place_in_piece(best, tau);
    const double share = integer_power(greater(fabs(own.hi), LEAST_OVERHANG), OVERHANG_POWER);
    for (int i = 0; i < spec_of(model)->background_count; i++) {
        background_series *y = &p->components[i];
        const double gap =
            wide_add(component_at(y, own), wide_neg(component_at(&best->components[i], other))).hi;
        const double uncounted = greater(0, fabs(gap) - component_error(y, own.hi)) / share,
                     inherited = greater(0, best->components[i].error - y->error);
        y->overhang[x > 0] = greater(y->overhang[x > 0], uncounted + inherited);
    }
}

static void judge_piece(const instance *model, background_piece *p)
{
    static const double probes[] = {-1, -0.5, 1};
    double excess = 1;
    for (size_t i = 0; i < sizeof probes / sizeof *probes; i++)
        measure_overhang(model, p, probes[i]);
    for (const background_series *y = p->components; y < p->components + spec_of(model)->background_count;
         y++)
        excess = greater(y->overhang[0] / (OVERHANG_ROUNDINGS * (DBL_EPSILON * series_size(y) + y->error)),
                         excess);
    p->behind = excess > 1 ? greater(pow(excess, -1.0 / OVERHANG_POWER), LEAST_OVERHANG) : 1;
}

/* The pieces of each sweep run outward. */
static int join_sweeps(instance *model, background_piece *const *pieces, const int *counts)
{
    const int below = counts[0], count = model->history_length = below + counts[1];
    background_piece *all = model->history = TAKE_RAW(&model->memory, background_piece, count);
    if (!all || !count)
        return all ? BAD_POINT : OUT_OF_MEMORY;
    for (int i = 0; i < count; i++) {
        all[i] = i < below ? pieces[0][below - 1 - i] : pieces[1][i - below];
        all[i].behind = 1;
    }
    share_domain(all, count, below);
    for (int i = 0; i < count; i++)
        judge_piece(model, all + i);
    share_domain(all, count, below);
    return SUCCESS;
}

#endif
