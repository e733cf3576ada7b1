/* The propagator for small k: crosses cell after cell with transfer matrices that all wavenumbers share, as
   constant-perturbation methods do (Ixaru). For each k a cell costs three short polynomials and a few
   products of matrices. A cell must begin where the trajectory stands and hold no output point; steps fill in
   between. */
#ifndef FSNC_TABLED_TRANSFER_H
#define FSNC_TABLED_TRANSFER_H
#include "runtime/propagators/propagator.h"
#include "runtime/propagators/transfer_builder.h"

enum {
    MOST_ROW_VECTORS = LARGEST_TABLED_SYSTEM / LANES,
    MOST_CELL_VECTORS = LARGEST_TABLED_SYSTEM * MOST_ROW_VECTORS
};

typedef struct {
    const instance *model;
    arena *memory;
    cell_builder *builder; /* NULL until a cell is missing */
    transfer_store *own;   /* for what the model's store cannot take */
    int level;             /* of the widest cell at the last point, whatever k */
    const transfer_cell *next;
    int is_widest;

    /* While it carries: the state's real and imaginary parts, then the covariance, in units of `scale`. */
    vec rows[2 * MOST_ROW_VECTORS + MOST_CELL_VECTORS];
    double z, weight, size;
} cell_walker;

enum { NO_LEVEL = -10000 };

static void *walker_create(const instance *model, arena *memory)
{
    cell_walker *w = TAKE_RAW(memory, cell_walker, 1);
    if (w) {
        w->model = model;
        w->memory = memory;
        w->builder = NULL;
        w->own = NULL;
    }
    return w;
}

static void walker_restart(void *self) { ((cell_walker *)self)->level = NO_LEVEL; }

static void walker_clear(void *self)
{
    cell_walker *w = (cell_walker *)self;
    if (w->own)
        arena_clear(&w->own->memory);
}

/* `summary` is NULL if that is what is wanted. A cell that cannot be had serves no k. */
static const transfer_cell *make_cell(cell_walker *w, const cell_key *key, const transfer_cell *summary,
                                      double reach)
{
    static const transfer_cell useless = {{0, 0, 0, 0}, NULL, 0, 0, 0, -1, NULL};
    const description *spec = spec_of(w->model);
    transfer_cell c = {*key,
                       NULL,
                       times_two_to((double)key->index, key->level),
                       times_two_to((double)(key->index + 1), key->level),
                       summary ? summary->unit : 0,
                       -1,
                       NULL};
    c.lo = greater(c.lo, w->model->range.domain[0]);
    c.hi = lesser(c.hi, w->model->range.domain[1]);
    if (!w->builder && (w->builder = TAKE_RAW(w->memory, cell_builder, 1)) != NULL)
        cell_builder_init(w->builder, w->model, w->memory);
    if (w->memory->failed)
        return &useless;
    if (summary)
        build_cell(w->builder, &c, reach);
    else
        summarise_cell(w->builder, &c);
    size_t count = c.c ? (size_t)3 * key->k_terms * spec->states * row_vectors(spec) : 0;
    const transfer_cell *kept = w->model->transfers ? store_cell(w->model->transfers, &c, count) : NULL;
    if (!kept && !w->own)
        w->own = TAKE(w->memory, transfer_store, 1);
    kept = kept || !w->own ? kept : store_cell(w->own, &c, count);
    return kept ? kept : &useless;
}

INLINE const transfer_cell *get_cell(cell_walker *w, const cell_key *key, const transfer_cell *summary,
                                     double reach)
{
    const transfer_cell *c = stored_cell(w->model->transfers, key);
    c = c ? c : stored_cell(w->own, key);
    return c ? c : make_cell(w, key, summary, reach);
}

/* The summary of the cell that follows tau at a level, or NULL if doubles cannot mark it out. */
static const transfer_cell *summary_ahead(cell_walker *w, double tau, int direction, int level)
{
    double place = times_two_to(tau, -level);
    if (!(fabs(place) < 1 / (8 * DBL_EPSILON)) || abs(level) > binary_exponent(CELL_RANGE))
        return NULL;
    cell_key key = {(int64_t)place, level, 0, 0};
    key.index -= (double)key.index > place || (direction < 0 && (double)key.index == place);
    return get_cell(w, &key, NULL, 0);
}

