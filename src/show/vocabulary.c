#include "show/vocabulary.h"
#include "support/memory.h"
#include <string.h>

enum { MOST_NAMES = 64, MOST_PRIMES = 5, MOST_TERMS = 200 };

const char *ring_variable_name(const spec_model *m, slong variable, const char *y_name)
{
    const char *const first[] = {[VAR_Y] = y_name, [VAR_TAU] = m->variable, [VAR_K] = m->wavenumber};
    return variable < VAR_FIRST_PARAMETER ? first[variable] : m->parameters[variable - VAR_FIRST_PARAMETER];
}

bool is_parameter(const spec_model *m, slong variable)
{
    return variable >= VAR_FIRST_PARAMETER && variable < VAR_FIRST_PARAMETER + m->parameter_count;
}

bool poly_varies(const fmpq_mpoly_t poly, const spec_model *m)
{
    for (slong x = 0; x < fmpq_mpoly_ctx_nvars(m->ctx); x++)
        if (!is_parameter(m, x) && fmpq_mpoly_degree_si(poly, x, m->ctx) > 0)
            return true;
    return false;
}

bool is_declared(const spec_model *m, const char *name)
{
    bool declared = false;
    for (slong x = 0; x < fmpq_mpoly_ctx_nvars(m->ctx); x++)
        declared |= strcmp(name, ring_variable_name(m, x, "")) == 0;
    for (int i = 0; i < m->size; i++)
        declared |= strcmp(name, m->components[i]) == 0;
    return declared;
}

/* Whether a report means something else by this name. */
static bool is_reserved(const char *name)
{
    size_t stem = strlen(name);
    while (stem && strchr("0123456789", name[stem - 1]))
        stem--;
    char *padded = formatted(" %.*s%s ", (int)stem, name, name[stem] ? "#" : "");
    bool found =
        strstr(" i sqrt log atan exp integral eigenvalue modulus exponent omega_# integral_# ", padded);
    free(padded);
    return found;
}

static slong term_count(const abbreviation *a) { return a->value->num.length + a->value->den.length; }

/* A number, or a power of one variable, is as short as its name. */
static bool is_worth_naming(const abbreviation *a, const spec_model *m)
{
    int variables = 0;
    for (slong x = 0; x < fmpq_mpoly_ctx_nvars(m->ctx); x++) {
        bool present = fmpz_mpoly_degree_si(&a->value->num, x, m->ctx->zctx) > 0 ||
                       fmpz_mpoly_degree_si(&a->value->den, x, m->ctx->zctx) > 0;
        if (present && x == VAR_K)
            return false;
        variables += present;
    }
    return (variables > 1 || term_count(a) > 2) && term_count(a) <= MOST_TERMS && !is_reserved(a->name) &&
           !is_declared(m, a->name);
}

/* The order of the spec's lines must not show in the output. */
static bool is_simpler(const abbreviation *a, const abbreviation *b, const spec_model *m)
{
    slong gap = term_count(a) - term_count(b);
    if (!gap)
        gap = fmpz_mpoly_total_degree_si(&a->value->den, m->ctx->zctx) -
              fmpz_mpoly_total_degree_si(&b->value->den, m->ctx->zctx);
    if (!gap)
        gap = fmpz_mpoly_total_degree_si(&a->value->num, m->ctx->zctx) -
              fmpz_mpoly_total_degree_si(&b->value->num, m->ctx->zctx);
    return gap ? gap < 0 : strcmp(a->name, b->name) < 0;
}

static void add_words(vocabulary *v, const abbreviation *a)
{
    frac value;
    frac_init(&value, &v->rationals);
    ring_allow(&v->base, 1e6);
    bool valid = frac_set_quotient(&value, a->value, &v->rationals);
    for (int primes = 0; valid && primes <= MOST_PRIMES; primes++) {
        bool has_factors = false, varies = false, has_poles = false;
        for (int i = 0; i < value.count; i++) {
            bool moves = value.exponents[i] && poly_varies(v->base.factors[i].poly, v->model);
            has_factors |= value.exponents[i] != 0;
            varies |= moves;
            has_poles |= moves && value.exponents[i] < 0;
        }
        /* The derivatives of a quotient grow, and those of a polynomial shrink. */
        if (!has_factors || !fmpq_mpoly_is_fmpq(value.top, v->base.ctx) || (has_poles && primes > 2))
            break;
        word *w = APPEND(v->words, v->count);
        *w = (word){.name = a->name, .primes = primes, .varies = varies};
        frac_init(&w->value, &v->rationals);
        frac_set(&w->value, &value, &v->rationals);
        frac_derivative(&value, &value, &v->rationals);
        valid = !frac_is_zero(&value) && frac_factor(&value, &v->rationals) && !v->base.exhausted;
    }
    frac_clear(&value, &v->rationals);
}

