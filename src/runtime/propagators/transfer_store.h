/* Where a model keeps its tabled transfer matrices: a hash table of cells, which only grows.

   A cell is a dyadic interval, [index, index + 1] 2^level, cut to the domain. So the cell at a point is known
   without building any other, and halving cells grades them toward any singular point. */
#ifndef FSNC_TRANSFER_STORE_H
#define FSNC_TRANSFER_STORE_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/sharing.h"
#include "runtime/model/tuning.h"

typedef struct {
    int64_t index;
    int level;
    int direction, k_terms; /* both zero for the cell's summary */
} cell_key;

typedef struct transfer_cell {
    cell_key key;
    struct transfer_cell *next; /* in its bucket */
    double lo, hi;
    double unit;  /* the k at which it spans CELL_PHASE to each side: its series are in (k / unit)^k_step */
    double limit; /* the largest k that it serves; negative for none, and CELL_ON_EDGE if only an edge is in
                     the way */
    const vec *c; /* by power: three transposed matrices, with rows padded to whole vectors */
} transfer_cell;

enum { CELL_BUCKETS = 512, CELL_ON_EDGE = -2 };

typedef struct transfer_store {
    int lock;
    arena memory;
    transfer_cell *buckets[CELL_BUCKETS];
} transfer_store;

INLINE transfer_cell **bucket_of(transfer_store *store, const cell_key *key)
{
    uint64_t mixed = ((uint64_t)key->index * 67 + (uint64_t)key->level) * 131 +
                     (uint64_t)(2 * key->k_terms + key->direction);
    return &store->buckets[(mixed * UINT64_C(0x9E3779B97F4A7C15) >> 32) % CELL_BUCKETS];
}

static inline const transfer_cell *stored_cell(transfer_store *store, const cell_key *key)
{
    const transfer_cell *c = store ? PUBLISHED(*bucket_of(store, key)) : NULL;
    while (c && (c->key.index != key->index || c->key.level != key->level || c->key.k_terms != key->k_terms ||
                 c->key.direction != key->direction))
        c = c->next;
    return c;
}

/* Keeps a copy of a cell with `count` vectors. Returns NULL if the store is full. */
static const transfer_cell *store_cell(transfer_store *store, const transfer_cell *given, size_t count)
{
    take_lock(&store->lock);
    transfer_cell *kept =
        store->memory.total < CELL_MEMORY ? TAKE_RAW(&store->memory, transfer_cell, 1) : NULL;
    vec *c = kept ? TAKE_RAW(&store->memory, vec, count) : NULL;
    if (c) {
        *kept = *given;
        kept->c = count ? (const vec *)memcpy(c, given->c, count * sizeof *c) : NULL;
        kept->next = *bucket_of(store, &given->key);
        PUBLISH(*bucket_of(store, &given->key), kept);
    }
    release_lock(&store->lock);
    return c ? kept : NULL;
}

#endif
