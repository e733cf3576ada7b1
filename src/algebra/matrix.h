/* Matrices of fracs. Outputs are never inputs. */
#ifndef FSNC_ALGEBRA_MATRIX_H
#define FSNC_ALGEBRA_MATRIX_H
#include "algebra/extension.h"

typedef struct {
    int rows, columns;
    frac *entries;
} matrix;

static inline frac *matrix_at(const matrix *m, int row, int column)
{
    return &m->entries[row * m->columns + column];
}

void matrix_init(matrix *m, int rows, int columns, const field *f);
void matrix_clear(matrix *m, const field *f);
void matrix_zero(matrix *m, const field *f);
void matrix_swap(matrix *a, matrix *b);

/* out = the given rows and columns of a; a NULL list means the first ones. */
void matrix_select(matrix *out, const matrix *a, const int *rows, const int *columns, const field *f);

void matrix_mul(matrix *out, const matrix *a, const matrix *b, const field *f);
void matrix_addmul(matrix *sum, const matrix *a, const matrix *b, const field *f);
void matrix_add_scaled(matrix *sum, const matrix *a, const frac *scale, const field *f);
void matrix_add_derivative(matrix *sum, const matrix *a, const field *f);
void matrix_add_to_diagonal(matrix *m, const frac *x, const field *f);
void matrix_scale(matrix *m, const frac *scale, const field *f);
void matrix_negate(matrix *m, const field *f);
void matrix_normalise(matrix *m, const field *f);

/* The coefficients of det(x - a), from the constant up: rows + 1 of them. */
frac *matrix_characteristic(const matrix *a, const field *f);

/* The factors of the determinant get these ROOT_ flags. */
void matrix_invert(matrix *out, const matrix *a, int roots, const field *f);

/* The first `rank` independent rows, and columns in which they are so. */
void matrix_rank_profile(const matrix *a, int rank, int *rows, int *columns, const field *f);

#endif
