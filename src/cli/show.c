/* fsnc show. */
#include "cli/commands.h"
#include "show/report.h"

static void collect(report *r, const job *j, const derivation *d, const runtime *opened)
{
    report_init(r, d, opened, j->name, j->asked->style, j->asked->mode == NOT_GIVEN ? ALL_MODES : j->mode);
}

static void print(report *r)
{
    text out = {0};
    report_write(&out, r);
    fputs(text_string(&out), stdout);
    text_clear(&out);
    report_clear(r);
}

int run_show(const job *j)
{
    const derivation *d = j->data->source;
    report shown;
    if (d->is_exact || !d->has_spectrum || j->asked->wanted_route != ROUTE_AUTO) {
        collect(&shown, j, d, j->opened);
        print(&shown);
        return 0;
    }
    /* The orders that are shown may have formulas though the deeper ones swell. The recursion's integrals
       are zero at the reference point, so theirs must be too. */
    spec_model from_reference = *j->model;
    from_reference.has_origin = true;
    compilation shallow;
    bool done = compile(&shallow, &from_reference, ROUTE_AUTO, FOR_DISPLAY);
    if (done) {
        collect(&shown, j, &shallow.series, shallow.opened);
        shown.is_exact = false;
        shown.reason = text_string(&d->reason);
        print(&shown);
    }
    compilation_clear(&shallow);
    return done ? 0 : EXIT_FAULT;
}
