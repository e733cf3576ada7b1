#include "lower/lower.h"
#include "lower/anchors.h"
#include "lower/centre.h"
#include "lower/reach.h"
#include "support/memory.h"
#include "support/rounding.h"

static wide nearest_wide(const fmpq_t x, slong shift)
{
    fmpq_t scaled;
    wide result;
    fmpq_init(scaled);
    (shift < 0 ? fmpq_mul_2exp : fmpq_div_2exp)(scaled, x, (ulong)labs(shift));
    result.hi = nearest_double(scaled, &result.lo);
    fmpq_clear(scaled);
    return result;
}

static int monomial_index(lowered *out, const ulong *exponents)
{
    int count = out->spec.parameter_count, index = 0;
    for (; index < out->spec.monomial_count; index++) {
        int same = 0;
        while (same < count && (ulong)out->monomials[index * count + same] == exponents[same])
            same++;
        if (same == count)
            return index;
    }
    for (int used = index * count, p = 0; p < count; p++)
        *APPEND(out->monomials, used) = (int)exponents[p];
    return out->spec.monomial_count++;
}

/* Adds poly * 2^-shift. Its terms stay integers, unless they are too large and must be scaled down. */
static int lower_polynomial(lowered *out, const fmpq_mpoly_t given, slong shift)
{
    const fmpq_mpoly_ctx_struct *ctx = out->source->base.ctx;
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, ctx);
    double centre = recentre(poly, given, out->source->model);
    slong most = poly_bits(poly), least = most, length = poly->zpoly->length;
    for (slong t = 0; t < length; t++)
        least = FLINT_MIN(least, (slong)fmpz_bits(poly->zpoly->coeffs + t));
    slong term_shift = most > 200 ? (most + least) / 2 : 0, content_log = rational_log2(poly->content);
    slong scale = labs(content_log + term_shift - shift) > 100 ? content_log + term_shift - shift : 0;
    out->out_of_range |=
        most - least > MAX_COEFFICIENT_BITS || fmpq_mpoly_degree_si(poly, VAR_TAU, ctx) > MAX_DEGREE;

    int index = out->spec.polynomial_count;
    *APPEND(out->known_factor, index) = -1;
    *APPEND(out->polynomials, out->spec.polynomial_count) =
        (polynomial_source){{out->term_count, (int)length},
                            nearest_wide(poly->content, scale + shift - term_shift),
                            centre,
                            (int)scale,
                            0};
    ulong *exponents = NEW(ulong, fmpq_mpoly_ctx_nvars(ctx));
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong t = 0; t < length; t++) {
        fmpq_mpoly_get_term_exp_ui(exponents, poly, t, ctx);
        fmpz_set(fmpq_numref(coefficient), poly->zpoly->coeffs + t);
        term added = {nearest_wide(coefficient, term_shift), (int)exponents[VAR_TAU],
                      monomial_index(out, exponents + VAR_FIRST_PARAMETER)};
        *APPEND(out->terms, out->term_count) = added;
    }
    fmpq_clear(coefficient);
    fmpq_mpoly_clear(poly, ctx);
    free(exponents);
    return index - 1;
}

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
    bool used = d->base.factors[index].roots != 0;
    for (int i = 0; i < d->model->entry_count && !used; i++)
        used = frac_exponent(&d->entries[i], index) != 0;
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
        int index = out->shared[i] = lower_polynomial(out, r->factors[i].poly, 0);
        out->polynomials[index].roots = r->factors[i].roots;
        out->known_factor[index] = i;
    }
}

/* log2 of the size of a coefficient's constants, roughly. */
static slong magnitude(const fmpz_mpoly_q_t q)
{
    return labs(fmpz_mpoly_max_bits(&q->num)) - labs(fmpz_mpoly_max_bits(&q->den));
}

static void add_entries(lowered *out)
{
    const derivation *d = out->source;
    const spec_model *m = d->model;
    slong shift = 0;
    for (int i = 0; i < m->entry_count; i++) {
        const model_entry *e = &m->entries[i];
        /* An equation may be scaled as a whole. */
        if (i == 0 || e->row != e[-1].row)
            shift = e->row < m->dim && labs(magnitude(e->value)) > 300 ? magnitude(e->value) : 0;
        bool is_one = !shift && fmpq_mpoly_is_one(d->entries[i].top, m->ctx);
        span factors =
            add_product(out, is_one ? -1 : lower_polynomial(out, d->entries[i].top, shift), &d->entries[i]);
        *APPEND(out->entries, out->spec.entry_count) =
            (entry){e->row, e->column, e->derivative, e->k_power, factors};
        if (labs(magnitude(e->value) - shift) > 960)
            source_error(
                m->from, e->where,
                "a constant here does not fit a double; choose units that bring it between 1e-290 and 1e290");
    }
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
            lower_polynomial(out, coefficient, 0);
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
        span factors = add_product(out, lower_polynomial(out, part, 0), value);
        *APPEND(out->forms, out->form_count) = (closed_form){series, power, y_power, factors};
    }
    fmpq_mpoly_clear(part, ctx);
}

static void add_series(lowered *out, const eigen_family *e, family *added)
{
    const double points[3] = {out->spec.reach[0], out->spec.reference, out->spec.reach[1]};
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
    *out = (lowered){.source = d};
    *spec = (description){.dim = m->dim,
                          .size = m->size,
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
    ulong *no_parameters = NEW(ulong, m->parameter_count);
    monomial_index(out, no_parameters);
    free(no_parameters);

    add_shared_factors(out);
    add_entries(out);
    if (d->is_exact)
        add_families(out);
    spec->local_count = spec->polynomial_count;
    for (int i = 0; i < spec->family_count; i++)
        add_series(out, &d->families[i], &out->families[i]);

    spec->defaults = out->defaults;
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
    void *arrays[] = {out->defaults, out->monomials, out->terms, out->polynomials,  out->factors,
                      out->entries,  out->families,  out->forms, out->known_factor, out->shared};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
}
