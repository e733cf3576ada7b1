/* The reduced system of a simple zero eigenvalue, z = (w, w'), across panel after panel with a wavenumber in
   each lane. Each crossing is Phi(to) Phi(from)^-1, from the panel's table (tabled_flow.h). */
#ifndef FSNC_FLOW_LANES_H
#define FSNC_FLOW_LANES_H
#include "runtime/series/station.h"
#include "runtime/series/tabled_flow.h"

enum { FLOW_ENTRIES = 4 };

typedef struct {
    vec transfer[FLOW_ENTRIES]; /* since the entry, by rows */
    vec variances[3];           /* of w, between the two, and of w' */
} flow_state;

/* The table summed over x, by power of v. */
typedef struct {
    const tabled_flow *table;
    double x, terms[(SOLVE_DEPTH + 1) * FLOW_ENTRIES];
} flow_point;

typedef struct {
    flow_state now; /* where it entered this panel */
    const panel *within;
    const tabled_flow *table;
    double over_half;
    vec v, error, undone[FLOW_ENTRIES]; /* the last is Phi^-1 there */
    int panels;
    flow_point points[2]; /* the last that were read inside a panel: to enter, and to go to */
} flow_lanes;

INLINE const double *flow_terms(const flow_lanes *f, double tau, flow_point *kept)
{
    const tabled_flow *table = f->table;
    const int count = table->powers * FLOW_ENTRIES;
    if ((tau == f->within->lo || tau == f->within->hi) && ends_are_edges(f->within))
        return table->ends + (tau == f->within->hi) * count;
    const double x = place_in(f->within, tau).x;
    for (int i = 0; i < count && !(kept->table == table && kept->x == x); i += LANES) {
        vec sum = splat(0);
        for (int t = table->terms; t >= 0; t--)
            sum = vec_fma(sum, splat(x), vec_load(table->series + t * count + i));
        vec_store(kept->terms + i, sum);
    }
    kept->table = table;
    kept->x = x;
    return kept->terms;
}

INLINE void read_flow(vec *fundamental, const flow_lanes *f, const double *terms)
{
    vec a = splat(0), b = a, c = a, d = a;
    for (const double *term = terms + f->table->powers * FLOW_ENTRIES; term > terms;) {
        term -= FLOW_ENTRIES;
        a = vec_fma(a, f->v, splat(term[0]));
        b = vec_fma(b, f->v, splat(term[1]));
        c = vec_fma(c, f->v, splat(term[2]));
        d = vec_fma(d, f->v, splat(term[3]));
    }
    fundamental[0] = a, fundamental[1] = vec_scale(b, f->within->half);
    fundamental[2] = vec_scale(c, f->over_half), fundamental[3] = d;
}

/* Sets `error` as table_error does, but leaves it to the caller to see that v is at most 1. */
INLINE void enter_flow(flow_lanes *f, const panel *within, const tabled_flow *table, double tau, vec inverse)
{
    const vec x = vec_scale(inverse, table->onset), v = table->step == 2 ? vec_mul(x, x) : x;
    vec phi[FLOW_ENTRIES],
        error = vec_fma(v, splat(table->tails[1]), splat(table->tails[0] * (table->step == 1) / 4));
    f->within = within;
    f->over_half = 1 / within->half;
    f->table = table;
    vec_set(&f->v, v);
    vec power = v;
    for (int left = table->powers - 2; left; left >>= 1, power = vec_mul(power, power))
        error = left & 1 ? vec_mul(error, power) : error;
    f->error = vec_add(error, splat(REDUCED_TABLE_ACCURACY));
    read_flow(phi, f, flow_terms(f, tau, &f->points[0]));
    const vec scale = vec_div(splat(1), vec_sub(vec_mul(phi[0], phi[3]), vec_mul(phi[1], phi[2])));
    FOR_UNROLLED (int e = 0; e < FLOW_ENTRIES; e++)
        f->undone[e] = vec_mul(phi[e % 3 ? e : 3 - e], e % 3 ? vec_scale(scale, -1) : scale);
    f->panels++;
}

static void restart_flow(flow_lanes *f)
{
    memset(&f->now, 0, sizeof f->now);
    f->now.transfer[0] = f->now.transfer[3] = splat(1);
    f->panels = 0;
}

/* A row of two entries, times a matrix. */
INLINE vec_cx pair_times(vec_cx row, const vec *matrix)
{
    return vec_cx_of(vec_fma(row.re, matrix[0], vec_mul(row.im, matrix[2])),
                     vec_fma(row.re, matrix[1], vec_mul(row.im, matrix[3])));
}

/* The sizes of w and w', for these amplitudes at the entry. */
INLINE vec_cx flow_sizes(const flow_state *s, const vec_cx *amplitudes)
{
    const vec transposed[FLOW_ENTRIES] = {s->transfer[0], s->transfer[2], s->transfer[1], s->transfer[3]};
    const vec_cx re = pair_times(vec_cx_of(amplitudes[0].re, amplitudes[1].re), transposed),
                 im = pair_times(vec_cx_of(amplitudes[0].im, amplitudes[1].im), transposed);
    return vec_cx_of(vec_cx_size(vec_cx_of(re.re, im.re)), vec_cx_size(vec_cx_of(re.im, im.im)));
}

/* Takes `s` from where it entered the panel to tau. w and w' share their errors, as in reduced_apply. Those
   of like panels add up in line, which the weight on each allows for. */
SHORTCUT_TARGET static void advance_flow(flow_state *s, flow_lanes *f, double tau, const vec_cx *amplitudes)
{
    const vec_cx sizes = flow_sizes(s, amplitudes);
    const vec error = vec_mul(f->error, vec_fma(sizes.im, splat(f->within->half), sizes.re));
    const vec covariance[FLOW_ENTRIES] = {s->variances[0], s->variances[1], s->variances[1], s->variances[2]};
    const flow_state before = *s;
    vec phi[FLOW_ENTRIES];
    vec_cx rows[2];
    read_flow(phi, f, flow_terms(f, tau, &f->points[1]));
    FOR_UNROLLED (int i = 0; i < 2; i++) {
        const vec_cx row = rows[i] = pair_times(vec_cx_of(phi[2 * i], phi[2 * i + 1]), f->undone);
        const vec_cx whole = pair_times(row, before.transfer), carried = pair_times(row, covariance);
        const vec added = vec_mul(error, vec_fma(vec_abs(row.im), splat(f->over_half), vec_abs(row.re)));
        s->transfer[2 * i] = whole.re, s->transfer[2 * i + 1] = whole.im;
        s->variances[1] = vec_fma(carried.re, rows[0].re, vec_mul(carried.im, rows[0].im));
        s->variances[2 * i] = vec_fma(vec_scale(added, 2 * f->panels - 1), added,
                                      vec_abs(vec_fma(carried.re, row.re, vec_mul(carried.im, row.im))));
    }
}

/* What the errors of w and w' do to a row of W a. */
INLINE vec flow_error(vec_cx row, const flow_state *s)
{
    return vec_fma(vec_abs(row.re), vec_root(s->variances[0]),
                   vec_mul(vec_abs(row.im), vec_root(s->variances[2])));
}

#endif
