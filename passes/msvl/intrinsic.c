#include "msvl/intrinsic.h"

#include <string.h>

enum { POINTEE = -1 };

const IntrinsicInfo intrinsic_info[INTRINSIC_COUNT] = {
#define INTRINSIC(name, result, arity, is_pure) {"c2m_" #name, result, arity, is_pure},
#include "msvl/intrinsic.def"
#undef INTRINSIC
};

Intrinsic intrinsic_named(const char *name)
{
    if (strncmp(name, "c2m_", 4) != 0)
        return INTRINSIC_COUNT;
    Intrinsic found = 0;
    while (found < INTRINSIC_COUNT && strcmp(intrinsic_info[found].name, name) != 0)
        found++;
    return found;
}

Type *intrinsic_result(Intrinsic intrinsic, const Type *first_argument)
{
    int result = intrinsic_info[intrinsic].result;
    if (result == POINTEE)
        return first_argument && first_argument->kind == TY_POINTER ? first_argument->target : NULL;
    if (result == TY_ULLONG)
        return type_integer(8, false);
    return result == TY_POINTER ? type_pointer(type_basic(TY_VOID)) : type_basic(result);
}
