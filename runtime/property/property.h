/* A property, taken apart for the monitor: its atoms, the values that they compare, and its
   formula in the automaton's few operators. */
#ifndef C2M_PROPERTY_H
#define C2M_PROPERTY_H

#include "lib/monitor/automaton.h"
#include "property/parse.h"

typedef VEC(uint32_t) Indices;

typedef struct Property {
    Declaration declared;
    Terms atoms;    /* by their bit in a letter */
    Terms operands; /* what the atoms read, each after those that locate it */
    Terms cells;    /* each `prev` and `count`, after those within it */
    /* Track i+1 is the property with `false` for the conclusion of implications[i]. If that holds
       too, then the premise never held where it counted. */
    Terms implications;
    Terms obligations; /* each `som` and `until` that the run has to meet */
    VEC(Core) formulas;
    Indices tracks, obligation_formulas;
    Names missing;   /* the names that the program lacks */
    bool is_skipped; /* one of those is a variable, so it says nothing of this program */
    bool is_timed;   /* it can tell how often a letter repeats */
} Property;
typedef VEC(Property *) Properties;

/* `events_are_apart` says that no two share a state, as in a C program. NULL after reporting an
   error. */
Property *property_prepare(Declaration declared, bool events_are_apart);

/* Whether the log holds the operand's value as the bits of a double. */
static inline bool operand_is_real(const Term *operand)
{
    return type_is_real(operand->type) || type_size(operand->type) > 8;
}

/* cases.c. Writes a formula about one state as a disjunction of TERM_CASES atoms, if it is one of
   Cases. In each atom the events differ, so at most one case applies in any state. */
bool split_into_cases(const Term *formula, Terms *atoms);

#endif
