/* Runs a program from its instructions, by the same calls that a generated file makes. */
#ifndef FSNC_INTERPRETER_H
#define FSNC_INTERPRETER_H
#include "runtime/coefficients/tabled.h"
#include "runtime/model/instruction.h"

static void interpret(arithmetic *at)
{
    const program *p = at->source;
    for (const instruction *i = p->code; i < p->code + p->length; i++) {
        /* Those that give no value come last, so a place in the program is also a register. */
        value a = at->registers + int_max(i->left, 0), b = at->registers + int_max(i->right, 0);
        switch (i->operation) {
        case DO_VARIABLE:
            variable(at);
            break;
        case DO_PARAMETER:
            parameter(at, i->index);
            break;
        case DO_NUMBER:
            number(at, i->numbers[0]);
            break;
        case DO_RATIO:
            ratio(at, i->numbers[0], i->numbers[1]);
            break;
        case DO_LONG_NUMBER:
            long_number(at, i->numbers[0], i->numbers[1], i->index);
            break;
        case DO_TABLED:
            tabled(at, i->index);
            break;
        case DO_ADD:
            add(at, a, b);
            break;
        case DO_SUB:
            sub(at, a, b);
            break;
        case DO_MUL:
            mul(at, a, b);
            break;
        case DO_NEG:
            neg(at, a);
            break;
        case DO_INV:
            inv(at, a);
            break;
        case DO_SINGULAR:
            singular(at, a);
            break;
        case DO_PUT:
            put(at, i->index, a);
            break;
        }
    }
}

#endif
