/* For a property that names `recycled`, freed blocks wait here before the allocator gets them back.
   While one waits, no other object can have its address, so any use of that is a fault. */
#include "internal.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 1 << 10, MOST_BYTES = 16 << 20 };

void *c2m_recycled;

static struct {
    void *block;
    size_t size;
} waiting[MOST_BLOCKS];
static unsigned first, count;
static size_t bytes;

static void recycle_oldest(void)
{
    c2m_recycled = waiting[first].block;
    bytes -= waiting[first].size;
    first = (first + 1) % MOST_BLOCKS;
    count--;
    c2m_event(c2m_saved_top, 0, c2m_saved_count, c2m_plan.recycling, C2M_RECYCLING, C2M_COMPLETE);
    free(c2m_recycled);
}

static bool is_watched(void)
{
    return c2m_followed & c2m_plan.recycling && !c2m_hidden && c2m_stack_base(false);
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
        recycle_oldest();
    unsigned last = (first + count++) % MOST_BLOCKS;
    waiting[last].block = block;
    bytes += waiting[last].size = size;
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
