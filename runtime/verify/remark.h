/* Warnings about a property. They are kept, because every form of report carries them. */
#ifndef C2M_REMARK_H
#define C2M_REMARK_H

#include "support/arena.h"
#include "support/name.h"

typedef struct Remark {
    Place place;
    const char *text;
} Remark;

typedef VEC(Remark) Remarks;

extern Remarks remarks;

void remark(Place place, const char *format, ...) PRINTF_LIKE(2, 3);

/* Shows those on stderr that it has not shown yet. */
void remarks_show(void);

#endif
