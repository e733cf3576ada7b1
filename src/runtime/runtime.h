/* The runtime as a library, for the compiler's own commands and for Python: the very code that generated
   files carry. Complex numbers are pairs of doubles. */
#ifndef FSNC_RUNTIME_H
#define FSNC_RUNTIME_H
#include "runtime/model/description.h"
#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(default)

typedef struct runtime runtime;
struct given_rows;

enum { RUNTIME_BEST = -1 };

/* Opens with the default parameters and the embedded fits. On a failure, *fault_point tells where it arose.
 */
int runtime_open(runtime **model, const description *spec, double *fault_point);

/* These and those named alike below are the functions of a generated file, so Python binds both alike. */
int runtime_open_tables(runtime **model, const description *spec, const double *parameters,
                        const struct given_rows *tables);
void runtime_close(runtime *model);
void runtime_interrupt(runtime *model, int is_on);
int runtime_fit_report(const runtime *model, int index, double *scatter, double *worst, double *worst_at);

double runtime_reference(const runtime *model);
int runtime_domain(const runtime *model, double *lo, double *hi);

/* values[count][backgrounds and tables] */
int runtime_background(const runtime *model, size_t count, const double *tau, double *values);

/* Fits a table, for a description to embed. Its segments are the caller's to free. */
int runtime_fit(table_fit *out, size_t count, const double *tau, const double *value);

/* Why eval has no series at the reference point; or zero, and only then are there modes. */
int runtime_series_status(const runtime *model);

/* Whether closed forms give all the tables, with no need of the recursion. */
bool runtime_keeps_forms(const runtime *model);

const char *runtime_strerror(int status);

typedef struct {
    double eigenvalue[2], frequency[2]; /* mu and omega_0 at the reference point */
    int multiplicity, column;
    bool is_zero;
    int pivot;              /* the normalised unknown, or -1 */
    bool misnormalised;     /* the spec's choice vanishes */
    double vanishing_point; /* there; NaN if everywhere */
    int family;             /* -1 without closed forms */
    double y[2];            /* the family's y at the reference point */
} mode_facts;

mode_facts runtime_mode(const runtime *model, int mode);

int runtime_eval(const runtime *model, int mode, int order, double k, double tau, double *f, double *df,
                 double *err);

int runtime_eval_grid(const runtime *model, int mode, int order, size_t k_count, const double *k,
                      size_t count, const double *tau, double *f, double *df);

/* The size of the exponent's term in omega_n, for a simple mode and 1 <= n <= depth. */
double runtime_exponent_term(const runtime *model, int mode, int n, double k, double tau);

typedef struct {
    double k, start, tolerance;
    const double *f0, *df0;
    bool direct_only; /* use no series */
} initial_value_problem;

int runtime_solve(const runtime *model, const initial_value_problem *p, size_t count, const double *tau,
                  double *f, double *df);
int runtime_solve_batch(const runtime *model, size_t k_count, const double *k, const double *start,
                        const double *f0, const double *df0, double tolerance, size_t count,
                        const double *tau, double *f, double *df, int *statuses);
int runtime_envelope(const runtime *model, size_t k_count, const double *k, const double *start,
                     const double *f0, const double *df0, double tolerance, size_t count, const double *tau,
                     double *envelope, int *statuses);

/* Whether the equations conserve the kinetic term. If not, *fault_point tells where that first shows; it is
 * NaN if W is conserved, but never positive. */
bool runtime_conserves(const runtime *model, double *fault_point);
/* As in a generated file, for a spec that has `kinetic`. */
int runtime_vacuum(const runtime *model, double k, double tau, double *f0, double *df0, double *err);
int runtime_spectrum(const runtime *model, size_t k_count, const double *k, double tolerance, size_t count,
                     const double *tau, double *power, int *statuses);
int runtime_particles(const runtime *model, size_t k_count, const double *k, double tolerance, size_t count,
                      const double *tau, double *number, int *statuses);

#pragma GCC visibility pop

#endif
