#include "cli/remedies.h"
#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/request.h"
#include "cli/slopes.h"
#include "support/memory.h"
#include <math.h>

int demand_kinetic(const job *j)
{
    const char *path = j->asked->spec_path;
    fprintf(stderr,
            "%s: error: the spec has no 'kinetic', without which the vacuum has no norm\n"
            "%s: note: add the line 'kinetic W', where W is the coefficient of f'^2/2 in the Lagrangian: "
            "'kinetic 1' for f'' + omega^2*f = 0, or 'kinetic a^2' for f'' + 2*a'/a*f' + omega^2*f = 0\n",
            path, path);
    return EXIT_FAULT;
}

static int check_request(const job *j)
{
    const options *o = j->asked;
    double end;
    runtime_domain(j->opened, NULL, &end);
    for (const double *tau = o->at.values; tau < o->at.values + o->at.count; tau++)
        if (!is_in_domain(j, *tau) && !(needs_vacuum(o->task) && *tau == end))
            return report_failure(j, BAD_POINT, *tau);
    initial_value_problem p = asked_problem(o, o->tolerance);
    const bool is_outside =
        !needs_vacuum(o->task) && runtime_solve(j->opened, &p, 0, NULL, NULL, NULL) == BAD_POINT;
    return is_outside ? report_failure(j, BAD_POINT, o->from) : 0;
}

int check_sweep(const job *j)
{
    const options *o = j->asked;
    options first, last;
    job one = *j;
    double fault;
    request_init(&first, j, o->ks.values[0]);
    request_init(&last, j, o->ks.values[o->ks.count - 1]);
    bool is_shared = first.from == last.from;
    for (int i = 0; i < first.at.count; i++)
        is_shared &= first.at.values[i] == last.at.values[i];
    one.asked = &first;
    const int result = is_shared ? check_request(&one) : 0;
    request_clear(&first);
    request_clear(&last);
    return result || !needs_vacuum(o->task) || runtime_conserves(j->opened, &fault)
               ? result
               : report_failure(j, BAD_KINETIC, fault);
}

/* The wavenumbers of a sweep that failed with one status. */
typedef struct {
    const sweep *whole;
    int status;
} gap;

static bool closes_gap(const void *context, double tolerance)
{
    const gap *g = context;
    const job *j = g->whole->owner;
    double *values = NEW(double, g->whole->stride);
    bool closes = true;
    for (int i = 0; i < j->asked->ks.count && closes; i++)
        closes = g->whole->statuses[i] != g->status ||
                 !sweep_wavenumber(g->whole, j->asked->ks.values[i], tolerance, values);
    free(values);
    return closes;
}

/* The lower end is the cheapest point to ask for, but an open one is no point, and then `tau` serves. */
static bool starts_in_vacuum(const job *j, double k, double tau)
{
    double lo, *power = NEW(double, j->model->size);
    runtime_domain(j->opened, &lo, NULL);
    tau = is_in_domain(j, lo) ? lo : tau;
    int status = runtime_spectrum(j->opened, 1, &k, j->asked->tolerance, 1, &tau, power, NULL);
    free(power);
    return status != NO_VACUUM;
}

/* The first k above a failed one that starts in a vacuum, rounded up to two digits; or NaN. */
static double first_vacuum(const job *j, double failed, double tau)
{
    double good = 10 * failed;
    while (!starts_in_vacuum(j, good, tau)) {
        double ratio = good / failed;
        if (ratio > 1e30 || isinf(good * ratio * ratio))
            return NAN;
        failed = good;
        good *= ratio * ratio;
    }
    while (good > 1.02 * failed) {
        double middle = sqrt(good) * sqrt(failed);
        *(starts_in_vacuum(j, middle, tau) ? &good : &failed) = middle;
    }
    good *= exp(slope_reach(j->asked->tolerance)); /* a slope needs its neighbours */
    double unit = pow(10, floor(log10(good)) - 1);
    good = unit * ceil(good / unit);
    return starts_in_vacuum(j, good, tau) ? good : NAN;
}

static void explain_vacuum(const job *j, double k, double tau)
{
    const char *path = j->asked->spec_path;
    if (j->asked->task == COMMAND_PARTICLES && starts_in_vacuum(j, k, tau)) {
        fprintf(stderr,
                "%s: note: the start is good, but particles have no number while they are being made, or "
                "outside the horizon; ask at a point where the frequency changes slowly\n",
                path);
        return;
    }
    fprintf(stderr, "%s: note: begin the domain earlier, where this mode oscillates fast", path);
    double least = j->model->has_wavenumber ? first_vacuum(j, k, tau) : NAN;
    if (!isnan(least))
        fprintf(stderr, "; as it is, there is a vacuum from %s = %.2g on", j->model->wavenumber, least);
    fprintf(stderr, "\n");
}

