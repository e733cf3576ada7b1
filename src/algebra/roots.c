#include "algebra/roots.h"
#include "algebra/real_roots.h"
#include "support/memory.h"

void poly_at_defaults(fmpq_poly_t out, const fmpq_mpoly_t poly, const spec_model *m)
{
    fmpq_mpoly_t special;
    fmpq_mpoly_init(special, m->ctx);
    fmpq_mpoly_set(special, poly, m->ctx);
    for (int i = 0; i < m->parameter_count; i++)
        if (fmpq_mpoly_degree_si(special, VAR_FIRST_PARAMETER + i, m->ctx) > 0)
            fmpq_mpoly_evaluate_one_fmpq(special, special, VAR_FIRST_PARAMETER + i, m->defaults + i, m->ctx);
    fmpq_mpoly_get_fmpq_poly(out, special, VAR_TAU, m->ctx);
    fmpq_mpoly_clear(special, m->ctx);
}

bool poly_vanishes_at_defaults(const fmpq_mpoly_t poly, const spec_model *m)
{
    if (!poly_has_parameters(poly, m->ctx))
        return fmpq_mpoly_is_zero(poly, m->ctx);
    fmpq_poly_t special;
    fmpq_poly_init(special);
    poly_at_defaults(special, poly, m);
    bool vanishes = fmpq_poly_is_zero(special);
    fmpq_poly_clear(special);
    return vanishes;
}

void point_list_add(point_list *list, const fmpq_t value, bool is_exact)
{
    domain_point *p = APPEND(list->points, list->count);
    fmpq_init(p->value);
    fmpq_set(p->value, value);
    p->is_exact = is_exact;
}

void point_list_clear(point_list *list)
{
    for (int i = 0; i < list->count; i++)
        fmpq_clear(list->points[i].value);
    free(list->points);
}

/* An irreducible polynomial of degree 2 or more has no root on an end of the domain, and one within
   2^-128 of an end is no different from it in double precision. */
static void add_irreducible_roots(point_list *list, const fmpz_poly_t poly, const spec_model *m)
{
    slong degree = fmpz_poly_degree(poly);
    fmpq *roots = _fmpq_vec_init(degree);
    slong count = 1;
    if (degree == 1) {
        fmpq_set_fmpz_frac(roots, poly->coeffs, poly->coeffs + 1);
        fmpq_neg(roots, roots);
    } else {
        count = real_roots(roots, poly, m->infinite[0] ? NULL : m->domain[0],
                           m->infinite[1] ? NULL : m->domain[1]);
    }
    for (slong i = 0; i < count; i++)
        if (model_contains(m, roots + i))
            point_list_add(list, roots + i, degree == 1);
    _fmpq_vec_clear(roots, degree);
}

int find_domain_roots(point_list *list, const fmpq_mpoly_t poly, const spec_model *m)
{
    int before = list->count;
    fmpq_poly_t special;
    fmpz_poly_t integral;
    fmpz_poly_factor_t factors;
    fmpq_poly_init(special);
    fmpz_poly_init(integral);
    fmpz_poly_factor_init(factors);
    poly_at_defaults(special, poly, m);
    fmpq_poly_get_numerator(integral, special);
    double degree = (double)fmpz_poly_degree(integral), bits = (double)labs(fmpz_poly_max_bits(integral));
    if (degree == 1 || (degree > 1 && degree * degree * (bits + 100) < 3e6))
        fmpz_poly_factor(factors, integral);
    for (slong i = 0; i < factors->num; i++)
        add_irreducible_roots(list, factors->p + i, m);
    fmpz_poly_factor_clear(factors);
    fmpz_poly_clear(integral);
    fmpq_poly_clear(special);
    return list->count - before;
}

bool has_domain_root(const fmpq_mpoly_t poly, const spec_model *m)
{
    point_list list = {0};
    bool found = find_domain_roots(&list, poly, m) > 0;
    point_list_clear(&list);
    return found;
}
