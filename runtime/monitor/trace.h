/* The hooks behind `c2m run --trace` and `--max-states`. */
#ifndef C2M_TRACE_H
#define C2M_TRACE_H

#include "compile/compile.h"

typedef struct TraceRequest {
    bool writes_states; /* or else only counts them */
    Names watched;      /* none: all variables */
} TraceRequest;

/* False after reporting a watched name that the program lacks. */
bool trace_hooks(Hooks *hooks, const Program *program, TraceRequest request);

#endif
