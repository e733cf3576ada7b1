/* A jump by the series for up to four trajectories that stand at the same point, one in each lane. It serves
   a few points of a small real system, which is what a sweep in k asks for. A trajectory that meets anything
   else stays where it is, with the points that it has not yet delivered, and then jumps alone. No lane
   depends on another, and a lone trajectory goes the same way, so a batch equals single calls. */
#ifndef FSNC_GROUP_JUMP_H
#define FSNC_GROUP_JUMP_H
#include "runtime/propagators/jump_rules.h"
#include "runtime/propagators/modal_group.h"

typedef struct {
    trajectory *of;
    output_queue *queue;
    int has_failed;
    double error, error_on_entry; /* the worst of any branch */
} group_member;

typedef struct {
    modal_group modes;
    station stations[GROUP_POINTS + 1]; /* by the number of points that are left; the first is the entry */
    arena *memory;
    group_member *members[LANES]; /* NULL in a lane that is empty, or has stopped */
    const group_member *any;      /* of those */
    int lane, panels;
    double from; /* where it entered the panel */
} group_jump;

static group_jump *new_group_jump(region *r, arena *memory)
{
    group_jump *j = TAKE(memory, group_jump, 1);
    if (j) {
        j->memory = memory;
        group_init(&j->modes, r, memory);
    }
    return memory->failed ? NULL : j;
}

static void drop_member(group_jump *j, int lane, int has_failed)
{
    j->members[lane]->has_failed = has_failed;
    j->members[lane] = NULL;
    j->any = NULL;
    FOR_LANES (i)
        j->any = j->members[i] ? j->members[i] : j->any;
}

static void fail_group(group_jump *j)
{
    FOR_LANES (i)
        if (j->members[i])
            drop_member(j, i, 1);
}

/* NULL if there is no memory. */
static const station *station_for(group_jump *j, ptrdiff_t place, double tau)
{
    station *s = &j->stations[place];
    if (!s->branches)
        station_init(s, j->modes.tables, j->memory);
    if (j->memory->failed) {
        s->branches = NULL;
        fail_group(j);
        return NULL;
    }
    place_station(s, j->modes.tables, j->modes.within, tau);
    return s;
}

/* Sets each `next_error`, and the worst for each lane as panel_error does. */
SHORTCUT_TARGET static void find_panel_errors(modal_group *g, const panel *on, double *worst)
{
    const description *spec = spec_of(g->tables->model);
    double fastest = 0;
    vec largest = splat(0);
    for (int index = 0; index < spec->dim; index++) {
        const piece *p = &on->pieces[index];
        const vec error = series_error_in_lanes(spec, p, 0, vec_scale(g->over_k, 1 / p->sigma));
        vec_set(&g->terms[index].next_error, error);
        largest = vec_greater(largest, error);
        fastest = greater(fastest, cx_size(p->frequency));
    }
    vec_store(worst, largest);
    FOR_UNROLLED (int i = 0; i < LANES; i++)
        if (!spans_a_radian(on, LANE(g->k, i) * fastest))
            worst[i] = INFINITY;
}

/* Adds the exponents from the pivot to an edge of the panel, with a sign. One of its edges is the pivot. */
SHORTCUT_TARGET static void add_exponents_to(modal_group *g, double edge, double sign)
{
    const description *spec = spec_of(g->tables->model);
    if (edge == g->within->pivot)
        return;
    sign = edge == g->within->hi ? sign : -sign;
    for (int index = 0; index < spec->dim; index++) {
        const piece *p = &g->within->pieces[index];
        group_term *m = &g->terms[index];
        if (g->tables->branches[index].is_zero)
            continue;
        vec growth = splat(0), phase = growth;
        FOR_UNROLLED (const cx *c = p->change + solve_depth(spec); c > p->change; c--) {
            growth = vec_fma(growth, m->inverse, splat(c->re));
            phase = vec_fma(phase, m->inverse, splat(c->im));
        }
        m->growth = vec_fma(growth, splat(sign), m->growth);
        m->phase = vec_fma(phase, splat(sign), m->phase);
        m->drift = vec_fma(
            vec_add(vec_cx_size(vec_cx_of(growth, phase)), vec_cx_size(vec_cx_of(m->growth, m->phase))),
            splat(2 * ROUNDOFF), m->drift);
        m->lead = p->is_constant ? m->lead : wide_add(m->lead, wide_scale(p->lead_change.im, sign));
    }
}

