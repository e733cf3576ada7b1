/* Eigenvalues of a complex matrix: balancing, reduction to Hessenberg form, and the QR iteration with
   Wilkinson's shift (Golub and Van Loan, chapter 7). `follow` matches them between neighbouring points. */
#ifndef FSNC_EIGENVALUES_H
#define FSNC_EIGENVALUES_H
#include "runtime/arithmetic/linear.h"
#include "runtime/arithmetic/switches.h"

/* Replaces a by D^-1 a D with rows and columns of like size; `scales` is the diagonal of D. */
static void balance(cx *a, int n, double *scales)
{
    for (int i = 0; i < n; i++)
        scales[i] = 1;
    for (int sweep = 0, changed = 1; changed && sweep < 20; sweep++) {
        changed = 0;
        for (int i = 0; i < n; i++) {
            double row = 0, column = 0;
            for (int j = 0; j < n; j++) {
                row += cx_size(a[i * n + j]);
                column += cx_size(a[j * n + i]);
            }
            int exponent = (binary_exponent(row) - binary_exponent(column)) / 2;
            if (row == 0 || column == 0 || exponent == 0)
                continue;
            double scale = times_two_to(1, exponent);
            for (int j = 0; j < n; j++) {
                a[i * n + j] = cx_scale(a[i * n + j], 1 / scale);
                a[j * n + i] = cx_scale(a[j * n + i], scale);
            }
            scales[i] *= scale;
            changed = 1;
        }
    }
}

/* The unitary similarity in the plane (p, q) that sends the column (x, y) to (r, 0). Rows beyond the first n
   collect the change of basis. */
static void rotate(cx *a, int n, int rows, int p, int q, cx x, cx y)
{
    if (cx_size(y) == 0)
        return;
    double inverse = 1 / length_of(cx_abs(x), cx_abs(y));
    cx c = cx_scale(x, inverse), s = cx_scale(y, inverse);
    for (int j = 0; j < n; j++) {
        cx u = a[p * n + j], v = a[q * n + j];
        a[p * n + j] = cx_addmul(cx_mul(cx_conj(c), u), cx_conj(s), v);
        a[q * n + j] = cx_sub(cx_mul(c, v), cx_mul(s, u));
    }
    for (int i = 0; i < rows; i++) {
        cx u = a[i * n + p], v = a[i * n + q];
        a[i * n + p] = cx_addmul(cx_mul(u, c), v, s);
        a[i * n + q] = cx_sub(cx_mul(v, cx_conj(c)), cx_mul(u, cx_conj(s)));
    }
}

static void annihilate(cx *a, int n, int rows, int row, int column)
{
    rotate(a, n, rows, column + 1, row, a[(column + 1) * n + column], a[row * n + column]);
    a[row * n + column] = cx_of(0, 0);
}

/* The eigenvalue of the 2 x 2 block that ends at `last` which is nearer to its last entry. */
static cx wilkinson_shift(const cx *a, int n, int last)
{
    cx corner = a[last * n + last], half_gap = cx_scale(cx_sub(a[(last - 1) * (n + 1)], corner), 0.5);
    cx coupling = cx_mul(a[last * n + last - 1], a[(last - 1) * n + last]);
    cx bottom = cx_add(half_gap, cx_sqrt_near(cx_addmul(coupling, half_gap, half_gap), half_gap));
    return cx_size(bottom) > 0 ? cx_sub(corner, cx_div(coupling, bottom)) : corner;
}

/* Makes a, which should be balanced, upper triangular. Returns whether the iteration converged. */
static int triangularise(cx *a, int n, int rows)
{
    for (int column = 0; column + 2 < n; column++)
        for (int row = column + 2; row < n; row++)
            annihilate(a, n, rows, row, column);
    for (int last = n - 1, sweeps = 0; last >= 0;) {
        int first = last;
        for (; first > 0; first--) {
            double neighbours = cx_size(a[first * (n + 1)]) + cx_size(a[(first - 1) * (n + 1)]);
            if (cx_size(a[first * n + first - 1]) <= DBL_EPSILON / 2 * neighbours) {
                a[first * n + first - 1] = cx_of(0, 0);
                break;
            }
        }
        if (first == last) {
            last--;
            sweeps = 0;
            continue;
        }
        if (++sweeps > 200)
            return 0;
        cx shift = wilkinson_shift(a, n, last);
        if (sweeps % 10 == 0) /* breaks cycles */
            shift = cx_addmul(shift, cx_of(0.7, 0.4), a[last * n + last - 1]);
        rotate(a, n, rows, first, first + 1, cx_sub(a[first * (n + 1)], shift), a[(first + 1) * n + first]);
        for (int column = first; column + 2 <= last; column++)
            annihilate(a, n, rows, column + 2, column);
    }
    return 1;
}

/* The same, for the eigenvalues alone. */
static int eigenvalues(cx *a, int n, cx *values)
{
    if (n == 2) {
        values[1] = wilkinson_shift(a, 2, 1);
        values[0] = cx_add(a[0], cx_sub(a[3], values[1]));
        return 1;
    }
#if WITH_COUPLING
    const int has_converged = triangularise(a, n, n);
    for (int i = 0; i < n; i++)
        values[i] = a[i * (n + 1)];
    return has_converged;
#else
    values[0] = a[0];
    return 1;
#endif
}

/* Reorders `found` to continue `previous`. Least squared distance is blind to a common drift, so close
   neighbours that move together keep their places. */
static void follow(const cx *previous, cx *found, int n)
{
    for (int sweep = 0, changed = 1; changed && sweep < n * n; sweep++) {
        changed = 0;
        for (int i = 0; i < n; i++)
            for (int j = i + 1; j < n; j++)
                if (cx_mul(cx_conj(cx_sub(previous[i], previous[j])), cx_sub(found[i], found[j])).re < 0) {
                    swap_cx(&found[i], &found[j]);
                    changed = 1;
                }
    }
}

/* Whether values[index] is real, among distinct eigenvalues of a real matrix: its own conjugate. */
static int is_self_conjugate(const cx *values, int n, int index)
{
    for (int i = 0; i < n; i++)
        if (i != index && cx_abs(cx_sub(values[i], cx_conj(values[index]))) < 2 * fabs(values[index].im))
            return 0;
    return 1;
}

#endif
