/* What the two halves of the pass `effects` share: effects.c takes statements, effects-expr.c the
   expressions in them. */
#ifndef C2M_EFFECTS_H
#define C2M_EFFECTS_H

#include "rewrite/passes.h"

/* The lowering of one full expression. */
typedef struct Lowering {
    Block *out; /* where its effects go */
    Place place;
    Expr *whole;     /* the expression, while no sequence point lies between it and here */
    Exprs postponed; /* postfix operations whose store waits for the end of `whole` */
} Lowering;

void lower_block(Block block, Block *out);

/* Emits the effects and returns a pure expression. For a struct or an array, that is an lvalue. */
Expr *lower_value(Lowering *at, Expr *expr);

/* Likewise, but the result may also be one call, converted or not, whose operands are pure. */
Expr *lower_value_or_call(Lowering *at, Expr *expr);

/* Emits the effects of an expression whose value is not wanted. */
void lower_discarded(Block *out, Expr *expr, Place place);

/* The full expression, with no variable to be spent on a saved value that nothing can disturb. */
Expr *without_needless_saves(Expr *whole);

#endif
