/* Tables the transfer matrix of one cell for all k at once.

   With coefficients that are polynomials in z = (k / unit)^k_step, the fundamental matrix about the cell's
   centre is entire in z: Phi(x) = sum of z^m Phi_m(x). The Taylor method finds every Phi_m in one pass, with
   a lane for each m and column. The cell keeps, as series in z, Phi(-1)^-1, then Phi(1), then a bound on the
   errors of either. */
#ifndef FSNC_TRANSFER_BUILDER_H
#define FSNC_TRANSFER_BUILDER_H
#include "runtime/coefficients/system.h"
#include "runtime/integration/taylor_method.h"
#include "runtime/propagators/transfer_store.h"

enum { FEWEST_K_TERMS = 4, MOST_K_TERMS = 32, SUMMARY_TERMS = 8 };

typedef struct {
    arithmetic equations;
    taylor_method method;
    int k_terms;
    double *sizes; /* by row and lane: the sum of the terms without their signs */
    double *errors;
    cx *square, *inverse;
    vec *matrices;
} cell_builder;

INLINE int row_vectors(const description *spec) { return (spec->states + LANES - 1) / LANES; }

/* The lanes that shifted cells read before the first. */
static int leading_lanes(const description *spec)
{
    int highest = 0;
    for (int i = 0; i < spec->equations.results; i++)
        highest = int_max(highest, spec->entries[i].k_power / spec->k_step);
    return (highest * spec->states + LANES - 1) / LANES * LANES;
}

static void cell_builder_init(cell_builder *b, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const int n = spec->states, lanes = leading_lanes(spec) + MOST_K_TERMS * n + LANES;
    arithmetic_init(&b->equations, model, &spec->equations, MOST_STEP_TERMS, memory);
    method_init(&b->method, spec->dim, n, spec->top_state, lanes, 1, spec->equations.results, memory);
    b->equations.negligible = CELL_ACCURACY * NEGLIGIBLE_TERM;
    b->sizes = TAKE_RAW(memory, double, (size_t)MOST_K_TERMS *n *n);
    b->errors = TAKE_RAW(memory, double, spec->dim);
    b->square = TAKE_RAW(memory, cx, (size_t)n * n);
    b->inverse = TAKE_RAW(memory, cx, (size_t)n * n);
    b->matrices = TAKE_RAW(memory, vec, (size_t)3 * MOST_K_TERMS * n * row_vectors(spec));
}

/* The lanes of a row of Phi, by power and column. */
INLINE const double *phi_lanes(const taylor_method *m, int t, int row)
{
    return method_term(m, t, row) + m->first_lane;
}

/* Sets the method going, unless the coefficients do not converge on the cell. */
static int begin_cell(cell_builder *b, const transfer_cell *c, int k_terms, double half)
{
    const description *spec = spec_of(b->equations.model);
    taylor_method *m = &b->method;
    int blocks = (k_terms * spec->states + LANES - 1) / LANES;
    expand(&b->equations, wide_scale(exact_sum(c->lo, c->hi), 0.5), half, MOST_STEP_TERMS - 4, 0);
    if (!(fabs(half) <= lesser(CELL_SHARE * b->equations.radius, b->equations.reach) &&
          expansion_error(&b->equations, c->unit, NARROW_FLOOR, 1) <= CELL_ACCURACY))
        return 0;
    b->k_terms = k_terms;
    m->first_lane = leading_lanes(spec);
    m->first_block = m->first_lane / LANES;
    m->blocks = m->first_block + blocks + blocks % 2;
    m->cell_count = 0;
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value v = b->equations.results[i];
        exponent = row_exponent(&b->equations, i, exponent);
        if (v->length)
            method_add(m, e->row, slot_of(spec, e), 0, e->k_power / spec->k_step * spec->states, v->c,
                       v->length,
                       entry_weight(c->unit, e->k_power, half, 2 - e->derivative, v->exponent - exponent));
    }
    return method_begin(m);
}

