/* Turns a set of globals into the body of a file. The passes and the linker both end here. */
#ifndef C2M_ASSEMBLE_H
#define C2M_ASSEMBLE_H

#include "msvl/tree.h"

/* A defined function or variable. */
typedef struct MsvlGlobal {
    Symbol *symbol;
    MsvlFunction *function;
    MsvlExpr *initial; /* may be NULL */
    MsvlStmts setup;   /* `target<==value`, for what `initial` cannot say */
} MsvlGlobal;

typedef VEC(MsvlGlobal *) MsvlGlobals;

/* Walks the function's body, or the variable's initial value and setup. */
void msvl_walk_global(const MsvlGlobal *global, const MsvlVisitor *visitor);

/* Sets file->body, and adds to file->commented, which holds the aliases and the rejected symbols
   on entry. `start` is what a program runs, and is empty for a unit. On the way it
   - makes each direct call fit what its callee has turned out to be: `extern`, RValue and
     `and skip` follow Symbol.is_library, and a callee whose type no longer fits the call's own
     (the `type` of its MX_NAME) is called through a cast;
   - declares the symbols that are used but not defined, and defines the structs that are needed;
   - gives every symbol, member and tag a legal MSVL name, as close to its c_name as it can. */
void msvl_assemble(MsvlFile *file, MsvlGlobals globals, MsvlStmts start);

#endif
