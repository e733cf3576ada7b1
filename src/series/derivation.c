/* Runs the checks in order, then tries the exact route within its budgets. */
#include "series/derivation.h"
#include "series/expansion.h"
#include "series/faults.h"
#include "series/spectrum.h"
#include "series/structure.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>

/* In the ring's units of work: some tens of nanoseconds each. */
#define FACTORING_WORK 3e8
#define SPECTRUM_WORK 1e7
#define SERIES_WORK_A_TERM 2500.0
#define MOST_SERIES_WORK 3e8

/* The recursion's cost in open grows as (d * depth)^3. This is minutes. */
#define RECURSION_LIMIT 2000

/* With each order up to this depth, the series takes over from an earlier point of a solve. Closed forms go
   so far if they have used at most this share of their budget. */
#define AMPLE_DEPTH 14
#define SHORT_FORMS 0.25

static void choose_depth(derivation *d, purpose use, int least)
{
    const spec_model *m = d->model;
    d->lift = 1;
    for (int i = 0; i < m->entry_count; i++)
        if (m->entries[i].row >= m->dim)
            d->lift = FLINT_MAX(d->lift, m->entries[i].k_power + m->entries[i].derivative);
    /* err needs two more terms, and solve is quick only with a deep series, whatever eval offers. */
    d->depth = use == FOR_DISPLAY ? m->order + d->lift : FLINT_MAX(m->order, 8) + FLINT_MAX(d->lift, 2);
    d->depth = FLINT_MAX(d->depth, least);
}

static bool factor_entries(derivation *d)
{
    const spec_model *m = d->model;
    ring_allow(&d->base, FACTORING_WORK);
    for (int i = 0; i < m->entry_count; i++) {
        if (!frac_set_quotient(&d->entries[i], m->entries[i].value, &d->rationals)) {
            source_error(m->from, m->entries[i].where,
                         "factoring this coefficient passes the limit on work; simplify it");
            return false;
        }
        frac_mark(&d->entries[i], -1, ROOT_POLE, &d->rationals);
    }
    return true;
}

static bool has_pole_at_reference(const derivation *d, const frac *x)
{
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, d->base.ctx);
    bool found = false;
    for (int i = 0; i < x->count && !found; i++)
        found = x->exponents[i] < 0 &&
                fmpq_mpoly_evaluate_one_fmpq(value, d->base.factors[i].poly, VAR_TAU, d->model->reference,
                                             d->base.ctx) &&
                fmpq_mpoly_is_zero(value, d->base.ctx);
    fmpq_mpoly_clear(value, d->base.ctx);
    return found;
}

static void integrate_family(derivation *d, eigen_family *e, int count)
{
    frac zero;
    frac_init(&zero, &e->numbers);
    e->integrals = NEW(integral, count);
    for (int n = 0; n < count && !d->base.exhausted; n++) {
        const frac *rate = family_term(e, SERIES_RATE, n - 1);
        integral_init(&e->integrals[e->integral_count++], rate ? rate : &zero, &e->numbers);
        if (rate && (d->has_open_start || (d->sample && has_pole_at_reference(d, rate))))
            e->integrals[n].is_closed = false;
        progress_show("integrating the exponent, order", n, count - 1);
    }
    frac_clear(&zero, &e->numbers);
}

/* Closed forms also set the constants of integration, so constant eigenvalues get a larger budget. */
static long size_budget(const derivation *d, bool forced)
{
    bool constant = true;
    for (int i = 0; i < d->family_count; i++)
        constant &= field_is_constant(&d->families[i].numbers);
    return FLINT_MAX(6000L, 25L * d->depth * d->depth) * (forced                              ? 40
                                                          : constant && !d->model->has_origin ? 5
                                                                                              : 1);
}

static bool fits_runtime(const derivation *d, const eigen_family *e)
{
    for (int i = 0; i < e->term_count; i++) {
        const fmpq_mpoly_struct *top = e->terms[i].value.top;
        if (fmpq_mpoly_degree_si(top, VAR_TAU, d->base.ctx) > MAX_DEGREE ||
            poly_bits(top) > MAX_COEFFICIENT_BITS)
            return false;
    }
    return true;
}

/* Returns why the closed forms will not do, or NULL. */
static const char *derive_family(derivation *d, eigen_family *e, bool for_display)
{
    eigenspace space;
    bool is_regular = eigenspace_init(&space, d, e);
    if (is_regular)
        expand_family(d, e, &space);
    for (int i = 0; i < space.basis.rows * space.basis.columns; i++)
        frac_mark(&space.basis.entries[i], -1, ROOT_BREAKS_FORMS, &e->numbers);
    eigenspace_clear(&space, &e->numbers);
    bool fits = fits_runtime(d, e);
    if (is_regular && fits && !e->is_zero && (for_display || !d->model->has_origin))
        integrate_family(d, e, e->multiplicity > 1 ? 1 : d->depth + 1);
    if (d->base.exhausted)
        return d->size > d->size_budget ? "the closed forms swell past the budget"
                                        : "deriving the closed forms is too much work";
    if (!is_regular)
        return "no one unknown can normalise all the modes of an eigenvalue without a pole";
    for (int i = 0; i < e->term_count; i++)
        frac_mark(&e->terms[i].value, -1, ROOT_BREAKS_FORMS, &e->numbers);
    return fits ? NULL : "the closed forms' degrees or coefficients are too large for doubles";
}

