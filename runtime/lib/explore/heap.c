/* The allocator of a program under the search. It gives the lowest block that fits, and clears one
   that is freed. So the heap's bytes depend on what it holds, and little on how that came about.

   For a property that names `recycled`, a freed block waits until nothing points to it. */
#include "search.h"

#include <errno.h>
#include <stdlib.h>

typedef enum Status { FREE, USED = 0x55534544, WAITING = 0x57414954 } Status;

typedef struct Block {
    _Alignas(16) uint32_t size; /* with this header */
    uint32_t size_before;       /* of the block below */
    uint32_t status;
} Block;

/* The heap ends with the header of an empty block. It has no bytes while nothing is allocated. */
static char *heap;
static Block *last, *lowest_free;

void *c2m_own_realloc(void *block, size_t size) __attribute__((weak));
void c2m_own_free(void *block) __attribute__((weak));
extern void *c2m_recycled __attribute__((weak)); /* NOLINT(readability-redundant-*) */

static Block *above(Block *block)
{
    return (Block *)((char *)block + block->size);
}

static void resize(Block *block, uint32_t size)
{
    block->size = size;
    above(block)->size_before = size;
}

Bytes c2m_heap(void)
{
    return (Bytes){heap, (char *)last == heap ? 0 : (char *)(last + 1) - heap};
}

void c2m_heap_open(void)
{
    lowest_free = last = (Block *)(heap = c2m_map(MOST_VECTOR_BYTES, false));
}

void c2m_heap_restore(Bytes bytes)
{
    size_t old_size = c2m_heap().size;
    if (!old_size && !bytes.size)
        return;
    memcpy(heap, bytes.start, bytes.size);
    if (old_size > bytes.size)
        memset(heap + bytes.size, 0, old_size - bytes.size);
    lowest_free = (Block *)heap;
    last = (Block *)(heap + bytes.size) - (bytes.size > 0);
}

static void *allocate(size_t size)
{
    if (size > PTRDIFF_MAX) {
        errno = ENOMEM;
        return NULL;
    }
    size = (size + 2 * sizeof(Block) - (size > 0)) / sizeof(Block) * sizeof(Block);
    while (lowest_free != last && lowest_free->status != FREE)
        lowest_free = above(lowest_free);
    Block *block = lowest_free;
    while (block != last && (block->status != FREE || block->size < size))
        block = above(block);
    if (block == last) {
        if ((char *)(last + 1) - heap + size > MOST_VECTOR_BYTES)
            c2m_search_end(SEARCH_TOO_WIDE);
        resize(block, size);
        last = above(block);
    } else if (block->size > size) {
        uint32_t spare = block->size - size;
        resize(block, size);
        resize(above(block), spare);
    }
    block->status = USED;
    return block + 1;
}

static void join(Block *block)
{
    Block *next = above(block);
    uint32_t size = block->size + next->size;
    *next = (Block){0};
    if (next == last)
        (last = block)->size = 0;
    else
        resize(block, size);
}

/* Returns the free block that it is now part of. */
static Block *release(Block *block)
{
    block->status = FREE;
    if (above(block)->status == FREE)
        join(block);
    Block *below = (Block *)((char *)block - block->size_before);
    if (below != block && below->status == FREE)
        join(block = below);
    lowest_free = block < lowest_free ? block : lowest_free;
    return block;
}

static bool keeps_freed_blocks(void)
{
    return c2m_plan.recycling & c2m_settings.properties;
}

static bool has_status(const void *pointer, Status status)
{
    uintptr_t offset = (uintptr_t)pointer - sizeof(Block) - (uintptr_t)heap;
    return offset < (uintptr_t)last - (uintptr_t)heap && offset % sizeof(Block) == 0 &&
           ((const Block *)pointer)[-1].status == status;
}

bool c2m_heap_has_freed(const void *block)
{
    return has_status(block, WAITING);
}

/* The C library aborts on many such faults too. */
static Block *block_of(void *pointer)
{
    if (!has_status(pointer, USED))
        abort();
    return (Block *)pointer - 1;
}

void c2m_explored_free(void *pointer)
{
    if (!c2m_is_searching) {
        (c2m_own_free ? c2m_own_free : free)(pointer);
        return;
    }
    if (!pointer)
        return;
    Block *block = block_of(pointer);
    memset(pointer, 0, block->size - sizeof *block);
    block->status = WAITING;
    if (!keeps_freed_blocks())
        release(block);
}

static bool is_pointed_to(const Block *block, Bytes vector)
{
    for (size_t i = sizeof(Id); i + sizeof(uintptr_t) <= vector.size; i++) {
        uintptr_t address;
        get_bytes(vector.start + i, &address, sizeof address);
        if (address - (uintptr_t)(block + 1) <= block->size - sizeof *block)
            return true;
    }
    return false;
}

bool c2m_heap_recycle(Bytes vector)
{
    bool has_recycled = false;
    for (Block *block = (Block *)heap; keeps_freed_blocks() && block != last;
         block = above(block)) {
        if (block->status != WAITING || is_pointed_to(block, vector))
            continue;
        c2m_recycled = block + 1;
        c2m_event(c2m_saved_top, 0, c2m_saved_count, c2m_plan.recycling, C2M_RECYCLING,
                  C2M_COMPLETE);
        block = release(block);
        has_recycled = true;
    }
    return has_recycled;
}

void *c2m_explored_malloc(size_t size)
{
    return c2m_is_searching ? allocate(size) : malloc(size);
}

void *c2m_explored_realloc(void *pointer, size_t size)
{
    if (!c2m_is_searching)
        return (c2m_own_realloc ? c2m_own_realloc : realloc)(pointer, size);
    if (!pointer)
        return allocate(size);
    size_t room = block_of(pointer)->size - sizeof(Block);
    if (size && size <= room) {
        memset((char *)pointer + size, 0, room - size);
        return pointer;
    }
    void *moved = size ? allocate(size) : NULL;
    if (moved)
        memcpy(moved, pointer, room);
    if (moved || !size)
        c2m_explored_free(pointer);
    return moved;
}

static size_t product(size_t count, size_t size)
{
    size_t total;
    return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

void *c2m_explored_reallocarray(void *pointer, size_t count, size_t size)
{
    return c2m_explored_realloc(pointer, product(count, size));
}

void *c2m_explored_calloc(size_t count, size_t size)
{
    return c2m_is_searching ? allocate(product(count, size)) : calloc(count, size);
}

char *c2m_explored_strndup(const char *text, size_t most)
{
    size_t length = strnlen(text, most);
    return c2m_is_searching ? memcpy(allocate(length + 1), text, length) : strndup(text, length);
}

char *c2m_explored_strdup(const char *text)
{
    return c2m_explored_strndup(text, strlen(text));
}
