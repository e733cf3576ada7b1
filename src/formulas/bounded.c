#include "formulas/bounded.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <ctype.h>
#include <math.h>
#include <string.h>

/* Larger polynomials are left whole: factoring them is slow, and seldom finds anything. */
enum { MOST_FACTORED_TERMS = 100, MOST_FACTORED_BITS = 120 };

/* From this degree on, a denominator is applied in two halves, lest it underflow before the quotient does. */
enum { HALVED_DEGREE = 16 };

static const fmpq_mpoly_ctx_struct *context(const workshop *w) { return w->model->ctx; }
static bounded plain(int value) { return (bounded){value, NO_VERTEX}; }

void simplest_rational(fmpq_t out, const arb_t x)
{
    fmpq_zero(out);
    if (arb_contains_zero(x))
        return;
    fmpq *ends = _fmpq_vec_init(2);
    arf_get_fmpq(out, arb_midref(x));
    fmpq_div_2exp(ends, out, CONSTANT_BITS / 2);
    fmpq_add(ends + 1, out, ends);
    fmpq_sub(ends, out, ends);
    fmpq_simplest_between(out, ends, ends + 1);
    _fmpq_vec_clear(ends, 2);
}

/* Whether its form shows that it is not negative. */
static bool is_positive(const workshop *w, int a)
{
    const vertex *v = &w->expressions.vertices[a];
    switch (v->kind) {
    case VERTEX_NUMBER:
        return fmpq_sgn(v->number) >= 0;
    case VERTEX_INPUT:
        return v->index == VAR_TAU && w->side > 0 && fmpq_sgn(w->centre) >= 0;
    case VERTEX_MULTIPLY:
    case VERTEX_ADD:
        return (v->kind == VERTEX_MULTIPLY && v->left == v->right) ||
               (is_positive(w, v->left) && is_positive(w, v->right));
    case VERTEX_RECIPROCAL:
        return is_positive(w, v->left);
    default:
        return false;
    }
}

static int absolute(workshop *w, int a)
{
    graph *g = &w->expressions;
    const vertex v = g->vertices[a];
    if (v.kind == VERTEX_NUMBER)
        return fmpq_sgn(v.number) < 0 ? graph_negate(g, a) : a;
    if (v.kind == VERTEX_NEGATE)
        return absolute(w, v.left);
    if (v.kind == VERTEX_MULTIPLY && !v.name && g->vertices[v.left].kind == VERTEX_NUMBER) {
        int number = absolute(w, v.left);
        return graph_multiply(g, number, absolute(w, v.right));
    }
    return is_positive(w, a) ? a : graph_function(g, FUNCTION_ABS, a);
}

static int size_of(workshop *w, bounded a) { return a.size == NO_VERTEX ? absolute(w, a.value) : a.size; }

bounded bounded_add(workshop *w, bounded a, bounded b)
{
    graph *g = &w->expressions;
    if (graph_is_integer(g, a.value, 0) || graph_is_integer(g, b.value, 0))
        return graph_is_integer(g, a.value, 0) ? b : a;
    int sum = graph_add(g, a.value, b.value), first = size_of(w, a);
    return (bounded){sum, graph_add(g, first, size_of(w, b))};
}

bounded bounded_multiply(workshop *w, bounded a, bounded b)
{
    graph *g = &w->expressions;
    int product = graph_multiply(g, a.value, b.value);
    if ((a.size == NO_VERTEX && b.size == NO_VERTEX) || graph_is_integer(g, product, 0))
        return plain(product);
    int first = size_of(w, a);
    return (bounded){product, graph_multiply(g, first, size_of(w, b))};
}

int distance_from(workshop *w, int variable, const fmpq_t root)
{
    graph *g = &w->expressions;
    double parts[2];
    parts[0] = nearest_double(root, &parts[1]);
    int distance = graph_input(g, ROLE_POLYNOMIAL, variable);
    if (!fits_double(root))
        return graph_subtract(g, distance, graph_number(g, root));
    fmpq_t part;
    fmpq_init(part);
    for (int i = 0; i < 2; i++) {
        rational_from_double(part, parts[i]);
        distance = graph_subtract(g, distance, graph_number(g, part));
    }
    fmpq_clear(part);
    return distance;
}

