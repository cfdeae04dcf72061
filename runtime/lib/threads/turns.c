/* The threads are the system's own, and pass a turn among themselves. It ends when the thread must
   wait for another, and after a number of steps. These points depend only on the run and the seed.

   Any other native code might block too. So the thread lends its turn during each native call, and
   one that is ready takes it if the same call is still under way a millisecond later.

   Under `--schedules` it is a choice which thread is next, and no clock has a say. */
#include "turns.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    STEPS_PER_TURN = 1 << 22,
    SPINS_PER_TURN = 1 << 11,
    LOAN_NANOSECONDS = 1000000,
    RETRY_NANOSECONDS = 20000000,
    FREE_YIELDS = 8,
    FRUITLESS_SPINS = 1 << 8,
    SECOND = 1000000000,
};

typedef enum Status { RUNNING, READY, BLOCKED, NATIVE } Status;

struct Thread {
    Thread *next; /* in a ring, in order of creation */
    pthread_t id;
    unsigned number;
    Status status;
    atomic_uint wakenings;
    bool has_turn;   /* as the thread itself knows */
    uint64_t loan;   /* its last */
    uint64_t ticket; /* orders the waits */
    Wait wait;
    bool has_timed_out, was_unblocked;
    bool is_spinning; /* it has given way, and nothing has been stored since `stores` */
    unsigned stores;
    unsigned yields; /* after which it has gone on itself, in a row */
    int farewells;
    void *(*function)(void *);
    void *argument;
    size_t stack_bytes;
    sigset_t mask; /* of its creator */
};

unsigned c2m_stores; /* see ../explore/choices.h */

static __thread Thread *self;
static Thread *ring, *holder;
static Thread *heir; /* has been chosen already to get the turn next */
static unsigned thread_count, last_number;
static uint64_t tickets, random_state;
static atomic_flag is_locked; /* guards those, and each `status` */
static pthread_key_t key;

/* Not 0 while the holder is in native code. Whoever clears it has the turn. */
static _Atomic uint64_t loan;
static uint64_t last_loan;

static void lock(void)
{
    enter_monitor();
    while (atomic_flag_test_and_set_explicit(&is_locked, memory_order_acquire))
        sched_yield();
}

static void unlock(void)
{
    atomic_flag_clear_explicit(&is_locked, memory_order_release);
    leave_monitor();
}

