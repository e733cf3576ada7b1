#include "formulas/ranges.h"
#include "runtime/model/description.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <math.h>

/* A product below this is too near underflow. */
#define LEAST_PRODUCT 1e-300

static double apply(const vertex *v, double left, double right)
{
    switch (v->kind) {
    case VERTEX_ADD:
        return left + right;
    case VERTEX_SUBTRACT:
        return left - right;
    case VERTEX_MULTIPLY:
        return left * right;
    case VERTEX_NEGATE:
        return -left;
    case VERTEX_RECIPROCAL:
        return 1 / left;
    default:
        return v->index == FUNCTION_LOG ? log(left) : v->index == FUNCTION_ATAN ? atan(left) : fabs(left);
    }
}

/* A new array. */
static double *values_at(const formulas *f, double tau)
{
    const graph *g = &f->shop.expressions;
    double *values = NEW(double, g->count);
    for (int i = 0; i < g->count; i++) {
        const vertex *v = &g->vertices[i];
        if (v->kind == VERTEX_NUMBER)
            values[i] = nearest_double(v->number, NULL);
        else if (v->kind != VERTEX_INPUT)
            values[i] = apply(v, values[v->left], v->right == NO_VERTEX ? 0 : values[v->right]);
        else if (v->index >= VAR_FIRST_PARAMETER)
            values[i] = nearest_double(f->shop.model->defaults + v->index - VAR_FIRST_PARAMETER, NULL);
        else
            values[i] = tau;
    }
    return values;
}

double value_at(const formulas *f, int vertex_index, double tau)
{
    double *values = values_at(f, tau), value = values[vertex_index];
    free(values);
    return value;
}

static int *uses_by_formulas(const formulas *f)
{
    int *roots = NULL, count = 0;
    for (const formula_set *s = f->sets; s < f->sets + f->set_count; s++)
        for (int list = 0; list < 2; list++)
            for (int i = 0; i < s->counts[list]; i++) {
                bounded x = s->lists[list][i].expression;
                *APPEND(roots, count) = x.value;
                *APPEND(roots, count) = x.size == NO_VERTEX ? x.value : x.size;
            }
    int *uses = graph_uses(&f->shop.expressions, roots, count);
    free(roots);
    return uses;
}

/* An overflow shows in the result, but an underflow would pass for a small term. */
static bool underflows(const formulas *f, const int *uses, double tau)
{
    const graph *g = &f->shop.expressions;
    double *values = values_at(f, tau);
    bool found = false;
    for (int i = 0; i < g->count && !found; i++) {
        const vertex *v = &g->vertices[i];
        found = uses[i] && (v->kind == VERTEX_MULTIPLY || v->kind == VERTEX_RECIPROCAL) &&
                fabs(values[i]) < LEAST_PRODUCT && values[v->left] != 0 &&
                (v->right == NO_VERTEX || values[v->right] != 0);
    }
    free(values);
    return found;
}

bool narrow_reach(formulas *f)
{
    const graph *g = &f->shop.expressions;
    const spec_model *m = f->shop.model;
    int *uses = uses_by_formulas(f);
    double reference = nearest_double(m->reference, NULL);
    bool fits = !underflows(f, uses, reference);
    for (int i = 0; i < g->count; i++)
        fits &= !uses[i] || fits_double(g->vertices[i].number);
    for (int end = 0; end < 2 && fits; end++) {
        double limit = m->infinite[end] ? reference : nearest_double(m->domain[end], NULL),
               inward = end ? -1 : 1;
        double *reach = &f->reach[end];
        while (inward * *reach < inward * reference && underflows(f, uses, *reach))
            *reach =
                m->infinite[end]
                    ? limit + (*reach - limit) / 4
                    : limit + inward * fmax(4 * fabs(*reach - limit),
                                            ldexp(fabs(reference - limit), -60) + ldexp(fabs(limit), -44));
        *reach = inward * fmin(inward * *reach, inward * reference);
    }
    free(uses);
    return fits;
}

void find_anchor(formulas *f)
{
    const spec_model *m = f->shop.model;
    const ring *r = f->shop.rationals->base;
    /* The sizes assume that the variable stays on its side of the centre. */
    bool is_open[2] = {f->shop.side <= 0, f->shop.side >= 0};
    for (int i = 0, count; i < r->factor_count; i++) {
        if (r->factors[i].has_parameters || !r->factors[i].roots || r->factors[i].roots == ROOT_EXPECTED)
            continue;
        root_term *roots = root_terms_init(&count, r->factors[i].poly, 0, CONSTANT_BITS, r->ctx);
        for (int j = 0; j < count; j++) {
            double *place = *APPEND(f->poles, f->pole_count);
            place[0] = arb_contains_zero(roots[j].re) ? 0 : arf_get_d(arb_midref(roots[j].re), ARF_RND_NEAR);
            place[1] = arf_get_d(arb_midref(roots[j].im), ARF_RND_NEAR);
            if (place[1] == 0)
                is_open[place[0] > nearest_double(m->reference, NULL)] = false;
        }
        root_terms_clear(roots, count);
    }
    f->anchor_side = is_open[1] - is_open[0];
    if (m->has_origin)
        f->first_anchored = 0;
    if (!f->pole_count || !(m->has_origin || is_open[0] || is_open[1]))
        f->first_anchored = f->deepest + 1;
}
