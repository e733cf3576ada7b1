#include "show/formula.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

/* A quotient of products, being collected. */
typedef struct {
    const notation *style;
    fmpq_t number;
    text sides[2]; /* above and below the line */
    int counts[2];
} product;

static void product_init(product *p, const notation *style, const fmpq_t number)
{
    *p = (product){.style = style};
    fmpq_init(p->number);
    fmpq_set(p->number, number);
}

static void product_times(product *p, const char *base, bool needs_group, int exponent)
{
    if (exponent == 0)
        return;
    text *side = &p->sides[exponent < 0];
    if (p->counts[exponent < 0]++)
        text_add(side, p->style->times);
    add_bracketed(side, needs_group ? p->style->group : (brackets){"", ""}, base);
    if (abs(exponent) > 1)
        text_printf(side, "%s%d%s", p->style->power.before, abs(exponent), p->style->power.after);
}

static void product_times_name(product *p, const char *name, int exponent)
{
    text spelt = {0};
    if (exponent)
        p->style->add_name(&spelt, name);
    product_times(p, text_string(&spelt), false, exponent);
    text_clear(&spelt);
}

static void add_side(text *out, const product *p, int side, const fmpz_t number)
{
    if (!fmpz_is_one(number) || !p->counts[side])
        text_add_integer(out, number);
    text_printf(out, "%s%s", !fmpz_is_one(number) && p->counts[side] ? p->style->times : "",
                text_string(&p->sides[side]));
}

static void add_sign(text *sum, bool negative)
{
    text_add(sum, negative ? (sum->length ? " - " : "-") : sum->length ? " + " : "");
}

static void add_quotient(text *sum, product *p)
{
    const fmpz *top = fmpq_numref(p->number), *bottom = fmpq_denref(p->number);
    int below = p->counts[1] + !fmpz_is_one(bottom);
    /* TeX cannot break a line inside a fraction, so a long numerator comes after it. */
    bool apart = p->style->stacks_fractions && p->sides[0].length > 160;
    const char *marks[3] = {"", below > 1 ? "/(" : "/", below > 1 ? ")" : ""};
    if (p->style->stacks_fractions)
        memcpy(marks, (const char *[]){"\\frac{", "}{", "}"}, sizeof marks);
    else if (p->style->needs_rationals && !p->counts[0] && !p->counts[1])
        memcpy(marks, (const char *[]){"Rational(", ", ", ")"}, sizeof marks);
    text_add(sum, below ? marks[0] : "");
    if (apart && below)
        text_add_integer(sum, top);
    else
        add_side(sum, p, 0, top);
    if (!below)
        return;
    text_add(sum, marks[1]);
    add_side(sum, p, 1, bottom);
    text_printf(sum, "%s%s", marks[2], apart ? text_string(&p->sides[0]) : "");
}

/* Appends the product, times `times`, and clears it. */
static void sum_add_product(text *sum, product *p, const char *times)
{
    add_sign(sum, fmpq_sgn(p->number) < 0);
    fmpq_abs(p->number, p->number);
    bool is_one = fmpq_is_one(p->number) && !p->counts[0] && !p->counts[1];
    if (!is_one || !times)
        add_quotient(sum, p);
    if (times)
        text_printf(sum, "%s%s", is_one ? "" : p->style->times, times);
    fmpq_clear(p->number);
    text_clear(&p->sides[0]);
    text_clear(&p->sides[1]);
}

void add_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly)
{
    const spec_model *m = c->model;
    text sum = {0};
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong t = 0; t < poly->zpoly->length; t++) {
        product p;
        fmpq_mpoly_get_term_coeff_fmpq(coefficient, poly, t, m->ctx);
        product_init(&p, c->style, coefficient);
        for (int i = 0; i < m->parameter_count; i++)
            product_times_name(&p, m->parameters[i],
                               (int)fmpq_mpoly_get_term_var_exp_si(poly, t, VAR_FIRST_PARAMETER + i, m->ctx));
        product_times_name(&p, m->variable, (int)fmpq_mpoly_get_term_var_exp_si(poly, t, VAR_TAU, m->ctx));
        product_times_name(&p, c->y_name, (int)fmpq_mpoly_get_term_var_exp_si(poly, t, VAR_Y, m->ctx));
        sum_add_product(&sum, &p, NULL);
    }
    text_add(out, sum.length ? sum.bytes : "0");
    text_clear(&sum);
    fmpq_clear(coefficient);
}

