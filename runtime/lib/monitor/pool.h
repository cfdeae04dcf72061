/* Arrays that grow, whose entries are named by index and can be given back. */
#ifndef C2M_MONITOR_POOL_H
#define C2M_MONITOR_POOL_H

#include "internal.h"

#pragma GCC visibility push(hidden)

typedef uint32_t Index; /* 0 is none, and a scratch entry */

/* The spare entries are listed apart, so that taking one does not wait for its memory. */
typedef struct Pool {
    void *items;
    Index *spares;
    Index count, capacity, spare_count;
} Pool;

/* pool.c. Both return false without memory. */
bool c2m_open_pool(Pool *pool, size_t size);
bool c2m_grow_pool(Pool *pool, size_t size);

#pragma GCC visibility pop

/* Without memory it returns 0, and sets `is_full`. */
static inline Index pool_take(Pool *pool, size_t size, bool *is_full)
{
    enum { AHEAD = 8 };
    if (pool->spare_count > AHEAD) {
        const char *later = (char *)pool->items + pool->spares[pool->spare_count - AHEAD] * size;
        __builtin_prefetch(later, 1);
        __builtin_prefetch(later + size - 1, 1);
    }
    if (pool->spare_count)
        return pool->spares[--pool->spare_count];
    if (pool->count < pool->capacity || c2m_grow_pool(pool, size))
        return pool->count++;
    *is_full = true;
    return 0;
}

static inline void pool_give(Pool *pool, Index index)
{
    pool->spares[pool->spare_count++] = index;
}

static inline void pool_clear(Pool *pool)
{
    pool->count = 1;
    pool->spare_count = 0;
}

#endif