void vocabulary_embed(fmpq_mpoly_t out, const vocabulary *v, const fmpq_mpoly_t poly)
{
    ulong *powers = NEW(ulong, v->unit + 1);
    fmpq_mpoly_zero(out, v->ctx);
    for (slong t = 0; t < poly->zpoly->length; t++) {
        fmpq_mpoly_get_term_exp_ui(powers, poly, t, v->model->ctx);
        fmpz_mpoly_push_term_fmpz_ui(out->zpoly, poly->zpoly->coeffs + t, powers, v->ctx->zctx);
    }
    fmpq_set(out->content, poly->content);
    free(powers);
}

static void relation_init(vocabulary *v, int index)
{
    word *w = &v->words[index];
    fmpq_mpoly_t bottom, factor;
    fmpq_mpoly_init(w->relation, v->ctx);
    fmpq_mpoly_init(bottom, v->ctx);
    fmpq_mpoly_init(factor, v->ctx);
    vocabulary_embed(w->relation, v, w->value.top);
    fmpq_mpoly_gen(bottom, v->first_word + index, v->ctx);
    for (int i = 0; i < w->value.count; i++) {
        fmpq_mpoly_struct *side = w->value.exponents[i] > 0 ? w->relation : bottom;
        vocabulary_embed(factor, v, v->base.factors[i].poly);
        for (int n = abs(w->value.exponents[i]); n > 0 && side->zpoly->length <= MOST_TERMS; n--)
            fmpq_mpoly_mul(side, side, factor, v->ctx);
    }
    /* 0 = 0 is true, and rewrites nothing. */
    if (w->relation->zpoly->length > MOST_TERMS || bottom->zpoly->length > MOST_TERMS)
        fmpq_mpoly_set(bottom, w->relation, v->ctx);
    fmpq_mpoly_sub(w->relation, w->relation, bottom, v->ctx);
    fmpq_mpoly_clear(bottom, v->ctx);
    fmpq_mpoly_clear(factor, v->ctx);
}

vocabulary *vocabulary_new(const spec_model *m)
{
    const abbreviation *chosen[MOST_NAMES];
    int count = 0;
    for (int i = 0; i < m->abbreviation_count && count < MOST_NAMES; i++) {
        if (!m->abbreviations[i].is_exact || !is_worth_naming(&m->abbreviations[i], m))
            continue;
        int slot = count++;
        for (; slot > 0 && is_simpler(&m->abbreviations[i], chosen[slot - 1], m); slot--)
            chosen[slot] = chosen[slot - 1];
        chosen[slot] = &m->abbreviations[i];
    }
    vocabulary *v = NEW(vocabulary, 1);
    v->model = m;
    ring_init(&v->base, m);
    field_init(&v->rationals, &v->base);
    for (int i = 0; i < count; i++)
        add_words(v, chosen[i]);
    v->first_word = fmpq_mpoly_ctx_nvars(m->ctx);
    v->unit = v->first_word + v->count;
    fmpq_mpoly_ctx_init(v->ctx, v->unit + 1, ORD_LEX);
    for (int i = 0; i < v->count; i++)
        relation_init(v, i);
    v->work_left = 3e7;
    v->visible = v->count;
    return v;
}

void rewriting_init(rewriting *r, const vocabulary *v)
{
    fmpq_mpoly_init(r->poly, v->ctx);
    r->powers = NEW(slong, v->unit + 1);
}

void rewriting_clear(rewriting *r, const vocabulary *v)
{
    fmpq_mpoly_clear(r->poly, v->ctx);
    free(r->powers);
}

void vocabulary_limit(vocabulary *v, int visible)
{
    v->visible = visible;
    for (int i = 0; i < v->rewriting_count; i++)
        if (v->rewritings[i].powers)
            rewriting_clear(&v->rewritings[i], v);
    free(v->rewritings);
    v->rewritings = NULL;
    v->rewriting_count = 0;
}

void vocabulary_free(vocabulary *v)
{
    if (!v)
        return;
    vocabulary_limit(v, 0);
    for (int i = 0; i < v->count; i++) {
        frac_clear(&v->words[i].value, &v->rationals);
        fmpq_mpoly_clear(v->words[i].relation, v->ctx);
    }
    free(v->words);
    fmpq_mpoly_ctx_clear(v->ctx);
    field_clear(&v->rationals);
    ring_clear(&v->base);
    free(v);
}
