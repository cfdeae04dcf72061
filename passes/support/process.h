/* Child processes. No shell takes part, so an argument is never more than text. */
#ifndef C2M_PROCESS_H
#define C2M_PROCESS_H

#include "support/buffer.h"
#include "support/name.h"

#include <sys/types.h>

/* In place of a file descriptor: the child shares the parent's. */
enum { PROCESS_INHERIT = -1 };

/* Starts arguments[0], found through PATH, with those standard streams. Returns its id, or -1
   with the cause in errno. */
pid_t process_start(Names arguments, int input, int output, int errors);

/* Likewise, as a member of that process group, and with these NAME=VALUE settings added to its
   environment. */
pid_t process_start_in(pid_t group, Names settings, Names arguments, const int streams[3]);

/* A parent may leave SIGCHLD ignored, and then no child can be waited for. The first undoes that,
   and the second puts it back, for a program that is to take the place of this one. */
void process_claim_children(void);
void process_restore_signals(void);

/* Returns the child's exit status, or 128 plus the signal that ended it. */
int process_wait(pid_t child);

/* Runs a child with no input, and appends what it writes to the two buffers. They may be the
   same, and a NULL one leaves that stream to the parent's. Returns as process_wait does, or -1
   with errno when the child cannot start. */
int process_run(Names arguments, Buffer *output, Buffer *errors);

int count_processors(void); /* that this process may use */

#endif