/* SplitMix64 */
static uint64_t random_below(uint64_t limit)
{
    uint64_t mixed = c2m_settings.seed + (random_state += 0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return (mixed ^ mixed >> 31) % limit;
}

/* The ready thread that follows in the ring, which may be `last` itself; or with a seed, any. */
static Thread *next_ready(Thread *last)
{
    Thread *chosen = NULL, *thread = last;
    unsigned seen = 0;
    do {
        thread = thread->next;
        if (thread->status == READY && (!seen++ || (c2m_settings.seed && !random_below(seen))))
            chosen = thread;
    } while (thread != last && (c2m_settings.seed || !chosen));
    return chosen;
}

static void waken(Thread *thread)
{
    thread->wakenings++;
    if (thread != self)
        syscall(SYS_futex, &thread->wakenings, FUTEX_WAKE_PRIVATE, 1);
}

/* Under --schedules a timed wait may end at any point. */
static bool may_run(const Thread *thread)
{
    return thread->status == READY || (thread->status == BLOCKED && thread->wait.deadline);
}

static bool is_idle(const Thread *thread)
{
    return thread->status == BLOCKED || thread->yields > FREE_YIELDS ||
           (thread->is_spinning && thread->stores == c2m_stores);
}

/* Where a thread could go on, to run another is a preemption. So is to prefer one that is idle. */
static bool is_preemption(const Thread *thread, const Thread *usual, bool is_forced)
{
    return thread != usual && (!is_forced || is_idle(thread));
}

static Thread *choose_thread(Thread *usual, bool is_forced)
{
    static uint64_t preemptions;
    Thread *options[thread_count], *thread = usual;
    int count = 0;
    do
        if (thread == usual || (may_run(thread) && (preemptions < c2m_settings.preemptions ||
                                                    !is_preemption(thread, usual, is_forced))))
            options[count++] = thread;
    while ((thread = thread->next) != usual);
    if (count == 1)
        return usual;
    Choice *choice = c2m_make_choice((Choice){.source = SOURCE_THREAD, .branches = count});
    thread = options[choice->taken];
    choice->chosen = thread->number;
    preemptions += is_preemption(thread, usual, is_forced);
    return thread;
}

static Thread *next_by_choice(Thread *last)
{
    Thread *usual = NULL, *thread = last;
    do
        if (may_run(thread = thread->next) && (!usual || (is_idle(usual) && !is_idle(thread))))
            usual = thread;
    while (thread != last);
    return usual ? choose_thread(usual, true) : NULL;
}

static void pass_turn(Thread *last)
{
    holder = heir ? heir : c2m_settings.has_schedules ? next_by_choice(last) : next_ready(last);
    heir = NULL;
    if (holder) {
        holder->has_timed_out |= holder->status == BLOCKED;
        holder->status = RUNNING;
        waken(holder);
    }
}

static int64_t nanoseconds_left(const Wait *wait)
{
    struct timespec now;
    clock_gettime(wait->clock, &now);
    if (wait->deadline->tv_sec > now.tv_sec + 1)
        return SECOND;
    if (wait->deadline->tv_sec < now.tv_sec)
        return 0;
    return (wait->deadline->tv_sec - now.tv_sec) * SECOND + wait->deadline->tv_nsec - now.tv_nsec;
}

/* A thread that a library has started may yet call the program, and so may a signal handler. */
static bool is_deadlock(void)
{
    const Thread *thread = self;
    do {
        if (thread->status != BLOCKED || thread->wait.deadline || thread->wait.is_external)
            return false;
    } while ((thread = thread->next) != self);
    struct stat tasks;
    return !c2m_has_handlers && stat("/proc/self/task", &tasks) == 0 &&
           tasks.st_nlink <= 2 + thread_count + (ring->number != 0);
}

static void note_timing(void)
{
    if (c2m_settings.has_schedules)
        c2m_note_other_ways();
}

/* After a thread has slept in vain. `seen` is the loan as it was before that. */
static void look_around(uint64_t seen)
{
    if (self->status == BLOCKED) {
        const Wait *wait = &self->wait;
        self->has_timed_out =
            wait->deadline && !c2m_settings.has_schedules && nanoseconds_left(wait) <= 0;
        if (is_deadlock())
            c2m_stop_following(ENDING_DEADLOCK, NULL);
        if (self->has_timed_out || (wait->may_retry && wait->is_external)) {
            note_timing();
            self->status = READY;
        }
    } else if (seen && atomic_compare_exchange_strong(&loan, &seen, 0)) {
        note_timing();
        holder->status = NATIVE;
        pass_turn(holder);
    }
    if (!holder)
        pass_turn(self);
}

static int64_t nanoseconds_to_sleep(void)
{
    if (c2m_settings.has_schedules)
        return self->status == READY ? SECOND : RETRY_NANOSECONDS;
    if (self->status == READY)
        return (int64_t)LOAN_NANOSECONDS * (1 + thread_count / 4);
    int64_t left = self->wait.deadline ? nanoseconds_left(&self->wait) : RETRY_NANOSECONDS;
    return left < 0 ? 0 : left < RETRY_NANOSECONDS ? left : RETRY_NANOSECONDS;
}

/* The seed also sets how long a turn is. Turns grow with the run, so that a long one ends. */
static uint64_t steps_of_turn(void)
{
    if (!c2m_settings.seed)
        return STEPS_PER_TURN;
    return 1 + random_below(BIT(3 + c2m_settings.seed % 6) + c2m_saved_count / 4096);
}

/* The new thread's first state is one of its own, since `thread()` and the locals differ in it. */
static void begin_turn(void)
{
    static unsigned previous;
    self->has_turn = true;
    c2m_spins = c2m_settings.has_schedules ? UINT_MAX : SPINS_PER_TURN;
    if (previous != self->number) {
        c2m_saved_count++;
        c2m_epoch++;
        c2m_changed(c2m_saved_top, 0, c2m_saved_count, UINT64_MAX);
    }
    previous = self->number;
    c2m_turn_ends = c2m_saved_count + steps_of_turn();
    c2m_set_alarm(c2m_saved_count);
}

/* Called with the lock, which it releases. Signal handlers run while it sleeps, and take the turn
   as they need it. */
static void await_turn(void)
{
    int saved = errno;
    self->has_turn = false;
    if (!holder)
        pass_turn(self);
    while (holder != self) {
        unsigned wakenings = self->wakenings;
        uint64_t seen = loan;
        int64_t time = nanoseconds_to_sleep();
        unlock();
        bool has_slept = syscall(SYS_futex, &self->wakenings, FUTEX_WAIT_PRIVATE, wakenings,
                                 &(struct timespec){time / SECOND, time % SECOND}) != 0 &&
                         errno == ETIMEDOUT;
        lock();
        if (holder != self && has_slept)
            look_around(seen);
        if (self->status == NATIVE || (holder == self && loan)) {
            /* A handler has run here. It may have changed what the thread waits for. */
            self->status = holder == self && atomic_exchange(&loan, 0) ? RUNNING : READY;
            if (!holder)
                pass_turn(self);
        }
    }
    self->has_turn = true;
    unlock();
    begin_turn();
    errno = saved;
}

/* What is pending belongs to this thread. */
static void end_states(void)
{
    enter_monitor();
    c2m_complete_states(c2m_saved_top, 0, c2m_saved_count + c2m_skew + 1);
    leave_monitor();
}

static Thread *add_thread(Status status)
{
    Thread *thread = c2m_reserve(sizeof *thread);
    if (!thread)
        c2m_stop_program(ENDING_NO_MEMORY, NULL);
    Thread **end = &ring;
    if (ring)
        do
            end = &(*end)->next;
        while (*end != ring);
    *thread = (Thread){ring ? ring : thread, .number = ring ? ++last_number : 0, .status = status};
    thread_count++;
    return *end = thread;
}

static void remove_thread(Thread *thread)
{
    Thread *before = thread;
    while (before->next != thread)
        before = before->next;
    before->next = thread->next;
    ring = ring == thread ? thread->next : ring;
    thread_count--;
}

/* A handler must not run in a thread that has no place in the ring. */
static void block_signals(sigset_t *before)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, before);
}

