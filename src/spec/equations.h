/* The exact model that a spec states: its equations and outputs, its domain and its parameters. */
#ifndef FSNC_SPEC_EQUATIONS_H
#define FSNC_SPEC_EQUATIONS_H
#include "runtime/model/table_fit.h"
#include "spec/form.h"
#include "spec/tree.h"
#include "spec/written.h"

/* Adds value * k^k_power * (a derivative of an unknown) to a row: an equation, or past those an output. A
   source has the column `dim`. */
typedef struct {
    fmpz_mpoly_q_t value; /* in a rational model; free of k, and not zero */
    int vertex;           /* the value in any other; it holds k if that does not come in powers */
    int row, column, derivative, k_power;
    bool is_imaginary; /* it is also multiplied by i */
    location where;
} model_entry;

/* A `let` that holds no unknown, kept so that formulas and generated code can use its name. */
typedef struct {
    char *name;
    int vertex;
    bool is_exact;
    fmpz_mpoly_q_t value; /* if it is exact */
} abbreviation;

/* A component of the background's state: a quantity, or the slope of one that is of second order. */
typedef struct {
    char *name;        /* with its prime */
    int rate, initial; /* vertices: its derivative, and its value at the start */
} background_component;

typedef struct {
    source *from;
    fmpq_mpoly_ctx_t ctx;
    char *name; /* NULL if the spec gives none */
    char *variable, *wavenumber;
    int dim, size;
    char **components;
    int parameter_count;
    char **parameters;
    fmpq *defaults;

    fmpq_t domain[2];
    bool infinite[2], closed[2];
    bool has_origin, has_source, has_wavenumber;
    fmpq_t reference; /* the origin, or the documented point that stands in for it */
    int order, normalize;

    /* Its coefficients are real rational functions, times powers of k. If not, only the graph has them. */
    bool is_rational;
    graph expressions;

    background_component *background;
    int *stops;    /* vertices: the domain ends where one of them is zero */
    char **tables; /* the names of the functions */
    int *kinetic;  /* vertices, or NULL: the real and the imaginary part of a scalar W, or of each entry */
    int background_count, stop_count, table_count, kinetic_count;
    int start;       /* the vertex of the point of the initial values */
    table_fit *fits; /* by table, or NULL: those that were given when generating. The segments are owned. */

    int *orders;                /* by unknown: 1 or 2 */
    const char *without_series; /* why it is not of the form that has an FSN series, or NULL */
    model_entry *entries;       /* by row, highest derivative first */
    int entry_count;
    abbreviation *abbreviations; /* in the spec's order */
    int abbreviation_count;
    written_factors written;
    location at[STATEMENT_KINDS]; /* of each kind's first statement, or of what stands for it */
} spec_model;

/* The matrix that an entry of an equation belongs to, in a model of the form that has a series. */
statement_kind entry_matrix(const model_entry *e);

/* Whether it multiplies the highest derivative of an unknown in an equation. */
bool is_leading(const spec_model *m, const model_entry *e);

/* Whether some unknown is of second order. */
bool needs_slopes(const spec_model *m);

/* By its place among the values that `background` gives: the background's state, then the functions. */
char *background_name(const spec_model *m, int index);

/* Whether a function's table was given when generating. */
bool has_fit(const spec_model *m, int table);

/* Whether k enters the equations or W other than as a power that multiplies an unknown or its slope. */
bool hides_wavenumber(const spec_model *m);
/* Whether x lies in the domain. */
bool model_contains(const spec_model *m, const fmpq_t x);

#endif
