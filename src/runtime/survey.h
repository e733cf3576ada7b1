/* The recursion's first pass: follows the eigenvalues and eigenspaces of A^-1 B_-2 over the domain. It
   also fits their reciprocals and those of their gaps, so it stalls at a turning point or a crossing. */
#ifndef FSNC_SURVEY_H
#define FSNC_SURVEY_H
#include "eigenvalues.h"
#include "march.h"
#include "sampler.h"

/* One distinct eigenvalue. On each panel its functions are sqrt(mu), then a basis of its eigenspace by
   rows, each as a real and an imaginary part. */
typedef struct {
    cx eigenvalue, root, trial_root;
    int multiplicity, is_zero;
    int first_function, first_row;
    cx *gauge;       /* multiplicity x dim: gauge * p_0 is the identity */
    int *gauge_rows; /* the same, if it picks out unknowns */
} cluster;

/* The largest mu, 1/mu and mu/gap: which of them blows up tells why the survey stalled. */
enum { STRAINS = 3 };

typedef struct {
    double lo, hi, centre, half;
    fitted *functions;
    int *unit_rows; /* on which each basis is the identity */
    double strain[STRAINS];
} survey_panel;

typedef struct {
    sampler *owner;
    quotient *quotients;
    int cluster_count, function_count;
    cluster *clusters;
    int member_of[MAX_UNKNOWNS];
    cx first[MAX_UNKNOWNS], kept[MAX_UNKNOWNS], trial[MAX_UNKNOWNS];
    int panel_count, suspected;
    int is_noisy; /* a gap has sunk toward the rounding errors */
    survey_panel *panels, attempt;
    cx *matrix, *scratch, *basis, *square, *at_nodes;
    double scales[MAX_UNKNOWNS], norm;
} survey;

static void load_quotients(survey *s)
{
    const instance *model = s->owner->model;
    for (int i = 0; i < model->coefficient_count; i++)
        patch_quotient(&s->owner->here, &model->coefficients[i], &s->quotients[i]);
}