/* Opens a message on one value of the sweep. `count` wavenumbers have the same fault. */
static void name_value(const sweep *s, int row, size_t index, double tau, int count)
{
    const job *j = s->owner;
    const options *o = j->asked;
    fflush(stdout);
    fprintf(stderr, "%s: error: ", o->spec_path);
    if (s->width > 1)
        fprintf(stderr, "%s ", j->model->components[index % (size_t)s->width]);
    fprintf(stderr, "at %s = %.15g", j->model->variable, tau);
    if (j->model->has_wavenumber)
        fprintf(stderr, ", for %s = %.15g", j->model->wavenumber, o->ks.values[row]);
    if (count > 1)
        fprintf(stderr, " and %d more", count - 1);
    fprintf(stderr, ": ");
}

static void explain_status(const sweep *s, int status)
{
    const job *j = s->owner;
    const options *o = j->asked;
    int row = 0, count = 0;
    for (int i = 0; i < o->ks.count; i++)
        if (s->statuses[i] == status && count++ == 0)
            row = i;
    if (!count)
        return;
    size_t index = 0;
    while (index + 1 < s->stride && !isnan(s->values[row * s->stride + index]))
        index++;
    double k = o->ks.values[row], tau = sweep_point(s, row, index / (size_t)s->width), end;
    options request;
    request_init(&request, j, k);
    runtime_domain(j->opened, NULL, &end);
    const bool is_limit = !is_in_domain(j, tau) && tau == end && needs_vacuum(o->task);
    const bool blames_start = status == BAD_SINGULAR_START || (status == BAD_POINT && is_in_domain(j, tau));
    name_value(s, row, index, blames_start ? request.from : tau, count);
    fprintf(stderr, "%s\n",
            is_limit && status == BAD_POINT ? "no limit is found at this end" : runtime_strerror(status));
    if (o->task == COMMAND_ENVELOPE)
        locate_obstacle(j, asked_problem(&request, o->tolerance), status, tau);
    request_clear(&request);

    if (status == NO_VACUUM)
        explain_vacuum(j, k, tau);
    bool may_loosen = status == NO_VACUUM || status == OUT_OF_PRECISION;
    if ((may_loosen && name_tolerance(j, closes_gap, &(gap){s, status})) || status == NO_VACUUM)
        return;
    if (is_limit && (status == BAD_POINT || status == OUT_OF_PRECISION || status == OUT_OF_RANGE))
        fprintf(
            stderr,
            "%s: note: what grows or keeps oscillating has no limit; give --at a point inside the domain\n",
            o->spec_path);
    else if (may_loosen)
        fprintf(stderr, "%s: note: no tolerance up to 0.1 mends this; ask at a point nearer the start\n",
                o->spec_path);
}

/* Returns whether a good value lacks its slope. */
static bool explain_slopes(const sweep *s)
{
    const options *o = s->owner->asked;
    int count = 0, first_row = 0;
    size_t first = 0;
    for (int row = 0; row < o->ks.count; row++) {
        size_t i = 0, base = row * s->stride;
        while (i < s->stride && !(s->values[base + i] > 0 && isnan(s->slopes[base + i])))
            i++;
        if (i < s->stride && count++ == 0) {
            first_row = row;
            first = i;
        }
    }
    if (!count)
        return false;
    name_value(s, first_row, first, sweep_point(s, first_row, first / (size_t)s->width), count);
    fprintf(stderr,
            "the spectrum is good, but its slope cannot be had to %.2g\n"
            "%s: note: it varies too fast there, or fails close by; a looser --tol asks less of the slope\n",
            slope_accuracy(o->tolerance), o->spec_path);
    return true;
}

int explain_gaps(const sweep *s)
{
    bool has_failed = false;
    for (int i = 0; i < s->owner->asked->ks.count; i++)
        has_failed |= s->statuses[i] != SUCCESS;
    for (int status = SUCCESS + 1; status < STATUS_COUNT; status++)
        explain_status(s, status);
    has_failed |= s->slopes && explain_slopes(s);
    return has_failed ? EXIT_FAULT : 0;
}
