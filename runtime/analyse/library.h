/* What the compiler knows about functions of the C library. Generated C includes no system
   header, so gcc learns it from here. */
#ifndef C2M_ANALYSE_LIBRARY_H
#define C2M_ANALYSE_LIBRARY_H

#include "msvl/tree.h"

bool call_returns_twice(const MsvlExpr *expr); /* false for what is no call */

/* The name after `__builtin_` under which gcc may expand this call in place, or NULL. The
   flags are those of the caller. */
const char *library_builtin(const MsvlExpr *call, Name flags);

/* Whether GCC may have replaced calls of the function in some unit before c2m saw them. */
bool calls_may_be_folded(const MsvlFile *program, Name function);

bool library_forbids_inlining(const Symbol *callee); /* of the function that calls it */

/* The gcc attribute of a function that the program does not define, or NULL. */
const char *library_attribute(const Symbol *function);
bool library_never_returns(const Symbol *function);

/* The function of runtime/lib/windows.c that stands in for this one, or NULL. */
Name library_stand_in(const Symbol *function);

/* Whether native code should find this definition of the program under its link name. */
bool library_may_use(const Symbol *defined, bool has_other_libraries);

#endif
