#include "graph/graph.h"
#include "support/memory.h"
#include <flint/ulong_extras.h>

/* Two rational functions that differ agree at an arbitrary point modulo this about once in 1e17 times. */
#define FINGERPRINT_PRIME UWORD(4434928715263540133)

enum { LARGEST_INTEGER_POWER = 10000, LARGEST_FOLDED_BITS = 1 << 22 };

void graph_clear(graph *g)
{
    for (int i = 0; i < g->count; i++) {
        fmpq_clear(g->vertices[i].number);
        free(g->vertices[i].name);
    }
    free(g->vertices);
    free(g->buckets);
    *g = (graph){0};
}

static int *bucket_of(const graph *g, const vertex *v)
{
    enum { PRIME = 1000003 };
    ulong hash =
        fmpz_fdiv_ui(fmpq_numref(v->number), PRIME) * 31 + fmpz_fdiv_ui(fmpq_denref(v->number), PRIME);
    const int parts[] = {(int)v->kind, v->left, v->right, v->condition, v->index, v->holds};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        hash = hash * PRIME + (ulong)parts[i];
    return &g->buckets[hash % (ulong)g->bucket_count];
}

static void link_vertex(graph *g, int index)
{
    int *bucket = bucket_of(g, &g->vertices[index]);
    g->vertices[index].next = *bucket;
    *bucket = index;
}

static void grow_buckets(graph *g)
{
    g->bucket_count = 4 * g->count + 61;
    g->buckets = reallocate(g->buckets, (size_t)g->bucket_count, sizeof *g->buckets);
    for (int i = 0; i < g->bucket_count; i++)
        g->buckets[i] = NO_VERTEX;
    for (int i = 0; i < g->count; i++)
        link_vertex(g, i);
}

static ulong scrambled(ulong seed, ulong x)
{
    return n_powmod2(n_addmod(n_mulmod2(seed, FINGERPRINT_PRIME / 3, FINGERPRINT_PRIME),
                              (x + 1) % FINGERPRINT_PRIME, FINGERPRINT_PRIME),
                     65537, FINGERPRINT_PRIME);
}

static ulong inverse_modulo(ulong x) { return x ? n_invmod(x, FINGERPRINT_PRIME) : scrambled(1, 1); }

static ulong fingerprint_of(const graph *g, const vertex *v)
{
    const ulong p = FINGERPRINT_PRIME, a = v->left < 0 ? 0 : g->vertices[v->left].fingerprint,
                b = v->right < 0 ? 0 : g->vertices[v->right].fingerprint,
                c = v->condition < 0 ? 0 : g->vertices[v->condition].fingerprint;
    switch (v->kind) {
    case VERTEX_NUMBER:
        return n_mulmod2(fmpz_fdiv_ui(fmpq_numref(v->number), p),
                         inverse_modulo(fmpz_fdiv_ui(fmpq_denref(v->number), p)), p);
    case VERTEX_INPUT:
        return scrambled(scrambled(2, (ulong)v->holds), (ulong)v->index);
    case VERTEX_ADD:
        return n_addmod(a, b, p);
    case VERTEX_SUBTRACT:
        return n_submod(a, b, p);
    case VERTEX_MULTIPLY:
        return n_mulmod2(a, b, p);
    case VERTEX_NEGATE:
        return n_negmod(a, p);
    case VERTEX_RECIPROCAL:
        return inverse_modulo(a);
    default:
        return scrambled(scrambled(scrambled(scrambled(v->kind, (ulong)v->index), a), b), c);
    }
}

/* `number` may be NULL. */
static int find_or_add(graph *g, vertex wanted, const fmpq *number)
{
    const int operands[] = {wanted.left, wanted.right, wanted.condition};
    for (int i = 0; i < 3; i++)
        wanted.holds |= operands[i] == NO_VERTEX ? 0 : g->vertices[operands[i]].holds;
    g->work++;
    fmpq_init(wanted.number);
    if (number)
        fmpq_set(wanted.number, number);
    if (g->count >= g->bucket_count)
        grow_buckets(g);
    for (int i = *bucket_of(g, &wanted); i != NO_VERTEX; i = g->vertices[i].next) {
        const vertex *v = &g->vertices[i];
        if (v->kind == wanted.kind && v->left == wanted.left && v->right == wanted.right &&
            v->condition == wanted.condition && v->index == wanted.index && v->holds == wanted.holds &&
            fmpq_equal(v->number, wanted.number)) {
            fmpq_clear(wanted.number);
            return i;
        }
    }
    wanted.fingerprint = fingerprint_of(g, &wanted);
    g->work += 4 + (double)fmpq_height_bits(wanted.number) / 256;
    *APPEND(g->vertices, g->count) = wanted;
    link_vertex(g, g->count - 1);
    return g->count - 1;
}

