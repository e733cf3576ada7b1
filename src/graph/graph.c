#include "graph/graph.h"
#include "support/memory.h"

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
    const int parts[] = {(int)v->kind, v->left, v->right, v->index};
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

/* `number` may be NULL. */
static int find_or_add(graph *g, vertex_kind kind, int left, int right, int index, const fmpq *number)
{
    vertex wanted = {.kind = kind, .left = left, .right = right, .index = index};
    fmpq_init(wanted.number);
    if (number)
        fmpq_set(wanted.number, number);
    if (g->count >= g->bucket_count)
        grow_buckets(g);
    for (int i = *bucket_of(g, &wanted); i != NO_VERTEX; i = g->vertices[i].next) {
        const vertex *v = &g->vertices[i];
        if (v->kind == kind && v->left == left && v->right == right && v->index == index &&
            fmpq_equal(v->number, wanted.number)) {
            fmpq_clear(wanted.number);
            return i;
        }
    }
    *APPEND(g->vertices, g->count) = wanted;
    link_vertex(g, g->count - 1);
    return g->count - 1;
}

static int operation(graph *g, vertex_kind kind, int left, int right)
{
    return find_or_add(g, kind, left, right, 0, NULL);
}

static bool is_kind(const graph *g, int a, vertex_kind kind) { return g->vertices[a].kind == kind; }

int graph_number(graph *g, const fmpq_t x)
{
    return find_or_add(g, VERTEX_NUMBER, NO_VERTEX, NO_VERTEX, 0, x);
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

int graph_input(graph *g, int index)
{
    return find_or_add(g, VERTEX_INPUT, NO_VERTEX, NO_VERTEX, index, NULL);
}

static int folded(graph *g, void (*op)(fmpq_t, const fmpq_t, const fmpq_t), int a, int b)
{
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
    if (looks_negative(g, a) || looks_negative(g, b)) {
        int plain = looks_negative(g, b) ? a : b, negated = graph_negate(g, looks_negative(g, b) ? b : a);
        return plain == negated ? graph_integer(g, 0) : operation(g, VERTEX_SUBTRACT, plain, negated);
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

int graph_function(graph *g, function_kind f, int a)
{
    return find_or_add(g, VERTEX_FUNCTION, a, NO_VERTEX, (int)f, NULL);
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
    }
    return uses;
}
