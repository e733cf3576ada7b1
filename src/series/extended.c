/* An identity between polynomials in the generators stays true when they are given their values, related or
   not, unless a denominator then vanishes. So each denominator, and each gap between eigenvalues, is tested
   at an arbitrary point, in balls. If one may be zero, there are no formulas. */
#include "series/extended.h"
#include "graph/enclosure.h"
#include "series/modes.h"
#include "series/spectrum.h"
#include "support/memory.h"
#include <math.h>

/* In the ring's units of work, and in terms: a fraction of a second, and some tens of pages. */
#define CONVERSION_WORK 5e6
#define SERIES_WORK 1e7
enum { MOST_TERMS = 3000 };

static slong first_generator(const extended_series *x)
{
    return VAR_FIRST_PARAMETER + x->generators.model->parameter_count;
}

typedef struct {
    const extended_series *owner;
    bool is_arbitrary;
} valuation;

/* The variable is at the reference point, the background at its initial values, and a function is near 1. */
static void value_of_input(acb_t out, const vertex *input, const void *context)
{
    const valuation *at = context;
    const generator_set *s = &at->owner->generators;
    const spec_model *m = s->model;
    if (input->holds == ROLE_PARAMETER)
        acb_set_fmpq(out, m->defaults + input->index, POINT_BITS);
    else if (input->holds == ROLE_VARIABLE)
        graph_enclose(out, s->expressions, at->owner->start, value_of_input, at, POINT_BITS);
    else if (input->holds == ROLE_BACKGROUND)
        graph_enclose(out, s->expressions, m->background[input->index].initial, value_of_input, at,
                      POINT_BITS);
    else
        acb_one(out);
    if (!at->is_arbitrary && input->holds != ROLE_TABLE)
        return;
    acb_t offset;
    acb_init(offset);
    acb_set_d(offset, (0.5 + (double)(input->fingerprint % 999983) / 999983) / 1024);
    if (!acb_contains_zero(out))
        acb_mul(offset, offset, out, POINT_BITS);
    acb_add(out, out, offset, POINT_BITS);
    acb_clear(offset);
}

static void enclose_variables(acb_ptr point, const extended_series *x, bool is_arbitrary)
{
    const generator_set *s = &x->generators;
    const valuation at = {x, is_arbitrary};
    const slong first = first_generator(x);
    for (slong v = VAR_TAU; v < first + s->count; v++) {
        const int a = v >= first ? s->all[v - first].vertex
                      : v >= VAR_FIRST_PARAMETER
                          ? graph_input(s->expressions, ROLE_PARAMETER, (int)v - VAR_FIRST_PARAMETER)
                      : v == VAR_TAU ? graph_input(s->expressions, ROLE_VARIABLE, 0)
                                     : NO_VERTEX;
        if (a == NO_VERTEX)
            acb_indeterminate(point + v);
        else
            graph_enclose(point + v, s->expressions, a, value_of_input, &at, POINT_BITS);
    }
}

/* The roles on which a polynomial depends. */
static int roles_in(const extended_series *x, const fmpq_mpoly_t poly)
{
    const generator_set *s = &x->generators;
    int roles = fmpq_mpoly_degree_si(poly, VAR_TAU, x->model.ctx) > 0 ? ROLE_VARIABLE : 0;
    for (int i = 0; i < s->count; i++)
        if (fmpq_mpoly_degree_si(poly, first_generator(x) + i, x->model.ctx) > 0)
            roles |= s->all[i].vertex == NO_VERTEX ? HOLDS_MOTION
                                                   : s->expressions->vertices[s->all[i].vertex].holds;
    return roles;
}

bool extended_reference(acb_ptr point, const extended_series *x)
{
    const spec_model *m = x->generators.model;
    const derivation *d = &x->series;
    /* The background is known only where it starts. */
    const bool knows_background = !m->table_count && x->start == m->start;
    const int unknown = reference_may_move(m) ? HOLDS_MOTION
                        : knows_background    ? 0
                                              : ROLE_TABLE | ROLE_BACKGROUND;
    int roles = 0;
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++) {
        roles |= roles_in(x, e->numbers.modulus);
        for (int i = 0; i < e->ratio.count; i++)
            roles |= e->ratio.exponents[i] ? roles_in(x, d->base.factors[i].poly) : 0;
    }
    enclose_variables(point, x, false);
    return !(roles & unknown);
}

static void set_variable(frac *out, slong variable, const field *f)
{
    frac_set_si(out, 0, f);
    fmpq_mpoly_gen(out->top, variable, f->base->ctx);
}

static void convert_generator(frac *out, const extended_series *x, const vertex_meaning *meaning)
{
    const field *f = &x->series.rationals;
    set_variable(out, first_generator(x) + meaning->generator, f);
    for (int j = 0; j < meaning->primes; j++)
        frac_derivative(out, out, f);
    if (meaning->divisor != NO_VERTEX)
        fmpq_mpoly_scalar_div_fmpq(
            out->top, out->top, x->generators.expressions->vertices[meaning->divisor].number, f->base->ctx);
}

