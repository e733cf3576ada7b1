/* The exact route to the tables: samples the closed forms that the compiler derived, following each branch's
   root y from node to node. */
#ifndef FSNC_CLOSED_ROUTE_H
#define FSNC_CLOSED_ROUTE_H
#include "runtime/coefficients/guards.h"
#include "runtime/series/branches.h"
#include "runtime/series/closed_forms.h"

/* Moves a branch's root to the next node. */
static int track_root(sampler *s, const branch *b, root_track *track, int node)
{
    const family *f = family_of(s->model, b);
#if WITH_ALGEBRAIC
    if (f->degree > 1) {
        wide modulus[MAX_FAMILY];
        cx squares[MAX_FAMILY];
        modulus_at(s->model, f, precise_node(s, node), modulus);
        if (!modulus_roots(modulus, f->degree, squares))
            return 0;
        follow(track->squares, squares, f->degree);
        memcpy(track->squares, squares, f->degree * sizeof *squares);
        cx square = squares[b->source % MAX_FAMILY];
        square.im = b->eigenvalue.im == 0 ? 0 : square.im;
        track->y = narrowed(polished_root(modulus, f->degree, cx_sqrt_near(square, track->y)));
        return 1;
    }
#endif
    const factor_values *constant = factor_at_nodes(s, f->modulus);
    track->y = cx_sqrt_near(cx_of(-times_two_to(constant->values[0][node], constant->exponent), 0), track->y);
    return 1;
}

static int sample_roots(sampler *s, int index, int direction)
{
    const branch *b = &s->built->branches[index];
    const family *f = family_of(s->model, b);
    closed_branch *own = &closed_state_of(s)->branches[index];
    own->trial = own->kept[direction > 0];
    own->has_precise_y = 0;
    for (int i = 0; i < NODES; i++) {
        int node = direction > 0 ? i : NODES - 1 - i;
        if (!b->is_zero && !track_root(s, b, &own->trial, node))
            return 0;
        own->y[node] = own->trial.y;
    }
    for (int i = 0; i < PROBED; i++) {
        cx power = cx_of(1, 0), y = own->y[i < NODES ? i : probe_nodes[i - NODES]];
        for (int n = 0; n < 2 * f->degree; n++, power = cx_mul(power, y)) {
            own->powers[n][0][i] = power.re;
            own->powers[n][1][i] = power.im;
            own->powers[n][2][i] = cx_size(power);
        }
    }
    s->samples[index].sigma =
        b->is_zero ? 0 : cx_size(own->y[NODES / 2]) * fabs(frequency_factor(s->model, f, s->where.centre));
    return 1;
}

static double fill_from_forms(sampler *s, int direction)
{
    local_cache *here = &closed_state_of(s)->here;
    cache_move(here, s->where.centre, s->where.half);
    for (int b = 0; b < s->built->branch_count; b++)
        if (!sample_roots(s, b, direction))
            return INFINITY;
    choose_sigmas(s);
    for (int b = 0; b < s->built->branch_count; b++) {
        forms_job job = {s, b, 0};
        forms_kernel(&job);
        if (!job.done)
            return INFINITY;
    }
    return here->is_lost ? INFINITY : 0;
}

static double radius_of_forms(void *state, double tau, double scale)
{
    local_cache *here = &((closed_state *)state)->here;
    cache_move(here, tau, scale);
    return cached_radius(here, ~ROOT_EXPECTED);
}

static void keep_roots(sampler *s, int direction)
{
    closed_branch *branches = closed_state_of(s)->branches;
    for (int b = 0; b < s->built->branch_count; b++)
        branches[b].kept[direction > 0] = branches[b].trial;
}

/* An anchor depends on y only if y is constant, so the reference point serves for all three. */
static void evaluate_anchors(const region *r, int index, cx root)
{
    const instance *model = r->model;
    const family *f = family_of(model, &r->branches[index]);
    const closed_form *form = spec_of(model)->forms + f->forms.first, *last = form + f->forms.count;
    if (form->series >= 0)
        return;
    wide tau = wide_of(model->range.reference), modulus[MAX_FAMILY];
    modulus_at(model, f, tau, modulus);
    wide_cx y = polished_root(modulus, f->degree, root);
    for (; form->series < 0; form = end_of_term(form, last)) {
        anchor *a = anchor_of(r, index, form->power, form->series - SERIES_ANCHOR);
        double error;
        a->value = precise_forms(model, form, end_of_term(form, last), tau, y, &a->exponent, &error);
        a->known = 1;
    }
}

