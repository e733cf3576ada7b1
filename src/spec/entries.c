/* Splits the rows of a system into entries, by powers of k and into real and imaginary parts, and finds what
   form it has: the order of each unknown, and whether there can be an FSN series. */
#include "graph/complex_parts.h"
#include "graph/k_powers.h"
#include "spec/limits.h"
#include "spec/stages.h"
#include "support/memory.h"

static fmpz_mpoly_q_struct *add_entry(spec_model *m, model_entry place)
{
    model_entry *e = APPEND(m->entries, m->entry_count);
    *e = place;
    fmpz_mpoly_q_init(e->value, m->ctx->zctx);
    return e->value;
}

/* Whether its denominator is a power of k times what is free of k. */
static bool is_in_powers(const spec_model *m, const fmpz_mpoly_q_t q)
{
    for (slong i = 1; i < q->den.length; i++)
        if (fmpz_mpoly_get_term_var_exp_si(&q->den, i, VAR_K, m->ctx->zctx) !=
            fmpz_mpoly_get_term_var_exp_si(&q->den, 0, VAR_K, m->ctx->zctx))
            return false;
    return true;
}

static void add_exact_entries(spec_model *m, const fmpz_mpoly_q_t coefficient, model_entry place)
{
    const fmpz_mpoly_ctx_struct *ctx = m->ctx->zctx;
    const slong k = VAR_K;
    const ulong lowered = (ulong)fmpz_mpoly_degree_si(&coefficient->den, k, ctx);
    fmpz_mpoly_q_t part;
    fmpz_mpoly_q_init(part, ctx);
    place.k_power -= (int)lowered;
    for (ulong power = 0; (slong)power <= fmpz_mpoly_degree_si(&coefficient->num, k, ctx);
         power++, place.k_power++) {
        fmpz_mpoly_get_coeff_vars_ui(&part->num, &coefficient->num, &k, &power, 1, ctx);
        fmpz_mpoly_get_coeff_vars_ui(&part->den, &coefficient->den, &k, &lowered, 1, ctx);
        if (fmpz_mpoly_is_zero(&part->num, ctx))
            continue;
        fmpz_mpoly_q_canonicalise(part, ctx);
        fmpz_mpoly_q_set(add_entry(m, place), part, ctx);
    }
    fmpz_mpoly_q_clear(part, ctx);
}

static void add_graph_entries(spec_model *m, int coefficient, model_entry place)
{
    graph *g = &m->expressions;
    const complex_vertex z = graph_complex_parts(g, coefficient);
    if (z.re == NO_VERTEX)
        source_error(m->from, place.where,
                     "a comparison, erf or an inverse function has a complex argument here; write out its "
                     "real and imaginary parts");
    for (int part = 0; part < 2 && z.re != NO_VERTEX; part++) {
        k_expansion powers;
        if (!graph_k_powers(&powers, g, part ? z.im : z.re))
            powers = (k_expansion){0, 1, {part ? z.im : z.re}};
        for (int i = 0; i < powers.count; i++) {
            model_entry e = place;
            e.vertex = powers.factors[i];
            e.k_power += powers.lowest + i;
            e.is_imaginary = part;
            if (!graph_is_integer(g, e.vertex, 0))
                add_entry(m, e);
        }
    }
}

static int compare_entries(const void *left, const void *right)
{
    const model_entry *a = left, *b = right;
    const int gaps[] = {a->row - b->row, b->derivative - a->derivative, a->column - b->column,
                        a->is_imaginary - b->is_imaginary, b->k_power - a->k_power};
    int i = 0;
    while (i < 4 && !gaps[i])
        i++;
    return gaps[i];
}

/* An equation may be multiplied throughout by a power of k. The lowest of its highest derivatives is taken
 * out. */
