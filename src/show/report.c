#include "show/report.h"
#include "show/antiderivative.h"
#include "show/naming.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

/* Programs never see a `let`, so for them it takes no name. */
static bool is_taken(const report *r, const char *name)
{
    for (int i = 0; r->names && i < r->names->count; i++)
        if (strcmp(name, r->names->words[i].name) == 0)
            return true;
    return is_declared(r->model, name) || (r->writer && name_is_taken(r->writer->set, name));
}

static report_item *add_item(report_section *s, const char *key)
{
    report_item *item = APPEND(s->items, s->item_count);
    text_add(&item->key, key);
    return item;
}

static void add_complex(text *out, const double *z)
{
    if (z[1] == 0)
        text_printf(out, "%.12g", z[0] + 0.0);
    else if (z[0] == 0)
        text_printf(out, "%.12gi", z[1]);
    else
        text_printf(out, "%.12g%+.12gi", z[0], z[1]);
}

static void add_reference(text *out, const report *r)
{
    text_printf(out, "%s = ", r->model->variable);
    if (r->writer && r->writer->set->expressions->vertices[r->writer->start].kind != VERTEX_NUMBER)
        text_add(out, "the background's start");
    else
        text_printf(out, "%.12g", nearest_double(r->model->reference, NULL));
}

static void describe_mode(report_section *s, const report *r)
{
    const spec_model *m = r->model;
    const mode_facts *f = &s->facts;
    if (f->is_zero) {
        text_printf(&s->notes,
                    "The eigenvalue zero, of multiplicity %d: f = P u + Q u' and u'' = F u + G u'.\n",
                    f->multiplicity);
        text_printf(&s->notes,
                    "Each matrix is the sum of its terms over %s^j. This mode starts from u%s[%d] = 1 at ",
                    m->wavenumber, f->column < f->multiplicity ? "" : "'", f->column % f->multiplicity);
        add_reference(&s->notes, r);
        text_add(&s->notes, ".\n");
        return;
    }
    text_add(&s->notes, r->has_values ? "At " : "The reference point is ");
    add_reference(&s->notes, r);
    if (r->has_values) {
        text_add(&s->notes, " the eigenvalue is ");
        add_complex(&s->notes, f->eigenvalue);
        text_add(&s->notes, " and omega_0 is ");
        add_complex(&s->notes, f->frequency);
    }
    if (f->multiplicity > 1)
        text_printf(&s->notes,
                    ".\nIt has multiplicity %d: f = P u exp(%s integral_0) and u' = M u, with P the sum of "
                    "P_j / %s^j\n"
                    "and M that of M_n / %s^(n-1). This mode starts there from u[%d] = 1.\n",
                    f->multiplicity, m->wavenumber, m->wavenumber, m->wavenumber, f->column);
    else if (f->pivot >= 0)
        text_printf(&s->notes, ". The prefactor of %s is 1.\n", m->components[f->pivot]);
    else
        text_add(&s->notes,
                 ". Every unknown vanishes somewhere, so a complex combination of them is normalised.\n");
}

static void add_eigenvalue(report_section *s, const formula_context *c, const eigen_family *e,
                           bool has_values)
{
    if (e->degree > 1) {
        if (has_values) {
            text_printf(&s->notes, "Here %s is the root of the polynomial 'modulus' that is ", c->y_name);
            add_complex(&s->notes, s->facts.y);
            text_add(&s->notes, " there.\n");
        } else {
            text_printf(&s->notes, "Here %s is a root of the polynomial 'modulus'; each root gives a mode.\n",
                        c->y_name);
        }
        (c->names ? add_named_polynomial : add_polynomial)(&add_item(s, "modulus")->value, c,
                                                           e->numbers.modulus);
    }
    sum_add_frac(&add_item(s, "eigenvalue")->value, c, &e->eigenvalue, 0, NULL);
}

