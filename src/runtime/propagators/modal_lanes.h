/* The modal solution at many points of one panel: each series is summed over k into one polynomial, and that
   is evaluated with a point in each lane. */
#ifndef FSNC_MODAL_LANES_H
#define FSNC_MODAL_LANES_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/propagators/modal_solution.h"
#include "runtime/propagators/point_lanes.h"

typedef struct {
    const modal_solution *modes;
    lane_writer out;
    const cx *exponents; /* by term: the constant part */
} lanes_job;

typedef struct {
    const double *tau;
    kvec x, x2, x4;
} lane_places;

/* By Horner's rule in x^4, with four chains of multiplications in flight. */
INLINE kvec polynomial_lanes(const double *c, int length, const lane_places *at)
{
    const int width = at->x.width;
    if (length <= 1)
        return k_splat(c[0], width);
#define SPREAD_TERM(j) k_splat(c[j], width)
    return FOUR_CHAINS(k_fma, SPREAD_TERM, at->x, at->x2, at->x4);
}

INLINE kvec_cx collapsed_lanes(const collapsed *p, const lane_places *at)
{
    return k_cx_of(polynomial_lanes(p->c[0], p->length[0], at), polynomial_lanes(p->c[1], p->length[1], at));
}

/* Adds what a constant frequency gains since the entry, with no rounding of the distance. */
INLINE void add_constant_rate(const modal_term *m, double from, vec tau, vec *growth, vec *turns)
{
    const piece *p = piece_of(&m->sums);
    const wide frequency = wide_mul(p->turns, wide_of(m->sums.k));
    const vec elapsed = vec_sub(tau, splat(from)), from_part = vec_sub(elapsed, tau);
    const vec lost = vec_sub(vec_sub(tau, vec_sub(elapsed, from_part)), vec_add(splat(from), from_part));
    *growth = vec_fma(elapsed, splat(p->constant.re.hi * m->sums.k), *growth);
    *turns = vec_add(vec_fma(lost, splat(frequency.hi), *turns),
                     product_in_turns(elapsed, splat(frequency.hi), splat(frequency.lo)));
}

INLINE kvec_cx exponential_lanes(const lanes_job *job, const modal_term *m, const lane_places *at)
{
    const int width = at->x.width;
    const cx constant = job->exponents[m->sums.index];
    double re[MOST_K_LANES], im[MOST_K_LANES];
    if (m->sums.of->is_zero)
        return k_cx_of(k_splat(1, width), k_splat(0, width));
    const kvec_cx mean = collapsed_lanes(&m->series[SERIES_EXPONENT], at);
    const kvec from_pivot = k_sub(k_at(at->tau, 0, width), k_splat(m->sums.within->pivot, width));
    k_set(re, 0, k_fma(mean.re, from_pivot, k_splat(constant.re, width)));
    k_set(im, 0, k_scale(k_fma(mean.im, from_pivot, k_splat(constant.im, width)), 1 / TURN));
    UNROLLED for (int i = 0; i < width; i += LANES)
    {
        vec growth = vec_load(re + i), turns = vec_load(im + i);
        if (piece_of(&m->sums)->is_constant)
            add_constant_rate(m, job->modes->from, vec_load(at->tau + i), &growth, &turns);
        const vec_cx z = vec_cx_exp(growth, turns);
        vec_store(re + i, z.re);
        vec_store(im + i, z.im);
    }
    return k_cx_of(k_at(re, 0, width), k_at(im, 0, width));
}

