/* The propagator for small k: crosses cell after cell with transfer matrices that all wavenumbers share, as
   constant-perturbation methods do (Ixaru). Trajectories that stand at the same cell go on as a convoy, one
   in each lane. Part of a cell, at the start or before a point, comes from a table in both x and k. */
#ifndef FSNC_TABLED_TRANSFER_H
#define FSNC_TABLED_TRANSFER_H
#include "runtime/propagators/cell_walker.h"

/* Places are times the direction. Each number but `highest` and `last_calm` is the least of any member. */
typedef struct {
    const transfer_cell *widest, *cell;
    int crossed, room; /* cells so far, and at most */
    double highest, lowest, horizon, series_from, calm_since, patience, last_calm;
} convoy;

/* From the end of a cell, to the next that each member would choose by finish_crossing, if that is the same
   for all, whole and built already. This is only a shortcut. */
INLINE const tabled_transfer *advance_convoy(convoy *v, const cell_walker *w, const tabled_transfer *table)
{
    const int side = w->side, is_last = ++v->crossed > v->room;
    const double tau = v->cell->ends[side], place = tau * w->direction;
    const transfer_cell *c =
        tau == v->widest->ends[side] ? PUBLISHED(v->widest->neighbours[side]) : v->widest;
    const transfer_cell *const widest = c;
#if WITH_ADIABATIC
    if (v->cell->is_quiet && table->nodes < MOST_TABLE_NODES)
        v->calm_since = v->last_calm = place;
    else if (cell_rate(v->cell) * (place - v->calm_since) >= v->patience)
        return NULL;
#endif
    if (!stays_on_cells(w->cells.model, c, v->highest, v->series_from - place) ||
        is_long_phase(c, v->highest, 2 * c->half) || is_last)
        return NULL;
    while (v->lowest > c->reaches[TABLE_SIZES - 1])
        if ((c = PUBLISHED(c->children[is_in_upper_half(c, tau, 2 * side - 1)])) == NULL || !c->is_usable)
            return NULL;
    table = PUBLISHED(c->tables[side][size_for(c, v->lowest)]);
    if (!table || v->highest > table->limit || tau != c->ends[!side] ||
        c->ends[side] * w->direction >= v->horizon)
        return NULL;
    v->widest = widest, v->cell = c;
    return table;
}

static void join_convoy(convoy *v, const cell_walker *w)
{
    v->lowest = lesser(v->lowest, w->k);
    v->highest = greater(v->highest, w->k);
    v->horizon = lesser(v->horizon, w->stop * w->direction);
    v->series_from = lesser(v->series_from, w->of->series_from * w->direction);
    v->room = int_min(v->room, MOST_CELLS_IN_A_ROW - w->intervals + w->of->intervals);
#if WITH_ADIABATIC
    v->calm_since = lesser(v->calm_since, w->of->calm_since * w->direction);
    v->patience = lesser(v->patience, w->of->patience);
#endif
}

static void finish_crossing(cell_walker *w, const convoy *v, double size)
{
    trajectory *t = w->of;
    const transfer_cell *widest = w->widest = v->widest;
    const double tau = t->tau = w->tau = v->crossed > 1 ? v->cell->ends[w->side] : w->end;
    t->rate = cell_rate(v->cell);
    w->intervals += v->crossed;
#if WITH_ADIABATIC
    t->calm_since =
        is_finite(v->last_calm) ? lesser(v->last_calm, tau * w->direction) * w->direction : t->calm_since;
#endif
    w->cell = NULL;
    if (tau == w->stop || (t->calm_since != tau && is_monotonous(t)) ||
        w->intervals - t->intervals > MOST_CELLS_IN_A_ROW || !is_moderate(size))
        return;
    if (tau == widest->ends[w->side]) {
        const transfer_cell *next = PUBLISHED(widest->neighbours[w->side]);
        widest = w->widest = next ? next : widest_after(&w->cells, widest, w->k, t->direction);
    }
    const double to_series = (t->series_from - tau) * w->direction;
    if (stays_on_cells(t->model, widest, w->k, to_series))
        find_crossing(w, widest);
    if (!w->cells.store) /* to leave the lanes because it is full would change the last bits */
        choose_crossing(w), w->cell = stays_on_cells(t->model, w->widest, w->k, to_series) ? w->cell : NULL;
}

