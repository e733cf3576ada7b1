/* Reads matrices, equations and outputs as linear forms. */
#include "spec/keywords.h"
#include "spec/stages.h"
#include "support/memory.h"

static bool fail(const model_builder *b, location where, const char *message)
{
    source_error(b->model->from, where, "%s", message);
    return false;
}

/* Takes over the form. */
static void keep_row(model_builder *b, form *value, int row, int k_power, location where)
{
    *APPEND(b->rows, b->row_count) = (written_row){*value, row, k_power, where};
    *value = (form){0};
}

static void add_row(model_builder *b, form *row, int index, location where)
{
    bool is_output = index >= b->model->dim;
    if (!form_has_unknowns(row) && !is_output)
        fail(b, where,
             row->count ? "this equation has no unknown; check its terms and signs"
                        : "this equation says 0 = 0; check its terms and signs");
    int highest = 0;
    for (int i = 0; i < row->count; i++)
        highest = FLINT_MAX(highest, row->terms[i].derivative);
    if (highest > 2 - is_output)
        fail(b, where,
             is_output
                 ? "an output may hold only the unknowns and their first derivatives; use the equations to "
                   "remove the others"
                 : "this equation has a derivative beyond the second; add an unknown to lower its order");
    keep_row(b, row, index, 0, where);
}

static void read_equation(model_builder *b, const statement *s, int row)
{
    form left = {0}, right = {0};
    bool valid = evaluate(&b->names, s->value, &left);
    if (evaluate(&b->names, s->other, &right) && valid) {
        form_add(&left, &right, true, &b->names.forms);
        if (b->names.forms.excess)
            source_error(b->model->from, s->where, "here %s passes the limit of %d; simplify the equation",
                         b->names.forms.excess, b->names.forms.limit);
        else
            add_row(b, &left, row, s->where);
    }
    form_clear(&left, &b->names.forms);
    form_clear(&right, &b->names.forms);
}

static void keep_abbreviation(spec_model *m, const char *name, const form *value)
{
    if (!value->count || form_has_unknowns(value))
        return;
    abbreviation *kept = APPEND(m->abbreviations, m->abbreviation_count);
    kept->name = copy_string(name);
    kept->vertex = value->terms->vertex;
    kept->is_exact = value->terms->is_exact;
    fmpz_mpoly_q_init(kept->value, m->ctx->zctx);
    fmpz_mpoly_q_set(kept->value, value->terms->coefficient, m->ctx->zctx);
}

/* A `let` is evaluated even if nothing uses it, so that its faults show. */
static void read_definition(model_builder *b, const statement *s, int row)
{
    form value = {0};
    symbol *named = scope_find(&b->names, s->name->word);
    if (named->arguments && scope_resolve(&b->names, named, s->where) && form_has_unknowns(&named->value))
        for (int i = 0; i < named->value.count; i++)
            if (graph_holds(&b->model->expressions, named->value.terms[i].vertex, ROLE_ARGUMENT))
                fail(b, s->where, "a function with an argument of its own cannot hold an unknown");
    if (!scope_resolve(&b->names, named, s->where))
        return;
    form_add(&value, &named->value, false, &b->names.forms);
    if (s->kind == STATEMENT_OUTPUT)
        add_row(b, &value, row, s->where);
    else if (!graph_holds(&b->model->expressions, form_vertex(&value, &b->names.forms), ROLE_ARGUMENT))
        keep_abbreviation(b->model, s->name->word, &value);
    form_clear(&value, &b->names.forms);
}

static bool holds_wavenumber(const spec_model *m, const form_term *t)
{
    return t->is_exact ? fmpz_mpoly_degree_si(&t->coefficient->num, VAR_K, m->ctx->zctx) > 0 ||
                             fmpz_mpoly_degree_si(&t->coefficient->den, VAR_K, m->ctx->zctx) > 0
                       : graph_holds(&m->expressions, t->vertex, ROLE_WAVENUMBER);
}

