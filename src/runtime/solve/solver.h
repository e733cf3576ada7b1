/* Solves one initial-value problem. A run takes a trajectory from the start to the last point on each side,
   by whichever propagator suits each interval. If the problem has amplified the errors of a run past the
   tolerance, the points that failed get another with a smaller error budget. */
#ifndef FSNC_SOLVER_H
#define FSNC_SOLVER_H
#include "runtime/arithmetic/switches.h"
#if WITH_SERIES_TABLES
#include "runtime/propagators/series_jump.h"
#endif
#if WITH_FORMULA_JUMP
#include "runtime/propagators/formula_jump.h"
#endif
#if WITH_ADIABATIC
#include "runtime/propagators/adiabatic_jump.h"
#endif
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/propagators/taylor_step.h"
#if WITH_SINGULAR_ENDS
#include "runtime/propagators/singular_start.h"
#endif
#if WITH_CELLS
#include "runtime/propagators/tabled_transfer.h"
#endif

/* In the order in which they are asked. The last one needs no offer to go on. */
static const propagator *const propagators[] = {
#if WITH_SINGULAR_ENDS
    &singular_starts,
#endif
#if WITH_CELLS
    &tabled_transfers,
#endif
#if WITH_SERIES_TABLES
    &series_jumps,
#endif
#if WITH_FORMULA_JUMP
    &formula_jumps,
#endif
#if WITH_ADIABATIC
    &adiabatic_jumps,
#endif
    &taylor_steps};
enum { PROPAGATORS = sizeof propagators / sizeof(const propagator *) };

typedef struct {
    arena memory;
    trajectory path;
    output_queue out;
    observer results;
    void *workspaces[PROPAGATORS]; /* each is NULL until its propagator is first asked */
    cx *initial, *identity;
    double *no_errors;
    cx *edge_slopes;
    double *edge_errors;
    int status, last_choice; /* of the trajectory so far; and the propagator of its last interval */
} solver;

static int solver_init(solver *s, const instance *model)
{
    const int n = spec_of(model)->states;
    memset(&s->memory, 0, sizeof s->memory);
    trajectory_init(&s->path, model, &s->memory);
    queue_init(&s->out, &s->path, &s->memory);
    observer_init(&s->results, model, &s->memory);
    memset((void *)s->workspaces, 0, sizeof s->workspaces);
    s->initial = TAKE_RAW(&s->memory, cx, n);
    s->identity = TAKE_RAW(&s->memory, cx, (size_t)n * n);
    s->no_errors = TAKE(&s->memory, double, n);
#if WITH_CHOICES
    s->edge_slopes = TAKE(&s->memory, cx, n);
    s->edge_errors = TAKE(&s->memory, double, n);
#endif
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    set_identity(s->identity, n);
    return SUCCESS;
}

static void solver_clear(solver *s)
{
    for (int i = 0; i < PROPAGATORS; i++)
        if (s->workspaces[i] && propagators[i]->clear)
            propagators[i]->clear(s->workspaces[i]);
    arena_clear(&s->memory);
}

static void observe_here(void *self, output_queue *q, double tau)
{
    solver *s = (solver *)self;
    observe_state(&s->results, q, tau, s->path.state, s->identity, s->no_errors);
}

static int check_range(const trajectory *t)
{
    double size = 0, error = 0;
    for (int i = 0; i < t->errors.count; i++) {
        size += cx_size(t->state[i]);
        error += t->errors.deviation[i];
    }
    if (!(size > TINY && size < HUGE_STATE))
        return OUT_OF_RANGE;
    return !(error < HUGE_STATE) ? OUT_OF_PRECISION : t->work_left < 0 ? OUT_OF_STEPS : SUCCESS;
}

#if WITH_CHOICES
/* An edge need not be a double. Over the distance by which it was missed, the wrong piece's M has acted.
   The start may be on one, and so may the end of any interval, since from its centre that need not show. */
