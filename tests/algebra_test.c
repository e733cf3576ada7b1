/* Seeded random checks of the exact algebra against FLINT and Arb. The argument names the check. */
#include "algebra/hermite.h"
#include "algebra/real_roots.h"
#include "series/derivation.h"
#include <stdint.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __LINE__)

static int trial;
static bool factoring_aborts;

static void check(bool holds, const char *condition, int line)
{
    if (holds)
        return;
    fprintf(stderr, "line %d, trial %d: %s\n", line, trial, condition);
    exit(1);
}

/* Stands in for FLINT's own, so that it can fail as FLINT 2.9's does. */
int fmpz_mpoly_factor(fmpz_mpoly_factor_t f, const fmpz_mpoly_t A, const fmpz_mpoly_ctx_t ctx)
{
    if (factoring_aborts) {
        flint_printf("Exception\n");
        flint_abort();
    }
    return fmpz_mpoly_factor_zassenhaus(f, A, ctx);
}

/* FLINT's own generator differs between its releases. */
static slong between(slong low, slong high)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (slong)((state >> 33) % (uint64_t)(high - low + 1));
}

/* Not zero. It is in tau, and in this many parameters. */
static void random_poly(fmpz_mpoly_t out, int degree, int parameters, const fmpz_mpoly_ctx_t ctx)
{
    fmpz_mpoly_zero(out, ctx);
    for (slong terms = between(1, 4); terms > 0; terms--) {
        ulong exponents[VAR_FIRST_PARAMETER + 2] = {[VAR_TAU] = (ulong)between(0, degree)};
        for (int i = 0; i < parameters; i++)
            exponents[VAR_FIRST_PARAMETER + i] = (ulong)between(0, degree);
        slong size = between(1, 9);
        fmpz_mpoly_set_coeff_si_ui(out, between(0, 1) ? size : -size, exponents, ctx);
    }
}

static void random_product(fmpz_mpoly_t out, int degree, int parameters, int highest_power,
                           const fmpz_mpoly_ctx_t ctx)
{
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ctx);
    fmpz_mpoly_one(out, ctx);
    for (slong count = between(1, 3); count > 0; count--) {
        random_poly(part, degree, parameters, ctx);
        fmpz_mpoly_pow_ui(part, part, (ulong)between(1, highest_power), ctx);
        fmpz_mpoly_mul(out, out, part, ctx);
    }
    fmpz_mpoly_clear(part, ctx);
}

static void random_quotient(fmpz_mpoly_q_t q, frac *x, int pole_parameters, const field *f)
{
    const fmpz_mpoly_ctx_struct *ctx = f->base->ctx->zctx;
    random_poly(&q->num, 4, 2, ctx);
    random_product(&q->den, 2, pole_parameters, pole_parameters ? 2 : 4, ctx);
    fmpz_mpoly_q_canonicalise(q, ctx);
    CHECK(frac_set_quotient(x, q, f));
}

/* Multiplies x out, with FLINT alone. */
static void expand(fmpz_mpoly_q_t out, const frac *x, const ring *r)
{
    const fmpz_mpoly_ctx_struct *ctx = r->ctx->zctx;
    fmpz_mpoly_scalar_mul_fmpz(&out->num, x->top->zpoly, fmpq_numref(x->top->content), ctx);
    fmpz_mpoly_set_fmpz(&out->den, fmpq_denref(x->top->content), ctx);
    for (int i = 0; i < x->count; i++) {
        fmpz_mpoly_struct *side = x->exponents[i] > 0 ? &out->num : &out->den;
        for (int n = abs(x->exponents[i]); n > 0; n--)
            fmpz_mpoly_mul(side, side, r->factors[i].poly->zpoly, ctx);
    }
    fmpz_mpoly_q_canonicalise(out, ctx);
}

static bool equals(const frac *x, const fmpz_mpoly_q_t q, const ring *r)
{
    fmpz_mpoly_q_t value;
    fmpz_mpoly_q_init(value, r->ctx->zctx);
    expand(value, x, r);
    bool same = fmpz_mpoly_q_equal(value, q, r->ctx->zctx);
    fmpz_mpoly_q_clear(value, r->ctx->zctx);
    return same;
}

