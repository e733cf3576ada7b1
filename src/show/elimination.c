#include "show/elimination.h"
#include "algebra/roots.h"
#include "support/memory.h"
#include <string.h>

/* A relation whose leading coefficient in the variable is a monomial. */
typedef struct {
    fmpq_mpoly_t relation;
    slong variable;
} step;

enum { MOST_STEPS = 24 };

typedef struct {
    rewriting value;
    step steps[MOST_STEPS]; /* that led to it; a further relation must go through them too */
    int step_count;
} attempt;

typedef struct {
    const vocabulary *v;
    attempt best;
    slong best_length;
    double work_left;
} search;

/* The words of one `let` to divide by, in turn, and what they are to replace. */
typedef struct {
    int name, first, last;
    enum { VARIABLES, PARAMETERS, PARAMETERS_AND_UNIT } target;
} plan;

static slong monomial_length(const slong *powers, slong count)
{
    slong length = 0;
    for (slong x = 0; x < count; x++)
        length += powers[x] == 0 ? 0 : labs(powers[x]) == 1 ? 2 : 3;
    return length;
}

slong written_length(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    slong count = fmpq_mpoly_ctx_nvars(ctx), length = 0, *powers = NEW(slong, count);
    for (slong t = 0; t < poly->zpoly->length; t++) {
        fmpq_mpoly_get_term_exp_si(powers, poly, t, ctx);
        length += (t ? 3 : 0) + ((slong)fmpz_bits(poly->zpoly->coeffs + t) + 1) / 3 +
                  monomial_length(powers, count);
    }
    free(powers);
    return length;
}

static bool charge(search *s, slong terms, slong bits)
{
    s->work_left -= (double)(20 + terms) * (1 + (double)bits / 256 + (double)s->v->unit / 32);
    return s->work_left >= 0;
}

static void attempt_init(attempt *a, const vocabulary *v)
{
    rewriting_init(&a->value, v);
    a->step_count = 0;
}

static void attempt_clear(attempt *a, const vocabulary *v)
{
    rewriting_clear(&a->value, v);
    for (int i = 0; i < a->step_count; i++)
        fmpq_mpoly_clear(a->steps[i].relation, v->ctx);
}

static void add_step(attempt *a, const fmpq_mpoly_t relation, slong variable, const vocabulary *v)
{
    step *added = &a->steps[a->step_count++];
    fmpq_mpoly_init(added->relation, v->ctx);
    fmpq_mpoly_set(added->relation, relation, v->ctx);
    added->variable = variable;
}

static void add_powers(rewriting *r, const fmpq_mpoly_t monomial, slong sign, const vocabulary *v)
{
    for (slong x = 0; x < v->unit; x++)
        r->powers[x] += sign * fmpq_mpoly_get_term_var_exp_si(monomial, 0, x, v->ctx);
}

static void extract_monomial(rewriting *r, const vocabulary *v)
{
    if (fmpq_mpoly_is_zero(r->poly, v->ctx))
        return;
    fmpq_mpoly_t common;
    fmpq_mpoly_init(common, v->ctx);
    fmpq_mpoly_term_content(common, r->poly, v->ctx);
    fmpq_mpoly_div(r->poly, r->poly, common, v->ctx);
    add_powers(r, common, 1, v);
    fmpq_mpoly_clear(common, v->ctx);
}

static void set_unit_to_one(fmpq_mpoly_t poly, const vocabulary *v)
{
    fmpq_t one;
    fmpq_init(one);
    fmpq_one(one);
    fmpq_mpoly_evaluate_one_fmpq(poly, poly, v->unit, one, v->ctx);
    fmpq_clear(one);
}

static void attempt_init_copy(attempt *a, const attempt *from, const vocabulary *v)
{
    attempt_init(a, v);
    fmpq_mpoly_set(a->value.poly, from->value.poly, v->ctx);
    memcpy(a->value.powers, from->value.powers, (size_t)v->unit * sizeof(slong));
    set_unit_to_one(a->value.poly, v);
    extract_monomial(&a->value, v);
    for (int i = 0; i < from->step_count; i++) {
        add_step(a, from->steps[i].relation, from->steps[i].variable, v);
        set_unit_to_one(a->steps[i].relation, v);
    }
}

