/* A random program runs on Taylor models, and in Arb at points of the interval. After each operation the
   model's two bounds must cover its distance from Arb's value. */
#include "checks.h"
#include "runtime/coefficients/taylor.h"

enum { OPERATIONS = 12, LEAVES = 4, ROOM_FOR_TERMS = MOST_STEP_TERMS + 2 * PRODUCT_BLOCK, POINTS = 7 };

static const double points[POINTS] = {0, 1, -1, 0.875, -0.5, 0.25, -0.015625};

static void compare(const arithmetic *at, value v, arb_srcptr exact)
{
    arb_ptr sum = _arb_vec_init(3), x = sum + 1, term = sum + 2;
    for (int i = 0; i < POINTS && is_finite(v->truncation); i++) {
        arb_set_d(x, points[i]);
        arb_zero(sum);
        for (int t = v->length - 1; t >= 0; t--) {
            set_wide(term, t < wide_terms(at, v->length) ? wide_term(v, t) : wide_of(v->c[t]));
            arb_addmul(term, sum, x, BITS);
            arb_swap(sum, term);
        }
        arb_mul_2exp_si(term, exact + i, -v->exponent);
        arb_sub(sum, sum, term, BITS);
        double error = arb_contains_zero(sum) ? 0 : fabs(rounded(sum));
        WITHIN(error, (v->rounding + v->truncation * pow(fabs(points[i]), at->terms)) * (1 + 1e-10));
    }
    _arb_vec_clear(sum, 3);
}

/* The variable, a fraction, and numbers of which one nearly cancels the variable. */
static void load_leaves(arithmetic *at, value *values, arb_ptr exact)
{
    const double top = integer(-99, 99), near = at->centre.hi * (1 + exp2(uniform(-30, 0))),
                 any = uniform(-3, 3);
    values[0] = variable(at);
    values[1] = ratio(at, top, 7);
    values[2] = number(at, near);
    values[3] = number(at, any);
    for (int i = 0; i < POINTS; i++) {
        set_wide(exact + i, at->centre);
        set_wide(exact + POINTS + i, wide_mul(wide_of(at->half), wide_of(points[i])));
        arb_add(exact + i, exact + i, exact + POINTS + i, BITS);
        arb_set_d(exact + POINTS + i, top);
        arb_div_ui(exact + POINTS + i, exact + POINTS + i, 7, BITS);
        arb_set_d(exact + 2 * POINTS + i, near);
        arb_set_d(exact + 3 * POINTS + i, any);
    }
}

void check_taylor_models(void)
{
    static double numbers[OPERATIONS][2][ROOM_FOR_TERMS];
    const program source = {.registers = OPERATIONS};
    taylor registers[OPERATIONS];
    value values[OPERATIONS];
    arithmetic at = {.source = &source, .registers = registers, .next = registers};
    at.centre = wide_of(uniform(-3, 3));
    at.half = exp2(uniform(-20, 0));
    at.terms = integer(2, MOST_STEP_TERMS);
    at.precise = integer(0, 1) ? 0 : integer(0, at.terms);
    at.negligible = integer(0, 1) ? 0 : 1e-18;
    for (int i = 0; i < OPERATIONS; i++)
        registers[i] = (taylor){.c = numbers[i][0], .lo = numbers[i][1]};
    arb_ptr exact = _arb_vec_init(OPERATIONS * POINTS);
    load_leaves(&at, values, exact);
    for (int n = LEAVES; n < OPERATIONS; n++) {
        const int operation = integer(0, 4), a = n > LEAVES ? integer(n - 2, n - 1) : 0,
                  b = integer(0, n - 1);
        values[n] = operation == 0   ? add(&at, values[a], values[b])
                    : operation == 1 ? sub(&at, values[a], values[b])
                    : operation == 2 ? inv(&at, values[a])
                                     : mul(&at, values[a], values[b]);
        for (int i = 0; i < POINTS; i++) {
            arb_ptr out = exact + n * POINTS + i, left = exact + a * POINTS + i;
            if (operation == 2)
                arb_inv(out, left, BITS);
            else
                (operation == 0   ? arb_add
                 : operation == 1 ? arb_sub
                                  : arb_mul)(out, left, exact + b * POINTS + i, BITS);
        }
        compare(&at, values[n], exact + n * POINTS);
        /* An infinite bound covers anything, so it must have a cause. */
        if (operation != 2 && is_finite(values[a]->truncation + values[b]->truncation))
            HOLDS(is_finite(values[n]->truncation));
        if (!is_finite(values[n]->truncation))
            break;
    }
    _arb_vec_clear(exact, OPERATIONS * POINTS);
}
