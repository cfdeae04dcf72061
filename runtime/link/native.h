/* The native code of a program: the C and maths libraries, and the libraries, objects and archives
   that it names. */
#ifndef C2M_NATIVE_H
#define C2M_NATIVE_H

#include "link/elf-file.h"
#include "link/link-options.h"

/* A name that native code, other than the system's, would take from the program. */
typedef struct NativeUse {
    Name name;
    bool is_needed;    /* the link fails without it */
    bool is_by_object; /* and not by a shared library, so that --wrap applies */
} NativeUse;

typedef struct Native {
    Names libraries, folders; /* as after -l and -L */
    Names command;            /* the user's, which gives the order of archives and libraries */
    LinkOptions options;
    Map defined;
    Map shared;          /* what shared libraries define */
    Map first, earliest; /* by name: the archive or library with it that is linked first, and that
                            the command names first */
    Map members;         /* by name: the first member of an archive that defines it */
    Map fixed;           /* by name: the object outside archives that defines it strongly */
    Map wanted;          /* by the system's libraries */
    VEC(NativeUse) uses;
    bool is_complete; /* the real linker has told which files the libraries are */
} Native;

/* Reads the symbols. False after reporting a file that cannot be found or read. */
bool native_open(Native *native);

bool native_defines(Native *native, Name name);

/* Whether the files read so far define the name. Never starts a process. */
bool native_is_known(const Native *native, Name name);

/* Where the command names that archive or library, by its path or with -l; else INT_MAX. */
int native_position(const Native *native, Name path);

/* The program takes the name from native code. The member of an archive that has it adds its own
   uses. */
void native_take(Native *native, Name name);

/* Whether the system's libraries would use the program's definition, as they do with `malloc`. */
bool native_wants(const Native *native, Name name);

/* Whether every program gets the library of that file name. */
bool native_is_implicit(const char *file);

bool native_needs_libraries(const Module *module); /* other than those */

/* What to write after -l for an installed library that defines the name, or NULL. */
Name native_suggest_library(Name name);

#endif
