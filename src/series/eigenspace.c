/* With the minimal polynomial q(x) = (x - mu) g(x) and g(x) = (x - mu) h(x) + g(mu), the projector on the
   eigenspace is g(B) / g(mu), and -h(B) / g(mu) inverts B - mu off it. No elimination is needed, so no
   stray pivots get into denominators. */
#include "series/eigenspace.h"
#include "algebra/roots.h"
#include "series/modes.h"
#include "series/spectrum.h"
#include "support/memory.h"

/* out = (polynomial of B) / g(mu) */
static void evaluate_at_b(matrix *out, const frac *c, int degree, const derivation *d, const eigen_family *e)
{
    const field *f = &e->numbers;
    matrix product;
    matrix_init(&product, out->rows, out->rows, f);
    for (int j = degree; j >= 0 && !d->base.exhausted; j--) {
        matrix_mul(&product, &d->matrices[STATEMENT_B2], out, f);
        matrix_add_to_diagonal(&product, &c[j], f);
        matrix_swap(&product, out);
    }
    matrix_scale(out, &e->gap_inverse, f);
    matrix_clear(&product, f);
}

/* The roots of a factor with generators cannot be found, but it must not vanish identically. Where the domain
 * is divided, the series fails anyway. */
static bool spoils_basis(const derivation *d, const known_factor *factor)
{
    if (factor->roots & (d->is_divided ? ROOT_POLE | ROOT_TURNING | ROOT_CROSSING : ROOT_POLE))
        return false;
    if (!ring_holds_generator(&d->base, factor->poly, false))
        return has_domain_root(factor->poly, d->model);
    acb_t value;
    acb_init(value);
    poly_enclose(value, factor->poly, d->sample, d->base.ctx);
    const bool vanishes = acb_contains_zero(value);
    acb_clear(value);
    return vanishes;
}

/* Makes the basis from these columns of the projector, scaled to be the identity on the family's rows.
   Returns a factor of its denominators that has a root in the domain, or -1. */
static int try_basis(eigenspace *s, const matrix *projector, const int *columns, const derivation *d,
                     const eigen_family *e)
{
    const field *f = &e->numbers;
    int m = e->multiplicity;
    matrix spanning, minor, inverse;
    matrix_init(&spanning, projector->rows, m, f);
    matrix_init(&minor, m, m, f);
    matrix_init(&inverse, m, m, f);
    matrix_select(&spanning, projector, NULL, columns, f);
    matrix_select(&minor, projector, e->rows, columns, f);
    matrix_invert(&inverse, &minor, 0, f);
    matrix_mul(&s->basis, &spanning, &inverse, f);
    matrix_clear(&spanning, f);
    matrix_clear(&minor, f);
    matrix_clear(&inverse, f);
    for (int i = 0; i < d->base.factor_count && !d->base.exhausted; i++) {
        bool divides = false;
        for (int j = 0; j < s->basis.rows * m; j++)
            divides |= frac_exponent(&s->basis.entries[j], i) < 0;
        if (divides && spoils_basis(d, &d->base.factors[i]))
            return i;
    }
    return -1;
}

static bool normalise_simple(eigenspace *s, const matrix *projector, const derivation *d, eigen_family *e)
{
    int wanted = d->model->normalize;
    for (int row = projector->rows - 1; row >= 0 && !d->base.exhausted; row--) {
        int column = 0;
        while (column < projector->columns && frac_is_zero(matrix_at(projector, row, column)))
            column++;
        if (column == projector->columns || (wanted >= 0 && row != wanted))
            continue;
        e->rows[0] = row;
        int vanishing = try_basis(s, projector, &column, d, e);
        if (vanishing < 0)
            return true;
        /* Which of several roots it is that loses this component cannot be told from here. */
        if (e->degree > 1)
            return false;
        d->base.factors[vanishing].roots |= ROOT_EXPECTED;
    }
    return false;
}

static bool normalise(eigenspace *s, const matrix *projector, const derivation *d, eigen_family *e)
{
    if (!family_is_reduced(e))
        return normalise_simple(s, projector, d, e);
    int *columns = NEW(int, e->multiplicity);
    matrix_rank_profile(projector, e->multiplicity, e->rows, columns, &e->numbers);
    bool is_regular = try_basis(s, projector, columns, d, e) < 0;
    free(columns);
    return is_regular;
}

bool eigenspace_init(eigenspace *s, const derivation *d, eigen_family *e)
{
    const field *f = &e->numbers;
    int dim = d->model->dim, degree = d->minimal_degree;
    matrix projector, normalised_rows;
    matrix_init(&s->basis, dim, e->multiplicity, f);
    matrix_init(&s->to_prefactor, dim, dim, f);
    matrix_init(&s->to_rate, e->multiplicity, dim, f);
    matrix_init(&projector, dim, dim, f);
    matrix_init(&normalised_rows, e->multiplicity, dim, f);
    frac *c = frac_vec_init(degree + 1, f);
    for (int j = 0; j <= degree; j++)
        frac_set(&c[j], &d->minimal[j], f);
    divide_by_root(c, degree, &e->eigenvalue, f);
    evaluate_at_b(&projector, c + 1, degree - 1, d, e);
    divide_by_root(c + 1, degree - 1, &e->eigenvalue, f);
    evaluate_at_b(&s->to_prefactor, c + 2, degree - 2, d, e);

    bool is_regular = normalise(s, &projector, d, e);
    matrix_select(&s->to_rate, &projector, e->rows, NULL, f);
    matrix_negate(&s->to_rate, f);
    matrix_select(&normalised_rows, &s->to_prefactor, e->rows, NULL, f);
    matrix_negate(&normalised_rows, f);
    matrix_addmul(&s->to_prefactor, &s->basis, &normalised_rows, f);
    matrix_normalise(&s->to_prefactor, f);

    frac_vec_clear(c, degree + 1, f);
    matrix_clear(&projector, f);
    matrix_clear(&normalised_rows, f);
    return is_regular;
}

void eigenspace_clear(eigenspace *s, const field *f)
{
    matrix_clear(&s->basis, f);
    matrix_clear(&s->to_prefactor, f);
    matrix_clear(&s->to_rate, f);
}