int root_factor(workshop *w, const root_term *root)
{
    graph *g = &w->expressions;
    fmpq_t x;
    arb_t square;
    fmpq_init(x);
    arb_init(square);
    simplest_rational(x, root->re);
    int result = distance_from(w, VAR_TAU, x);
    arb_sqr(square, root->im, CONSTANT_BITS);
    simplest_rational(x, square);
    if (!fmpq_is_zero(x)) {
        result = graph_power(g, result, 2);
        result = graph_add(g, result, graph_number(g, x));
    }
    fmpq_clear(x);
    arb_clear(square);
    return result;
}

/* Whether all the terms of a polynomial about the centre have one sign, for any parameters. */
static bool has_one_sign(const workshop *w, const fmpq_mpoly_t poly)
{
    bool seen[3] = {false};
    for (slong i = 0; i < poly->zpoly->length; i++) {
        int sign = fmpz_sgn(poly->zpoly->coeffs + i);
        for (slong v = 0; v < fmpq_mpoly_ctx_nvars(context(w)); v++)
            if (fmpq_mpoly_get_term_var_exp_si(poly, i, v, context(w)) % 2)
                sign *= v == VAR_TAU ? w->side : 0;
        seen[1 + sign] = true;
    }
    return poly->zpoly->length <= 1 || (!seen[1] && !(seen[0] && seen[2]));
}

/* a x + b as a (x - root), or NO_VERTEX if the polynomial is not of that form. */
static int linear_form(workshop *w, const fmpq_mpoly_t poly)
{
    if (poly->zpoly->length != 2 || fmpq_mpoly_total_degree_si(poly, context(w)) != 1)
        return NO_VERTEX;
    int variable = 0, result = NO_VERTEX;
    while (!fmpq_mpoly_degree_si(poly, variable, context(w)))
        variable++;
    fmpq *c = _fmpq_vec_init(2);
    fmpq_mpoly_get_term_coeff_fmpq(c, poly, 0, context(w));
    fmpq_mpoly_get_term_coeff_fmpq(c + 1, poly, 1, context(w));
    if (fmpq_mpoly_is_fmpq_poly(poly, variable, context(w))) {
        fmpq_div(c + 1, c + 1, c);
        fmpq_neg(c + 1, c + 1);
        result = distance_from(w, variable, c + 1);
        result = graph_multiply(&w->expressions, graph_number(&w->expressions, c), result);
    }
    _fmpq_vec_clear(c, 2);
    return result;
}

/* The difference of two parameters is rounded only once. */
static bool is_plain_difference(const workshop *w, const fmpq_mpoly_t poly)
{
    return poly->zpoly->length == 2 && fmpq_mpoly_total_degree_si(poly, context(w)) == 1 &&
           fmpq_mpoly_degree_si(poly, VAR_TAU, context(w)) == 0 && fmpq_is_pm1(poly->content) &&
           fmpz_is_pm1(poly->zpoly->coeffs) && fmpz_is_pm1(poly->zpoly->coeffs + 1);
}

static int horner_form(workshop *w, const fmpq_mpoly_t centred, bool in_size)
{
    graph *g = &w->expressions;
    int count = (int)fmpq_mpoly_ctx_nvars(context(w)), *inputs = NEW(int, count);
    for (int v = 0; v < count; v++) {
        inputs[v] = v == VAR_TAU ? distance_from(w, v, w->centre) : graph_input(g, ROLE_POLYNOMIAL, v);
        if (in_size && !(v == VAR_TAU && w->side > 0))
            inputs[v] = absolute(w, inputs[v]);
    }
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, context(w));
    fmpq_mpoly_set(poly, centred, context(w));
    if (in_size)
        fmpq_abs(poly->content, poly->content);
    for (slong i = 0; in_size && i < poly->zpoly->length; i++)
        fmpz_abs(poly->zpoly->coeffs + i, poly->zpoly->coeffs + i);
    int result = graph_polynomial(g, poly, inputs, context(w));
    fmpq_mpoly_clear(poly, context(w));
    free(inputs);
    return result;
}

