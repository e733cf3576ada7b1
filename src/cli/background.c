/* fsnc background: the solved backgrounds and the fitted functions. */
#include "cli/failures.h"
#include "cli/rows.h"
#include "support/memory.h"

int run_background(const job *j)
{
    const spec_model *m = j->model;
    const number_list *at = &j->asked->at;
    int width = m->background_count + m->table_count, result = 0;
    if (!width) {
        fprintf(stderr, "%s: error: the spec has no 'background' and no 'function'\n", j->asked->spec_path);
        return EXIT_FAULT;
    }
    text line = {0};
    add_domain(&line, j);
    print_title(j, "# %s, %s\n", j->name, text_string(&line));
    begin_headings(j);
    print_cells(j, "%s", m->variable);
    text_clear(&line);
    for (int i = 0; i < width; i++)
        print_cells(j, " %s", background_name(m, i));
    print_cells(j, "\n");
    double *values = NEW(double, width);
    for (const double *tau = at->values; tau < at->values + at->count; tau++) {
        int status = runtime_background(j->opened, 1, tau, values);
        print_coordinate(j, *tau);
        for (int i = 0; i < width; i++)
            print_cells(j, " % .16e", values[i]);
        print_cells(j, "\n");
        if (status && !result)
            result = report_failure(j, status, *tau);
    }
    free(values);
    return result;
}
