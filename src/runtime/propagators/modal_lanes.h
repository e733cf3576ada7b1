/* The modal solution at many points of one panel: each series is summed over k into one polynomial, and that
   is evaluated at four points at a time. */
#ifndef FSNC_MODAL_LANES_H
#define FSNC_MODAL_LANES_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/propagators/modal_solution.h"

typedef struct {
    const modal_solution *modes;
    const output_queue *out;
    ptrdiff_t first, count;
    const cx *exponents; /* by term: the constant part */
} lanes_job;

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

INLINE vec_cx exponential_lanes(const lanes_job *job, const modal_term *m, const four_points *at)
{
    const branch *b = m->sums.of;
    const piece *p = piece_of(&m->sums);
    const cx constant = job->exponents[m->sums.index];
    const double from = job->modes->from;
    if (b->is_zero)
        return vec_cx_of(splat(1), splat(0));
    vec_cx mean = collapsed_lanes(&m->series[SERIES_EXPONENT], at);
    vec from_pivot = vec_sub(at->tau, splat(m->sums.within->pivot));
    vec growth = vec_fma(mean.re, from_pivot, splat(constant.re));
    vec turns = vec_scale(vec_fma(mean.im, from_pivot, splat(constant.im)), 1 / TURN);
    if (p->is_constant) {
        wide frequency = wide_mul(p->turns, wide_of(m->sums.k));
        vec elapsed = vec_sub(at->tau, splat(from)), from_part = vec_sub(elapsed, at->tau);
        vec lost = vec_sub(vec_sub(at->tau, vec_sub(elapsed, from_part)), vec_add(splat(from), from_part));
        growth = vec_fma(elapsed, splat(p->constant.re.hi * m->sums.k), growth);
        turns = vec_add(vec_fma(lost, splat(frequency.hi), turns),
                        product_in_turns(elapsed, splat(frequency.hi), splat(frequency.lo)));
    }
    return vec_cx_exp(growth, turns);
}

/* The amplitude of one of a term's columns, and its derivative. */
INLINE vec_cx amplitude_lanes(const modal_solution *s, const modal_term *m, int column, const four_points *at,
                              vec_cx *change)
{
    const cx amplitude = s->amplitudes[m->first_column + column];
    *change = vec_cx_of(splat(0), splat(0));
#if WITH_REDUCED
    if (is_reduced(m->sums.of)) {
        const cx *series = m->motion + column * (MOST_STEP_TERMS + 1);
        vec x = vec_scale(vec_sub(at->tau, splat(m->flow.centre)), 1 / m->flow.half);
        vec_cx sum = *change, slope = *change;
        for (int t = m->flow.method.terms; t >= 0; t--) {
            slope = vec_cx_of(vec_fma(slope.re, x, sum.re), vec_fma(slope.im, x, sum.im));
            sum = vec_cx_of(vec_fma(sum.re, x, splat(series[t].re)), vec_fma(sum.im, x, splat(series[t].im)));
        }
        *change = vec_cx_of(vec_scale(slope.re, 1 / m->flow.half), vec_scale(slope.im, 1 / m->flow.half));
        return sum;
    }
#else
    (void)at;
#endif
    return vec_cx_of(splat(amplitude.re), splat(amplitude.im));
}

/* What multiplies the real and the imaginary part of a prefactor, for a mode and its conjugate. */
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

INLINE void add_term_lanes(const lanes_job *job, const modal_term *p, const four_points *at)
{
    const description *spec = spec_of(job->out->of->model);
    const branch *b = p->sums.of;
    int slopes = job->out->df != NULL;
    vec_cx phase = exponential_lanes(job, p, at), rate = phase;
    if (slopes)
        rate = collapsed_lanes(&p->series[SERIES_RATE], at);
    for (int j = 0; j < b->width; j++) {
        multiplier of_value, slope;
        of_value.by_part[0] = of_value.by_part[1] = vec_cx_of(splat(0), splat(0));
        slope = of_value;
        for (int copy = 0; copy < p->copies; copy++) {
            double sign = copy ? -1 : 1;
            vec_cx own_phase = vec_cx_of(phase.re, vec_scale(phase.im, sign));
            vec_cx z_change, z = amplitude_lanes(job->modes, p, copy * b->width + j, at, &z_change);
            multiplier_add(&of_value, vec_cx_mul(own_phase, z), sign);
            if (!slopes)
                continue;
            z = vec_cx_addmul(z_change, vec_cx_of(rate.re, vec_scale(rate.im, sign)), z);
            multiplier_add(&slope, vec_cx_mul(own_phase, z), sign);
        }
        UNROLLED for (int row = 0; row < spec->size; row++)
        {
            const collapsed *prefactor = &p->series[value_series(b, row, j)];
            const collapsed *change = &p->series[slope_series(spec, b, row, j)];
            UNROLLED for (int part = 0; part < 2; part++)
            {
                if (!prefactor->length[part])
                    continue;
                vec weight = polynomial_lanes(prefactor->c[part], prefactor->length[part], at);
                accumulate(&job->modes->lanes[row], weight, &of_value.by_part[part]);
                if (slopes)
                    accumulate(&job->modes->lanes[spec->size + row], weight, &slope.by_part[part]);
                if (slopes && change->length[part])
                    accumulate(&job->modes->lanes[spec->size + row],
                               polynomial_lanes(change->c[part], change->length[part], at),
                               &of_value.by_part[part]);
            }
        }
    }
}

