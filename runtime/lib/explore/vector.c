/* The state vector: the program's globals, its heap, one Id for the monitor and all else that
   seldom changes, and the live variables of each call under way.

   A long vector is cut into pieces, and the list of their Ids takes its place, until that is short.
   States share most of their pieces, and equal keys still mean equal states. */
#include "search.h"

#include <errno.h>

enum { PIECE = 64, LONGEST_KEY = 96, LEVELS = 8 };

extern char **c2m_arguments, **c2m_environment;

/* Each level is preceded by room for the vector's size. */
typedef struct Tree {
    Bytes levels[LEVELS];
    int top;
} Tree;

static Tree now, loaded;
static char *rest;
static Id loaded_rest;
static int property;

/* The arguments and the environment, to which a program may write too. */
static Bytes *given, *given_end;

static void add_given(void *start, size_t size)
{
    if (given_end > given && given_end[-1].start + given_end[-1].size == start)
        given_end[-1].size += size;
    else
        *given_end++ = (Bytes){start, size};
}

static void add_words(char **words)
{
    size_t count = 0;
    for (; words[count]; count++)
        add_given(words[count], strlen(words[count]) + 1);
    add_given((void *)words, (count + 1) * sizeof *words);
}

void c2m_vector_open(int followed)
{
    property = followed;
    rest = c2m_map(4 * (size_t)MOST_VECTOR_BYTES, false);
    for (int i = 0; i < LEVELS; i++) {
        size_t size = (MOST_VECTOR_BYTES >> 4 * i) + 4 * PIECE;
        now.levels[i].start = (char *)c2m_map(size, false) + PIECE;
        loaded.levels[i].start = (char *)c2m_map(size, false) + PIECE;
    }
    given = given_end = c2m_map(MOST_VECTOR_BYTES, false);
    if (c2m_search_plan.reads_arguments)
        add_words(c2m_arguments);
    if (c2m_search_plan.reads_environment)
        add_words(c2m_environment);
}

static char *padded(const char *start, char *end)
{
    memset(end, 0, sizeof(uint32_t));
    return end + (size_t)(start - end) % 4;
}

static char *put_counted(char *at, Bytes bytes)
{
    at = put_bytes(at, &(uint32_t){bytes.size}, sizeof(uint32_t));
    return bytes.size ? put_bytes(at, bytes.start, bytes.size) : at;
}

static const char *get_counted(const char *at, Bytes *bytes)
{
    uint32_t size;
    at = get_bytes(at, &size, sizeof size);
    *bytes = (Bytes){(char *)at, size};
    return at + size;
}

static Id capture_rest(Context context)
{
    const c2m_SearchPlan *plan = &c2m_search_plan;
    char *at = put_bytes(rest, &context, sizeof context);
    if (plan->reads_errno)
        at = put_bytes(at, &errno, sizeof errno);
    for (const Bytes *part = given; part < given_end; part++)
        at = put_bytes(at, part->start, part->size);
    if (plan->line_count)
        at = put_counted(at, c2m_lines_unread());
    at = c2m_save_monitor(property, at, plan->slot_count, plan->cell_limits + property * C2M_CELLS);
    size_t size = padded(rest, at) - rest;
    if (loaded_rest && set_length(c2m_pieces, loaded_rest) == size &&
        memcmp(set_key(c2m_pieces, loaded_rest), rest, size) == 0)
        return loaded_rest;
    return c2m_set_add(c2m_pieces, rest, size, 0, NULL);
}

static void restore_rest(void)
{
    const c2m_SearchPlan *plan = &c2m_search_plan;
    const char *at = (const char *)set_key(c2m_pieces, loaded_rest) + sizeof(Context);
    int error = 0;
    if (plan->reads_errno)
        at = get_bytes(at, &error, sizeof error);
    for (const Bytes *part = given; part < given_end; part++)
        at = get_bytes(at, part->start, part->size);
    if (plan->line_count) {
        Bytes unread;
        at = get_counted(at, &unread);
        c2m_lines_restore(unread);
    }
    c2m_load_monitor(property, at, plan->slot_count);
    if (plan->reads_errno)
        errno = error;
}

