/* The Taylor series method for a linear system with polynomial coefficients in x.

   Each row reads: the sum of (cell) * (slot) is zero, where a slot is a component of the state or the highest
   derivative of an unknown. Term t of the rows gives term t of the highest derivatives, and so term t + 1 of
   the state. The lanes of the vectors hold several solutions at once, among them the fundamental matrix.

   The error comes from the residual that the truncated series leaves in the rows. Unlike the last terms of
   the series, that does not vanish where the series has a gap. */
#ifndef FSNC_TAYLOR_METHOD_H
#define FSNC_TAYLOR_METHOD_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/linear.h"
#include "runtime/arithmetic/power_series.h"
#include "runtime/arithmetic/switches.h"
#include "runtime/model/tuning.h"

typedef struct {
    int row, slot, length;
    double *c;
    double rounding, truncation; /* as in a Taylor model */
    int is_imaginary;
    int shift; /* it multiplies the lanes this far before those that it adds to */
} cell;

typedef struct {
    int rows, states, slots;
    const int *top_state; /* by row: the state whose derivative is the highest one of that unknown */
    /* A slot's term is `blocks` vectors. Column j of the fundamental matrix is in the lane
       first_lane + j * column_lanes; if that is 2, the next lane has its imaginary part. */
    int blocks, first_lane, column_lanes;
    int first_block; /* those before it are zero, for shifted cells to read */
    vec *series;     /* by term, slot and block */
    int terms;       /* of the highest derivatives; the states have one more */

    cell *cells; /* by row */
    int cell_count, longest;
    cx *leading, *inverse; /* the constant terms of the highest derivatives' cells */
    int is_mixed;          /* they cannot be found row by row, so `inverse` is set */

    /* The cells' terms, by row, the highest powers first; `starts` says where each power begins. */
    int *offsets, *starts, *ends;
    double *weights[2], *tails; /* the imaginary parts are set if `is_complex` */
    int is_complex;
    vec *sums;
} taylor_method;

static void method_init(taylor_method *m, int rows, int states, const int *top_state, int first_lane,
                        int column_lanes, int most_cells, arena *memory)
{
    int blocks = (first_lane + states * column_lanes + LANES - 1) / LANES;
    m->rows = rows;
    m->states = states;
    m->slots = states + rows;
    m->top_state = top_state;
    m->blocks = blocks > 1 ? blocks + blocks % 2 : 1; /* they are taken in pairs */
    m->first_lane = first_lane;
    m->first_block = 0;
    m->column_lanes = column_lanes;
    m->series = TAKE_RAW(memory, vec, (size_t)(MOST_STEP_TERMS + 1) * m->slots * m->blocks);
    m->cells = TAKE_RAW(memory, cell, most_cells);
    m->leading = TAKE_RAW(memory, cx, (size_t)2 * rows * rows);
    m->inverse = TAKE_RAW(memory, cx, (size_t)rows * rows);
    m->offsets = TAKE_RAW(memory, int, (size_t)most_cells *MOST_STEP_TERMS);
    double *numbers = m->weights[0] = TAKE_RAW(memory, double, (size_t)3 * most_cells * MOST_STEP_TERMS);
    m->weights[1] = memory->failed ? NULL : numbers + (size_t)2 * most_cells * MOST_STEP_TERMS;
    m->starts = TAKE_RAW(memory, int, (size_t)rows *MOST_STEP_TERMS);
    m->ends = TAKE_RAW(memory, int, (size_t)rows + MOST_STEP_TERMS);
    m->tails = TAKE_RAW(memory, double, (size_t)m->slots *(MOST_STEP_TERMS + 1));
    m->sums = TAKE_RAW(memory, vec, (size_t)m->slots * m->blocks);
    for (int i = 0; i < most_cells && !memory->failed; i++)
        m->cells[i].c = numbers + (size_t)(most_cells + i) * MOST_STEP_TERMS;
}

/* The lanes of one term of a slot. */
INLINE double *method_term(const taylor_method *m, int t, int slot)
{
    return (double *)(m->series + (t * m->slots + slot) * m->blocks);
}

