#include "cli/sweep.h"
#include "cli/request.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>
#include <string.h>

/* One factor at a time, since k^3 alone may overflow. */
double per_log_k(double k, double value) { return value * k * k * k / (2 * M_PI * M_PI); }

static int follow_request(const job *j, const options *o, double tolerance, double *values)
{
    const double k = o->k;
    size_t count = (size_t)o->at.count;
    if (o->task == COMMAND_ENVELOPE) {
        initial_value_problem p = asked_problem(o, tolerance);
        return runtime_envelope(j->opened, 1, &k, &p.start, p.f0, p.df0, tolerance, count, o->at.values,
                                values, NULL);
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

int sweep_wavenumber(const sweep *s, double k, double tolerance, double *values)
{
    options request;
    for (size_t i = 0; i < s->stride; i++)
        values[i] = NAN;
    const int status = request_init(&request, s->owner, k)
                           ? follow_request(s->owner, &request, tolerance, values)
                           : (int)BAD_POINT;
    request_clear(&request);
    return status;
}

void sweep_init(sweep *s, const job *j)
{
    const options *o = j->asked;
    const int count = o->at.range_count ? o->at.range_count : o->at.count;
    *s =
        (sweep){.owner = j, .width = o->task == COMMAND_PARTICLES ? 1 : j->model->size, .point_count = count};
    s->stride = (size_t)count * (size_t)s->width;
    s->points = NEW(double, (size_t)count *(size_t)o->ks.count);
    s->values = NEW(double, s->stride *(size_t)o->ks.count);
    s->statuses = NEW(int, o->ks.count);
    for (int i = 0; i < o->ks.count; i++) {
        options request;
        progress_show("wavenumber", i + 1, o->ks.count);
        request_init(&request, j, o->ks.values[i]);
        memcpy(s->points + (size_t)i * count, request.at.values, count * sizeof *s->points);
        for (int point = 0; point < count; point++)
            s->has_moving_points |= request.at.values[point] != s->points[point];
        s->statuses[i] = follow_request(j, &request, o->tolerance, s->values + i * s->stride);
        request_clear(&request);
    }
    progress_erase();
}

double sweep_point(const sweep *s, int row, size_t point)
{
    return s->points[(size_t)row * s->point_count + point];
}

void sweep_clear(sweep *s)
{
    free(s->points);
    free(s->values);
    free(s->slopes);
    free(s->statuses);
}
