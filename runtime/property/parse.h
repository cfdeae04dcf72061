/* Reads the text of properties. */
#ifndef C2M_PROPERTY_PARSE_H
#define C2M_PROPERTY_PARSE_H

#include "property/symbols.h"
#include "property/term.h"

/* A property as it was written. */
typedef struct Declaration {
    Name name; /* NULL for a formula that stands alone */
    Place place;
    const char *text;
    Names variables; /* of `forall` */
    const Term *formula;
    bool is_ready_made; /* it follows `only library;` */
} Declaration;
typedef VEC(Declaration) Declarations;

/* Adds those of the text, which starts at `start`. False after reporting an error. */
bool parse_properties(const SymbolTable *table, Place start, const char *text, Declarations *all);

#endif