/* Adds scale * c to a cell. Rows come in order, and the parts of one cell together. */
static inline cell *method_add(taylor_method *m, int row, int slot, int is_imaginary, int shift,
                               const double *c, int length, double scale)
{
    cell *to = m->cells + int_max(m->cell_count - 1, 0);
    ASSERT(length <= MOST_STEP_TERMS && (!m->cell_count || to->row <= row));
    if (!m->cell_count || to->row != row || to->slot != slot || to->is_imaginary != is_imaginary ||
        to->shift != shift) {
        cell empty = {row, slot, 0, m->cells[m->cell_count].c, 0, 0, is_imaginary, shift};
        *(to = m->cells + m->cell_count++) = empty;
    }
    double *const sum = to->c;
    int t = 0;
    for (const int both = int_min(length, to->length); t < both; t++)
        sum[t] += scale * c[t];
    for (; t < length; t++)
        sum[t] = scale * c[t];
    to->length = int_max(to->length, length);
    return to;
}

static int invert_leading(taylor_method *m)
{
    return invert(m->inverse, m->leading, m->rows, m->leading + m->rows * m->rows);
}

static int find_leading(taylor_method *m)
{
    memset(m->leading, 0, sizeof(cx) * m->rows * m->rows);
    m->longest = 1;
    m->is_mixed = m->is_complex = 0;
    for (const cell *c = m->cells; c < m->cells + m->cell_count; c++) {
        int column = c->slot - m->states;
        m->longest = int_max(m->longest, c->length);
#if WITH_BLOCKS
        m->is_complex |= c->is_imaginary;
        if (column < 0 || column >= m->rows || c->c[0] == 0)
            continue;
        cx *to = &m->leading[c->row * m->rows + column];
        *(c->is_imaginary ? &to->im : &to->re) += c->c[0];
        m->is_mixed |= column > c->row || (column == c->row && c->is_imaginary);
#else
        m->leading->re += column == 0 ? c->c[0] : 0;
#endif
    }
    for (int i = 0; i < m->rows; i++)
        m->is_mixed |= m->leading[i * (m->rows + 1)].re == 0;
    return !m->is_mixed || invert_leading(m);
}

/* The length of the next cell if it is the imaginary part of this one, or else zero. */
INLINE int partner_length(const cell *c, const cell *end)
{
    const int follows = c + 1 < end && c[1].is_imaginary > c->is_imaginary;
    return follows && c[1].slot == c->slot && c[1].shift == c->shift ? c[1].length : 0;
}

/* Lists the terms of one row, whose cells are from `first` up to `end`. */
static int list_terms(taylor_method *m, const cell *first, const cell *end, int count)
{
    const int row = first->row, stride = m->slots * m->blocks * (int)sizeof(vec);
    const double scale = m->is_mixed ? -1 : -1 / m->leading[row * (m->rows + 1)].re;
    int *starts = m->starts + row * MOST_STEP_TERMS, *places = m->ends + m->rows, total = count;
    int *const offsets = m->offsets;
    memset(places, 0, sizeof(int) * m->longest);
    for (const cell *c = first; c < end; c += 1 + (partner_length(c, end) > 0))
        places[int_max(c->length, partner_length(c, end)) - 1]++;
    for (int lag = m->longest - 1, reaching = 0; lag >= 0; lag--) {
        reaching += places[lag];
        places[lag] = starts[lag] = total;
        total += reaching;
    }
    for (const cell *c = first; c < end; c += 1 + (partner_length(c, end) > 0)) {
        const int column = c->slot - m->states, own = c->length, other = partner_length(c, end),
                  offset = c->slot * m->blocks * (int)sizeof(vec) - c->shift * (int)sizeof(double);
        const int is_leading = column >= (m->is_mixed ? 0 : row) && column < m->rows;
        const double *const terms = c->c, *const partner = c[other > 0].c;
        double *const weights = m->weights[c->is_imaginary], *const others = m->weights[!c->is_imaginary];
        for (int lag = is_leading, length = int_max(own, other); lag < length; lag++) {
            const int place = places[lag]++;
            offsets[place] = offset - lag * stride;
            weights[place] = lag < own ? terms[lag] * scale : 0;
            others[place] = lag < other ? partner[lag] * scale : 0;
        }
    }
    return m->ends[row] = places[0];
}

/* Gets the cells ready, and makes the fundamental matrix the identity at x = 0, with every other lane zero.
   Returns zero if the rows do not fix the highest derivatives. */
static int method_begin(taylor_method *m)
{
    if (!find_leading(m))
        return 0;
    const cell *first = m->cells, *end = first;
    for (int row = 0, count = 0; row < m->rows; row++, first = end) {
        while (end < m->cells + m->cell_count && end->row == row)
            end++;
        count = list_terms(m, first, end, count);
    }
    m->terms = 0;
    memset(m->series, 0, sizeof(vec) * m->slots * m->blocks);
#if WITH_REDUCED
    for (int i = m->slots; i < (MOST_STEP_TERMS + 1) * m->slots && m->first_block; i++)
        memset(m->series + i * m->blocks, 0, sizeof(vec) * m->first_block);
#endif
    for (int j = 0; j < m->states; j++)
        method_term(m, 0, j)[m->first_lane + j * m->column_lanes] = 1;
    return 1;
}