static void count_misplaced_edge(solver *s)
{
    trajectory *t = &s->path;
    output_queue *q = &s->out;
    const int n = t->errors.count;
    const double unit = t->tau == t->start ? EDGE_PROBE * lesser(fabs(t->goal - t->tau), fabs(t->tau) + 1)
                                           : lesser(1 / t->rate, fabs(t->tau - t->start));
    double misplacement = 0;
    if (!spec_of(t->model)->has_choices)
        return;
    for (int side = 0; side < 2; side++) {
        set_wavenumber(&q->equations, t->k);
        expand(&q->equations, wide_of(t->tau), side ? unit : -unit, 3, 0);
        misplacement = greater(misplacement, q->equations.misplacement);
        if (misplacement == 0 || !first_order_at(&q->system, &q->equations, t->k, 0))
            return;
        multiply(q->scratch, q->system.matrix, t->state, n, n, 1);
        for (int i = 0; i < n; i++) {
            s->edge_errors[i] = misplacement * cx_size(cx_sub(q->scratch[i], s->edge_slopes[i]));
            s->edge_slopes[i] = q->scratch[i];
        }
    }
    uncertainty_add(&t->errors, s->edge_errors);
}
#endif

/* The propagator that goes farthest for its work, or -1 if there is no memory. */
static int choose_propagator(solver *s)
{
    trajectory *t = &s->path;
    int best = PROPAGATORS - 1;
    double best_speed = 0;
    for (int i = 0, is_enough = 0; i < PROPAGATORS && !is_enough; i++) {
        if (!s->workspaces[i]) {
            void *workspace = propagators[i]->create(t->model, &s->memory);
            if (s->memory.failed)
                return -1;
            propagators[i]->restart(s->workspaces[i] = workspace);
        }
        offer o = propagators[i]->make_offer(s->workspaces[i], t, &s->out);
        is_enough = o.is_enough && o.length > 0;
        if (is_enough || o.length > best_speed * o.cost) {
            best_speed = o.length / o.cost;
            best = i;
        }
    }
    s->out.has_last_bounds &= best == s->last_choice;
    s->last_choice = best;
    return s->memory.failed ? -1 : best;
}

static void note_crossing(solver *s, int status)
{
#if WITH_CHOICES
    if (!status && s->out.left && s->path.tau != s->path.start)
        count_misplaced_edge(s);
#endif
    status = status || !s->out.left ? status : check_range(&s->path);
    s->status = s->out.left && PUBLISHED(s->path.model->is_interrupted) ? (int)INTERRUPTED : status;
}

/* Follows the solution until no point is left, and returns PROPAGATORS; or until it waits for company, and
   returns its propagator. */
static int travel_alone(solver *s)
{
    const dense_output here = {s, observe_here, NULL};
    while (s->out.left && !s->status) {
        if (pending(&s->out, 0)->tau == s->path.tau) {
            deliver_point(&s->out, &here, pending(&s->out, 0));
            drop_points(&s->out, 1);
            continue;
        }
#if WITH_CHOICES
        if (s->path.tau == s->path.start && !s->path.starts_singular)
            count_misplaced_edge(s);
#endif
        const int best = choose_propagator(s);
        const int status = best < 0 ? (int)OUT_OF_MEMORY
                           : !propagators[best]->carry
                               ? (int)WAITS_FOR_COMPANY
                               : propagators[best]->carry(s->workspaces[best], &s->path, &s->out);
        if (status == WAITS_FOR_COMPANY)
            return best;
        note_crossing(s, status);
    }
    return PROPAGATORS;
}

/* The propagators for small k go first, so that those who wait for a later one find each other. */
static void travel(solver *const *group, int count)
{
    int chosen[MOST_K_LANES], next = PROPAGATORS;
    void *selves[MOST_K_LANES];
    for (int i = 0; i < count; i++)
        next = int_min(next, chosen[i] = group[i]->out.left ? travel_alone(group[i]) : (int)PROPAGATORS);
    for (int now = next; now < PROPAGATORS; now = next) {
        int waiting = 0;
        for (int i = 0; i < count; i++)
            if (chosen[i] == now)
                selves[waiting++] = group[i]->workspaces[now];
        const int status = propagators[now]->carry_together(selves, waiting);
        next = PROPAGATORS;
        for (int i = 0; i < count; next = int_min(next, chosen[i++]))
            if (chosen[i] == now) {
                note_crossing(group[i], status);
                chosen[i] = travel_alone(group[i]);
            }
    }
}

