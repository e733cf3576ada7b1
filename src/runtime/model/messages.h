/* What each status means, in words. */
#ifndef FSNC_MESSAGES_H
#define FSNC_MESSAGES_H
#include "runtime/model/status.h"

static const char *status_message(int status)
{
    static const char *const messages[STATUS_COUNT] = {
        "success",
        "the point is outside the domain",
        "k must be finite and positive; solve also takes zero",
        "there is no such mode",
        "the order is negative or higher than the one compiled in",
        "the tolerance must lie between 0 and 1",
        "a required pointer is NULL, or an initial value is not finite",
        "a parameter is not finite, or makes a coefficient overflow",
        "a coefficient has a pole or a branch point in the domain, or A is singular there",
        "the series does not pass the turning point between here and the reference point",
        "the series does not pass the crossing of eigenvalues between here and the reference point",
        "these parameters make an eigenvalue defective, which needs fractional powers of k",
        "the normalised unknown of this mode vanishes in the domain",
        "the tables do not reach this point: it is too near a singular or infinite end",
        "overflow: the result is outside the range of a double",
        "double precision cannot give the accuracy asked for: the problem amplifies rounding errors",
        "the series does not hold here, and direct integration needs too many steps",
        "out of memory",
        "this model was compiled with options that break IEEE arithmetic, such as -ffast-math",
        "a table is missing, has too few or too many rows or one that is not finite, or misses the domain",
        "the background blows up inside the domain",
        "a function is taken outside its domain, as in 0/0, or the root or logarithm of a negative number",
        "this system has no FSN series",
        "no solution, or more than one, has these initial values at this end; or it is irregular",
        "no vacuum is defined to this tolerance: the mode starts outside the horizon, or is being excited",
        "the spec has no 'kinetic', or one that is not positive or that the equations do not conserve",
        "the call was interrupted"};
    return status >= 0 && status < STATUS_COUNT ? messages[status] : "unknown status";
}

#endif
