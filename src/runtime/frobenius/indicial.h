/* Whether an end is a regular singular point, and whether initial values there can pick out one solution.

   Unknown u is sought as the sum of c[m] x^(m + shift[u]). With the right shifts, which a search for shortest
   paths finds, each power of x gives Q(m) c[m] = (earlier terms), and the highest derivatives take part in
   the indicial matrix Q. Each root of det Q is the exponent of a solution. One that vanishes at the end, with
   its slope, can be added to any other. */
#ifndef FSNC_INDICIAL_H
#define FSNC_INDICIAL_H
#include "runtime/eigen/eigenvalues.h"
#include "runtime/frobenius/laurent.h"

typedef struct {
    const end_expansion *of;
    int *shifts, *row_orders,
        *pivots; /* by unknown; by row, the lowest power of x in it and the entry that has it */
    cx *matrix, *companion, *roots;
} indicial;

static void indicial_init(indicial *q, const end_expansion *of, arena *memory)
{
    const description *spec = spec_of(of->equations.model);
    q->of = of;
    q->shifts = TAKE_RAW(memory, int, spec->dim);
    q->row_orders = TAKE_RAW(memory, int, spec->dim);
    q->pivots = TAKE_RAW(memory, int, spec->dim);
    q->matrix = TAKE_RAW(memory, cx, (size_t)spec->dim * spec->dim);
    q->companion = TAKE_RAW(memory, cx, (size_t)2 * spec->states * spec->states);
    q->roots = TAKE_RAW(memory, cx, spec->states);
}

INLINE const entry *entry_at(const indicial *q, int i)
{
    return spec_of(q->of->equations.model)->entries + i;
}

/* The power of x that entry i gives c[0]. */
INLINE int entry_order(const indicial *q, int i)
{
    return q->of->entries[i].valuation - entry_at(q, i)->derivative * q->of->root +
           q->shifts[entry_at(q, i)->column];
}

/* Gives a row a highest derivative of its own, moving other rows if need be. `owners` is by unknown. */
static int match_row(indicial *q, int row, int *owners, char *tried)
{
    const description *spec = spec_of(q->of->equations.model);
    for (int pass = 0; pass < 2; pass++) /* the diagonal first */
        for (int i = 0; i < spec->equations.results; i++) {
            const entry *e = &spec->entries[i];
            if (e->row != row || (e->column != row) != pass || slot_of(spec, e) < spec->states ||
                q->of->entries[i].is_zero || tried[e->column]++)
                continue;
            if (owners[e->column] < 0 || match_row(q, owners[e->column], owners, tried)) {
                owners[e->column] = row;
                q->pivots[row] = i;
                return 1;
            }
        }
    return 0;
}

/* Bellman and Ford's search. A cycle that never settles means an irregular point. */
static int find_shifts(indicial *q)
{
    const description *spec = spec_of(q->of->equations.model);
#if WITH_COUPLING
    int owners[MAX_UNKNOWNS + 1];
    for (int u = 0; u < spec->dim; u++) {
        owners[u] = -1;
        q->shifts[u] = 0;
    }
    for (int row = 0; row < spec->dim; row++) {
        char tried[MAX_UNKNOWNS + 1] = {0};
        if (!match_row(q, row, owners, tried))
            return 0;
    }
#else
    for (q->pivots[0] = q->shifts[0] = 0; q->of->entries[q->pivots[0]].is_zero;)
        if (++q->pivots[0] == spec->equations.results ||
            slot_of(spec, entry_at(q, q->pivots[0])) < spec->states)
            return 0;
#endif
    for (int round = 0, is_settled = 0; !is_settled; round++) {
        is_settled = 1;
        for (int i = 0; i < spec->equations.results; i++) {
            const int row = entry_at(q, i)->row,
                      lack = (q->row_orders[row] = entry_order(q, q->pivots[row])) - entry_order(q, i);
            if (q->of->entries[i].is_zero || lack <= 0)
                continue;
            is_settled = 0;
            if (slot_of(spec, entry_at(q, i)) == slot_of(spec, entry_at(q, q->pivots[row])))
                q->pivots[row] = i; /* another power of k */
            else
                q->shifts[entry_at(q, i)->column] += lack;
        }
        if (round > 2 * spec->dim + 2)
            return 0;
    }
    return 1;
}

/* The factor that a derivative by tau puts on x^power, in units. */
INLINE cx falling_power(const indicial *q, cx power, int derivative)
{
    const cx s = cx_scale(power, 1.0 / q->of->root);
    return derivative == 0 ? cx_of(1, 0) : derivative == 1 ? s : cx_mul(s, cx_of(s.re - 1, s.im));
}

