/* Steps what is left within the clusters once their mean rates are taken out: a block diagonal system with
   polynomial coefficients, which turns through a few radians however large the rates were. An error in an
   entry passes from one member to another, and then grows with that one. */
#ifndef FSNC_BLOCK_FLOW_H
#define FSNC_BLOCK_FLOW_H
#include "runtime/adiabatic/decoupling.h"
#include "runtime/integration/taylor_method.h"
#include "runtime/integration/uncertainty.h"

typedef struct {
    taylor_method method;
    double (
        *entries)[2][GAUSS_NODES]; /* by row and column: the real and the imaginary part, in powers of x */
    int *lengths;
    double accuracy, from, length, end; /* the last step covers [from, end] */
    int steps, weak_links;
    cx *before, *within; /* the transfer matrices from -1 to `from`, and from there on */
    double *errors;
    double *shares;       /* by entry: how much of the block's error it may have */
    uncertainty exposure; /* at `from`, of the state to an error of 1 that is spread over the interval */
    cx *state;            /* at `from`, and then at the last point */
} block_flow;

static void block_flow_init(block_flow *f, int n, arena *memory)
{
    int *top_state = TAKE_RAW(memory, int, n);
    for (int i = 0; i < n && top_state; i++)
        top_state[i] = i;
    method_init(&f->method, n, n, top_state, 0, 2, n * (2 * n + 1), memory);
    f->entries = (double(*)[2][GAUSS_NODES])arena_bytes(memory, (size_t)n * n, sizeof *f->entries);
    f->lengths = TAKE_RAW(memory, int, (size_t)n *n);
    f->before = TAKE_RAW(memory, cx, (size_t)n * n);
    f->within = TAKE_RAW(memory, cx, (size_t)n * n);
    f->errors = TAKE_RAW(memory, double, n);
    f->shares = TAKE_RAW(memory, double, (size_t)n *n);
    f->state = TAKE_RAW(memory, cx, 2 * n);
    uncertainty_init(&f->exposure, n, memory);
}

/* `blocks` has the matrix at the nodes, in the units of the decoupling. */
static void block_flow_start(block_flow *f, const decoupling *d, const vec_cx *blocks, const double *noise)
{
    const int n = f->method.rows;
    f->accuracy = greater(d->accuracy / (4 + d->clusters->widest), ROUNDOFF);
    f->weak_links = 0;
    for (int e = 0; e < n * n; e++) {
        const int j = e % n,
                  is_stepped = same_cluster(d, e / n, j) && d->clusters->end[j] - d->clusters->first[j] > 1;
        f->shares[e] = f->lengths[e] = 0;
        if (!is_stepped)
            continue;
        /* A weak coupling may be all that drives an unknown, so it keeps its own digits, unless it is noise.
         */
        const double size = entry_extent(blocks + e, n * n),
                     tail = legendre_pair(d->rule, GAUSS_NODES - 1, blocks + e, n * n);
        const double least = greater(d->accuracy, noise[j]) / (16 * n);
        const int m = d->clusters->end[j] - d->clusters->first[j];
        f->shares[e] = lesser(1, e / n == j ? 1 : size + m * d->block_errors[e] / f->accuracy) / m;
        f->weak_links = size > 0 && f->shares[e] * m < 1 ? int_max(f->weak_links, m - 1) : f->weak_links;
        f->lengths[e] = to_powers(
            d->rule, blocks + e, n * n,
            e / n == j ? least : lesser(least, greater(least * size, NOISY_TAIL * tail)), f->entries[e]);
    }
    uncertainty_reset(&f->exposure);
    f->from = f->end = -1;
    f->length = lesser(2, 2 * STEP_PHASE / (1 + d->clusters->widest));
    f->steps = 0;
    set_identity(f->before, n);
}

static int expand_blocks(block_flow *f)
{
    taylor_method *m = &f->method;
    const double minus_one = -1;
    m->cell_count = 0;
    for (int row = 0; row < m->rows; row++) {
        method_add(m, row, m->rows + row, 0, 0, &minus_one, 1, 1);
        for (int i = 0, e = row * m->rows; i < 2 * m->rows; e += i++ % 2) {
            if (absolute_sum(f->entries[e][i % 2], f->lengths[e]) == 0)
                continue;
            cell *c = method_add(m, row, i / 2, i % 2, 0, f->entries[e][i % 2], f->lengths[e], f->length);
            shift_and_scale(c->c, c->length - 1, f->from, f->length);
            const double size = i / 2 == row ? 1 : lesser(1, absolute_sum(c->c, c->length));
            while (c->length > 1 && fabs(c->c[c->length - 1]) < size * f->accuracy / (4 * m->rows))
                c->length--;
        }
    }
    method_begin(m);
    for (int terms = int_max(m->longest, PLAIN_STEP_TERMS - 16); terms <= MOST_STEP_TERMS; terms += 6) {
        method_extend(m, terms);
        method_truncation(m, 2 * m->rows, 1, f->errors);
        if (!(absolute_sum(f->errors, m->rows) <= f->accuracy))
            continue;
        /* What a chain of weak couplings drives begins a term later for each link. */
        method_extend(m, int_min(terms + f->weak_links, MOST_STEP_TERMS));
        return 1;
    }
    return 0;
}

/* What an error of 1 on the last step adds to each member, if it comes at the start or at the end. */
static void expose_step(const block_flow *f, const cx *after, double *sizes)
{
    const int n = f->method.rows;
    double *const early = f->errors;
    for (int i = 0; i < n; i++) {
        early[i] = sizes[i] = 0;
        for (int j = 0; j < n; j++) {
            early[i] += f->shares[i * n + j] * cx_size(f->state[j]);
            sizes[i] += f->shares[i * n + j] * cx_size(after[j]);
        }
    }
    for (int i = 0; i < n; i++) {
        double carried = 0;
        for (int j = 0; j < n; j++)
            carried += cx_size(f->within[i * n + j]) * early[j];
        sizes[i] = greater(carried, sizes[i]) * sqrt(f->length / 2);
    }
}

/* The transfer matrix from -1 to x, which may not go back; and by member, the error there of the solution
   with these amplitudes, for an error of 1 in the block. Returns zero if the steps fail. */
static int block_flow_to(block_flow *f, double x, const cx *amplitudes, cx *transfer, double *exposure)
{
    const int n = f->method.rows;
    cx *const after = f->state + n;
    for (;;) {
        if (f->steps) {
            method_sum(&f->method, (lesser(x, f->end) - f->from) / f->length, 1, f->within, NULL);
            multiply(transfer, f->within, f->before, n, n, n);
            multiply(after, transfer, amplitudes, n, n, 1);
            expose_step(f, after, exposure);
            if (x <= f->end) {
                uncertainty_of(&f->exposure, f->within, n, exposure);
                return 1;
            }
            uncertainty_carry(&f->exposure, f->within, exposure);
            memcpy(f->before, transfer, sizeof(cx) * n * n);
        }
        memcpy(f->state, f->steps ? after : amplitudes, sizeof(cx) * n);
        f->from = f->end;
        f->length =
            (1 - f->from) / ceil((1 - f->from) / f->length - ANY_POINT / 4 * (1 - f->from > f->length));
        for (; !expand_blocks(f); f->length /= 2)
            if (f->length < 1.0 / MOST_STEP_TRIES)
                return 0;
        f->end = f->from + f->length < 1 - f->length / 4 ? f->from + f->length : 1;
        f->steps++;
    }
}

#endif
