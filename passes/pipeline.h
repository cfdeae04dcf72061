/* The passes, in the order in which they run. */
#ifndef C2M_PIPELINE_H
#define C2M_PIPELINE_H

#include "ir/ir.h"
#include "msvl/assemble.h"

/* From C to MSVL. These call `reject` for what has no translation. */
MsvlGlobal *pipeline_translate_function(Function *function);
MsvlGlobal *pipeline_translate_variable(Variable *variable);

/* The name of the pass at `index`, or NULL past the last. */
const char *pipeline_pass_name(int index);

/* Has each function's IR printed to stderr after that pass. False if there is no such pass. */
bool pipeline_dump_after(const char *pass);

#endif
