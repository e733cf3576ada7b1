/* Solves A f'' + C f' + B f = 0 in Arb, with coefficients given as expressions. It shares nothing with fsnc.

   Standard input holds, as words:
     BITS METHOD DIM OUTPUTS DEPTH   the accuracy; steps, basis, given or none; the sizes; the nesting of
   primes COUNT NODE...                   the expressions, each after its operands: see read_node A C B U V W
   matrices of node numbers; the outputs are U f + V f' + W f'' BASIS                           DIM x 2 DIM
   nodes whose columns are solutions, or the one that is given COUNT NODE...                   constants at
   which a step must end: the breaks of each `if`, and pulses START STATE COUNT POINT...      doubles; STATE
   is f then f'; the points recede from START on each side Each point gets a line of complex numbers: f, f',
   f'', the outputs, their slopes, A^-1 C, A^-1 B, U and V.

   BITS bounds the error of each step. The caller learns the global error by raising it. */
#include <flint/flint.h>
#include <flint/fmpq.h>
#if __FLINT_RELEASE >= 30000
#include <flint/acb_hypgeom.h>
#include <flint/acb_mat.h>
#include <flint/acb_poly.h>
#else
#include <acb_hypgeom.h>
#include <acb_mat.h>
#include <acb_poly.h>
#endif
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 20000, TAIL = 4 };
enum operation {
    NUMBER,
    VARIABLE,
    UNIT,
    ADD,
    MUL,
    DIV,
    POWER,
    PRIME,
    EXP,
    LOG,
    SQRT,
    SIN,
    ATAN,
    ERF,
    TANH,
    SECH,
    IF,
    INTEGRAL,
    HYP0F1,
    HYP1F1,
    OPERATIONS
};
static const char *const names[OPERATIONS] = {"number", "variable", "i",   "+",        "*",   "/",    "^",
                                              "prime",  "exp",      "log", "sqrt",     "sin", "atan", "erf",
                                              "tanh",   "sech",     "if",  "integral", "0f1", "1f1"};

struct node {
    enum operation operation;
    slong left, right, third; /* operands; a power's `right` is its exponent, which is positive */
    slong chosen;             /* `right` where an if's `left` is negative, and `third` elsewhere */
    acb_poly_t series;
};

static slong bits, precision, order, dim, outputs, depth, count;
static struct node *nodes;
static slong *A, *C, *B, *U, *V, *W, *basis, *stops, stop_count;
static int is_within_piece; /* each `if` keeps its choice, even on a break */

/* Input */

static _Noreturn void fail(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    exit(1);
}

static const char *word(void)
{
    static char text[1 << 16];
    if (scanf("%65535s", text) != 1)
        fail("the input ends early");
    return text;
}

static slong integer(void) { return strtol(word(), NULL, 10); }

static double real(void) { return strtod(word(), NULL); }

static slong *integers(slong size)
{
    slong *list = flint_calloc(size + 1, sizeof *list);
    for (slong i = 0; i < size; i++)
        list[i] = integer();
    return list;
}

/* "number P/Q", or any other operation and three integers. */
static void read_node(struct node *node)
{
    const char *name = word();
    for (node->operation = NUMBER; strcmp(name, names[node->operation]) != 0;)
        if (++node->operation == OPERATIONS)
            fail("unknown operation");
    acb_poly_init(node->series);
    if (node->operation != NUMBER) {
        node->left = integer();
        node->right = integer();
        node->third = integer();
        return;
    }
    fmpq_t value;
    acb_t ball;
    fmpq_init(value), acb_init(ball);
    if (fmpq_set_str(value, word(), 10))
        fail("malformed number");
    acb_set_fmpq(ball, value, precision);
    acb_poly_set_acb(node->series, ball);
    fmpq_clear(value), acb_clear(ball);
}

/* Expressions */

