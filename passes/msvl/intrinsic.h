/* The functions of the runtime library, as the passes and the checker know them. */
#ifndef C2M_INTRINSIC_H
#define C2M_INTRINSIC_H

#include "msvl/type.h"

typedef enum Intrinsic {
#define INTRINSIC(name, result, arity, is_pure) RT_##name,
#include "msvl/intrinsic.def"
#undef INTRINSIC
    INTRINSIC_COUNT
} Intrinsic;

typedef struct IntrinsicInfo {
    const char *name; /* with its `c2m_` */
    int result;
    int arity;
    bool is_pure;
} IntrinsicInfo;

extern const IntrinsicInfo intrinsic_info[INTRINSIC_COUNT];

/* INTRINSIC_COUNT when no function has that name. */
Intrinsic intrinsic_named(const char *name);

/* NULL when the result depends on a first argument that is no pointer. */
Type *intrinsic_result(Intrinsic intrinsic, const Type *first_argument);

#endif
