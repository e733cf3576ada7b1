/* Chooses the knots and the degree of a spline: spans are halved until no run of rows, short or long, lies
   to one side of it by more than its noise explains. */
#ifndef FSNC_FIT_KNOTS_H
#define FSNC_FIT_KNOTS_H
#include "runtime/background/fit_gaps.h"

/* One element for each row of the table. */
typedef struct {
    double *sum, *excess;
    int *owner;
} residual_work;

static void measure_misfit(fit_spline *f, const fit_samples *s, const residual_work *w)
{
    for (int k = 0; k < f->count; k++) {
        spline_span *p = &f->spans[k];
        p->misfit = 0;
        for (int i = p->first; i < p->last + (p->last == f->last); i++) {
            double residual = s->y[i] - span_value(p, s->u[i]), deviations = residual / s->noise[i];
            w->sum[i - f->first] = deviations;
            w->excess[i - f->first] = fabs(residual) - s->band[i];
            w->owner[i - f->first] = k;
            if (fabs(residual) > s->band[i])
                p->misfit = fit_larger(p->misfit, fabs(deviations) / FIT_SIGNIFICANT);
        }
    }
    /* Runs of 2, 4, 8, ... rows, each overlapping the last by half. */
    for (int length = 1, runs = f->last - f->first + 1; runs > 1; length *= 2, runs /= 2) {
        double scale = 1 / (FIT_SIGNIFICANT * sqrt(2.0 * length));
        for (int i = 0; i + 1 < runs; i++) {
            double sum = w->sum[i] + w->sum[i + 1], excess = fit_larger(w->excess[i], w->excess[i + 1]);
            if (fabs(sum) * scale > 1 && excess > 0) {
                spline_span *p = &f->spans[w->owner[(i + 1) * length]];
                p->misfit = fit_larger(p->misfit, fabs(sum) * scale);
            }
            if (i % 2 == 0) {
                w->sum[i / 2] = sum;
                w->excess[i / 2] = excess;
            }
        }
    }
}

/* The row at which a span would split, or zero. Knots are among those of the interpolating spline, which has
   none near the ends, so the rows always determine the fit. */
static int splitting_row(const fit_spline *f, const spline_span *p)
{
    int lo = f->first + (f->terms + 1) / 2, hi = f->last - (f->terms + 1) / 2;
    int row = fit_clamp((p->first + p->last) / 2, lo, hi);
    return lo <= hi && row > p->first && row < p->last ? row : 0;
}

/* Returns how many spans are to split. One that cannot passes its turn to the nearest that can. */
static int mark_splits(fit_spline *f, double share, int farthest)
{
    int marked = 0;
    for (int k = 0; k < f->count; k++) {
        double nearby = 0;
        for (int j = fit_clamp(k - FIT_ECHO_SPANS, 0, k); j <= k + FIT_ECHO_SPANS && j < f->count; j++)
            nearby = fit_larger(nearby, f->spans[j].misfit);
        if (f->spans[k].misfit <= 1 || f->spans[k].misfit < share * nearby)
            continue;
        for (int reach = 0, found = 0; reach <= farthest && !found; reach++)
            for (int side = -1; side <= 1; side += 2) {
                spline_span *p = &f->spans[fit_clamp(k + side * reach, 0, f->count - 1)];
                int row = splitting_row(f, p);
                marked += row && !p->splits;
                found |= row;
                p->splits = row;
            }
    }
    return marked;
}

/* In place: there is room for the new spans. */
static void split_spans(fit_spline *f, const fit_samples *s, int marked)
{
    int k = f->count - 1;
    f->count += marked;
    for (; marked; k--) {
        int first = f->spans[k].first, row = f->spans[k].splits, last = f->spans[k].last;
        if (row) {
            place_span(&f->spans[k + marked], s, row, last);
            marked--;
            place_span(&f->spans[k + marked], s, first, row);
        } else {
            f->spans[k + marked] = f->spans[k];
        }
    }
}

