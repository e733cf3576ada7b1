/* Elimination and eigenvalues against Arb, and the covariance against its formula in long double. */
#include "checks.h"
#include "runtime/cells/lane_quotient.h"
#include "runtime/eigen/eigenvalues.h"
#include "runtime/integration/uncertainty.h"

enum { MOST = 8, ROOM = MOST * MOST };

static void random_matrix(cx *a, int count)
{
    for (int i = 0; i < count; i++)
        a[i] = random_cx();
}

static void init_exact(acb_mat_t out, const cx *a, int rows, int columns)
{
    acb_mat_init(out, rows, columns);
    for (int i = 0; i < rows * columns; i++)
        acb_set_d_d(acb_mat_entry(out, i / columns, i % columns), a[i].re, a[i].im);
}

static cx rounded_cx(const acb_t z) { return cx_of(rounded(acb_realref(z)), rounded(acb_imagref(z))); }

/* Rows in wildly different units, and a zero where the first pivot would be. */
void check_linear(void)
{
    const int n = integer(1, MOST);
    cx a[ROOM] = {{0, 0}}, copy[ROOM], inverse[ROOM] = {{0, 0}};
    int units[MOST] = {0};
    acb_mat_t exact;
    acb_t determinant;
    random_matrix(a, n * n);
    a[0] = cx_scale(a[0], n == 1);
    init_exact(exact, a, n, n);
    acb_init(determinant);
    acb_mat_det(determinant, exact, BITS);
    HOLDS(acb_mat_inv(exact, exact, BITS));
    double size = 0;
    for (int i = 0; i < n * n; i++)
        size += cx_abs(rounded_cx(acb_mat_entry(exact, i / n, i % n)));
    const double relative = 4 * n * DBL_EPSILON * (1 + size); /* size stands for the condition number */

    memcpy(copy, a, sizeof a);
    cx wanted = rounded_cx(determinant);
    WITHIN(cx_abs(cx_sub(eliminate(copy, n, inverse, 0), wanted)), relative * cx_abs(wanted));
    for (int i = 0; i < n; i++)
        units[i] = integer(-200, 200);
    for (int i = 0; i < n * n; i++) {
        copy[i] = cx_scale(a[i], ldexp(1, units[i / n]));
        inverse[i] = cx_of(i / n == i % n ? ldexp(1, units[i / n]) : 0, 0);
    }
    HOLDS(divide_left(copy, n, inverse, n));
    for (int i = 0; i < n * n; i++)
        WITHIN(cx_abs(cx_sub(inverse[i], rounded_cx(acb_mat_entry(exact, i / n, i % n)))), relative * size);
    for (int i = 0; i < n; i++)
        a[i * n + n / 2] = cx_of(0, 0);
    HOLDS(!divide_left(a, n, inverse, n));
    acb_mat_clear(exact);
    acb_clear(determinant);
}

/* Rows and columns in wildly different units, and another zero in each lane. */
void check_lane_inverse(void)
{
    const int n = 2 * integer(1, MOST / 2);
    cx plain[LANES][ROOM] = {{{0, 0}}};
    double a[ROOM * LANES] = {0}, inverse[ROOM * LANES] = {0}, scratch[2 * ROOM * LANES] = {0};
    int rows[MOST] = {0}, columns[MOST] = {0};
    for (int i = 0; i < n; i++)
        rows[i] = integer(-100, 100), columns[i] = n > 4 ? 0 : integer(-100, 100);
    for (int i = 0; i < n * n * LANES; i++) {
        const int e = i / LANES;
        plain[i % LANES][e].re = e == i % LANES ? 0 : uniform(-1, 1);
        a[i] = ldexp(plain[i % LANES][e].re, rows[e / n] + columns[e % n]);
    }
    invert_in_lanes(inverse, a, n, scratch, LANES);
    FOR_LANES (lane) {
        acb_mat_t exact;
        double size = 0;
        init_exact(exact, plain[lane], n, n);
        HOLDS(acb_mat_inv(exact, exact, BITS));
        for (int e = 0; e < n * n; e++)
            size += cx_abs(rounded_cx(acb_mat_entry(exact, e / n, e % n)));
        for (int e = 0; e < n * n; e++)
            WITHIN(fabs(ldexp(inverse[e * LANES + lane], columns[e / n] + rows[e % n]) -
                        rounded_cx(acb_mat_entry(exact, e / n, e % n)).re),
                   DBL_EPSILON * size * (1 + size));
        acb_mat_clear(exact);
    }
}

