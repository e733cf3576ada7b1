/* Double-double numbers against Arb; Chebyshev fits and power series against sums in long double. */
#include "checks.h"
#include "runtime/arithmetic/chebyshev.h"
#include "runtime/model/tuning.h"

static wide random_wide(int most_exponent)
{
    double hi = uniform(-1, 1);
    hi = ldexp(hi, integer(-most_exponent, most_exponent));
    return exact_sum(hi, hi * ROUNDOFF * uniform(-1, 1));
}

/* The bounds count the roundings of each algorithm, in units of ROUNDOFF^2. */
void check_double_double(void)
{
    const double unit = ROUNDOFF * ROUNDOFF;
    wide a = random_wide(40), b = random_wide(40);
    if (integer(0, 3) == 0) /* a sum that cancels */
        b = exact_sum(-a.hi, a.hi * ROUNDOFF * uniform(-4, 4));
    arb_ptr x = _arb_vec_init(3), y = x + 1, exact = x + 2;
    set_wide(exact, (wide){a.hi, b.hi});
    WITHIN(distance(exact_sum(a.hi, b.hi), exact), 0);
    set_wide(x, a);
    set_wide(y, b);
    arb_add(exact, x, y, BITS);
    WITHIN(distance(wide_add(a, b), exact), 3 * unit * (fabs(a.hi) + fabs(b.hi)));
    arb_mul(exact, x, y, BITS);
    WITHIN(distance(wide_mul(a, b), exact), 8 * unit * fabs(a.hi * b.hi));
    arb_div(exact, x, y, BITS);
    WITHIN(distance(wide_div(a, b), exact), 16 * unit * fabs(a.hi / b.hi));
    double angle = reduced_angle(in_turns(wide_shift(a, 20)));
    arb_mul_2exp_si(x, x, 20);
    arb_sin_cos(y, exact, x, BITS);
    WITHIN(hypot(sin(angle) - rounded(y), cos(angle) - rounded(exact)),
           4 * DBL_EPSILON + 10 * unit * fabs(rounded(x)));
    _arb_vec_clear(x, 3);
}

static long double long_sum(const double *c, int count, long double x)
{
    long double sum = 0, power = 1;
    for (int j = 0; j < count; j++) {
        sum += c[j] * power;
        power *= x;
    }
    return sum;
}

/* A wave and a pole, which is sometimes so near that the fit is poor. The tail must then say so. */
void check_chebyshev(void)
{
    chebyshev transform;
    fitted f;
    double rate = uniform(-3, 3), phase = uniform(0, TURN), pole = 1.3 * exp(uniform(0, 3));
    chebyshev_init(&transform);
    for (int i = 0; i < NODES; i++) {
        WITHIN(fabs(transform.nodes[i] + cos(TURN * (2 * i + 1) / (4 * NODES))), 4 * DBL_EPSILON);
        f.c[i] = sin(rate * transform.nodes[i] + phase) + 1 / (pole - transform.nodes[i]);
    }
    fit(&transform, &f);
    for (int i = -20; i <= 20; i++) {
        long double x = i / 20.0L, exact = sinl(rate * x + phase) + 1 / (pole - x);
        WITHIN(fabsl(long_sum(f.c, NODES, x) - exact), f.tail + NODES * DBL_EPSILON * (1 + f.size));
        WITHIN(fabsl(exact), f.size + f.tail + NODES * DBL_EPSILON);
    }
    WITHIN(f.tail, pole > 5 ? 1e-12 : 1e-5);
}

static int random_series(double *c, int longest)
{
    int length = integer(1, longest);
    for (int j = 0; j < length; j++)
        c[j] = uniform(-1, 1);
    return length;
}

void check_power_series(void)
{
    enum { LONGEST = 40 };
    double a[LONGEST] = {0}, b[LONGEST] = {0}, sum[2 * LONGEST + PRODUCT_BLOCK] = {0}, before[2 * LONGEST];
    long double exact[2 * LONGEST] = {0}, sizes[2 * LONGEST] = {0}, tail = 0;
    int a_length = random_series(a, LONGEST), b_length = random_series(b, LONGEST);
    int count = random_series(sum, a_length + b_length - 1);
    for (int i = 0; i < a_length; i++)
        for (int j = 0; j < b_length; j++) {
            exact[i + j] += (long double)a[i] * b[j];
            sizes[i + j] += fabs(a[i] * b[j]);
            tail += i + j >= count ? fabs(a[i] * b[j]) : 0;
        }
    memcpy(before, sum, sizeof before);
    add_product(sum, a, a_length, b, b_length, -3, count);
    for (int t = 0; t < count; t++) {
        double term = product_term(a, b, t, int_max(0, t - b_length + 1), int_min(t, a_length - 1));
        WITHIN(fabsl(term - exact[t]), LONGEST * ROUNDOFF * sizes[t]);
        WITHIN(fabsl(sum[t] - (before[t] - 3 * exact[t])), LONGEST * ROUNDOFF * (1 + 3 * sizes[t]));
    }
    WITHIN(fabsl(product_tail(a, a_length, b, b_length, count) - tail), LONGEST * DBL_EPSILON * tail);

    double centre = uniform(-1, 1), half = uniform(-1, 1), x = uniform(-1, 1);
    memcpy(b, a, sizeof(double) * a_length);
    shift_and_scale(b, a_length - 1, centre, half);
    WITHIN(fabsl(horner(b, a_length - 1, x) - long_sum(a, a_length, centre + (long double)half * x)),
           2 * LONGEST * DBL_EPSILON * majorant(a, a_length, fabs(centre) + fabs(half * x)));
}

/* A polynomial made from conjugate pairs of roots. Steps go STEP_SHARE of the estimate, and must not reach
 * one. */
void check_root_distance(void)
{
    enum { MOST_PAIRS = 8 };
    double c[2 * MOST_PAIRS + 1] = {1}, unit = exp(uniform(-20, 20)), nearest = INFINITY;
    int degree = 2 * integer(1, MOST_PAIRS), is_ring = integer(0, 3) == 0;
    for (int n = 2; n <= degree; n += 2) {
        double radius = unit * (is_ring ? 1 : exp(uniform(0, 2)));
        double angle = is_ring ? TURN * (n - 1) / (2 * degree) : uniform(0, TURN);
        nearest = lesser(nearest, radius);
        for (int j = n; j > 0; j--)
            c[j] += (-2 * cos(angle) * c[j - 1] + (j > 1 ? c[j - 2] / radius : 0)) / radius;
    }
    double found = root_distance(c, degree);
    WITHIN(found * STEP_SHARE, nearest);
    WITHIN(nearest, found * 1.1 * pow(degree, 0.25)); /* a sum of fourth powers has only so many terms */
}