/* Adds one listed term to the sums for its real and imaginary weights. */
INLINE void add_listed(vec_cx *sums, const taylor_method *m, const vec *now, ptrdiff_t i, int is_complex)
{
    const vec y = *(const vec *)((const char *)now + m->offsets[i]);
    sums->re = vec_fma(y, splat(m->weights[0][i]), sums->re);
    sums->im = is_complex ? vec_fma(y, splat(m->weights[1][i]), sums->im) : sums->im;
}

/* A row's term, in two blocks; or in one, as two halves. The newest terms come last, so that the others need
   not wait for them. */
INLINE vec_cx gather_terms(const taylor_method *m, const vec *now, int row, int lag, int blocks,
                           int is_complex)
{
    const int end = m->ends[row];
    vec_cx first = vec_cx_of(splat(0), splat(0)), second = first;
    ptrdiff_t i = m->starts[row * MOST_STEP_TERMS + lag];
    if (blocks == 1 && (end - i) % 2)
        add_listed(&second, m, now, i++, is_complex);
    for (; i < end; i += blocks == 1 ? 2 : 1) {
        add_listed(&first, m, now, i, is_complex);
        add_listed(&second, m, now + (blocks > 1), i + (blocks == 1), is_complex);
    }
    const vec lower = is_complex ? vec_add(first.re, pairs_times_i(first.im)) : first.re,
              upper = is_complex ? vec_add(second.re, pairs_times_i(second.im)) : second.re;
    return vec_cx_of(blocks == 1 ? vec_add(lower, upper) : lower, upper);
}

INLINE void add_to_blocks(vec *sums, const taylor_method *m, const vec *now, ptrdiff_t i, int count)
{
    const vec *y = (const vec *)((const char *)now + m->offsets[i]), weight = splat(m->weights[0][i]);
    FOR_UNROLLED (int block = 0; block < 4; block++)
        sums[block] = vec_fma(y[block], weight, sums[block]);
    if (count > 4)
        sums[4] = vec_fma(y[4], weight, sums[4]), sums[5] = vec_fma(y[5], weight, sums[5]);
}

/* The same in four or six blocks of a real system. Four would wait for each other, so they get two sets. */
INLINE void gather_blocks(vec *sums, const taylor_method *m, const vec *now, int row, int lag, int count)
{
    const vec zero = splat(0);
    const ptrdiff_t end = m->ends[row];
    vec first[6] = {zero, zero, zero, zero, zero, zero}, second[4] = {zero, zero, zero, zero};
    ptrdiff_t i = m->starts[row * MOST_STEP_TERMS + lag];
    for (; count == 4 && i + 1 < end; i += 2)
        add_to_blocks(second, m, now, i, 4), add_to_blocks(first, m, now, i + 1, 4);
    for (; i < end; i++)
        add_to_blocks(first, m, now, i, count);
    FOR_UNROLLED (int block = 0; block < 4; block++)
        vec_set(sums + block, count == 4 ? vec_add(first[block], second[block]) : first[block]);
    if (count > 4)
        vec_set(sums + 4, first[4]), vec_set(sums + 5, first[5]);
}

/* Returns the first block of the row that is left to do. */
INLINE int next_wide_terms(const taylor_method *m, vec *now, vec *next, int row, int lag, vec inverse)
{
    const int blocks = m->blocks, top = m->top_state[row];
    vec *const highest = now + (m->states + row) * blocks;
    int done = m->first_block;
    for (int count; !m->is_complex && done + 4 <= blocks; done += count) {
        count = blocks - done == 4 || blocks - done == 8 ? 4 : 6;
        if (count == 4)
            gather_blocks(highest + done, m, now + done, row, lag, 4);
        else
            gather_blocks(highest + done, m, now + done, row, lag, 6);
    }
    for (int i = m->first_block; i < done; i++) {
        next[row * blocks + i] = vec_mul(now[top * blocks + i], inverse);
        next[top * blocks + i] = vec_mul(highest[i], inverse);
    }
    return done;
}

