/* Many points on one panel of a jump: each series becomes one polynomial, evaluated four points at a time. */
#ifndef FSNC_DENSE_OUTPUT_H
#define FSNC_DENSE_OUTPUT_H
#include "flight.h"
#include "runtime/arithmetic/exponential.h"

typedef struct {
    flight *modes;
    delivery *out;
    ptrdiff_t count;
    vec_cx *sums; /* of values, then of slopes */
} dense_job;

typedef struct {
    vec tau, x, x2, x4;
} four_points;

INLINE vec polynomial_lanes(const double *c, int length, const four_points *at)
{
    if (length <= 1)
        return splat(c[0]);
#define SPREAD_TERM(j) splat(c[j])
    return FOUR_CHAINS(SPREAD_TERM, at->x, at->x2, at->x4);
}

INLINE vec_cx collapsed_lanes(const collapsed *p, const four_points *at)
{
    return vec_cx_of(polynomial_lanes(p->c[0], p->length[0], at),
                     polynomial_lanes(p->c[1], p->length[1], at));
}

INLINE vec_cx phase_lanes(const flight *f, const passenger *p, const four_points *at)
{
    const carrier *c = &p->modes;
    if (c->of->is_zero)
        return vec_cx_of(splat(1), splat(0));
    vec_cx mean = collapsed_lanes(&p->series[SERIES_EXPONENT], at);
    vec from_pivot = vec_sub(at->tau, splat(c->within->pivot));
    vec growth = vec_fma(mean.re, from_pivot, splat(p->exponent.re - p->at_from.re));
    vec turns = vec_scale(vec_fma(mean.im, from_pivot, splat(p->exponent.im - p->at_from.im)), 1 / TURN);
    if (c->of->steady) {
        wide frequency = wide_mul(c->of->frequency.im, wide_of(c->sign * f->k));
        vec elapsed = vec_sub(at->tau, splat(f->from)), from_part = vec_sub(elapsed, at->tau);
        vec lost = vec_sub(vec_sub(at->tau, vec_sub(elapsed, from_part)), vec_add(splat(f->from), from_part));
        growth = vec_fma(elapsed, splat(c->of->frequency.re.hi * c->sign * f->k), growth);
        turns = vec_add(vec_fma(lost, splat(frequency.hi), turns),
                        product_in_turns(elapsed, splat(frequency.hi), splat(frequency.lo)));
    }
    return vec_cx_exp(growth, turns);
}

/* Component j of a passenger's state, and its derivative. */
INLINE void state_lanes(const passenger *p, int j, const four_points *at, vec_cx *z, vec_cx *change)
{
    *change = vec_cx_of(splat(0), splat(0));
    if (!p->motion) {
        *z = vec_cx_of(splat(LANE(p->amplitude, 0)), splat(LANE(p->amplitude, 1)));
        return;
    }
    const propagator *reduced = &p[-p->mirrored].modes.reduced;
    const cx *series = p->motion + j * MOST_PROPAGATOR_TERMS;
    vec x = vec_scale(vec_sub(at->tau, splat(reduced->centre)), 1 / reduced->half);
    vec_cx sum = *change, slope = *change;
    for (int t = reduced->terms - 1; t >= 0; t--) {
        slope = vec_cx_of(vec_fma(slope.re, x, sum.re), vec_fma(slope.im, x, sum.im));
        sum = vec_cx_of(vec_fma(sum.re, x, splat(series[t].re)), vec_fma(sum.im, x, splat(series[t].im)));
    }
    *z = sum;
    *change = vec_cx_of(vec_scale(slope.re, 1 / reduced->half), vec_scale(slope.im, 1 / reduced->half));
}

/* What multiplies the real and the imaginary part of a prefactor, for a mode and its mirror image. */
typedef struct {
    vec_cx by_part[2];
} multiplier;

INLINE void multiplier_add(multiplier *m, vec_cx z, double sign)
{
    m->by_part[0] = vec_cx_of(vec_add(m->by_part[0].re, z.re), vec_add(m->by_part[0].im, z.im));
    m->by_part[1] = vec_cx_of(vec_fma(z.im, splat(-sign), m->by_part[1].re),
                              vec_fma(z.re, splat(sign), m->by_part[1].im));
}

INLINE void accumulate(vec_cx *sum, vec weight, const vec_cx *z)
{
    *sum = vec_cx_of(vec_fma(weight, z->re, sum->re), vec_fma(weight, z->im, sum->im));
}

