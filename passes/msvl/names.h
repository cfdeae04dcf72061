/* Gives variables, functions, members and tags names that are legal in MSVL. A thing keeps its C
   name unless that is reserved or taken; then it gets `$`, or `$2` and so on. */
#ifndef C2M_NAMES_H
#define C2M_NAMES_H

#include "msvl/tree.h"

typedef VEC(Record *) Records;

/* A function, with the globals that its locals must not hide. */
typedef struct FunctionScope {
    MsvlFunction *function;
    Symbols used;
} FunctionScope;

/* All that one file names. */
typedef struct Naming {
    Symbols globals;
    VEC(FunctionScope) functions;
    Records defined, opaque;
} Naming;

void names_assign(const Naming *naming);

/* Whether a name that has no mark stands for something that the C source lacks: it holds `$`,
   or it is a flag named after a keyword of C. */
bool name_looks_invented(const char *name);

/* The name up to its first `$`, which renaming never changes. */
Name name_stem(Name name);

#endif
