/* Judges a panel by the Chebyshev tails of its functions. Tails that still fall call for a narrower
   panel. Small ones that have stopped falling are rounding noise, which no narrower panel would cure. */
#ifndef FSNC_FIT_QUALITY_H
#define FSNC_FIT_QUALITY_H
#include "runtime/arithmetic/chebyshev.h"
#include "runtime/model/tuning.h"

typedef struct {
    double excess; /* the worst tail, over its tolerance */
    double worst, late, earlier;
} fit_quality;

/* `scale` is the size of the terms that cancelled to give f, or zero. */
static inline void fit_quality_add(fit_quality *v, const fitted *f, double tolerance, double scale)
{
    if (!is_finite(f->size))
        v->excess = v->worst = INFINITY;
    if (!(f->tail > 4 * DBL_EPSILON * f->size) ||
        (f->tail <= tolerance * scale && f->late > f->earlier * CLEAR_DECAY))
        return;
    v->excess = greater(v->excess, f->tail / (tolerance * f->size));
    if (f->tail > tolerance * f->size) {
        double reference = greater(f->size, scale);
        v->worst = greater(v->worst, f->tail / reference);
        v->late += f->late / reference;
        v->earlier += f->earlier / reference;
    }
}

/* The error of a Taylor series of so many terms, over its tolerance, as that of a fit which needs the same
   change of width. */
static inline double series_excess(double excess, int terms) { return pow(excess, (double)NODES / terms); }

/* A refusal that a narrower panel is unlikely to cure. */
#define TOO_NOISY 1.5

/* At most 1 if the panel will do. */
static inline double fit_excess(const fit_quality *v)
{
    if (!(v->excess > 1 && v->worst <= LARGEST_NOISE && v->late > v->earlier * STALLED_DECAY))
        return v->excess;
    return v->worst <= TOLERABLE_NOISE ? EASY_FIT : TOO_NOISY;
}

#endif
