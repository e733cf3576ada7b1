/* The reduced systems' matrices across whole panels, as polynomials in 1/k: work that all wavenumbers can
   share. It doubles the cost of open, so only models without parameters, which are opened once, have it. */
#ifndef FSNC_TRANSFER_H
#define FSNC_TRANSFER_H
#include "carrier.h"
#include "trust.h"

enum { WIDEST_TRANSFER = 4 };

/* The polynomials are in x = TRANSFER_ONSET / (k sigma), for |x| <= 1. */
#define TRANSFER_ONSET 16.0
#define TRANSFER_ACCURACY 1e-14

/* Carries each unit vector across the panel, into one node of `entries`. */
static int sample_transfer(carrier *c, const panel *within, double x, fitted *entries, int node)
{
    propagator *p = &c->reduced;
    double budget = 3 * propagator_cost(p);
    c->k = TRANSFER_ONSET / (x * within->pieces[c->index].sigma);
    carrier_enter(c, within);
    propagator_restart(p, within->lo, TRANSFER_ACCURACY / 16);
    for (int i = 0; i < p->width * p->width; i++)
        p->states[i] = vec_of(i / p->width == i % p->width, 0, 0, 0);
    if (carrier_step(c, within->hi, &budget) || p->end != within->hi)
        return 0;
    for (int i = 0; i < p->width * p->width; i++)
        set_complex_node(entries + 2 * i, node,
                         state_value(p->states[i % p->width * p->width + i / p->width]));
    return 1;
}

static void build_transfer(sampler *s, carrier *c, panel *within)
{
    fitted entries[2 * WIDEST_TRANSFER * WIDEST_TRANSFER];
    int count = 2 * c->of->width * c->of->width;
    /* Without a term linear in k, changing its sign conjugates the matrix. */
    int symmetric = !s->model->has_linear_term &&
                    (c->of->terms == TERMS_ALTERNATE || (c->of->is_zero && c->of->terms == TERMS_REAL));
    for (int node = 0; node < NODES; node++) {
        for (int i = 0; i < count && symmetric && node >= HALF_NODES; i++)
            entries[i].c[node] = entries[i].c[NODES - 1 - node] * (i % 2 ? -1 : 1);
        if ((!symmetric || node < HALF_NODES) &&
            !sample_transfer(c, within, s->transform.nodes[node], entries, node))
            return;
    }
    double matrix[NODES][2 * WIDEST_TRANSFER * WIDEST_TRANSFER];
    for (int i = 0; i < count; i++) {
        fit(&s->transform, &entries[i]);
        double unit = component_unit(&c->reduced, i / 2 % c->of->width) /
                      component_unit(&c->reduced, i / 2 / c->of->width);
        if (!(entries[i].tail <= TRANSFER_ACCURACY / 2 * greater(unit, entries[i].size)))
            return;
        for (int j = 0; j < NODES; j++)
            matrix[j][i] = entries[i].c[j];
    }
    double *kept = within->pieces[c->index].transfer =
        TAKE_RAW(&s->model->memory, double, (size_t)NODES *count);
    for (int j = 0; j < NODES && kept; j++)
        memcpy(kept + j * count, matrix[j], count * sizeof *kept);
}

static int build_transfers(sampler *s)
{
    instance *model = s->model;
    for (int b = 0; b < model->branch_count && !model->spec->parameter_count; b++) {
        if (!is_reduced(&model->branches[b]) || model->branches[b].width > WIDEST_TRANSFER ||
            model->branches[b].width % 2)
            continue;
        carrier c;
        carrier_init(&c, model, b, 1, model->branches[b].width, &s->memory);
        c.order = solve_depth(model->spec);
        for (int i = 0; i < model->panel_count && !s->memory.failed; i++)
            build_transfer(s, &c, &model->panels[i]);
    }
    return s->memory.failed || model->memory.failed ? OUT_OF_MEMORY : SUCCESS;
}

typedef struct {
    propagator *states;
    const double *polynomials;
    double x;
} transfer_job;

INLINE void transfer_kernel_inline(const transfer_job *job)
{
    propagator *p = job->states;
    const double *polynomials = job->polynomials, x = job->x;
    int width = p->width, count = 2 * width * width;
    double matrix[2 * WIDEST_TRANSFER * WIDEST_TRANSFER];
    for (int i = 0; i < count; i += 2 * LANES) {
        vec first = splat(0), second = first;
        for (int j = NODES - 1; j >= 0; j--) {
            first = vec_fma(first, splat(x), vec_load(polynomials + j * count + i));
            second = vec_fma(second, splat(x), vec_load(polynomials + j * count + i + LANES));
        }
        vec_store(matrix + i, first);
        vec_store(matrix + i + LANES, second);
    }
    memcpy(p->weights, p->states, sizeof(vec) * p->sets * width);
    for (int i = 0; i < p->sets * width; i++) {
        const double *row = matrix + 2 * (i % width) * width;
        const vec *from = p->weights + (i - i % width);
        double size = 0;
        p->states[i] = splat(0);
        for (int j = 0; j < width; j++) {
            vec part = state_times(from[j], cx_of(row[2 * j], row[2 * j + 1]));
            p->states[i] = vec_add(p->states[i], part);
            size += value_size(part);
        }
        p->states[i] = vec_add(p->states[i], state_error(TRANSFER_ACCURACY * size, &p->seed));
    }
}
KERNEL(transfer_kernel, const transfer_job)

/* Takes the states from the panel's lower edge to its upper one. Returns zero if there is no matrix for that.
 */
static int apply_transfer(carrier *c)
{
    propagator *p = &c->reduced;
    const double *polynomials = carrier_piece(c)->transfer,
                 x = TRANSFER_ONSET / (c->sign * c->k * carrier_piece(c)->sigma);
    if (!polynomials || p->end != c->within->lo || fabs(x) > 1 || p->accuracy < TRANSFER_ACCURACY)
        return 0;
    transfer_job job = {p, polynomials, x};
    transfer_kernel(&job);
    p->drift += TRANSFER_ACCURACY / 4;
    p->end = c->within->hi;
    return 1;
}

#endif
