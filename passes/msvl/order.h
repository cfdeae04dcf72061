/* MC needs a variable to be declared before an initial value names it. */
#ifndef C2M_ORDER_H
#define C2M_ORDER_H

#include "msvl/assemble.h"

/* The variables among the globals, each after those that its initial value names. Where they name
   one another, that part of the value moves to the variable's setup. */
MsvlGlobals order_variables(Arena *arena, MsvlGlobals globals);

#endif
