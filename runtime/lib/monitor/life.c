/* The start and the end of a run, and the ways from native code into the program. */
#include "internal.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

Settings c2m_settings;
Result c2m_result;
Outcome *c2m_outcomes;
uint64_t c2m_followed;

/* It lies in a page that any kind of fork wipes. */
bool *c2m_is_same_process = &(bool){true};

c2m_u64 c2m_count, c2m_saved_count;
unsigned *c2m_top, c2m_spins;
__thread unsigned *volatile c2m_saved_top;
__thread unsigned c2m_thread_number;

static unsigned last_site;
static uint64_t callback_ended = UINT64_MAX; /* the count when one last did */
static __thread bool is_in_vfork;

void *c2m_reserve(size_t size)
{
    int saved = errno;
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    errno = saved;
    return memory == MAP_FAILED ? NULL : memory;
}

/* The child's run has its parent's past. */
void c2m_become_child(void)
{
    *c2m_is_same_process = true;
    c2m_result.is_child = true;
    if (c2m_forget_other_threads)
        c2m_forget_other_threads();
}

void c2m_restart_run(void)
{
    c2m_result.ending = ENDING_NONE;
    c2m_result.signal = 0;
    c2m_followed = c2m_settings.properties;
    c2m_busy = c2m_hidden = 0;
    callback_ended = UINT64_MAX;
}

/* The innermost call that is under way, else the step that left `main`. */
static void find_stop(Backtrace *at, uint64_t states)
{
    c2m_backtrace(at, c2m_saved_top, 0, states - (states > 0));
    at->site = at->site ? at->site : last_site;
}

static void note_stop(const Backtrace *at)
{
    if (at)
        c2m_result.stop = *at;
    else
        find_stop(&c2m_result.stop, c2m_saved_count + c2m_skew);
    c2m_result.states = c2m_result.stop.state + 1;
}

void c2m_stop_following(Ending ending, const Backtrace *at)
{
    c2m_followed = 0;
    if (c2m_result.ending)
        return;
    note_stop(at);
    c2m_result.ending = ending;
    c2m_deliver();
}

/* What the program has printed so far helps to read the report. This way of flushing takes no lock
   that another thread may hold. */
void c2m_stop_program(Ending ending, const Backtrace *at)
{
    c2m_stop_following(ending, at);
    c2m_hidden++;
    if (!c2m_result.signal)
        fcloseall();
    _exit(0);
}

void c2m_no_input(void)
{
    c2m_stop_following(ENDING_NO_INPUT, NULL);
}

void c2m_set_last_site(unsigned site)
{
    last_site = site ? site : last_site;
}

/* The child borrows the monitor's memory too, so it must leave that alone. */
void c2m_in_vfork(int is_inside)
{
    c2m_hidden += is_inside - is_in_vfork;
    is_in_vfork = is_inside;
}

static bool take_monitor(void)
{
    if (is_in_vfork || !c2m_outcomes)
        return false;
    notice_fork();
    if (c2m_claim_turn)
        c2m_claim_turn();
    if (c2m_busy)
        c2m_stop_following(ENDING_HANDLER, NULL);
    enter_monitor();
    return true;
}

void c2m_exiting(void)
{
    if (c2m_recycle_all)
        c2m_recycle_all();
    if (!take_monitor())
        return;
    /* No step has followed the return of an exit handler, so its last state is still to come. */
    uint64_t states =
        c2m_saved_count + c2m_skew + (callback_ended == c2m_saved_count && !c2m_hidden);
    Backtrace at;
    find_stop(&at, states);
    if (c2m_settings.max_states && states > c2m_settings.max_states) {
        at.state = c2m_settings.max_states - 1;
        c2m_stop_following(ENDING_MAX_STATES, &at);
    }
    c2m_complete_states(c2m_saved_top, 0, states);
    c2m_see_last_state(&at, false);
    c2m_stop_following(ENDING_EXIT, &at);
    leave_monitor();
}

/* A child that only starts another program is no run worth a result. */
void c2m_executing(void)
{
    if (!take_monitor())
        return;
    if (!c2m_result.ending && !c2m_result.is_child) {
        note_stop(NULL);
        c2m_deliver();
    }
    leave_monitor();
}

