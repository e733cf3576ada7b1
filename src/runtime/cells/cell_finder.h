/* Finds the cell at a point, and its table for one k, and has them made if they are missing. */
#ifndef FSNC_CELL_FINDER_H
#define FSNC_CELL_FINDER_H
#include "runtime/cells/cell_builder.h"

typedef struct {
    const instance *model;
    arena *memory;
    transfer_store *store, *own; /* the first is the model's, until that is full */
} cell_finder;

static void finder_clear(cell_finder *w)
{
    if (w->own)
        arena_clear(&w->own->memory);
}

/* Past a full store it goes on in one of its own, which gives the same cells. Those found before are void. */
static int replace_store(cell_finder *w)
{
    if (!w->own && (w->own = TAKE(w->memory, transfer_store, 1)) == NULL)
        return 0;
    finder_clear(w);
    w->store = (transfer_store *)memset(w->own, 0, sizeof *w->own);
    return 1;
}

/* Makes a thing under the store's lock, with its builder `b`, unless another thread has. If the store is full
   the thing stays NULL, and `store` becomes so. */
#define STORE(w, place, make)                                                                                \
    do {                                                                                                     \
        transfer_store *const store = (w)->store;                                                            \
        take_lock(&store->lock);                                                                             \
        cell_builder *b = (place) ? NULL : builder_of(store, (w)->model);                                    \
        if (b)                                                                                               \
            PUBLISH(place, make);                                                                            \
        (w)->store = (place) ? store : NULL;                                                                 \
        release_lock(&store->lock);                                                                          \
    } while (0)

/* These are NULL also if doubles cannot mark the cell out. */
static const transfer_cell *octave_at(cell_finder *w, double tau, int direction)
{
    const int side = tau > 0 || (tau == 0 && direction > 0),
              inner = binary_exponent(greater(fabs(w->model->range.reference), 1));
    int level = binary_exponent(tau);
    level -= fabs(tau) == times_two_to(1, level) && (direction > 0) != side;
    const int reaches_zero = level < inner && domain_holds(w->model, 0);
    if (!reaches_zero && abs(level) >= CELL_LEVELS)
        return NULL;
    transfer_cell **place = &w->store->octaves[side][reaches_zero ? 2 * CELL_LEVELS : level + CELL_LEVELS];
    const double far = times_two_to(side ? 1 : -1, reaches_zero ? inner : level + 1),
                 near = reaches_zero ? 0 : far / 2;
    if (!PUBLISHED(*place))
        STORE(w, *place, make_cell(b, NULL, lesser(near, far), greater(near, far), &store->memory));
    return PUBLISHED(*place);
}

INLINE double middle_of(const transfer_cell *c) { return c->span[0] / 2 + c->span[1] / 2; }

INLINE int is_in_upper_half(const transfer_cell *c, double tau, int direction)
{
    return tau > middle_of(c) || (tau == middle_of(c) && direction > 0);
}

static const transfer_cell *child_at(cell_finder *w, const transfer_cell *c, double tau, int direction)
{
    const double middle = middle_of(c);
    const int upper = is_in_upper_half(c, tau, direction);
    if (!PUBLISHED(c->children[upper]) && c->half > greater(LEAST_CELL * fabs(middle), 1 / CELL_RANGE))
        STORE(w, ((transfer_cell *)c)->children[upper],
              make_cell(b, c, upper ? middle : c->span[0], upper ? c->span[1] : middle, &store->memory));
    return PUBLISHED(c->children[upper]);
}

/* Cells would shrink toward an edge for ever, and a step can end on it. */
static const transfer_cell *widest_at(cell_finder *w, double k, double tau, int direction)
{
    const transfer_cell *c = octave_at(w, tau, direction);
    for (int depth = 0; c && !c->is_usable; depth++)
        c = (c->has_edge && k <= c->unit) || depth == MOST_CELL_DEPTH ? NULL : child_at(w, c, tau, direction);
    return c;
}

/* The same from the end of the widest cell before, which remembers it. */
static const transfer_cell *widest_after(cell_finder *w, const transfer_cell *last, double k, int direction)
{
    const transfer_cell *c = widest_at(w, k, last->ends[direction > 0], direction);
    if (c && !c->is_below_edge)
        PUBLISH(((transfer_cell *)last)->neighbours[direction > 0], c);
    return c;
}

/* The first that is of use from this size on, or NULL. */
static const tabled_transfer *first_useful(cell_finder *w, const transfer_cell *c, int size, int side)
{
    for (; size < TABLE_SIZES; size++) {
        STORE(w, ((transfer_cell *)c)->tables[side][size], tabulate_cell(b, c, size, side, &store->memory));
        const tabled_transfer *table = PUBLISHED(c->tables[side][size]);
        if (!table || table->limit > 0)
            return table;
    }
    return NULL;
}

INLINE int size_for(const transfer_cell *c, double k) { return (k > c->reaches[0]) + (k > c->reaches[1]); }

/* The one with the fewest nodes that serves k. */
INLINE const tabled_transfer *table_for(cell_finder *w, const transfer_cell *c, double k, int side)
{
    const int size = size_for(c, k);
    const tabled_transfer *table = PUBLISHED(c->tables[side][size]);
    return table && table->limit > 0 ? table : first_useful(w, c, size, side);
}

static const cell_interior *interior_of(cell_finder *w, const transfer_cell *c, const tabled_transfer *table)
{
    if (!PUBLISHED(table->interior))
        STORE(w, ((tabled_transfer *)table)->interior, make_interior(b, c, table, &store->memory));
    return PUBLISHED(table->interior);
}

#endif
