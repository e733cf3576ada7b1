/* The solution from a regular singular end, as a power series. Its first terms, up to the last that the
   initial values name, must satisfy the equations and those values at once, which they may fail to do. The
   rest follow one by one. */
#ifndef FSNC_FROBENIUS_H
#define FSNC_FROBENIUS_H
#include "runtime/frobenius/indicial.h"

enum { FROBENIUS_TERMS = 48, MOST_FIRST_TERMS = 24 };

typedef struct {
    end_expansion coefficients;
    indicial exponents;
    int lowest, first_count; /* the first m, and how many are found together */
    cx *terms;               /* by m - lowest, and unknown */
    double *errors;          /* likewise */
    cx *system, *right, *inverse;
    double *sizes;
    int *places;
} frobenius;

static void frobenius_init(frobenius *f, const instance *model, arena *memory)
{
    const size_t d = (size_t)spec_of(model)->dim;
    end_expansion_init(&f->coefficients, model, memory);
    indicial_init(&f->exponents, &f->coefficients, memory);
    f->terms = TAKE_RAW(memory, cx, FROBENIUS_TERMS * d);
    f->errors = TAKE_RAW(memory, double, FROBENIUS_TERMS *d);
    f->right = TAKE_RAW(memory, cx, MOST_FIRST_TERMS * d);
    f->sizes = TAKE_RAW(memory, double, MOST_FIRST_TERMS *d);
    f->places = TAKE_RAW(memory, int, MOST_FIRST_TERMS *d);
    f->inverse = TAKE_RAW(memory, cx, d * d);
    f->system = TAKE_RAW(memory, cx, MOST_FIRST_TERMS * d * MOST_FIRST_TERMS * d);
}

/* Minus what the terms so far add to the rows at index `at`; and the error of that. */
static void known_part(frobenius *f, int at, int end, cx *right, double *errors)
{
    const indicial *q = &f->exponents;
    const description *spec = spec_of(f->coefficients.equations.model);
    memset(right, 0, sizeof(cx) * spec->dim);
    memset(errors, 0, sizeof(double) * spec->dim);
    for (int i = 0; i < spec->equations.results; i++)
        for (int earlier = 0; earlier < end; earlier++) {
            const int row = spec->entries[i].row, place = earlier * spec->dim + spec->entries[i].column;
            const cx share = entry_share(q, i, cx_of(f->lowest + earlier, 0), at - earlier),
                     part = cx_mul(share, f->terms[place]);
            right[row] = cx_sub(right[row], part);
            errors[row] += cx_size(part) * (f->coefficients.entries[i].error + ROUNDOFF) +
                           cx_size(share) * f->errors[place];
        }
}

/* Puts in the initial values, and lists the first terms that they leave open. Returns their number. */
static int place_initial_values(frobenius *f, const cx *state)
{
    const description *spec = spec_of(f->coefficients.equations.model);
    int open = 0;
    memset(f->terms, 0, sizeof(cx) * FROBENIUS_TERMS * spec->dim);
    memset(f->errors, 0, sizeof(double) * FROBENIUS_TERMS * spec->dim);
    for (int i = 0; i < f->first_count * spec->dim; i++) {
        const int u = i % spec->dim, power = f->lowest + i / spec->dim + f->exponents.shifts[u];
        const int last_given = (order_of(spec, u) - 1) * f->coefficients.root;
        if (power > last_given)
            f->places[open++] = i;
        else if (power == 0 || power == last_given)
            f->terms[i] = power ? cx_scale(state[spec->top_state[u]], f->coefficients.unit) : state[u];
    }
    return open;
}

/* Gauss and Jordan's elimination on more rows than columns. `sizes` has the errors of `right`, and each row
   that is left over must hold to within its own. */
