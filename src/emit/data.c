#include "emit/data.h"
#include "emit/program.h"
#include "show/formula.h"
#include "spec/keywords.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <string.h>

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
    if (!e) {
        text_add(out, "the sources multiply one more unknown, whose derivative is zero; its factor");
    } else if (e->row < m->dim && !m->without_series) {
        text_printf(out, "%s[%d][%d]", statement_keyword(entry_matrix(e)), e->row, e->column);
    } else {
        if (e->row < m->dim)
            text_printf(out, "in equation %d, ", e->row);
        else
            text_printf(out, "in %s, ", m->components[e->row]);
        text_printf(out, "the factor of %s%s^%d %s%.*s", e->is_imaginary ? "i " : "", m->wavenumber,
                    e->k_power, e->column < m->dim ? m->components[e->column] : "in the source",
                    e->derivative, "''");
    }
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
    text_add(out, "/* Polynomials from which open builds the tables of the series, and finds faults in the "
                  "domain.\n   {coefficient, power of the variable, monomial}; the last is not used "
                  "*/\nstatic const term the_terms[] = {\n");
    for (int i = 0; i < model->spec.polynomial_count; i++) {
        span terms = model->polynomials[i].terms;
        text_printf(out, "    /* %d. %s */", i,
                    labels[i].length ? labels[i].bytes : "a long factor of a coefficient");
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
    text_add(out, "\n};\n\n");
    text_clear(&element);
    free(labels);
}

static void emit_integers(text *out, const char *comment, const char *name, const int *numbers, int count)
{
    text element = {0};
    size_t column = 0;
    text_printf(out, "/* %s */\nstatic const int %s[] = {\n", comment, name);
    for (int i = 0; i < count; i++) {
        text_printf(&element, "%d", numbers[i]);
        flow(out, &column, &element);
    }
    text_add(out, "\n};\n\n");
    text_clear(&element);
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
    text_add(out, "};\n\n");
    if (spec->monomial_count)
        emit_integers(out, "The exponents of the parameters in each monomial.", "the_monomials",
                      spec->monomials, spec->monomial_count * spec->parameter_count);
    if (!spec->denominator_count)
        return;
    text_add(out, "/* {entry, polynomial} */\nstatic const denominator the_denominators[] = {\n");
    for (int i = 0; i < spec->denominator_count; i++) {
        text_printf(&element, "{%d, %d}", spec->denominators[i].entry, spec->denominators[i].polynomial);
        flow(out, &column, &element);
    }
    text_add(out, "\n};\n\n");
    text_clear(&element);
}

static void emit_entries(text *out, const lowered *model)
{
    text element = {0};
    size_t column = 0;
    text_add(
        out,
        "/* Where each result of the programs belongs: {row, column, derivative, power of k, is imaginary} "
        "*/\nstatic const entry the_entries[] = {\n");
    for (const entry *e = model->entries; e < model->entries + model->entry_count; e++) {
        text_printf(&element, "{%d, %d, %d, %d, %d}", e->row, e->column, e->derivative, e->k_power,
                    e->is_imaginary);
        flow(out, &column, &element);
    }
    text_add(out, "\n};\n\n");
    text_clear(&element);
    emit_integers(out, "Where the state holds the slope of each unknown.", "the_top_states", model->top_state,
                  model->spec.dim);
}

/* Appends the function to `out`, and its place in the description to `field`. Takes over the labels. */
static void emit_labelled(text *out, text *field, const char *name, const listing *l, text *labels)
{
    if (l->result_count)
        text_printf(field, "{%s, %d, %d}, ", name, emit_program(out, name, l, labels), l->result_count);
    else
        text_add(field, "{NULL, 0, 0}, ");
    for (int i = 0; i < l->result_count; i++)
        text_clear(&labels[i]);
    free(labels);
}

static void emit_coefficients(text *out, text *field, const lowered *model, const char *name,
                              const listing *l, int first)
{
    text *labels = NEW(text, l->result_count);
    for (int i = 0; i < l->result_count; i++)
        add_entry_label(&labels[i], model->source->model, model->origins[first + i]);
    emit_labelled(out, field, name, l, labels);
}

