/* What the program calls in place of the library's functions for threads. Where those would block,
   these give up the turn. The locks themselves stay the library's, so they keep their kinds and
   their errors, and native code can share them. */
#include "turns.h"

#include <errno.h>
#include <semaphore.h>

__thread void *c2m_held[C2M_HELD];
__thread unsigned c2m_held_count;
static __thread unsigned held_depths[C2M_HELD]; /* of recursive mutexes, beyond the first */

/* glibc keeps these attributes in fields of its public types. */
enum { MUTEX_IS_SHARED = 128, CONDITION_IS_SHARED = 1, CONDITION_IS_MONOTONIC = 2 };

static void give_back(const int *has_claimed)
{
    if (*has_claimed)
        c2m_lend_turn(false);
}

/* The function has the turn until it returns. */
#define IN_TURN __attribute__((cleanup(give_back), unused)) const int has_claimed = c2m_claim_turn()

static const struct timespec long_ago;

static bool is_invalid(const struct timespec *deadline)
{
    return deadline && (deadline->tv_nsec < 0 || deadline->tv_nsec >= 1000000000);
}

/* `attempt` gives EBUSY if the object is not free. */
static int acquire(int (*attempt)(void *), Wait wait)
{
    c2m_offer_turn();
    wait.may_retry = true;
    int error;
    for (; (error = attempt((void *)wait.object)) == EBUSY; wait.is_repeated = true) {
        if (is_invalid(wait.deadline))
            return EINVAL;
        if (!c2m_block(wait))
            return ETIMEDOUT;
    }
    return error;
}

/* Without the yield, a thread that takes the lock again at once could starve the others. */
static int released(void *object, int error)
{
    if (c2m_unblock(object, true))
        c2m_yield();
    else
        c2m_offer_turn();
    return error;
}

static int note_held(void *mutex, int error)
{
    if (!c2m_plan.counts_locks || (error && error != EOWNERDEAD))
        return error;
    unsigned i = 0;
    while (i < c2m_held_count && c2m_held[i] != mutex)
        i++;
    if (i < c2m_held_count)
        held_depths[i]++;
    else if (i < C2M_HELD)
        c2m_held[c2m_held_count++] = mutex;
    else
        c2m_stop_following(ENDING_TOO_MANY_LOCKS, NULL);
    return error;
}

static void note_released(void *mutex)
{
    for (unsigned i = 0; i < c2m_held_count; i++) {
        if (c2m_held[i] != mutex)
            continue;
        if (held_depths[i]) {
            held_depths[i]--;
            return;
        }
        c2m_held[i] = c2m_held[--c2m_held_count];
        held_depths[i] = held_depths[c2m_held_count];
        held_depths[c2m_held_count] = 0;
    }
}

/* Only the timed form reports that the thread has the lock already. */
static int busy_unless_own(int timed_error)
{
    return timed_error == ETIMEDOUT ? EBUSY : timed_error;
}

static int attempt_mutex(void *mutex)
{
    int error = pthread_mutex_trylock(mutex);
    return error == EBUSY ? busy_unless_own(pthread_mutex_timedlock(mutex, &long_ago)) : error;
}

int c2m_own_pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                                    const struct timespec *deadline)
{
    IN_TURN;
    Wait wait = {mutex, deadline, clock, .is_external = mutex->__data.__kind & MUTEX_IS_SHARED};
    return note_held(mutex, acquire(attempt_mutex, wait));
}

int c2m_own_pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return c2m_own_pthread_mutex_clocklock(mutex, CLOCK_REALTIME, deadline);
}

int c2m_own_pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return c2m_own_pthread_mutex_timedlock(mutex, NULL);
}

int c2m_own_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    IN_TURN;
    c2m_offer_turn();
    return note_held(mutex, pthread_mutex_trylock(mutex));
}

int c2m_own_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    IN_TURN;
    note_released(mutex);
    return released(mutex, pthread_mutex_unlock(mutex));
}

static int attempt_spin(void *lock)
{
    return pthread_spin_trylock(lock);
}

int c2m_own_pthread_spin_lock(pthread_spinlock_t *lock)
{
    IN_TURN;
    return acquire(attempt_spin, (Wait){.object = (void *)lock, .is_external = c2m_plan.may_share});
}

int c2m_own_pthread_spin_unlock(pthread_spinlock_t *lock)
{
    IN_TURN;
    return released((void *)lock, pthread_spin_unlock(lock));
}

static int attempt_reading(void *lock)
{
    int error = pthread_rwlock_tryrdlock(lock);
    return error == EBUSY ? busy_unless_own(pthread_rwlock_timedrdlock(lock, &long_ago)) : error;
}

static int attempt_writing(void *lock)
{
    int error = pthread_rwlock_trywrlock(lock);
    return error == EBUSY ? busy_unless_own(pthread_rwlock_timedwrlock(lock, &long_ago)) : error;
}

int c2m_own_pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    IN_TURN;
    return acquire(attempt_reading, (Wait){.object = lock, .is_external = c2m_plan.may_share});
}

int c2m_own_pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    IN_TURN;
    return acquire(attempt_writing, (Wait){.object = lock, .is_external = c2m_plan.may_share});
}

