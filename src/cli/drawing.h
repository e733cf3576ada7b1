/* --plot: draws a sweep, and writes any figure's file. Both return the exit status. */
#ifndef FSNC_CLI_DRAWING_H
#define FSNC_CLI_DRAWING_H
#include "cli/sweep.h"

/* Against k; or, for a single k, against the variable. `quantity` names the values. */
int draw_sweep(const sweep *s, const char *title, const char *quantity);

/* It clears the drawing. */
int save_drawing(const job *j, text *drawing);

#endif
