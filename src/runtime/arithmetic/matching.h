/* Pivots that do not depend on the units of the unknowns. A column in small units hardly shows in the size of
   its rows, so partial pivoting may take another column's pivot from the row that it leads, and lose as many
   digits as the units differ. The rows are matched to the columns so that the product of the matched entries
   is largest, by the Hungarian method, whose potentials also scale the rows (Olschowka and Neumaier). */
#ifndef FSNC_MATCHING_H
#define FSNC_MATCHING_H
#include "runtime/arithmetic/complex_numbers.h"

/* With the potentials as exponents on rows and columns, no entry exceeds the matched ones. Column n is where
   a path begins. */
typedef struct {
    int row_of[MAX_ROWS + 1], of_rows[MAX_ROWS], of_columns[MAX_ROWS + 1];
} matching;

enum { COST_OF_ZERO = 1 << 20, UNREACHED = 1 << 30 };

/* By the shortest path from the row to a free column. */
static void extend_matching(matching *m, const cx *a, int n, int row)
{
    int slack[MAX_ROWS + 1], before[MAX_ROWS + 1], column = n;
    char is_reached[MAX_ROWS + 1];
    for (int j = 0; j <= n; j++)
        slack[j] = UNREACHED, before[j] = n, is_reached[j] = 0;
    for (m->row_of[n] = row; m->row_of[column] >= 0;) {
        const int i = m->row_of[column];
        int least = UNREACHED, next = n;
        is_reached[column] = 1;
        for (int j = 0; j < n; j++) {
            const double size = cx_size(a[i * n + j]);
            const int cost =
                (size > 0 ? -binary_exponent(size) : (int)COST_OF_ZERO) - m->of_rows[i] - m->of_columns[j];
            if (!is_reached[j] && cost < slack[j])
                slack[j] = cost, before[j] = column;
            if (!is_reached[j] && slack[j] < least)
                least = slack[j], next = j;
        }
        for (int j = 0; j <= n; j++)
            if (is_reached[j])
                m->of_rows[m->row_of[j]] += least, m->of_columns[j] -= least;
            else
                slack[j] -= least;
        column = next;
    }
    for (; column != n; column = before[column])
        m->row_of[column] = m->row_of[before[column]];
}

static void match_rows(matching *m, const cx *a, int n)
{
    for (int j = 0; j <= n; j++)
        m->row_of[j] = -1, m->of_columns[j] = m->of_rows[j % n] = 0;
    for (int i = 0; i < n; i++)
        extend_matching(m, a, n, i);
}

/* The potentials are huge if some matched entry is zero. */
INLINE double matched_scale(int exponent)
{
    return times_two_to(1, int_max(DBL_MIN_EXP, int_min(exponent, -DBL_MIN_EXP)));
}

#endif
