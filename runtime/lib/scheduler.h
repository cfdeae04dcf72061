/* Statements that run side by side, in lock step. runtime/compile/threads.c writes the calls.
   Outside every scope they do what they would for a thread that is alone. */
#ifndef C2M_SCHEDULER_H
#define C2M_SCHEDULER_H

#include "run.h"

/* A set of variables, or of their parts, that `<==` assigns. The compiler gives out the bits. */
typedef unsigned long long c2m_mask;

void c2m_tick(void); /* the program defines it, and it hears of each complete state */

/* A scope is opened, gets its first threads, and is joined. A thread that is spawned at any other
   time joins the scope of the spawner. A scope that `wants_step` takes one if it is free to. */
void c2m_open(const char *place, int wants_step);
void c2m_spawn(void (*body)(void **frame), void **frame);
void c2m_join(c2m_mask pending);

/* For `prj`: the scope's second thread moves on only when the first one meets it. */
void c2m_spawn_projected(void (*body)(void **frame), void **frame);
void c2m_meet(int is_last);

/* Waits until no other thread may still assign what the caller is about to read. `pending`, here
   and above, is what the caller may itself assign before its next step. */
void c2m_gate(c2m_mask reads, c2m_mask pending, int is_output);
void *c2m_log_read(const char *place, void *at, c2m_size size);
void c2m_store(const char *place, void *at, const void *value, c2m_size size);

void c2m_leave(const char *place); /* asks for a step, and waits until the state is complete */
void c2m_arrive(void);             /* waits until every thread has read it */
void c2m_end(const char *place);   /* says that this is the scope's last state */
int c2m_goes_on(c2m_mask pending, int wants_step); /* waits to learn that it is not */

#endif
