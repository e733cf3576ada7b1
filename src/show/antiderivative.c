#include "show/antiderivative.h"
#include "support/rounding.h"

/* One end of a definite integral: the variable itself, or the origin with the opposite sign. */
typedef struct {
    text *sum;
    const formula_context *c;
    int power;
    bool at_origin;
} limit;

static void add_at(text *out, const limit *end, const fmpq_mpoly_t poly)
{
    const spec_model *m = end->c->model;
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, m->ctx);
    fmpq_mpoly_set(value, poly, m->ctx);
    if (end->at_origin)
        fmpq_mpoly_evaluate_one_fmpq(value, value, VAR_TAU, m->reference, m->ctx);
    add_polynomial(out, end->c, value);
    fmpq_mpoly_clear(value, m->ctx);
}

/* Adds weight * function, and clears the text. */
static void add_weighted(const limit *end, const frac *weight, text *function)
{
    frac signed_weight;
    frac_init(&signed_weight, end->c->numbers);
    frac_set(&signed_weight, weight, end->c->numbers);
    frac_scale(&signed_weight, end->at_origin ? -1 : 1, 1, end->c->numbers);
    sum_add_frac(end->sum, end->c, &signed_weight, end->power, function->length ? function->bytes : NULL);
    frac_clear(&signed_weight, end->c->numbers);
    text_clear(function);
}

/* weight * log|poly / its leading coefficient| */
static void add_logarithm(const limit *end, const frac *weight, const fmpq_mpoly_t poly)
{
    const spec_model *m = end->c->model;
    fmpq_mpoly_t monic, value;
    text argument = {0}, function = {0};
    fmpq_mpoly_init(monic, m->ctx);
    fmpq_mpoly_init(value, m->ctx);
    fmpq_mpoly_make_monic(monic, poly, m->ctx);
    fmpq_mpoly_evaluate_one_fmpq(value, monic, VAR_TAU, m->reference, m->ctx);
    if (fmpq_sgn(value->content) < 0)
        fmpq_mpoly_neg(monic, monic, m->ctx);
    if (!end->at_origin || !fmpq_is_pm1(value->content)) {
        add_at(&argument, end, monic);
        add_bracketed(&function, end->c->style->log, text_string(&argument));
        add_weighted(end, weight, &function);
    }
    text_clear(&argument);
    fmpq_mpoly_clear(monic, m->ctx);
    fmpq_mpoly_clear(value, m->ctx);
}

/* weight * (integral of 1/poly), for an irreducible quadratic. With s = poly' / sqrt|discriminant|, that
   is atan(s) if the roots are complex, and log|(s - 1) / (s + 1)| / 2 if not. Destroys the weight. */
