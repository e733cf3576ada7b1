#include "cli/drawing.h"
#include "cli/tables.h"
#include "emit/chart.h"
#include "support/files.h"
#include "support/memory.h"
#include <math.h>

int save_drawing(const job *j, text *drawing)
{
    output_file file = {copy_string(j->asked->plot), *drawing};
    bool written = spares_tables(j->asked, file.path) && files_write(&file, 1, j->asked->spec_path);
    free(file.path);
    text_clear(drawing);
    return written ? 0 : EXIT_FAULT;
}

typedef struct {
    double value;
    int index;
} place;

static int by_value(const void *a, const void *b)
{
    const place *first = a, *second = b;
    return (first->value > second->value) - (first->value < second->value);
}

/* A new array of a list's finite numbers, ascending. */
static place *sorted_places(const number_list *list, int *count)
{
    place *places = NEW(place, list->count);
    *count = 0;
    for (int i = 0; i < list->count; i++)
        if (isfinite(list->values[i]))
            places[(*count)++] = (place){list->values[i], i};
    qsort(places, (size_t)*count, sizeof *places, by_value);
    return places;
}

/* A new string. Against k, there is a curve for each value at each point. */
static char *curve_name(const sweep *s, int curve, bool names_point)
{
    const job *j = s->owner;
    const char *name =
        j->asked->task == COMMAND_PARTICLES ? "number" : j->model->components[curve % s->width];
    if (names_point && s->has_moving_points)
        return formatted("%s, point %d", name, curve / s->width + 1);
    return names_point ? formatted("%s, %s = %.6g", name, j->model->variable, s->points[curve / s->width])
                       : copy_string(name);
}

/* One line for each kind of failure. */
static void explain_failures(text *notes, const sweep *s)
{
    const job *j = s->owner;
    bool is_said[STATUS_COUNT] = {[SUCCESS] = true};
    for (int row = 0; row < j->asked->ks.count; row++) {
        const int status = s->statuses[row];
        if (!is_said[status] && j->asked->ks.count > 1)
            text_printf(notes, "Gaps, as at %s = %.4g: %s.\n", j->model->wavenumber, j->asked->ks.values[row],
                        runtime_strerror(status));
        else if (!is_said[status])
            text_printf(notes, "Gaps: %s.\n", runtime_strerror(status));
        is_said[status] = true;
    }
}

int draw_sweep(const sweep *s, const char *title, const char *quantity)
{
    const job *j = s->owner;
    const options *o = j->asked;
    bool is_against_k = o->ks.count > 1;
    const number_list points = {
        .values = s->points, .count = s->point_count, .logarithmic = o->at.logarithmic};
    const number_list *along = is_against_k ? &o->ks : &points;
    int count, curves = is_against_k ? (int)s->stride : s->width;
    place *places = sorted_places(along, &count);
    size_t total = (size_t)count * (size_t)curves;
    double *x = NEW(double, count), *values = NEW(double, 2 * total), *slopes = values + total;
    char **names = NEW(char *, curves);
    for (int c = 0; c < curves; c++)
        names[c] = curve_name(s, c, is_against_k && s->point_count > 1);
    /* Only the root of a number of particles is good to the tolerance, so one below this may be zero. */
    double least = o->task == COMMAND_PARTICLES ? o->tolerance * o->tolerance : 0;
    for (size_t i = 0; i < total; i++) {
        const place *p = &places[i / (size_t)curves];
        size_t from = (size_t)p->index * (size_t)curves + i % (size_t)curves;
        x[i / (size_t)curves] = p->value;
        values[i] = s->values[from] < least ? 0 : s->values[from];
        slopes[i] = s->slopes ? s->slopes[from] : NAN;
    }
    text notes = {0};
    explain_failures(&notes, s);
    chart c = {.title = title,
               .notes = text_string(&notes),
               .variable = is_against_k ? j->model->wavenumber : j->model->variable,
               .quantity = quantity,
               .zero_name = least > 0 ? "below the tolerance" : "zero",
               .names = names,
               .curves = curves,
               .count = count,
               .logarithmic =
                   is_against_k ? x[0] > 0 : along->logarithmic || spans_decades(x[0], x[count - 1]),
               .x = x,
               .values = values,
               .slopes = s->slopes ? slopes : NULL};
    text drawing = {0};
    int result = EXIT_FAULT;
    if (emit_chart(&drawing, &c))
        result = save_drawing(j, &drawing);
    else
        fprintf(stderr, "%s: error: every value failed, so %s is not written\n", o->spec_path, o->plot);
    for (int i = 0; i < curves; i++)
        free(names[i]);
    text_clear(&notes);
    free((void *)names);
    free(values);
    free(x);
    free(places);
    return result;
}