INLINE void sizes_kernel_inline(cell_builder *b)
{
    const taylor_method *m = &b->method;
    for (int row = 0, count = b->k_terms * m->states; row < m->states; row++)
        for (int lane = 0; lane < count; lane += LANES) {
            vec sum = splat(0);
            for (int t = 0; t <= m->terms; t++)
                sum = vec_add(sum, vec_abs(vec_load(phi_lanes(m, t, row) + lane)));
            vec_store(b->sizes + row * count + lane, sum);
        }
}
KERNEL(sizes_kernel, cell_builder)

/* The mean size of the diagonal of Phi_m, which does not depend on the unknowns' units. */
static double diagonal_size(const cell_builder *b, int power)
{
    const int n = b->method.states;
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += b->sizes[(i * b->k_terms + power) * n + i];
    return sum / n;
}

/* A few terms show whether the cell is of any use, and its unit of k. */
static void summarise_cell(cell_builder *b, transfer_cell *c)
{
    const description *spec = spec_of(b->equations.model);
    double z = INFINITY;
    c->unit = 1;
    if (!begin_cell(b, c, FEWEST_K_TERMS, (c->hi - c->lo) / 2))
        return;
    if (!covers_interval(&b->equations)) {
        c->limit = CELL_ON_EDGE;
        return;
    }
    method_extend(&b->method, int_min(int_max(SUMMARY_TERMS, b->method.longest + 2), MOST_STEP_TERMS));
    sizes_kernel(b);
    for (int power = 1; power <= 2; power++) /* as in cosh(CELL_PHASE) */
        z = lesser(
            z, pow(CELL_PHASE * CELL_PHASE / 2 * diagonal_size(b, 0) / diagonal_size(b, power), 1.0 / power));
    c->unit = lesser(pow(z, 1.0 / spec->k_step), CELL_RANGE);
    c->limit = diagonal_size(b, 0) <= CELL_GROWTH && c->unit > 1 / CELL_RANGE ? c->unit : -1;
}

/* Adds terms in x until they are enough. Returns their relative error. */
static double converge_cell(cell_builder *b)
{
    taylor_method *m = &b->method;
    const int count = b->k_terms * m->states;
    double error = INFINITY;
    for (int terms = int_max(m->longest, CELL_TERMS);
         !(error <= CELL_ACCURACY) && m->terms < MOST_STEP_TERMS;) {
        method_extend(m, terms);
        method_truncation(m, m->first_lane + count, 1, b->errors);
        sizes_kernel(b);
        error = 0;
        for (int row = 0; row < m->rows; row++)
            error =
                greater(error, b->errors[row] / absolute_sum(b->sizes + m->top_state[row] * count, count));
        /* As if they had fallen steadily. */
        double needed =
            error < 1 ? m->terms * log(CELL_ACCURACY) / log(error + DBL_MIN) : (double)MOST_STEP_TERMS;
        terms = int_min((int)needed + 2, MOST_STEP_TERMS);
    }
    return error;
}

/* Entry (i, j) of one of the three matrices of a power. */
INLINE double *cell_entry(const cell_builder *b, int power, int which, int i, int j)
{
    const description *spec = spec_of(b->equations.model);
    return (double *)(b->matrices + ((3 * power + which) * spec->states + j) * row_vectors(spec)) + i;
}

/* out = a b for transposed, padded matrices: out's rows are those of b, mixed by `rows` rows of a. */
INLINE void add_row_products(vec *out, const double *a, int a_row, int a_column, const vec *b, int rows,
                             int n, int width)
{
    UNROLLED for (int i = 0; i < rows * width; i++)
    {
        vec sum = out[i];
        UNROLLED for (int l = 0; l < n; l++) sum =
            vec_fma(splat(a[i / width * a_row + l * a_column]), b[l * width + i % width], sum);
        out[i] = sum;
    }
}

/* G = Phi(-1)^-1 as a series: G_m = -(sum over j >= 1 of G_(m - j) Phi_j) G_0. Phi(-1) is in the errors'
 * place. */
