/* Writes many points of a stretch, with one in each lane. A propagator adds up each component in
   `lanes`; this stores them, and notes whether every amplitude is large enough for the stretch's errors. */
#ifndef FSNC_POINT_LANES_H
#define FSNC_POINT_LANES_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/propagators/output_queue.h"

typedef struct {
    const output_queue *q;
    double *lanes; /* by value and then slope, and by part */
    ptrdiff_t next, left;
    int has_slopes, verdict; /* of the points in hand; and of all so far */
    double tau[MOST_K_LANES];
    size_t offsets[MOST_K_LANES];
} lane_writer;

static lane_writer lanes_from(const output_queue *q, double *lanes, ptrdiff_t first, ptrdiff_t count)
{
    lane_writer w = {q, lanes, first, count, q->df != NULL, WRITTEN_STEADY, {0}, {0}};
    return w;
}

/* Returns the next points; where they run out, the last one repeats. */
INLINE kvec begin_lanes(lane_writer *w, int width)
{
    const int size = spec_of(w->q->of->model)->size;
    for (int i = 0; i < width; i++) {
        const output_point *point = pending(w->q, w->next + (i < w->left ? i : w->left - 1));
        w->tau[i] = point->tau;
        w->offsets[i] = 2 * point->index * size;
    }
    UNROLLED for (int i = 0; i < 4 * size; i++) k_set(w->lanes, i, k_splat(0, width));
    return k_at(w->tau, 0, width);
}

/* `row` counts the values, and then the slopes. */
INLINE void add_to_lanes(const lane_writer *w, int row, kvec weight, kvec_cx z)
{
    double *const sum = w->lanes + 2 * row * weight.width;
    k_set(sum, 0, k_fma(weight, z.re, k_at(sum, 0, weight.width)));
    k_set(sum, 1, k_fma(weight, z.im, k_at(sum, 1, weight.width)));
}

/* Stores one row, of values or of slopes, unless `to` is NULL. Returns its size. */
INLINE kvec store_row(const lane_writer *w, int row, double *to, int width)
{
    const size_t *offsets = w->offsets;
    const double *const parts = w->lanes + 2 * row * width, scale = w->q->scale;
    UNROLLED for (int i = 0; i < width; i += LANES) if (to) store_pairs(
        to + offsets[i], to + offsets[i + 1], to + offsets[i + 2], to + offsets[i + 3],
        vec_cx_of(vec_scale(vec_load(parts + i), scale), vec_scale(vec_load(parts + width + i), scale)));
    return k_scale(k_greater(k_abs(k_at(parts, 0, width)), k_abs(k_at(parts, 1, width))), scale);
}

/* The test is that of clears_bounds. Near a zero of the values only the slopes show the amplitude, so points
   that fail without them come round again. */
INLINE void write_lanes(lane_writer *w, int width)
{
    const output_queue *q = w->q;
    const description *spec = spec_of(q->of->model);
    const double of_slope = 1 / q->of->rate;
    kvec amplitude = k_splat(0, width), needed = amplitude;
    double shortfall[MOST_K_LANES];
    for (int c = 0; c < spec->size; c++) {
        const kvec bound = k_splat(q->envelope[c], width);
        kvec size = store_row(w, c, q->f + 2 * c, width);
        if (w->has_slopes)
            size = k_greater(
                size, k_scale(store_row(w, spec->size + c, q->df ? q->df + 2 * c : NULL, width), of_slope));
        amplitude = c < unknown_count(spec) ? k_greater(amplitude, size) : amplitude;
        needed = k_greater(needed, k_fma(size, k_splat(0, width),
                                         k_if_negative(k_sub(size, bound), bound, k_splat(0, width))));
    }
    const kvec spare = k_sub(amplitude, needed);
    k_set(shortfall, 0, k_sub(k_abs(spare), spare));
    const int falls_short = absolute_sum_in_lanes(shortfall, width) != 0,
              repeats = falls_short && !w->has_slopes;
    w->verdict = falls_short && !repeats ? (int)WRITTEN : w->verdict;
    w->has_slopes = repeats || q->df;
    w->next += repeats ? 0 : width;
    w->left -= repeats ? 0 : width;
}

#endif
