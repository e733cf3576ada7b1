#include "series/faults.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <math.h>

static bool entry_vanishes(const derivation *d, int index)
{
    const frac *x = &d->entries[index];
    bool vanishes = poly_vanishes_at_defaults(x->top, d->model);
    for (int i = 0; i < x->count && !vanishes; i++)
        vanishes = x->exponents[i] > 0 && poly_vanishes_at_defaults(d->base.factors[i].poly, d->model);
    return vanishes;
}

/* The first entry with this factor in its denominator, or NULL. */
static const model_entry *entry_divided_by(const derivation *d, int factor_index, bool even_if_zero)
{
    for (int i = 0; i < d->model->entry_count; i++)
        if (frac_exponent(&d->entries[i], factor_index) < 0 && (even_if_zero || !entry_vanishes(d, i)))
            return &d->model->entries[i];
    return NULL;
}

bool check_denominators(const derivation *d)
{
    const spec_model *m = d->model;
    for (int i = 0; i < d->base.factor_count; i++)
        if (d->base.factors[i].roots & ROOT_POLE && poly_vanishes_at_defaults(d->base.factors[i].poly, m))
            source_error(m->from, entry_divided_by(d, i, true)->where,
                         "with the parameters' defaults this divides by zero; change a default");
    return m->from->error_count == 0;
}

void text_add_point(text *t, const domain_point *point)
{
    if (point->is_exact && fmpq_height_bits(point->value) < 100)
        text_add_rational(t, point->value);
    else
        text_printf(t, "%.7g", nearest_double(point->value, NULL));
}

static void add_domain_end(text *t, const spec_model *m, int end, const domain_point *fault)
{
    if (!end)
        text_add(t, !fault && m->closed[0] ? "[" : "(");
    if (fault && fault->is_exact) {
        text_add_rational(t, fault->value);
    } else if (fault) { /* rounded away from the fault */
        double x = nearest_double(fault->value, NULL),
               unit = x == 0 ? 1e-4 : pow(10, floor(log10(fabs(x))) - 3);
        text_printf(t, "%.5g", unit * (end ? floor(x / unit - 0.1) : ceil(x / unit + 0.1)));
    } else if (m->infinite[end]) {
        text_add(t, end ? "inf" : "-inf");
    } else {
        text_add_rational(t, m->domain[end]);
    }
    text_add(t, !end ? ", " : !fault && m->closed[1] ? "]" : ")");
}

/* The widest domain without a fault that holds the reference point, or else begins at it. */
static void add_remedy(text *t, const spec_model *m, const point_list *all)
{
    const domain_point *nearest[2] = {NULL, NULL};
    const fmpq *reference = m->reference;
    bool hits_reference = false, at_top = !m->infinite[1] && fmpq_equal(reference, m->domain[1]);
    for (const domain_point *p = all->points; p < all->points + all->count; p++) {
        int order = fmpq_cmp(p->value, reference), end = order > 0 || (order == 0 && at_top);
        hits_reference |= order == 0;
        if (!nearest[end] || (fmpq_cmp(p->value, nearest[end]->value) < 0) == end)
            nearest[end] = p;
    }
    text_printf(t, "; choose a domain that avoids it, such as 'variable %s in ", m->variable);
    add_domain_end(t, m, 0, nearest[0]);
    add_domain_end(t, m, 1, nearest[1]);
    text_add(t, hits_reference && m->has_origin ? "', and move the origin" : "'");
}

void report_fault(const spec_model *m, int kind, location where, const domain_point *point,
                  const point_list *all)
{
    text t = {0};
    text_add(&t, kind == ROOT_POLE ? "a coefficient has a pole" : "A is singular");
    text_printf(&t, " at %s = ", m->variable);
    text_add_point(&t, point);
    text_add(&t, m->parameter_count ? ", inside the domain, with the parameters' defaults"
                                    : ", inside the domain");
    add_remedy(&t, m, all);
    source_error(m->from, where, "%s", text_string(&t));
    text_clear(&t);
}

/* The gravest meaning of a root of this factor, or zero. */
static int fault_kind(const derivation *d, int factor_index, location *where)
{
    int roots = d->base.factors[factor_index].roots & (ROOT_POLE | ROOT_SINGULAR);
    const model_entry *e = roots & ROOT_POLE ? entry_divided_by(d, factor_index, false) : NULL;
    roots &= e ? ROOT_POLE : ~ROOT_POLE;
    *where = e ? e->where : d->model->at[STATEMENT_A];
    return roots & -roots;
}

bool check_domain(derivation *d)
{
    const spec_model *m = d->model;
    point_list all = {0};
    int *ends = NEW(int, d->base.factor_count + 1);
    location where;
    for (int i = 0; i < d->base.factor_count; i++) {
        if (d->base.factors[i].has_variable && all.count < MAX_ERRORS && fault_kind(d, i, &where))
            find_domain_roots(&all, d->base.factors[i].poly, m);
        ends[i + 1] = all.count;
        d->is_divided = d->is_divided || (d->base.factors[i].has_variable &&
                                          d->base.factors[i].roots & (ROOT_TURNING | ROOT_CROSSING) &&
                                          has_domain_root(d->base.factors[i].poly, m));
    }
    for (int i = 0; i < d->base.factor_count && all.points; i++)
        for (int j = ends[i]; j < ends[i + 1]; j++) {
            int kind = fault_kind(d, i, &where);
            report_fault(m, kind, where, &all.points[j], &all);
        }
    bool clean = all.count == 0;
    point_list_clear(&all);
    free(ends);
    return clean;
}
