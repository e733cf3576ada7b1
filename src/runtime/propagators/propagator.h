/* A propagator is one way to take a trajectory across an interval. The solver asks each in turn what it
   offers from where the trajectory stands, and lets the one that goes farthest for its work carry it. */
#ifndef FSNC_PROPAGATOR_H
#define FSNC_PROPAGATOR_H
#include "runtime/propagators/observer.h"

typedef struct {
    double length; /* that it can cross within the error budget; zero if none */
    double cost;   /* in multiplications, roughly */
    int is_enough; /* no oscillation or decay cuts it short, so no other need be asked */
} offer;

enum { WAITS_FOR_COMPANY = -1 };

typedef struct {
    /* Its workspace, for any number of trajectories of one model. */
    void *(*create)(const instance *model, arena *memory);
    /* Before a trajectory sets out. */
    void (*restart)(void *self);
    offer (*make_offer)(void *self, trajectory *t, const output_queue *q);
    /* Moves the state and its errors on, delivers the points on the way, and returns a status. It may find
       that it cannot move after all, and must then not repeat its offer. */
    int (*carry)(void *self, trajectory *t, output_queue *q);
    /* The same for several trajectories at once, if `carry` is NULL or has returned WAITS_FOR_COMPANY. */
    int (*carry_together)(void *const *selves, int count);
    void (*clear)(void *self); /* frees what is not in the arena; may be NULL */
} propagator;

#endif