INLINE void inverse_kernel_inline(cell_builder *b)
{
    const description *spec = spec_of(b->equations.model);
    const int n = spec->states, width = row_vectors(spec), size = n * width;
    for (int power = 1; power < b->k_terms; power++) {
        vec sum[LARGEST_TABLED_SYSTEM * LARGEST_TABLED_SYSTEM / LANES], *to = b->matrices + 3 * power * size;
        memset(sum, 0, sizeof(vec) * size);
        for (int j = 1; j <= power; j++)
            add_row_products(sum, cell_entry(b, j, 2, 0, 0), width * LANES, 1, to - 3 * j * size, n, n,
                             width);
        add_row_products(to, cell_entry(b, 0, 0, 0, 0), width * LANES, 1, sum, n, n, width);
        for (int i = 0; i < size; i++)
            to[i] = vec_scale(to[i], -1);
    }
}
KERNEL(inverse_kernel, cell_builder)

static int find_matrices(cell_builder *b)
{
    const taylor_method *m = &b->method;
    const int n = m->states;
    memset(b->matrices, 0, sizeof(vec) * 3 * b->k_terms * n * row_vectors(spec_of(b->equations.model)));
    for (int which = 1; which <= 2; which++) {
        method_sum(m, which == 1 ? 1 : -1, 1, b->square, NULL);
        for (int i = 0; i < n; i++)
            for (int lane = 0; lane < b->k_terms * n; lane++)
                *cell_entry(b, lane / n, which, i, lane % n) =
                    ((const double *)(m->sums + i * m->blocks))[m->first_lane + lane];
    }
    set_identity(b->inverse, n);
    if (!divide_left(b->square, n, b->inverse, n))
        return 0;
    for (int i = 0; i < n * n; i++)
        *cell_entry(b, 0, 0, i / n, i % n) = b->inverse[i].re;
    inverse_kernel(b);
    return 1;
}

/* Fills in a cell that has its summary's unit. Its matrices take and give slopes by tau. */
static void build_cell(cell_builder *b, transfer_cell *c, double reach)
{
    const description *spec = spec_of(b->equations.model);
    const int n = spec->states, k_terms = c->key.k_terms;
    const double half = c->key.direction * (c->hi - c->lo) / 2;
    c->unit *= reach;
    double error =
        begin_cell(b, c, k_terms, half) && covers_interval(&b->equations) ? converge_cell(b) : INFINITY;
    if (!(error <= 4 * CELL_ACCURACY) || !find_matrices(b))
        return;
    error += ROUNDOFF + expansion_error(&b->equations, c->unit, 1, 0);
    /* Where Phi grows at k = 0, each term of its inverse loses that much more, though k may cancel the
     * growth. */
    double condition = 0;
    for (int i = 0; i < n * n; i++)
        condition += fabs(*cell_entry(b, 0, 2, i / n, i % n) * *cell_entry(b, 0, 0, i % n, i / n)) / n;
    error *= greater(1, condition);
    for (int i = 0; i < n; i++)
        for (int lane = 0; lane < k_terms * n; lane++) {
            const int power = lane / n, j = lane % n;
            const double unit = i < spec->dim ? 1 : 1 / half;
            /* The last terms in z stand for those that are missing. */
            double share = power == k_terms - 1 ? 0.1 : spec->k_step % 2 && power == k_terms - 2 ? 0.01 : 0;
            *cell_entry(b, power, 0, j, i) /= unit;
            *cell_entry(b, power, 1, i, j) *= unit;
            *cell_entry(b, power, 2, i, j) = (error + share) * b->sizes[i * k_terms * n + lane] * fabs(unit);
        }
    double last = diagonal_size(b, k_terms - 1) + (spec->k_step % 2) * diagonal_size(b, k_terms - 2) / 10;
    c->limit = c->unit * lesser(1, pow(10 * CELL_ACCURACY * diagonal_size(b, 0) / last,
                                       1.0 / ((k_terms - 1) * spec->k_step)));
    c->c = b->matrices;
}

#endif
