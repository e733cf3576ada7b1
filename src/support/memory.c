#include "support/memory.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *allocate_zeros(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    if (!block)
        give_up("out of memory");
    return block;
}

void *reallocate(void *block, size_t count, size_t size)
{
    block = count < SIZE_MAX / size ? realloc(block, (count ? count : 1) * size) : NULL;
    if (!block)
        give_up("out of memory");
    return block;
}

char *copy_string(const char *string)
{
    return memcpy(NEW(char, strlen(string) + 1), string, strlen(string));
}

void *grow_array(void *array, size_t count, size_t size)
{
    if ((count & (count - 1)) == 0)
        array = reallocate(array, count ? 2 * count : 1, size);
    memset((char *)array + count * size, 0, size);
    return array;
}
