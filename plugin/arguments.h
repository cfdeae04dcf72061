/* What the user asks for with -fplugin-arg-c2m-NAME. Include gcc-compat.h first. */
#ifndef C2M_ARGUMENTS_H
#define C2M_ARGUMENTS_H

extern "C" {
#include "msvl/tree.h"
}

struct Arguments {
    const char *out; /* NULL when the unit goes into the object alone */
    Dialect dialect;
    bool strict, werror, embed;
};

/* A bad argument is a GCC error. */
Arguments arguments_read(const plugin_name_args *plugin);

/* Takes the plugin's flags out of the command line that GCC copies into debug information and
   LTO sections, so that objects are those of a plain build. */
void arguments_conceal(const plugin_name_args *plugin);

#endif