/* `lead`, with what a constant frequency adds on this panel up to tau. */
static wide lead_at(const group_jump *j, int index, double tau)
{
    const piece *p = &j->modes.within->pieces[index];
    const wide lead = j->modes.terms[index].lead;
    return p->is_constant ? wide_add(lead, wide_mul(p->constant.im, exact_sum(tau, -j->from))) : lead;
}

/* After find_panel_errors. It fails those whose phase needs double-double, or whose reduced system steps. */
SHORTCUT_TARGET static void enter_group_panel(group_jump *j, const panel *within, double tau)
{
    modal_group *g = &j->modes;
    const trajectory *t = j->any->of;
    const double allowed = t->allowed.jump;
    double fastest = 0, noise = 0;
    vec excess = splat(0);
    g->within = within;
    j->from = tau;
    for (int index = 0; index < spec_of(t->model)->dim; index++) {
        const piece *p = &within->pieces[index];
        const double phase = cx_size(p->frequency) * length_in_play(within, p, fabs(t->goal - tau));
        group_term *m = &g->terms[index];
        m->inverse = vec_scale(g->over_k, 1 / p->sigma);
        vec_set(&m->error, m->next_error);
        m->drift = vec_fma(m->error, splat(PANEL_DRIFT), vec_add(m->drift, splat(ROUNDOFF)));
        m->slip += phase * phase_error(p, 0);
        fastest = greater(fastest, cx_size(p->frequency));
        noise = greater(noise, p->is_constant ? 0 : phase * p->phase_noise);
#if WITH_REDUCED
        if (!g->tables->branches[index].is_zero)
            continue;
        const tabled_flow *table = tabled_flow_of(g->tables, within, index);
        if (table)
            enter_flow(&g->flow, within, table, tau, m->inverse);
        excess = table ? vec_greater(g->flow.v, vec_scale(g->flow.error, 0.5 / reduced_accuracy(allowed)))
                       : splat(INFINITY);
#endif
    }
    g->rate = vec_scale(g->k, fastest);
    excess = vec_greater(
        excess, vec_scale(g->k, ++j->panels > MANY_PANELS ? INFINITY : noise / (PHASE_SHARE * allowed)));
    FOR_UNROLLED (int i = 0; i < LANES; i++)
        if (j->members[i] && !(LANE(excess, i) <= 1))
            drop_member(j, i, 1);
}

static void leave_group_panel(group_jump *j, double edge)
{
    modal_group *g = &j->modes;
    add_exponents_to(g, edge, 1);
    for (int index = 0; index < spec_of(g->tables->model)->dim; index++) {
        g->terms[index].lead = lead_at(j, index, edge);
#if WITH_REDUCED
        if (g->tables->branches[index].is_zero)
            advance_flow(&g->flow.now, &g->flow, edge, g->amplitudes + 2 * index);
#endif
    }
}

/* Finds the solutions at a point of the panel. Sets `is_sound` for each lane. */
static void visit_point(group_jump *j, ptrdiff_t place, double tau, int stops, int *is_sound)
{
    modal_group *g = &j->modes;
    const description *spec = spec_of(g->tables->model);
    const station *at = station_for(j, place, tau);
    const vec doubt = g->doubt;
    for (int index = 0; index < spec->dim && at; index++)
        g->terms[index].turns = in_turns(lead_at(j, index, tau));
    if (at)
        observe_group(g, at, stops ? spec->dim : spec->size, stops);
    FOR_LANES (i)
        is_sound[i] = LANE(g->doubt, i) <= 1;
    g->doubt = doubt;
}

static void note_progress(const group_jump *j, int lane)
{
    trajectory *t = j->members[lane]->of;
    double slip = 0;
    for (int index = 0; index < spec_of(t->model)->dim; index++)
        slip += j->modes.terms[index].slip;
    t->rate = LANE(j->modes.rate, lane);
    t->phase_doubt += t->k * slip;
}

