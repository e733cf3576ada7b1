/* Elements of Q(parameters, tau)[y] / modulus. Each is a polynomial times powers of the ring's known
   factors, so that no operation needs a gcd. */
#ifndef FSNC_ALGEBRA_FRAC_H
#define FSNC_ALGEBRA_FRAC_H
#include "algebra/ring.h"

typedef struct frac {
    fmpq_mpoly_t top;
    int *exponents, count; /* of the first `count` known factors */
} frac;

/* The modulus is monic in y^2, of this degree; degree 0 is the field without y. See extension.h. */
typedef struct {
    ring *base;
    int degree;
    fmpq_mpoly_t modulus;
    frac slope; /* y' */
} field;

void frac_init(frac *x, const field *f);
void frac_clear(frac *x, const field *f);
frac *frac_vec_init(int count, const field *f);
void frac_vec_clear(frac *vector, int count, const field *f);

void frac_set(frac *out, const frac *x, const field *f);
void frac_set_si(frac *out, slong n, const field *f);
void frac_set_poly(frac *out, const fmpq_mpoly_t poly, const field *f);
void frac_set_y(frac *out, const field *f);

/* Factors both parts. A piece of the denominator that cannot be factored joins the ring as it is.
   Returns false if the budget runs out. */
bool frac_set_quotient(frac *out, const fmpz_mpoly_q_t q, const field *f);

bool frac_is_zero(const frac *x);
int frac_exponent(const frac *x, int factor_index);
void frac_set_exponent(frac *x, int factor_index, int exponent);

/* Outputs may be inputs. */
void frac_add(frac *out, const frac *a, const frac *b, const field *f);
void frac_mul(frac *out, const frac *a, const frac *b, const field *f);
void frac_addmul(frac *sum, const frac *a, const frac *b, const field *f);
void frac_scale(frac *x, slong numerator, slong denominator, const field *f);
void frac_derivative(frac *out, const frac *x, const field *f);

/* The derivative of a polynomial with y held fixed. `poly` is no part of `out`. */
void frac_set_slope(frac *out, const fmpq_mpoly_t poly, const field *f);

/* Multiplies the top by powers of a known factor until its exponent has come down to this. */
void frac_lower_exponent(frac *x, int factor_index, int exponent, const field *f);

/* Cancels the denominator as far as it goes. */
void frac_normalise(frac *x, const field *f);

/* Moves all known factors out of the top. */
void frac_extract_known(frac *x, const field *f);

/* Moves all factors out of a top that is free of y, adding new ones to the ring. Returns false if it
   is too large for that, or FLINT fails. */
bool frac_factor(frac *x, const field *f);

/* x, which is not out, at a value of the variable. Its factors in the variable have no parameters, and no
 * root there. */
void frac_evaluate(frac *out, const frac *x, const fmpq_t point, const field *f);

/* Adds ROOT_ flags to the factors in the numerator (sign 1) or the denominator (sign -1). */
void frac_mark(const frac *x, int sign, int roots, const field *f);

#endif
