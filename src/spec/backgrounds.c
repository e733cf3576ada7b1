/* Reads `function`, `background`, `initial` and `until`. The background is a system of first order, whose
   state holds each quantity and, if that is of second order, its slope. */
#include "graph/complex_parts.h"
#include "spec/limits.h"
#include "spec/stages.h"
#include "support/memory.h"
#include <string.h>

static void declare_input(model_builder *b, const node *name, const char *role, input_role stands_for,
                          int index)
{
    graph *g = &b->model->expressions;
    scope_declare(&b->names, (symbol){name->word, role, name->where, SYMBOL_INPUT,
                                      .index = graph_name(g, graph_input(g, stands_for, index), name->word)});
}

static void declare_tables(model_builder *b, const statement *s)
{
    spec_model *m = b->model;
    for (const node *name = s->value->first; name; name = name->next) {
        if (m->table_count == LIMIT_BACKGROUNDS) {
            source_error(m->from, name->where, "there are more functions than the limit of %d",
                         LIMIT_BACKGROUNDS);
            return;
        }
        declare_input(b, name, "a function", ROLE_TABLE, m->table_count * TABLE_DERIVATIVES);
        *APPEND(m->tables, m->table_count) = copy_string(name->word);
    }
}

static void declare_quantity(model_builder *b, const statement *s)
{
    spec_model *m = b->model;
    int order = 0;
    const node *argument = s->value->kind == NODE_CALL ? s->value->last : NULL;
    const node *name = node_without_primes(argument ? s->value->first : s->value, &order);
    if (name->kind != NODE_NAME || order < 1 || order > 2 ||
        (argument && (argument->count > 1 || strcmp(argument->first->word, m->variable) != 0))) {
        source_error(m->from, s->value->where,
                     "the left side must be a first or a second derivative alone, as in background phi'' = "
                     "...; move the other terms to the right");
        b->names.incomplete = true;
        return;
    }
    declare_input(b, name, "a background", ROLE_BACKGROUND, m->background_count);
    for (int level = 0; level < order; level++) {
        *APPEND(m->background, m->background_count) =
            (background_component){formatted("%s%.*s", name->word, level, "'"), NO_VERTEX, NO_VERTEX};
        symbol *rate = APPEND(b->names.rates, b->names.rate_count);
        *rate = (symbol){formatted("%s%.*s", name->word, level + 1, "''"), "", s->where, SYMBOL_EXPRESSION,
                         .definition = s->other};
        if (level + 1 < order) {
            rate->kind = SYMBOL_INPUT;
            rate->index = graph_input(&m->expressions, ROLE_BACKGROUND, m->background_count);
        }
    }
}

void declare_backgrounds(model_builder *b)
{
    for (const statement *s = b->syntax->statements; s && s < b->syntax->statements + b->syntax->count; s++)
        if (s->kind == STATEMENT_FUNCTION && !s->broken)
            declare_tables(b, s);
        else if (s->kind == STATEMENT_BACKGROUND && !s->broken)
            declare_quantity(b, s);
}

/* The vertex of what must be real, and the same for every solution; or NO_VERTEX. */
static int real_vertex(model_builder *b, const form *value, location where)
{
    graph *g = &b->model->expressions;
    const complex_vertex z = graph_complex_parts(g, form_vertex(value, &b->names.forms));
    const char *fault = form_has_unknowns(value)                             ? "hold an unknown"
                        : z.re == NO_VERTEX || !graph_is_integer(g, z.im, 0) ? "be complex"
                        : graph_holds(g, z.re, ROLE_WAVENUMBER)              ? "hold the wavenumber"
                                                                             : NULL;
    if (fault)
        source_error(b->model->from, where,
                     "this cannot %s: the background is real, and the same for every mode", fault);
    return fault ? NO_VERTEX : z.re;
}

/* left - right, which may be NULL */
static int read_real(model_builder *b, const node *left, const node *right)
{
    form value = {0}, other = {0};
    bool valid = evaluate(&b->names, left, &value);
    valid = (!right || evaluate(&b->names, right, &other)) && valid;
    form_add(&value, &other, true, &b->names.forms);
    const int result = valid ? real_vertex(b, &value, left->where) : NO_VERTEX;
    form_clear(&value, &b->names.forms);
    form_clear(&other, &b->names.forms);
    return result;
}

