/* A libFuzzer target: any bytes, as a table's file and as a table's rows. */
#include "runtime/background/table_fitting.h"
#include "support/table_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* A fit that succeeds covers the rows, edge to edge. */
static void fit_and_check(size_t count, const double *tau, const double *value)
{
    arena memory = {0};
    table_fit fit;
    if (fit_rows(&fit, count, tau, value, &memory) == SUCCESS) {
        double edge = fmin(tau[0], tau[count - 1]);
        for (int k = 0; k < fit.count; k++) {
            if (fit.segments[k].lo != edge || !(fit.segments[k].hi > edge))
                abort();
            edge = fit.segments[k].hi;
        }
        if (edge != fmax(tau[0], tau[count - 1]) || !isfinite(fit.worst))
            abort();
    }
    arena_clear(&memory);
}

static void try_as_file(const uint8_t *bytes, size_t length, const char *x, const char *y)
{
    static FILE *nowhere;
    if (!nowhere)
        nowhere = fopen("/dev/null", "w");
    FILE *file = fmemopen((void *)bytes, length, "rb");
    table_columns table;
    if (file && table_stream_read(&table, file, "fuzz.dat", x, y, nowhere)) {
        fit_and_check(table.count, table.x, table.y);
        table_columns_clear(&table);
    }
    if (file)
        fclose(file);
}

/* Each pair of bytes makes a few rows of a walk, with kinks, jumps and gaps of every size. */
static void try_as_rows(const uint8_t *bytes, size_t length)
{
    enum { MOST = 400 };
    double tau[MOST], value[MOST], t = bytes[0] - 100.0, y = 1, slope = 0, step = 1;
    size_t count = 0;
    for (size_t i = 1; i + 1 < length; i += 2) {
        int kind = bytes[i] % 4, amount = bytes[i + 1] - 128;
        step = kind == 0 ? ldexp(1, amount / 4) : step;
        slope += kind == 1 ? amount : 0;
        y = kind == 2 ? y + amount : kind == 3 ? ldexp(y, amount) : y;
        for (int row = 0; row <= bytes[i] / 8 && count < MOST; row++) {
            tau[count] = t += step;
            value[count++] = y += slope * step;
        }
    }
    if (count)
        fit_and_check(count, tau, value);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    if (!length)
        return 0;
    try_as_file(bytes, length, "1", "2");
    try_as_file(bytes, length, "z", "H");
    if (bytes[0] & 0x80)
        try_as_rows(bytes + (length > 1), length - (length > 1));
    return 0;
}
