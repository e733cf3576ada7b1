#include "lower/polynomials.h"
#include "lower/centre.h"
#include "support/memory.h"
#include "support/rounding.h"

static wide nearest_wide(const fmpq_t x, slong shift)
{
    wide result;
    result.hi = nearest_scaled(x, shift, &result.lo);
    return result;
}

static int monomial_index(lowered *out, const ulong *exponents)
{
    int count = out->spec.parameter_count, index = 0;
    for (; index < out->spec.monomial_count; index++) {
        int same = 0;
        while (same < count && (ulong)out->monomials[index * count + same] == exponents[same])
            same++;
        if (same == count)
            return index;
    }
    for (int used = index * count, p = 0; p < count; p++)
        *APPEND(out->monomials, used) = (int)exponents[p];
    return out->spec.monomial_count++;
}

/* Its terms stay integers, unless they are too large and must be scaled down. */
int lower_polynomial(lowered *out, const fmpq_mpoly_t given)
{
    const fmpq_mpoly_ctx_struct *ctx = out->source->base.ctx;
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, ctx);
    double centre = recentre(poly, given, out->source->model);
    slong most = poly_bits(poly), least = most, length = poly->zpoly->length;
    for (slong t = 0; t < length; t++)
        least = FLINT_MIN(least, (slong)fmpz_bits(poly->zpoly->coeffs + t));
    slong term_shift = most > 200 ? (most + least) / 2 : 0, content_log = rational_log2(poly->content);
    slong scale = labs(content_log + term_shift) > 100 ? content_log + term_shift : 0;
    out->out_of_range |=
        most - least > MAX_COEFFICIENT_BITS || fmpq_mpoly_degree_si(poly, VAR_TAU, ctx) > MAX_DEGREE;

    int index = out->spec.polynomial_count;
    *APPEND(out->known_factor, index) = -1;
    *APPEND(out->polynomials, out->spec.polynomial_count) =
        (polynomial_source){{out->term_count, (int)length},
                            nearest_wide(poly->content, scale - term_shift),
                            centre,
                            (int)scale,
                            0};
    ulong *exponents = NEW(ulong, fmpq_mpoly_ctx_nvars(ctx));
    if (!out->spec.monomial_count) /* the first is 1 */
        monomial_index(out, exponents);
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong t = 0; t < length; t++) {
        fmpq_mpoly_get_term_exp_ui(exponents, poly, t, ctx);
        fmpz_set(fmpq_numref(coefficient), poly->zpoly->coeffs + t);
        term added = {nearest_wide(coefficient, term_shift), (int)exponents[VAR_TAU],
                      monomial_index(out, exponents + VAR_FIRST_PARAMETER)};
        *APPEND(out->terms, out->term_count) = added;
    }
    fmpq_clear(coefficient);
    fmpq_mpoly_clear(poly, ctx);
    free(exponents);
    return index - 1;
}
