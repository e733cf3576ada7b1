#include "algebra/hermite.h"
#include "algebra/complex_roots.h"
#include "support/memory.h"

/* One distinct factor of a univariate denominator. */
typedef struct {
    fmpq_poly_t poly, residue;
    ulong exponent;
} pole;

/* out = x^-1 modulo poly */
static void invert_modulo(fmpq_poly_t out, const fmpq_poly_t x, const fmpq_poly_t poly)
{
    fmpq_poly_t gcd, other, reduced;
    fmpq_poly_init(gcd);
    fmpq_poly_init(other);
    fmpq_poly_init(reduced);
    fmpq_poly_rem(reduced, x, poly);
    fmpq_poly_xgcd(gcd, out, other, reduced, poly);
    fmpq_poly_clear(gcd);
    fmpq_poly_clear(other);
    fmpq_poly_clear(reduced);
}

/* poly has coprime integer coefficients, so the quotient keeps x's denominator. */
static void divide_exactly(fmpq_poly_t x, const fmpq_poly_t poly)
{
    slong degree = fmpq_poly_degree(poly), length = x->length - degree;
    for (slong j = length - 1; j >= 0; j--) {
        fmpz *quotient = x->coeffs + j + degree;
        fmpz_divexact(quotient, quotient, poly->coeffs + degree);
        _fmpz_vec_scalar_submul_fmpz(x->coeffs + j, poly->coeffs, degree, quotient);
    }
    fmpq_poly_shift_right(x, x, degree);
}

static void multiply_modulo(fmpq_poly_t out, const fmpq_poly_t x, const fmpq_poly_t y, const fmpq_poly_t poly)
{
    fmpq_t root, value;
    fmpq_init(root);
    fmpq_init(value);
    if (fmpq_poly_degree(poly) == 1) { /* far quicker than a division */
        fmpq_set_fmpz_frac(root, poly->coeffs, poly->coeffs + 1);
        fmpq_neg(root, root);
        fmpq_poly_evaluate_fmpq(value, x, root);
        fmpq_poly_set_fmpq(out, value);
    } else {
        fmpq_poly_rem(out, x, poly);
    }
    fmpq_clear(root);
    fmpq_clear(value);
    fmpq_poly_mul(out, out, y);
    fmpq_poly_rem(out, out, poly);
}

/* The product of the poles other than `skipped`: those before `simple` once, the others to their
   exponents less `lowered`. */
static void pole_product(fmpq_poly_t out, const pole *poles, int count, int skipped, int simple,
                         ulong lowered)
{
    fmpq_poly_t power;
    fmpq_poly_init(power);
    fmpq_poly_one(out);
    for (int i = 0; i < count; i++) {
        if (i == skipped)
            continue;
        fmpq_poly_pow(power, poles[i].poly, i < simple ? 1 : poles[i].exponent - lowered);
        fmpq_poly_mul(out, out, power);
    }
    fmpq_poly_clear(power);
}

/* Takes the derivative of gained / f^(e - 1) out of top / (rest f^e), which leaves top / (rest f). */
static void reduce_pole(fmpq_poly_t gained, fmpq_poly_t top, const fmpq_poly_t rest, const pole *f)
{
    fmpq_poly_t slope, inverse, b, work, power;
    fmpq_poly_struct *all[] = {slope, inverse, b, work, power};
    for (size_t i = 0; i < sizeof all / sizeof(fmpq_poly_struct *); i++)
        fmpq_poly_init(all[i]);
    fmpq_poly_derivative(slope, f->poly);
    fmpq_poly_mul(slope, slope, rest);
    invert_modulo(inverse, slope, f->poly);
    fmpq_poly_one(power);
    fmpq_poly_zero(gained);
    for (slong j = (slong)f->exponent - 1; j >= 1; j--) {
        multiply_modulo(b, top, inverse, f->poly);
        fmpq_poly_mul(work, b, slope);
        fmpq_poly_sub(top, top, work);
        divide_exactly(top, f->poly);
        fmpq_poly_scalar_div_si(b, b, -j);
        fmpq_poly_addmul(gained, b, power);
        fmpq_poly_mul(power, power, f->poly);
        fmpq_poly_derivative(b, b);
        fmpq_poly_submul(top, b, rest);
    }
    for (size_t i = 0; i < sizeof all / sizeof(fmpq_poly_struct *); i++)
        fmpq_poly_clear(all[i]);
}

/* The integral of top / (product of poles) is rational / (the same with exponents one lower), plus those
   of residue / poly. Destroys top. */
