/* Central differences of ln P over a step h in ln k, extrapolated to h = 0 from two steps at a time.

   The step shrinks until two extrapolations agree, with the errors of P counted in full. A ripple that is
   finer than the step could make them agree by chance. So the means of the same samples must also
   extrapolate to P(k), twice; and the first step is as short as the errors of P allow, where only a ripple
   nearly as small as those errors can hide. For that reason a loose tolerance loosens what the slope must
   meet, but not its samples, unless they fail. */
#include "cli/slopes.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>
#include <string.h>

/* No simple fraction, so that successive steps do not all hold whole periods of a ripple. */
static const double shrinkage = 2.1679483388678799;
/* The tolerance that samples try first, and by how much it is loosened when they fail. */
static const double first_tolerance = 1e-10, loosening = 100;
/* Near these, the roundings of k and of P take over. */
static const double least_step = 1e-13, least_tolerance = 1e-13;
/* The share of the accuracy that a step's tolerance is worth, per unit step. The errors of two samples and
   their extrapolation then use about a third of it. */
static const double noise_share = 0.1;
/* Steps in a row that are of no use, after which shorter ones will be no better. */
enum { PATIENCE = 4 };

/* The slope and the mean of ln(P / P(k)) across a step, and the most by which the mean can be off. */
typedef struct {
    double slope, mean, noise;
} difference;

/* What is known of one value of the spectrum. */
typedef struct {
    double centre;
    difference plain, extrapolated; /* at the last step */
    int useless_steps;
    bool is_open;
    bool is_wanted; /* no samples have yet been good enough to decide */
} search;

double slope_accuracy(double tolerance) { return sqrt(tolerance); }

/* The third step, the first that can be accepted, then needs no tighter tolerance. */
static double first_step(double tolerance, double accuracy)
{
    return fmin(0.25, shrinkage * shrinkage * tolerance / (noise_share * accuracy));
}

double slope_reach(double tolerance) { return first_step(tolerance, slope_accuracy(tolerance)); }

/* Differences across a step, for the open searches that have none yet. Returns whether all now have one. */
static bool sample(const sweep *s, int row, double step, double tolerance, const search *searches,
                   difference *found)
{
    double k = s->owner->asked->ks.values[row], below = k * exp(-step), above = k * exp(step);
    double *lower = NEW(double, 2 * s->stride), *upper = lower + s->stride;
    double width = log1p((above - below) / below); /* as rounded */
    sweep_wavenumber(s, below, tolerance, lower);
    sweep_wavenumber(s, above, tolerance, upper);
    bool is_complete = true;
    for (size_t i = 0; i < s->stride; i++) {
        if (!searches[i].is_open || isfinite(found[i].slope))
            continue;
        double centre = searches[i].centre, a = log(lower[i] / centre), b = log(upper[i] / centre);
        found[i] = (difference){(b - a) / width, (a + b) / 2, 2 * tolerance};
        is_complete &= isfinite(found[i].slope) != 0;
    }
    free(lower);
    return is_complete;
}

/* Takes in the difference across the next step. Returns the slope, or NaN if it is not yet good. */
static double advance(search *at, difference next, double step, double tolerance, double accuracy)
{
    const double weight = 1 / (shrinkage * shrinkage - 1);
    difference last = at->plain, before = at->extrapolated;
    difference now = {next.slope + weight * (next.slope - last.slope),
                      next.mean + weight * (next.mean - last.mean),
                      next.noise + weight * (next.noise + last.noise)};
    at->plain = next;
    at->extrapolated = now;

    double allowed = accuracy * fmax(1, fabs(now.slope));
    bool is_useful = next.noise / step <= accuracy * fmax(1, fabs(next.slope));
    at->useless_steps = is_useful && isfinite(next.slope) ? 0 : at->useless_steps + 1;
    double slack = 2 * tolerance + allowed * step / 4;
    bool is_good = fabs(now.slope - before.slope) + now.noise / step <= allowed &&
                   fabs(now.mean) <= slack + now.noise && fabs(before.mean) <= slack + before.noise;
    at->is_open = !is_good && at->useless_steps < PATIENCE;
    at->is_wanted = !isfinite(next.slope);
    return is_good ? now.slope : NAN;
}

/* Looks for the wanted slopes of one k, with samples of this tolerance. */
static void search_row(sweep *s, int row, double tolerance, search *searches)
{
    const difference none = {NAN, NAN, NAN};
    const options *o = s->owner->asked;
    double accuracy = slope_accuracy(o->tolerance), *slopes = s->slopes + row * s->stride;
    double *centres = NEW(double, s->stride);
    difference *found = NEW(difference, s->stride);
    if (tolerance == o->tolerance)
        memcpy(centres, s->values + row * s->stride, s->stride * sizeof *centres);
    else
        sweep_wavenumber(s, o->ks.values[row], tolerance, centres);
    bool any_open = false;
    for (size_t i = 0; i < s->stride; i++) {
        bool is_wanted = searches[i].is_wanted;
        searches[i] = (search){centres[i], none, none, 0, is_wanted && centres[i] > 0, is_wanted};
        any_open |= searches[i].is_open;
    }
    double step = first_step(tolerance, accuracy);
    while (any_open && step > least_step) {
        for (size_t i = 0; i < s->stride; i++)
            found[i] = none;
        /* A short step wants a tighter tolerance, but may do without: a steep slope is allowed more error. */
        double tighter = fmax(noise_share * accuracy * step, least_tolerance);
        if (tighter > 0.9 * tolerance || !sample(s, row, step, tighter, searches, found))
            sample(s, row, step, tolerance, searches, found);
        any_open = false;
        for (size_t i = 0; i < s->stride; i++) {
            if (searches[i].is_open)
                slopes[i] = advance(&searches[i], found[i], step, tolerance, accuracy);
            any_open |= searches[i].is_open;
        }
        step /= shrinkage;
    }
    free(centres);
    free(found);
}

static void find_row(sweep *s, int row)
{
    search *searches = NEW(search, s->stride);
    bool any_wanted = false;
    for (size_t i = 0; i < s->stride; i++) {
        s->slopes[row * s->stride + i] = NAN;
        searches[i].is_wanted = s->values[row * s->stride + i] > 0;
        any_wanted |= searches[i].is_wanted;
    }
    double loosest = s->owner->asked->tolerance, tolerance = first_tolerance;
    while (any_wanted) {
        bool is_last = tolerance > 0.9 * loosest;
        search_row(s, row, is_last ? loosest : tolerance, searches);
        any_wanted = false;
        for (size_t i = 0; i < s->stride && !is_last; i++)
            any_wanted |= searches[i].is_wanted;
        tolerance *= loosening;
    }
    free(searches);
}

void find_slopes(sweep *s)
{
    int rows = s->owner->asked->ks.count;
    s->slopes = NEW(double, s->stride *(size_t)rows);
    for (int row = 0; row < rows; row++) {
        progress_show("slope", row + 1, rows);
        find_row(s, row);
    }
    progress_erase();
}
