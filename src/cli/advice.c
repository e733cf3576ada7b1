#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/launch.h"
#include "cli/request.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>

/* Relative errors. From the first on, err no longer tells how large the true one is. */
static const double useless = 0.1, sound = 0.01;

static bool series_holds(const job *j, double tau) { return launch_at(j, tau, 2).impurity < sound; }

/* The integrals in the exponent start at the reference point, so its failure spoils every other point. */
static bool fails_at_reference(const job *j)
{
    double complex *f = NEW(double complex, j->model->size);
    double err;
    int status = runtime_eval(j->opened, j->mode, j->order, j->asked->k, runtime_reference(j->opened),
                              (double *)f, NULL, &err);
    free(f);
    return status ? status == OUT_OF_RANGE : err >= sound;
}

bool blame_origin(const job *j, double tau)
{
    const spec_model *m = j->model;
    if (j->is_quiet || tau == runtime_reference(j->opened) || !fails_at_reference(j) || !series_holds(j, tau))
        return false;
    fflush(stdout);
    fprintf(stderr,
            "%s: note: the series holds at %s = %.15g, but for this %s not at the %s, %s = %.15g, where its "
            "integrals start; give the spec an origin where it holds\n",
            j->asked->spec_path, m->variable, tau, m->wavenumber,
            m->has_origin ? "origin" : "reference point", m->variable, runtime_reference(j->opened));
    return true;
}

void warn_of_useless_values(const job *j, const double *errs)
{
    const options *o = j->asked;
    int count = 0, first = 0;
    for (int i = 0; i < o->at.count; i++)
        if (errs[i] >= useless && count++ == 0)
            first = i;
    if (!count)
        return;
    open_report(j, "warning", o->at.values[first]);
    fprintf(stderr, "the value is useless, since err is %.2g", errs[first]);
    if (count > 1)
        fprintf(stderr, " (%d of the %d values are useless)", count, o->at.count);
    fprintf(stderr, "\n");
    for (int i = first; i < o->at.count; i++)
        if (errs[i] >= useless && blame_origin(j, o->at.values[i]))
            return;
    fprintf(stderr,
            "%s: note: 'fsnc errors' compares the orders, and 'fsnc solve' works where the series fails\n",
            o->spec_path);
}

bool name_tolerance(const job *j, bool (*can_meet)(const void *context, double tolerance),
                    const void *context)
{
    fflush(stdout);
    /* Each is tried in turn: looser steps make larger errors, so success need not be monotonic. */
    for (int digits = 16; digits > 0; digits--) {
        double tolerance = 1 / pow(10, digits);
        if (tolerance > j->asked->tolerance && can_meet(context, tolerance)) {
            fprintf(stderr, "%s: note: --tol %g can be met\n", j->asked->spec_path, tolerance);
            return true;
        }
    }
    return false;
}

static bool solve_meets(const void *context, double tolerance)
{
    const job *j = context;
    const options *o = j->asked;
    initial_value_problem p = asked_problem(o, tolerance);
    double complex *f = NEW(double complex, (size_t)o->at.count *(size_t)j->model->size);
    progress_show("seeking a tolerance that can be met", 0, 0);
    int status = runtime_solve(j->opened, &p, (size_t)o->at.count, o->at.values, (double *)f, NULL);
    progress_erase();
    free(f);
    return status <= BAD_POINT;
}

void suggest_tolerance(const job *j)
{
    if (!j->is_quiet && !name_tolerance(j, solve_meets, j))
        fprintf(stderr,
                "%s: note: no tolerance up to 0.1 can be met; shorten the range, solve in the direction "
                "in which this solution grows, or use 'fsnc envelope' if its phase is huge\n",
                j->asked->spec_path);
}
