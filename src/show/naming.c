#include "show/naming.h"
#include "algebra/roots.h"
#include "show/elimination.h"
#include "support/memory.h"
#include <string.h>

/* Every frac here is over the vocabulary's known factors, and its top is a number. */

static void raise_factor(frac *x, int index, int by)
{
    frac_set_exponent(x, index, frac_exponent(x, index) + by);
}

static void frac_init_content(frac *x, vocabulary *v, const fmpq_mpoly_t poly)
{
    frac_init(x, &v->rationals);
    frac_set_poly(x, poly, &v->rationals);
    fmpz_mpoly_one(x->top->zpoly, v->base.ctx->zctx);
}

/* Takes a polynomial, but for its content, as one factor. */
static void raise_whole(frac *x, vocabulary *v, const fmpq_mpoly_t poly)
{
    fmpq_mpoly_t primitive;
    fmpq_mpoly_init(primitive, v->base.ctx);
    poly_set_integer(primitive, poly->zpoly, v->base.ctx);
    raise_factor(x, ring_factor_index(&v->base, primitive), 1);
    fmpq_mpoly_clear(primitive, v->base.ctx);
}

/* From a value over the derivation's factors. */
static void frac_init_factored(frac *out, const formula_context *c, const frac *value)
{
    vocabulary *v = c->names;
    frac_init_content(out, v, value->top);
    for (int i = 0; i < value->count; i++)
        if (value->exponents[i])
            raise_factor(out, ring_factor_index(&v->base, c->numbers->base->factors[i].poly),
                         value->exponents[i]);
    factorisation found;
    if (!factor_for_display(&found, value->top, v->base.ctx))
        raise_whole(out, v, value->top);
    for (int i = 0; i < found.count; i++)
        raise_factor(out, ring_factor_index(&v->base, found.powers[i].poly), found.powers[i].exponent);
    factorisation_clear(&found, v->base.ctx);
}

static void times_power(fmpq_t number, const fmpq_t base, slong exponent)
{
    fmpq_t power;
    fmpq_init(power);
    fmpq_pow_si(power, base, exponent);
    fmpq_mul(number, number, power);
    fmpq_clear(power);
}

static void divide_factors(frac *x, const frac *by, int times)
{
    for (int i = 0; i < by->count; i++)
        raise_factor(x, i, -times * by->exponents[i]);
}

static bool has_varying_numerator(const vocabulary *v, const frac *x, slong least_terms)
{
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i] > 0 && v->base.factors[i].poly->zpoly->length >= least_terms &&
            poly_varies(v->base.factors[i].poly, v->model))
            return true;
    return false;
}

/* The highest power of `part`, positive or negative, that x holds. Its numerator is enough if that varies. */
static int multiplicity(const vocabulary *v, const frac *x, const frac *part)
{
    bool numerator_only = has_varying_numerator(v, part, 1);
    int times = 0;
    for (int i = 0; i < part->count; i++) {
        if (!part->exponents[i] || (numerator_only && part->exponents[i] < 0))
            continue;
        int own = frac_exponent(x, i) / part->exponents[i];
        if (!own || own * times < 0)
            return 0;
        times = !times || abs(own) < abs(times) ? own : times;
    }
    return times;
}

/* The length that x loses when this power of `part` is taken out. */
static slong saving(const vocabulary *v, const frac *x, const frac *part, int times)
{
    slong saved = 0;
    for (int i = 0; i < part->count && times; i++) {
        int before = frac_exponent(x, i), after = before - times * part->exponents[i];
        if (!before != !after)
            saved += (before ? 1 : -1) * written_length(v->base.factors[i].poly, v->base.ctx);
        saved += (abs(before) > 1) - (abs(after) > 1);
        /* Raising other powers to make room for a name hides where the poles are. */
        saved -= 2 * FLINT_MAX(0, abs(after) - abs(before));
    }
    return saved;
}

/* What a word would save, at the power left in *times. */
static slong word_saving(const vocabulary *v, const frac *x, int index, int *times)
{
    const word *w = &v->words[index];
    /* A derivative is worth its prime only for a sum that it alone can name. */
    *times = w->primes && !has_varying_numerator(v, &w->value, 2) ? 0 : multiplicity(v, x, &w->value);
    return *times ? saving(v, x, &w->value, *times) - 2 - w->primes - (abs(*times) > 1) : 0;
}

/* Takes out the word `first`, then whichever saves most, while one does. Returns the total saved. */
static slong take_words(const vocabulary *v, frac *x, slong *powers, int first)
{
    slong total = 0;
    for (int next = first, times; next >= 0;) {
        total += word_saving(v, x, next, &times);
        divide_factors(x, &v->words[next].value, times);
        times_power(x->top->content, v->words[next].value.top->content, -times);
        powers[v->first_word + next] += times;
        slong most = 0;
        next = -1;
        for (int i = 0; i < v->visible; i++) {
            slong saved = word_saving(v, x, i, &times);
            next = saved > most ? i : next;
            most = FLINT_MAX(most, saved);
        }
    }
    return total;
}

