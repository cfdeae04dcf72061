/* What the parts of the search share. It runs inside the monitored program. */
#ifndef C2M_SEARCH_H
#define C2M_SEARCH_H

#include "choices.h"
#include "internal.h"

#include <string.h>

#pragma GCC visibility push(hidden)

enum { MOST_VECTOR_BYTES = 64 << 20, MOST_TRANSITIONS = 1 << 12 };

/* choices.c: what follows the position, flags, width and length after a `%` of a format. */
const char *c2m_conversion(const char *percent);

/* saved-monitor.c. A monitor that is pinned can be saved and loaded, in this process and in those
   that it forks. `note_letter`, which may be NULL, is then shown every state that the property
   can tell from the one before. */
bool c2m_pin_monitor(int property, bool is_shared, void (*note_letter)(const c2m_Reading *));
char *c2m_save_monitor(int property, char *at, unsigned slots, const uint64_t *cell_limits);
void c2m_load_monitor(int property, const char *at, unsigned slots);
const c2m_Reading *c2m_steady_reading(int property); /* NULL unless it may be shown once more */

/* sets.c: exact sets of keys, whose lengths are multiples of 4. */
typedef uint32_t Id; /* of a member; 0 is none */
typedef uint64_t Word __attribute__((aligned(4), may_alias));

typedef struct Set {
    uint32_t *members; /* each is its key's length, the key, and its value */
    struct SetBody *body;
} Set;

extern unsigned c2m_worker; /* the number of this process */
void *c2m_map(size_t size, bool is_shared);
void *c2m_region(bool is_shared); /* zeros, as many as the search may use in all */
void c2m_spend(int64_t bytes);    /* ends the search at its limit of memory */
Set c2m_set_new(bool is_shared);  /* with the workers that are forked later */
void c2m_set_free(Set set);

/* A new member has a value of that many zero bytes. `is_new` may be NULL. */
Id c2m_set_add(Set set, const void *key, size_t length, size_t value_size, bool *is_new);

static inline size_t set_length(Set set, Id id)
{
    return set.members[id];
}

static inline const void *set_key(Set set, Id id)
{
    return set.members + id + 1;
}

static inline void *set_value(Set set, Id id)
{
    return set.members + id + 1 + set.members[id] / 4;
}

/* search.c: the graph of states. Its nodes are the choices, and the rests between them. */
typedef struct Edge {
    Id to;   /* 0 if no endless run that matters goes this way */
    Id word; /* in c2m_pieces: the letters on the way */
} Edge;

typedef struct Node {
    Id parent;
    uint32_t taken : 31; /* by the parent */
    uint32_t is_rest : 1;
    uint32_t edge_count; /* this and the edges exist only if endless runs must be judged */
    Edge edges[];
} Node;

extern bool c2m_is_searching;
extern Set c2m_nodes, c2m_pieces;

static inline Node *node_at(Id id)
{
    return set_value(c2m_nodes, id);
}

void c2m_search_begin(void *frame);
int c2m_search_choose(int source, int branches); /* 0 branches: a rest */
__attribute__((noreturn)) void c2m_search_end(SearchEnd end);
__attribute__((noreturn)) void c2m_search_give_up(const char *function); /* which may be NULL */
bool c2m_search_prepare(void); /* false after the first choice */

/* Adds a step to the run that is reported. Those from one on can be put in reverse order. */
void c2m_path_add(Id node, uint32_t taken);
void c2m_path_reverse(int first);

/* frontier.c: the nodes that wait, level by level, each with its native stack. */
typedef struct Waiting {
    Id node;
    uint32_t depth, branches;
} Waiting;

void c2m_frontier_open(bool is_shared);
void c2m_frontier_add(Waiting waiting, const void *stack, size_t size);
bool c2m_frontier_take(Waiting *waiting, void *stack, size_t *size); /* false at a level's end */
bool c2m_frontier_advance(void); /* while all workers wait; false if the next level is empty */

/* vector.c: all that the rest of a run depends on, as bytes. */
typedef struct Bytes {
    char *start;
    size_t size;
} Bytes;

/* What the search itself adds to a state. */
typedef struct Context {
    uint32_t source;
    uint32_t position; /* in the script, or the number of calls that have prepared the run */
} Context;

void c2m_vector_open(int followed);
Bytes c2m_vector_capture(Context context); /* the key of the node */
Context c2m_vector_load(Bytes key);
void c2m_vector_restore(void); /* the one that is loaded */

/* heap.c and lines.c keep parts of the state. */
void c2m_heap_open(void);
Bytes c2m_heap(void);
void c2m_heap_restore(Bytes bytes);
bool c2m_heap_recycle(Bytes vector); /* whether any freed block was no longer pointed to */
void *c2m_explored_realloc(void *pointer, size_t size);
void c2m_lines_open(void);
Bytes c2m_lines_unread(void);
void c2m_lines_restore(Bytes bytes);

/* buchi.c: the automaton of the endless runs that violate a property. Its acceptance is on
   transitions: a run is accepted if it puts off none of its promises for ever. */
typedef struct Transition {
    Id to;
    Word postponed;
} Transition;

typedef struct Transitions {
    const Transition *items;
    size_t count;
} Transitions;

bool c2m_is_safety(const c2m_Property *property); /* each violation shows after a finite time */

/* Adds to a list, unless one there is as good. Returns the new count. */
size_t c2m_transitions_add(Transition *list, size_t count, Transition move);

/* Gives the first state. False if the formula is beyond it. */
bool c2m_buchi_open(const c2m_Property *property, Id *start);
Id c2m_buchi_anything(void); /* the state that accepts all runs */
Transitions c2m_buchi_step(Id state, Letter letter);

/* cycles.c. Ends the search if the graph so far has an endless run that violates the property.
   Returns false if it has endless runs that cannot be judged. */
bool c2m_judge_cycles(const c2m_Property *property, Id root);
void c2m_note_letter(const c2m_Reading *reading);
Id c2m_take_word(void); /* the letters since the last call */
bool c2m_has_letters(void);
void c2m_drop_letters(void);

#pragma GCC visibility pop

static inline char *put_bytes(char *at, const volatile void *from, size_t size)
{
    __builtin_memcpy(at, (const void *)from, size);
    return at + size;
}

static inline const char *get_bytes(const char *at, void *to, size_t size)
{
    __builtin_memcpy(to, at, size);
    return at + size;
}

#endif
