/* The exact route: samples the closed forms that the compiler derived. */
#ifndef FSNC_CLOSED_H
#define FSNC_CLOSED_H
#include "branches.h"
#include "closed_roots.h"
#include "guards.h"
#include "sampler.h"

/* After the nodes come four probes, at which terms are added without their signs to show cancellation. */
enum { PROBED = NODES + LANES, PROBED_VECS = NODE_VECS + 1 };
static const int probe_nodes[LANES] = {0, NODES / 3, 2 * NODES / 3, NODES - 1};

/* A branch's `source` is MAX_FAMILY * (its family) + (its place among the family's roots). */
typedef struct {
    cx y, squares[MAX_FAMILY];
} root_track;

typedef struct {
    root_track first, kept, trial;
    cx y[NODES];
    wide_cx precise_y[NODES];
    int has_precise_y;
    double powers[2 * MAX_FAMILY][3][PROBED]; /* of y: real part, imaginary part, size */
} closed_branch;

/* A shared factor and its inverse at the nodes and probes. */
typedef struct {
    double values[2][PROBED];
    int exponent;
    unsigned stamp;
} factor_values;

typedef struct {
    closed_branch *branches;
    factor_values *factors;
    double tau[PROBED];
} closed_state;

static const family *family_of(const instance *model, const branch *b)
{
    return &model->spec->families[b->source / MAX_FAMILY];
}

static wide precise_node(const sampler *s, int node)
{
    return wide_add(wide_of(s->here.centre),
                    wide_mul(wide_of(s->here.half), wide_of(s->transform.nodes[node])));
}

INLINE const factor_values *factor_at_nodes(sampler *s, int index)
{
    factor_values *f = &((closed_state *)s->state)->factors[index];
    if (f->stamp == s->here.stamp)
        return f;
    const local *p = patch_local(&s->here, index);
    double size = absolute_sum(p->c, p->degree + 1);
    int shift = size > 0 ? binary_exponent(size) : 0;
    for (int i = 0; i < NODES; i += LANES) {
        vec sum = splat(0);
        for (int j = p->degree; j >= 0; j--)
            sum = vec_fma(sum, vec_load(s->transform.nodes + i), splat(times_two_to(p->c[j], -shift)));
        vec_store(f->values[0] + i, sum);
    }
    FOR_LANES (i)
        f->values[0][NODES + i] = fabs(f->values[0][probe_nodes[i]]);
    for (int i = 0; i < PROBED; i += LANES)
        vec_store(f->values[1] + i, vec_div(splat(1), vec_load(f->values[0] + i)));
    f->exponent = p->exponent + shift;
    f->stamp = s->here.stamp;
    return f;
}

/* Returns the binary exponent that goes with the values. */
INLINE int numerator_at_nodes(const sampler *s, const polynomial *p, vec *values)
{
    const double *tau = ((const closed_state *)s->state)->tau;
    frame f;
    vec t[PROBED_VECS];
    frame_set(&f, p, fabs(s->here.centre) + s->here.half);
    UNROLL
    for (int v = 0; v < PROBED_VECS; v++) {
        t[v] = vec_scale(vec_load(tau + v * LANES), f.unit);
        values[v] = splat(0);
    }
    for (int j = p->degree; j >= 0; j--) {
        UNROLL
        for (int v = 0; v < NODE_VECS; v++)
            values[v] = vec_fma(values[v], t[v], splat(f.c[j].hi));
        values[NODE_VECS] =
            vec_fma(values[NODE_VECS], t[NODE_VECS], splat(fabs(f.c[j].hi) + DBL_EPSILON * f.bulk[j]));
    }
    return f.exponent;
}

/* The first factor of a form is its own numerator; the others are shared. */
INLINE int form_at_nodes(sampler *s, const closed_form *form, vec *values)
{
    const factor *factors = s->model->spec->factors + form->factors.first;
    int exponent = numerator_at_nodes(s, &s->model->polynomials[factors[0].polynomial], values);
    for (int i = 1; i < form->factors.count; i++) {
        const factor_values *f = factor_at_nodes(s, factors[i].polynomial);
        vec base[PROBED_VECS];
        UNROLL
        for (int v = 0; v < PROBED_VECS; v++)
            base[v] = vec_load(f->values[factors[i].exponent < 0] + v * LANES);
        for (int n = abs(factors[i].exponent); n; n >>= 1) {
            UNROLL
            for (int v = 0; v < PROBED_VECS; v++) {
                values[v] = n & 1 ? vec_mul(values[v], base[v]) : values[v];
                base[v] = vec_mul(base[v], base[v]);
            }
        }
        exponent += factors[i].exponent * f->exponent;
    }
    return exponent;
}

