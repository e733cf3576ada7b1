#include "spec/form.h"
#include "graph/cone.h"
#include "spec/limits.h"
#include "support/memory.h"

static bool within(form_context *c, double amount, int limit, const char *what)
{
    if (!c->excess && amount > limit) {
        c->excess = what;
        c->limit = limit;
    }
    return !c->excess;
}

static double term_count(const fmpz_mpoly_q_t q) { return (double)(q->num.length + q->den.length); }

static double bit_count(const fmpz_mpoly_q_t q)
{
    return (double)FLINT_MAX(labs(fmpz_mpoly_max_bits(&q->num)), labs(fmpz_mpoly_max_bits(&q->den)));
}

static double degree(const fmpz_mpoly_q_t q, const form_context *c)
{
    return (double)FLINT_MAX(fmpz_mpoly_total_degree_si(&q->num, c->ctx),
                             fmpz_mpoly_total_degree_si(&q->den, c->ctx));
}

static bool charge(form_context *c, double work)
{
    c->work += work;
    return within(c, c->work, LIMIT_READING_WORK, "the work of expanding the spec");
}

typedef void operation(fmpz_mpoly_q_t, const fmpz_mpoly_q_t, const fmpz_mpoly_q_t, const fmpz_mpoly_ctx_t);

/* a = a op b */
static void apply(operation *op, fmpz_mpoly_q_t a, const fmpz_mpoly_q_t b, form_context *c)
{
    bool has_gcd = op == fmpz_mpoly_q_div || !fmpz_mpoly_is_fmpz(&a->den, c->ctx) ||
                   !fmpz_mpoly_is_fmpz(&b->den, c->ctx);
    bool is_plain_sum = !has_gcd && op != fmpz_mpoly_q_mul;
    double pairs = is_plain_sum ? term_count(a) + term_count(b) : term_count(a) * term_count(b);
    double each = (1 + (bit_count(a) + bit_count(b)) / 64) * (has_gcd ? 10 + degree(a, c) + degree(b, c) : 4);
    if (!charge(c, 100 + pairs * each))
        return;
    op(a, a, b, c->ctx);
    within(c, degree(a, c), LIMIT_DEGREE, "the degree");
    within(c, term_count(a), LIMIT_POLYNOMIAL_TERMS, "the number of terms");
    within(c, bit_count(a), LIMIT_INTEGER_BITS, "the number of bits in an integer");
}

void form_clear(form *f, form_context *c)
{
    for (int i = 0; i < f->count; i++)
        fmpz_mpoly_q_clear(f->terms[i].coefficient, c->ctx);
    free(f->terms);
    *f = (form){0};
}

static form_term *term_of(form *f, int unknown, int derivative, form_context *c)
{
    for (int i = 0; i < f->count; i++)
        if (f->terms[i].unknown == unknown && f->terms[i].derivative == derivative)
            return &f->terms[i];
    form_term *t = APPEND(f->terms, f->count);
    *t = (form_term){.vertex = graph_integer(c->expressions, 0),
                     .is_exact = true,
                     .unknown = unknown,
                     .derivative = derivative};
    fmpz_mpoly_q_init(t->coefficient, c->ctx);
    return t;
}

int ring_variable(const vertex *input)
{
    return input->holds == ROLE_PARAMETER    ? VAR_FIRST_PARAMETER + input->index
           : input->holds == ROLE_VARIABLE   ? VAR_TAU
           : input->holds == ROLE_WAVENUMBER ? VAR_K
                                             : -1;
}

static bool make_rational(fmpz_mpoly_q_t out, const vertex *v, const fmpz_mpoly_q_t a, const fmpz_mpoly_q_t b,
                          form_context *c)
{
    if (v->kind == VERTEX_NUMBER) {
        fmpz_mpoly_q_set_fmpq(out, v->number, c->ctx);
    } else if (v->kind == VERTEX_INPUT) {
        fmpz_mpoly_q_gen(out, ring_variable(v), c->ctx);
    } else if (v->kind == VERTEX_RECIPROCAL && fmpz_mpoly_q_is_zero(a, c->ctx)) {
        return c->excess != NULL;
    } else if (v->right == NO_VERTEX) {
        (v->kind == VERTEX_NEGATE ? fmpz_mpoly_q_neg : fmpz_mpoly_q_inv)(out, a, c->ctx);
    } else {
        fmpz_mpoly_q_set(out, a, c->ctx);
        apply(v->kind == VERTEX_ADD        ? fmpz_mpoly_q_add
              : v->kind == VERTEX_SUBTRACT ? fmpz_mpoly_q_sub
                                           : fmpz_mpoly_q_mul,
              out, b, c);
    }
    return true;
}

