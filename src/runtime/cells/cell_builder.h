/* Makes cells and their tables. A cell takes its coefficients from its parent's if it can. A table comes from
   samples of the transfer matrix at the Chebyshev points in z, one in each lane. */
#ifndef FSNC_CELL_BUILDER_H
#define FSNC_CELL_BUILDER_H
#include "runtime/arithmetic/sharing.h"
#include "runtime/cells/lane_quotient.h"
#include "runtime/cells/lane_taylor.h"

/* A store has one, which is used under its lock. */
typedef struct cell_builder {
    arithmetic equations;
    lane_taylor lanes;
    lane_quotient quotient;
    double *terms; /* by entry, before they are kept */
    int *lengths;
    cx *leading, *rest; /* the first has room for three more matrices */
    node_set nodes[TABLE_SIZES];
    double *samples; /* by node */
    const tabled_transfer *table;
} cell_builder;

static cell_builder *builder_of(transfer_store *store, const instance *model)
{
    const description *spec = spec_of(model);
    const size_t size = (size_t)spec->dim * spec->dim;
    arena *memory = &store->memory;
    cell_builder *b = store->builder;
    memory->total = memory->total ? memory->total : (size_t)CELL_HEAD_START;
    if (!b && (b = store->builder = TAKE(memory, cell_builder, 1)) != NULL) {
        arithmetic_init(&b->equations, model, &spec->equations, MOST_STEP_TERMS, memory);
        b->equations.negligible = CELL_TRUNCATION * NEGLIGIBLE_TERM;
        lane_taylor_init(&b->lanes, model, memory);
        quotient_init(&b->quotient, model, memory);
        b->terms = TAKE_RAW(memory, double, (size_t)spec->equations.results *MOST_STEP_TERMS);
        b->lengths = TAKE_RAW(memory, int, spec->equations.results);
        b->leading = TAKE_RAW(memory, cx, 4 * size);
        b->rest = TAKE_RAW(memory, cx, size);
        b->samples = TAKE_RAW(memory, double, 4 * size * MOST_TABLE_NODES);
    }
    return memory->failed || memory->total > CELL_MEMORY ? NULL : b;
}

/* Returns zero if the coefficients do not converge on the cell. Leaves them for k = 1. */
static int expand_cell(cell_builder *b, transfer_cell *c)
{
    arithmetic *at = &b->equations;
    const description *spec = spec_of(at->model);
#if WITH_BACKGROUND
    if (c->half > history_reach(at->model, c->centre, 1))
        return 0;
#endif
    expand(at, wide_scale(exact_sum(c->ends[0], c->ends[1]), 0.5), c->half, COEFFICIENT_TERMS, 0);
    if (!(c->half <= lesser(CELL_SHARE * at->radius, at->reach) &&
          expansion_error(at, 1, NARROW_FLOOR, 1) <= 4 * CELL_TRUNCATION))
        return 0;
#if WITH_PIECES
    c->has_edge = !covers_interval(at);
    c->is_beside_edge = lesser(at->edges[1] - c->centre, c->centre - at->edges[0]) < 2 * c->half;
#endif
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        value v = at->results[i];
        exponent = row_exponent(at, i, exponent);
        const double weight =
            entry_weight(1, 0, c->half, 2 - spec->entries[i].derivative, v->exponent - exponent);
        for (int t = 0; t < v->length; t++)
            b->terms[i * MOST_STEP_TERMS + t] = weight * v->c[t];
        b->lengths[i] = v->length;
    }
    return 1;
}

/* The same from the parent's. Returns zero if some coefficient is much smaller here, and loses digits. */
static int inherit_terms(cell_builder *b, transfer_cell *c, const transfer_cell *parent)
{
    const description *spec = spec_of(b->equations.model);
    const double scale = c->half / parent->half,
                 shift = ((c->ends[0] - parent->ends[0]) + (c->ends[1] - parent->ends[1])) / 2 / parent->half;
    double loss = 1;
    for (int i = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        double *terms = b->terms + i * MOST_STEP_TERMS;
        int length = parent->lengths[i];
        memcpy(terms, parent->terms + i * parent->stride, sizeof(double) * length);
        const double before = absolute_sum(terms, length);
        shift_and_scale(terms, length - 1, shift, scale);
        const double size = absolute_sum(terms, length), weight = integer_power(scale, 2 - e->derivative) /
                                                                  integer_power(parent->unit, e->k_power);
        loss = before > loss * size ? before / size : loss;
        while (length > 1 && fabs(terms[length - 1]) <= b->equations.negligible * size)
            length--;
        for (int t = 0; t < length; t++)
            terms[t] *= weight;
        b->lengths[i] = length;
    }
    c->rounding = CELL_ROUNDING + (parent->rounding - CELL_ROUNDING + ROUNDOFF / 8) * loss;
    return c->rounding <= LARGEST_CELL_LOSS * CELL_ROUNDING || c->rounding <= 2 * parent->rounding;
}