static void hermite_reduce(fmpq_poly_t rational, fmpq_poly_t top, pole *poles, int count)
{
    fmpq_poly_t rest, part;
    fmpq_poly_init(rest);
    fmpq_poly_init(part);
    pole_product(rest, poles, count, -1, 0, 0);
    fmpq_poly_divrem(part, top, top, rest);
    fmpq_poly_integral(part, part);
    pole_product(rest, poles, count, -1, 0, 1);
    fmpq_poly_mul(rational, part, rest);
    for (int i = 0; i < count; i++) {
        pole_product(rest, poles, count, i, i, 0);
        reduce_pole(part, top, rest, &poles[i]);
        pole_product(rest, poles, count, i, 0, 1);
        fmpq_poly_addmul(rational, part, rest);
    }
    for (int i = 0; i < count; i++) {
        pole_product(rest, poles, count, i, count, 0);
        invert_modulo(part, rest, poles[i].poly);
        multiply_modulo(poles[i].residue, top, part, poles[i].poly);
    }
    fmpq_poly_clear(rest);
    fmpq_poly_clear(part);
}

/* Takes out of `rest` its first monomial in y and the parameters, with that monomial's coefficient. */
static void take_component(fmpq_poly_t coefficient, fmpq_mpoly_t monomial, fmpq_mpoly_t rest,
                           const fmpq_mpoly_ctx_t ctx)
{
    slong count = fmpq_mpoly_ctx_nvars(ctx), *variables = NEW(slong, count);
    ulong *exponents = NEW(ulong, count);
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, ctx);
    fmpq_mpoly_get_term_exp_ui(exponents, rest, 0, ctx);
    exponents[VAR_TAU] = 0;
    fmpq_mpoly_zero(monomial, ctx);
    fmpq_mpoly_push_term_ui_ui(monomial, 1, exponents, ctx);
    fmpq_mpoly_reduce(monomial, ctx);
    for (slong v = 0; v < count - 1; v++) {
        variables[v] = v + (v >= VAR_TAU);
        exponents[v] = exponents[variables[v]];
    }
    fmpq_mpoly_get_coeff_vars_ui(part, rest, variables, exponents, count - 1, ctx);
    fmpq_mpoly_get_fmpq_poly(coefficient, part, VAR_TAU, ctx);
    fmpq_mpoly_mul(part, part, monomial, ctx);
    fmpq_mpoly_sub(rest, rest, part, ctx);
    fmpq_mpoly_clear(part, ctx);
    free(variables);
    free(exponents);
}

static void add_component(fmpq_mpoly_t sum, const fmpq_poly_t coefficient, const fmpq_mpoly_t monomial,
                          const fmpq_mpoly_ctx_t ctx)
{
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, ctx);
    fmpq_mpoly_set_fmpq_poly(part, coefficient, VAR_TAU, ctx);
    fmpq_mpoly_mul(part, part, monomial, ctx);
    fmpq_mpoly_add(sum, sum, part, ctx);
    fmpq_mpoly_clear(part, ctx);
}

static bool has_closed_integral(const frac *x, const field *f)
{
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i] < 0 && f->base->factors[i].has_variable && f->base->factors[i].has_parameters)
            return false;
    return field_is_constant(f) || fmpq_mpoly_degree_si(x->top, VAR_Y, f->base->ctx) <= 0;
}

/* Moves the poles out of x, and gives each part of the integral its factors. */
static pole *separate_poles(integral *out, frac *x, const field *f)
{
    pole *poles = NEW(pole, x->count);
    for (int i = 0; i < x->count; i++) {
        if (!f->base->factors[i].has_variable || x->exponents[i] == 0)
            continue;
        if (x->exponents[i] > 0) {
            frac_lower_exponent(x, i, 0, f);
            continue;
        }
        pole *p = &poles[out->logarithm_count];
        fmpq_poly_init(p->poly);
        fmpq_poly_init(p->residue);
        fmpq_mpoly_get_fmpq_poly(p->poly, f->base->factors[i].poly, VAR_TAU, f->base->ctx);
        p->exponent = (ulong)-x->exponents[i];
        APPEND(out->logarithms, out->logarithm_count)->factor_index = i;
        x->exponents[i] = 0;
    }
    frac_set(&out->rational, x, f);
    fmpq_mpoly_zero(out->rational.top, f->base->ctx);
    for (int i = 0; i < out->logarithm_count; i++) {
        frac_init(&out->logarithms[i].numerator, f);
        frac_set(&out->logarithms[i].numerator, &out->rational, f);
    }
    for (int i = 0; i < out->logarithm_count; i++)
        frac_set_exponent(&out->rational, out->logarithms[i].factor_index, 1 - (int)poles[i].exponent);
    return poles;
}

