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
    double needed; /* of the amplitude */
    double tau[MOST_K_LANES], shortfall[MOST_K_LANES];
    size_t offsets[MOST_K_LANES];
} lane_writer;

static lane_writer lanes_from(const output_queue *q, double *lanes, ptrdiff_t first, ptrdiff_t count)
{
    const description *spec = spec_of(q->of->model);
    lane_writer w = {q, lanes, first, count, 0, {0}, {0}, {0}};
    for (int c = 0; c < spec->size; c++)
        w.needed = greater(w.needed, q->envelope[c]);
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

INLINE void write_lanes(lane_writer *w, int width)
{
    const output_queue *q = w->q;
    const description *spec = spec_of(q->of->model);
    const size_t *offsets = w->offsets;
    kvec amplitude = k_splat(0, width);
    for (int row = 0; row < (q->df ? 2 : 1) * spec->size; row++) {
        const int is_slope = row >= spec->size, c = row - is_slope * spec->size;
        double *const parts = w->lanes + 2 * row * width, *const to = (is_slope ? q->df : q->f) + 2 * c;
        const kvec size = k_greater(k_abs(k_at(parts, 0, width)), k_abs(k_at(parts, 1, width)));
        /* An output counts only if it is not finite. */
        const double weight = c >= unknown_count(spec) ? 0 : is_slope ? 1 / q->of->rate : 1;
        amplitude = k_greater(amplitude, k_scale(k_scale(size, q->scale), weight));
        UNROLLED for (int i = 0; i < width; i += LANES)
            store_pairs(to + offsets[i], to + offsets[i + 1], to + offsets[i + 2], to + offsets[i + 3],
                        vec_cx_of(vec_scale(vec_load(parts + i), q->scale),
                                  vec_scale(vec_load(parts + width + i), q->scale)));
    }
    const kvec spare = k_sub(amplitude, k_splat(w->needed, width));
    k_set(w->shortfall, 0, k_add(k_at(w->shortfall, 0, width), k_sub(k_abs(spare), spare)));
    w->next += width;
    w->left -= width;
}

static int lanes_verdict(const lane_writer *w)
{
    return absolute_sum(w->shortfall, MOST_K_LANES) == 0 ? WRITTEN_STEADY : WRITTEN;
}

#endif
