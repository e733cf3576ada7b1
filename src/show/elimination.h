/* Shortens a polynomial by trading its variables for words. The definition of a word is a relation, and the
   remainder on division by it has the same value: tau^2 + 4 tau + 8 becomes 4 a + 8. */
#ifndef FSNC_SHOW_ELIMINATION_H
#define FSNC_SHOW_ELIMINATION_H
#include "show/vocabulary.h"

/* A known factor of the vocabulary: in words if that is clearly shorter, and otherwise as it is. The result
 * lasts until the next call. */
const rewriting *rewritten(vocabulary *v, int factor_index);

/* Roughly the characters that it takes, whatever the notation and the names. */
slong written_length(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);

#endif
