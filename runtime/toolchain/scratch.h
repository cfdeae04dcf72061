/* The folder in which one build works, and the process group of its compilers. A child process
   removes both as soon as c2m lets go of them or ends, even by SIGKILL. */
#ifndef C2M_SCRATCH_H
#define C2M_SCRATCH_H

#include "support/name.h"

#include <sys/types.h>

typedef struct Scratch {
    Name folder;
    pid_t cleaner; /* leads the process group */
    int socket;    /* the cleaner waits until this is closed */
} Scratch;

/* Makes it in `parent` if it can, and else among the temporary files. False, with errno. */
bool scratch_open(Scratch *scratch, Name parent);
void scratch_close(Scratch *scratch);

/* Removes a folder that holds only files. */
bool scratch_remove(Name folder);

#endif
