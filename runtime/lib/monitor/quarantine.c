/* For a property that names `recycled` or `dangles`, freed blocks wait here before the allocator
   gets them back. While one waits, no other object can have its address, so any use of that is a
   fault. */
#include "internal.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 1 << 10, MOST_BYTES = 16 << 20 };

void *c2m_recycled;

typedef struct Waiting {
    void *block;
    size_t size;
    struct Waiting *next; /* in its bucket, which has the oldest last */
} Waiting;

static Waiting waiting[MOST_BLOCKS], *buckets[4 * MOST_BLOCKS];
static unsigned first, count;
static size_t bytes;

static Waiting **bucket_of(const void *block)
{
    return &buckets[((uintptr_t)block >> 4 ^ (uintptr_t)block >> 16) % (4 * MOST_BLOCKS)];
}

int c2m_is_freed(const void *block)
{
    const Waiting *entry = *bucket_of(block);
    while (entry && entry->block != block)
        entry = entry->next;
    return entry || (c2m_heap_has_freed && c2m_heap_has_freed(block));
}

static void *recycle_oldest(void)
{
    Waiting *oldest = &waiting[first], **link = bucket_of(oldest->block);
    while (*link != oldest)
        link = &(*link)->next;
    *link = NULL;
    c2m_recycled = oldest->block;
    bytes -= oldest->size;
    first = (first + 1) % MOST_BLOCKS;
    count--;
    c2m_event(c2m_saved_top, 0, c2m_saved_count, c2m_plan.recycling, C2M_RECYCLING, C2M_COMPLETE);
    return c2m_recycled;
}

static bool is_watched(void)
{
    return c2m_followed & c2m_plan.recycling && !c2m_hidden && c2m_stack_base(false);
}

/* A library that calls `free` through a pointer raises no other event. */
void c2m_recycle_all(void)
{
    if (c2m_claim_turn && is_watched())
        c2m_claim_turn();
    while (count && is_watched())
        recycle_oldest();
}

void c2m_own_free(void *block)
{
    if (!block || !is_watched()) {
        free(block);
        return;
    }
    bool has_claimed = c2m_claim_turn && c2m_claim_turn();
    size_t size = malloc_usable_size(block);
    while (count == MOST_BLOCKS || (count && bytes + size > MOST_BYTES))
        free(recycle_oldest());
    Waiting *entry = &waiting[(first + count++) % MOST_BLOCKS];
    *entry = (Waiting){block, size, *bucket_of(block)};
    *bucket_of(block) = entry;
    bytes += size;
    if (has_claimed)
        c2m_lend_turn(false);
}

/* A block that moves gets room to spare, or one that grows byte by byte would be copied each time.
 */
void *c2m_own_realloc(void *block, size_t size)
{
    if (!block || !is_watched())
        return realloc(block, size);
    size_t room = malloc_usable_size(block), spare = room + room / 2;
    if (size && size <= room && size >= room / 4)
        return block;
    void *moved = size ? malloc(size > room && size < spare ? spare : size) : NULL;
    if (size && !moved)
        return NULL;
    if (size)
        memcpy(moved, block, size < room ? size : room);
    c2m_own_free(block);
    return moved;
}

void *c2m_own_reallocarray(void *block, size_t items, size_t size)
{
    size_t total;
    return __builtin_mul_overflow(items, size, &total) ? reallocarray(block, items, size)
                                                       : c2m_own_realloc(block, total);
}
