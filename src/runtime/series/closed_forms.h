/* Evaluates a branch's closed forms at the nodes of a panel. Each is a polynomial times powers of shared
   factors and of y. They are summed in vectors of doubles, and again in double-double where they cancel. */
#ifndef FSNC_CLOSED_FORMS_H
#define FSNC_CLOSED_FORMS_H
#include "runtime/coefficients/local_cache.h"
#include "runtime/series/closed_roots.h"
#include "runtime/series/sampler.h"

/* After the nodes come four probes, at which terms are added without their signs to show cancellation. */
enum { PROBED = (int)NODES + (int)LANES };
static const int probe_nodes[LANES] = {0, NODES / 3, 2 * NODES / 3, NODES - 1};

/* A branch's `source` is MAX_FAMILY * (its family) + (its place among the family's roots). */
typedef struct {
    cx y, squares[MAX_FAMILY];
} root_track;

typedef struct {
    root_track kept[2], trial; /* at the end of each sweep; on the panel in hand */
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
    local_cache here;
    closed_branch *branches;
    factor_values *factors;
    double x[PROBED];
} closed_state;

INLINE closed_state *closed_state_of(const sampler *s) { return (closed_state *)s->state; }

static const family *family_of(const instance *model, const branch *b)
{
    return &spec_of(model)->families[b->source / MAX_FAMILY];
}

static wide precise_node(const sampler *s, int node)
{
    return wide_add(wide_of(s->where.centre),
                    wide_mul(wide_of(s->where.half), wide_of(s->transform.nodes[node])));
}

static void refresh_factor(sampler *s, int index, factor_values *f)
{
    const local *p = cached_local(&closed_state_of(s)->here, index);
    double size = absolute_sum(p->c, p->degree + 1);
    int shift = size > 0 ? binary_exponent(size) : 0;
    for (int i = 0; i < PROBED; i++) {
        f->values[0][i] = i < NODES ? times_two_to(horner(p->c, p->degree, s->transform.nodes[i]), -shift)
                                    : fabs(f->values[0][probe_nodes[i - NODES]]);
        f->values[1][i] = 1 / f->values[0][i];
    }
    f->exponent = p->exponent + shift;
    f->stamp = closed_state_of(s)->here.stamp;
}

INLINE const factor_values *factor_at_nodes(sampler *s, int index)
{
    factor_values *f = &closed_state_of(s)->factors[index];
    if (f->stamp != closed_state_of(s)->here.stamp)
        refresh_factor(s, index, f);
    return f;
}

/* Values at the nodes and the probes. With names, and not in an array, they stay in registers. */
typedef struct {
    vec a, b, c, d, e, probes;
} nodal;

INLINE nodal nodal_load(const double *from)
{
    nodal v = {vec_load(from),      vec_load(from + 4),  vec_load(from + 8),
               vec_load(from + 12), vec_load(from + 16), vec_load(from + NODES)};
    return v;
}

INLINE nodal nodal_mul(nodal x, nodal y)
{
    nodal v = {vec_mul(x.a, y.a), vec_mul(x.b, y.b), vec_mul(x.c, y.c),
               vec_mul(x.d, y.d), vec_mul(x.e, y.e), vec_mul(x.probes, y.probes)};
    return v;
}

INLINE nodal nodal_of(vec at_nodes, vec at_probes)
{
    nodal v = {at_nodes, at_nodes, at_nodes, at_nodes, at_nodes, at_probes};
    return v;
}

INLINE nodal nodal_fma(nodal x, nodal y, nodal z)
{
    nodal v = {vec_fma(x.a, y.a, z.a), vec_fma(x.b, y.b, z.b), vec_fma(x.c, y.c, z.c),
               vec_fma(x.d, y.d, z.d), vec_fma(x.e, y.e, z.e), vec_fma(x.probes, y.probes, z.probes)};
    return v;
}

/* A form's value, times 2^exponent. Its first factor is its own numerator; the others are shared. */
INLINE nodal form_at_nodes(sampler *s, const closed_form *form, int exponent)
{
    const factor *factors = spec_of(s->model)->factors + form->factors.first;
    const polynomial *p = &s->model->polynomials[factors[0].polynomial];
    for (int i = 1; i < form->factors.count; i++)
        exponent += factors[i].exponent * factor_at_nodes(s, factors[i].polynomial)->exponent;
    scaled_polynomial f;
    double offset = s->where.centre - p->centre;
    scale_polynomial(&f, p, fabs(offset) + s->where.half);
    vec unit = splat(times_two_to(1, exponent + f.exponent));
    const closed_state *state = closed_state_of(s);
    vec stretch = splat(s->where.half * f.unit), middle = splat(offset * f.unit);
    nodal t = nodal_fma(nodal_load(state->x), nodal_of(stretch, stretch), nodal_of(middle, middle));
    t.probes = vec_abs(t.probes);
    nodal value = nodal_of(splat(0), splat(0));
    for (int j = p->degree; j >= 0; j--)
        value = nodal_fma(value, t,
                          nodal_of(splat(f.c[j].hi), splat(fabs(f.c[j].hi) + DBL_EPSILON * f.unsigned_c[j])));
    for (int i = 1; i < form->factors.count; i++) {
        nodal base = nodal_load(state->factors[factors[i].polynomial].values[factors[i].exponent < 0]);
        for (int n = abs(factors[i].exponent); n; n >>= 1) {
            if (n & 1)
                value = nodal_mul(value, base);
            if (n > 1)
                base = nodal_mul(base, base);
        }
    }
    return nodal_mul(value, nodal_of(unit, unit));
}

