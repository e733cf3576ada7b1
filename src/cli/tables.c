#include "cli/tables.h"
#include "runtime/runtime.h"
#include "support/memory.h"
#include "support/progress.h"
#include "support/spelling.h"
#include "support/table_file.h"
#include <string.h>
#include <sys/stat.h>

/* The worst error of a fit gets a warning if it is above the first, and the second times the scatter. */
#define NOTABLE_MISFIT 1e-3
#define UNUSUAL_MISFIT 20.0

bool spares_tables(const options *o, const char *path)
{
    struct stat output, table;
    bool spares = true;
    for (int i = 0; i < o->table_count && stat(path, &output) == 0; i++) {
        char *file = table_path(o->tables[i]);
        spares &= stat(file, &table) != 0 || table.st_dev != output.st_dev || table.st_ino != output.st_ino;
        free(file);
    }
    if (!spares)
        fprintf(stderr, "fsnc: error: cannot write %s: it is a table; choose another name\n", path);
    return spares;
}

/* The function's index, or -1 after a report. */
static int find_function(const spec_model *m, const char *name)
{
    suggestion near;
    suggestion_init(&near, name);
    for (int i = 0; i < m->table_count; i++) {
        if (strcmp(m->tables[i], name) == 0)
            return i;
        suggestion_offer(&near, m->tables[i]);
    }
    if (m->table_count)
        usage_error("--table: the spec has no function '%s'; did you mean '%s'?", name,
                    near.best ? near.best : m->tables[0]);
    else
        usage_error("--table: the spec has no function '%s'; declare it with 'function %s'", name, name);
    return -1;
}

static bool fit_function(spec_model *m, int index, const char *assignment)
{
    table_columns rows;
    if (!table_file_read(&rows, strchr(assignment, '=') + 1, stderr))
        return false;
    char *path = table_path(assignment);
    table_fit *fit = &m->fits[index];
    progress_show("fitting a table", 0, 0);
    int status = runtime_fit(fit, rows.count, rows.x, rows.y);
    progress_erase();
    if (status)
        fprintf(stderr, "%s: error: cannot fit %s: %s\n", path, m->tables[index], runtime_strerror(status));
    else
        fprintf(stderr,
                "%s: note: %s has %zu rows from %s = %.7g to %.7g, fitted by %d segment%s; their scatter is "
                "%.1e, and the worst %.1e at %.7g\n",
                path, m->tables[index], rows.count, m->variable, fit->segments[0].lo,
                fit->segments[fit->count - 1].hi, fit->count, fit->count == 1 ? "" : "s", fit->scatter,
                fit->worst, fit->worst_at);
    if (!status && fit->worst > NOTABLE_MISFIT && fit->worst > UNUSUAL_MISFIT * fit->scatter)
        fprintf(stderr,
                "%s: warning: the rows leave %s uncertain by %.2g%% near %s = %.4g; give more or better rows "
                "there\n",
                path, m->tables[index], 100 * fit->worst, m->variable, fit->worst_at);
    free(path);
    table_columns_clear(&rows);
    return !status;
}

int load_tables(spec_model *m, const options *o)
{
    const char **assignments = NEW(const char *, m->table_count);
    int status = 0;
    for (int i = 0; i < o->table_count && !status; i++) {
        char *name = formatted("%.*s", (int)strcspn(o->tables[i], "="), o->tables[i]);
        int index = find_function(m, name);
        if (index < 0)
            status = EXIT_USAGE;
        else if (assignments[index])
            status = usage_error("--table: '%s' is given twice", name);
        else
            assignments[index] = o->tables[i];
        free(name);
    }
    if (o->table_count && !status)
        m->fits = NEW(table_fit, m->table_count);
    for (int i = 0; i < m->table_count && !status; i++)
        status = assignments[i] && !fit_function(m, i, assignments[i]) ? EXIT_FAULT : 0;
    free((void *)assignments);
    return status;
}

int demand_tables(const spec_model *m)
{
    text wanted = {0};
    for (int i = 0; i < m->table_count; i++)
        if (!has_fit(m, i))
            text_printf(&wanted, " --table %s=FILE:X:Y", m->tables[i]);
    usage_error("this command needs a table for each function; add%s", text_string(&wanted));
    text_clear(&wanted);
    return EXIT_USAGE;
}
