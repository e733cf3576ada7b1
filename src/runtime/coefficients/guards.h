/* Finds the roots in the domain that the parameters can bring: poles, turning points and crossings.
   Each is a root of a polynomial that the compiler derived. */
#ifndef FSNC_GUARDS_H
#define FSNC_GUARDS_H
#include "runtime/coefficients/local.h"
#include "runtime/model/instance.h"

/* Steps by half the distance to the nearest complex root. That stalls at a real one of any multiplicity. */
static int stalls_between(const polynomial *p, double from, double to, double *where)
{
    double c[MAX_DEGREE + 1], step = lesser(fabs(to - from), greater(fabs(from), 1)), first_sign = 0;
    local here = {0, 0, c, NULL, 0};
    *where = from;
    for (int count = 0; count < MOST_GUARD_STEPS; count++) {
        if (!localise(&here, p, wide_of(*where), step > 0 ? step : 1))
            return 1;
        double radius = root_distance(c, here.degree) * (step > 0 ? step : 1);
        if (!count)
            first_sign = copysign(1, c[0]);
        if (c[0] * first_sign <= 0 || radius <= 4 * DBL_EPSILON * fabs(*where) || radius < TINY)
            return 1;
        if (*where == to)
            return 0;
        step = lesser(radius / 2, fabs(to - *where));
        *where = step == fabs(to - *where) ? to : *where + copysign(step, to - from);
    }
    return 1;
}

static int has_root(const instance *model, int index, double *where)
{
    const extent *r = &model->range;
    const polynomial *p = &model->polynomials[index];
    return p->degree > 0 && (stalls_between(p, r->reference, r->reach[0], where) ||
                             stalls_between(p, r->reference, r->reach[1], where));
}

/* The gravest that it finds. */
static int check_guards(instance *model)
{
    static const int kinds[] = {ROOT_POLE | ROOT_SINGULAR, ROOT_TURNING, ROOT_CROSSING};
    static const int statuses[] = {HAS_POLE, HAS_TURNING_POINT, HAS_CROSSING};
    for (int kind = 0, done = 0; kind < 3; done |= kinds[kind++])
        for (int i = 0; i < spec_of(model)->shared_count; i++) {
            /* The compiler has searched those without parameters, exactly. */
            if (!(model->roots[i] & kinds[kind]) || model->roots[i] & done || !model->polynomials[i].varies)
                continue;
            /* One that is zero everywhere changes the eigenvalues' multiplicities, which is no fault. */
            int vanishes = polynomial_is_negligible(&model->polynomials[i]);
            if (vanishes ? kind == 0 : has_root(model, i, &model->fault_point))
                return statuses[kind];
        }
    return SUCCESS;
}

#endif
