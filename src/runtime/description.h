/* The exact data of one model: all that the compiler hands to the runtime. */
#ifndef FSNC_DESCRIPTION_H
#define FSNC_DESCRIPTION_H
#include "runtime/arithmetic/wide.h"

/* These values are public: never renumber them. */
enum {
    SUCCESS,
    BAD_POINT,
    BAD_WAVENUMBER,
    BAD_MODE,
    BAD_TRUNCATION,
    BAD_TOLERANCE,
    BAD_ARGUMENT,
    BAD_PARAMETER,
    HAS_POLE,
    HAS_TURNING_POINT,
    HAS_CROSSING,
    HAS_DEFECT,
    NO_NORMALIZATION,
    OUT_OF_REACH,
    OUT_OF_RANGE,
    OUT_OF_PRECISION,
    OUT_OF_STEPS,
    OUT_OF_MEMORY,
    STATUS_COUNT
};

enum { MAX_UNKNOWNS = 64, MAX_DEGREE = 512, MAX_COEFFICIENT_BITS = 1600, MAX_TERMS = 160, MAX_FAMILY = 8 };

/* Consecutive elements of one of the description's arrays. */
typedef struct {
    int first, count;
} span;

/* value * variable^power * (a monomial in the parameters) */
typedef struct {
    wide value;
    int power, monomial;
} term;

/* What a root of a polynomial in the domain would mean. */
enum {
    ROOT_HARMLESS = 0,
    ROOT_POLE = 1,     /* of a coefficient or an output */
    ROOT_SINGULAR = 2, /* det A = 0 */
    ROOT_TURNING = 4,
    ROOT_CROSSING = 8,
    ROOT_BREAKS_FORMS = 16, /* the closed forms divide by zero */
    ROOT_EXPECTED = 32      /* the closed forms assume that there is one */
};

/* content * 2^scale * (sum of terms), in powers of variable - centre */
typedef struct {
    span terms;
    wide content;
    double centre;
    int scale, roots;
} polynomial_source;

typedef struct {
    int polynomial, exponent;
} factor;

/* Adds (product of factors) * k^k_power * (a derivative of an unknown) to a row. The first `dim` rows
   are the equations, the rest are the outputs. */
typedef struct {
    int row, column, derivative, k_power;
    span factors;
} entry;

/* A mode is a set of power series in 1/k. After these two come the prefactors, by row and column, then
   their derivatives, then the matrix of the reduced system. The anchors are values of the exponent at
   the two ends of the reach and at the reference point; they fix the constants of integration. */
enum { SERIES_ANCHOR = -3, SERIES_EXPONENT = 0, SERIES_RATE = 1, SERIES_PREFACTOR = 2 };

/* Adds (product of factors) * y^y_power / k^power to a series. */
typedef struct {
    int series, power, y_power;
    span factors;
} closed_form;

/* The eigenvalues that are roots of one irreducible factor of the determinant. They share their closed
   forms, in which y stands for a root of y^(2 degree) + sum of modulus[j] y^(2 j). */
typedef struct {
    int degree, multiplicity, is_zero;
    int pivot;      /* the normalised unknown of a simple eigenvalue */
    int modulus;    /* the first of `degree` polynomials */
    span frequency; /* omega_0 / y, as factors */
    span forms;
} family;

typedef struct {
    int dim, size;  /* unknowns; unknowns and outputs */
    int order;      /* the highest that eval offers */
    int depth;      /* the highest that is kept, for err and solve */
    int lift;       /* the highest positive power of k in any series, at least 1 */
    int normalize;  /* an unknown, or -1 for the default */
    int distinct;   /* non-zero eigenvalues, for general parameters */
    int zeros;      /* multiplicity of the eigenvalue zero */
    int has_origin; /* whether `reference` is the spec's origin */
    double reference;
    double origin_error; /* the exact origin less `reference` */
    double domain[2];    /* the largest double stands for infinity */
    int closed[2];
    double reach[2];           /* how far the tables go with closed forms */
    double recursion_reach[2]; /* and with the recursion */

    int parameter_count;
    const double *defaults;
    int monomial_count;
    const int *monomials; /* one exponent for each parameter */
    const term *terms;
    int polynomial_count;
    int local_count; /* the first ones: those of the equations, and shared factors */
    const polynomial_source *polynomials;
    const factor *factors;
    int entry_count;
    const entry *entries;
    int family_count; /* zero without closed forms */
    const family *families;
    const closed_form *forms;
} description;

#endif