static void convert_operation(frac *values, int a, const generator_set *s, const field *f)
{
    const graph *g = s->expressions;
    const vertex *v = &g->vertices[a];
    frac *out = &values[a];
    switch (v->kind) {
    case VERTEX_NUMBER:
        fmpq_mpoly_set_fmpq(out->top, v->number, f->base->ctx);
        break;
    case VERTEX_INPUT:
        set_variable(out, v->holds == ROLE_VARIABLE ? VAR_TAU : VAR_FIRST_PARAMETER + v->index, f);
        break;
    case VERTEX_MULTIPLY:
        if (is_squared_root(s, a))
            frac_set(out, &values[g->vertices[v->left].left], f);
        else
            frac_mul(out, &values[v->left], &values[v->right], f);
        break;
    case VERTEX_RECIPROCAL:
        frac_invert(out, &values[v->left], ROOT_POLE, f);
        break;
    default:
        frac_set(out, &values[v->kind == VERTEX_NEGATE ? v->left : v->right], f);
        frac_scale(out, v->kind == VERTEX_ADD ? 1 : -1, 1, f);
        if (v->kind != VERTEX_NEGATE)
            frac_add(out, out, &values[v->left], f);
    }
    frac_normalise(out, f);
}

/* Those that are further generators if there are no values yet, and otherwise the rest. */
static void set_slopes(extended_series *x, const frac *values)
{
    const field *f = &x->series.rationals;
    frac own;
    frac_init(&own, f);
    for (int i = 0; i < x->generators.count; i++) {
        const generator *g = &x->generators.all[i];
        if (values ? g->slope == NO_VERTEX : g->next == NO_GENERATOR)
            continue;
        if (values)
            frac_set(&x->slopes[i], &values[g->slope], f);
        else
            set_variable(&x->slopes[i], first_generator(x) + g->next, f);
        set_variable(&own, first_generator(x) + i, f);
        if (g->is_relative)
            frac_mul(&x->slopes[i], &x->slopes[i], &own, f);
        x->series.base.generators[i].slope = &x->slopes[i];
    }
    frac_clear(&own, f);
}

static void convert_entries(extended_series *x)
{
    const generator_set *s = &x->generators;
    derivation *d = &x->series;
    frac *values = frac_vec_init(s->meaning_count, &d->rationals);
    set_slopes(x, NULL);
    for (int a = 0; a < s->meaning_count && !d->base.exhausted; a++)
        if (s->meanings[a].is_needed && s->meanings[a].generator != NO_GENERATOR)
            convert_generator(&values[a], x, &s->meanings[a]);
        else if (s->meanings[a].is_needed)
            convert_operation(values, a, s, &d->rationals);
    set_slopes(x, values);
    for (int i = 0; i < x->model.entry_count; i++)
        frac_set(&d->entries[i], &values[x->model.entries[i].vertex], &d->rationals);
    frac_vec_clear(values, s->meaning_count, &d->rationals);
}

/* Integrals start at the reference point, as those of the recursion do. */
static void init_view(extended_series *x, const spec_model *m, int order)
{
    const generator_set *s = &x->generators;
    spec_model *view = &x->model;
    *view = *m;
    view->order = order;
    view->has_origin = true;
    view->abbreviation_count = 0;
    view->written = (written_factors){0};
    view->parameter_count += s->count;
    view->parameters = NEW(char *, view->parameter_count);
    view->defaults = NEW(fmpq, view->parameter_count);
    for (int i = 0; i < view->parameter_count; i++) {
        view->parameters[i] = copy_string(i < m->parameter_count ? m->parameters[i] : "");
        fmpq_init(view->defaults + i);
        if (i < m->parameter_count)
            fmpq_set(view->defaults + i, m->defaults + i);
    }
    fmpq_mpoly_ctx_init(view->ctx, VAR_FIRST_PARAMETER + view->parameter_count, ORD_LEX);
    const vertex *start = &s->expressions->vertices[x->start];
    fmpq_init(view->reference);
    fmpq_set(view->reference, start->kind == VERTEX_NUMBER ? start->number : m->reference);
}

static void init_ring(extended_series *x, const derivation *checked)
{
    derivation *d = &x->series;
    const int count = x->generators.count;
    *d = (derivation){.model = &x->model, .lift = checked->lift, .depth = x->model.order + checked->lift};
    ring_init(&d->base, &x->model);
    d->base.generators = NEW(ring_generator, count);
    d->base.generator_count = count;
    for (int i = 0; i < count; i++)
        d->base.generators[i].moves = x->generators.all[i].moves;
    field_init(&d->rationals, &d->base);
    d->entries = frac_vec_init(x->model.entry_count, &d->rationals);
    x->slopes = frac_vec_init(count, &d->rationals);
    d->sample = x->sample = _acb_vec_init(first_generator(x) + count);
}

