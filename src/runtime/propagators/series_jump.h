/* The propagator for large k: splits the state into the modes of the FSN series, and carries them across
   every panel in a row on which the series is good enough. A panel with no point on it costs only its change
   of the exponent, a polynomial in 1/k. */
#ifndef FSNC_SERIES_JUMP_H
#define FSNC_SERIES_JUMP_H
#include "runtime/propagators/modal_points.h"
#if WITH_CELLS
#include "runtime/propagators/group_jump.h"
#endif

/* Each region has branches of its own, and so a modal solution of its own. */
typedef struct {
    arena *memory;
    modal_solution *solutions[2 * MOST_REGIONS + 1], *current;
    int count;
#if WITH_CELLS
    group_member member;
    group_jump *group; /* for those that it leads, in the model's first region */
#endif
} series_jumper;

static void *jump_create(const instance *model, arena *memory)
{
    series_jumper *j = TAKE(memory, series_jumper, 1);
    (void)model;
    if (j)
        j->memory = memory;
    return j;
}

static void jump_restart(void *self)
{
    series_jumper *j = (series_jumper *)self;
    for (int i = 0; i < j->count; i++)
        j->solutions[i]->refused = NULL;
#if WITH_CELLS
    j->member.has_failed = 0;
#endif
}

/* NULL if there is no series here. */
static modal_solution *solution_at(series_jumper *j, const trajectory *t)
{
    region *r = series_of(t->model);
#if WITH_REGIONS
    r = spec_of(t->model)->has_series ? region_at(r, t->tau) : r;
#endif
    for (int i = 0; i < j->count; i++)
        if (j->solutions[i]->tables == r)
            return j->solutions[i];
    modal_solution *s = r->status || !(t->k > 0) ? NULL : TAKE_RAW(j->memory, modal_solution, 1);
    if (s)
        modal_init(s, r, j->memory);
    if (!s || j->memory->failed)
        return NULL;
    s->refused = NULL;
    return j->solutions[j->count++] = s;
}

/* The largest error of any branch on a panel. A reduced system that turns fast would be stepped. */
static double panel_error(modal_solution *s, const panel *on, double k)
{
    double fastest = 0, worst = 0;
    const piece *p = on->pieces;
    for (modal_term *m = s->terms; m < s->terms_end && is_finite(worst); m++, p++) {
        worst = greater(worst, m->next_error = series_error(spec_of(s->tables->model), p, 0, k));
        fastest = greater(fastest, cx_size(p->frequency));
#if WITH_REDUCED
        if (is_reduced(m->sums.of) &&
            p->motion[0] + (p->motion[1] + p->motion[2] / (k * p->sigma)) / (k * p->sigma) >
                FASTEST_REDUCED * (m->sums.of->is_zero ? FASTEST_REDUCED : 1))
            return INFINITY;
#endif
    }
    return spans_a_radian(on, k * fastest) ? worst : INFINITY;
}

/* Where the next good panel begins; or as far as it has looked. */
static double next_chance(modal_solution *s, const trajectory *t)
{
    const panel *last = s->refused;
    for (int count = 0; count < PANELS_AHEAD && (t->direction > 0 ? last->hi < t->goal : last->lo > t->goal);
         count++) {
        const panel *next = next_panel(s->tables, last, t->direction);
        if (!next || panel_error(s, next, t->k) <= t->allowed.jump)
            break;
        last = next;
    }
    return t->direction > 0 ? last->hi : last->lo;
}

