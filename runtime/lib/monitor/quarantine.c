/* For a property that names `recycled` or `dangles`, freed blocks wait here before the allocator
   gets them back. While one waits, no other object can have its address, so any use of that is a
   fault. */
#include "internal.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 1 << 10, MOST_BYTES = 16 << 20, BUCKETS = 16 * MOST_BLOCKS };

void *c2m_recycled;

typedef uint16_t Link; /* one more than an index; 0 is none */

typedef struct Waiting {
    void *block;
    size_t size;
    Link next; /* in its bucket, which has the oldest last */
} Waiting;

static Waiting waiting[MOST_BLOCKS];
static Link buckets[BUCKETS];
static unsigned first, count;
static size_t bytes;

/* Blocks now come back in bursts, after each of which the allocator would shrink the heap. */
__attribute__((constructor)) static void keep_pages(void)
{
    mallopt(M_TRIM_THRESHOLD, 4 * MOST_BYTES);
    mallopt(M_MMAP_THRESHOLD, MOST_BYTES); /* the first call has stopped this one from adapting */
}

static Link *bucket_of(const void *block)
{
    return &buckets[((uintptr_t)block >> 4 ^ (uintptr_t)block >> 18) % BUCKETS];
}

int c2m_is_freed(const void *block)
{
    Link link = *bucket_of(block);
    while (link && waiting[link - 1].block != block)
        link = waiting[link - 1].next;
    return link || (c2m_heap_has_freed && c2m_heap_has_freed(block));
}

static void *recycle_oldest(void)
{
    const Waiting *oldest = &waiting[first];
    Link *link = bucket_of(oldest->block);
    while (*link != first + 1)
        link = &waiting[*link - 1].next;
    *link = 0;
    c2m_recycled = oldest->block;
    bytes -= oldest->size;
    first = (first + 1) % MOST_BLOCKS;
    count--;
    c2m_event(c2m_saved_top, 0, c2m_saved_count, c2m_plan.recycling, C2M_RECYCLING, C2M_COMPLETE);
    return c2m_recycled;
}

static bool is_watched(void)
{
    return c2m_followed & c2m_plan.recycling && !c2m_hidden && c2m_base;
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
    unsigned last = (first + count++) % MOST_BLOCKS;
    waiting[last] = (Waiting){block, size, *bucket_of(block)};
    *bucket_of(block) = last + 1;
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