/* The terms of one series that are not zero. */
static void add_series(report_section *s, const formula_context *c, const eigen_family *e, int series,
                       int last)
{
    for (const series_term *t = e->terms; t < e->terms + e->term_count; t++) {
        if (t->series != series || t->power > last)
            continue;
        report_item *item = add_item(s, "");
        add_term_name(&item->key, c->model, e, series, t->power);
        sum_add_frac(&item->value, c, &t->value, 0, NULL);
    }
}

static void add_exponent(report_section *s, const formula_context *c, const eigen_family *e)
{
    int last = e->multiplicity > 1 ? 0 : c->model->order;
    for (int n = 0; n <= last; n++) {
        const frac *rate = family_term(e, SERIES_RATE, n - 1);
        report_item *item = add_item(s, "");
        add_term_name(&item->key, c->model, e, SERIES_RATE, n - 1);
        if (rate)
            sum_add_frac(&item->value, c, rate, 0, NULL);
    }
    for (int n = 0; n <= last; n++) {
        report_item *item = add_item(s, "");
        text_printf(&item->key, "integral_%d", n);
        sum_add_integrals(&item->value, c, e, n, n, false);
    }
}

/* People get the exponent once, by name; programs get self-contained formulas. */
static void add_approximants(report_section *s, const formula_context *c, const eigen_family *e, format style)
{
    const spec_model *m = c->model;
    text exponent = {0}, exponential = {0};
    sum_add_integrals(&exponent, c, e, 0, m->order, true);
    add_bracketed(&exponential, c->style->exp,
                  style == FORMAT_TEXT    ? "exponent"
                  : style == FORMAT_LATEX ? "\\mathcal{E}"
                                          : text_string(&exponent));
    add_item(s, "exponent")->value = exponent;
    for (int row = 0; row < m->size; row++) {
        text prefactor = {0};
        for (const series_term *t = e->terms; t < e->terms + e->term_count; t++)
            if (t->series == family_series(e, row, 0) && t->power <= m->order)
                sum_add_frac(&prefactor, c, &t->value, t->power, NULL);
        report_item *item = add_item(s, m->components[row]);
        item->is_result = true;
        if (prefactor.length && strcmp(prefactor.bytes, "1") != 0) {
            add_group(&item->value, c->style, prefactor.bytes);
            text_add(&item->value, c->style->times);
        }
        text_add(&item->value, prefactor.length ? exponential.bytes : "");
        text_clear(&prefactor);
    }
    text_clear(&exponential);
}

/* An empty sum is zero, and a bare integer would not be a SymPy object. */
static void finish_value(text *value, const notation *style)
{
    text_add(value, value->length ? "" : "0");
    if (!style->needs_rationals || strspn(value->bytes, "-0123456789") < value->length)
        return;
    text number = *value;
    *value = (text){0};
    text_printf(value, "Rational(%s)", number.bytes);
    text_clear(&number);
}

static void add_formulas(report *r, report_section *s, const eigen_family *e)
{
    const spec_model *m = r->model;
    formula_context c = {.style = notation_of(r->style),
                         .model = m,
                         .numbers = &e->numbers,
                         .sign = s->facts.y[0] + s->facts.y[1] < 0 ? -1 : 1,
                         .imaginary = s->facts.y[1] != 0,
                         .y_name = r->y_name,
                         .eigenvalue = &e->eigenvalue,
                         .names = r->names,
                         .writer = r->writer};
    int width = family_width(e);
    add_eigenvalue(s, &c, e, r->has_values);
    if (!e->is_zero)
        add_exponent(s, &c, e);
    for (int i = 0; i < e->multiplicity * width && family_is_reduced(e); i++)
        add_series(s, &c, e, family_series(e, 2 * m->size, i), m->order - !e->is_zero);
    for (int i = 0; i < m->size * width; i++)
        add_series(s, &c, e, family_series(e, 0, i), m->order);
    if (!family_is_reduced(e))
        add_approximants(s, &c, e, r->style);
    for (int i = 0; i < s->item_count; i++)
        finish_value(&s->items[i].value, c.style);
}

