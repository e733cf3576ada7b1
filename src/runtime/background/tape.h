/* Extends a program's series one term at a time, as a differential equation needs: term t of the rates gives
   term t + 1 of the state. Each register remembers the rule that made it, so one run of the program is the
   tape. */
#ifndef FSNC_TAPE_H
#define FSNC_TAPE_H
#include "runtime/coefficients/expansion.h"

INLINE double term_or_zero(value a, int t) { return t < a->length ? a->c[t] : 0; }

/* The sum of a[j] b[t - j] from j = first on. */
INLINE double convolution(value a, value b, int t, int first)
{
    return product_term_in_lanes(a->c, b->c, t, int_max(first, t - b->length + 1), int_min(t, a->length - 1));
}

INLINE double next_term(const taylor *out, int t)
{
    value a = out->left, b = out->right;
    const int shift = a->exponent - out->exponent;
    double sum = 0;
    switch (out->rule) {
    case BY_SUM:
        return times_two_to(out->of_left * term_or_zero(a, t), shift) +
               times_two_to(out->of_right * term_or_zero(b, t), b->exponent - out->exponent);
    case BY_PRODUCT:
        sum = a->length == 1 ? a->c[0] * term_or_zero(b, t) : convolution(a, b, t, 0);
        return shift + b->exponent ? times_two_to(sum, shift + b->exponent) : sum;
    case BY_RECIPROCAL:
        return -convolution(a, out, t, 1) / a->c[0];
    case BY_ROOT:
        sum = times_two_to(term_or_zero(a, t), shift - out->exponent) - convolution(out, out, t, 1);
        return sum == 0 ? 0 : sum / (2 * out->c[0]);
    default:
        for (int j = int_min(t, a->length - 1); j >= int_max(1, t - b->length + 1); j--)
            sum += j * a->c[j] * b->c[t - j];
        return times_two_to(out->of_left * sum / t, shift + b->exponent);
    }
}

typedef struct {
    arithmetic *at;
    background_series *state;
    int count;
} tape_job;

INLINE void tape_kernel_inline(const tape_job *job)
{
    const arithmetic *at = job->at;
    background_series *state = job->state;
    taylor *const first = at->registers, *const end = at->next;
    for (taylor *r = first; r < end; r++)
        r->length = r->follows_state ? int_min(r->length, 1) : r->length;
    for (int t = 1; t < BACKGROUND_TERMS; t++) {
        for (int i = 0; i < job->count; i++) {
            state[i].c[t] =
                times_two_to(term_or_zero(at->results[i], t - 1), at->results[i]->exponent) * at->half / t;
            state[i].length = t + 1;
        }
        for (taylor *r = first; r < end && t + 1 < BACKGROUND_TERMS; r++)
            if (r->follows_state && r->length) {
                r->c[t] = r->rule == BY_STATE ? state[(int)r->of_left].c[t] : next_term(r, t);
                r->length = t + 1;
            }
    }
}
KERNEL(tape_kernel, const tape_job)

/* After a run of the background's program on `state`, whose constant terms are right: makes all its terms
 * right. */
static void run_tape(arithmetic *at, background_series *state, int count)
{
    const tape_job job = {at, state, count};
    tape_kernel(&job);
}

#endif
