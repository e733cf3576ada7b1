#include "cli/sweep.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>

/* One factor at a time, since k^3 alone may overflow. */
double per_log_k(double k, double value) { return value * k * k * k / (2 * M_PI * M_PI); }

int sweep_wavenumber(const job *j, double k, double tolerance, double *values)
{
    const options *o = j->asked;
    size_t count = (size_t)o->at.count;
    if (o->task == COMMAND_ENVELOPE) {
        initial_value_problem p = asked_problem(o, k, tolerance);
        return runtime_envelope(j->opened, &p, count, o->at.values, values);
    }
    if (o->task == COMMAND_PARTICLES)
        return runtime_particles(j->opened, 1, &k, tolerance, count, o->at.values, values, NULL);
    int status = runtime_spectrum(j->opened, 1, &k, tolerance, count, o->at.values, values, NULL);
    for (size_t i = 0; i < count * (size_t)j->model->size; i++) {
        double scaled = per_log_k(k, values[i]);
        bool is_lost = values[i] > 0 && !isnormal(scaled);
        values[i] = is_lost ? NAN : scaled;
        status = is_lost && !status ? OUT_OF_RANGE : status;
    }
    return status;
}

void sweep_init(sweep *s, const job *j)
{
    const options *o = j->asked;
    *s = (sweep){.owner = j, .width = o->task == COMMAND_PARTICLES ? 1 : j->model->size};
    s->stride = (size_t)o->at.count * (size_t)s->width;
    s->values = NEW(double, s->stride *(size_t)o->ks.count);
    s->statuses = NEW(int, o->ks.count);
    for (int i = 0; i < o->ks.count; i++) {
        progress_show("wavenumber", i + 1, o->ks.count);
        s->statuses[i] = sweep_wavenumber(j, o->ks.values[i], o->tolerance, s->values + i * s->stride);
    }
    progress_erase();
}

void sweep_clear(sweep *s)
{
    free(s->values);
    free(s->slopes);
    free(s->statuses);
}
