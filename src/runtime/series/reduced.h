/* Integrates a branch's reduced system, z' = M z or w'' = F w + G w', which does not oscillate with k. Each
   step expands the fundamental matrix about its own middle, where the series converges fastest, so one step
   usually spans a panel. */
#ifndef FSNC_REDUCED_H
#define FSNC_REDUCED_H
#include "runtime/integration/taylor_method.h"
#include "runtime/integration/uncertainty.h"
#include "runtime/series/branch_sums.h"
#include "runtime/series/tabled_flow.h"

typedef struct {
    const branch_sums *sums;
    taylor_method method;
    collapsed *matrix; /* on the panel `loaded` */
    const panel *loaded;
    double accuracy;

    /* The state at `end`, by component and column. The first `solutions` columns are those whose errors
     * count. */
    int width, columns, solutions;
    cx *state;
    uncertainty errors;
    double *bounds; /* on those errors, anywhere in the last step */
    double end;

    double centre, half; /* of the last step */
    cx *weights;         /* the state at its centre */
    double length;       /* the longest step that is likely to work */
    int terms;

    /* For solve. Two real components cross whole panels by a product of matrices, which is applied later. */
    region *tables;           /* NULL for eval, which takes every step itself */
    const tabled_flow *table; /* if the last step came from one */
    double v;
    double merged[4], unsigned_merged[4], merged_error;

    cx *transfer, *fundamental, *inverse;
    double *added;
} reduced_flow;

static void reduced_init(reduced_flow *f, const branch_sums *sums, int solutions, int columns, arena *memory)
{
    const int rows = sums->of->multiplicity, width = sums->of->width;
    int *top_state = TAKE_RAW(memory, int, rows);
    for (int i = 0; i < rows && top_state; i++)
        top_state[i] = width - rows + i;
    f->sums = sums;
    f->tables = NULL;
    f->width = width;
    f->columns = columns;
    f->solutions = solutions;
    method_init(&f->method, rows, width, top_state, 0, sums->of->terms == TERMS_REAL ? 1 : 2,
                rows * (2 * width + 1), memory);
    uncertainty_init(&f->errors, width, memory);
    f->matrix = TAKE_RAW(memory, collapsed, (size_t)rows * width);
    f->state = TAKE_RAW(memory, cx, (size_t)width * columns);
    f->weights = TAKE_RAW(memory, cx, (size_t)width * columns);
    f->transfer = TAKE_RAW(memory, cx, (size_t)width * width);
    f->fundamental = TAKE_RAW(memory, cx, (size_t)width * int_max(width, columns));
    f->inverse = TAKE_RAW(memory, cx, (size_t)width * width);
    f->bounds = TAKE_RAW(memory, double, width);
    f->added = TAKE_RAW(memory, double, width);
}

/* The solutions are zero, and the other columns are unit vectors. */
static void reduced_restart(reduced_flow *f, double tau, double accuracy)
{
    f->accuracy = accuracy;
    f->end = tau;
    f->length = INFINITY;
    f->terms = NODES;
    f->loaded = NULL;
    f->merged_error = 0;
    memset(f->merged, 0, sizeof f->merged);
    memset(f->unsigned_merged, 0, sizeof f->merged);
    uncertainty_reset(&f->errors);
    memset(f->bounds, 0, sizeof(double) * f->width);
    for (int i = 0; i < f->width * f->columns; i++)
        f->state[i] = cx_of(i % f->columns - f->solutions == i / f->columns, 0);
}

/* A state holds w', and a series dw/dx. */
INLINE double component_unit(const reduced_flow *f, int j) { return j < f->method.rows ? 1 : f->half; }

