/* fsnc spectrum, particles and envelope: tables with a row for each wavenumber and point. */
#include "cli/drawing.h"
#include "cli/remedies.h"
#include "cli/request.h"
#include "cli/rows.h"
#include "cli/slopes.h"
#include "support/memory.h"
#include <math.h>

static void print_columns(const job *j, const char *function)
{
    for (int i = 0; i < j->model->size; i++)
        print_cells(j, " %s(%s)", function, j->model->components[i]);
}

static void print_start(const job *j)
{
    options request;
    job one = *j;
    request_init(&request, j, j->asked->ks.values[0]);
    one.asked = &request;
    char *start = start_clause(&one);
    print_title(j, "# %s%s, tolerance %g\n", j->name, start, request.tolerance);
    free(start);
    request_clear(&request);
}

static void print_heading(const job *j)
{
    const options *o = j->asked;
    const char *k = j->model->wavenumber;
    if (o->task == COMMAND_SPECTRUM)
        print_title(
            j,
            "# %s, tolerance %g. P = %s^3 power/(2 pi^2); slope = d ln P/d ln %s, good to %.2g max(1, "
            "|slope|)\n",
            j->name, o->tolerance, k, k, slope_accuracy(o->tolerance));
    else if (o->task == COMMAND_PARTICLES)
        print_title(j, "# %s, tolerance %g in the root of the number\n", j->name, o->tolerance);
    else
        print_start(j);
    begin_headings(j);
    print_cells(j, "%s", j->model->variable);
    if (o->task == COMMAND_PARTICLES) {
        print_cells(j, " number");
        if (o->has_ks)
            print_cells(j, " %s^3*number/(2*pi^2)", k);
    } else {
        print_columns(j, o->task == COMMAND_SPECTRUM ? "P" : "envelope");
    }
    if (o->task == COMMAND_SPECTRUM)
        print_columns(j, "slope");
    print_cells(j, "\n");
}

static void print_row(const sweep *s, int row, int point)
{
    const job *j = s->owner;
    const options *o = j->asked;
    size_t first = row * s->stride + (size_t)point * (size_t)s->width;
    begin_row(j, o->ks.values[row]);
    print_coordinate(j, sweep_point(s, row, (size_t)point));
    for (int i = 0; i < s->width; i++)
        print_cells(j, " % .16e", s->values[first + i]);
    if (o->task == COMMAND_PARTICLES && o->has_ks)
        print_cells(j, " % .16e", per_log_k(o->ks.values[row], s->values[first]));
    /* One decimal more than is promised, so that rounding costs nothing. */
    int decimals = 1 + (int)ceil(-log10(slope_accuracy(o->tolerance)) - 1e-9);
    for (int i = 0; s->slopes && i < s->width; i++)
        print_cells(j, " % .*f", decimals, s->slopes[first + i]);
    print_cells(j, "\n");
}

static int plot_sweep(const sweep *s)
{
    const job *j = s->owner;
    const options *o = j->asked;
    text title = {0};
    text_printf(&title, "%s: %s", j->name,
                o->task == COMMAND_SPECTRUM    ? "the power spectrum"
                : o->task == COMMAND_PARTICLES ? "particles"
                                               : "the envelope");
    if (s->point_count == 1 && !s->has_moving_points)
        text_printf(&title, " at %s = %.6g", j->model->variable, s->points[0]);
    if (o->ks.count == 1 && o->has_ks)
        text_printf(&title, " for %s = %.6g", j->model->wavenumber, o->ks.values[0]);
    char *quantity = o->task == COMMAND_SPECTRUM
                         ? formatted("P = %s&#179; power / (2&#960;&#178;)", j->model->wavenumber)
                         : copy_string(o->task == COMMAND_PARTICLES ? "particles in each mode" : "envelope");
    int result = draw_sweep(s, text_string(&title), quantity);
    free(quantity);
    text_clear(&title);
    return result;
}

int run_sweep(const job *j)
{
    const options *o = j->asked;
    int result = check_sweep(j);
    if (result)
        return result;
    sweep s;
    sweep_init(&s, j);
    if (o->task == COMMAND_SPECTRUM)
        find_slopes(&s);
    print_heading(j);
    for (int row = 0; row < o->ks.count; row++)
        for (int point = 0; point < s.point_count; point++)
            print_row(&s, row, point);
    result = explain_gaps(&s);
    if (o->plot && plot_sweep(&s))
        result = EXIT_FAULT;
    sweep_clear(&s);
    return result;
}
