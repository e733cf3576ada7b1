#include "series/spectrum.h"
#include "support/memory.h"

void divide_by_root(frac *coefficients, int degree, const frac *root, const field *f)
{
    for (int j = degree - 1; j >= 0; j--) {
        frac_addmul(&coefficients[j], &coefficients[j + 1], root, f);
        frac_normalise(&coefficients[j], f);
    }
}

/* A triangular A shows its determinant's factors at any size. */
static void mark_triangular_determinant(derivation *d)
{
    const spec_model *m = d->model;
    bool above = false, below = false;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count; e++) {
        above |= is_leading(m, e) && e->column > e->row;
        below |= is_leading(m, e) && (e->column < e->row || (e->column == e->row && e->k_power));
        above |= is_leading(m, e) && e->k_power;
    }
    for (int i = 0; i < m->entry_count && !(above && below); i++)
        if (is_leading(m, &m->entries[i]) && m->entries[i].column == m->entries[i].row)
            frac_mark(&d->entries[i], 1, ROOT_SINGULAR, &d->rationals);
}

static void divide_by_a(derivation *d)
{
    const spec_model *m = d->model;
    const field *f = &d->rationals;
    matrix inverse, product;
    matrix_init(&inverse, m->dim, m->dim, f);
    matrix_init(&product, m->dim, m->dim, f);
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
        matrix_init(&d->matrices[kind], m->dim, m->dim, f);
    for (int i = 0; i < m->entry_count && m->entries[i].row < m->dim; i++)
        frac_set(
            matrix_at(&d->matrices[entry_matrix(&m->entries[i])], m->entries[i].row, m->entries[i].column),
            &d->entries[i], f);
    matrix_invert(&inverse, &d->matrices[STATEMENT_A], ROOT_SINGULAR, f);
    for (int kind = STATEMENT_A + 1; kind < MATRIX_KINDS; kind++) {
        matrix_mul(&product, &inverse, &d->matrices[kind], f);
        matrix_swap(&product, &d->matrices[kind]);
    }
    matrix_clear(&inverse, f);
    matrix_clear(&product, f);
}

/* The coefficients in y of a polynomial, divided by the leading one. */
static frac *monic_coefficients(const fmpq_mpoly_t poly, int degree, const field *f)
{
    frac *c = frac_vec_init(degree + 1, f);
    for (int j = 0; j <= degree; j++)
        poly_coefficient(c[j].top, poly, VAR_Y, (ulong)j, f->base->ctx);
    frac_invert(&c[degree], &c[degree], 0, f);
    for (int j = 0; j < degree; j++) {
        frac_mul(&c[j], &c[j], &c[degree], f);
        frac_normalise(&c[j], f);
    }
    frac_set_si(&c[degree], 1, f);
    return c;
}

static int floor_quotient(int top, int bottom)
{
    return top >= 0 ? top / bottom : -((bottom - 1 - top) / bottom);
}

/* Chooses omega_0 = ratio * y so that y's polynomial is monic and as plain as can be: y is then a
   constant whenever that is possible. `c` are the coefficients of the eigenvalue's polynomial. */
static void adjoin_frequency(eigen_family *e, frac *c, const field *f)
{
    int n = e->degree;
    f->base->exhausted |= !frac_factor(&c[0], f);
    frac_mark(&c[0], 1, f->base->exhausted ? 0 : ROOT_TURNING, f);
    for (int j = 1; j < n; j++)
        frac_extract_known(&c[j], f);
    frac_set_si(&e->ratio, 1, f);
    for (int i = 0; i < f->base->factor_count; i++) {
        int exponent = INT32_MAX;
        for (int j = 0; j < n; j++)
            if (!frac_is_zero(&c[j]))
                exponent = FLINT_MIN(exponent, floor_quotient(frac_exponent(&c[j], i), 2 * (n - j)));
        exponent = exponent == INT32_MAX ? 0 : exponent;
        frac_set_exponent(&e->ratio, i, exponent);
        for (int j = 0; j < n && !frac_is_zero(&c[0]); j++) {
            frac_set_exponent(&c[j], i,
                              frac_is_zero(&c[j]) ? 0 : frac_exponent(&c[j], i) - 2 * (n - j) * exponent);
            frac_lower_exponent(&c[j], i, 0, f);
        }
    }
    frac_set_y(&e->frequency, f);
    frac_mul(&e->eigenvalue, &e->frequency, &e->frequency, f);
    for (int j = n - 1; j >= 0; j--) {
        frac_scale(&c[j], (n - j) % 2 ? -1 : 1, 1, f);
        frac_addmul(&c[j], &c[j + 1], &e->eigenvalue, f);
    }
    if (f->base->exhausted)
        return;
    field_adjoin(&e->numbers, c[0].top);
    frac_mul(&e->frequency, &e->frequency, &e->ratio, &e->numbers);
    frac_mul(&e->eigenvalue, &e->frequency, &e->frequency, &e->numbers);
    frac_scale(&e->eigenvalue, -1, 1, &e->numbers);
}

