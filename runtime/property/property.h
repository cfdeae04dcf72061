/* A property, taken apart for the monitor: its atoms, the values that they compare, and its
   formula in the automaton's few operators. */
#ifndef C2M_PROPERTY_H
#define C2M_PROPERTY_H

#include "lib/monitor-log.h"
#include "property/term.h"

typedef VEC(const Term *) Terms;

typedef struct Property {
    const Term *formula;
    Terms atoms;    /* by their bit in a letter */
    Terms operands; /* what the atoms read, each after those that locate it */

    /* Track i+1 is the property with `false` for the conclusion of implications[i]. If that holds
       too, then the premise never held where it counted. */
    Terms implications;
    Terms obligations; /* each `som` and `until` that the run has to meet */
    Plan *plan;
} Property;

/* False after reporting an error. */
bool property_prepare(Property *property, const Term *formula);

/* The index of a term that is equal to this one, or -1. */
int terms_find(Terms terms, const Term *term);

/* Whether a term equal to `part` occurs in `whole`. */
bool term_contains(const Term *whole, const Term *part);

/* Whether the log holds the operand's value as the bits of a double. */
static inline bool operand_is_real(const Term *operand)
{
    return type_is_real(operand->type) || type_size(operand->type) > 8;
}

#endif
