/* The modal solution at many points of one panel, with a point in each lane. Each series is summed over k
   into one polynomial. A component is then a sum of real polynomials, the parts of its prefactors, each times
   a complex multiplier that all components share: an amplitude times an exponential, with its conjugate
   mode's added. */
#ifndef FSNC_MODAL_LANES_H
#define FSNC_MODAL_LANES_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/propagators/modal_solution.h"

typedef struct {
    const modal_solution *modes;
    lane_writer out;
    const cx *exponents; /* by term: the constant part */
} lanes_job;

/* The places of the points in hand on an interval. */
typedef struct {
    kvec x[POINT_VECTORS];
    double unit; /* dx / dtau */
} lane_places;

INLINE void find_places(lane_places *at, const double *tau, double centre, double half, int width)
{
    FOR_VECTORS (v)
        at->x[v] = k_div(k_sub(k_at(tau, v, width), k_splat(centre, width)), k_splat(half, width));
    at->unit = 1 / half;
}

INLINE kvec_cx spread_pair(double first, double second, int width)
{
    return k_cx_splat(cx_of(first, second), width);
}

/* Two real polynomials of two terms or more, as the parts of one. With the slopes, Horner's rule then has
   eight chains of multiplications, which keep the processor busy. */
INLINE void polynomial_pair(sloped *sums, const double *a, const double *b, int length, const lane_places *at,
                            int slopes, int width)
{
    FOR_VECTORS (v) {
        sums[v].slope = spread_pair(a[length - 1], b[length - 1], width);
        sums[v].value = k_cx_fma(sums[v].slope, at->x[v], spread_pair(a[length - 2], b[length - 2], width));
    }
    for (ptrdiff_t t = length - 3; t >= 0; t--)
        FOR_VECTORS (v) {
            if (slopes)
                sums[v].slope = k_cx_fma(sums[v].slope, at->x[v], sums[v].value);
            sums[v].value = k_cx_fma(sums[v].value, at->x[v], spread_pair(a[t], b[t], width));
        }
    FOR_VECTORS (v)
        sums[v].slope = k_cx_of(k_scale(sums[v].slope.re, at->unit), k_scale(sums[v].slope.im, at->unit));
}

/* Adds what a constant frequency gains since the entry, with no rounding of the distance. */
INLINE void add_constant_rate(const modal_term *m, double from, vec tau, vec *growth, vec *turns)
{
    const piece *p = piece_of(&m->sums);
    const vec elapsed = vec_sub(tau, splat(from)), from_part = vec_sub(elapsed, tau);
    const vec lost = vec_sub(vec_sub(tau, vec_sub(elapsed, from_part)), vec_add(splat(from), from_part));
    *growth = vec_fma(elapsed, splat(p->constant.re.hi * m->sums.k), *growth);
    *turns = vec_add(vec_fma(lost, splat(m->turns.hi), *turns),
                     product_in_turns(elapsed, splat(m->turns.hi), splat(m->turns.lo)));
}

/* `mean` is the polynomial of the exponent. */
INLINE sloped exponential_lanes(const lanes_job *job, const modal_term *m, sloped mean, const double *tau)
{
    const int width = mean.value.re.width;
    const piece *p = piece_of(&m->sums);
    const kvec from_pivot = k_sub(k_at(tau, 0, width), k_splat(m->sums.within->pivot, width));
    const kvec_cx sum = k_cx_fma(mean.value, from_pivot, k_cx_splat(job->exponents[m->sums.index], width));
    kvec_cx rate = k_cx_fma(mean.slope, from_pivot, mean.value);
    double re[MOST_K_LANES], im[MOST_K_LANES];
    k_set(re, 0, sum.re), k_set(im, 0, k_scale(sum.im, 1 / TURN));
    FOR_UNROLLED (int i = 0; i < width; i += LANES) {
        vec growth = vec_load(re + i), turns = vec_load(im + i);
        if (p->is_constant)
            add_constant_rate(m, job->modes->from, vec_load(tau + i), &growth, &turns);
        const vec_cx z = vec_cx_exp(growth, turns);
        vec_store(re + i, z.re), vec_store(im + i, z.im);
    }
    if (p->is_constant)
        rate = k_cx_fma(k_cx_splat(narrowed(p->constant), width), k_splat(m->sums.k, width), rate);
    const kvec_cx wave = k_cx_of(k_at(re, 0, width), k_at(im, 0, width));
    const sloped result = {wave, k_cx_addmul(spread_pair(0, 0, width), rate, wave)};
    return result;
}

/* sum + z f, for a real f with this slope. */
INLINE sloped add_times_real(sloped sum, sloped z, kvec f, kvec slope)
{
    const sloped result = {k_cx_fma(z.value, f, sum.value),
                           k_cx_fma(z.slope, f, k_cx_fma(z.value, slope, sum.slope))};
    return result;
}

INLINE sloped no_sloped(int width)
{
    const sloped zero = {spread_pair(0, 0, width), spread_pair(0, 0, width)};
    return zero;
}

/* With a and b the amplitudes of a mode and its conjugate, these are a + b (0) and i (a - b) (1): what
   multiplies the real and the imaginary part of the mode. A multiplier is the same for a prefactor. */