static vertex blank(vertex_kind kind, int left, int right, int index, int holds)
{
    return (vertex){
        .kind = kind, .left = left, .right = right, .condition = NO_VERTEX, .index = index, .holds = holds};
}

static int operation(graph *g, vertex_kind kind, int left, int right)
{
    return find_or_add(g, blank(kind, left, right, 0, kind == VERTEX_POWER ? HOLDS_FUNCTION : 0), NULL);
}

static bool is_kind(const graph *g, int a, vertex_kind kind) { return g->vertices[a].kind == kind; }

int graph_number(graph *g, const fmpq_t x)
{
    return find_or_add(g, blank(VERTEX_NUMBER, NO_VERTEX, NO_VERTEX, 0, 0), x);
}

int graph_integer(graph *g, slong n)
{
    fmpq_t x;
    fmpq_init(x);
    fmpq_set_si(x, n, 1);
    int result = graph_number(g, x);
    fmpq_clear(x);
    return result;
}

bool graph_is_integer(const graph *g, int a, slong n)
{
    const fmpq *x = g->vertices[a].number;
    return is_kind(g, a, VERTEX_NUMBER) && fmpz_is_one(fmpq_denref(x)) && fmpz_equal_si(fmpq_numref(x), n);
}

int graph_input(graph *g, input_role role, int index)
{
    return find_or_add(g, blank(VERTEX_INPUT, NO_VERTEX, NO_VERTEX, index, (int)role), NULL);
}

static int folded(graph *g, void (*op)(fmpq_t, const fmpq_t, const fmpq_t), int a, int b)
{
    if (g->work_limit > 0 &&
        fmpq_height_bits(g->vertices[a].number) + fmpq_height_bits(g->vertices[b].number) >
            LARGEST_FOLDED_BITS)
        g->work += g->work_limit;
    if (graph_is_overgrown(g))
        return graph_integer(g, 1);
    fmpq_t x;
    fmpq_init(x);
    op(x, g->vertices[a].number, g->vertices[b].number);
    int result = graph_number(g, x);
    fmpq_clear(x);
    return result;
}

/* Whether it would be written with a minus sign in front. */
static bool looks_negative(const graph *g, int a)
{
    const vertex *v = &g->vertices[a];
    if (v->kind == VERTEX_MULTIPLY && !v->name)
        v = &g->vertices[v->left];
    return is_kind(g, a, VERTEX_NEGATE) || (v->kind == VERTEX_NUMBER && fmpq_sgn(v->number) < 0);
}

int graph_negate(graph *g, int a) { return graph_multiply(g, graph_integer(g, -1), a); }

int graph_add(graph *g, int a, int b)
{
    if (is_kind(g, a, VERTEX_NUMBER) && is_kind(g, b, VERTEX_NUMBER))
        return folded(g, fmpq_add, a, b);
    if (graph_is_integer(g, a, 0) || graph_is_integer(g, b, 0))
        return graph_is_integer(g, a, 0) ? b : a;
    if (!n_addmod(g->vertices[a].fingerprint, g->vertices[b].fingerprint, FINGERPRINT_PRIME))
        return graph_integer(g, 0);
    if (looks_negative(g, a) || looks_negative(g, b)) {
        int plain = looks_negative(g, b) ? a : b, negated = graph_negate(g, looks_negative(g, b) ? b : a);
        return operation(g, VERTEX_SUBTRACT, plain, negated);
    }
    bool swaps = is_kind(g, a, VERTEX_NUMBER) || (b < a && !is_kind(g, b, VERTEX_NUMBER));
    return operation(g, VERTEX_ADD, swaps ? b : a, swaps ? a : b);
}

int graph_subtract(graph *g, int a, int b) { return graph_add(g, a, graph_negate(g, b)); }

/* Splits a into a number, which is returned, and the rest, which is 1 for a number. A named vertex is
   kept whole. */