/* A greedy choice would miss H/a^2 for a'/a^3, so each word gets a turn to go first. */
static int best_first_word(const vocabulary *v, const frac *x)
{
    int best = -1, times;
    slong most = 0, *powers = NEW(slong, v->unit);
    frac trial;
    frac_init(&trial, &v->rationals);
    for (int i = 0; i < v->visible; i++) {
        if (word_saving(v, x, i, &times) <= 0)
            continue;
        frac_set(&trial, x, &v->rationals);
        slong saved = take_words(v, &trial, powers, i);
        best = saved > most ? i : best;
        most = FLINT_MAX(most, saved);
    }
    frac_clear(&trial, &v->rationals);
    free(powers);
    return best;
}

/* Leaves in x only its number and the factors that stay sums, and returns the powers of all the names. */
static slong *name_factors(vocabulary *v, frac *x)
{
    slong *powers = NEW(slong, v->unit + 1);
    take_words(v, x, powers, best_first_word(v, x));
    for (int i = 0; i < x->count; i++) {
        if (!x->exponents[i])
            continue;
        const rewriting *r = rewritten(v, i);
        for (slong name = 0; name < v->unit; name++)
            powers[name] += x->exponents[i] * r->powers[name];
        times_power(x->top->content, r->poly->content, x->exponents[i]);
        if (r->poly->zpoly->length == 1)
            x->exponents[i] = 0;
    }
    return powers;
}

static void add_sum(text *out, const formula_context *c, int factor_index, int sign)
{
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, c->names->ctx);
    fmpq_mpoly_set(poly, rewritten(c->names, factor_index)->poly, c->names->ctx);
    fmpq_set_si(poly->content, sign, 1);
    add_collected(out, c, poly, c->names->ctx);
    fmpq_mpoly_clear(poly, c->names->ctx);
}

/* Short sums first, so that the order does not depend on what was written before. */
static int compare_sums(const void *a, const void *b)
{
    const char *first = ((const product_factor *)a)->base, *second = ((const product_factor *)b)->base;
    size_t lengths[] = {strlen(first), strlen(second)};
    return lengths[0] == lengths[1] ? strcmp(first, second) : lengths[0] < lengths[1] ? -1 : 1;
}

static void product_times_sums(product *p, const formula_context *c, const frac *x)
{
    int first = p->count;
    for (int i = 0; i < x->count; i++) {
        if (!x->exponents[i])
            continue;
        text sum = {0};
        add_sum(&sum, c, i, 1);
        product_times(p, sum.bytes, true, x->exponents[i]);
        text_clear(&sum);
    }
    if (p->count > first)
        qsort(p->factors + first, (size_t)(p->count - first), sizeof *p->factors, compare_sums);
}

/* Writes what name_factors left, and returns whether a power of that would need brackets. */
static bool add_named(text *out, const formula_context *c, const frac *x, const slong *powers)
{
    int sums = 0, last = 0;
    slong names = 0;
    for (int i = 0; i < x->count; i++) {
        sums += abs(x->exponents[i]) + (x->exponents[i] < 0);
        last = x->exponents[i] ? i : last;
    }
    for (slong name = 0; name < c->names->unit; name++)
        names += labs(powers[name]) + (powers[name] < 0);
    if (sums == 1 && !names && fmpq_is_pm1(x->top->content)) {
        add_sum(out, c, last, fmpq_sgn(x->top->content));
        return true;
    }
    product p;
    product_init(&p, c->style, x->top->content);
    product_times_monomial(&p, c, powers, c->names->unit);
    product_times_sums(&p, c, x);
    sum_add_product(out, &p, NULL);
    return sums || names != 1 || !fmpq_is_one(x->top->content) || (c->writer && strpbrk(out->bytes, "^'"));
}

/* Names x, writes it, and clears it. */
static void add_whole(text *out, const formula_context *c, frac *x)
{
    slong *powers = name_factors(c->names, x);
    add_named(out, c, x, powers);
    free(powers);
    frac_clear(x, &c->names->rationals);
}

void add_argument(text *out, const formula_context *c, const frac *value)
{
    frac x;
    frac_init_factored(&x, c, value);
    add_whole(out, c, &x);
}

void add_named_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly)
{
    frac x;
    frac_init_content(&x, c->names, poly);
    raise_whole(&x, c->names, poly);
    add_whole(out, c, &x);
}

void add_definition(text *out, const formula_context *c, int word_index)
{
    vocabulary *v = c->names;
    frac x;
    frac_init(&x, &v->rationals);
    frac_set(&x, &v->words[word_index].value, &v->rationals);
    vocabulary_limit(v, word_index - v->words[word_index].primes);
    add_whole(out, c, &x);
}

