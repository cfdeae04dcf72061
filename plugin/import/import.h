/* From GENERIC to MSVL, as the plugin's callbacks see it. Include gcc-compat.h first. */
#ifndef C2M_IMPORT_H
#define C2M_IMPORT_H

extern "C" {
#include "msvl/tree.h"
}

/* Called once for each definition that is rejected, when the unit ends. Definitions that nothing
   uses and nothing can link to are dropped in silence. `symbol` is NULL for the whole unit. */
typedef void RejectionHandler(const Symbol *symbol, location_t where, const char *reason);

void import_start_unit(bool strict);
void import_function(tree function);       /* at PLUGIN_PRE_GENERICIZE */
void import_declaration(tree declaration); /* at PLUGIN_FINISH_DECL */
void import_finished_type(tree type);      /* at PLUGIN_FINISH_TYPE */

/* Call when parsing has ended and before GCC lowers or drops anything. Fills in the body, the
   commented symbols and the rejection of `unit`. */
void import_finish_unit(MsvlFile *unit, RejectionHandler *report);

/* Call once the assembler code is written. A program may call a function that exists nowhere, if
   the optimiser proves that the call never runs. Such functions become weak, so that the MSVL links
   where the object does. */
void import_weaken_dropped_callees(bool (*is_referenced)(const char *assembler_name));

/* The C position of a location, at the point of macro expansion and after -ffile-prefix-map. */
Place import_place(location_t where);

#endif
