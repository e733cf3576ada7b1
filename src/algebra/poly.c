#include "algebra/poly.h"

slong poly_bits(const fmpq_mpoly_t poly) { return labs(fmpz_mpoly_max_bits(poly->zpoly)); }

bool poly_has_parameters(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    for (slong v = VAR_FIRST_PARAMETER; v < fmpq_mpoly_ctx_nvars(ctx); v++)
        if (fmpq_mpoly_degree_si(poly, v, ctx) > 0)
            return true;
    return false;
}

void poly_set_integer(fmpq_mpoly_t out, const fmpz_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    fmpz_mpoly_set(out->zpoly, poly, ctx->zctx);
    fmpq_one(out->content);
    fmpq_mpoly_reduce(out, ctx);
}

void poly_coefficient(fmpq_mpoly_t out, const fmpq_mpoly_t poly, slong variable, ulong power,
                      const fmpq_mpoly_ctx_t ctx)
{
    fmpq_mpoly_get_coeff_vars_ui(out, poly, &variable, &power, 1, ctx);
}

/* By Horner's rule. */
void poly_recentre(fmpq_mpoly_t out, const fmpq_mpoly_t poly, const fmpq_t centre, const fmpq_mpoly_ctx_t ctx)
{
    fmpq_mpoly_t moved, coefficient;
    fmpq_mpoly_init(moved, ctx);
    fmpq_mpoly_init(coefficient, ctx);
    fmpq_mpoly_gen(moved, VAR_TAU, ctx);
    fmpq_mpoly_add_fmpq(moved, moved, centre, ctx);
    fmpq_mpoly_zero(out, ctx);
    for (slong j = fmpq_mpoly_degree_si(poly, VAR_TAU, ctx); j >= 0; j--) {
        poly_coefficient(coefficient, poly, VAR_TAU, (ulong)j, ctx);
        fmpq_mpoly_mul(out, out, moved, ctx);
        fmpq_mpoly_add(out, out, coefficient, ctx);
    }
    fmpq_mpoly_clear(moved, ctx);
    fmpq_mpoly_clear(coefficient, ctx);
}
