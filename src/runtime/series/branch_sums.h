/* One branch's series summed at one k: the prefactors of f and of f', as columns. For f = P z exp(integral of
   omega) with z' = Z z, the prefactor of f' is P' + P omega + P Z. A simple mode has no z. */
#ifndef FSNC_BRANCH_SUMS_H
#define FSNC_BRANCH_SUMS_H
#include "runtime/series/collapsed.h"

typedef struct {
    const description *spec;
    const branch *of;
    int index, order;
    double k;
    const panel *within;
    k_powers weights;
    const collapsed *prefactors; /* for many points on this panel; otherwise NULL */
    cx *values, *slopes;         /* by row and column */
    cx *rates;                   /* the rows of Z that the tables hold */
} branch_sums;

static void sums_init(branch_sums *s, const region *r, int index, arena *memory)
{
    s->spec = spec_of(r->model);
    s->of = &r->branches[index];
    s->index = index;
    s->values = TAKE_RAW(memory, cx, (size_t)s->spec->size * s->of->width);
    s->slopes = TAKE_RAW(memory, cx, (size_t)s->spec->size * s->of->width);
    s->rates = TAKE_RAW(memory, cx, (size_t)s->of->multiplicity * s->of->width);
}

INLINE const piece *piece_of(const branch_sums *s) { return &s->within->pieces[s->index]; }

static void sums_enter(branch_sums *s, const panel *within)
{
    s->within = within;
    s->prefactors = NULL;
    k_powers_set(&s->weights, s->spec, piece_of(s), s->k, s->order);
}

/* Consecutive series of one kind. */
static void sum_several(const branch_sums *s, int first, int count, const place *at, cx *sums)
{
    const sum_job job = {piece_of(s), &s->weights, first, count, last_power(s->spec, s->of, first, s->order),
                         at,          0,           sums};
    sum_kernel(&job);
}

static inline cx sum_at(const branch_sums *s, int series, const place *at)
{
    cx sum;
    sum_several(s, series, 1, at, &sum);
    return sum;
}

static inline void sum_on_panel(const branch_sums *s, int series, collapsed *out)
{
    series_collapse(out, piece_of(s), series, last_power(s->spec, s->of, series, s->order), &s->weights);
}

/* `slopes` may be NULL. */
static void sum_columns(branch_sums *s, int rows, const place *at, cx *values, cx *slopes)
{
    const branch *b = s->of;
    const int width = b->width, m = b->multiplicity;
    const cx rate = slopes && !b->is_zero ? sum_at(s, SERIES_RATE, at) : cx_of(0, 0);
    const collapsed_job job = {s->prefactors, rows * width, at, values, slopes};
    if (s->prefactors && slopes) {
        collapsed_kernel(&job);
    } else {
        sum_several(s, value_series(b, 0, 0), rows * width, at, values);
        if (slopes)
            sum_several(s, slope_series(s->spec, b, 0, 0), rows * width, at, slopes);
    }
    for (int i = 0; i < rows * width && slopes && !b->is_zero; i++)
        slopes[i] = cx_addmul(slopes[i], rate, values[i]);
    if (!is_reduced(b) || !slopes)
        return;
    sum_several(s, reduced_series(s->spec, b, 0, 0), m * width, at, s->rates);
    for (int row = 0; row < rows; row++, values += width, slopes += width)
        for (int j = 0; j < width; j++) {
            if (j >= m) /* z = (w, w') */
                slopes[j] = cx_add(slopes[j], values[j - m]);
            for (int l = 0; l < m; l++)
                slopes[j] = cx_addmul(slopes[j], values[width - m + l], s->rates[l * width + j]);
        }
}

#endif
