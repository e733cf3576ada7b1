/* The tuned path: a simple mode on a grid. Each point's terms are read from the tables once; then the
   wavenumbers go through in vector lanes. */
#ifndef FSNC_GRID_H
#define FSNC_GRID_H
#include "delivery.h"
#include "elementary.h"
#include "point.h"

/* Vectors of wavenumbers that advance together, to hide latency. */
enum { WIDEST = 4 };
#define FOR_WIDTH(v)                                                                                         \
    UNROLL                                                                                                   \
    for (int v = 0; v < width; v++)

/* A run's terms at one point. */
typedef struct {
    const double *terms;
    int count, first, part;
} slice;

typedef struct {
    const instance *model;
    const mode_address *mode;
    int order;
    size_t k_count, point_count, row_length; /* the last is the distance between wavenumbers in f */
    const double *k, *tau;
    double *f, *df;
    slice *slices;
    double *terms;
    int status;
} grid_job;

/* e = 1/(k sigma), with the mode's sign */
typedef struct {
    vec k[WIDEST], e[WIDEST], e2[WIDEST];
    double sigma;
} k_block;

INLINE void read_terms(const grid_job *job, const piece *p, int first_series, int end_series, const place *at,
                       double **room)
{
    int last = job->order - (first_series < SERIES_PREFACTOR);
    for (int i = p->first_run[first_series]; i < p->first_run[end_series]; i++) {
        const run *r = &p->runs[i];
        slice read = {*room, terms_through(r, last), r->first, r->part};
        job->slices[i] = read;
        for (int group = 0; group * LANES < read.count; group++, *room += LANES)
            vec_store(*room, anchored_group_at(r, group, at));
    }
}

INLINE void sum_slices(const slice *s, const slice *end, const k_block *block, const int width, vec_cx *sums)
{
    FOR_WIDTH (v)
        sums[v] = vec_cx_of(splat(0), splat(0));
    for (; s < end; s++) {
        if (!s->count)
            continue;
        vec total[WIDEST];
        FOR_WIDTH (v)
            total[v] = splat(s->terms[s->count - 1]);
        for (int t = s->count - 2; t >= 0; t--) {
            FOR_WIDTH (v)
                total[v] = vec_fma(total[v], block->e2[v], splat(s->terms[t]));
        }
        int power = s->first;
        for (; power >= 2; power -= 2) {
            FOR_WIDTH (v)
                total[v] = vec_mul(total[v], block->e2[v]);
        }
        for (; power < 0; power++) {
            FOR_WIDTH (v)
                total[v] = vec_mul(total[v], vec_scale(block->k[v], block->sigma));
        }
        if (power) {
            FOR_WIDTH (v)
                total[v] = vec_mul(total[v], block->e[v]);
        }
        if (s->part) {
            FOR_WIDTH (v)
                sums[v].im = vec_add(sums[v].im, total[v]);
        } else {
            FOR_WIDTH (v)
                sums[v].re = vec_add(sums[v].re, total[v]);
        }
    }
}

INLINE void store_lanes(double *to, size_t row_length, vec_cx z, int lanes)
{
    UNROLL
    FOR_LANES (i)
        if (i < lanes) {
            to[i * row_length] = LANE(z.re, i);
            to[i * row_length + 1] = LANE(z.im, i);
        }
}

/* `lanes` of the `width` vectors are real. Returns NaN in some lane if any needs the scalar path. */
INLINE vec grid_block(const grid_job *job, const piece *p, wide_cx lead, const double *k, size_t offset,
                      const int width, int lanes)
{
    const int size = job->model->spec->size, *starts = p->first_run;
    const slice *slices = job->slices;
    const double turn_limit = MAX_PHASE_ERROR / DBL_EPSILON / TURN / 4;
    double lead_weight =
        fabs(lead.im.hi) / (job->model->branches[job->mode->branch].steady ? MAX_TURNS : turn_limit) +
        fabs(lead.re.hi) / MAX_GROWTH;
    k_block block;
    vec_cx phase[WIDEST], rate[WIDEST], value[WIDEST], slope[WIDEST];
    vec alarm = splat(0);
    block.sigma = p->sigma;
    FOR_WIDTH (v) {
        block.k[v] =
            lanes >= LANES ? vec_load(k + v * LANES) : vec_of(k[0], k[lanes > 1], k[lanes > 2 ? 2 : 0], k[0]);
        block.k[v] = vec_scale(block.k[v], job->mode->sign);
        block.e[v] = vec_div(splat(1), vec_scale(block.k[v], p->sigma));
        block.e2[v] = vec_mul(block.e[v], block.e[v]);
    }
    sum_slices(slices, slices + starts[SERIES_RATE], &block, width, phase);
    FOR_WIDTH (v) {
        vec turns = vec_scale(phase[v].im, 1 / TURN);
        /* This overflows, and so raises the alarm, if the exponent is past the vector forms' limits. */
        vec load =
            vec_fma(vec_abs(phase[v].re), splat(1 / MAX_GROWTH), vec_scale(vec_abs(turns), 1 / turn_limit));
        alarm = vec_add(
            alarm, vec_scale(vec_scale(vec_fma(vec_abs(block.k[v]), splat(lead_weight), load), DBL_MAX), 0));
        phase[v] = vec_cx_exp(vec_fma(block.k[v], splat(lead.re.hi), phase[v].re),
                              vec_add(turns, product_in_turns(block.k[v], lead.im)));
    }
    if (job->df)
        sum_slices(slices + starts[SERIES_RATE], slices + starts[SERIES_PREFACTOR], &block, width, rate);
    for (int row = 0; row < size; row++) {
        const int *own = starts + SERIES_PREFACTOR + row;
        sum_slices(slices + own[0], slices + own[1], &block, width, value);
        FOR_WIDTH (v) {
            vec_cx z = vec_cx_mul(value[v], phase[v]);
            alarm = vec_fma(vec_add(z.re, z.im), splat(0), alarm);
            store_lanes(job->f + offset + 2 * row + v * LANES * job->row_length, job->row_length, z, lanes);
        }
        if (!job->df)
            continue;
        sum_slices(slices + own[size], slices + own[size + 1], &block, width, slope);
        FOR_WIDTH (v) {
            vec_cx z = vec_cx_mul(vec_cx_addmul(slope[v], rate[v], value[v]), phase[v]);
            alarm = vec_fma(vec_add(z.re, z.im), splat(0), alarm);
            store_lanes(job->df + offset + 2 * row + v * LANES * job->row_length, job->row_length, z, lanes);
        }
    }
    return alarm;
}

