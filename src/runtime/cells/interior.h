/* The fundamental matrix anywhere inside a cell, for one k: its series in x are summed at each node in z, and
   the nodes are joined by the barycentric formula. A sweep asks at the same few x, so those sums are kept. */
#ifndef FSNC_INTERIOR_H
#define FSNC_INTERIOR_H
#include "runtime/cells/cell.h"
#include "runtime/cells/lane_quotient.h"

typedef struct {
    const tabled_transfer *table; /* NULL until it is summed */
    double x, *sums;              /* by node and entry, as in the interior */
} cell_place;

typedef struct {
    const instance *model;
    const tabled_transfer *table;
    double z, x[2];
    const lane_quotient *out; /* one lane of it takes Phi at each x, and its errors */
    int lane, width;
    cell_place places[2]; /* where a crossing last began inside a cell, and where one stopped */
} interior_reader;

INLINE const double *sums_at(interior_reader *r, int side, int count)
{
    const double x = r->x[side], *const terms = r->table->interior->terms;
    cell_place *p = r->places + (side || (x == r->places[1].x && fabs(r->x[1]) == 1));
    if (fabs(x) == 1)
        return r->table->interior->ends + (x > 0) * count;
    for (int e = 0; e < count && !(p->table == r->table && p->x == x); e += 4 * LANES) {
        vec a = splat(0), b = a, c = a, d = a;
        for (const double *term = terms + (r->table->terms + 1) * count + e; term > terms + e;) {
            term -= count;
            a = vec_fma(a, splat(x), vec_load(term));
            b = vec_fma(b, splat(x), vec_load(term + LANES));
            c = vec_fma(c, splat(x), vec_load(term + 2 * LANES));
            d = vec_fma(d, splat(x), vec_load(term + 3 * LANES));
        }
        vec_store(p->sums + e, a), vec_store(p->sums + e + LANES, b);
        vec_store(p->sums + e + 2 * LANES, c), vec_store(p->sums + e + 3 * LANES, d);
    }
    p->table = r->table;
    p->x = x;
    return p->sums;
}

INLINE void read_interior_inline(interior_reader *r)
{
    const cell_interior *interior = r->table->interior;
    const int count = spec_of(r->model)->states * spec_of(r->model)->states, last = r->table->nodes - 1;
    double weights[MOST_TABLE_NODES], total = 0;
    for (int m = 0; m < last; m += LANES) {
        const vec node = vec_scale(vec_sub(splat(1), vec_load(interior->cosines + m)), 0.5),
                  gap = vec_add(vec_sub(splat(r->z), node), splat(1 / CELL_RANGE / CELL_RANGE));
        vec_store(weights + m, vec_div(vec_of(m ? 1 : 0.5, -1, 1, m + LANES < last ? -1 : -0.5), gap));
        total += vec_total(vec_load(weights + m));
    }
    const double *const from = sums_at(r, 0, (last + 1) * count), *const to =
                                                                      sums_at(r, 1, (last + 1) * count);
    for (int e = 0; e < count; e += LANES) {
        const vec least = vec_load(interior->errors + e);
        vec behind = splat(0), ahead = behind;
        for (int m = 1; m <= last; m++) {
            behind = vec_fma(splat(weights[m]), vec_load(from + m * count + e), behind);
            ahead = vec_fma(splat(weights[m]), vec_load(to + m * count + e), ahead);
        }
        behind = vec_fma(behind, splat(1 / total), vec_load(from + e));
        ahead = vec_fma(ahead, splat(1 / total), vec_load(to + e));
        const vec error = vec_fma(vec_sub(vec_load(interior->errors + count + e), least), splat(r->z), least);
        UNROLLED FOR_LANES (i)
        {
            const int place = (e + i) * r->width + r->lane;
            r->out->from[place] = LANE(behind, i), r->out->to[place] = LANE(ahead, i),
            r->out->errors[place] = LANE(error, i);
        }
    }
}
KERNEL(read_interior, interior_reader)

#endif
