/* Hash sets that several processes can share. A table holds 32 bits of each member's hash beside
   its Id, and keys are compared in full. A lookup takes no lock. An insertion locks one shard,
   which grows on its own. */
#include "search.h"

#include <sched.h>
#include <sys/mman.h>

enum { SHARDS = 64, FIRST_ORDER = 9, SLAB_WORDS = 1 << 14, HUGE_PAGE = 2 << 20 };

typedef struct Shard {
    _Alignas(64) _Atomic uint64_t table; /* its offset times 64, plus the logarithm of its size */
    _Alignas(64) atomic_flag is_locked;
    uint64_t count;
} Shard;

typedef struct SetBody {
    _Atomic uint64_t *tables;
    bool is_shared;
    _Alignas(64) _Atomic uint64_t member_words, table_entries, spent;
    Shard shards[SHARDS];
    struct {
        _Alignas(64) uint64_t next, end;
    } slabs[MOST_JOBS];
} SetBody;

unsigned c2m_worker;

static size_t region_size(void)
{
    return c2m_log->search.max_memory + 2 * HUGE_PAGE;
}

void *c2m_map(size_t size, bool is_shared)
{
    char *region =
        mmap(NULL, size, PROT_READ | PROT_WRITE,
             (is_shared ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (region == MAP_FAILED)
        c2m_search_end(SEARCH_MAX_MEMORY);
    if (size > HUGE_PAGE)
        madvise(region + HUGE_PAGE, size - HUGE_PAGE, MADV_HUGEPAGE);
    return region;
}

void *c2m_region(bool is_shared)
{
    return c2m_map(region_size(), is_shared);
}

void c2m_spend(int64_t bytes)
{
    Search *search = &c2m_log->search;
    if (__atomic_add_fetch(&search->memory, bytes, __ATOMIC_RELAXED) > search->max_memory)
        c2m_search_end(SEARCH_MAX_MEMORY);
}

static void spend_on(SetBody *body, int64_t bytes)
{
    body->spent += bytes;
    c2m_spend(bytes);
}

static uint64_t new_table(SetBody *body, unsigned order)
{
    spend_on(body, (int64_t)sizeof(uint64_t) << order);
    return atomic_fetch_add(&body->table_entries, BIT(order)) * 64 + order;
}

Set c2m_set_new(bool is_shared)
{
    enum { BODY_BYTES = (sizeof(SetBody) + 4095) / 4096 * 4096 };
    /* A table that has grown leaves a gap of its former sizes. */
    Set set = {c2m_region(is_shared), c2m_map(2 * region_size(), is_shared)};
    set.body->tables = (_Atomic uint64_t *)set.body;
    set.body->table_entries = BODY_BYTES / sizeof(uint64_t);
    set.body->member_words = 1;
    set.body->is_shared = is_shared;
    for (int i = 0; i < (is_shared ? SHARDS : 1); i++)
        set.body->shards[i].table = new_table(set.body, FIRST_ORDER);
    return set;
}

void c2m_set_free(Set set)
{
    c2m_spend(-(int64_t)set.body->spent);
    munmap(set.members, region_size());
    munmap(set.body, 2 * region_size());
}

static inline uint64_t fold(uint64_t value)
{
    __extension__ unsigned __int128 product = (unsigned __int128)value * 0x9e3779b97f4a7c15;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_of(const uint32_t *key, size_t words)
{
    uint64_t hash = 0xd6e8feb86659fd93 + words;
    for (; words >= 2; words -= 2, key += 2)
        hash = fold(hash ^ *(const Word *)key);
    return fold(words ? hash ^ *key : hash);
}

/* The entry of the key, or the empty one where it belongs. `*found` is what it held. */
static inline _Atomic uint64_t *probe(Set set, uint64_t table, uint32_t hash, const void *key,
                                      size_t length, Id *found)
{
    _Atomic uint64_t *entries = set.body->tables + table / 64;
    for (uint64_t mask = BIT(table % 64) - 1, at = hash;; at++) {
        uint64_t entry = atomic_load_explicit(&entries[at & mask], memory_order_acquire);
        *found = (Id)entry;
        if (!entry || (entry >> 32 == hash && set_length(set, *found) == length &&
                       memcmp(set_key(set, *found), key, length) == 0))
            return &entries[at & mask];
    }
}

/* Whoever still reads the old table finds it empty, and looks again with the lock. */
static void grow(SetBody *body, Shard *shard)
{
    uint64_t size = BIT(shard->table % 64), table = new_table(body, shard->table % 64 + 1);
    uint64_t *old = (uint64_t *)body->tables + shard->table / 64;
    uint64_t *new = (uint64_t *)body->tables + table / 64;
    for (uint64_t i = 0; i < size; i++) {
        uint64_t at = old[i] >> 32;
        while (old[i] && new[at & (2 * size - 1)])
            at++;
        if (old[i])
            new[at & (2 * size - 1)] = old[i];
    }
    shard->table = table;
    madvise(old, size * sizeof *old, body->is_shared ? MADV_REMOVE : MADV_DONTNEED);
    spend_on(body, -(int64_t)(size * sizeof *old));
}

static Id new_member(Set set, const void *key, size_t length, size_t value_size)
{
    SetBody *body = set.body;
    __auto_type slab = &body->slabs[c2m_worker];
    uint64_t words = 1 + (length + value_size) / 4;
    if (slab->next + words > slab->end) {
        uint64_t more = words > SLAB_WORDS / 4 ? words : SLAB_WORDS;
        spend_on(body, (int64_t)more * 4);
        slab->next = atomic_fetch_add(&body->member_words, more);
        slab->end = slab->next + more;
        if (slab->end > UINT32_MAX)
            c2m_search_end(SEARCH_MAX_MEMORY);
    }
    Id id = (Id)slab->next;
    slab->next += words;
    set.members[id] = length;
    memcpy(set.members + id + 1, key, length);
    return id;
}

Id c2m_set_add(Set set, const void *key, size_t length, size_t value_size, bool *is_new)
{
    SetBody *body = set.body;
    uint64_t hash = hash_of(key, length / 4);
    Shard *shard = &body->shards[body->is_shared ? (hash >> 32) % SHARDS : 0];
    Id id;
    _Atomic uint64_t *entry = probe(set, shard->table, hash, key, length, &id);
    bool must_lock = !id && body->is_shared;
    if (must_lock) {
        while (atomic_flag_test_and_set_explicit(&shard->is_locked, memory_order_acquire))
            sched_yield();
        entry = probe(set, shard->table, hash, key, length, &id);
    }
    if (is_new)
        *is_new = !id;
    if (!id) {
        id = new_member(set, key, length, value_size);
        atomic_store_explicit(entry, hash << 32 | id, memory_order_release);
        if (++shard->count > BIT(shard->table % 64) / 3 * 2)
            grow(body, shard);
    }
    if (must_lock)
        atomic_flag_clear_explicit(&shard->is_locked, memory_order_release);
    return id;
}
