#include "runtime/runtime.h"
#include "runtime/lifetime/whole.h"

struct runtime {
    instance inner;
};

static int open_runtime(runtime **model, const description *spec, const double *parameters,
                        const given_rows *tables, double *fault_point)
{
    *model = malloc(sizeof **model);
    if (!*model)
        return OUT_OF_MEMORY;
    int status = instance_init(&(*model)->inner, spec, parameters, tables);
    *fault_point = (*model)->inner.fault_point;
    if (status) {
        runtime_close(*model);
        *model = NULL;
    }
    return status;
}

int runtime_open(runtime **model, const description *spec, double *fault_point)
{
    return open_runtime(model, spec, NULL, NULL, fault_point);
}

int runtime_open_tables(runtime **model, const description *spec, const double *parameters,
                        const given_rows *tables)
{
    double fault_point;
    return open_runtime(model, spec, parameters, tables, &fault_point);
}

void runtime_interrupt(runtime *model, int is_on) { PUBLISH(model->inner.is_interrupted, is_on); }

int runtime_fit_report(const runtime *model, int index, double *scatter, double *worst, double *worst_at)
{
    return give_scatter(&model->inner, index, scatter, worst, worst_at);
}

void runtime_close(runtime *model)
{
    if (model)
        instance_clear(&model->inner);
    free(model);
}

double runtime_reference(const runtime *model) { return model->inner.range.reference; }

int runtime_domain(const runtime *model, double *lo, double *hi)
{
    give_ends(&model->inner, lo, hi);
    return SUCCESS;
}

int runtime_background(const runtime *model, size_t count, const double *tau, double *values)
{
    return setting_at_points(&model->inner, count, tau, values);
}

int runtime_fit(table_fit *out, size_t count, const double *tau, const double *value)
{
    arena memory = {0};
    int status = fit_rows(out, count, tau, value, &memory);
    fit_segment *copy = status ? NULL : malloc(out->count * sizeof *copy);
    out->segments = copy ? memcpy(copy, out->segments, out->count * sizeof *copy) : NULL;
    arena_clear(&memory);
    return status || copy ? status : OUT_OF_MEMORY;
}

int runtime_series_status(const runtime *model) { return series_of(&model->inner)->status; }

bool runtime_keeps_forms(const runtime *model)
{
    return model->inner.uses_closed_forms && complete_tables(&model->inner) == model->inner.series;
}

const char *runtime_strerror(int status) { return status_message(status); }

mode_facts runtime_mode(const runtime *model, int mode)
{
    const instance *inner = &model->inner;
    const mode_address *address = &series_of(inner)->modes[mode];
    const branch *b = &inner->series->branches[address->branch];
    cx frequency = address->is_conjugate ? cx_scale(first_frequency(b), -1) : first_frequency(b);
    mode_facts facts = {.eigenvalue = {b->eigenvalue.re, b->eigenvalue.im},
                        .frequency = {frequency.re, frequency.im},
                        .multiplicity = b->multiplicity,
                        .column = address->column,
                        .is_zero = b->is_zero,
                        .pivot = b->pivot,
                        .misnormalised = b->is_misnormalised,
                        .vanishing_point = b->vanishing_point,
                        .family = inner->uses_closed_forms ? b->source / MAX_FAMILY : -1};
    if (inner->uses_closed_forms && !b->is_zero) {
        double ratio = frequency_factor(inner, family_of(inner, b), inner->range.reference);
        facts.y[0] = frequency.re / ratio;
        facts.y[1] = frequency.im / ratio;
    }
    return facts;
}

int runtime_eval(const runtime *model, int mode, int order, double k, double tau, double *f, double *df,
                 double *err)
{
    return evaluate_point(&model->inner, mode, order, k, tau, f, df, err);
}

int runtime_eval_grid(const runtime *model, int mode, int order, size_t k_count, const double *k,
                      size_t count, const double *tau, double *f, double *df)
{
    return evaluate_grid(&model->inner, mode, order, k_count, k, count, tau, f, df);
}

double runtime_exponent_term(const runtime *model, int mode, int n, double k, double tau)
{
    const instance *inner = &model->inner;
    place at = {NULL, 0, 0};
    if (locate(complete_tables(inner), tau, &at) || !at.within)
        return NAN;
    const piece *p = &at.within->pieces[complete_tables(inner)->modes[mode].branch];
    k_powers weights;
    cx terms[MAX_TERMS];
    k_powers_set(&weights, inner->spec, p, k, n - 1);
    series_terms(p, SERIES_EXPONENT, n - 1, &weights, &at, terms);
    return cx_abs(terms[n - 1 + inner->spec->lift]);
}

int runtime_solve(const runtime *model, const initial_value_problem *p, size_t count, const double *tau,
                  double *f, double *df)
{
    batch work = {1, count, &p->k, &p->start, p->f0, p->df0, p->tolerance, tau, f, df, NULL, p->direct_only};
    return run_batch(&model->inner, &work);
}

int runtime_solve_batch(const runtime *model, size_t k_count, const double *k, const double *start,
                        const double *f0, const double *df0, double tolerance, size_t count,
                        const double *tau, double *f, double *df, int *statuses)
{
    batch work = {k_count, count, k, start, f0, df0, tolerance, tau, f, df, statuses, 0};
    return run_batch(&model->inner, &work);
}

int runtime_envelope(const runtime *model, size_t k_count, const double *k, const double *start,
                     const double *f0, const double *df0, double tolerance, size_t count, const double *tau,
                     double *envelope, int *statuses)
{
    batch work = {k_count, count, k, start, f0, df0, tolerance, tau, NULL, NULL, statuses, 0};
    return find_envelopes(&model->inner, &work, envelope);
}

bool runtime_conserves(const runtime *model, double *fault_point)
{
    arena memory = {0};
    calm_run run;
    int is_positive = 1;
    calm_init(&run, &model->inner, &memory);
    *fault_point = memory.failed ? NAN : first_leak(&run, &is_positive);
    arena_clear(&memory);
    return isnan(*fault_point) && is_positive;
}

int runtime_vacuum(const runtime *model, double k, double tau, double *f0, double *df0, double *err)
{
    return model->inner.spec->kinetic.results ? give_state(&model->inner, k, tau, f0, df0, err) : BAD_KINETIC;
}

static int run_with_kinetic(const instance *model, const vacuum_work *work)
{
    const size_t values = work->point_count * (work->is_counting ? 1 : model->spec->size);
    return model->spec->kinetic.results
               ? run_vacuum_work(model, work)
               : refuse_all(work->k_count, values, work->results, work->statuses, BAD_KINETIC);
}

int runtime_spectrum(const runtime *model, size_t k_count, const double *k, double tolerance, size_t count,
                     const double *tau, double *power, int *statuses)
{
    const vacuum_work work = {k_count, count, k, tau, tolerance, power, statuses, 0};
    return run_with_kinetic(&model->inner, &work);
}

int runtime_particles(const runtime *model, size_t k_count, const double *k, double tolerance, size_t count,
                      const double *tau, double *number, int *statuses)
{
    const vacuum_work work = {k_count, count, k, tau, tolerance, number, statuses, 1};
    return run_with_kinetic(&model->inner, &work);
}
