/* Puts the monitor into a program, through the hooks of the C generator. */
#ifndef C2M_INSTRUMENT_H
#define C2M_INSTRUMENT_H

#include "compile/compile.h"
#include "monitor/footprint.h"

typedef struct MonitorRequest {
    const Program *program;
    const Footprint *footprint;
    bool needs_every_step; /* to stop at an exact count, or to change threads anywhere */
    /* For a program that runs without c2m: what `c2m results` needs to know of the properties, and
       how a message names each. Else NULL. */
    const char *legend;
    Names labels;
} MonitorRequest;

/* Also redirects some of the program's library functions to the monitor's own. */
Hooks instrument(MonitorRequest request);

#endif
