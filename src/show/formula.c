#include "show/formula.h"
#include "show/naming.h"
#include <string.h>

/* Programs get y with all that is not a square under one root. */
static void product_times_y(product *p, const formula_context *c)
{
    const fmpq_mpoly_ctx_struct *ctx = c->model->ctx;
    fmpq_mpoly_t radicand;
    fmpq_t outside, size;
    fmpq_mpoly_init(radicand, ctx);
    fmpq_init(outside);
    fmpq_init(size);
    radicand_of_y(radicand, c);
    int sign = fmpq_sgn(radicand->content);
    fmpq_abs(size, radicand->content);
    fmpq_one(radicand->content);
    split_square(outside, fmpq_numref(radicand->content), size);
    fmpq_mul_si(radicand->content, radicand->content, sign);
    fmpq_mul(p->number, p->number, outside);
    fmpq_mul_si(p->number, p->number, c->sign);
    product_times(p, c->style->imaginary, false, c->imaginary);
    text inside = {0};
    add_polynomial(&inside, c, radicand);
    product_times_root(p, inside.bytes, true, !fmpq_mpoly_is_one(radicand, ctx));
    text_clear(&inside);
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
    product_times(p, text_string(&spelt),
                  poly->zpoly->length > 1 ||
                      (c->writer && strstr(text_string(&spelt), c->style->power.before)),
                  exponent);
    text_clear(&spelt);
}

/* As product_times_named, with no words. Destroys `part`. */
static void product_times_plain(product *p, const formula_context *c, frac *part, int y_power, int power)
{
    if (y_power && c->numbers->degree == 1)
        product_times_y(p, c);
    else
        product_times_variable(p, c, VAR_Y, y_power);
    product_times_variable(p, c, VAR_K, -power);
    const ring *r = c->numbers->base;
    factorisation found;
    fmpq_one(part->top->content);
    bool factored = factor_for_display(&found, part->top, r->ctx);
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
        if (c->names)
            product_times_named(&p, c, &part, y_power, power);
        else
            product_times_plain(&p, c, &part, y_power, power);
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
