/* A table's rows as the fit sees them: ascending, distinct, and on the scales that make them smoothest. */
#ifndef FSNC_FIT_SAMPLES_H
#define FSNC_FIT_SAMPLES_H
#include "runtime/arithmetic/arena.h"
#include "runtime/background/fit_thresholds.h"
#include "runtime/model/status.h"
#include "runtime/model/table_fit.h"

typedef struct {
    int count;
    double *tau, *value;
    double *u, *y;
    double unit;        /* without a logarithm, y = value / unit */
    double *size;       /* what counts as a relative change of 1 in y */
    double *noise;      /* of y */
    double *band;       /* errors of y up to this need not be independent from row to row */
    double *prominence; /* of the high difference that starts at each row, over those around it */
    double *middle;     /* the fit's y in the middle of the gap after each row */
    double *wobble;     /* how far a spline of lower degree lies from it in that gap; huge if there is none */
    int *is_cut;        /* one spline ends at this row, and the next begins */
} fit_samples;

static double fit_larger(double a, double b) { return a > b ? a : b; }
static double fit_smaller(double a, double b) { return a < b ? a : b; }
static int fit_clamp(int i, int lo, int hi) { return i < lo ? lo : i > hi ? hi : i; }

static double fit_abscissa(const table_fit *fit, double tau)
{
    return fit->variable_sign ? log(fit->variable_sign * (tau - fit->shift)) : tau;
}

/* The same, but rising with tau. */
static double rising_abscissa(const table_fit *fit, double tau)
{
    return fit->variable_sign < 0 ? -fit_abscissa(fit, tau) : fit_abscissa(fit, tau);
}

static double point_of_abscissa(const table_fit *fit, double u)
{
    return fit->variable_sign ? fit->shift + fit->variable_sign * exp(fit->variable_sign * u) : u;
}

/* Rows out of order are refused: sorted, a column that turns back would pass for noise. */
static int gather_samples(fit_samples *s, int count, const double *tau, const double *value)
{
    int falls = tau[count - 1] < tau[0], n = 0;
    for (int i = 0; i < count; i++) {
        double t = tau[falls ? count - 1 - i : i], v = value[falls ? count - 1 - i : i];
        if (!isfinite(t) || !isfinite(v) || (n && t < s->tau[n - 1]))
            return BAD_TABLE;
        if (n && t == s->tau[n - 1]) {
            if (fabs(v - s->value[n - 1]) > FIT_SAME_VALUE * fabs(v))
                return BAD_TABLE;
            continue;
        }
        s->tau[n] = t;
        s->value[n++] = v;
    }
    s->count = n;
    return n >= FIT_FEWEST_ROWS && isfinite(s->tau[n - 1] - s->tau[0]) ? SUCCESS : BAD_TABLE;
}

/* The divided difference of order + 1 rows, scaled so that independent errors keep their size in it. */
static double unit_difference(const double *u, const double *y, int order, int stride)
{
    double x[FIT_TERMS + 1], sum = 0, squares = 0, scale = 1 / (u[order * stride] - u[0]);
    for (int i = 0; i <= order; i++)
        x[i] = (u[i * stride] - u[0]) * scale;
    for (int i = 0; i <= order; i++) {
        double before = 1, after = 1;
        for (int j = 0; j < i; j++)
            before *= x[i] - x[j];
        for (int j = i + 1; j <= order; j++)
            after *= x[i] - x[j];
        double weight = 1 / (before * after);
        sum += weight * (y[i * stride] - y[order / 2 * stride]);
        squares += weight * weight;
    }
    return squares < DBL_MAX ? sum / sqrt(squares) : 0;
}

static double scaled_value(const fit_samples *s, const table_fit *scales, int row)
{
    return scales->value_sign ? log(fabs(s->value[row])) : s->value[row] / s->unit;
}

/* Differences hardly see a gap that is far wider than all the rows on one side of it. This is how far the
   line through those misses the row across it. */
static double cost_of_gap(const fit_samples *s, const table_fit *scales, int near, int far)
{
    const int rows[3] = {far > near ? 0 : s->count - 1, near, far};
    if (abs(near - rows[0]) < FIT_SPACING_ROWS ||
        fabs(s->tau[far] - s->tau[near]) <= FIT_SPACING_CHANGE * fabs(s->tau[near] - s->tau[rows[0]]))
        return 0;
    double u[3], y[3];
    for (int j = 0; j < 3; j++) {
        u[j] = rising_abscissa(scales, s->tau[rows[j]]);
        y[j] = scaled_value(s, scales, rows[j]);
    }
    const double miss = y[2] - y[1] - (y[1] - y[0]) * ((u[2] - u[1]) / (u[1] - u[0]));
    const double cost = sqrt(fabs(miss) / (scales->value_sign ? 1 : fabs(y[1]) + fabs(y[2]) + DBL_MIN));
    return isfinite(cost) ? FIT_GAP_COST * cost : 0;
}

