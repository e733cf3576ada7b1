/* FLINT 3, or FLINT 2.9 with Arb and Calcium: the one place that knows the difference. */
#ifndef FSNC_SUPPORT_FLINT_H
#define FSNC_SUPPORT_FLINT_H

/* Before FLINT, which declares some functions only if these have been seen. */
#include <gmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <flint/flint.h>
#include <flint/fmpq.h>
#include <flint/fmpq_mpoly.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_factor.h>
#include <flint/fmpz_vec.h>
#include <flint/nmod.h>

#if __FLINT_RELEASE >= 30000
#include <flint/acb.h>
#include <flint/acb_hypgeom.h>
#include <flint/acb_mat.h>
#include <flint/arb.h>
#include <flint/arb_fmpz_poly.h>
#include <flint/arf.h>
#include <flint/fmpz_mpoly_q.h>
#else
#include <acb.h>
#include <acb_hypgeom.h>
#include <acb_mat.h>
#include <arb.h>
#include <arb_fmpz_poly.h>
#include <arf.h>
#include <calcium/fmpz_mpoly_q.h>
#endif

#endif
