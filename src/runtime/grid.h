/* The tuned path: a simple mode on a grid. Each point's terms are read from the tables once; then the
   wavenumbers go through in vector lanes. */
#ifndef FSNC_GRID_H
#define FSNC_GRID_H
#include "delivery.h"
#include "single.h"

enum { TILE_K = 128, TILE_VECS = TILE_K / LANES };

typedef struct {
    const instance *model;
    const mode_address *mode;
    int order;
    size_t k_count, point_count; /* at most TILE_K wavenumbers */
    size_t row_length;           /* the distance between wavenumbers in f */
    const double *k, *tau;
    double *f, *df;
    int status;
} grid_job;

/* The wavenumbers, with the mode's sign, and the powers of e = 1/(k sigma) from -1 to 3. */
typedef struct {
    int count;
    double largest, sigma;
    vec k[TILE_VECS], powers[5][TILE_VECS];
} k_lanes;

/* A complex number for each wavenumber. */
typedef struct {
    vec parts[2][TILE_VECS];
} k_values;

INLINE void load_wavenumbers(k_lanes *ks, const grid_job *job)
{
    ks->count = (int)((job->k_count + LANES - 1) / LANES);
    ks->largest = ks->sigma = 0;
    for (size_t i = 0; i < (size_t)ks->count * LANES; i++) {
        double k = job->k[i < job->k_count ? i : 0];
        LANE(ks->k[i / LANES], i % LANES) = job->mode->sign * k;
        ks->largest = greater(ks->largest, k);
    }
}

INLINE void set_sigma(k_lanes *ks, double sigma)
{
    ks->sigma = sigma;
    for (int v = 0; v < ks->count; v++) {
        ks->powers[0][v] = vec_scale(ks->k[v], sigma);
        ks->powers[1][v] = splat(1);
        for (int n = 2; n < 5; n++)
            ks->powers[n][v] = vec_div(ks->powers[n - 1][v], ks->powers[0][v]);
    }
}

/* sums += (the run's first `count` terms), by Horner's rule in e^2, a group at a time. */
INLINE void add_run(vec *sums, const run *r, int count, const place *at, const k_lanes *ks)
{
    vec higher[TILE_VECS];
    const vec *square = ks->powers[3];
    int top = (count - 1) / LANES, near = int_max(-1, int_min(r->first, 3));
    for (int group = top; group >= 0; group--) {
        vec terms = anchored_group_at(r, group, at);
        int left = count - group * LANES;
        vec c0 = splat(LANE(terms, 0)), c1 = splat(left > 1 ? LANE(terms, 1) : 0);
        vec c2 = splat(left > 2 ? LANE(terms, 2) : 0), c3 = splat(left > 3 ? LANE(terms, 3) : 0);
        if (top == 0 && near == r->first) {
            for (int v = 0; v < ks->count; v++) {
                vec sum = vec_fma(vec_fma(vec_fma(c3, square[v], c2), square[v], c1), square[v], c0);
                sums[v] = vec_fma(sum, ks->powers[near + 1][v], sums[v]);
            }
            return;
        }
        for (int v = 0; v < ks->count; v++) {
            vec sum = group == top ? c3 : vec_fma(higher[v], square[v], c3);
            higher[v] = vec_fma(vec_fma(vec_fma(sum, square[v], c2), square[v], c1), square[v], c0);
        }
    }
    for (int v = 0; v < ks->count; v++) {
        for (int left = abs(r->first - near); left > 0; left--)
            higher[v] = vec_mul(higher[v], ks->powers[r->first > 0 ? 2 : 0][v]);
        sums[v] = vec_fma(higher[v], ks->powers[near + 1][v], sums[v]);
    }
}

INLINE void series_in_lanes(k_values *out, const piece *p, int series, int order, const place *at, const k_lanes *ks)
{
    for (int v = 0; v < ks->count; v++)
        out->parts[0][v] = out->parts[1][v] = splat(0);
    for (const run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1]; r++) {
        int count = terms_through(r, order - (series < SERIES_PREFACTOR));
        if (count)
            add_run(out->parts[(int)r->part], r, count, at, ks);
    }
}

INLINE vec_cx lanes_of(const k_values *z, int v) { return vec_cx_of(z->parts[0][v], z->parts[1][v]); }

