/* The machines that a program can be for. All are little-endian Linux. Another needs a row in
   target.c, and its instructions in runtime/lib/coroutine.c and runtime/lib/monitor/stack.c. */
#ifndef C2M_TARGET_H
#define C2M_TARGET_H

#include <stdbool.h>

typedef struct Target {
    const char *name;       /* as in the first line of a unit */
    const char *flag;       /* with which gcc, and c2m, select it */
    const char *ieee_flags; /* make gcc round each operation to its type */
    int word_size;          /* of a pointer and of a long */
    int long_double_size;
    int most_align;          /* that a scalar member has */
    int struct_in_registers; /* the size of the largest that is passed there */
    int complex_apart;       /* a complex number of up to this size is returned unlike a struct */
    bool returns_in_memory;  /* every struct */
    bool has_int128;
} Target;

enum { TARGET_X86_64, TARGET_I386, TARGET_COUNT };

extern const Target targets[TARGET_COUNT];

/* That of the file being read or written, and then that of the program. Types take their sizes
   from it. */
extern const Target *current_target;

/* The machine that c2m runs on, and that a file is for unless it says otherwise. */
static inline bool target_is_host(const Target *target)
{
    return target == &targets[TARGET_X86_64];
}

#endif