/* Leaves the spans in `memory`, which it may clear first. */
static int refine_knots(fit_spline *f, const fit_samples *s, const residual_work *w, arena *memory)
{
    int room = 0, marked = 0;
    span_work *work = NULL;
    spline_span whole;
    memset(&whole, 0, sizeof whole);
    place_span(&whole, s, f->first, f->last);
    f->count = 1;
    for (int round = 0; round == 0 || marked; round++) {
        if (f->count + marked > room) {
            arena larger = {NULL, NULL, 0, 0, 0};
            room = fit_clamp(2 * (f->count + marked) + 14, 1, f->last - f->first);
            spline_span *spans = TAKE_RAW(&larger, spline_span, room);
            work = TAKE_RAW(&larger, span_work, room + FIT_TERMS);
            if (spans)
                memcpy(spans, round ? f->spans : &whole, f->count * sizeof *spans);
            arena_clear(memory);
            *memory = larger;
            f->spans = spans;
            if (!spans || !work)
                return OUT_OF_MEMORY;
        }
        split_spans(f, s, marked);
        fit_spans(f, s, work);
        measure_misfit(f, s, w);
        marked = mark_splits(f, round < FIT_PATIENT_ROUNDS ? FIT_SPLIT_SHARE : 0, f->terms);
        marked = marked ? marked : mark_splits(f, 0, f->terms);
        marked = marked ? marked : mark_splits(f, 0, FIT_FAR_SPANS);
    }
    return SUCCESS;
}

/* Whether the spline strays between two rows much farther from their chord than the rows nearby curve, as
   one of high degree does at the ends of a coarse table and in its gaps. */
static int spline_swings(const fit_spline *f, const fit_samples *s, double *allowed)
{
    int gaps = f->last - f->first;
    const double *u = s->u + f->first, *y = s->y + f->first;
    for (int i = 0; i < gaps; i++) {
        allowed[i] = 0;
        for (int j = i > 0 ? i : 1; j <= i + 1 && j < gaps; j++) {
            double width = u[i + 1] - u[i];
            double turn = (y[j + 1] - y[j]) * (width / (u[j + 1] - u[j])) -
                          (y[j] - y[j - 1]) * (width / (u[j] - u[j - 1]));
            allowed[i] = fit_larger(allowed[i], fabs(turn) * (width / (u[j + 1] - u[j - 1])) / 4);
        }
    }
    spread_envelope(allowed, gaps, gaps < FIT_SPARSE_ROWS ? 0.4 : 0.8);
    for (int i = f->first; i < f->last; i++)
        if (!(fabs(s->middle[i] - (s->y[i] + s->y[i + 1]) / 2) <=
              FIT_SWING * allowed[i - f->first] + 3 * gap_noise(s, i)))
            return 1;
    return 0;
}

/* Holds the spline against one of lower degree, if there is reason to doubt it. */
static int measure_wobble(const fit_spline *f, fit_samples *s, const residual_work *w)
{
    int gap = 0;
    if (f->terms < 6 || !(worst_gap(s, f->first, f->last, &gap) > FIT_NOTABLE_DOUBT ||
                          find_harmful_changes(f, s, w->sum) > 0))
        return SUCCESS;
    arena spans = {NULL, NULL, 0, 0, 0};
    fit_spline lower = *f;
    while (f->count == 1 && lower.terms > 1 && f->spans->c[lower.terms - 1] == 0)
        lower.terms--;
    lower.terms = fit_clamp(lower.terms - 2, 4, FIT_TERMS);
    const int status = refine_knots(&lower, s, w, &spans);
    if (!status)
        note_wobbles(f, &lower, s);
    arena_clear(&spans);
    return status;
}

/* The rows from `first` on, which hold no kink up to `end`. The spline may stop at a cut before that. */
static int fit_stretch(fit_spline *f, fit_samples *s, int first, int end, const residual_work *w,
                       arena *memory)
{
    f->first = first;
    for (f->last = first + 1; f->last < end && !s->is_cut[f->last];)
        f->last++;
    for (f->terms = fit_clamp(f->last - first + 1, 2, FIT_TERMS);; f->terms = (f->terms - 1) / 2 * 2) {
        int status = refine_knots(f, s, w, memory);
        if (!status)
            note_middles(f, s);
        status = status ? status : measure_wobble(f, s, w);
        if (status)
            return status;
        const double greatest = find_harmful_changes(f, s, w->sum);
        for (int row = first + 1; row < f->last && greatest > 0; row++)
            s->is_cut[row] = w->sum[row - first] > greatest / FIT_SPACING_CHANGE;
        if (greatest > 0)
            return fit_stretch(f, s, first, end, w, memory);
        if (f->terms <= 4 || !spline_swings(f, s, w->sum))
            return SUCCESS;
    }
}

#endif