/* From the last word back, since a definition may use earlier ones. */
void report_define_words(report *r)
{
    vocabulary *v = r->names;
    formula_context c = {.style = notation_of(r->style), .model = r->model, .y_name = r->y_name, .names = v};
    report_section *s = &r->definitions;
    bool has_primes = false;
    for (int i = v->count - 1; i >= 0; i--) {
        if (!v->words[i].is_used)
            continue;
        (void)APPEND(s->items, s->item_count);
        memmove(s->items + 1, s->items, (size_t)(s->item_count - 1) * sizeof *s->items);
        s->items[0] = (report_item){0};
        add_variable(&s->items[0].key, &c, v->first_word + i);
        add_definition(&s->items[0].value, &c, i);
        has_primes |= v->words[i].primes > 0;
    }
    if (has_primes)
        text_printf(&s->notes, "A prime is a derivative with respect to %s.\n", r->model->variable);
}

/* The matrices of a reduced system have fixed letters, which a spec may use too. */
static void distinguish_matrices(report_section *s, const vocabulary *v)
{
    const char *letters = s->facts.is_zero ? "PQFG" : s->facts.multiplicity > 1 ? "PM" : "";
    for (const word *w = v->words; w < v->words + v->count; w++)
        if (w->is_used && !w->primes && !w->name[1] && strchr(letters, w->name[0]))
            text_printf(&s->notes,
                        "On the right of the formulas, %s is the name defined above, not the matrix.\n",
                        w->name);
}

void report_init(report *r, const derivation *d, const char *name, format style)
{
    *r = (report){.model = d->model,
                  .name = name,
                  .style = style,
                  .has_series = true,
                  .has_values = true,
                  .symbol_count = (int)fmpq_mpoly_ctx_nvars(d->model->ctx),
                  .reason = text_string(&d->reason)};
}

void report_add_modes(report *r, const derivation *d, const mode_facts *modes, int mode)
{
    const spec_model *m = d->model;
    const format style = r->style;
    r->has_formulas = modes->family >= 0;
    r->names = r->has_formulas && is_for_people(style) ? vocabulary_new(m) : NULL;
    r->y_name = copy_string("y");
    for (int suffix = 1; is_taken(r, r->y_name); suffix++) {
        free(r->y_name);
        r->y_name = formatted("y%d", suffix);
    }
    for (int i = 0; i < 2 * m->dim; i++) {
        if (mode != ALL_MODES && i != mode)
            continue;
        report_section *s = APPEND(r->sections, r->section_count);
        s->mode = i;
        s->facts = modes[i];
        describe_mode(s, r);
        if (r->has_formulas && s->facts.column > 0 && mode == ALL_MODES && is_for_people(style))
            text_printf(&s->notes, "Its matrices are those of mode %d.\n",
                        i - s->facts.column * (s->facts.is_zero ? 1 : 2));
        else if (r->has_formulas)
            add_formulas(r, s, &d->families[s->facts.family]);
    }
    if (!r->names)
        return;
    report_define_words(r);
    for (int i = 0; i < r->section_count; i++)
        if (r->sections[i].item_count)
            distinguish_matrices(&r->sections[i], r->names);
}

static void section_clear(report_section *s)
{
    for (int i = 0; i < s->item_count; i++) {
        text_clear(&s->items[i].key);
        text_clear(&s->items[i].value);
    }
    free(s->items);
    text_clear(&s->notes);
}

void report_clear(report *r)
{
    for (int i = 0; i < r->section_count; i++)
        section_clear(&r->sections[i]);
    section_clear(&r->definitions);
    section_clear(&r->equations);
    text_clear(&r->remarks);
    free(r->functions);
    vocabulary_free(r->names);
    free(r->sections);
    free(r->y_name);
}