/* tanh or sech, from an exponential that decays, so that the far tails keep their relative accuracy. */
static void expand_hyperbolic(acb_poly_t out, const acb_poly_t x, int is_tanh, slong length)
{
    int is_negative = x->length > 0 && arf_sgn(arb_midref(acb_realref(x->coeffs))) < 0;
    acb_poly_t decay, denominator;
    acb_poly_init(decay), acb_poly_init(denominator);
    (is_negative ? acb_poly_set : acb_poly_neg)(decay, x);
    acb_poly_exp_series(decay, decay, length, precision);
    acb_poly_mullow(out, decay, decay, length, precision);
    acb_poly_add_si(denominator, out, 1, precision);
    acb_poly_div_series(out, is_tanh ? out : decay, denominator, length, precision);
    acb_poly_scalar_mul_2exp_si(out, out, 1);
    if (is_tanh)
        acb_poly_add_si(out, out, -1, precision);
    if (is_tanh && !is_negative)
        acb_poly_neg(out, out);
    acb_poly_clear(decay), acb_poly_clear(denominator);
}

/* 1F1(a; b; z), or 0F1(b; z) if there is no a, however much the sum cancels. */
static void hypergeometric(acb_t out, const acb_t a, const acb_t b, const acb_t z)
{
    for (slong working = precision + 32; working < 100000; working *= 2) {
        if (a)
            acb_hypgeom_m(out, a, b, z, 0, working);
        else
            acb_hypgeom_0f1(out, b, z, 0, working);
        if (acb_rel_accuracy_bits(out) >= precision)
            return;
    }
    fail("a hypergeometric function does not settle");
}

/* The operands are z, b and a. Each derivative is the same function with a and b raised by 1. */
static void expand_hypergeometric(struct node *node, slong length)
{
    acb_ptr z = _acb_vec_init(5), b = z + 1, a = z + 2, factor = z + 3, term = z + 4;
    const slong operands[] = {node->left, node->right, node->third};
    acb_poly_t outer, inner;
    acb_poly_init(outer), acb_poly_init(inner);
    for (slong i = 0; i < 3; i++) {
        acb_poly_get_coeff_acb(z + i, nodes[operands[i]].series, 0);
        acb_get_mid(z + i, z + i);
    }
    acb_one(factor);
    for (slong n = 0; n < length; n++) {
        hypergeometric(term, node->operation == HYP1F1 ? a : NULL, b, z);
        acb_mul(term, term, factor, precision);
        acb_poly_set_coeff_acb(outer, n, term);
        if (node->operation == HYP1F1)
            acb_mul(factor, factor, a, precision);
        acb_div(factor, factor, b, precision);
        acb_div_ui(factor, factor, n + 1, precision);
        acb_add_ui(a, a, 1, ARF_PREC_EXACT), acb_add_ui(b, b, 1, ARF_PREC_EXACT);
    }
    acb_poly_set(inner, nodes[node->left].series);
    acb_poly_set_coeff_si(inner, 0, 0);
    acb_poly_compose_series(node->series, outer, inner, length, precision);
    acb_poly_clear(outer), acb_poly_clear(inner);
    _acb_vec_clear(z, 5);
}

static void expand_node(struct node *node, const acb_t t, slong length)
{
    acb_poly_struct *out = node->series, *a = nodes[node->left].series;
    switch (node->operation) {
    case VARIABLE:
        acb_poly_set_acb(out, t);
        acb_poly_set_coeff_si(out, 1, 1);
        break;
    case UNIT:
        acb_poly_one(out);
        acb_onei(out->coeffs);
        break;
    case ADD:
        acb_poly_add(out, a, nodes[node->right].series, precision);
        break;
    case MUL:
        acb_poly_mullow(out, a, nodes[node->right].series, length, precision);
        break;
    case DIV:
        acb_poly_div_series(out, a, nodes[node->right].series, length, precision);
        break;
    case POWER:
        acb_poly_pow_ui_trunc_binexp(out, a, node->right, length, precision);
        break;
    case PRIME:
        acb_poly_derivative(out, a, precision);
        break;
    case EXP:
        acb_poly_exp_series(out, a, length, precision);
        break;
    case LOG:
        acb_poly_log_series(out, a, length, precision);
        break;
    case SQRT:
        acb_poly_sqrt_series(out, a, length, precision);
        break;
    case SIN:
        acb_poly_sin_series(out, a, length, precision);
        break;
    case ATAN:
        acb_poly_atan_series(out, a, length, precision);
        break;
    case ERF:
        acb_hypgeom_erf_series(out, a, length, precision);
        break;
    case TANH:
    case SECH:
        expand_hyperbolic(out, a, node->operation == TANH, length);
        break;
    case IF:
        if (!is_within_piece)
            node->chosen =
                a->length > 0 && arf_sgn(arb_midref(acb_realref(a->coeffs))) < 0 ? node->right : node->third;
        acb_poly_set(out, nodes[node->chosen].series);
        break;
    case INTEGRAL: /* from the point of expansion, so only its slope means anything */
        acb_poly_integral(out, a, precision);
        break;
    case HYP0F1:
    case HYP1F1:
        expand_hypergeometric(node, length);
        break;
    default:
        break;
    }
}

