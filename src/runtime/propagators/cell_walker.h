/* One trajectory's way through the cells. It chooses each alone, so no result depends on its company. */
#ifndef FSNC_CELL_WALKER_H
#define FSNC_CELL_WALKER_H
#include "runtime/cells/cell_finder.h"
#include "runtime/cells/cell_lanes.h"
#include "runtime/cells/interior.h"
#include "runtime/propagators/propagator.h"

typedef struct {
    cell_finder cells;
    trajectory *of;
    double k, tau, direction; /* the trajectory's, at hand */
    double stop, second;      /* the next two points */
    int side, intervals;
    /* The next crossing. `cell` is NULL if there is none; it is `widest`, or a part that k needs. */
    const transfer_cell *widest, *cell;
    const tabled_transfer *table;
    const void *route; /* the same for those that can go together */
    double end;
    interior_reader part;
    lane_states *states; /* for a group that it leads */
} cell_walker;

static void *walker_create(const instance *model, arena *memory)
{
    cell_walker *w = TAKE(memory, cell_walker, 1);
    if (w) {
        w->cells.model = w->part.model = model;
        for (cell_place *p = w->part.places; p < w->part.places + 2 && spec_of(model)->k_step; p++)
            p->sums = TAKE_RAW(memory, double, MOST_TABLE_NODES *matrix_size(model));
        w->cells.memory = memory;
        w->cells.store = model->transfers;
    }
    return w;
}

static void walker_restart(void *self) { (void)self; }
static void walker_clear(void *self) { finder_clear(&((cell_walker *)self)->cells); }

INLINE int is_long_phase(const transfer_cell *c, double k, double length)
{
    return k > c->unit && k * length > LONGEST_CELL_PHASE / CELL_PHASE * c->unit * c->half;
}

/* It leaves a long phase to the series, and several points in the length of one cell to a step. */
static void find_crossing(cell_walker *w, const transfer_cell *c)
{
    const double k = w->k, tau = w->tau, direction = w->direction;
    const int side = w->side;
    const tabled_transfer *table = NULL;
    if (is_long_phase(c, k, lesser(fabs(w->of->goal - tau), 2 * c->half)))
        return;
    for (int failures = 0;
         k > c->reaches[TABLE_SIZES - 1] || ((w->second - tau) * direction >= 2 * c->half &&
                                             (table = table_for(&w->cells, c, k, side)) == NULL);)
        if (!w->cells.store || (failures += k <= c->reaches[TABLE_SIZES - 1]) > MOST_TABLE_FAILURES ||
            (c = child_at(&w->cells, c, tau, (int)direction)) == NULL || !c->is_usable)
            return;
    if (!table)
        return;
    ASSERT(k <= table->limit);
    const double end = c->ends[side];
    w->route = w->table = table;
    w->end = end;
    if (tau != c->ends[!side] || (end - w->stop) * direction > 0) {
        w->end = (end - w->stop) * direction > 0 ? w->stop : end;
        w->route = interior_of(&w->cells, c, table);
    }
    w->cell = w->route ? c : NULL;
}

/* From anywhere. */
static void choose_crossing(cell_walker *w)
{
    w->cell = NULL;
    for (int tries = 0; tries < 2 && !w->cell && (!tries || !w->cells.store); tries++) {
        const transfer_cell *c = w->cells.store ? w->widest : NULL;
        if (!w->cells.store) /* a new one may reuse their addresses */
            w->part.places[0].table = w->part.places[1].table = NULL;
        if (!w->cells.store && !replace_store(&w->cells))
            return;
        if (!c || c->is_below_edge || !(w->tau >= c->ends[0] && w->tau <= c->ends[1]) ||
            w->tau == c->ends[w->side])
            w->widest = widest_at(&w->cells, w->k, w->tau, w->of->direction);
        if (w->widest)
            find_crossing(w, w->widest);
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
    w->k = t->k;
    w->tau = t->tau;
    w->direction = t->direction;
    w->side = t->direction > 0;
    w->intervals = t->intervals;
    w->stop = pending(q, 0)->tau;
    w->second = q->left > 1 ? pending(q, 1)->tau : t->direction * INFINITY;
    choose_crossing(w);
#if WITH_ADIABATIC
    if (w->cell && t->patience > 0)
        t->patience = greater(t->patience, CELL_PATIENCE * n * n);
#endif
    o.length = w->cell ? 2 * w->cell->half : 0;
    o.is_enough = w->cell && (w->end == t->goal || (w->cell == w->widest && !is_monotonous(t)));
    return o;
}

/* Once k splits the cells, a walker stops wherever the series may hold. */
INLINE int stays_on_cells(const instance *model, const transfer_cell *widest, double k, double to_series)
{
    return widest && (k <= HOPELESS_SPLIT * spec_of(model)->dim * widest->unit || to_series > 0);
}

INLINE double cell_rate(const transfer_cell *c) { return STEP_PHASE / 2 / c->half; }

#endif
