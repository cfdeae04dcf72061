/* What generated C and the runtime library share about the run as a whole. Like the other headers
   that generated C includes, it includes no system header. */
#ifndef C2M_RUN_H
#define C2M_RUN_H

/* Above zero inside an external call that hides its states. */
extern __thread int c2m_hidden;

/* The number of the current state. Only a program that may turn out to have no model counts. */
extern unsigned long c2m_state;

/* Reports that the statement at `place` has no model, and ends the process with status 2. */
__attribute__((noreturn, cold)) void c2m_fail(const char *place, const char *reason);

/* A monitor may define these two. The first picks a branch of the `or` on that line of the MSVL
   text, and by default gives 0. The second is told of a failure, before it is reported. */
int c2m_choose(int branches, int line);
void c2m_no_model(void);

#endif