/* Puts the trajectory at its start, with the points on one side of it. */
static void set_out(solver *s, size_t count, int direction, double work)
{
    output_queue *q = &s->out;
    trajectory *t = &s->path;
    ptrdiff_t behind = 0;
    while (behind < (ptrdiff_t)count && q->points[behind].tau < t->start)
        behind++;
    t->direction = direction;
    q->next = direction < 0 ? behind - 1 : behind;
    q->left = direction < 0 ? behind : (ptrdiff_t)count - behind;
    s->status = q->has_last_bounds = s->last_choice = 0;
    if (!q->left)
        return;
    t->tau = t->calm_since = t->series_from = t->start;
    t->goal = pending(q, q->left - 1)->tau;
    t->rate = t->intervals = 0;
    t->work_left = work;
#if WITH_ADIABATIC
    t->patience = first_patience(t);
#endif
    for (int i = 0; i < spec_of(t->model)->states; i++) {
        t->state[i] = s->initial[i];
        t->low[i] = cx_of(0, 0);
    }
    uncertainty_reset(&t->errors);
    for (int i = 0; i < PROPAGATORS; i++)
        if (s->workspaces[i])
            propagators[i]->restart(s->workspaces[i]);
}

/* One run of each problem. Leaves the highest status of any point in each queue. */
static void run_problems(solver *const *group, int members, const output_point *points, size_t count,
                         error_budget allowed, double work)
{
    for (int i = 0; i < members; i++) {
        solver *s = group[i];
        s->path.allowed = allowed;
        s->path.phase_doubt = s->path.has_pooled_errors = 0;
        s->out.points = points;
        s->out.status = SUCCESS;
        s->out.excess = s->out.own_excess = 0;
    }
    for (int direction = -1; direction <= 1; direction += 2) {
        for (int i = 0; i < members; i++)
            set_out(group[i], count, direction, work);
        travel(group, members);
        for (int i = 0; i < members; i++) {
            output_queue *q = &group[i]->out;
            q->status = int_max(q->status, group[i]->status);
            for (; q->left; drop_points(q, 1))
                fail_point(spec_of(q->of->model), q->f, q->df, pending(q, 0)->index);
        }
    }
}

static int run_problem(solver *s, const output_point *points, size_t count, error_budget allowed, double work)
{
    run_problems(&s, 1, points, count, allowed, work);
    return s->out.status;
}

static size_t keep_failed_points(const solver *s, output_point *failed, const output_point *points,
                                 size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!is_finite(s->out.f[2 * points[i].index * spec_of(s->path.model)->size]))
            failed[kept++] = points[i];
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
    allowed.step =
        allowed.is_precise ? greater(allowed.step * PRECISE_MARGIN, LEAST_STEP_ERROR) : allowed.step;
    allowed.uses_cells = 0;
    allowed.steps_only |= attempt >= 3;
    return allowed;
}

static error_budget first_budget(double tolerance, int steps_only)
{
    const double step = lesser(tolerance * STEP_BUDGET, LARGEST_STEP_ERROR),
                 jump = greater(lesser(tolerance * JUMP_BUDGET, LARGEST_JUMP_ERROR), TERM_TOLERANCE);
    const error_budget first = {step, jump, 0, steps_only, !steps_only, 0, 0};
    return first;
}

/* After the first run. */
static int meet_tolerance(solver *s, const output_point *points, size_t count, int steps_only)
{
    const error_budget first = first_budget(s->out.tolerance, steps_only);
    error_budget allowed = first;
    int status = s->out.status, has_given_up = 0;
    const int refines = !status && s->out.own_excess > OWN_EXCESS && first.step > ROOMY_STEP_ERROR &&
                        !s->path.has_pooled_errors;
    if (!refines && status != OUT_OF_PRECISION)
        return status;
    output_point *failed = (output_point *)calloc(count + 1, sizeof *failed);
    if (failed && refines) {
        /* For the sake of a small component, as far as doubles allow. */
        allowed = tightened(first, s->out.own_excess, 2);
        allowed.is_precise = 0;
        if (run_problem(s, points, count, allowed,
                        OWN_WORK * (WORK_LIMIT - s->path.work_left + STEP_OVERHEAD * MANY_STEPS)))
            status = run_problem(s, failed, keep_failed_points(s, failed, points, count), allowed = first,
                                 WORK_LIMIT);
    }
    for (int attempt = 1; failed && status == OUT_OF_PRECISION && attempt <= 3; attempt++) {
        count = keep_failed_points(s, failed, points, count);
        allowed = tightened(allowed, s->out.excess, attempt);
        status = run_problem(s, points = failed, count, allowed,
                             allowed.steps_only > steps_only ? WORK_LIMIT / 10 : WORK_LIMIT);
        has_given_up = status == OUT_OF_STEPS;
    }
    free(failed);
    return has_given_up ? (int)OUT_OF_PRECISION : status;
}

#endif
