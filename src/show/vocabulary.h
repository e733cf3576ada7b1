/* The names that formulas for people may use: the spec's `let`s, and their derivatives. */
#ifndef FSNC_SHOW_VOCABULARY_H
#define FSNC_SHOW_VOCABULARY_H
#include "algebra/extension.h"

typedef struct {
    const char *name;
    int primes;
    frac value;            /* a number times known factors */
    fmpq_mpoly_t relation; /* numerator - word * denominator */
    bool varies, is_used;
} word;

/* A polynomial in the ring's variables and the words, times powers of them that may be negative. */
typedef struct {
    fmpq_mpoly_t poly;
    slong *powers;
} rewriting;

typedef struct {
    const spec_model *model;
    ring base; /* the factors of the words, then every polynomial that has been written */
    field rationals;
    word *words;        /* simplest first, each followed by its derivatives */
    int count, visible; /* only the first `visible` may be used */

    /* The ring's variables, then the words, then one that stands for 1. */
    fmpq_mpoly_ctx_t ctx;
    slong first_word, unit;
    rewriting *rewritings; /* of the known factors; one with no powers has not been asked for */
    int rewriting_count;
    double work_left; /* for all of them */
} vocabulary;

vocabulary *vocabulary_new(const spec_model *m);
void vocabulary_free(vocabulary *v);

/* Hides all but the first words. */
void vocabulary_limit(vocabulary *v, int visible);

/* Copies a polynomial of the model's ring into the vocabulary's. */
void vocabulary_embed(fmpq_mpoly_t out, const vocabulary *v, const fmpq_mpoly_t poly);

void rewriting_init(rewriting *r, const vocabulary *v);
void rewriting_clear(rewriting *r, const vocabulary *v);

bool is_parameter(const spec_model *m, slong variable);

/* Whether poly holds a variable of the ring that is not a parameter. */
bool poly_varies(const fmpq_mpoly_t poly, const spec_model *m);

/* Whether the spec gives this name to a variable of the ring, or to an unknown. */
bool is_declared(const spec_model *m, const char *name);

/* The name of a variable of the ring, before a notation spells it. */
const char *ring_variable_name(const spec_model *m, slong variable, const char *y_name);

#endif