static bounded in_powers_of_variable(workshop *w, const fmpq_mpoly_t poly)
{
    fmpq_mpoly_t centred;
    fmpq_mpoly_init(centred, context(w));
    poly_recentre(centred, poly, w->centre, context(w));
    bool is_safe = has_one_sign(w, centred);
    bounded result = plain(is_safe && fmpq_is_zero(w->centre) ? NO_VERTEX : linear_form(w, poly));
    if (result.value == NO_VERTEX) {
        result.value = horner_form(w, centred, false);
        if (!is_safe && !is_plain_difference(w, poly))
            result.size = horner_form(w, centred, true);
    }
    fmpq_mpoly_clear(centred, context(w));
    return result;
}

/* A known factor. One in the variable alone that would cancel is written as a product over its roots. */
static bounded known_factor_form(workshop *w, int index)
{
    graph *g = &w->expressions;
    const known_factor *known = &w->rationals->base->factors[index];
    bounded result = in_powers_of_variable(w, known->poly);
    if (result.size == NO_VERTEX || known->has_parameters)
        return result;
    int count;
    root_term *roots = root_terms_init(&count, known->poly, 0, CONSTANT_BITS, context(w));
    fmpq_t lead;
    fmpq_init(lead);
    fmpq_mpoly_get_term_coeff_fmpq(lead, known->poly, 0, context(w));
    result = plain(graph_number(g, lead));
    for (int i = 0; i < count; i++)
        result.value = graph_multiply(g, result.value, root_factor(w, &roots[i]));
    fmpq_clear(lead);
    root_terms_clear(roots, count);
    return result;
}

static bounded times_power(workshop *w, bounded product, bounded base, int exponent)
{
    bounded power = plain(graph_power(&w->expressions, base.value, exponent));
    if (base.size != NO_VERTEX)
        power.size = graph_power(&w->expressions, base.size, exponent);
    return bounded_multiply(w, product, power);
}

static bounded abbreviation_form(workshop *w, const named_product *a)
{
    bounded product = in_powers_of_variable(w, a->factors.top);
    for (int i = 0; i < a->factors.count; i++)
        if (a->factors.exponents[i])
            product = times_power(w, product, known_factor_form(w, i), a->factors.exponents[i]);
    graph_name(&w->expressions, product.value, a->name);
    return product;
}

/* As a polynomial in an abbreviation, which has a lower degree; or with the value NO_VERTEX if it is none. */
static bounded in_powers_of(workshop *w, const named_product *a, const fmpq_mpoly_t poly)
{
    graph *g = &w->expressions;
    fmpq_poly_t rest, base, digit;
    fmpq_t coefficient;
    fmpq_poly_init(rest);
    fmpq_poly_init(base);
    fmpq_poly_init(digit);
    fmpq_init(coefficient);
    bool fits = fmpq_mpoly_is_fmpq_poly(poly, VAR_TAU, context(w)) &&
                fmpq_mpoly_get_fmpq_poly(rest, poly, VAR_TAU, context(w)) &&
                fmpq_mpoly_get_fmpq_poly(base, a->expanded, VAR_TAU, context(w));
    int *digits = NULL, count = 0, signs = 0;
    while (fits && !fmpq_poly_is_zero(rest)) {
        fmpq_poly_divrem(rest, digit, rest, base);
        fmpq_poly_get_coeff_fmpq(coefficient, digit, 0);
        fits = fmpq_poly_degree(digit) <= 0;
        signs |= (fmpq_sgn(coefficient) > 0) | (fmpq_sgn(coefficient) < 0) << 1;
        *APPEND(digits, count) = graph_number(g, coefficient);
    }
    bounded sum = plain(NO_VERTEX);
    if (fits && count > 1) {
        int x = abbreviation_form(w, a).value, size = sum.value = graph_integer(g, 0);
        while (count--) {
            sum.value = graph_add(g, graph_multiply(g, sum.value, x), digits[count]);
            size = graph_multiply(g, size, x);
            size = graph_add(g, size, absolute(w, digits[count]));
        }
        sum.size = signs == 3 ? size : NO_VERTEX;
    }
    free(digits);
    fmpq_clear(coefficient);
    fmpq_poly_clear(rest);
    fmpq_poly_clear(base);
    fmpq_poly_clear(digit);
    return sum;
}