void c2m_end_by_signal(int signal, unsigned *top, uint64_t count, bool is_crash)
{
    if (c2m_busy || c2m_result.ending || !take_monitor())
        return;
    c2m_result.signal = signal;
    uint64_t states = count + c2m_skew, seen = c2m_states_seen();
    seen = seen > c2m_states_logged ? seen : c2m_states_logged;
    states = states > seen ? states : seen; /* the count lacks the steps since the last call */
    Backtrace at;
    c2m_backtrace(&at, top, 0, states - (states > 0));
    c2m_complete_states(top, 0, states);
    at.state++;
    if (is_crash)
        c2m_see_last_state(&at, true);
    at.state--;
    c2m_stop_following(ENDING_SIGNAL, &at);
}

/* A thread that a library has started, in a program that was not built to take turns. */
static void leave_unwatched(void)
{
    c2m_stop_following(ENDING_THREAD, NULL);
    c2m_hidden++;
    if (!c2m_open_stack(0))
        c2m_stop_program(ENDING_NO_MEMORY, NULL);
    c2m_saved_top = c2m_base;
}

/* With no saved top, a signal has interrupted the program's own code, whose count is out of reach.
   The handler then counts on from the last state that the monitor has seen. */
unsigned *c2m_enter_callback(c2m_Callback *callback)
{
    callback->has_claimed = c2m_claim_turn && c2m_claim_turn();
    if (!c2m_outcomes) { /* the loader calls, before the run has begun */
        static unsigned early[1 << 10];
        *callback = (c2m_Callback){.saved_top = early + 1};
        return early + 1;
    }
    if (!c2m_base)
        leave_unwatched();
    if (c2m_busy)
        c2m_stop_following(ENDING_HANDLER, NULL);
    unsigned *top = callback->saved_top = c2m_saved_top;
    if (!top) {
        enter_monitor();
        uint64_t seen = c2m_states_seen();
        callback->saved_count = c2m_saved_count;
        callback->start = c2m_saved_count = seen > c2m_skew ? seen - c2m_skew : 0;
        c2m_saved_top = top = c2m_handler_base;
        c2m_alarm = 0;
        leave_monitor();
    }
    if (c2m_exposed)
        c2m_native_returned(top, 0, c2m_saved_count, true);
    return top;
}

void c2m_leave_callback(const c2m_Callback *callback, c2m_u64 count)
{
    enter_monitor();
    if (callback->saved_top) {
        c2m_saved_count = callback_ended = count;
    } else {
        c2m_skew += count - callback->start + 1;
        c2m_saved_count = callback->saved_count;
        c2m_alarm = 0;
    }
    c2m_saved_top = callback->saved_top;
    leave_monitor();
    if (callback->has_claimed)
        c2m_lend_turn(false);
}

/* Before any constructor, and after the initial values of the program are complete. */
__attribute__((constructor(101))) static void start(void)
{
    int saved = errno;
    bool *is_same_process = c2m_reserve(1);
    c2m_result.property_count = c2m_plan.property_count;
    c2m_outcomes = c2m_reserve(c2m_plan.property_count * sizeof *c2m_outcomes);
    if (!c2m_connect())
        _exit(2);
    c2m_followed = c2m_settings.properties & (UINT64_MAX >> (64 - c2m_plan.property_count));
    if (!is_same_process || !c2m_outcomes || !(c2m_base || c2m_open_stack(0)) ||
        !c2m_start_monitors())
        c2m_stop_program(ENDING_NO_MEMORY, NULL);
    madvise(is_same_process, 1, MADV_WIPEONFORK);
    *(c2m_is_same_process = is_same_process) = true;
    c2m_saved_top = c2m_base;
    c2m_saved_count = 0;
    callback_ended = UINT64_MAX;
    c2m_catch_signals();
    c2m_deliver();
    errno = saved;
}

/* This runs after the program's exit handlers. */
__attribute__((destructor(101))) static void finish(void)
{
    c2m_exiting();
}
