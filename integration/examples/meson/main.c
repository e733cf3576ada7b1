/* Prints the position at t = 1, from rest at 1. */
#include "spring.h"
#include <complex.h>
#include <stdio.h>

int main(void)
{
    const spring_complex position = 1, velocity = 0;
    const double t = 1;
    spring_complex f;
    spring_model *model;
    if (spring_open(&model, NULL) ||
        spring_solve(model, 1000, 0, &position, &velocity, 1e-10, 1, &t, &f, NULL))
        return 1;
    printf("%.6f\n", creal(f));
    spring_close(model);
    return 0;
}
