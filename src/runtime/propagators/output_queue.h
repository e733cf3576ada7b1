/* The points at which the solution is wanted, in the order in which a trajectory meets them. Each is written
   only if its estimated errors keep the promise of docs/interface.md, and is NaN otherwise. */
#ifndef FSNC_OUTPUT_QUEUE_H
#define FSNC_OUTPUT_QUEUE_H
#include "runtime/eigen/eigenvalues.h"
#include "runtime/propagators/trajectory.h"

typedef struct {
    double tau;
    size_t index; /* its place in the caller's arrays */
} output_point;

typedef struct {
    const trajectory *of;
    double *f, *df;
    double *estimates; /* NULL, or it takes the errors of each point, which is then written unjudged */
    double scale;      /* by which the initial values were divided */
    double tolerance;

    const output_point *points; /* ascending */
    ptrdiff_t next, left;

    /* The point in hand: its values, then its slopes; and their errors. */
    cx *values;
    double *errors, *sizes;
    double *envelope,
        *last_bounds;    /* by component: the least size that the errors of a stretch allow; and of its end */
    int has_last_bounds; /* the same propagator has just delivered such a stretch */

    double excess;     /* the worst error of a point that failed, over its bound */
    double own_excess; /* likewise of any component, if it were held to its own size */
    int status;

    arithmetic equations;
    first_order system;
    cx *scratch;
} output_queue;

static void queue_init(output_queue *q, const trajectory *of, arena *memory)
{
    const description *spec = spec_of(of->model);
    q->of = of;
    q->estimates = NULL;
    q->values = TAKE_RAW(memory, cx, 2 * spec->size);
    q->errors = TAKE_RAW(memory, double, 2 * spec->size);
    q->sizes = TAKE_RAW(memory, double, 2 * spec->size);
    q->envelope = TAKE_RAW(memory, double, spec->size);
    q->last_bounds = TAKE_RAW(memory, double, spec->size);
    q->scratch = TAKE_RAW(memory, cx, (size_t)spec->states * spec->states);
    arithmetic_init(&q->equations, of->model, &spec->equations, 3, memory);
    first_order_init(&q->system, spec, memory);
}

/* The pending point at this distance in the queue. */
INLINE const output_point *pending(const output_queue *q, ptrdiff_t ahead)
{
    return &q->points[q->next + ahead * q->of->direction];
}

static inline ptrdiff_t points_up_to(const output_queue *q, double tau)
{
#if WITH_CHOICES
    /* A point on the very end is left until the solver has looked for an edge there. */
    tau = spec_of(q->of->model)->has_choices ? nextafter(tau, -q->of->direction * INFINITY) : tau;
#endif
    ptrdiff_t count = 0;
    for (ptrdiff_t step = 64; step; step /= 8)
        while (count + step <= q->left && (pending(q, count + step - 1)->tau - tau) * q->of->direction <= 0)
            count += step;
    return count;
}

static inline void drop_points(output_queue *q, ptrdiff_t count)
{
    q->next += count * q->of->direction;
    q->left -= count;
}

/* Leaves M in `system`. With a unit other than zero, the expansion also has the slopes. */
static int system_at(output_queue *q, double tau, double unit)
{
    set_wavenumber(&q->equations, q->of->k);
    expand(&q->equations, wide_of(tau), unit, unit != 0 ? 2 : 1, 0);
    return first_order_at(&q->system, &q->equations, q->of->k, 0);
}

/* The same in units of the trajectory's rough rate, for range. */
static int scaled_system_at(output_queue *q, double tau)
{
    const int d = spec_of(q->of->model)->dim, n = spec_of(q->of->model)->states;
    const double inverse = 1 / q->of->rate, units[] = {inverse * inverse, inverse, 1};
    if (tau == q->of->start || !system_at(q, tau, 0))
        return 0;
    for (int i = 0; i < n * n; i++)
        q->system.matrix[i] = cx_scale(q->system.matrix[i], units[1 + (i % n >= d) - (i / n >= d)]);
    return 1;
}