const char *derive_closed_forms(derivation *d, long most_terms, double work, bool for_display)
{
    const char *obstacle = NULL;
    d->size_budget = most_terms;
    ring_allow(&d->base, work);
    for (int i = 0; i < d->family_count && !obstacle; i++)
        obstacle = derive_family(d, &d->families[i], for_display);
    progress_erase();
    return obstacle;
}

static void try_exact_route(derivation *d, bool forced, bool for_display)
{
    const char *obstacle = d->has_spectrum          ? NULL
                           : d->base.has_composites ? "a denominator could not be factored"
                                                    : "the eigenvalues' own closed forms are too large";
    d->size_budget = size_budget(d, forced);
    if (!obstacle)
        obstacle = derive_closed_forms(d, d->size_budget,
                                       fmin(SERIES_WORK_A_TERM * (double)d->size_budget, MOST_SERIES_WORK),
                                       for_display);
    d->is_exact = !obstacle;
    if (d->is_exact)
        text_printf(&d->reason, "the closed forms have %ld terms, within the budget of %ld", d->size,
                    d->size_budget);
    else
        text_add(&d->reason, obstacle);
    if (d->size > d->size_budget)
        text_printf(&d->reason, " of %ld terms", d->size_budget);
    for (int i = 0; i < d->base.factor_count && !d->is_exact; i++)
        d->base.factors[i].roots &= ~(ROOT_BREAKS_FORMS | ROOT_EXPECTED);
}

static bool derive_to(derivation *d, const spec_model *m, route wanted, purpose use, int least_depth)
{
    *d = (derivation){.model = m, .without_series = m->without_series};
    ring_init(&d->base, m);
    field_init(&d->rationals, &d->base);
    d->entries = frac_vec_init(m->entry_count, &d->rationals);
    choose_depth(d, use, least_depth);
    if (m->is_rational && (!factor_entries(d) || !check_denominators(d)))
        return false;
    if (!check_structure(d))
        return false;
    ring_allow(&d->base, SPECTRUM_WORK * (wanted == ROUTE_EXACT ? 20 : 1));
    if (m->is_rational)
        find_spectrum(d);
    if (!check_domain(d))
        return false;
    if (d->without_series)
        text_printf(&d->reason, "the system has no FSN series, as %s", d->without_series);
    else if (!m->is_rational)
        text_add(&d->reason, "the coefficients are not rational");
    else if (wanted == ROUTE_RECURSION)
        text_add(&d->reason, "--route recursion asks for it");
    else if (d->is_divided && use != FOR_DISPLAY)
        text_add(&d->reason, "a turning point or a crossing divides the domain");
    else
        try_exact_route(d, wanted == ROUTE_EXACT, use != FOR_CODE);
    ring_allow(&d->base, INFINITY);
    if (use != FOR_CODE && is_shown_unopened(d))
        return m->from->error_count == 0;
    if (!d->is_exact && wanted == ROUTE_EXACT)
        source_error(m->from, m->at[STATEMENT_B2],
                     "the exact route cannot be taken: %s; leave out --route exact", text_string(&d->reason));
    else if (!d->is_exact && !d->without_series && m->dim * d->depth > RECURSION_LIMIT)
        source_error(m->from, m->at[STATEMENT_ORDER],
                     "the number of unknowns times the series' depth (%d x %d) is past the limit of %d; "
                     "lower the order",
                     m->dim, d->depth, RECURSION_LIMIT);
    return m->from->error_count == 0;
}

bool derive(derivation *d, const spec_model *m, route wanted, purpose use)
{
    bool is_sound = derive_to(d, m, wanted, use, 0);
    if (!is_sound || use != FOR_CODE || !d->is_exact || d->depth >= AMPLE_DEPTH ||
        (double)d->size > SHORT_FORMS * (double)d->size_budget)
        return is_sound;
    /* The route sets the modes' constant factors, so the usual depth alone chooses it. */
    derivation_clear(d);
    is_sound = derive_to(d, m, ROUTE_AUTO, use, AMPLE_DEPTH);
    if (d->is_exact)
        return is_sound;
    derivation_clear(d);
    return derive_to(d, m, wanted, use, 0);
}

static void family_clear(eigen_family *e)
{
    const field *f = &e->numbers;
    for (int i = 0; i < e->term_count; i++)
        frac_clear(&e->terms[i].value, f);
    for (int i = 0; i < e->integral_count; i++)
        integral_clear(&e->integrals[i], f);
    free(e->terms);
    free(e->integrals);
    free(e->rows);
    frac_clear(&e->ratio, f);
    frac_clear(&e->frequency, f);
    frac_clear(&e->eigenvalue, f);
    frac_clear(&e->gap_inverse, f);
    field_clear(&e->numbers);
}

void derivation_clear(derivation *d)
{
    const field *f = &d->rationals;
    for (int i = 0; i < d->family_count; i++)
        family_clear(&d->families[i]);
    free(d->families);
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
        matrix_clear(&d->matrices[kind], f);
    frac_vec_clear(d->minimal, d->minimal_degree + 1, f);
    frac_vec_clear(d->entries, d->model->entry_count, f);
    field_clear(&d->rationals);
    ring_clear(&d->base);
    text_clear(&d->reason);
}
