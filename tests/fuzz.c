/* A libFuzzer target: any bytes, through the reader and the checks that build the exact model. */
#include "spec/model.h"
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static FILE *nowhere;
    if (!nowhere)
        nowhere = fopen("/dev/null", "w");
    source s;
    spec_model m;
    source_init(&s, "fuzz.fsn", (const char *)bytes, length, nowhere);
    model_read(&m, &s);
    model_clear(&m);
    source_clear(&s);
    return 0;
}
