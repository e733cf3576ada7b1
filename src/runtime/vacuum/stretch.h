/* A stretch is an interval with the equations in the form f'' + C f' + B f = 0, as Taylor series about its
   start, in x = (tau - lo) / half. There is a pair of series for each power of k, so all k share them. Only
   if the spec hides k elsewhere does each k need its own. A model keeps the chain of stretches that begins at
   the lower end of its domain. */
#ifndef FSNC_STRETCH_H
#define FSNC_STRETCH_H
#include "runtime/arithmetic/linear.h"
#include "runtime/model/instance.h"

enum { MOST_STRETCH_POWERS = 40 };

/* One matrix of series. */
typedef struct {
    int length;
    cx *terms; /* by term and entry */
    double
        *tails; /* likewise, to one term more: the sizes of this and all later terms, the missing ones too */
    double *rounding; /* by entry */
} matrix_series;

typedef struct stretch {
    double lo, hi, half; /* a negative half looks back from an edge or a point, and then hi is lo */
    int ends_on_edge;
    matrix_series *series; /* by power of k: B, then C */
    cx *kinetic;           /* the first three terms of W / 2^kinetic_exponent */
    int kinetic_exponent, is_conserved;
    double kinetic_rounding;
    /* From the first k on it is steady: no frequency comes near zero. From the second, it also spans so many
       radians that it excites nothing. */
    double steady_from, safe_from;
    struct stretch *next; /* in the model's chain */
} stretch;

typedef struct stretch_store {
    int lock;
    arena memory;
    stretch *first;
} stretch_store;

/* The powers of k that have series; the first is 0. */
typedef struct {
    int count, of[MOST_STRETCH_POWERS];
} power_list;

/* Lists it if need be. */
static int place_of_power(power_list *powers, const description *spec, int k_power)
{
    int place = 0;
    while (place < powers->count && powers->of[place] != k_power && !spec->hides_k)
        place++;
    if (place == powers->count)
        powers->of[powers->count++] = k_power;
    return place;
}

static stretch *new_stretch(const description *spec, const power_list *powers, arena *memory)
{
    const size_t size = (size_t)spec->dim * spec->dim;
    stretch *s = TAKE(memory, stretch, 1);
    matrix_series *series = TAKE(memory, matrix_series, 2 * powers->count);
    cx *kinetic = TAKE_RAW(memory, cx, 3 * size);
    for (int i = 0; series && i < 2 * powers->count; i++) {
        series[i].terms = TAKE_RAW(memory, cx, STRETCH_TERMS * size);
        series[i].tails = TAKE_RAW(memory, double, (STRETCH_TERMS + 1) * size);
        series[i].rounding = TAKE_RAW(memory, double, size);
    }
    if (memory->failed)
        return NULL;
    s->series = series;
    s->kinetic = kinetic;
    return s;
}

INLINE cx series_entry(const matrix_series *m, int size, int t, int e)
{
    return t < m->length ? m->terms[t * size + e] : cx_of(0, 0);
}

/* The first terms of B (0) or C (1) at one k, over sigma^2 or sigma, where sigma = sign 2^exponent. */
static void sum_over_powers(cx *out, const stretch *s, const power_list *powers, int size, int which,
                            int terms, double k, int exponent, double sign)
{
    memset(out, 0, sizeof(cx) * terms * size);
    for (int p = 0; p < powers->count; p++) {
        const matrix_series *m = &s->series[2 * p + which];
        const double weight =
            m->length
                ? times_two_to(integer_power(k, powers->of[p]), (which - 2) * exponent) * (which ? sign : 1)
                : 0;
        for (int i = 0, count = int_min(terms, m->length) * size; i < count; i++)
            out[i] = cx_add(out[i], cx_scale(m->terms[i], weight));
    }
}

/* The sum of the sizes of all terms and entries. */
INLINE double series_extent(const matrix_series *m, int size)
{
    double sum = 0;
    for (int e = 0; e < size && m->length; e++)
        sum += m->tails[e];
    return sum;
}

/* Bounds the inverse of a series on the disc |x| <= 1; infinite if it may be singular there. With a0^-1 a = N
   and R the first terms of its inverse, that is so unless |1 - N R| < 1. `scratch` holds 2 STRETCH_TERMS + 2
   matrices. */
static double inverse_bound(const cx *a, int length, int d, cx *scratch)
{
    const int size = d * d;
    cx *first = scratch, *n = first + 2 * size, *r = n + STRETCH_TERMS * size;
    double tails[STRETCH_TERMS + 1] = {0}, total = d, residual = 0;
    if (!length || !invert(first, a, d, first + size))
        return INFINITY;
    for (int t = length - 1; t > 0; t--) {
        multiply(n + t * size, first, a + t * size, d, d, d);
        tails[t] = tails[t + 1] + total_size(n + t * size, size);
    }
    if (tails[1] <= 0.5)
        return total_size(first, size) / (1 - tails[1]);
    set_identity(r, d);
    for (int t = 1; t < INVERSE_TERMS; t++) {
        cx *now = (cx *)memset(r + t * size, 0, sizeof(cx) * size);
        for (int j = 1; j <= t && j < length; j++)
            multiply_add(now, n + j * size, now - j * size, d);
        for (int e = 0; e < size; e++)
            now[e] = cx_scale(now[e], -1);
        total += total_size(now, size);
        residual += total_size(now, size) * tails[INVERSE_TERMS - t];
    }
    residual += tails[INVERSE_TERMS];
    return residual <= 0.5 ? total_size(first, size) * (total - d + 1) / (1 - residual) : INFINITY;
}

#endif
