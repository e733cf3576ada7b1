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

static char *declare_variable(model_builder *b, statement_kind kind, const char *fallback, int index,
                              const char *role)
{
    const node *name = b->first[kind] ? b->first[kind]->name : NULL;
    char *word = copy_string(name ? name->word : fallback);
    scope_declare(&b->names,
                  (symbol){word, role, name ? name->where : IMPLICIT, SYMBOL_VARIABLE, .index = index});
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

static void declare_names(model_builder *b)
{
    spec_model *m = b->model;
    m->variable = declare_variable(b, STATEMENT_VARIABLE, "tau", VAR_TAU, "the variable");
    m->wavenumber = declare_variable(b, STATEMENT_WAVENUMBER, "k", VAR_K, "the wavenumber");
    declare_unknowns(b);
    for (int i = 0; i < b->syntax->count; i++) {
        const statement *s = &b->syntax->statements[i];
        bool declares = s->kind != STATEMENT_EQUATION && s->kind >= STATEMENT_PARAMETER;
        b->names.incomplete |= s->broken && !s->name &&
                               (declares || (s->kind >= STATEMENT_VARIABLE && s->kind <= STATEMENT_UNKNOWNS));
        if (!declares || !s->name)
            continue;
        symbol declared = {s->name->word, "an abbreviation", s->name->where, SYMBOL_EXPRESSION,
                           .definition = s->broken ? NULL : s->value};
        if (s->kind == STATEMENT_PARAMETER) {
            declared.role = "a parameter";
            declared.kind = SYMBOL_VARIABLE;
            declared.index = VAR_FIRST_PARAMETER + m->parameter_count;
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
    if (!fits)
        return;
    if (given(b, STATEMENT_MODEL))
        m->name = copy_string(b->first[STATEMENT_MODEL]->name->word);
    declare_names(b);
    read_settings(b);
    read_system(b);
}

bool model_read(spec_model *m, source *s)
{
    tree syntax;
    read_tree(&syntax, s);
    *m = (spec_model){.from = s, .order = 10, .normalize = -1};
    model_builder b = {.model = m, .syntax = &syntax, .names = {.from = s, .written = &m->written}};
    index_statements(&b);
    fmpq_mpoly_ctx_init(m->ctx, VAR_FIRST_PARAMETER + b.counts[STATEMENT_PARAMETER], ORD_LEX);
    b.names.forms.ctx = m->ctx->zctx;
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
        scope none = {.from = s, .forms = {.ctx = m->ctx->zctx}};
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
