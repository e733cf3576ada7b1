/* Least squares with at most FIT_TERMS unknowns, by Householder reflections. Any number of equations
   shrinks to one triangle, a block at a time. */
#ifndef FSNC_LEAST_SQUARES_H
#define FSNC_LEAST_SQUARES_H
#include "runtime/arithmetic/portability.h"
#include "runtime/model/table_fit.h"

enum { FIT_BLOCK = 32 };

/* With n unknowns, column n holds the right-hand side. */
typedef struct {
    double r[FIT_TERMS][FIT_TERMS + 1];
} fit_triangle;

typedef struct {
    double column[FIT_TERMS + 1][FIT_BLOCK];
} fit_equations;

/* The count is even. */
INLINE double fit_dot(const double *a, const double *b, int count)
{
    double even = 0, odd = 0;
    for (int i = 0; i < count; i += 2) {
        even += a[i] * b[i];
        odd += a[i + 1] * b[i + 1];
    }
    return even + odd;
}

/* Returns what the equations add to the sum of squared residuals. */
static double absorb_equations(fit_triangle *t, int terms, fit_equations *e, int count)
{
    if (count % 2) {
        for (int j = 0; j <= terms; j++)
            e->column[j][count] = 0;
        count++;
    }
    for (int j = 0; j < terms; j++) {
        const double *v = e->column[j];
        double squares = fit_dot(v, v, count), top = t->r[j][j];
        if (squares < DBL_MIN)
            continue;
        double norm = copysign(sqrt(top * top + squares), top), head = top + norm, scale = 1 / (norm * head);
        t->r[j][j] = -norm;
        for (int k = j + 1; k <= terms; k++) {
            double *w = e->column[k], share = (head * t->r[j][k] + fit_dot(v, w, count)) * scale;
            t->r[j][k] -= share * head;
            for (int i = 0; i < count; i += 2) {
                double even = w[i] - share * v[i], odd = w[i + 1] - share * v[i + 1];
                w[i] = even;
                w[i + 1] = odd;
            }
        }
    }
    return fit_dot(e->column[terms], e->column[terms], count);
}

/* The triangle of a polynomial in (u - centre)/half through some rows. Returns its chi squared. */
static double polynomial_triangle(fit_triangle *t, int terms, int count, const double *u, const double *y,
                                  const double *noise, double centre, double half)
{
    double squares = 0, x[FIT_BLOCK];
    fit_equations e;
    memset(t, 0, sizeof *t);
    for (int first = 0; first < count; first += FIT_BLOCK) {
        int rows = count - first < FIT_BLOCK ? count - first : FIT_BLOCK;
        for (int i = 0; i < rows; i++) {
            x[i] = (u[first + i] - centre) / half;
            e.column[0][i] = 1 / noise[first + i];
            e.column[terms][i] = y[first + i] * e.column[0][i];
        }
        for (int j = 1; j < terms; j++)
            for (int i = 0; i < rows; i++)
                e.column[j][i] = e.column[j - 1][i] * x[i];
        squares += absorb_equations(t, terms, &e, rows);
    }
    return squares;
}

#endif
