#include "spec/calls.h"
#include "graph/complex_parts.h"
#include "spec/builtins.h"
#include "spec/limits.h"
#include "support/memory.h"

static bool has_count(scope *s, const node *name, const node *arguments, int count)
{
    if (arguments->count != count)
        source_error(s->from, name->where, "'%s' takes %d argument%s, not %d", name->word, count,
                     count == 1 ? "" : "s", arguments->count);
    return arguments->count == count;
}

/* A new array of vertices, or NULL. */
static int *evaluate_arguments(scope *s, const node *name, const node *arguments, int count)
{
    int *values = NEW(int, count), i = 0;
    bool valid = has_count(s, name, arguments, count);
    for (const node *n = arguments->first; n && arguments->count == count; n = n->next)
        valid &= evaluate_vertex(s, n, &values[i++]);
    if (!valid)
        free(values);
    return valid ? values : NULL;
}

static bool is_role(const graph *g, int a, int roles)
{
    return g->vertices[a].kind == VERTEX_INPUT && graph_holds(g, a, roles);
}

/* *out is `yes` where every comparison of a chain holds, and `no` elsewhere. */
static bool choose(scope *s, const node *comparison, int yes, int no, int *out)
{
    graph *g = s->forms.expressions;
    int left, right;
    bool valid = evaluate_vertex(s, comparison->first, &left);
    *out = yes;
    for (const node *n = comparison->first->next; n && valid; n = n->next, left = right) {
        valid = evaluate_vertex(s, n, &right);
        bool is_strict = n->relation == '<' || n->relation == '>'; /* a <= b unless b < a */
        int gap = n->relation == '<' || n->relation == ']' ? graph_subtract(g, left, right)
                                                           : graph_subtract(g, right, left);
        *out = is_strict ? graph_choice(g, gap, *out, no) : graph_choice(g, gap, no, *out);
    }
    return valid;
}

/* Adds `value` where the comparison holds, or where it does not. */
static bool add_piece(scope *s, const node *comparison, bool holds, form *value, form *out)
{
    graph *g = s->forms.expressions;
    const int zero = graph_integer(g, 0), one = graph_integer(g, 1);
    form weight = {0};
    int step;
    bool valid = choose(s, comparison, holds ? one : zero, holds ? zero : one, &step) &&
                 set_expression(s, comparison, &weight, step);
    form_scale(value, &weight, false, &s->forms);
    form_add(out, value, false, &s->forms);
    form_clear(&weight, &s->forms);
    return valid;
}

static bool evaluate_if(scope *s, const node *name, const node *arguments, form *out)
{
    const node *comparison = arguments->first;
    if (!has_count(s, name, arguments, 3) ||
        (comparison->kind != NODE_COMPARISON &&
         !scope_refuse(s, comparison, "this must be a comparison, as in if(tau < 1, a, b)")))
        return false;
    form yes = {0}, no = {0};
    int chosen;
    bool valid = s->evaluate(s, comparison->next, &yes);
    valid = s->evaluate(s, arguments->last, &no) && valid;
    if (valid && (form_has_unknowns(&yes) || form_has_unknowns(&no))) {
        valid = add_piece(s, comparison, true, &yes, out) && add_piece(s, comparison, false, &no, out);
    } else if (valid) {
        int first = form_vertex(&yes, &s->forms);
        valid = choose(s, comparison, first, form_vertex(&no, &s->forms), &chosen) &&
                set_expression(s, name, out, chosen);
    }
    form_clear(&yes, &s->forms);
    form_clear(&no, &s->forms);
    return valid;
}

static bool differentiate_by(scope *s, const node *at, form *f, int input)
{
    graph *g = s->forms.expressions;
    bool holds_background = false;
    for (int i = 0; i < f->count; i++)
        holds_background |= graph_holds(g, f->terms[i].vertex, ROLE_BACKGROUND | ROLE_TABLE);
    if (form_has_unknowns(f) && is_role(g, input, ROLE_VARIABLE) && !holds_background)
        return scope_differentiate(s, at, f);
    if (form_has_unknowns(f))
        return scope_refuse(
            s, at, "an unknown has no partial derivative; write a prime for its derivative by the variable");
    const int slope = graph_partial(g, form_vertex(f, &s->forms), input);
    if (graph_is_integer(g, slope, 0) && holds_background && is_role(g, input, ROLE_VARIABLE))
        return scope_refuse(s, at,
                            "diff holds backgrounds and tables fixed, so this is zero; write a prime for the "
                            "whole derivative");
    return set_expression(s, at, f, slope);
}

