/* Follows the eigenvalues mu and the eigenspaces of A^-1 B_-2 from the reference point across the domain, as
   polynomials on panels. It also fits 1/mu and the reciprocals of the gaps between eigenvalues. So the panels
   shrink toward a turning point or a crossing, however weak, and cannot pass it. */
#ifndef FSNC_CONTINUATION_H
#define FSNC_CONTINUATION_H
#include "runtime/coefficients/expansion.h"
#include "runtime/coefficients/march.h"
#include "runtime/eigen/eigenvalues.h"

/* One distinct eigenvalue, and its normalisation. On each panel its functions are sqrt(mu), then a basis of
   its eigenspace by rows, each as a real and an imaginary part. */
typedef struct {
    cx eigenvalue, root, trial_root;
    int multiplicity, is_zero;
    int first_function, first_row;
    cx *normaliser;              /* multiplicity x dim: normaliser * p_0 is the identity */
    int *normal_rows;            /* the same, if it picks out unknowns */
    int pivot, is_misnormalised; /* as in a branch */
    double vanishing_point;
} cluster;

/* The largest mu, 1/mu and mu/gap: which of them blows up tells why the continuation stalled. */
enum { EXTREMES = 3 };

typedef struct {
    interval span;
    fitted *functions;
    int *unit_rows; /* on which each basis is the identity */
    double extremes[EXTREMES];
} eigen_panel;

typedef struct {
    const instance *model;
    arena *memory;
    const chebyshev *transform;
    arithmetic equations, outputs;
    double reference, reach[2], fault_point;
    int beyond[2]; /* the fault that ends each side, or zero */
    int is_merged; /* there are fewer clusters than for general parameters */
    int cluster_count, function_count;
    cluster *clusters;
    int member_of[MAX_UNKNOWNS];
    cx first[MAX_UNKNOWNS], kept[MAX_UNKNOWNS], trial[MAX_UNKNOWNS];
    int panel_count, suspected;
    int is_noisy; /* a gap has sunk toward the rounding errors */
    eigen_panel *panels, attempt;
    cx *matrix, *scratch, *basis, *square, *at_nodes;
    double scales[MAX_UNKNOWNS], norm;
} continuation;

/* Leaves A^-1 B_-2, balanced, in `matrix`. */
static int spectrum_at(continuation *s, double x, cx *values)
{
    const description *spec = spec_of(s->model);
    int d = spec->dim;
    memset(s->matrix, 0, sizeof(cx) * d * d);
    memset(s->scratch, 0, sizeof(cx) * d * d);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value c = s->equations.results[i];
        exponent = row_exponent(&s->equations, i, exponent);
        if (e->derivative == 2 || e->k_power == 2)
            (e->derivative ? s->scratch : s->matrix)[e->row * d + e->column].re =
                times_two_to(taylor_at(c, x), c->exponent - exponent);
    }
    if (!divide_left(s->scratch, d, s->matrix, d))
        return 0;
    balance(s->matrix, d, s->scales);
    s->norm = 0;
    for (int i = 0; i < d * d; i++)
        s->norm += cx_size(s->matrix[i]);
    memcpy(s->scratch, s->matrix, sizeof(cx) * d * d);
    return is_finite(s->norm) && eigenvalues(s->scratch, d, values);
}

/* Replaces basis (d x m) by basis * square^-1. `square` is m x m and transposed, and is destroyed. */
static int divide_right(cx *basis, int d, cx *square, int m)
{
    cx *inverse = square + m * m, row[MAX_UNKNOWNS];
    set_identity(inverse, m);
    if (!divide_left(square, m, inverse, m))
        return 0;
    for (int i = 0; i < d; i++) {
        for (int j = 0; j < m; j++) {
            row[j] = cx_of(0, 0);
            for (int l = 0; l < m; l++)
                row[j] = cx_addmul(row[j], basis[i * m + l], inverse[j * m + l]);
        }
        memcpy(basis + i * m, row, m * sizeof *row);
    }
    return 1;
}

static inline cx complex_at(const fitted *pair, double x)
{
    return cx_of(horner(pair[0].c, NODES - 1, x), horner(pair[1].c, NODES - 1, x));
}