/* Pseudo-division. The value stays the same even if the work runs out halfway. */
static void reduce(search *s, rewriting *r, const step *by)
{
    const fmpq_mpoly_ctx_struct *ctx = s->v->ctx;
    slong degree = fmpq_mpoly_degree_si(by->relation, by->variable, ctx), top;
    fmpq_mpoly_t lead, quotient, shift;
    fmpq_mpoly_init(lead, ctx);
    fmpq_mpoly_init(quotient, ctx);
    fmpq_mpoly_init(shift, ctx);
    while (degree > 0 && (top = fmpq_mpoly_degree_si(r->poly, by->variable, ctx)) >= degree) {
        poly_coefficient(quotient, r->poly, by->variable, (ulong)top, ctx);
        if (!charge(s, r->poly->zpoly->length + quotient->zpoly->length * by->relation->zpoly->length,
                    poly_bits(r->poly) + poly_bits(by->relation)))
            break;
        poly_coefficient(lead, by->relation, by->variable, (ulong)degree, ctx);
        fmpq_mpoly_scalar_div_fmpq(quotient, quotient, lead->content, ctx);
        fmpq_one(lead->content);
        fmpq_mpoly_gen(shift, by->variable, ctx);
        fmpq_mpoly_pow_ui(shift, shift, (ulong)(top - degree), ctx);
        fmpq_mpoly_mul(quotient, quotient, shift, ctx);
        fmpq_mpoly_mul(quotient, quotient, by->relation, ctx);
        fmpq_mpoly_mul(r->poly, r->poly, lead, ctx);
        fmpq_mpoly_sub(r->poly, r->poly, quotient, ctx);
        add_powers(r, lead, -1, s->v);
    }
    extract_monomial(r, s->v);
    fmpq_mpoly_clear(lead, ctx);
    fmpq_mpoly_clear(quotient, ctx);
    fmpq_mpoly_clear(shift, ctx);
}

static bool is_nowhere_zero(const fmpq_mpoly_t poly, const spec_model *m)
{
    for (slong x = 0; x < fmpq_mpoly_ctx_nvars(m->ctx); x++)
        if (x != VAR_TAU && fmpq_mpoly_degree_si(poly, x, m->ctx) > 0)
            return false;
    return !has_domain_root(poly, m);
}

/* A new denominator must not make 0/0 of a formula, for any parameters. */
static bool may_divide_by(const vocabulary *v, slong variable)
{
    bool safe = true;
    if (variable < v->first_word) {
        fmpq_mpoly_t poly;
        fmpq_mpoly_init(poly, v->model->ctx);
        fmpq_mpoly_gen(poly, variable, v->model->ctx);
        safe = is_nowhere_zero(poly, v->model);
        fmpq_mpoly_clear(poly, v->model->ctx);
        return safe;
    }
    const frac *value = &v->words[variable - v->first_word].value;
    for (int i = 0; i < value->count && safe; i++)
        safe = value->exponents[i] <= 0 || is_nowhere_zero(v->base.factors[i].poly, v->model);
    return safe;
}

static void consider(search *s, const attempt *a)
{
    attempt finished;
    attempt_init_copy(&finished, a, s->v);
    charge(s, a->value.poly->zpoly->length, 0);
    slong length =
        written_length(finished.value.poly, s->v->ctx) + monomial_length(finished.value.powers, s->v->unit);
    bool better = length < s->best_length;
    for (slong x = 0; x < s->v->unit && better; x++)
        better = finished.value.powers[x] >= 0 || may_divide_by(s->v, x);
    attempt_clear(better ? &s->best : &finished, s->v);
    if (better) {
        s->best = finished;
        s->best_length = length;
    }
}

/* The parameters of a `let`, and its words, have degree 1. */
static bool is_graded(const vocabulary *v, int name, slong x)
{
    if (x >= v->first_word)
        return v->words[x - v->first_word].name == v->words[name].name;
    return is_parameter(v->model, x) && fmpq_mpoly_degree_si(v->words[name].relation, x, v->ctx) > 0;
}

/* Pads terms with the unit, to the highest degree among those with the same other parameters. Then
   u + v*a + (1 - u - v)*a^4 has three independent coefficients, which P, P' and P'' can replace. */
static void homogenise(search *s, fmpq_mpoly_t poly, int name)
{
    const vocabulary *v = s->v;
    slong length = poly->zpoly->length, stride = v->unit + 1;
    if (!charge(s, length * length / 64, 0))
        return;
    ulong *powers = NEW(ulong, length * stride), *degrees = NEW(ulong, length);
    ulong *classes = NEW(ulong, length);
    for (slong t = 0; t < length; t++)
        fmpq_mpoly_get_term_exp_ui(powers + t * stride, poly, t, v->ctx);
    for (slong x = 0; x < v->unit; x++) {
        bool graded = is_graded(v, name, x);
        /* Classes are hashed, since any padding is correct. */
        for (slong t = 0; t < length; t++)
            if (graded)
                degrees[t] += powers[t * stride + x];
            else if (is_parameter(v->model, x))
                classes[t] = (classes[t] * 211 + powers[t * stride + x]) % 10000019;
    }
    for (slong t = 0; t < length; t++) {
        ulong highest = degrees[t];
        for (slong other = 0; other < length; other++)
            highest = classes[other] == classes[t] ? FLINT_MAX(highest, degrees[other]) : highest;
        powers[t * stride + v->unit] = highest - degrees[t];
        /* The unit is the last variable, so the terms stay in order. */
        fmpz_mpoly_set_term_exp_ui(poly->zpoly, t, powers + t * stride, v->ctx->zctx);
    }
    free(powers);
    free(degrees);
    free(classes);
}

