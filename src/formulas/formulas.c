#include "formulas/formulas.h"
#include "formulas/integrals.h"
#include "formulas/ranges.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <limits.h>

/* Square factors up to this are taken out of a square root. */
enum { LARGEST_TRIAL_DIVISOR = 1000 };

/* Longer formulas would add much to the time that the full file takes to compile. */
enum { FULL_FILE_TERMS = 400 };

typedef struct {
    formulas *result;
    const derivation *source;
    const eigen_family *family;
    integral *integrals;
    y_basis basis;
} builder;

static bool is_simple(const eigen_family *e) { return !family_is_reduced(e); }

static const char *family_obstacle(const eigen_family *e, int deepest)
{
    const ring *r = e->numbers.base;
    if (!field_is_constant(&e->numbers))
        return "the integral of omega_0 is not closed, since omega_0 is not a constant times a rational "
               "function";
    for (const series_term *t = e->terms; t < e->terms + e->term_count; t++)
        for (int i = 0; i < t->value.count && t->series == SERIES_RATE && t->power < deepest; i++)
            if (t->value.exponents[i] < 0 && r->factors[i].has_variable && r->factors[i].has_parameters)
                return "the integrals are not closed, since a pole of the exponent moves with a parameter";
    if (e->degree > 1 && poly_has_parameters(e->numbers.modulus, r->ctx))
        return "an eigenvalue is an irrational function of the parameters";
    return NULL;
}

static const char *model_obstacle(const derivation *d, int deepest, long budget)
{
    if (d->without_series)
        return "the system has no FSN series; 'fsnc show' says why";
    if (!d->model->is_rational)
        return "the integrals are not closed, since the coefficients are not rational; 'fsnc show' prints "
               "them as integrals";
    if (d->is_divided)
        return "a turning point or a crossing divides the domain, and no one formula holds on both sides";
    if (!d->is_exact)
        return "the integrals are not closed, since the model takes the recursion route";
    long size = 0;
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++) {
        const char *obstacle = is_simple(e) ? family_obstacle(e, deepest) : NULL;
        if (obstacle)
            return obstacle;
        for (int i = 0; i < e->term_count && is_simple(e); i++)
            size += e->terms[i].power <= deepest ? e->degree * e->terms[i].value.top->zpoly->length : 0;
    }
    for (const known_factor *k = d->base.factors; k < d->base.factors + d->base.factor_count; k++)
        if (k->roots && k->has_variable && k->has_parameters)
            return "a pole or a crossing moves with a parameter, and only the full file can search for it";
    return size == 0       ? "no mode is simple: every eigenvalue is zero or repeated"
           : size > budget ? "the closed forms are too long"
                           : NULL;
}

/* The estimate of the error takes two more orders, or all that there are if those vanish. */
static int choose_depth(const derivation *d)
{
    int deepest = d->model->order + 2;
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++)
        if (is_simple(e) && !family_term(e, SERIES_RATE, deepest - 1) &&
            !family_term(e, SERIES_RATE, deepest - 2))
            for (int n = deepest + 1; n <= d->depth; n++)
                if (family_term(e, SERIES_RATE, n - 1))
                    return n;
    return deepest;
}

static void add_formula(builder *b, int list, formula entry)
{
    formulas *f = b->result;
    formula_set *s = &f->sets[f->set_count - 1];
    if (graph_is_integer(&f->shop.expressions, entry.expression.value, 0))
        return;
    *APPEND(s->lists[list], s->counts[list]) = entry;
    f->mixed_parity |= entry.part != ((entry.order + (entry.column == 0)) & 1);
    f->lift = FLINT_MAX(f->lift, (1 - entry.order) & ~1);
    if (entry.expression.size != NO_VERTEX && (list || entry.column) && entry.order <= f->shop.model->order)
        for (int i = list; i < 2; i++)
            f->first_cancelling[i] = FLINT_MIN(f->first_cancelling[i], entry.order);
}

static void note_degree(formulas *f, const frac *omega)
{
    const ring *r = f->shop.rationals->base;
    for (int sign = -1; sign <= 1; sign += 2)
        f->degree = FLINT_MAX(f->degree, (int)degree_in_variable(omega, sign, r));
}

static void add_order(builder *b, int n, int part)
{
    formulas *f = b->result;
    const spec_model *m = b->source->model;
    const field *rationals = &b->source->rationals;
    frac *x = frac_vec_init(2, rationals), *slope = x + 1;
    const frac *omega = family_term(b->family, SERIES_RATE, n - 1);
    if (omega) {
        bool vanishes = true;
        add_formula(
            b, 0,
            (formula){n, 0, part, bounded_integral(&f->shop, &b->integrals[n], &b->basis, part, &vanishes)});
        f->first_anchored = vanishes ? f->first_anchored : FLINT_MAX(f->first_anchored, n + 1);
        take_part(x, omega, &b->basis, part, rationals);
        add_formula(b, 1, (formula){n, 0, part, bounded_fraction(&f->shop, x)});
        note_degree(f, x);
    }
    for (int row = 0; row < (n <= m->order ? m->size : m->dim); row++) {
        const frac *p = family_term(b->family, family_series(b->family, row, 0), n);
        if (!p)
            continue;
        take_part(x, p, &b->basis, part, rationals);
        add_formula(b, 0, (formula){n, 1 + row, part, bounded_fraction(&f->shop, x)});
        if (n > m->order)
            continue;
        frac_derivative(slope, x, rationals);
        add_formula(b, 1, (formula){n, 1 + row, part, bounded_fraction(&f->shop, slope)});
    }
    frac_vec_clear(x, 2, rationals);
}

