#include "spec/scope.h"
#include "spec/builtins.h"
#include "spec/limits.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <string.h>

void scope_clear(scope *s)
{
    for (int i = 0; i < s->count; i++)
        form_clear(&s->symbols[i].value, &s->forms);
    for (int i = 0; i < s->rate_count; i++) {
        form_clear(&s->rates[i].value, &s->forms);
        free((char *)s->rates[i].name);
    }
    free(s->symbols);
    free(s->rates);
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

symbol *scope_find(const scope *s, const char *name)
{
    symbol key = {.name = name};
    return s->count ? bsearch(&key, s->symbols, (size_t)s->count, sizeof key, compare_names) : NULL;
}

bool scope_refuse(scope *s, const node *at, const char *message)
{
    source_error(s->from, at->where, "%s", message);
    return false;
}

void scope_explain(scope *s, const node *name)
{
    suggestion near;
    suggestion_init(&near, name->word);
    for (int i = 0; i < s->count; i++)
        suggestion_offer(&near, s->symbols[i].name);
    if (find_builtin(name->word))
        source_error(s->from, name->where, "'%s' is a function; give its argument in brackets, as in %s(x)",
                     name->word, name->word);
    else if (is_eulers_letter(name->word))
        source_error(s->from, name->where, "'%s' is not declared; for Euler's number write exp(1)",
                     name->word);
    else if (near.best)
        source_error(s->from, name->where, "'%s' is not declared; did you mean '%s'?", name->word, near.best);
    else if (!s->incomplete)
        source_error(s->from, name->where,
                     "'%s' is not declared; declare it with 'parameter', 'let', 'variable' or 'unknowns'",
                     name->word);
}

int scope_argument(scope *s, const node *name)
{
    const symbol *outer = scope_find(s, name->word);
    return outer && outer->kind == SYMBOL_INPUT
               ? outer->index
               : graph_input(s->forms.expressions, ROLE_ARGUMENT, name->where);
}

int scope_find_argument(scope *s, const char *name)
{
    int place = 0;
    for (const node *n = s->inside ? s->inside->arguments->first : NULL; n; n = n->next, place++)
        if (strcmp(n->word, name) == 0)
            return s->bound ? s->bound[place] : scope_argument(s, n);
    return NO_VERTEX;
}

/* After a definition has been read from within another. */
static void return_to(scope *s, const scope *outer)
{
    s->inside = outer->inside;
    s->bound = outer->bound;
    s->start = outer->start;
    s->splits_complex |= outer->splits_complex;
}

bool scope_resolve(scope *s, symbol *named, location used_at)
{
    if (named->state == IN_PROGRESS) {
        source_error(s->from, used_at, "'%s' is defined in terms of itself", named->name);
        return false;
    }
    s->splits_complex |= named->splits_complex;
    if (named->state != UNSEEN)
        return named->state == KNOWN;
    const scope outer = *s;
    bool known = true;
    named->state = IN_PROGRESS;
    s->inside = named->arguments ? named : NULL;
    s->bound = NULL;
    s->splits_complex = false;
    s->start = NO_VERTEX;
    if (named->kind == SYMBOL_INPUT)
        form_set_vertex(&named->value, named->index, &s->forms);
    else if (named->kind == SYMBOL_UNKNOWN)
        form_set_unknown(&named->value, named->index, &s->forms);
    else
        known = named->definition && s->evaluate(s, named->definition, &named->value);
    if (known && !form_has_unknowns(&named->value) && !strchr(named->name, '\''))
        graph_name(s->forms.expressions, form_vertex(&named->value, &s->forms), named->name);
    named->splits_complex = s->splits_complex;
    named->state = known ? KNOWN : FAILED;
    return_to(s, &outer);
    return known;
}

bool scope_read_again(scope *s, const symbol *function, const int *arguments, form *out)
{
    const scope outer = *s;
    s->inside = function;
    s->bound = arguments;
    s->start = NO_VERTEX;
    const bool known = s->evaluate(s, function->definition, out);
    return_to(s, &outer);
    return known;
}

bool scope_look_up(scope *s, const node *name, form *out)
{
    int input = scope_find_argument(s, name->word);
    symbol *found = scope_find(s, name->word);
    if (input == NO_VERTEX && !found)
        input = builtin_constant(s->forms.expressions, name->word);
    if (input != NO_VERTEX)
        return form_set_vertex(out, input, &s->forms);
    if (!found)
        scope_explain(s, name);
    if (!found || !scope_resolve(s, found, name->where))
        return false;
    if (found->arguments &&
        graph_holds(s->forms.expressions, form_vertex(&found->value, &s->forms), ROLE_ARGUMENT)) {
        source_error(s->from, name->where, "'%s' is a function; give its argument in brackets", name->word);
        return false;
    }
    form_add(out, &found->value, false, &s->forms);
    return true;
}

typedef struct {
    scope *names;
    const node *at;
} motion;

static int rate_of_input(void *context, int input)
{
    const motion *m = context;
    scope *s = m->names;
    graph *g = s->forms.expressions;
    const vertex v = g->vertices[input];
    if (v.holds == ROLE_VARIABLE)
        return graph_integer(g, 1);
    if (v.holds == ROLE_TABLE && v.index % TABLE_DERIVATIVES < LIMIT_TABLE_DERIVATIVES)
        return graph_input(g, ROLE_TABLE, v.index + 1);
    if (v.holds == ROLE_TABLE)
        source_error(s->from, m->at->where, "this derivative of a table is past the limit of %d",
                     LIMIT_TABLE_DERIVATIVES);
    if (v.holds == ROLE_TABLE || !scope_resolve(s, &s->rates[v.index], m->at->where) ||
        form_has_unknowns(&s->rates[v.index].value))
        return NO_VERTEX;
    return form_vertex(&s->rates[v.index].value, &s->forms);
}

bool scope_differentiate(scope *s, const node *at, form *f)
{
    for (int i = 0; i < f->count; i++)
        if (graph_holds(s->forms.expressions, f->terms[i].vertex, ROLE_ARGUMENT))
            return scope_refuse(s, at,
                                "a prime on a function's argument is ambiguous; write diff(..., x) for the "
                                "derivative by the argument x");
    return form_differentiate(f, rate_of_input, &(motion){s, at}, &s->forms);
}

const char not_linear[] = "this is not linear in the unknowns; state a nonlinear equation as a "
                          "'background', and linearise about that";
const char zero_divisor[] = "division by an expression that is identically zero; check its terms and signs";

bool evaluate_vertex(scope *s, const node *expression, int *out)
{
    form value = {0};
    bool valid = s->evaluate(s, expression, &value) &&
                 (!form_has_unknowns(&value) || scope_refuse(s, expression, not_linear));
    *out = form_vertex(&value, &s->forms);
    form_clear(&value, &s->forms);
    return valid;
}

bool set_expression(scope *s, const node *at, form *out, int a)
{
    return form_set_vertex(out, a, &s->forms) || scope_refuse(s, at, zero_divisor);
}