static void emit_background(text *out, text *field, const lowered *model)
{
    const spec_model *m = model->source->model;
    text *rates = NEW(text, model->background.result_count), *values = NEW(text, model->start.result_count);
    for (int i = 0; i < model->background.result_count; i++)
        text_printf(&rates[i], "%s%s",
                    i < m->background_count ? m->background[i].name : "the domain ends at a zero of this",
                    i < m->background_count ? "'" : "");
    for (int i = 0; i < model->start.result_count; i++)
        text_printf(&values[i], "the initial %s", i ? m->background[i - 1].name : m->variable);
    if (m->background_count)
        text_add(out, "/* The equations of the background, and its initial values. */\n");
    emit_labelled(out, field, "the_background_rates", &model->background, rates);
    emit_labelled(out, field, "the_background_start", &model->start, values);
}

static void emit_kinetic(text *out, text *field, const lowered *model)
{
    const int count = model->kinetic.result_count, d = model->spec.dim;
    text *labels = NEW(text, count);
    for (int i = 0; i < count; i++)
        text_printf(&labels[i], count == 2 ? "%s W" : "%s W[%d][%d]", i % 2 ? "Im" : "Re", i / 2 / d,
                    i / 2 % d);
    if (count)
        text_add(out, "/* The kinetic coefficient, which fixes the norm of the vacuum. */\n");
    emit_labelled(out, field, "the_kinetic_term", &model->kinetic, labels);
}

static void add_numbers(text *out, size_t *column, const double *numbers, int count)
{
    text element = {0};
    for (int i = 0; i < count; i++) {
        text_add(&element, i == 0 || i == count - FIT_TERMS ? "{" : "");
        text_add_double(&element, numbers[i]);
        text_add(&element, i + 1 == count ? "}}" : "");
        flow(out, column, &element);
    }
    text_clear(&element);
}

static void emit_fits(text *out, const spec_model *m)
{
    text list = {0};
    for (int i = 0; i < m->table_count; i++) {
        const table_fit *f = &m->fits[i];
        if (f->count)
            text_printf(out,
                        "/* The fit of %s: {lo, hi, centre, half, coefficients} */\nstatic const fit_segment "
                        "the_segments_%d[] = {\n",
                        m->tables[i], i);
        for (int j = 0; j < f->count; j++) {
            const fit_segment *s = &f->segments[j];
            double numbers[4 + FIT_TERMS] = {s->lo, s->hi, s->centre, s->half};
            memcpy(numbers + 4, s->c, sizeof s->c);
            add_numbers(out, &(size_t){0}, numbers, 4 + FIT_TERMS);
            text_add(out, j + 1 < f->count ? "\n" : "\n};\n\n");
        }
        text_printf(&list, f->count ? "    {%d, the_segments_%d, " : "    {0, NULL, ", f->count, i);
        text_printf(&list, "%d, ", f->variable_sign);
        text_add_double(&list, f->shift);
        text_printf(&list, ", %d, %.3g, %.3g, ", f->value_sign, f->scatter, f->worst);
        text_add_double(&list, f->worst_at);
        text_add(&list, "},\n");
    }
    text_printf(out, "static const table_fit the_fits[] = {\n%s};\n\n", list.bytes);
    text_clear(&list);
}

