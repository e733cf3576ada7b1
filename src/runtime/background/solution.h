/* Solves the background in `open`, from its initial values to each end of the domain, and keeps every step.
   The domain then ends where `until` says, or where the solution runs out toward an open or infinite end. */
#ifndef FSNC_SOLUTION_H
#define FSNC_SOLUTION_H
#include "runtime/background/joining.h"
#include "runtime/background/step.h"

typedef struct {
    background_stepper stepper;
    instance *model;
    arithmetic start;
    background_piece *pieces[2]; /* of each sweep, outward */
    int counts[2];
    int has_met_edge;    /* the last step ended on one, which the next may place elsewhere */
    int *starts_at_zero; /* by result of the rates */
    int watched;         /* the result of the rates that has ended the domain; zero if none */
    arena scratch;
} background_solver;

static int start_sweep(background_solver *b, int side)
{
    background_stepper *s = &b->stepper;
    const extent *range = &b->model->range;
    const double start = constant_term(b->start.results[0]).hi;
    s->now.start = start;
    s->now.half = (side ? 1 : -1) *
                  lesser(range->domain[1] - range->domain[0], start != 0 ? greater(fabs(start), 1) : 1);
    uncertainty_reset(&s->errors);
    for (int i = 0; i < s->count; i++) {
        value given = b->start.results[i + 1];
        background_series *y = &s->now.components[i];
        memset(y, 0, sizeof *y);
        y->c[0] = constant_term(given).hi;
        y->lo[0] = constant_term(given).lo;
        y->length = 2;
        s->errors.deviation[i] = times_two_to(given->rounding, given->exponent);
    }
    run_rates(s, &s->now, 1, 0);
    for (int i = s->count; i < s->rates.source->results; i++)
        b->starts_at_zero[i] = fabs(term_or_zero(s->rates.results[i], 0)) <= s->rates.results[i]->rounding;
    for (int i = 0; i < s->count; i++) {
        background_series *y = &s->now.components[i];
        const wide state = {y->c[0], y->lo[0]};
        /* The point itself need not be a double. */
        const wide moved =
            wide_add(state, wide_of(-rate_at(s, i, 0) * constant_term(b->start.results[0]).lo));
        y->c[1] = rate_at(s, i, 0) * s->now.half;
        y->c[0] = moved.hi;
        y->lo[0] = moved.lo;
        if (!is_finite(y->c[0] + y->c[1]))
            return UNDEFINED;
    }
    return SUCCESS;
}

/* Where `until` first holds on the piece, up to x, or NaN. A zero at the very start does not count, so it is
   divided out. */
static double find_stop(background_solver *b, double x, int is_first)
{
    const background_stepper *s = &b->stepper;
    double found = NAN;
    for (int i = s->count; i < s->rates.source->results; i++) {
        value f = s->rates.results[i];
        int zeros = is_first && b->starts_at_zero[i];
        while (zeros && zeros < f->length - 1 && fabs(f->c[zeros]) <= DBL_EPSILON * DBL_EPSILON * f->size)
            zeros++;
        const series_errors errors = {zeros ? 0 : f->rounding, 0};
        const double root = first_sign_change(f->c + zeros, f->length - 1 - zeros,
                                              is_first ? 0 : -sqrt(DBL_EPSILON), x, errors, 0);
        if (is_finite(root) && !(found <= root)) {
            found = root;
            b->watched = i;
        }
    }
    return s->now.start + found * s->now.half;
}

static int keep_piece(background_solver *b, int side)
{
    const background_stepper *s = &b->stepper;
    background_piece kept = s->now;
    kept.components = TAKE_RAW(&b->model->memory, background_series, s->count);
    b->pieces[side] =
        (background_piece *)arena_extend(&b->scratch, b->pieces[side], b->counts[side], sizeof kept);
    if (b->scratch.failed || !kept.components)
        return OUT_OF_MEMORY;
    memcpy(kept.components, s->now.components, sizeof(background_series) * s->count);
    b->pieces[side][b->counts[side]++] = kept;
    return SUCCESS;
}

/* The largest slope, in units of each component's size on another piece. */
static double relative_rate(const background_piece *p, const background_piece *unit, int count)
{
    double rate = 0;
    for (int i = 0; i < count; i++)
        rate = greater(rate, fabs(p->components[i].c[1] / p->half) / series_size(&unit->components[i]));
    return rate;
}

static int explain_background_stall(const background_solver *b, int side)
{
    if (!b->counts[side])
        return UNDEFINED;
    const background_piece *last = b->pieces[side] + b->counts[side] - 1, *calm = last;
    while (calm > b->pieces[side] && fabs(calm->half) < fabs(last->half) / sqrt(DBL_EPSILON) / OPEN_END_SHARE)
        calm--;
    for (const background_series *y = calm->components; y < calm->components + b->stepper.count; y++)
        if (y->error > OPEN_END_SHARE * series_size(y))
            return OUT_OF_PRECISION;
    return relative_rate(last, calm, b->stepper.count) * fabs(calm->half) > BLOW_UP_GROWTH ? BLOWS_UP
                                                                                           : UNDEFINED;
}

