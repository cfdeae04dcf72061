/* The monitor, which steps the automaton inside the user's program and keeps the log. It must
   go unnoticed there: it calls no allocator, keeps no descriptor, handles no signal and leaves
   errno alone. */
#include "monitor-log.h"
#include "run.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/single_threaded.h>
#include <unistd.h>

enum {
    NODES = 1 << 18,
    STACK_BYTES = NODES * 512, /* for recursion through all nodes; only reserved */
    BACKLOG = 1 << 10,
    MOST_MARKS = C2M_MARKS / 4,
    STATES_TO_FIND_NO_MODEL = 1 << 20,
};

#define EACH_BIT(index, mask)                                                                      \
    for (uint64_t rest_ = (mask), index; rest_ && (index = __builtin_ctzl(rest_), 1);              \
         rest_ &= rest_ - 1)

c2m_Shadow c2m_shadow;
unsigned c2m_due = 1;
unsigned long c2m_cause;
bool c2m_may_decide;

/* A state, and where its changes come from. */
typedef struct Sample {
    uint64_t state, point, cause;
    Letter events;
    uint64_t blamed[2]; /* atoms and operands whose point is in `culprit_points` */
    c2m_Reading reading;
} Sample;

static MonitorLog *monitor_log;
static Result *found;
static Automaton *automaton;
static char *own_stack;
static bool is_following, is_timed, has_fed;
static uint64_t all_tracks;
static bool *is_first_process; /* in a page that any kind of fork wipes */
static uint64_t max_states;

static Letter events;
static uint64_t blamed[2], culprit_points[LOG_SIGNALS];
static c2m_Reading previous;
static Letter logged_ahead; /* changes of the current state that c2m_foresee has logged */

/* A signal handler may interrupt the monitor. Its states then wait here. */
static volatile bool is_busy;
static Sample backlog[BACKLOG];
static atomic_uint backlog_start, backlog_end;

/* The automaton recurses deeply, and the program's stack may be small or nearly full. */
void c2m_call_on_stack(void *argument, void (*function)(void *), void *stack);
__asm__(".pushsection .text\n"
        "c2m_call_on_stack:\n"
        "    push %rbp\n"
        "    mov %rsp, %rbp\n"
        "    mov %rdx, %rsp\n"
        "    call *%rsi\n"
        "    leave\n"
        "    ret\n"
        ".popsection");

static void stop_following(Ending ending, uint64_t point)
{
    bool is_first_reason = is_following && !found->ending;
    is_following = false;
    if (!is_first_reason)
        return;
    uint64_t states = c2m_shadow.states > found->states ? c2m_shadow.states : found->states;
    shadow_backtrace(&found->stop, &c2m_shadow, point, states - (states > 0));
    found->ending = ending;
}

/* What the program has printed so far helps to read the report. */
__attribute__((noreturn)) static void stop_program(Ending ending, uint64_t point)
{
    stop_following(ending, point);
    max_states = 0;
    fflush(NULL);
    _exit(0);
}

typedef struct Request {
    int track;
    Letter letter;
    const Move *move;
} Request;

static void build_move(void *argument)
{
    Request *request = argument;
    request->move = c2m_automaton_move(automaton, request->track, request->letter);
}

static inline const Move *move_of(int track, Letter letter)
{
    const Move *known = automaton_known_move(automaton, track, letter);
    if (known)
        return known;
    Request request = {.track = track, .letter = letter};
    c2m_call_on_stack(&request, build_move, own_stack);
    return request.move;
}

static uint64_t point_of(const Sample *sample, unsigned signal)
{
    if (sample->blamed[signal / C2M_ATOMS] >> signal % C2M_ATOMS & 1)
        return culprit_points[signal];
    return sample->cause ? sample->cause : sample->point;
}

static inline void log_change(const Sample *sample, unsigned signal, bool has_value, uint64_t value)
{
    Change *change = &found->changes[found->change_count % LOG_CHANGES];
    if (change->is_set)
        found->earlier[change->signal] = *change;
    *change = (Change){sample->state, value, point_of(sample, signal), signal, has_value, true};
    found->change_count++;
}