/* Makes each node's series about t good to this many terms. Each prime costs one. */
static void expand(const acb_t t, slong terms)
{
    for (slong i = 0; i < count; i++)
        expand_node(nodes + i, t, terms + depth);
}

/* A new matrix of the coefficients of one power. */
static void gather(acb_mat_t out, const slong *entries, slong rows, slong columns, slong power)
{
    acb_mat_init(out, rows, columns);
    for (slong i = 0; i < rows; i++)
        for (slong j = 0; j < columns; j++)
            acb_poly_get_coeff_acb(acb_mat_entry(out, i, j), nodes[entries[i * columns + j]].series, power);
}

/* out += M v, where M is the coefficient of one power. */
static void apply(acb_ptr out, const slong *entries, slong rows, slong power, acb_srcptr v)
{
    for (slong i = 0; i < rows * dim; i++) {
        const acb_poly_struct *series = nodes[entries[i]].series;
        if (power < series->length)
            acb_addmul(out + i / dim, series->coeffs + power, v + i % dim, precision);
    }
}

/* A new matrix, A^-1 at the point of expansion. */
static void invert_leading(acb_mat_t inverse)
{
    acb_mat_t leading, identity;
    gather(leading, A, dim, dim, 0);
    acb_mat_init(inverse, dim, dim), acb_mat_init(identity, dim, dim);
    acb_mat_one(identity);
    if (!acb_mat_approx_solve(inverse, leading, identity, precision))
        fail("A is singular");
    acb_mat_clear(leading), acb_mat_clear(identity);
}

/* f'', from the equation at the point of expansion. */
static void accelerate(acb_ptr out, const acb_mat_t inverse, acb_srcptr state)
{
    acb_ptr force = _acb_vec_init(dim);
    apply(force, B, dim, 0, state);
    apply(force, C, dim, 0, state + dim);
    for (slong i = 0; i < dim; i++)
        acb_approx_dot(out + i, NULL, 1, acb_mat_entry(inverse, i, 0), 1, force, 1, dim, precision);
    _acb_vec_clear(force, dim);
}

/* Output */

static void print_part(const arb_t part)
{
    arb_t middle;
    arb_init(middle);
    arb_get_mid_arb(middle, part);
    char *text = arb_get_str(middle, 21, ARB_STR_NO_RADIUS);
    printf("%s ", text);
    flint_free(text);
    arb_clear(middle);
}

static void print_vector(acb_srcptr v, slong size)
{
    for (slong i = 0; i < size; i++)
        print_part(acb_realref(v + i)), print_part(acb_imagref(v + i));
}

static void print_matrix(const acb_mat_struct *factor, const slong *entries, slong rows)
{
    acb_mat_t m;
    gather(m, entries, rows, dim, 0);
    if (factor)
        acb_mat_approx_mul(m, factor, m, precision);
    for (slong i = 0; i < rows; i++)
        print_vector(acb_mat_entry(m, i, 0), dim);
    acb_mat_clear(m);
}

/* Needs two terms of the series about the point. */
static void print_point(acb_srcptr state)
{
    acb_ptr second = _acb_vec_init(3 * dim + 2 * outputs), force = second + dim, third = force + dim;
    acb_ptr g = third + dim, slope = g + outputs;
    acb_mat_t inverse;
    invert_leading(inverse);
    accelerate(second, inverse, state);
    apply(g, U, outputs, 0, state), apply(g, V, outputs, 0, state + dim);
    apply(slope, U, outputs, 1, state), apply(slope, V, outputs, 1, state + dim);
    apply(slope, U, outputs, 0, state + dim), apply(slope, V, outputs, 0, second);
    apply(force, B, dim, 1, state), apply(force, B, dim, 0, state + dim);
    apply(force, C, dim, 1, state + dim), apply(force, C, dim, 0, second), apply(force, A, dim, 1, second);
    for (slong i = 0; i < dim; i++)
        acb_approx_dot(third + i, NULL, 1, acb_mat_entry(inverse, i, 0), 1, force, 1, dim, precision);
    apply(g, W, outputs, 0, second), apply(slope, W, outputs, 1, second), apply(slope, W, outputs, 0, third);
    print_vector(state, 2 * dim), print_vector(second, dim), print_vector(g, 2 * outputs);
    print_matrix(inverse, C, dim), print_matrix(inverse, B, dim);
    print_matrix(NULL, U, outputs), print_matrix(NULL, V, outputs);
    printf("\n");
    acb_mat_clear(inverse);
    _acb_vec_clear(second, 3 * dim + 2 * outputs);
}

