/* Long steps of a reduced system z' = M z, or w'' = F w + G w', whose coefficients are polynomials.
   Each step expands the fundamental matrix about its own middle, where the series converges fastest. */
#ifndef FSNC_PROPAGATOR_H
#define FSNC_PROPAGATOR_H
#include "lookup.h"
#include "runtime/arithmetic/linear.h"
#include "state.h"

/* Three zeros stand before each series. */
enum { MOST_PROPAGATOR_TERMS = 44, PROPAGATOR_ROOM = MOST_PROPAGATOR_TERMS + 3 };

typedef struct {
    int rows, width;   /* of the matrix: the last `rows` components of the state are driven by it */
    int pairs;         /* of columns: a vector holds two */
    collapsed *matrix; /* on the current panel */
    collapsed *scaled; /* the same in the step's variable x = (tau - centre) / half */

    /* With two sets of states, the second is the conjugate of one that obeys the conjugate system. */
    int sets;
    vec *states;  /* at `end`, by set and component */
    vec *weights; /* of the fundamental matrix's columns, likewise */
    double accuracy, drift;
    double centre, half, end;
    double length; /* the longest step that is likely to work */
    uint32_t seed;

    int terms, converged, is_complex;
    vec *series;  /* of the fundamental matrix: by row, pair and term */
    cx *at_point; /* its value */
    cx *sides;
    double growth; /* how far its terms exceed their sum */
} propagator;

static void propagator_init(propagator *p, int rows, int width, int sets, arena *memory)
{
    p->rows = rows;
    p->width = width;
    p->pairs = (width + 1) / 2;
    p->sets = sets;
    p->matrix = TAKE_RAW(memory, collapsed, (size_t)rows * width);
    p->scaled = TAKE_RAW(memory, collapsed, (size_t)rows * width);
    p->states = TAKE_RAW(memory, vec, (size_t)sets * width);
    p->weights = TAKE_RAW(memory, vec, (size_t)sets * width);
    p->series = TAKE(memory, vec, (size_t)width * p->pairs * PROPAGATOR_ROOM);
    p->at_point = TAKE_RAW(memory, cx, (size_t)width * width);
    p->sides = TAKE_RAW(memory, cx, (size_t)2 * sets * width);
}

static void propagator_restart(propagator *p, double tau, double accuracy)
{
    p->accuracy = accuracy;
    p->end = tau;
    p->length = INFINITY;
    p->drift = 0;
    p->seed = 1;
}

INLINE vec *fundamental(const propagator *p, int row, int pair)
{
    return p->series + (row * p->pairs + pair) * PROPAGATOR_ROOM + 3;
}

/* A state holds w', and the fundamental matrix dw/dx. */
INLINE double component_unit(const propagator *p, int j) { return j < p->rows ? 1 : p->half; }

/* Adds term t of (a polynomial times a series), four lags at a time. The newest terms come last, so that
   the others need not wait for them. */
INLINE vec add_product_term(vec sum, const double *c, int length, const vec *series, int t)
{
    for (int lag = int_min(t, length - 1) & ~3; lag >= 0; lag -= 4) {
        const vec *from = series + (t - lag);
        vec older = vec_fma(from[-1], splat(c[lag + 1]),
                            vec_fma(from[-2], splat(c[lag + 2]), vec_scale(from[-3], c[lag + 3])));
        sum = vec_fma(from[0], splat(c[lag]), vec_add(sum, older));
    }
    return sum;
}

INLINE vec next_terms(const propagator *p, int pair, int t)
{
    const int rows = p->rows, width = p->width, stride = p->pairs * PROPAGATOR_ROOM;
    const collapsed *c = p->scaled;
    vec *first = fundamental(p, 0, pair), *driven = first + (width - rows) * stride;
    vec size = splat(0), inverse = splat(1.0 / (t + 1));
    for (int i = 0; i < rows; i++, driven += stride) {
        vec real = splat(0), imaginary = splat(0);
        for (int j = 0; j < width; j++, c++) {
            real = add_product_term(real, c->c[0], c->length[0], first + j * stride, t);
            imaginary = add_product_term(imaginary, c->c[1], c->length[1], first + j * stride, t);
        }
        driven[t + 1] = vec_mul(p->is_complex ? vec_add(real, state_times_i(imaginary)) : real, inverse);
        size = vec_add(size, vec_abs(driven[t + 1]));
        if (width > rows)
            size = vec_add(size, vec_abs(first[i * stride + t + 1] = vec_mul(driven[t], inverse)));
    }
    return size;
}

/* On entry, `terms` is how far the coefficients themselves matter: the series may have gaps before that. */
INLINE void fundamental_kernel_inline(propagator *p)
{
    for (int row = 0; row < p->width; row++)
        for (int pair = 0; pair < p->pairs; pair++)
            fundamental(p, row, pair)[0] = vec_of(row == 2 * pair, 0, row == 2 * pair + 1, 0);
    double before = 1;
    int least = p->terms;
    p->converged = 0;
    for (p->terms = 1; p->terms < MOST_PROPAGATOR_TERMS && !p->converged; p->terms++) {
        vec sizes = splat(0);
        for (int pair = 0; pair < p->pairs; pair++)
            sizes = vec_add(sizes, next_terms(p, pair, p->terms - 1));
        double size = vec_total(sizes);
        p->converged = p->terms >= least && size + before / 8 <= p->accuracy;
        before = size;
    }
    /* The diagonal, unlike the rest, does not depend on the unknowns' units. */
    p->growth = 0;
    for (int row = 0; row < p->width; row++) {
        vec sum = splat(0);
        for (int t = 0; t < p->terms; t++)
            sum = vec_add(sum, vec_abs(fundamental(p, row, row / 2)[t]));
        p->growth = greater(p->growth, row % 2 ? shadow_size(sum) : value_size(sum));
    }
}
KERNEL(fundamental_kernel, propagator)