/* The widest cell that follows tau and suits k = 0, at most one level above the last. */
static const transfer_cell *widest_cell(cell_walker *w, const trajectory *t, double tau)
{
    int highest = binary_exponent(t->goal - tau) + 1;
    w->level = int_min(w->level != NO_LEVEL ? w->level + 1
                       : tau != 0           ? binary_exponent(tau)
                                            : highest,
                       highest);
    for (;; w->level--) {
        const transfer_cell *c = summary_ahead(w, tau, t->direction, w->level);
        if (!c || c->limit >= 0)
            return c;
        if (c->limit == CELL_ON_EDGE) /* cells would shrink toward it for ever, and a step can end on it */
            return NULL;
    }
}

/* The matrices of a cell with the fewest terms that serve k, or NULL. */
static const transfer_cell *cell_for(cell_walker *w, const transfer_cell *summary, const trajectory *t)
{
    /* With so many powers of k^2, a series is good to rounding up to these shares of the unit. */
    static const double reaches[] = {0.005, 0.16, 1};
    cell_key key = summary->key;
    key.direction = t->direction;
    key.k_terms = FEWEST_K_TERMS << spec_of(w->model)->k_step % 2;
    for (int i = 0; i < 3; i++, key.k_terms *= 2) {
        const transfer_cell *c =
            t->k <= reaches[i] * summary->unit ? get_cell(w, &key, summary, reaches[i]) : NULL;
        if (c && (t->k <= c->limit || c->limit < 0))
            return c->limit < 0 ? NULL : c;
    }
    return NULL;
}

INLINE double far_edge(const transfer_cell *c, int direction) { return direction > 0 ? c->hi : c->lo; }

/* Sets `next` to the widest cell that can be crossed from tau. If a step must come first, *waypoint is where
   that should end. */