/* It asks to be called again, so that the program's own destructors come first. */
static void end_thread(void *thread)
{
    if (++self->farewells < PTHREAD_DESTRUCTOR_ITERATIONS - 1) {
        pthread_setspecific(key, thread);
        return;
    }
    c2m_claim_turn();
    if (thread_count == 1) { /* the exit handlers run in it, or in one that has just left */
        c2m_lend_turn(false);
        return;
    }
    block_signals(NULL);
    end_states();
    c2m_unblock(self, true);
    lock();
    pass_turn(self);
    remove_thread(self);
    c2m_close_stack();
    munmap(self, sizeof *self);
    self = NULL;
    unlock();
}

static void adopt(Thread *thread)
{
    self = thread;
    self->id = pthread_self();
    c2m_thread_number = self->number;
    pthread_setspecific(key, self);
    if (!c2m_base && !c2m_open_stack(self->stack_bytes))
        c2m_stop_program(ENDING_NO_MEMORY, NULL);
    c2m_saved_top = c2m_base;
}

int c2m_claim_turn(void)
{
    notice_fork();
    if (self && self->has_turn)
        return false;
    uint64_t own = self ? self->loan : 0;
    enter_monitor();
    bool is_back = own && atomic_compare_exchange_strong(&loan, &own, 0);
    if (is_back)
        self->has_turn = true;
    leave_monitor();
    if (is_back)
        return true;
    lock();
    if (!ring)
        pthread_key_create(&key, end_thread);
    else if (!self)
        note_timing();
    if (!self)
        adopt(add_thread(READY));
    if (holder != self)
        self->status = READY;
    await_turn();
    return true;
}

static bool has_ready_thread(void)
{
    for (const Thread *thread = self->next; thread != self; thread = thread->next)
        if (c2m_settings.has_schedules ? may_run(thread) : thread->status == READY)
            return true;
    return false;
}

void c2m_lend_turn(int will_block)
{
    if (will_block && thread_count > 1 && !c2m_settings.has_schedules) {
        end_states();
        lock();
        self->has_turn = false;
        self->loan = 0;
        self->status = NATIVE;
        pass_turn(self);
        unlock();
        return;
    }
    enter_monitor();
    self->has_turn = false;
    atomic_store_explicit(&loan, self->loan = ++last_loan, memory_order_release);
    leave_monitor();
}

void c2m_yield(void)
{
    lock();
    bool is_wanted = has_ready_thread();
    unlock();
    if (!is_wanted) {
        begin_turn();
        return;
    }
    end_states();
    lock();
    self->status = c2m_settings.seed || c2m_settings.has_schedules ? READY : RUNNING;
    pass_turn(self);
    self->yields = holder == self ? self->yields + 1 : 0;
    self->status = holder == self ? RUNNING : READY;
    await_turn();
}

void c2m_offer_turn(void)
{
    if (c2m_settings.seed && !random_below(2))
        c2m_yield();
}

void c2m_allow_preemption(void)
{
    if (thread_count > 1 && (heir = choose_thread(self, false)) != self)
        c2m_yield();
    else
        heir = NULL;
}