static offer jump_offer(void *self, trajectory *t, const output_queue *q)
{
    (void)q;
    series_jumper *j = (series_jumper *)self;
    if (t->allowed.steps_only || t->allowed.shuns_series)
        t->series_from = t->goal;
    modal_solution *s = j->current = (t->tau - t->series_from) * t->direction < 0 ? NULL : solution_at(j, t);
    const int n = spec_of(t->model)->states;
    offer o = {0, JUMP_COST * n * n, 0};
    if (!s || (s->refused && t->tau > s->refused->lo && t->tau < s->refused->hi))
        return o;
    s->within = panel_ahead(s->tables, &s->nearby, t->tau, t->direction);
    if (s->within && s->within != s->refused && panel_error(s, s->within, t->k) <= t->allowed.jump)
        o.length = fabs(t->goal - t->tau); /* one good panel usually has more behind it */
    else if ((s->refused = s->within) != NULL)
        t->series_from = next_chance(s, t);
    o.is_enough = o.length > 0;
    return o;
}

/* After panel_error. */
static void enter_panel(modal_solution *s, trajectory *t, const panel *within, double tau)
{
    s->within = within;
    s->from = tau;
    s->panels++;
    t->rate = 0;
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        const piece *p = &within->pieces[m->sums.index];
        double frequency = t->k * cx_size(p->frequency);
        double phase = frequency * length_in_play(within, p, fabs(t->goal - tau));
        m->sums.within = NULL;
#if WITH_VARYING_FREQUENCY
        m->is_refined = !p->is_constant && phase * p->phase_noise > PHASE_SHARE * t->allowed.jump;
#endif
        m->error = m->next_error;
        const double slip = phase * phase_error(p, m->is_refined);
        m->shift += m->copies > 1 ? shift_phase(t, slip, m->sums.index) : 0;
        m->drift += m->error * (s->panels > MANY_PANELS && phase < RESONANT_PHASE && m->error > RESONANT_NOISE
                                    ? phase
                                    : PANEL_DRIFT) +
                    ROUNDOFF + ROUNDOFF * fabs(t->k * p->lead_change.re.hi) +
                    (t->allowed.blind_run && m->copies > 1 ? 0 : slip);
        t->rate = greater(t->rate, frequency);
    }
}

/* The exponent's change across a whole panel, without its leading term. Two chains halve the wait. */
INLINE cx change_across(const piece *p, int order, double k)
{
    const double inverse = 1 / (k * p->sigma), square = inverse * inverse;
    cx even = order % 2 ? p->change[order] : cx_of(0, 0), odd = cx_of(0, 0);
    for (int power = order / 2 * 2 - 2; power >= 0; power -= 2) {
        even = cx_add(cx_scale(even, square), p->change[power + 1]);
        odd = cx_add(cx_scale(odd, square), p->change[power + 2]);
    }
    return cx_add(even, cx_scale(odd, inverse));
}

static void leave_panel(modal_solution *s, int direction, double edge)
{
    const int is_whole = s->from == (direction > 0 ? s->within->lo : s->within->hi);
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        const piece *p = &s->within->pieces[m->sums.index];
        if (m->sums.of->is_zero)
            continue;
        if (!is_whole || m->is_refined) {
            read_panel(s);
            m->exponent = exponent_to(s, m, edge);
            m->drift += m->rounding;
            continue;
        }
        const cx sum = change_across(p, m->sums.order, m->sums.k);
        m->drift += exponent_rounding(s, m, sum);
        m->exponent.re =
            wide_add(m->exponent.re, wide_of(direction * (sum.re + m->sums.k * p->lead_change.re.hi)));
        m->exponent.im = wide_add(wide_add(m->exponent.im, wide_of(direction * sum.im)),
                                  wide_mul(p->lead_change.im, wide_of(direction * m->sums.k)));
    }
}

