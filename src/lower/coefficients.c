#include "lower/coefficients.h"
#include "algebra/roots.h"
#include "lower/polynomials.h"
#include "support/memory.h"

enum {
    LONGEST_WRITTEN = 12, /* terms; a longer polynomial is tabled, which also guards against cancellation */
    HIGHEST_CLEARED = 8,  /* degree of a common denominator */
    MOST_NAMES = 64
};

/* An abbreviation that is a number times powers of known factors. */
typedef struct {
    frac value;
    int vertex;
} named_product;

typedef struct {
    lowered *out;
    const spec_model *model;
    const field *numbers;
    const known_factor *factors;
    int factor_count;
    graph *g;
    int *inputs;          /* by variable of the ring */
    int *factor_vertices; /* NO_VERTEX until they are needed */
    named_product *names;
    int name_count;
} builder;

/* Whether its terms in the variable differ in sign somewhere in the domain, with the parameters' defaults.
   A linear one is safe, since the runtime keeps constant terms in double-double. */
static bool may_cancel(const fmpq_mpoly_t poly, const spec_model *m)
{
    fmpq_poly_t special;
    fmpq_poly_init(special);
    poly_at_defaults(special, poly, m);
    bool cancels = false;
    for (int side = -1; side <= 1 && fmpq_poly_degree(special) > 1; side += 2) {
        int seen = 0;
        for (slong j = 0; j <= fmpq_poly_degree(special); j++)
            seen |= 1 << (1 + fmpz_sgn(fmpq_poly_numref(special) + j) * (j % 2 ? side : 1));
        cancels |= (seen & 5) == 5 && (m->infinite[side > 0] || fmpq_sgn(m->domain[side > 0]) == side);
    }
    fmpq_poly_clear(special);
    return cancels;
}

static int polynomial_vertex(builder *b, const fmpq_mpoly_t poly)
{
    if (poly->zpoly->length <= LONGEST_WRITTEN && !may_cancel(poly, b->model))
        return graph_polynomial(b->g, poly, b->inputs, b->model->ctx);
    return graph_input(b->g, ROLE_POLYNOMIAL, lower_polynomial(b->out, poly));
}

static int factor_vertex(builder *b, int index)
{
    if (b->factor_vertices[index] == NO_VERTEX)
        b->factor_vertices[index] = polynomial_vertex(b, b->factors[index].poly);
    return b->factor_vertices[index];
}

/* The power of a name that takes the most out of x, while bringing no pole or zero of its own. */
static int power_within(const frac *x, const frac *name)
{
    int power = 0;
    for (int i = 0; i < name->count; i++) {
        if (!name->exponents[i])
            continue;
        int fits = frac_exponent(x, i) / name->exponents[i];
        if (!fits || fits * power < 0 || (fits < 0 && name->exponents[i] < 0))
            return 0;
        power = !power || abs(fits) < abs(power) ? fits : power;
    }
    return power;
}

/* Destroys x. */
static int product_vertex(builder *b, frac *x)
{
    int product = graph_integer(b->g, 1);
    fmpq_t scale;
    fmpq_init(scale);
    for (int place = b->name_count - 1; place >= 0; place--) {
        const named_product *name = &b->names[place];
        int power = power_within(x, &name->value);
        if (!power)
            continue;
        product = graph_multiply(b->g, product, graph_power(b->g, name->vertex, power));
        fmpq_pow_si(scale, name->value.top->content, -power);
        fmpq_mpoly_scalar_mul_fmpq(x->top, x->top, scale, b->model->ctx);
        for (int i = 0; i < name->value.count; i++)
            frac_set_exponent(x, i, frac_exponent(x, i) - power * name->value.exponents[i]);
    }
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i])
            product = graph_multiply(b->g, product, graph_power(b->g, factor_vertex(b, i), x->exponents[i]));
    fmpq_clear(scale);
    return graph_multiply(b->g, polynomial_vertex(b, x->top), product);
}