static void observe_lane(void *self, output_queue *q, double tau)
{
    const group_jump *j = (const group_jump *)self;
    const modal_group *g = &j->modes;
    const double unit = 1 / g->states.scales[j->lane];
    (void)tau;
    for (int i = 0; i < 2 * spec_of(g->tables->model)->size; i++) {
        q->values[i] = cx_of(LANE(g->values[i].re, j->lane) * unit, LANE(g->values[i].im, j->lane) * unit);
        q->errors[i] = sqrt(LANE(g->variances[i], j->lane)) * unit;
    }
    if (g->within->output_errors)
        count_output_roundings(q, g->within->output_errors);
}

static void deliver_group_points(group_jump *j, double edge)
{
    const dense_output lane = {j, observe_lane, NULL};
    while (j->any && (pending(j->any->queue, 0)->tau - edge) * j->any->of->direction <= 0 &&
           points_up_to(j->any->queue, edge)) {
        const output_point *point = pending(j->any->queue, 0);
        int is_sound[LANES];
        visit_point(j, j->any->queue->left, point->tau, 0, is_sound);
        FOR_LANES (i) {
            output_queue *q = j->members[i] ? j->members[i]->queue : NULL;
            if (q && is_sound[i]) {
                note_progress(j, j->lane = i);
                deliver_points(q, &lane, 1);
            }
            if (q && !(is_sound[i] && q->left))
                drop_member(j, i, !is_sound[i]);
        }
    }
}

/* Ends the jump on this edge for those that cannot go on to the next panel, which may be NULL. */
static void stop_before(group_jump *j, const panel *next, double edge)
{
    double errors[LANES] = {INFINITY, INFINITY, INFINITY, INFINITY};
    int is_sound[LANES], is_visited = 0;
    if (next)
        find_panel_errors(&j->modes, next, errors);
    FOR_LANES (i) {
        group_member *m = j->members[i];
        if (!m)
            continue;
        if (!ends_jump(m->of, j->modes.within, next, m->error_on_entry, m->error, errors[i])) {
            m->error = errors[i];
            continue;
        }
        if (!is_visited++)
            visit_point(j, 0, edge, 1, is_sound);
        if (j->members[i] && is_sound[i]) {
            take_from_lane(&j->modes.states, i, LANES, m->of->state, &m->of->errors);
            note_progress(j, i);
            arrive_by_jump(m->of, edge);
        }
        if (j->members[i])
            drop_member(j, i, !is_sound[i]);
    }
}

/* `members` is set. They stand on `within`, and have the same points before them. */
SHORTCUT_TARGET static void carry_group(group_jump *j, const panel *within)
{
    modal_group *g = &j->modes;
    const int direction = (j->any = j->members[0])->of->direction;
    const double tau = j->any->of->tau;
    double errors[LANES];
    FOR_LANES (i) {
        LANE(g->k, i) = (j->members[i] ? j->members[i] : j->any)->of->k;
        if (j->members[i])
            put_in_lane(&g->states, i, LANES, j->members[i]->of->state, &j->members[i]->of->errors);
    }
    g->over_k = vec_div(splat(1), g->k);
    memset(g->terms, 0, sizeof(group_term) * spec_of(g->tables->model)->dim);
#if WITH_REDUCED
    restart_flow(&g->flow);
#endif
    find_panel_errors(g, within, errors);
    FOR_LANES (i)
        if (j->members[i])
            j->members[i]->error = j->members[i]->error_on_entry = errors[i];
    j->panels = 0;
    enter_group_panel(j, within, tau);
    const station *entry = j->any ? station_for(j, 0, tau) : NULL;
    if (entry)
        project_group(g, entry);
    while (j->any) {
        const double edge = direction > 0 ? g->within->hi : g->within->lo;
        deliver_group_points(j, edge);
        const panel *next = j->any ? next_panel(g->tables, g->within, direction) : NULL;
        stop_before(j, next, edge);
        if (!j->any || !next)
            break;
        leave_group_panel(j, edge);
        enter_group_panel(j, next, edge);
        add_exponents_to(g, edge, -1);
    }
}

#endif
