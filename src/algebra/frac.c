#include "algebra/frac.h"
#include "support/memory.h"
#include <string.h>

void frac_init(frac *x, const field *f)
{
    *x = (frac){.count = 0};
    fmpq_mpoly_init(x->top, f->base->ctx);
}

void frac_clear(frac *x, const field *f)
{
    fmpq_mpoly_clear(x->top, f->base->ctx);
    free(x->exponents);
}

frac *frac_vec_init(int count, const field *f)
{
    frac *vector = NEW(frac, count);
    for (int i = 0; i < count; i++)
        frac_init(&vector[i], f);
    return vector;
}

void frac_vec_clear(frac *vector, int count, const field *f)
{
    for (int i = 0; i < count && vector; i++)
        frac_clear(&vector[i], f);
    free(vector);
}

/* Moves x into out, and clears it. */
static void frac_move(frac *out, frac *x, const field *f)
{
    frac_clear(out, f);
    *out = *x;
    if (frac_is_zero(out))
        out->count = 0;
}

bool frac_is_zero(const frac *x) { return x->top->zpoly->length == 0; }

int frac_exponent(const frac *x, int factor_index)
{
    return factor_index < x->count ? x->exponents[factor_index] : 0;
}

void frac_set_exponent(frac *x, int factor_index, int exponent)
{
    if (factor_index >= x->count && exponent == 0)
        return;
    if (factor_index >= x->count) {
        x->exponents = reallocate(x->exponents, (size_t)factor_index + 1, sizeof *x->exponents);
        while (x->count <= factor_index)
            x->exponents[x->count++] = 0;
    }
    x->exponents[factor_index] = exponent;
}

static void add_exponents(frac *out, const frac *x)
{
    for (int i = x->count - 1; i >= 0; i--)
        frac_set_exponent(out, i, frac_exponent(out, i) + x->exponents[i]);
}

void frac_set_poly(frac *out, const fmpq_mpoly_t poly, const field *f)
{
    fmpq_mpoly_set(out->top, poly, f->base->ctx);
    out->count = 0;
}

void frac_set(frac *out, const frac *x, const field *f)
{
    if (out == x)
        return;
    frac_set_poly(out, x->top, f);
    add_exponents(out, x);
}

void frac_set_si(frac *out, slong n, const field *f)
{
    fmpq_mpoly_set_si(out->top, n, f->base->ctx);
    out->count = 0;
}

void frac_set_y(frac *out, const field *f)
{
    fmpq_mpoly_gen(out->top, VAR_Y, f->base->ctx);
    out->count = 0;
}

static void multiply_polys(fmpq_mpoly_t out, const fmpq_mpoly_t a, const fmpq_mpoly_t b, ring *r)
{
    if (ring_charge_product(r, a, b))
        fmpq_mpoly_mul(out, a, b, r->ctx);
    else
        fmpq_mpoly_zero(out, r->ctx);
}

void frac_lower_exponent(frac *x, int factor_index, int exponent, const field *f)
{
    for (int left = frac_exponent(x, factor_index) - exponent; left > 0; left--)
        multiply_polys(x->top, x->top, f->base->factors[factor_index].poly, f->base);
    frac_set_exponent(x, factor_index, exponent);
}

void frac_add(frac *out, const frac *a, const frac *b, const field *f)
{
    if (frac_is_zero(a) || frac_is_zero(b)) {
        frac_set(out, frac_is_zero(a) ? b : a, f);
        return;
    }
    frac other;
    frac_init(&other, f);
    frac_set(&other, out == b ? a : b, f);
    frac_set(out, out == b ? b : a, f);
    for (int i = FLINT_MAX(out->count, other.count) - 1; i >= 0; i--) {
        int common = FLINT_MIN(frac_exponent(out, i), frac_exponent(&other, i));
        frac_lower_exponent(out, i, common, f);
        frac_lower_exponent(&other, i, common, f);
    }
    if (ring_charge(f->base,
                    (double)(50 + out->count + 4 * (out->top->zpoly->length + other.top->zpoly->length))))
        fmpq_mpoly_add(out->top, out->top, other.top, f->base->ctx);
    if (frac_is_zero(out))
        out->count = 0;
    frac_clear(&other, f);
}

static void reduce_modulo(fmpq_mpoly_t poly, const field *f)
{
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    /* y is the leading variable, so the first term has its highest power. */
    if (!f->degree || fmpq_mpoly_is_zero(poly, ctx) ||
        fmpq_mpoly_get_term_var_exp_si(poly, 0, VAR_Y, ctx) < 2L * f->degree)
        return;
    fmpq_mpoly_t quotient;
    fmpq_mpoly_init(quotient, ctx);
    /* Each power of y that goes brings in the modulus again. */
    for (int pass = 0; pass < f->degree * f->degree; pass++)
        ring_charge_product(f->base, poly, f->modulus);
    if (!f->base->exhausted)
        fmpq_mpoly_divrem(quotient, poly, poly, f->modulus, ctx);
    fmpq_mpoly_clear(quotient, ctx);
}