static void need_room(const char *at, size_t size)
{
    if (at - now.levels[0].start + size > MOST_VECTOR_BYTES)
        c2m_search_end(SEARCH_TOO_WIDE);
}

/* Leaves the first four bytes for the Id of the rest. */
static Bytes capture_program(void)
{
    char *start = now.levels[0].start, *at = start + sizeof(Id);
    Bytes heap = c2m_heap();
    need_room(at, c2m_search_plan.globals_size + heap.size);
    c2m_search_plan.copy_globals(at, false);
    at = put_counted(at + c2m_search_plan.globals_size, heap);
    for (const c2m_Record *record = c2m_records; record; record = record->outer) {
        need_room(at, sizeof record->point);
        at = put_bytes(at, &record->point, sizeof record->point);
        for (unsigned i = 0; i < record->part_count; i++) {
            need_room(at, record->parts[i].size);
            at = put_bytes(at, record->parts[i].at, record->parts[i].size);
        }
    }
    return (Bytes){start, padded(start, at) - start};
}

static size_t piece_size(Bytes level, size_t offset)
{
    return level.size - offset < PIECE ? level.size - offset : PIECE;
}

static Id piece_at(int level, size_t offset)
{
    Bytes bytes = now.levels[level], before = loaded.levels[level];
    size_t size = piece_size(bytes, offset);
    if (level < loaded.top && offset < before.size && piece_size(before, offset) == size &&
        memcmp(bytes.start + offset, before.start + offset, size) == 0)
        return ((const Id *)loaded.levels[level + 1].start)[offset / PIECE];
    return c2m_set_add(c2m_pieces, bytes.start + offset, size, 0, NULL);
}

static size_t size_above(size_t size)
{
    return (size + PIECE - 1) / PIECE * sizeof(Id);
}

Bytes c2m_vector_capture(Context context)
{
    Bytes vector = capture_program();
    if (c2m_heap_recycle(vector))
        vector = capture_program();
    put_bytes(vector.start, &(Id){capture_rest(context)}, sizeof(Id));
    now.levels[0] = vector;
    int top = 0;
    for (; now.levels[top].size > LONGEST_KEY; top++) {
        Bytes *above = &now.levels[top + 1];
        above->size = size_above(now.levels[top].size);
        for (size_t i = 0; i < above->size / sizeof(Id); i++)
            ((Id *)above->start)[i] = piece_at(top, i * PIECE);
    }
    Bytes key = {now.levels[top].start - sizeof(uint32_t), now.levels[top].size + sizeof(uint32_t)};
    put_bytes(key.start, &(uint32_t){vector.size}, sizeof(uint32_t));
    return key;
}

Context c2m_vector_load(Bytes key)
{
    Bytes vector, *levels = loaded.levels;
    get_counted(key.start, &vector);
    levels[0].size = vector.size;
    for (loaded.top = 0; levels[loaded.top].size > LONGEST_KEY; loaded.top++)
        levels[loaded.top + 1].size = size_above(levels[loaded.top].size);
    memcpy(levels[loaded.top].start, vector.start, levels[loaded.top].size);
    for (int level = loaded.top; level > 0; level--) {
        for (size_t i = 0; i < levels[level].size / sizeof(Id); i++) {
            Id piece = ((const Id *)levels[level].start)[i];
            memcpy(levels[level - 1].start + i * PIECE, set_key(c2m_pieces, piece),
                   set_length(c2m_pieces, piece));
        }
    }
    get_bytes(levels[0].start, &loaded_rest, sizeof loaded_rest);
    return *(const Context *)set_key(c2m_pieces, loaded_rest);
}

void c2m_vector_restore(void)
{
    char *globals = loaded.levels[0].start + sizeof(Id);
    Bytes heap;
    c2m_search_plan.copy_globals(globals, true);
    get_counted(globals + c2m_search_plan.globals_size, &heap);
    c2m_heap_restore(heap);
    restore_rest();
}