void check_null_space(void)
{
    const int n = integer(2, MOST), nullity = integer(1, n - 1), rank = n - nullity;
    cx left[ROOM], right[ROOM], a[ROOM] = {{0, 0}}, basis[ROOM] = {{0, 0}};
    int free_rows[MOST] = {0};
    random_matrix(left, ROOM);
    random_matrix(right, ROOM);
    multiply(a, left, right, n, rank, n);
    WITHIN(null_space(a, n, nullity, basis, free_rows), 1e-13);
    for (int v = 0; v < nullity; v++) {
        for (int i = 0; i < rank; i++) {
            long double complex sum = 0;
            for (int j = 0; j < n; j++)
                sum += long_cx(right[i * n + j]) * long_cx(basis[j * nullity + v]);
            WITHIN(cabsl(sum), 1e-12);
        }
        for (int w = 0; w < nullity; w++)
            HOLDS(long_cx(basis[free_rows[w] * nullity + v]) == (v == w));
    }
}

/* Complex and real matrices, and the cyclic shift, on which plain QR stalls; each in bad units. */
void check_eigenvalues(void)
{
    const int n = integer(1, MOST), kind = integer(0, 4);
    cx a[ROOM] = {{0, 0}}, found[MOST] = {{0, 0}};
    double units[MOST] = {0};
    for (int i = 0; i < n * n; i++)
        a[i] = kind > 2 ? random_cx() : cx_of(kind ? uniform(-1, 1) : (i / n + 1) % n == i % n, 0);
    acb_mat_t exact;
    acb_ptr wanted = _acb_vec_init(n);
    init_exact(exact, a, n, n);
    HOLDS(acb_mat_approx_eig_qr(wanted, NULL, NULL, exact, NULL, 0, 128));
    for (int i = 0; i < n; i++)
        units[i] = ldexp(1, integer(-20, 20));
    for (int i = 0; i < n * n; i++)
        a[i] = cx_scale(a[i], units[i / n] / units[i % n]);
    balance(a, n, units);
    HOLDS(eigenvalues(a, n, found));
    for (int i = 0; i < n; i++) { /* they are distinct, so none can be matched twice */
        double nearest = INFINITY;
        for (int j = 0; j < n; j++)
            nearest = lesser(nearest, cx_abs(cx_sub(found[j], rounded_cx(wanted + i))));
        WITHIN(nearest, 1e-13);
    }
    _acb_vec_clear(wanted, n);
    acb_mat_clear(exact);
}

/* left P right^H */
static long double complex form(const cx *left, const long double complex *p, const cx *right, int n)
{
    long double complex sum = 0;
    for (int i = 0; i < n * n; i++)
        sum += long_cx(left[i / n]) * p[i] * conjl(long_cx(right[i % n]));
    return sum;
}

/* The errors are in a unit whose square a double cannot hold. */
void check_uncertainty(void)
{
    const int n = integer(1, MOST);
    const double unit = ldexp(1, integer(-800, 800));
    long double complex p[ROOM] = {0}, next[ROOM];
    arena memory = {0};
    uncertainty u;
    uncertainty_init(&u, n, &memory);
    if (memory.failed)
        abort();
    uncertainty_reset(&u);
    for (int interval = 0; interval < 6; interval++) {
        cx transfer[ROOM], row[MOST] = {{0, 0}};
        double added[MOST] = {0};
        for (int i = 0; i < n; i++)
            added[i] = unit * uniform(0.1, 1);
        random_matrix(transfer, ROOM);
        if (integer(0, 2)) {
            uncertainty_carry(&u, transfer, added);
        } else {
            uncertainty_add(&u, added);
            set_identity(transfer, n);
        }
        for (int i = 0; i < n * n; i++)
            next[i] = form(transfer + i / n * n, p, transfer + i % n * n, n) +
                      (i / n == i % n ? pow(added[i / n] / unit, 2) : 0);
        memcpy(p, next, sizeof(long double complex) * n * n);
        random_matrix(row, n);
        double error = unit / 2;
        uncertainty_of(&u, row, 1, &error);
        WITHIN(fabsl(error / unit / sqrtl(creall(form(row, p, row, n)) + 0.25) - 1), 1e-12);
    }
    arena_clear(&memory);
}
