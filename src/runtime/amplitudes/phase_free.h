/* Measures something of one or more solutions that hardly depends on their phases: a power, a number of
   particles, an envelope. A first run counts the errors of the phases like any other. If that fails and they
   are to blame, the later ones leave them out. The measurement is then made twice more, with every phase
   shifted by about its error, and what that does to the result is its error. So a phase of 1e30 radians is no
   obstacle where it does not matter, and is a status where it does. */
#ifndef FSNC_PHASE_FREE_H
#define FSNC_PHASE_FREE_H
#include "runtime/solve/batch.h"

/* One solution at one point: its values, its slopes, and the errors of both. */
typedef struct {
    const cx *f, *df;
    const double *errors;
} solution_point;

typedef struct {
    double value, error, bound;
} measured;

/* Sets the results at the point with this index. `solutions` has one element for each. */
typedef void measure_function(void *context, const output_point *point, const solution_point *solutions,
                              measured *results);

typedef struct {
    solver *engine;
    measure_function *measure;
    void *context;
    int solution_count, width; /* of the results at one point */
    size_t room;               /* for so many points, by their indices */
    cx *f, *df;
    double *errors;
    solution_point *at_point;
    measured *results, *shifted;
    output_point *left;
    double phase_doubt;
    int status, is_run; /* the worst of any solution; and whether the next measurement has its solutions */
} phase_free;

static void phase_free_init(phase_free *m, solver *engine, int solution_count, int width, size_t room)
{
    arena *memory = &engine->memory;
    const size_t values = room * solution_count * spec_of(engine->path.model)->size;
    m->engine = engine;
    m->solution_count = solution_count;
    m->width = width;
    m->room = room;
    m->is_run = 0;
    m->f = TAKE_RAW(memory, cx, values);
    m->df = TAKE_RAW(memory, cx, values);
    m->errors = TAKE(memory, double, 2 * values);
    m->at_point = TAKE_RAW(memory, solution_point, solution_count);
    m->results = TAKE_RAW(memory, measured, room * width);
    m->shifted = TAKE_RAW(memory, measured, room * width);
    m->left = TAKE_RAW(memory, output_point, room);
}

/* `problem` has one k and one start, and initial values for each solution. */
static int load_solution(phase_free *m, batch problem, int j)
{
    solver *s = m->engine;
    const description *spec = spec_of(s->path.model);
    const size_t first = j * m->room * spec->size;
    s->out.f = (double *)(m->f + first);
    s->out.df = (double *)(m->df + first);
    s->out.estimates = m->errors + 2 * first;
    s->out.tolerance = problem.tolerance;
    s->out.status = SUCCESS;
    s->path.phase_doubt = 0;
    memset(s->out.values, 0, sizeof(cx) * 2 * spec->size);
    memset(s->out.errors, 0, sizeof(double) * 2 * spec->size);
    problem.f0 += 2 * j * unknown_count(spec);
    problem.df0 = problem.df0 ? problem.df0 + 2 * j * unknown_count(spec) : NULL;
    return load_problem(s, &problem, 0);
}

INLINE void note_run(phase_free *m, int j)
{
    m->status = int_max(j ? m->status : 0, m->engine->out.status);
    m->phase_doubt = greater(j ? m->phase_doubt : 0, m->engine->path.phase_doubt);
}

/* A point that fails is NaN. */
static int measure_once(phase_free *m, batch problem, size_t count, error_budget allowed, measured *results)
{
    solver *s = m->engine;
    const size_t size = (size_t)spec_of(s->path.model)->size, stride = m->room * size;
    for (int j = 0; j < m->solution_count && !m->is_run; note_run(m, j++)) {
        const int status = load_solution(m, problem, j);
        if (status)
            return -status;
        for (size_t i = 0; i < count && s->out.scale == 0; i++)
            write_point(&s->out, m->left[i].index);
        if (s->out.scale > 0)
            run_problem(s, m->left, count, allowed, allowed.steps_only ? WORK_LIMIT / 10 : WORK_LIMIT);
    }
    m->is_run = 0;
    for (const output_point *p = m->left; p < m->left + count; p++) {
        for (int j = 0; j < m->solution_count; j++) {
            const size_t place = j * stride + p->index * size;
            const solution_point found = {m->f + place, m->df + place, m->errors + 2 * place};
            m->at_point[j] = found;
        }
        m->measure(m->context, p, m->at_point, results + p->index * m->width);
    }
    return m->status;
}

static void count_shifted_phases(phase_free *m, const batch *problem, size_t count, error_budget allowed)
{
    for (allowed.blind_run = 2; allowed.blind_run <= 3; allowed.blind_run++) {
        measure_once(m, *problem, count, allowed, m->shifted);
        for (const output_point *p = m->left; p < m->left + count; p++)
            for (size_t i = p->index * m->width; i < (p->index + 1) * m->width; i++)
                m->results[i].error += SHIFT_MARGIN * fabs(m->shifted[i].value - m->results[i].value);
    }
}

/* Writes the results that keep their bounds, and returns how many points still lack one. *excess is the worst
   error of those over its bound; zero if none has a value to improve. */
static size_t keep_good_results(phase_free *m, size_t count, double *out, double *excess)
{
    size_t kept = 0;
    *excess = 0;
    for (size_t point = 0; point < count; point++) {
        int is_lacking = 0;
        double largest = TINY / EXACT_ZERO;
        for (int c = 0; c < m->width; c++)
            largest = greater(m->results[m->left[point].index * m->width + c].value, largest);
        for (size_t i = m->left[point].index * m->width, end = i + m->width; i < end; i++) {
            const measured *r = m->results + i;
            if ((r->error <= r->bound || (r->value == 0 && r->error < EXACT_ZERO * largest)) &&
                is_finite(r->value))
                out[i] = r->value;
            is_lacking |= !is_finite(out[i]);
            if (!is_finite(out[i]) && is_finite(r->value))
                *excess = greater(*excess, lesser(r->error / r->bound, DBL_MAX));
        }
        if (is_lacking)
            m->left[kept++] = m->left[point];
    }
    return kept;
}

/* The points ascend. Their results in `out` start as NaN, and stay so if they fail. */
static int measure_to_tolerance(phase_free *m, const batch *problem, const output_point *points, size_t count,
                                int shuns_series, double *out)
{
    error_budget allowed = first_budget(problem->tolerance, 0);
    int first_status = SUCCESS;
    allowed.shuns_series = shuns_series;
    memcpy(m->left, points, count * sizeof *points);
    for (int attempt = 0; count && attempt <= 3;) {
        double excess;
        const int status = measure_once(m, *problem, count, allowed, m->results);
        if (status < 0)
            return -status;
        first_status = attempt ? first_status : status;
        if (allowed.blind_run)
            count_shifted_phases(m, problem, count, allowed);
        count = keep_good_results(m, count, out, &excess);
        if (!allowed.blind_run && m->phase_doubt > BLAMED_PHASE * problem->tolerance) {
            allowed.blind_run = 1;
            allowed.shuns_series = 0;
        } else if (excess > 0 || status == OUT_OF_PRECISION) {
            allowed = tightened(allowed, excess, ++attempt);
        } else {
            break;
        }
    }
    return !count ? (int)SUCCESS : first_status ? first_status : (int)OUT_OF_PRECISION;
}

#endif
