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

/* The transfer matrix is entire in z = (k / limit)^k_step. With T_j the Chebyshev polynomials, it is the
   first matrix plus the others times T_j(1 - 2 z) - 1, so an entry that vanishes with k keeps its digits. */
typedef struct {
    double limit;     /* negative if the table is of no use */
    int nodes, terms; /* in z; and in x, for the Taylor series that sampled it */
    double *matrices;
    double *errors; /* two matrices: at z = 0, and the change from there to z = 1 */
} transfer_table;

typedef struct transfer_cell {
    double span[2], ends[2]; /* before and after it is cut to the domain */
    double centre, half;
    int is_usable, has_edge;
    /* The equations in x = (tau - centre) / half, with k in this unit, at which it spans CELL_PHASE to each
     * side: */
    double unit, rounding;
    double *terms,
        *inverse; /* by entry, `stride` apart; NULL if they do not converge. And A^-1 at the centre. */
    int *lengths, stride;
    struct transfer_cell *children[2];
    transfer_table *tables[2][TABLE_SIZES]; /* downward and upward */
} transfer_cell;

typedef struct transfer_store {
    int lock;
    arena memory;
    struct cell_builder *builder;
    transfer_cell *octaves[2][2 * CELL_LEVELS + 1]; /* by sign and level; the last reaches zero */
} transfer_store;

#endif
