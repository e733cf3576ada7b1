/* The envelope of a solution. With the coefficients frozen at a point, and each unknown's own friction left
   out, the state is a sum of parts of definite frequency; the envelope is the sum of their moduli. For one
   real unknown that is sqrt(f^2 + (f'/omega)^2), and where nothing oscillates it is |f|. */
#ifndef FSNC_ENVELOPE_H
#define FSNC_ENVELOPE_H
#include "runtime/amplitudes/phase_free.h"
#include "runtime/eigen/schur.h"

typedef struct {
    solver engine;
    phase_free runs;
    cx *schur, *jittered, *basis, *inverse, *scratch; /* the columns of the basis span the parts */
    int *labels;                                      /* by column: its part */
    cx *state, *row;
    double *errors, *scales, *blurs;
} envelope_finder;

static int envelope_init(envelope_finder *e, const instance *model, size_t point_count)
{
    const size_t n = (size_t)spec_of(model)->states;
    arena *memory = &e->engine.memory;
    if (solver_init(&e->engine, model))
        return OUT_OF_MEMORY;
    phase_free_init(&e->runs, &e->engine, 1, spec_of(model)->size, point_count);
    e->schur = TAKE_RAW(memory, cx, 2 * n * n);
    e->blurs = TAKE(memory, double, n);
    e->basis = TAKE_RAW(memory, cx, n * n);
    e->inverse = TAKE_RAW(memory, cx, n * n);
    e->scratch = TAKE_RAW(memory, cx, n * n);
    e->labels = TAKE_RAW(memory, int, n);
    e->state = TAKE_RAW(memory, cx, n);
    e->row = TAKE_RAW(memory, cx, 2 * n);
    e->errors = TAKE_RAW(memory, double, n);
#if WITH_COUPLING
    e->jittered = TAKE_RAW(memory, cx, 2 * n * n);
    e->scales = TAKE_RAW(memory, double, n);
#endif
    return memory->failed ? OUT_OF_MEMORY : SUCCESS;
}

/* Frequencies are one if they would not drift a radian apart over `distance`, or if rounding may have split
   them. Returns the factor by which the split loses digits; zero if there is one part. */
static double label_frequencies(envelope_finder *e, int n, double distance)
{
    double loss = 0;
    e->labels[0] = 0;
    for (int i = 1; i < n; i++) {
        const cx upper = e->schur[i * (n + 1)], lower = e->schur[(i - 1) * (n + 1)];
        const double gap = upper.im - lower.im, size = cx_size(upper) + cx_size(lower);
        const double blur = (e->blurs[i] + e->blurs[i - 1]) / RATE_JITTER + size;
        const int is_apart =
            gap * distance > 1 && gap > SAME_FREQUENCY * size && gap > 10 * RATE_JITTER * blur;
        e->labels[i] = e->labels[i - 1] + is_apart;
        loss = is_apart ? greater(blur / gap, loss) : loss;
    }
    return loss;
}

/* Schur's form, and how far each rate moves when the entries of the matrix are jittered. */
static int find_rates(envelope_finder *e, int n)
{
    uint32_t seed = 1;
    for (int i = 0; i < n * n; i++)
        e->jittered[i] = cx_scale(e->schur[i], 1 + RATE_JITTER * scatter(&seed));
    if (!sorted_schur(e->schur, n, e->scales) || !sorted_schur(e->jittered, n, e->scales))
        return 0;
    for (int i = 0; i < n; i++) {
        e->blurs[i] = INFINITY;
        for (int j = 0; j < n; j++)
            e->blurs[i] =
                lesser(e->blurs[i], cx_size(cx_sub(e->schur[i * (n + 1)], e->jittered[j * (n + 1)])));
    }
    return 1;
}

/* T V = V D, with V unit triangular and D one block for each part. The blocks are those of T. */
static int separate_parts(envelope_finder *e, int n)
{
    const cx *t = e->schur;
    cx *v = e->scratch;
    set_identity(v, n);
    for (int j = 0; j < n; j++)
        for (int i = j - 1; i >= 0; i--) {
            if (e->labels[i] == e->labels[j])
                continue;
            cx sum = cx_of(0, 0);
            for (int l = i + 1; l <= j; l++) {
                sum = cx_addmul(sum, t[i * n + l], v[l * n + j]);
                if (l < j && e->labels[l] == e->labels[j])
                    sum = cx_sub(sum, cx_mul(v[i * n + l], t[l * n + j]));
            }
            v[i * n + j] = cx_div(sum, cx_sub(t[j * (n + 1)], t[i * (n + 1)]));
        }
    multiply(e->basis, t + n * n, v, n, n, n);
    return invert(e->inverse, e->basis, n, e->scratch);
}

