#include "cli/request.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>
#include <string.h>

static void *copy_of(const void *array, int count, size_t size)
{
    void *copy = allocate_zeros((size_t)count, size);
    return count ? memcpy(copy, array, (size_t)count * size) : copy;
}

static value_names names_for(const job *j, double k)
{
    value_names names = {.model = j->model, .k = k};
    runtime_domain(j->opened, NULL, &names.end);
    return names;
}

/* Puts in the upper end of the domain for `end`. */
static bool settle_points(options *o, double end, bool reports)
{
    bool names_end = isinf(o->from) || isinf(o->to);
    for (int i = 0; i < o->at.count && o->task != COMMAND_CHECK; i++)
        names_end |= isinf(o->at.values[i]) != 0;
    if (names_end && isinf(end) && !needs_vacuum(o->task)) /* those take the limit */
        return reports && !usage_error("'end' is no point here, since the domain has no upper end");
    o->from = isinf(o->from) ? end : o->from;
    o->to = isinf(o->to) ? end : o->to;
    const char *fault = settle_list(&o->at, end);
    return !fault || (reports && !usage_error("--at: %s", fault));
}

static bool make_request(options *request, const job *j, value_names *names, bool reports)
{
    const options *o = j->asked;
    *request = *o;
    request->k = names->k;
    request->at.values = copy_of(o->at.values, o->at.count, sizeof(double));
    request->initial.values = copy_of(o->initial.values, o->initial.count, sizeof(double complex));
    request->slope.values = copy_of(o->slope.values, o->slope.count, sizeof(double complex));
    return options_evaluate(request, names, false, reports) && settle_points(request, names->end, reports);
}

bool request_init(options *request, const job *j, double k)
{
    value_names names = names_for(j, j->asked->has_ks ? k : NAN);
    const bool is_valid = make_request(request, j, &names, false);
    request->k = k;
    return is_valid;
}

void request_clear(options *request)
{
    free(request->at.values);
    free(request->initial.values);
    free(request->slope.values);
}

static bool has_extent(const number_list *list)
{
    double lo = INFINITY, hi = -INFINITY;
    for (const double *x = list->values; x < list->values + list->count; x++) {
        lo = fmin(lo, *x);
        hi = isinf(*x) ? hi : fmax(hi, *x);
    }
    return lo < hi;
}

bool settle_wavenumbers(options *o, const job *j)
{
    value_names names = names_for(j, NAN);
    if (!options_evaluate(o, &names, true, true))
        return false;
    const char *fault = settle_list(&o->ks, NAN);
    bool is_valid = !fault || !usage_error("--k: %s", fault);
    for (int i = 0; is_valid && i < o->ks.count && (i == 0 || names.holds_k); i++) {
        options request;
        names = names_for(j, o->has_ks ? o->ks.values[i] : NAN);
        is_valid = make_request(&request, j, &names, true);
        if (is_valid && i == 0 && o->plot && is_sweep(o->task) &&
            !has_extent(o->ks.count > 1 ? &o->ks : &request.at))
            is_valid =
                !usage_error("--plot needs several different wavenumbers, or one and several finite points");
        request_clear(&request);
    }
    return is_valid;
}

initial_value_problem asked_problem(const options *request, double tolerance)
{
    return (initial_value_problem){request->k,
                                   request->from,
                                   tolerance,
                                   (const double *)request->initial.values,
                                   (const double *)request->slope.values,
                                   false};
}

int for_each_wavenumber(const job *j, int (*run)(const job *))
{
    enum { MOST_EXPLAINED = 3 };
    const number_list *ks = &j->asked->ks;
    int worst = 0, failures = 0;
    job one = *j;
    for (one.row = 0; one.row < ks->count && worst != EXIT_USAGE; one.row++) {
        options request;
        request_init(&request, j, ks->values[one.row]);
        one.asked = &request;
        one.is_quiet = failures >= MOST_EXPLAINED;
        progress_within("wavenumber", one.row + 1, ks->is_single ? 0 : ks->count);
        const int status = run(&one);
        failures += status != 0;
        worst = status > worst ? status : worst;
        request_clear(&request);
    }
    fflush(stdout);
    if (failures > MOST_EXPLAINED)
        fprintf(stderr, "%s: note: %d more of the %d wavenumbers fail\n", j->asked->spec_path,
                failures - MOST_EXPLAINED, ks->count);
    return worst;
}
