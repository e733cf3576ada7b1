#include "algebra/matrix.h"

void matrix_init(matrix *m, int rows, int columns, const field *f)
{
    *m = (matrix){rows, columns, frac_vec_init(rows * columns, f)};
    ring_charge(f->base, rows * columns);
}

void matrix_clear(matrix *m, const field *f) { frac_vec_clear(m->entries, m->rows * m->columns, f); }

void matrix_zero(matrix *m, const field *f)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        frac_set_si(&m->entries[i], 0, f);
}

void matrix_swap(matrix *a, matrix *b)
{
    matrix held = *a;
    *a = *b;
    *b = held;
}

void matrix_select(matrix *out, const matrix *a, const int *rows, const int *columns, const field *f)
{
    for (int i = 0; i < out->rows; i++)
        for (int j = 0; j < out->columns; j++)
            frac_set(matrix_at(out, i, j), matrix_at(a, rows ? rows[i] : i, columns ? columns[j] : j), f);
}

void matrix_addmul(matrix *sum, const matrix *a, const matrix *b, const field *f)
{
    for (int i = 0; i < a->rows && ring_charge(f->base, a->columns); i++)
        for (int l = 0; l < a->columns; l++)
            for (int j = 0; j < b->columns && !frac_is_zero(matrix_at(a, i, l)); j++)
                frac_addmul(matrix_at(sum, i, j), matrix_at(a, i, l), matrix_at(b, l, j), f);
}

void matrix_mul(matrix *out, const matrix *a, const matrix *b, const field *f)
{
    matrix_zero(out, f);
    matrix_addmul(out, a, b, f);
    matrix_normalise(out, f);
}

void matrix_add_scaled(matrix *sum, const matrix *a, const frac *scale, const field *f)
{
    for (int i = 0; i < a->rows * a->columns; i++)
        frac_addmul(&sum->entries[i], &a->entries[i], scale, f);
}

void matrix_add_derivative(matrix *sum, const matrix *a, const field *f)
{
    frac change;
    frac_init(&change, f);
    for (int i = 0; i < a->rows * a->columns; i++) {
        if (frac_is_zero(&a->entries[i]))
            continue;
        frac_derivative(&change, &a->entries[i], f);
        frac_add(&sum->entries[i], &sum->entries[i], &change, f);
    }
    frac_clear(&change, f);
}

void matrix_add_to_diagonal(matrix *m, const frac *x, const field *f)
{
    for (int i = 0; i < m->rows; i++)
        frac_add(matrix_at(m, i, i), matrix_at(m, i, i), x, f);
}

void matrix_scale(matrix *m, const frac *scale, const field *f)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        if (!frac_is_zero(&m->entries[i]))
            frac_mul(&m->entries[i], &m->entries[i], scale, f);
    matrix_normalise(m, f);
}

void matrix_negate(matrix *m, const field *f)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        frac_scale(&m->entries[i], -1, 1, f);
}

void matrix_normalise(matrix *m, const field *f)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        frac_normalise(&m->entries[i], f);
}

/* The Faddeev-LeVerrier recurrence, which divides by integers only. a * cofactors = -c[0]. */
static frac *leverrier(matrix *cofactors, const matrix *a, const field *f)
{
    int n = a->rows;
    frac *c = frac_vec_init(n + 1, f);
    matrix product;
    matrix_init(&product, n, n, f);
    frac_set_si(&c[n], 1, f);
    for (int j = 1; j <= n && !f->base->exhausted; j++) {
        matrix_swap(cofactors, &product);
        matrix_add_to_diagonal(cofactors, &c[n - j + 1], f);
        matrix_mul(&product, a, cofactors, f);
        for (int i = 0; i < n; i++)
            frac_add(&c[n - j], &c[n - j], matrix_at(&product, i, i), f);
        frac_scale(&c[n - j], -1, j, f);
        frac_normalise(&c[n - j], f);
    }
    matrix_clear(&product, f);
    return c;
}

frac *matrix_characteristic(const matrix *a, const field *f)
{
    matrix cofactors;
    matrix_init(&cofactors, a->rows, a->rows, f);
    frac *c = leverrier(&cofactors, a, f);
    matrix_clear(&cofactors, f);
    return c;
}

void matrix_invert(matrix *out, const matrix *a, int roots, const field *f)
{
    frac *c = leverrier(out, a, f);
    frac_invert(&c[0], &c[0], roots, f);
    frac_scale(&c[0], -1, 1, f);
    matrix_scale(out, &c[0], f);
    frac_vec_clear(c, a->rows + 1, f);
}

/* Clears a column below a row without dividing: only whether entries are zero matters. */
static void eliminate_below(matrix *m, int row, int column, const field *f)
{
    frac multiple;
    frac_init(&multiple, f);
    for (int i = row + 1; i < m->rows; i++) {
        frac_set(&multiple, matrix_at(m, i, column), f);
        frac_scale(&multiple, -1, 1, f);
        for (int j = 0; j < m->columns && !frac_is_zero(&multiple); j++) {
            frac_mul(matrix_at(m, i, j), matrix_at(m, i, j), matrix_at(m, row, column), f);
            frac_addmul(matrix_at(m, i, j), matrix_at(m, row, j), &multiple, f);
        }
    }
    frac_clear(&multiple, f);
}

void matrix_rank_profile(const matrix *a, int rank, int *rows, int *columns, const field *f)
{
    matrix work;
    int found = 0;
    matrix_init(&work, a->rows, a->columns, f);
    matrix_select(&work, a, NULL, NULL, f);
    for (int row = 0; row < a->rows && found < rank; row++) {
        int column = 0;
        while (column < a->columns && frac_is_zero(matrix_at(&work, row, column)))
            column++;
        if (column == a->columns)
            continue;
        rows[found] = row;
        columns[found++] = column;
        if (found < rank)
            eliminate_below(&work, row, column, f);
    }
    for (; found < rank; found++) /* only if the budget ran out */
        rows[found] = columns[found] = 0;
    matrix_clear(&work, f);
}
