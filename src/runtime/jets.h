/* Matrices of truncated Taylor series. Each entry knows its length, so zeros and constants cost little. */
#ifndef FSNC_JETS_H
#define FSNC_JETS_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/double_double.h"
#include "runtime/description.h"

typedef struct {
    int rows, columns, room;
    int *lengths;
    cx *c;
} jets;

/* How many terms an operation keeps, and whether all its numbers are real. */
typedef struct {
    int count, real;
} truncation;

static void jets_init(jets *m, int rows, int columns, int room, arena *memory)
{
    m->rows = rows;
    m->columns = columns;
    m->room = room;
    m->lengths = TAKE(memory, int, (size_t)rows *columns);
    m->c = TAKE(memory, cx, (size_t)rows * columns * room);
}

/* Makes m a zero matrix, of a shape that fits in what jets_init took. */
static void jets_zero(jets *m, int rows, int columns)
{
    m->rows = rows;
    m->columns = columns;
    memset(m->lengths, 0, sizeof(int) * rows * columns);
}

INLINE cx *jet_at(const jets *m, int index) { return m->c + (size_t)index * m->room; }

INLINE cx jet_term(const jets *m, int index, int t)
{
    return t < m->lengths[index] ? jet_at(m, index)[t] : cx_of(0, 0);
}

/* An entry, padded with zeros to at least this length. */
INLINE cx *jet_grown(jets *m, int index, int length)
{
    cx *c = jet_at(m, index);
    for (; m->lengths[index] < length; m->lengths[index]++)
        c[m->lengths[index]] = cx_of(0, 0);
    return c;
}

static void jets_trim(jets *m)
{
    for (int i = 0; i < m->rows * m->columns; i++)
        while (m->lengths[i] && cx_size(jet_at(m, i)[m->lengths[i] - 1]) == 0)
            m->lengths[i]--;
}

/* The sum of a[j] b[t - j] over first <= j <= last. */
INLINE cx convolution(const cx *a, const cx *b, int t, int first, int last, int real)
{
    cx sum = cx_of(0, 0);
    if (real)
        for (int j = first; j <= last; j++)
            sum.re += a[j].re * b[t - j].re;
    else
        for (int j = first; j <= last; j++)
            sum = cx_addmul(sum, a[j], b[t - j]);
    return sum;
}

/* Entry `to` of out += scale * (entry i of a) * (entry j of b) */
static void jet_addmul(jets *out, int to, const jets *a, int i, const jets *b, int j, double scale,
                       truncation keep)
{
    int a_length = a->lengths[i], b_length = b->lengths[j];
    if (!a_length || !b_length)
        return;
    int length = int_min(keep.count, a_length + b_length - 1);
    cx *sum = jet_grown(out, to, length);
    for (int t = 0; t < length; t++) {
        cx product = convolution(jet_at(a, i), jet_at(b, j), t, int_max(0, t - b_length + 1),
                                 int_min(t, a_length - 1), keep.real);
        sum[t] = cx_add(sum[t], cx_scale(product, scale));
    }
}

/* out += scale a b */
static void jets_addmul(jets *out, const jets *a, const jets *b, double scale, truncation keep)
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
    cx *sum = jet_grown(out, to, length);
    for (int t = 0; t < length; t++)
        sum[t] = cx_add(sum[t], cx_scale(jet_at(a, i)[t + derivative], derivative ? scale * (t + 1) : scale));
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

/* Solves a x = b term by term, given the inverse of a's constant term. b is overwritten by x. */
static void jets_divide(const jets *a, const cx *inverse, jets *b, truncation keep)
{
    int n = a->rows, columns = b->columns;
    cx rest[2 * MAX_UNKNOWNS];
    for (int column = 0; column < columns; column++) {
        int longest = 0;
        for (int i = 0; i < n; i++)
            longest = int_max(longest, b->lengths[i * columns + column]);
        for (int t = 0; t < keep.count && longest; t++) {
            for (int i = 0; i < n; i++) {
                rest[i] = jet_grown(b, i * columns + column, t + 1)[t];
                for (int l = 0; l < n; l++)
                    if (a->lengths[i * n + l] > 1)
                        rest[i] = cx_sub(rest[i],
                                         convolution(jet_at(a, i * n + l), jet_at(b, l * columns + column), t,
                                                     1, int_min(t, a->lengths[i * n + l] - 1), keep.real));
            }
            for (int i = 0; i < n; i++) {
                cx sum = cx_of(0, 0);
                for (int l = 0; l < n; l++)
                    sum = cx_addmul(sum, inverse[i * n + l], rest[l]);
                jet_at(b, i * columns + column)[t] = sum;
            }
        }
    }
    jets_trim(b);
}

#endif
