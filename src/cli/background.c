/* fsnc background: the solved backgrounds and the fitted functions. */
#include "cli/failures.h"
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
    printf("# %s, %s\n# %s", j->name, text_string(&line), m->variable);
    text_clear(&line);
    for (int i = 0; i < width; i++)
        printf(" %s", background_name(m, i));
    printf("\n");
    double *values = NEW(double, width);
    for (const double *tau = at->values; tau < at->values + at->count; tau++) {
        int status = runtime_background(j->opened, 1, tau, values);
        print_coordinate(*tau);
        for (int i = 0; i < width; i++)
            printf(" % .16e", values[i]);
        printf("\n");
        if (status && !result)
            result = report_failure(j, status, *tau);
    }
    free(values);
    return result;
}