static void read_initial(model_builder *b, const statement *s, location *places)
{
    spec_model *m = b->model;
    int primes = 0, index = 0;
    const node *name = s->value->kind == NODE_CALL && s->value->last->count == 1
                           ? node_without_primes(s->value->first, &primes)
                           : NULL;
    char *whole = formatted("%s%.*s", name ? name->word : "", FLINT_MIN(primes, 2), "''");
    while (index < m->background_count && strcmp(m->background[index].name, whole) != 0)
        index++;
    const int start = name ? read_real(b, s->value->last->first, NULL) : NO_VERTEX;
    if (!name)
        source_error(m->from, s->value->where,
                     "the left side must name a quantity and a point, as in initial phi(0) = ...");
    else if (index == m->background_count && !b->names.incomplete)
        source_error(m->from, name->where,
                     "'%s' takes no initial value: only a background does, and its slope if it is of second "
                     "order. Those of the unknowns are given to solve",
                     whole);
    else if (index < m->background_count && places[index])
        source_error(m->from, name->where, "'%s' has its initial value on line %d already; remove one", whole,
                     source_line(m->from, places[index]));
    else if (start != NO_VERTEX && graph_holds(&m->expressions, start, HOLDS_MOTION))
        source_error(m->from, s->value->last->where, "this point must be a constant");
    else if (start != NO_VERTEX && m->start != NO_VERTEX &&
             m->expressions.vertices[start].fingerprint != m->expressions.vertices[m->start].fingerprint)
        source_error(m->from, s->value->last->where, "all initial values must be given at one point");
    else if (start != NO_VERTEX && index < m->background_count) {
        b->names.start = m->start = start;
        m->background[index].initial = read_real(b, s->other, NULL);
        b->names.start = NO_VERTEX;
    }
    if (index < m->background_count)
        places[index] = s->other->where;
    free(whole);
}

static int initial_value(void *context, int input)
{
    const spec_model *m = context;
    return m->background[m->expressions.vertices[input].index].initial;
}

/* Puts the other initial values into each. Without a circle, as many rounds as there are leave none. */
static void resolve_initial_values(spec_model *m, const location *places)
{
    graph *g = &m->expressions;
    for (int reached = 1; reached <= 2 * m->background_count; reached *= 2)
        for (int i = 0; i < m->background_count && !graph_is_overgrown(g); i++)
            m->background[i].initial =
                graph_substitute(g, m->background[i].initial, ROLE_BACKGROUND, initial_value, m);
    for (int i = 0; i < m->background_count && !m->from->error_count; i++)
        if (graph_holds(g, m->background[i].initial, ROLE_BACKGROUND))
            source_error(m->from, places[i], "this initial value depends on itself; solve for it first");
}

void read_backgrounds(model_builder *b)
{
    spec_model *m = b->model;
    location *places = NEW(location, m->background_count);
    m->start = NO_VERTEX;
    for (int i = 0; i < m->background_count; i++) {
        symbol *rate = &b->names.rates[i];
        if (scope_resolve(&b->names, rate, rate->where))
            m->background[i].rate = real_vertex(b, &rate->value, rate->definition->where);
    }
    for (const statement *s = b->syntax->statements; s && s < b->syntax->statements + b->syntax->count; s++)
        if (s->kind == STATEMENT_INITIAL && !s->broken)
            read_initial(b, s, places);
        else if (s->kind == STATEMENT_UNTIL && !b->counts[STATEMENT_BACKGROUND])
            source_error(m->from, s->where,
                         "'until' needs a background; give a fixed end with 'variable %s in (LO, HI)'",
                         m->variable);
        else if (s->kind == STATEMENT_UNTIL && !s->broken)
            *APPEND(m->stops, m->stop_count) = read_real(b, s->value, s->other);
    for (int i = 0, earlier = m->from->error_count; i < m->background_count && !earlier; i++)
        if (!places[i])
            source_error(m->from, b->names.rates[i].where,
                         "'%s' has no initial value; add 'initial %s(POINT) = ...'", m->background[i].name,
                         m->background[i].name);
    if (!m->from->error_count)
        resolve_initial_values(m, places);
    free(places);
}
