#include "show/antiderivative.h"
#include "show/logarithms.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

/* One end of a definite integral: the variable itself, or the origin with the opposite sign. */
typedef struct {
    text *sum;
    const formula_context *c;
    int power;
    bool at_origin;
    function_table *table; /* where functions wait to be collected; NULL if they are written at once */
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

/* Adds weight * surd * function, for a function other than a plain logarithm. A table takes it once, less its
   value at the origin, which is NULL if that is zero. The surd ends with its sign of multiplication. */
static void add_transcendental(const limit *end, const frac *weight, const char *surd, text *function,
                               const text *at_origin)
{
    if (end->at_origin && !at_origin)
        return;
    text whole = {0};
    text_add(&whole, surd);
    if (end->table && at_origin && end->c->model->has_origin) {
        text_printf(function, " - %s", at_origin->bytes);
        add_group(&whole, end->c->style, function->bytes);
    } else {
        text_add(&whole, (end->at_origin ? at_origin : function)->bytes);
    }
    if (end->table)
        table_add_function(end->table, weight, end->power, whole.bytes);
    else
        add_weighted(end, weight, &whole);
    text_clear(&whole);
}

/* weight * log|poly / its leading coefficient| */
static void add_logarithm(const limit *end, const frac *weight, int factor_index)
{
    if (end->table) {
        table_add_logarithm(end->table, weight, end->power, factor_index);
        return;
    }
    const spec_model *m = end->c->model;
    fmpq_mpoly_t monic, value;
    text argument = {0}, function = {0};
    fmpq_mpoly_init(monic, m->ctx);
    fmpq_mpoly_init(value, m->ctx);
    fmpq_mpoly_make_monic(monic, end->c->numbers->base->factors[factor_index].poly, m->ctx);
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

static void add_ratio(text *out, const notation *style, const char *top, const char *bottom, bool is_sum)
{
    if (style->stacks_fractions)
        text_printf(out, "\\frac{%s}{%s}", top, bottom);
    else
        text_printf(out, is_sum ? "(%s)/(%s)" : "(%s)/%s", top, bottom);
}

/* atan(slope / root) if sign is 0, or log(sign (slope - root) / (slope + root)). The root is NULL for 1. */
static text quadratic_function(const limit *end, const fmpq_mpoly_t slope, const char *root, int sign)
{
    const notation *style = end->c->style;
    text s = {0}, argument = {0}, function = {0};
    add_at(&s, end, slope);
    if (sign && root) {
        char *top = formatted("%s - %s", s.bytes, root), *bottom = formatted("%s + %s", s.bytes, root);
        text_add(&argument, sign < 0 ? "-" : "");
        add_ratio(&argument, style, top, bottom, true);
        free(top);
        free(bottom);
    } else if (!root) {
        text_add(&argument, s.bytes);
    } else if (style == notation_of(FORMAT_TEXT) && !strchr(s.bytes, ' ')) {
        text_printf(&argument, "%s/%s", s.bytes, root);
    } else {
        add_ratio(&argument, style, s.bytes, root, false);
    }
    add_function(&function, style, sign ? style->log : style->atan, argument.bytes);
    text_clear(&s);
    text_clear(&argument);
    return function;
}

/* weight * (integral of 1/poly), for an irreducible quadratic. With s = poly' / sqrt|discriminant|, that
   is atan(s) if the roots are complex, and log|(s - 1) / (s + 1)| / 2 if not. Destroys the weight. */
static void add_quadratic(const limit *end, frac *weight, const fmpq_mpoly_t poly)
{
    const spec_model *m = end->c->model;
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

    int sign = is_real ? fmpq_sgn(value->content) : 0;
    text root = {0}, surd = {0};
    if (!fmpz_is_one(inside)) {
        text_add(&root, end->c->style->root.before);
        text_add_integer(&root, inside);
        text_add(&root, end->c->style->root.after);
        text_printf(&surd, "%s%s", root.bytes, end->c->style->times);
    }
    text function = quadratic_function(&(limit){.c = end->c}, slope, root.bytes, sign);
    text at_origin = quadratic_function(&(limit){.c = end->c, .at_origin = true}, slope, root.bytes, sign);
    fmpq_mpoly_evaluate_one_fmpq(value, slope, VAR_TAU, m->reference, m->ctx);
    add_transcendental(end, weight, text_string(&surd), &function,
                       fmpq_mpoly_is_zero(value, m->ctx) ? NULL : &at_origin);
    text_clear(&function);
    text_clear(&at_origin);
    text_clear(&root);
    text_clear(&surd);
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

static text root_sum(const limit *end, const root_term *terms, int count)
{
    const spec_model *m = end->c->model;
    text variable = {0}, sum = {0}, function = {0};
    fmpq_mpoly_t tau;
    fmpq_mpoly_init(tau, m->ctx);
    fmpq_mpoly_gen(tau, VAR_TAU, m->ctx);
    add_at(&variable, end, tau);
    for (int i = 0; i < count; i++)
        sum_add_root_term(&sum, end, &terms[i], variable.bytes);
    add_group(&function, end->c->style, text_string(&sum));
    text_clear(&variable);
    text_clear(&sum);
    fmpq_mpoly_clear(tau, m->ctx);
    return function;
}

/* weight * (integral of tau^power / poly), with the roots of poly in decimals. */
static void add_root_sum(const limit *end, const frac *weight, const fmpq_mpoly_t poly, ulong power)
{
    int count;
    root_term *terms = root_terms_init(&count, poly, power, 256, end->c->model->ctx);
    text function = root_sum(&(limit){.c = end->c}, terms, count);
    text at_origin = root_sum(&(limit){.c = end->c, .at_origin = true}, terms, count);
    add_transcendental(end, weight, "", &function, &at_origin);
    text_clear(&function);
    text_clear(&at_origin);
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
    add_logarithm(end, &weight, part->factor_index);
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
    for (int i = 0; i < x->logarithm_count && !end->c->names; i++)
        add_logarithmic_part(end, &x->logarithms[i]);
    frac_clear(&rational, end->c->numbers);
}

/* People have just read a long integrand, so they get its name. */
static void add_integrand(text *out, const formula_context *c, const frac *rate, int n)
{
    enum { LONGEST = 32 };
    formula_context in_text = *c;
    in_text.style = notation_of(FORMAT_TEXT);
    expression_writer plain = c->writer ? *c->writer : (expression_writer){0};
    plain.style = FORMAT_TEXT;
    in_text.writer = c->writer ? &plain : NULL;
    char *name = formatted("omega_%d", n);
    if (c->names && !is_declared(c->model, name))
        sum_add_frac(out, &in_text, rate, 0, NULL);
    bool is_long = out->length > LONGEST;
    text_clear(out);
    if (is_long)
        c->style->add_name(out, name);
    else
        sum_add_frac(out, c, rate, 0, NULL);
    free(name);
}

static void add_unevaluated(const limit *end, const frac *rate, int n)
{
    const formula_context *c = end->c;
    text integrand = {0}, variable = {0}, from = {0}, function = {0};
    frac number;
    frac_init(&number, c->numbers);
    add_integrand(&integrand, c, rate, n);
    add_variable(&variable, c, VAR_TAU);
    fmpq_mpoly_set_fmpq(number.top, c->model->reference, c->model->ctx);
    if (c->writer)
        add_expression(&from, c->writer, c->writer->start);
    else
        add_polynomial(&from, c, number.top);
    c->style->add_integral(&function, integrand.bytes, variable.bytes, from.bytes);
    frac_set_si(&number, 1, c->numbers);
    add_weighted(end, &number, &function);
    frac_clear(&number, c->numbers);
    text_clear(&integrand);
    text_clear(&variable);
    text_clear(&from);
}

void sum_add_integrals(text *sum, const formula_context *c, const eigen_family *e, int first, int last,
                       bool for_exponent)
{
    function_table table = {.c = c};
    for (int n = first; n <= last && c->names; n++)
        for (int i = 0; e->integrals[n].is_closed && i < e->integrals[n].logarithm_count; i++)
            add_logarithmic_part(&(limit){.c = c, .power = for_exponent ? n - 1 : 0, .table = &table},
                                 &e->integrals[n].logarithms[i]);
    table_merge_logarithms(&table);
    for (int n = first; n <= last; n++) {
        limit end = {.sum = sum, .c = c, .power = for_exponent ? n - 1 : 0};
        if (!e->integrals[n].is_closed) {
            add_unevaluated(&end, family_term(e, SERIES_RATE, n - 1), n);
            continue;
        }
        add_limit(&end, &e->integrals[n]);
        end.at_origin = true;
        if (c->model->has_origin)
            add_limit(&end, &e->integrals[n]);
        sum_add_functions(sum, &table, end.power);
    }
    table_clear(&table);
}
