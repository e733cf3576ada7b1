/* The equations and one of their eigenspaces as jets about the centre of a panel. Term by term, the
   eigenvalue and the basis follow from the bordered matrix [B - eigenvalue, basis; normaliser, 0], which is
   invertible. */
#ifndef FSNC_EIGENJETS_H
#define FSNC_EIGENJETS_H
#include "runtime/eigen/continuation.h"
#include "runtime/series/jet_operator.h"

enum { MATRIX_B0, MATRIX_B1, MATRIX_B2, MATRIX_C, MATRIX_A, MATRIX_COUNT };

typedef struct {
    continuation *spaces;
    int length;
    jets matrices[MATRIX_COUNT];       /* all but A are multiplied by A^-1 */
    double *b_sizes, *a_inverse_sizes; /* by entry: of B_-2 before that, and of A^-1 at the centre */

    /* For one branch, with B = scale * B_-2: */
    double scale;
    jets eigenvalue, basis, frequency; /* of B; frequency^2 = -eigenvalue */
    jets residual;                     /* one term of B basis - eigenvalue basis */
    jets bordered;                     /* [B - eigenvalue, basis; normaliser, 0] */
    jet_operator divisor, inverse;     /* that, or at first A; and the inverse of its constant term */
    jet_operator leading;              /* B_-2 */
    cx *scratch, *vectors, *normaliser, *column;
} eigenjets;

/* Each order of the recursion costs a derivative, and so a term. */
INLINE int jet_length(const description *spec) { return spec->depth + 2 + PANEL_TERMS; }

static void eigenjets_init(eigenjets *e, continuation *spaces, int widest)
{
    arena *memory = spaces->memory;
    int d = spec_of(spaces->model)->dim, n = d + widest;
    e->spaces = spaces;
    e->length = jet_length(spec_of(spaces->model));
    for (int i = 0; i < MATRIX_COUNT; i++)
        jets_init(&e->matrices[i], d, d, e->length, memory);
    jets_init(&e->eigenvalue, 1, 1, e->length, memory);
    jets_init(&e->frequency, 1, 1, e->length, memory);
    jets_init(&e->basis, d, widest, e->length, memory);
    jets_init(&e->bordered, n, n, e->length, memory);
    operator_init(&e->divisor, n, e->length, memory);
    operator_init(&e->inverse, n, 1, memory);
    operator_init(&e->leading, d, e->length, memory);
    jets_init(&e->residual, n, widest, 1, memory);
    e->b_sizes = TAKE(memory, double, (size_t)d *d);
    e->a_inverse_sizes = TAKE(memory, double, (size_t)d *d);
    e->scratch = TAKE(memory, cx, (size_t)2 * n * n);
    e->vectors = TAKE(memory, cx, (size_t)d * widest);
    e->normaliser = TAKE(memory, cx, (size_t)d * widest);
    e->column = TAKE(memory, cx, n);
}

static int invert_constant_term(eigenjets *e, const jets *m)
{
    for (int i = 0; i < m->rows * m->rows; i++)
        e->scratch[i] = jet_term(m, i, 0);
    cx *inverse = e->scratch + m->rows * m->rows;
    set_identity(inverse, m->rows);
    if (!divide_left(e->scratch, m->rows, inverse, m->rows))
        return 0;
    load_constant_operator(&e->inverse, inverse, m->rows);
    return 1;
}

/* From the expansion of the equations. */
static int load_matrices(eigenjets *e)
{
    const arithmetic *at = &e->spaces->equations;
    const description *spec = spec_of(at->model);
    int d = spec->dim;
    for (int i = 0; i < MATRIX_COUNT; i++)
        jets_zero(&e->matrices[i], d, d);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *place = &spec->entries[i];
        value c = at->results[i];
        exponent = row_exponent(at, i, exponent);
        jets *to = &e->matrices[place->derivative ? MATRIX_B2 + place->derivative : place->k_power];
        for (int t = 0; t < c->length; t++)
            set_jet_term(to, place->row * d + place->column, t,
                         cx_of(times_two_to(c->c[t], c->exponent - exponent), 0));
    }
    if (!invert_constant_term(e, &e->matrices[MATRIX_A]))
        return 0;
    for (int i = 0; i < d * d; i++) {
        e->b_sizes[i] = jet_size(&e->matrices[MATRIX_B2], i);
        e->a_inverse_sizes[i] = cx_size(e->scratch[d * d + i]);
    }
    jet_mode keep = {e->length, 1};
    load_operator(&e->divisor, &e->matrices[MATRIX_A], 1);
    for (int i = 0; i < MATRIX_A; i++)
        jets_divide(&e->divisor, &e->inverse, &e->matrices[i], keep);
    load_operator(&e->leading, &e->matrices[MATRIX_B2], 1);
    return 1;
}

static void build_bordered(eigenjets *e, const cx *normaliser, int length)
{
    int d = e->basis.rows, m = e->basis.columns, n = d + m;
    jets_zero(&e->bordered, n, n);
    jets_add(&e->bordered, 0, 0, &e->matrices[MATRIX_B2], 0, e->scale, length);
    jets_add(&e->bordered, 0, d, &e->basis, 0, 1, length);
    for (int i = 0; i < d; i++)
        jet_add(&e->bordered, i * (n + 1), &e->eigenvalue, 0, 0, -1, length);
    for (int i = 0; i < m * d; i++)
        set_jet_term(&e->bordered, (d + i / d) * n + i % d, 0, normaliser[i]);
}

