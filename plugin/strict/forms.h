/* Finds the forms in the user's source that are not Xd-C. Include gcc-compat.h first. */
#ifndef C2M_FORMS_H
#define C2M_FORMS_H

extern "C" {
#include "msvl/tree.h"
}

/* Under `strict` each form goes to `refuse`, with its own place. With NULL the forms are counted.
 */
typedef void FormHandler(location_t where, const char *message);
void forms_start_unit(FormHandler *refuse);

void forms_in_function(tree function);       /* at PLUGIN_PRE_GENERICIZE */
void forms_in_declaration(tree declaration); /* at PLUGIN_FINISH_DECL */
void forms_in_type(tree type);               /* at PLUGIN_FINISH_TYPE */

/* Call when parsing has ended, beside import_finish_unit. Fills in `unit->rewrites`. It may still
   report errors, so look at seen_error() afterwards. */
void forms_finish_unit(MsvlFile *unit);

#endif
