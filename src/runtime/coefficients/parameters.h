/* Puts the parameters into the description, and notes which coefficients they make zero. */
#ifndef FSNC_PARAMETERS_H
#define FSNC_PARAMETERS_H
#include "runtime/coefficients/expansion.h"

#if WITH_POLYNOMIALS
static int specialise_polynomials(instance *model)
{
    const description *spec = spec_of(model);
    wide *monomials = TAKE(&model->memory, wide, spec->monomial_count);
    model->polynomials = TAKE(&model->memory, polynomial, spec->polynomial_count);
    model->roots = TAKE(&model->memory, int, spec->shared_count);
    if (model->memory.failed)
        return OUT_OF_MEMORY;
    for (int m = 0; m < spec->monomial_count; m++) {
        monomials[m] = wide_of(1);
        for (int p = 0; p < spec->parameter_count; p++)
            for (int left = spec->monomials[m * spec->parameter_count + p]; left > 0; left--)
                monomials[m] = wide_mul(monomials[m], wide_of(model->parameters[p]));
    }
    for (int i = 0; i < spec->shared_count; i++)
        model->roots[i] = spec->polynomials[i].roots & (spec->denominator_count ? ~ROOT_POLE : ~0);
    int status = SUCCESS;
    for (int i = 0; i < spec->polynomial_count && !status; i++)
        status = polynomial_specialise(&model->polynomials[i], spec, i, monomials, &model->memory);
    return status;
}
#endif

/* `at` holds the equations, and then the outputs. */
static int examine_entries(instance *model, const arithmetic *at)
{
    const description *spec = spec_of(model);
    for (int i = 0; i < spec->equations.results; i++)
        model->has_linear_term |= spec->entries[i].k_power == 1 && at->results[i]->length;
#if WITH_GUARDS
    for (const denominator *d = spec->denominators; d < spec->denominators + spec->denominator_count; d++) {
        int output = d->entry - spec->equations.results;
        if (polynomial_is_negligible(&model->polynomials[d->polynomial]))
            return HAS_POLE;
        if ((output < 0 ? at[0].results[d->entry] : at[1].results[output])->length)
            model->roots[d->polynomial] |= ROOT_POLE;
    }
#endif
    return SUCCESS;
}

static int set_parameters(instance *model, const double *parameters)
{
    const description *spec = spec_of(model);
    model->parameters = TAKE(&model->memory, double, spec->parameter_count);
    if (!model->parameters)
        return OUT_OF_MEMORY;
    for (int p = 0; p < spec->parameter_count; p++)
        if (!is_finite(model->parameters[p] = parameters[p]))
            return BAD_PARAMETER;
#if WITH_POLYNOMIALS
    return specialise_polynomials(model);
#else
    return SUCCESS;
#endif
}

static int examine_coefficients(instance *model)
{
    const description *spec = spec_of(model);
    int status = SUCCESS;
    arena scratch = {NULL, NULL, 0, 0, 0};
    arithmetic at[2];
    for (int i = 0; i < 2 && !status; i++) {
        arithmetic_init(&at[i], model, i ? &spec->outputs : &spec->equations, 1, &scratch);
        if (scratch.failed)
            status = OUT_OF_MEMORY;
        else
            expand_at_point(&at[i], wide_of(model->range.reference));
    }
    status = status ? status : examine_entries(model, at);
    arena_clear(&scratch);
    return status;
}

#endif
