/* Solves one initial-value problem: direct steps where they are needed, jumps where the series holds. */
#ifndef FSNC_SOLVER_H
#define FSNC_SOLVER_H
#include "dense_output.h"
#include "direct.h"
#include "transfer.h"

/* In multiplications: a few seconds. */
#define WORK_LIMIT 2e9

typedef struct {
    const instance *model;
    arena memory;
    integrator direct;
    flight modes;
    delivery out;
    vec_cx *sums;
    int may_jump;
    double budget;
} solver;

typedef struct {
    double k, start;
    const double *f0, *df0;
} problem;

static int solver_init(solver *s, const instance *model)
{
    memset(s, 0, sizeof *s);
    s->model = model;
    s->may_jump = 1;
    integrator_init(&s->direct, model, &s->memory);
    flight_init(&s->modes, model, &s->memory);
    s->out.spec = model->spec;
    s->out.values = TAKE_RAW(&s->memory, vec, model->spec->size);
    s->out.slopes = TAKE_RAW(&s->memory, vec, model->spec->size);
    s->sums = TAKE_RAW(&s->memory, vec_cx, 2 * model->spec->size);
    return s->memory.failed ? OUT_OF_MEMORY : SUCCESS;
}

static int deliver_from_modes(solver *s, const stop *point)
{
    flight_state(&s->modes, s->model->spec->size, point->tau, s->out.values, s->out.slopes);
    return deliver(&s->out, point->index, s->modes.rate, s->direct.steps.drift);
}

/* Errors change slowly along one leg, so its last point vouches for the others. */
static void deliver_leg(solver *s, double end)
{
    ptrdiff_t count = stops_up_to(&s->out, end);
    if (count > 3 && suits_lanes(&s->modes) && !deliver_from_modes(s, pending(&s->out, count - 1)))
        deliver_in_lanes(&s->modes, &s->out, count - 1, s->sums);
    else
        for (ptrdiff_t i = 0; i < count; i++)
            deliver_from_modes(s, pending(&s->out, i));
    drop_stops(&s->out, count);
}

/* A leg is a stretch on which no reduced system takes a new step. */
static int cross_panel(solver *s, double edge, int passes_through)
{
    flight *f = &s->modes;
    for (passenger *p = f->passengers; p < f->passengers + f->count && passes_through; p++)
        if (is_reduced(p->modes.of) && !p->mirrored)
            apply_transfer(&p->modes);
    for (double tau = f->from; tau != edge && s->out.left;) {
        double end = edge;
        for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
            if (!is_reduced(p->modes.of) || p->mirrored)
                continue;
            int status = p->modes.reduced.end == tau ? carrier_step(&p->modes, edge, &s->budget) : 0;
            if (status)
                return status;
            end = (p->modes.reduced.end - end) * s->out.direction < 0 ? p->modes.reduced.end : end;
        }
        deliver_leg(s, end);
        tau = end;
    }
    return SUCCESS;
}

static int is_open_to_jump(solver *s, int index)
{
    return index >= 0 && index < s->model->panel_count && is_trusted(&s->modes, &s->model->panels[index]);
}

/* Takes the direct integrator's state across this panel and all the trusted ones after it. */
static int jump(solver *s, int index)
{
    flight *f = &s->modes;
    stepper *steps = &s->direct.steps;
    const panel *within = &s->model->panels[index];
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        p->modes.k = f->k;
        p->exponent = cx_of(0, 0);
        p->drift = 0;
    }
    flight_enter(f, within, steps->end);
    if (!flight_project(f, steps->state))
        return SUCCESS;
    for (;;) {
        double edge = s->model->edges[index + (s->out.direction > 0)];
        index += s->out.direction;
        int goes_on = (pending(&s->out, s->out.left - 1)->tau - edge) * s->out.direction > 0 &&
                      is_open_to_jump(s, index);
        int status = cross_panel(s, edge, goes_on && s->out.direction > 0 && pending(&s->out, 0)->tau > edge);
        if (status || !s->out.left)
            return status;
        if (!goes_on) {
            flight_state(f, steps->rows, edge, steps->state, steps->state + steps->rows);
            steps->end = edge;
            steps->natural = 3 / f->rate;
            return SUCCESS;
        }
        flight_leave(f, edge);
        flight_enter(f, &s->model->panels[index], edge);
    }
}

