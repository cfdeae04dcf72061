/* The passes, in the order in which they run. */
#ifndef C2M_PIPELINE_H
#define C2M_PIPELINE_H

#include <stdbool.h>

/* The name of the pass at `index`, or NULL past the last. */
const char *pipeline_pass_name(int index);

/* Has each function's IR printed to stderr after that pass. False if there is no such pass. */
bool pipeline_dump_after(const char *pass);

#endif
