/* What the errors of the coefficients do to the series. Backgrounds and tables are only as good as doubles,
   so terms that cancel among them lose digits that no later step can restore.

   An error of B_0, of C, or of A and B_-2 changes the exponent in its term in 1/k, 1 or k. That power of k,
   plus one, is the grade of the coefficient. */
#ifndef FSNC_COEFFICIENT_NOISE_H
#define FSNC_COEFFICIENT_NOISE_H
#include "runtime/coefficients/expansion.h"
#include "runtime/series/truncation_error.h"

enum { OF_MASS, OF_FRICTION, OF_FREQUENCY };

/* The largest error among the coefficients of one grade. Each is relative to its own matrix and A together,
   in its row, at k sigma = 1 and with derivatives by x. */
static double relative_noise(const arithmetic *at, int grade, double sigma, double half)
{
    const entry *entries = spec_of(at->model)->entries;
    double worst = 0;
    for (int i = 0, first = 0; i < at->source->results; i++) {
        const entry *e = entries + i;
        value c = at->results[i];
        first = e->row == entries[first].row ? first : i;
        if (e->derivative + e->k_power != grade || c->rounding <= worst * c->size)
            continue;
        double size = DBL_MIN;
        for (int j = first; j < at->source->results && entries[j].row == e->row; j++)
            if (entries[j].derivative == 2 ||
                (entries[j].derivative == e->derivative && entries[j].k_power == e->k_power))
                size += at->results[j]->size * entry_weight(1 / sigma, entries[j].k_power - e->k_power, half,
                                                            e->derivative - entries[j].derivative,
                                                            at->results[j]->exponent - c->exponent);
        worst = greater(worst, c->rounding / size);
    }
    return worst;
}

/* Adds to a new piece's errors those of the expansion that it was made from. */
static void count_coefficient_noise(piece *p, const branch *b, const arithmetic *at)
{
    const int length = error_length(spec_of(at->model));
    for (int grade = OF_MASS; grade <= OF_FREQUENCY; grade++) {
        const double noise = beyond_rounding(relative_noise(at, grade, p->sigma, at->half));
        const int is_late = grade == OF_MASS && !b->is_zero; /* it acts on the term in 1/(k sigma) */
        const double term =
            cx_size(p->change[1 + is_late]) + p->motion[is_late]; /* of the exponent, on this panel */
        const double error = noise * (NOISY_COEFFICIENT_MARGIN + term);
        p->error[is_late] += error;
        p->error[length + is_late] += error;
        p->noise[is_late ? OF_MASS : OF_FRICTION] += is_late ? error / p->sigma : error;
        if (grade == OF_FREQUENCY && !b->is_zero)
            p->phase_noise += p->noise[OF_FREQUENCY] = noise;
    }
}

/* eval's modes begin at the reference point, so each panel inherits the noise of the one before. */
static void inherit_noise(piece *p, const piece *inner, double half)
{
    p->noise[OF_FREQUENCY] =
        2 * half * cx_size(p->frequency) * (p->splitting + (p->is_constant ? 0 : p->noise[OF_FREQUENCY]));
    for (int grade = OF_MASS; grade <= OF_FREQUENCY && inner; grade++)
        p->noise[grade] += inner->noise[grade];
}

INLINE double inherited_noise(const piece *p, double k)
{
    return p->noise[OF_MASS] / k + p->noise[OF_FRICTION] + p->noise[OF_FREQUENCY] * k;
}

#endif
