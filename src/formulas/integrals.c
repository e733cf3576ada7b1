#include "formulas/integrals.h"
#include "support/memory.h"

void take_part(frac *out, const frac *x, const y_basis *basis, int part, const field *f)
{
    const fmpq_mpoly_ctx_struct *ctx = f->base->ctx;
    fmpq_mpoly_t coefficient;
    fmpq_mpoly_init(coefficient, ctx);
    frac_set(out, x, f);
    fmpq_mpoly_zero(out->top, ctx);
    for (int j = 0; j < basis->count; j++) {
        poly_coefficient(coefficient, x->top, VAR_Y, (ulong)j, ctx);
        fmpq_mpoly_scalar_mul_fmpq(coefficient, coefficient, basis->parts[part] + j, ctx);
        fmpq_mpoly_add(out->top, out->top, coefficient, ctx);
    }
    fmpq_mpoly_clear(coefficient, ctx);
}

/* A real root of a denominator, or a conjugate pair, with the weights of its logarithm and arctangent. */
typedef struct {
    int degree, factor; /* the vertex of its monic factor, made positive, and 1 at any origin */
    bounded angle;
    frac log_weight, atan_weight;
} pole;

static int constant(workshop *w, const arb_t x)
{
    fmpq_t value;
    fmpq_init(value);
    simplest_rational(value, x);
    int result = graph_number(&w->expressions, value);
    fmpq_clear(value);
    return result;
}

static void pole_init(pole *p, workshop *w, const root_term *root)
{
    graph *g = &w->expressions;
    arb_ptr offset = _arb_vec_init(2), x = offset + 1;
    arb_set_fmpq(offset, w->model->reference, CONSTANT_BITS);
    arb_sub(offset, offset, root->re, CONSTANT_BITS);
    p->degree = arb_is_zero(root->im) ? 1 : 2;
    p->factor = root_factor(w, root);
    arb_hypot(x, offset, root->im, CONSTANT_BITS);
    arb_pow_ui(x, x, (ulong)p->degree, CONSTANT_BITS);
    if (w->model->has_origin)
        p->factor = graph_divide(g, p->factor, constant(w, x));
    if (p->degree == 1 && arb_is_negative(offset))
        p->factor = graph_negate(g, p->factor);
    p->angle = (bounded){graph_integer(g, 0), NO_VERTEX};
    if (p->degree == 2) {
        fmpq_t re;
        fmpq_init(re);
        simplest_rational(re, root->re);
        int distance = distance_from(w, VAR_TAU, re);
        p->angle.value = graph_function(g, FUNCTION_ATAN, graph_divide(g, distance, constant(w, root->im)));
        arb_div(x, offset, root->im, CONSTANT_BITS);
        arb_atan(x, x, CONSTANT_BITS);
        arb_mul_si(x, x, w->model->has_origin ? -1 : 0, CONSTANT_BITS);
        p->angle = bounded_add(w, p->angle, (bounded){constant(w, x), NO_VERTEX});
        fmpq_clear(re);
    }
    frac_init(&p->log_weight, w->rationals);
    frac_init(&p->atan_weight, w->rationals);
    _arb_vec_clear(offset, 2);
}

static void add_multiple(frac *sum, const frac *x, const arb_t multiple, const field *f)
{
    frac scaled;
    fmpq_t value;
    frac_init(&scaled, f);
    fmpq_init(value);
    simplest_rational(value, multiple);
    frac_set(&scaled, x, f);
    fmpq_mpoly_scalar_mul_fmpq(scaled.top, scaled.top, value, f->base->ctx);
    frac_add(sum, sum, &scaled, f);
    frac_clear(&scaled, f);
    fmpq_clear(value);
}

typedef struct {
    pole *poles;
    int count;
    frac residue; /* the sum of all: far out, the integral is this times log|tau|, plus a constant */
} pole_list;

