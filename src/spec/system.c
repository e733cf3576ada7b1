/* Reads matrices, equations and outputs into one list of entries, split by powers of k. */
#include "spec/keywords.h"
#include "spec/limits.h"
#include "spec/stages.h"
#include "support/memory.h"

static bool fail(const model_builder *b, location where, const char *message)
{
    source_error(b->model->from, where, "%s", message);
    return false;
}

static fmpz_mpoly_q_struct *add_entry(spec_model *m, model_entry place)
{
    model_entry *e = APPEND(m->entries, m->entry_count);
    *e = place;
    fmpz_mpoly_q_init(e->value, m->ctx->zctx);
    return e->value;
}

/* Adds an entry for each power of k in a coefficient. Returns false if k is not in powers. */
static bool split_by_k(spec_model *m, const fmpz_mpoly_q_t coefficient, model_entry place)
{
    const fmpz_mpoly_ctx_struct *ctx = m->ctx->zctx;
    const slong k = VAR_K;
    ulong lowered = (ulong)fmpz_mpoly_degree_si(&coefficient->den, k, ctx);
    fmpz_mpoly_q_t part;
    fmpz_mpoly_q_init(part, ctx);
    bool in_powers = true;
    for (ulong power = 0; (slong)power <= fmpz_mpoly_degree_si(&coefficient->num, k, ctx) && in_powers;
         power++) {
        fmpz_mpoly_get_coeff_vars_ui(&part->num, &coefficient->num, &k, &power, 1, ctx);
        fmpz_mpoly_get_coeff_vars_ui(&part->den, &coefficient->den, &k, &lowered, 1, ctx);
        in_powers = part->den.length == coefficient->den.length;
        if (fmpz_mpoly_is_zero(&part->num, ctx))
            continue;
        fmpz_mpoly_q_canonicalise(part, ctx);
        place.k_power = (int)power - (int)lowered;
        fmpz_mpoly_q_set(add_entry(m, place), part, ctx);
    }
    fmpz_mpoly_q_clear(part, ctx);
    return in_powers;
}

static bool add_row(model_builder *b, const form *row, int index, location where)
{
    bool is_output = index >= b->model->dim;
    if (!row->count && !is_output)
        return fail(b, where, "this equation says 0 = 0; check its terms and signs");
    for (int i = 0; i < row->count; i++) {
        const form_term *t = &row->terms[i];
        model_entry place = {.row = index, .column = t->unknown, .derivative = t->derivative, .where = where};
        if (t->unknown == NO_UNKNOWN)
            return fail(b, where,
                        is_output ? "this output has a term with no unknown; every term must have one, so "
                                    "add that term in your own program"
                                  : "this equation is inhomogeneous: a term has no unknown. Remove the "
                                    "source, or make it an unknown with an equation of its own");
        if (t->derivative > 2 - is_output)
            return fail(
                b, where,
                is_output
                    ? "an output may hold only the unknowns and their first derivatives; use the equations "
                      "to remove the others"
                    : "this equation has a derivative beyond the second; add an unknown to lower its order");
        if (!split_by_k(b->model, t->coefficient, place))
            return fail(b, where,
                        "the wavenumber may appear only in powers, not in a denominator with other terms; "
                        "multiply through, or expand in it");
    }
    return true;
}

/* An equation may be multiplied throughout by a power of k. */
static void check_equation_powers(model_builder *b, int first)
{
    spec_model *m = b->model;
    int common = 0;
    for (int i = m->entry_count - 1; i >= first; i--)
        common = m->entries[i].derivative == 2 ? m->entries[i].k_power : common;
    for (model_entry *e = m->entries + first; e < m->entries + m->entry_count; e++) {
        e->k_power -= common;
        if (e->k_power >= 0 && e->k_power <= (e->derivative ? 0 : 2))
            continue;
        source_error(m->from, e->where,
                     "the form A f'' + C f' + (k^2 B_-2 + k B_-1 + B_0) f = 0 does not allow %s^%d times "
                     "%s%.*s; rescale the unknowns or the variable to remove that power",
                     m->wavenumber, e->k_power, m->components[e->column], e->derivative, "''");
        return;
    }
}