static int follow_cluster(continuation *s, int index, int node, int is_first)
{
    cluster *c = &s->clusters[index];
    int d = spec_of(s->model)->dim, m = c->multiplicity, free_rows[MAX_UNKNOWNS];
    int *rows = s->attempt.unit_rows + c->first_row;
    cx mu = cx_of(0, 0);
    double spread = 0;
    for (int i = 0; i < d && !c->is_zero; i++)
        if (s->member_of[i] == index)
            mu = cx_add(mu,
                        cx_scale(cx_of(s->trial[i].re, c->eigenvalue.im == 0 ? 0 : s->trial[i].im), 1.0 / m));
    for (int i = 0; i < d; i++)
        spread += s->member_of[i] == index ? cx_size(cx_sub(s->trial[i], mu)) : 0;
    if (c->eigenvalue.im == 0 && mu.re * c->eigenvalue.re < 0) { /* across an edge */
        s->suspected = HAS_TURNING_POINT;
        return 0;
    }
    for (int i = 0; i < d * d; i++)
        s->scratch[i] = i % (d + 1) ? s->matrix[i] : cx_sub(s->matrix[i], mu);
    if (!(null_space(s->scratch, d, m, s->basis, free_rows) <= NULL_SPACE_TOLERANCE * s->norm) ||
        (s->is_merged && spread > MERGED_SPREAD * s->norm)) {
        if (m > 1 || c->is_zero)
            s->suspected = spread < MERGED_SPREAD * s->norm ? HAS_DEFECT
                           : c->is_zero                     ? HAS_TURNING_POINT
                                                            : HAS_CROSSING;
        return 0;
    }
    if (is_first)
        memcpy(rows, free_rows, m * sizeof *rows);
    for (int i = 0; i < d * m; i++)
        s->basis[i] = cx_scale(s->basis[i], s->scales[i / m]);
    for (int i = 0; i < m * m; i++)
        s->square[i] = s->basis[rows[i % m] * m + i / m];
    if (!divide_right(s->basis, d, s->square, m))
        return 0;
    fitted *functions = s->attempt.functions + c->first_function;
    c->trial_root = cx_sqrt_near(mu, c->trial_root);
    set_complex_node(functions, node, c->trial_root);
    for (int i = 0; i < d * m; i++)
        set_complex_node(functions + 2 + 2 * i, node, s->basis[i]);
    s->at_nodes[index * NODES + node] = mu;
    return 1;
}

/* Fits 1/(mu_a - mu_b), or 1/mu_a if b is negative. */
static void watch_gap(continuation *s, int a, int b, fit_quality *v)
{
    fitted pair[2];
    double widest = 0;
    for (int node = 0; node < NODES; node++) {
        cx mu = s->at_nodes[a * NODES + node];
        cx inverse = cx_div(cx_of(1, 0), b < 0 ? mu : cx_sub(mu, s->at_nodes[b * NODES + node]));
        set_complex_node(pair, node, inverse);
        widest = greater(widest, 1 / cx_size(inverse));
        double *extremes = s->attempt.extremes;
        extremes[0] = greater(extremes[0], cx_size(mu));
        extremes[b < 0 ? 1 : 2] =
            greater(extremes[b < 0 ? 1 : 2], cx_size(b < 0 ? inverse : cx_mul(mu, inverse)));
    }
    for (int part = 0; part < 2; part++)
        fit(s->transform, &pair[part]);
    double excess = (pair[0].tail + pair[1].tail) / (GAP_TOLERANCE * (pair[0].size + pair[1].size));
    v->excess = greater(v->excess, excess);
    /* Noise is a rough fit that rounding explains, of a gap that is nowhere much wider. */
    double rounding = DBL_EPSILON * s->norm * (pair[0].size + pair[1].size);
    s->is_noisy |= excess > 1 && excess * GAP_TOLERANCE < 10 * rounding && rounding > GAP_TOLERANCE / 100 &&
                   widest * (pair[0].size + pair[1].size) < 10 &&
                   pair[0].late + pair[1].late > (pair[0].earlier + pair[1].earlier) / 3;
}