static int closed_forms_hold(const instance *model)
{
    for (int i = 0; i < spec_of(model)->shared_count; i++) {
        int roots = model->roots[i],
            checked = roots & (ROOT_POLE | ROOT_SINGULAR | ROOT_TURNING | ROOT_CROSSING);
        double where;
        /* The compiler has searched the others, exactly. */
        if (!model->polynomials[i].varies && !(spec_of(model)->polynomials[i].roots & ROOT_POLE))
            continue;
        if (roots && polynomial_is_negligible(&model->polynomials[i]))
            return 0;
        if (roots & ROOT_BREAKS_FORMS && !checked && has_root(model, i, &where))
            return 0;
        if (roots & ROOT_EXPECTED && !has_root(model, i, &where))
            return 0;
    }
    return 1;
}

static int squares_at_reference(const instance *model, const family *f, cx *squares)
{
    wide modulus[MAX_FAMILY];
    modulus_at(model, f, wide_of(model->range.reference), modulus);
    if (!modulus_roots(modulus, f->degree, squares))
        return 0;
#if WITH_ALGEBRAIC
    for (int j = 0; j < f->degree; j++)
        squares[j].im = is_self_conjugate(squares, f->degree, j) ? 0 : squares[j].im;
#endif
    return 1;
}

static int plan_closed_forms(sampler *s)
{
    const instance *model = s->model;
    region *r = s->built;
    const description *spec = spec_of(model);
    closed_state *state = TAKE(&s->memory, closed_state, 1);
    branch *found = TAKE(&s->memory, branch, spec->dim);
    cx *squares = TAKE(&s->memory, cx, spec->family_count * MAX_FAMILY);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
#if WITH_GUARDS
    if (!closed_forms_hold(model))
        return ROUTE_UNFIT;
#endif
    int count = 0;
    for (int i = 0; i < spec->family_count; i++) {
        const family *f = &spec->families[i];
        if (!f->is_zero && !squares_at_reference(model, f, squares + i * MAX_FAMILY))
            return ROUTE_UNFIT;
        double ratio = f->is_zero ? 0 : frequency_factor(model, f, model->range.reference);
        for (int j = 0; j < f->degree; j++, count++) {
            found[count].source = i * MAX_FAMILY + j;
            found[count].eigenvalue = cx_scale(squares[found[count].source], -ratio * ratio);
            found[count].multiplicity = f->multiplicity;
            found[count].is_zero = f->is_zero;
            found[count].pivot = f->pivot;
        }
    }
    int status = arrange_branches(r, found, count, &r->memory);
    cache_init(&state->here, model, &s->memory);
    state->branches = TAKE(&s->memory, closed_branch, r->branch_count);
    state->factors = TAKE(&s->memory, factor_values, spec->shared_count);
    r->anchors = TAKE(&r->memory, anchor, (size_t)r->branch_count * (spec->depth + 1) * ANCHORS);
    if (status || s->memory.failed || !r->anchors)
        return OUT_OF_MEMORY;
    for (int i = 0; i < r->branch_count; i++) {
        const branch *b = &r->branches[i];
        root_track *track = state->branches[i].kept;
        memcpy(track->squares, squares + b->source / MAX_FAMILY * MAX_FAMILY, sizeof track->squares);
        if (!b->is_zero)
            track->y = cx_scale(first_frequency(b),
                                1 / frequency_factor(model, family_of(model, b), model->range.reference));
        track[1] = track[0];
#if WITH_TABLED_EVAL
        evaluate_anchors(r, i, track->y);
#endif
    }
    for (int i = 0; i < PROBED; i++)
        state->x[i] = s->transform.nodes[i < NODES ? i : probe_nodes[i - NODES]];
    s->state = state;
    memcpy(s->reach, model->range.reach, sizeof s->reach);
    s->radius = radius_of_forms;
    s->keep = keep_roots;
    s->fill = fill_from_forms;
    return SUCCESS;
}

#endif