/* The sum of some forms, times 2^-*exponent. */
static wide_cx precise_forms(const instance *model, const closed_form *form, const closed_form *end, wide tau,
                             wide_cx y, int *exponent, double *doubt)
{
    wide_cx sum = widened(cx_of(0, 0)), y_power = widened(cx_of(1, 0));
    *exponent = 0;
    *doubt = 0;
    for (int power = 0; form < end; form++) {
        const factor *factors = model->spec->factors + form->factors.first;
        precise part = product_precise(model->polynomials, factors, form->factors.count, tau);
        for (; power < form->y_power; power++)
            y_power = wide_cx_mul(y_power, y);
        if (*doubt == 0)
            *exponent = part.exponent;
        sum = wide_cx_add(sum, wide_cx_scale(y_power, wide_shift(part.value, part.exponent - *exponent)));
        *doubt += cx_size(narrowed(y_power)) * times_two_to(part.doubt, part.exponent - *exponent);
    }
    return sum;
}

/* The slow way, for a term that cancels in double precision. Returns whether it is good enough. */
static int sample_precisely(sampler *s, int index, const closed_form *form, const closed_form *end)
{
    const description *spec = s->model->spec;
    const family *f = family_of(s->model, &s->model->branches[index]);
    closed_branch *own = &((closed_state *)s->state)->branches[index];
    sample *out = &s->samples[index];
    int first = function_index(spec, form->series, form->power, 0);
    double size = 0, all_doubt = 0;
    for (int node = 0; node < NODES; node++) {
        wide tau = precise_node(s, node), modulus[MAX_FAMILY];
        if (!own->has_precise_y && !f->is_zero) {
            modulus_at(s->model, f, tau, modulus);
            own->precise_y[node] = polished_root(modulus, f->degree, own->y[node]);
        }
        int exponent;
        double doubt;
        wide_cx sum = precise_forms(s->model, form, end, tau, own->precise_y[node], &exponent, &doubt);
        exponent += form->power * binary_exponent(out->sigma);
        cx value = narrowed(wide_cx_shift(sum, exponent));
        for (int part = 0; part < 2; part++)
            if (out->present[first + part])
                out->functions[first + part].c[node] = part ? value.im : value.re;
        size += cx_size(value);
        all_doubt += times_two_to(doubt, exponent);
    }
    own->has_precise_y = 1;
    return all_doubt <= term_tolerance(spec, form->power) * size;
}

typedef struct {
    sampler *owner;
    int branch, done;
} forms_job;

/* Adds up the forms from `form` to `end`, which make one term. Returns whether they did not cancel. */
INLINE int sample_term(sampler *s, int index, const closed_form *form, const closed_form *end)
{
    const description *spec = s->model->spec;
    const closed_branch *own = &((closed_state *)s->state)->branches[index];
    sample *out = &s->samples[index];
    int first = function_index(spec, form->series, form->power, 0), power = form->power;
    vec unsigned_sum = splat(0), size = splat(0);
    for (; form < end; form++) {
        vec values[PROBED_VECS];
        int exponent = form_at_nodes(s, form, values) + power * binary_exponent(out->sigma);
        vec unit = splat(times_two_to(1, exponent));
        for (int part = 0; part < 2; part++) {
            const double *y = own->powers[form->y_power][part];
            if (y[0] == 0 && y[NODES / 2] == 0)
                continue;
            double *to = sample_values(out, first + part);
            UNROLL
            for (int v = 0; v < NODE_VECS; v++)
                vec_store(to + v * LANES, vec_fma(vec_mul(values[v], unit), vec_load(y + v * LANES),
                                                  vec_load(to + v * LANES)));
        }
        unsigned_sum = vec_fma(vec_mul(values[NODE_VECS], unit),
                               vec_load(own->powers[form->y_power][2] + NODES), unsigned_sum);
    }
    for (int part = 0; part < 2; part++)
        for (int i = 0; i < NODES && out->present[first + part]; i += LANES)
            size = vec_add(size, vec_abs(vec_load(out->functions[first + part].c + i)));
    return DBL_EPSILON * NODE_VECS * vec_total(unsigned_sum) <= term_tolerance(spec, power) * vec_total(size);
}

static const closed_form *end_of_term(const closed_form *form, const closed_form *last)
{
    const closed_form *end = form + 1;
    while (end < last && end->series == form->series && end->power == form->power)
        end++;
    return end;
}

INLINE void forms_kernel_inline(forms_job *job)
{
    sampler *s = job->owner;
    const family *f = family_of(s->model, &s->model->branches[job->branch]);
    const closed_form *form = s->model->spec->forms + f->forms.first, *last = form + f->forms.count;
    for (const closed_form *end; form < last; form = end) {
        end = end_of_term(form, last);
        if (form->series >= 0 && !sample_term(s, job->branch, form, end) &&
            !sample_precisely(s, job->branch, form, end))
            return;
    }
    job->done = 1;
}
KERNEL(forms_kernel, forms_job)