/* Takes the state across an interval with the matrix `transfer`, which has this relative error. */
static void reduced_apply(reduced_flow *f, double error)
{
    const int n = f->width, rows = f->method.rows;
    double *sizes = f->bounds;
    memset(sizes, 0, sizeof(double) * n);
    for (int j = 0; j < n; j++) /* w and w' share theirs */
        for (int column = 0; column < f->solutions; column++)
            sizes[j % rows] += cx_size(f->state[j * f->columns + column]) * component_unit(f, j);
    for (int i = 0; i < n; i++) {
        f->added[i] = 0;
        for (int j = 0; j < n; j++)
            f->added[i] += error * cx_size(f->transfer[i * n + j]) * sizes[j % rows] / component_unit(f, j);
    }
    memcpy(f->bounds, f->errors.deviation, sizeof(double) * n);
    uncertainty_carry(&f->errors, f->transfer, f->added);
    for (int i = 0; i < n; i++)
        f->bounds[i] = greater(f->bounds[i], f->errors.deviation[i]);
    multiply(f->fundamental, f->transfer, f->state, n, n, f->columns);
    memcpy(f->state, f->fundamental, sizeof(cx) * n * f->columns);
}

static void apply_merged(reduced_flow *f)
{
    if (f->merged_error == 0)
        return;
    for (int e = 0; e < 4; e++)
        f->transfer[e] = cx_of(f->merged[e], 0);
    reduced_apply(f, f->merged_error * MERGED_CANCELLATION);
    f->merged_error = 0;
}

/* The panel's table if it is good enough at this k, with v and the error. */
static const tabled_flow *usable_flow(const reduced_flow *f, const panel *within, double *v, double *error)
{
    const tabled_flow *table = f->tables ? tabled_flow_of(f->tables, within, f->sums->index) : NULL;
    return table && (*error = table_error(table, &within->pieces[f->sums->index], f->sums->k, v)) <=
                        2 * f->accuracy
               ? table
               : NULL;
}

/* Takes the state from one edge of a panel to the other, if its table can. */
static void pass_panel(reduced_flow *f, const panel *within, int side)
{
    double v, error, ends[8], t[4], product[4], unsigned_product[4];
    const tabled_flow *table =
        f->end == (side ? within->lo : within->hi) ? usable_flow(f, within, &v, &error) : NULL;
    if (!table || table->size != 4 || !f->sums->of->is_zero || !ends_are_edges(within))
        return;
    const table_job job = {table, table->ends, 2, v, ends};
    table_kernel(&job);
    const double *a = ends + 4 * !side, *b = ends + 4 * side, scale = 1 / (a[0] * a[3] - a[1] * a[2]);
    t[0] = (b[0] * a[3] - b[1] * a[2]) * scale;
    t[1] = (b[1] * a[0] - b[0] * a[1]) * scale * within->half;
    t[2] = (b[2] * a[3] - b[3] * a[2]) * scale / within->half;
    t[3] = (b[3] * a[0] - b[2] * a[1]) * scale;
    FOR_UNROLLED (int e = 0; e < 4; e++) {
        product[e] = t[e & 2] * f->merged[e & 1] + t[e | 1] * f->merged[e | 2];
        unsigned_product[e] =
            fabs(t[e & 2]) * f->unsigned_merged[e & 1] + fabs(t[e | 1]) * f->unsigned_merged[e | 2];
    }
    if (f->merged_error > 0 && !(unsigned_product[0] + unsigned_product[3] <=
                                 MERGED_CANCELLATION * (fabs(product[0]) + fabs(product[3]))))
        apply_merged(f);
    f->half = f->merged_error > 0 ? f->half : within->half;
    FOR_UNROLLED (int e = 0; e < 4; e++) {
        f->merged[e] = f->merged_error > 0 ? product[e] : t[e];
        f->unsigned_merged[e] = f->merged_error > 0 ? unsigned_product[e] : fabs(t[e]);
    }
    f->merged_error += error / 2;
    f->end = side ? within->hi : within->lo;
}

