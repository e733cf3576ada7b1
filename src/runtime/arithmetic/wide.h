/* A double-double number: the unevaluated sum hi + lo. The compiler writes its constants in this form. */
#ifndef FSNC_WIDE_H
#define FSNC_WIDE_H

typedef struct {
    double hi, lo;
} wide;

#endif
