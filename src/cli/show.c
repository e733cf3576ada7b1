/* fsnc show. A rational model with one region has its modes from the open runtime. No other is opened: its
   modes are numbered from the closed forms, and its report says where those hold. */
#include "algebra/roots.h"
#include "cli/commands.h"
#include "series/extended.h"
#include "series/faults.h"
#include "series/modes.h"
#include "show/statements.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <math.h>

static int asked_mode(const job *j) { return j->asked->mode == NOT_GIVEN ? ALL_MODES : j->mode; }

static int print(report *r)
{
    text out = {0};
    report_write(&out, r);
    fputs(text_string(&out), stdout);
    text_clear(&out);
    report_clear(r);
    return 0;
}

static int finish_writing(report *r, expression_writer *w)
{
    state_background(r, w);
    writer_clear(w);
    if (w->work_left >= 0)
        return print(r);
    source_error(r->model->from, r->model->at[STATEMENT_B2],
                 "the coefficients are too long to print; give their parts names with 'let'");
    report_clear(r);
    return EXIT_FAULT;
}

/* With no modes. `why` is NULL if there is no series at all. */
static int show_system(const job *j, const char *why)
{
    report r;
    generator_set names;
    expression_writer w;
    report_init(&r, j->data->source, j->name, j->asked->style);
    r.has_series = why != NULL;
    if (why)
        text_printf(&r.remarks, "There are no formulas, as %s.\n", why);
    generators_init(&names, j->model, true);
    writer_init(&w, &names, r.style);
    state_system(&r, j->data->source, &w);
    int status = finish_writing(&r, &w);
    generators_clear(&names);
    return status;
}

static bool holds_choice(const generator_set *s)
{
    int *roots = NEW(int, s->model->entry_count);
    for (int i = 0; i < s->model->entry_count; i++)
        roots[i] = s->model->entries[i].vertex;
    int *uses = graph_uses(s->expressions, roots, s->model->entry_count);
    bool found = false;
    for (int a = 0; a < s->expressions->count; a++)
        found |= uses[a] && s->expressions->vertices[a].kind == VERTEX_CHOICE;
    free(uses);
    free(roots);
    return found;
}

static void remark_on_extension(report *r, const extended_series *x, bool is_known, bool holds)
{
    const spec_model *m = x->generators.model;
    if (x->model.order < m->order)
        text_printf(&r->remarks,
                    "The formulas stop at order %d: those of order %d pass the budget, and %d was asked.\n",
                    x->model.order, x->model.order + 1, m->order);
    text_add(
        &r->remarks,
        "The formulas fail where an eigenvalue vanishes or meets another, and at a zero of a denominator.\n");
    if (holds_choice(&x->generators))
        text_add(&r->remarks, "They hold within each piece, and leave out the wave that a joint reflects.\n");
    if (is_known && !holds)
        text_printf(&r->remarks,
                    "%s fail at the reference point, so the integrals may diverge, and the modes cannot be "
                    "numbered as in eval; move it with 'origin'.\n",
                    m->parameter_count ? "With the parameters' defaults they" : "They");
    else if (!is_known)
        text_printf(&r->remarks,
                    "The numbers of the modes may differ from those of eval, which knows the background at "
                    "its reference point. Here %s.\n",
                    m->table_count ? "each function is taken as positive"
                                   : "the initial values stand in for that");
    if (reference_may_move(m))
        text_printf(
            &r->remarks,
            "As %s may shrink the domain, eval may integrate from another point; 'origin' fixes it.\n",
            m->table_count ? "a table" : "'until'");
    if (m->dim > 1 && m->normalize < 0)
        text_add(&r->remarks, "If the normalised unknown has a zero in the domain, eval takes another.\n");
}

static int show_extended(const job *j)
{
    extended_series *x = extended_series_new(j->data->source);
    const derivation *d = &x->series;
    if (!d->is_exact) {
        int status = show_system(j, text_string(&d->reason));
        extended_series_free(x);
        return status;
    }
    report r;
    expression_writer w;
    const slong count = fmpq_mpoly_ctx_nvars(x->model.ctx);
    acb_ptr point = _acb_vec_init(count);
    const bool is_known = extended_reference(point, x), holds = forms_hold_at(d, point);
    mode_facts *modes = number_modes(d, holds ? point : x->sample);
    report_init(&r, d, j->name, j->asked->style);
    writer_init(&w, &x->generators, r.style);
    w.start = x->start;
    r.reason = text_string(&j->data->source->reason);
    r.writer = &w;
    r.symbol_count -= x->generators.count;
    r.has_values = is_known && holds && !d->has_open_start;
    remark_on_extension(&r, x, is_known, holds);
    report_add_modes(&r, d, modes, asked_mode(j));
    int status = finish_writing(&r, &w);
    free(modes);
    _acb_vec_clear(point, count);
    extended_series_free(x);
    return status;
}

static int compare_points(const void *a, const void *b)
{
    return fmpq_cmp(((const domain_point *)a)->value, ((const domain_point *)b)->value);
}

