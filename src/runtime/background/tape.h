/* Extends a program's series one term at a time, as a differential equation needs: term t of the rates gives
   term t + 1 of the state. Each register remembers the rule that made it, so one run of the program is the
   tape. */
#ifndef FSNC_TAPE_H
#define FSNC_TAPE_H
#include "runtime/coefficients/expansion.h"

INLINE double term_or_zero(value a, int t) { return t < a->length ? a->c[t] : 0; }

/* A register that follows the state, with all that its rule needs at hand. */
typedef struct {
    double *out;
    const double *a, *b; /* zero past their lengths */
    int rule, a_last, b_last;
    double of_a, of_b;
} tape_entry;

/* The sum of a[j] b[t - j] from j = first on. */
INLINE double convolution(const tape_entry *e, int t, int first)
{
    return product_term_in_lanes(e->a, e->b, t, int_max(first, t - e->b_last), int_min(t, e->a_last));
}

INLINE double next_term(const tape_entry *e, int t)
{
    double sum = 0;
    switch (e->rule) {
    case BY_SUM:
        return e->of_a * e->a[t] + e->of_b * e->b[t];
    case BY_PRODUCT:
        return e->of_a * convolution(e, t, 0);
    case BY_RECIPROCAL:
        return e->of_a * convolution(e, t, 1);
    case BY_ROOT:
        sum = e->of_a * e->a[t] - product_term_in_lanes(e->b, e->b, t, 1, t - 1);
        return sum == 0 ? 0 : sum / (2 * e->out[0]);
    default:
        for (int j = int_min(t, e->a_last); j >= int_max(1, t - e->b_last); j--)
            sum += j * e->a[j] * e->b[t - j];
        return e->of_a * sum / t;
    }
}

/* Returns its highest power, now or once the tape has run. */
static int pad_register(value r)
{
    if (r->follows_state && r->length)
        return BACKGROUND_TERMS - 1;
    memset(r->c + r->length, 0, sizeof(double) * int_max(0, BACKGROUND_TERMS - r->length));
    return r->length - 1;
}

/* A copy of the state, and a constant multiple, are sums too. */
static tape_entry entry_for(const taylor *r, const background_series *state)
{
    if (r->rule == BY_STATE) {
        const tape_entry copy = {r->c, state[(int)r->of_left].c, state[(int)r->of_left].c, BY_SUM, 0, 0, 1,
                                 0};
        return copy;
    }
    value a = r->left, b = r->rule == BY_RECIPROCAL || r->rule == BY_ROOT ? r : r->right;
    const int shift = a->exponent - r->exponent;
    tape_entry e = {r->c, a->c, b->c, r->rule, pad_register(a), pad_register(b), 0, 0};
    e.of_a = r->rule == BY_SUM          ? times_two_to(a->length ? r->of_left : 0, shift)
             : r->rule == BY_RECIPROCAL ? -1 / a->c[0]
             : r->rule == BY_ROOT       ? times_two_to(1, shift - r->exponent)
                                        : times_two_to(r->of_left, shift + b->exponent);
    e.of_b = r->rule == BY_SUM && b->length ? times_two_to(r->of_right, b->exponent - r->exponent) : 0;
    if (r->rule == BY_PRODUCT && (e.a_last == 0 || e.b_last == 0)) {
        e.of_a *= (e.a_last ? b : a)->c[0];
        e.a = e.b = (e.a_last ? a : b)->c;
        e.rule = BY_SUM;
    }
    return e;
}

typedef struct {
    arithmetic *at;
    background_series *state;
    int count;
    const tape_entry *first, *end;
} tape_job;

INLINE void tape_kernel_inline(const tape_job *job)
{
    const arithmetic *at = job->at;
    for (int t = 1; t < BACKGROUND_TERMS; t++) {
        for (int i = 0; i < job->count; i++) {
            value rate = at->results[i];
            const double term =
                rate->follows_state && rate->length ? rate->c[t - 1] : term_or_zero(rate, t - 1);
            job->state[i].c[t] = times_two_to(term, rate->exponent) * at->half / t;
        }
        for (const tape_entry *e = job->first, *const end = t + 1 < BACKGROUND_TERMS ? job->end : e; e < end;
             e++)
            e->out[t] = next_term(e, t);
    }
}
KERNEL(tape_kernel, const tape_job)

/* After a run of the background's program on `state`, whose constant terms are right: makes all its terms
   right. `tape` has room for every register. */
static void run_tape(arithmetic *at, background_series *state, int count, tape_entry *tape)
{
    tape_entry *end = tape;
    for (const taylor *r = at->registers; r < at->next; r++)
        if (r->follows_state && r->length)
            *end++ = entry_for(r, state);
    const tape_job job = {at, state, count, tape, end};
    tape_kernel(&job);
    for (int i = 0; i < count; i++)
        state[i].length = BACKGROUND_TERMS;
}

#endif
