/* Builds the panels: samples, fits and packs the terms of every branch, outward from the reference point. */
#ifndef FSNC_TABLES_H
#define FSNC_TABLES_H
#include "march.h"
#include "trust.h"

static int function_count(const description *spec, const branch *b)
{
    return 2 * b->series_count * power_slots(spec);
}

/* Fits one branch, and drops the terms that have cancelled to noise. */
static void fit_sample(const sampler *s, const branch *b, sample *values, verdict *v)
{
    const description *spec = s->model->spec;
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
        if (f->size == 0 || (f->tail > 1e-3 * f->size && f->size < 1e-12 * scale))
            values->present[i] = 0;
        else
            verdict_add(v, f, term_tolerance(spec, (int)slot - spec->lift), scale);
    }
}

/* Each term of the exponent is the mean of its rate from the pivot, so it is accurate near the pivot. */
static void integrate_rates(const description *spec, const branch *b, sample *values, double pivot)
{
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
static run differentiated(const run *r, double half, arena *memory)
{
    slope_job job = {r->groups, NULL, (r->count + LANES - 1) / LANES, half};
    run slope = *r;
    job.to = slope.groups = TAKE_RAW(memory, vec, (size_t)job.groups * NODES);
    if (!memory->failed)
        slope_kernel(&job);
    return slope;
}

/* Packs the terms first, first + 2, ... of one part of a series. Returns zero if none is present. */
static int pack_run(run *r, instance *model, const sample *values, int series, int first, int part)
{
    const description *spec = model->spec;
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
    run packed = {NULL, NULL, (short)first, (short)count, (char)part, (char)flat};
    packed.groups = TAKE_RAW(&model->memory, vec, (size_t)groups * length);
    if (series == SERIES_EXPONENT)
        packed.base = TAKE(&model->memory, double, (size_t)groups *LANES);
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

static void pack_piece(instance *model, const panel *where, const branch *b, sample *values, piece *out)
{
    const description *spec = model->spec;
    out->sigma = values->sigma;
    out->runs = TAKE_RAW(&model->memory, run, b->series_count * (b->terms == TERMS_COMPLEX ? 4 : 2));
    out->first_run = TAKE(&model->memory, int, b->series_count + 1);
    out->trust = TAKE(&model->memory, double, 2 * trust_length(spec));
    if (model->memory.failed)
        return;
    if (!b->is_zero) {
        double parts[2] = {0, 0}, tail = 0;
        for (int part = 0; part < 2; part++) {
            int index = function_index(spec, SERIES_RATE, -1, part);
            parts[part] = values->present[index] ? values->functions[index].c[0] : 0;
            tail += values->present[index] ? values->functions[index].tail : 0;
        }
        out->frequency = cx_scale(cx_of(parts[0], parts[1]), values->sigma);
        out->phase_noise = 2 * DBL_EPSILON + tail / absolute_sum(parts, 2);
        integrate_rates(spec, b, values, (where->pivot - where->centre) / where->half);
    }

    measure_trust(out->trust, spec, b, values, where->half);
    int slopes = slope_series(spec, b, 0, 0), count = 0;
    for (int series = 0; series < b->series_count; series++) {
        if (series >= slopes && series < reduced_series(spec, b, 0, 0)) {
            const int *own = out->first_run + (series - slopes + SERIES_PREFACTOR);
            for (int i = own[0]; i < own[1]; i++)
                if (!out->runs[i].flat)
                    out->runs[count++] = differentiated(&out->runs[i], where->half, &model->memory);
        } else {
            for (int i = 0; i < 4; i++)
                if (has_part(b, i / 2 - spec->lift, i % 2))
                    count += pack_run(&out->runs[count], model, values, series, i / 2 - spec->lift, i % 2);
        }
        out->first_run[series + 1] = count;
    }
}

static double attempt_panel(void *context, double lo, double hi, int direction)
{
    sampler *s = (sampler *)context;
    instance *model = s->model;
    const description *spec = model->spec;
    for (int b = 0; b < model->branch_count; b++)
        memset(s->samples[b].present, 0, function_count(spec, &model->branches[b]));
    if (!s->fill(s, direction) || s->here.lost)
        return INFINITY;
    verdict v = {0, 0, 0, 0};
    for (int b = 0; b < model->branch_count; b++)
        fit_sample(s, &model->branches[b], &s->samples[b], &v);
    if (!(verdict_excess(&v) <= 1))
        return verdict_excess(&v);

    /* The pivot is the edge at which the exponent is likely to be smaller. */
    int from_lo = spec->has_origin ? direction > 0 : fabs(lo) < fabs(hi);
    panel kept = {lo, hi, s->here.centre, s->here.half, from_lo ? lo : hi, NULL};
    kept.pieces = TAKE(&model->memory, piece, model->branch_count);
    for (int b = 0; b < model->branch_count && !model->memory.failed; b++)
        pack_piece(model, &kept, &model->branches[b], &s->samples[b], &kept.pieces[b]);
    model->panels = (panel *)arena_extend(&model->memory, model->panels, model->panel_count, sizeof kept);
    if (model->memory.failed)
        return -1;
    model->panels[model->panel_count++] = kept;
    if (s->advance)
        s->advance(s, 1);
    return verdict_excess(&v);
}

static void reverse_panels(instance *model)
{
    for (int i = 0, j = model->panel_count - 1; i < j; i++, j--) {
        panel held = model->panels[i];
        model->panels[i] = model->panels[j];
        model->panels[j] = held;
    }
}

static int index_panels(instance *model)
{
    int count = model->panel_count;
    model->edges = TAKE(&model->memory, double, count + 1);
    if (model->memory.failed)
        return OUT_OF_MEMORY;
    for (int i = 0; i < count; i++) {
        model->edges[i] = model->panels[i].lo;
        model->edges[i + 1] = model->panels[i].hi;
    }
    /* Panels that stay wide up to an open end show that it is regular: they hold to the very end. */
    for (int end = 0; end < 2 && count; end++) {
        double *edge = &model->edges[end ? count : 0];
        if (fabs(*edge - model->spec->domain[end]) < 1e-4 * model->panels[end ? count - 1 : 0].half)
            *edge = model->spec->domain[end];
    }
    return SUCCESS;
}

static int build_tables(sampler *s)
{
    instance *model = s->model;
    s->samples = TAKE(&s->memory, sample, model->branch_count);
    for (int b = 0; b < model->branch_count && s->samples; b++) {
        int count = function_count(model->spec, &model->branches[b]);
        s->samples[b].functions = TAKE_RAW(&s->memory, fitted, count);
        s->samples[b].present = TAKE(&s->memory, char, count);
        s->samples[b].scales = TAKE(&s->memory, double, model->branches[b].series_count);
    }
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    model->panel_count = 0;
    for (int end = 0; end < 2; end++) {
        if (s->advance)
            s->advance(s, 0);
        march(&s->here, s->root_kinds, s->reach, end, attempt_panel, s);
        if (model->memory.failed)
            return OUT_OF_MEMORY;
        if (end == 0)
            reverse_panels(model);
    }
    return index_panels(model);
}

#endif
