/* The transfer matrices of the reduced systems across whole panels, as polynomials in
   x = TRANSFER_ONSET / (k sigma) for |x| <= 1: work that all wavenumbers can share. It doubles the cost of a
   panel, so only models without parameters, which are opened once, have it. */
#ifndef FSNC_REDUCED_TRANSFER_H
#define FSNC_REDUCED_TRANSFER_H
#include "runtime/series/reduced.h"
#include "runtime/series/truncation_error.h"

enum { WIDEST_TRANSFER = 4 };

/* The entries at one node, as real and imaginary parts. */
static int sample_transfer(reduced_flow *f, branch_sums *sums, const panel *within, double x, fitted *entries,
                           int node)
{
    double budget = INFINITY;
    sums->k = TRANSFER_ONSET / (x * within->pieces[sums->index].sigma);
    sums_enter(sums, within);
    reduced_restart(f, within->lo, TRANSFER_ACCURACY / 16);
    if (reduced_step(f, within->hi, &budget) || f->end != within->hi)
        return 0;
    for (int i = 0; i < f->width * f->width; i++)
        set_complex_node(entries + 2 * i, node, f->transfer[i]);
    return 1;
}

static void build_transfer(sampler *s, reduced_flow *f, branch_sums *sums, panel *within)
{
    fitted entries[2 * WIDEST_TRANSFER * WIDEST_TRANSFER];
    const branch *b = sums->of;
    const int count = 2 * b->width * b->width;
    /* Without a term linear in k, changing its sign conjugates the matrix. */
    int symmetric =
        b->terms == TERMS_ALTERNATE || (b->is_zero && b->terms == TERMS_REAL && !s->model->has_linear_term);
    for (int node = 0; node < NODES; node++) {
        for (int i = 0; i < count && symmetric && node >= HALF_NODES; i++)
            entries[i].c[node] = entries[i].c[NODES - 1 - node] * (i % 2 ? -1 : 1);
        if ((!symmetric || node < HALF_NODES) &&
            !sample_transfer(f, sums, within, s->transform.nodes[node], entries, node))
            return;
    }
    for (int i = 0; i < count; i++) {
        fit(&s->transform, &entries[i]);
        double unit = component_unit(f, i / 2 % b->width) / component_unit(f, i / 2 / b->width);
        if (!(entries[i].tail <= TRANSFER_ACCURACY / 2 * greater(unit, entries[i].size)))
            return;
    }
    double *kept = within->pieces[sums->index].transfer =
        TAKE_RAW(&s->built->memory, double, (size_t)NODES *count);
    for (int i = 0; i < NODES * count && kept; i++)
        kept[i] = entries[i % count].c[i / count];
}

/* A workspace for one branch; `sums.of` is NULL if its matrices are not tabled. */
typedef struct {
    branch_sums sums;
    reduced_flow flow;
} transfer_maker;

static transfer_maker *take_transfer_makers(sampler *s)
{
    const region *r = s->built;
    transfer_maker *makers = TAKE(&s->memory, transfer_maker, r->branch_count);
    for (int b = 0; b < r->branch_count && makers && !spec_of(s->model)->parameter_count; b++) {
        if (!is_reduced(&r->branches[b]) || r->branches[b].width > WIDEST_TRANSFER ||
            r->branches[b].width % 2)
            continue;
        sums_init(&makers[b].sums, r, b, &s->memory);
        reduced_init(&makers[b].flow, &makers[b].sums, 1, 1, &s->memory);
        makers[b].sums.order = solve_depth(spec_of(s->model));
    }
    return makers;
}

typedef struct {
    const double *polynomials;
    int count;
    double x, *matrix;
} transfer_job;

INLINE void transfer_kernel_inline(const transfer_job *job)
{
    const vec x = splat(job->x), square = vec_mul(x, x);
    for (int i = 0; i < job->count; i += LANES) {
        vec even = splat(0), odd = even;
        for (int j = NODES - 2; j >= 0; j -= 2) {
            even = vec_fma(even, square, vec_load(job->polynomials + j * job->count + i));
            odd = vec_fma(odd, square, vec_load(job->polynomials + (j + 1) * job->count + i));
        }
        vec_store(job->matrix + i, vec_fma(odd, x, even));
    }
}
KERNEL(transfer_kernel, const transfer_job)

/* Takes the state from the panel's lower edge to its upper one, if there is a matrix for that. */
static void apply_transfer(reduced_flow *f, const panel *within)
{
    const piece *p = &within->pieces[f->sums->index];
    transfer_job job = {p->transfer, 2 * f->width * f->width, TRANSFER_ONSET / (f->sums->k * p->sigma),
                        &f->transfer->re};
    if (!p->transfer || f->end != within->lo || job.x > 1 || f->accuracy < TRANSFER_ACCURACY)
        return;
    transfer_kernel(&job);
    f->half = within->half;
    f->end = within->hi;
    reduced_apply(f, TRANSFER_ACCURACY);
}

#endif
