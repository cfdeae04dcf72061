/* What the parts of the monitor share. It must go unnoticed in the user's program: it calls no
   allocator, keeps no descriptor and leaves errno alone. */
#ifndef C2M_MONITOR_INTERNAL_H
#define C2M_MONITOR_INTERNAL_H

#include "log.h"

#include <stdatomic.h>

#pragma GCC visibility push(hidden)

#define EACH_BIT(index, mask)                                                                      \
    for (uint64_t rest_ = (mask), index; rest_ && (index = __builtin_ctzll(rest_), 1);             \
         rest_ &= rest_ - 1)
#define BIT(index) (UINT64_C(1) << (index))

/* life.c: the run as a whole */
extern Settings c2m_settings;
extern Result c2m_result;
extern Outcome *c2m_outcomes;
extern uint64_t c2m_followed; /* the properties that later states can tell more about */
extern bool *c2m_is_same_process;

void *c2m_reserve(size_t size); /* zeros, or NULL */
void c2m_become_child(void);
void c2m_restart_run(void); /* it has not ended, and the monitor is not busy */
void c2m_stop_following(Ending ending, const Backtrace *at); /* `at` may be NULL */
__attribute__((noreturn)) void c2m_stop_program(Ending ending, const Backtrace *at);
void c2m_end_by_signal(int signal, unsigned *top, uint64_t count, bool is_crash);

static inline void notice_fork(void)
{
    if (C2M_RARELY(!*c2m_is_same_process))
        c2m_become_child();
}

/* supervised.c under `c2m verify`, and else standalone.c */
bool c2m_connect(void); /* sets c2m_settings */
void c2m_note_progress(uint64_t states);
void c2m_note_decision(int property);
void c2m_deliver(void); /* the result so far */
bool c2m_is_being_stopped(void);

/* supervised.c alone */
extern MonitorLog *c2m_log;
__attribute__((weak)) Choice *c2m_make_choice(Choice choice); /* as logged, with `taken` */
__attribute__((weak)) void c2m_note_other_ways(void);
__attribute__((noreturn)) void c2m_stop_in_loop(void);

/* runtime/lib/explore. It does not return if a search is under way and the run is over. */
__attribute__((weak)) void c2m_search_leave_run(Decision decision);
__attribute__((weak)) bool c2m_heap_has_freed(const void *block);

/* states.c */
extern uint64_t c2m_skew; /* the steps of signal handlers, which the interrupted count lacks */
bool c2m_start_monitors(void);
void c2m_complete_states(unsigned *top, unsigned site, uint64_t states); /* all below that number */
void c2m_see_last_state(const Backtrace *at, bool has_crashed);
extern uint64_t c2m_states_logged; /* up to the last change of an operand */
uint64_t c2m_states_seen(void);
void c2m_set_alarm(uint64_t count);
void c2m_renew_marks(void);

/* fuzzed.c, which only `c2m fuzz` links */
__attribute__((weak)) void c2m_deliver_to_fuzzer(void);
__attribute__((weak)) void c2m_note_move(const Automaton *automaton, const Move *move);

/* stack.c. Calls is a backtrace that is not copied: its callers lie below `top`. */
typedef struct Calls {
    const uint32_t *top;
    uint64_t state;
    uint32_t site, depth, thread;
} Calls;

enum { HANDLER_BYTES = 1 << 20 };

extern __thread C2M_LOCAL_TLS unsigned *c2m_base, *c2m_handler_base; /* NULL without a stack */
bool c2m_open_stack(size_t native_bytes); /* of this thread; 0 for the default size */
void c2m_close_stack(void);
void c2m_backtrace(Backtrace *into, const unsigned *top, unsigned site, uint64_t state);
uint32_t c2m_intern_calls(const Calls *calls); /* all but its state and thread */
void c2m_recall_backtrace(Backtrace *into, uint32_t number);
void c2m_on_own_stack(void (*function)(void *), void *argument);

static inline bool is_on_stack(const unsigned *top)
{
    return c2m_base && top >= c2m_base && top < c2m_handler_base + HANDLER_BYTES / sizeof *top;
}

static inline Calls calls_at(const unsigned *top, unsigned site, uint64_t state)
{
    const unsigned *base = top >= c2m_handler_base ? c2m_handler_base : c2m_base;
    uint32_t depth = is_on_stack(top) ? top - base : 0;
    if (!site && depth)
        site = *--top, depth--;
    return (Calls){top, state, site, depth, c2m_thread_number};
}

/* quarantine.c */
__attribute__((weak)) void c2m_recycle_all(void);

/* memory.c */
extern bool c2m_has_stale_marks;
void c2m_drop_stale_marks(void);

/* All that is known to be readable stays so while the heap ends above this address. */
extern uintptr_t c2m_needed_break;
extern void *__curbrk __attribute__((visibility("default")));

static inline void allow_for_unmapping(void)
{
    if ((uintptr_t)__curbrk <= c2m_needed_break) {
        c2m_needed_break = 0;
        c2m_epoch++;
    }
}

/* signals.c. A signal that arrives while the monitor is busy waits until it is done. */
extern __thread C2M_LOCAL_TLS volatile int c2m_busy;
extern __thread C2M_LOCAL_TLS volatile uint64_t c2m_deferred;
extern __thread volatile bool c2m_was_interrupted; /* by a handler that does not restart calls */
extern bool c2m_has_handlers;
void c2m_catch_signals(void);
void c2m_release_deferred(void);

static inline void enter_monitor(void)
{
    c2m_busy++;
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void leave_monitor(void)
{
    atomic_signal_fence(memory_order_seq_cst);
    if (!--c2m_busy && C2M_RARELY(c2m_deferred))
        c2m_release_deferred();
}

/* turns.c, which only a program with threads or a property about locks has */
extern uint64_t c2m_turn_ends; /* a count of steps */
__attribute__((weak)) void c2m_yield(void);
__attribute__((weak)) void c2m_forget_other_threads(void);
__attribute__((weak)) int c2m_claim_turn(void);           /* NOLINT(readability-redundant-*) */
__attribute__((weak)) void c2m_lend_turn(int will_block); /* NOLINT(readability-redundant-*) */

#pragma GCC visibility pop

extern __thread C2M_LOCAL_TLS int c2m_hidden; /* see ../run.h */

#endif
