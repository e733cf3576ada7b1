#include "algebra/extension.h"

void field_init(field *f, ring *base)
{
    *f = (field){.base = base};
    fmpq_mpoly_init(f->modulus, base->ctx);
    frac_init(&f->slope, f);
}

void field_clear(field *f)
{
    fmpq_mpoly_clear(f->modulus, f->base->ctx);
    frac_clear(&f->slope, f);
}

bool field_is_constant(const field *f) { return !ring_varies(f->base, f->modulus); }

void field_adjoin(field *f, const fmpq_mpoly_t modulus)
{
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    fmpq_mpoly_set(f->modulus, modulus, ctx);
    f->degree = (int)fmpq_mpoly_degree_si(modulus, VAR_Y, ctx) / 2;
    if (field_is_constant(f))
        return;
    /* y' = -y m_tau / (y m_y), whose denominator is even in y. */
    frac y, part;
    frac_init(&y, f);
    frac_init(&part, f);
    frac_set_y(&y, f);
    fmpq_mpoly_derivative(part.top, modulus, VAR_Y, ctx);
    frac_mul(&part, &part, &y, f);
    frac_invert(&part, &part, 0, f);
    frac_mul(&part, &part, &y, f);
    frac_set_slope(&y, modulus, f);
    frac_mul(&f->slope, &part, &y, f);
    frac_scale(&f->slope, -1, 1, f);
    frac_normalise(&f->slope, f);
    frac_clear(&y, f);
    frac_clear(&part, f);
}

/* The sums of the powers of the roots y^2, by Newton's identities. */
static frac *power_sums(const field *f)
{
    int n = f->degree;
    frac *sums = frac_vec_init(n + 1, f), *c = &sums[n];
    frac_set_si(&sums[0], n, f);
    for (int j = 1; j < n; j++) {
        for (int i = j; i >= 1; i--) {
            poly_coefficient(c->top, f->modulus, VAR_Y, 2 * (ulong)(n - i), f->base->ctx);
            frac_scale(c, i == j ? -j : -1, 1, f);
            if (i == j)
                frac_set(&sums[j], c, f);
            else
                frac_addmul(&sums[j], c, &sums[j - i], f);
        }
    }
    return sums;
}

static void trace(frac *out, const frac *x, const frac *sums, const field *f)
{
    frac part;
    frac_init(&part, f);
    frac_set(&part, x, f);
    frac_set_si(out, 0, f);
    for (int j = 0; j < f->degree; j++) {
        poly_coefficient(part.top, x->top, VAR_Y, 2 * (ulong)j, f->base->ctx);
        frac_addmul(out, &part, &sums[j], f);
    }
    frac_clear(&part, f);
}

/* Finds a cofactor with x * cofactor = norm, free of y, by the Faddeev-LeVerrier recurrence. */
static void norm_and_cofactor(frac *norm, frac *cofactor, const frac *x, const field *f)
{
    frac_set_si(cofactor, 1, f);
    frac_set(norm, x, f);
    if (fmpq_mpoly_degree_si(x->top, VAR_Y, f->base->ctx) <= 0)
        return;
    frac *sums = power_sums(f);
    for (int j = 1; j < f->degree; j++) {
        trace(cofactor, norm, sums, f);
        frac_scale(cofactor, -1, j, f);
        frac_add(cofactor, cofactor, norm, f);
        frac_mul(norm, x, cofactor, f);
    }
    frac_vec_clear(sums, f->degree + 1, f);
}

void frac_invert(frac *out, const frac *x, int roots, const field *f)
{
    frac norm, cofactor;
    frac_init(&norm, f);
    frac_init(&cofactor, f);
    norm_and_cofactor(&norm, &cofactor, x, f);
    f->base->exhausted |= frac_is_zero(&norm) || !frac_factor(&norm, f);
    if (!f->base->exhausted) {
        frac_mark(&norm, 1, roots, f);
        fmpq_inv(norm.top->content, norm.top->content);
        for (int i = 0; i < norm.count; i++)
            norm.exponents[i] = -norm.exponents[i];
    }
    frac_mul(out, &cofactor, &norm, f);
    frac_normalise(out, f);
    frac_clear(&norm, f);
    frac_clear(&cofactor, f);
}