static int split_number(graph *g, int a, int *rest)
{
    const vertex v = g->vertices[a];
    if (v.kind == VERTEX_NUMBER) {
        *rest = graph_integer(g, 1);
        return a;
    }
    bool is_scaled = v.kind == VERTEX_MULTIPLY && is_kind(g, v.left, VERTEX_NUMBER) && !v.name;
    *rest = is_scaled ? v.right : v.kind == VERTEX_NEGATE ? v.left : a;
    return is_scaled ? v.left : graph_integer(g, v.kind == VERTEX_NEGATE ? -1 : 1);
}

int graph_multiply(graph *g, int a, int b)
{
    int first = split_number(g, a, &a), second = split_number(g, b, &b);
    int number = folded(g, fmpq_mul, first, second);
    if (graph_is_integer(g, number, 0))
        return number;
    int rest = graph_is_integer(g, a, 1)   ? b
               : graph_is_integer(g, b, 1) ? a
                                           : operation(g, VERTEX_MULTIPLY, FLINT_MIN(a, b), FLINT_MAX(a, b));
    if (graph_is_integer(g, rest, 1) || graph_is_integer(g, number, 1))
        return graph_is_integer(g, rest, 1) ? number : rest;
    return graph_is_integer(g, number, -1) ? operation(g, VERTEX_NEGATE, rest, NO_VERTEX)
                                           : operation(g, VERTEX_MULTIPLY, number, rest);
}

int graph_reciprocal(graph *g, int a)
{
    if (graph_is_integer(g, a, 0)) /* whoever evaluates it finds it undefined */
        return operation(g, VERTEX_RECIPROCAL, a, NO_VERTEX);
    int number = split_number(g, a, &a), one = graph_integer(g, 1);
    int rest = a == one                           ? one
               : is_kind(g, a, VERTEX_RECIPROCAL) ? g->vertices[a].left
                                                  : operation(g, VERTEX_RECIPROCAL, a, NO_VERTEX);
    return graph_multiply(g, folded(g, fmpq_div, one, number), rest);
}

int graph_divide(graph *g, int a, int b) { return graph_multiply(g, a, graph_reciprocal(g, b)); }

int graph_power(graph *g, int a, slong n)
{
    if (n < 0)
        return graph_power(g, graph_reciprocal(g, a), -n);
    if (n <= 1)
        return n ? a : graph_integer(g, 1);
    int half = graph_power(g, a, n / 2), square = graph_multiply(g, half, half);
    return n % 2 ? graph_multiply(g, square, a) : square;
}

bool graph_is_function(const graph *g, int a, function_kind f)
{
    return is_kind(g, a, VERTEX_FUNCTION) && g->vertices[a].index == (int)f;
}

const char *function_name(function_kind f)
{
    static const char *const names[FUNCTION_KINDS] = {
        "exp",  "log",  "sqrt", "sin",   "cos",   "tan",   "sinh", "cosh",     "tanh", "sech",
        "asin", "acos", "atan", "asinh", "acosh", "atanh", "erf",  "logistic", "abs"};
    return names[f];
}

int graph_function(graph *g, function_kind f, int a)
{
    bool is_even = f == FUNCTION_COS || f == FUNCTION_COSH || f == FUNCTION_SECH;
    bool starts_at_one = f == FUNCTION_LOG || f == FUNCTION_ACOS || f == FUNCTION_ACOSH;
    if (graph_is_integer(g, a, starts_at_one) && f != FUNCTION_LOGISTIC)
        return graph_integer(g, is_even || f == FUNCTION_EXP);
    if (f == FUNCTION_LOG && graph_is_function(g, a, FUNCTION_EXP) && !graph_holds(g, a, ROLE_IMAGINARY_UNIT))
        return g->vertices[a].left;
    return find_or_add(g, blank(VERTEX_FUNCTION, a, NO_VERTEX, (int)f, HOLDS_FUNCTION), NULL);
}

int graph_choice(graph *g, int condition, int if_negative, int otherwise)
{
    if (is_kind(g, condition, VERTEX_NUMBER) || if_negative == otherwise)
        return fmpq_sgn(g->vertices[condition].number) < 0 ? if_negative : otherwise;
    vertex wanted = blank(VERTEX_CHOICE, if_negative, otherwise, 0, HOLDS_FUNCTION);
    wanted.condition = condition;
    return find_or_add(g, wanted, NULL);
}

