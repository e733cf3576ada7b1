/* Cells, and where a model keeps them. A cell is an interval with its coefficients as polynomials, and tables
   of its transfer matrix as a function of k. The widest are the octaves of the variable, cut to the domain,
   and each cell has its two halves as children. So the cell at a point depends on no call, and halving grades
   the cells toward any singular point. Each is made when it is first needed, and never changes. */
#ifndef FSNC_CELL_H
#define FSNC_CELL_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/sharing.h"
#include "runtime/model/tuning.h"

enum { TABLE_SIZES = 3, MOST_TABLE_NODES = 4 << (TABLE_SIZES - 1), CELL_LEVELS = 200 };
enum { MOST_LAGS = COEFFICIENT_TERMS + 1 }; /* between two terms of a solution that an equation links */

/* The transfer matrix is entire in z = (k / limit)^k_step. With T_j the Chebyshev polynomials, it is the
   first matrix plus the others times T_j(1 - 2 z) - 1, so an entry that vanishes with k keeps its digits. */
typedef struct {
    double limit, over_limit;       /* the first is negative if the table is of no use */
    int nodes, terms;               /* in z; and in x, for the Taylor series that sampled it */
    double *matrices;               /* transposed */
    double *errors;                 /* two matrices: at z = 0, and a bound on their slope in z */
    struct cell_interior *interior; /* NULL until a part of the cell is crossed */
} tabled_transfer;

/* The Chebyshev points in z, five apart, so that the first four span them all: only those are asked for
   errors. `signs` are their barycentric weights, and `transform` takes samples less the first to a table's
   terms. */
typedef struct {
    double z[MOST_TABLE_NODES], signs[MOST_TABLE_NODES], transform[MOST_TABLE_NODES * MOST_TABLE_NODES];
} node_set;

/* The fundamental matrix about the centre, with a node in each lane, for one group of nodes after another. */
typedef struct cell_interior {
    const node_set *nodes;
    double *series, *ends; /* by term and entry of its upper rows; its entries at x = -1, and then at 1 */
    double *errors;        /* at z = 0, and the largest */
} cell_interior;

typedef struct transfer_cell {
    double span[2], ends[2]; /* before and after it is cut to the domain */
    double centre, half;
    int is_usable, has_edge, is_beside_edge; /* an edge that seems to be on an end may be inside a child */
    int is_below_edge;                       /* an ancestor has one */
#if WITH_ADIABATIC
    int halvings; /* since its coefficients first converged */
    int is_quiet; /* nothing oscillates or grows much on it at k = 0 */
#endif
    /* The equations in x = (tau - centre) / half, with k in the unit that spans CELL_PHASE to each side: */
    double unit, rounding;
    double reaches[TABLE_SIZES]; /* the largest k for a table of each size */
    double *terms;               /* by entry, `stride` apart; NULL if they do not converge */
    double *inverse;             /* -A^-1 at the centre */
    int *lengths, stride;
    int terms_needed; /* by its solutions at k = 0, or fewer */
    struct transfer_cell *children[2];
    const struct transfer_cell *neighbours[2]; /* of a widest usable cell: the next such, once it is known */
    tabled_transfer *tables[2][TABLE_SIZES];   /* downward and upward */
} transfer_cell;

typedef struct transfer_store {
    int lock;
    arena memory;
    struct cell_builder *builder;
    transfer_cell *octaves[2][2 * CELL_LEVELS + 1]; /* by sign and level; the last reaches zero */
} transfer_store;

#endif