/* A stretch ends wherever a reduced system takes a new step. */
static int cross_panel(modal_solution *s, trajectory *t, output_queue *q, double edge)
{
    const dense_output points = {s, observe_modes, write_in_lanes};
    for (double tau = s->from, end = edge; tau != edge && q->left; tau = end) {
        end = edge;
#if WITH_REDUCED
        for (modal_term *m = s->terms; m < s->terms_end; m++) {
            if (!is_reduced(m->sums.of))
                continue;
            if ((pending(q, 0)->tau - edge) * t->direction > 0)
                pass_panel(&m->flow, s->within, t->direction > 0);
            if (m->flow.end == tau) {
                read_panel(s);
                int status = reduced_step(&m->flow, edge, &t->work_left);
                if (status)
                    return status;
            }
            end = (m->flow.end - end) * t->direction < 0 ? m->flow.end : end;
        }
#endif
        const ptrdiff_t count = (pending(q, 0)->tau - end) * t->direction <= 0 ? points_up_to(q, end) : 0;
        if (count > FEW_POINTS)
            collapse_terms(s);
        if (count)
            deliver_points(q, &points, count);
    }
    return SUCCESS;
}

static void end_jump(modal_solution *s, trajectory *t, double tau)
{
    const description *spec = spec_of(t->model);
    find_columns(s, spec->dim, tau, s->added);
    multiply(t->state, s->matrix, s->amplitudes, spec->states, spec->states, 1);
    uncertainty_carry(&t->errors, s->matrix, s->added);
    arrive_by_jump(t, tau);
}

static int jump_alone(modal_solution *s, trajectory *t, output_queue *q)
{
    region *r = s->tables;
    s->of = t;
    s->panels = 0;
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        m->sums.k = t->k;
        m->exponent = widened(cx_of(0, 0));
        m->drift = m->rounding = m->shift = m->is_refined = 0;
    }
    enter_panel(s, t, s->within, t->tau);
    if (!project(s, t)) {
        s->refused = s->within;
        return SUCCESS;
    }
    for (double error = panel_error(s, s->within, t->k), on_entry = error;;) {
        double edge = t->direction > 0 ? s->within->hi : s->within->lo;
        int status = cross_panel(s, t, q, edge);
        if (status || !q->left)
            return status;
        const panel *next = next_panel(r, s->within, t->direction);
        double next_error = next ? panel_error(s, next, t->k) : INFINITY;
        if (ends_jump(t, s->within, next, on_entry, error, next_error)) {
            end_jump(s, t, edge);
            return SUCCESS;
        }
        leave_panel(s, t->direction, edge);
        enter_panel(s, t, s->nearby = next, edge);
        error = next_error;
    }
}

static int jump_carry(void *self, trajectory *t, output_queue *q)
{
    series_jumper *j = (series_jumper *)self;
#if WITH_CELLS
    const int has_failed = j->member.has_failed;
    j->member.of = t;
    j->member.queue = q;
    j->member.has_failed = 0;
    if (!has_failed && t->allowed.uses_cells && !t->allowed.blind_run && q->left <= GROUP_POINTS &&
        j->current->tables == t->model->series && suits_group(t->model->series))
        return WAITS_FOR_COMPANY;
#endif
    return jump_alone(j->current, t, q);
}

static int jump_together(void *const *selves, int count)
{
#if WITH_CELLS
    series_jumper *leader = (series_jumper *)selves[0], *left[MOST_K_LANES];
    if (!leader->group && (leader->group = new_group_jump(leader->current->tables, leader->memory)) == NULL)
        return OUT_OF_MEMORY;
    memcpy((void *)left, (const void *)selves, count * sizeof *selves);
    for (int waiting = count; waiting;) {
        const series_jumper *first = left[0];
        int joined = 0;
        count = waiting;
        waiting = 0;
        memset((void *)leader->group->members, 0, sizeof leader->group->members);
        for (int i = 0; i < count; i++)
            if (joined < LANES && left[i]->member.of->tau == first->member.of->tau &&
                left[i]->member.queue->left == first->member.queue->left)
                leader->group->members[joined++] = &left[i]->member;
            else
                left[waiting++] = left[i];
        carry_group(leader->group, first->current->within);
    }
#else
    (void)selves, (void)count;
#endif
    return SUCCESS;
}

static const propagator series_jumps = {jump_create, jump_restart,  jump_offer,
                                        jump_carry,  jump_together, NULL};

#endif
