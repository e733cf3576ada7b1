/* Checks a tree's statements against each other, and declares their names. */
#include "spec/model.h"
#include "spec/keywords.h"
#include "spec/limits.h"
#include "spec/reader.h"
#include "spec/stages.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <string.h>

static void index_statements(model_builder *b)
{
    for (int i = 0; i < b->syntax->count; i++) {
        const statement *s = &b->syntax->statements[i];
        if (b->counts[s->kind]++ == 0) {
            b->first[s->kind] = s;
            b->model->at[s->kind] = s->where;
        } else if (s->kind < STATEMENT_PARAMETER && b->model->from->error_count < MAX_ERRORS) {
            source_error(b->model->from, s->where, "'%s' is given twice: line %d has it already; remove one",
                         statement_keyword(s->kind), source_line(b->model->from, b->first[s->kind]->where));
        }
    }
}

static int count_unknowns(const model_builder *b)
{
    if (given(b, STATEMENT_UNKNOWNS))
        return b->first[STATEMENT_UNKNOWNS]->value->count;
    if (b->counts[STATEMENT_EQUATION])
        return b->counts[STATEMENT_EQUATION];
    const statement *matrix = given(b, STATEMENT_B2);
    for (int kind = 0; kind < MATRIX_KINDS && !matrix; kind++)
        matrix = given(b, kind);
    return matrix && matrix->value->kind == NODE_LIST ? matrix->value->count : 1;
}

static bool within_limit(const model_builder *b, int count, int limit, statement_kind kind,
                         const char *things)
{
    if (count > limit)
        source_error(b->model->from, b->model->at[kind], "there are %d %s, and the limit is %d", count,
                     things, limit);
    return count <= limit;
}

static char *declare_variable(model_builder *b, statement_kind kind, const char *fallback,
                              input_role stands_for, const char *role)
{
    const node *name = b->first[kind] ? b->first[kind]->name : NULL;
    char *word = copy_string(name ? name->word : fallback);
    scope_declare(&b->names,
                  (symbol){word, role, name ? name->where : IMPLICIT, SYMBOL_INPUT,
                           .index = graph_name(&b->model->expressions,
                                               graph_input(&b->model->expressions, stands_for, 0), word)});
    return word;
}

static bool is_abbreviation(const model_builder *b, const char *word)
{
    for (const statement *s = b->first[STATEMENT_LET]; s && s < b->syntax->statements + b->syntax->count; s++)
        if (s->kind == STATEMENT_LET && s->name && strcmp(s->name->word, word) == 0)
            return true;
    return false;
}

static void declare_unknowns(model_builder *b)
{
    spec_model *m = b->model;
    const node *name = given(b, STATEMENT_UNKNOWNS) ? b->first[STATEMENT_UNKNOWNS]->value->first : NULL;
    for (; m->size < m->dim; m->size++, name = name ? name->next : NULL) {
        char *word = name          ? copy_string(name->word)
                     : m->dim == 1 ? copy_string("f")
                                   : formatted("f%d", m->size + 1);
        m->components[m->size] = word;
        /* Matrices alone never mention an unknown, so its default name is free for a `let`. */
        if (name || b->counts[STATEMENT_EQUATION] || b->counts[STATEMENT_OUTPUT] || !is_abbreviation(b, word))
            scope_declare(&b->names, (symbol){word, "an unknown", name ? name->where : IMPLICIT,
                                              SYMBOL_UNKNOWN, .index = m->size});
    }
}

static void check_arguments(const model_builder *b, const statement *s)
{
    if (s->other && s->kind == STATEMENT_PARAMETER)
        source_error(b->model->from, s->other->where, "a parameter is a number; for a function write 'let'");
    if (s->other && s->kind == STATEMENT_OUTPUT &&
        (s->other->count > 1 || strcmp(s->other->first->word, b->model->variable) != 0))
        source_error(b->model->from, s->other->where, "an output is a function of '%s' alone",
                     b->model->variable);
    if (s->other && !within_limit(b, s->other->count, LIMIT_PARAMETERS, STATEMENT_LET, "arguments"))
        return;
    for (const node *n = s->other ? s->other->first : NULL; n; n = n->next)
        for (const node *before = s->other->first; before != n; before = before->next)
            if (strcmp(before->word, n->word) == 0)
                source_error(b->model->from, n->where, "two arguments are named '%s'; rename one", n->word);
}

