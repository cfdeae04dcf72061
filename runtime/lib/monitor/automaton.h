/* The deterministic automaton of a PPTL formula, built as the run needs it and in fixed memory.
   It reads one letter for each state of the run: the set of the atoms that are true there. */
#ifndef C2M_AUTOMATON_H
#define C2M_AUTOMATON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t Letter;

/* The operators from which all others are derived. */
typedef enum CoreKind {
    CORE_TRUE,
    CORE_ATOM,   /* left: its bit in a letter */
    CORE_LENGTH, /* left: the number of steps */
    CORE_NOT,
    CORE_AND,
    CORE_IFF,
    CORE_NEXT,
    CORE_CHOP,
    CORE_STAR,
    CORE_UNTIL,
    CORE_LIST,       /* left, and the list `right`; a CORE_TRUE ends it */
    CORE_PROJECTION, /* the list `left` prj `right` */
    CORE_SAMPLE,     /* `right` on the states in which `left` holds */
} CoreKind;

/* Formulas are stored in one array, each after its operands, which it names by index. */
typedef struct Core {
    CoreKind kind;
    uint32_t left, right;
} Core;

/* What all the continuations of a run have in common. UNDECIDED may also mean that the search
   for the answer was too long. */
typedef enum Decision { UNDECIDED, DECIDED_HOLDS, DECIDED_FAILS } Decision;

enum {
    AUTOMATON_TRACKS = 33,
    AUTOMATON_ROOTS = 1 << 15,
    AUTOMATON_OBLIGATIONS = 64,
    AUTOMATON_MOVES = 1 << 12
};

typedef uint32_t AutomatonState;

enum { AUTOMATON_ALWAYS = 1 }; /* the state that accepts every run */

/* A transition. The masks have a bit for each obligation. */
typedef struct Move {
    Letter letter;
    AutomatonState from, to;
    bool is_known;
    bool accepts;      /* the verdict, if the run ends with this letter */
    Decision decision; /* the verdict, whether or not it does */
    uint64_t arising;  /* pending in `to`, and not as the same instance as in `from` */
    uint64_t unmet;    /* pending in `to`, and false if the run ends here */
    uint64_t broken;   /* pending in `from`, and made false for good */
} Move;

/* Several formulas, the tracks, share one table of nodes. An obligation is a CORE_UNTIL whose
   fate the moves report. */
typedef struct Automaton {
    Move moves[AUTOMATON_MOVES];
    AutomatonState tracks[AUTOMATON_ROOTS];
    AutomatonState obligations[AUTOMATON_OBLIGATIONS];
    int track_count, obligation_count;
    struct Node *nodes;
    uint32_t *buckets, *queue;
    struct Memo *memos;
    uint32_t count, capacity, visit, credit;
    uint32_t age; /* for the terms that are made next */
    bool is_full;
    bool may_be_endless;   /* a decision must hold for endless runs too */
    struct Pinned *pinned; /* see c2m_automaton_pin */
} Automaton;

/* The capacity is a number of nodes, and a power of two. The memory must be zero. */
size_t c2m_automaton_size(uint32_t capacity);
Automaton *c2m_automaton_new(void *memory, uint32_t capacity);

/* Writes the state that stands for each formula. False when they do not fit. The states are valid
   until the first move; those in `tracks` and `obligations` stay so. */
bool c2m_automaton_compile(Automaton *self, const Core *formulas, uint32_t count,
                           AutomatonState *states);

/* The move of a track, which the caller takes by storing its `to`. It is valid until the next
   call. NULL when the current states alone take half the capacity. */
const Move *c2m_automaton_move(Automaton *self, int track, Letter letter);

/* From now on every state stays valid, and no move is made once the table is full. The table moves
   to `memory`, of the automaton's size, where the processes that share it can all use it. */
void c2m_automaton_pin(Automaton *self, void *memory);

/* A hash of the state's formula. Unlike its number, it does not depend on the run so far. */
uint32_t c2m_automaton_fingerprint(const Automaton *self, AutomatonState state);

/* Whether the track is known to give one verdict on all runs. */
bool c2m_automaton_is_constant(Automaton *self, int track);

static inline Move *automaton_slot(Automaton *automaton, AutomatonState from, Letter letter)
{
    uint64_t hash = (letter * 0x9e3779b97f4a7c15 + from) * 0xd6e8feb86659fd93;
    return &automaton->moves[(hash >> 40) % AUTOMATON_MOVES];
}

/* The same move if it is at hand, else NULL. */
static inline const Move *automaton_known_move(Automaton *automaton, int track, Letter letter)
{
    AutomatonState from = automaton->tracks[track];
    const Move *move = automaton_slot(automaton, from, letter);
    return move->is_known && move->from == from && move->letter == letter ? move : NULL;
}

#endif
