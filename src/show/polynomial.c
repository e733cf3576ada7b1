#include "show/polynomial.h"
#include "support/memory.h"
#include "support/rounding.h"

/* Its place among the generators, or a negative number. */
static int generator_index(const formula_context *c, slong variable)
{
    return c->writer ? (int)variable - VAR_FIRST_PARAMETER - c->writer->set->model->parameter_count
                     : NO_GENERATOR;
}

void add_variable(text *out, const formula_context *c, slong variable)
{
    if (!c->names || variable < c->names->first_word) {
        c->style->add_name(out, ring_variable_name(c->model, variable, c->y_name));
        return;
    }
    word *w = &c->names->words[variable - c->names->first_word];
    w->is_used = w[-w->primes].is_used = true;
    c->style->add_name(out, w->name);
    for (int i = 0; i < w->primes; i++)
        text_add_char(out, '\'');
}

void product_times_variable(product *p, const formula_context *c, slong variable, slong exponent)
{
    if (!exponent)
        return;
    text spelt = {0};
    const int index = generator_index(c, variable);
    bool needs_group = false;
    if (index >= 0)
        needs_group = add_generator(&spelt, c->writer, index) && labs(exponent) != 1;
    else
        add_variable(&spelt, c, variable);
    product_times(p, spelt.bytes, needs_group, (int)exponent);
    text_clear(&spelt);
}

static bool is_constant(const formula_context *c, slong variable)
{
    if (c->names && variable >= c->names->first_word)
        return !c->names->words[variable - c->names->first_word].varies;
    const int index = generator_index(c, variable);
    return index >= 0 ? !c->writer->set->all[index].moves : is_parameter(c->model, variable);
}

/* Constants come first, and y last. */
void product_times_monomial(product *p, const formula_context *c, const slong *powers, slong count)
{
    for (int constants = 1; constants >= 0; constants--)
        for (slong x = VAR_Y + 1; x < count; x++)
            if (powers[x] && is_constant(c, x) == constants)
                product_times_variable(p, c, x, powers[x]);
    product_times_variable(p, c, VAR_Y, powers[VAR_Y]);
}

static void product_init_term(product *p, const formula_context *c, const fmpq_mpoly_t poly, slong term,
                              const fmpq_mpoly_ctx_t ctx)
{
    slong count = fmpq_mpoly_ctx_nvars(ctx), *powers = NEW(slong, count);
    product_init(p, c->style, poly->content);
    fmpq_mul_fmpz(p->number, p->number, poly->zpoly->coeffs + term);
    fmpq_mpoly_get_term_exp_si(powers, poly, term, ctx);
    product_times_monomial(p, c, powers, count);
    free(powers);
}

static void sum_add_terms(text *sum, const formula_context *c, const fmpq_mpoly_t poly,
                          const fmpq_mpoly_ctx_t ctx)
{
    for (slong t = 0; t < poly->zpoly->length; t++) {
        product p;
        product_init_term(&p, c, poly, t, ctx);
        sum_add_product(sum, &p, NULL);
    }
}

void add_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly)
{
    text sum = {0};
    sum_add_terms(&sum, c, poly, c->model->ctx);
    text_add(out, sum.length ? sum.bytes : "0");
    text_clear(&sum);
}

void add_plain_polynomial(text *out, const spec_model *m, const fmpq_mpoly_t poly)
{
    add_polynomial(out, &(formula_context){.style = notation_of(FORMAT_TEXT), .model = m, .y_name = "y"},
                   poly);
}