/* Four terms at a time, which do not wait for each other. */
INLINE void unpack_kernel_inline(reduced_flow *f)
{
    const tabled_flow *table = f->table;
    const ptrdiff_t size = table->size, lanes = size / f->width, count = table->powers * size,
                    stride = (ptrdiff_t)f->method.slots * f->method.blocks * LANES;
    const vec v = splat(f->v);
    for (ptrdiff_t e = 0; e < size; e += LANES) {
        double *const low = method_term(&f->method, 0, (int)(e / lanes)) + e % lanes,
                      *const high = method_term(&f->method, 0, (int)((e + 2) / lanes)) + (e + 2) % lanes;
        for (ptrdiff_t next = 0, last = table->terms; next <= last; next += 4) {
            const ptrdiff_t t = next + 3 < last ? next : last - 3;
            const double *const first = table->series + t * count + e;
            vec sums[4] = {splat(0), splat(0), splat(0), splat(0)};
            for (ptrdiff_t place = count - size; place >= 0; place -= size)
                FOR_UNROLLED (int i = 0; i < 4; i++)
                    sums[i] = vec_fma(sums[i], v, vec_load(first + place + i * count));
            FOR_UNROLLED (int i = 0; i < 4; i++) {
                low[(t + i) * stride] = LANE(sums[i], 0), low[(t + i) * stride + 1] = LANE(sums[i], 1);
                high[(t + i) * stride] = LANE(sums[i], 2), high[(t + i) * stride + 1] = LANE(sums[i], 3);
            }
        }
    }
    f->method.terms = table->terms;
    f->table = NULL;
}
KERNEL(unpack_kernel, reduced_flow)

/* Gives the method the series of the last step, if that came from a table. */
static inline void unpack_flow(reduced_flow *f)
{
    if (f->table)
        unpack_kernel(f);
}

static void load_reduced_system(reduced_flow *f)
{
    const panel *within = f->sums->within;
    const double minus_one = -1;
    taylor_method *m = &f->method;
    for (int i = 0; i < m->rows * f->width && f->loaded != within; i++)
        sum_on_panel(f->sums, reduced_series(f->sums->spec, f->sums->of, 0, i), &f->matrix[i]);
    f->loaded = within;
    m->cell_count = 0;
    for (int row = 0; row < m->rows; row++) {
        method_add(m, row, f->width + row, 0, 0, &minus_one, 1, 1);
        for (int i = 0; i < 2 * f->width; i++) {
            const collapsed *given = &f->matrix[row * f->width + i / 2];
            if (!given->length[i % 2])
                continue;
            double unit = f->half * component_unit(f, f->width - 1) / component_unit(f, i / 2);
            /* The diagonal, unlike the rest, has a natural size. */
            const double size = i / 2 == f->width - m->rows + row
                                    ? 1
                                    : (absolute_sum(given->c[0], 2) + absolute_sum(given->c[1], 2)) * unit;
            cell *c = method_add(m, row, i / 2, i % 2, 0, given->c[i % 2], given->length[i % 2], unit);
            if (f->half != within->half)
                shift_and_scale(c->c, c->length - 1, place_in(within, f->centre).x, f->half / within->half);
            while (c->length > 1 && fabs(c->c[c->length - 1]) <= f->accuracy / 4 * lesser(size, 1))
                c->length--;
        }
    }
}

/* Returns how far the terms of the fundamental matrix exceed their sum, or infinity if they do not converge.
 */
static double expand_fundamental(reduced_flow *f)
{
    taylor_method *m = &f->method;
    load_reduced_system(f);
    method_begin(m);
    double error = INFINITY, growth = 0;
    for (int terms = int_max(m->longest, f->terms); !(error <= f->accuracy);
         terms = int_min(terms + 2, MOST_STEP_TERMS)) {
        if (m->terms == MOST_STEP_TERMS)
            return INFINITY;
        method_extend(m, terms);
        method_truncation(m, f->width * m->column_lanes, 1, f->added);
        error = absolute_sum(f->added, m->rows);
    }
    f->terms = m->terms - (error < f->accuracy / 16) - (error < f->accuracy / 128); /* for the next step */
    /* The diagonal, unlike the rest, does not depend on the unknowns' units. */
    for (int i = 0; i < f->width; i++) {
        const double *term = method_term(m, 0, i) + i * m->column_lanes;
        double sum = 0;
        for (int t = 0; t <= m->terms; t++, term += m->slots * m->blocks * LANES)
            sum += fabs(term[0]) + (m->column_lanes > 1 ? fabs(term[1]) : 0);
        growth = greater(growth, sum);
    }
    return growth;
}

