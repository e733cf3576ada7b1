/* Schedules part of an expression graph as a program for the runtime's arithmetic. */
#ifndef FSNC_LOWER_PROGRAM_H
#define FSNC_LOWER_PROGRAM_H
#include "graph/graph.h"
#include "runtime/model/description.h"
#include "runtime/model/instruction.h"

typedef struct {
    instruction *code;  /* those that give a value come first */
    const char **names; /* by instruction: the user's name, which the graph owns, or NULL */
    int length, value_count, result_count;
} listing;

/* The program puts `results` in order, and declares the equations singular at the zeros of `singular`.
   Unless `knows_poles`, each reciprocal looks for its own. */
void listing_init(listing *l, const graph *g, const int *results, int result_count, const int *singular,
                  int singular_count, bool knows_poles);
void listing_clear(listing *l);

bool listing_has(const listing *l, opcode operation);
program listing_program(const listing *l);

#endif