/* Returns the atoms that have changed. An event counts each time. */
static inline __attribute__((always_inline)) Letter log_changes(const Sample *sample)
{
    const c2m_Reading *now = &sample->reading;
    EACH_BIT (operand, now->known | previous.known) {
        bool has_value = now->known >> operand & 1;
        uint64_t value = has_value ? now->values[operand] : 0;
        if (has_value != (previous.known >> operand & 1) || value != previous.values[operand])
            log_change(sample, C2M_ATOMS + operand, has_value, value);
        previous.values[operand] = value;
    }
    Letter changed = (now->letter ^ previous.letter) | sample->events;
    EACH_BIT (atom, changed)
        log_change(sample, atom, true, now->letter >> atom & 1);
    previous.known = now->known;
    previous.letter = now->letter;
    return changed;
}

/* The step behind the changes of these atoms. A call or return follows the store of its state,
   so it is the later step of the two. */
static inline void note_backtrace(Backtrace *backtrace, const Sample *sample, Letter atoms)
{
    if (atoms & sample->events)
        atoms &= sample->events;
    uint64_t point = atoms ? point_of(sample, __builtin_ctzl(atoms)) : sample->point;
    shadow_backtrace(backtrace, &c2m_shadow, point, sample->state);
}

static Letter decisive_atoms(Decision decision, Letter letter)
{
    Letter decisive = 0;
    for (int atom = 0; atom < C2M_ATOMS; atom++) {
        const Move *move = move_of(0, letter ^ (Letter)1 << atom);
        if (move && move->decision != decision)
            decisive |= (Letter)1 << atom;
    }
    return decisive;
}

static void explain(const Sample *sample, Move move, Letter changed)
{
    found->decisive = decisive_atoms(move.decision, move.letter);
    if (changed & found->decisive || is_timed)
        changed &= found->decisive;
    note_backtrace(&found->decided_at, sample, changed);
    found->unmet = move.broken;
    found->choices_to_decision = found->choice_count;
    atomic_signal_fence(memory_order_seq_cst);
}

__attribute__((noinline)) static void decide(const Sample *sample, Move move, Letter changed)
{
    explain(sample, move, changed);
    found->decision = move.decision;
    if (move.decision != DECIDED_FAILS)
        return;
    if (!monitor_log->plan.has_choices)
        stop_program(ENDING_DECIDED, sample->point);

    /* The branch is a counterexample only if it has a model, so it runs on for a while. */
    if (!max_states || max_states > sample->state + STATES_TO_FIND_NO_MODEL)
        max_states = sample->state + STATES_TO_FIND_NO_MODEL;
}

static inline void note_origins(const Sample *sample, uint64_t obligations, Letter changed)
{
    Letter risen = changed & sample->reading.letter;
    EACH_BIT (obligation, obligations)
        note_backtrace(&found->origins[obligation], sample, risen ? risen : changed);
}

/* Returns whether the track has changed its state. */
static inline bool advance(int track, const Sample *sample, Letter changed)
{
    uint64_t bit = 1UL << track;
    const Move *move = move_of(track, sample->reading.letter);
    found->accepted = move && move->accepts ? found->accepted | bit : found->accepted & ~bit;
    if (!move || move->decision != UNDECIDED) {
        found->decided |= bit;
        if (track == 0 && move)
            decide(sample, *move, changed);
        else if (track == 0)
            stop_following(ENDING_TOO_LARGE, sample->point);
        automaton->tracks[track] = 0;
        return false;
    }
    if (track == 0) {
        found->unmet = move->unmet;
        note_origins(sample, move->arising | (has_fed ? 0 : move->unmet), changed);
    }
    automaton->tracks[track] = move->to;
    return move->to != move->from;
}

/* Returns whether the automaton has changed its state. */
static inline __attribute__((always_inline)) bool feed(const Sample *sample)
{
    if (found->ending || found->decision == DECIDED_FAILS)
        return false;
    found->states = sample->state + 1;
    found->foreseen = UNDECIDED;
    Letter changed = log_changes(sample) | logged_ahead;
    logged_ahead = 0;
    if (!changed && !is_timed && has_fed)
        return false;
    bool has_moved = false;
    EACH_BIT (track, all_tracks & ~found->decided)
        has_moved |= advance(track, sample, changed);
    has_fed = true;
    return has_moved;
}

