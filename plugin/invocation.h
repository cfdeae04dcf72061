/* Which compile this is: what it reads, what it makes, and where it runs. */
#ifndef C2M_INVOCATION_H
#define C2M_INVOCATION_H

#include "support/name.h"

#include <stdbool.h>

/* No one of the three identifies a unit. libtool makes two objects of one source, and
   `gcc a/u.c b/u.c -o prog` makes one file of two sources. */
typedef struct Invocation {
    Name directory;
    Name source, object; /* as the user wrote them */
} Invocation;

/* The file that the gcc command will make of its `input`. The compiler proper is not told, so this
   reads the driver's own command line, which is the value of COLLECT_GCC_OPTIONS or NULL. */
Name invocation_object(const char *input, const char *driver_options);

/* The source's name without folder and suffix. */
Name invocation_stem(const char *source);

/* Whether a build system is only asking the compiler a question. */
bool invocation_is_probe(const Invocation *invocation);

#endif
