/* Runs the check that its argument names, and prints each bound that is broken. */
#include "checks.h"

static uint64_t state;
static int trial, failures;

void within(double error, double bound, const char *file, int line, const char *what)
{
    enum { MOST_SHOWN = 10 };
    if (!(error <= bound) && failures++ < MOST_SHOWN)
        printf("%s:%d: trial %d: %s: %g is over %g\n", file, line, trial, what, error, bound);
}

/* SplitMix64, so that a trial is the same everywhere. */
double uniform(double low, double high)
{
    uint64_t z = state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((z ^ z >> 31) >> 11), -53);
}

cx random_cx(void)
{
    double re = uniform(-1, 1);
    return cx_of(re, uniform(-1, 1));
}

void set_wide(arb_t out, wide x)
{
    arb_t low;
    arb_init(low);
    arb_set_d(low, x.lo);
    arb_set_d(out, x.hi);
    arb_add(out, out, low, BITS);
    arb_clear(low);
}

double distance(wide x, const arb_t exact)
{
    arb_t difference;
    arb_init(difference);
    set_wide(difference, x);
    arb_sub(difference, difference, exact, BITS);
    double result = fabs(rounded(difference));
    arb_clear(difference);
    return result;
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*check)(void);
        int trials;
    } checks[] = {{"double_double", check_double_double, 5000},
                  {"chebyshev", check_chebyshev, 500},
                  {"power_series", check_power_series, 500},
                  {"root_distance", check_root_distance, 2000},
                  {"linear", check_linear, 300},
                  {"lane_inverse", check_lane_inverse, 300},
                  {"null_space", check_null_space, 300},
                  {"eigenvalues", check_eigenvalues, 100},
                  {"uncertainty", check_uncertainty, 300},
                  {"taylor_models", check_taylor_models, 2000},
                  {"taylor_method", check_taylor_method, 100}};
    for (size_t i = 0; count == 2 && i < sizeof checks / sizeof *checks; i++) {
        if (strcmp(arguments[1], checks[i].name) != 0)
            continue;
        for (trial = 0; trial < checks[i].trials; trial++) {
            state = (uint64_t)trial;
            checks[i].check();
        }
        printf("%d trials, %d failures\n", trial, failures);
        flint_cleanup();
        return failures > 0;
    }
    return 2;
}
