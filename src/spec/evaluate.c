#include "spec/evaluate.h"
#include "graph/enclosure.h"
#include "spec/builtins.h"
#include "spec/calls.h"
#include "spec/limits.h"
#include "support/memory.h"
#include <string.h>

static bool evaluate_number(scope *s, const node *number, form *out)
{
    const char *word = number->word;
    size_t length = strcspn(word, "eEdDij"), whole = strcspn(word, ".");
    long exponent = word[length] ? strtol(word + length + 1, NULL, 10) : 0;
    if (exponent > LIMIT_EXPONENT || exponent < -LIMIT_EXPONENT || length > LIMIT_INTEGER_BITS / 4) {
        source_error(s->from, number->where,
                     "this number is past the limits of %d digits and an exponent of %d",
                     LIMIT_INTEGER_BITS / 4, LIMIT_EXPONENT);
        return false;
    }
    int decimals = whole < length ? (int)(length - whole - 1) : 0;
    char *digits = formatted("%.*s%.*s", (int)FLINT_MIN(whole, length), word, decimals,
                             decimals ? word + whole + 1 : "");
    fmpq_t value, scale;
    fmpq_init(value);
    fmpq_init(scale);
    fmpz_set_str(fmpq_numref(value), digits, 10);
    fmpq_set_si(scale, 10, 1);
    fmpq_pow_si(scale, scale, exponent - decimals);
    fmpq_mul(value, value, scale);
    form_set_rational(out, value, &s->forms);
    fmpq_clear(value);
    fmpq_clear(scale);
    free(digits);
    const char *unit = strpbrk(word, "ij");
    if (unit && scope_find(s, unit))
        return scope_refuse(s, number, "an operator is missing; write '*' for a product, as in 2*tau");
    graph *g = s->forms.expressions;
    return !unit ||
           form_set_vertex(
               out, graph_multiply(g, form_vertex(out, &s->forms), graph_input(g, ROLE_IMAGINARY_UNIT, 0)),
               &s->forms);
}

static void note_operand(scope *s, const form *operand)
{
    if (s->written)
        written_factors_note(s->written, operand, s->forms.ctx);
}

static bool multiply(scope *s, form *product, form *factor, const node *at)
{
    if (form_has_unknowns(factor) && (at->inverted || form_has_unknowns(product)))
        return scope_refuse(s, at, not_linear);
    if (at->inverted && !factor->count)
        return scope_refuse(s, at, zero_divisor);
    if (form_has_unknowns(factor)) {
        form held = *product;
        *product = *factor;
        *factor = held;
    }
    note_operand(s, product);
    note_operand(s, factor);
    form_scale(product, factor, at->inverted, &s->forms);
    return true;
}

/* Goes on after a bad operand, to report the others too. */
static bool evaluate_chain(scope *s, const node *chain, form *out)
{
    bool valid = true;
    for (const node *child = chain->first; child; child = child->next) {
        form operand = {0};
        valid &= evaluate(s, child, &operand);
        if (valid && (chain->kind == NODE_SUM || child == chain->first))
            form_add(out, &operand, child->inverted, &s->forms);
        else if (valid)
            valid = multiply(s, out, &operand, child);
        form_clear(&operand, &s->forms);
        if (s->forms.excess)
            break;
    }
    return valid;
}

static bool raise_to(scope *s, const node *power, form *base, const form *exponent)
{
    fmpq_t n;
    fmpq_init(n);
    bool is_integer = form_get_rational(n, exponent, &s->forms) && fmpz_is_one(fmpq_denref(n));
    bool is_small = fmpz_bits(fmpq_numref(n)) < 30 && labs(fmpz_get_si(fmpq_numref(n))) <= LIMIT_EXPONENT;
    slong count = is_small ? fmpz_get_si(fmpq_numref(n)) : 0;
    fmpq_clear(n);
    if (form_has_unknowns(exponent) || (!is_integer && form_has_unknowns(base)))
        return scope_refuse(s, power, not_linear);
    if (!is_integer) {
        int a = form_vertex(base, &s->forms);
        return set_expression(s, power, base,
                              graph_raise(s->forms.expressions, a, form_vertex(exponent, &s->forms)));
    }
    if (!is_small) {
        source_error(s->from, power->where, "this exponent is past the limit of %d", LIMIT_EXPONENT);
        return false;
    }
    if (form_has_unknowns(base))
        return count == 1 || scope_refuse(s, power, not_linear);
    if (count < 0 && !base->count)
        return scope_refuse(s, power, zero_divisor);
    note_operand(s, base);
    form_raise(base, count, &s->forms);
    return true;
}

