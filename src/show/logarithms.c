#include "show/logarithms.h"
#include "show/naming.h"
#include "support/memory.h"
#include <string.h>

/* The highest powers inside a merged logarithm. Beyond them, two logarithms are easier to read than one. */
enum { HIGHEST_POWER = 12, HIGHEST_POWER_BY_ORDER = 2 };

static bool same_exponents(const frac *a, const frac *b)
{
    for (int i = FLINT_MAX(a->count, b->count) - 1; i >= 0; i--)
        if (frac_exponent(a, i) != frac_exponent(b, i))
            return false;
    return true;
}

static table_column *column_of(function_table *t, const char *function, const frac *argument)
{
    for (int i = 0; i < t->count; i++) {
        table_column *known = &t->columns[i];
        if (function ? known->function && strcmp(known->function, function) == 0
                     : !known->function && same_exponents(&known->argument, argument))
            return known;
    }
    table_column *added = APPEND(t->columns, t->count);
    frac_init(&added->argument, t->c->numbers);
    if (function)
        added->function = copy_string(function);
    else
        frac_set(&added->argument, argument, t->c->numbers);
    return added;
}

void table_clear(function_table *t)
{
    for (int i = 0; i < t->count; i++) {
        table_column *column = &t->columns[i];
        for (int j = 0; j < column->term_count; j++)
            frac_clear(&column->terms[j].weight, t->c->numbers);
        frac_clear(&column->argument, t->c->numbers);
        free(column->terms);
        free(column->function);
    }
    free(t->columns);
}

static frac *add_term(table_column *column, const coefficient_term *term, const field *f)
{
    coefficient_term *added = APPEND(column->terms, column->term_count);
    *added = *term;
    frac_init(&added->weight, f);
    frac_set(&added->weight, &term->weight, f);
    for (; added > column->terms && added[-1].power > added->power; added--) {
        coefficient_term later = added[-1];
        added[-1] = *added;
        *added = later;
    }
    return &added->weight;
}

/* Each power of y is a term of its own, as real and imaginary parts may merge differently. */
static void add_weight(function_table *t, const frac *weight, int power, const char *function,
                       const frac *argument)
{
    const field *f = t->c->numbers;
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    coefficient_term term = {.power = power};
    fmpq_mpoly_t y_part;
    frac_init(&term.weight, f);
    fmpq_mpoly_init(y_part, ctx);
    for (; term.y_power <= fmpq_mpoly_degree_si(weight->top, VAR_Y, ctx); term.y_power++) {
        frac_set(&term.weight, weight, f);
        poly_coefficient(term.weight.top, weight->top, VAR_Y, (ulong)term.y_power, ctx);
        if (frac_is_zero(&term.weight))
            continue;
        frac_extract_known(&term.weight, f);
        fmpq_mpoly_gen(y_part, VAR_Y, ctx);
        fmpq_mpoly_pow_ui(y_part, y_part, (ulong)term.y_power, ctx);
        fmpq_mpoly_mul(term.weight.top, term.weight.top, y_part, ctx);
        add_term(column_of(t, function, argument), &term, f);
    }
    fmpq_mpoly_clear(y_part, ctx);
    frac_clear(&term.weight, f);
}

void table_add_function(function_table *t, const frac *weight, int power, const char *function)
{
    add_weight(t, weight, power, function, &(frac){0});
}

void table_add_logarithm(function_table *t, const frac *weight, int power, int factor_index)
{
    frac argument;
    frac_init(&argument, t->c->numbers);
    frac_set_exponent(&argument, factor_index, 1);
    add_weight(t, weight, power, NULL, &argument);
    frac_clear(&argument, t->c->numbers);
}

/* Whether a / b is a rational number, which is then left in `ratio`. */
static bool weight_ratio(fmpq_t ratio, const frac *a, const frac *b, const field *f)
{
    fmpq_div(ratio, a->top->content, b->top->content);
    return same_exponents(a, b) && fmpz_mpoly_equal(a->top->zpoly, b->top->zpoly, f->base->ctx->zctx);
}

/* A logarithm, with some terms of its coefficient. */
typedef struct {
    const frac *argument;
    const coefficient_term *terms;
    int count;
} summand;

static bool summand_ratio(fmpq_t ratio, const summand *a, const summand *b, const field *f)
{
    fmpq_t own;
    fmpq_init(own);
    bool same = a->count == b->count;
    for (int i = 0; i < a->count && same; i++)
        same = a->terms[i].power == b->terms[i].power &&
               weight_ratio(i ? own : ratio, &a->terms[i].weight, &b->terms[i].weight, f) &&
               (i == 0 || fmpq_equal(own, ratio));
    fmpq_clear(own);
    return same;
}

/* Puts a further factor into an argument whose logarithm has the coefficient of its first summand, over
   `scale`. Returns false, with nothing changed, if an exponent would be too high. */
static bool absorb(frac *argument, int *scale, const frac *factor, const fmpq_t ratio, int limit)
{
    if (fmpq_height_bits(ratio) > 8)
        return false;
    int top = (int)fmpz_get_si(fmpq_numref(ratio)) * *scale, bottom = (int)fmpz_get_si(fmpq_denref(ratio));
    int stretch = 1;
    while (top * stretch % bottom)
        stretch++;
    int power = top * stretch / bottom, highest = abs(power);
    for (int i = 0; i < argument->count; i++)
        highest = FLINT_MAX(highest, abs(argument->exponents[i]) * stretch);
    if (highest > limit)
        return false;
    for (int i = FLINT_MAX(argument->count, factor->count) - 1; i >= 0; i--)
        frac_set_exponent(argument, i,
                          frac_exponent(argument, i) * stretch + frac_exponent(factor, i) * power);
    *scale *= stretch;
    return true;
}