static bool split_into_known(frac *out, const fmpz_mpoly_q_t q, const builder *b)
{
    frac bottom;
    frac_init(&bottom, b->numbers);
    poly_set_integer(out->top, &q->num, b->model->ctx);
    poly_set_integer(bottom.top, &q->den, b->model->ctx);
    frac_extract_known(out, b->numbers);
    frac_extract_known(&bottom, b->numbers);
    bool is_split =
        fmpq_mpoly_is_fmpq(out->top, b->model->ctx) && fmpq_mpoly_is_fmpq(bottom.top, b->model->ctx);
    fmpq_mpoly_scalar_div_fmpq(out->top, out->top, bottom.top->content, b->model->ctx);
    for (int i = 0; i < bottom.count; i++)
        frac_set_exponent(out, i, frac_exponent(out, i) - bottom.exponents[i]);
    frac_clear(&bottom, b->numbers);
    return is_split;
}

/* The known factor of which x is a multiple, or -1. */
static int lone_factor(const frac *x)
{
    int found = -1, total = 0;
    for (int i = 0; i < x->count; i++) {
        total += abs(x->exponents[i]);
        found = x->exponents[i] > 0 ? i : found;
    }
    return total == 1 ? found : -1;
}

static void add_name(builder *b, const abbreviation *given)
{
    named_product name;
    frac rest;
    frac_init(&name.value, b->numbers);
    if (!split_into_known(&name.value, given->value, b)) {
        frac_clear(&name.value, b->numbers);
        return;
    }
    frac_init(&rest, b->numbers);
    frac_set(&rest, &name.value, b->numbers);
    int lone = lone_factor(&rest);
    bool defines_factor = lone >= 0 && b->factor_vertices[lone] == NO_VERTEX;
    if (defines_factor) /* so it is written as the user did, with its own sign and scale */
        frac_lower_exponent(&rest, lone, 0, b->numbers);
    name.vertex = graph_name(b->g, product_vertex(b, &rest), given->name);
    if (defines_factor)
        b->factor_vertices[lone] =
            graph_divide(b->g, name.vertex, graph_number(b->g, name.value.top->content));
    *APPEND(b->names, b->name_count) = name;
    frac_clear(&rest, b->numbers);
}

/* Whether no values of the parameters make it zero: some power of the variable has a plain coefficient. */
static bool never_vanishes(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx)
{
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, ctx);
    bool found = false;
    for (slong power = fmpq_mpoly_degree_si(poly, VAR_TAU, ctx); power >= 0 && !found; power--) {
        poly_coefficient(part, poly, VAR_TAU, (ulong)power, ctx);
        found = !fmpq_mpoly_is_zero(part, ctx) && fmpq_mpoly_is_fmpq(part, ctx);
    }
    fmpq_mpoly_clear(part, ctx);
    return found;
}

/* By known factor: whether it is a pole of these entries whatever the parameters, or is never zero in the
   domain. Any other may have a root there that does no harm, because the entries that it divides are zero. */
static bool *find_certain_poles(const builder *b, int first, int end)
{
    bool *certain = NEW(bool, b->factor_count);
    for (const frac *x = b->out->source->entries + first; x < b->out->source->entries + end; x++) {
        bool stays = never_vanishes(x->top, b->model->ctx);
        for (int i = 0; i < x->count; i++)
            stays = stays && (x->exponents[i] <= 0 || never_vanishes(b->factors[i].poly, b->model->ctx));
        for (int i = 0; i < x->count; i++)
            if (x->exponents[i] < 0 && b->factors[i].has_variable && !certain[i])
                certain[i] = stays || (!b->factors[i].has_parameters &&
                                       !has_domain_root(b->factors[i].poly, b->model));
    }
    return certain;
}

/* Sets the common denominator of one equation's entries, if that is to be cleared. */
static bool find_denominator(frac *common, const builder *b, int first, int end, const bool *certain)
{
    slong degree = 0;
    for (int i = 0; i < b->factor_count; i++) {
        for (int e = first; e < end && certain[i]; e++)
            frac_set_exponent(
                common, i,
                FLINT_MAX(frac_exponent(common, i), -frac_exponent(&b->out->source->entries[e], i)));
        degree += frac_exponent(common, i) * fmpq_mpoly_degree_si(b->factors[i].poly, VAR_TAU, b->model->ctx);
    }
    return degree > 0 && degree <= HIGHEST_CLEARED;
}

