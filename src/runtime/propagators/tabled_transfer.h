/* The propagator for small k: crosses cell after cell with transfer matrices that all wavenumbers share, as
   constant-perturbation methods do (Ixaru). It carries several trajectories at once, one in each lane; those
   that stand at the same cell cross it together. Part of a cell, at the start or before a point, comes from a
   table in both x and k. Each trajectory chooses its cells alone, so its result does not depend on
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
    int is_whole;
    double end, stop, second; /* the last two are the next points */
    lane_states *states;      /* for a group that it leads */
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

static const transfer_cell *next_widest(cell_walker *w)
{
    const trajectory *t = w->of;
    transfer_cell *last = (transfer_cell *)w->widest;
    const transfer_cell *c = widest_at(w, t->tau, t->direction);
    if (last && c && !c->is_below_edge && t->tau == last->ends[t->direction > 0])
        PUBLISH(last->neighbours[t->direction > 0], c);
    return c;
}

/* It leaves a long phase to the series, and several points in one cell to a step. */
INLINE void find_crossing(cell_walker *w)
{
    const trajectory *t = w->of;
    const int side = t->direction > 0;
    const double k = t->k, tau = t->tau, direction = t->direction;
    const transfer_cell *c = w->widest;
    if (!c || tau == c->ends[side]) {
        c = c ? PUBLISHED(c->neighbours[side]) : NULL;
        c = w->widest = c ? c : next_widest(w);
    }
    if (!c || (k > c->unit && k * lesser(fabs(t->goal - tau), 2 * c->half) >
                                  LONGEST_CELL_PHASE / CELL_PHASE * c->unit * c->half))
        return;
    while (k > c->unit ||
           ((c->ends[side] - w->second) * direction <= 0 && (w->table = table_for(w, c, k, side)) == NULL))
        if (!w->store || (c = child_at(w, c, tau, t->direction)) == NULL)
            return;
    if ((c->ends[side] - w->second) * direction > 0)
        return;
    w->end = (c->ends[side] - w->stop) * direction > 0 ? w->stop : c->ends[side];
    w->is_whole = tau == c->ends[!side] && w->end == c->ends[side];
    if (!w->is_whole && !PUBLISHED(w->table->interior) && !stored_interior(w->store, w->model, c, w->table))
        w->store = NULL;
    else
        w->cell = c;
}

/* Past a full store it goes on in one of its own, which gives the same cells. */
static int replace_store(cell_walker *w)
{
    if (!w->own && (w->own = TAKE(w->memory, transfer_store, 1)) == NULL)
        return 0;
    arena_clear(&w->own->memory);
    w->store = (transfer_store *)memset(w->own, 0, sizeof *w->own);
    w->widest = NULL;
    return 1;
}

INLINE void choose_crossing(cell_walker *w)
{
    w->cell = NULL;
    for (int tries = 0; tries < 2 && (w->store || replace_store(w)); tries++) {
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
    if (w->widest &&
        (w->widest->is_below_edge || !(t->tau >= w->widest->ends[0] && t->tau <= w->widest->ends[1])))
        w->widest = NULL;
    w->second = q->left > 1 ? pending(q, 1)->tau : t->direction * INFINITY;
    choose_crossing(w);
    o.length = w->cell ? 2 * w->cell->half : 0;
    o.is_enough = w->cell && (w->end == t->goal || (w->cell == w->widest && !is_monotonous(t)));
    return o;
}

/* Once k splits the cells, it stops wherever the series may hold. */
INLINE void finish_crossing(cell_walker *w, double size)
{
    trajectory *t = w->of;
    const int n = spec_of(w->model)->states,
              is_quiet = w->cell->is_quiet && w->table->nodes < MOST_TABLE_NODES;
    t->tau = w->end;
    t->intervals++;
    t->work_left -= CELL_COST * n * n;
    t->rate = STEP_PHASE / 2 / w->cell->half;
    t->calm_since = is_quiet ? t->tau : t->calm_since;
    w->cell = NULL;
    if (t->tau == w->stop || (!is_quiet && is_monotonous(t)) ||
        !(size > 1 / CELL_RANGE && size < CELL_RANGE) || t->work_left < 0)
        return;
    if (t->k > w->widest->unit && (t->tau - t->series_from) * t->direction >= 0)
        return;
    choose_crossing(w);
}

/* Takes those that go with the first across. A lone one has the width 1. */
INLINE void cross_together(cell_walker *const *group, int count, int width, const cell_walker *first,
                           lane_states *s)
{
    const transfer_cell *c = first->cell;
    const int k_step = spec_of(s->model)->k_step, is_whole = s->is_whole = first->is_whole;
    const transfer_table *table = s->table = first->table;
    for (int i = 0; i < count; i++) {
        const cell_walker *w = group[i];
        const int goes = w->cell && w->table == table && w->is_whole == is_whole;
        const double share = goes ? w->of->k / table->limit : 0;
        s->z[i] = k_step == 2 ? share * share : share;
        s->weights[i] = goes ? 1 + w->of->intervals / 4.0 : -1; /* the square of correlation_weight */
        if (goes && !is_whole) {
            const part_job part = {s, i, int_max(width, LANES), (w->of->tau - c->ends[0]) / c->half - 1,
                                   (w->end - c->ends[0]) / c->half - 1};
            read_interior(&part);
        }
    }
    s->parts.half = c->half;
    if (!is_whole)
        divide_in_lanes(&s->parts, int_max(width, LANES));
    if (width == 1)
        cross_alone(s);
    else
        cross_in_lanes(s, width);
    for (int i = 0; i < count; i++)
        if (s->weights[i] > 0)
            finish_crossing(group[i], s->sizes[i]);
}

/* The one that is farthest behind goes first, so that the others can wait for it. */
static int walkers_carry(void *const *selves, int count)
{
    cell_walker *const *group = (cell_walker *const *)selves, *leader = group[0];
    const int width = count == 1 ? 1 : count > LANES ? MOST_K_LANES : (int)LANES;
    if (!leader->states && (leader->states = TAKE(leader->memory, lane_states, 1)) != NULL)
        lane_states_init(leader->states, leader->model, leader->memory);
    if (leader->memory->failed)
        return OUT_OF_MEMORY;
    lane_states *s = leader->states;
    for (int i = 0; i < width; i++) {
        s->weights[i] = -1;
        if (i < count)
            put_in_lane(s, i, width, group[i]->of->state, &group[i]->of->errors);
    }
    for (const cell_walker *first = leader; first;) {
        cross_together(group, count, width, first, s);
        first = NULL;
        for (int i = 0; i < count; i++)
            if (group[i]->cell && (!first || (group[i]->of->tau - first->of->tau) * first->of->direction < 0))
                first = group[i];
    }
    for (int i = 0; i < count; i++)
        take_from_lane(s, i, width, group[i]->of->state, &group[i]->of->errors);
    return SUCCESS;
}

static const propagator tabled_transfers = {walker_create, walker_restart, walker_offer,
                                            NULL,          walkers_carry,  walker_clear};

#endif
