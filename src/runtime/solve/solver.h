/* Solves one initial-value problem. A run takes a trajectory from the start to the last point on each side,
   by whichever propagator suits each interval. If the problem has amplified the errors of a run past the
   tolerance, the points that failed get another with a smaller error budget. */
#ifndef FSNC_SOLVER_H
#define FSNC_SOLVER_H
#include "runtime/propagators/series_jump.h"
#include "runtime/propagators/taylor_step.h"

/* The last one must always make an offer. */
static const propagator *const propagators[] = {&series_jumps, &taylor_steps};
enum { PROPAGATORS = sizeof propagators / sizeof(const propagator *) };

typedef struct {
    arena memory;
    trajectory path;
    output_queue out;
    observer results;
    void *workspaces[PROPAGATORS];
    cx *initial, *identity;
    double *no_errors;
    output_point *failed; /* room for the points of a second run */
} solver;

static int solver_init(solver *s, const instance *model, size_t point_count)
{
    const int n = spec_of(model)->states;
    memset(&s->memory, 0, sizeof s->memory);
    trajectory_init(&s->path, model, &s->memory);
    queue_init(&s->out, &s->path, &s->memory);
    observer_init(&s->results, model, &s->memory);
    for (int i = 0; i < PROPAGATORS; i++)
        s->workspaces[i] = propagators[i]->create(model, &s->memory);
    s->initial = TAKE_RAW(&s->memory, cx, n);
    s->identity = TAKE_RAW(&s->memory, cx, (size_t)n * n);
    s->no_errors = TAKE(&s->memory, double, n);
    s->failed = TAKE_RAW(&s->memory, output_point, point_count);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    set_identity(s->identity, n);
    return SUCCESS;
}

static void observe_start(void *self, output_queue *q, double tau, int with_errors)
{
    solver *s = (solver *)self;
    observe_state(&s->results, q, tau, s->initial, with_errors ? s->identity : NULL, s->no_errors);
}

static int check_range(const trajectory *t)
{
    double size = 0, error = 0;
    for (int i = 0; i < t->errors.count; i++) {
        size += cx_size(t->state[i]);
        error += t->errors.deviation[i];
    }
    if (!(size > LEAST_SIZE && size < LARGEST_SIZE))
        return OUT_OF_RANGE;
    return !(error < LARGEST_SIZE) ? OUT_OF_PRECISION : t->work_left < 0 ? OUT_OF_STEPS : SUCCESS;
}

/* Follows the solution from its start until no point is left. */
static int travel(solver *s, double work)
{
    trajectory *t = &s->path;
    const dense_output at_start = {s, observe_start, NULL};
    t->tau = t->start;
    t->goal = pending(&s->out, s->out.left - 1)->tau;
    t->rate = t->intervals = 0;
    t->work_left = work;
    memcpy(t->state, s->initial, sizeof(cx) * t->errors.count);
    memset(t->low, 0, sizeof(cx) * t->errors.count);
    uncertainty_reset(&t->errors);
    for (; s->out.left && pending(&s->out, 0)->tau == t->start; drop_points(&s->out, 1))
        deliver_point(&s->out, &at_start, pending(&s->out, 0));
    for (int i = 0; i < PROPAGATORS; i++)
        propagators[i]->restart(s->workspaces[i]);
    int status = SUCCESS;
    while (s->out.left && !status) {
        int best = PROPAGATORS - 1;
        double best_speed = 0;
        for (int i = 0; i < PROPAGATORS; i++) {
            offer o = propagators[i]->make_offer(s->workspaces[i], t);
            if (o.length / o.cost > best_speed) {
                best_speed = o.length / o.cost;
                best = i;
            }
        }
        status = propagators[best]->carry(s->workspaces[best], t, &s->out);
        status = status || !s->out.left ? status : check_range(t);
    }
    return status;
}

/* One run. Returns the highest status of any point. */
static int run_problem(solver *s, const output_point *points, size_t count, error_budget allowed, double work)
{
    output_queue *q = &s->out;
    trajectory *t = &s->path;
    ptrdiff_t behind = 0;
    while (behind < (ptrdiff_t)count && points[behind].tau < t->start)
        behind++;
    t->allowed = allowed;
    q->points = points;
    q->status = SUCCESS;
    q->excess = q->own_excess = 0;
    for (t->direction = -1; t->direction <= 1; t->direction += 2) {
        q->next = t->direction < 0 ? behind - 1 : behind;
        q->left = t->direction < 0 ? behind : (ptrdiff_t)count - behind;
        int status = q->left ? travel(s, work) : (int)SUCCESS;
        q->status = int_max(q->status, status);
        for (; q->left; drop_points(q, 1))
            fail_point(spec_of(t->model), q->f, q->df, pending(q, 0)->index);
    }
    return q->status;
}

static size_t keep_failed_points(solver *s, const output_point *points, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!is_finite(s->out.f[2 * points[i].index * spec_of(s->path.model)->size]))
            s->failed[kept++] = points[i];
    return kept;
}

/* The series gains digits slowly, and at the price of more steps, so at first it is tightened less. */
static error_budget tightened(error_budget allowed, double excess, int attempt)
{
    double factor = RETRY_MARGIN * greater(excess, 1);
    allowed.step = attempt < 3 ? greater(allowed.step / factor, LEAST_STEP_ERROR) : LEAST_STEP_ERROR;
    allowed.jump =
        greater(allowed.jump / (attempt < 2 ? lesser(factor, FIRST_JUMP_GAIN) : factor), TERM_TOLERANCE);
    allowed.is_precise = allowed.step < PLAIN_STEP_ERROR;
    allowed.steps_only |= attempt >= 3;
    return allowed;
}

static int meet_tolerance(solver *s, const output_point *points, size_t count, int steps_only)
{
    const double tolerance = s->out.tolerance;
    const error_budget first = {lesser(tolerance * STEP_BUDGET, LARGEST_STEP_ERROR),
                                greater(lesser(tolerance * JUMP_BUDGET, LARGEST_JUMP_ERROR), TERM_TOLERANCE),
                                0, steps_only};
    error_budget allowed = first;
    int status = run_problem(s, points, count, first, WORK_LIMIT);
    if (!status && s->out.own_excess > 1 && first.jump > TERM_TOLERANCE) {
        /* For the sake of a small component, as far as doubles allow. */
        allowed = tightened(first, s->out.own_excess, 2);
        allowed.is_precise = 0;
        if (run_problem(s, points, count, allowed, WORK_LIMIT / 10))
            status =
                run_problem(s, s->failed, keep_failed_points(s, points, count), allowed = first, WORK_LIMIT);
    }
    for (int attempt = 1; status == OUT_OF_PRECISION && attempt <= 3; attempt++) {
        count = keep_failed_points(s, points, count);
        allowed = tightened(allowed, s->out.excess, attempt);
        status = run_problem(s, points = s->failed, count, allowed,
                             allowed.steps_only > steps_only ? WORK_LIMIT / 10 : WORK_LIMIT);
        if (status == OUT_OF_STEPS)
            return OUT_OF_PRECISION;
    }
    return status;
}

#endif
