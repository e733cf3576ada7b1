/* The coefficients at a singular end, where their Taylor series do not exist. With tau = end + unit x^root,
   each is x^valuation times a power series in x. The valuation shows in two values very near the end, and the
   series comes from interpolation in double-double, which has the digits to spare. */
#ifndef FSNC_LAURENT_H
#define FSNC_LAURENT_H
#include "runtime/arithmetic/gauss_rule.h"
#include "runtime/coefficients/system.h"

typedef struct {
    int valuation, is_zero;
    int is_lost;           /* its factor of k is zero */
    double c[GAUSS_NODES]; /* times the entry's powers of k and of the unit */
    double error;          /* relative to the sum of their sizes */
    wide samples[GAUSS_NODES];
    int exponent;
} laurent_series;

typedef struct {
    arithmetic equations;
    wide end;
    double unit, k;
    int root;
    laurent_series *entries;
} end_expansion;

static void end_expansion_init(end_expansion *e, const instance *model, arena *memory)
{
    arithmetic_init(&e->equations, model, &spec_of(model)->equations, MOST_STEP_TERMS, memory);
    e->entries = TAKE_RAW(memory, laurent_series, spec_of(model)->equations.results);
}

static wide wide_power(wide x, int n)
{
    wide power = wide_of(1);
    for (int left = abs(n); left > 0; left--)
        power = wide_mul(power, x);
    return n < 0 ? wide_div(wide_of(1), power) : power;
}

static void sample_near_end(end_expansion *e, wide x)
{
    set_wavenumber(&e->equations, e->k);
    expand_at_point(&e->equations, wide_add(e->end, wide_mul(wide_power(x, e->root), wide_of(e->unit))));
}

/* Returns zero unless each is an integer. */
static int find_valuations(end_expansion *e)
{
    int are_whole = 1;
    for (int pass = 0; pass < 2; pass++) {
        sample_near_end(e, wide_of(times_two_to(1, pass - VALUATION_OCTAVES / e->root)));
        for (int i = 0; i < e->equations.source->results; i++) {
            value v = e->equations.results[i];
            laurent_series *s = &e->entries[i];
            const double octaves = log2(v->size) + v->exponent, change = octaves - s->error * pass;
            s->error = octaves;
            s->is_zero = v->size == 0;
            s->valuation = pass && fabs(change) < (int)MAX_DEGREE ? (int)rint(change) : 0;
            are_whole &= !pass || s->is_zero || fabs(change - s->valuation) < 0.01;
        }
    }
    return are_whole;
}

INLINE wide laurent_node(int j) { return wide_scale(wide_add(gauss_node(j), wide_of(1)), 0.5); }

/* By Newton's divided differences. Returns the size of the last two, as Chebyshev coefficients. */
static double interpolate_samples(wide *c)
{
    for (int level = 1; level < GAUSS_NODES; level++)
        for (int j = GAUSS_NODES - 1; j >= level; j--)
            c[j] = wide_div(wide_add(c[j], wide_neg(c[j - 1])),
                            wide_add(laurent_node(j), wide_neg(laurent_node(j - level))));
    const double tail =
        times_two_to(fabs(c[GAUSS_NODES - 1].hi) + 4 * fabs(c[GAUSS_NODES - 2].hi), 3 - 2 * GAUSS_NODES);
    for (int level = GAUSS_NODES - 2; level >= 0; level--)
        for (int j = level; j + 1 < GAUSS_NODES; j++)
            c[j] = wide_add(c[j], wide_neg(wide_mul(c[j + 1], laurent_node(level))));
    return tail;
}

/* Returns whether every series has converged for 0 < x < 1. */
static int expand_at_end(end_expansion *e)
{
    const description *spec = spec_of(e->equations.model);
    int has_converged_all = find_valuations(e);
    for (int j = GAUSS_NODES - 1; j >= 0 && has_converged_all; j--) {
        sample_near_end(e, laurent_node(j));
        for (int i = 0; i < spec->equations.results; i++) {
            value v = e->equations.results[i];
            laurent_series *s = &e->entries[i];
            s->exponent = j == GAUSS_NODES - 1 ? v->exponent : s->exponent;
            s->error = greater(j == GAUSS_NODES - 1 ? 0 : s->error, v->rounding / (v->size + DBL_MIN));
            s->samples[j] = wide_mul(wide_shift(wide_term(v, 0), v->exponent - s->exponent),
                                     wide_power(laurent_node(j), -s->valuation));
            has_converged_all &= !s->is_zero || v->size == 0;
        }
    }
    for (int i = 0, exponent = 0; i < spec->equations.results && has_converged_all; i++) {
        const entry *own = &spec->entries[i];
        laurent_series *s = &e->entries[i];
        exponent = i == 0 || own->row != own[-1].row ? s->exponent : exponent;
        const double weight =
            entry_weight(e->k, own->k_power, e->unit, 2 - own->derivative, s->exponent - exponent);
        const double tail = interpolate_samples(s->samples) / (fabs(s->samples[0].hi) + DBL_MIN);
        for (int t = 0; t < GAUSS_NODES; t++)
            s->c[t] = weight * s->samples[t].hi;
        s->is_zero |= weight == 0;
        s->is_lost = e->k == 0 && own->k_power > 0;
        has_converged_all = s->is_zero || tail <= LAURENT_ACCURACY + 16 * s->error;
        s->error = ROUNDOFF + GAUSS_NODES * GAUSS_NODES * (s->error + tail);
    }
    return has_converged_all;
}

/* Samples can miss a core or a shell, so the series are held against the coefficients on every octave toward
   the end, until rounding hides those. Returns 1, or the x at which they first differ. */
static double check_toward_end(end_expansion *e)
{
    const description *spec = spec_of(e->equations.model);
    arithmetic *at = &e->equations;
    const int stride = spec->is_rational ? 4 : 1; /* these have no feature narrower than a power */
    for (int octave = 0; octave < DEEPEST_END_OCTAVE; octave += stride) {
        const double share = times_two_to(0.75, -octave), x = pow(share, 1.0 / e->root),
                     distance = share * e->unit;
        if (fabs(distance) < greater(TINY, DBL_EPSILON * fabs(e->end.hi) / OPEN_END_SHARE))
            break;
        expand(at, wide_add(e->end, wide_of(distance)), distance / 3,
               spec->is_rational ? 1 : (int)MOST_STEP_TERMS, 0);
        for (int i = 0; i < spec->equations.results; i++)
            if (at->results[i]->rounding > sqrt(DBL_EPSILON) * at->results[i]->size &&
                at->results[i]->size > 0)
                return 1;
        for (int i = 0; i < spec->equations.results; i++) {
            value v = at->results[i];
            const laurent_series *s = &e->entries[i];
            const double octaves = v->exponent - s->exponent - s->valuation * log2(x),
                         size = fabs(s->samples[0].hi);
            double sum = 0;
            for (int t = GAUSS_NODES - 1; t >= 0; t--)
                sum = sum * x + s->samples[t].hi;
            const double unit = v->length ? exp2(octaves) : 0, gap = fabs(unit * wide_term(v, 0).hi - sum);
            if (s->is_lost || (gap <= (END_MISMATCH + s->error) * size + unit * v->rounding &&
                               unit * v->truncation <= sqrt(DBL_EPSILON) * size))
                continue;
            return x;
        }
        if (!covers_interval(at) && !spec->is_rational)
            return x;
    }
    return 1;
}

#endif
