/* A stretch is an interval with the equations in the form f'' + C f' + B f = 0, as Taylor series about its
   start, in x = (tau - lo) / half. There is a pair of series for each power of k, so all k share them. Only
   if the spec hides k elsewhere does each k need its own. A model keeps the chain of stretches that begins at
   the lower end of its domain. */
#ifndef FSNC_STRETCH_H
#define FSNC_STRETCH_H
#include "runtime/arithmetic/linear.h"
#include "runtime/arithmetic/power_series.h"
#include "runtime/model/instance.h"
#include "runtime/vacuum/convolution.h"

enum { MOST_STRETCH_POWERS = 40 };

/* One matrix of series. */
typedef struct {
    int length;
    cx *terms; /* by term and entry */
    double
        *tails; /* likewise, to one term more: the sizes of this and all later terms, the missing ones too */
    double *rounding; /* by entry */
} matrix_series;

/* The vacuum at the start of a stretch, as a sum of orders: see riccati.h. */
typedef struct {
    int orders;
    double unit; /* order n is multiplied by (k / unit)^(1 - n); the rest is for k = unit */
    cx *terms;   /* of Z, by order */
    double changes[MOST_VACUUM_ORDERS + 1]; /* how much negative frequency each order mixes in */
    double floors[MOST_VACUUM_ORDERS + 2]; /* and how much the coefficients' terms from that order on could */
    double missing, rounding;              /* the errors that those of the coefficients bring */
    double slowest, fastest;               /* of the frequencies */
} vacuum_series;

typedef struct stretch {
    double lo, hi, half;        /* a negative half looks back from an edge or a point, and then hi is lo */
    int ends_on_edge, has_room; /* the second: twice the length is likely to converge too */
    int refusals, wait;         /* of twice the length, in a row; and the stretches until it is tried again */
    int end_octave;             /* of the first: how near to the lower end it has come */
    matrix_series *series;      /* by power of k: B, then C */
    cx *kinetic;                /* the first three terms of W / 2^kinetic_exponent */
    int kinetic_exponent, is_conserved;
    double kinetic_rounding;
    /* From the first k on it is steady: no frequency comes near zero. From the second, it also
       excites nothing. */
    double steady_from, safe_from;
    vacuum_series vacuum; /* no orders unless the model keeps it, and k^2 leads */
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
    cx *kinetic = TAKE_RAW(memory, cx, (3 + SHARED_VACUUM_ORDERS + 1) * size);
    for (int i = 0; series && i < 2 * powers->count; i++) {
        series[i].terms = TAKE_RAW(memory, cx, STRETCH_TERMS * size);
        series[i].tails = TAKE_RAW(memory, double, (STRETCH_TERMS + 1) * size);
        series[i].rounding = TAKE_RAW(memory, double, size);
    }
    if (memory->failed)
        return NULL;
    s->series = series;
    s->kinetic = kinetic;
    s->vacuum.terms = kinetic + 3 * size;
    return s;
}

INLINE cx series_entry(const matrix_series *m, int size, int t, int e)
{
    return t < m->length ? m->terms[t * size + e] : cx_of(0, 0);
}

/* The largest sum of sizes along a row. */
INLINE double row_norm(const cx *a, int d)
{
    double norm = 0;
    for (int i = 0; i < d; i++)
        norm = greater(norm, total_size(a + i * d, d)) + 0 * norm;
    return norm;
}

/* The same over all the terms of a series. */
INLINE double series_extent(const matrix_series *m, int d)
{
    double norm = 0;
    for (int i = 0; i < d && m->length; i++)
        norm = greater(norm, absolute_sum(m->tails + i * d, d)) + 0 * norm;
    return norm;
}

/* Bounds the inverse of a series on the disc |x| <= 1; infinite if it may be singular there. With a0^-1 a = N
   and R the first terms of its inverse, that is so unless |1 - N R| < 1. `scratch` holds 2 STRETCH_TERMS + 2
   matrices. */
static double inverse_bound(const cx *a, int length, int d, cx *scratch)
{
    const int size = d * d;
    cx *first = scratch, *n = first + 2 * size, *r = n + STRETCH_TERMS * size;
    double tails[STRETCH_TERMS + 1] = {0}, total = 1, residual = 0;
    if (!length || !invert(first, a, d, first + size))
        return INFINITY;
    for (int t = length - 1; t > 0; t--) {
        multiply(n + t * size, first, a + t * size, d, d, d);
        tails[t] = tails[t + 1] + row_norm(n + t * size, d);
    }
    if (tails[1] <= 0.5)
        return row_norm(first, d) / (1 - tails[1]);
    set_identity(r, d);
    for (int t = 1; t < INVERSE_TERMS; t++) {
        cx *now = (cx *)memset(r + t * size, 0, sizeof(cx) * size);
        add_convolution(now, n + size, now - size, int_min(t, length - 1), d);
        for (int e = 0; e < size; e++)
            now[e] = cx_scale(now[e], -1);
        total += row_norm(now, d);
        residual += row_norm(now, d) * tails[INVERSE_TERMS - t];
    }
    residual += tails[INVERSE_TERMS];
    return residual <= 0.5 ? row_norm(first, d) * total / (1 - residual) : INFINITY;
}

#endif