/* Leaves A^-1 (the coefficient of k^power) at x in `rest`; or A^-1 itself, for the power 0. */
static int leading_quotient(cell_builder *b, int power, double x)
{
    const description *spec = spec_of(b->equations.model);
    const int d = spec->dim;
    cx *const given = b->leading + d * d, *const inverse = given + d * d;
    memset(b->leading, 0, sizeof(cx) * 2 * d * d);
    for (int i = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        if (e->derivative == 2 || (power && e->k_power == power))
            (e->k_power ? given : b->leading)[e->row * d + e->column].re +=
                horner(b->terms + i * MOST_STEP_TERMS, b->lengths[i] - 1, x);
    }
    const int is_regular = invert(power ? inverse : b->rest, b->leading, d, inverse + d * d);
    if (is_regular && power)
        multiply(b->rest, inverse, given, d, d, d);
    return is_regular;
}

/* From the largest eigenvalue of each power's matrix at the ends of the cell, roughly. Tables check it. */
static double find_unit(cell_builder *b)
{
    const description *spec = spec_of(b->equations.model);
    const int d = spec->dim;
    double unit = CELL_RANGE;
    for (int i = 0; i < 2 * (2 / spec->k_step); i++) {
        const int power = 2 - i / 2;
        double square = 0;
        if (!leading_quotient(b, power, i % 2 ? 1 : -1))
            return 0;
        for (int e = 0; e < d * d; e++)
            square += fabs(b->rest[e].re * b->rest[e % d * d + e / d].re);
        const double share = CELL_PHASE * CELL_PHASE / sqrt(square + DBL_MIN);
        unit = lesser(unit, power == 2 ? sqrt(share) : share);
    }
    return unit;
}

static void keep_terms(cell_builder *b, transfer_cell *c, arena *memory)
{
    const description *spec = spec_of(b->equations.model);
    for (int i = 0; i < spec->equations.results; i++)
        c->stride = int_max(c->stride, b->lengths[i]);
    double *terms =
        TAKE_RAW(memory, double, (size_t)spec->equations.results * c->stride + (size_t)spec->dim * spec->dim);
    c->lengths = TAKE_RAW(memory, int, spec->equations.results);
    if (memory->failed || !leading_quotient(b, 0, 0))
        return;
    c->terms = terms;
    c->inverse = terms + spec->equations.results * c->stride;
    for (int i = 0; i < spec->dim * spec->dim; i++)
        c->inverse[i] = -b->rest[i].re;
    for (int i = 0; i < spec->equations.results; i++) {
        const double weight = integer_power(c->unit, spec->entries[i].k_power);
        for (int t = 0; t < (c->lengths[i] = b->lengths[i]); t++)
            terms[i * c->stride + t] = weight * b->terms[i * MOST_STEP_TERMS + t];
    }
}

static const node_set *nodes_of(cell_builder *b, int count)
{
    node_set *s = &b->nodes[count / 8];
    const int last = count - 1;
    double cosines[2 * MOST_TABLE_NODES];
    if (s->signs[0] != 0)
        return s;
    for (int m = 0; m <= last; m++)
        cosines[m] = cosines[2 * last - m] = sin(TURN * (last - 2 * m) / (4 * last));
    for (int i = 0, m = 0; i < count; i++, m = (m + 5) % count) {
        s->z[i] = (1 - cosines[m]) / 2;
        s->signs[i] = (m % 2 ? -1 : 1) * (m % last ? 1 : 0.5);
        for (int j = 0; j < count; j++)
            s->transform[i * count + j] =
                fabs(s->signs[i]) * (j < last ? 2 : 1) / last * cosines[j * m % (2 * last)];
    }
    return s;
}

/* Leaves Phi in `lanes`, for the nodes from `first` on. */
static void expand_at_nodes(cell_builder *b, const transfer_cell *c, const tabled_transfer *table, int first,
                            int width)
{
    const double top = integer_power(table->limit / c->unit, spec_of(b->equations.model)->k_step),
                 *z = nodes_of(b, table->nodes)->z + first;
    if ((b->lanes.finds_errors = !first) != 0) {
        b->lanes.terms = table->terms | 1;
        list_weights(&b->lanes, c, width);
    }
    for (int lane = 0; lane < width; lane++)
        b->lanes.z[lane] = top * z[lane];
    lane_fundamental(&b->lanes, width);
}

