#include "show/statements.h"
#include "show/formula.h"
#include "show/pages.h"
#include "support/memory.h"
#include <string.h>

static void sum_add_entry(text *sum, const report *r, const derivation *d, expression_writer *w, int index)
{
    const spec_model *m = d->model;
    const model_entry *e = &m->entries[index];
    const formula_context c = {
        .style = notation_of(r->style), .model = m, .numbers = &d->rationals, .names = r->names};
    graph *g = w->set->expressions;
    text times = {0};
    if (e->is_imaginary)
        text_printf(&times, "%s%s", c.style->imaginary, e->column < m->dim ? c.style->times : "");
    if (e->column < m->dim)
        add_open_function(&times, w, m->components[e->column], e->derivative);
    if (m->is_rational)
        sum_add_frac(sum, &c, &d->entries[index], -e->k_power, times.bytes);
    else
        sum_add_expression(
            sum, w,
            graph_multiply(g, e->vertex, graph_power(g, graph_input(g, ROLE_WAVENUMBER, 0), e->k_power)),
            times.bytes);
    text_clear(&times);
}

static void list_unknowns(text *out, const spec_model *m, int order)
{
    const size_t before = out->length;
    for (int i = 0; i < m->dim; i++)
        if (m->orders[i] == order)
            text_printf(out, "%s%s",
                        out->length > before ? ", "
                        : order == 1         ? "Of first order: "
                                             : "Of second order: ",
                        m->components[i]);
    text_add(out, out->length > before ? ".\n" : "");
}

void state_system(report *r, const derivation *d, expression_writer *w)
{
    const spec_model *m = d->model;
    r->names = m->is_rational && is_for_people(r->style) ? vocabulary_new(m) : NULL;
    list_unknowns(&r->equations.notes, m, 1);
    list_unknowns(&r->equations.notes, m, 2);
    for (int row = 0; row < m->size; row++) {
        report_item *item = APPEND(r->equations.items, r->equations.item_count);
        *APPEND(r->functions, r->function_count) = m->components[row];
        if (row < m->dim)
            text_add(&item->key, "0");
        else
            add_open_function(&item->key, w, m->components[row], 0);
        for (int i = 0; i < m->entry_count; i++)
            if (m->entries[i].row == row)
                sum_add_entry(&item->value, r, d, w, i);
        text_add(&item->value, item->value.length ? "" : "0");
    }
    if (r->names)
        report_define_words(r);
}

/* From the last vertex back, since a definition may use earlier ones. */
static void define_names(report *r, expression_writer *w)
{
    const generator_set *set = w->set;
    report_section *s = &r->definitions;
    for (int below = set->expressions->count;;) {
        int last = -1;
        for (int i = 0; i < set->name_count; i++)
            if (w->is_used[i] && set->names[i].vertices[0] < below &&
                (last < 0 || set->names[i].vertices[0] > set->names[last].vertices[0]))
                last = i;
        if (last < 0)
            return;
        below = set->names[last].vertices[0];
        (void)APPEND(s->items, s->item_count);
        memmove(s->items + 1, s->items, (size_t)(s->item_count - 1) * sizeof *s->items);
        s->items[0] = (report_item){0};
        notation_of(r->style)->add_name(&s->items[0].key, set->names[last].name);
        add_name_definition(&s->items[0].value, w, last);
    }
}

void state_background(report *r, expression_writer *w)
{
    const spec_model *m = w->set->model;
    for (int i = 0; i < m->table_count; i++)
        *APPEND(r->functions, r->function_count) = m->tables[i];
    for (int i = 0; i < m->background_count; i++) {
        const char *name = m->background[i].name;
        const int order = 1 + (i + 1 < m->background_count && strchr(m->background[i + 1].name, '\''));
        report_item *item = APPEND(r->equations.items, r->equations.item_count);
        *APPEND(r->functions, r->function_count) = name;
        add_open_function(&item->key, w, name, order);
        i += order - 1;
        add_expression(&item->value, w, m->background[i].rate);
    }
    define_names(r, w);
    if (is_for_people(r->style) && !r->definitions.notes.length &&
        (r->function_count || r->definitions.item_count))
        text_printf(&r->remarks, "A prime is a derivative with respect to %s.\n", m->variable);
    r->has_functions = true;
}

void add_equations_in_latex(text *out, const derivation *d)
{
    enum { MOST_ENTRIES = 300 };
    report r;
    generator_set names;
    expression_writer w;
    if (d->model->entry_count > MOST_ENTRIES)
        return;
    report_init(&r, d, "", FORMAT_LATEX);
    generators_init(&names, d->model, true);
    writer_init(&w, &names, r.style);
    state_system(&r, d, &w);
    state_background(&r, &w);
    writer_clear(&w);
    if (w.work_left >= 0)
        write_latex_equations(out, &r);
    report_clear(&r);
    generators_clear(&names);
}