static int expand_fundamental(propagator *p, const panel *within)
{
    p->terms = p->is_complex = 0;
    for (int i = 0; i < p->rows * p->width; i++) {
        double unit = p->half * (p->width > p->rows && i % p->width < p->rows ? p->half : 1);
        collapsed *c = &p->scaled[i];
        for (int part = 0; part < 2; part++) {
            c->length[part] = p->matrix[i].length[part];
            for (int j = 0; j < NODES && c->length[part]; j += LANES)
                vec_store(c->c[part] + j, vec_scale(vec_load(p->matrix[i].c[part] + j), unit));
            if (p->half != within->half)
                shift_and_scale(c->c[part], c->length[part] - 1, place_in(within, p->centre).x,
                                p->half / within->half);
            while (c->length[part] && fabs(c->c[part][c->length[part] - 1]) <= p->accuracy)
                c->length[part]--;
            p->terms = int_max(p->terms, c->length[part]);
        }
        p->is_complex |= c->length[1];
    }
    fundamental_kernel(p);
    return p->converged && p->growth <= 16;
}

static void fundamental_at(propagator *p, double tau)
{
    double x = (tau - p->centre) / p->half;
    for (int row = 0; row < p->width; row++)
        for (int column = 0; column < p->width; column += 2) {
            const vec *series = fundamental(p, row, column / 2);
            cx first = cx_of(0, 0), second = first;
            for (int t = p->terms - 1; t >= 0; t--) {
                first = cx_add(cx_scale(first, x), state_value(series[t]));
                second = cx_add(cx_scale(second, x), state_shadow(series[t]));
            }
            p->at_point[row * p->width + column] = first;
            if (column + 1 < p->width)
                p->at_point[row * p->width + column + 1] = second;
        }
}

/* All sets of states, at a point of the last step. */
static void propagator_states(propagator *p, double tau, vec *states)
{
    fundamental_at(p, tau);
    for (int set = 0; set < p->sets; set++)
        for (int row = 0; row < p->width; row++) {
            cx value = cx_of(0, 0), shadow = value;
            for (int j = 0; j < p->width; j++) {
                value = cx_addmul(value, p->at_point[row * p->width + j],
                                  state_value(p->weights[set * p->width + j]));
                shadow = cx_addmul(shadow, p->at_point[row * p->width + j],
                                   state_shadow(p->weights[set * p->width + j]));
            }
            double inverse = 1 / component_unit(p, row);
            states[set * p->width + row] = state_of(cx_scale(value, inverse), cx_scale(shadow, inverse));
        }
}

/* Finds the weights that give the states at `end`, and adds this step's error to their shadows. */
static int match_states(propagator *p)
{
    int count = p->sets * p->width;
    double error = p->accuracy / 4 + DBL_EPSILON * p->growth * p->growth;
    for (int set = 0; set < p->sets; set++)
        for (int j = 0; j < p->width; j++) {
            vec state = p->states[set * p->width + j];
            cx *side = &p->sides[2 * (j * p->sets + set)];
            side[0] = cx_scale(state_value(state), component_unit(p, j));
            side[1] = cx_scale(state_shadow(state), component_unit(p, j));
        }
    fundamental_at(p, p->end);
    if (!(cx_size(eliminate(p->at_point, p->width, p->sides, 2 * p->sets)) > 0))
        return 0;
    for (int i = 0; i < count; i++) {
        const cx *side = &p->sides[2 * (i % p->width * p->sets + i / p->width)];
        vec noise = state_error(error * cx_size(side[0]), &p->seed);
        p->weights[i] = state_of(side[0], cx_add(side[1], state_shadow(noise)));
    }
    p->drift += error / 4;
    return 1;
}

/* About the multiplications of one step. */
INLINE double propagator_cost(const propagator *p) { return 500.0 * (p->rows * p->width * p->pairs + 4); }

/* One more step, at most to `limit`, which is on the panel. */
static int propagator_step(propagator *p, const panel *within, double limit, double *budget)
{
    for (int tries = 0; tries < 200; tries++) {
        double end = p->length < fabs(limit - p->end) ? p->end + copysign(p->length, limit - p->end) : limit;
        int whole = p->length >= 2 * within->half;
        p->centre = whole ? within->centre : p->end / 2 + end / 2;
        p->half = whole ? within->half : fabs(end - p->end) / 2;
        *budget -= propagator_cost(p);
        if (p->half == 0 || *budget < 0)
            return OUT_OF_STEPS;
        if (expand_fundamental(p, within) && match_states(p)) {
            p->length *= p->growth < 4 ? 2 : 1;
            p->end = end;
            propagator_states(p, end, p->states);
            return SUCCESS;
        }
        p->length = p->half * (p->growth < 1e6 ? 1.2 : 0.125);
    }
    return OUT_OF_RANGE;
}

#endif
