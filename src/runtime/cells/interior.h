/* The fundamental matrix anywhere inside a cell, for one k: its series in x are summed at each node in z, and
   the nodes are joined by the barycentric formula. A sweep asks at the same few x, so those sums are kept. */
#ifndef FSNC_INTERIOR_H
#define FSNC_INTERIOR_H
#include "runtime/cells/cell.h"
#include "runtime/cells/lane_quotient.h"

typedef struct {
    const tabled_transfer *table; /* NULL until it is summed */
    double x, *sums;              /* as an end of the interior */
} cell_place;

typedef struct {
    const instance *model;
    const tabled_transfer *table;
    double z, x[2];
    const lane_quotient *out; /* one lane of it takes Phi at each x, and its errors */
    int lane, width;
    cell_place places[2]; /* where a crossing last began inside a cell, and where one stopped */
} interior_reader;

/* Horner's rule gives a value and its slope. Four columns at a time, if there are so many, hide its wait. */
INLINE void sum_interior(double *to, const double *first, const description *spec, int terms, vec x)
{
    const int n = spec->states, count = n % 4 ? 2 : 4;
    const vec zero = splat(0);
    vec values[4] = {zero, zero, zero, zero}, slopes[4] = {zero, zero, zero, zero};
    for (ptrdiff_t at = terms * n * n / 2 * LANES; at >= 0; at -= n * n / 2 * LANES)
        FOR_UNROLLED (int j = 0; j < count; j++) {
            slopes[j] = vec_fma(slopes[j], x, values[j]);
            values[j] = vec_fma(values[j], x, vec_load(first + at + j * LANES));
        }
    FOR_UNROLLED (int j = 0; j < count; j++)
        vec_store(to + j * LANES, values[j]), vec_store(to + (n * n / 2 + j) * LANES, slopes[j]);
}

INLINE const double *sums_at(interior_reader *r, int side)
{
    const description *spec = spec_of(r->model);
    const tabled_transfer *table = r->table;
    const int n = spec->states;
    const double x = r->x[side];
    cell_place *p = r->places + (side || (x == r->places[1].x && fabs(r->x[1]) == 1));
    if (fabs(x) == 1)
        return table->interior->ends + (x > 0) * table->nodes * n * n;
    for (int first = 0; first < table->nodes && !(p->table == table && p->x == x); first += LANES)
        for (int e = 0; e < n * n / 2; e += n % 4 ? 2 : 4)
            sum_interior(p->sums + first * n * n + e * LANES,
                         table->interior->series + (table->terms + 1) * n * n / 2 * first + e * LANES, spec,
                         table->terms, splat(x));
    p->table = table;
    p->x = x;
    return p->sums;
}

INLINE void read_interior_inline(interior_reader *r)
{
    const cell_interior *interior = r->table->interior;
    const int count = matrix_size(r->model), nodes = r->table->nodes, width = r->width;
    vec weights[(int)MOST_TABLE_NODES / LANES], *end = weights, total = splat(0);
    for (int m = 0; m < nodes; m += LANES) {
        const vec gap = vec_add(vec_sub(splat(r->z), vec_load(interior->nodes->z + m)),
                                splat(1 / CELL_RANGE / CELL_RANGE));
        total = vec_add(total, *end++ = vec_div(vec_load(interior->nodes->signs + m), gap));
    }
    const double unit = 1 / vec_total(total);
    for (int side = 0; side < 2; side++) {
        const double *const sums = sums_at(r, side);
        double *const to = (side ? r->out->to : r->out->from) + r->lane;
        for (int e = 0; e < count; e += LANES) {
            vec parts[LANES] = {splat(0), splat(0), splat(0), splat(0)};
            const double *group = sums + e * LANES;
            for (const vec *weight = weights; weight < end; weight++, group += count * LANES)
                FOR_UNROLLED (int i = 0; i < LANES; i++) {
                    const vec change = vec_sub(vec_load(group + i * LANES), splat(sums[(e + i) * LANES]));
                    parts[i] = vec_fma(*weight, change, parts[i]);
                }
            const vec changes = vec_scale(vec_totals(parts[0], parts[1], parts[2], parts[3]), unit);
            FOR_UNROLLED (int i = 0; i < LANES; i++)
                to[(e + i) * width] = sums[(e + i) * LANES] + LANE(changes, i);
        }
    }
    double *const errors = r->out->errors + r->lane;
    FOR_UNROLLED (int e = 0; e < count; e++)
        errors[e * width] = interior->errors[e] + r->z * (interior->errors[count + e] - interior->errors[e]);
}
KERNEL(read_interior, interior_reader)

#endif