int c2m_own_pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    IN_TURN;
    return released(lock, pthread_rwlock_unlock(lock));
}

static int attempt_semaphore(void *semaphore)
{
    pthread_testcancel();
    if (sem_trywait(semaphore) == 0)
        return 0;
    return errno != EAGAIN ? errno : c2m_was_interrupted ? EINTR : EBUSY;
}

int c2m_own_sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    IN_TURN;
    int saved = errno;
    c2m_was_interrupted = false;
    Wait wait = {semaphore, deadline, CLOCK_REALTIME,
                 .is_external = c2m_plan.may_share || c2m_has_handlers};
    int error = acquire(attempt_semaphore, wait);
    errno = error ? error : saved;
    return error ? -1 : 0;
}

int c2m_own_sem_wait(sem_t *semaphore)
{
    return c2m_own_sem_timedwait(semaphore, NULL);
}

int c2m_own_sem_post(sem_t *semaphore)
{
    IN_TURN;
    return released(semaphore, sem_post(semaphore));
}

int c2m_own_pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   clockid_t clock, const struct timespec *deadline)
{
    IN_TURN;
    if (is_invalid(deadline))
        return EINVAL;
    pthread_testcancel();
    int error = pthread_mutex_unlock(mutex);
    if (error)
        return error;
    note_released(mutex);
    c2m_unblock(mutex, true);
    /* Another process cannot wake the thread, so that wait ends early, as POSIX allows. */
    bool is_shared = condition->__data.__wrefs & CONDITION_IS_SHARED;
    bool is_in_time = c2m_block((Wait){condition, deadline, clock, is_shared, is_shared, false});
    error = c2m_own_pthread_mutex_lock(mutex);
    pthread_testcancel();
    return error ? error : is_in_time ? 0 : ETIMEDOUT;
}

int c2m_own_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   const struct timespec *deadline)
{
    bool is_monotonic = condition->__data.__wrefs & CONDITION_IS_MONOTONIC;
    return c2m_own_pthread_cond_clockwait(
        condition, mutex, is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME, deadline);
}

int c2m_own_pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return c2m_own_pthread_cond_timedwait(condition, mutex, NULL);
}

int c2m_own_pthread_cond_signal(pthread_cond_t *condition)
{
    IN_TURN;
    c2m_unblock(condition, false);
    return pthread_cond_signal(condition);
}

int c2m_own_pthread_cond_broadcast(pthread_cond_t *condition)
{
    IN_TURN;
    c2m_unblock(condition, true);
    return pthread_cond_broadcast(condition);
}

/* In a pthread_barrier_t that only this process uses. */
typedef struct __attribute__((may_alias)) Barrier {
    const struct Barrier *itself;
    unsigned needed, arrived, round;
} Barrier;

int c2m_own_pthread_barrier_init(pthread_barrier_t *barrier,
                                 const pthread_barrierattr_t *attributes, unsigned count)
{
    int is_shared = false;
    if (attributes)
        pthread_barrierattr_getpshared(attributes, &is_shared);
    if (is_shared || !count)
        return pthread_barrier_init(barrier, attributes, count);
    *(Barrier *)barrier = (Barrier){(Barrier *)barrier, count, 0, 0};
    return 0;
}

int c2m_own_pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    return ((Barrier *)barrier)->itself == (Barrier *)barrier ? 0
                                                              : pthread_barrier_destroy(barrier);
}

int c2m_own_pthread_barrier_wait(pthread_barrier_t *barrier)
{
    Barrier *own = (Barrier *)barrier;
    if (own->itself != own)
        return pthread_barrier_wait(barrier);
    IN_TURN;
    unsigned round = own->round;
    if (++own->arrived < own->needed) {
        /* A thread that the last one has woken must not look at a barrier that may be gone. */
        do
            c2m_block((Wait){.object = barrier});
        while (!c2m_was_unblocked() && own->round == round);
        return 0;
    }
    own->arrived = 0;
    own->round++;
    c2m_unblock(barrier, true);
    return PTHREAD_BARRIER_SERIAL_THREAD;
}

int c2m_own_pthread_create(pthread_t *id, const pthread_attr_t *attributes,
                           void *(*function)(void *), void *argument)
{
    IN_TURN;
    int error = c2m_start_thread(id, attributes, function, argument);
    c2m_offer_turn();
    return error;
}

/* The thread's last steps need no turn, so the library's join does not wait for long. */
int c2m_own_pthread_join(pthread_t id, void **result)
{
    IN_TURN;
    for (const Thread *thread; (thread = c2m_find_thread(id));) {
        pthread_testcancel();
        c2m_block((Wait){.object = thread});
    }
    c2m_lend_turn(false);
    int error = pthread_join(id, result);
    c2m_claim_turn();
    return error;
}

int c2m_own_pthread_cancel(pthread_t id)
{
    IN_TURN;
    const Thread *thread = c2m_find_thread(id);
    if (thread)
        c2m_interrupt(thread);
    return pthread_cancel(id);
}

int c2m_own_sched_yield(void)
{
    IN_TURN;
    c2m_yield();
    return 0;
}