static double judge_eigen_panel(continuation *s)
{
    int d = spec_of(s->model)->dim;
    fit_quality fits = {0, 0, 0, 0}, gaps = {0, 0, 0, 0};
    memset(s->attempt.extremes, 0, sizeof s->attempt.extremes);
    s->is_noisy = 0;
    for (int a = 0; a < s->cluster_count; a++) {
        const cluster *c = &s->clusters[a];
        int m = c->multiplicity;
        for (int b = -1; b < a && !c->is_zero; b++)
            if (b < 0 || !s->clusters[b].is_zero)
                watch_gap(s, a, b, &gaps);
        for (int i = -2; i < 2 * d * m; i++) {
            fitted *f = &s->attempt.functions[c->first_function + 2 + i];
            double unit =
                i < 0 ? cx_size(c->trial_root)
                      : s->scales[i / 2 / m] / s->scales[s->attempt.unit_rows[c->first_row + i / 2 % m]];
            fit(s->transform, f);
            if (f->size < EIGENVECTOR_TOLERANCE * unit)
                memset(f, 0, sizeof *f);
            fit_quality_add(&fits, f, EIGENVECTOR_TOLERANCE, unit);
        }
    }
    return s->is_noisy ? -1 : greater(fit_excess(&fits), gaps.excess);
}

static void take_eigen_panel(continuation *s)
{
    s->attempt.functions = TAKE(s->memory, fitted, s->function_count);
    s->attempt.unit_rows = TAKE(s->memory, int, spec_of(s->model)->dim);
}

static double singular_distance(void *context, double tau, double scale)
{
    continuation *s = (continuation *)context;
    expand(&s->equations, wide_of(tau), scale, ROOT_TERMS, 0);
    expand(&s->outputs, wide_of(tau), scale, ROOT_TERMS, 0);
    return lesser(lesser(s->equations.radius, s->outputs.radius),
                  REACH_AS_RADIUS * lesser(s->equations.reach, s->outputs.reach));
}

/* Coefficients that are not rational can oscillate for ever, so only those of the eigenvalues are held to
 * this. */
static double expand_eigenvalues(continuation *s, const interval *where)
{
    const description *spec = spec_of(s->model);
    const double k = 1 / (where->half * sqrt(s->norm + TINY));
    if (spec->is_rational)
        return expand_fully(&s->equations, where->centre, where->half, MOST_STEP_TERMS, k,
                            where->floor_share);
    double worst = 0, leading = 0;
    expand(&s->equations, wide_of(where->centre), where->half, MOST_STEP_TERMS, 0);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value c = s->equations.results[i];
        exponent = row_exponent(&s->equations, i, exponent);
        leading = i == 0 || e->row != e[-1].row ? c->size : leading;
        const double least = times_two_to(where->floor_share * leading * (e->derivative ? 1 : s->norm),
                                          exponent - c->exponent);
        if ((e->derivative == 2 || e->k_power == 2) && !(c->truncation <= worst * (c->size + least)))
            worst = is_finite(c->truncation + c->size + worst) ? c->truncation / (c->size + least) : INFINITY;
    }
    return covers_interval(&s->equations) ? worst : INFINITY;
}

static double attempt_eigen_panel(void *context, const interval *where, int direction)
{
    continuation *s = (continuation *)context;
    int d = spec_of(s->model)->dim;
    double truncation = expand_eigenvalues(s, where);
    if (!(truncation <= DBL_EPSILON))
        return series_excess(truncation / DBL_EPSILON, MOST_STEP_TERMS);
    memcpy(s->trial, s->kept, sizeof s->trial);
    for (int c = 0; c < s->cluster_count; c++)
        s->clusters[c].trial_root = s->clusters[c].root;
    for (int i = 0; i < NODES; i++) {
        int node = direction > 0 ? i : NODES - 1 - i;
        cx found[MAX_UNKNOWNS];
        if (!spectrum_at(s, s->transform->nodes[node], found))
            return INFINITY;
        follow(s->trial, found, d);
        memcpy(s->trial, found, d * sizeof *found);
        for (int c = 0; c < s->cluster_count; c++)
            if (!follow_cluster(s, c, node, i == 0))
                return INFINITY;
    }
    double excess = judge_eigen_panel(s);
    if (!(excess >= 0 && excess <= 1))
        return excess;
    s->attempt.span = *where;
    s->panels = (eigen_panel *)arena_extend(s->memory, s->panels, s->panel_count, sizeof s->attempt);
    if (s->memory->failed)
        return -1;
    s->panels[s->panel_count++] = s->attempt;
    take_eigen_panel(s);
    memcpy(s->kept, s->trial, sizeof s->kept);
    for (int c = 0; c < s->cluster_count; c++)
        s->clusters[c].root = s->clusters[c].trial_root;
    s->suspected = 0;
    return s->memory->failed ? -1 : excess;
}

