/* Reads a property: its definitions, and then its formula. */
#ifndef C2M_PROPERTY_PARSE_H
#define C2M_PROPERTY_PARSE_H

#include "property/symbols.h"
#include "property/term.h"

/* The text starts at `start`. Returns NULL after reporting an error. */
Term *parse_property(const SymbolTable *table, Place start, const char *text);

#endif
