/* What stands for an open or infinite end of the domain, and the chain of stretches that begins at the lower
 * one. */
#ifndef FSNC_ENDS_H
#define FSNC_ENDS_H
#include "runtime/vacuum/stretch_builder.h"

/* Sets `lo` so many octaves toward an end. */
static void place_near_end(const instance *model, stretch *s, int side, int octaves)
{
    const extent *r = &model->range;
    const double end = r->domain[side], inward = side ? -1 : 1, room = fabs(r->reference - end);
    const double distance = fabs(end) == DBL_MAX
                                ? times_two_to(1, binary_exponent(greater(fabs(r->reference), 1)) + octaves)
                                : greater(times_two_to(room > 0 ? room : 1, -octaves * (1 + side)),
                                          times_two_to(fabs(end), -(octaves + 8) * 3 / 8));
    s->lo = fabs(end) == DBL_MAX ? -inward * distance : end + inward * distance;
    s->half = inward * distance * LEAST_END_STRETCH;
}

static int is_in_range(const stretch_builder *b, const stretch *s)
{
    int holds = 1;
    for (int i = 0; i < 2 * b->powers.count; i++)
        holds &= binary_exponent(series_extent(&s->series[i], spec_of(b->model)->dim)) <
                 LARGEST_END_EXPONENT / (1 + i % 2);
    return holds;
}

/* The nearest point to an end, within so many octaves, where the coefficients are in range and smooth on the
   scale of the distance. Returns its octave, or zero if there is none. */
static int approach_end(stretch_builder *b, stretch *s, int side, int octaves)
{
    for (; octaves > 0; octaves--) {
        place_near_end(b->model, s, side, octaves);
        if (domain_holds(b->model, s->lo) && expand_stretch(b, s) == 1 && is_in_range(b, s))
            break;
    }
    return octaves;
}

/* Sets B and C at `lo` for one k, in the spec's units. Returns whether they are in range. */
static int sample_near(stretch_builder *b, stretch *s, double k, cx *matrices)
{
    const int d = spec_of(b->model)->dim, size = d * d;
    expand_at_point(&b->equations, wide_of(s->lo));
    gather_series(b, s);
    if (!invert(b->scratch, b->leading.terms, d, b->scratch + size))
        return 0;
    memset(matrices, 0, sizeof(cx) * 2 * size);
    for (int i = 0; i < 2 * b->powers.count; i++) {
        divide_by_leading(b, &s->series[i], d);
        subtract_row(matrices + i % 2 * size, s->series[i].terms,
                     cx_of(-integer_power(k, b->powers.of[i / 2]) / integer_power(s->half, 2 - i % 2), 0),
                     size);
    }
    return is_in_range(b, s);
}

/* Coefficients that keep oscillating stop the approach while they are still in range. Returns how much they
   change at the octaves beyond, relative to the frequency: more than a step there could excite. */
static double change_beyond(stretch_builder *b, stretch *s, int side, int octave, double k)
{
    const int size = spec_of(b->model)->dim * spec_of(b->model)->dim;
    cx *own = b->scratch + 2 * size, *other = own + 2 * size;
    double change = 0;
    place_near_end(b->model, s, side, octave);
    if (octave == END_OCTAVES || !sample_near(b, s, k, own))
        return 0;
    for (const double square = total_size(own, size); octave++ < END_OCTAVES;) {
        place_near_end(b->model, s, side, octave);
        if (!sample_near(b, s, k, other))
            break;
        subtract_row(other, own, cx_of(1, 0), 2 * size);
        change =
            greater(change, total_size(other, size) / square + total_size(other + size, size) / sqrt(square));
    }
    return change;
}

static int build_first(stretch_builder *b, stretch *s)
{
    const double end = b->model->range.domain[0];
    s->end_octave = END_OCTAVES;
    if (end > -DBL_MAX && build_stretch(b, s, end, widest_half(b->model, end)))
        return 1;
    s->end_octave = approach_end(b, s, 0, END_OCTAVES);
    return s->end_octave && build_stretch(b, s, s->lo, widest_half(b->model, s->lo));
}

/* The model's stretch after `last`, or its first. NULL if there is none, or no room to keep it. */
static const stretch *shared_stretch(stretch_builder *b, const stretch *last)
{
    stretch_store *store = b->model->stretches;
    stretch **place = last ? &((stretch *)last)->next : &store->first;
    stretch *s = PUBLISHED(*place);
    if (s)
        return s;
    take_lock(&store->lock);
    if (!*place && store->memory.total < CELL_MEMORY) {
        s = new_stretch(spec_of(b->model), &b->powers, &store->memory);
        if (s && (last ? build_following(b, s, last) : build_first(b, s))) {
            find_thresholds(b, s, last && last->half < 0);
            PUBLISH(*place, s);
        }
    }
    s = *place;
    release_lock(&store->lock);
    return s;
}

#endif
