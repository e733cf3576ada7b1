#include "emit/data.h"
#include "show/formula.h"
#include "spec/keywords.h"
#include "support/memory.h"
#include "support/rounding.h"

enum { LINE_WIDTH = 110 };

static void add_pair(text *out, double first, double second)
{
    text_add(out, "{");
    text_add_double(out, first);
    text_add(out, ", ");
    text_add_double(out, second);
    text_add(out, "}");
}

/* Appends one element of an array, and clears it. `*column` is zero at the start of a line. */
static void flow(text *out, size_t *column, text *element)
{
    if (*column && *column + element->length + 2 > LINE_WIDTH) {
        text_add(out, "\n");
        *column = 0;
    }
    text_printf(out, "%s%s,", *column ? " " : "    ", text_string(element));
    *column += element->length + (*column ? 2 : 5);
    element->length = 0;
}

static void add_entry_label(text *out, const spec_model *m, const model_entry *e)
{
    if (e->row < m->dim)
        text_printf(out, "%s[%d][%d]", statement_keyword(entry_matrix(e)), e->row, e->column);
    else
        text_printf(out, "%s: %s^%d %s%s", m->components[e->row], m->wavenumber, e->k_power,
                    m->components[e->column], e->derivative ? "'" : "");
}

static void add_form_label(text *out, const lowered *model, int family_index, const closed_form *c)
{
    static const char *const anchors[] = {"lower reach", "reference point", "upper reach"};
    if (c->series < 0)
        text_printf(out, "integral of omega_%d at the %s", c->power + 1, anchors[c->series - SERIES_ANCHOR]);
    else
        add_term_name(out, model->source->model, &model->source->families[family_index], c->series, c->power);
    if (c->y_power)
        text_printf(out, ", times y^%d", c->y_power);
}

/* What each polynomial is. */
static text *label_polynomials(const lowered *model)
{
    const derivation *d = model->source;
    text *labels = NEW(text, model->spec.polynomial_count);
    for (int i = 0; i < model->spec.polynomial_count; i++) {
        const fmpq_mpoly_struct *poly =
            model->known_factor[i] < 0 ? NULL : d->base.factors[model->known_factor[i]].poly;
        if (poly && poly->zpoly->length <= 8 && poly_bits(poly) < 64)
            add_plain_polynomial(&labels[i], d->model, poly);
        else if (poly)
            text_add(&labels[i], "a shared factor");
    }
    for (int i = 0; i < model->spec.entry_count; i++) {
        span factors = model->entries[i].factors;
        if (factors.count && !labels[model->factors[factors.first].polynomial].length)
            add_entry_label(&labels[model->factors[factors.first].polynomial], d->model,
                            &d->model->entries[i]);
    }
    for (int i = 0; i < model->spec.family_count; i++) {
        const family *f = &model->families[i];
        for (int j = 0; j < f->degree && !f->is_zero; j++)
            text_printf(&labels[f->modulus + j], "family %d: its modulus' coefficient of y^%d", i, 2 * j);
        for (const closed_form *c = model->forms + f->forms.first;
             c < model->forms + f->forms.first + f->forms.count; c++) {
            text *label = &labels[model->factors[c->factors.first].polynomial];
            text_printf(label, "family %d: ", i);
            add_form_label(label, model, i, c);
        }
    }
    return labels;
}

static void emit_polynomials(text *out, const lowered *model)
{
    text *labels = label_polynomials(model), element = {0};
    size_t column = 0;
    text_add(out,
             "/* {coefficient, power of the variable, monomial} */\nstatic const term the_terms[] = {\n");
    for (int i = 0; i < model->spec.polynomial_count; i++) {
        span terms = model->polynomials[i].terms;
        text_printf(out, "    /* %d. %s */", i, text_string(&labels[i]));
        column = labels[i].length + 16;
        for (const term *t = model->terms + terms.first; t < model->terms + terms.first + terms.count; t++) {
            text_add(&element, "{");
            add_pair(&element, t->value.hi, t->value.lo);
            text_printf(&element, ", %d, %d}", t->power, t->monomial);
            flow(out, &column, &element);
        }
        text_add(out, "\n");
        text_clear(&labels[i]);
    }
    text_add(out, "    {{0, 0}, 0, 0}};\n\n/* {terms, content, centre, power of two, meaning of its roots} "
                  "*/\nstatic const polynomial_source the_polynomials[] = {\n");
    column = 0;
    for (const polynomial_source *p = model->polynomials;
         p < model->polynomials + model->spec.polynomial_count; p++) {
        text_printf(&element, "{{%d, %d}, ", p->terms.first, p->terms.count);
        add_pair(&element, p->content.hi, p->content.lo);
        text_add(&element, ", ");
        text_add_double(&element, p->centre);
        text_printf(&element, ", %d, %d}", p->scale, p->roots);
        flow(out, &column, &element);
    }
    text_add(out, " {{0, 0}, {0, 0}, 0, 0, 0}};\n\n/* {polynomial, exponent} */\nstatic const factor "
                  "the_factors[] = {\n");
    column = 0;
    for (int i = 0; i < model->factor_count; i++) {
        text_printf(&element, "{%d, %d}", model->factors[i].polynomial, model->factors[i].exponent);
        flow(out, &column, &element);
    }
    text_add(out, " {0, 0}};\n\n");
    text_clear(&element);
    free(labels);
}

