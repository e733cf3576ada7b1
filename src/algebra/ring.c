#include "algebra/ring.h"
#include "support/memory.h"

void ring_init(ring *r, const spec_model *m) { *r = (ring){.ctx = m->ctx}; }

void ring_clear(ring *r)
{
    for (int i = 0; i < r->factor_count; i++)
        fmpq_mpoly_clear(r->factors[i].poly, r->ctx);
    free(r->factors);
}

void ring_allow(ring *r, double work)
{
    r->work_left = work;
    r->exhausted = false;
}

bool ring_charge(ring *r, double work)
{
    r->work_left -= work;
    r->exhausted |= r->work_left < 0;
    return !r->exhausted;
}

slong poly_bits(const fmpq_mpoly_t poly) { return labs(fmpz_mpoly_max_bits(poly->zpoly)); }

bool ring_charge_product(ring *r, const fmpq_mpoly_t a, const fmpq_mpoly_t b)
{
    double pairs = (double)a->zpoly->length * (double)b->zpoly->length;
    slong bits =
        poly_bits(a) + poly_bits(b) + (slong)(fmpq_height_bits(a->content) + fmpq_height_bits(b->content));
    r->exhausted |= pairs > 1e7;
    return ring_charge(r, (50 + pairs) * (1 + (double)bits / 256));
}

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

int ring_factor_index(ring *r, const fmpq_mpoly_t poly)
{
    for (int i = 0; i < r->factor_count; i++)
        if (fmpq_mpoly_equal(r->factors[i].poly, poly, r->ctx))
            return i;
    known_factor *f = APPEND(r->factors, r->factor_count);
    fmpq_mpoly_init(f->poly, r->ctx);
    fmpq_mpoly_set(f->poly, poly, r->ctx);
    f->has_variable = fmpq_mpoly_degree_si(poly, VAR_TAU, r->ctx) > 0;
    f->has_parameters = poly_has_parameters(poly, r->ctx);
    return r->factor_count - 1;
}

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
    poly_power *slot = APPEND(f->powers, f->count);
    for (; slot > f->powers && compare_polys(added.poly, slot[-1].poly, ctx) < 0; slot--)
        *slot = slot[-1];
    *slot = added;
}

/* Multivariate factoring can be slow, and can abort in FLINT before 3.2, so it gets only modest input. */
static bool is_modest(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    double degree = (double)fmpq_mpoly_total_degree_si(poly, ctx), length = (double)poly->zpoly->length;
    return degree <= 400 && length <= 4000 && degree * length * (double)poly_bits(poly) <= 3e7;
}

bool factorisation_init(factorisation *f, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    *f = (factorisation){0};
    slong degree = fmpq_mpoly_total_degree_si(poly, ctx);
    if (degree == 1)
        insert_power(f, poly->zpoly, 1, ctx);
    if (degree <= 1)
        return true;
    fmpz_mpoly_factor_t found;
    fmpz_mpoly_factor_init(found, ctx->zctx);
    bool done = is_modest(poly, ctx) && fmpz_mpoly_factor(found, poly->zpoly, ctx->zctx);
    for (slong i = 0; done && i < found->num; i++)
        insert_power(f, found->poly + i, (int)fmpz_get_si(found->exp + i), ctx);
    fmpz_mpoly_factor_clear(found, ctx->zctx);
    return done;
}

void factorisation_clear(factorisation *f, const fmpq_mpoly_ctx_t ctx)
{
    for (int i = 0; i < f->count; i++)
        fmpq_mpoly_clear(f->powers[i].poly, ctx);
    free(f->powers);
}
