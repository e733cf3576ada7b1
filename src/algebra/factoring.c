#include "algebra/factoring.h"
#include "algebra/images.h"
#include "support/memory.h"

static int compare_polys(const fmpq_mpoly_t a, const fmpq_mpoly_t b, const fmpq_mpoly_ctx_t ctx)
{
    if (a->zpoly->length != b->zpoly->length)
        return a->zpoly->length < b->zpoly->length ? -1 : 1;
    for (slong t = 0; t < a->zpoly->length; t++) {
        for (slong v = 0; v < fmpq_mpoly_ctx_nvars(ctx); v++) {
            slong gap =
                fmpq_mpoly_get_term_var_exp_si(a, t, v, ctx) - fmpq_mpoly_get_term_var_exp_si(b, t, v, ctx);
            if (gap)
                return gap < 0 ? -1 : 1;
        }
        int order = fmpz_cmp(a->zpoly->coeffs + t, b->zpoly->coeffs + t);
        if (order)
            return order;
    }
    return 0;
}

static void insert_power(factorisation *f, const fmpz_mpoly_t poly, int exponent, const fmpq_mpoly_ctx_t ctx)
{
    poly_power added = {.exponent = exponent};
    fmpq_mpoly_init(added.poly, ctx);
    poly_set_integer(added.poly, poly, ctx);
    fmpq_one(added.poly->content);
    for (int i = 0; i < f->count; i++)
        if (fmpq_mpoly_equal(f->powers[i].poly, added.poly, ctx)) {
            f->powers[i].exponent += exponent;
            fmpq_mpoly_clear(added.poly, ctx);
            return;
        }
    poly_power *slot = APPEND(f->powers, f->count);
    for (; slot > f->powers && compare_polys(added.poly, slot[-1].poly, ctx) < 0; slot--)
        *slot = slot[-1];
    *slot = added;
}

/* What is factored decides the route, and so a spec's constants of integration: these bounds must stay. */
static bool is_modest(const fmpz_mpoly_t poly, const fmpz_mpoly_ctx_t ctx)
{
    double degree = (double)fmpz_mpoly_total_degree_si(poly, ctx), length = (double)poly->length;
    return degree <= 1 || (degree <= 400 && length <= 4000 &&
                           degree * length * (double)labs(fmpz_mpoly_max_bits(poly)) <= 3e7);
}

typedef int splitter(fmpz_mpoly_factor_t, const fmpz_mpoly_t, const fmpz_mpoly_ctx_t);

typedef struct {
    splitter *split;
    const fmpz_mpoly_struct *poly;
    const fmpz_mpoly_ctx_struct *ctx;
    fmpz_mpoly_factor_t found;
    bool done;
} splitting;

static void run_splitting(void *argument)
{
    splitting *s = argument;
    s->done = s->split(s->found, s->poly, s->ctx);
}

typedef void stage(factorisation *f, const fmpz_mpoly_t poly, int exponent, const fmpq_mpoly_ctx_t ctx);

/* Hands the parts of poly to the next stage, or keeps it whole if it cannot be split. */
static void add_parts(factorisation *f, const fmpz_mpoly_t poly, int exponent, splitter *split, stage *next,
                      const fmpq_mpoly_ctx_t ctx)
{
    splitting s = {.split = split, .poly = poly, .ctx = ctx->zctx};
    fmpz_mpoly_factor_init(s.found, s.ctx);
    bool aborted = !library_attempt(run_splitting, &s);
    for (slong i = 0; s.done && i < s.found->num; i++)
        next(f, s.found->poly + i, exponent * (int)fmpz_get_si(s.found->exp + i), ctx);
    if (!aborted)
        fmpz_mpoly_factor_clear(s.found, s.ctx);
    if (!s.done)
        insert_power(f, poly, exponent, ctx);
    f->has_composites |= !s.done;
}

static void add_squarefree(factorisation *f, const fmpz_mpoly_t poly, int exponent,
                           const fmpq_mpoly_ctx_t ctx)
{
    fmpz_mpoly_t rest, irreducible;
    fmpz_mpoly_init(rest, ctx->zctx);
    fmpz_mpoly_init(irreducible, ctx->zctx);
    fmpz_mpoly_set(rest, poly, ctx->zctx);
    while (take_irreducible(irreducible, rest, ctx->zctx))
        insert_power(f, irreducible, exponent, ctx);
    if (!fmpz_mpoly_is_fmpz(rest, ctx->zctx))
        add_parts(f, rest, exponent, fmpz_mpoly_factor, insert_power, ctx);
    fmpz_mpoly_clear(rest, ctx->zctx);
    fmpz_mpoly_clear(irreducible, ctx->zctx);
}

/* A piece of a modest whole is always tried, though it may have more terms. */
static void add_piece(factorisation *f, const fmpz_mpoly_t poly, int exponent, bool whole_is_modest,
                      const fmpq_mpoly_ctx_t ctx)
{
    enum { QUICK_DEGREE = 12 }; /* up to here FLINT needs no help */
    slong degree = fmpz_mpoly_total_degree_si(poly, ctx->zctx);
    bool too_large = !whole_is_modest && !is_modest(poly, ctx->zctx);
    f->has_composites |= too_large;
    if (degree == 1 || too_large)
        insert_power(f, poly, exponent, ctx);
    else if (degree > QUICK_DEGREE)
        add_parts(f, poly, exponent, fmpz_mpoly_factor_squarefree, add_squarefree, ctx);
    else if (degree > 1)
        add_parts(f, poly, exponent, fmpz_mpoly_factor, insert_power, ctx);
}

void factorisation_init_partial(factorisation *f, const fmpq_mpoly_t poly, const written_factors *written,
                                const fmpq_mpoly_ctx_t ctx)
{
    *f = (factorisation){0};
    bool modest = is_modest(poly->zpoly, ctx->zctx);
    fmpz_mpoly_t rest, quotient;
    fmpz_mpoly_init(rest, ctx->zctx);
    fmpz_mpoly_init(quotient, ctx->zctx);
    fmpz_mpoly_set(rest, poly->zpoly, ctx->zctx);
    for (int i = 0; i < written->count; i++) {
        const fmpz_mpoly_struct *divisor = &written->polys[i];
        int exponent = 0;
        for (; rest->length > 1 && fmpz_mpoly_divides(quotient, rest, divisor, ctx->zctx); exponent++)
            fmpz_mpoly_swap(rest, quotient, ctx->zctx);
        if (exponent)
            add_piece(f, divisor, exponent, modest, ctx);
    }
    add_piece(f, rest, 1, modest, ctx);
    fmpz_mpoly_clear(rest, ctx->zctx);
    fmpz_mpoly_clear(quotient, ctx->zctx);
}

bool factorisation_init_guided(factorisation *f, const fmpq_mpoly_t poly, const written_factors *written,
                               const fmpq_mpoly_ctx_t ctx)
{
    *f = (factorisation){0};
    if (!is_modest(poly->zpoly, ctx->zctx))
        return false;
    factorisation_init_partial(f, poly, written, ctx);
    if (!f->has_composites)
        return true;
    factorisation_clear(f, ctx);
    *f = (factorisation){0};
    return false;
}

bool factorisation_init(factorisation *f, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    return factorisation_init_guided(f, poly, &(written_factors){0}, ctx);
}

void factorisation_clear(factorisation *f, const fmpq_mpoly_ctx_t ctx)
{
    for (int i = 0; i < f->count; i++)
        fmpq_mpoly_clear(f->powers[i].poly, ctx);
    free(f->powers);
}