/* Leaves A^-1 B_-2, balanced, in `matrix`. */
static int spectrum_at(survey *s, double x, cx *values)
{
    const instance *model = s->owner->model;
    int d = model->spec->dim;
    memset(s->matrix, 0, sizeof(cx) * d * d);
    memset(s->scratch, 0, sizeof(cx) * d * d);
    for (int i = 0; i < model->coefficient_count; i++) {
        const coefficient *c = &model->coefficients[i];
        if (c->row < d && (c->derivative == 2 || c->k_power == 2))
            quotient_jet(&s->quotients[i], x,
                         &(c->derivative ? s->scratch : s->matrix)[c->row * d + c->column].re, 1);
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

static int survey_cluster(survey *s, int index, int node, int is_first)
{
    cluster *c = &s->clusters[index];
    int d = s->owner->model->spec->dim, m = c->multiplicity, free_rows[MAX_UNKNOWNS];
    int *rows = s->attempt.unit_rows + c->first_row;
    cx mu = cx_of(0, 0);
    double spread = 0;
    for (int i = 0; i < d && !c->is_zero; i++)
        if (s->member_of[i] == index)
            mu = cx_add(mu,
                        cx_scale(cx_of(s->trial[i].re, c->eigenvalue.im == 0 ? 0 : s->trial[i].im), 1.0 / m));
    for (int i = 0; i < d; i++)
        spread += s->member_of[i] == index ? cx_size(cx_sub(s->trial[i], mu)) : 0;
    for (int i = 0; i < d * d; i++)
        s->scratch[i] = i % (d + 1) ? s->matrix[i] : cx_sub(s->matrix[i], mu);
    if (!(null_space(s->scratch, d, m, s->basis, free_rows) <= 1e-11 * s->norm)) {
        if (m > 1 || c->is_zero)
            s->suspected = spread < 1e-12 * s->norm ? HAS_DEFECT
                           : c->is_zero             ? HAS_TURNING_POINT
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
static void watch_gap(survey *s, int a, int b, verdict *v)
{
    fitted pair[2];
    for (int node = 0; node < NODES; node++) {
        cx mu = s->at_nodes[a * NODES + node];
        cx inverse = cx_div(cx_of(1, 0), b < 0 ? mu : cx_sub(mu, s->at_nodes[b * NODES + node]));
        set_complex_node(pair, node, inverse);
        double *strain = s->attempt.strain;
        strain[0] = greater(strain[0], cx_size(mu));
        strain[b < 0 ? 1 : 2] =
            greater(strain[b < 0 ? 1 : 2], cx_size(b < 0 ? inverse : cx_mul(mu, inverse)));
    }
    for (int part = 0; part < 2; part++)
        fit(&s->owner->transform, &pair[part]);
    double excess = (pair[0].tail + pair[1].tail) / (1e-7 * (pair[0].size + pair[1].size));
    v->excess = greater(v->excess, excess);
    s->is_noisy |= excess > 1 && excess < 100 &&
                   DBL_EPSILON * s->norm * (pair[0].size + pair[1].size) > 1e-9 &&
                   pair[0].late + pair[1].late > (pair[0].earlier + pair[1].earlier) / 3;
}

static double judge_survey_panel(survey *s)
{
    int d = s->owner->model->spec->dim;
    verdict fits = {0, 0, 0, 0}, gaps = {0, 0, 0, 0};
    memset(s->attempt.strain, 0, sizeof s->attempt.strain);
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
            fit(&s->owner->transform, f);
            if (f->size < 1e-13 * unit)
                memset(f, 0, sizeof *f);
            verdict_add(&fits, f, 1e-13, unit);
        }
    }
    return s->is_noisy ? -1 : greater(verdict_excess(&fits), gaps.excess);
}

static void survey_take_attempt(survey *s)
{
    s->attempt.functions = TAKE(&s->owner->memory, fitted, s->function_count);
    s->attempt.unit_rows = TAKE(&s->owner->memory, int, s->owner->model->spec->dim);
}

static double attempt_survey_panel(void *context, double lo, double hi, int direction)
{
    survey *s = (survey *)context;
    sampler *owner = s->owner;
    int d = owner->model->spec->dim;
    load_quotients(s);
    memcpy(s->trial, s->kept, sizeof s->trial);
    for (int c = 0; c < s->cluster_count; c++)
        s->clusters[c].trial_root = s->clusters[c].root;
    for (int i = 0; i < NODES; i++) {
        int node = direction > 0 ? i : NODES - 1 - i;
        cx found[MAX_UNKNOWNS];
        if (owner->here.lost || !spectrum_at(s, owner->transform.nodes[node], found))
            return INFINITY;
        follow(s->trial, found, d);
        memcpy(s->trial, found, d * sizeof *found);
        for (int c = 0; c < s->cluster_count; c++)
            if (!survey_cluster(s, c, node, i == 0))
                return INFINITY;
    }
    double excess = judge_survey_panel(s);
    if (!(excess >= 0 && excess <= 1))
        return excess;
    s->attempt.lo = lo;
    s->attempt.hi = hi;
    s->attempt.centre = owner->here.centre;
    s->attempt.half = owner->here.half;
    s->panels = (survey_panel *)arena_extend(&owner->memory, s->panels, s->panel_count, sizeof s->attempt);
    if (owner->memory.failed)
        return -1;
    s->panels[s->panel_count++] = s->attempt;
    survey_take_attempt(s);
    memcpy(s->kept, s->trial, sizeof s->kept);
    for (int c = 0; c < s->cluster_count; c++)
        s->clusters[c].root = s->clusters[c].trial_root;
    s->suspected = 0;
    return owner->memory.failed ? -1 : excess;
}

/* Panels that shrink to nothing show a singularity. Wide ones that end show only that rounding has
   caught up, and there the tables will end too. `first` is this sweep's first panel. */
static int explain_stall(const survey *s, int first, int end, double tau)
{
    static const int causes[STRAINS] = {HAS_POLE, HAS_TURNING_POINT, HAS_CROSSING};
    const description *spec = s->owner->model->spec;
    if (first == s->panel_count)
        return s->suspected ? s->suspected : (int)HAS_CROSSING;
    const survey_panel *last = &s->panels[s->panel_count - 1], *calm = last;
    double room = greater(fabs(tau - spec->reference), spec->reference == 0 ? 1 : fabs(spec->reference));
    if (!spec->closed[end])
        room = lesser(room, fabs(tau - spec->domain[end]));
    if (last->half > 1e-4 * room)
        return SUCCESS;
    while (calm > s->panels + first && calm->half < 1e-2 * room)
        calm--;
    int cause = s->suspected;
    double worst = 30;
    for (int i = 0; i < STRAINS; i++)
        if (last->strain[i] > worst * calm->strain[i]) {
            worst = last->strain[i] / calm->strain[i];
            cause = causes[i];
        }
    return cause;
}

static int survey_domain(survey *s)
{
    sampler *owner = s->owner;
    const description *spec = owner->model->spec;
    survey_take_attempt(s);
    for (int end = 0; end < 2 && !owner->memory.failed; end++) {
        int first = s->panel_count;
        memcpy(s->kept, s->first, sizeof s->kept);
        for (int c = 0; c < s->cluster_count; c++)
            s->clusters[c].root = cx_sqrt(s->clusters[c].eigenvalue);
        double tau =
            march(&owner->here, owner->root_kinds, spec->recursion_reach, end, attempt_survey_panel, s);
        owner->reach[end] = tau;
        int status =
            tau == spec->recursion_reach[end] || owner->memory.failed ? 0 : explain_stall(s, first, end, tau);
        if (status) {
            owner->model->fault_point = tau;
            return status;
        }
    }
    return owner->memory.failed ? OUT_OF_MEMORY : SUCCESS;
}

static void survey_init(survey *s, sampler *owner)
{
    const instance *model = owner->model;
    arena *memory = &owner->memory;
    int d = model->spec->dim;
    s->owner = owner;
    s->quotients = TAKE(memory, quotient, model->coefficient_count);
    for (int i = 0; i < model->coefficient_count && s->quotients; i++)
        quotient_init(&s->quotients[i], model, memory);
    s->clusters = TAKE(memory, cluster, d);
    s->matrix = TAKE(memory, cx, (size_t)d * d);
    s->scratch = TAKE(memory, cx, (size_t)d * d);
    s->basis = TAKE(memory, cx, (size_t)d * d);
    s->square = TAKE(memory, cx, 2 * d * d);
    s->at_nodes = TAKE(memory, cx, (size_t)d * NODES);
}

#endif
