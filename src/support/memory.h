/* Allocation that never returns NULL. */
#ifndef FSNC_SUPPORT_MEMORY_H
#define FSNC_SUPPORT_MEMORY_H
#include "support/failure.h"
#include <stddef.h>

void *allocate_zeros(size_t count, size_t size);
void *reallocate(void *block, size_t count, size_t size);
char *copy_string(const char *string);

/* Makes room for element `count`, cleared, in an array that has only ever grown through this function. */
void *grow_array(void *array, size_t count, size_t size);

#define NEW(type, count) ((type *)allocate_zeros((size_t)(count), sizeof(type)))

/* Adds a cleared element to `array`, which has `count` of them, and gives its address. */
#define APPEND(array, count)                                                                                 \
    ((array) = grow_array(array, (size_t)(count), sizeof *(array)), &(array)[(count)++])

#endif