/* The amplitude of one of a term's columns, and its derivative if `slopes`. */
INLINE kvec_cx amplitude_lanes(const modal_solution *s, const modal_term *m, int column,
                               const lane_places *at, int slopes, kvec_cx *change)
{
    const int width = at->x.width;
    *change = k_cx_splat(cx_of(0, 0), width);
#if WITH_REDUCED
    if (is_reduced(m->sums.of)) {
        const cx *series = m->motion + column * MOTION_TERMS;
        const double unit = 1 / m->flow.half;
        const kvec x = k_scale(k_sub(k_at(at->tau, 0, width), k_splat(m->flow.centre, width)), unit);
        const kvec square = k_mul(x, x);
        kvec_cx even = *change, odd = even, even_slope = even,
                odd_slope = even; /* by x^2, to halve the wait */
        for (int t = m->flow.method.terms / 2; t >= 0; t--) {
            if (slopes) {
                even_slope = k_cx_fma(even_slope, square, even);
                odd_slope = k_cx_fma(odd_slope, square, odd);
            }
            even = k_cx_fma(even, square, k_cx_splat(series[2 * t], width));
            odd = k_cx_fma(odd, square, k_cx_splat(series[2 * t + 1], width));
        }
        const kvec_cx slope = k_cx_fma(k_cx_fma(odd_slope, x, even_slope), k_add(x, x), odd);
        *change = k_cx_of(k_scale(slope.re, unit), k_scale(slope.im, unit));
        return k_cx_fma(odd, x, even);
    }
#else
    (void)slopes;
#endif
    return k_cx_splat(s->amplitudes[m->first_column + column], width);
}

/* What multiplies the real and the imaginary part of a prefactor, for a mode and its conjugate. */
typedef struct {
    kvec_cx of_re, of_im;
} multiplier;

INLINE void multiplier_add(multiplier *m, kvec_cx z, double sign)
{
    m->of_re = k_cx_of(k_add(m->of_re.re, z.re), k_add(m->of_re.im, z.im));
    m->of_im = k_cx_of(k_fma(z.im, k_splat(-sign, z.re.width), m->of_im.re),
                       k_fma(z.re, k_splat(sign, z.re.width), m->of_im.im));
}

INLINE void add_term_lanes(const lanes_job *job, const modal_term *p, const lane_places *at)
{
    const description *spec = spec_of(job->out.q->of->model);
    const branch *b = p->sums.of;
    const int slopes = job->out.has_slopes;
    const kvec_cx phase = exponential_lanes(job, p, at), zero = k_cx_splat(cx_of(0, 0), at->x.width);
    const kvec_cx rate = slopes ? collapsed_lanes(&p->series[SERIES_RATE], at) : zero;
    for (int j = 0; j < b->width; j++) {
        multiplier of_value = {zero, zero}, of_slope = {zero, zero};
        for (int copy = 0; copy < p->copies; copy++) {
            const double sign = copy ? -1 : 1;
            const kvec_cx own_phase = k_cx_of(phase.re, k_scale(phase.im, sign));
            kvec_cx z_change, z = amplitude_lanes(job->modes, p, copy * b->width + j, at, slopes, &z_change);
            multiplier_add(&of_value, k_cx_addmul(zero, own_phase, z), sign);
            if (!slopes)
                continue;
            z = k_cx_addmul(z_change, k_cx_of(rate.re, k_scale(rate.im, sign)), z);
            multiplier_add(&of_slope, k_cx_addmul(zero, own_phase, z), sign);
        }
        for (int row = 0; row < spec->size; row++) {
            const collapsed *prefactor = &p->series[value_series(b, row, j)];
            const collapsed *change = &p->series[slope_series(spec, b, row, j)];
            UNROLLED for (int part = 0; part < 2; part++)
            {
                if (!prefactor->length[part])
                    continue;
                const kvec weight = polynomial_lanes(prefactor->c[part], prefactor->length[part], at);
                const kvec_cx own = part ? of_value.of_im : of_value.of_re;
                add_to_lanes(&job->out, row, weight, own);
                if (slopes)
                    add_to_lanes(&job->out, spec->size + row, weight, part ? of_slope.of_im : of_slope.of_re);
                if (job->out.q->df && change->length[part]) /* a size can do without this */
                    add_to_lanes(&job->out, spec->size + row,
                                 polynomial_lanes(change->c[part], change->length[part], at), own);
            }
        }
    }
}

