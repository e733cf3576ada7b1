#include "lower/lower.h"
#include "lower/anchors.h"
#include "lower/coefficients.h"
#include "lower/expressions.h"
#include "lower/polynomials.h"
#include "lower/reach.h"
#include "runtime/model/tuning.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <flint/ulong_extras.h>

/* `numerator` is a polynomial's index, or -1 for none. */
static span add_product(lowered *out, int numerator, const frac *x)
{
    span product = {out->factor_count, 0};
    if (numerator >= 0)
        *APPEND(out->factors, out->factor_count) = (factor){numerator, 1};
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i])
            *APPEND(out->factors, out->factor_count) = (factor){out->shared[i], x->exponents[i]};
    product.count = out->factor_count - product.first;
    return product;
}

static bool is_used(const derivation *d, int index)
{
    bool used = d->base.factors[index].roots != 0 && (d->is_exact || d->model->parameter_count);
    for (const eigen_family *e = d->families; d->is_exact && e < d->families + d->family_count; e++) {
        used |= frac_exponent(&e->ratio, index) != 0;
        for (int i = 0; i < e->term_count && !used; i++)
            used = frac_exponent(&e->terms[i].value, index) != 0;
    }
    return used;
}

static void add_shared_factors(lowered *out)
{
    const ring *r = &out->source->base;
    out->shared = NEW(int, r->factor_count);
    for (int i = 0; i < r->factor_count; i++) {
        if (!is_used(out->source, i))
            continue;
        int index = out->shared[i] = lower_polynomial(out, r->factors[i].poly);
        out->polynomials[index].roots = r->factors[i].roots;
        out->known_factor[index] = i;
    }
}

/* log2 of the size of a coefficient's constants, roughly. */
static slong magnitude(const fmpz_mpoly_q_t q)
{
    return labs(fmpz_mpoly_max_bits(&q->num)) - labs(fmpz_mpoly_max_bits(&q->den));
}

/* An equation may be scaled as a whole. */
static void check_magnitudes(const spec_model *m)
{
    slong scale = 0;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count; e++) {
        if (e == m->entries || e->row != e[-1].row)
            scale = e->row < m->dim && labs(magnitude(e->value)) > 300 ? magnitude(e->value) : 0;
        if (labs(magnitude(e->value) - scale) > 960)
            source_error(
                m->from, e->where,
                "a constant here does not fit a double; choose units that bring it between 1e-290 and 1e290");
    }
}

/* The greatest common divisor of the powers of k in the equations, if they suit tabled transfer matrices. */
static int find_k_step(const spec_model *m, int states)
{
    ulong step = 0;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count && e->row < m->dim; e++)
        step = n_gcd(step, (ulong)e->k_power);
    return states <= LARGEST_TABLED_SYSTEM && !m->without_series ? (int)step : 0;
}

/* A source multiplies one more unknown, whose equation says that it is constant. */
static void add_entries(lowered *out)
{
    const spec_model *m = out->source->model;
    out->entries = NEW(entry, m->entry_count + 1);
    out->origins = NEW(const model_entry *, m->entry_count + 1);
    for (const model_entry *e = m->entries, *end = e + m->entry_count; e < end; e++) {
        out->origins[out->entry_count] = e;
        out->entries[out->entry_count++] =
            (entry){e->row, e->column, e->derivative, e->k_power, e->is_imaginary};
        out->spec.is_complex |= e->is_imaginary && e->row < m->dim;
        if (m->has_source && e->row < m->dim && (e + 1 == end || e[1].row >= m->dim))
            out->entries[out->entry_count++] = (entry){m->dim, m->dim, 1, 0, 0};
    }
    out->top_state = NEW(int, out->spec.dim);
    for (int i = 0; i < out->spec.dim; i++)
        out->top_state[i] = i < m->dim && m->orders[i] == 2 ? out->spec.states++ : i;
}

static void add_families(lowered *out)
{
    const derivation *d = out->source;
    fmpq_mpoly_t coefficient;
    fmpq_mpoly_init(coefficient, d->base.ctx);
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++) {
        family added = {e->degree,
                        e->multiplicity,
                        e->is_zero,
                        family_is_reduced(e) ? -1 : e->rows[0],
                        out->spec.polynomial_count,
                        add_product(out, -1, &e->ratio),
                        {0, 0}};
        *APPEND(out->families, out->spec.family_count) = added;
        for (int j = 0; j < e->degree && !e->is_zero; j++) {
            poly_coefficient(coefficient, e->numbers.modulus, VAR_Y, 2 * (ulong)j, d->base.ctx);
            lower_polynomial(out, coefficient);
        }
    }
    fmpq_mpoly_clear(coefficient, d->base.ctx);
}