void add_plain_polynomial(text *out, const spec_model *m, const fmpq_mpoly_t poly)
{
    add_polynomial(out, &(formula_context){.style = notation_of(FORMAT_TEXT), .model = m, .y_name = "y"},
                   poly);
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

/* y, where y^2 + modulus = 0. */
static void product_times_root(product *p, const formula_context *c)
{
    const fmpq_mpoly_ctx_struct *ctx = c->model->ctx;
    fmpq_mpoly_t radicand;
    fmpq_t outside, size;
    fmpq_mpoly_init(radicand, ctx);
    fmpq_init(outside);
    fmpq_init(size);
    poly_coefficient(radicand, c->numbers->modulus, VAR_Y, 0, ctx);
    int sign = fmpq_sgn(radicand->content) * (c->imaginary ? 1 : -1);
    fmpq_abs(size, radicand->content);
    fmpq_one(radicand->content);
    split_square(outside, fmpq_numref(radicand->content), size);
    fmpq_mul_si(radicand->content, radicand->content, sign);
    fmpq_mul(p->number, p->number, outside);
    fmpq_mul_si(p->number, p->number, c->sign);
    product_times(p, c->style->imaginary, false, c->imaginary);
    text inside = {0}, root = {0};
    add_polynomial(&inside, c, radicand);
    add_bracketed(&root, c->style->root, text_string(&inside));
    product_times(p, text_string(&root), false, !fmpq_mpoly_is_one(radicand, ctx));
    text_clear(&inside);
    text_clear(&root);
    fmpq_clear(outside);
    fmpq_clear(size);
    fmpq_mpoly_clear(radicand, ctx);
}

static void product_times_polynomial(product *p, const formula_context *c, const fmpq_mpoly_t poly,
                                     int exponent)
{
    text spelt = {0};
    if (exponent)
        add_polynomial(&spelt, c, poly);
    product_times(p, text_string(&spelt), poly->zpoly->length > 1, exponent);
    text_clear(&spelt);
}

/* `part` is free of y, and is destroyed. */
static void product_times_factors(product *p, const formula_context *c, frac *part)
{
    const ring *r = c->numbers->base;
    factorisation found = {0};
    fmpq_one(part->top->content);
    bool factored =
        fmpq_mpoly_total_degree_si(part->top, r->ctx) <= 40 && factorisation_init(&found, part->top, r->ctx);
    for (int single = 1; single >= 0; single--) { /* single names first */
        for (int i = 0; i < part->count; i++)
            if ((r->factors[i].poly->zpoly->length == 1) == single)
                product_times_polynomial(p, c, r->factors[i].poly, part->exponents[i]);
        for (int i = 0; i < found.count; i++)
            if ((found.powers[i].poly->zpoly->length == 1) == single)
                product_times_polynomial(p, c, found.powers[i].poly, found.powers[i].exponent);
    }
    product_times_polynomial(p, c, part->top, !factored);
    factorisation_clear(&found, r->ctx);
}

void sum_add_frac(text *sum, const formula_context *c, const frac *value, int power, const char *times)
{
    const fmpq_mpoly_ctx_struct *ctx = c->model->ctx;
    frac part;
    frac_init(&part, c->numbers);
    for (int y_power = 0; y_power <= fmpq_mpoly_degree_si(value->top, VAR_Y, ctx); y_power++) {
        frac_set(&part, value, c->numbers);
        poly_coefficient(part.top, value->top, VAR_Y, (ulong)y_power, ctx);
        if (frac_is_zero(&part))
            continue;
        frac_extract_known(&part, c->numbers);
        product p;
        product_init(&p, c->style, part.top->content);
        if (y_power && c->numbers->degree == 1)
            product_times_root(&p, c);
        else
            product_times_name(&p, c->y_name, y_power);
        product_times_name(&p, c->model->wavenumber, -power);
        product_times_factors(&p, c, &part);
        sum_add_product(sum, &p, times);
    }
    frac_clear(&part, c->numbers);
}

void add_term_name(text *out, const spec_model *m, const eigen_family *e, int series, int power)
{
    if (series == SERIES_RATE) {
        text_printf(out, "omega_%d", power + 1);
        return;
    }
    int row = (series - SERIES_PREFACTOR) / family_width(e),
        column = (series - SERIES_PREFACTOR) % family_width(e);
    bool second = column >= e->multiplicity;
    if (row >= 2 * m->size)
        text_printf(out, "%c_%d[%d", e->is_zero ? "FG"[second] : 'M', power + !e->is_zero, row - 2 * m->size);
    else
        text_printf(out, "%c_%d[%s", family_is_reduced(e) ? "PQ"[second] : 'p', power, m->components[row]);
    if (family_is_reduced(e))
        text_printf(out, ",%d", column % e->multiplicity);
    text_add(out, "]");
}
