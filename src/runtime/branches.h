/* Puts the eigenvalues in the documented order, and numbers their modes. */
#ifndef FSNC_BRANCHES_H
#define FSNC_BRANCHES_H
#include "instance.h"

static int comes_before(const branch *a, const branch *b)
{
    int rank = a->is_zero + is_reduced(a) - b->is_zero - is_reduced(b);
    if (rank)
        return rank < 0;
    cx gap = cx_sub(a->eigenvalue, b->eigenvalue);
    /* Equal real parts, as of a conjugate pair, may differ by rounding. */
    return fabs(gap.re) > 1e-11 * fabs(gap.im) ? gap.re > 0 : gap.im > 0;
}

/* omega_0 at the reference point */
static inline cx first_frequency(const branch *b)
{
    return cx_mul(cx_of(0, b->sign), cx_sqrt(b->eigenvalue));
}

static void add_branch(instance *model, const branch *eigenvalue, int sign)
{
    branch *b = &model->branches[model->branch_count++];
    *b = *eigenvalue;
    b->sign = sign;
    b->width = b->is_zero ? 2 * b->multiplicity : b->multiplicity;
    b->series_count = reduced_series(model->spec, b, is_reduced(b) ? b->multiplicity : 0, 0);
    if (b->eigenvalue.im != 0 || b->complex_gauge)
        b->terms = TERMS_COMPLEX;
    else if (b->eigenvalue.re <= 0)
        b->terms = TERMS_REAL;
    else
        b->terms = model->has_linear_term ? TERMS_COMPLEX : TERMS_ALTERNATE;
}

/* `found` has one element for each distinct eigenvalue, filled in down to `vanishing_point`. */
static int arrange_branches(instance *model, branch *found, int count)
{
    model->branch_count = 0;
    model->branches = TAKE(&model->memory, branch, 2 * count);
    if (!model->branches)
        return OUT_OF_MEMORY;
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && comes_before(&found[j], &found[j - 1]); j--) {
            branch held = found[j];
            found[j] = found[j - 1];
            found[j - 1] = held;
        }
    mode_address *mode = model->modes;
    for (int i = 0; i < count; i++) {
        int index = model->branch_count, split = model->has_linear_term && !found[i].is_zero;
        add_branch(model, &found[i], 1);
        if (split)
            add_branch(model, &found[i], -1);
        for (int column = 0; column < model->branches[index].width; column++) {
            mode_address plus = {index, 1, column}, minus = {index + split, split ? 1 : -1, column};
            *mode++ = plus;
            if (!found[i].is_zero)
                *mode++ = minus;
        }
    }
    return SUCCESS;
}

#endif
