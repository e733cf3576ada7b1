/* Builds one panel: samples every term of every branch, fits it,
   integrates the rates into exponents, and packs the polynomials into vectors. */
#ifndef FSNC_TABULATE_H
#define FSNC_TABULATE_H
#include "runtime/series/truncation_error.h"
#if WITH_FUNCTIONS
#include "runtime/series/coefficient_noise.h"
#endif

static int function_count(const description *spec, const branch *b)
{
    return 2 * b->series_count * power_slots(spec);
}

/* Fits one branch, and drops the terms that have cancelled to noise. */
static void fit_sample(const sampler *s, const branch *b, sample *values, fit_quality *v)
{
    const description *spec = spec_of(s->model);
    int slots = power_slots(spec), count = function_count(spec, b);
    double growth[MAX_TERMS]; /* how much larger than its series' scale a term can be expected to be */
    for (int slot = 0; slot < slots; slot++)
        growth[slot] = slot ? growth[slot - 1] * greater(1, (slot - spec->lift) / 4.0) : 1;
    const char *first = values->present, *end = first + count;
    for (const char *at = first; (at = (const char *)memchr(at, 1, end - at)); at++) {
        unsigned i = (unsigned)(at - first), series = i / 2 / slots, slot = i / 2 % slots;
        fit(&s->transform, &values->functions[i]);
        if (values->scales[series] > 0)
            growth[slot] = greater(growth[slot], values->functions[i].size / values->scales[series]);
    }
    for (const char *at = first; (at = (const char *)memchr(at, 1, end - at)); at++) {
        unsigned i = (unsigned)(at - first), series = i / 2 / slots, slot = i / 2 % slots;
        const fitted *f = &values->functions[i];
        double scale = values->scales[series] * growth[slot];
        if (f->size == 0 || (f->tail > ROUGH_FIT * f->size && f->size < CANCELLED_TERM * scale))
            values->present[i] = 0;
        else if (!(f->tail <
                   TERM_TOLERANCE * s->where.floor_share / (series == SERIES_RATE ? s->where.half : 1)))
            fit_quality_add(v, f, term_tolerance(spec, (int)slot - spec->lift), scale);
    }
}

/* Each term of the exponent is the mean of its rate from the pivot, so it is accurate near the pivot. */
static void integrate_rates(const description *spec, const branch *b, sample *values, const panel *where,
                            cx *change)
{
    double pivot = (where->pivot - where->centre) / where->half;
    double far_end = ((where->pivot == where->lo ? where->hi : where->lo) - where->centre) / where->half;
    for (int power = -1; power < spec->depth; power++)
        for (int part = 0; part < 2; part++) {
            /* A term that is zero here may still need a constant. */
            if (!has_part(b, power, part))
                continue;
            int from = function_index(spec, SERIES_RATE, power, part);
            int to = function_index(spec, SERIES_EXPONENT, power, part);
            double *mean = sample_values(values, to), carried = 0;
            values->functions[to].flat = !values->present[from] || values->functions[from].flat;
            for (int j = NODES - 1; j >= 0 && values->present[from]; j--)
                carried = mean[j] = values->functions[from].c[j] / (j + 1) + pivot * carried;
            *(part ? &change[power + 1].im : &change[power + 1].re) =
                horner(mean, NODES - 1, far_end) * (where->hi - where->lo);
        }
}

typedef struct {
    const vec *from;
    vec *to;
    int groups;
    double half;
} slope_job;

INLINE void slope_kernel_inline(const slope_job *job)
{
    const vec *from = job->from;
    vec *to = job->to, step = splat(1 / job->half);
    for (int group = job->groups; group > 0; group--, from += NODES, to += NODES) {
        for (int j = 1; j < NODES; j++)
            to[j - 1] = vec_mul(from[j], vec_scale(step, j));
        to[NODES - 1] = splat(0);
    }
}
KERNEL(slope_kernel, const slope_job)

