/* Runs a property's automaton for all values of its quantified variables at once. A property
   without `forall` is the case of no variables. */
#ifndef C2M_MONITOR_OBJECTS_H
#define C2M_MONITOR_OBJECTS_H

#include "internal.h"

#pragma GCC visibility push(hidden)

typedef struct Objects Objects;

/* One state of the run. */
typedef struct Observation {
    const c2m_Reading *reading;
    const Calls *at; /* for the stories of the objects that it names */
} Observation;

/* What a state has done to the property. */
typedef struct Effect {
    Ending failure;  /* a limit was reached */
    bool has_moved;  /* the same letter again might change more */
    bool is_at_rest; /* the letter again, with no matches, would change nothing */
    Decision decision;
    uint64_t arising; /* the obligations that arose for the values that no atom has named */
} Effect;

Objects *c2m_objects_new(const c2m_Property *property, Outcome *outcome); /* NULL without memory */

/* Keeps the outcome's `accepted` and `decided` up to date. With a decision it sets all of the
   outcome that tells why. */
Effect c2m_objects_step(Objects *self, Observation observation);

/* Takes the step if all that it does is to move a few objects between classes that are at rest.
   Otherwise it returns false, and c2m_objects_step must follow. */
bool c2m_objects_shortcut(Objects *self, Observation observation);

/* The run has ended. If the property is false, puts the values for which it is in the outcome. */
void c2m_objects_finish(Objects *self);

#pragma GCC visibility pop

#endif
