/* Makes stretches, each as long as the coefficients allow. Their ends
   are multiples of their lengths, which are powers of two, so that tabled transfer matrices can start from
   them. */
#ifndef FSNC_STRETCH_BUILDER_H
#define FSNC_STRETCH_BUILDER_H
#include "runtime/arithmetic/sharing.h"
#include "runtime/coefficients/system.h"
#include "runtime/vacuum/product.h"
#include "runtime/vacuum/riccati.h"

typedef struct {
    const instance *model;
    arithmetic equations, kinetic;
    power_list powers;
    double k;              /* 1, unless the spec hides k */
    matrix_series leading; /* A */
    riccati vacuum;
    cx *scratch;
    double *errors;
} stretch_builder;

static void stretch_builder_init(stretch_builder *b, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const size_t size = (size_t)spec->dim * spec->dim;
    b->model = model;
    b->k = 1;
    b->powers.count = 0;
    for (int i = -1; i < spec->equations.results; i++)
        place_of_power(&b->powers, spec, i < 0 ? 0 : spec->entries[i].k_power);
    arithmetic_init(&b->equations, model, &spec->equations, STRETCH_TERMS, memory);
    arithmetic_init(&b->kinetic, model, &spec->kinetic, 3, memory);
    /* No term is negligible: on a stretch of less than a radian, the vacuum magnifies the late ones. */
    b->equations.negligible = 0;
    b->leading.terms = TAKE_RAW(memory, cx, STRETCH_TERMS * size);
    b->leading.tails = TAKE_RAW(memory, double, (STRETCH_TERMS + 1) * size);
    b->leading.rounding = TAKE_RAW(memory, double, size);
    riccati_init(&b->vacuum, model, &b->powers, memory);
    b->scratch = b->vacuum.scratch;
    b->errors = TAKE_RAW(memory, double, size);
}

static void give_wavenumber(stretch_builder *b, double k)
{
    b->k = spec_of(b->model)->hides_k ? k : 1;
    set_wavenumber(&b->equations, b->k);
    set_wavenumber(&b->kinetic, b->k);
}

static void gather_series(stretch_builder *b, stretch *s)
{
    const description *spec = spec_of(b->model);
    const int size = spec->dim * spec->dim;
    for (int i = -1; i < 2 * b->powers.count; i++) {
        matrix_series *m = i < 0 ? &b->leading : &s->series[i];
        m->length = 0;
        memset(m->terms, 0, sizeof(cx) * STRETCH_TERMS * size);
        memset(m->tails + STRETCH_TERMS * size, 0, sizeof(double) * size);
        memset(m->rounding, 0, sizeof(double) * size);
    }
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value v = b->equations.results[i];
        matrix_series *m = e->derivative == 2
                               ? &b->leading
                               : &s->series[2 * place_of_power(&b->powers, spec, e->k_power) + e->derivative];
        exponent = row_exponent(&b->equations, i, exponent);
        const int place = e->row * spec->dim + e->column;
        const double weight =
            entry_weight(b->k, e->k_power, s->half, 2 - e->derivative, v->exponent - exponent);
        for (int t = 0; t < v->length; t++)
            m->terms[t * size + place] = cx_add(m->terms[t * size + place], entry_unit(e, weight * v->c[t]));
        m->length = int_max(m->length, v->length);
        m->tails[STRETCH_TERMS * size + place] += fabs(weight) * v->truncation;
        m->rounding[place] += fabs(weight) * (v->rounding + ROUNDOFF * v->size);
    }
}

/* Multiplies errors by the sizes of the entries of a matrix. */
static void carry_errors(stretch_builder *b, double *errors, const cx *by, int d)
{
    memcpy(b->errors, errors, sizeof(double) * d * d);
    for (int e = 0; e < d * d; e++) {
        errors[e] = 0;
        for (int l = 0; l < d; l++)
            errors[e] += cx_size(by[e - e % d + l]) * b->errors[l * d + e % d];
    }
}

