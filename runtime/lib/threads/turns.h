/* Lets one thread run at a time. */
#ifndef C2M_MONITOR_TURNS_H
#define C2M_MONITOR_TURNS_H

#include "internal.h"

#include <pthread.h>
#include <time.h>

#pragma GCC visibility push(hidden)

typedef struct Thread Thread;

/* Why a thread cannot go on. */
typedef struct Wait {
    const void *object;
    const struct timespec *deadline; /* may be NULL */
    clockid_t clock;
    bool may_retry;   /* a needless wakening does no harm */
    bool is_external; /* another process or a signal handler may end the wait */
    bool is_repeated; /* it was woken before, but another came first */
} Wait;

/* All of these are for the thread whose turn it is. */

/* Returns false if the deadline has passed. */
bool c2m_block(Wait wait);
bool c2m_was_unblocked(void); /* and not interrupted, in its last wait */

/* Makes all threads that wait for the object ready, or the one that has waited longest. Returns
   whether one of them has been passed over before. */
bool c2m_unblock(const void *object, bool is_for_all);

/* A point at which threads affect one another. With a seed, the turn may end there. */
void c2m_offer_turn(void);

/* For --schedules. After the second, the thread goes on only if no other can. */
void c2m_allow_preemption(void);
void c2m_give_way(void);

int c2m_start_thread(pthread_t *id, const pthread_attr_t *attributes, void *(*function)(void *),
                     void *argument);
const Thread *c2m_find_thread(pthread_t id); /* NULL once it has ended */
void c2m_interrupt(const Thread *thread);    /* ends its wait, if it has one */

#pragma GCC visibility pop

#endif