static void read_equation(model_builder *b, const statement *s, int row)
{
    form left = {0}, right = {0};
    int first = b->model->entry_count;
    bool valid = scope_evaluate(&b->names, s->value, &left);
    if (scope_evaluate(&b->names, s->other, &right) && valid) {
        form_add(&left, &right, true, &b->names.forms);
        if (b->names.forms.excess)
            source_error(b->model->from, s->where, "here %s passes the limit of %d; simplify the equation",
                         b->names.forms.excess, b->names.forms.limit);
        else if (add_row(b, &left, row, s->where))
            check_equation_powers(b, first);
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
    fmpz_mpoly_q_init(kept->value, m->ctx->zctx);
    fmpz_mpoly_q_set(kept->value, value->terms->coefficient, m->ctx->zctx);
}

/* A `let` is evaluated even if nothing uses it, so that its faults show. */
static void read_definition(model_builder *b, const statement *s, int row)
{
    spec_model *m = b->model;
    form value = {0};
    int first = m->entry_count;
    bool valid = scope_look_up(&b->names, s->name, &value);
    if (valid && s->kind == STATEMENT_LET)
        keep_abbreviation(m, s->name->word, &value);
    if (valid && s->kind == STATEMENT_OUTPUT && add_row(b, &value, row, s->where))
        for (int i = first; i < m->entry_count; i++)
            if (abs(m->entries[i].k_power) + m->entries[i].derivative > LIMIT_OUTPUT_POWER) {
                source_error(
                    m->from, s->where,
                    "this output has a power of %s past the limit of %d; apply it in your own program",
                    m->wavenumber, LIMIT_OUTPUT_POWER);
                break;
            }
    form_clear(&value, &b->names.forms);
}

static void read_matrix_entry(model_builder *b, statement_kind kind, const node *expression, int row,
                              int column)
{
    spec_model *m = b->model;
    form value = {0};
    if (scope_evaluate(&b->names, expression, &value) && value.count) {
        const fmpz_mpoly_q_struct *q = value.terms->coefficient;
        model_entry place = {.row = row, .column = column, .where = expression->where};
        place.derivative = kind == STATEMENT_A ? 2 : kind == STATEMENT_C;
        place.k_power = place.derivative ? 0 : STATEMENT_B0 - (int)kind;
        if (form_has_unknowns(&value))
            fail(b, expression->where,
                 "a matrix entry cannot hold an unknown; to write the terms out, use 'equation'");
        else if (fmpz_mpoly_degree_si(&q->num, VAR_K, m->ctx->zctx) > 0 ||
                 fmpz_mpoly_degree_si(&q->den, VAR_K, m->ctx->zctx) > 0)
            source_error(m->from, expression->where,
                         "a matrix entry cannot hold '%s': the form has its powers already, as k^2 B_-2 + k "
                         "B_-1 + B_0",
                         m->wavenumber);
        else
            fmpz_mpoly_q_set(add_entry(m, place), q, m->ctx->zctx);
    }
    form_clear(&value, &b->names.forms);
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
    if (s->value->count != d) {
        source_error(b->model->from, s->value->where,
                     "%s has %d row%s, but the system is %d x %d; give one row for each unknown", name,
                     s->value->count, s->value->count == 1 ? "" : "s", d, d);
        return;
    }
    for (const node *entries = s->value->first; entries; entries = entries->next, row++) {
        int column = 0;
        if (entries->count != d)
            source_error(b->model->from, entries->where,
                         "row %d of %s has %d entr%s, but the system is %d x %d; %s", row + 1, name,
                         entries->count, entries->count == 1 ? "y" : "ies", d, d,
                         entries->count > d ? "look for a decimal comma or a missing row"
                                            : "write out every entry, zeros too");
        for (const node *e = entries->first; e && entries->count == d; e = e->next)
            read_matrix_entry(b, s->kind, e, row, column++);
    }
}

/* Whether the statements are of one kind, and enough. */
static void check_completeness(model_builder *b)
{
    spec_model *m = b->model;
    int equations = b->counts[STATEMENT_EQUATION];
    bool has_k = false;
    for (int kind = 0; kind < MATRIX_KINDS && equations; kind++) {
        if (b->first[kind])
            source_error(m->from, m->at[kind],
                         "the spec has both equations and the matrix %s; give one or the other",
                         statement_keyword(kind));
        m->at[kind] = m->at[STATEMENT_EQUATION];
    }
    for (int i = m->entry_count - 1; i >= 0 && equations; i--)
        if (m->entries[i].row < m->dim && entry_matrix(&m->entries[i]) == STATEMENT_B2) {
            m->at[STATEMENT_B2] = m->entries[i].where;
            has_k = true;
        }
    if (equations && equations != m->dim && !b->syntax->has_strays)
        source_error(m->from, m->at[STATEMENT_EQUATION],
                     "there %s %d equation%s for %d unknown%s; give one for each",
                     equations == 1 ? "is" : "are", equations, equations == 1 ? "" : "s", m->dim,
                     m->dim == 1 ? "" : "s");
    else if (equations && !has_k && !m->from->error_count)
        source_error(m->from, m->at[STATEMENT_EQUATION],
                     "no equation has a term in %s^2, so there is no large parameter to expand in; add it, "
                     "or name it with 'wavenumber'",
                     m->wavenumber);
    else if (!equations && !b->first[STATEMENT_B2] && !b->syntax->has_strays)
        fail(b, 0, "the spec has no system; give the matrix B_-2, or one 'equation' for each unknown");
}

static int compare_entries(const void *left, const void *right)
{
    const model_entry *a = left, *b = right;
    if (a->row != b->row)
        return a->row - b->row;
    if (a->derivative != b->derivative)
        return b->derivative - a->derivative;
    return a->column != b->column ? a->column - b->column : b->k_power - a->k_power;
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
    for (int i = 0; i < m->dim && !equations && !b->first[STATEMENT_A]; i++)
        fmpz_mpoly_q_one(add_entry(m, (model_entry){.row = i, .column = i, .derivative = 2}), m->ctx->zctx);
    check_completeness(b);
    if (m->entry_count)
        qsort(m->entries, (size_t)m->entry_count, sizeof *m->entries, compare_entries);
}