static int state_in_range(const stepper *steps)
{
    double size = 0;
    for (int i = 0; i < 2 * steps->rows; i++)
        size += value_size(steps->state[i]) + shadow_size(steps->state[i]);
    return size > 1e-280 && size < 1e295;
}

/* Follows the solution in one direction until no stop is left. */
static int travel(solver *s)
{
    const instance *model = s->model;
    stepper *steps = &s->direct.steps;
    delivery *out = &s->out;
    for (int examined = -1; out->left;) {
        int index = examined, status = SUCCESS;
        if (index < 0 || steps->end <= model->edges[index] || steps->end >= model->edges[index + 1])
            index = s->may_jump ? find_panel(model, steps->end, out->direction) : -1;
        if (index != examined && is_open_to_jump(s, index))
            status = jump(s, index);
        examined = index;
        if (status || !out->left)
            return status;
        if (!state_in_range(steps))
            return OUT_OF_RANGE;
        status = direct_step(&s->direct, out->direction, pending(out, out->left - 1)->tau);
        if (status)
            return status;
        deliver_from_step(&s->direct, out);
        if ((s->budget -= step_cost(steps)) < 0 && out->left)
            return OUT_OF_STEPS;
    }
    return SUCCESS;
}

/* `accuracy` is what each jump may lose. Returns the status; a failed point is NaN. */
static int run_problem(solver *s, const problem *p, size_t count, double accuracy)
{
    delivery *out = &s->out;
    stepper *steps = &s->direct.steps;
    int d = s->model->spec->dim;
    ptrdiff_t behind = 0;
    while (behind < (ptrdiff_t)count && out->stops[behind].tau < p->start)
        behind++;
    s->direct.k = s->modes.k = p->k;
    s->modes.accuracy = greater(accuracy, 2e-15);
    s->modes.step_accuracy = greater(accuracy, 2e-17);
    s->direct.accuracy = greater(accuracy / 2500, 1e-18);
    s->modes.seed = 1;
    out->status = SUCCESS;
    out->worst = 0;
    for (out->direction = -1; out->direction <= 1; out->direction += 2) {
        out->next = out->direction < 0 ? behind - 1 : behind;
        out->left = out->direction < 0 ? behind : (ptrdiff_t)count - behind;
        stepper_restart(steps, p->start, s->direct.accuracy);
        for (int i = 0; i < 2 * d; i++) {
            const double *from = (i < d ? p->f0 : p->df0) + 2 * (i % d);
            steps->state[i] = vec_of(from[0] / out->scale, from[1] / out->scale, 0, 0);
        }
        s->budget = WORK_LIMIT;
        int status = travel(s);
        out->status = int_max(out->status, status);
        for (; out->left; drop_stops(out, 1))
            fail_point(out->spec, out->f, out->df, pending(out, 0)->index);
    }
    return out->status;
}

/* If the problem has amplified the errors of a first run, a second one takes more care. */
static int meet_tolerance(solver *s, const problem *p, size_t count)
{
    double tolerance = s->out.tolerance, accuracy = lesser(tolerance / 40, 1e-6);
    int status = run_problem(s, p, count, accuracy);
    for (int retries = 0; retries < 2 && accuracy > 2e-16; retries++) {
        if (status ? status != OUT_OF_PRECISION : retries || s->out.worst <= tolerance)
            break;
        double tighter = retries ? 0 : accuracy * lesser(tolerance / s->out.worst, 1) / 10;
        status = run_problem(s, p, count, tighter);
        /* Tighter means fewer jumps. If that takes too long, the earlier results are the better ones. */
        if (status == OUT_OF_STEPS)
            return run_problem(s, p, count, accuracy);
        accuracy = tighter;
    }
    return status;
}

#endif
