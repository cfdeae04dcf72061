/* The queue of a breadth-first search. Workers fill blocks of the next level, and take blocks of
   the present one. A stack is kept as the words in which it differs from an earlier one of its
   size, which are few. */
#include "search.h"

enum { BLOCK_BYTES = 4096, MODELS = 64 };

/* It is followed, for each 64 words of the stack, by a mask and the words that it names. */
typedef struct Entry {
    Waiting waiting;
    Id model; /* in c2m_pieces */
} Entry;

typedef struct Block {
    uint64_t size, used; /* with this header */
} Block;

typedef struct Level {
    char *blocks;
    _Alignas(64) _Atomic uint64_t end, next, paid_for;
} Level;

static struct {
    Level levels[2];
    int present;
} * queue;

static Block *filling;
static const char *reading, *reading_end;
static uint64_t *scratch;
static Id models[MODELS];

void c2m_frontier_open(bool is_shared)
{
    queue = c2m_map(sizeof *queue, is_shared);
    scratch = c2m_map(MOST_VECTOR_BYTES, false);
    for (int i = 0; i < 2; i++)
        queue->levels[i].blocks = c2m_region(is_shared);
}

static void *room_for(size_t size)
{
    if (!filling || filling->used + size > filling->size) {
        Level *level = &queue->levels[!queue->present];
        uint64_t block = size > BLOCK_BYTES / 4 ? size + sizeof(Block) : BLOCK_BYTES;
        uint64_t start = atomic_fetch_add(&level->end, block);
        if (start + block > level->paid_for) {
            level->paid_for += block;
            c2m_spend((int64_t)block);
        }
        filling = (Block *)(level->blocks + start);
        *filling = (Block){block, sizeof(Block)};
    }
    filling->used += size;
    return (char *)filling + filling->used - size;
}

void c2m_frontier_add(Waiting waiting, const void *stack, size_t size)
{
    Id *model = &models[size / 16 % MODELS];
    if (!*model || set_length(c2m_pieces, *model) != size)
        *model = c2m_set_add(c2m_pieces, stack, size, 0, NULL);
    const Word *words = stack, *usual = set_key(c2m_pieces, *model);
    uint64_t *out = scratch;
    for (size_t first = 0, count = size / 8; first < count; first += 64) {
        uint64_t *place = out++, mask = 0;
        for (size_t i = first; i < count && i < first + 64; i++) {
            bool differs = words[i] != usual[i];
            *out = words[i];
            out += differs;
            mask |= (uint64_t)differs << i % 64;
        }
        *place = mask;
    }
    size_t bytes = (out - scratch) * sizeof *out;
    Entry *entry = room_for(sizeof *entry + bytes);
    *entry = (Entry){waiting, *model};
    memcpy(entry + 1, scratch, bytes);
}

static bool take_block(void)
{
    Level *level = &queue->levels[queue->present];
    for (uint64_t start = level->next; start < level->end;) {
        const Block *block = (const Block *)(level->blocks + start);
        if (atomic_compare_exchange_weak(&level->next, &start, start + block->size)) {
            reading = (const char *)(block + 1);
            reading_end = (const char *)block + block->used;
            return true;
        }
    }
    filling = NULL;
    return false;
}

bool c2m_frontier_take(Waiting *waiting, void *stack, size_t *size)
{
    if (reading == reading_end && !take_block())
        return false;
    const Entry *entry = (const Entry *)reading;
    const uint64_t *in = (const uint64_t *)(entry + 1);
    *waiting = entry->waiting;
    *size = set_length(c2m_pieces, entry->model);
    memcpy(stack, set_key(c2m_pieces, entry->model), *size);
    for (size_t first = 0; first < *size / 8; first += 64) {
        uint64_t mask = *in++;
        EACH_BIT (i, mask)
            ((Word *)stack)[first + i] = *in++;
    }
    reading = (const char *)in;
    return true;
}

bool c2m_frontier_advance(void)
{
    Level *done = &queue->levels[queue->present];
    done->end = done->next = 0;
    queue->present = !queue->present;
    return queue->levels[queue->present].end;
}