bounded bounded_polynomial(workshop *w, const fmpq_mpoly_t poly)
{
    bounded usual = in_powers_of_variable(w, poly);
    for (const named_product *a = w->abbreviations; a < w->abbreviations + w->abbreviation_count; a++) {
        bounded shorter = a->is_variable ? in_powers_of(w, a, poly) : plain(NO_VERTEX);
        if (shorter.value != NO_VERTEX && (shorter.size == NO_VERTEX || usual.size != NO_VERTEX))
            return shorter;
    }
    return usual;
}

static bounded factored_polynomial(workshop *w, const fmpq_mpoly_t poly)
{
    factorisation found = {0};
    if (poly->zpoly->length == 0 || poly->zpoly->length > MOST_FACTORED_TERMS ||
        poly_bits(poly) > MOST_FACTORED_BITS || !factorisation_init(&found, poly, context(w)))
        return bounded_polynomial(w, poly);
    fmpq *content = _fmpq_vec_init(2), *lead = content + 1;
    fmpq_mpoly_get_term_coeff_fmpq(content, poly, 0, context(w));
    poly_power *longest = NULL;
    for (poly_power *p = found.powers; p < found.powers + found.count; p++) {
        fmpq_mpoly_get_term_coeff_fmpq(lead, p->poly, 0, context(w));
        fmpq_pow_si(lead, lead, p->exponent);
        fmpq_div(content, content, lead);
        longest = p->exponent == 1 && fmpq_mpoly_degree_si(p->poly, VAR_TAU, context(w)) > 1 ? p : longest;
    }
    if (longest && w->folds_constants) {
        fmpq_mpoly_scalar_mul_fmpq(longest->poly, longest->poly, content, context(w));
        fmpq_one(content);
    }
    bounded product = plain(graph_number(&w->expressions, content));
    for (const poly_power *p = found.powers; p < found.powers + found.count; p++)
        product = times_power(w, product, bounded_polynomial(w, p->poly), p->exponent);
    _fmpq_vec_clear(content, 2);
    factorisation_clear(&found, context(w));
    return product;
}

typedef struct {
    bounded base;
    int exponent;
} divisor;

/* base^-n. The powers of something that has a name are named after it. */
static int inverse_power(workshop *w, int base, int n)
{
    graph *g = &w->expressions;
    if (n > 1)
        inverse_power(w, base, n / 2);
    if (n > 2 && n % 2)
        inverse_power(w, base, n - 1);
    int power = graph_power(g, base, -n);
    const vertex *v = &g->vertices[base];
    const char *name = v->kind == VERTEX_INPUT && v->index == VAR_TAU ? w->model->variable : v->name;
    if (name && n) {
        bool ends_in_digit = isdigit((unsigned char)name[strlen(name) - 1]);
        char *own =
            n > 1 ? formatted("over_%s%s%d", name, ends_in_digit ? "_" : "", n) : formatted("over_%s", name);
        graph_name(g, power, own);
        free(own);
    }
    return power;
}

