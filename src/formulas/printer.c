#include "formulas/printer.h"
#include "graph/identifiers.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { LINE_WIDTH = 110, TRIFLING_OPERATIONS = 2, DEEPEST_NESTING = 100, SHORT_FRACTION_BITS = 40 };
enum { IN_SUM, IN_PRODUCT, IN_OPERAND }; /* how tightly the context binds */

void printer_init(printer *p, text *out, const graph *g, const int *roots, int count, char *const *inputs,
                  const char *taken)
{
    *p = (printer){g, out, inputs, graph_uses(g, roots, count), NEW(char *, g->count), {0}, 0, 0};
    text_add(&p->taken, taken);
}

void printer_clear(printer *p)
{
    for (int i = 0; i < p->source->count; i++)
        free(p->locals[i]);
    free(p->locals);
    free(p->uses);
    text_clear(&p->taken);
}

void add_literal(text *out, double x)
{
    size_t start = out->length;
    if (isinf(x))
        text_add(out, x < 0 ? "-INFINITY" : "INFINITY");
    else
        text_add_double(out, x);
    if (!strpbrk(out->bytes + start, ".eN") && fabs(x) > INT32_MAX)
        text_add(out, ".0");
}

/* A line breaks after an operator: the least deeply bracketed one in its second half. */
void add_wrapped(text *out, const char *line, int margin)
{
    for (int indent = margin; *line; indent = margin + 4) {
        int room = LINE_WIDTH - indent, length = (int)strlen(line), cut = length, depth = 0,
            least = INT32_MAX;
        for (int i = 1; length > room && i < length && (i <= room || cut == length); i++) {
            depth += (line[i] == '(') - (line[i] == ')');
            int cost =
                i < room * 2 / 3 ? INT32_MAX : 2 * depth + (line[i - 1] == '*') + 2 * (line[i - 1] == '=');
            if (line[i] == ' ' && strchr("+-*=,?:", line[i - 1]) && cost <= least) {
                least = cost;
                cut = i;
            }
        }
        text_printf(out, "%*s%.*s\n", indent, "", cut, line);
        line += cut + (cut < length);
    }
}

static void add_number(text *out, const fmpq_t x, int binding)
{
    bool is_fraction = !fmpz_is_one(fmpq_denref(x)) && fmpq_height_bits(x) <= SHORT_FRACTION_BITS &&
                       fmpz_bits(fmpq_denref(x)) < 32;
    bool brackets = binding == IN_OPERAND && (is_fraction || fmpq_sgn(x) < 0);
    text_add(out, brackets ? "(" : "");
    if (is_fraction) {
        text_add_integer(out, fmpq_numref(x));
        text_add(out, ".0 / ");
        text_add_integer(out, fmpq_denref(x));
    } else {
        add_literal(out, nearest_double(x, NULL));
    }
    text_add(out, brackets ? ")" : "");
}

static bool is_inline(const printer *p, int index, vertex_kind kind)
{
    return !p->locals[index] && p->source->vertices[index].kind == kind;
}

static void add_expression(text *out, const printer *p, int index, int binding);

/* Products are written from the left in the order in which they were built, with any number in front. */
static void add_product(text *out, const printer *p, int left, int right)
{
    bool has_number = is_inline(p, left, VERTEX_NUMBER);
    bool is_simple =
        p->locals[left] || is_inline(p, left, VERTEX_INPUT) || is_inline(p, left, VERTEX_RECIPROCAL);
    bool swaps = !has_number && !is_inline(p, left, VERTEX_MULTIPLY) &&
                 (is_inline(p, right, VERTEX_MULTIPLY) || (is_simple && !p->locals[right]));
    add_expression(out, p, swaps ? right : left, IN_PRODUCT);
    int second = swaps ? left : right;
    bool divides = is_inline(p, second, VERTEX_RECIPROCAL);
    text_add(out, divides ? " / " : " * ");
    add_expression(out, p, divides ? p->source->vertices[second].left : second,
                   has_number && !divides ? IN_PRODUCT : IN_OPERAND);
}

