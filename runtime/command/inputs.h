/* Reads what the command line names: MSVL files, folders of units, and native programs,
   libraries and objects. */
#ifndef C2M_INPUTS_H
#define C2M_INPUTS_H

#include "command/options.h"
#include "link/unit.h"

typedef struct Inputs {
    Units units;        /* scanned */
    MsvlFiles programs; /* linked, or not written by c2m */
    Names native_files; /* objects and archives to link natively, by absolute paths */
    Modules native_libraries;
    Module *program; /* the native program whose link is to be followed, or NULL */
} Inputs;

/* False after reporting errors. */
bool inputs_read(Inputs *inputs, const Options *options);

/* Whether the file is a native program, or libtool's wrapper of one, whose `main` is in an embedded
   unit or in a unit of the folder, which may be NULL. Says nothing, unless a unit is damaged. */
bool inputs_can_take(Name program, Name folder);

#endif
