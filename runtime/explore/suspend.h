/* Adds to the monitor's hooks what the search needs. See runtime/lib/explore/choices.h. */
#ifndef C2M_SUSPEND_H
#define C2M_SUSPEND_H

#include "compile/compile.h"
#include "explore/alternatives.h"
#include "monitor/footprint.h"

typedef struct SuspendRequest {
    const Program *program;
    const Footprint *footprint;
    const Alternatives *alternatives;
} SuspendRequest;

/* Returns why no states of this program can be compared, or NULL. It serves one program at a
   time. */
const char *add_suspension(Hooks *hooks, SuspendRequest request);

/* layout.c: the parts of a state that lie outside the stack. */
bool has_input_statement(const MsvlFile *file);
const char *why_globals_are_unsaved(SuspendRequest request);
Map written_globals(SuspendRequest request); /* those that a run may change */
void write_search_plan(Buffer *out, Generator *gen, SuspendRequest request, bool has_vector);

#endif