/* Adds the formulas in the builder's basis, with u[0] + i u[1] for the code's y; or with NULL, if that has
 * parameters. */
static formula_set *add_set(builder *b, arb_srcptr u)
{
    formulas *f = b->result;
    const graph *g = &f->shop.expressions;
    formula_set *s = APPEND(f->sets, f->set_count);
    s->y_squared.value = NO_VERTEX;
    for (int n = -b->source->lift; n <= f->deepest; n++)
        for (int part = 0; part < 2; part++)
            add_order(b, n, part);
    const formula *lead = s->lists[1];
    while (lead->column)
        lead++;
    const vertex *omega = &g->vertices[lead->expression.value];
    bool is_constant = true;
    for (int i = 0; i < b->family->ratio.count; i++)
        is_constant &= !b->family->ratio.exponents[i] || !b->source->base.factors[i].has_variable;
    f->has_moving_frequency |= is_constant && (!u || omega->kind != VERTEX_NUMBER);
    if (!u)
        return s;
    s->y[0] = arf_get_d(arb_midref(u), ARF_RND_NEAR);
    s->y[1] = arf_get_d(arb_midref(u + 1), ARF_RND_NEAR);
    arb_ptr turns = _arb_vec_init(2);
    fmpq_t exact;
    fmpq_init(exact);
    arb_const_pi(turns + 1, CONSTANT_BITS);
    arb_set_fmpq(turns, omega->number, CONSTANT_BITS); /* zero unless it is a number */
    arb_mul(turns, turns, u + 1, CONSTANT_BITS);
    arb_div(turns, turns, turns + 1, CONSTANT_BITS);
    arb_mul_2exp_si(turns, turns, -1);
    simplest_rational(exact, turns);
    s->turns[0] = nearest_double(exact, &s->turns[1]);
    fmpq_clear(exact);
    _arb_vec_clear(turns, 2);
    return s;
}

/* y^2 is rational: y = scale u, where u^2 is an integer without square factors, as in sqrt(3)/3. Of u and
   -u, the first mode takes the one with omega_0 = +i sqrt(eigenvalue). */
static void add_square_root(builder *b, const fmpq_t square)
{
    fmpz_t radicand;
    fmpq *scale = b->basis.parts[1] + 1;
    acb_t u;
    fmpz_init(radicand);
    acb_init(u);
    fmpz_mul(radicand, fmpq_numref(square), fmpq_denref(square));
    fmpz_set(fmpq_denref(scale), fmpq_denref(square));
    for (ulong p = 2; p <= LARGEST_TRIAL_DIVISOR; p++)
        while (fmpz_fdiv_ui(radicand, p * p) == 0) {
            fmpz_divexact_ui(radicand, radicand, p * p);
            fmpz_mul_ui(fmpq_numref(scale), fmpq_numref(scale), p);
        }
    fmpq_canonicalise(scale);
    acb_set_fmpz(u, radicand);
    acb_sqrt(u, u, CONSTANT_BITS);
    formula_set *s = add_set(b, (arb_srcptr)u);
    int ratio = bounded_fraction(&b->result->shop, &b->family->ratio).value;
    if ((value_at(b->result, ratio, nearest_double(b->source->model->reference, NULL)) < 0) == (s->y[0] == 0))
        for (int i = 0; i < 2; i++) {
            s->y[i] = 0 - s->y[i];
            s->turns[i] = 0 - s->turns[i];
        }
    fmpz_clear(radicand);
    acb_clear(u);
}

/* A real y pairs with -y. Any other pairs with its conjugate, and with it spans the complex numbers. */
static void add_algebraic_root(builder *b, const acb_t y)
{
    bool is_real = arb_is_zero(acb_imagref(y));
    if (!arb_is_positive(is_real ? acb_realref(y) : acb_imagref(y)))
        return;
    acb_t power;
    arb_ptr parts = _arb_vec_init(2);
    acb_init(power);
    acb_one(power);
    for (int j = 0; j < b->basis.count; j++, acb_mul(power, power, y, CONSTANT_BITS)) {
        if (is_real && j % 2 == 0)
            arb_zero(parts + 1);
        else
            arb_div(parts + 1, is_real ? acb_realref(power) : acb_imagref(power),
                    is_real ? acb_realref(y) : acb_imagref(y), CONSTANT_BITS);
        arb_set(parts, acb_realref(power));
        arb_submul(parts, parts + 1, acb_realref(y), CONSTANT_BITS);
        for (int part = 0; part < 2; part++)
            simplest_rational(b->basis.parts[part] + j, parts + part);
    }
    acb_set(power, y);
    if (arb_contains_zero(acb_realref(y)))
        arb_zero(acb_realref(power));
    add_set(b, (arb_srcptr)power)->has_conjugate = !is_real;
    acb_clear(power);
    _arb_vec_clear(parts, 2);
}