static int solve_open_terms(frobenius *f, int rows, int open, double slack)
{
    for (int c = 0; c < open; c++) {
        int best = c;
        double best_share = 0;
        for (int i = c; i < rows; i++) {
            double size = DBL_MIN;
            for (int j = c; j < open; j++)
                size += cx_size(f->system[i * open + j]);
            best = cx_size(f->system[i * open + c]) > best_share * size ? i : best;
            best_share = greater(best_share, cx_size(f->system[i * open + c]) / size);
        }
        if (best_share == 0)
            return 0;
        for (int j = 0; j < open; j++)
            swap_cx(&f->system[c * open + j], &f->system[best * open + j]);
        swap_cx(&f->right[c], &f->right[best]);
        const double held = f->sizes[c];
        f->sizes[c] = f->sizes[best];
        f->sizes[best] = held;
        for (int i = 0; i < rows; i++) {
            const cx multiple =
                i == c ? cx_of(0, 0) : cx_div(f->system[i * open + c], f->system[c * open + c]);
            for (int j = c; j < open; j++) { /* what cancels to rounding is zero */
                const cx part = cx_mul(multiple, f->system[c * open + j]),
                         left = cx_sub(f->system[i * open + j], part);
                f->system[i * open + j] = cx_scale(left, cx_size(left) > CANCELLED_TERM * cx_size(part));
            }
            f->right[i] = cx_sub(f->right[i], cx_mul(multiple, f->right[c]));
            f->sizes[i] += cx_size(multiple) * f->sizes[c];
        }
    }
    for (int i = 0; i < open; i++) {
        f->terms[f->places[i]] = cx_div(f->right[i], f->system[i * (open + 1)]);
        f->errors[f->places[i]] = f->sizes[i] / cx_size(f->system[i * (open + 1)]);
    }
    for (int i = open; i < rows; i++)
        if (!(cx_size(f->right[i]) <= slack * f->sizes[i]))
            return 0;
    return 1;
}

/* Initial values that miss the conditions on them by less than the tolerance will do. */
static int find_first_terms(frobenius *f, const cx *state, double tolerance)
{
    const description *spec = spec_of(f->coefficients.equations.model);
    const int d = spec->dim;
    int highest = f->lowest = -f->exponents.shifts[0];
    for (int u = 0; u < d; u++) {
        f->lowest = int_min(f->lowest, -f->exponents.shifts[u]);
        highest = int_max(highest, (order_of(spec, u) - 1) * f->coefficients.root - f->exponents.shifts[u]);
    }
    if ((f->first_count = highest - f->lowest + 1) > MOST_FIRST_TERMS)
        return 0;
    const int open = place_initial_values(f, state), rows = f->first_count * d;
    memset(f->system, 0, sizeof(cx) * rows * open);
    for (int at = 0; at < f->first_count; at++) {
        known_part(f, at, at + 1, f->right + at * d, f->sizes + at * d);
        for (int j = 0; j < open && f->places[j] / d <= at; j++)
            for (int i = 0, earlier = f->places[j] / d; i < spec->equations.results; i++)
                if (spec->entries[i].column == f->places[j] % d) {
                    cx *to = &f->system[(at * d + spec->entries[i].row) * open + j];
                    *to = cx_add(*to,
                                 entry_share(&f->exponents, i, cx_of(f->lowest + earlier, 0), at - earlier));
                }
    }
    return solve_open_terms(f, rows, open, 16 + tolerance / (16 * DBL_EPSILON));
}

/* The residual of the series goes to the error of its last term, so that no gap can hide it. */
static void bound_omitted_terms(frobenius *f)
{
    const indicial *q = &f->exponents;
    const description *spec = spec_of(f->coefficients.equations.model);
    for (int i = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        const laurent_series *s = &f->coefficients.entries[i];
        const int pivot = q->pivots[e->row], offset = entry_order(q, i) - q->row_orders[e->row];
        double left = 0;
        for (int at = 0; at < FROBENIUS_TERMS && !s->is_zero; at++) {
            const int first = int_max(0, FROBENIUS_TERMS - offset - at);
            left += first < GAUSS_NODES ? cx_size(f->terms[at * spec->dim + e->column]) *
                                              absolute_sum(s->c + first, GAUSS_NODES - first)
                                        : 0;
        }
        f->errors[(FROBENIUS_TERMS - 1) * spec->dim + spec->entries[pivot].column] +=
            left / fabs(f->coefficients.entries[pivot].c[0]);
    }
}

