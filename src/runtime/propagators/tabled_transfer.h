/* The propagator for small k: crosses cell after cell with transfer matrices that all wavenumbers share, as
   constant-perturbation methods do (Ixaru). It carries several trajectories at once, one in each lane; those
   that stand at the same cell cross it together. Part of a cell, at the start or before a point, takes a
   Taylor series in the same lanes. Each trajectory chooses its cells alone, so its result does not depend on
   its company. */
#ifndef FSNC_TABLED_TRANSFER_H
#define FSNC_TABLED_TRANSFER_H
#include "runtime/cells/cell_builder.h"
#include "runtime/cells/cell_lanes.h"
#include "runtime/propagators/propagator.h"

typedef struct {
    const instance *model;
    arena *memory;
    transfer_store *store, *own; /* the model's, until that is full */
    trajectory *of;
    const output_queue *out;
    /* The next crossing. `cell` is NULL if there is none; it is `widest`, or a part that k needs. */
    const transfer_cell *widest, *cell;
    const transfer_table *table;
    double stop, end;
    int is_whole, split_cells;
    /* For a group that it leads: */
    lane_states *states;
    lane_taylor *parts;
} cell_walker;

static void *walker_create(const instance *model, arena *memory)
{
    cell_walker *w = TAKE(memory, cell_walker, 1);
    if (w) {
        w->model = model;
        w->memory = memory;
        w->store = model->transfers;
    }
    return w;
}

static void walker_restart(void *self) { (void)self; }

static void walker_clear(void *self)
{
    cell_walker *w = (cell_walker *)self;
    if (w->own)
        arena_clear(&w->own->memory);
}

/* Whether a cell holds tau and what follows it. */
INLINE int holds_ahead(const transfer_cell *c, double tau, int direction)
{
    return direction > 0 ? tau >= c->ends[0] && tau < c->ends[1] : tau > c->ends[0] && tau <= c->ends[1];
}

/* These are NULL if doubles cannot mark the cell out. If the store is full, `store` becomes NULL too. */
static const transfer_cell *octave_at(cell_walker *w, double tau, int direction)
{
    const int side = tau > 0 || (tau == 0 && direction > 0),
              inner = binary_exponent(greater(fabs(w->model->range.reference), 1));
    int level = binary_exponent(tau);
    level -= fabs(tau) == times_two_to(1, level) && (direction > 0) != side;
    const int reaches_zero = level < inner && domain_holds(w->model, 0);
    if (!reaches_zero && abs(level) >= CELL_LEVELS)
        return NULL;
    transfer_cell *const *place =
        &w->store->octaves[side][reaches_zero ? 2 * CELL_LEVELS : level + CELL_LEVELS];
    const transfer_cell *c = PUBLISHED(*place);
    const double far = times_two_to(side ? 1 : -1, reaches_zero ? inner : level + 1),
                 near = reaches_zero ? 0 : far / 2;
    c = c ? c : stored_cell(w->store, w->model, place, NULL, lesser(near, far), greater(near, far));
    w->store = c ? w->store : NULL;
    return c;
}

INLINE const transfer_cell *child_at(cell_walker *w, const transfer_cell *c, double tau, int direction)
{
    const double middle = c->span[0] / 2 + c->span[1] / 2;
    const int upper = tau > middle || (tau == middle && direction > 0);
    const transfer_cell *child = PUBLISHED(c->children[upper]);
    if (child || !(c->half > greater(LEAST_CELL * fabs(middle), 1 / CELL_RANGE)))
        return child;
    child = stored_cell(w->store, w->model, &c->children[upper], c, upper ? middle : c->span[0],
                        upper ? c->span[1] : middle);
    w->store = child ? w->store : NULL;
    return child;
}

/* Cells would shrink toward an edge for ever, and a step can end on it. */
static const transfer_cell *widest_at(cell_walker *w, double tau, int direction)
{
    const transfer_cell *c = octave_at(w, tau, direction);
    for (int depth = 0; c && !c->is_usable; depth++)
        c = (c->has_edge && w->of->k <= c->unit) || depth == MOST_CELL_DEPTH ? NULL
                                                                             : child_at(w, c, tau, direction);
    return c;
}

/* The one with the fewest nodes that serves k, or NULL. */
INLINE const transfer_table *table_for(cell_walker *w, const transfer_cell *c, double k, int side)
{
    for (int size = 0; size < TABLE_SIZES; size++) {
        if (k > table_reach(spec_of(w->model), size) * c->unit)
            continue;
        const transfer_table *table = PUBLISHED(c->tables[side][size]);
        table = table ? table : stored_table(w->store, w->model, c, size, side);
        w->store = table ? w->store : NULL;
        if (!table || table->limit > 0)
            return table;
    }
    return NULL;
}

/* It leaves a long phase to the series, and several points in one cell to a step. */
INLINE void find_crossing(cell_walker *w)
{
    const trajectory *t = w->of;
    const int side = t->direction > 0;
    const transfer_cell *c = w->widest;
    w->cell = NULL;
    if (!c || !holds_ahead(c, t->tau, t->direction))
        c = w->widest = widest_at(w, t->tau, t->direction);
    if (!c || t->k * lesser(fabs(t->goal - t->tau), 2 * c->half) >
                  LONGEST_CELL_PHASE / CELL_PHASE * c->unit * c->half)
        return;
    const double next = w->out->left > 1 ? pending(w->out, 1)->tau : t->direction * INFINITY;
    for (; c && w->store; c = child_at(w, c, t->tau, t->direction)) {
        if (t->k > c->unit)
            continue;
        if ((c->ends[side] - next) * t->direction > 0 || (w->table = table_for(w, c, t->k, side)) != NULL ||
            !w->store)
            break;
    }
    if (!c || !w->store || (c->ends[side] - next) * t->direction > 0)
        return;
    w->cell = c;
    w->end = (c->ends[side] - w->stop) * t->direction > 0 ? w->stop : c->ends[side];
    w->is_whole = t->tau == c->ends[!side] && w->end == c->ends[side];
}

