#include "cli/failures.h"
#include "cli/rows.h"
#include "support/memory.h"
#include <float.h>
#include <math.h>

bool is_in_domain(const job *j, double tau)
{
    double *values = NEW(double, j->model->background_count + j->model->table_count);
    bool holds = runtime_background(j->opened, 1, &tau, values) != BAD_POINT;
    free(values);
    return holds;
}

void add_domain(text *out, const job *j)
{
    double ends[2];
    runtime_domain(j->opened, &ends[0], &ends[1]);
    text_printf(out, "%s in %c", j->model->variable, is_in_domain(j, ends[0]) ? '[' : '(');
    for (int side = 0; side < 2; side++) {
        if (isinf(ends[side]))
            text_add(out, side ? "inf" : "-inf");
        else
            text_add_double(out, ends[side]);
        text_add(out, !side ? ", " : is_in_domain(j, ends[1]) ? "]" : ")");
    }
}

int report_missing_series(const job *j, const char *reason)
{
    fprintf(stderr, "%s: error: this system has no FSN series, as %s; 'fsnc solve' needs none\n",
            j->asked->spec_path, reason);
    return EXIT_FAULT;
}

int report_failed_series(const job *j, int status)
{
    const char *path = j->asked->spec_path;
    if (status != HAS_TURNING_POINT && status != HAS_CROSSING)
        fprintf(stderr, "%s: error: the series cannot start at the reference point: %s\n", path,
                runtime_strerror(status));
    else
        fprintf(stderr, "%s: error: the series cannot start at the reference point, which is %s\n", path,
                status == HAS_CROSSING ? "a crossing of eigenvalues" : "a turning point");
    fprintf(stderr, "%s: note: the statement 'origin' moves that point; 'fsnc solve' needs no series\n",
            path);
    return EXIT_FAULT;
}

void open_report(const job *j, const char *kind, double tau)
{
    fflush(stdout);
    fprintf(stderr, "%s: %s: at %s = %.15g", j->asked->spec_path, kind, j->model->variable, tau);
    if (has_k_column(j) && !isnan(j->asked->k))
        fprintf(stderr, ", for %s = %.15g", j->model->wavenumber, j->asked->k);
    fprintf(stderr, ": ");
}

int report_failure(const job *j, int status, double tau)
{
    const char *path = j->asked->spec_path;
    if (j->is_quiet)
        return EXIT_FAULT;
    open_report(j, "error", tau);
    fprintf(stderr, "%s\n", runtime_strerror(status));
    if (status == BAD_POINT) {
        text domain = {0};
        add_domain(&domain, j);
        fprintf(stderr, "%s: note: the domain is %s\n", path, text_string(&domain));
        text_clear(&domain);
    }
    if (status == HAS_TURNING_POINT || status == HAS_CROSSING)
        fprintf(
            stderr,
            "%s: note: for the series on this side, give the spec an origin here, such as 'origin %.15g'; "
            "'fsnc solve' passes through\n",
            path, tau);
    return EXIT_FAULT;
}

void locate_obstacle(const job *j, initial_value_problem p, int status, double beyond)
{
    /* A weak singularity, as of abs(x)^1.5, shows only as a lack of precision, however short the way. */
    const bool may_be_weak = status == OUT_OF_PRECISION && !j->model->is_rational;
    if (j->is_quiet || (status != HAS_POLE && status != UNDEFINED && !may_be_weak))
        return;
    /* The obstacle is the equation's, so any solution finds it, and each trial starts where the last ended.
     */
    double complex *ones = NEW(double complex, j->model->dim), *f = NEW(double complex, j->model->size);
    for (int i = 0; i < j->model->dim; i++)
        ones[i] = 1;
    p.f0 = p.df0 = (const double *)ones;
    p.tolerance = 1e-3;
    double before = p.start, least = DBL_EPSILON * fabs(beyond - before);
    bool has_moved = false;
    while (fabs(beyond - before) > fmax(1e-9 * fabs(before), least)) {
        double middle = before / 2 + beyond / 2;
        int outcome = runtime_solve(j->opened, &p, 1, &middle, (double *)f, NULL);
        if (outcome && outcome != HAS_POLE && outcome != UNDEFINED && !(may_be_weak && outcome == status))
            break;
        *(outcome ? &beyond : &before) = middle;
        p.start = before;
        has_moved |= !outcome;
    }
    const bool is_local = !may_be_weak || runtime_solve(j->opened, &p, 1, &beyond, (double *)f, NULL);
    free(ones);
    free(f);
    if (!has_moved || !is_local)
        return;
    fprintf(stderr, "%s: note: that happens ", j->asked->spec_path);
    if (fabs(beyond - before) <= fmax(1e-7 * fabs(before), least))
        fprintf(stderr, "at %s = %.7g\n", j->model->variable, fabs(before) <= 4 * least ? 0 : before);
    else
        fprintf(stderr, "between %s = %.7g and %.7g\n", j->model->variable, before, beyond);
}
