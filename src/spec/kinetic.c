/* Reads `kinetic`: W, the coefficient of f'^2/2 in the Lagrangian. Whether the equations conserve it can
   depend on the background's solution, so the runtime decides that. */
#include "graph/complex_parts.h"
#include "spec/stages.h"
#include "support/memory.h"

static void read_entry(model_builder *b, const node *expression)
{
    spec_model *m = b->model;
    form value = {0};
    if (evaluate(&b->names, expression, &value) && form_has_unknowns(&value)) {
        source_error(m->from, expression->where,
                     "'kinetic' cannot hold an unknown: give only the factor of f'^2/2 in the Lagrangian");
    } else if (!m->from->error_count) {
        const complex_vertex z = graph_complex_parts(&m->expressions, form_vertex(&value, &b->names.forms));
        if (z.re == NO_VERTEX)
            source_error(m->from, expression->where, "write out the real and imaginary parts of this");
        *APPEND(m->kinetic, m->kinetic_count) = z.re;
        *APPEND(m->kinetic, m->kinetic_count) = z.im;
    }
    form_clear(&value, &b->names.forms);
}

void read_kinetic(model_builder *b)
{
    const statement *s = given(b, STATEMENT_KINETIC);
    if (s && s->value->kind != NODE_LIST)
        read_entry(b, s->value);
    if (!s || s->value->kind != NODE_LIST)
        return;
    check_matrix_shape(b->model, s);
    for (const node *row = s->value->first; row; row = row->next)
        for (const node *entry = row->first; entry; entry = entry->next)
            read_entry(b, entry);
}

void check_kinetic_form(const spec_model *m)
{
    const location where = m->at[STATEMENT_KINETIC];
    if (m->has_source)
        source_error(m->from, where, "a system with a source has no vacuum; remove the source or 'kinetic'");
    for (int i = 0; i < m->dim && !m->from->error_count; i++)
        if (m->orders[i] == 1)
            source_error(m->from, where,
                         "'kinetic' needs equations of second order, and none holds %s''; eliminate the "
                         "unknowns of first order",
                         m->components[i]);
}
