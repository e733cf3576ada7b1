#include "cli/arithmetic.h"
#include "graph/enclosure.h"
#include "spec/builtins.h"
#include "spec/reader.h"
#include "support/memory.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BITS = 192, MOST_ARGUMENTS = 2 };

static bool evaluate_node(acb_t out, const node *n, value_names *names);

static bool refuse(value_names *names, const char *word, const char *why)
{
    snprintf(names->fault, sizeof names->fault, "'%.60s' %s", word, why);
    return false;
}

static void give_argument(acb_t out, const vertex *input, const void *context)
{
    acb_srcptr argument = (acb_srcptr)context + input->index / 2;
    acb_set_arb(out, input->index % 2 ? acb_imagref(argument) : acb_realref(argument));
}

/* Clears the graph. */
static bool enclose_root(acb_t out, graph *g, int root, acb_srcptr arguments)
{
    if (root != NO_VERTEX)
        graph_enclose(out, g, root, give_argument, arguments, BITS);
    graph_clear(g);
    return root != NO_VERTEX;
}

static bool evaluate_name(acb_t out, const char *word, value_names *names)
{
    const spec_model *m = names->model;
    graph g = {0};
    names->has_names = true;
    acb_one(out);
    if (!m)
        return true;
    for (int i = 0; i < m->parameter_count; i++)
        if (strcmp(word, m->parameters[i]) == 0) {
            acb_set_fmpq(out, m->defaults + i, BITS);
            return true;
        }
    const bool is_k = strcmp(word, m->wavenumber) == 0 || strcmp(word, "k") == 0;
    if (!is_k && strcmp(word, "end") != 0)
        return enclose_root(out, &g, builtin_constant(&g, word), NULL) ||
               refuse(names, word, "is not a parameter, the wavenumber, 'end' or a constant");
    names->holds_k |= is_k;
    acb_set_d(out, is_k ? names->k : names->end);
    return isfinite(is_k ? names->k : names->end) || refuse(names, word, "has no value here");
}

static bool evaluate_call(acb_t out, const node *n, value_names *names)
{
    const builtin *called = n->first->kind == NODE_NAME ? find_builtin(n->first->word) : NULL;
    if (!called || called->argument_count != n->last->count || n->last->count > MOST_ARGUMENTS)
        return n->first->kind == NODE_NAME &&
               refuse(names, n->first->word, "is no function of these arguments");
    acb_ptr arguments = _acb_vec_init(MOST_ARGUMENTS);
    graph g = {0};
    int inputs[MOST_ARGUMENTS], count = 0;
    bool valid = true;
    for (const node *a = n->last->first; a && valid; a = a->next, count++) {
        valid = evaluate_node(arguments + count, a, names);
        inputs[count] = graph_input(&g, ROLE_PARAMETER, 2 * count);
        if (!acb_is_real(arguments + count)) {
            const int unit = graph_input(&g, ROLE_IMAGINARY_UNIT, 0);
            inputs[count] = graph_add(
                &g, inputs[count], graph_multiply(&g, unit, graph_input(&g, ROLE_PARAMETER, 2 * count + 1)));
        }
    }
    valid = enclose_root(out, &g, valid ? called->make(&g, called, inputs) : NO_VERTEX, arguments);
    _acb_vec_clear(arguments, MOST_ARGUMENTS);
    return valid;
}

static bool evaluate_chain(acb_t out, const node *n, value_names *names)
{
    acb_t operand;
    acb_init(operand);
    acb_set_si(out, n->kind != NODE_SUM);
    bool valid = true;
    for (const node *child = n->first; child && valid; child = child->next) {
        valid = evaluate_node(operand, child, names);
        if (n->kind == NODE_SUM)
            (child->inverted ? acb_sub : acb_add)(out, out, operand, BITS);
        else if (n->kind == NODE_POWER && child != n->first)
            acb_pow(out, out, operand, BITS);
        else
            (child->inverted ? acb_div : acb_mul)(out, out, operand, BITS);
    }
    acb_clear(operand);
    return valid;
}

static bool evaluate_number(acb_t out, const char *word)
{
    char *digits = formatted("%.*s", (int)strcspn(word, "ij"), word);
    const bool is_imaginary = strlen(digits) < strlen(word);
    acb_zero(out);
    const bool valid = !arb_set_str(is_imaginary ? acb_imagref(out) : acb_realref(out), digits, BITS);
    free(digits);
    return valid;
}

static bool evaluate_node(acb_t out, const node *n, value_names *names)
{
    switch (n->kind) {
    case NODE_NUMBER:
        return evaluate_number(out, n->word);
    case NODE_NAME:
        return evaluate_name(out, n->word, names);
    case NODE_CALL:
        return evaluate_call(out, n, names);
    case NODE_SUM:
    case NODE_PRODUCT:
    case NODE_POWER:
        return evaluate_chain(out, n, names);
    default:
        return false;
    }
}

/* What cannot be told from zero, such as sin(pi), is zero. */
static double rounded_part(const arb_t x)
{
    return !arb_is_finite(x) ? NAN : arb_contains_zero(x) ? 0 : arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

bool evaluate_expression(double complex *out, const char *string, size_t length, value_names *names)
{
    char *line = formatted("let x = %.*s", (int)length, string);
    source s;
    tree syntax;
    acb_t value;
    acb_init(value);
    source_init(&s, "", line, strlen(line), NULL);
    read_tree(&syntax, &s);
    names->fault[0] = '\0';
    bool valid = !s.error_count && syntax.count == 1 && !strchr(line, '#') &&
                 evaluate_node(value, syntax.statements->value, names);
    const double re = rounded_part(acb_realref(value)), im = rounded_part(acb_imagref(value));
    const bool stands_in = !names->model && names->has_names;
    *out = stands_in ? 1 : re + im * I;
    acb_clear(value);
    tree_clear(&syntax);
    source_clear(&s);
    free(line);
    return valid && (stands_in || (isfinite(re) && isfinite(im)));
}
