#include "support/arena.h"

#include <limits.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Page faults cost more than filling an arena does. So its blocks start at one page and double,
   and a large arena goes on in huge pages. */
enum { FIRST_BLOCK = 4 << 10, FULL_BLOCK = 64 << 10, HUGE_BLOCK = 2 << 20, LARGE_ARENA = 4 << 20 };
enum { GRAIN = alignof(max_align_t) };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    bool is_mapped;
    max_align_t space[];
} ArenaBlock;

Arena permanent;

static char *adopt(Arena *arena, ArenaBlock *block)
{
    if (!block)
        internal_fault("out of memory");
    block->older = arena->blocks;
    arena->blocks = block;
    return (char *)block->space;
}

static char *add_block(Arena *arena, size_t size)
{
    return adopt(arena, calloc(1, sizeof(ArenaBlock) + size));
}

static ArenaBlock *map_huge_page(void)
{
    size_t room = 2 * (size_t)HUGE_BLOCK; /* so that an aligned page lies inside */
    char *start = mmap(NULL, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t before = HUGE_BLOCK - (uintptr_t)start % HUGE_BLOCK;
    munmap(start, before);
    if (before < HUGE_BLOCK)
        munmap(start + before + HUGE_BLOCK, HUGE_BLOCK - before);
    ArenaBlock *block = (ArenaBlock *)(start + before);
    madvise(block, HUGE_BLOCK, MADV_HUGEPAGE);
    block->is_mapped = true;
    return block;
}

/* Serves a request that does not fit in the current block. */
static void *allocate_anew(Arena *arena, size_t size)
{
    bool is_large = arena->size >= LARGE_ARENA;
    size_t block_size = is_large                   ? HUGE_BLOCK - sizeof(ArenaBlock)
                        : arena->size < FULL_BLOCK ? arena->size + FIRST_BLOCK
                                                   : FULL_BLOCK;
    if (size > block_size / 4)
        return add_block(arena, size);
    char *space = is_large ? adopt(arena, map_huge_page()) : add_block(arena, block_size);
    arena->size += block_size;
    arena->next = space + size;
    arena->end = space + block_size;
    return space;
}

void *arena_alloc(Arena *arena, size_t size)
{
#ifdef __SANITIZE_ADDRESS__
    return add_block(arena, size); /* so that an overflow leaves its block */
#endif
    size = size ? (size + GRAIN - 1) / GRAIN * GRAIN : GRAIN;
    if (!arena->next || size > (size_t)(arena->end - arena->next))
        return allocate_anew(arena, size);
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
        if (block->is_mapped)
            munmap(block, HUGE_BLOCK);
        else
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