/* The fastest local rate: the spectral radius of M, or 1 / (the distance from the start) if that is more. */
static double fastest_rate(output_queue *q, double tau)
{
    const int n = spec_of(q->of->model)->states;
    const double distance = fabs(tau - q->of->start), rough = q->of->rate;
    if (!scaled_system_at(q, tau))
        return INFINITY;
#if WITH_COUPLING
    balance(q->system.matrix, n, &q->scratch->re);
#endif
    double rate = eigenvalues(q->system.matrix, n, q->scratch) ? 1 / distance : NAN;
    for (int i = 0; i < n; i++)
        rate = greater(rate, rough * cx_abs(q->scratch[i])) + 0 * rate;
    return is_finite(rate) ? rate : rough;
}

/* The worst error of the point in hand over its bound, where a component's size is
   hypot(of_value * value, of_slope * slope). */
static double point_excess(const output_queue *q, double of_value, double of_slope, double *own_excess)
{
    const description *spec = spec_of(q->of->model);
    double amplitude = 0, worst = 0;
    for (int c = 0; c < spec->size; c++) {
        const double own = of_value * q->sizes[c], slope = of_slope * q->sizes[spec->size + c],
                     size = own == 0 ? slope : length_of(own, slope),
                     error = greater(of_value * q->errors[c], of_slope * q->errors[spec->size + c]);
        const int is_output = c >= unknown_count(spec);
        const double share =
            is_output ? (size > amplitude ? amplitude / size : 1) * (1 / OUTPUT_ALLOWANCE) : 1;
        amplitude = is_output ? amplitude : greater(amplitude, size);
        worst = greater(worst, share * error);
        if (own_excess && size > 0)
            *own_excess =
                greater(*own_excess, error / size * ((is_output ? 10 / OUTPUT_ALLOWANCE : 1) / q->tolerance));
    }
    return worst / (amplitude + TINY * ROUNDOFF) * (ERROR_MARGIN / q->tolerance);
}

#if WITH_COUPLING
/* The rates at which a point passes are an interval. So it passes at the fastest rate if it does at bounds
   on that, which cost far less: from the trace of M^2, and the size of M^8. */
static int passes_at_bounds(output_queue *q, double tau)
{
    const int n = spec_of(q->of->model)->states;
    const double least = 1 / fabs(tau - q->of->start);
    cx *const matrix = q->system.matrix, *const power = q->scratch, trace = cx_of(0, 0);
    if (!scaled_system_at(q, tau))
        return 0;
    multiply(power, matrix, matrix, n, n, n);
    for (int i = 0; i < n; i++)
        trace = cx_add(trace, power[i * (n + 1)]);
    multiply(matrix, power, power, n, n, n);
    multiply(power, matrix, matrix, n, n, n);
    const double lower = q->of->rate * sqrt(cx_abs(trace) / n),
                 upper = q->of->rate * sqrt(sqrt(sqrt(total_size(power, n * n) + TINY)));
    return is_finite(lower + upper) && point_excess(q, 1, 1 / greater(least, lower), NULL) <= 1 &&
           point_excess(q, 1, 1 / greater(least, upper), NULL) <= 1;
}
#endif

static int judge_point(output_queue *q, double tau)
{
    const description *spec = spec_of(q->of->model);
    double total = 0, errors = 0, excess = 0;
    for (int i = 0; i < 2 * spec->size; i++) {
        total += q->sizes[i] = cx_abs(q->values[i]);
        errors += q->errors[i];
    }
    if (!is_finite(total * q->scale) ||
        (!spec->has_source && (total < TINY || total * q->scale / DBL_MIN * q->tolerance < 8 * DBL_EPSILON)))
        return OUT_OF_RANGE;
    if (total < TINY) /* what a source leaves there has lost its digits */
        memset(q->values, 0, sizeof(cx) * 2 * spec->size);
    if (q->estimates)
        return SUCCESS;
    /* Values and slopes that pass on their own pass at any rate. */
    int passes = point_excess(q, 1, 0, NULL) <= 1 && point_excess(q, 0, 1, NULL) <= 1;
#if WITH_COUPLING
    passes = passes || passes_at_bounds(q, tau);
#endif
    if (!passes)
        excess = point_excess(q, 1, 1 / fastest_rate(q, tau), NULL);
#if WITH_FIRST_ORDER
    /* On a start from rest the rate is infinite, and only the slopes have a size; unless they vanish too. */
    if (tau == q->of->start && total_size(q->values, unknown_count(spec)) == 0) {
        const double of_slopes = point_excess(q, 0, 1, NULL);
        excess = of_slopes * q->tolerance < 1 ? greater(of_slopes, excess) : excess;
    }
#endif
    if (excess <= 1 && is_finite(errors) && q->of->rate > 0)
        point_excess(q, 1, 1 / q->of->rate, &q->own_excess);
    if (excess <= 1 && is_finite(errors))
        return SUCCESS;
    q->excess = greater(q->excess, is_finite(excess + errors) ? excess : DBL_MAX);
    return OUT_OF_PRECISION;
}

