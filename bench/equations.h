/* The benchmark's models, written out by hand as a user of an ODE solver would: y = (f, f').
   peer.c includes this once for each precision, with REAL and NAMED defined. */

static void NAMED(tensor)(REAL k, REAL tau, const REAL *y, REAL *dy)
{
    dy[0] = y[1];
    dy[1] = -4 * (tau + 2) / (tau * (tau + 4)) * y[1] - k * k * y[0];
}

static void NAMED(radmat)(REAL k, REAL tau, const REAL *y, REAL *dy)
{
    REAL inverse = 1 / (tau * (tau + 4));
    dy[0] = y[2];
    dy[1] = y[3];
    dy[2] = inverse * (8 * inverse * (2 * y[0] + y[1]) - 6 * (tau + 2) * y[2]);
    dy[3] = 4 * dy[2] - k * k * (4 * y[0] + y[1]) / 3;
}

static void NAMED(lcdm)(REAL k, REAL a, const REAL *y, REAL *dy)
{
    const REAL radiation = 9e-5, matter = 0.31, vacuum = 1 - radiation - matter;
    REAL cube = a * a * a, inverse = 1 / (radiation + matter * a + vacuum * cube * a), u = 1 / a;
    REAL growth = (matter + 4 * vacuum * cube) * inverse;
    dy[0] = y[2];
    dy[1] = y[3];
    dy[2] = radiation * y[1] * u * u * inverse / 2 - (growth / 2 + 3 * u) * y[2] - (growth - u) * u * y[0];
    dy[3] = 4 * dy[2] - growth / 2 * (y[3] - 4 * y[2]) - k * k * inverse * (y[1] + 4 * y[0]) / 3;
}

static void NAMED(two_field)(REAL k, REAL tau, const REAL *y, REAL *dy)
{
    const REAL turn = 0.7, mass2 = 3;
    REAL u = 1 / tau;
    dy[0] = y[2];
    dy[1] = y[3];
    dy[2] = u * (u * (2 * y[0] + 4 * turn * y[1]) - 2 * turn * y[3]) - k * k * y[0];
    dy[3] = u * (u * (2 * turn * y[0] - (mass2 - 2) * y[1]) + 2 * turn * y[2]) - k * k * y[1];
}

static void NAMED(dense3)(REAL k, REAL tau, const REAL *y, REAL *dy)
{
    REAL u[6];
    for (int j = 0; j < 6; j++)
        u[j] = 1 / (j + tau);
    const REAL stiffness[3] = {(2 + tau * u[1]) * y[0] + u[3] * y[1] + u[4] * y[2],
                               u[3] * y[0] + (4 + tau * u[2]) * y[1] + u[5] * y[2],
                               u[4] * y[0] + u[5] * y[1] + (6 + tau * u[3]) * y[2]};
    const REAL mass[3] = {y[0] - y[2], 2 * y[0] + y[1], 3 * y[0] + 2 * y[1] + y[2]};
    for (int i = 0; i < 3; i++) {
        dy[i] = y[3 + i];
        dy[3 + i] = -k * k * stiffness[i] - u[0] * ((i + 1) * y[3 + i] / 4 + u[0] * mass[i]);
    }
}
