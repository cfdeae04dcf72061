/* What the properties depend on: variables, the scopes of functions, and events. A mask has a bit
   for each property. */
#ifndef C2M_FOOTPRINT_H
#define C2M_FOOTPRINT_H

#include "monitor/sites.h"
#include "property/property.h"

typedef uint64_t PropertyMask;

/* An atom that can be true only at an event is read only then. */
typedef struct Readers {
    PropertyMask ever, always;
} Readers;

/* An entry of c2m_live: a TERM_LOCAL, a TERM_ARGUMENT or a TERM_INSIDE. */
typedef struct Slot {
    const Term *term;
    int index;
    Readers readers;
} Slot;
typedef VEC(Slot *) Slots;

typedef struct Event {
    int number;
    PropertyMask seen_by;
    const char *text;
    PropertyMask seen_always; /* the others care only if an argument is a freed block */
} Event;

/* Of a principal function. */
typedef struct Scope {
    const Symbol *function;
    Event calls, returns;
    Slots slots;
} Scope;

typedef struct Footprint {
    const Sites *sites;
    Properties properties;
    Map globals; /* to Readers */
    Map scope_of;
    VEC(Scope *) scopes;
    int slot_count;
    Readers exposed;   /* a store through a pointer, or native code, might matter */
    Readers following; /* they read through pointers, so any store might matter */
    PropertyMask recycling, crashing, locking, timed;
} Footprint;

Footprint *footprint_of(const Sites *sites, Properties properties);

const Scope *scope_of(const Footprint *footprint, const Symbol *function); /* may be NULL */
const Slot *slot_of(const Footprint *footprint, const Term *term);
int event_number(const Footprint *footprint, const Term *event);
Names event_texts(const Footprint *footprint); /* by number */

/* Whether the program can change the lvalue without naming its variable. */
bool is_exposed(const Sites *sites, const Term *lvalue);
const Term *root_of(const Term *lvalue);

#endif