INLINE void lanes_kernel_inline(const lanes_job *job)
{
    const modal_solution *s = job->modes;
    const output_queue *out = job->out;
    const panel *within = s->within;
    int size = spec_of(out->of->model)->size, rows = out->df ? 2 * size : size;
    for (ptrdiff_t first = 0; first < job->count; first += LANES) {
        const output_point *points[LANES];
        FOR_LANES (i)
            points[i] = pending(out, job->first + (first + i < job->count ? first + i : first));
        four_points at;
        at.tau = vec_of(points[0]->tau, points[1]->tau, points[2]->tau, points[3]->tau);
        at.x = vec_div(vec_sub(at.tau, splat(within->centre)), splat(within->half));
        at.x2 = vec_mul(at.x, at.x);
        at.x4 = vec_mul(at.x2, at.x2);
        for (int row = 0; row < rows; row++)
            s->lanes[row] = vec_cx_of(splat(0), splat(0));
        for (const modal_term *m = s->terms; m < s->terms_end; m++)
            add_term_lanes(job, m, &at);
        for (int row = 0; row < rows; row++) {
            double *to = row < size ? out->f + 2 * row : out->df + 2 * (row - size);
            vec re = vec_scale(s->lanes[row].re, out->scale), im = vec_scale(s->lanes[row].im, out->scale);
            size_t stride = 2 * (size_t)size;
            store_pairs(to + points[0]->index * stride, to + points[1]->index * stride,
                        to + points[2]->index * stride, to + points[3]->index * stride, vec_cx_of(re, im));
        }
    }
}
SHORTCUT(lanes_kernel, const lanes_job)

#if WITH_REDUCED
/* The Taylor series of the reduced state on the last step, by column of W. */
static void expand_motion(modal_term *m)
{
    reduced_flow *f = &m->flow;
    unpack_flow(f);
    for (int column = 0; column < m->copies * f->width; column++) {
        int row = column % f->width, copy = column / f->width;
        for (int t = 0; t <= f->method.terms; t++) {
            const double *lane = method_term(&f->method, t, row);
            cx sum = cx_of(0, 0);
            for (int j = 0; j < f->width; j++, lane += f->method.column_lanes) {
                cx weight = cx_scale(f->weights[j * f->columns + copy], component_unit(f, j));
                sum = cx_addmul(sum, cx_of(lane[0], f->method.column_lanes > 1 ? lane[1] : 0), weight);
            }
            m->motion[column * (MOST_STEP_TERMS + 1) + t] =
                cx_scale(copy ? cx_conj(sum) : sum, 1 / component_unit(f, row));
        }
    }
}
#endif

static int write_in_lanes(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    modal_solution *s = (modal_solution *)self;
    const int size = spec_of(s->tables->model)->size;
    lanes_job job = {s, q, first, count, s->scratch};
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
        for (int i = 0;
             i < value_series(m->sums.of, q->df ? 2 * size : size, 0) && m->collapsed_on != s->within; i++)
            sum_on_panel(&m->sums, i, &m->series[i]);
        m->collapsed_on = s->within;
    }
    lanes_kernel(&job);
    /* With one frequency there are no beats, but an output can have a zero. */
    const branch *b = s->tables->branches;
    return b->is_paired && !is_reduced(b) && size == spec_of(s->tables->model)->dim &&
                   s->tables->branch_count - b[s->tables->branch_count - 1].is_zero == 1
               ? WRITTEN_STEADY
               : WRITTEN;
}

#endif