/* Taylor steps. A jet holds the series of f, f' and f'', each in DIM rows of order + 1 terms. */

static acb_ptr row(acb_ptr jet, slong derivative, slong i)
{
    return jet + (derivative * dim + i) * (order + 1);
}

static void fill_jet(acb_ptr jet, acb_srcptr state)
{
    const slong *matrices[] = {B, C, A};
    acb_ptr force = _acb_vec_init(dim);
    acb_mat_t inverse;
    invert_leading(inverse);
    _acb_vec_zero(jet, 3 * dim * (order + 1));
    for (slong i = 0; i < dim; i++) {
        acb_get_mid(row(jet, 0, i), state + i);
        acb_get_mid(row(jet, 1, i), state + dim + i);
        acb_set(row(jet, 0, i) + 1, row(jet, 1, i));
    }
    for (slong n = 0; n + 2 <= order; n++) {
        _acb_vec_zero(force, dim);
        for (slong m = 0; m < 3; m++) /* term n of f'' is still zero, so A's constant term drops out */
            for (slong i = 0; i < dim * dim; i++) {
                const acb_poly_struct *series = nodes[matrices[m][i]].series;
                acb_approx_dot(force + i / dim, force + i / dim, 0, series->coeffs, 1,
                               row(jet, m, i % dim) + n, -1, FLINT_MIN(series->length, n + 1), precision);
            }
        for (slong i = 0; i < dim; i++) {
            acb_approx_dot(row(jet, 2, i) + n, NULL, 1, acb_mat_entry(inverse, i, 0), 1, force, 1, dim,
                           precision);
            acb_div_ui(row(jet, 1, i) + n + 1, row(jet, 2, i) + n, n + 1, precision);
            acb_div_ui(row(jet, 0, i) + n + 2, row(jet, 1, i) + n + 1, n + 2, precision);
        }
    }
    acb_mat_clear(inverse);
    _acb_vec_clear(force, dim);
}

static void sum_jet(acb_ptr out, acb_ptr jet, slong derivatives, const acb_t h)
{
    acb_ptr powers = _acb_vec_init(order + 1);
    _acb_vec_set_powers(powers, h, order + 1, precision);
    for (slong i = 0; i < derivatives * dim; i++) {
        acb_approx_dot(out + i, NULL, 0, row(jet, 0, i), 1, powers, 1, order + 1, precision);
        acb_get_mid(out + i, out + i);
    }
    _acb_vec_clear(powers, order + 1);
}

/* log2 of the largest of some numbers. Logarithms keep the choice of step clear of overflow. */
static double size(acb_srcptr v, slong length, slong stride)
{
    double largest = -INFINITY;
    for (slong i = 0; i < 2 * length; i++) {
        acb_srcptr z = v + i / 2 * stride;
        const arf_struct *part = arb_midref(i % 2 ? acb_imagref(z) : acb_realref(z));
        if (!arf_is_finite(part))
            fail("a coefficient is singular");
        if (!arf_is_zero(part))
            largest = fmax(largest, (double)arf_abs_bound_lt_2exp_si(part));
    }
    return largest;
}

/* log2 of a radius within which no denominator is likely to vanish. A narrow feature can be too faint to
   show in the solution's series, but not in its own denominator. */
static double regular_radius(void)
{
    double radius = INFINITY;
    for (const struct node *node = nodes; node < nodes + count; node++) {
        if (node->operation != DIV && node->operation != LOG && node->operation != SQRT)
            continue;
        const acb_poly_struct *series = nodes[node->operation == DIV ? node->right : node->left].series;
        for (slong n = 1; n < FLINT_MIN(series->length, order); n++)
            radius = fmin(radius, (size(series->coeffs, 1, 1) - size(series->coeffs + n, 1, 1)) / n - 1);
    }
    return radius;
}

