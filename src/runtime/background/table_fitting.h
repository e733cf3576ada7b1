/* From a table's rows to the smooth function that they stand for: choose the scales, measure the noise, cut
   at kinks and jumps, and fit each stretch by a spline with as few knots as that noise allows. */
#ifndef FSNC_TABLE_FITTING_H
#define FSNC_TABLE_FITTING_H
#include "runtime/background/fit_breaks.h"
#include "runtime/background/fit_knots.h"

static double fit_segment_value(const table_fit *fit, const fit_segment *p, double tau)
{
    double y = fit_polynomial(p->c, (fit_abscissa(fit, tau) - p->centre) / p->half);
    return fit->value_sign ? fit->value_sign * exp(y) : y;
}

/* An edge belongs to the segment above it. Beyond the table, the end segments go on. */
static double fit_value(const table_fit *fit, double tau)
{
    int lo = 0, hi = fit->count - 1;
    while (lo < hi) {
        int middle = (lo + hi + 1) / 2;
        if (tau < fit->segments[middle].lo)
            hi = middle - 1;
        else
            lo = middle;
    }
    return fit_segment_value(fit, &fit->segments[lo], tau);
}

/* Appends a stretch, still in the samples' u and y. Returns NULL if memory runs out. */
static fit_segment *append_stretch(table_fit *fit, fit_segment *segments, const fit_spline *f,
                                   const fit_samples *s, arena *scratch)
{
    for (int k = 0; k < f->count; k++) {
        segments = (fit_segment *)arena_extend(scratch, segments, fit->count, sizeof *segments);
        if (!segments)
            return NULL;
        const spline_span *span = &f->spans[k];
        fit_segment *p = &segments[fit->count++];
        p->lo = s->tau[span->first];
        p->hi = s->tau[span->last];
        p->centre = span->centre;
        p->half = span->half;
        memcpy(p->c, span->c, sizeof p->c);
        if (k == 0 && f->first > 0 && !s->is_cut[f->first]) {
            const double edge = point_of_abscissa(fit, meeting_point(s, f->first, p - 1, p));
            p->lo = p[-1].hi = edge > p[-1].lo && edge < p->hi ? edge : p->lo;
        }
    }
    return segments;
}

static int keep_segments(table_fit *fit, const fit_segment *segments, double unit, arena *keep)
{
    fit_segment *kept = TAKE_RAW(keep, fit_segment, fit->count);
    if (!kept)
        return OUT_OF_MEMORY;
    fit->segments = kept;
    for (int k = 0; k < fit->count; k++) {
        kept[k] = segments[k];
        kept[k].centre *= fit->variable_sign < 0 ? -1 : 1;
        kept[k].half *= fit->variable_sign < 0 ? -1 : 1;
        for (int j = 0; j < FIT_TERMS; j++) {
            kept[k].c[j] *= fit->value_sign ? 1 : unit;
            if (!isfinite(kept[k].c[j]))
                return BAD_TABLE;
        }
    }
    return SUCCESS;
}

/* Measured on the finished function, so that it reports every step above. */
static int report_scatter(table_fit *fit, const fit_samples *s)
{
    double squares = 0;
    for (int i = 0; i < s->count; i++) {
        double size = fit->value_sign ? fabs(s->value[i]) : fit_larger(s->size[i] * s->unit, DBL_MIN);
        double error = fabs(fit_value(fit, s->tau[i]) - s->value[i]) / size;
        squares += error * error;
        if (error > fit->worst) {
            fit->worst = error;
            fit->worst_at = s->tau[i];
        }
    }
    fit->scatter = sqrt(squares / s->count);
    return isfinite(squares) ? SUCCESS : BAD_TABLE;
}

static int fit_gathered(table_fit *fit, fit_samples *s, const residual_work *w, arena *scratch, arena *keep)
{
    choose_scales(s, fit);
    if (!apply_scales(s, fit)) {
        fit->variable_sign = 0;
        fit->shift = 0;
        if (!apply_scales(s, fit))
            return BAD_TABLE;
    }
    measure_sizes(s, fit->value_sign);
    estimate_noise(s, fit->value_sign, scratch);
    if (scratch->failed)
        return OUT_OF_MEMORY;
    fit_segment *segments = NULL;
    fit->worst_at = s->tau[0];
    for (int start = 0, end; start < s->count; start = end + 1) {
        end = next_break(s, start) - 1;
        fit_spline f;
        for (f.last = start; f.last < end;) {
            arena spans = {NULL, NULL, 0, 0, 0};
            const int status = fit_stretch(&f, s, f.last, end, w, &spans);
            segments = status ? NULL : append_stretch(fit, segments, &f, s, scratch);
            arena_clear(&spans);
            if (!segments)
                return OUT_OF_MEMORY;
        }
        int gap = start;
        const double doubt = worst_gap(s, start, end, &gap);
        fit->worst_at = doubt > fit->worst ? point_of_abscissa(fit, gap_middle(s, gap)) : fit->worst_at;
        fit->worst = fit_larger(doubt, fit->worst);
    }
    int status = keep_segments(fit, segments, s->unit, keep);
    return status ? status : report_scatter(fit, s);
}

/* The points rise or fall, and may repeat with the same value. Only the segments stay in `keep`. */
static int fit_rows(table_fit *out, size_t count, const double *tau, const double *value, arena *keep)
{
    memset(out, 0, sizeof *out);
    if (!tau || !value || count < FIT_FEWEST_ROWS || count > FIT_MOST_ROWS)
        return BAD_TABLE;
    arena scratch = {NULL, NULL, 0, 0, 0};
    fit_samples s;
    residual_work w;
    double **arrays[] = {&s.tau,  &s.value,      &s.u,      &s.y,      &s.size, &s.noise,
                         &s.band, &s.prominence, &s.middle, &s.wobble, &w.sum,  &w.excess};
    size_t array_count = sizeof arrays / sizeof *arrays;
    double *block = TAKE(&scratch, double, count *array_count);
    w.owner = TAKE(&scratch, int, count);
    s.is_cut = TAKE(&scratch, int, count);
    int status = OUT_OF_MEMORY;
    if (!scratch.failed) {
        for (size_t i = 0; i < array_count; i++)
            *arrays[i] = block + i * count;
        status = gather_samples(&s, (int)count, tau, value);
        status = status ? status : fit_gathered(out, &s, &w, &scratch, keep);
    }
    arena_clear(&scratch);
    if (status)
        memset(out, 0, sizeof *out);
    return status;
}

#endif
