/* Reads a property: its definitions, and then its formula. */
#ifndef C2M_VERIFY_PARSE_H
#define C2M_VERIFY_PARSE_H

#include "verify/catalog.h"
#include "verify/term.h"

/* The text starts at `start`. Returns NULL after reporting an error. */
Term *parse_property(const Catalog *catalog, Place start, const char *text);

#endif