static void fundamental_at(reduced_flow *f, double tau)
{
    const int n = f->width, rows = f->method.rows, parts = f->method.column_lanes;
    double entries[LARGEST_REDUCED_MATRIX];
    const point_job job = {f->table, (tau - f->centre) / f->half, f->v, entries};
    if (!f->table) {
        method_sum(&f->method, job.x, f->half, f->fundamental, NULL);
        return;
    }
    if (fabs(fabs(job.x) - 1) <= 2 * DBL_EPSILON) { /* the table has the ends summed already */
        const table_job end = {f->table, f->table->ends + (job.x > 0) * f->table->powers * f->table->size, 1,
                               f->v, entries};
        table_kernel(&end);
    } else {
        table_point_kernel(&job);
    }
    for (int i = 0, e = 0; i < n; i++)
        for (int j = 0; j < n; j++, e++)
            f->fundamental[e] = cx_scale(cx_of(entries[e * parts], parts > 1 ? entries[2 * e + 1] : 0),
                                         (i < rows) == (j < rows) ? 1
                                         : i < rows               ? f->half
                                                                  : 1 / f->half);
}

/* One more step, at most to `limit`, which is on the current panel. */
static int reduced_step(reduced_flow *f, double limit, double *budget)
{
    const panel *within = f->sums->within;
    const int n = f->width;
    apply_merged(f);
    double tabled = 0;
    f->table = usable_flow(f, within, &f->v, &tabled);
    f->length = f->table ? INFINITY : f->length;
    for (int tries = 0; tries < MOST_STEP_TRIES; tries++) {
        double end = f->length < fabs(limit - f->end) ? f->end + copysign(f->length, limit - f->end) : limit;
        int whole = f->length >= 2 * within->half;
        f->centre = whole ? within->centre : f->end / 2 + end / 2;
        f->half = whole ? within->half : fabs(end - f->end) / 2;
        const int is_tabled = f->table != NULL;
        double growth = is_tabled ? 1 : f->half > 0 ? expand_fundamental(f) : 0;
        if (f->half == 0 || (!is_tabled && (*budget -= method_cost(&f->method)) < 0))
            return OUT_OF_STEPS;
        fundamental_at(f, f->end);
        if (growth <= REDUCED_GROWTH && invert(f->inverse, f->fundamental, n, f->transfer)) {
            f->length *= growth < REDUCED_GROWTH / 4 ? 2 : 1;
            multiply(f->weights, f->inverse, f->state, n, n, f->columns);
            fundamental_at(f, f->end = end);
            multiply(f->transfer, f->fundamental, f->inverse, n, n, n);
            reduced_apply(f, is_tabled ? tabled : f->accuracy / 2 + DBL_EPSILON * growth);
            return SUCCESS;
        }
        f->table = NULL;
        f->length = f->half * (tries < 2 ? 1.2 : 0.25);
    }
    return OUT_OF_RANGE;
}

/* One step toward tau, in a region whose panels are complete. `sums` are those of the flow. */
static inline int step_on_panels(const region *r, branch_sums *sums, reduced_flow *f, double tau,
                                 double *budget)
{
    const int index = find_panel(r, f->end, tau > f->end ? 1 : -1);
    sums_enter(sums, &r->panels[index]);
    return reduced_step(f, lesser(greater(tau, r->edges[index]), r->edges[index + 1]), budget);
}

/* The state at any point of the last step. */
static void reduced_state_at(reduced_flow *f, double tau, cx *state)
{
    apply_merged(f);
    if (tau == f->end) {
        memcpy(state, f->state, sizeof(cx) * f->width * f->columns);
        return;
    }
    fundamental_at(f, tau);
    multiply(state, f->fundamental, f->weights, f->width, f->width, f->columns);
}

#endif
