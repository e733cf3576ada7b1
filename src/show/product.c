#include "show/product.h"
#include "show/width.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

void product_init(product *p, const notation *style, const fmpq_t number)
{
    *p = (product){.style = style};
    fmpq_init(p->number);
    fmpq_set(p->number, number);
}

void product_times_root(product *p, const char *base, bool needs_group, int halves)
{
    if (halves)
        *APPEND(p->factors, p->count) = (product_factor){copy_string(base), needs_group, halves};
}

void product_times(product *p, const char *base, bool needs_group, int exponent)
{
    product_times_root(p, base, needs_group, 2 * exponent);
}

/* A line cannot break inside a stacked fraction or under a root sign. */
static bool is_too_wide(const notation *style, const char *formula)
{
    return style->stacks_fractions && latex_width(formula, strlen(formula)) > UNBROKEN_WIDTH;
}

/* Factors that stand side by side. */
typedef struct {
    text written;
    int count;
    const char *sum; /* the last that was put in brackets, if it has no power */
} row;

static void row_add(row *r, const notation *style, const product_factor *f, int halves)
{
    text *out = &r->written;
    text_add(out, r->count++ ? style->times : "");
    if (halves == 1 && !is_too_wide(style, f->base)) {
        add_bracketed(out, style->root, f->base);
        return;
    }
    r->sum = f->needs_group && halves == 2 ? f->base : NULL;
    if (f->needs_group)
        add_group(out, style, f->base);
    else
        text_add(out, f->base);
    if (halves % 2)
        text_printf(out, style->stacks_fractions ? "^{%d/2}" : "^(%d/2)", halves);
    else if (halves != 2)
        text_printf(out, "%s%d%s", style->power.before, halves / 2, style->power.after);
}

/* The numerator (sign 1) or the denominator. If there is a row `after`, it takes the groups. */
static row side_of(const product *p, int sign, row *after)
{
    const fmpz *number = sign > 0 ? fmpq_numref(p->number) : fmpq_denref(p->number);
    row side = {.count = !fmpz_is_one(number)};
    if (side.count)
        text_add_integer(&side.written, number);
    for (int i = 0; i < p->count; i++) {
        const product_factor *f = &p->factors[i];
        if (f->halves * sign > 0 && after && f->needs_group)
            row_add(after, p->style, f, f->halves);
        else if (f->halves * sign > 0)
            row_add(&side, p->style, f, abs(f->halves));
    }
    return side;
}

/* A sum that is alone above or below the bar needs no brackets. */
static const char *stacked(const row *r)
{
    return !r->count ? "1" : r->count == 1 && r->sum ? r->sum : r->written.bytes;
}

static void add_quotient(text *sum, const product *p)
{
    row sides[2] = {side_of(p, 1, NULL), side_of(p, -1, NULL)}, after = {0};
    for (int i = 0; i < 2 && sides[1].count; i++)
        if (is_too_wide(p->style, text_string(&sides[i].written))) {
            text_clear(&sides[i].written);
            sides[i] = side_of(p, i ? -1 : 1, &after);
        }
    const char *top = sides[0].count ? sides[0].written.bytes : "1", *bottom = sides[1].written.bytes;
    if (!sides[1].count)
        text_add(sum, top);
    else if (p->style->stacks_fractions)
        text_printf(sum, "\\frac{%s}{%s}", stacked(&sides[0]), stacked(&sides[1]));
    else if (p->style->needs_rationals && !p->count)
        text_printf(sum, "Rational(%s, %s)", top, bottom);
    else
        text_printf(sum, sides[1].count > 1 ? "%s/(%s)" : "%s/%s", top, bottom);
    if (after.count)
        text_printf(sum, "%s%s", p->style->times, after.written.bytes);
    text_clear(&sides[0].written);
    text_clear(&sides[1].written);
    text_clear(&after.written);
}

/* Text reads better as log(x)/k than as 1/k*log(x). */
static bool is_reciprocal(const product *p)
{
    bool found = fmpz_is_one(fmpq_numref(p->number));
    for (int i = 0; i < p->count; i++)
        found &= p->factors[i].halves < 0;
    return found;
}

void sum_add_product(text *sum, product *p, const char *times)
{
    text_add(sum, fmpq_sgn(p->number) < 0 ? (sum->length ? " - " : "-") : sum->length ? " + " : "");
    fmpq_abs(p->number, p->number);
    if (times && p->style == notation_of(FORMAT_TEXT) && is_reciprocal(p)) {
        product_times(p, times, false, 1);
        times = NULL;
    }
    bool is_one = fmpq_is_one(p->number) && !p->count;
    if (!is_one || !times)
        add_quotient(sum, p);
    if (times)
        text_printf(sum, "%s%s", is_one ? "" : p->style->times, times);
    for (int i = 0; i < p->count; i++)
        free(p->factors[i].base);
    free(p->factors);
    fmpq_clear(p->number);
}
