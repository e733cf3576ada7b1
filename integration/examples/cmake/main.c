/* Prints the frequency of mode 0. */
#include "wave.h"
#include <complex.h>
#include <stdio.h>

int main(void)
{
    wave_model *model;
    wave_complex f, df;
    if (wave_open(&model, NULL) || wave_eval(model, 0, WAVE_ORDER, 10, 1, &f, &df, NULL))
        return 1;
    printf("%.6f\n", cimag(df / f));
    wave_close(model);
    return 0;
}