/* Moves a branch's root to the next node. */
static int track_root(sampler *s, const branch *b, root_track *track, int node)
{
    const family *f = family_of(s->model, b);
    if (f->degree == 1) {
        const factor_values *modulus = factor_at_nodes(s, f->modulus);
        track->y =
            cx_sqrt_near(cx_of(-times_two_to(modulus->values[0][node], modulus->exponent), 0), track->y);
        return 1;
    }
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

static int sample_roots(sampler *s, int index, int direction)
{
    const branch *b = &s->model->branches[index];
    const family *f = family_of(s->model, b);
    closed_branch *own = &((closed_state *)s->state)->branches[index];
    own->trial = own->kept;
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
        b->is_zero ? 0 : cx_size(own->y[NODES / 2]) * fabs(frequency_factor(s->model, f, s->here.centre));
    return 1;
}

static int fill_from_forms(sampler *s, int direction)
{
    closed_state *state = (closed_state *)s->state;
    for (int i = 0; i < NODES; i++)
        state->tau[i] = s->here.centre + s->here.half * s->transform.nodes[i];
    FOR_LANES (i)
        state->tau[NODES + i] = fabs(state->tau[probe_nodes[i]]);
    for (int b = 0; b < s->model->branch_count; b++)
        if (!sample_roots(s, b, direction))
            return 0;
    choose_sigmas(s);
    for (int b = 0; b < s->model->branch_count; b++) {
        forms_job job = {s, b, 0};
        forms_kernel(&job);
        if (!job.done)
            return 0;
    }
    return 1;
}

static void advance_roots(sampler *s, int keep)
{
    closed_branch *branches = ((closed_state *)s->state)->branches;
    for (int b = 0; b < s->model->branch_count; b++)
        branches[b].kept = keep ? branches[b].trial : branches[b].first;
}

/* An anchor depends on y only if y is constant, so the reference point serves for all three. */
static int anchor_from_forms(sampler *s, int index, int anchor, int power, wide_cx *value, int *exponent)
{
    const family *f = family_of(s->model, &s->model->branches[index]);
    const closed_form *form = s->model->spec->forms + f->forms.first, *last = form + f->forms.count;
    while (form < last && (form->series != SERIES_ANCHOR + anchor || form->power != power))
        form++;
    if (form == last)
        return 0;
    wide tau = wide_of(s->model->spec->reference), modulus[MAX_FAMILY];
    double doubt;
    modulus_at(s->model, f, tau, modulus);
    wide_cx y = polished_root(modulus, f->degree, ((closed_state *)s->state)->branches[index].first.y);
    *value = precise_forms(s->model, form, end_of_term(form, last), tau, y, exponent, &doubt);
    return 1;
}

static int closed_forms_hold(const instance *model)
{
    for (int i = 0; i < model->spec->local_count; i++) {
        int roots = model->roots[i],
            checked = roots & (ROOT_POLE | ROOT_SINGULAR | ROOT_TURNING | ROOT_CROSSING);
        double where;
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
    modulus_at(model, f, wide_of(model->spec->reference), modulus);
    if (!modulus_roots(modulus, f->degree, squares))
        return 0;
    for (int j = 0; j < f->degree; j++)
        squares[j].im = is_self_conjugate(squares, f->degree, j) ? 0 : squares[j].im;
    return 1;
}

static int plan_closed_forms(sampler *s)
{
    instance *model = s->model;
    const description *spec = model->spec;
    closed_state *state = TAKE(&s->memory, closed_state, 1);
    branch *found = TAKE(&s->memory, branch, spec->dim);
    cx *squares = TAKE(&s->memory, cx, spec->family_count * MAX_FAMILY);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    if (!closed_forms_hold(model))
        return ROUTE_UNFIT;
    int count = 0;
    for (int i = 0; i < spec->family_count; i++) {
        const family *f = &spec->families[i];
        if (!f->is_zero && !squares_at_reference(model, f, squares + i * MAX_FAMILY))
            return ROUTE_UNFIT;
        double ratio = f->is_zero ? 0 : frequency_factor(model, f, spec->reference);
        for (int j = 0; j < f->degree; j++, count++) {
            found[count].source = i * MAX_FAMILY + j;
            found[count].eigenvalue = cx_scale(squares[found[count].source], -ratio * ratio);
            found[count].multiplicity = f->multiplicity;
            found[count].is_zero = f->is_zero;
            found[count].pivot = f->pivot;
        }
    }
    int status = arrange_branches(model, found, count);
    state->branches = TAKE(&s->memory, closed_branch, model->branch_count);
    state->factors = TAKE(&s->memory, factor_values, spec->local_count);
    if (status || s->memory.failed)
        return OUT_OF_MEMORY;
    for (int i = 0; i < model->branch_count; i++) {
        const branch *b = &model->branches[i];
        root_track *track = &state->branches[i].first;
        memcpy(track->squares, squares + b->source / MAX_FAMILY * MAX_FAMILY, sizeof track->squares);
        if (!b->is_zero)
            track->y = cx_scale(first_frequency(b),
                                1 / frequency_factor(model, family_of(model, b), spec->reference));
    }
    s->state = state;
    memcpy(s->reach, spec->reach, sizeof s->reach);
    s->root_kinds = ~ROOT_EXPECTED;
    s->advance = advance_roots;
    s->fill = fill_from_forms;
    s->anchor = anchor_from_forms;
    return SUCCESS;
}

#endif
