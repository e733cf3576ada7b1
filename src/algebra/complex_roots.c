#include "algebra/complex_roots.h"
#include "support/memory.h"

typedef struct {
    fmpz_poly_t poly;
    acb_ptr roots;
    slong precision;
} solved_poly;

static solved_poly *solved;
static int solved_count;

/* Arb's iteration starts around zero, and crawls towards a cluster that is elsewhere. So this moves the mean
   of the roots to zero, if that brings them much nearer. */
static void centre_roots(fmpz_poly_t out, fmpq_t centre, const fmpz_poly_t poly)
{
    slong degree = fmpz_poly_degree(poly);
    fmpq_poly_t moved, line;
    fmpq_poly_init(moved);
    fmpq_poly_init(line);
    fmpq_set_fmpz_frac(centre, poly->coeffs + degree - 1, poly->coeffs + degree);
    fmpq_poly_set_fmpq(line, centre);
    fmpq_poly_scalar_div_si(line, line, -degree);
    fmpq_poly_get_coeff_fmpq(centre, line, 0);
    fmpq_poly_set_coeff_si(line, 1, 1);
    fmpq_poly_set_fmpz_poly(moved, poly);
    fmpq_poly_compose(moved, moved, line);
    fmpq_poly_get_numerator(out, moved);
    /* The ratio of the outer coefficients is the product of the roots. */
    if (fmpz_bits(out->coeffs) + fmpz_bits(poly->coeffs + degree) + 1 >=
        fmpz_bits(poly->coeffs) + fmpz_bits(out->coeffs + degree)) {
        fmpz_poly_set(out, poly);
        fmpq_zero(centre);
    }
    fmpq_poly_clear(moved);
    fmpq_poly_clear(line);
}

static void solve(solved_poly *s, slong precision)
{
    fmpz_poly_t centred;
    fmpq_t centre;
    arb_t offset;
    fmpz_poly_init(centred);
    fmpq_init(centre);
    arb_init(offset);
    centre_roots(centred, centre, s->poly);
    for (slong working = precision + 16; s->precision < precision; working *= 2) {
        arb_fmpz_poly_complex_roots(s->roots, centred, 0, working);
        arb_set_fmpq(offset, centre, 2 * working);
        s->precision = 2 * working;
        for (acb_ptr root = s->roots; root < s->roots + fmpz_poly_degree(centred); root++) {
            acb_add_arb(root, root, offset, 2 * working);
            s->precision = FLINT_MIN(s->precision, acb_rel_accuracy_bits(root));
        }
    }
    fmpz_poly_clear(centred);
    fmpq_clear(centre);
    arb_clear(offset);
}

acb_srcptr complex_roots(const fmpz_poly_t poly, slong precision)
{
    int i = 0;
    while (i < solved_count && !fmpz_poly_equal(solved[i].poly, poly))
        i++;
    if (i == solved_count) {
        solved_poly *added = APPEND(solved, solved_count);
        fmpz_poly_init(added->poly);
        fmpz_poly_set(added->poly, poly);
        added->roots = _acb_vec_init(fmpz_poly_degree(poly));
    }
    if (solved[i].precision < precision)
        solve(&solved[i], precision);
    return solved[i].roots;
}

void complex_roots_forget(void)
{
    for (int i = 0; i < solved_count; i++) {
        _acb_vec_clear(solved[i].roots, fmpz_poly_degree(solved[i].poly));
        fmpz_poly_clear(solved[i].poly);
    }
    free(solved);
    solved = NULL;
    solved_count = 0;
}