static void declare_names(model_builder *b)
{
    spec_model *m = b->model;
    m->variable = declare_variable(b, STATEMENT_VARIABLE, "tau", ROLE_VARIABLE, "the variable");
    m->wavenumber = declare_variable(b, STATEMENT_WAVENUMBER, "k", ROLE_WAVENUMBER, "the wavenumber");
    declare_unknowns(b);
    declare_backgrounds(b);
    for (int i = 0; i < b->syntax->count; i++) {
        const statement *s = &b->syntax->statements[i];
        bool declares =
            s->kind == STATEMENT_PARAMETER || s->kind == STATEMENT_LET || s->kind == STATEMENT_OUTPUT;
        b->names.incomplete |=
            s->broken && !s->name &&
            (declares || s->kind == STATEMENT_BACKGROUND || s->kind == STATEMENT_FUNCTION ||
             (s->kind >= STATEMENT_VARIABLE && s->kind <= STATEMENT_UNKNOWNS));
        if (!declares || !s->name)
            continue;
        symbol declared = {s->name->word,
                           "an abbreviation",
                           s->name->where,
                           SYMBOL_EXPRESSION,
                           .definition = s->broken ? NULL : s->value,
                           .arguments = s->kind == STATEMENT_LET ? s->other : NULL};
        check_arguments(b, s);
        if (s->kind == STATEMENT_PARAMETER) {
            declared.role = "a parameter";
            declared.kind = SYMBOL_INPUT;
            declared.index =
                graph_name(&m->expressions, graph_input(&m->expressions, ROLE_PARAMETER, m->parameter_count),
                           declared.name);
            m->parameters[m->parameter_count++] = copy_string(s->name->word);
        } else if (s->kind == STATEMENT_OUTPUT) {
            declared.role = "an output";
            m->components[m->size++] = copy_string(s->name->word);
        }
        scope_declare(&b->names, declared);
    }
    b->names.incomplete |= b->syntax->has_strays;
    scope_seal(&b->names);
}

static void build(model_builder *b)
{
    spec_model *m = b->model;
    m->dim = count_unknowns(b);
    bool fits = within_limit(b, m->dim, LIMIT_UNKNOWNS, STATEMENT_UNKNOWNS, "unknowns");
    fits &= within_limit(b, b->counts[STATEMENT_OUTPUT], LIMIT_OUTPUTS, STATEMENT_OUTPUT, "outputs");
    fits &=
        within_limit(b, b->counts[STATEMENT_PARAMETER], LIMIT_PARAMETERS, STATEMENT_PARAMETER, "parameters");
    fits &= within_limit(b, b->counts[STATEMENT_BACKGROUND], LIMIT_BACKGROUNDS, STATEMENT_BACKGROUND,
                         "backgrounds");
    if (!fits)
        return;
    if (given(b, STATEMENT_MODEL))
        m->name = copy_string(b->first[STATEMENT_MODEL]->name->word);
    declare_names(b);
    read_settings(b);
    read_backgrounds(b);
    read_system(b);
    read_kinetic(b);
    if (!m->from->error_count)
        make_entries(b);
    if (!m->from->error_count && m->kinetic)
        check_kinetic_form(m);
    for (int i = 0; i < b->row_count; i++)
        form_clear(&b->rows[i].value, &b->names.forms);
    free(b->rows);
}