/* What c[m] adds to the power of its row that is `lag` higher than its own lowest, through entry i. */
static cx entry_share(const indicial *q, int i, cx m, int lag)
{
    const entry *e = entry_at(q, i);
    const int t = lag + q->row_orders[e->row] - entry_order(q, i);
    if (q->of->entries[i].is_zero || t < 0 || t >= GAUSS_NODES)
        return cx_of(0, 0);
    return cx_mul(entry_unit(e, q->of->entries[i].c[t]),
                  falling_power(q, cx_of(m.re + q->shifts[e->column], m.im), e->derivative));
}

static void set_indicial_matrix(indicial *q, cx m)
{
    const description *spec = spec_of(q->of->equations.model);
    memset(q->matrix, 0, sizeof(cx) * spec->dim * spec->dim);
    for (int i = 0; i < spec->equations.results; i++) {
        cx *to = &q->matrix[entry_at(q, i)->row * spec->dim + entry_at(q, i)->column];
        *to = cx_add(*to, entry_share(q, i, m, 0));
    }
}

/* The roots of det Q are its companion matrix's eigenvalues. Three values give each of Q's polynomials. */
static int find_exponents(indicial *q)
{
    const description *spec = spec_of(q->of->equations.model);
    const int d = spec->dim, n = spec->states;
    cx *rest = q->companion + n * n, *leading = q->companion;
    memset(q->companion, 0, sizeof(cx) * (n * n + d * n));
    for (int m = -1; m <= 1; m++) {
        const double weights[3] = {m ? 0.0 : 1.0, m / 2.0, m ? 0.5 : -1}; /* of the terms in 1, m and m^2 */
        set_indicial_matrix(q, cx_of(m, 0));
        for (int i = 0; i < d * d; i++)
            for (int power = 0, u = i % d; power <= order_of(spec, u); power++) {
                cx *to = power == order_of(spec, u) ? leading + i
                                                    : rest + i / d * n + (power ? spec->top_state[u] : u);
                *to = cx_add(*to, cx_scale(q->matrix[i],
                                           power == order_of(spec, u) ? weights[power] : -weights[power]));
            }
    }
    if (!divide_left(leading, d, rest, n))
        return 0;
    memset(q->companion, 0, sizeof(cx) * n * n);
    for (int u = 0; u < d; u++) {
        q->companion[u * n + spec->top_state[u]].re = 1;
        memcpy(q->companion + spec->top_state[u] * n, rest + u * n, sizeof(cx) * n);
    }
#if WITH_COUPLING
    balance(q->companion, n, &q->roots->re);
#endif
    return eigenvalues(q->companion, n, q->roots);
}

/* Whether a solution with this exponent can lie wholly in unknowns in which it vanishes at the end. */
static int can_vanish(indicial *q, cx m)
{
    const description *spec = spec_of(q->of->equations.model);
#if WITH_COUPLING
    const int d = spec->dim;
    int vanishing = 0, free_rows[MAX_ROWS];
    double scales[MAX_ROWS], size = 0;
    set_indicial_matrix(q, m);
    for (int i = 0; i < d * d; i++) { /* in units of the row's own highest derivative */
        const int row = i / d, pivot = entry_at(q, q->pivots[row])->column;
        q->companion[d * d + pivot * d + i % d] =
            cx_scale(q->matrix[i], 1 / (fabs(q->of->entries[q->pivots[row]].c[0]) * (1 + cx_size(m))));
    }
    memcpy(q->matrix, q->companion + d * d, sizeof(cx) * d * d);
    for (int u = 0; u < d; u++)
        q->matrix[u * (d + 1)].re += 1;
    balance(q->matrix, d, scales);
    for (int u = 0; u < d; u++) {
        const int vanishes = m.re + q->shifts[u] > (order_of(spec, u) - 1) * q->of->root + EXPONENT_TOLERANCE;
        vanishing += vanishes;
        q->matrix[u * (d + 1)].re -= 1;
        for (int row = 0; row < d; row++) {
            size += cx_size(q->matrix[row * d + u]);
            q->matrix[row * d + u] = cx_scale(q->matrix[row * d + u], vanishes);
        }
    }
    /* With independent columns, the last pivot before the zero ones would not be small. */
    const double last =
        vanishing ? null_space(q->matrix, d, d - vanishing + 1, q->companion, free_rows) : DBL_MAX;
    return !is_finite(last) || last <= EXPONENT_TOLERANCE * (1 + size);
#else
    return m.re > (order_of(spec, 0) - 1) * q->of->root + EXPONENT_TOLERANCE;
#endif
}

static int has_unique_solutions(indicial *q)
{
    int is_unique = find_shifts(q) && find_exponents(q);
    for (int i = 0; i < spec_of(q->of->equations.model)->states && is_unique; i++)
        is_unique = !can_vanish(q, q->roots[i]);
    return is_unique;
}

#endif