/* Panels that shrink to nothing show a singularity. Wide ones that end show only that rounding has
   caught up, and there the tables will end too. `first` is this sweep's first panel. */
static int explain_stall(const continuation *s, int first, int end, double tau)
{
    static const int causes[EXTREMES] = {HAS_POLE, HAS_TURNING_POINT, HAS_CROSSING};
    const extent *range = &s->model->range;
    if (s->is_noisy && first == s->panel_count)
        return SUCCESS;
    if (first == s->panel_count)
        return s->suspected || s->cluster_count == 1 ? s->suspected : (int)HAS_CROSSING;
    const eigen_panel *last = &s->panels[s->panel_count - 1], *calm = last;
    double room = greater(fabs(tau - s->reference), s->reference == 0 ? 1 : fabs(s->reference));
    if (!range->closed[end])
        room = lesser(room, fabs(tau - range->domain[end]));
    if (last->extremes[0] > HUGE_STATE) /* it has overflowed */
        return SUCCESS;
    if (last->span.half > CRAMPED_SHARE * room)
        return spec_of(s->model)->is_rational ? (int)SUCCESS : s->suspected;
    while (calm > s->panels + first && calm->span.half < room / 100)
        calm--;
    int cause = s->suspected;
    double worst = TELLING_GROWTH;
    for (int i = 0; i < EXTREMES; i++)
        if (last->extremes[i] > worst * calm->extremes[i]) {
            worst = last->extremes[i] / calm->extremes[i];
            cause = causes[i];
        }
    return cause;
}

/* Toward both limits. A pole of rational coefficients is a fault of the whole model. */
static int continue_eigenspaces(continuation *s, const double *limits)
{
    const int is_rational = spec_of(s->model)->is_rational;
    const marcher m = {s, singular_distance, attempt_eigen_panel, {is_rational ? NULL : &s->equations, NULL}};
    const double norm = s->norm;
    take_eigen_panel(s);
    for (int end = 0; end < 2 && !s->memory->failed; end++) {
        int first = s->panel_count;
        s->norm = norm; /* the first sweep may have ended on an overflow */
        memcpy(s->kept, s->first, sizeof s->kept);
        for (int c = 0; c < s->cluster_count; c++)
            s->clusters[c].root = cx_sqrt(s->clusters[c].eigenvalue);
        double tau = march(&m, s->reference, limits, end);
        s->reach[end] = tau;
        s->beyond[end] = tau == limits[end] || s->memory->failed ? 0 : explain_stall(s, first, end, tau);
        if (s->beyond[end] == HAS_POLE && is_rational) {
            s->fault_point = tau;
            return HAS_POLE;
        }
    }
    if (!s->panel_count && !s->memory->failed)
        return int_max(s->beyond[0], s->beyond[1]) ? int_max(s->beyond[0], s->beyond[1]) : (int)OUT_OF_REACH;
    return s->memory->failed ? OUT_OF_MEMORY : SUCCESS;
}

/* Its expansions have room for `most_terms`. */
static void continuation_init(continuation *s, const instance *model, double reference,
                              const chebyshev *transform, int most_terms, arena *memory)
{
    const description *spec = spec_of(model);
    int d = spec->dim;
    s->model = model;
    s->memory = memory;
    s->transform = transform;
    s->reference = s->fault_point = reference;
    arithmetic_init(&s->equations, model, &spec->equations, int_max(most_terms, MOST_STEP_TERMS), memory);
    arithmetic_init(&s->outputs, model, &spec->outputs, int_max(most_terms, MOST_STEP_TERMS), memory);
    s->clusters = TAKE(memory, cluster, d);
    s->matrix = TAKE(memory, cx, (size_t)d * d);
    s->scratch = TAKE(memory, cx, (size_t)d * d);
    s->basis = TAKE(memory, cx, (size_t)d * d);
    s->square = TAKE(memory, cx, 2 * d * d);
    s->at_nodes = TAKE(memory, cx, (size_t)d * NODES);
}

#endif