INLINE double *amplitude_of(const modal_solution *s, int column, int part, int width)
{
    return s->lanes + (2 * column + part) * POINT_VECTORS * SLOPED_VECTORS * width;
}

INLINE double *multiplier_of(const modal_solution *s, const modal_term *m, int j, int part, int width)
{
    const int skipped = m->sums.of->is_zero ? 0 : spec_of(s->tables->model)->states;
    return amplitude_of(s, skipped + m->first_column + j, part, width);
}

#if WITH_REDUCED
/* Sets the amplitudes of a reduced system. */
INLINE void follow_motion(const lanes_job *job, const modal_term *m, int slopes, int width)
{
    lane_places at;
    find_places(&at, job->out.tau, m->flow.centre, m->flow.half, width);
    for (const lane_factor *f = m->motions; f < m->motions_end; f += 2) {
        sloped z[POINT_VECTORS];
        polynomial_pair(z, f[0].c, f[1].c, m->flow.method.terms + 1, &at, slopes, width);
        FOR_VECTORS (v) {
            const int value = v * SLOPED_VECTORS, slope = value + 2;
            k_set(f[0].lanes, value, z[v].value.re), k_set(f[0].lanes, slope, z[v].slope.re);
            k_set(f[1].lanes, value, z[v].value.im), k_set(f[1].lanes, slope, z[v].slope.im);
        }
    }
}
#endif

/* For a mode P E, with a wave E: Re(P E) = Re P Re E - Im P Im E, and Im(P E) = Re P Im E + Im P Re E. */
INLINE void find_multipliers(const lanes_job *job, const modal_term *m, const lane_places *at, int slopes,
                             int width)
{
    const modal_solution *s = job->modes;
    const collapsed *exponent = &m->series[SERIES_EXPONENT];
    sloped means[POINT_VECTORS], waves[POINT_VECTORS];
    polynomial_pair(means, exponent->c[0], exponent->c[1],
                    int_max(2, int_max(exponent->length[0], exponent->length[1])), at, slopes, width);
    FOR_VECTORS (v)
        waves[v] = exponential_lanes(job, m, means[v], job->out.tau + v * width);
    for (int j = 0; j < m->sums.of->width; j++)
        FOR_VECTORS (v) {
            const sloped of_re = sloped_at(amplitude_of(s, m->first_column + j, 0, width), v, width),
                         of_im = sloped_at(amplitude_of(s, m->first_column + j, 1, width), v, width),
                         wave = waves[v], zero = no_sloped(width);
            sloped_set(multiplier_of(s, m, j, 0, width), v,
                       add_times_real(add_times_real(zero, of_re, wave.value.re, wave.slope.re), of_im,
                                      wave.value.im, wave.slope.im));
            sloped_set(multiplier_of(s, m, j, 1, width), v,
                       add_times_real(add_times_real(zero, of_im, wave.value.re, wave.slope.re), of_re,
                                      k_scale(wave.value.im, -1), k_scale(wave.slope.im, -1)));
        }
}

INLINE void write_points(lanes_job *job, int slopes, int width)
{
    const modal_solution *s = job->modes;
    const lane_factor *f = s->factors;
    lane_places at;
    lane_sizes sizes[POINT_VECTORS];
    begin_lanes(&job->out, width);
    find_places(&at, job->out.tau, s->within->centre, s->within->half, width);
    for (const modal_term *m = s->terms; m < s->terms_end; m++) {
#if WITH_REDUCED
        if (is_reduced(m->sums.of))
            follow_motion(job, m, slopes, width);
#endif
        if (!m->sums.of->is_zero)
            find_multipliers(job, m, &at, slopes, width);
    }
    FOR_VECTORS (v)
        sizes[v].amplitude = sizes[v].needed = k_splat(0, width);
    for (int c = 0; c < spec_of(s->tables->model)->size; c++, f++) {
        sloped sums[POINT_VECTORS], parts[POINT_VECTORS];
        FOR_VECTORS (v)
            sums[v] = no_sloped(width);
        for (; f->c; f += 2) {
            polynomial_pair(parts, f[0].c, f[1].c, NODES, &at, slopes, width);
            FOR_VECTORS (v) {
                sums[v] = add_times_real(sums[v], sloped_at(f[0].lanes, v, width), parts[v].value.re,
                                         parts[v].slope.re);
                sums[v] = add_times_real(sums[v], sloped_at(f[1].lanes, v, width), parts[v].value.im,
                                         parts[v].slope.im);
            }
        }
        for (f++; f->c; f++)
            FOR_VECTORS (v) {
                const sloped z = sloped_at(f->lanes, v, width);
                sums[v].value = k_cx_fma(z.value, k_splat(*f->c, width), sums[v].value);
                sums[v].slope = k_cx_fma(z.slope, k_splat(*f->c, width), sums[v].slope);
            }
        FOR_VECTORS (v)
            write_component(&job->out, v, c, sums[v], slopes, sizes + v);
    }
    finish_lanes(&job->out, sizes, width);
}

INLINE void lanes_kernel_inline(lanes_job *job, int width)
{
    while (job->out.left > 0)
        if (job->out.has_slopes)
            write_points(job, 1, width);
        else
            write_points(job, 0, width);
}
K_SHORTCUT(lanes_kernel, lanes_job)

#endif