void frac_mul(frac *out, const frac *a, const frac *b, const field *f)
{
    frac product;
    frac_init(&product, f);
    multiply_polys(product.top, a->top, b->top, f->base);
    reduce_modulo(product.top, f);
    add_exponents(&product, a);
    add_exponents(&product, b);
    frac_move(out, &product, f);
}

void frac_addmul(frac *sum, const frac *a, const frac *b, const field *f)
{
    if (frac_is_zero(a) || frac_is_zero(b))
        return;
    frac product;
    frac_init(&product, f);
    frac_mul(&product, a, b, f);
    frac_add(sum, sum, &product, f);
    frac_clear(&product, f);
}

void frac_scale(frac *x, slong numerator, slong denominator, const field *f)
{
    fmpq_mpoly_scalar_mul_si(x->top, x->top, numerator, f->base->ctx);
    fmpq_mpoly_scalar_div_si(x->top, x->top, denominator, f->base->ctx);
}

/* sum += the derivative of poly through the generators alone */
static void add_generator_slopes(frac *sum, const fmpq_mpoly_t poly, const field *f)
{
    ring *r = f->base;
    const slong count = fmpq_mpoly_ctx_nvars(r->ctx), first = count - r->generator_count;
    if (!r->generator_count)
        return;
    slong *degrees = NEW(slong, count);
    frac part;
    frac_init(&part, f);
    fmpq_mpoly_degrees_si(degrees, poly, r->ctx);
    for (int i = 0; i < r->generator_count && !r->exhausted; i++) {
        if (!r->generators[i].moves || degrees[first + i] <= 0)
            continue;
        fmpq_mpoly_derivative(part.top, poly, first + i, r->ctx);
        if (r->generators[i].slope)
            frac_addmul(sum, &part, r->generators[i].slope, f);
        else
            r->exhausted = true;
    }
    frac_clear(&part, f);
    free(degrees);
}

void frac_set_slope(frac *out, const fmpq_mpoly_t poly, const field *f)
{
    out->count = 0;
    fmpq_mpoly_derivative(out->top, poly, VAR_TAU, f->base->ctx);
    add_generator_slopes(out, poly, f);
}

/* sum += the derivative of x through the generators alone: by its top, then by each of its factors. */
static void add_generator_terms(frac *sum, const frac *x, const field *f)
{
    frac slope, rest;
    frac_init(&slope, f);
    frac_init(&rest, f);
    for (int i = -1; i < x->count; i++) {
        if (i >= 0 && !x->exponents[i])
            continue;
        frac_set_si(&slope, 0, f);
        add_generator_slopes(&slope, i < 0 ? x->top : f->base->factors[i].poly, f);
        frac_set(&rest, x, f);
        if (i < 0) {
            fmpq_mpoly_one(rest.top, f->base->ctx);
        } else {
            frac_scale(&rest, x->exponents[i], 1, f);
            frac_set_exponent(&rest, i, x->exponents[i] - 1);
        }
        frac_addmul(sum, &slope, &rest, f);
    }
    frac_clear(&slope, f);
    frac_clear(&rest, f);
}

void frac_derivative(frac *out, const frac *x, const field *f)
{
    ring *r = f->base;
    frac result, part;
    fmpq_mpoly_t common, logarithmic, change;
    frac_init(&result, f);
    frac_init(&part, f);
    fmpq_mpoly_init(common, r->ctx);
    fmpq_mpoly_init(logarithmic, r->ctx);
    fmpq_mpoly_init(change, r->ctx);

    /* logarithmic / common is the logarithmic derivative of the factors. */
    fmpq_mpoly_one(common, r->ctx);
    add_exponents(&result, x);
    for (int i = 0; i < x->count; i++) {
        if (!x->exponents[i] || !r->factors[i].has_variable)
            continue;
        fmpq_mpoly_derivative(change, r->factors[i].poly, VAR_TAU, r->ctx);
        fmpq_mpoly_scalar_mul_si(change, change, x->exponents[i], r->ctx);
        multiply_polys(change, change, common, r);
        multiply_polys(logarithmic, logarithmic, r->factors[i].poly, r);
        fmpq_mpoly_add(logarithmic, logarithmic, change, r->ctx);
        multiply_polys(common, common, r->factors[i].poly, r);
        frac_set_exponent(&result, i, x->exponents[i] - 1);
    }
    fmpq_mpoly_derivative(change, x->top, VAR_TAU, r->ctx);
    multiply_polys(change, change, common, r);
    multiply_polys(result.top, x->top, logarithmic, r);
    fmpq_mpoly_add(result.top, result.top, change, r->ctx);
    if (f->degree && !frac_is_zero(&f->slope)) {
        frac_set(&part, x, f);
        fmpq_mpoly_derivative(part.top, x->top, VAR_Y, r->ctx);
        frac_addmul(&result, &part, &f->slope, f);
    }
    if (r->generator_count)
        add_generator_terms(&result, x, f);
    frac_move(out, &result, f);

    frac_clear(&part, f);
    fmpq_mpoly_clear(common, r->ctx);
    fmpq_mpoly_clear(logarithmic, r->ctx);
    fmpq_mpoly_clear(change, r->ctx);
}

