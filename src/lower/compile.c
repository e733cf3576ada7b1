#include "lower/compile.h"
#include "series/faults.h"
#include "support/rounding.h"
#include <math.h>

/* A search that stalls beside zero means zero. */
static double tidied(const description *spec, double point)
{
    return fabs(point) < 1e-7 * fmin(fabs(spec->reference), 1) && spec->domain[0] <= 0 && spec->domain[1] >= 0
               ? 0
               : point;
}

static void report_status(const lowered *model, int status, double point)
{
    const spec_model *m = model->source->model;
    int kind = status == HAS_POLE            ? ROOT_SINGULAR
               : status == HAS_TURNING_POINT ? ROOT_TURNING
               : status == HAS_CROSSING      ? ROOT_CROSSING
                                             : 0;
    location where = m->at[kind == ROOT_SINGULAR ? STATEMENT_A : STATEMENT_B2];
    if (!kind || !isfinite(point)) {
        source_error(m->from, where,
                     "the model cannot be opened: %s; choose other defaults, units or a narrower domain",
                     runtime_message(status));
        return;
    }
    point_list all = {0};
    fmpq_t value;
    fmpq_init(value);
    rational_from_double(value, tidied(&model->spec, point));
    point_list_add(&all, value, fmpq_is_zero(value));
    report_fault(m, kind, where, all.points, &all);
    point_list_clear(&all);
    fmpq_clear(value);
}

static void check_normalisation(const lowered *model, const runtime *opened)
{
    const spec_model *m = model->source->model;
    for (int mode = 0; mode < 2 * m->dim; mode += 2) {
        mode_facts facts = runtime_mode(opened, mode);
        if (!facts.misnormalised)
            continue;
        text place = {0};
        if (isnan(facts.vanishing_point))
            text_printf(&place, "at every %s", m->variable);
        else
            text_printf(&place, "at %s = %.7g", m->variable, tidied(&model->spec, facts.vanishing_point));
        source_error(m->from, m->at[STATEMENT_NORMALIZE],
                     "in modes %d and %d, '%s' vanishes %s, so it cannot be normalised to 1; remove "
                     "'normalize', name another unknown, or choose a domain without that point",
                     mode, mode + 1, m->components[m->normalize], text_string(&place));
        text_clear(&place);
    }
}

bool compile(compilation *c, const spec_model *m, route wanted, purpose use)
{
    *c = (compilation){.opened = NULL};
    if (!derive(&c->series, m, wanted, use) || !lower(&c->data, &c->series))
        return false;
    double point = 0;
    int status = runtime_open(&c->opened, &c->data.spec, &point);
    if (status)
        report_status(&c->data, status, point);
    else
        check_normalisation(&c->data, c->opened);
    return m->from->error_count == 0;
}

void find_needed_routes(compilation *c)
{
    c->data.needs_recursion = c->data.spec.parameter_count || !runtime_keeps_forms(c->opened);
}

void compilation_clear(compilation *c)
{
    runtime_close(c->opened);
    lowered_clear(&c->data);
    derivation_clear(&c->series);
}
