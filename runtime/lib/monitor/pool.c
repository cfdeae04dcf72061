/* The spare entries of a pool are listed after its items, in the same mapping. */
#include "pool.h"

#include <errno.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 1 << 10 };

static void place(Pool *pool, char *memory, Index capacity, size_t size)
{
    pool->items = memory;
    pool->spares = (Index *)(memory + capacity * size);
    pool->capacity = capacity;
}

bool c2m_open_pool(Pool *pool, size_t size)
{
    char *memory = c2m_reserve(FIRST_CAPACITY * (size + sizeof(Index)));
    if (memory)
        place(pool, memory, FIRST_CAPACITY, size);
    pool_clear(pool);
    return memory;
}

/* No entry is spare now, so the list need not be moved. */
bool c2m_grow_pool(Pool *pool, size_t size)
{
    int saved = errno;
    size_t bytes = pool->capacity * (size + sizeof(Index));
    char *memory = mremap(pool->items, bytes, 2 * bytes, MREMAP_MAYMOVE);
    errno = saved;
    if (memory != MAP_FAILED)
        place(pool, memory, 2 * pool->capacity, size);
    return memory != MAP_FAILED;
}