static void add_forms(lowered *out, int series, int power, const frac *value)
{
    const fmpq_mpoly_ctx_struct *ctx = out->source->base.ctx;
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, ctx);
    for (int y_power = 0; y_power <= fmpq_mpoly_degree_si(value->top, VAR_Y, ctx); y_power++) {
        poly_coefficient(part, value->top, VAR_Y, (ulong)y_power, ctx);
        if (fmpq_mpoly_is_zero(part, ctx))
            continue;
        span factors = add_product(out, lower_polynomial(out, part), value);
        *APPEND(out->forms, out->form_count) = (closed_form){series, power, y_power, factors};
    }
    fmpq_mpoly_clear(part, ctx);
}

static void add_series(lowered *out, const eigen_family *e, family *added)
{
    const double points[3] = {out->spec.range.reach[0], out->spec.range.reference, out->spec.range.reach[1]};
    added->forms.first = out->form_count;
    for (int anchor = 0; anchor < 3 && !out->spec.has_origin; anchor++) {
        frac *values = frac_vec_init(e->integral_count, &e->numbers);
        evaluate_integrals(values, e, points[anchor]);
        for (int n = 0; n < e->integral_count; n++)
            add_forms(out, SERIES_ANCHOR + anchor, n - 1, &values[n]);
        frac_vec_clear(values, e->integral_count, &e->numbers);
    }
    for (int i = 0; i < e->term_count; i++)
        add_forms(out, e->terms[i].series, e->terms[i].power, &e->terms[i].value);
    added->forms.count = out->form_count - added->forms.first;
}

bool lower(lowered *out, const derivation *d)
{
    const spec_model *m = d->model;
    description *spec = &out->spec;
    *out = (lowered){.source = d, .needs_recursion = !d->without_series};
    *spec = (description){.dim = m->dim + m->has_source,
                          .size = m->size,
                          .states = m->dim + m->has_source,
                          .has_source = m->has_source,
                          .has_wavenumber = m->has_wavenumber,
                          .is_rational = m->is_rational,
                          .has_series = !d->without_series,
                          .background_count = m->background_count,
                          .table_count = m->table_count,
                          .fits = m->fits,
                          .order = m->order,
                          .depth = d->depth,
                          .lift = d->lift,
                          .normalize = m->normalize,
                          .distinct = d->distinct,
                          .zeros = d->zeros,
                          .has_origin = m->has_origin,
                          .parameter_count = m->parameter_count};
    set_reach(spec, d);
    out->defaults = NEW(double, m->parameter_count);
    for (int i = 0; i < m->parameter_count; i++)
        out->defaults[i] = nearest_double(m->defaults + i, NULL);
    add_entries(out);
    out->is_cleared = NEW(bool, m->dim);

    spec->k_step = find_k_step(m, spec->states);
    if (m->is_rational)
        check_magnitudes(m);
    add_shared_factors(out);
    if (d->is_exact)
        add_families(out);
    spec->shared_count = spec->polynomial_count;
    (m->is_rational ? lower_coefficients : lower_expressions)(out);
    if (m->kinetic)
        lower_kinetic(out);
    for (int i = 0; i < spec->family_count; i++)
        add_series(out, &d->families[i], &out->families[i]);

    spec->defaults = out->defaults;
    spec->top_state = out->top_state;
    spec->denominators = out->denominators;
    spec->equations = listing_program(&out->equations);
    spec->outputs = listing_program(&out->outputs);
    spec->background = listing_program(&out->background);
    spec->start = listing_program(&out->start);
    spec->kinetic = listing_program(&out->kinetic);
    spec->outputs_can_jump = listing_has(&out->outputs, DO_CHOICE);
    spec->has_choices = listing_has(&out->background, DO_CHOICE) || listing_has(&out->equations, DO_CHOICE) ||
                        spec->outputs_can_jump || listing_has(&out->kinetic, DO_CHOICE);
    spec->hides_k = hides_wavenumber(m);
    spec->monomials = out->monomials;
    spec->terms = out->terms;
    spec->polynomials = out->polynomials;
    spec->factors = out->factors;
    spec->entries = out->entries;
    spec->families = out->families;
    spec->forms = out->forms;
    if (out->out_of_range && !m->from->error_count)
        source_error(m->from, m->at[STATEMENT_B2],
                     "the constants of one polynomial span more than a double can; rescale the variable, or "
                     "use --route recursion");
    return m->from->error_count == 0;
}

void lowered_clear(lowered *out)
{
    void *arrays[] = {out->defaults,  out->monomials,    out->terms,      out->polynomials,    out->factors,
                      out->entries,   out->families,     out->forms,      out->known_factor,   out->shared,
                      out->top_state, out->denominators, out->is_cleared, (void *)out->origins};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    listing_clear(&out->equations);
    listing_clear(&out->outputs);
    listing_clear(&out->background);
    listing_clear(&out->start);
    listing_clear(&out->kinetic);
    graph_clear(&out->expressions);
}