static void emit_parameters(text *out, const lowered *model)
{
    const description *spec = &model->spec;
    text element = {0};
    size_t column = 0;
    text_add(out, "static const double the_defaults[] = {\n");
    for (int i = 0; i < spec->parameter_count; i++) {
        text_add(out, "    ");
        text_add_double(out, spec->defaults[i]);
        text_printf(out, ", /* %s */\n", model->source->model->parameters[i]);
    }
    text_add(out, "};\n\n/* The exponents of the parameters in each monomial. */\nstatic const int "
                  "the_monomials[] = {\n");
    for (int i = 0; i < spec->monomial_count * spec->parameter_count; i++) {
        text_printf(&element, "%d", spec->monomials[i]);
        flow(out, &column, &element);
    }
    text_add(out, "\n};\n\n");
    text_clear(&element);
}

static void emit_entries(text *out, const lowered *model)
{
    const spec_model *m = model->source->model;
    text_add(out,
             "/* {row, column, derivative, power of k, factors} */\nstatic const entry the_entries[] = {\n");
    for (int i = 0; i < model->spec.entry_count; i++) {
        const entry *e = &model->entries[i];
        text_printf(out, "    {%d, %d, %d, %d, {%d, %d}}, /* ", e->row, e->column, e->derivative, e->k_power,
                    e->factors.first, e->factors.count);
        add_entry_label(out, m, &m->entries[i]);
        text_add(out, " */\n");
    }
    text_add(out, "};\n\n");
}

static void emit_families(text *out, const lowered *model)
{
    text element = {0};
    size_t column = 0;
    text_add(out,
             "/* {series, power of 1/k, power of y, factors} */\nstatic const closed_form the_forms[] = {\n");
    for (const closed_form *c = model->forms; c < model->forms + model->form_count; c++) {
        text_printf(&element, "{%d, %d, %d, {%d, %d}}", c->series, c->power, c->y_power, c->factors.first,
                    c->factors.count);
        flow(out, &column, &element);
    }
    text_add(out, "\n};\n\n/* {degree, multiplicity, is zero, pivot, modulus, frequency, forms} */\nstatic "
                  "const family the_families[] = {\n");
    for (const family *f = model->families; f < model->families + model->spec.family_count; f++)
        text_printf(out, "    {%d, %d, %d, %d, %d, {%d, %d}, {%d, %d}},\n", f->degree, f->multiplicity,
                    f->is_zero, f->pivot, f->modulus, f->frequency.first, f->frequency.count, f->forms.first,
                    f->forms.count);
    text_add(out, "};\n\n");
    text_clear(&element);
}

static void emit_description(text *out, const description *spec)
{
    text_printf(out,
                "static const description the_description = {\n    %d, %d, /* dim, size */\n    %d, %d, %d, "
                "/* order, depth, lift */\n",
                spec->dim, spec->size, spec->order, spec->depth, spec->lift);
    text_printf(out, "    %d, %d, %d, /* normalize, distinct, zeros */\n    %d, ", spec->normalize,
                spec->distinct, spec->zeros, spec->has_origin);
    text_add_double(out, spec->reference);
    text_add(out, ", ");
    text_add_double(out, spec->origin_error);
    text_add(out, ", /* has_origin, reference, origin_error */\n    ");
    add_pair(out, spec->domain[0], spec->domain[1]);
    text_printf(out, ", {%d, %d}, /* domain, closed */\n    ", spec->closed[0], spec->closed[1]);
    add_pair(out, spec->reach[0], spec->reach[1]);
    text_add(out, ", /* reach */\n    ");
    add_pair(out, spec->recursion_reach[0], spec->recursion_reach[1]);
    text_printf(out, ", /* recursion_reach */\n    %d, %s, %d, %s,\n", spec->parameter_count,
                spec->parameter_count ? "the_defaults" : "NULL", spec->monomial_count,
                spec->parameter_count ? "the_monomials" : "NULL");
    text_printf(out, "    the_terms, %d, %d, the_polynomials, the_factors, %d, the_entries,\n",
                spec->polynomial_count, spec->local_count, spec->entry_count);
    text_printf(out, "    %d, %s};\n\n", spec->family_count,
                spec->family_count ? "the_families, the_forms" : "NULL, NULL");
}

void emit_data(text *out, const lowered *model)
{
    text_add(out,
             "/* ---- The model ---- */\n\n/* Arrays that could be empty end with an unused element. */\n\n");
    if (model->spec.parameter_count)
        emit_parameters(out, model);
    emit_polynomials(out, model);
    emit_entries(out, model);
    if (model->spec.family_count)
        emit_families(out, model);
    emit_description(out, &model->spec);
}
