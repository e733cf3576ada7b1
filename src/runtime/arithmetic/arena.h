/* Memory that is freed all at once. Take what a task needs, then test `failed` once. */
#ifndef FSNC_ARENA_H
#define FSNC_ARENA_H
#include "runtime/arithmetic/portability.h"

typedef struct arena_chunk {
    struct arena_chunk *previous;
} arena_chunk;

typedef struct {
    arena_chunk *last;
    char *next;
    size_t left, total;
    int failed;
} arena;

enum { ARENA_ALIGNMENT = 64, ARENA_FIRST_CHUNK = 32768, ARENA_LARGEST_CHUNK = 1 << 24 };

/* Not cleared. */
static void *arena_bytes(arena *memory, size_t count, size_t size)
{
    if ((count | size) >> (4 * sizeof size - 1) && count > SIZE_MAX / 4 / size) { /* seldom divides */
        memory->failed = 1;
        return NULL;
    }
    size_t bytes = (count * size / ARENA_ALIGNMENT + 1) * ARENA_ALIGNMENT;
    if (bytes > memory->left) {
        /* It grows slowly at first: an allocator returns a large free block to the system after each call. */
        const size_t growth = memory->total < 4 * (size_t)ARENA_FIRST_CHUNK ? 0 : 2 * memory->total;
        const size_t room =
            bytes + (growth < ARENA_LARGEST_CHUNK ? growth : (size_t)ARENA_LARGEST_CHUNK) + ARENA_FIRST_CHUNK;
        arena_chunk *chunk = (arena_chunk *)malloc(room + 2 * (size_t)ARENA_ALIGNMENT);
        if (!chunk) {
            memory->failed = 1;
            return NULL;
        }
        chunk->previous = memory->last;
        memory->last = chunk;
        memory->next = (char *)(chunk + 1) + (ARENA_ALIGNMENT - (uintptr_t)(chunk + 1) % ARENA_ALIGNMENT);
        memory->left = room;
        memory->total += room;
    }
    memory->next += bytes;
    memory->left -= bytes;
    return memory->next - bytes;
}

static void *arena_zeros(arena *memory, size_t count, size_t size)
{
    void *start = arena_bytes(memory, count, size);
    return start ? memset(start, 0, count * size) : NULL;
}

#define TAKE(memory, type, count) ((type *)arena_zeros(memory, (size_t)(count), sizeof(type)))
#define TAKE_RAW(memory, type, count) ((type *)arena_bytes(memory, (size_t)(count), sizeof(type)))

/* Room for one more element in an array that has only ever grown through this function. */
static void *arena_extend(arena *memory, void *array, int count, size_t size)
{
    if (count & (count - 1))
        return array;
    void *larger = arena_bytes(memory, count ? 2 * (size_t)count : 1, size);
    return larger && count ? memcpy(larger, array, count * size) : larger;
}

static void arena_clear(arena *memory)
{
    while (memory->last) {
        arena_chunk *previous = memory->last->previous;
        free(memory->last);
        memory->last = previous;
    }
    memset(memory, 0, sizeof *memory);
}

#endif
