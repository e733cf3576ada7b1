#include "spec/equations.h"

statement_kind entry_matrix(const model_entry *e)
{
    return e->derivative ? (e->derivative == 2 ? STATEMENT_A : STATEMENT_C)
                         : (statement_kind)(STATEMENT_B0 - e->k_power);
}

bool is_leading(const spec_model *m, const model_entry *e)
{
    return e->row < m->dim && e->column < m->dim && e->derivative == m->orders[e->column];
}

bool needs_slopes(const spec_model *m)
{
    for (int i = 0; i < m->dim; i++)
        if (m->orders[i] == 2)
            return true;
    return false;
}

char *background_name(const spec_model *m, int index)
{
    return index < m->background_count ? m->background[index].name : m->tables[index - m->background_count];
}

bool has_fit(const spec_model *m, int table) { return m->fits && m->fits[table].count; }

bool hides_wavenumber(const spec_model *m)
{
    bool hides = false;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count && e->row < m->dim; e++)
        hides |= (is_leading(m, e) && e->k_power) ||
                 (!m->is_rational && graph_holds(&m->expressions, e->vertex, ROLE_WAVENUMBER));
    for (int i = 0; i < m->kinetic_count; i++)
        hides |= graph_holds(&m->expressions, m->kinetic[i], ROLE_WAVENUMBER);
    return hides;
}

bool model_contains(const spec_model *m, const fmpq_t x)
{
    int above = m->infinite[0] ? 1 : fmpq_cmp(x, m->domain[0]),
        below = m->infinite[1] ? 1 : fmpq_cmp(m->domain[1], x);
    return (above > 0 || (above == 0 && m->closed[0])) && (below > 0 || (below == 0 && m->closed[1]));
}
