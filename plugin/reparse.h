/* A second parse of the unit, in a copy of the compiler that plants no sanitizer checks. The copy
   is silent: the compiler itself reports for it, in whatever format the user has asked for. */
#ifndef C2M_REPARSE_H
#define C2M_REPARSE_H

extern "C" {
#include "support/arena.h"
#include "support/buffer.h"
}

/* Whether the front end is going to put sanitizer checks into the trees. */
bool reparse_is_needed(void);

typedef void Reporter(bool is_error, location_t where, const char *message);

/* Starts the copy on `parse`, and waits for that to end. Call before parsing. The copy later runs
   `print`, which must leave the unit in `text`. False if there can be no copy. */
bool reparse_start(void (*parse)(void), void (*print)(void), Buffer *text);

void reparse_take_diagnostics(Reporter *report); /* those that the copy has had so far */

/* Once the object is complete, has the copy print. False if the copy is lost. */
bool reparse_finish(Buffer *text);

/* In the copy. */
bool reparse_is_copy(void);
void reparse_report(bool is_error, location_t where, const char *message);
bool reparse_is_referenced(const char *assembler_name);

/* Whether the object has a reference to the name. */
static inline bool is_referenced(const char *assembler_name)
{
    tree name = maybe_get_identifier(assembler_name);
    return name && TREE_SYMBOL_REFERENCED(name);
}

#endif