/* Merges the first summand with all that are proportional to it, and strikes them out. */
static void merge_first(function_table *out, summand *list, int count, int limit)
{
    const field *f = out->c->numbers;
    frac argument;
    fmpq_t ratio;
    int scale = 1;
    frac_init(&argument, f);
    fmpq_init(ratio);
    frac_set(&argument, list->argument, f);
    for (int i = 1; i < count; i++)
        if (summand_ratio(ratio, &list[i], list, f) &&
            absorb(&argument, &scale, list[i].argument, ratio, limit))
            list[i].count = 0;
    table_column *column = column_of(out, NULL, &argument);
    for (int i = 0; i < list->count; i++)
        frac_scale(add_term(column, &list->terms[i], f), 1, scale, f);
    fmpq_clear(ratio);
    frac_clear(&argument, f);
}

/* Compares whole coefficients, or each order by itself: that finds log(u*v) + log(u/v)/k. */
static function_table merged(const function_table *t, bool by_order)
{
    summand *list = NULL;
    int count = 0;
    for (int i = 0; i < t->count; i++) {
        const table_column *column = &t->columns[i];
        int length = by_order ? 1 : column->term_count;
        for (int j = 0; j < column->term_count && !column->function; j += length)
            *APPEND(list, count) = (summand){&column->argument, &column->terms[j], length};
    }
    function_table out = {.c = t->c};
    for (int i = 0; i < count; i++)
        if (list[i].count)
            merge_first(&out, list + i, count - i, by_order ? HIGHEST_POWER_BY_ORDER : HIGHEST_POWER);
    free(list);
    for (int i = 0; i < t->count; i++)
        for (int j = 0; j < t->columns[i].term_count && t->columns[i].function; j++)
            add_term(column_of(&out, t->columns[i].function, &t->columns[i].argument),
                     &t->columns[i].terms[j], t->c->numbers);
    return out;
}

void table_merge_logarithms(function_table *t)
{
    function_table whole = merged(t, false), by_order = merged(t, true);
    bool is_better = by_order.count <= whole.count;
    table_clear(t);
    *t = is_better ? by_order : whole;
    table_clear(is_better ? &whole : &by_order);
}

/* Gives the argument its number, which also makes it positive. */
static void add_logarithm(text *out, const formula_context *c, frac *argument)
{
    const spec_model *m = c->model;
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, m->ctx);
    fmpq_mpoly_one(argument->top, m->ctx);
    for (int i = 0; i < argument->count; i++) {
        const fmpq_mpoly_struct *poly = c->numbers->base->factors[i].poly;
        if (!argument->exponents[i])
            continue;
        fmpq_mpoly_evaluate_one_fmpq(value, poly, VAR_TAU, m->reference, m->ctx);
        if (!m->has_origin) {
            fmpq_set_si(value->content, fmpq_sgn(value->content) < 0 ? -1 : 1, 1);
            fmpq_mul_fmpz(value->content, value->content, poly->zpoly->coeffs);
        }
        fmpq_pow_si(value->content, value->content, argument->exponents[i]);
        fmpq_div(argument->top->content, argument->top->content, value->content);
    }
    text inside = {0};
    add_argument(&inside, c, argument);
    add_function(out, c->style, c->style->log, inside.bytes);
    text_clear(&inside);
    fmpq_mpoly_clear(value, m->ctx);
}

/* Where the terms of the coefficient differ only by numbers, the first stands before a series from 1. */
static void sum_add_column(text *sum, const formula_context *c, table_column *column)
{
    const coefficient_term *first = column->terms;
    text series = {0}, rest = {0};
    frac ratio;
    frac_init(&ratio, c->numbers);
    frac_set_si(&ratio, 1, c->numbers);
    bool alike = true;
    for (int i = 0; i < column->term_count; i++)
        alike &= weight_ratio(ratio.top->content, &first[i].weight, &first->weight, c->numbers);
    for (int i = 0; i < column->term_count; i++) {
        weight_ratio(ratio.top->content, &first[i].weight, &first->weight, c->numbers);
        sum_add_frac(&series, c, alike ? &ratio : &first[i].weight,
                     first[i].power - (alike ? first->power : 0), NULL);
    }
    if (column->term_count > 1) {
        add_group(&rest, c->style, series.bytes);
        text_add(&rest, c->style->times);
    }
    if (column->function)
        text_add(&rest, column->function);
    else
        add_logarithm(&rest, c, &column->argument);
    if (alike)
        sum_add_frac(sum, c, &first->weight, first->power, rest.bytes);
    else
        text_printf(sum, "%s%s", sum->length ? " + " : "", rest.bytes);
    text_clear(&series);
    text_clear(&rest);
    frac_clear(&ratio, c->numbers);
}

void sum_add_functions(text *sum, function_table *t, int power)
{
    for (int i = 0; i < t->count; i++)
        if (t->columns[i].terms->power == power)
            sum_add_column(sum, t->c, &t->columns[i]);
}
