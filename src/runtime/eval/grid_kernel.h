/* The kernel of eval_grid. The terms at up to four points of one panel are read from the tables once, and
   then summed for all the wavenumbers. Here the lanes of a vector hold points, or wavenumbers. */
#ifndef FSNC_GRID_KERNEL_H
#define FSNC_GRID_KERNEL_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/eval/point.h"

/* In radians: beyond this, the scalar path judges a phase that is only a double. */
#define MAX_PLAIN_PHASE (LARGEST_PHASE_ERROR / DBL_EPSILON / 8)

INLINE int lead_fits_lanes(const branch *b, wide_cx lead, double k)
{
    return k * fabs(lead.im.hi) < (b->is_constant ? MAX_TURNS : MAX_PLAIN_PHASE / TURN);
}

/* Overflows if the exponent is past the vector forms' limits. */
INLINE vec exponent_overflow(vec growth, vec phase)
{
    return vec_fma(vec_abs(growth), splat(DBL_MAX / MAX_GROWTH),
                   vec_scale(vec_abs(phase), DBL_MAX / MAX_PLAIN_PHASE));
}

/* Arrays of a power of two in length would compete for the same lines of the cache. */
enum { TILE_K = 52 };

typedef struct {
    const region *tables;
    const mode_address *mode;
    int order;
    int k_count, point_count; /* at most TILE_K wavenumbers */
    size_t row_length;        /* the distance between wavenumbers in f */
    const double *k, *tau;
    double *f, *df;
    int status;
} grid_job;

/* Vectors of wavenumbers, and the powers of e = 1/(k sigma) from -1 to 3. */
typedef struct {
    int count, per_vector;
    double largest, sigma;
    size_t rows[TILE_K]; /* where each vector's first result goes */
    vec k[TILE_K], powers[5][TILE_K];
} k_vectors;

/* The points in the lanes; where there are fewer than four, the last one repeats. */
typedef struct {
    place at[LANES];
    size_t offsets[LANES]; /* of their results */
    vec x, from_pivot;
} four_places;

/* A complex vector for each vector of a k_vectors. */
typedef struct {
    vec parts[2][TILE_K];
} sum_vectors;

static void k_vectors_init(k_vectors *s, const grid_job *job, int per_vector)
{
    s->per_vector = per_vector;
    s->count = job->k_count < per_vector ? 0 : (job->k_count + per_vector - 1) / per_vector;
    s->largest = s->sigma = 0;
    for (int v = 0; v < s->count; v++) {
        int first = int_min(v * per_vector, job->k_count - per_vector); /* the last may overlap */
        s->rows[v] = first * job->row_length;
        FOR_LANES (i) {
            LANE(s->k[v], i) = job->k[first + i % per_vector];
            s->largest = greater(s->largest, fabs(LANE(s->k[v], i)));
        }
    }
}

INLINE void set_sigma(k_vectors *s, double sigma)
{
    s->sigma = sigma;
    for (int v = 0; v < s->count; v++) {
        s->powers[0][v] = vec_scale(s->k[v], sigma);
        s->powers[1][v] = splat(1);
        vec e = s->powers[2][v] = vec_div(splat(1), s->powers[0][v]);
        s->powers[4][v] = vec_mul(s->powers[3][v] = vec_mul(e, e), e);
    }
}

/* Terms t and t + 1 at the four points, each by Horner's rule in x^2; zero from `count` on. */
INLINE vec_cx two_terms(const term_run *r, int t, int count, const four_places *q)
{
    if (t >= count)
        return vec_cx_of(splat(0), splat(0));
    const double *c = (const double *)(r->groups + t / LANES * (r->flat ? 1 : (int)NODES)) + t % LANES;
    vec first = splat(c[0]), second = splat(c[1]);
    if (!r->flat) {
        const double *at = c + (NODES - 2) * LANES;
        vec first_odd = splat(at[LANES]), second_odd = splat(at[LANES + 1]), square = vec_mul(q->x, q->x);
        first = splat(at[0]);
        second = splat(at[1]);
        while (at > c) {
            at -= 2 * LANES;
            first = vec_fma(first, square, splat(at[0]));
            second = vec_fma(second, square, splat(at[1]));
            first_odd = vec_fma(first_odd, square, splat(at[LANES]));
            second_odd = vec_fma(second_odd, square, splat(at[LANES + 1]));
        }
        first = vec_fma(first_odd, q->x, first);
        second = vec_fma(second_odd, q->x, second);
    }
    if (r->base) {
        first = vec_fma(first, q->from_pivot, splat(r->base[t]));
        second = vec_fma(second, q->from_pivot, splat(r->base[t + 1]));
    }
    return vec_cx_of(first, t + 1 < count ? second : splat(0));
}