/* The derivative of a run that is not flat. */
static term_run differentiated(const term_run *r, double half, arena *memory)
{
    slope_job job = {r->groups, NULL, (r->count + LANES - 1) / LANES, half};
    term_run slope = *r;
    job.to = slope.groups = TAKE_RAW(memory, vec, (size_t)job.groups * NODES);
    if (!memory->failed)
        slope_kernel(&job);
    return slope;
}

/* Packs the terms first, first + 2, ... of one part of a series. Returns zero if none is present. */
static int pack_run(term_run *r, region *owner, const sample *values, int series, int first, int part)
{
    const description *spec = spec_of(owner->model);
    const int next = 4; /* from a function to the one two powers on */
    int index = function_index(spec, series, first, part), count = (spec->depth - first) / 2 + 1;
    for (; count > 0 && !values->present[index]; count--, first += 2)
        index += next;
    while (count > 0 && !values->present[index + next * (count - 1)])
        count--;
    if (!count)
        return 0;
    int flat = 1, groups = (count + LANES - 1) / LANES;
    for (int t = 0; t < count; t++)
        flat &= !values->present[index + next * t] || values->functions[index + next * t].flat;
    int length = flat ? 1 : (int)NODES;
    term_run packed = {NULL, NULL, (short)first, (short)count, (char)part, (char)flat};
    packed.groups = TAKE_RAW(&owner->memory, vec, (size_t)groups * length);
    if (series == SERIES_EXPONENT)
        packed.base = TAKE(&owner->memory, double, (size_t)groups *LANES);
    for (int group = 0; group < groups && packed.groups; group++) {
        static const double zeros[NODES] = {0};
        const double *from[LANES];
        FOR_LANES (i) {
            int t = group * LANES + i;
            from[i] = t < count && values->present[index + next * t] ? values->functions[index + next * t].c
                                                                     : zeros;
        }
        double *to = (double *)(packed.groups + group * length);
        for (int j = 0; j < length; j++, to += LANES) {
            to[0] = from[0][j];
            to[1] = from[1][j];
            to[2] = from[2][j];
            to[3] = from[3][j];
        }
    }
    *r = packed;
    return 1;
}

static void pack_piece(region *owner, const panel *where, const branch *b, sample *values, piece *out)
{
    const description *spec = spec_of(owner->model);
    out->sigma = values->sigma;
    out->runs = TAKE_RAW(&owner->memory, term_run, 4 * b->series_count);
    out->first_run = TAKE(&owner->memory, int, b->series_count + 1);
    out->error = TAKE(&owner->memory, double, 2 * error_length(spec));
    out->change = TAKE(&owner->memory, cx, spec->depth + 1);
    if (owner->memory.failed)
        return;
    if (!b->is_zero) {
        double parts[2] = {0, 0}, tail = 0, size = 0;
        for (int part = 0; part < 2; part++) {
            int index = function_index(spec, SERIES_RATE, -1, part);
            parts[part] = values->present[index] ? values->functions[index].c[0] : 0;
            tail += values->present[index] ? values->functions[index].tail : 0;
            size += values->present[index] ? values->functions[index].size : 0;
        }
        out->frequency = cx_scale(cx_of(parts[0], parts[1]), values->sigma);
        out->is_constant = size <= (1 + ROUGHLY_CONSTANT) * absolute_sum(parts, 2);
        out->phase_noise = 2 * DBL_EPSILON + tail / absolute_sum(parts, 2);
        integrate_rates(spec, b, values, where, out->change);
    }
    bound_truncation(out, spec, b, values, where->half);
    out->phase_noise += beyond_rounding(values->phase_noise);
    /* omega_0 can be refined, but the next terms of the exponent keep the errors that they have from it. */
    const double noise = values->phase_noise + values->basis_noise;
    for (double *error = out->error; error < out->error + 2 * error_length(spec);
         error += error_length(spec)) {
        error[0] += beyond_rounding(values->basis_noise);
        for (int power = 0; power < 2; power++)
            error[power] +=
                NOISY_COEFFICIENT_MARGIN * beyond_rounding(noise * cx_size(out->change[power + 1]));
    }
    int slopes = slope_series(spec, b, 0, 0), count = 0;
    for (int series = 0; series < b->series_count; series++) {
        if (series >= slopes && series < reduced_series(spec, b, 0, 0)) {
            const int *own = out->first_run + (series - slopes + SERIES_PREFACTOR);
            for (int i = own[0]; i < own[1]; i++)
                if (!out->runs[i].flat)
                    out->runs[count++] = differentiated(&out->runs[i], where->half, &owner->memory);
        } else {
            for (int i = 0; i < 4; i++)
                count += pack_run(&out->runs[count], owner, values, series, i / 2 - spec->lift, i % 2);
        }
        out->first_run[series + 1] = count;
    }
}

