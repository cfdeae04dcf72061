/* Whether printing a tree and reading the text gives the same tree again. */
#ifndef C2M_ROUND_TRIP_H
#define C2M_ROUND_TRIP_H

#include "msvl/tree.h"

/* Tries both dialects, and shows any difference on stderr. */
bool survives_round_trip(const MsvlFile *file);

#endif