/* Divides by A, whose first term's inverse is in `scratch`, and sums the tails. Returns whether it converges.
 */
static int divide_by_leading(stretch_builder *b, matrix_series *m, int d)
{
    const int size = d * d, varies = b->leading.length > 1;
    cx *sum = b->scratch + size;
    double *missing = m->tails + STRETCH_TERMS * size, last = 0;
    m->length = m->length && varies ? STRETCH_TERMS : m->length;
    for (int t = 0; t < m->length; t++) {
        cx *now = m->terms + t * size;
        memset(sum, 0, sizeof(cx) * size);
        if (t && varies)
            add_convolution(sum, b->leading.terms + size, now - size, int_min(t, b->leading.length - 1), d);
        for (int e = 0; e < size; e++)
            sum[e] = cx_sub(now[e], sum[e]);
        multiply(now, b->scratch, sum, d, d, d);
    }
    carry_errors(b, missing, b->scratch, d);
    carry_errors(b, m->rounding, b->scratch, d);
    for (int i = STRETCH_TERMS * size - 1; i >= 0; i--)
        m->tails[i] = m->tails[i + size] + cx_size(m->terms[i]);
    for (int e = 0; e < size && varies; e++)
        last += m->tails[(STRETCH_TERMS - 2) * size + e] - missing[e];
    return last <= 100 * STRETCH_ACCURACY * series_extent(m, d) && series_extent(m, d) < HUGE_STATE;
}

/* Returns 1 if the series converge, or else a factor on `half`. */
static double expand_stretch(stretch_builder *b, stretch *s)
{
    arithmetic *at = &b->equations;
    const int d = spec_of(b->model)->dim;
    expand(at, wide_of(s->lo), s->half, STRETCH_TERMS, 0);
    const double excess = expansion_error(at, b->k, NARROW_FLOOR, 1) / STRETCH_ACCURACY;
    const double room = lesser(STRETCH_SHARE * at->radius, at->reach) / fabs(s->half);
    if (!(room >= 1 && excess <= 1))
        return greater(OVERFLOW_SHRINK,
                       lesser(0.5, room < 1 ? room : greater(pow(excess, -1.0 / (int)STRETCH_TERMS), 0.125)));
    s->has_room = room >= 2 && excess < STRETCH_ROOM;
    gather_series(b, s);
    if (!invert(b->scratch, b->leading.terms, d, b->scratch + d * d))
        return 0;
    for (int i = 0; i < 2 * b->powers.count; i++)
        if (!divide_by_leading(b, &s->series[i], d))
            return 0.5;
    return 1;
}

/* On a short interval, since only the first terms are wanted and they need not converge. */
static void expand_kinetic(stretch_builder *b, stretch *s)
{
    enum { NARROWING = 10 };
    const int d = spec_of(b->model)->dim, count = b->kinetic.source->results;
    expand(&b->kinetic, wide_of(s->lo), times_two_to(s->half, -NARROWING), 3, 0);
    value first = b->kinetic.results[0];
    s->kinetic_exponent = (first->exponent + binary_exponent(wide_term(first, 0).hi)) / 2 * 2;
    s->kinetic_rounding = first->rounding / (first->size + DBL_MIN);
    memset(s->kinetic, 0, sizeof(cx) * 3 * d * d);
    for (int i = 0; i < 2 * d * d; i++) {
        value v = b->kinetic.results[i % count];
        for (int t = 0; t < v->length && (count > 2 || i / 2 % (d + 1) == 0); t++) {
            cx *to = &s->kinetic[t * d * d + i / 2];
            *(i % 2 ? &to->im : &to->re) =
                times_two_to(v->c[t], v->exponent - s->kinetic_exponent + t * NARROWING);
        }
    }
}

/* A stretch that the model keeps serves all k at once where the highest power of k in B outweighs all else.
 */
