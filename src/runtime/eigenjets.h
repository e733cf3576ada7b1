/* The equation and one of its eigenspaces as Taylor series about a node, in the panel's variable x. */
#ifndef FSNC_EIGENJETS_H
#define FSNC_EIGENJETS_H
#include "jets.h"
#include "survey.h"

enum { MATRIX_B0, MATRIX_B1, MATRIX_B2, MATRIX_C, MATRIX_A, MATRIX_COUNT };

typedef struct {
    survey *map;
    int length;
    jets matrices[MATRIX_COUNT]; /* all but A are multiplied by A^-1 */

    /* For one branch, with B = scale * B_-2: */
    double scale;
    jets eigenvalue, basis, frequency; /* of B; frequency^2 = -eigenvalue */
    jets bordered;                     /* [B - eigenvalue, basis; gauge, 0] */
    cx *inverse, *scratch, *vectors, *gauge, *column;
} eigenjets;

static void eigenjets_init(eigenjets *e, survey *map, int widest)
{
    const instance *model = map->owner->model;
    arena *memory = &map->owner->memory;
    int d = model->spec->dim, n = d + widest;
    e->map = map;
    e->length = model->spec->depth + 3;
    for (int i = 0; i < MATRIX_COUNT; i++)
        jets_init(&e->matrices[i], d, d, e->length, memory);
    jets_init(&e->eigenvalue, 1, 1, e->length, memory);
    jets_init(&e->frequency, 1, 1, e->length, memory);
    jets_init(&e->basis, d, widest, e->length, memory);
    jets_init(&e->bordered, n, n, e->length, memory);
    e->inverse = TAKE(memory, cx, (size_t)n * n);
    e->scratch = TAKE(memory, cx, (size_t)n * n);
    e->vectors = TAKE(memory, cx, (size_t)d * widest);
    e->gauge = TAKE(memory, cx, (size_t)d * widest);
    e->column = TAKE(memory, cx, (size_t)n * widest);
}

static int invert_constant_term(eigenjets *e, const jets *m)
{
    for (int i = 0; i < m->rows * m->rows; i++)
        e->scratch[i] = jet_term(m, i, 0);
    set_identity(e->inverse, m->rows);
    return divide_left(e->scratch, m->rows, e->inverse, m->rows);
}

static int expand_equation(eigenjets *e, double x)
{
    const instance *model = e->map->owner->model;
    int d = model->spec->dim;
    for (int i = 0; i < MATRIX_COUNT; i++)
        jets_zero(&e->matrices[i], d, d);
    for (int i = 0; i < model->first_output; i++) {
        const coefficient *c = &model->coefficients[i];
        const quotient *q = &e->map->quotients[i];
        double terms[MAX_TERMS];
        int length = q->bottom.degree ? e->length : int_min(e->length, q->top.degree + 1);
        quotient_jet(q, x, terms, length);
        cx *to = jet_grown(&e->matrices[c->derivative ? MATRIX_B2 + c->derivative : c->k_power],
                           c->row * d + c->column, length);
        for (int t = 0; t < length; t++)
            to[t] = cx_of(terms[t], 0);
    }
    if (!invert_constant_term(e, &e->matrices[MATRIX_A]))
        return 0;
    truncation keep = {e->length, 1};
    for (int i = 0; i < MATRIX_A; i++)
        jets_divide(&e->matrices[MATRIX_A], e->inverse, &e->matrices[i], keep);
    return 1;
}

static void build_bordered(eigenjets *e, const cx *gauge, int length)
{
    int d = e->basis.rows, m = e->basis.columns, n = d + m;
    jets_zero(&e->bordered, n, n);
    jets_add(&e->bordered, 0, 0, &e->matrices[MATRIX_B2], 0, e->scale, length);
    jets_add(&e->bordered, 0, d, &e->basis, 0, 1, length);
    for (int i = 0; i < d; i++)
        jet_add(&e->bordered, i * (n + 1), &e->eigenvalue, 0, 0, -1, length);
    for (int i = 0; i < m * d; i++)
        *jet_grown(&e->bordered, (d + i / d) * n + i % d, 1) = gauge[i];
}