int graph_raise(graph *g, int a, int exponent)
{
    const fmpq *n = g->vertices[exponent].number;
    bool is_small = is_kind(g, exponent, VERTEX_NUMBER) && fmpq_height_bits(n) < 30;
    slong top = is_small ? fmpz_get_si(fmpq_numref(n)) : 0,
          bottom = is_small ? fmpz_get_si(fmpq_denref(n)) : 0;
    if (bottom == 1 && labs(top) <= LARGEST_INTEGER_POWER)
        return graph_power(g, a, top);
    if (bottom == 2 && top == 1)
        return graph_function(g, FUNCTION_SQRT, a);
    if (graph_holds(g, exponent, HOLDS_MOTION) ||
        (graph_is_function(g, a, FUNCTION_EXP) && !graph_holds(g, a, ROLE_IMAGINARY_UNIT)))
        return graph_function(g, FUNCTION_EXP,
                              graph_multiply(g, exponent, graph_function(g, FUNCTION_LOG, a)));
    return graph_is_integer(g, a, 1) ? a : operation(g, VERTEX_POWER, a, exponent);
}

int graph_rebuild(graph *g, vertex like, const int *operands)
{
    const int a = operands[0], b = operands[1];
    switch (like.kind) {
    case VERTEX_NUMBER:
        return graph_number(g, like.number);
    case VERTEX_INPUT:
        return graph_input(g, (input_role)like.holds, like.index);
    case VERTEX_ADD:
        return graph_add(g, a, b);
    case VERTEX_SUBTRACT:
        return graph_subtract(g, a, b);
    case VERTEX_MULTIPLY:
        return graph_multiply(g, a, b);
    case VERTEX_NEGATE:
        return graph_negate(g, a);
    case VERTEX_RECIPROCAL:
        return graph_reciprocal(g, a);
    case VERTEX_FUNCTION:
        return graph_function(g, (function_kind)like.index, a);
    case VERTEX_POWER:
        return graph_raise(g, a, b);
    default:
        return graph_choice(g, operands[2], a, b);
    }
}

/* The terms from `first` up to `end`, which agree in the variables before `variable`, without those. The
   ring's order is lexicographic, so the terms with one power of a variable stand together. */
static int horner(graph *g, const fmpq_mpoly_t poly, slong first, slong end, slong variable,
                  const int *inputs, const fmpq_mpoly_ctx_t ctx)
{
    if (variable == fmpq_mpoly_ctx_nvars(ctx)) {
        fmpq_t coefficient;
        fmpq_init(coefficient);
        fmpq_mpoly_get_term_coeff_fmpq(coefficient, poly, first, ctx);
        int result = graph_number(g, coefficient);
        fmpq_clear(coefficient);
        return result;
    }
    int sum = graph_integer(g, 0);
    for (slong last = first; first < end; first = last) {
        slong power = fmpq_mpoly_get_term_var_exp_si(poly, first, variable, ctx), next = power;
        while (next == power && ++last < end)
            next = fmpq_mpoly_get_term_var_exp_si(poly, last, variable, ctx);
        sum = graph_add(g, sum, horner(g, poly, first, last, variable + 1, inputs, ctx));
        if (power)
            sum = graph_multiply(g, sum, graph_power(g, inputs[variable], power - (last < end ? next : 0)));
    }
    return sum;
}

int graph_polynomial(graph *g, const fmpq_mpoly_t poly, const int *inputs, const fmpq_mpoly_ctx_t ctx)
{
    return horner(g, poly, 0, poly->zpoly->length, 0, inputs, ctx);
}

int graph_name(graph *g, int a, const char *name)
{
    if (!g->vertices[a].name && !is_kind(g, a, VERTEX_NUMBER))
        g->vertices[a].name = copy_string(name);
    return a;
}

int *graph_uses(const graph *g, const int *roots, int count)
{
    int *uses = NEW(int, g->count);
    for (int i = 0; i < count; i++)
        uses[roots[i]]++;
    for (int i = g->count - 1; i >= 0; i--) {
        const vertex *v = &g->vertices[i];
        if (uses[i] && v->left != NO_VERTEX)
            uses[v->left]++;
        if (uses[i] && v->right != NO_VERTEX)
            uses[v->right]++;
        if (uses[i] && v->condition != NO_VERTEX)
            uses[v->condition]++;
    }
    return uses;
}