bool model_read(spec_model *m, source *s)
{
    tree syntax;
    read_tree(&syntax, s);
    *m = (spec_model){.from = s, .order = 10, .normalize = -1, .expressions.work_limit = LIMIT_GRAPH_WORK};
    model_builder b = {
        .model = m,
        .syntax = &syntax,
        .names = {.evaluate = evaluate, .from = s, .written = &m->written, .start = NO_VERTEX}};
    index_statements(&b);
    fmpq_mpoly_ctx_init(m->ctx, VAR_FIRST_PARAMETER + b.counts[STATEMENT_PARAMETER], ORD_LEX);
    b.names.forms = (form_context){.ctx = m->ctx->zctx, .expressions = &m->expressions};
    m->components = NEW(char *, LIMIT_UNKNOWNS + LIMIT_OUTPUTS);
    m->parameters = NEW(char *, LIMIT_PARAMETERS);
    m->defaults = _fmpq_vec_init(LIMIT_PARAMETERS);
    fmpq_init(m->domain[0]);
    fmpq_init(m->domain[1]);
    fmpq_init(m->reference);
    if (!syntax.is_cut_short)
        build(&b);
    scope_clear(&b.names);
    tree_clear(&syntax);
    return s->error_count == 0;
}

void model_clear(spec_model *m)
{
    for (int i = 0; i < m->entry_count; i++)
        fmpz_mpoly_q_clear(m->entries[i].value, m->ctx->zctx);
    for (int i = 0; i < m->abbreviation_count; i++) {
        free(m->abbreviations[i].name);
        fmpz_mpoly_q_clear(m->abbreviations[i].value, m->ctx->zctx);
    }
    for (int i = 0; i < m->size; i++)
        free(m->components[i]);
    for (int i = 0; i < m->parameter_count; i++)
        free(m->parameters[i]);
    for (int i = 0; i < m->background_count; i++)
        free(m->background[i].name);
    for (int i = 0; i < m->table_count; i++) {
        free(m->tables[i]);
        free(m->fits ? (void *)m->fits[i].segments : NULL);
    }
    free(m->fits);
    graph_clear(&m->expressions);
    free(m->background);
    free(m->stops);
    free(m->kinetic);
    free(m->tables);
    free(m->orders);
    written_factors_clear(&m->written, m->ctx->zctx);
    free(m->entries);
    free(m->abbreviations);
    free(m->components);
    free(m->parameters);
    free(m->name);
    free(m->variable);
    free(m->wavenumber);
    _fmpq_vec_clear(m->defaults, LIMIT_PARAMETERS);
    fmpq_clear(m->domain[0]);
    fmpq_clear(m->domain[1]);
    fmpq_clear(m->reference);
    fmpq_mpoly_ctx_clear(m->ctx);
}

static bool define(spec_model *m, source *s, const statement *assignment)
{
    suggestion near;
    suggestion_init(&near, assignment->name->word);
    for (int i = 0; i < m->parameter_count; i++) {
        scope none = {.evaluate = evaluate,
                      .from = s,
                      .forms = {.ctx = m->ctx->zctx, .expressions = &m->expressions},
                      .start = NO_VERTEX};
        if (strcmp(m->parameters[i], assignment->name->word) == 0)
            return read_double(&none, assignment->value, "a parameter's default", m->defaults + i);
        suggestion_offer(&near, m->parameters[i]);
    }
    if (near.best)
        source_error(s, assignment->name->where, "the spec has no parameter '%s'; did you mean '%s'?",
                     near.written, near.best);
    else
        source_error(s, assignment->name->where, "the spec has no parameter '%s'", near.written);
    return false;
}

bool model_define(spec_model *m, const char *assignment)
{
    char *line = formatted("parameter %s", assignment);
    source s;
    tree syntax;
    source_init(&s, "-D", line, strlen(line), m->from->diagnostics);
    read_tree(&syntax, &s);
    if (!s.error_count && syntax.count != 1)
        source_error(&s, 0, "-D sets one parameter");
    bool done = !s.error_count && define(m, &s, syntax.statements);
    tree_clear(&syntax);
    source_clear(&s);
    free(line);
    return done;
}