/* log2 of the error allowed in a step. A solution that is nearly constant must still get its slope right. */
static double allowance(acb_ptr jet, double log_h)
{
    double change = fmax(size(jet + 1, dim, order + 1) + log_h, size(jet + 2, dim, order + 1) + 2 * log_h);
    return fmax(size(jet, dim, order + 1) - 16, change) - bits;
}

static int tail_is_small(acb_ptr jet, double log_h)
{
    for (slong n = order; n > order - TAIL; n--)
        if (size(jet + n, dim, order + 1) + n * log_h > allowance(jet, log_h))
            return 0;
    return 1;
}

/* Puts the polynomial into the equation at t + h. This sees the terms beyond the order, which the tail
   misses if the series has a gap. */
static int defect_is_small(acb_ptr jet, const acb_t t, double h)
{
    acb_ptr values = _acb_vec_init(4 * dim + 1), defect = values + 3 * dim, point = defect + dim;
    acb_mat_t inverse;
    acb_set_d(point, h);
    sum_jet(values, jet, 3, point);
    acb_add(point, point, t, ARF_PREC_EXACT);
    expand(point, 1);
    invert_leading(inverse);
    accelerate(defect, inverse, values);
    _acb_vec_sub(defect, defect, values + 2 * dim, dim, precision);
    int small = size(defect, dim, 1) + 2 * log2(fabs(h) / order) <= allowance(jet, log2(fabs(h)));
    acb_mat_clear(inverse);
    _acb_vec_clear(values, 4 * dim + 1);
    return small;
}

static double choose_step(acb_ptr jet, const acb_t t, double longest)
{
    double h = copysign(fmin(fabs(longest), exp2(regular_radius())), longest);
    while (h != 0 && !tail_is_small(jet, log2(fabs(h))))
        h *= 0.9;
    /* A second point, in case a coefficient happens to vanish at the first. */
    while (h != 0 && !(defect_is_small(jet, t, h) && defect_is_small(jet, t, 0.618 * h)))
        h *= 0.7;
    if (h == 0)
        fail("the step vanishes");
    return h;
}

/* Sets offset = point - t, and returns it rounded away from zero. */
static double distance(acb_t offset, double point, const acb_t t)
{
    acb_set_d(offset, point);
    acb_sub(offset, offset, t, ARF_PREC_EXACT);
    return arf_get_d(arb_midref(acb_realref(offset)), ARF_RND_UP);
}

/* Sets `end` to the first stop after t on the way to `last`, or to `last`, and chooses the pieces up to it.
 */
static void enter_piece(acb_t end, const acb_t t, double last)
{
    acb_t x;
    acb_init(x);
    acb_set_d(end, last);
    const arf_struct *from = arb_midref(acb_realref(t)), *to = arb_midref(acb_realref(end));
    is_within_piece = 0;
    expand(t, 1);
    for (slong i = 0; i < stop_count; i++) {
        acb_poly_get_coeff_acb(x, nodes[stops[i]].series, 0);
        const arf_struct *stop = arb_midref(acb_realref(x));
        if (arf_cmp(from, stop) * arf_cmp(stop, to) > 0)
            arf_set(arb_midref(acb_realref(end)), stop);
    }
    acb_add(x, t, end, ARF_PREC_EXACT);
    acb_mul_2exp_si(x, x, -1);
    expand(x, 1);
    is_within_piece = 1;
    acb_clear(x);
}

/* The points are all on one side of the start, and recede from it. */
static void march(double start, acb_srcptr initial, const double *points, slong size)
{
    acb_ptr jet = _acb_vec_init(3 * dim * (order + 1)), state = _acb_vec_init(2 * dim + 3);
    acb_ptr t = state + 2 * dim, offset = t + 1, end = t + 2;
    _acb_vec_set(state, initial, 2 * dim);
    acb_set_d(t, start), acb_set(end, t);
    for (slong done = 0, steps = 0; done < size; steps++) {
        if (steps == MOST_STEPS)
            fail("too many steps");
        if (acb_equal(t, end))
            enter_piece(end, t, points[size - 1]);
        expand(t, order);
        fill_jet(jet, state);
        acb_sub(offset, end, t, ARF_PREC_EXACT);
        double left = arf_get_d(arb_midref(acb_realref(offset)), ARF_RND_UP);
        double h = left == 0 ? 0 : choose_step(jet, t, left);
        for (; done < size && fabs(distance(offset, points[done], t)) <= fabs(h); done++) {
            sum_jet(state, jet, 2, offset);
            acb_set_d(offset, points[done]);
            expand(offset, 2);
            print_point(state);
        }
        acb_set_d(offset, h);
        if (h == left)
            acb_sub(offset, end, t, ARF_PREC_EXACT);
        sum_jet(state, jet, 2, offset);
        acb_add(t, t, offset, ARF_PREC_EXACT);
    }
    _acb_vec_clear(jet, 3 * dim * (order + 1)), _acb_vec_clear(state, 2 * dim + 3);
}

