/* The hooks behind `c2m run --trace` and `--max-states`. */
#ifndef C2M_TRACE_H
#define C2M_TRACE_H

#include "compile/compile.h"

/* False after reporting a watched name that the program lacks. */
bool trace_hooks(Hooks *hooks, const MsvlFile *program, const Options *options);

#endif