/* to += value * y at the nodes. Returns the sizes of the sums, folded. */
INLINE vec accumulate_nodes(double *to, nodal value, const double *y)
{
    nodal before = {vec_load(to),      vec_load(to + 4),  vec_load(to + 8),
                    vec_load(to + 12), vec_load(to + 16), splat(0)};
    nodal sum = nodal_fma(value, nodal_load(y), before);
    vec_store(to, sum.a);
    vec_store(to + 4, sum.b);
    vec_store(to + 8, sum.c);
    vec_store(to + 12, sum.d);
    vec_store(to + 16, sum.e);
    return vec_add(vec_add(vec_add(vec_abs(sum.a), vec_abs(sum.b)), vec_add(vec_abs(sum.c), vec_abs(sum.d))),
                   vec_abs(sum.e));
}

/* The sum of some forms, times 2^-*exponent. */
static wide_cx precise_forms(const instance *model, const closed_form *form, const closed_form *end, wide tau,
                             wide_cx y, int *exponent, double *error)
{
    wide_cx sum = widened(cx_of(0, 0)), y_power = widened(cx_of(1, 0));
    *exponent = 0;
    *error = 0;
    for (int power = 0; form < end; form++) {
        const factor *factors = spec_of(model)->factors + form->factors.first;
        precise part = product_precise(model->polynomials, factors, form->factors.count, tau);
        for (; power < form->y_power; power++)
            y_power = wide_cx_mul(y_power, y);
        if (*error == 0)
            *exponent = part.exponent;
        sum = wide_cx_add(sum, wide_cx_scale(y_power, wide_shift(part.value, part.exponent - *exponent)));
        *error += cx_size(narrowed(y_power)) * times_two_to(part.error, part.exponent - *exponent);
    }
    return sum;
}

/* The slow way, for a term that cancels in double precision. Returns whether it is good enough. */
static int sample_precisely(sampler *s, int index, const closed_form *form, const closed_form *end)
{
    const description *spec = spec_of(s->model);
    const family *f = family_of(s->model, &s->built->branches[index]);
    closed_branch *own = &closed_state_of(s)->branches[index];
    sample *out = &s->samples[index];
    int first = function_index(spec, form->series, form->power, 0);
    double size = 0, all_errors = 0;
    for (int node = 0; node < NODES; node++) {
        wide tau = precise_node(s, node), modulus[MAX_FAMILY];
        if (!own->has_precise_y && !f->is_zero) {
            modulus_at(s->model, f, tau, modulus);
            own->precise_y[node] = polished_root(modulus, f->degree, own->y[node]);
        }
        int exponent;
        double error;
        wide_cx sum = precise_forms(s->model, form, end, tau, own->precise_y[node], &exponent, &error);
        exponent += form->power * binary_exponent(out->sigma);
        cx value = narrowed(wide_cx_shift(sum, exponent));
        for (int part = 0; part < 2; part++)
            if (out->present[first + part])
                out->functions[first + part].c[node] = part ? value.im : value.re;
        size += cx_size(value);
        all_errors += times_two_to(error, exponent);
    }
    own->has_precise_y = 1;
    return all_errors <= term_tolerance(spec, form->power) * size;
}

typedef struct {
    sampler *owner;
    int branch, done;
} forms_job;

/* Adds up the forms from `form` to `end`, which make one term. Returns whether they did not cancel. */
INLINE int sample_term(sampler *s, int index, const closed_form *form, const closed_form *end)
{
    const description *spec = spec_of(s->model);
    const closed_branch *own = &closed_state_of(s)->branches[index];
    sample *out = &s->samples[index];
    int first = function_index(spec, form->series, form->power, 0), power = form->power;
    double unsigned_sum = 0, sizes[2] = {0, 0};
    for (; form < end; form++) {
        nodal value = form_at_nodes(s, form, power * binary_exponent(out->sigma));
        unsigned_sum += vec_total(vec_mul(value.probes, vec_load(own->powers[form->y_power][2] + NODES)));
        for (int part = 0; part < 2; part++) {
            const double *y = own->powers[form->y_power][part];
            if (y[0] != 0 || y[NODES / 2] != 0)
                sizes[part] = vec_total(accumulate_nodes(sample_values(out, first + part), value, y));
        }
    }
    return DBL_EPSILON * (int)NODES / (int)LANES * unsigned_sum <=
           term_tolerance(spec, power) * (sizes[0] + sizes[1]);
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
    const family *f = family_of(s->model, &s->built->branches[job->branch]);
    const closed_form *form = spec_of(s->model)->forms + f->forms.first, *last = form + f->forms.count;
    for (const closed_form *end; form < last; form = end) {
        end = end_of_term(form, last);
        if (form->series >= 0 && !sample_term(s, job->branch, form, end) &&
            !sample_precisely(s, job->branch, form, end))
            return;
    }
    job->done = 1;
}
KERNEL(forms_kernel, forms_job)

#endif
