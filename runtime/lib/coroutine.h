/* Stacks that take turns on one processor. */
#ifndef C2M_COROUTINE_H
#define C2M_COROUTINE_H

/* Returns a context that will run `entry`, which must not return, on a stack of its own. */
void *c2m_coroutine_new(void **stack, void (*entry)(void));
void c2m_coroutine_free(void *stack);

/* Suspends the caller, leaving its context in `*from`, and resumes another. */
void c2m_coroutine_switch(void **from, void *to);

#endif
