/* From generated C to a native program, through the host's gcc. */
#ifndef C2M_TOOLCHAIN_H
#define C2M_TOOLCHAIN_H

#include "compile/compile.h"
#include "toolchain/scratch.h"

typedef struct Executable {
    Name path;
    Scratch scratch; /* holds it, until it is released */
} Executable;

/* Builds the program, or finds it in the cache, and releases the text. False after an error has
   been reported, here or by the compiler. */
bool executable_build(Executable *executable, CProgram code);
void executable_release(Executable *executable);

/* The arguments that start the program at *path. Where C2M_EMULATOR must run it, *path becomes
   that command, which is to be found through PATH. */
char **executable_command(Name *path, char **argv);
void executable_explain(Name path, int cause); /* why that did not start, given errno */

#endif
