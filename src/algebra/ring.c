#include "algebra/ring.h"
#include "algebra/complex_roots.h"
#include "support/memory.h"

void ring_init(ring *r, const spec_model *m) { *r = (ring){.ctx = m->ctx, .written = &m->written}; }

void ring_clear(ring *r)
{
    for (int i = 0; i < r->factor_count; i++)
        fmpq_mpoly_clear(r->factors[i].poly, r->ctx);
    free(r->factors);
    free(r->generators);
    complex_roots_forget();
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

bool ring_charge_product(ring *r, const fmpq_mpoly_t a, const fmpq_mpoly_t b)
{
    double pairs = (double)a->zpoly->length * (double)b->zpoly->length;
    slong bits =
        poly_bits(a) + poly_bits(b) + (slong)(fmpq_height_bits(a->content) + fmpq_height_bits(b->content));
    r->exhausted |= pairs > 1e7;
    return ring_charge(r, (50 + pairs) * (1 + (double)bits / 256));
}

bool ring_holds_generator(const ring *r, const fmpq_mpoly_t poly, bool that_moves)
{
    const slong first = fmpq_mpoly_ctx_nvars(r->ctx) - r->generator_count;
    for (int i = 0; i < r->generator_count; i++)
        if ((r->generators[i].moves || !that_moves) && fmpq_mpoly_degree_si(poly, first + i, r->ctx) > 0)
            return true;
    return false;
}

bool ring_varies(const ring *r, const fmpq_mpoly_t poly)
{
    return fmpq_mpoly_degree_si(poly, VAR_TAU, r->ctx) > 0 || ring_holds_generator(r, poly, true);
}

int ring_factor_index(ring *r, const fmpq_mpoly_t poly)
{
    for (int i = 0; i < r->factor_count; i++)
        if (fmpq_mpoly_equal(r->factors[i].poly, poly, r->ctx))
            return i;
    known_factor *f = APPEND(r->factors, r->factor_count);
    fmpq_mpoly_init(f->poly, r->ctx);
    fmpq_mpoly_set(f->poly, poly, r->ctx);
    f->has_variable = ring_varies(r, poly);
    f->has_parameters = poly_has_parameters(poly, r->ctx);
    return r->factor_count - 1;
}