/* `share` of each coefficient is added to its own rounding. */
static double *keep_output_roundings(const arithmetic *at, double share, arena *memory)
{
    const int count = at->source->results;
    double *roundings = count ? TAKE_RAW(memory, double, count) : NULL;
    for (int i = 0; i < count && roundings; i++)
        roundings[i] =
            times_two_to(at->results[i]->rounding + share * at->results[i]->size, at->results[i]->exponent);
    return roundings;
}

static double attempt_panel(void *context, const interval *where, int direction)
{
    sampler *s = (sampler *)context;
    region *r = s->built;
    arena *memory = &r->memory;
    const description *spec = spec_of(s->model);
    s->where = *where;
    for (int b = 0; b < r->branch_count; b++)
        memset(s->samples[b].present, 0, function_count(spec, &r->branches[b]));
    double excess = s->fill(s, direction);
    if (!(excess <= 1))
        return excess;
    fit_quality v = {0, 0, 0, 0};
    for (int b = 0; b < r->branch_count; b++)
        fit_sample(s, &r->branches[b], &s->samples[b], &v);
    if (!(fit_excess(&v) <= 1))
        return fit_excess(&v);

    /* The pivot is the edge at which the exponent is likely to be smaller. */
    int from_lo = spec->has_origin ? direction > 0 : fabs(where->lo) < fabs(where->hi);
    panel kept = {where->lo,
                  where->hi,
                  where->centre,
                  where->half,
                  from_lo ? where->lo : where->hi,
                  NULL,
                  {NULL, NULL},
                  -direction * where->is_after_edge,
                  NULL,
                  NULL};
    if (s->outputs && expansion_error(s->outputs, 1, 0, 0) > TOLERABLE_CANCELLATION * DBL_EPSILON)
        kept.output_roundings = keep_output_roundings(s->outputs, 0, memory);
    if (s->outputs)
        kept.output_errors = keep_output_roundings(s->outputs, DBL_EPSILON, memory);
    kept.pieces = TAKE(memory, piece, r->branch_count);
    for (int b = 0; b < r->branch_count && !memory->failed; b++)
        pack_piece(r, &kept, &r->branches[b], &s->samples[b], &kept.pieces[b]);
    s->newest = TAKE_RAW(memory, panel, 1);
    if (memory->failed)
        return -1;
#if WITH_FUNCTIONS
    for (int b = 0; b < r->branch_count && s->programs[0]; b++)
        count_coefficient_noise(&kept.pieces[b], &r->branches[b], s->programs[0]);
#endif
    *s->newest = kept;
    if (s->keep)
        s->keep(s, direction);
    return greater(excess, fit_excess(&v));
}

static double sampler_radius(void *context, double tau, double scale)
{
    const sampler *s = (const sampler *)context;
    return s->radius(s->state, tau, scale);
}

static void take_samples(sampler *s)
{
    const region *r = s->built;
    s->samples = TAKE(&s->memory, sample, r->branch_count);
    for (int b = 0; b < r->branch_count && s->samples; b++) {
        int count = function_count(spec_of(s->model), &r->branches[b]);
        s->samples[b].functions = TAKE_RAW(&s->memory, fitted, count);
        s->samples[b].present = TAKE(&s->memory, char, count);
        s->samples[b].scales = TAKE(&s->memory, double, r->branches[b].series_count);
    }
}

#endif
