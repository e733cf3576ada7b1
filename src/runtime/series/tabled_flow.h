/* A reduced system's fundamental matrix about the centre of a panel, for all k at once: a series in x and in
   v = (onset / (k sigma))^step, for |x| and v up to 1. The Taylor method finds every power of v in one
   pass, with a lane for each power and column. A table is made when a jump first crosses its panel. */
#ifndef FSNC_TABLED_FLOW_H
#define FSNC_TABLED_FLOW_H
#include "runtime/arithmetic/sharing.h"
#include "runtime/integration/taylor_method.h"
#include "runtime/series/truncation_error.h"

enum { WIDEST_REDUCED_TABLE = 4, LARGEST_REDUCED_MATRIX = 2 * WIDEST_REDUCED_TABLE * WIDEST_REDUCED_TABLE };

typedef struct tabled_flow {
    int powers, step, terms; /* no powers if the series do not converge */
    int size;                /* of a matrix: by row and column, and part if it is complex */
    double *series;          /* by term and power */
    double *ends;            /* at x = -1 and 1, by power */
    double onset;
    double growth, tails[2]; /* the largest sum of terms on the diagonal; the sizes of the last two powers */
} tabled_flow;

typedef struct {
    const description *spec;
    const branch *of;
    const panel *within;
    const piece *from;
    taylor_method method;
    int lanes; /* of one power */
} table_maker;

/* Adds the terms of one entry of the system's matrix, each shifted by its power of v. */
static void load_reduced_entry(table_maker *b, const tabled_flow *table, int row, int column)
{
    const int rows = b->of->multiplicity, series = reduced_series(b->spec, b->of, row, column);
    const int last = last_power(b->spec, b->of, series, solve_depth(b->spec));
    const double half = b->within->half, unit = b->of->is_zero && column < rows ? half * half : half;
    for (const term_run *r = b->from->runs + b->from->first_run[series];
         r < b->from->runs + b->from->first_run[series + 1]; r++)
        for (int t = 0, length = r->flat ? 1 : (int)NODES; t < terms_through(r, last); t++) {
            const int power = r->first + 2 * t;
            const double weight = unit / integer_power(table->onset, power);
            double c[NODES];
            int kept = length;
            for (int j = 0; j < length; j++)
                c[j] = LANE(r->groups[t / LANES * length + j], t % LANES);
            while (kept && fabs(c[kept - 1]) * weight <=
                               ROUNDOFF / 16 * lesser(1, power ? 1 : absolute_sum(c, length) * weight))
                kept--;
            if (kept)
                method_add(&b->method, row, column, r->part, power / table->step * b->lanes, c, kept, weight);
        }
}

static int expand_reduced_series(table_maker *b, const tabled_flow *table, arena *scratch)
{
    const int rows = b->of->multiplicity, width = b->of->width, parts = b->lanes / width;
    const int lanes = (table->powers * b->lanes + 2 * LANES - 1) / (2 * LANES) * 2 * LANES;
    const double minus_one = -1;
    taylor_method *m = &b->method;
    int *top_state = TAKE_RAW(scratch, int, rows);
    double errors[WIDEST_REDUCED_TABLE] = {INFINITY};
    for (int i = 0; i < rows && top_state; i++)
        top_state[i] = width - rows + i;
    method_init(m, rows, width, top_state, 2 * lanes - b->lanes, parts,
                rows * (2 * b->lanes * table->powers + 1), scratch);
    if (scratch->failed)
        return 0;
    m->first_lane = lanes;
    m->first_block = lanes / LANES;
    m->cell_count = 0;
    for (int row = 0; row < rows; row++) {
        method_add(m, row, width + row, 0, 0, &minus_one, 1, 1);
        for (int column = 0; column < width; column++)
            load_reduced_entry(b, table, row, column);
    }
    method_begin(m);
    for (int terms = NODES + 4; !(absolute_sum(errors, rows) <= REDUCED_TABLE_ACCURACY / 4); terms += 5) {
        if (terms > MOST_STEP_TERMS)
            return 0;
        method_extend(m, terms);
        method_truncation(m, 2 * lanes, 1, errors);
    }
    return 1;
}

typedef struct {
    const tabled_flow *table;
    const table_maker *from;
} keeping_job;

/* Copies the terms, and sums them from the smallest up: at each end, and without their signs. */
INLINE void keeping_kernel_inline(const keeping_job *job)
{
    const taylor_method *m = &job->from->method;
    const ptrdiff_t lanes = job->from->lanes, size = job->table->size, count = job->table->powers * size,
                    stride = (ptrdiff_t)m->slots * m->blocks * LANES;
    double *const series = job->table->series, *const ends = job->table->ends;
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const ptrdiff_t e = i % size, first = m->first_lane + i / size * lanes;
        const double *const low = method_term(m, 0, (int)(e / lanes)) + first + e % lanes,
                            *const high = method_term(m, 0, (int)((e + 2) / lanes)) + first + (e + 2) % lanes;
        vec below = splat(0), above = below, sum = below;
        for (ptrdiff_t t = m->terms; t >= 0; t--) {
            const vec term =
                vec_of(low[t * stride], low[t * stride + 1], high[t * stride], high[t * stride + 1]);
            vec_store(series + t * count + i, term);
            below = vec_sub(term, below), above = vec_add(term, above), sum = vec_add(vec_abs(term), sum);
        }
        vec_store(ends + i, below), vec_store(ends + count + i, above), vec_store(ends + 2 * count + i, sum);
    }
}
KERNEL(keeping_kernel, const keeping_job)

