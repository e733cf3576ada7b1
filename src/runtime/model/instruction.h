/* A program as data, for the compiler's own commands: one instruction for each call in operations.h. */
#ifndef FSNC_INSTRUCTION_H
#define FSNC_INSTRUCTION_H

typedef enum {
    DO_VARIABLE,
    DO_PARAMETER,
    DO_NUMBER,
    DO_RATIO,
    DO_LONG_NUMBER,
    DO_TABLED,
    DO_ADD,
    DO_SUB,
    DO_MUL,
    DO_NEG,
    DO_INV,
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

#endif