/* Proportional to the number of segments that these scales would need. */
static double cost_of_scales(const fit_samples *s, const table_fit *scales)
{
    int n = 0, order = s->count < 8 ? 2 : s->count < 16 ? 4 : 6, stride = 1 + s->count / FIT_PROBE_ROWS;
    double u[3 * FIT_PROBE_ROWS], y[3 * FIT_PROBE_ROWS], cost = 0;
    /* Every row near the ends, where a singularity may be close, and fewer between. */
    for (int row = 0; row < s->count && n < 3 * FIT_PROBE_ROWS; n++) {
        u[n] = rising_abscissa(scales, s->tau[row]);
        y[n] = scaled_value(s, scales, row);
        if (!isfinite(u[n]) || (n && u[n] <= u[n - 1]))
            return HUGE_VAL;
        row += fit_clamp(fit_clamp(row / 3, 0, (s->count - row) / 4), 1, stride);
    }
    for (int i = 0; i + order < n; i++) {
        double size = DBL_MIN, widest = 0;
        for (int j = i; j <= i + order; j++)
            size += fabs(y[j]) / (order + 1);
        for (int j = i; j < i + order; j++)
            widest = fit_larger(widest, u[j + 1] - u[j]);
        /* A difference hardly sees a row that lies far from the others. */
        double unevenness = widest * order / (u[i + order] - u[i]);
        double error = fabs(unit_difference(u + i, y + i, order, 1)) / (scales->value_sign ? 1 : size);
        cost += unevenness * pow(error + 10 * FIT_ARITHMETIC, 1.0 / order);
    }
    for (int i = 1; i < s->count; i++)
        cost += cost_of_gap(s, scales, i - 1, i) + cost_of_gap(s, scales, i, i - 1);
    return cost;
}

/* The sign that all values share, or zero. */
static int common_sign(const fit_samples *s)
{
    int sign = s->value[0] > 0 ? 1 : -1;
    for (int i = 0; i < s->count; i++)
        if (sign * s->value[i] < DBL_MIN)
            return 0;
    return sign;
}

static void choose_scales(fit_samples *s, table_fit *fit)
{
    int n = s->count, sign = common_sign(s), middle = (n - 1) / 2, exponent;
    double lo = s->tau[0], hi = s->tau[n - 1], largest = 0, least = HUGE_VAL, best = HUGE_VAL;
    for (int i = 0; i < n; i++) {
        largest = fit_larger(largest, fabs(s->value[i]));
        least = fit_smaller(least, fabs(s->value[i]));
    }
    (void)frexp(largest, &exponent);
    s->unit = ldexp(1, exponent - 1);

    /* Beside the usual origins: the one from which the rows are spaced geometrically, and one gap past each
       end. */
    double first = s->tau[middle] - lo, second = s->tau[2 * middle] - s->tau[middle];
    double shifts[] = {0, -1, lo - first * (first / (second - first)), 2 * lo - s->tau[1],
                       2 * hi - s->tau[n - 2]};
    int is_wide = largest > (n < FIT_NOISY_ROWS ? FIT_WIDE_RANGE : 1) * FIT_WIDE_RANGE * least;
    for (int logarithm = sign && is_wide; logarithm <= (sign && largest > 2 * least); logarithm++)
        for (int i = -1; i < (int)(sizeof shifts / sizeof *shifts); i++) {
            table_fit trial = *fit;
            trial.value_sign = logarithm * sign;
            trial.shift = i < 0 ? 0 : shifts[i];
            trial.variable_sign = i < 0 ? 0 : trial.shift < lo ? 1 : -1;
            double ratio = (hi - trial.shift) / (lo - trial.shift);
            if (i >= 0 && !(ratio > 3 || (ratio > 0 && ratio < 1.0 / 3)))
                continue;
            double cost = cost_of_scales(s, &trial) * (i < 2 ? 1 : 2);
            if (i < 0 && best == HUGE_VAL)
                cost = fit_smaller(cost, DBL_MAX);
            if (cost < FIT_PREFER_PLAIN * best) {
                best = cost;
                *fit = trial;
            }
        }
}

/* Returns whether the rows stay distinct. */
static int apply_scales(fit_samples *s, const table_fit *fit)
{
    for (int i = 0; i < s->count; i++) {
        s->u[i] = rising_abscissa(fit, s->tau[i]);
        s->y[i] = scaled_value(s, fit, i);
    }
    for (int i = 1; i < s->count; i++)
        if (!(s->u[i] - s->u[i - 1] > DBL_MIN))
            return 0;
    return 1;
}

/* Raises each element to what its neighbours reach, when they fade by a factor with every row. */
static void spread_envelope(double *a, int count, double fading)
{
    for (int i = 1; i < count; i++)
        a[i] = fit_larger(a[i], fading * a[i - 1]);
    for (int i = count - 2; i >= 0; i--)
        a[i] = fit_larger(a[i], fading * a[i + 1]);
}

/* A function has a size where it crosses zero too. One that stays at zero has only its largest. */
static void measure_sizes(fit_samples *s, int is_logarithm)
{
    int n = s->count, rests = 0;
    for (int i = 1; i < n; i++)
        rests |= s->y[i] == 0 && s->y[i - 1] == 0;
    for (int i = 0; i < n; i++)
        s->size[i] = is_logarithm || rests ? 1 : fit_larger(fabs(s->y[i]), 1e-100);
    spread_envelope(s->size, n, 1 - fit_smaller(0.5, 30.0 / n));
}

#endif