/* Closed forms */

static void expand_at(double point)
{
    acb_t t;
    acb_init(t);
    acb_set_d(t, point);
    expand(t, 2);
    acb_clear(t);
}

static void wronskian(acb_mat_t out, double point)
{
    expand_at(point);
    for (slong i = 0; i < 2 * dim; i++)
        for (slong j = 0; j < 2 * dim; j++)
            acb_poly_get_coeff_acb(acb_mat_entry(out, i, j), nodes[basis[i % dim * 2 * dim + j]].series,
                                   i / dim);
}

static void combine(double start, acb_srcptr initial, const double *points, slong size)
{
    acb_ptr state = _acb_vec_init(2 * dim);
    acb_mat_t w, given, weights;
    acb_mat_init(w, 2 * dim, 2 * dim), acb_mat_init(given, 2 * dim, 1), acb_mat_init(weights, 2 * dim, 1);
    for (slong i = 0; i < 2 * dim; i++)
        acb_set(acb_mat_entry(given, i, 0), initial + i);
    wronskian(w, start);
    if (!acb_mat_approx_solve(weights, w, given, precision))
        fail("the basis is singular");
    for (slong n = 0; n < size; n++) {
        wronskian(w, points[n]);
        acb_mat_approx_mul(given, w, weights, precision);
        for (slong i = 0; i < 2 * dim; i++)
            acb_set(state + i, points[n] == start ? initial + i : acb_mat_entry(given, i, 0));
        print_point(state);
    }
    acb_mat_clear(w), acb_mat_clear(given), acb_mat_clear(weights);
    _acb_vec_clear(state, 2 * dim);
}

static void print_given(double point)
{
    acb_ptr state = _acb_vec_init(2 * dim);
    expand_at(point);
    for (slong i = 0; i < 2 * dim; i++)
        acb_poly_get_coeff_acb(state + i, nodes[basis[i % dim]].series, i / dim);
    print_point(state);
    _acb_vec_clear(state, 2 * dim);
}

int main(void)
{
    bits = integer(), precision = bits + 56, order = 5 * bits / 8;
    char method = word()[0];
    dim = integer(), outputs = integer(), depth = integer(), count = integer();
    if (dim < 1)
        fail("there are no unknowns");
    nodes = flint_calloc(count, sizeof *nodes);
    for (slong i = 0; i < count; i++)
        read_node(nodes + i);
    A = integers(dim * dim), C = integers(dim * dim), B = integers(dim * dim);
    U = integers(outputs * dim), V = integers(outputs * dim), W = integers(outputs * dim);
    basis = integers(method == 'b' ? 2 * dim * dim : method == 'g' ? dim : 0);
    stop_count = integer(), stops = integers(stop_count);

    double start = real();
    acb_ptr initial = _acb_vec_init(2 * dim);
    for (slong i = 0; i < 2 * dim; i++) {
        double re = real();
        acb_set_d_d(initial + i, re, real());
    }
    slong size = integer(), before = 0;
    double *points = flint_calloc(size + 1, sizeof *points);
    for (slong i = 0; i < size; i++) {
        points[i] = real();
        before += points[i] < start;
    }

    if (method == 's') {
        march(start, initial, points, before);
        march(start, initial, points + before, size - before);
    } else if (method == 'b') {
        combine(start, initial, points, size);
    } else if (method == 'g') {
        for (slong i = 0; i < size; i++)
            print_given(points[i]);
    } else {
        for (slong i = 0; i < size; i++)
            expand_at(points[i]), print_point(initial);
    }
    _acb_vec_clear(initial, 2 * dim);
    flint_free(points);
    flint_cleanup_master();
    return 0;
}
