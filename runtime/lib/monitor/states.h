/* The monitor of one property, for states.c and for what must see inside it. */
#ifndef C2M_MONITOR_STATES_H
#define C2M_MONITOR_STATES_H

#include "objects.h"

#pragma GCC visibility push(hidden)

enum { CAUSES = 3, NEEDED_STACK = 3072 };

/* A step or a call that has changed some atoms of the pending state. */
typedef struct Cause {
    Letter atoms;
    Backtrace at;
} Cause;

typedef struct Monitor {
    const c2m_Property *property;
    Outcome *outcome;
    Objects *objects;
    uint64_t bit;   /* in a mask of properties */
    uint64_t fed;   /* one more than the last state that the automaton has seen */
    uint64_t state; /* that is pending */
    Letter fed_letter;
    bool is_only_letters; /* no cell or match can change while the letter stays */
    bool is_pending;
    bool is_restless;  /* the next state counts even if nothing changes */
    bool is_at_rest;   /* as in Effect */
    bool awaits_store; /* and then the pending state is complete */
    bool is_pinned;    /* this and the next are for the search */
    void (*note_letter)(const c2m_Reading *reading);
    int cause_count;
    Cause causes[CAUSES];
    Backtrace at_event; /* of the last one */

    /* To notice changes. */
    uint64_t known, values[C2M_OPERANDS];
    unsigned match_count;
    c2m_Match matches[C2M_ATOMS];

    c2m_Reading reading;
} Monitor;

extern Monitor *c2m_monitors;

/* Does for these properties what c2m_changed promises, and leaves the monitor. */
void c2m_see_change(unsigned *top, unsigned site, uint64_t state, uint64_t properties);

#pragma GCC visibility pop

static inline void log_change(Outcome *outcome, Change change)
{
    Change *entry = &outcome->changes[outcome->change_count++ % LOG_CHANGES];
    outcome->earlier[entry->signal] = *entry; /* in the first lap, both are unset */
    *entry = change;
}

static inline void log_operand(Monitor *self, unsigned operand, const c2m_Reading *now,
                               unsigned site, uint64_t state)
{
    bool has_value = now->known >> operand & 1;
    uint64_t value = self->values[operand] = has_value ? now->values[operand] : 0;
    c2m_states_logged = state + 1;
    log_change(self->outcome, (Change){state, value, site, C2M_ATOMS + operand, has_value, true});
}

#ifdef __x86_64__
register char *c2m_stack_pointer __asm__("rsp");
#else
register char *c2m_stack_pointer __asm__("esp");
#endif

/* A full stack must fault before the monitor is busy. The caller's frame may hold a reading, so
   there are two probes, neither of which can pass over a guard page. */
_Static_assert(sizeof(c2m_Reading) + 512 < 4096,
               "with room for other locals, it must fit in a page");
__attribute__((always_inline)) static inline bool try_to_enter(void)
{
    if (C2M_RARELY(c2m_hidden | c2m_busy || !c2m_monitors))
        return false;
    (void)((volatile char *)__builtin_dwarf_cfa())[-NEEDED_STACK];
    (void)((volatile char *)c2m_stack_pointer)[-NEEDED_STACK];
    c2m_busy = 1;
    atomic_signal_fence(memory_order_seq_cst);
    return true;
}

#endif
