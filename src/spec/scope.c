#include "spec/scope.h"
#include "spec/limits.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <string.h>
#include <strings.h>

void scope_clear(scope *s)
{
    for (int i = 0; i < s->count; i++)
        form_clear(&s->symbols[i].value, &s->forms);
    free(s->symbols);
}

void scope_declare(scope *s, symbol declared) { *APPEND(s->symbols, s->count) = declared; }

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const symbol *)a)->name, ((const symbol *)b)->name);
}

static int compare_symbols(const void *a, const void *b)
{
    int order = compare_names(a, b);
    return order ? order : ((const symbol *)a)->where - ((const symbol *)b)->where;
}

void scope_seal(scope *s)
{
    int kept = 0;
    if (s->count)
        qsort(s->symbols, (size_t)s->count, sizeof *s->symbols, compare_symbols);
    for (int i = 0; i < s->count; i++) {
        const symbol *again = &s->symbols[i], *first = &s->symbols[kept ? kept - 1 : 0];
        if (!kept || compare_names(first, again) != 0)
            s->symbols[kept++] = *again;
        else if (first->where == IMPLICIT)
            source_error(
                s->from, again->where,
                "'%s' is the default name of %s; choose another name, or declare a different one for that",
                first->name, first->role);
        else if (s->from->error_count < MAX_ERRORS)
            source_error(s->from, again->where,
                         "'%s' is declared twice: line %d has it as %s; rename or remove one", first->name,
                         source_line(s->from, first->where), first->role);
    }
    s->count = kept;
}

static symbol *find(const scope *s, const char *name)
{
    symbol key = {.name = name};
    return s->count ? bsearch(&key, s->symbols, (size_t)s->count, sizeof key, compare_names) : NULL;
}

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

static const char change_of_variable[] =
    "coefficients must be rational in the variable, so change the variable to make them so (docs/models.md), "
    "or for a constant use a parameter";

static bool is_function(const char *word)
{
    static const char *const functions[] = {"exp",  "sqrt", "log",  "ln",   "log10", "sin",
                                            "cos",  "tan",  "sinh", "cosh", "tanh",  "atan",
                                            "asin", "acos", "cbrt", "abs",  "pow",   NULL};
    return is_among(word, functions);
}

static void explain_undeclared(scope *s, const node *name)
{
    static const char *const irrationals[] = {"pi", "e", NULL};
    suggestion near;
    suggestion_init(&near, name->word);
    for (int i = 0; i < s->count; i++)
        suggestion_offer(&near, s->symbols[i].name);
    if (is_function(name->word))
        source_error(s->from, name->where, "there is no function '%s': %s", name->word, change_of_variable);
    else if (is_among(name->word, irrationals))
        source_error(s->from, name->where,
                     "'%s' is not built in, since numbers are exact rationals; declare it with its digits, "
                     "as in 'parameter pi = 3.141592653589793'",
                     name->word);
    else if (strcasecmp(name->word, "i") == 0)
        source_error(
            s->from, name->where,
            "'%s' is not declared, and coefficients must be real; write a complex unknown as two real ones",
            name->word);
    else if (near.best)
        source_error(s->from, name->where, "'%s' is not declared; did you mean '%s'?", name->word, near.best);
    else if (!s->incomplete)
        source_error(s->from, name->where,
                     "'%s' is not declared; declare it with 'parameter', 'let', 'variable' or 'unknowns'",
                     name->word);
}

bool scope_look_up(scope *s, const node *name, form *out)
{
    symbol *found = find(s, name->word);
    if (!found) {
        explain_undeclared(s, name);
        return false;
    }
    if (found->state == IN_PROGRESS) {
        source_error(s->from, name->where, "'%s' is defined in terms of itself", name->word);
        return false;
    }
    if (found->state == UNSEEN) {
        bool known = true;
        found->state = IN_PROGRESS;
        if (found->kind == SYMBOL_VARIABLE)
            form_set_variable(&found->value, found->index, &s->forms);
        else if (found->kind == SYMBOL_UNKNOWN)
            form_set_unknown(&found->value, found->index, &s->forms);
        else
            known = found->definition && scope_evaluate(s, found->definition, &found->value);
        found->state = known ? KNOWN : FAILED;
    }
    if (found->state == KNOWN)
        form_add(out, &found->value, false, &s->forms);
    return found->state == KNOWN;
}

static bool refuse(scope *s, const node *at, const char *message)
{
    source_error(s->from, at->where, "%s", message);
    return false;
}

static bool evaluate_number(scope *s, const node *number, form *out)
{
    const char *word = number->word;
    size_t length = strcspn(word, "eEdD"), whole = strcspn(word, ".");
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
    return true;
}

static const char nonlinear[] =
    "this is not linear in the unknowns; linearise the equation about its background first";
static const char zero_divisor[] =
    "division by an expression that is identically zero; check its terms and signs";

static void note_operand(scope *s, const form *operand)
{
    if (s->written)
        written_factors_note(s->written, operand, s->forms.ctx);
}

static bool multiply(scope *s, form *product, form *factor, const node *at)
{
    if (form_has_unknowns(factor) && (at->inverted || form_has_unknowns(product)))
        return refuse(s, at, nonlinear);
    if (at->inverted && !factor->count)
        return refuse(s, at, zero_divisor);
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
        valid &= scope_evaluate(s, child, &operand);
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
    if (!is_integer)
        source_error(s->from, power->where, "an exponent must be a constant integer: %s", change_of_variable);
    else if (!is_small)
        source_error(s->from, power->where, "this exponent is past the limit of %d", LIMIT_EXPONENT);
    if (!is_integer || !is_small)
        return false;
    if (form_has_unknowns(base))
        return count == 1 || refuse(s, power, nonlinear);
    if (count < 0 && !base->count)
        return refuse(s, power, zero_divisor);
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
        return refuse(s, top,
                      "a prime after an exponent is ambiguous; for the derivative of the power write (x^n)'");
    form exponent = {0};
    bool valid = scope_evaluate(s, power->first, out);
    valid = scope_evaluate(s, power->last, &exponent) && valid && raise_to(s, power, out, &exponent);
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
        if (!scope_evaluate(s, n->first, out))
            return false;
        form_differentiate(out, &s->forms);
        return true;
    default:
        if (find(s, n->word))
            source_error(s->from, n->where,
                         "'%s' is not a function; write '%s*(...)' for a product, or just '%s' for its value",
                         n->word, n->word, n->word);
        else
            source_error(s->from, n->where, "there is no function '%s': %s", n->word, change_of_variable);
        return false;
    }
}

bool scope_evaluate(scope *s, const node *expression, form *out)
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

bool scope_constant(scope *s, const node *expression, const char *purpose, fmpq_t out)
{
    form value = {0};
    bool valid = scope_evaluate(s, expression, &value);
    if (valid && !form_get_rational(out, &value, &s->forms)) {
        source_error(s->from, expression->where,
                     "%s must be a number: it cannot depend on the variable, a parameter or an unknown",
                     purpose);
        valid = false;
    }
    form_clear(&value, &s->forms);
    return valid;
}