/* The envelope of one combination of the state. */
static measured sum_of_parts(envelope_finder *e, int n, const cx *combination, double rounding)
{
    measured sum = {0, 0, 0};
    cx *projected = e->row + n;
    multiply(e->row, combination, e->basis, 1, n, n);
    for (int first = 0, end = 0; first < n; first = end) {
        cx part;
        while (end < n && e->labels[end] == e->labels[first])
            end++;
        multiply(projected, e->row + first, e->inverse + first * n, 1, end - first, n);
        multiply(&part, projected, e->state, 1, n, 1);
        sum.value += cx_abs(part);
        for (int j = 0; j < n; j++)
            sum.error += cx_abs(projected[j]) * (e->errors[j] + rounding * cx_size(e->state[j]));
    }
    return sum;
}

/* Returns as label_frequencies does, or NaN. */
static double split_state(envelope_finder *e, double tau, const solution_point *at)
{
    output_queue *q = &e->engine.out;
    const description *spec = spec_of(q->of->model);
    const int n = spec->states;
    if (!system_at(q, tau, 0))
        return NAN;
    memcpy(e->schur, q->system.matrix, sizeof(cx) * n * n);
    e->state[spec->dim - 1] = cx_of(1, 0);
    e->errors[spec->dim - 1] = 0;
    for (int i = 0; i < unknown_count(spec); i++) {
        const int top = spec->top_state[i];
        e->state[top] = at->df[i];
        e->errors[top] = at->errors[spec->size + i];
        e->state[i] = at->f[i];
        e->errors[i] = at->errors[i];
        e->schur[top * (n + 1)].re *= top == i;
    }
#if WITH_COUPLING
    if (!find_rates(e, n))
        return NAN;
    const double loss = label_frequencies(e, n, fabs(tau - q->of->start));
    return loss == 0 || separate_parts(e, n) ? loss : NAN;
#else
    /* The solutions of one unknown are (1, rate). */
    eigenvalues(e->schur, n, e->row);
    for (int j = 0; j < n; j++) {
        e->basis[j] = cx_of(1, 0);
        e->basis[n * (n - 1) + j] = e->schur[j * (n + 1)] =
            e->row[e->row[0].im > e->row[n - 1].im ? n - 1 - j : j];
    }
    const double loss = label_frequencies(e, n, fabs(tau - q->of->start));
    return loss == 0 || invert(e->inverse, e->basis, n, e->scratch) ? loss : NAN;
#endif
}

static void measure_parts(void *context, const output_point *point, const solution_point *at,
                          measured *results)
{
    envelope_finder *e = (envelope_finder *)context;
    const description *spec = spec_of(e->engine.path.model);
    const int n = spec->states;
    const double loss = split_state(e, point->tau, at);
#if WITH_OUTPUTS
    find_rows(&e->engine.results, &e->engine.out, point->tau);
    const cx *rows = e->engine.results.rows;
#else
    const cx *rows = e->engine.identity;
#endif
    for (int c = 0; c < spec->size; c++) {
        const measured whole = {cx_abs(at->f[c]) + loss, at->errors[c], 0};
        results[c] = loss > 0 ? sum_of_parts(e, n, rows + c * n, 4 * DBL_EPSILON * loss) : whole;
        results[c].bound = e->engine.out.tolerance * results[c].value;
    }
}

/* `work` has no f. */
static int find_envelopes(const instance *model, const batch *work, double *envelope)
{
    const description *spec = spec_of(model);
    const size_t values = work->point_count * spec->size, initial = 2 * (size_t)unknown_count(spec);
    envelope_finder e;
    const int ready = envelope_init(&e, model, work->point_count);
    output_point *points = TAKE_RAW(&e.engine.memory, output_point, work->point_count);
    const int fault = ready || !points                        ? (int)OUT_OF_MEMORY
                      : lacks_arguments(spec, work, envelope) ? (int)BAD_ARGUMENT
                                                              : (int)SUCCESS;
    const size_t valid = fault ? 0 : sort_points(model, work, points);
    int worst = SUCCESS;
    e.runs.measure = measure_parts;
    e.runs.context = &e;
    fail_values(envelope, work->k_count * values);
    for (size_t i = 0; i < work->k_count; i++) {
        int status = fault;
        if (!fault) {
            batch one = *work;
            one.k = work->k ? work->k + i : NULL;
            one.start += i;
            one.f0 += i * initial;
            one.df0 = work->df0 ? work->df0 + i * initial : NULL;
            status = measure_to_tolerance(&e.runs, &one, points, valid, 0, envelope + i * values);
        }
        status = status || valid == work->point_count ? status : (int)BAD_POINT;
        if (work->statuses)
            work->statuses[i] = status;
        worst = int_max(worst, status);
    }
    solver_clear(&e.engine);
    return worst;
}

#endif
