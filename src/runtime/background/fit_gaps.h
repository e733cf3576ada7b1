/* What lies between the rows. A spline is held there against polynomials through the nearest rows, which show
   by their agreement how well the table fixes the function. Where the spacing changes at a stroke, a smooth
   spline carries the noise of the dense rows into the wide gaps, enlarged; so it is cut there, unless a
   spline of lower degree confirms it. */
#ifndef FSNC_FIT_GAPS_H
#define FSNC_FIT_GAPS_H
#include "runtime/background/fit_samples.h"
#include "runtime/background/splines.h"

static double gap_noise(const fit_samples *s, int gap)
{
    return FIT_SIGNIFICANT * (s->noise[gap] + s->noise[gap + 1]) + s->band[gap] + s->band[gap + 1];
}

/* What dense rows bring into a gap is largest toward its far end. */
enum { GAP_PLACES = 3 };

static double gap_place(const fit_samples *s, int gap, int place)
{
    return s->u[gap] + (0.1 + 0.4 * place) * (s->u[gap + 1] - s->u[gap]);
}

static double gap_middle(const fit_samples *s, int gap) { return gap_place(s, gap, 1); }

static double spline_in_gap(const fit_spline *f, int gap, double u)
{
    const spline_span *p = f->spans;
    for (int left = f->count; left > 1; left -= left / 2)
        p += gap >= p[left / 2].first ? left / 2 : 0;
    return span_value(p, u);
}

static void note_middles(const fit_spline *f, fit_samples *s)
{
    for (int gap = f->first; gap < f->last; gap++) {
        s->middle[gap] = spline_in_gap(f, gap, gap_middle(s, gap));
        s->wobble[gap] = HUGE_VAL;
    }
}

static void note_wobbles(const fit_spline *f, const fit_spline *lower, fit_samples *s)
{
    for (int gap = f->first; gap < f->last; gap++) {
        s->wobble[gap] = 0;
        for (int place = 0; place < GAP_PLACES; place++) {
            const double u = gap_place(s, gap, place);
            s->wobble[gap] =
                fit_larger(s->wobble[gap], fabs(spline_in_gap(f, gap, u) - spline_in_gap(lower, gap, u)));
        }
    }
}

/* At a place in a gap: how far the steadiest polynomial is from its neighbours in degree, and the fit from
   that polynomial. Both are zero if the fit is within the noise of any. */
typedef struct {
    double spread, distance;
} gap_doubt;

/* By Neville's scheme, on the rows from `first` to `last`. */
static gap_doubt doubt_in_gap(const fit_samples *s, int first, int last, int gap, double u, double fitted)
{
    const gap_doubt none = {0, 0};
    gap_doubt best = {HUGE_VAL, 0};
    double x[FIT_TERMS], p[FIT_TERMS], change = HUGE_VAL;
    for (int n = 0, below = gap, above = gap + 1; n < FIT_TERMS && (below >= first || above <= last); n++) {
        const int goes_down =
            n < 2 ? !n : above > last || (below >= first && u - s->u[below] < s->u[above] - u);
        const int row = goes_down ? below-- : above++;
        const double before = n ? p[0] : HUGE_VAL;
        x[n] = s->u[row] - u;
        p[n] = s->y[row];
        for (int j = n - 1; j >= 0; j--)
            p[j] = p[j + 1] + (p[j] - p[j + 1]) * (x[n] / (x[n] - x[j]));
        if (n > 1 && fabs(p[0] - fitted) <= gap_noise(s, gap))
            return none;
        /* The chord has no lower degree to be held against. */
        const double spread = fabs(p[0] - before) + (n > 2 ? change : fabs(p[0] - before));
        if (n > 1 && spread < best.spread) {
            best.spread = spread;
            best.distance = fabs(before - fitted);
        }
        change = fabs(p[0] - before);
    }
    return best.spread < HUGE_VAL ? best : none;
}

/* How many times wider the gap on one side of a row is than the few on the other. */
static double spacing_change(const fit_samples *s, int first, int last, int row)
{
    const int below = fit_clamp(row - FIT_SPACING_ROWS, first, row),
              above = fit_clamp(row + FIT_SPACING_ROWS, row, last);
    return fit_larger((s->u[row + 1] - s->u[row]) * (row - below) / (s->u[row] - s->u[below]),
                      (s->u[row] - s->u[row - 1]) * (above - row) / (s->u[above] - s->u[row]));
}

/* Whether it is far from the local polynomials, or outside its two rows, and no second spline confirms that.
 */
static int spline_strays(const fit_spline *f, const fit_samples *s, int gap)
{
    const double rise = fabs(s->y[gap + 1] - s->y[gap]), noise = gap_noise(s, gap);
    int strays = 0;
    for (int place = 0; place < GAP_PLACES && !strays; place++) {
        const double u = gap_place(s, gap, place), y = spline_in_gap(f, gap, u);
        const gap_doubt d = doubt_in_gap(s, f->first, f->last, gap, u, y);
        const double outside = fabs(y - (s->y[gap] + s->y[gap + 1]) / 2) - rise / 2;
        strays = !(fit_smaller(s->wobble[gap], d.distance) <= FIT_STRAY * (d.spread + noise)) ||
                 fit_smaller(s->wobble[gap], outside) > FIT_OVERSHOOT * rise + noise;
    }
    return strays;
}

/* By row of the stretch: its change of spacing, if that is great and the spline strays nearby, or else zero.
   Returns the greatest. */
static double find_harmful_changes(const fit_spline *f, const fit_samples *s, double *changes)
{
    double greatest = 0;
    for (int row = f->first + 1; row < f->last; row++) {
        const double change = spacing_change(s, f->first, f->last, row);
        int strays = 0;
        for (int gap = fit_clamp(row - FIT_TERMS, f->first, row);
             change > FIT_SPACING_CHANGE && !strays && gap < fit_clamp(row + FIT_TERMS, row, f->last); gap++)
            strays = spline_strays(f, s, gap);
        greatest = fit_larger(greatest, changes[row - f->first] = strays ? change : 0);
    }
    return greatest;
}

/* The largest relative error that is to be feared between these rows, which hold no break; and its gap. */
static double worst_gap(const fit_samples *s, int first, int last, int *where)
{
    double worst = 0;
    for (int gap = first; gap < last; gap++) {
        const gap_doubt d = doubt_in_gap(s, first, last, gap, gap_middle(s, gap), s->middle[gap]);
        const double doubt = fit_smaller(FIT_WOBBLE * s->wobble[gap], fit_larger(d.spread / 2, d.distance)),
                     error = (doubt - gap_noise(s, gap)) / fit_larger(s->size[gap], s->size[gap + 1]);
        *where = error > worst ? gap : *where;
        worst = fit_larger(error, worst);
    }
    return worst;
}

#endif
