/* Fits tables made from closed forms, or reads one from a file, and prints what test_tables.py judges.
       tables_test fit SHAPE ROWS LO HI even|log|redshift|random|rounded FORMAT NOISE
       tables_test read FILE:X:Y
       tables_test refusals */
#include "runtime/background/table_fitting.h"
#include "support/table_file.h"
#include <stdio.h>

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(state >> 11) + 0.5) / 9007199254740992.0;
}

static double gaussian(void)
{
    double radius = sqrt(-2 * log(uniform()));
    return radius * cos(2 * M_PI * uniform());
}

static double shape_at(const char *name, double t)
{
#define SHAPE(label, formula)                                                                                \
    if (strcmp(name, label) == 0)                                                                            \
    return formula
    SHAPE("scale", t + t * t / 4 + 0.3 * tanh(t - 5) + 0.3);
    SHAPE("hubble", sqrt(0.7 + 0.3 * pow(1 + t, 3) + 9e-5 * pow(1 + t, 4)));
    SHAPE("inflation", -1 / t + 0.1);
    SHAPE("constant", -2.5);
    SHAPE("zero", 0);
    SHAPE("sine", sin(t));
    SHAPE("damped", exp(-t) * cos(3 * t));
    SHAPE("tanh", 2 + tanh(t));
    SHAPE("runge", 1 / (1 + 25 * t * t));
    SHAPE("pulse", 2 + sin(t) + 1e-3 * exp(-pow((t - 3.3) / 0.02, 2)));
    SHAPE("bump", exp(-pow((t - 3.3) / 0.05, 2)));
    SHAPE("ripple", 2 + t + 1e-5 * sin(40 * t));
    SHAPE("kink", 2 + sin(t) + fabs(t - 3.3137));
    SHAPE("corner", 1 + fabs(t - 3));
    SHAPE("jump", 2 + sin(t) + (t > 3.3137));
    SHAPE("step", 1 + (t > 3.3137));
    SHAPE("bend", t < 3.3137 ? 1 / (4.3137 - t) : t - 2.3137);
    SHAPE("line", 1 + t);
    abort();
}

static double point_at(const char *spacing, double lo, double hi, double part)
{
    if (strcmp(spacing, "log") == 0)
        return lo * pow(hi / lo, part);
    if (strcmp(spacing, "redshift") == 0)
        return (1 + lo) * pow((1 + hi) / (1 + lo), part) - 1;
    return lo + (hi - lo) * part;
}

/* Between the rows: the worst errors of the value and of its change over half a gap. A negative NOISE is a
   solver's: smooth over ten rows. */
static int fit_shape(char **words)
{
    const char *shape = words[0], *spacing = words[4];
    int n = (int)strtol(words[1], NULL, 10), digits = (int)strtol(words[5] + 1, NULL, 10);
    double lo = strtod(words[2], NULL), hi = strtod(words[3], NULL), noise = strtod(words[6], NULL),
           wiggle = 0;
    arena memory = {0};
    double *tau = TAKE(&memory, double, n), *value = TAKE(&memory, double, n);
    for (int i = 0; i < n && !memory.failed; i++) {
        char printed[400];
        double jitter = strcmp(spacing, "random") == 0 && i > 0 && i < n - 1 ? uniform() - 0.5 : 0;
        tau[i] = point_at(spacing, lo, hi, (i + jitter) / (n - 1));
        wiggle = noise >= 0 || i % 10 == 0 ? gaussian() : wiggle;
        double error = noise * wiggle * (noise < 0 ? pow(sin(M_PI * i / 10), 2) : 1);
        snprintf(printed, sizeof printed, words[5][0] == 'f' ? "%.*f" : "%.*g", digits,
                 shape_at(shape, tau[i]) * (1 + error));
        value[i] = strtod(printed, NULL);
        snprintf(printed, sizeof printed, "%.*g", strcmp(spacing, "rounded") == 0 ? 6 : 17, tau[i]);
        tau[i] = strtod(printed, NULL);
    }
    table_fit fit;
    int status = fit_rows(&fit, n, tau, value, &memory);
    double worst = 0, worst_slope = 0, edge = HUGE_VAL;
    for (int i = 0; i + 1 < n && !status; i++) {
        double gap = tau[i + 1] - tau[i], a = tau[i] + gap / 4, b = a + gap / 2;
        double want = shape_at(shape, a), change = shape_at(shape, b) - want, got = fit_value(&fit, a);
        double size = fit.value_sign ? fabs(want) : fmax(fabs(want), 1);
        if (fabs(shape_at(shape, tau[i + 1]) - shape_at(shape, tau[i])) > 0.9 && !fit.variable_sign &&
            (tau[i] - 3.3137) * (tau[i + 1] - 3.3137) < 0)
            continue; /* the rows cannot place a jump within its gap */
        worst = fmax(worst, fabs(got - want) / size);
        worst_slope = fmax(worst_slope, fabs(fit_value(&fit, b) - got - change) /
                                            fmax(fabs(change), size * fabs(gap / 2 / (hi - lo))));
    }
    for (int k = 1; k < fit.count; k++)
        edge = fmin(edge, fabs(fit.segments[k].lo - 3.3137));
    printf("status %d segments %d error %.2g slope %.2g scatter %.2g worst %.2g edge %.2g variable_sign %d "
           "shift %g value_sign %d\n",
           status, fit.count, worst, worst_slope, fit.scatter, fit.worst, edge, fit.variable_sign, fit.shift,
           fit.value_sign);
    arena_clear(&memory);
    return 0;
}

static int read_columns(const char *request)
{
    table_columns table;
    if (!table_file_read(&table, request, stderr))
        return 1;
    for (size_t i = 0; i < table.count; i++)
        printf("%.17g %.17g\n", table.x[i], table.y[i]);
    table_columns_clear(&table);
    return 0;
}

static int try_refusals(void)
{
    const double rising[] = {1, 2, 3, 4, 5}, repeated[] = {1, 2, 2, 4, 5}, turning[] = {1, 3, 2, 4, 5};
    const double few[] = {1, 1, 2, 2, 3}, undefined[] = {1, 2, NAN, 4, 5}, endless[] = {1, 2, 3, 4, INFINITY};
    const struct {
        const char *name;
        size_t count;
        const double *tau, *value;
    } trials[] = {{"good", 5, rising, turning},
                  {"repeated", 5, repeated, repeated},
                  {"null", 5, NULL, rising},
                  {"empty", 0, rising, rising},
                  {"few", 5, few, few},
                  {"nan", 5, rising, undefined},
                  {"infinite", 5, endless, rising},
                  {"two_values", 5, repeated, rising},
                  {"unordered", 5, turning, rising},
                  {"many", FIT_MOST_ROWS + 1, rising, rising}};
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
        arena memory = {0};
        table_fit fit;
        int status = fit_rows(&fit, trials[i].count, trials[i].tau, trials[i].value, &memory);
        printf("%s %s\n", trials[i].name, status == BAD_TABLE ? "refused" : status ? "failed" : "fitted");
        arena_clear(&memory);
    }
    return 0;
}

int main(int count, char **words)
{
    if (count == 9 && strcmp(words[1], "fit") == 0)
        return fit_shape(words + 2);
    if (count == 3 && strcmp(words[1], "read") == 0)
        return read_columns(words[2]);
    return count == 2 && strcmp(words[1], "refusals") == 0 ? try_refusals() : 2;
}