static void add_quadratic(const limit *end, frac *weight, const fmpq_mpoly_t poly)
{
    const spec_model *m = end->c->model;
    const notation *style = end->c->style;
    fmpq_mpoly_t slope, discriminant, value;
    fmpq_t outside;
    fmpz_t inside;
    fmpq_mpoly_init(slope, m->ctx);
    fmpq_mpoly_init(discriminant, m->ctx);
    fmpq_mpoly_init(value, m->ctx);
    fmpq_init(outside);
    fmpz_init(inside);
    fmpq_mpoly_derivative(slope, poly, VAR_TAU, m->ctx);
    fmpq_mpoly_discriminant(discriminant, poly, VAR_TAU, m->ctx);
    fmpq_mpoly_evaluate_one_fmpq(value, poly, VAR_TAU, m->reference, m->ctx);
    bool is_real = fmpq_sgn(discriminant->content) > 0;
    fmpq_abs(discriminant->content, discriminant->content);
    split_square(outside, inside, discriminant->content);
    fmpq_mpoly_scalar_div_fmpq(slope, slope, outside, m->ctx);
    fmpq_mul_fmpz(outside, outside, inside);
    fmpq_mpoly_scalar_div_fmpq(weight->top, weight->top, outside, m->ctx);
    frac_scale(weight, is_real ? 1 : 2, 1, end->c->numbers);

    text s = {0}, root = {0}, argument = {0}, function = {0};
    add_at(&s, end, slope);
    text_add(&root, style->root.before);
    text_add_integer(&root, inside);
    text_add(&root, style->root.after);
    if (is_real)
        text_printf(&argument, "%s(%s - %s)/(%s + %s)", fmpq_sgn(value->content) < 0 ? "-" : "", s.bytes,
                    root.bytes, s.bytes, root.bytes);
    else if (fmpz_is_one(inside))
        text_add(&argument, s.bytes);
    else
        text_printf(&argument, "(%s)/%s", s.bytes, root.bytes);
    if (!fmpz_is_one(inside))
        text_printf(&function, "%s%s", root.bytes, style->times);
    add_bracketed(&function, is_real ? style->log : style->atan, argument.bytes);
    fmpq_mpoly_evaluate_one_fmpq(value, slope, VAR_TAU, m->reference, m->ctx);
    if (!end->at_origin || !fmpq_mpoly_is_zero(value, m->ctx))
        add_weighted(end, weight, &function);
    text_clear(&s);
    text_clear(&root);
    text_clear(&argument);
    text_clear(&function);
    fmpz_clear(inside);
    fmpq_clear(outside);
    fmpq_mpoly_clear(slope, m->ctx);
    fmpq_mpoly_clear(discriminant, m->ctx);
    fmpq_mpoly_clear(value, m->ctx);
}

static void add_decimal(text *out, const notation *style, const arb_t x)
{
    char *digits = arb_contains_zero(x) ? NULL : arb_get_str(x, 30, ARB_STR_NO_RADIUS);
    text_add(out, style->group.before);
    style->add_decimal(out, digits ? digits : "0.0");
    text_add(out, style->group.after);
    flint_free(digits);
}

static void sum_add_root_function(text *sum, const notation *style, const arb_t weight, brackets function,
                                  const char *argument)
{
    if (arb_contains_zero(weight))
        return;
    text_add(sum, sum->length ? " + " : "");
    add_decimal(sum, style, weight);
    text_add(sum, style->times);
    add_bracketed(sum, function, argument);
}

static void sum_add_root_term(text *sum, const limit *end, const root_term *t, const char *variable)
{
    const notation *style = end->c->style;
    text offset = {0}, height = {0}, argument = {0};
    text_printf(&offset, "(%s - ", variable);
    add_decimal(&offset, style, t->re);
    text_add(&offset, ")");
    add_decimal(&height, style, t->im);
    if (arb_is_zero(t->im))
        text_printf(
            &argument, "%s%s",
            arf_get_d(arb_midref(t->re), ARF_RND_NEAR) > nearest_double(end->c->model->reference, NULL) ? "-"
                                                                                                        : "",
            offset.bytes);
    else
        text_printf(&argument, "%s%s2%s + %s%s2%s", offset.bytes, style->power.before, style->power.after,
                    height.bytes, style->power.before, style->power.after);
    sum_add_root_function(sum, style, t->log_weight, style->log, argument.bytes);
    text_printf(&offset, "/%s", height.bytes);
    sum_add_root_function(sum, style, t->atan_weight, style->atan, offset.bytes);
    text_clear(&offset);
    text_clear(&height);
    text_clear(&argument);
}

