#include "spec/form.h"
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

static fmpz_mpoly_q_struct *coefficient_of(form *f, int unknown, int derivative, form_context *c)
{
    for (int i = 0; i < f->count; i++)
        if (f->terms[i].unknown == unknown && f->terms[i].derivative == derivative)
            return f->terms[i].coefficient;
    form_term *t = APPEND(f->terms, f->count);
    fmpz_mpoly_q_init(t->coefficient, c->ctx);
    t->unknown = unknown;
    t->derivative = derivative;
    return t->coefficient;
}

static void drop_zeros(form *f, form_context *c)
{
    for (int i = f->count - 1; i >= 0; i--)
        if (fmpz_mpoly_q_is_zero(f->terms[i].coefficient, c->ctx)) {
            fmpz_mpoly_q_clear(f->terms[i].coefficient, c->ctx);
            f->terms[i] = f->terms[--f->count];
        }
}

void form_set_rational(form *f, const fmpq_t x, form_context *c)
{
    form_clear(f, c);
    if (!fmpq_is_zero(x))
        fmpz_mpoly_q_set_fmpq(coefficient_of(f, NO_UNKNOWN, 0, c), x, c->ctx);
    within(c, f->count ? bit_count(f->terms->coefficient) : 0, LIMIT_INTEGER_BITS,
           "the number of bits in an integer");
    charge(c, f->count ? bit_count(f->terms->coefficient) : 0);
}

void form_set_variable(form *f, int variable, form_context *c)
{
    form_clear(f, c);
    fmpz_mpoly_q_gen(coefficient_of(f, NO_UNKNOWN, 0, c), variable, c->ctx);
}

void form_set_unknown(form *f, int unknown, form_context *c)
{
    form_clear(f, c);
    fmpz_mpoly_q_one(coefficient_of(f, unknown, 0, c), c->ctx);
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
    if (form_has_unknowns(f) || !fmpz_mpoly_is_fmpz(&q->num, c->ctx) || !fmpz_mpoly_is_fmpz(&q->den, c->ctx))
        return false;
    fmpq_set_fmpz_frac(x, q->num.coeffs, q->den.coeffs);
    return true;
}

void form_add(form *sum, const form *f, bool subtract, form_context *c)
{
    for (const form_term *t = f->terms; t && t < f->terms + f->count; t++)
        apply(subtract ? fmpz_mpoly_q_sub : fmpz_mpoly_q_add,
              coefficient_of(sum, t->unknown, t->derivative, c), t->coefficient, c);
    drop_zeros(sum, c);
}

void form_scale(form *f, const form *by, bool divide, form_context *c)
{
    if (!by->count)
        form_clear(f, c);
    for (int i = 0; i < f->count; i++)
        apply(divide ? fmpz_mpoly_q_div : fmpz_mpoly_q_mul, f->terms[i].coefficient, by->terms->coefficient,
              c);
}

void form_raise(form *f, slong n, form_context *c)
{
    form base = *f, square = {0};
    *f = (form){0};
    fmpz_mpoly_q_one(coefficient_of(f, NO_UNKNOWN, 0, c), c->ctx);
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

/* out += q' */
static void add_derivative(fmpz_mpoly_q_t out, const fmpz_mpoly_q_t q, form_context *c)
{
    fmpz_mpoly_q_t top, bottom;
    fmpz_mpoly_q_init(top, c->ctx);
    fmpz_mpoly_q_init(bottom, c->ctx);
    fmpz_mpoly_derivative(&top->num, &q->num, VAR_TAU, c->ctx);
    fmpz_mpoly_derivative(&bottom->num, &q->den, VAR_TAU, c->ctx);
    apply(fmpz_mpoly_q_mul, bottom, q, c);
    apply(fmpz_mpoly_q_sub, top, bottom, c);
    fmpz_mpoly_q_one(bottom, c->ctx);
    fmpz_mpoly_set(&bottom->num, &q->den, c->ctx);
    apply(fmpz_mpoly_q_div, top, bottom, c);
    apply(fmpz_mpoly_q_add, out, top, c);
    fmpz_mpoly_q_clear(top, c->ctx);
    fmpz_mpoly_q_clear(bottom, c->ctx);
}

void form_differentiate(form *f, form_context *c)
{
    form result = {0};
    for (const form_term *t = f->terms; t && t < f->terms + f->count; t++) {
        add_derivative(coefficient_of(&result, t->unknown, t->derivative, c), t->coefficient, c);
        if (t->unknown != NO_UNKNOWN &&
            within(c, t->derivative + 1, LIMIT_DERIVATIVES, "the order of a derivative"))
            apply(fmpz_mpoly_q_add, coefficient_of(&result, t->unknown, t->derivative + 1, c), t->coefficient,
                  c);
    }
    drop_zeros(&result, c);
    form_clear(f, c);
    *f = result;
}
