/* The native libraries of a program: the C and maths libraries, and those that it names. */
#ifndef C2M_NATIVE_H
#define C2M_NATIVE_H

#include "support/map.h"
#include "support/name.h"

#include <stdbool.h>

typedef struct Native {
    Names libraries, folders; /* as after -l and -L */
    Map defined, wanted;
    bool is_complete; /* the real linker has told which files these are */
} Native;

/* Reads the symbols. False after reporting a library that cannot be found. */
bool native_open(Native *native);

bool native_defines(Native *native, Name name);

/* Whether a library would use the program's definition of the name, as the C library does with
   `malloc`. */
bool native_wants(const Native *native, Name name);

/* Whether the shared libraries read so far define the name. Never starts a process. */
bool native_is_known(const Native *native, Name name);

#endif