/* Keeps those of the first node, and then the largest. */
static void note_errors(double *errors, const double *in_lanes, int count, int width)
{
    for (int e = 0; e < count; e++, in_lanes += width) {
        errors[e] = in_lanes[0];
        errors[count + e] = greater(greater(in_lanes[0], in_lanes[1]), greater(in_lanes[2], in_lanes[3]));
    }
}

/* Returns zero if a series fails. The table's errors are variances for now. */
static int sample_cell(cell_builder *b, const transfer_cell *c, tabled_transfer *table, int side)
{
    const int count = matrix_size(b->equations.model), width = int_min(k_lane_count(), table->nodes);
    lane_taylor *l = &b->lanes;
    lane_quotient *q = &b->quotient;
    q->from = l->ends[!side];
    q->to = l->ends[side];
    q->half = c->half;
    for (int first = 0; first < table->nodes; first += width) {
        expand_at_nodes(b, c, table, first, width);
        if (!(l->error <= 16 * CELL_TRUNCATION &&
              l->growth <= (table->nodes > LANES ? CELL_GROWTH * CELL_GROWTH : CELL_GROWTH)))
            return 0;
        q->errors = first ? NULL : l->missing;
        divide_in_lanes(q, width);
        if (!first)
            note_errors(table->errors, q->variances, count, width);
        for (int lane = 0; lane < width; lane++)
            FOR_UNROLLED (int e = 0; e < count; e++)
                b->samples[(first + lane) * count + e] = q->transfer[e * width + lane];
    }
    table->terms = l->terms;
    return 1;
}

static cell_interior *make_interior(cell_builder *b, const transfer_cell *c, const tabled_transfer *table,
                                    arena *memory)
{
    const description *spec = spec_of(b->equations.model);
    const int count = spec->states * spec->states, length = (table->terms + 1) * count / 2;
    cell_interior *interior = TAKE_RAW(memory, cell_interior, 1);
    double *numbers = TAKE_RAW(memory, double, (length + 2 * count) * table->nodes + 2 * count);
    if (memory->failed)
        return NULL;
    interior->series = numbers;
    interior->ends = numbers + length * table->nodes;
    interior->errors = interior->ends + 2 * count * table->nodes;
    interior->nodes = nodes_of(b, table->nodes);
    for (int first = 0; first < table->nodes; first += LANES) {
        expand_at_nodes(b, c, table, first, LANES);
        for (int i = 0; i < length / spec->states; i++)
            memcpy(interior->series + first * length + i * spec->states * LANES,
                   b->lanes.series + i * (spec->states + 2) * LANES, sizeof(vec) * spec->states);
        for (int side = 0; side < 2; side++)
            memcpy(interior->ends + (side * table->nodes + first) * count, b->lanes.ends[side],
                   sizeof(vec) * count);
    }
    note_errors(interior->errors, b->lanes.missing, count, LANES);
    return interior;
}

/* The first term is the first sample. */
INLINE void cosines_kernel_inline(cell_builder *b)
{
    const int count = matrix_size(b->equations.model), nodes = b->table->nodes;
    const double *const transform = b->nodes[nodes / 8].transform, *const samples = b->samples;
    for (int e = 0; e < count; e += LANES) {
        const kvec first = k_at(samples + e, 0, LANES), zero = k_splat(0, LANES);
        for (int j = 0; j < nodes; j += 4) {
            column_sums s = {zero, zero, zero, zero};
            double *to = b->table->matrices + j * count + e;
            for (int i = 1; i < nodes; i++)
                add_entries(&s, k_sub(k_at(samples + i * count + e, 0, LANES), first),
                            transform + i * nodes + j);
            k_set(to, 0, j ? s.a : first), k_set(to + count, 0, s.b);
            k_set(to + 2 * count, 0, s.c), k_set(to + 3 * count, 0, s.d);
        }
    }
}
KERNEL(cosines_kernel, cell_builder)

/* The largest k that a table of each size serves, as a share of the cell's unit. */
INLINE double table_reach(const description *spec, int size)
{
    static const double reaches[2][TABLE_SIZES] = {{3e-6, 0.008, 0.35}, {0.005, 0.15, 1}};
    return reaches[spec->k_step - 1][size];
}

