#include "emit/parts.h"
#include "algebra/poly.h"
#include "support/rounding.h"
#include <math.h>

/* Whether the parameters can change the eigenvalues. */
static bool spectrum_has_parameters(const derivation *d)
{
    const spec_model *m = d->model;
    bool found = false;
    for (int i = 0; m->is_rational && i < m->entry_count && m->entries[i].row < m->dim; i++) {
        const frac *x = &d->entries[i];
        if (m->entries[i].derivative != 2 && m->entries[i].k_power != 2)
            continue;
        found |= poly_has_parameters(x->top, m->ctx);
        for (int j = 0; j < x->count; j++)
            found |= x->exponents[j] && d->base.factors[j].has_parameters;
    }
    return found;
}

static bool frequency_varies(const eigen_family *e)
{
    bool varies = !e->is_zero && !field_is_constant(&e->numbers);
    for (int i = 0; i < e->ratio.count; i++)
        varies |= e->ratio.exponents[i] && e->numbers.base->factors[i].has_variable;
    return varies;
}

bool suits_formula_jump(const lowered *model)
{
    enum { LEAST_ORDER = 8 }; /* below which the jump would start too late */
    const derivation *d = model->source;
    const description *spec = &model->spec;
    bool suits = spec->family_count == spec->dim && spec->size == spec->dim && spec->order >= LEAST_ORDER &&
                 !spec->has_origin && !listing_has(&model->equations, DO_TABLED);
    for (const eigen_family *e = d->families; suits && e < d->families + d->family_count; e++) {
        const fmpq_mpoly_struct *modulus = e->numbers.modulus; /* y^2 + a positive constant */
        suits = !family_is_reduced(e) && !frequency_varies(e) && fmpz_sgn(modulus->zpoly->coeffs + 1) > 0;
    }
    for (int i = 0; i < d->base.factor_count; i++)
        suits &= !d->base.factors[i].roots ||
                 fmpq_mpoly_degree_si(d->base.factors[i].poly, VAR_TAU, d->base.ctx) <= 1;
    return suits;
}

static double entry_value(const spec_model *m, const model_entry *e, double tau)
{
    fmpq *values = _fmpq_vec_init(VAR_FIRST_PARAMETER + 2), *parts = values + VAR_FIRST_PARAMETER;
    fmpq *point[VAR_FIRST_PARAMETER] = {values, values + 1, values + 2};
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, m->ctx);
    rational_from_double(values + VAR_TAU, tau);
    for (int i = 0; i < 2; i++) {
        poly_set_integer(poly, i ? &e->value->den : &e->value->num, m->ctx);
        fmpq_mpoly_evaluate_all_fmpq(parts + i, poly, point, m->ctx);
    }
    const double result = nearest_double(parts, NULL) / nearest_double(parts + 1, NULL);
    fmpq_mpoly_clear(poly, m->ctx);
    _fmpq_vec_clear(values, VAR_FIRST_PARAMETER + 2);
    return result;
}

/* Whether k is the only large rate of a model that jumps by formulas: on (0, inf), what does not hold k turns
   the solution by a few radians at most in each octave. */
static bool has_only_k(const lowered *model)
{
    enum { OCTAVES = 60, SLOW_TURN = 10 };
    const spec_model *m = model->source->model;
    bool holds =
        m->dim == 1 && !m->parameter_count && !m->infinite[0] && fmpq_is_zero(m->domain[0]) && m->infinite[1];
    for (int octave = -OCTAVES; octave <= OCTAVES && holds; octave++)
        for (const model_entry *e = m->entries + 1; e < m->entries + m->entry_count; e++) {
            const double tau = ldexp(1, octave),
                         share = fabs(entry_value(m, e, tau) / entry_value(m, m->entries, tau));
            holds &= e->k_power == 2 || (!e->k_power && share <= pow(SLOW_TURN / tau, 2 - e->derivative));
        }
    return holds;
}

lowered without_tables(const lowered *model)
{
    lowered less = *model;
    less.spec.polynomial_count = less.spec.shared_count = less.spec.family_count = less.spec.monomial_count =
        0;
    less.needs_recursion = false;
    return less;
}

void choose_switches(const char *switches[MOST_SWITCHES], const lowered *model)
{
    const description *spec = &model->spec;
    bool is_algebraic = false, varies = !spec->family_count;
    for (int i = 0; i < spec->family_count; i++) {
        is_algebraic |= model->families[i].degree > 1;
        varies |= frequency_varies(&model->source->families[i]);
    }
    const derivation *d = model->source;
    const bool is_reduced =
        spec->has_series && (spec->distinct < spec->dim || spectrum_has_parameters(d) || !spec->is_rational);
    const bool is_adiabatic =
        !spec->has_series || spec->family_count || model->needs_recursion || !has_only_k(model);
    const struct {
        const char *name;
        bool is_on;
    } all[] = {{"WITH_FUNCTIONS", !spec->is_rational || spec->kinetic.results},
               {"WITH_VACUUM", spec->kinetic.results > 0},
               {"WITH_PIECES", spec->has_choices || spec->table_count},
               {"WITH_CHOICES", spec->has_choices},
               {"WITH_BACKGROUND", spec->background_count > 0},
               {"WITH_TABLES", spec->table_count > 0},
               {"WITH_FIRST_ORDER", spec->states < 2 * spec->dim},
               {"WITH_SERIES", spec->has_series},
               {"WITH_ADIABATIC", is_adiabatic},
               {"WITH_SINGULAR_ENDS", !spec->is_rational ||
                                          (!d->model->infinite[0] && !d->model->closed[0]) ||
                                          (!d->model->infinite[1] && !d->model->closed[1])},
               {"WITH_REGIONS",
                model->needs_recursion && (!d->has_spectrum || d->is_divided || spectrum_has_parameters(d))},
               {"WITH_GUARDS", spec->parameter_count && spec->polynomial_count},
               {"WITH_POLYNOMIALS", spec->polynomial_count > 0},
               {"WITH_SERIES_TABLES", spec->family_count || model->needs_recursion},
               {"WITH_CLOSED_FORMS", spec->family_count > 0},
               {"WITH_ALGEBRAIC", is_algebraic},
               {"WITH_RECURSION", model->needs_recursion},
               {"WITH_REDUCED", is_reduced},
               {"WITH_CELLS", spec->k_step > 0},
               {"WITH_COUPLING", spec->dim > 1},
               {"WITH_BLOCKS", spec->dim > 1 || spec->is_complex || is_adiabatic || is_reduced},
               {"WITH_OUTPUTS", 2 * spec->dim != spec->states || spec->size != spec->dim},
               {"WITH_VARYING_FREQUENCY", varies}};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i].is_on)
            *switches++ = all[i].name;
    *switches = NULL;
}
