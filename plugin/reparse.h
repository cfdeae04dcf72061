/* A second parse of the unit, in a copy of the compiler that plants no sanitizer checks. */
#ifndef C2M_REPARSE_H
#define C2M_REPARSE_H

extern "C" {
#include "support/buffer.h"
}

/* Whether the front end is going to put sanitizer checks into the trees. */
bool reparse_is_needed(void);

enum ReparseOutcome { REPARSE_SUCCEEDED, REPARSE_SAW_ERRORS, REPARSE_WAS_LOST };

/* Has the copy run `translate`, and brings back what that leaves in `text`. Call before parsing. */
ReparseOutcome reparse(void (*translate)(void), Buffer *text);

/* The copy is silent but while it may speak, since the compiler itself will say all that the front
   end has to say. In the compiler itself this does nothing. */
void reparse_show_diagnostics(bool may);

#endif