static void add_expression(text *out, const printer *p, int index, int binding)
{
    static const char *const functions[FUNCTION_KINDS] = {
        [FUNCTION_LOG] = "log", [FUNCTION_ATAN] = "atan", [FUNCTION_ABS] = "fabs"};
    const vertex *v = &p->source->vertices[index];
    if (p->locals[index] || v->kind == VERTEX_INPUT) {
        text_add(out, p->locals[index] ? p->locals[index] : p->inputs[v->index]);
        return;
    }
    if (v->kind == VERTEX_NUMBER) {
        add_number(out, v->number, binding);
        return;
    }
    bool is_sum = v->kind == VERTEX_ADD || v->kind == VERTEX_SUBTRACT, is_call = v->kind == VERTEX_FUNCTION;
    bool brackets = is_call || binding > (is_sum ? IN_SUM : IN_PRODUCT);
    text_printf(out, "%s%s", is_call ? functions[v->index] : "", brackets ? "(" : "");
    if (is_sum) {
        add_expression(out, p, v->left, IN_SUM);
        text_add(out, v->kind == VERTEX_ADD ? " + " : " - ");
        add_expression(out, p, v->right, IN_PRODUCT);
    } else if (v->kind == VERTEX_MULTIPLY) {
        add_product(out, p, v->left, v->right);
    } else {
        text_add(out, is_call ? "" : v->kind == VERTEX_NEGATE ? "-" : "1 / ");
        add_expression(out, p, v->left,
                       is_call                    ? IN_SUM
                       : v->kind == VERTEX_NEGATE ? IN_PRODUCT
                                                  : IN_OPERAND);
    }
    text_add(out, brackets ? ")" : "");
}

static char *new_local(printer *p, const char *name)
{
    text own = {0};
    if (name)
        add_local_name(&own, name, p->taken.bytes);
    char *padded = formatted(" %s ", text_string(&own));
    if (!name || strstr(p->taken.bytes, padded)) {
        own.length = 0;
        text_printf(&own, "t_%d", ++p->temporary_count);
    } else {
        text_add(&p->taken, padded + 1);
    }
    free(padded);
    return own.bytes;
}

static void add_line(printer *p, const char *start, int root, const char *end)
{
    text line = {0};
    text_add(&line, start);
    add_expression(&line, p, root, IN_SUM);
    text_add(&line, end);
    add_wrapped(p->out, line.bytes, 4);
    text_clear(&line);
}

/* Makes one declaration of the last two, the second of which starts here, if one line can hold both. */
static void join_declarations(text *out, size_t second)
{
    static const char opening[] = "    const double ";
    size_t first = second - 1;
    while (out->bytes[first - 1] != '\n')
        first--;
    if (out->length - first - strlen(opening) > LINE_WIDTH + 1)
        return;
    char *rest = copy_string(out->bytes + second + strlen(opening));
    out->length = second - strlen(";\n");
    text_printf(out, ", %s", rest);
    free(rest);
}

int declare_constants(printer *p, int index)
{
    if (index == NO_VERTEX || p->locals[index] || p->source->vertices[index].left == NO_VERTEX)
        return 0;
    const vertex *v = &p->source->vertices[index];
    bool is_costly = v->kind == VERTEX_RECIPROCAL || (v->kind == VERTEX_FUNCTION && v->index != FUNCTION_ABS);
    int operations = declare_constants(p, v->left) + 1;
    operations += declare_constants(p, v->right);
    bool is_shared = p->uses[index] > 1 && (is_costly || operations > TRIFLING_OPERATIONS);
    if (!v->name && !is_shared && operations < DEEPEST_NESTING)
        return operations;
    char *name = new_local(p, v->name), *start = formatted("const double %s = ", name);
    size_t before = p->out->length;
    add_line(p, start, index, ";");
    if (before == p->declarations_end)
        join_declarations(p->out, before);
    p->declarations_end = p->out->length;
    p->locals[index] = name;
    free(start);
    return 0;
}

void declare_calls(printer *p, int index)
{
    const vertex *v = &p->source->vertices[index];
    if (v->kind == VERTEX_FUNCTION) {
        declare_constants(p, index);
    } else if (v->kind == VERTEX_ADD || v->kind == VERTEX_SUBTRACT) {
        declare_calls(p, v->left);
        declare_calls(p, v->right);
    } else if (v->kind == VERTEX_MULTIPLY && p->source->vertices[v->right].kind == VERTEX_FUNCTION) {
        declare_calls(p, v->right);
    }
}

void print_statement(printer *p, const char *start, int root, const char *end)
{
    declare_constants(p, root);
    add_line(p, start, root, end);
}