/* Makes a term exact if its expression is rational. Returns false if that divides by zero. */
static bool recover_exact(form_term *t, form_context *c)
{
    graph *g = c->expressions;
    if (t->is_exact || !within(c, g->work, (int)g->work_limit, "the size of the expressions") ||
        graph_holds(g, t->vertex, ~(ROLE_VARIABLE | ROLE_WAVENUMBER | ROLE_PARAMETER)))
        return true;
    cone needed = cone_of(g, t->vertex, EVERY_VERTEX);
    fmpz_mpoly_q_struct *values = NEW(fmpz_mpoly_q_struct, needed.count);
    t->is_exact = true;
    for (int i = 0; i < needed.count; i++) {
        const vertex *v = &g->vertices[needed.members[i]];
        fmpz_mpoly_q_init(values + i, c->ctx);
        t->is_exact &= make_rational(values + i, v, values + FLINT_MAX(cone_place(&needed, v->left), 0),
                                     values + FLINT_MAX(cone_place(&needed, v->right), 0), c);
    }
    fmpz_mpoly_q_swap(t->coefficient, values + needed.count - 1, c->ctx);
    for (int i = 0; i < needed.count; i++)
        fmpz_mpoly_q_clear(values + i, c->ctx);
    free(values);
    cone_clear(&needed);
    return t->is_exact;
}

static bool is_number(const form_term *t, const form_context *c)
{
    return t->is_exact && fmpz_mpoly_is_fmpz(&t->coefficient->num, c->ctx) &&
           fmpz_mpoly_is_fmpz(&t->coefficient->den, c->ctx);
}

/* t = t op other, both ways. A graph that has outgrown its limit matters only if it is needed. */
static void combine(operation *op, int (*graph_op)(graph *, int, int), form_term *t, const form_term *other,
                    form_context *c)
{
    t->is_exact &= other->is_exact;
    if (t->is_exact)
        apply(op, t->coefficient, other->coefficient, c);
    if (!c->excess && !graph_is_overgrown(c->expressions))
        t->vertex = graph_op(c->expressions, t->vertex, other->vertex);
    recover_exact(t, c);
    if (is_number(t, c) && t->coefficient->num.length && !c->excess)
        t->vertex =
            graph_number(c->expressions, &(fmpq){*t->coefficient->num.coeffs, *t->coefficient->den.coeffs});
}

static void drop_zeros(form *f, form_context *c)
{
    for (int i = f->count - 1; i >= 0; i--)
        if (f->terms[i].is_exact && fmpz_mpoly_q_is_zero(f->terms[i].coefficient, c->ctx)) {
            fmpz_mpoly_q_clear(f->terms[i].coefficient, c->ctx);
            f->terms[i] = f->terms[--f->count];
        }
}

void form_set_rational(form *f, const fmpq_t x, form_context *c)
{
    form_set_vertex(f, graph_number(c->expressions, x), c);
    within(c, f->count ? bit_count(f->terms->coefficient) : 0, LIMIT_INTEGER_BITS,
           "the number of bits in an integer");
    charge(c, f->count ? bit_count(f->terms->coefficient) : 0);
}

bool form_set_vertex(form *f, int a, form_context *c)
{
    form_clear(f, c);
    form_term *t = term_of(f, NO_UNKNOWN, 0, c);
    const vertex *v = &c->expressions->vertices[t->vertex = a];
    t->is_exact = v->kind == VERTEX_NUMBER || (v->kind == VERTEX_INPUT && ring_variable(v) >= 0);
    bool is_defined = t->is_exact ? make_rational(t->coefficient, v, NULL, NULL, c) : recover_exact(t, c);
    drop_zeros(f, c);
    return is_defined;
}

void form_set_unknown(form *f, int unknown, form_context *c)
{
    form_set_vertex(f, graph_integer(c->expressions, 1), c);
    f->terms->unknown = unknown;
}