/* Adds the poles of numerator / poly. */
static void add_poles(pole_list *list, workshop *w, const frac *numerator, const fmpq_mpoly_t poly)
{
    const field *f = w->rationals;
    slong degree = fmpq_mpoly_degree_si(poly, VAR_TAU, f->base->ctx);
    frac coefficient;
    frac_init(&coefficient, f);
    frac_set(&coefficient, numerator, f);
    for (int power = 0, first = list->count, count; power < degree; power++) {
        root_term *roots = root_terms_init(&count, poly, (ulong)power, CONSTANT_BITS, f->base->ctx);
        poly_coefficient(coefficient.top, numerator->top, VAR_TAU, (ulong)power, f->base->ctx);
        for (int i = 0; i < count; i++) {
            if (power == 0)
                pole_init(APPEND(list->poles, list->count), w, &roots[i]);
            add_multiple(&list->poles[first + i].log_weight, &coefficient, roots[i].log_weight, f);
            add_multiple(&list->poles[first + i].atan_weight, &coefficient, roots[i].atan_weight, f);
        }
        root_terms_clear(roots, count);
    }
    fmpq_mpoly_scalar_div_fmpz(coefficient.top, coefficient.top, poly->zpoly->coeffs, f->base->ctx);
    frac_add(&list->residue, &list->residue, &coefficient, f);
    frac_clear(&coefficient, f);
}

/* sum + weight log(argument). A rounded argument leaves an absolute error, however small the logarithm. */
static bounded add_logarithm(workshop *w, bounded sum, const frac *weight, int argument)
{
    graph *g = &w->expressions;
    bounded logarithm = {graph_function(g, FUNCTION_LOG, argument), NO_VERTEX};
    const vertex *v = &g->vertices[argument];
    if (g->vertices[v->kind == VERTEX_NEGATE ? v->left : argument].kind != VERTEX_INPUT) {
        logarithm.size = graph_function(g, FUNCTION_ABS, logarithm.value);
        logarithm.size = graph_add(g, logarithm.size, graph_integer(g, 1));
    }
    return bounded_add(w, sum, bounded_multiply(w, bounded_fraction(w, weight), logarithm));
}

static bounded add_transcendental(workshop *w, bounded sum, pole_list *list)
{
    graph *g = &w->expressions;
    const pole *base = NULL;
    for (const pole *p = list->poles; p < list->poles + list->count; p++)
        if (!frac_is_zero(&p->log_weight) && (!base || p->degree < base->degree))
            base = p;
    for (const pole *p = list->poles; p < list->poles + list->count; p++) {
        if (base && p != base && !frac_is_zero(&p->log_weight))
            sum = add_logarithm(
                w, sum, &p->log_weight,
                graph_multiply(g, p->factor, graph_power(g, base->factor, -p->degree / base->degree)));
        sum = bounded_add(w, sum, bounded_multiply(w, bounded_fraction(w, &p->atan_weight), p->angle));
    }
    if (!base)
        return sum;
    frac_scale(&list->residue, 1, base->degree, w->rationals);
    return add_logarithm(w, sum, &list->residue, base->factor);
}

bounded bounded_integral(workshop *w, const integral *x, const y_basis *basis, int part, bool *vanishes)
{
    const field *f = w->rationals;
    frac *rational = frac_vec_init(3, f), *offset = rational + 1, *numerator = rational + 2;
    take_part(rational, &x->rational, basis, part, f);
    *vanishes &= frac_is_zero(rational) ||
                 degree_in_variable(rational, 1, f->base) < degree_in_variable(rational, -1, f->base);
    if (w->model->has_origin)
        frac_evaluate(offset, rational, w->model->reference, f);
    frac_scale(offset, -1, 1, f);
    if (degree_in_variable(rational, -1, f->base) ==
        0) { /* then the difference has the factor tau - origin */
        frac_add(rational, rational, offset, f);
        frac_set_si(offset, 0, f);
    }
    pole_list list = {0};
    frac_init(&list.residue, f);
    for (int i = 0; i < x->logarithm_count; i++) {
        take_part(numerator, &x->logarithms[i].numerator, basis, part, f);
        if (!frac_is_zero(numerator))
            add_poles(&list, w, numerator, f->base->factors[x->logarithms[i].factor_index].poly);
    }
    bounded sum = add_transcendental(w, bounded_fraction(w, rational), &list);
    sum = bounded_add(w, sum, bounded_fraction(w, offset));
    frac_set_si(numerator, 0, f);
    for (pole *p = list.poles; p < list.poles + list.count; p++) {
        frac_add(numerator, numerator, &p->atan_weight, f);
        frac_clear(&p->log_weight, f);
        frac_clear(&p->atan_weight, f);
    }
    *vanishes &= frac_is_zero(&list.residue) && frac_is_zero(numerator);
    free(list.poles);
    frac_clear(&list.residue, f);
    frac_vec_clear(rational, 3, f);
    return sum;
}
