/* Writes many points of a stretch, with one in each lane. A propagator gives each component and its slope;
   this stores them, and notes whether every amplitude is large enough for the stretch's errors. */
#ifndef FSNC_POINT_LANES_H
#define FSNC_POINT_LANES_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/propagators/output_queue.h"

/* A function of the variable at the points in hand. */
typedef struct {
    kvec_cx value, slope;
} sloped;

/* The points in hand fill two vectors, whose sums do not wait for each other. */
enum { SLOPED_VECTORS = 4, POINT_VECTORS = 2, MOST_POINTS_IN_HAND = POINT_VECTORS * (int)MOST_K_LANES };
#define FOR_VECTORS(v) FOR_UNROLLED (int v = 0; v < POINT_VECTORS; v++) /* NOLINT: v is a name */

INLINE sloped sloped_at(const double *from, int v, int width)
{
    from += v * SLOPED_VECTORS * width;
    const sloped z = {k_cx_of(k_at(from, 0, width), k_at(from, 1, width)),
                      k_cx_of(k_at(from, 2, width), k_at(from, 3, width))};
    return z;
}

INLINE void sloped_set(double *to, int v, sloped z)
{
    to += v * SLOPED_VECTORS * z.value.re.width;
    k_set(to, 0, z.value.re), k_set(to, 1, z.value.im);
    k_set(to, 2, z.slope.re), k_set(to, 3, z.slope.im);
}

typedef struct {
    const output_queue *q;
    ptrdiff_t next, left;
    int has_slopes, verdict; /* of the points in hand; and of all so far */
    double of_slope,
        bounds[2 * MAX_ROWS]; /* the squares of 1 / rate and of the envelope, in units of the scale */
    double tau[MOST_POINTS_IN_HAND];
    size_t offsets[MOST_POINTS_IN_HAND];
} lane_writer;

/* Where the squares would leave the range, no point passes, and deliver_points looks at each. */
static void writer_init(lane_writer *w, const output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    w->q = q;
    w->next = first;
    w->left = count;
    w->has_slopes = q->df != NULL;
    w->verdict = WRITTEN_STEADY;
    w->of_slope = 1 / q->of->rate / q->of->rate;
    for (int c = 0; c < spec_of(q->of->model)->size; c++)
        w->bounds[c] = q->scale < sqrt(HUGE_STATE) && is_moderate(q->of->rate)
                           ? greater(sqrt(TINY), integer_power(q->envelope[c] / q->scale, 2))
                           : INFINITY;
}

/* Takes the next points; where they run out, the last one repeats. */
INLINE void begin_lanes(lane_writer *w, int width)
{
    const ptrdiff_t step = w->q->of->direction, last = w->left - 1;
    const output_point *point = pending(w->q, w->next);
    FOR_UNROLLED (int i = 0; i < POINT_VECTORS * width; point += i++ < last ? step : 0) {
        w->tau[i] = point->tau;
        w->offsets[i] = 2 * point->index * spec_of(w->q->of->model)->size;
    }
}

INLINE void store_points(const lane_writer *w, int v, double *to, kvec_cx z)
{
    const size_t *offsets = w->offsets + v * z.re.width;
    const int width = z.re.width;
    double re[MOST_K_LANES], im[MOST_K_LANES];
    k_set(re, 0, k_scale(z.re, w->q->scale)), k_set(im, 0, k_scale(z.im, w->q->scale));
    FOR_UNROLLED (int i = 0; i < width; i += LANES)
        store_pairs(to + offsets[i], to + offsets[i + 1], to + offsets[i + 2], to + offsets[i + 3],
                    vec_cx_of(vec_load(re + i), vec_load(im + i)));
}

/* The test of clears_bounds, in squares: the largest size of an unknown, and the largest bound that a
   component does not meet by itself. */
typedef struct {
    kvec amplitude, needed;
} lane_sizes;

INLINE kvec square_size(kvec_cx z) { return k_fma(z.re, z.re, k_mul(z.im, z.im)); }

INLINE void write_component(const lane_writer *w, int v, int c, sloped z, int has_slopes, lane_sizes *sizes)
{
    const output_queue *q = w->q;
    const int width = z.value.re.width;
    const kvec bound = k_splat(w->bounds[c], width), zero = k_splat(0, width),
               size = has_slopes
                          ? k_fma(square_size(z.slope), k_splat(w->of_slope, width), square_size(z.value))
                          : square_size(z.value),
               unmet = k_fma(size, zero, k_if_negative(k_sub(size, bound), bound, zero));
    store_points(w, v, q->f + 2 * c, z.value);
    if (has_slopes && q->df)
        store_points(w, v, q->df + 2 * c, z.slope);
    if (c < unknown_count(spec_of(q->of->model)))
        sizes->amplitude = k_greater(sizes->amplitude, size);
    sizes->needed = k_greater(sizes->needed, unmet);
}

/* Near a zero of the values only the slopes show the amplitude, so points that fail without them come round
   again. */
INLINE void finish_lanes(lane_writer *w, const lane_sizes *sizes, int width)
{
    double shortfall[MOST_POINTS_IN_HAND];
    FOR_VECTORS (v) {
        const kvec spare = k_sub(sizes[v].amplitude, sizes[v].needed);
        k_set(shortfall, v, k_sub(k_abs(spare), spare));
    }
    const int falls_short = absolute_sum_in_lanes(shortfall, POINT_VECTORS * width) != 0,
              repeats = falls_short && !w->has_slopes;
    w->verdict = falls_short && !repeats ? (int)WRITTEN : w->verdict;
    w->has_slopes = repeats || w->q->df;
    w->next += repeats ? 0 : POINT_VECTORS * width;
    w->left -= repeats ? 0 : POINT_VECTORS * width;
}

#endif