/* Takes as many powers of an abbreviation out of x's denominator as it holds. */
static divisor take_abbreviation(workshop *w, frac *x, const named_product *a)
{
    divisor d = {plain(NO_VERTEX), INT32_MAX};
    for (int i = 0; i < a->factors.count; i++)
        if (a->factors.exponents[i])
            d.exponent = FLINT_MAX(0, FLINT_MIN(d.exponent, -frac_exponent(x, i) / a->factors.exponents[i]));
    if (!d.exponent)
        return d;
    d.base = abbreviation_form(w, a);
    for (int i = 0; i < a->factors.count; i++)
        frac_set_exponent(x, i, frac_exponent(x, i) + d.exponent * a->factors.exponents[i]);
    for (int n = 0; n < d.exponent; n++)
        fmpq_mpoly_mul(x->top, x->top, a->factors.top, context(w));
    return d;
}

slong degree_in_variable(const frac *x, int sign, const ring *r)
{
    slong degree = sign > 0 ? fmpq_mpoly_degree_si(x->top, VAR_TAU, r->ctx) : 0;
    for (int i = 0; i < x->count; i++)
        degree +=
            FLINT_MAX(0, sign * x->exponents[i]) * fmpq_mpoly_degree_si(r->factors[i].poly, VAR_TAU, r->ctx);
    return degree;
}

bounded bounded_fraction(workshop *w, const frac *fraction)
{
    graph *g = &w->expressions;
    if (frac_is_zero(fraction))
        return plain(graph_integer(g, 0));
    frac x;
    frac_init(&x, w->rationals);
    frac_set(&x, fraction, w->rationals);
    frac_normalise(&x, w->rationals);
    divisor *divisors = NEW(divisor, w->abbreviation_count + x.count);
    int count = 0;
    slong degree = degree_in_variable(&x, -1, w->rationals->base);
    for (int i = 0; i < w->abbreviation_count; i++) {
        divisors[count] = take_abbreviation(w, &x, &w->abbreviations[i]);
        count += divisors[count].exponent > 0;
    }
    bounded result = factored_polynomial(w, x.top);
    for (int i = 0; i < x.count; i++)
        if (x.exponents[i] > 0)
            result = times_power(w, result, known_factor_form(w, i), x.exponents[i]);
        else if (x.exponents[i] < 0)
            divisors[count++] = (divisor){known_factor_form(w, i), -x.exponents[i]};
    bool halves = degree >= HALVED_DEGREE && (w->model->infinite[0] || w->model->infinite[1]);
    for (int half = 0; half <= halves; half++)
        for (const divisor *d = divisors; d < divisors + count; d++) {
            int exponent = halves ? (d->exponent + half) / 2 : d->exponent;
            result = bounded_multiply(w, result, plain(inverse_power(w, d->base.value, exponent)));
        }
    for (const divisor *d = divisors; d < divisors + count; d++)
        if (d->base.size != NO_VERTEX) { /* its relative error passes to the quotient */
            int loss = graph_multiply(g, d->base.size, absolute(w, graph_reciprocal(g, d->base.value)));
            loss = graph_multiply(g, graph_integer(g, d->exponent), loss);
            result.size = graph_multiply(g, size_of(w, result), loss);
        }
    free(divisors);
    frac_clear(&x, w->rationals);
    return result;
}

/* The logarithm of the size of the denominators about a centre, summed over points near the finite ends. */
static double cost_of_centre(const workshop *w, const fmpq_t centre)
{
    const spec_model *m = w->model;
    const ring *r = w->rationals->base;
    fmpq_mpoly_t centred;
    fmpq_t c;
    fmpq_mpoly_init(centred, m->ctx);
    fmpq_init(c);
    double cost = 0, ends[2] = {nearest_double(m->domain[0], NULL), nearest_double(m->domain[1], NULL)};
    for (int i = 0; i < r->factor_count; i++) {
        if (r->factors[i].has_parameters)
            continue;
        poly_recentre(centred, r->factors[i].poly, centre, m->ctx);
        for (int end = 0; end < 2; end++) {
            double inner = m->infinite[!end] ? nearest_double(m->reference, NULL) : ends[!end], size = 0;
            double distance = fabs(ends[end] + (inner - ends[end]) / 16 - nearest_double(centre, NULL));
            for (slong j = 0; j < centred->zpoly->length && !m->infinite[end]; j++) {
                fmpq_mpoly_get_term_coeff_fmpq(c, centred, j, m->ctx);
                size += fabs(nearest_double(c, NULL)) *
                        pow(distance, (double)fmpq_mpoly_get_term_var_exp_si(centred, j, VAR_TAU, m->ctx));
            }
            cost += size > 0 ? log2(size) : 0;
        }
    }
    fmpq_mpoly_clear(centred, m->ctx);
    fmpq_clear(c);
    return cost;
}