static void emit_families(text *out, const lowered *model)
{
    text element = {0};
    size_t column = 0;
    text_add(out,
             "/* {polynomial, exponent}; the last is not used */\nstatic const factor the_factors[] = {\n");
    for (int i = 0; i < model->factor_count; i++) {
        text_printf(&element, "{%d, %d}", model->factors[i].polynomial, model->factors[i].exponent);
        flow(out, &column, &element);
    }
    column = 0;
    text_add(out, " {0, 0}};\n\n/* {series, power of 1/k, power of y, factors} */\nstatic const closed_form "
                  "the_forms[] = {\n");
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

static const char *array_or_null(bool exists, const char *name) { return exists ? name : "NULL"; }

static void add_range(text *out, const extent *r)
{
    text_add(out, "    {");
    add_pair(out, r->domain[0], r->domain[1]);
    text_add(out, ", ");
    add_pair(out, r->end_errors[0], r->end_errors[1]);
    text_printf(out, ", {%d, %d}, ", r->closed[0], r->closed[1]);
    text_add_double(out, r->reference);
    text_add(out, ", /* domain, its rounding, closed, reference */\n     ");
    add_pair(out, r->reach[0], r->reach[1]);
    text_add(out, ", ");
    add_pair(out, r->recursion_reach[0], r->recursion_reach[1]);
    text_add(out, "}, /* reaches */\n");
}

static void emit_description(text *out, const description *spec, const char *programs, const char *background)
{
    text_printf(out,
                "static const description the_description = {\n    %d, %d, %d, the_top_states, /* dim, size, "
                "states */\n    %d, %s, /* parameters */\n",
                spec->dim, spec->size, spec->states, spec->parameter_count,
                array_or_null(spec->parameter_count, "the_defaults"));
    add_range(out, &spec->range);
    text_printf(
        out,
        "    %d, %d, %d, %d, %d, /* has_source, has_wavenumber, is_complex, is_rational, has_series */\n",
        spec->has_source, spec->has_wavenumber, spec->is_complex, spec->is_rational, spec->has_series);
    text_printf(out, "    the_entries, %s%d, /* programs, hides_k */\n", programs, spec->hides_k);
    text_printf(out, "    %d, %d, %s%s, /* backgrounds, tables */\n", spec->background_count,
                spec->table_count, background, array_or_null(spec->fits, "the_fits"));
    text_printf(
        out, "    %d, %d, %d, %d, %d, %d, /* order, depth, lift, normalize, distinct, zeros */\n    %d, ",
        spec->order, spec->depth, spec->lift, spec->normalize, spec->distinct, spec->zeros, spec->has_origin);
    text_add_double(out, spec->origin_error);
    text_add(out, ", /* has_origin, origin_error */\n");
    if (spec->polynomial_count)
        text_printf(out, "    %d, %d, the_polynomials, the_terms, %d, %s, %d, %s,\n", spec->polynomial_count,
                    spec->shared_count, spec->monomial_count,
                    array_or_null(spec->parameter_count && spec->monomial_count, "the_monomials"),
                    spec->denominator_count, array_or_null(spec->denominator_count, "the_denominators"));
    if (spec->has_choices)
        text_printf(out, "    1, %d, /* has_choices, outputs_can_jump */\n", spec->outputs_can_jump);
    text_printf(out, "    %d%s};\n\n", spec->family_count,
                spec->family_count ? ", the_families, the_forms, the_factors" : "");
}

void emit_data(text *out, const lowered *model)
{
    text programs = {0}, background = {0};
    text_add(out, "/* ---- The model ---- */\n\n");
    emit_background(out, &background, model);
    text_add(out, "/* The coefficients of the equations.");
    for (int row = 0; row < model->source->model->dim; row++)
        if (model->is_cleared[row])
            text_printf(out, "\n   Row %d has been multiplied by its denominators.", row);
    text_add(out, " */\n");
    emit_coefficients(out, &programs, model, "the_equations", &model->equations, 0);
    emit_coefficients(out, &programs, model, "the_outputs", &model->outputs, model->equations.result_count);
    text_printf(&programs, "%d, /* k_step */ ", model->spec.k_step);
    emit_kinetic(out, &programs, model);
    emit_entries(out, model);
    if (model->spec.parameter_count)
        emit_parameters(out, model);
    if (model->spec.polynomial_count)
        emit_polynomials(out, model);
    if (model->spec.family_count)
        emit_families(out, model);
    if (model->spec.fits)
        emit_fits(out, model->source->model);
    emit_description(out, &model->spec, programs.bytes, background.bytes);
    text_clear(&background);
    text_clear(&programs);
}