static void keep_reduced_series(tabled_flow *table, const table_maker *b, arena *memory)
{
    const taylor_method *m = &b->method;
    const int width = b->of->width, size = table->size, count = table->powers * size;
    table->terms = m->terms;
    table->series = TAKE_RAW(memory, double, (size_t)(m->terms + 1) * count);
    table->ends = TAKE_RAW(memory, double, (size_t)3 * count);
    if (memory->failed) {
        table->powers = 0;
        return;
    }
    const double *const sizes = table->ends + 2 * count;
    const keeping_job job = {table, b};
    keeping_kernel(&job);
    for (int i = 0, parts = b->lanes / width; i < width; i++) {
        double sum = 0;
        for (int power = 0; power < table->powers; power++)
            sum += absolute_sum(sizes + power * size + i * (width + 1) * parts, parts);
        table->growth = greater(table->growth, sum);
    }
    for (int i = 0; i < 2; i++)
        table->tails[i] = absolute_sum(sizes + (table->powers - 2 + i) * size, size);
}

/* NULL if the branch has none. Without a term linear in k, a slow branch has only even powers. */
static const tabled_flow *tabled_flow_of(region *r, const panel *within, int index)
{
    piece *p = &within->pieces[index];
    tabled_flow *table = PUBLISHED(p->reduced);
    const branch *b = &r->branches[index];
    if (table || !HAVE_ATOMICS || b->width > WIDEST_REDUCED_TABLE || b->width % 2 ||
        solve_depth(spec_of(r->model)) < 4)
        return table && table->powers ? table : NULL;
    take_lock(&r->lock);
    if (!p->reduced && (table = TAKE(&r->memory, tabled_flow, 1)) != NULL) {
        table_maker maker;
        arena scratch = {NULL, NULL, 0, 0, 0};
        maker.spec = spec_of(r->model);
        maker.of = b;
        maker.within = within;
        maker.from = p;
        maker.lanes = b->width * (b->terms == TERMS_REAL ? 1 : 2);
        table->onset = TABLE_ONSET;
        while (table->onset < LARGEST_RATE &&
               series_error(maker.spec, p, 0, table->onset / p->sigma) > LARGEST_JUMP_ERROR)
            table->onset *= 2;
        table->size = b->width * maker.lanes;
        table->step = b->is_zero && b->terms == TERMS_REAL && !r->model->has_linear_term ? 2 : 1;
        table->powers = (solve_depth(maker.spec) - !b->is_zero) / table->step + 1;
        if (expand_reduced_series(&maker, table, &scratch))
            keep_reduced_series(table, &maker, &r->memory);
        table->powers = table->ends && table->growth <= REDUCED_GROWTH ? table->powers : 0;
        arena_clear(&scratch);
        PUBLISH(p->reduced, table);
    }
    table = p->reduced;
    release_lock(&r->lock);
    return table && table->powers ? table : NULL;
}

typedef struct {
    const tabled_flow *table;
    const double *from; /* `count` series in v */
    int count;
    double v, *to;
} table_job;

INLINE void table_kernel_inline(const table_job *job)
{
    const int size = job->table->size, last = (job->table->powers - 1) * size;
    const vec v = splat(job->v);
    for (int i = 0; i < job->count; i++)
        for (int e = 0; e < size; e += LANES) {
            const double *const from = job->from + i * (last + size) + e;
            vec sum = vec_load(from + last);
            for (int place = last - size; place >= 0; place -= size)
                sum = vec_fma(sum, v, vec_load(from + place));
            vec_store(job->to + i * size + e, sum);
        }
}
KERNEL(table_kernel, const table_job)

typedef struct {
    const tabled_flow *table;
    double x, v, *to;
} point_job;

/* Two powers of v at a time, from the highest. */
INLINE void table_point_kernel_inline(const point_job *job)
{
    const tabled_flow *table = job->table;
    const int size = table->size, stride = table->powers * size;
    const vec x = splat(job->x), v = splat(job->v);
    for (int e = 0; e < size; e += LANES) {
        vec sum = splat(0);
        for (int power = table->powers - 1; power >= 0; power -= 2) {
            const double *const first = table->series + power * size + e;
            const int back = power ? size : 0;
            vec upper = splat(0), lower = upper;
            for (const double *term = first + table->terms * stride; term > first; term -= stride) {
                upper = vec_fma(upper, x, vec_load(term));
                lower = vec_fma(lower, x, vec_load(term - back));
            }
            sum = vec_fma(sum, v, vec_fma(upper, x, vec_load(first)));
            sum = power ? vec_fma(sum, v, vec_fma(lower, x, vec_load(first - back))) : sum;
        }
        vec_store(job->to + e, sum);
    }
}
KERNEL(table_point_kernel, const point_job)

/* Sets v, and returns the relative error there; the last powers stand for those that are missing. */
INLINE double table_error(const tabled_flow *table, const piece *p, double k, double *v)
{
    const double x = table->onset / (k * p->sigma), tail = table->tails[0] * (table->step == 1) / 4;
    *v = table->step == 2 ? x * x : x;
    return !(*v <= 1) ? INFINITY
                      : REDUCED_TABLE_ACCURACY +
                            (tail + table->tails[1] * *v) * integer_power(*v, table->powers - 2);
}

#endif