static void remove_common_powers(spec_model *m)
{
    const model_entry *end = m->entries + m->entry_count;
    for (model_entry *first = m->entries, *e = first; first < end && first->row < m->dim; first = e) {
        int common = first->k_power;
        for (; e < end && e->row == first->row && e->derivative == first->derivative; e++)
            common = FLINT_MIN(common, e->k_power);
        for (e = first; e < end && e->row == first->row; e++)
            e->k_power -= common;
    }
}

static void find_orders(spec_model *m)
{
    m->orders = NEW(int, m->dim);
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count; e++) {
        m->has_source |= e->column == m->dim;
        m->has_wavenumber |=
            e->k_power || (!m->is_rational && graph_holds(&m->expressions, e->vertex, ROLE_WAVENUMBER));
        if (e->row < m->dim && e->column < m->dim)
            m->orders[e->column] = FLINT_MAX(m->orders[e->column], e->derivative);
        if (e->row >= m->dim && abs(e->k_power) + e->derivative > LIMIT_OUTPUT_POWER && !m->from->error_count)
            source_error(m->from, e->where,
                         "this output has a power of %s past the limit of %d, where a derivative counts as "
                         "one more; apply it in your own program",
                         m->wavenumber, LIMIT_OUTPUT_POWER);
    }
    for (int i = 0; i < m->dim && !m->from->error_count; i++)
        if (!m->orders[i])
            source_error(m->from, m->at[STATEMENT_A],
                         "no equation has a derivative of '%s'; eliminate it, and make it an output",
                         m->components[i]);
}

static const char *obstacle_in(const spec_model *m, const model_entry *e)
{
    if (e->column == m->dim)
        return "it has a source";
    if (e->is_imaginary)
        return "it has complex coefficients";
    if (m->orders[e->column] == 1)
        return "it has an unknown of first order";
    bool is_allowed = e->row >= m->dim || (e->k_power >= 0 && e->k_power <= (e->derivative ? 0 : 2));
    if (!is_allowed || (!m->is_rational && graph_holds(&m->expressions, e->vertex, ROLE_WAVENUMBER)))
        return "it holds k in another way than A f'' + C f' + (k^2 B_-2 + k B_-1 + B_0) f = 0";
    return NULL;
}

static void find_form(const model_builder *b)
{
    spec_model *m = b->model;
    bool has_square = b->first[STATEMENT_B2] != NULL;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count; e++) {
        m->without_series = m->without_series ? m->without_series : obstacle_in(m, e);
        if (!has_square && e->row < m->dim && e->k_power == 2) {
            m->at[STATEMENT_B2] = e->where;
            has_square = true;
        }
    }
    if (!has_square && !m->without_series)
        m->without_series = "it has no term in k^2";
    m->has_wavenumber |= has_square;
}

void make_entries(model_builder *b)
{
    spec_model *m = b->model;
    m->is_rational = !m->background_count && !m->table_count;
    for (const written_row *r = b->rows; r < b->rows + b->row_count; r++)
        for (int i = 0; i < r->value.count; i++)
            m->is_rational &= r->value.terms[i].is_exact && is_in_powers(m, r->value.terms[i].coefficient);
    for (const written_row *r = b->rows; r < b->rows + b->row_count; r++)
        for (int i = 0; i < r->value.count; i++) {
            const form_term *t = &r->value.terms[i];
            model_entry place = {.row = r->row,
                                 .column = t->unknown == NO_UNKNOWN ? m->dim : t->unknown,
                                 .derivative = t->derivative,
                                 .k_power = r->k_power,
                                 .where = r->where};
            if (m->is_rational)
                add_exact_entries(m, t->coefficient, place);
            else
                add_graph_entries(m, t->vertex, place);
        }
    if (!m->is_rational && graph_is_overgrown(&m->expressions))
        source_error(m->from, b->rows->where,
                     "the size of the expressions passes the limit of %d; simplify them", LIMIT_GRAPH_WORK);
    m->expressions.work_limit = 0;
    if (m->entry_count)
        qsort(m->entries, (size_t)m->entry_count, sizeof *m->entries, compare_entries);
    remove_common_powers(m);
    find_orders(m);
    find_form(b);
}
