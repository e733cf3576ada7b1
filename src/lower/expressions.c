#include "lower/expressions.h"
#include "support/memory.h"
#include <string.h>

/* exp(u) + c = c (1 + exp(u - log c)), for a positive c. Returns NO_VERTEX for any other sum. */
static int inverse_of_step(graph *g, vertex sum)
{
    if (!graph_is_function(g, sum.left, FUNCTION_EXP) || g->vertices[sum.right].kind != VERTEX_NUMBER)
        return NO_VERTEX;
    const int u = g->vertices[sum.left].left,
              argument = graph_subtract(g, graph_function(g, FUNCTION_LOG, sum.right), u);
    return graph_divide(g, graph_function(g, FUNCTION_LOGISTIC, argument), sum.right);
}

/* A reciprocal goes to each factor, and turns a rising exponential into one that falls. */
static int inverse_of(graph *g, int a, int depth)
{
    enum { DEEPEST = 8 };
    const vertex v = g->vertices[a];
    if (v.kind == VERTEX_MULTIPLY && depth < DEEPEST && graph_holds(g, a, HOLDS_MOTION)) {
        int first = inverse_of(g, v.left, depth + 1);
        return graph_multiply(g, first, v.left == v.right ? first : inverse_of(g, v.right, depth + 1));
    }
    if (v.kind == VERTEX_NEGATE)
        return graph_negate(g, inverse_of(g, v.left, depth + 1));
    if (graph_is_function(g, a, FUNCTION_EXP))
        return graph_function(g, FUNCTION_EXP, graph_negate(g, v.left));
    if (graph_is_function(g, a, FUNCTION_COSH))
        return graph_function(g, FUNCTION_SECH, v.left);
    const int step = v.kind == VERTEX_ADD ? inverse_of_step(g, v) : NO_VERTEX;
    return step != NO_VERTEX ? step : graph_reciprocal(g, a);
}

/* The derivative of a table or of a background. */
static void name_input(graph *g, int input, const spec_model *m)
{
    const vertex *v = &g->vertices[input];
    char *name = v->holds == ROLE_TABLE ? formatted("%s%.*s", m->tables[v->index / TABLE_DERIVATIVES],
                                                    v->index % TABLE_DERIVATIVES, "''''''''")
                                        : copy_string(m->background[v->index].name);
    graph_name(g, input, name);
    free(name);
}

/* A new array: for each vertex that `roots` need, its copy in `to`. */
static int *copy_expressions(graph *to, const spec_model *m, const int *roots, int count)
{
    const graph *from = &m->expressions;
    int *images = graph_uses(from, roots, count);
    for (int i = 0; i < from->count; i++) {
        const vertex *v = &from->vertices[i];
        if (!images[i])
            continue;
        const int own[] = {v->left, v->right, v->condition};
        int operands[3];
        for (int j = 0; j < 3; j++)
            operands[j] = own[j] == NO_VERTEX ? NO_VERTEX : images[own[j]];
        images[i] =
            v->kind == VERTEX_RECIPROCAL ? inverse_of(to, operands[0], 0) : graph_rebuild(to, *v, operands);
        if (v->name)
            graph_name(to, images[i], v->name);
        else if (v->kind == VERTEX_INPUT && v->holds != ROLE_PI)
            name_input(to, images[i], m);
    }
    return images;
}

/* `roots` has the results, then those whose zeros are singular. */
static void add_program(lowered *out, listing *l, int *roots, int result_count, int singular_count)
{
    int *images =
        copy_expressions(&out->expressions, out->source->model, roots, result_count + singular_count);
    for (int i = 0; i < result_count + singular_count; i++)
        roots[i] = images[roots[i]];
    listing_init(l, &out->expressions, roots, result_count, roots + result_count, singular_count, false);
    free(images);
}

static void add_entries(lowered *out, listing *l, bool of_outputs)
{
    const spec_model *m = out->source->model;
    int *roots = NEW(int, 2 * out->entry_count), count = 0, singular_count = 0;
    for (const model_entry **e = out->origins; e < out->origins + out->entry_count; e++)
        if ((*e && (*e)->row >= m->dim) == of_outputs)
            roots[count++] = *e ? (*e)->vertex : graph_integer((graph *)&m->expressions, 1);
    /* The factor of an equation's only highest derivative. */
    for (const model_entry *e = m->entries, *end = e + m->entry_count; e < end && !of_outputs; e++) {
        int in_row = 0;
        for (const model_entry *other = m->entries; other < end && is_leading(m, e); other++)
            in_row += other->row == e->row && is_leading(m, other);
        if (in_row == 1 && graph_holds(&m->expressions, e->vertex, HOLDS_MOTION))
            roots[count + singular_count++] = e->vertex;
    }
    add_program(out, l, roots, count, singular_count);
    free(roots);
}

static void add_background(lowered *out)
{
    const spec_model *m = out->source->model;
    int *roots = NEW(int, m->background_count + m->stop_count + 1);
    for (int i = 0; i < m->background_count + m->stop_count; i++)
        roots[i] = i < m->background_count ? m->background[i].rate : m->stops[i - m->background_count];
    add_program(out, &out->background, roots, m->background_count + m->stop_count, 0);
    for (int i = 0; i <= m->background_count; i++)
        roots[i] = i ? m->background[i - 1].initial : m->start;
    add_program(out, &out->start, roots, m->background_count + 1, 0);
    free(roots);
}

void lower_expressions(lowered *out)
{
    if (out->source->model->background_count)
        add_background(out);
    add_entries(out, &out->equations, false);
    add_entries(out, &out->outputs, true);
}

void lower_kinetic(lowered *out)
{
    const spec_model *m = out->source->model;
    int *roots = NEW(int, m->kinetic_count);
    memcpy(roots, m->kinetic, sizeof(int) * (size_t)m->kinetic_count);
    add_program(out, &out->kinetic, roots, m->kinetic_count, 0);
    free(roots);
}
