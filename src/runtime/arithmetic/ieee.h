/* Tests at run time that the compiler has kept IEEE arithmetic. Clang, and GCC before version 12, have
   options that break it and set no macro. */
#ifndef FSNC_IEEE_H
#define FSNC_IEEE_H
#include "runtime/arithmetic/numbers.h"

static int arithmetic_is_sound(void)
{
    volatile double given[] = {0.75, 1e-20, NAN, INFINITY}; /* unknown to the optimiser */
    double x = given[0], tiny = given[1], sum = x + tiny;
    int keeps_order = (x + ROUNDER) - ROUNDER == 1 && (ROUNDER - x) - ROUNDER == -1 && (sum - x) - tiny != 0;
    int keeps_specials = !is_finite(given[2]) && !is_finite(given[3]) && !(given[2] * 0 <= 1);
    return keeps_order && keeps_specials && sizeof 0.1 == sizeof(double);
}

#endif