static void read_matrix_entry(model_builder *b, statement_kind kind, const node *expression, int row,
                              int column)
{
    spec_model *m = b->model;
    form value = {0};
    if (evaluate(&b->names, expression, &value) && value.count) {
        if (form_has_unknowns(&value))
            fail(b, expression->where,
                 "a matrix entry cannot hold an unknown; to write the terms out, use 'equation'");
        else if (holds_wavenumber(m, value.terms))
            source_error(m->from, expression->where,
                         "a matrix entry cannot hold '%s': the form has its powers already, as k^2 B_-2 + k "
                         "B_-1 + B_0; for any other, use 'equation'",
                         m->wavenumber);
        value.terms->unknown = column;
        value.terms->derivative = kind == STATEMENT_A ? 2 : kind == STATEMENT_C;
        keep_row(b, &value, row, kind <= STATEMENT_C ? 0 : STATEMENT_B0 - (int)kind, expression->where);
    }
    form_clear(&value, &b->names.forms);
}

void check_matrix_shape(const spec_model *m, const statement *s)
{
    const int d = m->dim;
    const char *name = statement_keyword(s->kind);
    int row = 0;
    if (s->value->count != d)
        source_error(m->from, s->value->where,
                     "%s has %d row%s, but the system is %d x %d; give one row for each unknown", name,
                     s->value->count, s->value->count == 1 ? "" : "s", d, d);
    for (const node *entries = s->value->first; entries && s->value->count == d;
         entries = entries->next, row++)
        if (entries->count != d)
            source_error(m->from, entries->where, "row %d of %s has %d entr%s, but the system is %d x %d; %s",
                         row + 1, name, entries->count, entries->count == 1 ? "y" : "ies", d, d,
                         entries->count > d ? "look for a decimal comma or a missing row"
                                            : "write out every entry, zeros too");
}

static void read_matrix(model_builder *b, const statement *s)
{
    int d = b->model->dim, row = 0;
    const char *name = statement_keyword(s->kind);
    if (s->value->kind != NODE_LIST) {
        if (d == 1)
            read_matrix_entry(b, s->kind, s->value, 0, 0);
        else
            source_error(
                b->model->from, s->value->where,
                "%s must be a %d x %d matrix, as there are %d unknowns; write it as [[a, b], [c, d]]", name,
                d, d, d);
        return;
    }
    check_matrix_shape(b->model, s);
    for (const node *entries = s->value->first; entries && s->value->count == d;
         entries = entries->next, row++) {
        int column = 0;
        for (const node *e = entries->first; e && entries->count == d; e = e->next)
            read_matrix_entry(b, s->kind, e, row, column++);
    }
}

/* Whether the statements are of one kind, and enough. */
static void check_completeness(model_builder *b)
{
    spec_model *m = b->model;
    int equations = b->counts[STATEMENT_EQUATION];
    bool has_matrix = false;
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
        has_matrix |= b->first[kind] != NULL;
    for (int kind = 0; kind < MATRIX_KINDS && equations; kind++) {
        if (b->first[kind])
            source_error(m->from, m->at[kind],
                         "the spec has both equations and the matrix %s; give one or the other",
                         statement_keyword(kind));
        m->at[kind] = m->at[STATEMENT_EQUATION];
    }
    if (equations && equations != m->dim && !b->syntax->has_strays)
        source_error(m->from, m->at[STATEMENT_EQUATION],
                     "there %s %d equation%s for %d unknown%s; give one for each",
                     equations == 1 ? "is" : "are", equations, equations == 1 ? "" : "s", m->dim,
                     m->dim == 1 ? "" : "s");
    else if (!equations && !has_matrix && !b->syntax->has_strays)
        fail(b, 0, "the spec has no system; give the matrix B_-2, or one 'equation' for each unknown");
}

void read_system(model_builder *b)
{
    spec_model *m = b->model;
    int equations = 0, outputs = 0;
    for (int i = 0; i < b->syntax->count; i++) {
        const statement *s = &b->syntax->statements[i];
        if (s->broken)
            continue;
        if (s->kind <= STATEMENT_B0 && s == b->first[s->kind])
            read_matrix(b, s);
        else if (s->kind == STATEMENT_EQUATION)
            read_equation(b, s, equations++ % m->dim);
        else if (s->kind == STATEMENT_LET || s->kind == STATEMENT_OUTPUT)
            read_definition(b, s, m->dim + (s->kind == STATEMENT_OUTPUT ? outputs++ : 0));
    }
    for (int i = 0; i < m->dim && !equations && !b->first[STATEMENT_A]; i++) {
        form second = {0};
        form_set_unknown(&second, i, &b->names.forms);
        second.terms->derivative = 2;
        keep_row(b, &second, i, 0, 0);
    }
    check_completeness(b);
}