INLINE void mix_rows(const taylor_method *m, vec *now, vec *next, vec inverse)
{
    vec *highest = now + m->states * m->blocks;
    memcpy(m->sums, highest, sizeof(vec) * m->rows * m->blocks);
    for (int i = 0; i < m->rows * m->blocks; i++) {
        const cx *row = m->inverse + i / m->blocks * m->rows;
        const vec *from = m->sums + i % m->blocks;
        vec real = splat(0), imaginary = real;
        for (int j = 0; j < m->rows; j++) {
            real = vec_fma(from[j * m->blocks], splat(row[j].re), real);
            imaginary = vec_fma(from[j * m->blocks], splat(row[j].im), imaginary);
        }
        highest[i] = vec_add(real, pairs_times_i(imaginary));
        next[m->top_state[i / m->blocks] * m->blocks + i % m->blocks] = vec_mul(highest[i], inverse);
    }
}

typedef struct {
    taylor_method *method;
    int terms;
} terms_job;

INLINE void next_terms(const taylor_method *m, int t, int blocks)
{
    vec *now = m->series + t * m->slots * blocks, *next = now + m->slots * blocks,
        inverse = splat(1.0 / (t + 1));
    const int lag = int_min(t, m->longest - 1);
    for (int row = 0; row < m->rows; row++) {
        int b = 0;
#if WITH_BLOCKS
        b = blocks > 1 ? next_wide_terms(m, now, next, row, lag, inverse) : 0;
#endif
        for (; b < blocks; b += 2) {
#if WITH_BLOCKS
            vec_cx sum = m->is_complex ? gather_terms(m, now + b, row, lag, blocks, 1)
                                       : gather_terms(m, now + b, row, lag, blocks, 0);
#else
            vec_cx sum = gather_terms(m, now + b, row, lag, blocks, 0);
#endif
            for (int i = b, top = m->top_state[row]; i < b + 1 + (blocks > 1); i++, sum.re = sum.im) {
                next[row * blocks + i] = vec_mul(now[top * blocks + i], inverse);
                next[top * blocks + i] = vec_mul(now[(m->states + row) * blocks + i] = sum.re, inverse);
            }
        }
    }
#if WITH_BLOCKS
    if (m->is_mixed)
        mix_rows(m, now, next, inverse);
#endif
}

INLINE void terms_kernel_inline(const terms_job *job)
{
    const taylor_method m = *job->method; /* a copy stays in registers */
    for (int t = m.terms; t < job->terms && m.blocks == 1; t++)
        next_terms(&m, t, 1);
#if WITH_BLOCKS
    for (int t = m.terms; t < job->terms && m.blocks > 1; t++)
        next_terms(&m, t, int_max(m.blocks, 2));
#endif
    job->method->terms = job->terms;
}
KERNEL(terms_kernel, const terms_job)

static inline void method_extend(taylor_method *m, int terms)
{
    terms_job job = {m, terms};
    ASSERT(terms >= m->terms && terms <= MOST_STEP_TERMS);
    terms_kernel(&job);
}

/* From errors of the rows to those of the highest derivatives, in place. */
static void through_leading(const taylor_method *m, double *errors)
{
#if WITH_BLOCKS
    double *given = (double *)m->sums;
    memcpy(given, errors, sizeof(double) * m->rows);
    for (int i = 0; i < m->rows; i++) {
        const cx *row = (m->is_mixed ? m->inverse : m->leading) + i * m->rows;
        double sum = m->is_mixed ? 0 : given[i];
        for (int j = 0; j < (m->is_mixed ? m->rows : i); j++)
            sum += cx_size(row[j]) * (m->is_mixed ? given[j] : errors[j]);
        errors[i] = m->is_mixed ? sum : sum / fabs(row[i].re);
    }
#else
    *errors /= fabs(m->leading->re);
#endif
}

/* The first three terms of a slot's first lanes, as a measure of its mean size on the way to x. */
INLINE double slot_size(const taylor_method *m, int slot, int lanes, double x)
{
    double later = absolute_sum(method_term(m, 1, slot), lanes) / 2 +
                   absolute_sum(method_term(m, 2, slot), lanes) * x / 3;
    return absolute_sum(method_term(m, 0, slot), lanes) + later * x;
}

enum { SLOPE_SHARE = 4 };

typedef struct {
    const taylor_method *method;
    int lanes;
    double x, *errors;
} truncation_job;

