/* All that the compiler hands to the runtime about one model.

   The system is a set of rows, each a sum of entries: coefficient * k^power * (a derivative of an unknown).
   The first rows are the equations, and the rest are the outputs. Solved for the highest derivative of each
   unknown, the equations read y' = M(tau, k) y, for the state y: the unknowns, then the slopes of those
   of second order. A source multiplies one more unknown, the last, which stays 1. Programs compute the
   coefficients. On the exact route, closed forms give the series. */
#ifndef FSNC_DESCRIPTION_H
#define FSNC_DESCRIPTION_H
#include "runtime/arithmetic/switches.h"
#include "runtime/arithmetic/wide.h"
#include "runtime/model/status.h"
#include "runtime/model/table_fit.h"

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

/* A polynomial that divides an entry. */
typedef struct {
    int entry, polynomial;
} denominator;

typedef struct {
    int row, column, derivative, k_power, is_imaginary;
} entry;

typedef struct {
    double domain[2];     /* the largest double stands for infinity */
    double end_errors[2]; /* the exact ends less those */
    int closed[2];
    double reference;          /* the series starts from here */
    double reach[2];           /* how far its tables go with closed forms */
    double recursion_reach[2]; /* and with the recursion */
} extent;

/* A program is straight-line code on Taylor series: see operations.h. Each value takes a register. */
typedef struct arithmetic arithmetic;
typedef struct {
    void (*run)(arithmetic *);
    int registers, results;
#if WITH_ANY_SPEC
    const struct instruction *code; /* interpreted, in place of `run` */
    int length;
#endif
} program;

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

/* There is one to a model, so its fields go by meaning. */
typedef struct {           /* NOLINT(clang-analyzer-optin.performance.Padding) */
    int dim, size, states; /* unknowns; values that a caller gets; components of y */
    const int *top_state;  /* by unknown: where y holds its slope, or itself if it is of first order */
    int parameter_count;
    const double *defaults;
    extent range;
    int has_source, has_wavenumber, is_complex, is_rational, has_series;

    const entry *entries; /* by row and column: those of the equations, then those of the outputs */
    program equations, outputs;
    int k_step; /* the equations are polynomials in k^k_step; zero if that is of no use to tabled transfers */

    program kinetic; /* the real and imaginary part of W, or of each of its entries; no results if there is
                        none */
    int hides_k;     /* k enters it, or the equations, other than as a power beside an unknown or its slope */

    /* The background's program gives the derivative of each component, then what `until` watches. That of its
       start gives the point, then the initial values. */
    int background_count, table_count;
    program background, start;
    const table_fit *fits; /* embedded ones, by table; without segments if it is not. May be NULL. */

    int order;           /* the highest that eval offers */
    int depth;           /* the highest that is kept, for err and solve */
    int lift;            /* the highest positive power of k in any series, at least 1 */
    int normalize;       /* an unknown, or -1 for the default */
    int distinct;        /* non-zero eigenvalues, for general parameters */
    int zeros;           /* multiplicity of the eigenvalue zero */
    int has_origin;      /* whether the reference point is the spec's origin */
    double origin_error; /* the exact origin less the reference point */

#if WITH_POLYNOMIALS
    int polynomial_count, shared_count; /* the first ones are factors, which many formulas share */
    const polynomial_source *polynomials;
    const term *terms;
    int monomial_count;
    const int *monomials; /* one exponent for each parameter */
    int denominator_count;
    const denominator *denominators;
#endif
#if WITH_CHOICES
    int has_choices, outputs_can_jump; /* some program has a condition; that of the outputs has */
#endif
    int family_count; /* zero without closed forms */
#if WITH_CLOSED_FORMS
    const family *families;
    const closed_form *forms;
    const factor *factors;
#endif
} description;

#endif
