/* The propagator for the first interval from a singular end: the series of Frobenius. */
#ifndef FSNC_SINGULAR_START_H
#define FSNC_SINGULAR_START_H
#include "runtime/frobenius/frobenius.h"
#include "runtime/propagators/propagator.h"

typedef struct {
    const instance *model;
    arena *memory;
    frobenius *series; /* NULL until it is needed */
    observer results;
    cx *state, *transfer;
    double *added;
} singular_starter;

/* Whether tau is a finite end of the domain from which no step can start. */
static int is_singular_end(const instance *model, arithmetic *equations, double tau)
{
    const int side = tau == model->range.domain[1];
    if (tau != model->range.domain[side] || fabs(tau) == DBL_MAX)
        return 0;
#if WITH_FUNCTIONS
    if (!model->range.closed[side] || spec_of(model)->is_rational)
        return !model->range.closed[side];
    expand(equations, wide_of(tau), (side ? -1 : 1) * greater(TINY, STALL_DISTANCE * fabs(tau)), 3, 0);
    return !has_converged(equations) || equations->radius <= fabs(equations->half);
#else
    return (void)equations, !model->range.closed[side];
#endif
}

static void *starter_create(const instance *model, arena *memory)
{
    singular_starter *s = TAKE(memory, singular_starter, 1);
    if (s) {
        s->model = model;
        s->memory = memory;
    }
    return s;
}

static void starter_restart(void *self) { (void)self; }

static offer starter_offer(void *self, trajectory *t, const output_queue *q)
{
    const int is_needed = t->starts_singular && t->tau == t->start;
    const offer o = {is_needed ? fabs(t->goal - t->tau) : 0, 1, is_needed};
    (void)self, (void)q;
    return o;
}

static void observe_frobenius(void *self, output_queue *q, double tau)
{
    singular_starter *s = (singular_starter *)self;
    const end_expansion *e = &s->series->coefficients;
    sum_frobenius(s->series, pow(wide_add(wide_of(tau), wide_neg(e->end)).hi / e->unit, 1.0 / e->root),
                  s->state, s->added);
    if (q)
        observe_state(&s->results, q, tau, s->state, s->transfer, s->added);
}

static int starter_carry(void *self, trajectory *t, output_queue *q)
{
    singular_starter *s = (singular_starter *)self;
    const extent *range = &s->model->range;
    const size_t n = (size_t)spec_of(s->model)->states;
    const dense_output points = {s, observe_frobenius, NULL};
    if (!s->series && (s->series = TAKE_RAW(s->memory, frobenius, 1)) != NULL) {
        frobenius_init(s->series, s->model, s->memory);
        observer_init(&s->results, s->model, s->memory);
        s->state = TAKE_RAW(s->memory, cx, n);
        s->transfer = TAKE(s->memory, cx, n * n);
        s->added = TAKE_RAW(s->memory, double, n);
    }
    if (s->memory->failed)
        return OUT_OF_MEMORY;
    end_expansion *e = &s->series->coefficients;
    const int side = t->direction < 0;
    const double room = lesser(fabs(t->goal - t->tau),
                               fabs(range->reference - t->tau) > 0 ? fabs(range->reference - t->tau) : 1);
    e->k = t->k;
    e->end =
        exact_sum(t->start, t->start == spec_of(s->model)->range.domain[side] ? range->end_errors[side] : 0);
    const int status = expand_frobenius(
        s->series, t->state, times_two_to(t->direction, binary_exponent(room) - 2), q->tolerance, s->state);
    if (status)
        return status;
    double size = 0;
    for (size_t i = 0; i < n; i++)
        size += cx_size(t->state[i]);
    memset(q->values, 0, sizeof(cx) * 2 * spec_of(s->model)->size);
    for (; size == 0 && q->left; drop_points(q, 1))
        write_point(q, pending(q, 0)->index);
    t->rate = 1 / fabs(e->unit);
    deliver_points(q, &points, points_up_to(q, t->start + e->unit));
    observe_frobenius(s, NULL, t->tau = t->calm_since = t->start + e->unit);
    memcpy(t->state, s->state, sizeof(cx) * n);
    uncertainty_add(&t->errors, s->added);
    t->intervals++;
    return SUCCESS;
}

static const propagator singular_starts = {
    starter_create, starter_restart, starter_offer, starter_carry, NULL, NULL};

#endif
