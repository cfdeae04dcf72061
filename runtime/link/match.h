/* Which units and objects the real linker made a program or library from, where `embed` does not
   say. Its symbol table and its code show that. */
#ifndef C2M_MATCH_H
#define C2M_MATCH_H

#include "link/image.h"
#include "link/unit.h"

/* Those of the units that are in the image, in the order of its link. It must be complete. */
Units match_units(const Image *image, Name path, Units units, bool warns);

/* Its objects that were not compiled from C, as far as they lie near it or those of its units. */
Names match_native_objects(const Image *image, Name path, Units units);

#endif
