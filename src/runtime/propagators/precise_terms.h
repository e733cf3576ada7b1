/* The first terms of a Taylor step in double-double, for problems that amplify rounding errors: a start far
   outside the horizon, or a solution that decays beside one that grows. Only the solution itself needs them,
   and only while they are large enough for their rounding to matter. */
#ifndef FSNC_PRECISE_TERMS_H
#define FSNC_PRECISE_TERMS_H
#include "runtime/integration/taylor_method.h"
#include "runtime/propagators/trajectory.h"

typedef struct {
    int count;       /* of terms in double-double; zero for a plain step */
    int parts;       /* 1 if the solution is real */
    wide_cx *series; /* by term and slot */
    wide *weights;   /* by entry */
    wide_cx *rows;
    cx *residual, *correction;
} precise_terms;

static void precise_init(precise_terms *p, const description *spec, arena *memory)
{
    p->series = TAKE_RAW(memory, wide_cx, (size_t)(MOST_STEP_TERMS + 1) * (spec->states + spec->dim));
    p->weights = TAKE_RAW(memory, wide, spec->equations.results);
    p->rows = TAKE_RAW(memory, wide_cx, spec->dim);
    p->residual = TAKE_RAW(memory, cx, spec->dim);
    p->correction = TAKE_RAW(memory, cx, spec->dim);
}

typedef struct {
    precise_terms *terms;
    const arithmetic *at;
    int slots, t, of_highest;
} rows_job;

/* Adds term t of the rows: either what the highest derivatives' own term t gives, or all the rest. */
INLINE void rows_kernel_inline(const rows_job *job)
{
    const description *spec = spec_of(job->at->model);
    precise_terms *p = job->terms;
    for (int i = 0; i < spec->equations.results * p->parts; i++) {
        const entry *e = &spec->entries[i / p->parts];
        value c = job->at->results[i / p->parts];
        const int slot = slot_of(spec, e), is_highest = slot >= spec->states, part = i % p->parts;
        const int last = int_min(job->of_highest ? is_highest - 1 : job->t, c->length - 1);
        wide sum = wide_of(0), *row = part ? &p->rows[e->row].im : &p->rows[e->row].re;
        for (int lag = job->of_highest ? 0 : is_highest; lag <= last; lag++) {
            const wide_cx *z = &p->series[(job->t - lag) * job->slots + slot];
            sum = wide_add(sum, wide_mul(part == e->is_imaginary ? z->re : z->im, wide_term(c, lag)));
        }
        if (last >= 0)
            *row = wide_add(
                *row, wide_mul(e->is_imaginary && !part ? wide_neg(sum) : sum, p->weights[i / p->parts]));
    }
}
KERNEL(rows_kernel, const rows_job)

/* Term t of the highest derivatives, by iterative refinement, and so term t + 1 of the state. */
static void next_precise_terms(precise_terms *p, const taylor_method *m, const arithmetic *at, int t)
{
    wide_cx *now = p->series + t * m->slots, *highest = now + m->states, *next = now + m->slots,
            total[MAX_UNKNOWNS + 1];
    memset(p->rows, 0, sizeof(wide_cx) * m->rows);
    memset(total, 0, sizeof(wide_cx) * m->rows);
    for (int round = 0; round < 2 + m->is_mixed; round++) {
        rows_job job = {p, at, m->slots, t, round > 0};
        rows_kernel(&job);
        for (int i = 0; i < m->rows; i++)
            p->residual[i] = cx_scale(narrowed(p->rows[i]), -1);
        multiply(p->correction, m->inverse, p->residual, m->rows, m->rows, 1);
        for (int i = 0; i < m->rows; i++)
            total[i] = wide_cx_add(total[i], highest[i] = widened(p->correction[i]));
    }
    wide inverse = wide_div(wide_of(1), wide_of(t + 1));
    for (int i = 0; i < m->rows; i++) {
        next[i] = wide_cx_scale(now[m->top_state[i]], inverse);
        next[m->top_state[i]] = wide_cx_scale(highest[i] = total[i], inverse);
    }
}

/* Takes the method through its first terms, with the solution's lanes from double-double. */
static int find_precise_terms(precise_terms *p, taylor_method *m, const arithmetic *at, const trajectory *t,
                              int terms)
{
    if (!invert_leading(m))
        return 0;
    p->parts = 1 + spec_of(at->model)->is_complex;
    for (int j = 0; j < m->states; j++)
        p->parts = t->state[j].im != 0 ? 2 : p->parts;
    for (int j = 0; j < m->states; j++)
        p->series[j] = wide_cx_scale(wide_cx_add(widened(t->state[j]), widened(t->low[j])),
                                     wide_of(j < m->rows ? 1 : at->half));
    /* It can stop after every term of the coefficients has had its turn, and at two small terms in a row. */
    for (int small_terms = p->count = 0; p->count < terms && (p->count < m->longest + 2 || small_terms < 2);
         p->count++) {
        next_precise_terms(p, m, at, p->count);
        small_terms++;
        for (int j = 0; j < m->states; j++) {
            double first = cx_size(narrowed(p->series[j])) + cx_size(narrowed(p->series[m->slots + j]));
            if (ROUNDOFF * cx_size(narrowed(p->series[(p->count + 1) * m->slots + j])) >
                t->allowed.step * first)
                small_terms = 0;
        }
    }
    method_extend(m, p->count);
    for (int i = 0; i < p->count * m->slots + m->states; i++) {
        cx z = narrowed(p->series[i]);
        memcpy(method_term(m, i / m->slots, i % m->slots), &z, sizeof z);
    }
    return 1;
}

/* A component of the state at x, in the step's units. *plain is the size of its terms in doubles. */
static wide_cx precise_sum(const precise_terms *p, const taylor_method *m, int j, wide x, double *plain)
{
    wide_cx sum = widened(cx_of(0, 0));
    *plain = 0;
    for (int t = m->terms; t >= 0; t--) {
        const double *z = method_term(m, t, j);
        sum = wide_cx_add(wide_cx_scale(sum, x),
                          t > p->count ? widened(cx_of(z[0], z[1])) : p->series[t * m->slots + j]);
        *plain = *plain * x.hi + (t > p->count ? 4 : DBL_EPSILON) * absolute_sum(z, 2);
    }
    return sum;
}

#endif