static void differentiate(fmpz_mpoly_q_t q, const fmpz_mpoly_ctx_t ctx)
{
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ctx);
    fmpz_mpoly_derivative(part, &q->den, VAR_TAU, ctx);
    fmpz_mpoly_mul(part, part, &q->num, ctx);
    fmpz_mpoly_derivative(&q->num, &q->num, VAR_TAU, ctx);
    fmpz_mpoly_mul(&q->num, &q->num, &q->den, ctx);
    fmpz_mpoly_sub(&q->num, &q->num, part, ctx);
    fmpz_mpoly_mul(&q->den, &q->den, &q->den, ctx);
    fmpz_mpoly_q_canonicalise(q, ctx);
    fmpz_mpoly_clear(part, ctx);
}

/* What one trial works with. */
typedef struct {
    const field *f;
    const fmpz_mpoly_ctx_struct *ctx;
    frac x, y;
    fmpz_mpoly_q_t a, b;
} operands;

static void try_arithmetic(operands *o)
{
    const ring *r = o->f->base;
    random_quotient(o->a, &o->x, 2, o->f);
    random_quotient(o->b, &o->y, 1, o->f);
    CHECK(equals(&o->x, o->a, r));
    frac_add(&o->x, &o->x, &o->y, o->f);
    fmpz_mpoly_q_add(o->a, o->a, o->b, o->ctx);
    CHECK(equals(&o->x, o->a, r));
    if (!factoring_aborts) {
        frac_invert(&o->y, &o->y, 0, o->f);
        fmpz_mpoly_q_inv(o->b, o->b, o->ctx);
    }
    frac_mul(&o->x, &o->y, &o->x, o->f);
    fmpz_mpoly_q_mul(o->a, o->a, o->b, o->ctx);
    frac_normalise(&o->x, o->f);
    CHECK(equals(&o->x, o->a, r));
    frac_derivative(&o->y, &o->y, o->f);
    differentiate(o->b, o->ctx);
    frac_extract_known(&o->y, o->f);
    CHECK(equals(&o->y, o->b, r));
}

static void try_unfactored(operands *o)
{
    factoring_aborts = true;
    try_arithmetic(o);
}

static void try_hermite(operands *o)
{
    const ring *r = o->f->base;
    integral found;
    random_quotient(o->a, &o->x, 0, o->f);
    integral_init(&found, &o->x, o->f);
    CHECK(found.is_closed);
    expand(o->b, &found.rational, r);
    differentiate(o->b, o->ctx);
    fmpz_mpoly_q_sub(o->a, o->a, o->b, o->ctx);
    for (int i = 0; i < found.logarithm_count; i++) {
        const fmpz_mpoly_struct *pole = r->factors[found.logarithms[i].factor_index].poly->zpoly;
        expand(o->b, &found.logarithms[i].numerator, r);
        CHECK(fmpz_mpoly_degree_si(&o->b->num, VAR_TAU, o->ctx) <
              fmpz_mpoly_degree_si(pole, VAR_TAU, o->ctx));
        fmpz_mpoly_mul(&o->b->den, &o->b->den, pole, o->ctx);
        fmpz_mpoly_q_canonicalise(o->b, o->ctx);
        fmpz_mpoly_q_sub(o->a, o->a, o->b, o->ctx);
    }
    CHECK(fmpz_mpoly_q_is_zero(o->a, o->ctx));
    integral_clear(&found, o->f);
}

/* Written factors may be reducible, and may share factors; the result must not depend on them. */
static void try_factoring(operands *o)
{
    const fmpq_mpoly_ctx_struct *ctx = o->f->base->ctx;
    fmpz_mpoly_struct *product = &o->a->num, *part = &o->b->num;
    random_product(product, 4, 1 + trial % 2, 1, o->ctx);
    random_product(part, 3, 1, 2, o->ctx);
    fmpz_mpoly_mul(product, product, part, o->ctx);
    poly_set_integer(o->x.top, product, ctx);
    written_factors written = {0};
    if (trial % 3 == 0)
        written_factors_note(&written, &(form){&(form_term){.coefficient = {*o->b}}, 1}, o->ctx);
    factorisation found;
    fmpz_mpoly_factor_t wanted;
    fmpz_mpoly_factor_init(wanted, o->ctx);
    CHECK(fmpz_mpoly_factor(wanted, product, o->ctx));
    CHECK(factorisation_init_guided(&found, o->x.top, &written, ctx));
    int matches = 0;
    for (int i = 0; i < found.count; i++)
        for (slong j = 0; j < wanted->num; j++)
            matches += fmpz_mpoly_equal(found.powers[i].poly->zpoly, wanted->poly + j, o->ctx) &&
                       fmpz_equal_si(wanted->exp + j, found.powers[i].exponent);
    CHECK(matches == found.count && matches == wanted->num);
    factorisation_clear(&found, ctx);
    fmpz_mpoly_factor_clear(wanted, o->ctx);
    written_factors_clear(&written, o->ctx);
}

