/* The one way to the coefficients. `expand` gives their Taylor series on an interval, with bounds on the
   errors and the distance to the nearest singular point; `expand_at_point` gives their precise values.
   Nothing else knows what kind of function a coefficient is. */
#ifndef FSNC_EXPANSION_H
#define FSNC_EXPANSION_H
#include "runtime/coefficients/taylor.h"
#if WITH_COUPLING
#include "runtime/arithmetic/matching.h"
#endif
#if WITH_POLYNOMIALS
#include "runtime/coefficients/tabled.h"
#endif
#if WITH_FUNCTIONS
#include "runtime/coefficients/composites.h"
#include "runtime/coefficients/history.h"
#include "runtime/coefficients/table_series.h"
#endif
#if WITH_ANY_SPEC
#include "runtime/coefficients/interpreter.h"
#endif

static void arithmetic_init(arithmetic *at, const instance *model, const program *source, int most_terms,
                            arena *memory)
{
    int room = most_terms +
               (spec_of(model)->table_count ? 3 : 2) * PRODUCT_BLOCK; /* a derivative takes more terms */
    double *numbers = TAKE_RAW(memory, double, (size_t)2 * room * source->registers);
    at->model = model;
    at->source = source;
    at->has_run = at->reads_k = 0;
    at->negligible = at->k = 0;
    at->trial = NULL;
#if WITH_ANY_SPEC
    at->values = TAKE_RAW(memory, value, source->length);
#endif
    at->registers = TAKE_RAW(memory, taylor, source->registers);
    at->results = TAKE_RAW(memory, value, source->results);
#if WITH_COUPLING
    at->sizes = TAKE_RAW(memory, cx, (size_t)spec_of(model)->dim * spec_of(model)->dim);
#endif
    for (int i = 0; i < source->registers && !memory->failed; i++) {
        at->registers[i].c = numbers + (size_t)2 * i * room;
#if WITH_BACKGROUND
        at->registers[i].follows_state = 0; /* the tape also passes those that are left unused */
#endif
        at->registers[i].lo = at->registers[i].c + room;
    }
}

/* For the coefficients that hold k other than as a factor. They take it for a constant. */
INLINE void set_wavenumber(arithmetic *at, double k)
{
    at->has_run &= k == at->k || !at->reads_k;
    at->k = k;
}

static void run_program(arithmetic *at, wide centre, double half, int terms, int precise)
{
    at->centre = centre;
    at->half = half;
    at->terms = terms;
    at->precise = precise;
    at->radius = at->reach = at->edges[1] = INFINITY;
    at->edges[0] = -INFINITY;
#if WITH_FUNCTIONS
    at->misplacement = at->is_on_edge = 0;
#endif
    at->next = at->registers;
#if WITH_ANY_SPEC
    interpret(at);
#else
    if (at->source->results)
        at->source->run(at);
#endif
    at->has_run = 1;
}

#if WITH_CHOICES
/* Looks at an edge again from close by, until it stands on it. */
static double sharpened_edge(arithmetic *at, double edge, double window, int terms)
{
    for (int round = 0; round < EDGE_ROUNDS && is_finite(edge); round++) {
        run_program(at, wide_of(edge), window, terms, 0);
        const double nearest = at->edges[at->edges[1] - edge < edge - at->edges[0]];
        if (at->is_on_edge || !(fabs(nearest - edge) <= window))
            break;
        edge = nearest;
    }
    return edge;
}

/* An interval that overshot a rough edge would take the wrong piece there, and hide the edge from the next.
 */
static void sharpen_edges(arithmetic *at)
{
    const arithmetic rough = *at;
    double edges[2];
    for (int side = 0; side < 2; side++)
        edges[side] = sharpened_edge(at, rough.edges[side],
                                     EDGE_WINDOW * fabs(rough.edges[side] - rough.centre.hi), rough.terms);
    run_program(at, rough.centre, rough.half, rough.terms, rough.precise);
    memcpy(at->edges, edges, sizeof edges);
}
#endif

