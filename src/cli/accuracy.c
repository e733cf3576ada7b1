/* fsnc errors and fsnc check: approximants against direct integration. */
#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/reference.h"
#include "support/memory.h"
#include "support/progress.h"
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
        progress_show("building the tables", 0, 0);
        int status = runtime_eval(j->opened, j->mode, 0, j->asked->k, tau[i], (double *)f, NULL, NULL);
        progress_erase();
        result = status && status != OUT_OF_RANGE && status != OUT_OF_PRECISION
                     ? report_failure(j, status, tau[i])
                     : 0;
    }
    free(f);
    return result;
}

typedef struct {
    double epsilon, estimate;
    measurement measured;
} order_errors;

/* The order with the least measured error; where the reference cannot tell, `err` decides. */
static int best_order(const order_errors *rows, int highest)
{
    int least = 0;
    for (int s = 1; s <= highest; s++)
        least = rows[s].measured.shown < rows[least].measured.shown ? s : least;
    int best = least;
    if (rows[least].measured.is_bound || isnan(rows[least].measured.shown))
        for (int s = 0; s <= highest; s++)
            if (!(rows[s].measured.least > rows[least].measured.most) &&
                rows[s].estimate < rows[best].estimate)
                best = s;
    return best;
}

static void print_orders(const job *j, const comparison *c, int point, order_errors *rows)
{
    mode_facts facts = runtime_mode(j->opened, j->mode);
    const double complex *reference = c->reference + point * c->size;
    double tau = c->tau[point], amplitude = largest_unknown(c, reference), doubt = 0;
    for (int i = 0; i < j->model->dim; i++)
        doubt = fmax(doubt, c->doubts[point * c->size + i]);
    for (int s = 0; s <= j->order; s++) {
        double gap = 0;
        int status = runtime_eval(j->opened, j->mode, s, j->asked->k, tau, (double *)c->tested, NULL,
                                  &rows[s].estimate);
        for (int i = 0; i < j->model->dim; i++)
            gap = fmax(gap, cabs(c->tested[i] - reference[i]));
        rows[s].epsilon = facts.is_zero || facts.multiplicity > 1
                              ? NAN
                              : runtime_exponent_term(j->opened, j->mode, s + 1, j->asked->k, tau);
        rows[s].measured = measure(isnan(creal(*reference)) ? NAN
                                   : status                 ? INFINITY
                                                            : gap,
                                   doubt, amplitude);
    }
    int best = best_order(rows, j->order);
    for (int s = 0; s <= j->order; s++)
        printf("%-12.10g %5d %13.6e %13.6e %13.6e %4d%s%s\n", tau, s, rows[s].epsilon, rows[s].measured.shown,
               rows[s].estimate, s == best, s == best ? "  # best" : "",
               rows[s].measured.is_bound ? "  # at most" : "");
    if (rows[best].measured.is_bound)
        printf("# here the reference itself is good to about %.0e\n", doubt / amplitude);
}

int run_errors(const job *j)
{
    const options *o = j->asked;
    if (check_points(j, o->at.values, o->at.count))
        return EXIT_FAULT;
    comparison c;
    comparison_init(&c, j, o->at.values, o->at.count);
    order_errors *rows = NEW(order_errors, j->order + 1);
    int status = integrate_mode(&c);
    printf("# %s, mode %d, %s = %.15g. epsilon is the size of the exponent's next term; measured is the\n",
           j->name, j->mode, j->model->wavenumber, o->k);
    printf("# relative error against direct integration; err is the estimate that eval gives.\n");
    printf("# %-10s %5s %13s %13s %13s %4s\n", j->model->variable, "order", "epsilon", "measured", "err",
           "best");
    for (int i = 0; i < c.count; i++)
        print_orders(j, &c, i, rows);
    blame_origin(j, c.tau[0]);
    int result = status ? report_failure(j, status, c.tau[first_missing(&c)]) : 0;
    free(rows);
    comparison_clear(&c);
    return result;
}

typedef enum { GOOD, BAD, UNDECIDED } finding;

/* A point that only just misses the level, by a reference well within it, counts as bad. */
static finding judge(const measurement *m, double level)
{
    if (m->most <= level)
        return GOOD;
    return m->least > level || m->most - m->least <= level ? BAD : UNDECIDED;
}

typedef struct {
    int first, length;
} stretch;

/* The longest run of a finding, and the stretch from its first point to its last. */
static stretch longest_run(const comparison *c, int component, double level, finding wanted, stretch *span)
{
    stretch longest = {0, 0};
    *span = longest;
    for (int i = 0, run = 0; i < c->count; i++) {
        int at = i * c->size + component;
        /* An approximant that overflows is bad by any reference. */
        finding found = isnan(creal(c->tested[at])) ? BAD : judge(&c->errors[at], level);
        run = found == wanted ? run + 1 : 0;
        if (run > longest.length)
            longest = (stretch){i + 1 - run, run};
        if (run) {
            span->first = span->length ? span->first : i;
            span->length = i + 1 - span->first;
        }
    }
    return longest;
}

static void print_stretch(const comparison *c, stretch s)
{
    printf("from %s = %.4g", c->owner->model->variable, c->tau[s.first]);
    if (s.first + s.length < c->count)
        printf(" to %.4g", c->tau[s.first + s.length - 1]);
}

/* Names the longest stretch on which a component is surely within a level of error, and where the reference
   cannot tell. */
static void print_verdict(const comparison *c, int component, double level, const char *level_name)
{
    enum { SHORTEST = 3 };
    stretch span, good = longest_run(c, component, level, GOOD, &span);
    bool undecided = longest_run(c, component, level, UNDECIDED, &span).length >= SHORTEST;
    printf("# %-12s good to %-5s ", c->owner->model->components[component], level_name);
    if (good.length == c->count)
        printf("throughout");
    else if (good.length >= SHORTEST)
        print_stretch(c, good);
    else if (!undecided)
        printf("nowhere");
    if (undecided) {
        if (good.length >= SHORTEST)
            printf("\n# %26s ", "otherwise");
        printf("undecided");
        if (span.length < c->count) {
            printf(" ");
            print_stretch(c, span);
        }
        printf(": the reference is not that good");
    }
    printf("\n");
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
            printf(" %10.2e", c->errors[i * c->size + component].shown);
        for (int component = 0, named = 0; component < c->size; component++)
            if (c->errors[i * c->size + component].is_bound)
                printf("%s %s", named++ ? "" : "  # at most:", m->components[component]);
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
    if (!blame_origin(j, o->from))
        blame_origin(j, o->to);
    int result = status    ? report_failure(j, status, c.tau[first_missing(&c)])
                 : o->plot ? write_plot(&c, title, "approximant")
                           : 0;
    free(title);
    comparison_clear(&c);
    return result;
}
