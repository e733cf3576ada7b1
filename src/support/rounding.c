#include "support/rounding.h"
#include <math.h>

double nearest_double(const fmpq_t x, double *rest)
{
    arf_t value, rounded;
    arf_init(value);
    arf_init(rounded);
    /* Enough bits that the two roundings agree with one, in all but vanishingly rare cases. */
    arf_set_fmpq(value, x, 192, ARF_RND_NEAR);
    double nearest = arf_get_d(value, ARF_RND_NEAR);
    if (rest) {
        arf_set_d(rounded, nearest);
        arf_sub(value, value, rounded, ARF_PREC_EXACT, ARF_RND_NEAR);
        *rest = arf_get_d(value, ARF_RND_NEAR);
    }
    arf_clear(value);
    arf_clear(rounded);
    return nearest;
}

slong rational_log2(const fmpq_t x)
{
    return (slong)fmpz_bits(fmpq_numref(x)) - (slong)fmpz_bits(fmpq_denref(x));
}

bool fits_double(const fmpq_t x) { return fmpq_is_zero(x) || labs(rational_log2(x)) < 963; }

void rational_from_double(fmpq_t out, double x)
{
    arf_t value;
    arf_init(value);
    arf_set_d(value, x);
    arf_get_fmpq(out, value);
    arf_clear(value);
}

void text_add_integer(text *t, const fmpz_t n)
{
    char *digits = fmpz_get_str(NULL, 10, n);
    text_add(t, digits);
    flint_free(digits);
}

static bool is_short_decimal(const fmpq_t x, double nearest)
{
    if (fmpq_is_zero(x) || !fits_double(x))
        return false;
    fmpq_t scaled;
    fmpq_init(scaled);
    fmpq_set_si(scaled, 10, 1);
    fmpq_pow_si(scaled, scaled, 12 - (slong)floor(log10(fabs(nearest))));
    fmpq_mul(scaled, scaled, x);
    bool is_integer = fmpz_is_one(fmpq_denref(scaled));
    fmpq_clear(scaled);
    return is_integer;
}

void text_add_rational(text *t, const fmpq_t x)
{
    double nearest = nearest_double(x, NULL);
    if (is_short_decimal(x, nearest)) {
        text_printf(t, "%.13g", nearest);
        return;
    }
    text_add_integer(t, fmpq_numref(x));
    if (!fmpz_is_one(fmpq_denref(x))) {
        text_add_char(t, '/');
        text_add_integer(t, fmpq_denref(x));
    }
}

double nearest_scaled(const fmpq_t x, slong shift, double *rest)
{
    fmpq_t scaled;
    fmpq_init(scaled);
    (shift < 0 ? fmpq_mul_2exp : fmpq_div_2exp)(scaled, x, (ulong)labs(shift));
    double result = nearest_double(scaled, rest);
    fmpq_clear(scaled);
    return result;
}