/* weight * (integral of tau^power / poly), with the roots of poly in decimals. */
static void add_root_sum(const limit *end, const frac *weight, const fmpq_mpoly_t poly, ulong power)
{
    const spec_model *m = end->c->model;
    int count;
    root_term *terms = root_terms_init(&count, poly, power, 256, m->ctx);
    text variable = {0}, sum = {0}, function = {0};
    fmpq_mpoly_t tau;
    fmpq_mpoly_init(tau, m->ctx);
    fmpq_mpoly_gen(tau, VAR_TAU, m->ctx);
    add_at(&variable, end, tau);
    for (int i = 0; i < count; i++)
        sum_add_root_term(&sum, end, &terms[i], variable.bytes);
    add_bracketed(&function, end->c->style->group, text_string(&sum));
    add_weighted(end, weight, &function);
    text_clear(&variable);
    text_clear(&sum);
    fmpq_mpoly_clear(tau, m->ctx);
    root_terms_clear(terms, count);
}

static void add_logarithmic_part(const limit *end, const logarithmic_part *part)
{
    const field *f = end->c->numbers;
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    const fmpq_mpoly_struct *poly = f->base->factors[part->factor_index].poly;
    slong degree = fmpq_mpoly_degree_si(poly, VAR_TAU, ctx);
    frac weight;
    fmpq_mpoly_t rest;
    frac_init(&weight, f);
    fmpq_mpoly_init(rest, ctx);

    /* The numerator is weight * poly' + rest. */
    frac_set(&weight, &part->numerator, f);
    poly_coefficient(weight.top, part->numerator.top, VAR_TAU, (ulong)degree - 1, ctx);
    fmpq_mpoly_scalar_div_fmpz(weight.top, weight.top, poly->zpoly->coeffs, ctx);
    frac_scale(&weight, 1, degree, f);
    add_logarithm(end, &weight, poly);
    fmpq_mpoly_derivative(rest, poly, VAR_TAU, ctx);
    fmpq_mpoly_mul(rest, rest, weight.top, ctx);
    fmpq_mpoly_sub(rest, part->numerator.top, rest, ctx);
    for (slong power = 0; power < degree - 1; power++) {
        poly_coefficient(weight.top, rest, VAR_TAU, (ulong)power, ctx);
        if (!frac_is_zero(&weight) && degree == 2)
            add_quadratic(end, &weight, poly);
        else if (!frac_is_zero(&weight))
            add_root_sum(end, &weight, poly, (ulong)power);
    }
    frac_clear(&weight, f);
    fmpq_mpoly_clear(rest, ctx);
}

static void add_limit(const limit *end, const integral *x)
{
    frac rational;
    frac_init(&rational, end->c->numbers);
    if (end->at_origin)
        frac_evaluate(&rational, &x->rational, end->c->model->reference, end->c->numbers);
    add_weighted(end, end->at_origin ? &rational : &x->rational, &(text){0});
    for (int i = 0; i < x->logarithm_count; i++)
        add_logarithmic_part(end, &x->logarithms[i]);
    frac_clear(&rational, end->c->numbers);
}

static void add_unevaluated(const limit *end, const frac *rate)
{
    const formula_context *c = end->c;
    text integrand = {0}, variable = {0}, from = {0}, function = {0};
    frac number;
    frac_init(&number, c->numbers);
    sum_add_frac(&integrand, c, rate, 0, NULL);
    c->style->add_name(&variable, c->model->variable);
    fmpq_mpoly_set_fmpq(number.top, c->model->reference, c->model->ctx);
    add_polynomial(&from, c, number.top);
    c->style->add_integral(&function, integrand.bytes, variable.bytes, from.bytes);
    frac_set_si(&number, 1, c->numbers);
    add_weighted(end, &number, &function);
    frac_clear(&number, c->numbers);
    text_clear(&integrand);
    text_clear(&variable);
    text_clear(&from);
}

void sum_add_integral(text *sum, const formula_context *c, const eigen_family *e, int n, int power)
{
    limit end = {sum, c, power, false};
    if (!e->integrals[n].is_closed) {
        add_unevaluated(&end, family_term(e, SERIES_RATE, n - 1));
        return;
    }
    add_limit(&end, &e->integrals[n]);
    end.at_origin = true;
    if (c->model->has_origin)
        add_limit(&end, &e->integrals[n]);
}