static tabled_transfer *tabulate_cell(cell_builder *b, const transfer_cell *c, int size, int side,
                                      arena *memory)
{
    const description *spec = spec_of(b->equations.model);
    const int count = spec->states * spec->states, nodes = 4 << size, is_largest = nodes == MOST_TABLE_NODES;
    tabled_transfer *table = TAKE_RAW(memory, tabled_transfer, 1);
    double *numbers = TAKE_RAW(memory, double, (size_t)(nodes + 2) * count);
    if (memory->failed)
        return NULL;
    const double reach = table_reach(spec, size), limit = c->reaches[size];
    const int terms = int_max(c->terms_needed, is_largest ? FAST_CELL_TERMS : FIRST_CELL_TERMS);
    const tabled_transfer blank = {limit, 1 / limit, nodes, terms, numbers, numbers + nodes * count, NULL};
    *table = blank;
    int holds = sample_cell(b, c, table, side);
    b->table = table;
    if (holds)
        cosines_kernel(b);
    /* The first missing term falls from the last as in the series of cos(2 CELL_PHASE k / unit), or less. */
    const double fall = 2 * integer_power(2 * CELL_PHASE * reach / (spec->k_step * nodes), spec->k_step) / 4;
    for (int e = 0; e < count && holds; e++) {
        const double *last = numbers + (nodes - 1) * count + e; /* a tiny entry's variance underflows */
        const double largest = sqrt(table->errors[count + e] + (numbers[count + e] != 0 ? DBL_MIN : 0));
        const double missing = 2 * fall * greater(fabs(last[0]), fall / 4 * fabs(last[-count]));
        table->errors[e] = sqrt(table->errors[e]);
        table->errors[count + e] = largest - table->errors[e];
        /* From z = 0 that error rises steeply. It has levelled off where the largest table serves. */
        table->errors[is_largest ? e : count + e] += (is_largest ? 1 : 4 * (nodes - 1)) * missing;
        holds = missing <= LARGEST_CELL_LOSS * largest;
    }
    table->limit = holds ? table->limit : -1;
    return table;
}

/* A cell is usable if its coefficients converge, and Phi grows little at k = 0. `parent` may be NULL. */
static transfer_cell *make_cell(cell_builder *b, const transfer_cell *parent, double lo, double hi,
                                arena *memory)
{
    const extent *range = &b->equations.model->range;
    transfer_cell *c = TAKE(memory, transfer_cell, 1);
    if (!c)
        return NULL;
    c->ends[0] = greater(c->span[0] = lo, range->domain[0]);
    c->ends[1] = lesser(c->span[1] = hi, range->domain[1]);
    c->is_below_edge = parent && (parent->has_edge || parent->is_below_edge);
#if WITH_ADIABATIC
    c->halvings = parent && parent->terms && !parent->has_edge ? parent->halvings + 1 : 0;
#endif
    c->centre = c->ends[0] / 2 + c->ends[1] / 2;
    c->half = (c->ends[1] - c->ends[0]) / 2;
    const int inherits = parent && parent->terms && !parent->has_edge && !parent->is_beside_edge &&
                         inherit_terms(b, c, parent);
    if (!(c->half > 1 / CELL_RANGE) || (!inherits && !expand_cell(b, c)) ||
        !((c->unit = find_unit(b)) > 1 / CELL_RANGE))
        return c;
    /* A guess, from the ratio of its half to the distance from a singular point. */
    c->terms_needed = inherits ? 0
                               : (int)lesser(log(CELL_TRUNCATION) / log(c->half / b->equations.radius) + 1,
                                             MOST_CELL_TERMS);
    if (!inherits)
        c->rounding = CELL_ROUNDING + expansion_error(&b->equations, c->unit, 1, 0) +
                      expansion_error(&b->equations, c->unit, 1, 1);
    for (int size = 0; size < TABLE_SIZES; size++)
        c->reaches[size] = table_reach(spec_of(b->equations.model), size) * c->unit;
    keep_terms(b, c, memory);
    c->is_usable = c->terms && !c->has_edge;
    if (c->is_usable && !(parent && parent->is_usable)) {
        c->tables[1][0] = tabulate_cell(b, c, 0, 1, memory);
        c->is_usable = b->lanes.growth <= CELL_GROWTH && b->lanes.error <= 16 * CELL_TRUNCATION;
#if WITH_ADIABATIC
        c->is_quiet = b->lanes.growth <= QUIET_GROWTH && c->halvings <= QUIET_HALVINGS;
#endif
        c->terms_needed = b->lanes.terms;
    }
    return memory->failed ? NULL : c;
}

#endif