/* The sign of a factor in the domain, at the default parameters, or 0 if it has none. */
static int sign_in_domain(const fmpq_mpoly_t poly, const spec_model *m)
{
    fmpq_poly_t at_defaults;
    fmpq_t value;
    fmpq_poly_init(at_defaults);
    fmpq_init(value);
    poly_at_defaults(at_defaults, poly, m);
    fmpq_poly_evaluate_fmpq(value, at_defaults, m->reference);
    int sign = fmpq_is_zero(value) || has_domain_root(poly, m) ? 0 : fmpq_sgn(value);
    fmpq_clear(value);
    fmpq_poly_clear(at_defaults);
    return sign;
}

/* The sign of g, if radicand = number * value * g^2, and otherwise 0. */
static int square_cofactor_sign(const vocabulary *v, const frac *radicand, const frac *value)
{
    int count = FLINT_MAX(radicand->count, value->count), sign = 1;
    for (int i = 0; i < count; i++)
        if ((frac_exponent(radicand, i) - frac_exponent(value, i)) % 2)
            return 0;
    for (int i = 0; i < count && sign; i++)
        if ((frac_exponent(radicand, i) - frac_exponent(value, i)) % 4)
            sign *= sign_in_domain(v->base.factors[i].poly, v->model);
    return sign;
}

/* Moves a square out of the radicand and into x, if that leaves under the root a word that the eigenvalue
 * holds. */
static void prefer_named_radicand(const formula_context *c, frac *radicand, frac *x)
{
    vocabulary *v = c->names;
    frac eigenvalue;
    frac_init_factored(&eigenvalue, c, c->eigenvalue);
    int sign = 0;
    for (const word *w = v->words; w < v->words + v->visible && !sign; w++) {
        if (!w->primes && multiplicity(v, &eigenvalue, &w->value))
            sign = square_cofactor_sign(v, radicand, &w->value);
        if (!sign)
            continue;
        for (int i = FLINT_MAX(radicand->count, w->value.count) - 1; i >= 0; i--) {
            raise_factor(x, i, (frac_exponent(radicand, i) - frac_exponent(&w->value, i)) / 2);
            frac_set_exponent(radicand, i, frac_exponent(&w->value, i));
        }
        fmpq_mul_si(x->top->content, x->top->content, sign);
    }
    frac_clear(&eigenvalue, &v->rationals);
}

static bool has_factors(const frac *x)
{
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i])
            return true;
    return false;
}

/* Multiplies by y, a square root. Its numbers go into p, and the rest is returned, with the whole powers
   of the radicand that x held. */
static product_factor take_root(product *p, const formula_context *c, frac *x)
{
    vocabulary *v = c->names;
    frac polynomial, radicand;
    fmpq_t size;
    fmpq_init(size);
    frac_init(&polynomial, c->numbers);
    radicand_of_y(polynomial.top, c);
    frac_init_factored(&radicand, c, &polynomial);
    bool is_number = !has_factors(&radicand);
    if (!is_number)
        prefer_named_radicand(c, &radicand, x);
    int times = multiplicity(v, x, &radicand), sign = fmpq_sgn(radicand.top->content);
    times = saving(v, x, &radicand, times) < 0 ? 0 : times;
    divide_factors(x, &radicand, times);

    /* The radicand is size * base, and the product of its factors is base * size / its old number. */
    slong *powers = name_factors(v, &radicand);
    fmpq_abs(size, radicand.top->content);
    times_power(x->top->content, size, times);
    times_power(x->top->content, polynomial.top->content, -times);
    fmpq_set_si(radicand.top->content, is_number ? sign : fmpq_sgn(radicand.top->content), 1);
    product_times_surd(p, c, size);
    text base = {0};
    product_factor root = {.needs_group = add_named(&base, c, &radicand, powers)};
    root.base = base.bytes;
    root.halves = is_number && sign > 0 ? 0 : 2 * times + 1;
    free(powers);
    fmpq_clear(size);
    frac_clear(&radicand, &v->rationals);
    frac_clear(&polynomial, c->numbers);
    return root;
}

void product_times_named(product *p, const formula_context *c, const frac *value, int y_power, int power)
{
    frac x;
    frac_init_factored(&x, c, value);
    fmpq_one(x.top->content);
    bool has_root = y_power && c->numbers->degree == 1;
    product_factor root = has_root ? take_root(p, c, &x) : (product_factor){0};
    slong *powers = name_factors(c->names, &x);
    fmpq_mul(p->number, p->number, x.top->content);
    product_times_variable(p, c, VAR_K, -power);
    powers[VAR_Y] += has_root ? 0 : y_power;
    product_times_monomial(p, c, powers, c->names->unit);
    product_times_root(p, root.base, root.needs_group, root.halves);
    product_times_sums(p, c, &x);
    free(root.base);
    free(powers);
    frac_clear(&x, &c->names->rationals);
}
