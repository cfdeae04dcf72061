/* Which variables of a function may still be read after a point at which it can be suspended. */
#ifndef C2M_LIVENESS_H
#define C2M_LIVENESS_H

#include "analyse/program.h"

/* A point is a call, an `or`, or a loop, which stands for the end of its round. Maps each to its
   live Symbols, but leaves out those at which generated C also holds values of its own. A variable
   whose address escapes is the caller's concern. */
Map live_variables(const Program *program, const Routine *routine);

#endif
