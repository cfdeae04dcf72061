/* The trace of a run, and the bound on its states. A position is the members of a JSON object
   that say where a statement stands, or NULL. */
#ifndef C2M_LIB_TRACE_H
#define C2M_LIB_TRACE_H

#include "run.h"

/* A type is one of
     s4,  u1,  r8,  p8,         a signed, unsigned, real or pointer value of that size
     [COUNT,SIZE,TYPE]          an array, with the size of an element
     {OFFSET,NAME,TYPE...}      a struct */
struct c2m_watched {
    const char *name, *type;
    const void *at;
    c2m_size size;
};

/* With no function, these are the globals, and the run begins. Returns the activation. */
void *c2m_trace_enter(const char *function, int count, const struct c2m_watched *variables);
void c2m_trace_left(void *activation);
void c2m_trace_resume(void *activation); /* longjmp may have ended the later ones */

void c2m_trace_cause(const char *position); /* this statement has changed the current state */
void c2m_trace_state(const char *position); /* the state is complete, and this one leaves it */
void c2m_trace_within_step(void);           /* if the process ends in this call, no state follows */
void c2m_trace_last(void);                  /* no step follows the next complete state */

#endif
