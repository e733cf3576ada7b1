#include "series/structure.h"
#include "series/numerical_structure.h"
#include "support/memory.h"
#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>
#include <flint/ulong_extras.h>

typedef enum { REGULAR, UNLUCKY, SINGULAR, DEFECTIVE, DEFECTIVE_ZERO, DRIVEN_ZERO } finding;

typedef struct {
    int distinct, zeros;
} multiplicities;

static bool quotient_modulo(ulong *out, ulong top, ulong bottom, ulong prime)
{
    *out = bottom ? n_mulmod2(top, n_invmod(bottom, prime), prime) : 0;
    return bottom != 0;
}

/* A, or its like in a system of another form; then B_-2 and B_-1. Returns false if a denominator is zero. */
static bool evaluate_matrices(nmod_mat_t *out, const spec_model *m, bool at_defaults)
{
    nmod_t modulus = out[0]->mod;
    ulong *point = NEW(ulong, VAR_FIRST_PARAMETER + m->parameter_count), seed = modulus.n / 3 + 1;
    bool valid = true;
    for (int v = 0; v < VAR_FIRST_PARAMETER + m->parameter_count; v++) {
        seed = n_addmod(n_powmod2(seed, 5, modulus.n), 271828183, modulus.n);
        point[v] = seed;
        const fmpq *value =
            at_defaults && v >= VAR_FIRST_PARAMETER ? m->defaults + (v - VAR_FIRST_PARAMETER) : NULL;
        if (value)
            valid &= quotient_modulo(&point[v], fmpz_fdiv_ui(fmpq_numref(value), modulus.n),
                                     fmpz_fdiv_ui(fmpq_denref(value), modulus.n), modulus.n);
    }
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count && e->row < m->dim; e++) {
        const bool leads = is_leading(m, e);
        if (!leads && (m->without_series || e->k_power == 0))
            continue;
        ulong top = fmpz_mpoly_evaluate_all_nmod(&e->value->num, point, m->ctx->zctx, modulus);
        ulong bottom = fmpz_mpoly_evaluate_all_nmod(&e->value->den, point, m->ctx->zctx, modulus);
        ulong value, *to = &nmod_mat_entry(out[leads ? 0 : 3 - e->k_power], e->row, e->column);
        valid &= quotient_modulo(&value, top, bottom, modulus.n);
        *to = nmod_add(*to,
                       nmod_mul(value, n_powmod2(point[VAR_K], leads ? e->k_power : 0, modulus.n), modulus),
                       modulus);
    }
    free(point);
    return valid;
}

/* `work` is scratch. Destroys linear. */
static finding examine_spectrum(multiplicities *out, const nmod_mat_t b, nmod_mat_t linear, nmod_mat_t work)
{
    nmod_poly_t characteristic, squarefree;
    nmod_poly_init(characteristic, b->mod.n);
    nmod_poly_init(squarefree, b->mod.n);
    nmod_mat_charpoly(characteristic, b);
    nmod_poly_derivative(squarefree, characteristic);
    nmod_poly_gcd(squarefree, squarefree, characteristic);
    nmod_poly_div(squarefree, characteristic, squarefree);
    for (out->zeros = 0; nmod_poly_get_coeff_ui(characteristic, out->zeros) == 0;)
        out->zeros++;
    out->distinct = (int)nmod_poly_degree(squarefree) - (out->zeros > 0);
    nmod_poly_evaluate_mat(work, squarefree, b);
    finding result = nmod_mat_rank(b) != nmod_mat_nrows(b) - out->zeros ? DEFECTIVE_ZERO
                     : nmod_mat_is_zero(work)                           ? REGULAR
                                                                        : DEFECTIVE;
    if (result == REGULAR && out->zeros) {
        nmod_poly_shift_right(squarefree, squarefree, 1);
        nmod_poly_evaluate_mat(work, squarefree, b); /* projects on the null space */
        nmod_mat_mul(linear, linear, work);
        nmod_mat_mul(linear, work, linear);
        result = nmod_mat_is_zero(linear) ? REGULAR : DRIVEN_ZERO;
    }
    nmod_poly_clear(characteristic);
    nmod_poly_clear(squarefree);
    return result;
}

static finding examine(multiplicities *out, const spec_model *m, bool at_defaults)
{
    finding result = UNLUCKY;
    ulong prime = UWORD(0x6A09E667) << (FLINT_BITS - 33);
    for (int attempt = 0; attempt < 20 && result == UNLUCKY; attempt++) {
        nmod_mat_t matrices[4];
        prime = n_nextprime(prime, 0);
        for (int i = 0; i < 4; i++)
            nmod_mat_init(matrices[i], m->dim, m->dim, prime);
        if (evaluate_matrices(matrices, m, at_defaults))
            result = nmod_mat_inv(matrices[3], matrices[0]) ? REGULAR : SINGULAR;
        if (result == REGULAR) {
            nmod_mat_mul(matrices[1], matrices[3], matrices[1]);
            nmod_mat_mul(matrices[2], matrices[3], matrices[2]);
            result = examine_spectrum(out, matrices[1], matrices[2], matrices[0]);
        }
        for (int i = 0; i < 4; i++)
            nmod_mat_clear(matrices[i]);
    }
    return result;
}

bool check_structure(derivation *d)
{
    const spec_model *m = d->model;
    multiplicities general = {0, 0}, special = {0, 0};
    finding result = m->is_rational                                              ? examine(&general, m, false)
                     : examine_numerically(&general.distinct, &general.zeros, m) ? REGULAR
                                                                                 : SINGULAR;
    const char *when = "";
    d->distinct = general.distinct;
    d->zeros = general.zeros;
    for (int i = 0; i < m->entry_count && !m->is_rational && result == REGULAR && d->zeros; i++)
        result = m->entries[i].row < m->dim && m->entries[i].k_power == 1 ? DRIVEN_ZERO : REGULAR;
    if (!d->without_series && result >= DEFECTIVE)
        d->without_series =
            result == DEFECTIVE
                ? "a repeated eigenvalue of A^-1 B_-2 is defective, so it would need fractional powers of k"
            : result == DEFECTIVE_ZERO
                ? "the eigenvalue zero of A^-1 B_-2 is defective, so it would need fractional powers of k"
            : m->is_rational
                ? "B_-1 acts on the eigenvalue zero of A^-1 B_-2, so it would need fractional powers of k"
                : "B_-1 may act on the eigenvalue zero of A^-1 B_-2, which is ruled out only for rational "
                  "coefficients";
    if (result != SINGULAR && result != UNLUCKY && m->parameter_count && m->is_rational) {
        result = examine(&special, m, true);
        d->is_divided = result >= DEFECTIVE;
        when = "with the parameters' defaults, ";
    }
    if (result == SINGULAR)
        source_error(m->from, m->at[STATEMENT_A],
                     "%sA is singular: the equations do not fix the highest derivative of every unknown; "
                     "eliminate each constraint, or differentiate it",
                     when);
    else if (result == UNLUCKY)
        source_error(m->from, m->at[STATEMENT_B2], "%sa coefficient divides by zero; change the constants",
                     when);
    return result != SINGULAR && result != UNLUCKY;
}