static void choose_cell(cell_walker *w, const trajectory *t, double tau, double first_point, double *waypoint)
{
    const transfer_cell *c = widest_cell(w, t, tau);
    w->next = NULL;
    w->is_widest = c && t->k <= c->limit;
    for (int splits = 0, spare = 1; c && splits <= MOST_SPLITS;
         c = summary_ahead(w, tau, t->direction, w->level - ++splits)) {
        double end = far_edge(c, t->direction);
        if (!(t->k <= c->limit))
            continue;
        if (far_edge(c, -t->direction) == tau && (first_point - end) * t->direction >= 0 &&
            (w->next = cell_for(w, c, t)) != NULL)
            return;
        if (spare-- > 0)
            continue;
        if ((first_point - end) * t->direction > c->hi - c->lo)
            *waypoint = end;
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
    choose_cell(w, t, t->tau, pending(q, 0)->tau, &t->waypoint);
    o.length = w->next ? w->next->hi - w->next->lo : 0;
    o.is_enough = w->is_widest && !is_monotonous(t);
    return o;
}

static const double unit_vector[2 * LARGEST_TABLED_SYSTEM + 1] = {0, 0, 0, 0, 0, 0, 0, 0, 1};

/* With a = G y at the centre, the state becomes F a. The errors E |a| enter at both ends. */
INLINE void cell_kernel_inline(cell_walker *w)
{
    const description *spec = spec_of(w->model);
    const int n = spec->states, width = row_vectors(spec), size = n * width, lanes = width * LANES;
    vec m[3 * MOST_CELL_VECTORS], transfer[MOST_CELL_VECTORS], product[MOST_CELL_VECTORS],
        a[3 * MOST_ROW_VECTORS], errors[MOST_ROW_VECTORS];
    vec *covariance = w->rows + 2 * width, z = splat(w->z);
    for (int i = 0; i < size; i++) {
        const vec *c = w->next->c + 3 * size * (w->next->key.k_terms - 1) + i;
        vec inverse = c[0], forward = c[size], error = c[2 * size];
        while ((c -= 3 * size) >= w->next->c) {
            inverse = vec_fma(inverse, z, c[0]);
            forward = vec_fma(forward, z, c[size]);
            error = vec_fma(error, z, c[2 * size]);
        }
        m[i] = inverse;
        m[size + i] = forward;
        m[2 * size + i] = error;
        transfer[i] = product[i] = splat(0);
    }
    for (int i = 0; i < width; i++)
        a[i] = a[width + i] = errors[i] = splat(0);
    add_row_products(a, (const double *)w->rows, lanes, 1, m, 2, n, width);
    for (int i = 0; i < width; i++) {
        a[2 * width + i] = vec_scale(vec_add(vec_abs(a[i]), vec_abs(a[width + i])), w->weight);
        w->rows[i] = w->rows[width + i] = splat(0);
    }
    add_row_products(w->rows, (const double *)a, lanes, 1, m + size, 2, n, width);
    add_row_products(errors, (const double *)(a + 2 * width), lanes, 1, m + 2 * size, 1, n, width);
    add_row_products(transfer, (const double *)m, lanes, 1, m + size, n, n, width);
    /* T (P + D) T^t + D, with D the squares of the errors */
    add_row_products(product, (const double *)covariance, lanes, 1, transfer, n, n, width);
    for (int i = 0; i < size; i++) {
        double error = ((const double *)errors)[i / width],
               variance = error * error + DBL_EPSILON * ((const double *)covariance)[i / width * (lanes + 1)];
        product[i] = vec_fma(transfer[i], splat(variance), product[i]);
        m[i] = vec_mul(vec_mul(errors[i % width], errors[i % width]),
                       vec_load(unit_vector + LARGEST_TABLED_SYSTEM + i % width * LANES - i / width));
    }
    add_row_products(m, (const double *)transfer, 1, lanes, product, n, n, width);
    w->size = 0;
    for (int i = 0; i < size; i++)
        covariance[i] = m[i];
    for (int i = 0; i < 2 * width; i++)
        w->size += vec_total(vec_abs(w->rows[i]));
}
KERNEL(cell_kernel, cell_walker)

static void take_state(cell_walker *w, const trajectory *t, double scale)
{
    const int n = t->errors.count, lanes = row_vectors(spec_of(w->model)) * LANES;
    double *rows = (double *)w->rows;
    memset(rows, 0, sizeof(double) * (n + 2) * lanes);
    for (int i = 0; i < n; i++) {
        rows[i] = t->state[i].re * scale;
        rows[lanes + i] = t->state[i].im * scale;
        for (int j = 0; j < n; j++)
            rows[(2 + i) * lanes + j] = t->errors.correlation[i * n + j].re *
                                        (t->errors.deviation[i] * scale) * (t->errors.deviation[j] * scale);
    }
}

static void give_state(const cell_walker *w, trajectory *t, double scale)
{
    const int n = t->errors.count, lanes = row_vectors(spec_of(w->model)) * LANES;
    const double *rows = (const double *)w->rows;
    double *inverse = t->errors.norms;
    for (int i = 0; i < n; i++) {
        double deviation = sqrt(greater(DBL_MIN, fabs(rows[(2 + i) * lanes + i])));
        t->state[i] = cx_of(rows[i] / scale, rows[lanes + i] / scale);
        t->errors.deviation[i] = deviation / scale;
        inverse[i] = 1 / deviation;
        for (int j = 0; j < i; j++)
            t->errors.correlation[i * n + j] = t->errors.correlation[j * n + i] =
                cx_of(rows[(2 + i) * lanes + j] * inverse[i] * inverse[j], 0);
    }
}

/* Once k splits the cells, the others are let make their offers every few cells. */
static int walker_carry(void *self, trajectory *t, output_queue *q)
{
    cell_walker *w = (cell_walker *)self;
    const description *spec = spec_of(t->model);
    double size = 0, first_point = pending(q, 0)->tau, waypoint;
    for (int i = 0; i < spec->states; i++)
        size += cx_size(t->state[i]);
    const double scale = times_two_to(1, -binary_exponent(size));
    take_state(w, t, scale);
    for (int split_cells = 0;;) {
        w->z = integer_power(t->k / w->next->unit, spec->k_step);
        w->weight = correlation_weight(t);
        cell_kernel(w);
        t->tau = far_edge(w->next, t->direction);
        t->intervals++;
        t->work_left -= CELL_COST * spec->states * spec->states;
        t->rate = STEP_PHASE / (w->next->hi - w->next->lo);
        if (t->tau == first_point || is_monotonous(t) || !(w->size > 1 / CELL_RANGE && w->size < CELL_RANGE))
            break;
        int level = w->level;
        choose_cell(w, t, t->tau, first_point, &waypoint);
        if (!w->next || (!w->is_widest && ++split_cells > SPLIT_CELLS)) {
            w->level = level;
            break;
        }
    }
    give_state(w, t, scale);
    return SUCCESS;
}

static const propagator tabled_transfers = {walker_create, walker_restart, walker_offer, walker_carry,
                                            walker_clear};

#endif
