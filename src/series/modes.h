/* Numbers the modes of closed forms by the rules of docs/language.md, in ball arithmetic and with no runtime.
   A point is a value for each variable of the ring; that of y is scratch. */
#ifndef FSNC_SERIES_MODES_H
#define FSNC_SERIES_MODES_H
#include "runtime/runtime.h"
#include "series/findings.h"

enum { POINT_BITS = 320 };

void poly_enclose(acb_t out, const fmpq_mpoly_t poly, acb_srcptr point, const fmpq_mpoly_ctx_t ctx);

/* Whether no eigenvalues meet or vanish there, and no formula divides by zero. */
bool forms_hold_at(const derivation *d, acb_srcptr point);

/* A new array of all the modes, at a point where the forms hold. */
mode_facts *number_modes(const derivation *d, acb_ptr point);

#endif