/* Appends coefficient * variable^power, with the coefficient's common factor in front. */
static void sum_add_power(text *sum, const formula_context *c, const fmpq_mpoly_t poly, slong variable,
                          slong power, const fmpq_mpoly_ctx_t ctx)
{
    fmpq_mpoly_t coefficient, common;
    fmpq_mpoly_init(coefficient, ctx);
    fmpq_mpoly_init(common, ctx);
    poly_coefficient(coefficient, poly, variable, (ulong)power, ctx);
    if (power == 0) {
        sum_add_terms(sum, c, coefficient, ctx);
    } else {
        product p;
        text rest = {0};
        fmpq_mpoly_term_content(common, coefficient, ctx);
        fmpq_set(common->content, coefficient->content);
        fmpq_mpoly_div(coefficient, coefficient, common, ctx);
        sum_add_terms(&rest, c, coefficient, ctx);
        product_init_term(&p, c, common, 0, ctx);
        product_times(&p, rest.bytes, true, coefficient->zpoly->length > 1);
        product_times_variable(&p, c, variable, power);
        sum_add_product(sum, &p, NULL);
        text_clear(&rest);
    }
    fmpq_mpoly_clear(coefficient, ctx);
    fmpq_mpoly_clear(common, ctx);
}

void add_collected(text *out, const formula_context *c, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    slong first = 0, length = poly->zpoly->length, count = 0, *powers = NEW(slong, length);
    while (first + 1 < fmpq_mpoly_ctx_nvars(ctx) && fmpq_mpoly_degree_si(poly, first, ctx) <= 0)
        first++;
    for (slong t = 0; t < length; t++) {
        slong power = fmpq_mpoly_get_term_var_exp_si(poly, t, first, ctx);
        if (!count || power != powers[count - 1])
            powers[count++] = power;
    }
    /* The terms free of the variable gain nothing. */
    slong free_terms = 0;
    while (free_terms < length && !fmpq_mpoly_get_term_var_exp_si(poly, length - 1 - free_terms, first, ctx))
        free_terms++;
    slong terms = length - free_terms, groups = count - (free_terms > 0);
    text sum = {0};
    if (terms - groups >= 2 && 3 * groups <= 2 * terms)
        for (slong i = 0; i < count; i++)
            sum_add_power(&sum, c, poly, first, powers[i], ctx);
    else
        sum_add_terms(&sum, c, poly, ctx);
    text_add(out, text_string(&sum));
    text_clear(&sum);
    free(powers);
}

bool factor_for_display(factorisation *found, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    *found = (factorisation){0};
    return fmpq_mpoly_total_degree_si(poly, ctx) <= 40 && factorisation_init(found, poly, ctx);
}

void split_square(fmpq_t outside, fmpz_t inside, const fmpq_t x)
{
    fmpz_mul(inside, fmpq_numref(x), fmpq_denref(x));
    fmpz_one(fmpq_numref(outside));
    fmpz_set(fmpq_denref(outside), fmpq_denref(x));
    if (fmpz_is_square(inside)) {
        fmpz_sqrt(fmpq_numref(outside), inside);
        fmpz_one(inside);
    }
    for (ulong n = 2; n < 1000 && fmpz_cmp_ui(inside, n * n) >= 0; n++)
        while (fmpz_fdiv_ui(inside, n * n) == 0) {
            fmpz_divexact_ui(inside, inside, n * n);
            fmpz_mul_ui(fmpq_numref(outside), fmpq_numref(outside), n);
        }
    fmpq_canonicalise(outside);
}

/* The modulus is y^2 plus its constant term. */
void radicand_of_y(fmpq_mpoly_t out, const formula_context *c)
{
    poly_coefficient(out, c->numbers->modulus, VAR_Y, 0, c->model->ctx);
    if (!c->imaginary)
        fmpq_mpoly_neg(out, out, c->model->ctx);
}

void product_times_surd(product *p, const formula_context *c, const fmpq_t size)
{
    fmpq_t outside;
    fmpz_t inside;
    fmpq_init(outside);
    fmpz_init(inside);
    split_square(outside, inside, size);
    fmpq_mul(p->number, p->number, outside);
    fmpq_mul_si(p->number, p->number, c->sign);
    product_times(p, c->style->imaginary, false, c->imaginary);
    text digits = {0};
    text_add_integer(&digits, inside);
    product_times_root(p, digits.bytes, false, !fmpz_is_one(inside));
    text_clear(&digits);
    fmpz_clear(inside);
    fmpq_clear(outside);
}