INLINE void add_passenger(const dense_job *job, const passenger *p, int pair, const four_points *at)
{
    const description *spec = job->out->spec;
    const branch *b = p->modes.of;
    int slopes = job->out->df != NULL;
    vec_cx phase = phase_lanes(job->modes, p, at), rate = phase;
    if (slopes)
        rate = collapsed_lanes(&p->series[SERIES_RATE], at);
    for (int j = 0; j < b->width; j++) {
        multiplier value, slope;
        value.by_part[0] = value.by_part[1] = vec_cx_of(splat(0), splat(0));
        slope = value;
        for (int image = 0; image <= pair; image++) {
            double sign = image ? -1 : 1;
            vec_cx own_phase = vec_cx_of(phase.re, vec_scale(phase.im, sign));
            vec_cx z, z_change;
            state_lanes(p + image, j, at, &z, &z_change);
            multiplier_add(&value, vec_cx_mul(own_phase, z), sign);
            if (!slopes)
                continue;
            z = vec_cx_addmul(z_change, vec_cx_of(rate.re, vec_scale(rate.im, sign)), z);
            multiplier_add(&slope, vec_cx_mul(own_phase, z), sign);
        }
        for (int row = 0; row < spec->size; row++) {
            const collapsed *prefactor = &p->series[value_series(b, row, j)];
            const collapsed *change = &p->series[slope_series(spec, b, row, j)];
            for (int part = 0; part < 2; part++) {
                if (!prefactor->length[part])
                    continue;
                vec weight = polynomial_lanes(prefactor->c[part], prefactor->length[part], at);
                accumulate(&job->sums[row], weight, &value.by_part[part]);
                if (slopes)
                    accumulate(&job->sums[spec->size + row], weight, &slope.by_part[part]);
                if (slopes && change->length[part])
                    accumulate(&job->sums[spec->size + row],
                               polynomial_lanes(change->c[part], change->length[part], at),
                               &value.by_part[part]);
            }
        }
    }
}

INLINE void dense_kernel_inline(const dense_job *job)
{
    const flight *f = job->modes;
    const delivery *out = job->out;
    const panel *within = f->passengers->modes.within;
    int size = out->spec->size, rows = out->df ? 2 * size : size;
    for (ptrdiff_t first = 0; first < job->count; first += LANES) {
        const stop *stops[LANES];
        FOR_LANES (i)
            stops[i] = pending(out, first + i < job->count ? first + i : first);
        four_points at;
        at.tau = vec_of(stops[0]->tau, stops[1]->tau, stops[2]->tau, stops[3]->tau);
        at.x = vec_div(vec_sub(at.tau, splat(within->centre)), splat(within->half));
        at.x2 = vec_mul(at.x, at.x);
        at.x4 = vec_mul(at.x2, at.x2);
        for (int row = 0; row < rows; row++)
            job->sums[row] = vec_cx_of(splat(0), splat(0));
        for (int i = 0; i < f->count; i++)
            if (!f->passengers[i].mirrored)
                add_passenger(job, &f->passengers[i], i + 1 < f->count && f->passengers[i + 1].mirrored, &at);
        for (int row = 0; row < rows; row++) {
            double *to = row < size ? out->f + 2 * row : out->df + 2 * (row - size);
            vec re = vec_scale(job->sums[row].re, out->scale), im = vec_scale(job->sums[row].im, out->scale);
            size_t stride = 2 * (size_t)size;
            store_pairs(to + stops[0]->index * stride, to + stops[1]->index * stride,
                        to + stops[2]->index * stride, to + stops[3]->index * stride, vec_cx_of(re, im));
        }
    }
}
SHORTCUT(dense_kernel, const dense_job)

/* Whether the vector forms are good enough on this panel. */
static int suits_lanes(const flight *f)
{
    double width = 2 * f->passengers->modes.within->half;
    for (const passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        cx frequency = cx_scale(f->passengers->modes.within->pieces[p->modes.index].frequency, f->k * width);
        if (p->refined || fabs(p->exponent.re) + 2 * fabs(frequency.re) > MAX_GROWTH ||
            1e-23 * fabs(frequency.im) > f->accuracy)
            return 0;
    }
    return shortcuts_work();
}

static void expand_motion(passenger *p)
{
    const propagator *reduced = &p[-p->mirrored].modes.reduced;
    const vec *weights = reduced->weights + p->mirrored * reduced->width;
    for (int row = 0; row < reduced->width; row++)
        for (int t = 0; t < reduced->terms; t++) {
            cx sum = cx_of(0, 0);
            for (int j = 0; j < reduced->width; j++) {
                vec pair = fundamental(reduced, row, j / 2)[t];
                sum = cx_addmul(sum, j % 2 ? state_shadow(pair) : state_value(pair), state_value(weights[j]));
            }
            p->motion[row * MOST_PROPAGATOR_TERMS + t] =
                cx_scale(p->mirrored ? cx_conj(sum) : sum, 1 / component_unit(reduced, row));
        }
}

/* Writes the next `count` stops, without judging them. */
static void deliver_in_lanes(flight *f, delivery *out, ptrdiff_t count, vec_cx *sums)
{
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        if (p->motion)
            expand_motion(p);
        if (p->mirrored || p->is_collapsed)
            continue;
        int needed = value_series(p->modes.of, out->df ? 2 * out->spec->size : out->spec->size, 0);
        for (int series = 0; series < needed; series++)
            carrier_collapse(&p->modes, series, &p->series[series]);
        p->is_collapsed = 1;
    }
    dense_job job = {f, out, count, sums};
    dense_kernel(&job);
}

#endif