/* All of a sample but its reading. */
static inline void open_sample(Sample *sample, uint64_t point, uint64_t states)
{
    sample->state = states - 1;
    sample->point = point;
    sample->cause = c2m_cause;
    sample->events = events;
    memcpy(sample->blamed, blamed, sizeof blamed);
}

static inline void read_sample(Sample *sample)
{
    c2m_read_atoms(&sample->reading);
    sample->reading.letter |= sample->events;
}

static inline void start_next_state(void)
{
    c2m_cause = events = blamed[0] = blamed[1] = 0;
}

static bool has_backlog(void)
{
    return backlog_start != backlog_end;
}

__attribute__((noinline)) static void feed_backlog(void)
{
    for (; has_backlog(); backlog_start++)
        feed(&backlog[backlog_start % BACKLOG]);
}

__attribute__((noinline)) static void postpone(uint64_t point, uint64_t states)
{
    if (backlog_end - backlog_start >= BACKLOG) {
        stop_following(ENDING_HANDLER, point);
        return;
    }
    Sample *sample = &backlog[backlog_end++ % BACKLOG];
    open_sample(sample, point, states);
    start_next_state();
    read_sample(sample);
}

static inline bool follow(uint64_t point, uint64_t states)
{
    Sample sample;
    is_busy = true;
    atomic_signal_fence(memory_order_seq_cst);
    if (c2m_mark_count > MOST_MARKS)
        c2m_forget_marks(); /* the reading renews those that still matter */
    open_sample(&sample, point, states);
    start_next_state();
    read_sample(&sample);
    while (has_backlog()) { /* the reading may mix values from before and after the handler */
        feed_backlog();
        read_sample(&sample);
    }
    bool has_moved = feed(&sample);
    atomic_signal_fence(memory_order_seq_cst);
    is_busy = false;
    bool was_interrupted = has_backlog();
    if (was_interrupted) {
        is_busy = true;
        feed_backlog();
        is_busy = false;
    }
    return has_moved || was_interrupted;
}

/* Threads and processes that the program did not start by name are noticed here. */
static inline bool can_follow(uint64_t point)
{
    if (is_following && (!__libc_single_threaded || !*is_first_process))
        stop_following(*is_first_process ? ENDING_THREAD : ENDING_FORK,
                       c2m_cause ? c2m_cause : point);
    return is_following;
}

unsigned c2m_observe(unsigned long point, unsigned long states)
{
    if (max_states && states > max_states) {
        c2m_shadow.states = max_states;
        stop_program(ENDING_MAX_STATES, point);
    }
    c2m_due >>= 1;
    if (!can_follow(point))
        return 0;
    bool is_restless = true;
    if (is_busy)
        postpone(point, states);
    else
        is_restless = follow(point, states);
    is_restless &= is_timed;
    c2m_due |= is_restless;
    return is_restless;
}

void c2m_foresee(unsigned long states)
{
    if (is_busy || !can_follow(c2m_cause) || found->decision != UNDECIDED || c2m_hidden)
        return;
    Sample sample;
    is_busy = true;
    open_sample(&sample, c2m_cause, states);
    read_sample(&sample);
    found->foreseen = UNDECIDED;
    const Move *move = move_of(0, sample.reading.letter);
    if (move && move->decision != UNDECIDED && !has_backlog()) {
        Decision decision = move->decision;
        logged_ahead |= log_changes(&sample);
        explain(&sample, *move, logged_ahead);
        found->foreseen = decision;
    }
    is_busy = false;
}

static void foresee_nothing(void)
{
    if (is_following)
        found->foreseen = UNDECIDED;
}

void c2m_event(int atom, unsigned long point)
{
    if (c2m_hidden)
        return;
    foresee_nothing();
    blamed[0] |= 1UL << atom;
    culprit_points[atom] = point;
    events |= 1UL << atom;
    c2m_due = 3;
}

void c2m_blame(unsigned long atoms, unsigned long operands, unsigned long point)
{
    foresee_nothing();
    blamed[0] |= atoms;
    blamed[1] |= operands;
    EACH_BIT (atom, atoms)
        culprit_points[atom] = point;
    EACH_BIT (operand, operands)
        culprit_points[C2M_ATOMS + operand] = point;
}

