#include "algebra/real_roots.h"
#include "support/memory.h"

enum { ROOT_BITS = 128 };

/* `local` is the polynomial in a variable that runs from 0 to 1 over the interval. */
typedef struct {
    fmpq_t start, width;
    fmpz_poly_t local;
} interval;

static void interval_init(interval *x)
{
    fmpq_init(x->start);
    fmpq_init(x->width);
    fmpz_poly_init(x->local);
}

static void interval_clear(interval *x)
{
    fmpq_clear(x->start);
    fmpq_clear(x->width);
    fmpz_poly_clear(x->local);
}

static void shift(fmpz_poly_t out, const fmpz_poly_t poly, slong by)
{
    fmpz_t step;
    fmpz_init_set_si(step, by);
    fmpz_poly_taylor_shift(out, poly, step);
    fmpz_clear(step);
}

/* A bound on the number of roots, which is exact when it is 0 or 1. */
static int sign_changes(const interval *x)
{
    fmpz_poly_t moved;
    fmpz_poly_init(moved);
    fmpz_poly_reverse(moved, x->local, x->local->length);
    shift(moved, moved, 1);
    int changes = 0, last = 0;
    for (slong j = 0; j < moved->length; j++) {
        int sign = fmpz_sgn(moved->coeffs + j);
        changes += sign * last < 0;
        last = sign ? sign : last;
    }
    fmpz_poly_clear(moved);
    return changes;
}

static bool overlaps(const interval *x, const fmpq *low, const fmpq *high)
{
    fmpq_t end;
    fmpq_init(end);
    fmpq_add(end, x->start, x->width);
    bool outside = (low && fmpq_cmp(end, low) <= 0) || (high && fmpq_cmp(x->start, high) >= 0);
    fmpq_clear(end);
    return !outside;
}

/* Leaves the upper half in x. */
static void bisect(interval *lower, interval *x)
{
    fmpq_div_2exp(x->width, x->width, 1);
    fmpq_set(lower->width, x->width);
    fmpq_set(lower->start, x->start);
    fmpq_add(x->start, x->start, x->width);
    fmpz_poly_swap(lower->local, x->local);
    _fmpz_poly_scale_2exp(lower->local->coeffs, lower->local->length, -1);
    shift(x->local, lower->local, 1);
}

/* Closes in on the one root of an interval. */
static void refine(fmpq_t root, interval *x, const fmpz_poly_t poly)
{
    fmpq_t value;
    fmpq_init(value);
    fmpz_poly_evaluate_fmpq(value, poly, x->start);
    int first_sign = fmpq_sgn(value);
    do {
        fmpq_div_2exp(x->width, x->width, 1);
        fmpq_add(root, x->start, x->width);
        fmpz_poly_evaluate_fmpq(value, poly, root);
        if (fmpq_sgn(value) == first_sign)
            fmpq_set(x->start, root);
        fmpq_div(value, root, x->width);
    } while (fmpq_height_bits(value) <= ROOT_BITS);
    fmpq_clear(value);
}

/* From -2^e to 2^e, which holds every root. */
static void set_whole(interval *x, const fmpz_poly_t poly)
{
    fmpz_t bound;
    fmpz_init(bound);
    fmpz_poly_bound_roots(bound, poly);
    ulong e = fmpz_bits(bound);
    fmpz_set_si(bound, -1);
    fmpz_mul_2exp(fmpq_numref(x->start), bound, e);
    fmpz_mul_si(fmpq_numref(x->width), fmpq_numref(x->start), -2);
    fmpz_clear(bound);
    fmpz_poly_set(x->local, poly);
    _fmpz_poly_scale_2exp(x->local->coeffs, x->local->length, (slong)e);
    shift(x->local, x->local, -1);
    _fmpz_poly_scale_2exp(x->local->coeffs, x->local->length, 1);
}

slong real_roots(fmpq *roots, const fmpz_poly_t poly, const fmpq *low, const fmpq *high)
{
    interval *stack = NULL;
    int depth = 0;
    slong count = 0;
    interval_init(APPEND(stack, depth));
    set_whole(stack, poly);
    while (depth) {
        int changes = overlaps(&stack[depth - 1], low, high) ? sign_changes(&stack[depth - 1]) : 0;
        if (changes > 1) {
            interval_init(APPEND(stack, depth));
            bisect(&stack[depth - 1], &stack[depth - 2]);
            continue;
        }
        if (changes == 1)
            refine(roots + count++, &stack[depth - 1], poly);
        interval_clear(&stack[--depth]);
    }
    free(stack);
    return count;
}