/* Takes one step. *is_over tells that it was the last, and then `now.start` is the end. */
static int advance_history(background_solver *b, int side, int *is_over)
{
    background_stepper *s = &b->stepper;
    for (int i = 0; i < s->count; i++)
        s->middle_rates[i] = s->now.components[i].c[1] / s->now.half;
    if (!expand_history(s))
        return explain_background_stall(b, side);
    const double way = b->counts[side] ? s->now.start - b->pieces[side][b->counts[side] - 1].start : 0;
    const int is_after_edge = follows_edge(&s->rates, way);
    if ((s->rates.is_on_edge || b->has_met_edge) && b->counts[side])
        count_background_edge(s, s->middle_rates);
    const double limit = b->model->range.domain[side], length = fabs(s->now.half);
    double end = fabs(s->rates.edges[side] - s->now.start) <= length ? s->rates.edges[side]
                 : fabs(limit - s->now.start) <= BACKGROUND_ADVANCE * length
                     ? limit
                     : s->now.start + BACKGROUND_ADVANCE * s->now.half;
    end = side ? lesser(end, limit) : greater(end, limit);
    const double stop = side ? find_stop(b, (end - s->now.start) / s->now.half, !b->counts[side]) : NAN;
    double largest = 0;
    b->has_met_edge = end == s->rates.edges[side];
    *is_over = end == limit || is_finite(stop);
    end = is_finite(stop) ? stop : end;
    s->now.is_after_edge = is_after_edge;
    for (int i = 0; i < s->count; i++)
        s->now.components[i].error = s->errors.deviation[i];
    carry_background_errors(s, (end - s->now.start) / s->now.half);
    for (int i = 0; i < s->count; i++) {
        background_series *y = &s->now.components[i];
        y->error = lesser(greater(y->error, s->errors.deviation[i]), HUGE_STATE);
        largest = greater(largest, series_size(y));
    }
    const int status = keep_piece(b, side);
    move_history(s, end);
    return status ? status : largest < 1 / TINY ? SUCCESS : BLOWS_UP;
}

static int sweep_history(background_solver *b, int side)
{
    extent *range = &b->model->range;
    const background_piece *now = &b->stepper.now;
    const double limit = range->domain[side], direction = side ? 1 : -1;
    const int is_endless = fabs(limit) == DBL_MAX;
    int status = start_sweep(b, side), is_over = now->start == limit;
    const double start = now->start;
    while (!status && !is_over) {
        status = advance_history(b, side, &is_over);
        /* The last polynomial of a background that is regular at an open end reaches it. */
        is_over |= (now->start - range->reach[side]) * direction >= 0 &&
                   fabs(limit - now->start) > 4 * fabs(now->half);
        is_over |= is_endless && b->counts[side] == ENDLESS_BACKGROUND_STEPS;
        status = !status && b->counts[side] == MOST_BACKGROUND_STEPS ? (int)OUT_OF_STEPS : status;
    }
    b->model->fault_point = now->start;
    if (status != OUT_OF_MEMORY && b->counts[side] && !range->closed[side] &&
        (is_endless ? status == BLOWS_UP &&
                          fabs(now->half) > CRAMPED_SHARE * CRAMPED_SHARE * fabs(now->start - start)
                    : fabs(limit - now->start) < OPEN_END_SHARE * fabs(limit - start)))
        status = SUCCESS;
    range->closed[side] |= now->start != limit;
    range->domain[side] = now->start;
    return status;
}

/* Whether the errors of the background, which is joined, leave the end that `until` has set in its place.
   They do not where the two sides only close in on each other. */
static int stop_is_sharp(background_solver *b, double start)
{
    arithmetic *at = &b->stepper.rates;
    const double end = b->model->range.domain[1];
    const double room = STOP_ACCURACY * (end - start) + EDGE_ROUNDINGS * DBL_EPSILON * fabs(end);
    at->trial = NULL;
    expand(at, wide_of(end), -room, STOP_TERMS, 1);
    value f = at->results[b->watched];
    return absolute_sum(f->c + 1, f->length - 1) > fabs(term_or_zero(f, 0)) + f->rounding;
}

static int run_sweeps(background_solver *b)
{
    instance *model = b->model;
    background_stepper_init(&b->stepper, model, &b->scratch);
    arithmetic_init(&b->start, model, &spec_of(model)->start, 1, &b->scratch);
    b->starts_at_zero = TAKE(&b->scratch, int, spec_of(model)->background.results);
    if (b->scratch.failed)
        return OUT_OF_MEMORY;
    expand_at_point(&b->start, wide_of(model->range.reference));
    const wide start = constant_term(b->start.results[0]);
    model->fault_point = start.hi;
    if (!(start.hi >= model->range.domain[0] && start.hi <= model->range.domain[1]))
        return BAD_POINT;
    expand_at_point(&b->start, start);
    int status = sweep_history(b, 0);
    status = status ? status : sweep_history(b, 1);
    status = status ? status : join_sweeps(model, b->pieces, b->counts);
    return status || !b->watched || stop_is_sharp(b, start.hi) ? status : (int)OUT_OF_PRECISION;
}

static int solve_history(instance *model)
{
    background_solver b;
    memset(&b, 0, sizeof b);
    b.model = model;
    const int status = run_sweeps(&b);
    arena_clear(&b.scratch);
    return status;
}

#endif