static int find_later_terms(frobenius *f)
{
    const int d = spec_of(f->coefficients.equations.model)->dim;
    for (int at = f->first_count; at < FROBENIUS_TERMS; at++) {
        known_part(f, at, at, f->right, f->sizes);
        set_indicial_matrix(&f->exponents, cx_of(f->lowest + at, 0));
        set_identity(f->inverse, d);
        if (!divide_left(f->exponents.matrix, d, f->inverse, d))
            return 0;
        multiply(f->terms + at * d, f->inverse, f->right, d, d, 1);
        for (int i = 0; i < d * d; i++)
            f->errors[at * d + i / d] += cx_size(f->inverse[i]) * f->sizes[i % d];
    }
    bound_omitted_terms(f);
    return 1;
}

/* The state at x, and its errors. Returns by how much x should shrink for the series to converge without
   cancelling: 1 if it need not. */
static double sum_frobenius(const frobenius *f, double x, cx *state, double *errors)
{
    const description *spec = spec_of(f->coefficients.equations.model);
    const int root = f->coefficients.root;
    double shrink = 1;
    for (int u = 0; u < spec->dim; u++)
        for (int level = 0; level < order_of(spec, u); level++) {
            const int to = level ? spec->top_state[u] : u;
            double early = 0, later = 0, last = 0;
            state[to] = cx_of(0, 0);
            errors[to] = 0;
            for (int at = 0; at < FROBENIUS_TERMS; at++) {
                const int power = f->lowest + at + f->exponents.shifts[u];
                const double weight = power < level * root
                                          ? 0
                                          : integer_power(x, power - level * root) *
                                                (level ? power / (root * f->coefficients.unit) : 1);
                const cx part = cx_scale(f->terms[at * spec->dim + u], weight);
                state[to] = cx_add(state[to], part);
                errors[to] += f->errors[at * spec->dim + u] * fabs(weight) + ROUNDOFF * cx_size(part);
                *(at < f->first_count + 2 * root ? &early : &later) += cx_size(part);
                last += at >= FROBENIUS_TERMS - GAUSS_NODES / 2
                            ? cx_size(part) + f->errors[at * spec->dim + u] * fabs(weight)
                            : 0;
            }
            errors[to] += last;
            shrink = later > early && later > 2 * cx_size(state[to]) ? lesser(shrink, 0.5) : shrink;
            const double excess =
                last / (LAURENT_ACCURACY * (early > 0 ? early : cx_size(state[to])) + DBL_MIN);
            shrink = excess <= 1
                         ? shrink
                         : lesser(shrink, is_finite(excess) ? 0.9 * pow(excess, -1 / ((int)FROBENIUS_TERMS -
                                                                                      (int)GAUSS_NODES / 2.0))
                                                            : OVERFLOW_SHRINK);
        }
    return shrink;
}

/* Finds the series, with a unit no longer than `longest` over which it holds. */
static int expand_frobenius(frobenius *f, const cx *state, double longest, double tolerance, cx *scratch)
{
    end_expansion *e = &f->coefficients;
    for (e->root = 1; e->root <= HIGHEST_END_ROOT; e->root++) {
        double shrink = 0;
        e->unit = longest;
        for (int tries = 0; tries < MOST_END_TRIES && e->end.hi + e->unit != e->end.hi && shrink != 1;
             tries++) {
            const double agrees = expand_at_end(e) ? check_toward_end(e) : 1 - DBL_EPSILON;
            shrink = agrees / 2;
            if (agrees == 1) {
                if (!has_unique_solutions(&f->exponents) || !find_first_terms(f, state, tolerance) ||
                    !find_later_terms(f))
                    return BAD_SINGULAR_START;
                shrink = sum_frobenius(f, 1, scratch, f->sizes);
            }
            e->unit = shrink == 1 ? e->unit : times_two_to(e->unit, binary_exponent(shrink) * e->root);
        }
        if (shrink == 1)
            return SUCCESS;
    }
    return BAD_SINGULAR_START;
}

#endif