static void compare_real_roots(const fmpz_poly_t poly)
{
    slong degree = fmpz_poly_degree(poly);
    fmpq *found = _fmpq_vec_init(degree);
    acb_ptr wanted = _acb_vec_init(degree);
    arb_t ball;
    arb_init(ball);
    slong count = real_roots(found, poly, NULL, NULL);
    CHECK(count == fmpz_poly_num_real_roots(poly));
    arb_fmpz_poly_complex_roots(wanted, poly, 0, 160);
    for (slong i = 0; i < count; i++) {
        arb_set_fmpq(ball, found + i, 126);
        arb_add_error_2exp_si(ball, arf_abs_bound_lt_2exp_si(arb_midref(ball)) - 126);
        CHECK(arb_contains(ball, acb_realref(wanted + i)));
    }
    arb_clear(ball);
    _acb_vec_clear(wanted, degree);
    _fmpq_vec_clear(found, degree);
}

static void try_roots(operands *o)
{
    fmpz_poly_t poly;
    fmpz_poly_factor_t factors;
    fmpz_poly_init(poly);
    fmpz_poly_factor_init(factors);
    /* Repeated roots, slightly split, make clusters. */
    random_product(&o->a->num, 3, 0, 2, o->ctx);
    fmpz_mpoly_scalar_mul_si(&o->a->num, &o->a->num, 1000000000, o->ctx);
    fmpz_mpoly_add_si(&o->a->num, &o->a->num, between(1, 9), o->ctx);
    fmpz_mpoly_get_fmpz_poly(poly, &o->a->num, VAR_TAU, o->ctx);
    fmpz_poly_factor(factors, poly);
    for (slong i = 0; i < factors->num; i++)
        if (fmpz_poly_degree(factors->p + i) > 1)
            compare_real_roots(factors->p + i);
    fmpz_poly_factor_clear(factors);
    fmpz_poly_clear(poly);
}

static void run_trials(void (*try_one)(operands *))
{
    spec_model m = {0};
    fmpq_mpoly_ctx_init(m.ctx, VAR_FIRST_PARAMETER + 2, ORD_LEX);
    for (trial = 0; trial < 100; trial++) {
        ring r;
        field f;
        ring_init(&r, &m);
        ring_allow(&r, 1e12);
        field_init(&f, &r);
        operands o = {.f = &f, .ctx = m.ctx->zctx};
        frac_init(&o.x, &f);
        frac_init(&o.y, &f);
        fmpz_mpoly_q_init(o.a, o.ctx);
        fmpz_mpoly_q_init(o.b, o.ctx);
        try_one(&o);
        CHECK(!r.exhausted);
        frac_clear(&o.x, &f);
        frac_clear(&o.y, &f);
        fmpz_mpoly_q_clear(o.a, o.ctx);
        fmpz_mpoly_q_clear(o.b, o.ctx);
        field_clear(&f);
        ring_clear(&r);
    }
    fmpq_mpoly_ctx_clear(m.ctx);
}

/* When factoring fails, a spec takes the recursion, and its poles are still found. */
static void derive_unfactored(const char *spec, bool is_valid)
{
    source s;
    spec_model m;
    derivation d;
    factoring_aborts = true;
    source_init(&s, "s.fsn", spec, strlen(spec), stderr);
    CHECK(model_read(&m, &s));
    CHECK(derive(&d, &m, ROUTE_AUTO, FOR_CODE) == is_valid);
    CHECK(d.base.has_composites && !d.is_exact);
    derivation_clear(&d);
    model_clear(&m);
    source_clear(&s);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*try_one)(operands *);
    } checks[] = {{"arithmetic", try_arithmetic},
                  {"unfactored", try_unfactored},
                  {"hermite", try_hermite},
                  {"factoring", try_factoring},
                  {"roots", try_roots}};
    const char *name = argc == 2 ? argv[1] : "";
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++)
        if (strcmp(name, checks[i].name) == 0)
            run_trials(checks[i].try_one);
    if (strcmp(name, "unfactored") == 0) {
        derive_unfactored("parameter p = 2; B_-2 = 1/(tau^2 + 3*p*tau + 2*p^2); B_0 = 1/(tau + p)", true);
        derive_unfactored("parameter p = 2; B_-2 = 1; B_0 = 1/(tau^2 - p^2)", false);
    }
    printf("%d trials\n", trial);
    flint_cleanup();
    return 0;
}