/* Past a full store it goes on in one of its own, which gives the same cells. */
static void choose_crossing(cell_walker *w)
{
    for (int tries = 0; tries < 2; tries++) {
        if (!w->store && (w->own || (w->own = TAKE(w->memory, transfer_store, 1)) != NULL)) {
            arena_clear(&w->own->memory);
            w->store = (transfer_store *)memset(w->own, 0, sizeof *w->own);
            w->widest = NULL;
        }
        w->cell = NULL;
        if (w->store)
            find_crossing(w);
        if (w->store)
            return;
    }
}

static offer walker_offer(void *self, trajectory *t, const output_queue *q)
{
    cell_walker *w = (cell_walker *)self;
    const int n = spec_of(t->model)->states;
    offer o = {0, CELL_COST * n * n, 0};
    if (!t->allowed.uses_cells || !spec_of(t->model)->k_step)
        return o;
    w->of = t;
    w->out = q;
    w->stop = pending(q, 0)->tau;
    w->widest = NULL;
    w->split_cells = 0;
    choose_crossing(w);
    o.length = w->cell ? 2 * w->cell->half : 0;
    o.is_enough = w->cell && (w->end == t->goal || (w->cell == w->widest && !is_monotonous(t)));
    return o;
}

/* Once k splits the cells, the others are let make their offers every few. */
INLINE void finish_crossing(cell_walker *w, double size)
{
    trajectory *t = w->of;
    const int n = spec_of(w->model)->states;
    t->tau = w->end;
    t->intervals++;
    t->work_left -= CELL_COST * n * n;
    t->rate = STEP_PHASE / 2 / w->cell->half;
    w->cell = NULL;
    if (t->tau == w->stop || is_monotonous(t) || !(size > 1 / CELL_RANGE && size < CELL_RANGE))
        return;
    choose_crossing(w);
    if (w->cell != w->widest && ++w->split_cells > SPLIT_CELLS)
        w->cell = NULL;
}

/* Takes those that go with the first across, from its Taylor series if they cross only a part of its cell. */
static void cross_together(cell_walker *const *group, int count, int width, const cell_walker *first,
                           lane_states *s, lane_taylor *parts)
{
    const transfer_cell *c = first->cell;
    const int k_step = spec_of(s->model)->k_step, is_whole = first->is_whole;
    const double unit = 1 / (is_whole ? first->table->limit : c->unit);
    double *z = is_whole ? s->z : parts->z;
    for (int i = 0; i < width; i++) {
        const cell_walker *w = group[i < count ? i : 0];
        const int goes = i < count && w->cell && w->table == first->table && w->is_whole == is_whole;
        const double share = goes ? w->of->k * unit : 0;
        z[i] = k_step == 2 ? share * share : share;
        s->weights[i] = goes ? 1 + w->of->intervals / 4.0 : -1; /* the square of correlation_weight */
        if (is_whole)
            continue;
        parts->from[i] = goes ? (w->of->tau - c->ends[0]) / c->half - 1 : 0;
        parts->to[i] = goes ? (w->end - c->ends[0]) / c->half - 1 : 0;
    }
    s->table = is_whole ? first->table : NULL;
    if (!is_whole) {
        parts->of = c;
        parts->terms = first->table->terms;
        parts->is_adaptive = 0;
        lane_transfer(parts, width);
        s->transfer = parts->transfer;
        s->variances = parts->variances;
    }
    cross_in_lanes(s, width);
    for (int i = 0; i < count; i++)
        if (s->weights[i] > 0)
            finish_crossing(group[i], s->sizes[i]);
}

/* The one that is farthest behind goes first, so that the others can wait for it. */
static int walkers_carry(void *const *selves, int count)
{
    cell_walker *const *group = (cell_walker *const *)selves, *leader = group[0];
    const int width = count > LANES ? MOST_K_LANES : (int)LANES;
    if (!leader->states) {
        leader->states = TAKE_RAW(leader->memory, lane_states, 1);
        leader->parts = TAKE_RAW(leader->memory, lane_taylor, 1);
        if (leader->memory->failed)
            return OUT_OF_MEMORY;
        lane_states_init(leader->states, leader->model, leader->memory);
        lane_taylor_init(leader->parts, leader->model, leader->memory);
    }
    if (leader->memory->failed)
        return OUT_OF_MEMORY;
    for (int i = 0; i < count; i++)
        put_in_lane(leader->states, i, width, group[i]->of->state, &group[i]->of->errors);
    for (;;) {
        const cell_walker *first = NULL;
        for (int i = 0; i < count; i++)
            if (group[i]->cell && (!first || (group[i]->of->tau - first->of->tau) * first->of->direction < 0))
                first = group[i];
        if (!first)
            break;
        cross_together(group, count, width, first, leader->states, leader->parts);
    }
    for (int i = 0; i < count; i++)
        take_from_lane(leader->states, i, width, group[i]->of->state, &group[i]->of->errors);
    return SUCCESS;
}

static const propagator tabled_transfers = {walker_create, walker_restart, walker_offer,
                                            NULL,          walkers_carry,  walker_clear};

#endif
