#include "support/arena.h"

#include <limits.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_SIZE = 64 * 1024, GRAIN = alignof(max_align_t) };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    max_align_t space[];
} ArenaBlock;

Arena lasting;

static char *add_block(Arena *arena, size_t size)
{
    ArenaBlock *block = calloc(1, sizeof *block + size);
    if (!block)
        internal_fault("out of memory");
    block->older = arena->blocks;
    arena->blocks = block;
    return (char *)block->space;
}

void *arena_alloc(Arena *arena, size_t size)
{
#ifdef __SANITIZE_ADDRESS__
    return add_block(arena, size); /* so that an overflow leaves its block */
#endif
    size = size ? (size + GRAIN - 1) / GRAIN * GRAIN : GRAIN;
    if (size > BLOCK_SIZE / 4)
        return add_block(arena, size);
    if (!arena->next || size > (size_t)(arena->end - arena->next)) {
        arena->next = add_block(arena, BLOCK_SIZE);
        arena->end = arena->next + BLOCK_SIZE;
    }
    arena->next += size;
    return arena->next - size;
}

char *arena_copy(Arena *arena, const char *bytes, size_t length)
{
    char *copy = arena_alloc(arena, length + 1);
    return length ? memcpy(copy, bytes, length) : copy;
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_alloc(arena, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void arena_release(Arena *arena)
{
    for (ArenaBlock *block = arena->blocks, *older; block; block = older) {
        older = block->older;
        free(block);
    }
    *arena = (Arena){0};
}

void *vec_grow(Arena *arena, void *items, int *capacity, size_t item_size)
{
    if (*capacity > INT_MAX / 2)
        internal_fault("out of memory");
    size_t used = (size_t)*capacity * item_size;
    *capacity = *capacity ? *capacity * 2 : 2;
    void *larger = arena_alloc(arena, (size_t)*capacity * item_size);
    return used ? memcpy(larger, items, used) : larger;
}