/* The first `precise` of the terms are in double-double. `half` may be negative. */
static void expand(arithmetic *at, wide centre, double half, int terms, int precise)
{
#if WITH_CHOICES
    at->has_rough_edge = 0;
#endif
    /* A batch asks for the same point again and again. */
    if (!(at->has_run && terms <= 2 && terms == at->terms && centre.hi == at->centre.hi &&
          centre.lo == at->centre.lo && half == at->half && precise == at->precise && !at->trial))
        run_program(at, centre, half, terms, precise);
#if WITH_CHOICES
    if (at->has_rough_edge && !at->trial)
        sharpen_edges(at);
#endif
}

/* How far an expansion about tau can reach, as far as that is known without making it. */
INLINE double history_reach(const instance *model, double tau, double direction)
{
#if WITH_BACKGROUND
    if (model->history) {
        const background_piece *p =
            piece_of_history(model, tau + direction * (EDGE_ROUNDINGS * DBL_EPSILON * fabs(tau) + TINY));
        return room_in_piece(p, (tau - p->start) / p->half);
    }
#endif
    return (void)model, (void)tau, (void)direction, INFINITY;
}

static inline void expand_at_point(arithmetic *at, wide tau) { expand(at, tau, 0, 1, 1); }

static int has_converged(const arithmetic *at)
{
    double total = 0;
    for (int i = 0; i < at->source->results; i++)
        total += at->results[i]->size + at->results[i]->truncation;
    return is_finite(total);
}

/* Whether the series are those of the coefficients on the whole interval about the centre. */
INLINE int covers_interval(const arithmetic *at)
{
#if WITH_PIECES
    if (has_inner_edge(at))
        return 0;
#endif
    return fabs(at->half) <= at->reach;
}

INLINE double taylor_at(value a, double x) { return horner(a->c, a->length - 1, x); }

/* The exponent by which a whole equation may be divided: the largest of its highest derivatives, of which
   its first entry is one. `i` goes through the entries in order, and `before` is the last result. */
INLINE int row_exponent(const arithmetic *at, int i, int before)
{
    const description *spec = spec_of(at->model);
    const entry *e = spec->entries;
    if (i > 0 && e[i].row == e[i - 1].row)
        return before;
    value largest = at->results[i];
#if WITH_COUPLING
    for (int j = i + 1; j < at->source->results && e[j].row == e[i].row; j++)
        if ((at->results[j]->exponent > largest->exponent || largest->size == 0) &&
            at->results[j]->size > 0 && e[j].derivative == 1 + (spec->top_state[e[j].column] != e[j].column))
            largest = at->results[j];
#endif
    return largest->exponent;
}

/* k^k_power unit^unit_power 2^exponent, with no overflow on the way. */
static double entry_weight(double k, int k_power, double unit, int unit_power, int exponent)
{
    int k_exponent = binary_exponent(k), unit_exponent = binary_exponent(unit);
    if (exponent == 0 && abs(k_exponent * k_power) + abs(unit_exponent * unit_power) < DBL_MAX_EXP / 2)
        return integer_power(k, k_power) * integer_power(unit, unit_power);
    return times_two_to(integer_power(times_two_to(k, -k_exponent), k_power) *
                            integer_power(times_two_to(unit, -unit_exponent), unit_power),
                        exponent + k_exponent * k_power + unit_exponent * unit_power);
}

/* The same in double-double. */
static wide precise_weight(double k, int k_power, double unit, int unit_power, int exponent)
{
    const wide mantissa = wide_of(times_two_to(k, -binary_exponent(k)));
    wide power = wide_of(1);
    for (int left = abs(k_power); left > 0; left--)
        power = k_power > 0 ? wide_mul(power, mantissa) : wide_div(power, mantissa);
    for (int left = unit_power; left > 0; left--)
        power = wide_mul(power, wide_of(times_two_to(unit, -binary_exponent(unit))));
    return wide_shift(power, exponent + binary_exponent(k) * k_power + binary_exponent(unit) * unit_power);
}

