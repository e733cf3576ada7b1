/* What a model's programs are written in. A value is a function of the variable near some point, held
   as a Taylor series with a bound on its error; `at` says which point, how many terms and how many digits.
   So one program serves every need: a step, a table, or one precise number. */
#ifndef FSNC_OPERATIONS_H
#define FSNC_OPERATIONS_H
#include "runtime/model/description.h"

typedef const struct taylor *value;

static value variable(arithmetic *at);
static value parameter(arithmetic *at, int index);
static value wavenumber(arithmetic *at);
static value background(arithmetic *at, int index);
static value table(arithmetic *at, int index, int derivative);
static value pi(arithmetic *at);
static value number(arithmetic *at, double x);
static value ratio(arithmetic *at, double top, double bottom);
static value long_number(arithmetic *at, double hi, double lo, int exponent); /* (hi + lo) 2^exponent */
static value tabled(arithmetic *at, int index);                               /* a long polynomial */
static value add(arithmetic *at, value a, value b);
static value sub(arithmetic *at, value a, value b);
static value mul(arithmetic *at, value a, value b);
static value neg(arithmetic *at, value a);
static value inv(arithmetic *at, value a);
static value reciprocal(arithmetic *at,
                        value a); /* the same, where no call of `singular` tells of its poles */
static value power_of(arithmetic *at, value a, value exponent);
static value if_negative(arithmetic *at, value condition, value then, value otherwise);
static value exp_of(arithmetic *at, value u);
static value log_of(arithmetic *at, value u);
static value sqrt_of(arithmetic *at, value u);
static value sin_of(arithmetic *at, value u);
static value cos_of(arithmetic *at, value u);
static value tan_of(arithmetic *at, value u);
static value sinh_of(arithmetic *at, value u);
static value cosh_of(arithmetic *at, value u);
static value tanh_of(arithmetic *at, value u);
static value sech_of(arithmetic *at, value u);
static value asin_of(arithmetic *at, value u);
static value acos_of(arithmetic *at, value u);
static value atan_of(arithmetic *at, value u);
static value asinh_of(arithmetic *at, value u);
static value acosh_of(arithmetic *at, value u);
static value atanh_of(arithmetic *at, value u);
static value erf_of(arithmetic *at, value u);
static value logistic_of(arithmetic *at, value u);

/* Says that the equations are singular wherever this is zero, in the complex plane. */
static void singular(arithmetic *at, value a);
static void put(arithmetic *at, int index, value result);

#endif