static bool holds_motion(const frac *x, const ring *r)
{
    bool found = ring_holds_generator(r, x->top, true);
    for (int i = 0; i < x->count; i++)
        found |= x->exponents[i] && ring_holds_generator(r, r->factors[i].poly, true);
    return found;
}

void integral_init(integral *out, const frac *integrand, const field *f)
{
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    *out = (integral){.is_closed = has_closed_integral(integrand, f) && !holds_motion(integrand, f->base)};
    frac_init(&out->rational, f);
    if (!out->is_closed)
        return;
    frac rest;
    fmpq_mpoly_t monomial;
    fmpq_poly_t top, rational;
    frac_init(&rest, f);
    fmpq_mpoly_init(monomial, ctx);
    fmpq_poly_init(top);
    fmpq_poly_init(rational);
    frac_set(&rest, integrand, f);
    pole *poles = separate_poles(out, &rest, f);
    double degree = 1;
    for (int i = 0; i < out->logarithm_count; i++)
        degree += (double)poles[i].exponent * (double)fmpq_poly_degree(poles[i].poly);
    while (!frac_is_zero(&rest) && ring_charge(f->base, degree * degree * (10 + degree / 10))) {
        take_component(top, monomial, rest.top, ctx);
        hermite_reduce(rational, top, poles, out->logarithm_count);
        add_component(out->rational.top, rational, monomial, ctx);
        for (int i = 0; i < out->logarithm_count; i++)
            add_component(out->logarithms[i].numerator.top, poles[i].residue, monomial, ctx);
    }
    frac_normalise(&out->rational, f);
    for (int i = 0; i < out->logarithm_count; i++) {
        frac_normalise(&out->logarithms[i].numerator, f);
        fmpq_poly_clear(poles[i].poly);
        fmpq_poly_clear(poles[i].residue);
    }
    free(poles);
    fmpq_poly_clear(top);
    fmpq_poly_clear(rational);
    fmpq_mpoly_clear(monomial, ctx);
    frac_clear(&rest, f);
}

void integral_clear(integral *x, const field *f)
{
    for (int i = 0; i < x->logarithm_count; i++)
        frac_clear(&x->logarithms[i].numerator, f);
    free(x->logarithms);
    frac_clear(&x->rational, f);
}

root_term *root_terms_init(int *count, const fmpq_mpoly_t poly, ulong power, slong precision,
                           const fmpq_mpoly_ctx_t ctx)
{
    fmpz_poly_t integral_poly, slope;
    fmpz_poly_init(integral_poly);
    fmpz_poly_init(slope);
    fmpz_mpoly_get_fmpz_poly(integral_poly, poly->zpoly, VAR_TAU, ctx->zctx);
    fmpz_poly_derivative(slope, integral_poly);
    slong degree = fmpz_poly_degree(integral_poly);
    acb_srcptr roots = complex_roots(integral_poly, precision);
    acb_ptr residue = _acb_vec_init(2), bottom = residue + 1;
    root_term *terms = NEW(root_term, degree);
    *count = 0;
    for (acb_srcptr root = roots; root < roots + degree; root++) {
        if (arb_is_negative(acb_imagref(root)))
            continue;
        acb_pow_ui(residue, root, power, precision);
        arb_fmpz_poly_evaluate_acb(bottom, slope, root, precision);
        acb_div(residue, residue, bottom, precision);
        root_term *t = &terms[(*count)++];
        arb_init(t->re);
        arb_init(t->im);
        arb_init(t->log_weight);
        arb_init(t->atan_weight);
        arb_set(t->re, acb_realref(root));
        arb_set(t->im, acb_imagref(root));
        arb_set(t->log_weight, acb_realref(residue));
        arb_mul_si(t->atan_weight, acb_imagref(residue), -2, precision);
    }
    _acb_vec_clear(residue, 2);
    fmpz_poly_clear(integral_poly);
    fmpz_poly_clear(slope);
    return terms;
}

void root_terms_clear(root_term *terms, int count)
{
    for (int i = 0; i < count; i++) {
        arb_clear(terms[i].re);
        arb_clear(terms[i].im);
        arb_clear(terms[i].log_weight);
        arb_clear(terms[i].atan_weight);
    }
    free(terms);
}