/* The first `count` terms, by Horner's rule in e^2. */
INLINE void run_on_grid(vec *out, const term_run *r, int count, const four_places *q, const k_vectors *s)
{
    const int top = (count - 1) / LANES, nearest = int_max(-1, int_min(r->first, 3)), vectors = s->count;
    const vec *square = s->powers[3];
    for (int group = top; group >= 0; group--) {
        const vec *scale = s->powers[group ? 1 : nearest + 1];
        vec_cx low = two_terms(r, group * LANES, count, q), high = two_terms(r, group * LANES + 2, count, q);
        for (int v = 0; v < (group == top ? vectors : 0); v++) {
            vec e2 = square[v], sum = vec_fma(vec_fma(high.im, e2, high.re), e2, low.im);
            out[v] = vec_mul(vec_fma(sum, e2, low.re), scale[v]);
        }
        for (int v = 0; v < (group < top ? vectors : 0); v++) {
            vec e2 = square[v], sum = vec_fma(vec_fma(out[v], e2, high.im), e2, high.re);
            out[v] = vec_mul(vec_fma(vec_fma(sum, e2, low.im), e2, low.re), scale[v]);
        }
    }
    for (int left = abs(r->first - nearest); left > 0; left--)
        for (int v = 0; v < vectors; v++)
            out[v] = vec_mul(out[v], s->powers[r->first > 0 ? 2 : 0][v]);
}

/* Returns zero, and leaves `out` alone, if the series is exactly 1. */
INLINE int series_on_grid(sum_vectors *out, const piece *p, int series, int order, const four_places *q,
                          const k_vectors *s)
{
    const term_run *r = p->runs + p->first_run[series], *end = p->runs + p->first_run[series + 1];
    if (series >= SERIES_PREFACTOR && end == r + 1 && r->flat && r->count == 1 && !r->first && !r->part &&
        LANE(r->groups[0], 0) == 1)
        return 0;
    int filled[2] = {0, 0};
    for (; r < end; r++) {
        int count = terms_through(r, order - (series < SERIES_PREFACTOR));
        vec more[TILE_K], *sums = out->parts[(int)r->part];
        if (!count)
            continue;
        int again = filled[(int)r->part]++;
        run_on_grid(again ? more : sums, r, count, q, s);
        for (int v = 0; again && v < s->count; v++)
            sums[v] = vec_add(sums[v], more[v]);
    }
    for (int part = 0; part < 2; part++)
        if (!filled[part])
            memset(out->parts[part], 0, s->count * sizeof(vec));
    return 1;
}

INLINE vec_cx sum_of(const sum_vectors *z, int v) { return vec_cx_of(z->parts[0][v], z->parts[1][v]); }

INLINE void set_sum(sum_vectors *z, int v, vec_cx value)
{
    z->parts[0][v] = value.re;
    z->parts[1][v] = value.im;
}