/* Zero reads best, so an end of the domain or the reference point must save a few bits to replace it. */
static void choose_centre(workshop *w)
{
    const spec_model *m = w->model;
    const fmpq *candidates[] = {m->domain[0], m->domain[1], m->reference};
    double least = cost_of_centre(w, w->centre) - 3;
    for (int i = 0; i < 3; i++) {
        double cost = i < 2 && m->infinite[i] ? INFINITY : cost_of_centre(w, candidates[i]);
        if (cost < least - 0.01) {
            least = cost;
            fmpq_set(w->centre, candidates[i]);
        }
    }
    w->side = !m->infinite[0] && fmpq_cmp(m->domain[0], w->centre) >= 0   ? 1
              : !m->infinite[1] && fmpq_cmp(m->domain[1], w->centre) <= 0 ? -1
                                                                          : 0;
}

static void add_abbreviation(workshop *w, const abbreviation *a)
{
    if (!fmpz_mpoly_is_fmpz(fmpz_mpoly_q_denref(a->value), context(w)->zctx) ||
        fmpz_mpoly_is_fmpz(fmpz_mpoly_q_numref(a->value), context(w)->zctx))
        return;
    named_product product = {.name = a->name};
    frac *x = &product.factors;
    frac_init(x, w->rationals);
    poly_set_integer(x->top, fmpz_mpoly_q_numref(a->value), context(w));
    fmpq_mpoly_scalar_div_fmpz(x->top, x->top, fmpz_mpoly_q_denref(a->value)->coeffs, context(w));
    fmpq_mpoly_init(product.expanded, context(w));
    fmpq_mpoly_set(product.expanded, x->top, context(w));
    frac_extract_known(x, w->rationals);
    if (!fmpq_mpoly_is_fmpq(x->top, context(w))) {
        frac_clear(x, w->rationals);
        fmpq_mpoly_clear(product.expanded, context(w));
        return;
    }
    fmpq_mpoly_t centred;
    fmpq_mpoly_init(centred, context(w));
    poly_recentre(centred, product.expanded, w->centre, context(w));
    product.is_variable = w->side > 0 && !poly_has_parameters(centred, context(w)) &&
                          has_one_sign(w, centred) && fmpq_sgn(centred->content) > 0 &&
                          fmpq_mpoly_degree_si(centred, VAR_TAU, context(w)) > 1;
    fmpq_mpoly_clear(centred, context(w));
    *APPEND(w->abbreviations, w->abbreviation_count) = product;
}

void workshop_init(workshop *w, const spec_model *m, const field *rationals)
{
    *w = (workshop){.model = m, .rationals = rationals};
    fmpq_init(w->centre);
    choose_centre(w);
    for (int i = 0; i < m->abbreviation_count; i++)
        if (m->abbreviations[i].is_exact)
            add_abbreviation(w, &m->abbreviations[i]);
}

void workshop_clear(workshop *w)
{
    for (int i = 0; i < w->abbreviation_count; i++) {
        frac_clear(&w->abbreviations[i].factors, w->rationals);
        fmpq_mpoly_clear(w->abbreviations[i].expanded, context(w));
    }
    free(w->abbreviations);
    fmpq_clear(w->centre);
    graph_clear(&w->expressions);
}
