#include "lower/compile.h"
#include "series/faults.h"
#include "support/progress.h"
#include "support/rounding.h"
#include <math.h>

/* A search that stalls beside zero means zero. */
static double tidied(const description *spec, double point)
{
    return fabs(point) < 1e-7 * fmin(fabs(spec->range.reference), 1) && spec->range.domain[0] <= 0 &&
                   spec->range.domain[1] >= 0
               ? 0
               : point;
}

static void report_status(const lowered *model, int status, double point)
{
    const spec_model *m = model->source->model;
    const int kind = status == HAS_POLE ? ROOT_SINGULAR : 0;
    const location where = m->at[kind ? STATEMENT_A : STATEMENT_B2];
    if (status == BAD_POINT && m->background_count && !m->has_origin) {
        source_error(m->from, m->at[STATEMENT_INITIAL],
                     "the initial values are at %s = %.15g, outside the domain; state the domain with "
                     "'variable %s in [LO, HI]'",
                     m->variable, point, m->variable);
        return;
    }
    if (status == BAD_POINT) {
        source_error(m->from, m->at[m->has_origin ? STATEMENT_ORIGIN : STATEMENT_VARIABLE],
                     "%s = %.15g is outside the domain that the tables and the background leave; move the "
                     "origin or the initial values",
                     m->variable, point);
        return;
    }
    if (m->background_count &&
        (status == BLOWS_UP || status == UNDEFINED || status == OUT_OF_STEPS || status == OUT_OF_PRECISION)) {
        source_error(
            m->from, m->at[STATEMENT_BACKGROUND],
            "at %s = %.10g, %s; end the domain before that, with 'until' or 'variable %s in [LO, HI]'",
            m->variable, point,
            status == OUT_OF_STEPS
                ? "the background has taken too many steps: it is stiff, or oscillates too often"
                : runtime_strerror(status),
            m->variable);
        return;
    }
    if (!kind || !isfinite(point)) {
        source_error(m->from, where,
                     "the model cannot be opened: %s; choose other defaults, units or a narrower domain",
                     runtime_strerror(status));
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
    for (int mode = 0; mode < 2 * m->dim && !runtime_series_status(opened); mode += 2) {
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

static void check_conservation(const spec_model *m, const runtime *opened)
{
    double point;
    progress_show("checking the kinetic term", 0, 0);
    bool holds = !m->kinetic || runtime_conserves(opened, &point);
    progress_erase();
    if (holds)
        return;
    if (isnan(point))
        source_error(m->from, m->at[STATEMENT_KINETIC],
                     "W must be positive, or no solution has a positive norm; check its sign");
    else
        source_error(m->from, m->at[STATEMENT_KINETIC],
                     "the equations do not conserve the product that this W gives, as shows at %s = %.7g; %s",
                     m->variable, point,
                     m->dim == 1
                         ? "for A f'' + C f' + B f = 0, W must be continuous, with W'/W = C/A"
                         : "multiplied by W, they must read (W f')' + G f' + K f = 0, with W symmetric, G "
                           "antisymmetric, both continuous, and K - K^T = G'");
}

bool lacks_tables(const spec_model *m)
{
    bool lacks = false;
    for (int i = 0; i < m->table_count; i++)
        lacks |= !has_fit(m, i);
    return lacks;
}

bool compile(compilation *c, const spec_model *m, route wanted, purpose use)
{
    *c = (compilation){.opened = NULL};
    if (!derive(&c->series, m, wanted, use))
        return false;
    if (use != FOR_CODE && is_shown_unopened(&c->series)) {
        c->data.source = &c->series;
        return true;
    }
    if (!lower(&c->data, &c->series))
        return false;
    if (lacks_tables(m))
        return true;
    double point = 0;
    progress_show("opening the model", 0, 0);
    int status = runtime_open(&c->opened, &c->data.spec, &point);
    progress_erase();
    if (status)
        report_status(&c->data, status, point);
    else
        check_normalisation(&c->data, c->opened);
    if (!status)
        check_conservation(m, c->opened);
    return m->from->error_count == 0;
}

void find_needed_routes(compilation *c)
{
    const description *spec = &c->data.spec;
    c->data.needs_recursion =
        spec->has_series && (spec->parameter_count || !spec->family_count || !runtime_keeps_forms(c->opened));
}

void compilation_clear(compilation *c)
{
    runtime_close(c->opened);
    lowered_clear(&c->data);
    derivation_clear(&c->series);
}
