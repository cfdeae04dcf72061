/* Warnings about a property. They are kept, because every form of report carries them. */
#ifndef C2M_WARNING_H
#define C2M_WARNING_H

#include "support/arena.h"
#include "support/name.h"

typedef struct Warning {
    Place place;
    const char *text;
} Warning;

typedef VEC(Warning) Warnings;

extern Warnings property_warnings;

void property_warn(Place place, const char *format, ...) PRINTF_LIKE(2, 3);

/* Shows those on stderr that it has not shown yet. */
void warnings_show(void);

#endif