#if WITH_COUPLING
/* The ratio of the smallest unit to the largest, among those that make the unknowns alike. An entry may be
   smaller than its row by as much, and still matter. */
static double spread_of_units(const arithmetic *at, double k)
{
    const description *spec = spec_of(at->model);
    const int d = spec->dim;
    cx *const sizes = at->sizes;
    matching units;
    memset(sizes, 0, sizeof(cx) * d * d);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        exponent = row_exponent(at, i, exponent);
        if (e->row < d && e->column < d)
            sizes[e->row * d + e->column].re +=
                at->results[i]->size *
                entry_weight(k, e->k_power, at->half, 2 - e->derivative, at->results[i]->exponent - exponent);
    }
    match_rows(&units, sizes, d);
    int lowest = 0;
    for (int j = 0; j < d; j++)
        lowest = int_min(lowest, units.of_columns[j]);
    return matched_scale(lowest);
}
#endif

/* The largest error of any result, from truncation or else from rounding, relative to its own size plus a
   share of its row's. That is the sum of its entries at this k, with derivatives by x. */
static double expansion_error(const arithmetic *at, double k, double share, int of_truncation)
{
    const description *spec = spec_of(at->model);
    const entry *entries = spec->entries + (at->source == &spec->outputs ? spec->equations.results : 0);
    double worst = 0;
#if WITH_COUPLING
    double spread = 0;
#endif
    for (int i = 0; i < at->source->results; i++) {
        value v = at->results[i];
        double error = of_truncation ? v->truncation : v->rounding, size = v->size;
        for (int j = 0; j < at->source->results && share > 0 && error > worst * v->size; j++)
            if (entries[j].row == entries[i].row)
                size += share * at->results[j]->size *
                        entry_weight(k, entries[j].k_power - entries[i].k_power, at->half,
                                     entries[i].derivative - entries[j].derivative,
                                     at->results[j]->exponent - v->exponent);
#if WITH_COUPLING
        if (share < 1 && size > 2 * v->size && at->source == &spec->equations) {
            spread = spread > 0 ? spread : spread_of_units(at, k);
            size = v->size + lesser(size, DBL_MAX) * spread;
        }
#endif
        if (error > worst * size)
            worst = error / size;
    }
    return has_converged(at) ? worst : INFINITY;
}

static int is_lost_in_rounding(const arithmetic *at, double k)
{
    int is_suspect = 0;
    for (int i = 0; i < at->source->results; i++)
        is_suspect |= at->results[i]->rounding > LOST_EQUATION * at->results[i]->size;
    return is_suspect && expansion_error(at, k, 1, 0) > LOST_EQUATION;
}

/* For tables, which need every coefficient to rounding: in double-double if some of them cancel. That cannot
   improve a background or a table, so with those it waits for a loss that shows in a whole row, and the
   caller must count what is left. Returns the error of truncation, as expansion_error does; infinite if
   equations that are exact still lose digits. */
static double expand_fully(arithmetic *at, double centre, double half, int terms, double k, double share)
{
    expand(at, wide_of(centre), half, terms, 0);
    const description *spec = spec_of(at->model);
    const int is_exact = !spec->background_count && !spec->table_count;
    const double truncation = covers_interval(at) ? expansion_error(at, k, share, 1) : INFINITY;
    const double tolerable = TOLERABLE_CANCELLATION * DBL_EPSILON;
    if (!(truncation <= DBL_EPSILON) || !(expansion_error(at, k, is_exact ? share : 1, 0) > tolerable))
        return truncation;
    expand(at, wide_of(centre), half, terms, terms);
    const int must_hold = is_exact && at->source == &spec->equations;
    return must_hold && expansion_error(at, k, 1, 0) > tolerable ? INFINITY : truncation;
}

#endif