/* diff(x^3, x, 2) is diff(x^3, x, x). */
static bool evaluate_diff(scope *s, const node *name, const node *arguments, form *out)
{
    graph *g = s->forms.expressions;
    if (arguments->count < 2)
        return scope_refuse(s, name, "say by what to differentiate, as in diff(V, phi)");
    bool valid = s->evaluate(s, arguments->first, out);
    for (const node *n = arguments->first->next; n && valid; n = n->next) {
        int input, count = 1, times = 1;
        valid = evaluate_vertex(s, n, &input) &&
                (is_role(g, input, ~(ROLE_PI | ROLE_IMAGINARY_UNIT)) ||
                 scope_refuse(s, n, "this must be the variable, a parameter or a background quantity"));
        if (valid && n->next && n->next->kind == NODE_NUMBER) {
            valid = evaluate_vertex(s, n = n->next, &count);
            while (times <= LIMIT_DERIVATIVES && !graph_is_integer(g, count, times))
                times++;
        }
        if (times > LIMIT_DERIVATIVES)
            source_error(s->from, n->where,
                         "the order of a derivative must be an integer from 1 to the limit of %d",
                         LIMIT_DERIVATIVES);
        for (valid &= times <= LIMIT_DERIVATIVES; times > 0 && valid; times--)
            valid = differentiate_by(s, n, out, input);
    }
    return valid;
}

static bool call_builtin(scope *s, const builtin *b, const node *name, int primes, const node *arguments,
                         form *out)
{
    graph *g = s->forms.expressions;
    if (primes && b->argument_count != 1)
        return scope_refuse(s, name, "put the prime after the closing bracket");
    if (!b->argument_count)
        return (builtin_is(b, "if") ? evaluate_if : evaluate_diff)(s, name, arguments, out);
    int *values = evaluate_arguments(s, name, arguments, b->argument_count);
    if (!values)
        return false;
    const int x = primes ? graph_input(g, ROLE_ARGUMENT, name->where) : *values;
    s->splits_complex |= builtin_splits_complex(b);
    int result = b->make(g, b, primes ? &x : values);
    for (int i = 0; i < primes && result != NO_VERTEX; i++)
        result = graph_partial(g, result, x);
    result = primes && result != NO_VERTEX ? graph_replace(g, result, x, *values) : result;
    free(values);
    return result == NO_VERTEX ? scope_refuse(s, name, "this function takes no complex argument")
                               : set_expression(s, name, out, result);
}

typedef struct {
    scope *names;
    const symbol *function;
    const int *values;
    const int *imaginary_parts; /* NULL, unless `values` has only the real ones */
    const node *call;
    bool moves_variable; /* it is given another value than itself */
} binding;

/* The input for an argument's imaginary part. No other argument can begin at that place. */
static int imaginary_input(graph *g, const node *argument)
{
    return graph_input(g, ROLE_ARGUMENT, argument->where + 1);
}

static int bound_value(void *context, int input)
{
    const binding *b = context;
    int place = 0;
    for (const node *n = b->function->arguments->first; n; n = n->next, place++)
        if (scope_argument(b->names, n) == input)
            return b->values[place];
        else if (b->imaginary_parts && imaginary_input(b->names->forms.expressions, n) == input)
            return b->imaginary_parts[place];
    if (!b->moves_variable || !graph_holds(b->names->forms.expressions, input, ROLE_BACKGROUND | ROLE_TABLE))
        return input;
    scope_refuse(b->names, b->call,
                 "this function holds a background or a table, which is known only at the variable itself");
    return NO_VERTEX;
}

/* Reads a function's definition with each complex argument as x + i y, and splits the values likewise. */
static bool read_for_complex(const binding *b, int *values, int *imaginary_parts, form *out)
{
    scope *s = b->names;
    graph *g = s->forms.expressions;
    int *arguments = NEW(int, b->function->arguments->count), place = 0;
    bool valid = true;
    for (const node *n = b->function->arguments->first; n && valid; n = n->next, place++) {
        const complex_vertex z = graph_complex_parts(g, values[place]);
        arguments[place] = scope_argument(s, n);
        if (!graph_holds(g, values[place], ROLE_IMAGINARY_UNIT))
            continue;
        if (z.re == NO_VERTEX)
            valid = scope_refuse(s, b->call, "a function in this one's argument takes no complex argument");
        else if (!graph_holds(g, arguments[place], ROLE_ARGUMENT))
            valid = scope_refuse(s, b->call,
                                 "an argument that is named after a real quantity cannot be "
                                 "complex; rename it in the definition");
        values[place] = z.re;
        imaginary_parts[place] = z.im;
        const int unit = graph_input(g, ROLE_IMAGINARY_UNIT, 0);
        arguments[place] = graph_add(g, arguments[place], graph_multiply(g, unit, imaginary_input(g, n)));
    }
    valid = valid && scope_read_again(s, b->function, arguments, out);
    free(arguments);
    return valid;
}

