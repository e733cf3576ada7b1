/* Runs a program from its instructions, by the same calls that a generated file makes. */
#ifndef FSNC_INTERPRETER_H
#define FSNC_INTERPRETER_H
#include "runtime/coefficients/composites.h"
#include "runtime/coefficients/history.h"
#include "runtime/coefficients/table_series.h"
#include "runtime/coefficients/tabled.h"
#include "runtime/model/instruction.h"

static value interpret_one(arithmetic *at, const instruction *i, value a, value b)
{
    static value (*const functions[])(arithmetic *, value) = {
        exp_of,  log_of,  sqrt_of, sin_of,  cos_of,   tan_of,   sinh_of,  cosh_of, tanh_of,
        sech_of, asin_of, acos_of, atan_of, asinh_of, acosh_of, atanh_of, erf_of,  logistic_of};
    switch (i->operation) {
    case DO_VARIABLE:
        return variable(at);
    case DO_PARAMETER:
        return parameter(at, i->index);
    case DO_WAVENUMBER:
        return wavenumber(at);
    case DO_BACKGROUND:
        return background(at, i->index);
    case DO_TABLE:
        return table(at, i->index, (int)i->numbers[0]);
    case DO_PI:
        return pi(at);
    case DO_NUMBER:
        return number(at, i->numbers[0]);
    case DO_RATIO:
        return ratio(at, i->numbers[0], i->numbers[1]);
    case DO_LONG_NUMBER:
        return long_number(at, i->numbers[0], i->numbers[1], i->index);
    case DO_TABLED:
        return tabled(at, i->index);
    case DO_ADD:
        return add(at, a, b);
    case DO_SUB:
        return sub(at, a, b);
    case DO_MUL:
        return mul(at, a, b);
    case DO_NEG:
        return neg(at, a);
    case DO_INV:
        return inv(at, a);
    case DO_RECIPROCAL:
        return reciprocal(at, a);
    case DO_POWER:
        return power_of(at, a, b);
    case DO_CHOICE:
        return if_negative(at, at->values[i->index], a, b);
    case DO_FUNCTION:
        return functions[i->index](at, a);
    case DO_SINGULAR:
        singular(at, a);
        break;
    case DO_PUT:
        put(at, i->index, a);
        break;
    }
    return NULL;
}

static void interpret(arithmetic *at)
{
    for (int place = 0; place < at->source->length; place++) {
        const instruction *i = &at->source->code[place];
        at->values[place] = interpret_one(at, i, i->left < 0 ? NULL : at->values[i->left],
                                          i->right < 0 ? NULL : at->values[i->right]);
    }
}

#endif
