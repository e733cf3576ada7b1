#include "cli/launch.h"
#include "support/memory.h"
#include <math.h>

int state_at(const job *j, int order, double tau, double complex *state)
{
    return runtime_eval(j->opened, j->mode, order, j->asked->k, tau, (double *)state,
                        (double *)(state + j->model->size), NULL);
}

/* The relative distance between two states, apart from a constant factor. */
static double distance(const spec_model *m, const double complex *a, const double complex *b)
{
    int largest = 0;
    double slope = 0, gaps[2] = {0, 0};
    for (int i = 0; i < m->dim; i++)
        largest = cabs(a[i]) > cabs(a[largest]) ? i : largest;
    for (int i = 0; i < m->dim; i++) {
        slope = fmax(slope, cabs(a[m->size + i] / a[largest]));
        for (int level = 0; level < 2; level++)
            gaps[level] = fmax(
                gaps[level], cabs(a[level * m->size + i] / a[largest] - b[level * m->size + i] / b[largest]));
    }
    return a[largest] == 0 ? INFINITY : gaps[0] + (slope > 0 ? gaps[1] / slope : 0);
}

launch launch_at(const job *j, double tau, int lowest)
{
    const spec_model *m = j->model;
    size_t length = 2 * (size_t)m->size;
    double complex *states = NEW(double complex, (m->order + 1) * length);
    launch best = {tau, INFINITY, 0};
    for (int order = 0; order <= m->order && !state_at(j, order, tau, states + order * length); order++) {
        const double complex *state = states + order * length;
        /* Two terms count, since parity can make one zero. */
        double impurity = order < lowest ? INFINITY
                                         : 1e-16 + fmax(distance(m, state, state - length),
                                                        distance(m, state, state - 2 * length));
        if (impurity <= best.impurity)
            best = (launch){tau, impurity, order};
    }
    free(states);
    return best;
}

/* `gain` is how much the other modes will grow. */
static launch launch_with_gain(const job *j, double tau, double gain)
{
    launch here = launch_at(j, tau, 3);
    here.impurity *= gain;
    return here;
}

static int by_impurity(const void *a, const void *b)
{
    const launch *first = a, *second = b;
    if (first->impurity != second->impurity)
        return first->impurity < second->impurity ? -1 : 1;
    return (first->tau > second->tau) - (first->tau < second->tau);
}

int find_launches(const job *j, double lo, double hi, launch found[MAX_LAUNCHES])
{
    mode_facts facts = runtime_mode(j->opened, j->mode);
    double ends[2] = {lo, hi}, rate = j->asked->k * hypot(facts.frequency[0], facts.frequency[1]);
    /* A mode that grows or decays is stable only in the direction in which it grows. */
    double gain = exp(fmin(2 * j->asked->k * fabs(facts.frequency[0]) * (hi - lo), 600));
    int small_end = facts.frequency[0] < 0, count = 0;
    found[count++] = launch_with_gain(j, ends[small_end], 1);
    if (lo < hi) {
        found[count++] = launch_with_gain(j, ends[!small_end], gain);
        found[count++] = launch_with_gain(j, (lo + hi) / 2, sqrt(gain));
    }
    qsort(found, (size_t)count, sizeof *found, by_impurity);
    /* Outside the range the series may be better still. */
    launch best = found[0];
    for (int doubling = 0; doubling < 24 && best.impurity > 1e-13; doubling++) {
        int end = doubling % 2;
        double step = ldexp(fmax(hi - lo, fabs(ends[end])), doubling / 2);
        if ((facts.frequency[0] != 0 && end != small_end) || rate * step >= 2e4)
            continue;
        launch outside = launch_with_gain(j, ends[end] + (end ? step : -step), 1);
        best = outside.impurity < best.impurity / 4 ? outside : best;
    }
    if (best.tau != found[0].tau)
        found[count++] = best;
    qsort(found, (size_t)count, sizeof *found, by_impurity);
    return count;
}