static bool call_function(scope *s, symbol *function, const node *name, int primes, const node *arguments,
                          form *out)
{
    graph *g = s->forms.expressions;
    if (primes && function->arguments->count > 1)
        return scope_refuse(s, name, "a prime does not say by which argument; write diff(..., x)");
    int *values = evaluate_arguments(s, name, arguments, function->arguments->count), place = 0;
    bool valid = values && scope_resolve(s, function, name->where), is_same = true;
    bool is_complex = false;
    binding b = {s, function, values, NULL, name, false};
    for (const node *n = function->arguments->first; n && valid; n = n->next, place++) {
        is_same &= scope_argument(s, n) == values[place];
        is_complex |= function->splits_complex && graph_holds(g, values[place], ROLE_IMAGINARY_UNIT);
        b.moves_variable |=
            scope_argument(s, n) != values[place] && is_role(g, scope_argument(s, n), ROLE_VARIABLE);
    }
    int *imaginary_parts = is_complex ? NEW(int, function->arguments->count) : NULL;
    if ((b.imaginary_parts = imaginary_parts) != NULL)
        valid = read_for_complex(&b, values, imaginary_parts, out);
    else if (valid)
        form_add(out, &function->value, false, &s->forms);
    for (int x = scope_argument(s, function->arguments->first); primes > 0 && valid; primes--)
        valid = is_role(g, x, ROLE_VARIABLE) ? scope_differentiate(s, name, out)
                                             : differentiate_by(s, name, out, x);
    if (valid && !is_same) {
        valid = !form_has_unknowns(out) ||
                scope_refuse(s, name,
                             "this function holds an unknown, which is known only at the variable itself");
        int result = valid
                         ? graph_substitute(g, form_vertex(out, &s->forms), ~HOLDS_FUNCTION, bound_value, &b)
                         : NO_VERTEX;
        valid = result != NO_VERTEX && set_expression(s, name, out, result);
    }
    free(imaginary_parts);
    free(values);
    return valid;
}

/* a(tau) is a, and so is a(T) in an initial value. For an abbreviation, V'(phi) is its derivative by phi. */
static bool call_quantity(scope *s, const symbol *named, const node *call, int primes, form *out)
{
    graph *g = s->forms.expressions;
    const node *name = node_without_primes(call->first, &(int){0}), *argument = call->last->first;
    form given = {0};
    if (!s->evaluate(s, argument, &given)) {
        form_clear(&given, &s->forms);
        return false;
    }
    const int x = call->last->count > 1 || form_has_unknowns(&given) ? graph_integer(g, 1)
                                                                     : form_vertex(&given, &s->forms);
    form_clear(&given, &s->forms);
    if (named && !scope_look_up(s, name, out))
        return false;
    /* m(tau) with a constant m is more likely a product. */
    bool moves =
        named && (form_has_unknowns(out) || graph_holds(g, form_vertex(out, &s->forms), HOLDS_MOTION));
    bool is_own = moves && call->last->count == 1 && (is_role(g, x, ROLE_VARIABLE) || x == s->start);
    bool is_potential = moves && named->kind == SYMBOL_EXPRESSION && !form_has_unknowns(out) &&
                        is_role(g, x, ROLE_BACKGROUND) &&
                        !graph_is_integer(g, graph_partial(g, form_vertex(out, &s->forms), x), 0);
    bool valid = is_own || is_potential;
    if (!valid && moves && named->kind == SYMBOL_INPUT && !is_role(g, named->index, ROLE_VARIABLE))
        source_error(s->from, name->where,
                     "'%s' is known only at the variable itself; write '%s*(...)' for a product", name->word,
                     name->word);
    else if (!valid)
        source_error(s->from, name->where,
                     "'%s' is not a function; write '%s*(...)' for a product, or just '%s' for its value",
                     name->word, name->word, name->word);
    for (; primes > 0 && valid; primes--)
        valid = is_own ? scope_differentiate(s, call, out) : differentiate_by(s, call, out, x);
    return valid;
}

bool evaluate_call(scope *s, const node *call, form *out)
{
    int primes = 0;
    const node *name = node_without_primes(call->first, &primes);
    symbol *named = scope_find(s, name->word);
    if (scope_find_argument(s, name->word) != NO_VERTEX ||
        (!named && builtin_constant(s->forms.expressions, name->word) != NO_VERTEX))
        return call_quantity(s, NULL, call, primes, out);
    if (named)
        return named->arguments ? call_function(s, named, name, primes, call->last, out)
                                : call_quantity(s, named, call, primes, out);
    if (find_builtin(name->word))
        return call_builtin(s, find_builtin(name->word), name, primes, call->last, out);
    if (!s->incomplete)
        source_error(s->from, name->where,
                     "there is no function '%s'; define it with 'let %s(x) = ...', by its own equation with "
                     "'background', or by a table with 'function'",
                     name->word, name->word);
    return false;
}

bool check_bare_prime(scope *s, const node *derivative)
{
    const node *name = derivative->first;
    const symbol *named =
        name->kind == NODE_NAME && !name->parenthesised && scope_find_argument(s, name->word) == NO_VERTEX
            ? scope_find(s, name->word)
            : NULL;
    if (!named || !named->arguments ||
        is_role(s->forms.expressions, scope_argument(s, named->arguments->first), ROLE_VARIABLE))
        return true;
    source_error(s->from, name->where,
                 "this prime is ambiguous; write %s'(x) for the derivative by the argument, or %s(x)' for "
                 "that by the variable",
                 name->word, name->word);
    return false;
}
