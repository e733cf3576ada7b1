/* The Taylor method on E(x) f'' + C(x) f' + B(x) f = 0, with random polynomial matrices, against the plain
   recurrence in Arb, taken to many more terms. */
#include "checks.h"

#include "runtime/integration/taylor_method.h"

enum { MOST_ROWS = 3, MOST_STATES = 2 * MOST_ROWS, LENGTH = 4, EXACT_TERMS = 90, SOLUTION_LANES = 2 };

typedef struct {
    int rows;
    double c[3][MOST_ROWS][MOST_ROWS][LENGTH]; /* by derivative, row, column and power of x */
} equations;

/* E stays diagonally dominant for |x| <= 2. It is diagonal, triangular or full, which the method tells apart.
 */
static void draw_equations(equations *e)
{
    const int shape = integer(0, 2);
    e->rows = integer(1, MOST_ROWS);
    for (int i = 0; i < e->rows; i++)
        for (int j = 0; j < e->rows; j++)
            for (int t = 0; t < LENGTH; t++) {
                int is_present = i == j || shape == 2 || (shape == 1 && j < i);
                e->c[0][i][j][t] = uniform(-2, 2);
                e->c[1][i][j][t] = uniform(-1, 1);
                e->c[2][i][j][t] =
                    i == j && t == 0 ? uniform(1, 2) : is_present * ldexp(uniform(-1, 1), -4 - t);
            }
}

/* f[t] is term t of the unknowns, with a column for each initial state. */
static void exact_terms(arb_mat_struct *f, const equations *e)
{
    const int d = e->rows;
    arb_mat_t c, product;
    arb_mat_init(c, d, d);
    arb_mat_init(product, d, 2 * d);
    for (int j = 0; j < 2 * d; j++)
        arb_one(arb_mat_entry(f + j / d, j % d, j));
    for (int t = 2; t < EXACT_TERMS; t++)
        for (int part = 3 * LENGTH - 1; part >= 0; part--) { /* the last is E(0), which multiplies f[t] */
            const int derivative = 2 - part % 3, power = part / 3, from = t - 2 - power + derivative;
            if (from < derivative)
                continue;
            for (int i = 0; i < d * d; i++)
                arb_set_d(arb_mat_entry(c, i / d, i % d), e->c[derivative][i / d][i % d][power]);
            arb_mat_scalar_mul_si(c, c, derivative == 2 ? from * (from - 1) : derivative ? from : 1, BITS);
            if (part == 0) {
                HOLDS(arb_mat_solve(product, c, f + t, BITS));
                arb_mat_set(f + t, product);
            } else {
                arb_mat_mul(product, c, f + from, BITS);
                arb_mat_sub(f + t, f + t, product, BITS);
            }
        }
    arb_mat_clear(c);
    arb_mat_clear(product);
}

/* An entry of the fundamental matrix, summed through the terms before x^count. */
static long double exact_sum_at(const arb_mat_struct *f, int state, int column, int count, long double x)
{
    const int d = (int)arb_mat_nrows(f), is_slope = state >= d;
    long double sum = 0;
    for (int t = count - 1; t >= 0; t--)
        sum = sum * x + (is_slope ? t + 1 : 1) * rounded(arb_mat_entry(f + t + is_slope, state % d, column));
    return sum;
}

static void expand_randomly(taylor_method *m, const equations *e, double size, double *initial)
{
    m->cell_count = 0;
    for (int i = 0; i < e->rows; i++)
        for (int slot = 0; slot < 3 * e->rows; slot++)
            method_add(m, i, slot, 0, 0, e->c[slot / e->rows][i][slot % e->rows], LENGTH, 1);
    HOLDS(method_begin(m));
    for (int j = 0; j < m->states; j++)
        initial[j] = method_term(m, 0, j)[0] = size * uniform(-1, 1);
    method_extend(m, integer(3, LEAST_STEP_TERMS));
    method_extend(m, integer(LEAST_STEP_TERMS, MOST_STEP_TERMS));
}

void check_taylor_method(void)
{
    const double rounding = 1e-14;
    equations e = {0};
    draw_equations(&e);
    const int d = e.rows, n = 2 * d, top_state[MOST_ROWS] = {d, d + 1, d + 2};
    arb_mat_struct f[EXACT_TERMS];
    for (int t = 0; t < EXACT_TERMS; t++)
        arb_mat_init(f + t, d, n);
    exact_terms(f, &e);

    arena memory = {0};
    taylor_method m;
    cx matrix[MOST_STATES * MOST_STATES];
    double initial[MOST_STATES] = {0}, errors[MOST_ROWS], x = uniform(-1, 1);
    method_init(&m, d, n, top_state, SOLUTION_LANES, 1, 3 * d * d, &memory);
    if (memory.failed)
        abort();
    expand_randomly(&m, &e, INFINITY, initial); /* a try that overflows must leave no trace in the next */
    expand_randomly(&m, &e, 1, initial);
    method_truncation(&m, 1, fabs(x), errors);
    method_sum(&m, x, 1, matrix, NULL);
    double estimate = 0, worst = 0;
    for (int i = 0; i < n; i++) {
        long double exact = 0;
        for (int j = 0; j < n; j++) {
            WITHIN(fabsl(matrix[i * n + j].re - exact_sum_at(f, i, j, m.terms + 1, x)), rounding);
            exact += exact_sum_at(f, i, j, EXACT_TERMS - 1, x) * initial[j];
        }
        double error = fabsl(LANE(m.sums[i * m.blocks], 0) - exact);
        WITHIN(error, errors[i % d] * (i < d ? SLOPE_SHARE * fabs(x) / m.terms : 1) + rounding);
        worst = greater(worst, error);
        estimate = greater(estimate, errors[i % d]);
    }
    WITHIN(estimate, 1e4 * (worst + rounding)); /* or it would bound anything */
    arena_clear(&memory);
    for (int t = 0; t < EXACT_TERMS; t++)
        arb_mat_clear(f + t);
}