static void add_roots(builder *b)
{
    const field *numbers = &b->family->numbers;
    const fmpq_mpoly_ctx_struct *ctx = numbers->base->ctx;
    if (numbers->degree > 1) {
        fmpz_poly_t modulus;
        acb_ptr roots = _acb_vec_init(b->basis.count);
        fmpz_poly_init(modulus);
        fmpz_mpoly_get_fmpz_poly(modulus, numbers->modulus->zpoly, VAR_Y, ctx->zctx);
        arb_fmpz_poly_complex_roots(roots, modulus, 0, CONSTANT_BITS);
        for (int i = 0; i < b->basis.count; i++)
            add_algebraic_root(b, roots + i);
        fmpz_poly_clear(modulus);
        _acb_vec_clear(roots, b->basis.count);
        return;
    }
    frac square;
    frac_init(&square, numbers);
    poly_coefficient(square.top, numbers->modulus, VAR_Y, 0, ctx);
    frac_scale(&square, -1, 1, numbers);
    fmpq_one(b->basis.parts[0]);
    fmpq_one(b->basis.parts[1] + 1);
    if (poly_has_parameters(square.top, ctx))
        add_set(b, NULL)->y_squared = bounded_fraction(&b->result->shop, &square);
    else
        add_square_root(b, square.top->content);
    frac_clear(&square, numbers);
}

static void add_family(formulas *f, const derivation *d, const eigen_family *e)
{
    int count = 2 * e->degree, missing = e->integral_count ? 0 : f->deepest + 1;
    builder b = {f,
                 d,
                 e,
                 missing ? NEW(integral, missing) : e->integrals,
                 {count, {_fmpq_vec_init(count), _fmpq_vec_init(count)}}};
    frac zero;
    frac_init(&zero, &e->numbers);
    for (int n = 0; n < missing; n++) {
        const frac *omega = family_term(e, SERIES_RATE, n - 1);
        integral_init(&b.integrals[n], omega ? omega : &zero, &e->numbers);
    }
    add_roots(&b);
    for (int n = 0; n < missing; n++)
        integral_clear(&b.integrals[n], &e->numbers);
    if (missing)
        free(b.integrals);
    frac_clear(&zero, &e->numbers);
    _fmpq_vec_clear(b.basis.parts[0], count);
    _fmpq_vec_clear(b.basis.parts[1], count);
}

static void add_guards(formulas *f, const ring *r)
{
    static const int kinds[] = {ROOT_POLE | ROOT_SINGULAR, ROOT_TURNING, ROOT_CROSSING, ROOT_BREAKS_FORMS};
    static const int statuses[] = {HAS_POLE, HAS_TURNING_POINT, HAS_CROSSING, BAD_PARAMETER};
    for (int kind = 0, done = 0; kind < 4; done |= kinds[kind++])
        for (const known_factor *k = r->factors; k < r->factors + r->factor_count; k++)
            if (k->has_parameters && k->roots & kinds[kind] && !(k->roots & done))
                *APPEND(f->guards, f->guard_count) =
                    (parameter_guard){bounded_polynomial(&f->shop, k->poly), statuses[kind]};
}

const char *formulas_init(formulas *f, const derivation *d, const double reach[2], bool for_full_file)
{
    *f = (formulas){.deepest = choose_depth(d), .reach = {reach[0], reach[1]}};
    f->first_cancelling[0] = f->first_cancelling[1] = d->model->order + 1;
    const char *obstacle = model_obstacle(d, f->deepest, for_full_file ? FULL_FILE_TERMS : LONG_MAX);
    if (obstacle)
        return obstacle;
    workshop_init(&f->shop, d->model, &d->rationals);
    f->shop.folds_constants = for_full_file;
    for (const eigen_family *e = d->families; e < d->families + d->family_count; e++)
        if (is_simple(e))
            add_family(f, d, e);
    add_guards(f, &d->base);
    find_anchor(f);
    return narrow_reach(f)
               ? NULL
               : "the closed forms leave the range of a double; lower the order, or change the units";
}

void formulas_clear(formulas *f)
{
    for (int i = 0; i < f->set_count; i++) {
        free(f->sets[i].lists[0]);
        free(f->sets[i].lists[1]);
    }
    free(f->sets);
    free(f->guards);
    free(f->poles);
    if (f->shop.model)
        workshop_clear(&f->shop);
}
