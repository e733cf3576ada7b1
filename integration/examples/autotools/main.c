/* Prints the amplitude at t = 1 of the mode that has amplitude 1 at t = 0. */
#include "decay.h"
#include <complex.h>
#include <stdio.h>

int main(void)
{
    const double k = 100, t[] = {0, 1};
    decay_complex f[2];
    decay_model *model = NULL;
    int status = decay_open(&model, NULL);
    if (!status)
        status = decay_eval_grid(model, 0, DECAY_BEST, 1, &k, 2, t, f, NULL);
    decay_close(model);
    return status || printf("%.6f\n", cabs(f[1] / f[0])) < 0;
}