static void add_row(builder *b, int first, int end, const bool *certain, int *vertices)
{
    const int row = b->model->entries[first].row;
    frac common, x;
    frac_init(&common, b->numbers);
    frac_init(&x, b->numbers);
    frac_set_si(&common, 1, b->numbers);
    if (row < b->model->dim && find_denominator(&common, b, first, end, certain))
        b->out->is_cleared[row] = true;
    else
        frac_set_si(&common, 1, b->numbers);
    for (int i = first; i < end; i++) {
        frac_mul(&x, &b->out->source->entries[i], &common, b->numbers);
        vertices[i] = product_vertex(b, &x);
    }
    frac_clear(&common, b->numbers);
    frac_clear(&x, b->numbers);
}

/* The program for the entries from `first` up to `end`. `kinds` are the other roots that are singular. */
static void add_program(builder *b, listing *l, int first, int end, int kinds)
{
    int *vertices = NEW(int, end + 1), *singular = NEW(int, b->factor_count), count = 0;
    bool *certain = find_certain_poles(b, first, end);
    for (int i = first, next = first; i < end; i = next) {
        while (next < end && b->model->entries[next].row == b->model->entries[i].row)
            next++;
        add_row(b, i, next, certain, vertices);
    }
    for (int i = 0; i < b->factor_count; i++)
        if (certain[i] || (b->factors[i].roots & kinds && b->factors[i].has_variable))
            singular[count++] = factor_vertex(b, i);
    vertices[end] = graph_integer(b->g, 1);
    listing_init(l, b->g, vertices + first, end - first + (!first && b->model->has_source), singular, count,
                 true);
    free(vertices);
    free(singular);
    free(certain);
}

/* Returns how many of the model's entries belong to the equations. */
static int add_denominators(lowered *out)
{
    const spec_model *m = out->source->model;
    int count = 0;
    for (int i = 0; i < m->entry_count; i++) {
        const frac *x = &out->source->entries[i];
        const bool is_output = m->entries[i].row >= m->dim;
        count += !is_output;
        for (int j = 0; j < x->count && m->parameter_count; j++)
            if (x->exponents[j] < 0)
                *APPEND(out->denominators, out->spec.denominator_count) =
                    (denominator){i + (is_output && m->has_source), out->shared[j]};
    }
    return count;
}

void lower_coefficients(lowered *out)
{
    const derivation *d = out->source;
    const spec_model *m = d->model;
    builder b = {out,
                 m,
                 &d->rationals,
                 d->base.factors,
                 d->base.factor_count,
                 &out->expressions,
                 NEW(int, fmpq_mpoly_ctx_nvars(m->ctx)),
                 NEW(int, d->base.factor_count),
                 NULL,
                 0};
    for (int i = 0; i < b.factor_count; i++)
        b.factor_vertices[i] = NO_VERTEX;
    b.inputs[VAR_TAU] = graph_name(b.g, graph_input(b.g, ROLE_VARIABLE, 0), m->variable);
    for (int i = 0; i < m->parameter_count; i++)
        b.inputs[VAR_FIRST_PARAMETER + i] =
            graph_name(b.g, graph_input(b.g, ROLE_PARAMETER, i), m->parameters[i]);
    for (int i = 0; i < FLINT_MIN(m->abbreviation_count, MOST_NAMES); i++)
        if (m->abbreviations[i].is_exact)
            add_name(&b, &m->abbreviations[i]);
    int equation_entries = add_denominators(out);
    add_program(&b, &out->equations, 0, equation_entries, ROOT_SINGULAR);
    add_program(&b, &out->outputs, equation_entries, m->entry_count, 0);
    for (int i = 0; i < b.name_count; i++)
        frac_clear(&b.names[i].value, b.numbers);
    free(b.names);
    free(b.inputs);
    free(b.factor_vertices);
}
