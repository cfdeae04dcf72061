/* The C that evaluates a property's atoms inside the program. */
#ifndef C2M_ATOMS_H
#define C2M_ATOMS_H

#include "compile/compile.h"
#include "monitor/sites.h"
#include "property/property.h"

/* What the atoms depend on. */
typedef struct Footprint {
    Map globals;
    bool has_globals;
    bool follows_pointers; /* so that any store might matter */
    bool is_exposed;       /* some store through a pointer might matter */

    /* Each has an entry of the array c2m_live: a TERM_LOCAL the address of its variable, or 0, and
       a TERM_INSIDE the number of calls under way. */
    Terms slots;
} Footprint;

Footprint atoms_footprint(const Sites *sites, const Property *property);

/* Defines c2m_read_atoms. */
void atoms_write(Buffer *out, Generator *gen, const Sites *sites, const Property *property,
                 const Footprint *footprint);

#endif
