/* Reads what the command line names: MSVL files, folders of units, and binaries with embedded
   units. */
#ifndef C2M_INPUTS_H
#define C2M_INPUTS_H

#include "command/options.h"
#include "link/unit.h"

typedef struct Inputs {
    Units units;        /* scanned */
    MsvlFiles programs; /* linked, or not written by c2m */
} Inputs;

/* False after reporting errors. */
bool inputs_read(Inputs *inputs, const Options *options);

#endif