/* Sets one lane of `parts`. */
static void load_part(cell_walker *w, lane_states *s, int lane, int width)
{
    interior_reader *r = &w->part;
    r->table = w->table, r->out = &s->parts, r->lane = lane, r->width = width;
    r->z = w->k * w->table->over_limit * (spec_of(s->model)->k_step == 2 ? w->k * w->table->over_limit : 1);
    r->x[0] = (w->tau - w->cell->ends[0]) / w->cell->half - 1;
    r->x[1] = (w->end - w->cell->ends[0]) / w->cell->half - 1;
    read_interior(r);
}

/* Takes those that go with the first as far as they agree. A lone one of several unknowns has the width 1. */
static void cross_together(cell_walker *const *group, int count, int width, const cell_walker *first,
                           lane_states *s)
{
    const double far = INFINITY;
    convoy v = {first->widest, first->cell, 0, MOST_CELLS_IN_A_ROW, 0, far, far, far, far, far, far};
    s->table = first->route == first->table ? first->table : NULL;
    for (int i = 0; i < count; i++) {
        cell_walker *w = group[i];
        const int joins = w->cell && w->route == first->route;
        s->weights[i] = joins ? 1 + w->intervals / 4.0 : -DBL_MAX; /* the square of correlation_weight */
        if (joins)
            join_convoy(&v, w);
        else if (w->cell)
            v.horizon = lesser(v.horizon, w->tau * w->direction);
        if (joins && !s->table)
            load_part(w, s, i, int_max(width, LANES));
    }
    s->parts.half = v.cell->half;
    if (!s->table)
        divide_in_lanes(&s->parts, int_max(width, LANES));
    for (const tabled_transfer *table = first->table; table; s->table = table) {
#if WITH_COUPLING
        if (width == 1)
            cross_alone(s);
#endif
        if (width > 1)
            cross_in_lanes(s, width);
        v.room = s->extreme < CELL_RANGE / 2 ? v.room : 0;
        table = advance_convoy(&v, first, table);
    }
    for (int i = 0; i < count; i++)
        if (s->weights[i] > 0)
            finish_crossing(group[i], &v, s->sizes[i]);
}

/* The one that is farthest behind goes first, so that the others can wait for it. */
static int walkers_carry(void *const *selves, int count)
{
    cell_walker *group[MOST_K_LANES], *leader = (cell_walker *)selves[0];
    arena *memory = leader->cells.memory;
    const int n = spec_of(leader->cells.model)->states;
    const int width = count == 1 && n > 2 ? 1 : count > LANES ? MOST_K_LANES : (int)LANES;
    if (!leader->states && (leader->states = TAKE(memory, lane_states, 1)) != NULL)
        lane_states_init(leader->states, leader->cells.model, memory);
    if (memory->failed)
        return OUT_OF_MEMORY;
    lane_states *s = leader->states;
    for (int i = count; i < width; i++)
        s->weights[i] = -DBL_MAX;
    for (int i = 0; i < count; i++) {
        group[i] = (cell_walker *)selves[i];
        s->k[i] = group[i]->k;
        put_in_lane(s, i, width, group[i]->of->state, &group[i]->of->errors);
    }
    for (;;) {
        const cell_walker *first = NULL;
        double least = INFINITY;
        for (int i = 0; i < count; i++)
            if (group[i]->cell && group[i]->tau * leader->direction < least)
                least = (first = group[i])->tau * leader->direction;
        if (!first)
            break;
        cross_together(group, count, width, first, s);
    }
    for (int i = 0; i < count; i++) {
        trajectory *t = group[i]->of;
        take_from_lane(s, i, width, t->state, &t->errors);
        t->work_left -= CELL_COST * n * n * (group[i]->intervals - t->intervals);
        t->intervals = group[i]->intervals;
    }
    return SUCCESS;
}

static const propagator tabled_transfers = {walker_create, walker_restart, walker_offer,
                                            NULL,          walkers_carry,  walker_clear};

#endif
