/* Makes the modal solution ready for many points on one stretch: collapses its series, and lists the
   polynomials that the kernel of modal_lanes.h then runs through without a decision. */
#ifndef FSNC_MODAL_POINTS_H
#define FSNC_MODAL_POINTS_H
#include "runtime/propagators/modal_lanes.h"

INLINE lane_factor *list_factor(lane_factor *next, const double *c, double *lanes)
{
    next->c = c;
    next->lanes = lanes;
    return next + 1;
}

/* By component: those that vary, in pairs, and then the constants. A NULL ends each list. */
static void list_prefactors(modal_solution *s, int width)
{
    static const double zeros[NODES] = {0};
    lane_factor *next = s->factors;
    for (int row = 0; row < spec_of(s->tables->model)->size; row++)
        for (int length = NODES; length; length /= NODES) {
            const lane_factor *first = next;
            for (const modal_term *m = s->terms; m < s->terms_end; m++) {
                const collapsed *p = m->series + value_series(m->sums.of, row, 0);
                for (int j = 0; j < m->sums.of->width; j++, p++)
                    FOR_UNROLLED (int part = 0; part < 2; part++)
                        if (p->length[part] == length)
                            next = list_factor(next, p->c[part], multiplier_of(s, m, j, part, width));
            }
            if (length > 1 && (next - first) % 2)
                next = list_factor(next, zeros, first->lanes);
            next = list_factor(next, NULL, NULL);
        }
}

/* What a mode's amplitude, or its conjugate's, adds to that of one part of the mode. */
INLINE cx share_of_part(cx amplitude, int copy, int part)
{
    return part ? cx_mul(amplitude, cx_of(0, copy ? -1 : 1)) : amplitude;
}

static void set_amplitudes(const modal_solution *s, const modal_term *m, int width)
{
    for (int part = 0; part < 2; part++) {
        double *to = amplitude_of(s, m->first_column, part, width);
        cx sum = cx_of(0, 0);
        for (int copy = 0; copy < m->copies; copy++)
            sum = cx_add(sum, share_of_part(s->amplitudes[m->first_column + copy], copy, part));
        for (int v = 0; v < POINT_VECTORS; v++, to += SLOPED_VECTORS * width)
            for (int lane = 0; lane < width; lane++)
                to[lane] = sum.re, to[width + lane] = sum.im;
    }
}

#if WITH_REDUCED
/* The Taylor series of one part, real or imaginary, of an amplitude of a reduced system on its last step.
   Returns zero if there is none, as for half of them in a real solution. */
static int expand_amplitude(double *c, const modal_term *m, int row, int part, int is_imaginary)
{
    const reduced_flow *f = &m->flow;
    const int parts = f->method.column_lanes, terms = f->method.terms;
    const ptrdiff_t stride = (ptrdiff_t)f->method.slots * f->method.blocks * LANES;
    int count = 0;
    for (int j = 0; j < f->width; j++)
        for (int lane = 0; lane < parts; lane++) {
            cx sum = cx_of(0, 0);
            for (int copy = 0; copy < m->copies; copy++) {
                const cx given = share_of_part(f->weights[j * f->columns + copy], 0, lane);
                sum = cx_add(sum, share_of_part(copy ? cx_conj(given) : given, copy, part));
            }
            const double weight =
                             (is_imaginary ? sum.im : sum.re) * component_unit(f, j) / component_unit(f, row),
                         *term = method_term(&f->method, 0, row) + j * parts + lane;
            if (weight == 0)
                continue;
            if (!count++)
                memset(c, 0, sizeof(double) * (terms + 1));
            for (double *to = c; to <= c + terms; to++, term += stride)
                *to += weight * *term;
        }
    return count;
}

static void expand_motion(const modal_solution *s, modal_term *m, int width)
{
    const branch *b = m->sums.of;
    lane_factor *next = m->motions;
    for (int row = 0; row < b->width; row++)
        for (int i = 0; i < (b->is_zero && b->terms == TERMS_REAL ? 2 : 4); i++) {
            double *c = m->motion + (next - m->motions) * MOTION_TERMS;
            if (expand_amplitude(c, m, row, i / 2, i % 2))
                next = list_factor(next, c,
                                   amplitude_of(s, m->first_column + row, i / 2, width) + i % 2 * width);
        }
    m->motions_end = (next - m->motions) % 2 ? list_factor(next, next[-1].c, next[-1].lanes) : next;
}
#endif

/* Makes ready for many points on the stretch in hand. */
static void collapse_terms(modal_solution *s)
{
    read_panel(s);
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
#if WITH_REDUCED
        if (is_reduced(m->sums.of))
            unpack_flow(&m->flow);
#endif
        if (m->sums.prefactors)
            continue;
        for (int i = 0; i < value_series(m->sums.of, m->sums.spec->size, 0); i++)
            if (i >= SERIES_PREFACTOR || (i == SERIES_EXPONENT && !m->sums.of->is_zero))
                sum_on_panel(&m->sums, i, &m->series[i]);
        m->sums.prefactors = m->series + SERIES_PREFACTOR;
        if (piece_of(&m->sums)->is_constant)
            m->turns = wide_mul(piece_of(&m->sums)->turns, wide_of(m->sums.k));
    }
}

/* After collapse_terms. */
static int write_in_lanes(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    modal_solution *s = (modal_solution *)self;
    const description *spec = spec_of(s->tables->model);
    const int width = count > 2 * LANES ? k_lane_count() : (int)LANES;
    lanes_job job;
#if WITH_CHOICES
    if (spec->outputs_can_jump)
        return NOT_WRITTEN;
#endif
    job.modes = s;
    job.exponents = s->scratch;
    writer_init(&job.out, q, first, count);
    memset(s->lanes, 0, sizeof(double) * 2 * spec->states * POINT_VECTORS * SLOPED_VECTORS * width);
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        cx across = cx_scale(piece_of(&m->sums)->frequency, 2 * s->within->half * m->sums.k);
        const cx at_from = cx_scale(m->mean_at_from, s->from - s->within->pivot);
        cx constant = s->scratch[m->sums.index] = cx_sub(reduced_exponent(m->exponent), at_from);
        if (m->is_refined || fabs(constant.re) + 2 * fabs(across.re) > MAX_GROWTH || !shortcuts_work() ||
            CONSTANT_PHASE_ERROR * fabs(across.im) + exponent_rounding(s, m, at_from) > s->of->allowed.jump)
            return NOT_WRITTEN;
#if WITH_REDUCED
        if (is_reduced(m->sums.of))
            expand_motion(s, m, width);
#endif
        if (!is_reduced(m->sums.of))
            set_amplitudes(s, m, width);
    }
    list_prefactors(s, width);
    lanes_kernel(&job, width);
    return job.out.verdict;
}

#endif
