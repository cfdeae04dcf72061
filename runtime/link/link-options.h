/* gcc's link options, from the command line or from a stored program. Only those on a list are
   passed on, so that building a program never loads a linker plugin or writes another file. */
#ifndef C2M_LINK_OPTIONS_H
#define C2M_LINK_OPTIONS_H

#include "support/name.h"

typedef struct LinkOptions {
    Names files;   /* native objects and archives, by absolute paths */
    Names flags;   /* for gcc, one option in each; they parse to the same again */
    Names wrapped; /* by --wrap, which is not among the flags */
    Names kept;    /* names that an option gives to the native linker */
    bool exports_all, is_static;
    bool keeps_libraries, ignores_as_needed; /* by --no-as-needed, and by an --as-needed after it */
} LinkOptions;

/* False after reporting an option that is refused. */
bool link_options_parse(Names words, LinkOptions *options);

Name link_option_wrap(Name name);

#endif
