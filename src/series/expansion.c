#include "series/expansion.h"
#include "support/memory.h"
#include "support/progress.h"

typedef struct {
    derivation *owner;
    eigen_family *family;
    const field *f;
    const eigenspace *space;
    /* By order: the prefactor of f, that of f', and the rate of the reduced state. */
    matrix *p, *u, *rate;
    matrix rest;
} expansion;

static void record(expansion *x, int series, int power, const frac *value)
{
    if (frac_is_zero(value))
        return;
    series_term *t = APPEND(x->family->terms, x->family->term_count);
    t->series = series;
    t->power = power;
    frac_init(&t->value, x->f);
    frac_set(&t->value, value, x->f);
    frac_normalise(&t->value, x->f);
    x->owner->size += t->value.top->zpoly->length;
    x->owner->base.exhausted |= x->owner->size > x->owner->size_budget;
}

/* The terms in 1/k^power of all the outputs. */
static void record_outputs(expansion *x, int power)
{
    const spec_model *m = x->owner->model;
    matrix sums;
    matrix_init(&sums, m->size - m->dim, family_width(x->family), x->f);
    for (int i = 0; i < m->entry_count; i++) {
        const model_entry *e = &m->entries[i];
        int s = power + e->k_power + (e->derivative && !x->family->is_zero);
        for (int j = 0; j < sums.columns && e->row >= m->dim && s >= 0; j++)
            frac_addmul(matrix_at(&sums, e->row - m->dim, j), &x->owner->entries[i],
                        matrix_at(e->derivative ? &x->u[s] : &x->p[s], e->column, j), x->f);
    }
    for (int i = 0; i < sums.rows * sums.columns; i++)
        record(x, family_series(x->family, m->dim, i), power, &sums.entries[i]);
    matrix_clear(&sums, x->f);
}

static void record_order(expansion *x, int s)
{
    const eigen_family *e = x->family;
    const spec_model *m = x->owner->model;
    int width = family_width(e);
    for (int i = 0; i < e->multiplicity * width; i++)
        record(x, family_is_reduced(e) ? family_series(e, 2 * m->size, i) : SERIES_RATE, s - !e->is_zero,
               &x->rate[s].entries[i]);
    for (int i = 0; i < m->dim * width; i++)
        record(x, family_series(e, 0, i), s, &x->p[s].entries[i]);
    record_outputs(x, s - x->owner->lift);
    progress_show("deriving the series, order", s, x->owner->depth);
}

/* Adds C u + B_-1 p1 + B_0 p0 to the rest, then solves for the next terms. Any argument but p1 may be NULL.
 */
static void solve_order(expansion *x, matrix *p, matrix *rate, const matrix *u, const matrix *p1,
                        const matrix *p0)
{
    const matrix *matrices = x->owner->matrices;
    if (u)
        matrix_addmul(&x->rest, &matrices[STATEMENT_C], u, x->f);
    matrix_addmul(&x->rest, &matrices[STATEMENT_B1], p1, x->f);
    if (p0)
        matrix_addmul(&x->rest, &matrices[STATEMENT_B0], p0, x->f);
    matrix_mul(p, &x->space->to_prefactor, &x->rest, x->f);
    if (rate)
        matrix_mul(rate, &x->space->to_rate, &x->rest, x->f);
    matrix_zero(&x->rest, x->f);
}

/* f = p z exp(k integral of L) and f' = k u z exp(...), where z' = (sum of rate[n] k^(1 - n)) z. */
static void expand_oscillating(expansion *x)
{
    const field *f = x->f;
    const frac *frequency = &x->family->frequency;
    frac half_inverse; /* 1 / 2L = -L / 2 mu */
    frac_init(&half_inverse, f);
    frac_invert(&half_inverse, &x->family->eigenvalue, 0, f);
    frac_mul(&half_inverse, &half_inverse, frequency, f);
    frac_scale(&half_inverse, -1, 2, f);

    matrix_select(&x->p[0], &x->space->basis, NULL, NULL, f);
    matrix_add_scaled(&x->u[0], &x->p[0], frequency, f);
    record(x, SERIES_RATE, -1, frequency);
    record_order(x, 0);
    for (int s = 1; s <= x->owner->depth && !f->base->exhausted; s++) {
        matrix *v = &x->u[s];
        matrix_add_derivative(v, &x->p[s - 1], f);
        matrix_add_derivative(&x->rest, &x->u[s - 1], f);
        for (int n = 1; n < s; n++) {
            matrix_addmul(v, &x->p[s - n], &x->rate[n], f);
            matrix_addmul(&x->rest, &x->u[s - n], &x->rate[n], f);
        }
        matrix_add_scaled(&x->rest, v, frequency, f);
        solve_order(x, &x->p[s], &x->rate[s], &x->u[s - 1], &x->p[s - 1], s > 1 ? &x->p[s - 2] : NULL);
        matrix_scale(&x->rate[s], &half_inverse, f);
        matrix_add_scaled(v, &x->p[s], frequency, f);
        matrix_addmul(v, &x->p[0], &x->rate[s], f);
        matrix_normalise(v, f);
        record_order(x, s);
    }
    frac_clear(&half_inverse, f);
}

/* out += the terms of order s in a' + a Z that do not hold rate[s], where Z = [0 I; rate]. */
static void add_slow_derivative(expansion *x, matrix *out, const matrix *a, int s)
{
    int m = x->family->multiplicity;
    matrix_add_derivative(out, &a[s], x->f);
    for (int i = 0; i < out->rows; i++)
        for (int l = 0; l < m; l++) {
            frac_add(matrix_at(out, i, m + l), matrix_at(out, i, m + l), matrix_at(&a[s], i, l), x->f);
            for (int n = 0; n < s; n++)
                for (int j = 0; j < 2 * m; j++)
                    frac_addmul(matrix_at(out, i, j), matrix_at(&a[s - n], i, m + l),
                                matrix_at(&x->rate[n], l, j), x->f);
        }
}

/* f = p z and f' = u z for z = (w, w'), where w'' = (sum of rate[n] k^-n) z. */
static void expand_slow(expansion *x)
{
    int m = x->family->multiplicity;
    for (int i = 0; i < x->rest.rows * m; i++)
        frac_set(matrix_at(&x->p[0], i / m, i % m), &x->space->basis.entries[i], x->f);
    solve_order(x, &x->p[1], NULL, NULL, &x->p[0], NULL);
    for (int s = 0; s <= x->owner->depth && !x->f->base->exhausted; s++) {
        add_slow_derivative(x, &x->u[s], x->p, s);
        matrix_normalise(&x->u[s], x->f);
        add_slow_derivative(x, &x->rest, x->u, s);
        solve_order(x, &x->p[s + 2], &x->rate[s], &x->u[s], &x->p[s + 1], &x->p[s]);
        record_order(x, s);
    }
}

void expand_family(derivation *d, eigen_family *e, const eigenspace *space)
{
    int count = d->depth + 3, dim = d->model->dim, width = family_width(e);
    matrix *all = NEW(matrix, 3 * count);
    expansion x = {d, e, &e->numbers, space, all, all + count, all + 2 * count, {0}};
    for (int i = 0; i < 3 * count; i++)
        matrix_init(&all[i], i < 2 * count ? dim : e->multiplicity, width, x.f);
    matrix_init(&x.rest, dim, width, x.f);
    if (e->is_zero)
        expand_slow(&x);
    else
        expand_oscillating(&x);
    family_sort_terms(e);
    for (int i = 0; i < 3 * count; i++)
        matrix_clear(&all[i], x.f);
    matrix_clear(&x.rest, x.f);
    free(all);
}
