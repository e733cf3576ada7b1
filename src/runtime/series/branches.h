/* Puts the eigenvalues in the order of docs/language.md, and numbers their modes. */
#ifndef FSNC_BRANCHES_H
#define FSNC_BRANCHES_H
#include "runtime/series/tables.h"

static int comes_before(const branch *a, const branch *b)
{
    int rank = a->is_zero + is_reduced(a) - b->is_zero - is_reduced(b);
    if (rank)
        return rank < 0;
    cx gap = cx_sub(a->eigenvalue, b->eigenvalue);
    /* Equal real parts, as of a conjugate pair, may differ by rounding. */
    return fabs(gap.re) > EQUAL_REAL_PARTS * fabs(gap.im) ? gap.re > 0 : gap.im > 0;
}

/* omega_0 at the reference point */
static inline cx first_frequency(const branch *b)
{
    return cx_mul(cx_of(0, b->sign), cx_sqrt(b->eigenvalue));
}

static const branch *add_branch(region *r, const branch *eigenvalue, int sign)
{
    branch *b = &r->branches[r->branch_count++];
    *b = *eigenvalue;
    b->sign = sign;
    b->width = b->is_zero ? 2 * b->multiplicity : b->multiplicity;
    b->series_count = reduced_series(spec_of(r->model), b, is_reduced(b) ? b->multiplicity : 0, 0);
    if (b->eigenvalue.im != 0 || b->has_complex_normal)
        b->terms = TERMS_COMPLEX;
    else if (b->eigenvalue.re <= 0)
        b->terms = TERMS_REAL;
    else
        b->terms = r->model->has_linear_term ? TERMS_COMPLEX : TERMS_ALTERNATE;
    b->is_paired = b->eigenvalue.im == 0 && b->eigenvalue.re > 0 && !b->has_complex_normal;
    return b;
}

/* `found` has one element for each distinct eigenvalue, filled in down to `vanishing_point`. */
static int arrange_branches(region *r, branch *found, int count, arena *memory)
{
    r->branch_count = 0;
    r->branches = TAKE(memory, branch, 2 * count);
    r->modes = TAKE(memory, mode_address, 2 * spec_of(r->model)->dim);
    if (memory->failed)
        return OUT_OF_MEMORY;
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && comes_before(&found[j], &found[j - 1]); j--) {
            branch held = found[j];
            found[j] = found[j - 1];
            found[j - 1] = held;
        }
    mode_address *mode = r->modes;
    for (int i = 0; i < count; i++) {
        int index = r->branch_count;
        const branch *b = add_branch(r, &found[i], 1);
        if (!b->is_paired && !b->is_zero)
            add_branch(r, &found[i], -1);
        for (int column = 0; column < b->width; column++) {
            mode_address plus = {index, 0, column}, minus = {r->branch_count - 1, b->is_paired, column};
            *mode++ = plus;
            if (!found[i].is_zero)
                *mode++ = minus;
        }
    }
    return SUCCESS;
}

#endif
