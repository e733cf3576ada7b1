#include "spec/written.h"
#include "support/memory.h"

/* Each costs a trial division in every factorisation, and leaving one out loses only speed. */
enum { MOST_FACTORS = 256, MOST_TERMS = 1000 };

static void note(written_factors *w, const fmpz_mpoly_t poly, const fmpz_mpoly_ctx_t ctx)
{
    if (poly->length < 2 || poly->length > MOST_TERMS || w->count == MOST_FACTORS)
        return;
    fmpz_mpoly_t primitive;
    fmpz_mpoly_init(primitive, ctx);
    fmpz_mpoly_term_content(primitive, poly, ctx);
    fmpz_mpoly_divides(primitive, poly, primitive, ctx);
    if (fmpz_sgn(primitive->coeffs) < 0)
        fmpz_mpoly_neg(primitive, primitive, ctx);
    int place = 0;
    while (place < w->count && !fmpz_mpoly_equal(&w->polys[place], primitive, ctx))
        place++;
    if (place == w->count)
        *APPEND(w->polys, w->count) = *primitive;
    else
        fmpz_mpoly_clear(primitive, ctx);
}

void written_factors_note(written_factors *w, const form *operand, const fmpz_mpoly_ctx_t ctx)
{
    for (int i = 0; i < operand->count; i++) {
        if (!operand->terms[i].is_exact)
            continue;
        note(w, &operand->terms[i].coefficient->num, ctx);
        note(w, &operand->terms[i].coefficient->den, ctx);
    }
}

void written_factors_clear(written_factors *w, const fmpz_mpoly_ctx_t ctx)
{
    for (int i = 0; i < w->count; i++)
        fmpz_mpoly_clear(&w->polys[i], ctx);
    free(w->polys);
}