/* Whether the polynomial without repeated roots annihilates A^-1 B_-2, as the recursion assumes. */
static bool is_diagonalisable(const derivation *d)
{
    const field *f = &d->rationals;
    const int dim = d->model->dim;
    if (d->minimal_degree == dim)
        return true;
    matrix sum, product;
    matrix_init(&sum, dim, dim, f);
    matrix_init(&product, dim, dim, f);
    for (int j = d->minimal_degree; j >= 0; j--) {
        matrix_mul(&product, &d->matrices[STATEMENT_B2], &sum, f);
        matrix_add_to_diagonal(&product, &d->minimal[j], f);
        matrix_swap(&product, &sum);
    }
    bool vanishes = !d->base.exhausted;
    for (int i = 0; i < dim * dim; i++)
        vanishes &= frac_is_zero(&sum.entries[i]);
    matrix_clear(&sum, f);
    matrix_clear(&product, f);
    return vanishes;
}

static const char hidden_identity[] = "they would rest on an identity between the functions, which the exact "
                                      "algebra does not know; write equal coefficients in the same way";

static const char *spectrum_obstacle(extended_series *x, const derivation *checked)
{
    derivation *d = &x->series;
    ring_allow(&d->base, CONVERSION_WORK);
    convert_entries(x);
    if (d->base.exhausted)
        return "the coefficients are too large when written out; give their parts names with 'let'";
    ring_allow(&d->base, CONVERSION_WORK);
    find_spectrum(d);
    if (!d->has_spectrum)
        return "the eigenvalues' own closed forms are too large";
    enclose_variables(x->sample, x, true);
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++) {
        d->distinct += e->is_zero ? 0 : e->degree;
        d->zeros += e->is_zero ? e->multiplicity : 0;
    }
    if (d->distinct != checked->distinct || d->zeros != checked->zeros || !forms_hold_at(d, x->sample))
        return hidden_identity;
    return is_diagonalisable(d) ? NULL : "a repeated eigenvalue of A^-1 B_-2 may be defective";
}

static extended_series *attempt(const derivation *checked, int order, bool opens_lets, long most_terms)
{
    const spec_model *m = checked->model;
    extended_series *x = NEW(extended_series, 1);
    derivation *d = &x->series;
    generators_init(&x->generators, m, opens_lets);
    /* `until` may end the domain before its middle, but not before the background starts. */
    x->start =
        m->stop_count && !m->has_origin ? m->start : graph_number(x->generators.expressions, m->reference);
    const bool is_found = generators_find(&x->generators, order + checked->lift + 2);
    init_view(x, m, order);
    init_ring(x, checked);
    d->has_open_start = x->generators.expressions->vertices[x->start].kind != VERTEX_NUMBER;
    const char *obstacle =
        is_found ? spectrum_obstacle(x, checked) : "there are too many functions and derivatives";
    x->may_fit_lower = !is_found;
    if (!obstacle) {
        obstacle = derive_closed_forms(d, most_terms, SERIES_WORK, true);
        x->may_fit_lower = d->base.exhausted;
    }
    if (!obstacle && !forms_hold_at(d, x->sample))
        obstacle = hidden_identity;
    d->is_exact = !obstacle;
    text_add(&d->reason, obstacle ? obstacle : "");
    ring_allow(&d->base, INFINITY);
    return x;
}

/* By bisection, since a lower order is never more work. */
static extended_series *deepest_attempt(const derivation *checked, bool opens_lets)
{
    int fits = -1, fails = checked->model->order;
    extended_series *best = attempt(checked, fails, opens_lets, MOST_TERMS);
    for (bool searches = best->may_fit_lower; searches && fails - fits > 1;) {
        const int order = FLINT_MIN((fits + fails) / 2, 2 * fits + 10);
        extended_series *x = attempt(checked, order, opens_lets, MOST_TERMS);
        if (x->series.is_exact) {
            extended_series_free(best);
            best = x;
            fits = order;
        } else {
            extended_series_free(x);
            fails = order;
        }
    }
    return best;
}

/* The spec's names stay unless the series is far shorter without them, or they hide an identity. */
extended_series *extended_series_new(const derivation *checked)
{
    extended_series *named = deepest_attempt(checked, true);
    if (!named->generators.name_count)
        return named;
    extended_series *plain = named->series.is_exact
                                 ? attempt(checked, named->model.order, false, named->series.size / 2)
                                 : deepest_attempt(checked, false);
    if (!plain->series.is_exact) {
        extended_series_free(plain);
        return named;
    }
    const bool may_deepen = named->series.is_exact && named->model.order < checked->model->order;
    extended_series_free(named);
    if (!may_deepen)
        return plain;
    extended_series_free(plain);
    return deepest_attempt(checked, false);
}

void extended_series_free(extended_series *x)
{
    _acb_vec_clear(x->sample, first_generator(x) + x->generators.count);
    frac_vec_clear(x->slopes, x->generators.count, &x->series.rationals);
    derivation_clear(&x->series);
    for (int i = 0; i < x->model.parameter_count; i++) {
        free(x->model.parameters[i]);
        fmpq_clear(x->model.defaults + i);
    }
    free(x->model.parameters);
    free(x->model.defaults);
    fmpq_clear(x->model.reference);
    fmpq_mpoly_ctx_clear(x->model.ctx);
    generators_clear(&x->generators);
    free(x);
}
