/* Each unit has its own copy of a struct. The program gets one for all the copies that agree, and
   keeps apart those that only share a tag. */
#ifndef C2M_STRUCTS_H
#define C2M_STRUCTS_H

#include "msvl/type.h"
#include "support/map.h"

typedef struct StructSet StructSet;

/* All zeros is the empty one. */
typedef struct Structs {
    Map sets; /* by record */
    VEC(StructSet *) all;
    VEC(StructSet *) joined; /* in the order in which they joined another */
    Map fields;              /* the merged field, by the unit's own */
} Structs;

/* Makes known each struct that the type leads to. */
void structs_add(Structs *structs, Type *type);

/* Says that these are two units' types for one symbol, which tells what their opaque structs are.
 */
void structs_relate(Structs *structs, Type *one, Type *other);

/* Points each known type at the merged struct. */
void structs_merge(Structs *structs);

/* After that: the member of the merged struct. */
Field *structs_field(const Structs *structs, Field *member);

#endif
