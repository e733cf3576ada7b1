/* A program as data, for the compiler's own commands: one instruction for each call in operations.h. */
#ifndef FSNC_INSTRUCTION_H
#define FSNC_INSTRUCTION_H

typedef enum {
    DO_VARIABLE,
    DO_PARAMETER,
    DO_WAVENUMBER,
    DO_BACKGROUND,
    DO_TABLE, /* the derivative is its first number */
    DO_PI,
    DO_NUMBER,
    DO_RATIO,
    DO_LONG_NUMBER,
    DO_TABLED,
    DO_ADD,
    DO_SUB,
    DO_MUL,
    DO_NEG,
    DO_INV,
    DO_RECIPROCAL,
    DO_POWER,
    DO_CHOICE,   /* `index` is the place of the condition */
    DO_FUNCTION, /* `index` counts them in the order of operations.h */
    /* These give no value. */
    DO_SINGULAR,
    DO_PUT
} opcode;

typedef struct instruction {
    opcode operation;
    int left, right; /* the operands: places in the program, or -1 */
    int index;
    double numbers[2];
} instruction;

/* At most: a function is made of other operations. The first three are exp, log and sqrt. */
static inline int register_count(const instruction *i)
{
    if (i->operation == DO_FUNCTION)
        return i->index == 0 || i->index == 2 ? 1 : i->index < 5 ? 2 : 8;
    return i->operation == DO_POWER || i->operation == DO_TABLE ? 14 : i->operation < DO_SINGULAR;
}

#endif