/* Corrects term t of the eigenvalue and the basis by the residual of B basis = eigenvalue basis. */
static void correct_eigenpair(eigenjets *e, int t, int is_zero, int real)
{
    const jets *b = &e->matrices[MATRIX_B2];
    int d = e->basis.rows, m = e->basis.columns;
    cx *mu = jet_grown(&e->eigenvalue, 0, t + 1);
    for (int i = 0; i < d * m; i++)
        jet_grown(&e->basis, i, t + 1);
    for (int i = 0; i < d * m; i++) {
        cx sum = cx_of(0, 0);
        for (int l = 0, from = i / m * d; l < d; l++)
            sum = cx_add(sum, convolution(jet_at(b, from + l), jet_at(&e->basis, l * m + i % m), t, 0,
                                          int_min(t, b->lengths[from + l] - 1), real));
        e->column[i] = cx_sub(cx_scale(sum, e->scale), convolution(mu, jet_at(&e->basis, i), t, 0, t, real));
    }
    for (int i = 0; i < (d + m) * m; i++) {
        cx sum = cx_of(0, 0);
        for (int l = 0; l < d; l++)
            sum = cx_addmul(sum, e->inverse[i / m * (d + m) + l], e->column[l * m + i % m]);
        if (i < d * m)
            jet_at(&e->basis, i)[t] = cx_sub(jet_at(&e->basis, i)[t], sum);
        else if (i / m - d == i % m && !is_zero)
            mu[t] = cx_add(mu[t], cx_scale(sum, 1.0 / m));
    }
}

/* Makes gauge * basis the identity. */
static int regauge(eigenjets *e, const cx *gauge)
{
    int d = e->basis.rows, m = e->basis.columns;
    for (int i = 0; i < d * m; i++)
        e->vectors[i] = jet_term(&e->basis, i, 0);
    for (int i = 0; i < m * m; i++) {
        e->map->square[i] = cx_of(0, 0);
        for (int l = 0; l < d; l++)
            e->map->square[i] = cx_addmul(e->map->square[i], gauge[i % m * d + l], e->vectors[l * m + i / m]);
    }
    if (!divide_right(e->vectors, d, e->map->square, m))
        return 0;
    for (int i = 0; i < d * m; i++)
        *jet_at(&e->basis, i) = e->vectors[i];
    return 1;
}

/* Newton's method from the survey's values, in the survey's own well-conditioned normalisation. */
static int refine_eigenpair(eigenjets *e, const cluster *c, const survey_panel *p, double x, int real)
{
    int d = e->matrices[MATRIX_A].rows, m = c->multiplicity;
    const fitted *functions = p->functions + c->first_function;
    cx root = complex_at(functions, x);
    jets_zero(&e->eigenvalue, 1, 1);
    jets_zero(&e->basis, d, m);
    *jet_grown(&e->eigenvalue, 0, 1) = cx_scale(cx_mul(root, root), e->scale);
    for (int i = 0; i < d * m; i++) {
        *jet_grown(&e->basis, i, 1) = complex_at(functions + 2 + 2 * i, x);
        e->gauge[i] = cx_of(p->unit_rows[c->first_row + i / d] == i % d, 0);
    }
    build_bordered(e, e->gauge, 1);
    if (!invert_constant_term(e, &e->bordered))
        return 0;
    for (int step = 0; step < 2; step++)
        correct_eigenpair(e, 0, c->is_zero, real);
    return regauge(e, c->gauge);
}

/* `near` picks the sign of the frequency. */
static int expand_eigenspace(eigenjets *e, const cluster *c, const survey_panel *p, double x, cx near,
                             int real)
{
    if (!refine_eigenpair(e, c, p, x, real))
        return 0;
    build_bordered(e, c->gauge, 1);
    if (!invert_constant_term(e, &e->bordered))
        return 0;
    for (int t = 1; t < e->length; t++)
        correct_eigenpair(e, t, c->is_zero, real);
    int m = c->multiplicity;
    for (int i = 0; i < m * m && c->gauge_rows; i++) {
        e->basis.lengths[c->gauge_rows[i / m] * m + i % m] = 1;
        *jet_at(&e->basis, c->gauge_rows[i / m] * m + i % m) = cx_of(i / m == i % m, 0);
    }
    jets_zero(&e->frequency, 1, 1);
    for (int t = 0; t < e->length && !c->is_zero; t++) {
        cx *root = jet_grown(&e->frequency, 0, t + 1), square = cx_scale(jet_term(&e->eigenvalue, 0, t), -1);
        root[t] = t ? cx_div(cx_sub(square, convolution(root, root, t, 1, t - 1, real)), cx_scale(root[0], 2))
                    : cx_sqrt_near(square, near);
    }
    jets_trim(&e->frequency);
    jets_trim(&e->eigenvalue);
    jets_trim(&e->basis);
    build_bordered(e, c->gauge, e->length);
    return 1;
}

#endif
