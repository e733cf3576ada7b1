/* The parts of model_read. */
#ifndef FSNC_SPEC_STAGES_H
#define FSNC_SPEC_STAGES_H
#include "spec/equations.h"
#include "spec/evaluate.h"

/* An equation, an output, or one entry of a matrix, before it is split into entries. */
typedef struct {
    form value;
    int row, k_power;
    location where;
} written_row;

typedef struct {
    spec_model *model;
    const tree *syntax;
    scope names;
    const statement *first[STATEMENT_KINDS];
    int counts[STATEMENT_KINDS];
    written_row *rows;
    int row_count;
} model_builder;

/* The first statement of a kind, unless there is none or it is broken. */
static inline const statement *given(const model_builder *b, statement_kind kind)
{
    return b->first[kind] && !b->first[kind]->broken ? b->first[kind] : NULL;
}

/* The domain, origin, order, normalisation and parameters' defaults. */
void read_settings(model_builder *b);

/* The backgrounds and the functions: first their names, then their equations, initial values and ends. */
void declare_backgrounds(model_builder *b);
void read_backgrounds(model_builder *b);

/* The matrices or equations, and the outputs, as rows. */
void read_system(model_builder *b);

/* Reports rows or entries that a list has too many or too few of. */
void check_matrix_shape(const spec_model *m, const statement *s);
/* Splits the rows into entries, and finds what form the system has. */
void make_entries(model_builder *b);

/* W, and whether the system is of a form that can have one. */
void read_kinetic(model_builder *b);
void check_kinetic_form(const spec_model *m);
/* A number that fits a double. */
bool read_double(scope *names, const node *expression, const char *purpose, fmpq_t out);

#endif