/* The variable that a relation can eliminate, or -1. */
static slong pivot(const vocabulary *v, const fmpq_mpoly_t relation, bool wants_parameter)
{
    slong found = -1;
    fmpq_mpoly_t lead;
    fmpq_mpoly_init(lead, v->ctx);
    for (slong i = v->first_word; i >= 0 && found < 0; i--) {
        slong x = i == v->first_word ? v->unit : i, degree = fmpq_mpoly_degree_si(relation, x, v->ctx);
        if (degree <= 0 || (x == v->unit || is_parameter(v->model, x)) != wants_parameter)
            continue;
        poly_coefficient(lead, relation, x, (ulong)degree, v->ctx);
        found = lead->zpoly->length == 1 ? x : -1;
    }
    fmpq_mpoly_clear(lead, v->ctx);
    return found;
}

static void follow(search *s, const attempt *start, plan p)
{
    const vocabulary *v = s->v;
    if (!charge(s, start->value.poly->zpoly->length, 0))
        return;
    attempt a;
    rewriting relation;
    attempt_init_copy(&a, start, v);
    rewriting_init(&relation, v);
    if (p.target == PARAMETERS_AND_UNIT)
        homogenise(s, a.value.poly, p.name);
    for (int n = 0; n <= abs(p.last - p.first) && a.step_count < MOST_STEPS; n++) {
        fmpq_mpoly_set(relation.poly, v->words[p.last > p.first ? p.first + n : p.first - n].relation,
                       v->ctx);
        if (p.target == PARAMETERS_AND_UNIT)
            homogenise(s, relation.poly, p.name);
        for (int i = 0; i < a.step_count; i++)
            reduce(s, &relation, &a.steps[i]);
        slong variable = pivot(v, relation.poly, p.target != VARIABLES);
        if (variable < 0 || s->work_left < 0)
            break;
        add_step(&a, relation.poly, variable, v);
        reduce(s, &a.value, &a.steps[a.step_count - 1]);
        consider(s, &a);
    }
    rewriting_clear(&relation, v);
    attempt_clear(&a, v);
}

/* Tries each `let` on the best so far, and returns whether one helped. A constant gets only constants. */
static bool improve(search *s, bool varies)
{
    const vocabulary *v = s->v;
    slong before = s->best_length;
    attempt start;
    attempt_init_copy(&start, &s->best, v);
    for (int i = 0; i < v->visible; i++) {
        int name = i - v->words[i].primes;
        if (v->words[name].varies && !varies)
            continue;
        if (i + 1 == v->visible || !v->words[i + 1].primes)
            follow(s, &start, (plan){name, name, i, VARIABLES});
        if (!v->model->parameter_count)
            continue;
        follow(s, &start, (plan){name, i, name, PARAMETERS});
        follow(s, &start, (plan){name, i, name, PARAMETERS_AND_UNIT});
    }
    attempt_clear(&start, v);
    return s->best_length < before;
}

const rewriting *rewritten(vocabulary *v, int factor_index)
{
    while (v->rewriting_count <= factor_index)
        APPEND(v->rewritings, v->rewriting_count)->powers = NULL;
    rewriting *r = &v->rewritings[factor_index];
    if (r->powers)
        return r;
    const fmpq_mpoly_struct *poly = v->base.factors[factor_index].poly;
    rewriting_init(r, v);
    vocabulary_embed(r->poly, v, poly);

    slong length = written_length(r->poly, v->ctx);
    double allowed = FLINT_MIN(v->work_left, 2e6);
    search s = {.v = v, .best_length = length, .work_left = allowed};
    attempt_init(&s.best, v);
    fmpq_mpoly_set(s.best.value.poly, r->poly, v->ctx);
    bool improving = poly->zpoly->length > 1;
    while (improving && s.work_left > 0)
        improving = improve(&s, poly_varies(poly, v->model));
    v->work_left -= allowed - s.work_left;
    if (4 * s.best_length <= 3 * length) {
        rewriting plain = *r;
        *r = s.best.value;
        s.best.value = plain;
    }
    attempt_clear(&s.best, v);
    extract_monomial(r, v);
    return r;
}
