/* Puts the parameters into the description's polynomials, and clears each equation's denominators. */
#ifndef FSNC_COEFFICIENTS_H
#define FSNC_COEFFICIENTS_H
#include "instance.h"

static int specialise_polynomials(instance *model, const double *parameters)
{
    const description *spec = model->spec;
    wide *monomials = TAKE(&model->memory, wide, spec->monomial_count);
    model->polynomials = TAKE(&model->memory, polynomial, spec->polynomial_count);
    if (model->memory.failed)
        return OUT_OF_MEMORY;
    for (int p = 0; p < spec->parameter_count; p++)
        if (!is_finite(parameters[p]))
            return BAD_PARAMETER;
    for (int m = 0; m < spec->monomial_count; m++) {
        monomials[m] = wide_of(1);
        for (int p = 0; p < spec->parameter_count; p++)
            for (int left = spec->monomials[m * spec->parameter_count + p]; left > 0; left--)
                monomials[m] = wide_mul(monomials[m], wide_of(parameters[p]));
    }
    int status = SUCCESS;
    for (int i = 0; i < spec->polynomial_count && !status; i++)
        status = polynomial_specialise(&model->polynomials[i], spec, i, monomials, &model->memory);
    return status;
}

static int product_degree(const instance *model, const factor *factors, int count, int sign)
{
    int degree = 0;
    for (int i = 0; i < count; i++)
        degree += int_max(0, sign * factors[i].exponent) * model->polynomials[factors[i].polynomial].degree;
    return degree;
}

static int collect_coefficients(instance *model)
{
    const description *spec = model->spec;
    for (int i = 0; i < spec->local_count; i++)
        model->roots[i] = spec->polynomials[i].roots & ~ROOT_POLE;
    for (int i = 0; i < spec->entry_count; i++) {
        const entry *e = &spec->entries[i];
        coefficient c = {e->row, e->column, e->derivative, e->k_power, e->factors.count, 0, NULL, NULL};
        c.factors = spec->factors + e->factors.first;
        int vanishes = 0;
        for (int j = 0; j < c.count; j++) {
            const polynomial *p = &model->polynomials[c.factors[j].polynomial];
            if (c.factors[j].exponent < 0 && polynomial_is_negligible(p))
                return HAS_POLE;
            vanishes |= p->degree < 0;
        }
        if (vanishes)
            continue;
        for (int j = 0; j < c.count; j++)
            model->roots[c.factors[j].polynomial] |= c.factors[j].exponent < 0 ? ROOT_POLE : 0;
        model->has_linear_term |= c.k_power % 2 != 0; /* in an output too, it breaks the parity in k */
        for (int sign = -1; sign <= 1; sign += 2)
            model->product_degree =
                int_max(model->product_degree, product_degree(model, c.factors, c.count, sign));
        model->coefficients[model->coefficient_count++] = c;
        model->first_output += c.row < spec->dim;
    }
    return SUCCESS;
}

/* Coefficients come by rows: this clears those from `first` up to `last`. `exponents` is scratch. */
static int clear_denominators(instance *model, coefficient *first, const coefficient *last, int *exponents)
{
    int count = model->spec->local_count, denominators = 0;
    memset(exponents, 0, count * sizeof *exponents);
    for (const coefficient *c = first; c < last; c++)
        for (int j = 0; j < c->count; j++) {
            int *exponent = &exponents[c->factors[j].polynomial];
            denominators += *exponent == 0 && c->factors[j].exponent < 0;
            *exponent = int_max(*exponent, -c->factors[j].exponent);
        }
    for (coefficient *c = first; c < last; c++) {
        c->cleared = TAKE(&model->memory, factor, denominators + c->count);
        if (!c->cleared)
            return OUT_OF_MEMORY;
        for (int j = 0; j < c->count; j++)
            exponents[c->factors[j].polynomial] += c->factors[j].exponent;
        for (int i = 0; i < count; i++)
            if (exponents[i]) {
                factor f = {i, exponents[i]};
                c->cleared[c->cleared_count++] = f;
            }
        for (int j = 0; j < c->count; j++)
            exponents[c->factors[j].polynomial] -= c->factors[j].exponent;
        model->equation_degree =
            int_max(model->equation_degree, product_degree(model, c->cleared, c->cleared_count, 1));
        model->product_degree = int_max(model->product_degree, model->equation_degree);
    }
    return SUCCESS;
}

static int prepare_coefficients(instance *model, const double *parameters)
{
    const description *spec = model->spec;
    int *exponents = TAKE(&model->memory, int, spec->local_count);
    model->roots = TAKE(&model->memory, int, spec->local_count);
    model->coefficients = TAKE(&model->memory, coefficient, spec->entry_count);
    int status = specialise_polynomials(model, parameters);
    if (!status)
        status = collect_coefficients(model);
    for (int first = 0, last = 0, row = 0; row < spec->dim && !status; row++, first = last) {
        while (last < model->coefficient_count && model->coefficients[last].row == row)
            last++;
        status =
            clear_denominators(model, model->coefficients + first, model->coefficients + last, exponents);
    }
    return status;
}

#endif
