/* From units to one program. docs/commands.md gives the rules. */
#ifndef C2M_LINK_H
#define C2M_LINK_H

#include "link/unit.h"

typedef struct LinkRequest {
    Units units;              /* scanned, in the order of the inputs */
    Name main;                /* from --main, or NULL */
    Names libraries, folders; /* from -l and -L */
    Names options;            /* gcc's, and native objects and archives by their absolute paths */
    Modules native_libraries; /* named by their paths */
    Module *program;          /* a native program whose link to follow, or NULL */
    Names command;            /* as it was typed, for advice */
    bool is_final;            /* no later command can add a native library */
    Names wanted;             /* C names to keep even if main reaches nothing of that name */
    Names provided;           /* need no definition; an entry that ends in `*` is a prefix */
} LinkRequest;

/* Takes the units' trees apart to build the program's. NULL after reporting errors. */
MsvlFile *link_program(const LinkRequest *request);

/* Only marks the units that the program would take. False after reporting errors. */
bool link_select(const LinkRequest *request);

#endif
