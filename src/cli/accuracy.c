/* fsnc errors and fsnc check: approximants against direct integration. */
#include "cli/advice.h"
#include "cli/failures.h"
#include "cli/reference.h"
#include "cli/rows.h"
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
    for (int s = 0; s <= j->order; s++) {
        static const char *const remarks[2][2] = {{"", "at most"}, {"best", "best  # at most"}};
        begin_row(j, j->asked->k);
        print_cells(j, "%-12.10g %5d %13.6e %13.6e %13.6e %4d", tau, s, rows[s].epsilon,
                    rows[s].measured.shown, rows[s].estimate, s == best);
        end_with_remark(j, remarks[s == best && !j->asked->is_csv][rows[s].measured.is_bound]);
    }
    if (rows[best].measured.is_bound)
        print_title(j, "# here the reference itself is good to about %.0e\n", doubt / amplitude);
}

static void end_headings(const job *j) { end_with_remark(j, j->asked->is_csv ? "remark" : ""); }

static void print_errors_heading(const job *j)
{
    char *clause = wavenumber_clause(j);
    print_title(j,
                "# %s, mode %d%s. epsilon is the size of the exponent's next term; measured is the\n"
                "# relative error against direct integration; err is the estimate that eval gives.\n",
                j->name, j->mode, clause);
    free(clause);
    begin_headings(j);
    print_cells(j, "%-10s %5s %13s %13s %13s %4s", j->model->variable, "order", "epsilon", "measured", "err",
                "best");
    end_headings(j);
}

int run_errors(const job *j)
{
    const options *o = j->asked;
    if (j->row == 0 && has_k_column(j))
        print_errors_heading(j);
    if (check_points(j, o->at.values, o->at.count))
        return EXIT_FAULT;
    comparison c;
    comparison_init(&c, j, o->at.values, o->at.count);
    order_errors *rows = NEW(order_errors, j->order + 1);
    int status = integrate_mode(&c);
    if (!has_k_column(j))
        print_errors_heading(j);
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
    FILE *out = findings_stream(c->owner);
    fprintf(out, "from %s = %.4g", c->owner->model->variable, c->tau[s.first]);
    if (s.first + s.length < c->count)
        fprintf(out, " to %.4g", c->tau[s.first + s.length - 1]);
}

/* Names the longest stretch on which a component is surely within a level of error, and where the reference
   cannot tell. */
static void print_verdict(const comparison *c, int component, double level, const char *level_name)
{
    enum { SHORTEST = 3 };
    FILE *out = findings_stream(c->owner);
    stretch span, good = longest_run(c, component, level, GOOD, &span);
    bool undecided = longest_run(c, component, level, UNDECIDED, &span).length >= SHORTEST;
    fprintf(out, "# %-12s good to %-5s ", c->owner->model->components[component], level_name);
    if (good.length == c->count)
        fprintf(out, "throughout");
    else if (good.length >= SHORTEST)
        print_stretch(c, good);
    else if (!undecided)
        fprintf(out, "nowhere");
    if (undecided) {
        if (good.length >= SHORTEST)
            fprintf(out, "\n# %26s ", "otherwise");
        fprintf(out, "undecided");
        if (span.length < c->count) {
            fprintf(out, " ");
            print_stretch(c, span);
        }
        fprintf(out, ": the reference is not that good");
    }
    fprintf(out, "\n");
}

static void print_check_heading(const job *j)
{
    print_title(j, "# Each component's error against direct integration, relative to its own amplitude.\n");
    begin_headings(j);
    print_cells(j, "%-10s", j->model->variable);
    for (int component = 0; component < j->model->size; component++)
        print_cells(j, " %10s", j->model->components[component]);
    end_headings(j);
}

static void print_check(const comparison *c)
{
    enum { ROWS = 20 };
    const job *j = c->owner;
    for (int i = 0; i < c->count; i += c->count / ROWS) {
        text remark = {0};
        begin_row(j, j->asked->k);
        print_cells(j, "%-12.6g", c->tau[i]);
        for (int component = 0; component < c->size; component++) {
            print_cells(j, " %10.2e", c->errors[i * c->size + component].shown);
            if (c->errors[i * c->size + component].is_bound)
                text_printf(&remark, "%s %s",
                            remark.length ? "" : "at most:", j->model->components[component]);
        }
        end_with_remark(j, text_string(&remark));
        text_clear(&remark);
    }
    print_title(j, "#\n");
    fflush(stdout);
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
    if (j->row == 0 && has_k_column(j))
        print_check_heading(j);
    if (check_points(j, (const double[]){o->from, o->to}, 2))
        return EXIT_FAULT;
    comparison c;
    comparison_init_range(&c, j, o->from, o->to);
    const int status = c.reference_status = integrate_mode(&c), values = c.count * c.size;
    double complex *slopes = NEW(double complex, values);
    c.tested_status = runtime_eval_grid(j->opened, j->mode, j->order, 1, &o->k, (size_t)c.count, c.tau,
                                        (double *)c.tested, (double *)slopes);
    for (int i = 0; i < values; i++)
        c.envelope[i] = runtime_mode(j->opened, j->mode).is_zero ? NAN : cabs(c.tested[i]);
    keep_aliased_envelope(&c, slopes);
    free(slopes);
    /* A slow mode is real, and may pass through zero. */
    measure_errors(&c, runtime_mode(j->opened, j->mode).is_zero ? 10 : 0);
    char *title =
        formatted("%s: mode %d at order %d, %s = %g", j->name, j->mode, j->order, j->model->wavenumber, o->k);
    fprintf(findings_stream(j), "# %s\n", title);
    if (!has_k_column(j))
        print_check_heading(j);
    print_check(&c);
    if (!blame_origin(j, o->from))
        blame_origin(j, o->to);
    int result = status ? report_failure(j, status, c.tau[first_missing(&c)]) : 0;
    if (o->plot && write_plot(&c, title, "approximant"))
        result = EXIT_FAULT;
    free(title);
    comparison_clear(&c);
    return result;
}