/* Divides the top by a known factor while it can, and while that factor's exponent is below `ceiling`. */
static void extract(frac *x, int index, int ceiling, ring *r)
{
    const fmpq_mpoly_struct *divisor = r->factors[index].poly;
    fmpq_mpoly_t quotient;
    fmpq_mpoly_init(quotient, r->ctx);
    while (frac_exponent(x, index) < ceiling && !fmpq_mpoly_is_fmpq(x->top, r->ctx) &&
           ring_charge_product(r, x->top, divisor) && fmpq_mpoly_divides(quotient, x->top, divisor, r->ctx)) {
        fmpq_mpoly_swap(x->top, quotient, r->ctx);
        frac_set_exponent(x, index, frac_exponent(x, index) + 1);
    }
    fmpq_mpoly_clear(quotient, r->ctx);
}

void frac_normalise(frac *x, const field *f)
{
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i] < 0)
            extract(x, i, 0, f->base);
}

void frac_extract_known(frac *x, const field *f)
{
    for (int i = 0; i < f->base->factor_count && !fmpq_mpoly_is_fmpq(x->top, f->base->ctx); i++)
        extract(x, i, INT32_MAX, f->base);
}

static bool factor_top(frac *x, bool in_any_pieces, const field *f)
{
    ring *r = f->base;
    if (fmpq_mpoly_total_degree_si(x->top, r->ctx) > 1)
        frac_extract_known(x, f);
    if (!ring_charge(r, 100 * (double)x->top->zpoly->length *
                            (double)fmpq_mpoly_total_degree_si(x->top, r->ctx)))
        return false;
    factorisation found;
    if (in_any_pieces)
        factorisation_init_partial(&found, x->top, r->written, r->ctx);
    else if (!factorisation_init_guided(&found, x->top, r->written, r->ctx))
        return false;
    r->has_composites |= found.has_composites;
    for (int i = 0; i < found.count; i++) {
        int index = ring_factor_index(r, found.powers[i].poly);
        frac_set_exponent(x, index, frac_exponent(x, index) + found.powers[i].exponent);
    }
    factorisation_clear(&found, r->ctx);
    if (!frac_is_zero(x))
        fmpz_mpoly_one(x->top->zpoly, r->ctx->zctx);
    return true;
}

bool frac_factor(frac *x, const field *f) { return factor_top(x, false, f); }

bool frac_set_quotient(frac *out, const fmpz_mpoly_q_t q, const field *f)
{
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    frac bottom;
    frac_init(&bottom, f);
    out->count = 0;
    poly_set_integer(out->top, &q->num, ctx);
    poly_set_integer(bottom.top, &q->den, ctx);
    bool done = factor_top(&bottom, true, f);
    /* A numerator is better in factors, which do not cancel near its roots, but it will do without. */
    frac_factor(out, f);
    fmpq_mpoly_scalar_div_fmpq(out->top, out->top, bottom.top->content, ctx);
    for (int i = bottom.count - 1; i >= 0; i--)
        frac_set_exponent(out, i, frac_exponent(out, i) - bottom.exponents[i]);
    frac_clear(&bottom, f);
    return done && !f->base->exhausted;
}

void frac_mark(const frac *x, int sign, int roots, const field *f)
{
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i] * sign > 0)
            f->base->factors[i].roots |= roots;
}

void frac_evaluate(frac *out, const frac *x, const fmpq_t point, const field *f)
{
    const ring *r = f->base;
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, r->ctx);
    fmpq_mpoly_evaluate_one_fmpq(value, x->top, VAR_TAU, point, r->ctx);
    frac_set_poly(out, value, f);
    add_exponents(out, x);
    for (int i = 0; i < out->count; i++) {
        if (!out->exponents[i] || !r->factors[i].has_variable)
            continue;
        fmpq_mpoly_evaluate_one_fmpq(value, r->factors[i].poly, VAR_TAU, point, r->ctx);
        fmpq_pow_si(value->content, value->content, out->exponents[i]);
        fmpq_mpoly_mul(out->top, out->top, value, r->ctx);
        out->exponents[i] = 0;
    }
    fmpq_mpoly_clear(value, r->ctx);
}
