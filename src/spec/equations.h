/* The exact model that a spec states: its equations and outputs, its domain and its parameters. */
#ifndef FSNC_SPEC_EQUATIONS_H
#define FSNC_SPEC_EQUATIONS_H
#include "spec/form.h"
#include "spec/tree.h"
#include "spec/written.h"

/* Adds value * k^k_power * (a derivative of an unknown) to a row: an equation, or past those an output. */
typedef struct {
    fmpz_mpoly_q_t value; /* free of k, and not zero */
    int row, column, derivative, k_power;
    location where;
} model_entry;

/* A `let` that holds no unknown, kept so that formulas and generated code can use its name. */
typedef struct {
    char *name;
    fmpz_mpoly_q_t value;
} abbreviation;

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
    bool has_origin;
    fmpq_t reference; /* the origin, or the documented point that stands in for it */
    int order, normalize;

    model_entry *entries; /* by row, highest derivative first */
    int entry_count;
    abbreviation *abbreviations; /* in the spec's order */
    int abbreviation_count;
    written_factors written;
    location at[STATEMENT_KINDS]; /* of each kind's first statement, or of what stands for it */
} spec_model;

/* The matrix that an entry of an equation belongs to. */
statement_kind entry_matrix(const model_entry *e);

/* Whether x lies in the domain. */
bool model_contains(const spec_model *m, const fmpq_t x);

#endif
