/* From the INPUT of a command to one program. */
#ifndef C2M_LOAD_H
#define C2M_LOAD_H

#include "command/inputs.h"
#include "link/link.h"

extern Names command_line; /* argv, for advice */

LinkRequest link_request(const Inputs *inputs, const Options *options);

/* What a command adds to the link. All zeros adds nothing. */
typedef struct LoadRequest {
    Names properties; /* texts; a function or variable that only they name is kept */
    Names provided;   /* functions that stay library symbols, with no error, if nothing defines
                         them. An entry that ends in `*` is a prefix */
} LoadRequest;

/* Reads the inputs, links them if they are units, and returns the checked tree of a program
   (MSVL_PROGRAM or MSVL_FOREIGN), exactly as the reader would give it for the output of
   `c2m link`. Its `libraries` hold all that it needs natively, those of -l too; an entry is what
   follows -l, so it may be `:libz.so.1`. Its `library_folders` hold those of -L, and where an
   embedding program finds its own libraries. Returns NULL after reporting errors. */
MsvlFile *load_program_for(const Options *options, LoadRequest request);

MsvlFile *load_program(const Options *options);

/* Likewise, but a program that is linked here (*is_new) is fit only to be printed. */
MsvlFile *load_unchecked(const Options *options, LoadRequest request, bool *is_new);

/* The program's argv. */
char **program_arguments(const Options *options);

#endif
