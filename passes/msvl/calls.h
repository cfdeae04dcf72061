/* Makes direct calls fit their callees. Whether a function belongs to the program or to a library,
   and what its type is, may come out only at the end of a unit or at link time. */
#ifndef C2M_CALLS_H
#define C2M_CALLS_H

#include "msvl/tree.h"

/* The function that a call names, perhaps under a cast; NULL for a call through a pointer, and
   for an implied one. */
Symbol *call_direct_callee(const MsvlExpr *call);

/* The function type through which a call is made. */
Type *call_function_type(const MsvlExpr *call);

/* Both look at the one node only, so that they can serve in a walk. */
void call_fit_stmt(MsvlStmt *stmt);
void call_fit_expr(MsvlExpr *expr);

#endif
