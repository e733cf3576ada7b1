/* What a spec may ask for. docs/language.md lists the same. */
#ifndef FSNC_SPEC_LIMITS_H
#define FSNC_SPEC_LIMITS_H

enum {
    LIMIT_UNKNOWNS = 64,
    LIMIT_OUTPUTS = 64,
    LIMIT_PARAMETERS = 64,
    LIMIT_STATEMENTS = 10000,
    LIMIT_NAME_LENGTH = 200,
    LIMIT_ORDER = 120,
    LIMIT_NESTING = 500,
    LIMIT_DEGREE = 200,
    LIMIT_EXPONENT = 10000,
    LIMIT_DERIVATIVES = 20,
    LIMIT_OUTPUT_POWER = 8, /* of k, in an output */
    LIMIT_POLYNOMIAL_TERMS = 20000,
    LIMIT_INTEGER_BITS = 1 << 20,
    LIMIT_READING_WORK = 200000000
};

#endif
