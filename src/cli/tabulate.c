/* fsnc eval and fsnc solve: tables of values and derivatives. */
#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/reference.h"
#include "support/memory.h"
#include "support/progress.h"
#include <math.h>

/* A new string, such as ", k = 5", or an empty one for a model without k. */
static char *wavenumber_clause(const job *j)
{
    return j->model->has_wavenumber ? formatted(", %s = %.15g", j->model->wavenumber, j->asked->k)
                                    : copy_string("");
}

static void print_heading(const spec_model *m, const char *last)
{
    printf("# %s", m->variable);
    for (int i = 0; i < 2 * m->size; i++) {
        const char *name = m->components[i % m->size], *prime = i < m->size ? "" : "'";
        printf(" Re(%s%s) Im(%s%s)", name, prime, name, prime);
    }
    printf("%s\n", last);
}

static void print_row(double tau, const double complex *f, const double complex *df, int size)
{
    print_coordinate(tau);
    for (int i = 0; i < 2 * size; i++)
        printf(" % .16e % .16e", creal(i < size ? f[i] : df[i - size]),
               cimag(i < size ? f[i] : df[i - size]));
}

int run_eval(const job *j)
{
    const options *o = j->asked;
    int size = j->model->size, result = 0;
    double complex *f = NEW(double complex, 2 * size);
    printf("# %s, mode %d, %s = %.15g, ", j->name, j->mode, j->model->wavenumber, o->k);
    if (j->order == RUNTIME_BEST)
        printf("the best order up to %d\n", j->model->order);
    else
        printf("order %d\n", j->order);
    print_heading(j->model, " err");
    double *errs = NEW(double, o->at.count);
    for (int i = 0; i < o->at.count; i++) {
        progress_show("building the tables", 0, 0);
        int status = runtime_eval(j->opened, j->mode, j->order, o->k, o->at.values[i], (double *)f,
                                  (double *)(f + size), &errs[i]);
        progress_erase();
        print_row(o->at.values[i], f, f + size, size);
        printf(" %.2e\n", errs[i]);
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
    double lo = o->from, hi = o->from;
    for (int i = 0; i < o->at.count; i++) {
        lo = fmin(lo, o->at.values[i]);
        hi = fmax(hi, o->at.values[i]);
    }
    if (lo == hi)
        return usage_error("--plot needs a point other than the start");
    comparison c;
    comparison_init_range(&c, j, lo, hi);
    progress_show("solving for the plot", 0, 0);
    runtime_solve(j->opened, p, (size_t)c.count, c.tau, (double *)c.tested, NULL);
    progress_erase();
    integrate_directly(&c, o->from, o->initial.values, o->slope.values);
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
    initial_value_problem p = asked_problem(o, o->k, o->tolerance);
    int status = runtime_solve(j->opened, &p, 0, NULL, NULL, NULL);
    if (status) {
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
    char *clause = wavenumber_clause(j);
    printf("# %s%s, from %s = %.15g, tolerance %g\n", j->name, clause, j->model->variable, o->from,
           o->tolerance);
    free(clause);
    print_heading(j->model, "");
    for (size_t i = 0; i < (size_t)o->at.count; i++) {
        print_row(o->at.values[i], f + i * size, df + i * size, size);
        printf("\n");
        if (isnan(creal(f[i * size])) && !result)
            result = explain_point(j, p, status, o->at.values[i]);
    }
    if (status == OUT_OF_PRECISION)
        suggest_tolerance(j);
    free(f);
    return result || !o->plot ? result : plot_solution(j, &p);
}