int form_vertex(const form *f, form_context *c)
{
    return f->count ? f->terms->vertex : graph_integer(c->expressions, 0);
}

bool form_has_unknowns(const form *f)
{
    return f->count > 1 || (f->count && f->terms->unknown != NO_UNKNOWN);
}

bool form_get_rational(fmpq_t x, const form *f, form_context *c)
{
    fmpq_zero(x);
    if (!f->count)
        return true;
    const fmpz_mpoly_q_struct *q = f->terms->coefficient;
    if (form_has_unknowns(f) || !is_number(f->terms, c))
        return false;
    fmpq_set_fmpz_frac(x, q->num.coeffs, q->den.coeffs);
    return true;
}

void form_add(form *sum, const form *f, bool subtract, form_context *c)
{
    for (const form_term *t = f->terms; t && t < f->terms + f->count; t++)
        combine(subtract ? fmpz_mpoly_q_sub : fmpz_mpoly_q_add, subtract ? graph_subtract : graph_add,
                term_of(sum, t->unknown, t->derivative, c), t, c);
    drop_zeros(sum, c);
}

void form_scale(form *f, const form *by, bool divide, form_context *c)
{
    if (!by->count)
        form_clear(f, c);
    for (int i = 0; i < f->count && by->count; i++)
        combine(divide ? fmpz_mpoly_q_div : fmpz_mpoly_q_mul, divide ? graph_divide : graph_multiply,
                &f->terms[i], by->terms, c);
}

void form_raise(form *f, slong n, form_context *c)
{
    form base = *f, square = {0};
    *f = (form){0};
    form_set_unknown(f, NO_UNKNOWN, c);
    for (slong left = labs(n); left && !c->excess; left >>= 1) {
        if (left & 1)
            form_scale(f, &base, n < 0, c);
        if (left == 1)
            break;
        form_add(&square, &base, false, c);
        form_scale(&base, &square, false, c);
        form_clear(&square, c);
    }
    form_clear(&base, c);
}

/* top = q', where top is zero at first. */
static void set_derivative(fmpz_mpoly_q_t top, const fmpz_mpoly_q_t q, form_context *c)
{
    fmpz_mpoly_q_t bottom;
    fmpz_mpoly_q_init(bottom, c->ctx);
    fmpz_mpoly_derivative(&top->num, &q->num, VAR_TAU, c->ctx);
    fmpz_mpoly_derivative(&bottom->num, &q->den, VAR_TAU, c->ctx);
    apply(fmpz_mpoly_q_mul, bottom, q, c);
    apply(fmpz_mpoly_q_sub, top, bottom, c);
    fmpz_mpoly_q_one(bottom, c->ctx);
    fmpz_mpoly_set(&bottom->num, &q->den, c->ctx);
    apply(fmpz_mpoly_q_div, top, bottom, c);
    fmpz_mpoly_q_clear(bottom, c->ctx);
}

bool form_differentiate(form *f, input_rule *rule, void *context, form_context *c)
{
    graph *g = c->expressions;
    form result = {0};
    bool valid = true;
    for (const form_term *t = f->terms; valid && t && t < f->terms + f->count; t++) {
        form_term slope = {.is_exact = t->is_exact};
        slope.vertex =
            graph_is_overgrown(g) ? t->vertex : graph_derivative(g, t->vertex, HOLDS_MOTION, rule, context);
        fmpz_mpoly_q_init(slope.coefficient, c->ctx);
        if (t->is_exact)
            set_derivative(slope.coefficient, t->coefficient, c);
        valid = slope.vertex != NO_VERTEX;
        if (valid)
            combine(fmpz_mpoly_q_add, graph_add, term_of(&result, t->unknown, t->derivative, c), &slope, c);
        if (t->unknown != NO_UNKNOWN &&
            within(c, t->derivative + 1, LIMIT_DERIVATIVES, "the order of a derivative"))
            combine(fmpz_mpoly_q_add, graph_add, term_of(&result, t->unknown, t->derivative + 1, c), t, c);
        fmpz_mpoly_q_clear(slope.coefficient, c->ctx);
    }
    drop_zeros(&result, c);
    form_clear(f, c);
    *f = result;
    return valid;
}