void c2m_forking(unsigned long point)
{
    stop_following(ENDING_FORK, point);
}

void c2m_threading(unsigned long point)
{
    stop_following(ENDING_THREAD, point);
}

void c2m_exiting(unsigned long point)
{
    if (!can_follow(point))
        return;
    if (is_busy)
        stop_following(ENDING_HANDLER, point);
    /* No step has followed the return of an exit handler, so its last state is still to come. */
    if (events || (c2m_shadow.resumed == c2m_shadow.states && !c2m_hidden))
        c2m_observe(point, ++c2m_shadow.states);
    feed_backlog();
    stop_following(ENDING_EXIT, point);
}

int c2m_choose(int branches, int line)
{
    if (!is_following)
        return 0;
    int made = found->choice_count;
    bool is_refuted = found->decision == DECIDED_FAILS;
    if (found->decision == DECIDED_HOLDS)
        stop_program(ENDING_DECIDED, shadow_point(&c2m_shadow));
    if (made >= monitor_log->dictated &&
        made >= (is_refuted ? LOG_CHOICES : monitor_log->choice_limit))
        stop_program(ENDING_MAX_CHOICES, shadow_point(&c2m_shadow));
    int taken = made < monitor_log->dictated ? monitor_log->choices[made].taken : 0;
    monitor_log->choices[found->choice_count++] =
        (Choice){c2m_shadow.states, line, branches, taken};
    return taken;
}

void c2m_no_model(void)
{
    stop_following(ENDING_NO_MODEL, shadow_point(&c2m_shadow));
}

static void before_fork(void)
{
    c2m_forking(shadow_point(&c2m_shadow));
}

static void *reserve(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static void build_automaton(void *is_built)
{
    const Plan *plan = &monitor_log->plan;
    AutomatonState states[LOG_FORMULAS];
    *(bool *)is_built =
        c2m_automaton_compile(automaton, plan->formulas, plan->formula_count, states);
    for (int i = 0; i < plan->track_count; i++)
        automaton->tracks[automaton->track_count++] = states[plan->tracks[i]];
    for (int i = 0; i < plan->obligation_count; i++)
        automaton->obligations[automaton->obligation_count++] = states[plan->obligations[i]];
    c2m_may_decide = c2m_automaton_may_decide(automaton, 0);
}

/* Without its log the monitor stays idle, and `c2m verify` reports that it never started. */
static bool open_log(void)
{
    const char *number = getenv(LOG_VARIABLE);
    if (!number)
        return false;
    int file = (int)strtol(number, NULL, 10), access = PROT_READ | PROT_WRITE;
    unsetenv(LOG_VARIABLE);
    void *shadow = mmap(&c2m_shadow, sizeof c2m_shadow, access, MAP_SHARED | MAP_FIXED, file, 0);
    monitor_log = mmap(NULL, sizeof *monitor_log, access, MAP_SHARED, file, sizeof c2m_shadow);
    close(file);
    return shadow != MAP_FAILED && monitor_log != MAP_FAILED;
}

__attribute__((constructor(101))) static void start(void)
{
    int saved = errno;
    void *memory = reserve(c2m_automaton_size(NODES)), *stack = reserve(STACK_BYTES);
    is_first_process = reserve(1);
    if (memory && stack && is_first_process && pthread_atfork(before_fork, NULL, NULL) == 0 &&
        open_log()) {
        madvise(is_first_process, 1, MADV_WIPEONFORK);
        *is_first_process = true;
        found = &monitor_log->result;
        max_states = monitor_log->plan.max_states;
        is_timed = monitor_log->plan.is_timed;
        all_tracks = (1UL << monitor_log->plan.track_count) - 1;
        automaton = c2m_automaton_new(memory, NODES);
        own_stack = (char *)stack + STACK_BYTES;
        bool is_built;
        c2m_call_on_stack(&is_built, build_automaton, own_stack);
        start_next_state();
        c2m_due = is_following = found->has_started = true;
        if (!is_built)
            stop_program(ENDING_TOO_LARGE, 0);
    }
    errno = saved;
}

/* This runs after the program's exit handlers. */
__attribute__((destructor(101))) static void finish(void)
{
    c2m_exiting(shadow_point(&c2m_shadow));
}