static bool evaluate_power(scope *s, const node *power, form *out)
{
    const node *top = power->last;
    while (top->kind == NODE_SUM && top->count == 1)
        top = top->first;
    if (top->kind == NODE_DERIVATIVE && !top->parenthesised)
        return scope_refuse(
            s, top, "a prime after an exponent is ambiguous; for the derivative of the power write (x^n)'");
    form exponent = {0};
    graph *g = s->forms.expressions;
    const char *base = power->first->word;
    /* As in E^x. With a plain number above it, the letter is more likely an energy or a charge. */
    bool is_exponential = is_eulers_letter(base) && !scope_find(s, base) &&
                          scope_find_argument(s, base) == NO_VERTEX && top->kind != NODE_NUMBER;
    bool valid = is_exponential
                     ? set_expression(s, power, out, graph_function(g, FUNCTION_EXP, graph_integer(g, 1)))
                     : evaluate(s, power->first, out);
    valid = evaluate(s, power->last, &exponent) && valid && raise_to(s, power, out, &exponent);
    form_clear(&exponent, &s->forms);
    return valid;
}

static bool evaluate_node(scope *s, const node *n, form *out)
{
    switch (n->kind) {
    case NODE_NUMBER:
        return evaluate_number(s, n, out);
    case NODE_NAME:
        return scope_look_up(s, n, out);
    case NODE_SUM:
    case NODE_PRODUCT:
        return evaluate_chain(s, n, out);
    case NODE_POWER:
        return evaluate_power(s, n, out);
    case NODE_DERIVATIVE:
        return check_bare_prime(s, n) && evaluate(s, n->first, out) && scope_differentiate(s, n, out);
    case NODE_CALL:
        return evaluate_call(s, n, out);
    default:
        return scope_refuse(s, n, "a comparison belongs in the first argument of if(a < b, ..., ...)");
    }
}

bool evaluate(scope *s, const node *expression, form *out)
{
    if (s->forms.excess || s->from->error_count >= MAX_ERRORS)
        return false;
    if (s->depth > 4 * LIMIT_NESTING) {
        source_error(s->from, expression->where,
                     "expressions and abbreviations are nested deeper than the limit of %d",
                     4 * LIMIT_NESTING);
        return false;
    }
    s->depth++;
    bool valid = evaluate_node(s, expression, out);
    s->depth--;
    if (valid && s->forms.excess)
        source_error(s->from, expression->where, "here %s passes the limit of %d; simplify the expression",
                     s->forms.excess, s->forms.limit);
    return valid && !s->forms.excess;
}

/* To more than double-double. Returns false unless it is real, finite and of a sensible size. */
static bool round_constant(fmpq_t out, graph *g, int a)
{
    enum { WORKING_BITS = 1024, KEPT_BITS = 120, LARGEST_POWER = 2000 };
    acb_t value;
    arf_t middle;
    acb_init(value);
    arf_init(middle);
    graph_enclose(value, g, a, NULL, NULL, WORKING_BITS);
    const arb_struct *real = acb_realref(value);
    bool is_zero = arb_contains_zero(real) && mag_cmp_2exp_si(arb_radref(real), -WORKING_BITS / 2) < 0;
    bool valid = acb_is_finite(value) && arb_contains_zero(acb_imagref(value)) &&
                 (is_zero || (arb_rel_accuracy_bits(real) > KEPT_BITS &&
                              arf_cmpabs_2exp_si(arb_midref(real), LARGEST_POWER) < 0 &&
                              arf_cmpabs_2exp_si(arb_midref(real), -LARGEST_POWER) > 0));
    if (valid && !is_zero)
        arf_set_round(middle, arb_midref(real), KEPT_BITS, ARF_RND_NEAR);
    arf_get_fmpq(out, middle);
    acb_clear(value);
    arf_clear(middle);
    return valid;
}

bool evaluate_constant(scope *s, const node *expression, const char *purpose, fmpq_t out)
{
    form value = {0};
    bool valid = evaluate(s, expression, &value);
    if (valid && !form_get_rational(out, &value, &s->forms)) {
        const int a = form_vertex(&value, &s->forms);
        bool varies = form_has_unknowns(&value) || (value.count && value.terms->is_exact) ||
                      graph_holds(s->forms.expressions, a, ~(ROLE_PI | ROLE_IMAGINARY_UNIT | HOLDS_FUNCTION));
        valid = !varies && round_constant(out, s->forms.expressions, a);
        if (!valid)
            source_error(
                s->from, expression->where,
                varies ? "%s must be a number: it cannot depend on the variable, a parameter or an unknown"
                       : "%s must be a real number that fits a double",
                purpose);
    }
    form_clear(&value, &s->forms);
    return valid;
}
