/* Schur's form of a matrix, sorted by frequency: a = U T U^-1 with T upper triangular, and the imaginary
   parts of its diagonal ascending. The first columns of U then span the solutions of the first eigenvalues,
   even where those are repeated or defective. */
#ifndef FSNC_SCHUR_H
#define FSNC_SCHUR_H
#include "runtime/eigen/eigenvalues.h"

/* `a` has room for 2 n rows, and ends as T above U. `scales` is scratch. Returns zero if it fails. */
static int sorted_schur(cx *a, int n, double *scales)
{
    cx *basis = a + n * n;
    balance(a, n, scales);
    for (int i = 0; i < n * n; i++)
        basis[i] = cx_of(i % (n + 1) ? 0 : scales[i / n], 0);
    if (!triangularise(a, n, 2 * n))
        return 0;
    for (int placed = 1; placed < n; placed++)
        for (int i = placed; i > 0 && a[i * (n + 1)].im < a[(i - 1) * (n + 1)].im; i--) {
            rotate(a, n, 2 * n, i - 1, i, a[(i - 1) * n + i], cx_sub(a[i * (n + 1)], a[(i - 1) * (n + 1)]));
            a[i * n + i - 1] = cx_of(0, 0);
        }
    return 1;
}

#endif