static void find_thresholds(stretch_builder *b, stretch *s, int is_after_edge)
{
    const int d = spec_of(b->model)->dim;
    int top = 0;
    for (int p = 0; p < b->powers.count; p++)
        top = s->series[2 * p].length && b->powers.of[p] > b->powers.of[top] ? p : top;
    if (!top || s->half < 0)
        return;
    const double inverse = inverse_bound(s->series[2 * top].terms, s->series[2 * top].length, d, b->scratch);
    double least = 0;
    for (int i = 0; i < 2 * b->powers.count; i++) {
        const int lead = b->powers.of[top] - (1 + i % 2) * b->powers.of[i / 2];
        const double size = series_extent(&s->series[i], d),
                     share = 4 * inverse * (i % 2 ? size * size / 4 : size);
        if (i != 2 * top && size > 0)
            least = greater(least, lead > 0 ? pow(share, 1.0 / lead) : INFINITY);
    }
    s->steady_from = least;
    if (is_finite(least) && b->powers.of[top] == 2 && !is_after_edge)
        s->safe_from = share_orders(&b->vacuum, s, greater(least, sqrt(inverse)));
}

/* The longest half that is tried. It grades the stretches toward zero, where turning points are likeliest. */
static double widest_half(const instance *model, double tau)
{
    return lesser(greater(fabs(tau) / 2, 1), model->range.domain[1] / 2 - model->range.domain[0] / 2);
}

/* The sign of `half` says which way it looks. Returns zero if the coefficients have no series at `lo`. */
static int build_stretch(stretch_builder *b, stretch *s, double lo, double half)
{
    const double sign = half < 0 ? -1 : 1;
    s->lo = s->hi = lo;
    s->refusals = s->wait = 0;
    half = lesser(fabs(half), history_reach(b->model, lo, sign));
    for (int tries = 0;; tries++) {
        half = times_two_to(1, binary_exponent(half));
        if (tries == MOST_STEP_TRIES || half < TINY || lo + half / 4 == lo)
            return 0;
        s->half = sign * half;
        const double factor = expand_stretch(b, s);
        if (factor == 1)
            break;
        if (!(factor > 0))
            return 0;
        half *= factor;
    }
    if (sign > 0)
        s->hi =
            lesser(lesser((floor(lo / half) + 1) * half, b->model->range.domain[1]), b->equations.edges[1]);
#if WITH_PIECES
    /* An edge within rounding of a multiple counts as on it. */
    s->ends_on_edge =
        sign > 0 && b->equations.edges[1] - s->hi <= 2 * EDGE_ROUNDINGS * DBL_EPSILON * fabs(s->hi) + TINY;
#endif
    expand_kinetic(b, s);
    s->steady_from = s->safe_from = INFINITY;
    s->is_conserved = conserves_product(spec_of(b->model), s, &b->powers);
    return 1;
}

/* At an edge, one stretch looks back before the next looks on. */
static int build_following(stretch_builder *b, stretch *s, const stretch *last)
{
    const int doubles = last->has_room && !last->wait;
    const double half = lesser((1 + doubles) * fabs(last->half), widest_half(b->model, last->hi));
    if (!build_stretch(b, s, last->hi, last->ends_on_edge ? -half : half))
        return 0;
    if (s->half == last->half) {
        s->refusals = last->refusals + doubles;
        s->wait = doubles ? int_min(last->refusals, LONGEST_STRETCH_WAIT) : int_max(0, last->wait - 1);
    }
#if WITH_PIECES
    /* An edge at the very end of a stretch may show only from the next. */
    if (last->half > 0 && s->half > 0 && follows_edge(&b->equations, last->hi - last->lo))
        return build_stretch(b, s, b->equations.is_on_edge ? s->lo : b->equations.edges[0], -last->half);
#endif
    if (last->half < 0)
        s->is_conserved &= keeps_product(spec_of(b->model), last, s, &b->powers);
    return 1;
}

#endif