static void write_point(output_queue *q, size_t index)
{
    const int size = spec_of(q->of->model)->size;
    for (int i = 0; i < (q->df ? 2 : 1) * size; i++) {
        double *to = (i < size ? q->f : q->df) + 2 * (index * size + i % size);
        to[0] = q->values[i].re * q->scale;
        to[1] = q->values[i].im * q->scale;
    }
    for (int i = 0; q->estimates && i < 2 * size; i++)
        q->estimates[2 * size * index + i] = q->errors[i] * q->scale;
}

/* How a propagator wrote many points: not at all; or it did; or it did, and its amplitude cannot dip. */
enum { NOT_WRITTEN, WRITTEN, WRITTEN_STEADY };

/* What a propagator can tell of the stretch that it is crossing. */
typedef struct {
    void *self;
    void (*observe)(void *self, output_queue *q, double tau); /* sets the point in hand */
    int (*write_many)(void *self, output_queue *q, ptrdiff_t first,
                      ptrdiff_t count); /* unjudged; may be NULL */
} dense_output;

static int deliver_point(output_queue *q, const dense_output *from, const output_point *point)
{
    from->observe(from->self, q, point->tau);
    int status = judge_point(q, point->tau);
    q->status = int_max(q->status, status);
    if (status)
        fail_point(spec_of(q->of->model), q->f, q->df, point->index);
    else
        write_point(q, point->index);
    return status;
}

/* Whether what was written at a point is large enough for the errors in `envelope`. */
INLINE int clears_bounds(const output_queue *q, size_t index)
{
    const description *spec = spec_of(q->of->model);
    const double *f = q->f + 2 * index * spec->size, *df = q->df ? q->df + 2 * index * spec->size : NULL;
    double amplitude = 0, needed = 0, of_slope = df ? 1 / q->of->rate : 0;
    for (int c = 0; c < spec->size; c++) {
        double size = greater(fabs(f[2 * c]), fabs(f[2 * c + 1]));
        size = df ? greater(of_slope * greater(fabs(df[2 * c]), fabs(df[2 * c + 1])), size) : size;
        amplitude = c < unknown_count(spec) ? greater(amplitude, size) : amplitude;
        needed = greater(needed, size < q->envelope[c] ? q->envelope[c] : 0 * size);
    }
    return amplitude >= needed;
}

/* Errors change slowly along a stretch, so those at its first and last points bound the others', which then
   need only their values. */
static void deliver_points(output_queue *q, const dense_output *from, ptrdiff_t count)
{
    const description *spec = spec_of(q->of->model);
    const int outer = count > FEW_POINTS && from->write_many && !q->estimates;
    const int first = outer && !q->has_last_bounds; /* or else the point before stands for it */
    int written = outer;
    for (int side = !first; side < 2 * outer; side++) {
        written &= !deliver_point(q, from, pending(q, side ? count - 1 : 0));
        for (int c = 0; c < spec->size; c++) {
            double error = length_of(q->errors[c], q->errors[spec->size + c] / q->of->rate) * q->scale;
            error *= ERROR_MARGIN / q->tolerance / (c < unknown_count(spec) ? 1 : OUTPUT_ALLOWANCE);
            q->envelope[c] = greater(side ? q->last_bounds[c] : 0, error);
            q->last_bounds[c] = error;
        }
    }
    q->has_last_bounds = written;
    written = written ? from->write_many(from->self, q, first, count - 1 - first) : (int)NOT_WRITTEN;
    for (ptrdiff_t i = first; i < count - outer && written != WRITTEN_STEADY; i++)
        if (!written || !clears_bounds(q, pending(q, i)->index))
            deliver_point(q, from, pending(q, i));
    drop_points(q, count);
}

#endif
