/* The generators that make a model's coefficients rational. Each is a function of the variable with a rule
   for its derivative: exp(u)' = u' exp(u), a background's own equation, or the next link of a chain a, a',
   a''. A `let` may be left open too, as such a chain. They need not be algebraically independent. */
#ifndef FSNC_SERIES_GENERATORS_H
#define FSNC_SERIES_GENERATORS_H
#include "spec/equations.h"

enum { NO_GENERATOR = -1, KNOWN_PRIMES = 2 };

/* A `let`, or a choice that the spec gives no name. */
typedef struct {
    char *name;
    int vertices[KNOWN_PRIMES + 1]; /* it and its first derivatives, or NO_VERTEX */
    int growth;                     /* the vertex of u' if it is a constant times exp(u), or NO_VERTEX */
} open_name;

/* Its derivative is the vertex `slope` or the generator `next`, and is not known if it has neither. */
typedef struct {
    const char *name; /* NULL if it is written out */
    int primes;
    int vertex; /* NO_VERTEX far down a chain */
    int slope, next;
    bool is_relative; /* the derivative is that, times the generator itself */
    bool moves;
} generator;

/* A vertex is the generator with these further primes, over the number `divisor`; or else an operation. */
typedef struct {
    bool is_needed;
    int generator, primes, divisor;
} vertex_meaning;

typedef struct {
    const spec_model *model;
    graph *expressions; /* the model's, which gains vertices */
    open_name *names;
    int name_count;
    generator *all;
    int count;
    vertex_meaning *meanings; /* by vertex */
    int meaning_count;
    int chain_length;
} generator_set;

/* Only the names, which is enough to write expressions. */
void generators_init(generator_set *s, const spec_model *m, bool opens_lets);

/* Finds all that the entries need, for this many derivatives. Returns false if there are too many. */
bool generators_find(generator_set *s, int derivatives);
void generators_clear(generator_set *s);

/* The name of which a vertex is that derivative, or -1. A name always comes before its derivatives. */
int name_of_vertex(const generator_set *s, int a, int *primes);

/* Whether a vertex is sqrt(u)^2, of a root that has no name. It then stands for u. */
bool is_squared_root(const generator_set *s, int a);

/* Whether the spec, or this set, gives anything that name. */
bool name_is_taken(const generator_set *s, const char *name);

#endif