INLINE void truncation_kernel_inline(const truncation_job *job)
{
    const taylor_method *m = job->method;
    const int n = m->terms, lanes = job->lanes;
    const double x = job->x, power = integer_power(x, n);
    double *const errors = job->errors;
    int reaches[MAX_ROWS + MAX_ROWS];
    memset(reaches, 0, sizeof(int) * m->slots);
    for (const cell *c = m->cells; c < m->cells + m->cell_count; c++)
        reaches[c->slot] = int_max(reaches[c->slot], c->length);
    for (int slot = 0; slot < m->slots; slot++) {
        const double *term = method_term(m, n, slot);
        double *tail = m->tails + slot * (MOST_STEP_TERMS + 1); /* all that meets each power of a cell */
        double sum = tail[0] = slot < m->states ? absolute_sum(term, lanes) : 0;
        for (int lag = 1; lag < reaches[slot]; lag++) {
            term -= m->slots * m->blocks * LANES;
            tail[lag] = sum = sum * x + (lanes == LANES ? absolute_sum_in_lanes(term, LANES)
                                                        : absolute_sum_in_lanes(term, lanes));
        }
    }
    memset(errors, 0, sizeof(double) * m->rows);
    for (const cell *c = m->cells; c < m->cells + m->cell_count; c++) {
        const double *tail = m->tails + c->slot * (MOST_STEP_TERMS + 1);
        double sum = c->truncation != 0 ? c->truncation * slot_size(m, c->slot, lanes, x) : 0;
        ASSERT(c->length <= n + 1);
        vec sums = splat(0);
        int lag = 0;
        for (; lag + LANES <= c->length; lag += LANES)
            sums = vec_fma(vec_abs(vec_load(c->c + lag)), vec_load(tail + lag), sums);
        for (; lag < c->length; lag++)
            sum += fabs(c->c[lag]) * tail[lag];
        errors[c->row] += (sum + vec_total(sums)) * power * x * REMAINDER_FACTOR / n;
    }
    through_leading(m, errors);
    /* That a slope is its unknown's derivative is an equation too, with the last term as its residual. */
    for (int row = 0; row < m->rows; row++)
        if (m->top_state[row] != row)
            errors[row] += absolute_sum(method_term(m, n, m->top_state[row]), lanes) * power *
                           REMAINDER_FACTOR / (int)SLOPE_SHARE;
}
KERNEL(truncation_kernel, const truncation_job)

/* By row: the error of truncation in its top state at |x|, summed over the first `lanes` lanes. If that state
   is a slope, the unknown's own error is SLOPE_SHARE * x / terms times as large. */
static inline void method_truncation(const taylor_method *m, int lanes, double x, double *errors)
{
    const truncation_job job = {m, lanes, x, errors};
    truncation_kernel(&job);
}

typedef struct {
    const taylor_method *method;
    double x;
    double *unsigned_sums; /* by state, of the first two lanes; may be NULL */
} sums_job;

INLINE void sums_kernel_inline(const sums_job *job)
{
    const taylor_method *m = job->method;
    const int stride = m->slots * m->blocks, last = m->terms;
    vec square = splat(job->x * job->x);
    for (int i = 0; i < m->states * m->blocks; i++) {
        const vec *at = m->series + i + (last & ~1) * stride;
        vec even = *at, odd = last % 2 ? at[stride] : splat(0), size = splat(0);
        while (at > m->series + i) {
            at -= 2 * stride;
            even = vec_fma(even, square, *at);
            odd = vec_fma(odd, square, at[stride]);
            size = vec_fma(size, square, vec_abs(*at));
        }
        m->sums[i] = vec_fma(odd, splat(job->x), even);
        size = vec_fma(vec_abs(odd), splat(fabs(job->x)), size);
        if (job->unsigned_sums && i % m->blocks == 0)
            job->unsigned_sums[i / m->blocks] = LANE(size, 0) + LANE(size, 1);
    }
}
KERNEL(sums_kernel, const sums_job)

/* Leaves every lane of the state at x in `sums`, and the fundamental matrix in `matrix`. The states from
   `rows` on are slopes: in the series they are by x, and in the matrix by unit * x. */
static void method_sum(const taylor_method *m, double x, double unit, cx *matrix, double *unsigned_sums)
{
    sums_job job = {m, x, unsigned_sums};
    const double scales[3] = {1 / unit, 1, unit};
    sums_kernel(&job);
    for (int i = 0; i < m->states; i++) {
        const double *lane = (const double *)(m->sums + i * m->blocks) + m->first_lane;
        for (int j = 0; j < m->states; j++, lane += m->column_lanes)
            *matrix++ = cx_scale(cx_of(lane[0], m->column_lanes > 1 ? lane[1] : 0),
                                 scales[1 + (j >= m->rows) - (i >= m->rows)]);
    }
}

/* About the multiplications of one step. */
INLINE double method_cost(const taylor_method *m)
{
    return ((1 + m->is_complex / 2.0) * m->ends[m->rows - 1] * (m->blocks + 1) / 2 + 30.0 * m->rows) *
           m->terms;
}

#endif
