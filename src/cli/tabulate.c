/* fsnc eval and fsnc solve: tables of values and derivatives. */
#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/reference.h"
#include "cli/request.h"
#include "cli/rows.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>

static void print_heading(const job *j, const char *details, const char *last)
{
    const spec_model *m = j->model;
    if (j->row > 0)
        return;
    print_title(j, "# %s%s\n", j->name, details);
    begin_headings(j);
    print_cells(j, "%s", m->variable);
    for (int i = 0; i < 2 * m->size; i++) {
        const char *name = m->components[i % m->size], *prime = i < m->size ? "" : "'";
        print_cells(j, " Re(%s%s) Im(%s%s)", name, prime, name, prime);
    }
    print_cells(j, "%s\n", last);
}

static void print_row(const job *j, double tau, const double complex *f, const double complex *df)
{
    const int size = j->model->size;
    begin_row(j, j->asked->k);
    print_coordinate(j, tau);
    for (int i = 0; i < 2 * size; i++)
        print_cells(j, " % .16e % .16e", creal(i < size ? f[i] : df[i - size]),
                    cimag(i < size ? f[i] : df[i - size]));
}

int run_eval(const job *j)
{
    const options *o = j->asked;
    int size = j->model->size, result = 0;
    double complex *f = NEW(double complex, 2 * size);
    char *clause = wavenumber_clause(j);
    char *details = formatted(", mode %d%s, %s %d", j->mode, clause,
                              j->order == RUNTIME_BEST ? "the best order up to" : "order",
                              j->order == RUNTIME_BEST ? j->model->order : j->order);
    print_heading(j, details, " err");
    free(details);
    free(clause);
    double *errs = NEW(double, o->at.count);
    for (int i = 0; i < o->at.count; i++) {
        progress_show("building the tables", 0, 0);
        int status = runtime_eval(j->opened, j->mode, j->order, o->k, o->at.values[i], (double *)f,
                                  (double *)(f + size), &errs[i]);
        progress_erase();
        print_row(j, o->at.values[i], f, f + size);
        print_cells(j, " %.2e\n", errs[i]);
        errs[i] = status ? NAN : errs[i];
        if (status && !result) {
            result = report_failure(j, status, o->at.values[i]);
            if (status == OUT_OF_RANGE)
                blame_origin(j, o->at.values[i]);
        }
    }
    warn_of_useless_values(j, errs);
    free(errs);
    free(f);
    return result;
}

static int plot_solution(const job *j, const initial_value_problem *p)
{
    const options *o = j->asked;
    const bool is_singular = !is_in_domain(j, o->from);
    double lo = is_singular && o->at.logarithmic ? o->at.values[0] : o->from, hi = lo;
    for (int i = 0; i < o->at.count; i++) {
        lo = fmin(lo, o->at.values[i]);
        hi = fmax(hi, o->at.values[i]);
    }
    if (lo == hi)
        return usage_error("--plot needs a point other than the start");
    comparison c;
    comparison_init_range(&c, j, lo, hi);
    /* A singular end has no value, so the curve begins a small part of a step from it. */
    const int end = o->from == lo ? 0 : c.count - 1;
    if (is_singular && c.tau[end] == o->from)
        c.tau[end] += (c.tau[end ? end - 1 : 1] - o->from) / 1024;
    const size_t values = (size_t)c.count * (size_t)c.size;
    double complex *slopes = NEW(double complex, values);
    double *probes = uneven_points(&c);
    progress_show("solving for the plot", 0, 0);
    runtime_solve(j->opened, p, (size_t)c.count, probes, (double *)c.tested, (double *)slopes);
    c.tested_status = runtime_solve(j->opened, p, (size_t)c.count, c.tau, (double *)c.tested, NULL);
    runtime_envelope(j->opened, 1, &p->k, &p->start, p->f0, p->df0, 1e-3, (size_t)c.count, c.tau, c.envelope,
                     NULL);
    progress_erase();
    keep_aliased_envelope(&c, slopes);
    free(probes);
    free(slopes);
    c.reference_status = integrate_directly(&c, o->from, o->initial.values, o->slope.values);
    measure_errors(&c, c.count / 50);
    char *clause = wavenumber_clause(j);
    char *title = formatted("%s: the solution%s, to a tolerance of %g", j->name, clause, o->tolerance);
    free(clause);
    int result = write_plot(&c, title, "solve");
    free(title);
    comparison_clear(&c);
    return result;
}

/* `status` is the highest of all points, and need not be that of one outside the domain. */
static int explain_point(const job *j, initial_value_problem p, int status, double tau)
{
    status = is_in_domain(j, tau) ? status : BAD_POINT;
    report_failure(j, status, tau);
    locate_obstacle(j, p, status, tau);
    return EXIT_FAULT;
}

int run_solve(const job *j)
{
    const options *o = j->asked;
    int size = j->model->size, result = 0;
    initial_value_problem p = asked_problem(o, o->tolerance);
    int status = runtime_solve(j->opened, &p, 0, NULL, NULL, NULL);
    const bool has_started = !status;
    if (!has_started && !has_k_column(j)) {
        result = report_failure(j, status, o->from);
        if (status == OUT_OF_PRECISION)
            suggest_tolerance(j);
        return result;
    }
    size_t values = (size_t)o->at.count * (size_t)size;
    double complex *f = NEW(double complex, 2 * values), *df = f + values;
    progress_show("solving", 0, 0);
    status = runtime_solve(j->opened, &p, (size_t)o->at.count, o->at.values, (double *)f, (double *)df);
    progress_erase();
    char *start = start_clause(j), *clause = wavenumber_clause(j);
    char *details = formatted("%s%s, tolerance %g", clause, start, o->tolerance);
    print_heading(j, details, "");
    free(details);
    free(clause);
    free(start);
    for (size_t i = 0; i < (size_t)o->at.count; i++) {
        print_row(j, o->at.values[i], f + i * size, df + i * size);
        print_cells(j, "\n");
        if (isnan(creal(f[i * size])) && !result)
            result = has_started ? explain_point(j, p, status, o->at.values[i])
                                 : report_failure(j, status, o->from);
    }
    if (status == OUT_OF_PRECISION)
        suggest_tolerance(j);
    free(f);
    const int drawn = o->plot ? plot_solution(j, &p) : 0;
    return result ? result : drawn;
}