/* Whether all threads have long been blocked or spinning, and nothing else can store. */
static bool is_livelock(void)
{
    static unsigned spins;
    const Thread *thread = self;
    do
        if (thread->status == BLOCKED ? thread->wait.deadline || thread->wait.is_external
                                      : !thread->is_spinning || thread->stores != c2m_stores)
            spins = 0;
    while ((thread = thread->next) != self);
    return ++spins > FRUITLESS_SPINS * thread_count && !c2m_has_handlers && !c2m_plan.may_share;
}

void c2m_give_way(void)
{
    end_states();
    lock();
    self->is_spinning = true;
    self->stores = c2m_stores;
    if (is_livelock())
        c2m_stop_program(thread_count > 1 ? ENDING_DEADLOCK : ENDING_SPINS, NULL);
    self->status = NATIVE;
    pass_turn(self);
    self->status = READY;
    await_turn();
    self->is_spinning = false;
}

bool c2m_block(Wait wait)
{
    end_states();
    lock();
    self->wait = wait;
    self->ticket = ++tickets;
    self->has_timed_out = self->was_unblocked = false;
    self->status = BLOCKED;
    self->loan = 0;
    pass_turn(self);
    if (!holder && c2m_settings.has_schedules && is_deadlock())
        c2m_stop_following(ENDING_DEADLOCK, NULL);
    await_turn();
    return !self->has_timed_out;
}

bool c2m_was_unblocked(void)
{
    return self->was_unblocked;
}

static void make_ready(Thread *thread, bool is_unblocked)
{
    thread->was_unblocked = is_unblocked;
    thread->status = READY;
    waken(thread); /* from now on it watches the loan */
}

/* POSIX does not say which of several waiters is woken. */
static Thread *choose_waiter(const void *object)
{
    Thread *waiters[thread_count];
    int count = 0;
    for (Thread *thread = self->next; thread != self; thread = thread->next)
        if (thread->status == BLOCKED && thread->wait.object == object)
            waiters[count++] = thread;
    if (count < 2)
        return count ? waiters[0] : NULL;
    Choice *choice = c2m_make_choice((Choice){.source = SOURCE_WAITER, .branches = count});
    choice->chosen = waiters[choice->taken]->number;
    return waiters[choice->taken];
}

bool c2m_unblock(const void *object, bool is_for_all)
{
    Thread *first = NULL;
    bool is_owed = false;
    lock();
    for (Thread *thread = self->next; thread != self; thread = thread->next) {
        if (thread->status != BLOCKED || thread->wait.object != object)
            continue;
        is_owed |= thread->wait.is_repeated;
        if (is_for_all)
            make_ready(thread, true);
        else if (!first || thread->ticket < first->ticket)
            first = thread;
    }
    if (first)
        make_ready(c2m_settings.has_schedules ? choose_waiter(object) : first, true);
    unlock();
    return is_owed && !c2m_settings.has_schedules;
}

void c2m_interrupt(const Thread *thread)
{
    lock();
    if (thread->status == BLOCKED)
        make_ready((Thread *)thread, false);
    unlock();
}

const Thread *c2m_find_thread(pthread_t id)
{
    lock();
    const Thread *thread = self->next;
    while (thread != self && !pthread_equal(thread->id, id))
        thread = thread->next;
    unlock();
    return thread == self ? NULL : thread;
}

static void *run_thread(void *thread)
{
    lock();
    adopt(thread);
    await_turn();
    pthread_sigmask(SIG_SETMASK, &self->mask, NULL);
    c2m_lend_turn(false);
    return self->function(self->argument);
}

int c2m_start_thread(pthread_t *id, const pthread_attr_t *attributes, void *(*function)(void *),
                     void *argument)
{
    lock();
    Thread *thread = add_thread(READY);
    thread->function = function;
    thread->argument = argument;
    if (attributes)
        pthread_attr_getstacksize(attributes, &thread->stack_bytes);
    unlock();
    block_signals(&thread->mask);
    int error = pthread_create(id, attributes, run_thread, thread);
    pthread_sigmask(SIG_SETMASK, &thread->mask, NULL);
    lock();
    if (error) {
        remove_thread(thread);
        munmap(thread, sizeof *thread);
    } else {
        thread->id = *id;
    }
    unlock();
    return error;
}

void c2m_forget_other_threads(void)
{
    atomic_flag_clear(&is_locked);
    if (!self)
        return;
    ring = holder = self->next = self;
    thread_count = 1;
    self->status = RUNNING;
    loan = self->has_turn ? 0 : self->loan;
}
