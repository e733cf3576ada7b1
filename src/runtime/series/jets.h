/* Matrices of jets: truncated Taylor series with complex coefficients. Each entry knows its length, so zeros
   and constants cost little, and the imaginary parts are kept apart, so that real jets never touch them. */
#ifndef FSNC_JETS_H
#define FSNC_JETS_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/linear.h"
#include "runtime/arithmetic/power_series.h"

typedef struct {
    int rows, columns, room;
    int *lengths;
    double *c;
} jets;

/* How many terms an operation keeps, and whether all its numbers are real. */
typedef struct {
    int count, is_real;
} jet_mode;

static void jets_init(jets *m, int rows, int columns, int length, arena *memory)
{
    m->rows = rows;
    m->columns = columns;
    m->room = length + PRODUCT_BLOCK;
    m->lengths = TAKE(memory, int, (size_t)rows *columns);
    m->c = TAKE(memory, double, (size_t)2 * rows * columns * m->room);
}

/* Makes m a zero matrix, of a shape that fits in what jets_init took. */
static void jets_zero(jets *m, int rows, int columns)
{
    m->rows = rows;
    m->columns = columns;
    memset(m->lengths, 0, sizeof(int) * rows * columns);
}

/* The real (0) or the imaginary (1) parts of an entry. */
INLINE double *jet_part(const jets *m, int index, int part)
{
    return m->c + (size_t)(2 * index + part) * m->room;
}

INLINE cx jet_term(const jets *m, int index, int t)
{
    return t < m->lengths[index] ? cx_of(jet_part(m, index, 0)[t], jet_part(m, index, 1)[t]) : cx_of(0, 0);
}

INLINE double jet_size(const jets *m, int i)
{
    return absolute_sum(jet_part(m, i, 0), m->lengths[i]) + absolute_sum(jet_part(m, i, 1), m->lengths[i]);
}

/* Pads an entry with zeros to at least this length. */
INLINE void jet_grow(jets *m, int index, int length)
{
    for (int part = 0; part < 2 && m->lengths[index] < length; part++)
        memset(jet_part(m, index, part) + m->lengths[index], 0,
               sizeof(double) * (length - m->lengths[index]));
    m->lengths[index] = int_max(m->lengths[index], length);
}

INLINE void set_jet_term(jets *m, int index, int t, cx z)
{
    jet_grow(m, index, t);
    m->lengths[index] = int_max(m->lengths[index], t + 1);
    jet_part(m, index, 0)[t] = z.re;
    jet_part(m, index, 1)[t] = z.im;
}

static int longest_in_column(const jets *m, int column)
{
    int longest = 0;
    for (int i = column; i < m->rows * m->columns; i += m->columns)
        longest = int_max(longest, m->lengths[i]);
    return longest;
}

static void jets_trim(jets *m)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        while (m->lengths[i] && cx_size(jet_term(m, i, m->lengths[i] - 1)) == 0)
            m->lengths[i]--;
}

/* Term t of (entry i of a) * (entry j of b), from term `first` of a on. */
INLINE cx jet_product_term(const jets *a, int i, const jets *b, int j, int t, int first, int is_real)
{
    int last = int_min(t, a->lengths[i] - 1);
    first = int_max(first, t - b->lengths[j] + 1);
    double parts[4] = {0, 0, 0, 0};
    for (int p = 0; p < (is_real ? 1 : 4) && first <= last; p++)
        parts[p] = product_term(jet_part(a, i, p % 2), jet_part(b, j, p / 2), t, first, last);
    return cx_of(parts[0] - parts[3], parts[1] + parts[2]);
}

/* Entry `to` of out += scale * (entry i of a) * (entry j of b) */
static void jet_addmul(jets *out, int to, const jets *a, int i, const jets *b, int j, double scale,
                       jet_mode keep)
{
    int a_length = int_min(a->lengths[i], keep.count), b_length = int_min(b->lengths[j], keep.count);
    if (!a_length || !b_length)
        return;
    int length = int_min(keep.count, a_length + b_length - 1);
    ASSERT(out->lengths[to] <= keep.count);
    jet_grow(out, to, length);
    for (int p = 0; p < (keep.is_real ? 1 : 4); p++)
        add_product(jet_part(out, to, p == 1 || p == 2), jet_part(a, i, p % 2), a_length,
                    jet_part(b, j, p / 2), b_length, p == 3 ? -scale : scale, length);
}

/* out += scale a b */
static void jets_addmul(jets *out, const jets *a, const jets *b, double scale, jet_mode keep)
{
    for (int i = 0; i < a->rows; i++)
        for (int l = 0; l < a->columns; l++)
            for (int j = 0; j < b->columns && a->lengths[i * a->columns + l]; j++)
                jet_addmul(out, i * out->columns + j, a, i * a->columns + l, b, l * b->columns + j, scale,
                           keep);
}

/* Entry `to` of out += scale * (entry i of a, differentiated `derivative` times: 0 or 1) */
static void jet_add(jets *out, int to, const jets *a, int i, int derivative, double scale, int count)
{
    int length = int_min(count, a->lengths[i] - derivative);
    jet_grow(out, to, length);
    for (int part = 0; part < 2; part++) {
        double *sum = jet_part(out, to, part);
        const double *from = jet_part(a, i, part) + derivative;
        int t = 0;
        for (; t + LANES <= length && !derivative; t += LANES)
            vec_store(sum + t, vec_add(vec_load(sum + t), vec_scale(vec_load(from + t), scale)));
        for (; t < length; t++)
            sum[t] += from[t] * (derivative ? scale * (t + 1) : scale);
    }
}

/* The same for the whole of a, placed at (row, column) of out. */
static void jets_add(jets *out, int row, int column, const jets *a, int derivative, double scale, int count)
{
    for (int i = 0; i < a->rows; i++)
        for (int j = 0; j < a->columns; j++)
            jet_add(out, (row + i) * out->columns + column + j, a, i * a->columns + j, derivative, scale,
                    count);
}

/* Copies as many rows of a as out has, from `row` on. */
static void jets_take_rows(jets *out, const jets *a, int row, int count)
{
    jets_zero(out, out->rows, a->columns);
    for (int i = 0; i < out->rows * a->columns; i++)
        jet_add(out, i, a, row * a->columns + i, 0, 1, count);
}

#endif