/* Where the roots of the factors with this flag are. */
static void remark_on_roots(report *r, const derivation *d, int flag, const char *what)
{
    point_list all = {0};
    for (const known_factor *f = d->base.factors; f < d->base.factors + d->base.factor_count; f++)
        if (f->has_variable && f->roots & flag)
            find_domain_roots(&all, f->poly, d->model);
    if (!all.count)
        return;
    qsort(all.points, (size_t)all.count, sizeof *all.points, compare_points);
    text_printf(&r->remarks, "%s fail where %s, at %s = ",
                d->model->parameter_count ? "With the parameters' defaults, the formulas" : "The formulas",
                what, d->model->variable);
    for (int i = 0; i < all.count; i++) {
        text_add_point(&r->remarks, &all.points[i]);
        text_add(&r->remarks, i + 2 < all.count ? ", " : i + 1 < all.count ? " and " : ".\n");
    }
    point_list_clear(&all);
}

/* Moves the reference point, if it must, to the first of +1, -1, +1/2, -1/2, ... away where the forms hold.
 */
static bool find_regular_point(acb_ptr point, spec_model *m, const derivation *d)
{
    enum { TRIALS = 200 };
    fmpq_t trial;
    fmpq_init(trial);
    for (int i = 0; i < m->parameter_count; i++)
        acb_set_fmpq(point + VAR_FIRST_PARAMETER + i, m->defaults + i, POINT_BITS);
    bool found = false;
    for (int i = -1; i < TRIALS && !found; i++) {
        fmpq_set_si(trial, i < 0 ? 0 : i % 2 ? -1 : 1, 1);
        fmpq_div_2exp(trial, trial, (ulong)abs(i) / 2);
        fmpq_add(trial, trial, m->reference);
        acb_set_fmpq(point + VAR_TAU, trial, POINT_BITS);
        found = model_contains(m, trial) && forms_hold_at(d, point);
    }
    if (found)
        fmpq_set(m->reference, trial);
    fmpq_clear(trial);
    return found;
}

static int show_divided(const job *j)
{
    spec_model m = *j->model;
    m.has_origin = true;
    fmpq_init(m.reference);
    fmpq_set(m.reference, j->model->reference);
    const slong count = fmpq_mpoly_ctx_nvars(m.ctx);
    acb_ptr point = _acb_vec_init(count);
    derivation d;
    int status;
    if (!derive(&d, &m, ROUTE_AUTO, FOR_DISPLAY)) {
        status = EXIT_FAULT;
    } else if (!d.is_exact) {
        status = show_system(j, text_string(&d.reason));
    } else if (!find_regular_point(point, &m, &d)) {
        status =
            show_system(j, "the parameters' defaults make them fail everywhere; change a default with -D");
    } else {
        report r;
        mode_facts *modes = number_modes(&d, point);
        report_init(&r, &d, j->name, j->asked->style);
        r.reason = text_string(&j->data->source->reason);
        remark_on_roots(&r, &d, ROOT_TURNING, "an eigenvalue vanishes");
        remark_on_roots(&r, &d, ROOT_CROSSING, "eigenvalues meet");
        text_printf(
            &r.remarks,
            "They are written for the region that holds %s = %.12g, and do not join it to the others.\n",
            m.variable, nearest_double(m.reference, NULL));
        if (!fmpq_equal(m.reference, j->model->reference))
            text_add(&r.remarks,
                     "That point stands in for the reference point, where they fail; move 'origin' "
                     "there to have these modes from eval.\n");
        if (m.dim > 1 && m.normalize < 0)
            text_add(&r.remarks,
                     "Within one region eval may normalise another unknown; 'normalize' fixes it.\n");
        report_add_modes(&r, &d, modes, asked_mode(j));
        status = print(&r);
        free(modes);
    }
    derivation_clear(&d);
    _acb_vec_clear(point, count);
    fmpq_clear(m.reference);
    return status;
}

static void collect(report *r, const job *j, const derivation *d, const runtime *opened)
{
    mode_facts *modes = NEW(mode_facts, 2 * d->model->dim);
    for (int i = 0; i < 2 * d->model->dim; i++)
        modes[i] = runtime_mode(opened, i);
    report_init(r, d, j->name, j->asked->style);
    r->is_exact = modes->family >= 0;
    if (d->is_exact && !r->is_exact)
        r->reason = "the closed forms do not hold for these special values of the parameters";
    report_add_modes(r, d, modes, asked_mode(j));
    free(modes);
}

static int show_opened(const job *j)
{
    const derivation *d = j->data->source;
    report shown;
    if (runtime_series_status(j->opened))
        return show_system(j, "eigenvalues meet or vanish at the reference point; move it with 'origin'");
    if (d->is_exact || !d->has_spectrum || j->asked->wanted_route != ROUTE_AUTO) {
        collect(&shown, j, d, j->opened);
        return print(&shown);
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

int run_show(const job *j)
{
    const derivation *d = j->data->source;
    return d->without_series        ? show_system(j, NULL)
           : !j->model->is_rational ? show_extended(j)
           : d->is_divided          ? show_divided(j)
                                    : show_opened(j);
}