/* Turns the exponent into its exponential. The result is not finite if that is past the vector forms. */
INLINE vec exponentiate(sum_vectors *z, const branch *b, const piece *p, const four_places *q,
                        const k_vectors *s)
{
    double leads[3][LANES], fits = 0;
    FOR_LANES (i) {
        wide_cx lead = leading_exponent(p, &q->at[i]);
        leads[0][i] = lead.re.hi;
        leads[1][i] = lead.im.hi;
        leads[2][i] = lead.im.lo;
        fits = lead_fits_lanes(b, lead, s->largest) ? fits : NAN;
    }
    vec lead_growth = vec_load(leads[0]), lead_hi = vec_load(leads[1]), lead_lo = vec_load(leads[2]);
    vec common = vec_fma(s->k[0], lead_growth, z->parts[0][0]), spread = splat(0), phases = spread;
    const int vectors = s->count;
    for (int v = 0; v < vectors; v++) {
        vec extra = vec_sub(vec_fma(s->k[v], lead_growth, z->parts[0][v]), common), phase = z->parts[1][v];
        spread = vec_add(spread, vec_abs(extra));
        phases = vec_add(phases, vec_abs(phase));
        set_sum(
            z, v,
            vec_cx_of(extra, vec_fma(phase, splat(1 / TURN), product_in_turns(s->k[v], lead_hi, lead_lo))));
    }
    /* The amplitude of an oscillation hardly depends on k, so one exponential can serve them all. */
    vec amplitude = vec_exp(common), overflow = vec_add(splat(fits), exponent_overflow(common, phases));
    int is_shared = vec_total(spread) <= SMALL_GROWTH;
    for (int v = 0; v < (is_shared ? vectors : 0); v++)
        z->parts[0][v] = vec_mul(vec_small_exp(z->parts[0][v]), amplitude);
    for (int v = 0; v < (is_shared ? 0 : vectors); v++) {
        vec growth = vec_add(z->parts[0][v], common);
        overflow = vec_fma(exponent_overflow(growth, splat(0)), splat(0), overflow);
        z->parts[0][v] = vec_exp(growth);
    }
    for (int v = 0; v < vectors; v++)
        set_sum(z, v, vec_polar(z->parts[0][v], z->parts[1][v]));
    return vec_mul(overflow, splat(0));
}

/* Stores prefactor * phase; NULL stands for 1. The result is finite if they all are. */
INLINE vec store_products(double *to, const sum_vectors *prefactor, const sum_vectors *phase,
                          const four_places *q, const k_vectors *s, int is_conjugate)
{
    double *lanes[LANES] = {to + q->offsets[0], to + q->offsets[1], to + q->offsets[2], to + q->offsets[3]};
    vec total = splat(0);
    const int vectors = s->count;
    for (int v = 0; v < vectors; v++) {
        vec_cx z = sum_of(phase, v);
        if (prefactor) {
            z = vec_cx_mul(sum_of(prefactor, v), z);
            total = vec_add(total, vec_add(z.re, z.im));
        }
        size_t row = s->rows[v];
        z.im = vec_scale(z.im, is_conjugate ? -1 : 1);
        store_pairs(lanes[0] + row, lanes[1] + row, lanes[2] + row, lanes[3] + row, z);
    }
    return total;
}

typedef struct {
    const grid_job *job;
    four_places points;
    k_vectors *wavenumbers;
    int done; /* zero if some value needs the scalar path */
} block_job;

INLINE void block_kernel_inline(block_job *work)
{
    const grid_job *job = work->job;
    const four_places *q = &work->points;
    k_vectors *s = work->wavenumbers;
    const piece *p = &q->at->within->pieces[job->mode->branch];
    const int size = spec_of(job->tables->model)->size;
    sum_vectors phase, rate, value, slope;
    vec overflow = splat(0);
    if (p->sigma != s->sigma)
        set_sigma(s, p->sigma);
    /* The exponent and the rate, then each row's value and slope: one loop keeps one copy of the code. */
    for (int step = 0; step < 2 * (size + 1); step += job->df ? 1 : 2) {
        int row = step / 2 - 1, is_slope = step % 2;
        sum_vectors *z = row < 0 ? (is_slope ? &rate : &phase) : is_slope ? &slope : &value;
        int is_set =
            series_on_grid(z, p, row < 0 ? step : SERIES_PREFACTOR + is_slope * size + row, job->order, q, s);
        for (int v = 0; !is_set && job->df && v < s->count; v++)
            set_sum(z, v, vec_cx_of(splat(1), splat(0)));
        if (step == 0)
            overflow = exponentiate(&phase, &job->tables->branches[job->mode->branch], p, q, s);
        for (int v = 0; z == &slope && v < s->count; v++)
            set_sum(z, v, vec_cx_addmul(sum_of(z, v), sum_of(&rate, v), sum_of(&value, v)));
        if (row >= 0)
            overflow = vec_add(overflow, store_products((is_slope ? job->df : job->f) + 2 * row,
                                                        is_set || job->df ? z : NULL, &phase, q, s,
                                                        job->mode->is_conjugate));
    }
    work->done = is_finite(vec_total(overflow));
}
SHORTCUT(block_kernel, block_job)

#endif
