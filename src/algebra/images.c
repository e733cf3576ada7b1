#include "algebra/images.h"
#include <flint/ulong_extras.h>

/* Gives the variables other than x the values first, first + a prime, and so on. Returns the least factor
   of that image, scaled to the image's leading coefficient, or false if the degree drops. */
static bool least_image_factor(fmpz_poly_t out, const fmpz_mpoly_t poly, slong x, const fmpz_t first,
                               const fmpz_mpoly_ctx_t ctx)
{
    fmpz_mpoly_t special;
    fmpz_poly_factor_t found;
    fmpz_t value;
    fmpz_mpoly_init(special, ctx);
    fmpz_poly_factor_init(found);
    fmpz_init_set(value, first);
    fmpz_mpoly_set(special, poly, ctx);
    bool kept = true;
    for (slong v = 0; v < fmpz_mpoly_ctx_nvars(ctx) && kept; v++)
        if (v != x && fmpz_mpoly_degree_si(poly, v, ctx) > 0) {
            kept = fmpz_mpoly_evaluate_one_fmpz(special, special, v, value, ctx);
            fmpz_add_ui(value, value, n_nth_prime(20 + (ulong)v));
        }
    kept = kept && fmpz_mpoly_get_fmpz_poly(out, special, x, ctx) &&
           fmpz_poly_degree(out) == fmpz_mpoly_degree_si(poly, x, ctx);
    if (kept) {
        fmpz_poly_factor(found, out);
        const fmpz_poly_struct *least = found->p;
        for (slong i = 1; i < found->num; i++)
            least = found->p[i].length < least->length ? found->p + i : least;
        fmpz_divexact(value, fmpz_poly_lead(out), fmpz_poly_lead(least));
        fmpz_poly_scalar_mul_fmpz(out, least, value);
    }
    fmpz_mpoly_clear(special, ctx);
    fmpz_poly_factor_clear(found);
    fmpz_clear(value);
    return kept;
}

/* Reads each coefficient's balanced digits as a polynomial in z. Destroys the image. */
static void read_digits(fmpz_mpoly_t out, fmpz_poly_t image, slong x, slong z, const fmpz_t base,
                        const fmpz_mpoly_ctx_t ctx)
{
    fmpz_poly_t digits;
    fmpz_mpoly_t power, variable, part;
    fmpz_poly_init(digits);
    fmpz_mpoly_init(power, ctx);
    fmpz_mpoly_init(variable, ctx);
    fmpz_mpoly_init(part, ctx);
    fmpz_mpoly_gen(variable, z, ctx);
    fmpz_mpoly_zero(out, ctx);
    for (fmpz_mpoly_one(power, ctx); image->length; fmpz_mpoly_mul(power, power, variable, ctx)) {
        fmpz_poly_scalar_smod_fmpz(digits, image, base);
        fmpz_poly_sub(image, image, digits);
        fmpz_poly_scalar_divexact_fmpz(image, image, base);
        fmpz_mpoly_set_fmpz_poly(part, digits, x, ctx);
        fmpz_mpoly_mul(part, part, power, ctx);
        fmpz_mpoly_add(out, out, part, ctx);
    }
    fmpz_poly_clear(digits);
    fmpz_mpoly_clear(power, ctx);
    fmpz_mpoly_clear(variable, ctx);
    fmpz_mpoly_clear(part, ctx);
}

/* With two variables, the image at a large z holds a factor's coefficients as digits. */
static bool find_in_digits(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong x, slong z,
                           const fmpz_mpoly_ctx_t ctx)
{
    fmpz_poly_t image;
    fmpz_t base;
    fmpz_poly_init(image);
    fmpz_init_set_ui(base, 3);
    fmpz_mul_2exp(base, base, (ulong)labs(fmpz_mpoly_max_bits(poly)) + 16);
    fmpz_add_ui(base, base, 2); /* twice an odd number is no perfect power */
    bool found = least_image_factor(image, poly, x, base, ctx);
    slong degree = fmpz_poly_degree(image);
    if (found) {
        read_digits(out, image, x, z, base, ctx);
        found = fmpz_mpoly_gcd(out, out, poly, ctx) && fmpz_mpoly_degree_si(out, x, ctx) == degree;
    }
    fmpz_poly_clear(image);
    fmpz_clear(base);
    return found;
}

static bool has_irreducible_image(const fmpz_mpoly_t poly, slong x, const fmpz_mpoly_ctx_t ctx)
{
    fmpz_poly_t image;
    fmpz_t first;
    fmpz_poly_init(image);
    fmpz_init_set_ui(first, 101);
    bool irreducible = least_image_factor(image, poly, x, first, ctx) &&
                       fmpz_poly_degree(image) == fmpz_mpoly_degree_si(poly, x, ctx);
    fmpz_poly_clear(image);
    fmpz_clear(first);
    return irreducible;
}

bool take_irreducible(fmpz_mpoly_t out, fmpz_mpoly_t rest, const fmpz_mpoly_ctx_t ctx)
{
    slong x = 0, lowest = WORD_MAX, count = 0, index_sum = 0;
    for (slong v = 0; v < fmpz_mpoly_ctx_nvars(ctx); v++) {
        slong degree = fmpz_mpoly_degree_si(rest, v, ctx);
        if (degree <= 0)
            continue;
        count++;
        index_sum += v;
        x = degree < lowest ? v : x;
        lowest = FLINT_MIN(lowest, degree);
    }
    if (count < 2)
        return false;
    if (lowest == 1 || has_irreducible_image(rest, x, ctx))
        fmpz_mpoly_set(out, rest, ctx);
    else if (count > 2 || !find_in_digits(out, rest, x, index_sum - x, ctx))
        return false;
    return fmpz_mpoly_divides(rest, rest, out, ctx);
}
