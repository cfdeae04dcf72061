/* From MSVL text to a tree whose names are resolved and whose expressions have types. Errors go
   to stderr in GCC's style, and the result is then NULL. */
#ifndef C2M_READ_H
#define C2M_READ_H

#include "msvl/tree.h"

typedef struct ReadOptions {
    Names headers; /* from --header: C headers that declare library functions */
    Names machine; /* -m32: the target of hand-written files */
} ReadOptions;

/* The target that the options ask for, or NULL. */
const Target *asked_target(const ReadOptions *options);

/* Each of these makes the file's target the current one. */
MsvlFile *read_file(Name path, const ReadOptions *options);

/* Hand-written files that make one program: their statements in this order, in one scope. */
MsvlFile *read_files(Names paths, const ReadOptions *options);

/* Likewise for text in memory, such as an embedded unit. `path` is for messages. */
MsvlFile *read_text(Name path, const char *bytes, size_t length, const ReadOptions *options);

#endif