static void add_family(derivation *d, const poly_power *power, int degree)
{
    const field *f = &d->rationals;
    eigen_family *e = APPEND(d->families, d->family_count);
    e->degree = degree;
    e->multiplicity = power->exponent;
    e->is_zero = fmpq_mpoly_is_gen(power->poly, VAR_Y, d->base.ctx);
    e->rows = NEW(int, e->multiplicity);
    field_init(&e->numbers, &d->base);
    frac_init(&e->ratio, f);
    frac_init(&e->frequency, f);
    frac_init(&e->eigenvalue, f);
    frac_init(&e->gap_inverse, f);
    if (e->is_zero)
        return;
    frac *c = monic_coefficients(power->poly, degree, f);
    adjoin_frequency(e, c, f);
    frac_vec_clear(c, degree + 1, f);
}

static void find_families(derivation *d)
{
    const field *f = &d->rationals;
    int dim = d->model->dim;
    frac *c = matrix_characteristic(&d->matrices[STATEMENT_B2], f), y;
    frac_init(&y, f);
    frac_set_y(&y, f);
    divide_by_root(c, dim, &y, f); /* Horner's rule: c[0] is now the polynomial in y */
    factorisation found = {0};
    d->base.exhausted =
        d->base.exhausted || !factorisation_init_guided(&found, c[0].top, d->base.written, d->base.ctx);
    fmpq_mpoly_one(y.top, d->base.ctx);
    for (int i = 0; i < found.count && !d->base.exhausted; i++) {
        int degree = (int)fmpq_mpoly_degree_si(found.powers[i].poly, VAR_Y, d->base.ctx);
        d->base.exhausted |= degree > MAX_FAMILY;
        if (degree == 0 || d->base.exhausted)
            continue;
        add_family(d, &found.powers[i], degree);
        fmpq_mpoly_mul(y.top, y.top, found.powers[i].poly, d->base.ctx);
        d->minimal_degree += degree;
    }
    if (!d->base.exhausted)
        d->minimal = monic_coefficients(y.top, d->minimal_degree, f);
    factorisation_clear(&found, d->base.ctx);
    frac_clear(&y, f);
    frac_vec_clear(c, dim + 1, f);
}

static void invert_gap(const derivation *d, eigen_family *e)
{
    const field *f = &e->numbers;
    frac *c = frac_vec_init(d->minimal_degree + 1, f);
    for (int j = 0; j <= d->minimal_degree; j++)
        frac_set(&c[j], &d->minimal[j], f);
    divide_by_root(c, d->minimal_degree, &e->eigenvalue, f);
    divide_by_root(c + 1, d->minimal_degree - 1, &e->eigenvalue, f);
    frac_invert(&e->gap_inverse, &c[1], ROOT_CROSSING, f);
    frac_vec_clear(c, d->minimal_degree + 1, f);
}

void find_spectrum(derivation *d)
{
    mark_triangular_determinant(d);
    /* Factors that fail to cancel would pass for turning points, crossings and poles. */
    if (d->base.has_composites || d->without_series)
        return;
    divide_by_a(d);
    find_families(d);
    for (int i = 0; i < d->family_count && !d->base.exhausted; i++)
        invert_gap(d, &d->families[i]);
    d->has_spectrum = !d->base.exhausted;
}
