#include "cli/rows.h"
#include "support/memory.h"
#include <math.h>

static enum { ROW_START, IN_CELL, AFTER_CELL } place;

static void print_as_csv(const char *cells)
{
    for (; *cells; cells++) {
        if (*cells != ' ' && *cells != '\n' && place == AFTER_CELL)
            putchar(',');
        if (*cells != ' ')
            putchar(*cells);
        place = *cells == '\n'       ? ROW_START
                : *cells != ' '      ? IN_CELL
                : place == ROW_START ? place
                                     : AFTER_CELL;
    }
}

void print_cells(const job *j, const char *format, ...)
{
    text cells = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&cells, format, arguments);
    va_end(arguments);
    if (j->asked->is_csv)
        print_as_csv(text_string(&cells));
    else
        fputs(text_string(&cells), stdout);
    text_clear(&cells);
}

void print_coordinate(const job *j, double x)
{
    text digits = {0};
    if (isinf(x))
        text_add(&digits, "inf");
    else
        text_add_double(&digits, x);
    print_cells(j, "%-8s", text_string(&digits));
    text_clear(&digits);
}

bool has_k_column(const job *j)
{
    return is_sweep(j->asked->task) ? j->asked->has_ks : !j->asked->ks.is_single;
}

void begin_headings(const job *j)
{
    print_cells(j, "%s", j->asked->is_csv ? "" : "# ");
    if (has_k_column(j))
        print_cells(j, "%s ", j->model->wavenumber);
}

void begin_row(const job *j, double k)
{
    if (!has_k_column(j))
        return;
    print_coordinate(j, k);
    print_cells(j, " ");
}

void end_with_remark(const job *j, const char *remark)
{
    printf("%s%s", j->asked->is_csv ? "," : *remark ? "  # " : "", remark);
    print_cells(j, "\n");
}

void print_title(const job *j, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!j->asked->is_csv)
        vprintf(format, arguments);
    va_end(arguments);
}

FILE *findings_stream(const job *j) { return j->asked->is_csv ? stderr : stdout; }

char *wavenumber_clause(const job *j)
{
    return j->model->has_wavenumber && !has_k_column(j)
               ? formatted(", %s = %.15g", j->model->wavenumber, j->asked->k)
               : copy_string("");
}

char *start_clause(const job *j)
{
    const char *formula = start_formula(j->asked);
    return formula ? formatted(", from %s = %s", j->model->variable, formula)
                   : formatted(", from %s = %.15g", j->model->variable, j->asked->from);
}
