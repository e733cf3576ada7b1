/* fsnc errors and fsnc check: approximants against direct integration. */
#include "cli/comparison.h"
#include "support/memory.h"
#include <math.h>

static int first_missing(const comparison *c)
{
    int i = 0;
    while (i < c->count - 1 && !isnan(creal(c->reference[i * c->size])))
        i++;
    return i;
}

/* Whether eval can serve every point; a series that overflows there is only inaccurate. */
static int check_points(const job *j, const double *tau, int count)
{
    double complex *f = NEW(double complex, j->model->size);
    int result = 0;
    for (int i = 0; i < count && !result; i++) {
        int status = runtime_eval(j->opened, j->mode, 0, j->asked->k, tau[i], (double *)f, NULL, NULL);
        result = status == BAD_POINT || status == OUT_OF_REACH ? report_failure(j, status, tau[i]) : 0;
    }
    free(f);
    return result;
}

typedef struct {
    double epsilon, estimate, measured;
} order_errors;

static void print_orders(const job *j, const comparison *c, int point, order_errors *rows)
{
    mode_facts facts = runtime_mode(j->opened, j->mode);
    const double complex *reference = c->reference + point * c->size;
    double tau = c->tau[point];
    int best = 0;
    for (int s = 0; s <= j->order; s++) {
        double gap = 0, amplitude = 0;
        int status = runtime_eval(j->opened, j->mode, s, j->asked->k, tau, (double *)c->tested, NULL,
                                  &rows[s].estimate);
        for (int i = 0; i < j->model->dim; i++) {
            gap = fmax(gap, cabs(c->tested[i] - reference[i]));
            amplitude = fmax(amplitude, cabs(reference[i]));
        }
        rows[s].epsilon = facts.is_zero || facts.multiplicity > 1
                              ? NAN
                              : runtime_exponent_term(j->opened, j->mode, s + 1, j->asked->k, tau);
        rows[s].measured = isnan(creal(*reference)) ? NAN : status ? INFINITY : gap / amplitude;
        if (isnan(rows[s].measured) ? rows[s].estimate < rows[best].estimate
                                    : rows[s].measured < rows[best].measured)
            best = s;
    }
    for (int s = 0; s <= j->order; s++)
        printf("%-12.10g %5d %13.6e %13.6e %13.6e %4d%s\n", tau, s, rows[s].epsilon, rows[s].measured,
               rows[s].estimate, s == best, s == best ? "  # best" : "");
    if (c->doubts[point] > rows[best].measured / 3)
        printf("# here the reference itself is good to about %.0e\n", c->doubts[point]);
}

int run_errors(const job *j)
{
    const options *o = j->asked;
    if (check_points(j, o->points, o->point_count))
        return EXIT_FAULT;
    comparison c;
    comparison_init(&c, j, o->points, o->point_count);
    order_errors *rows = NEW(order_errors, j->order + 1);
    int status = integrate_mode(&c);
    printf("# %s, mode %d, %s = %.15g. epsilon is the size of the exponent's next term; measured is the\n",
           j->name, j->mode, j->model->wavenumber, o->k);
    printf("# relative error against direct integration; err is the estimate that eval gives.\n");
    printf("# %-10s %5s %13s %13s %13s %4s\n", j->model->variable, "order", "epsilon", "measured", "err",
           "best");
    for (int i = 0; i < c.count; i++)
        print_orders(j, &c, i, rows);
    int result = status ? report_failure(j, status, c.tau[first_missing(&c)]) : 0;
    free(rows);
    comparison_clear(&c);
    return result;
}

/* Names the longest stretch on which a component is surely within a level of error. */
static void print_verdict(const comparison *c, int component, double level, const char *level_name)
{
    const char *variable = c->owner->model->variable;
    int first = 0, length = 0;
    bool resolved = false;
    for (int i = 0, run = 0; i < c->count; i++) {
        double error = c->errors[i * c->size + component];
        resolved |= c->doubts[i] <= level / 2 || error > level + c->doubts[i];
        run = error + c->doubts[i] <= level ? run + 1 : 0;
        if (run > length) {
            length = run;
            first = i + 1 - run;
        }
    }
    printf("# %-12s good to %-5s ", c->owner->model->components[component], level_name);
    if (length == c->count)
        printf("throughout\n");
    else if (length < 3)
        printf(resolved ? "nowhere\n" : "undecided: the reference is not that good\n");
    else if (first + length == c->count)
        printf("from %s = %.4g\n", variable, c->tau[first]);
    else
        printf("from %s = %.4g to %.4g\n", variable, c->tau[first], c->tau[first + length - 1]);
}

static void print_check(const comparison *c)
{
    enum { ROWS = 20 };
    const spec_model *m = c->owner->model;
    printf("# Each component's error against direct integration, relative to its own amplitude.\n# %-10s",
           m->variable);
    for (int component = 0; component < c->size; component++)
        printf(" %10s", m->components[component]);
    for (int i = 0; i < c->count; i += c->count / ROWS) {
        printf("\n%-12.6g", c->tau[i]);
        for (int component = 0; component < c->size; component++)
            printf(" %10.2e", c->errors[i * c->size + component]);
    }
    printf("\n#\n");
    for (int component = 0; component < c->size; component++) {
        print_verdict(c, component, 1e-2, "1%");
        print_verdict(c, component, 1e-4, "1e-4");
        print_verdict(c, component, 1e-8, "1e-8");
    }
}

int run_check(const job *j)
{
    const options *o = j->asked;
    if (o->from == o->to)
        return usage_error("--from and --to must differ");
    if (check_points(j, (const double[]){o->from, o->to}, 2))
        return EXIT_FAULT;
    comparison c;
    comparison_init_range(&c, j, o->from, o->to);
    int status = integrate_mode(&c);
    runtime_eval_points(j->opened, j->mode, j->order, o->k, (size_t)c.count, c.tau, (double *)c.tested);
    /* A slow mode is real, and may pass through zero. */
    measure_errors(&c, runtime_mode(j->opened, j->mode).is_zero ? 10 : 0);
    char *title =
        formatted("%s: mode %d at order %d, %s = %g", j->name, j->mode, j->order, j->model->wavenumber, o->k);
    printf("# %s\n", title);
    print_check(&c);
    int result = status    ? report_failure(j, status, c.tau[first_missing(&c)])
                 : o->plot ? write_plot(&c, title, "approximant")
                           : 0;
    free(title);
    comparison_clear(&c);
    return result;
}