/* The column of one point, by the scalar path, or as failed with the given status. */
static void redo_column(grid_job *job, size_t column, int status, const place *at)
{
    for (size_t i = 0; i < job->k_count; i++) {
        size_t offset = i * job->row_length + 2 * column * job->model->spec->size;
        double *f = job->f + offset, *df = job->df ? job->df + offset : NULL;
        int own =
            status ? status : scalar_point(job->model, job->mode, job->order, job->k[i], at, f, df, NULL);
        if (own)
            fail_point(job->model->spec, f, df, 0);
        job->status = int_max(job->status, own);
    }
}

INLINE void grid_kernel_inline(grid_job *job)
{
    const branch *b = &job->model->branches[job->mode->branch];
    int size = job->model->spec->size;
    place at = {NULL, 0, 0};
    for (size_t column = 0; column < job->point_count; column++) {
        double tau = job->tau[column], *room = job->terms;
        int status = SUCCESS;
        if (at.within && tau > at.within->lo && tau < at.within->hi)
            at = place_in(at.within, tau);
        else
            status = locate(job->model, tau, &at);
        if (status) {
            redo_column(job, column, status, NULL);
            continue;
        }
        const piece *p = &at.within->pieces[job->mode->branch];
        wide_cx lead = leading_exponent(b, p, &at);
        read_terms(job, p, SERIES_EXPONENT, job->df ? SERIES_PREFACTOR : SERIES_RATE, &at, &room);
        read_terms(job, p, SERIES_PREFACTOR, SERIES_PREFACTOR + (job->df ? 2 * size : size), &at, &room);
        vec alarm = splat(0);
        size_t i = 0, offset = 2 * column * size;
        for (; i + (size_t)WIDEST * LANES <= job->k_count; i += (size_t)WIDEST * LANES)
            alarm = vec_add(
                alarm, grid_block(job, p, lead, job->k + i, offset + i * job->row_length, WIDEST, LANES));
        for (; i < job->k_count; i += LANES)
            alarm = vec_add(alarm, grid_block(job, p, lead, job->k + i, offset + i * job->row_length, 1,
                                              (int)(job->k_count - i)));
        if (vec_total(alarm) != 0)
            redo_column(job, column, SUCCESS, &at);
    }
}
KERNEL(grid_kernel, grid_job)

/* All wavenumbers must be valid. */
static int vector_grid(grid_job *job)
{
    enum { FEW_RUNS = 64, FEW_TERMS = 1024 };
    slice few_slices[FEW_RUNS];
    double few_terms[FEW_TERMS];
    size_t runs = 4 * (size_t)job->model->branches[job->mode->branch].series_count;
    size_t terms = runs * ((job->order + job->model->spec->lift) / 2 + LANES);
    arena memory = {NULL, NULL, 0, 0, 0};
    job->slices = runs <= FEW_RUNS ? few_slices : TAKE_RAW(&memory, slice, runs);
    job->terms = terms <= FEW_TERMS ? few_terms : TAKE_RAW(&memory, double, terms);
    job->status = SUCCESS;
    for (size_t column = 0; memory.failed && column < job->point_count; column++)
        redo_column(job, column, OUT_OF_MEMORY, NULL);
    if (!memory.failed)
        grid_kernel(job);
    if (memory.last)
        arena_clear(&memory);
    job->slices = NULL;
    job->terms = NULL;
    return job->status;
}

#endif
