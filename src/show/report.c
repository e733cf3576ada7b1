#include "show/report.h"
#include "show/antiderivative.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

static bool is_taken(const spec_model *m, const char *name)
{
    bool taken = strcmp(name, m->variable) == 0 || strcmp(name, m->wavenumber) == 0;
    for (int i = 0; i < m->parameter_count; i++)
        taken |= strcmp(name, m->parameters[i]) == 0;
    for (int i = 0; i < m->size; i++)
        taken |= strcmp(name, m->components[i]) == 0;
    return taken;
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

static void describe_mode(report_section *s, const spec_model *m)
{
    const mode_facts *f = &s->facts;
    if (f->is_zero) {
        text_printf(&s->notes,
                    "The eigenvalue zero, of multiplicity %d: f = P u + Q u' and u'' = F u + G u'.\n",
                    f->multiplicity);
        text_printf(
            &s->notes,
            "Each matrix is the sum of its terms over %s^j. This mode starts from u%s[%d] = 1 at %s = ",
            m->wavenumber, f->column < f->multiplicity ? "" : "'", f->column % f->multiplicity, m->variable);
        text_printf(&s->notes, "%.12g.\n", nearest_double(m->reference, NULL));
        return;
    }
    text_printf(&s->notes, "At %s = %.12g the eigenvalue is ", m->variable,
                nearest_double(m->reference, NULL));
    add_complex(&s->notes, f->eigenvalue);
    text_add(&s->notes, " and omega_0 is ");
    add_complex(&s->notes, f->frequency);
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

static void add_eigenvalue(report_section *s, const formula_context *c, const eigen_family *e)
{
    if (e->degree > 1) {
        text_printf(&s->notes, "Here %s is the root of the polynomial 'modulus' that is ", c->y_name);
        add_complex(&s->notes, s->facts.y);
        text_add(&s->notes, " there.\n");
        add_polynomial(&add_item(s, "modulus")->value, c, e->numbers.modulus);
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
        sum_add_integral(&item->value, c, e, n, 0);
    }
}

/* People get the exponent once, by name; programs get self-contained formulas. */
static void add_approximants(report_section *s, const formula_context *c, const eigen_family *e, format style)
{
    const spec_model *m = c->model;
    text exponent = {0}, exponential = {0};
    for (int n = 0; n <= m->order; n++)
        sum_add_integral(&exponent, c, e, n, n - 1);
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
        if (strcmp(text_string(&prefactor), "1") == 0)
            text_add(&item->value, exponential.bytes);
        else if (prefactor.length)
            text_printf(&item->value, "%s%s%s%s%s", c->style->group.before, prefactor.bytes,
                        c->style->group.after, c->style->times, exponential.bytes);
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
    formula_context c = {notation_of(r->style), m,
                         &e->numbers,           s->facts.y[0] + s->facts.y[1] < 0 ? -1 : 1,
                         s->facts.y[1] != 0,    r->y_name};
    int width = family_width(e);
    add_eigenvalue(s, &c, e);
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

void report_init(report *r, const derivation *d, const runtime *opened, const char *name, format style,
                 int mode)
{
    const spec_model *m = d->model;
    bool is_exact = runtime_mode(opened, 0).family >= 0;
    *r = (report){m, name, style, is_exact, is_exact, text_string(&d->reason), copy_string("y"), NULL, 0};
    if (d->is_exact && !r->is_exact)
        r->reason = "the closed forms do not hold for these special values of the parameters";
    for (int suffix = 1; is_taken(m, r->y_name); suffix++) {
        free(r->y_name);
        r->y_name = formatted("y%d", suffix);
    }
    for (int i = 0; i < 2 * m->dim; i++) {
        if (mode != ALL_MODES && i != mode)
            continue;
        report_section *s = APPEND(r->sections, r->section_count);
        s->mode = i;
        s->facts = runtime_mode(opened, i);
        describe_mode(s, m);
        if (r->is_exact && s->facts.column > 0 && mode == ALL_MODES && style <= FORMAT_LATEX)
            text_printf(&s->notes, "Its matrices are those of mode %d.\n",
                        i - s->facts.column * (s->facts.is_zero ? 1 : 2));
        else if (r->is_exact)
            add_formulas(r, s, &d->families[s->facts.family]);
    }
}

void report_clear(report *r)
{
    for (report_section *s = r->sections; s < r->sections + r->section_count; s++) {
        for (int i = 0; i < s->item_count; i++) {
            text_clear(&s->items[i].key);
            text_clear(&s->items[i].value);
        }
        free(s->items);
        text_clear(&s->notes);
    }
    free(r->sections);
    free(r->y_name);
}