INLINE void lanes_kernel_inline(lanes_job *job, int width)
{
    const modal_solution *s = job->modes;
    for (; job->out.left > 0; write_lanes(&job->out, width)) {
        lane_places at;
        at.x = k_sub(begin_lanes(&job->out, width), k_splat(s->within->centre, width));
        at.x = k_div(at.x, k_splat(s->within->half, width));
        at.x2 = k_mul(at.x, at.x);
        at.x4 = k_mul(at.x2, at.x2);
        at.tau = job->out.tau;
        for (const modal_term *m = s->terms; m < s->terms_end; m++)
            add_term_lanes(job, m, &at);
    }
}
K_SHORTCUT(lanes_kernel, lanes_job)

#if WITH_REDUCED
/* The Taylor series of the reduced state on the last step, by column of W. */
static void expand_motion(modal_term *m)
{
    reduced_flow *f = &m->flow;
    unpack_flow(f);
    for (int column = 0; column < m->copies * f->width; column++) {
        const int row = column % f->width, copy = column / f->width, parts = f->method.column_lanes;
        const int terms = f->method.terms, stride = f->method.slots * f->method.blocks * LANES;
        cx *const sums = (cx *)memset(m->motion + column * MOTION_TERMS, 0, sizeof(cx) * (terms + 2));
        for (int j = 0; j < f->width; j++) {
            const cx given =
                cx_scale(f->weights[j * f->columns + copy], component_unit(f, j) / component_unit(f, row));
            const cx of_re = copy ? cx_conj(given) : given, of_im = cx_mul(of_re, cx_of(0, copy ? -1 : 1));
            const double *lane = method_term(&f->method, 0, row) + j * parts;
            for (int t = 0; t <= terms; t++, lane += stride)
                sums[t] =
                    cx_add(sums[t], parts > 1 ? cx_add(cx_scale(of_re, lane[0]), cx_scale(of_im, lane[1]))
                                              : cx_scale(of_re, lane[0]));
        }
    }
}
#endif

static void collapse_term(modal_term *m, int has_slopes)
{
    const branch *b = m->sums.of;
    const int count = m->sums.spec->size * b->width;
    for (int i = 0; i < value_series(b, 0, count); i++)
        sum_on_panel(&m->sums, i, &m->series[i]);
    for (int i = 0; i < 2 * count && has_slopes; i++) {
        const collapsed *from = &m->series[value_series(b, 0, i / 2)];
        collapsed *to = &m->series[slope_series(m->sums.spec, b, 0, i / 2)];
        const double unit = 1 / m->sums.within->half;
        to->length[i % 2] = from->length[i % 2] > 1 ? (int)NODES : 0;
        for (int j = 1; j < to->length[i % 2]; j++)
            to->c[i % 2][j - 1] = from->c[i % 2][j] * (j * unit);
        to->c[i % 2][NODES - 1] = 0;
    }
}

static int write_in_lanes(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    modal_solution *s = (modal_solution *)self;
    lanes_job job = {s, lanes_from(q, s->lanes, first, count), s->scratch};
#if WITH_CHOICES
    if (spec_of(s->tables->model)->outputs_can_jump)
        return NOT_WRITTEN;
#endif
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        cx across = cx_scale(piece_of(&m->sums)->frequency, 2 * s->within->half * m->sums.k);
        const cx at_from = cx_scale(m->mean_at_from, s->from - s->within->pivot);
        cx constant = s->scratch[m->sums.index] = cx_sub(reduced_exponent(m->exponent), at_from);
        if (m->is_refined || fabs(constant.re) + 2 * fabs(across.re) > MAX_GROWTH || !shortcuts_work() ||
            CONSTANT_PHASE_ERROR * fabs(across.im) + exponent_rounding(s, m, at_from) > s->of->allowed.jump)
            return NOT_WRITTEN;
#if WITH_REDUCED
        if (is_reduced(m->sums.of))
            expand_motion(m);
#endif
        if (m->collapsed_on != s->within)
            collapse_term(m, q->df != NULL);
        m->collapsed_on = s->within;
    }
    lanes_kernel(&job, count > LANES ? k_lane_count() : (int)LANES);
    return job.out.verdict;
}

#endif