/* Corrects term t of the eigenvalue and the basis by the residual of B basis = eigenvalue basis. */
static void correct_eigenpair(eigenjets *e, int t, int is_zero, int is_real)
{
    const int d = e->basis.rows, m = e->basis.columns;
    jets_zero(&e->residual, d + m, m);
    for (int j = 0; j < m; j++) {
        operator_term(e->column, &e->leading, &e->basis, j, t, 0, is_real);
        for (int i = 0; i < d; i++)
            set_jet_term(&e->residual, i * m + j, 0,
                         cx_sub(cx_scale(e->column[i], e->scale),
                                jet_product_term(&e->eigenvalue, 0, &e->basis, i * m + j, t, 0, is_real)));
    }
    for (int j = 0; j < m; j++) {
        operator_term(e->column, &e->inverse, &e->residual, j, 0, 0, is_real);
        for (int i = 0; i < d; i++)
            set_jet_term(&e->basis, i * m + j, t, cx_sub(jet_term(&e->basis, i * m + j, t), e->column[i]));
        if (!is_zero)
            set_jet_term(&e->eigenvalue, 0, t,
                         cx_add(jet_term(&e->eigenvalue, 0, t), cx_scale(e->column[d + j], 1.0 / m)));
    }
}

/* Makes normaliser * basis the identity. */
static int renormalise(eigenjets *e, const cx *normaliser)
{
    int d = e->basis.rows, m = e->basis.columns;
    for (int i = 0; i < d * m; i++)
        e->vectors[i] = jet_term(&e->basis, i, 0);
    for (int i = 0; i < m * m; i++) {
        e->spaces->square[i] = cx_of(0, 0);
        for (int l = 0; l < d; l++)
            e->spaces->square[i] =
                cx_addmul(e->spaces->square[i], normaliser[i % m * d + l], e->vectors[l * m + i / m]);
    }
    if (!divide_right(e->vectors, d, e->spaces->square, m))
        return 0;
    for (int i = 0; i < d * m; i++)
        set_jet_term(&e->basis, i, 0, e->vectors[i]);
    return 1;
}

/* Newton's method from the continuation's values, in its own well-conditioned normalisation. */
static int refine_eigenpair(eigenjets *e, const cluster *c, const eigen_panel *p, double x, int is_real)
{
    int d = e->matrices[MATRIX_A].rows, m = c->multiplicity;
    const fitted *functions = p->functions + c->first_function;
    cx root = complex_at(functions, x);
    jets_zero(&e->eigenvalue, 1, 1);
    jets_zero(&e->basis, d, m);
    set_jet_term(&e->eigenvalue, 0, 0, cx_scale(cx_mul(root, root), e->scale));
    for (int i = 0; i < d * m; i++) {
        set_jet_term(&e->basis, i, 0, complex_at(functions + 2 + 2 * i, x));
        e->normaliser[i] = cx_of(p->unit_rows[c->first_row + i / d] == i % d, 0);
    }
    build_bordered(e, e->normaliser, 1);
    if (!invert_constant_term(e, &e->bordered))
        return 0;
    for (int step = 0; step < 2; step++)
        correct_eigenpair(e, 0, c->is_zero, is_real);
    return renormalise(e, c->normaliser);
}

/* An equation with one second derivative and no term in k^2 makes that unknown exactly zero in an
   eigenvector, which an output with a factor of k^2 relies on. Returns the unknown, or -1. */
static int slow_unknown(const description *spec, int row)
{
    int found = -1, count = 0;
    for (const entry *e = spec->entries; e < spec->entries + spec->equations.results; e++)
        if (e->row == row && (e->derivative == 2 || e->k_power == 2)) {
            found = e->column;
            count += e->derivative == 2 ? 1 : 2;
        }
    return count == 1 ? found : -1;
}

/* `nearby` picks the sign of the frequency. */
static int expand_eigenspace(eigenjets *e, const cluster *c, const eigen_panel *p, double x, cx nearby,
                             int is_real)
{
    if (!refine_eigenpair(e, c, p, x, is_real))
        return 0;
    build_bordered(e, c->normaliser, 1);
    if (!invert_constant_term(e, &e->bordered))
        return 0;
    for (int t = 1; t < e->length; t++)
        correct_eigenpair(e, t, c->is_zero, is_real);
    const int m = c->multiplicity;
    for (int row = 0; row < e->basis.rows && !c->is_zero; row++)
        for (int j = 0, unknown = slow_unknown(spec_of(e->spaces->model), row); j < m && unknown >= 0; j++)
            e->basis.lengths[unknown * m + j] = 0;
    for (int i = 0; i < m * m && c->normal_rows; i++) {
        e->basis.lengths[c->normal_rows[i / m] * m + i % m] = 1;
        set_jet_term(&e->basis, c->normal_rows[i / m] * m + i % m, 0, cx_of(i / m == i % m, 0));
    }
    jets_zero(&e->frequency, 1, 1);
    for (int t = 0; t < e->length && !c->is_zero; t++) {
        cx square = cx_scale(jet_term(&e->eigenvalue, 0, t), -1);
        cx rest = cx_sub(square, jet_product_term(&e->frequency, 0, &e->frequency, 0, t, 1, is_real));
        set_jet_term(&e->frequency, 0, t,
                     t ? cx_div(rest, cx_scale(jet_term(&e->frequency, 0, 0), 2))
                       : cx_sqrt_near(square, nearby));
    }
    jets_trim(&e->frequency);
    jets_trim(&e->eigenvalue);
    jets_trim(&e->basis);
    build_bordered(e, c->normaliser, e->length);
    load_operator(&e->divisor, &e->bordered, is_real);
    return 1;
}

#endif