/* Turns the exponent into its exponential. The result is not finite if that is past the vector forms. */
INLINE vec exponentiate(k_values *z, const branch *b, wide_cx lead, const k_lanes *ks)
{
    vec alarm = splat(lead_fits_lanes(b, lead, ks->largest) ? 0 : NAN);
    for (int v = 0; v < ks->count; v++) {
        vec growth = vec_fma(ks->k[v], splat(lead.re.hi), z->parts[0][v]);
        alarm = vec_add(alarm, vec_mul(exponent_alarm(growth, z->parts[1][v]), splat(0)));
        z->parts[1][v] = vec_fma(z->parts[1][v], splat(1 / TURN), product_in_turns(ks->k[v], lead.im));
        z->parts[0][v] = vec_exp(growth);
    }
    for (int v = 0; v < ks->count; v++) {
        vec_cx rotation = vec_rotation(z->parts[1][v]);
        z->parts[1][v] = vec_mul(rotation.im, z->parts[0][v]);
        z->parts[0][v] = vec_mul(rotation.re, z->parts[0][v]);
    }
    return alarm;
}

/* Stores prefactor * phase down a column. The result is finite if they all are. */
INLINE vec store_products(double *to, const grid_job *job, const k_values *prefactor, const k_values *phase)
{
    vec total = splat(0);
    const size_t stride = job->row_length, count = job->k_count;
    for (size_t i = 0; i < count; i += LANES, to += LANES * stride) {
        vec_cx z = vec_cx_mul(lanes_of(prefactor, (int)(i / LANES)), lanes_of(phase, (int)(i / LANES)));
        total = vec_add(total, vec_add(z.re, z.im));
        if (i + LANES <= count) {
            store_pairs(to, to + stride, to + 2 * stride, to + 3 * stride, z);
            continue;
        }
        double spare[2];
        store_pairs(to, i + 1 < count ? to + stride : spare, i + 2 < count ? to + 2 * stride : spare, spare, z);
    }
    return total;
}

/* Returns zero if some value needs the scalar path. */
INLINE int grid_column(const grid_job *job, size_t column, const place *at, k_lanes *ks)
{
    const branch *b = &job->model->branches[job->mode->branch];
    const piece *p = &at->within->pieces[job->mode->branch];
    const int size = job->model->spec->size;
    k_values phase, rate, value, slope;
    vec alarm = splat(0);
    if (p->sigma != ks->sigma)
        set_sigma(ks, p->sigma);
    /* The exponent and the rate, then each row's value and slope: one loop keeps one copy of the code. */
    for (int step = 0; step < 2 * (size + 1); step += job->df ? 1 : 2) {
        int row = step / 2 - 1, is_slope = step % 2;
        k_values *z = row < 0 ? (is_slope ? &rate : &phase) : is_slope ? &slope : &value;
        series_in_lanes(z, p, row < 0 ? step : SERIES_PREFACTOR + is_slope * size + row, job->order, at, ks);
        if (step == 0)
            alarm = exponentiate(&phase, b, leading_exponent(b, p, at), ks);
        for (int v = 0; z == &slope && v < ks->count; v++) {
            vec_cx sum = vec_cx_addmul(lanes_of(z, v), lanes_of(&rate, v), lanes_of(&value, v));
            z->parts[0][v] = sum.re;
            z->parts[1][v] = sum.im;
        }
        if (row >= 0)
            alarm = vec_add(alarm, store_products((is_slope ? job->df : job->f) + 2 * (column * size + row), job, z, &phase));
    }
    return is_finite(vec_total(alarm));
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

/* All wavenumbers must be valid. */
INLINE void grid_kernel_inline(grid_job *job)
{
    k_lanes ks;
    place at = {NULL, 0, 0};
    load_wavenumbers(&ks, job);
    for (size_t column = 0; column < job->point_count; column++) {
        double tau = job->tau[column];
        int status = SUCCESS;
        if (at.within && tau > at.within->lo && tau < at.within->hi)
            at = place_in(at.within, tau);
        else
            status = locate(job->model, tau, &at);
        if (status || !grid_column(job, column, &at, &ks))
            redo_column(job, column, status, &at);
    }
}
KERNEL(grid_kernel, grid_job)

#endif
