/* The passes that rewrite C into Xd-C. Each file says what its pass needs and what it removes;
   pipeline.c has the order. */
#ifndef C2M_PASSES_H
#define C2M_PASSES_H

#include "ir/stmt.h"

void lower_effects(Function *function);
void lower_cleanups(Function *function);
void lower_computed_gotos(Function *function);
void prune(Function *function);
void lower_switches(Function *function);
void lower_initialisers(Function *function);
void lower_views(Function *function);
void economise_temporaries(Function *function);
void lower_struct_values(Function *function);
void enclose_backward_gotos(Function *function);
void introduce_else(Function *function);
void lower_gotos(Function *function);
void check_xdc(Function *function);

/* The same for a variable with static storage. */
void lower_static_initialiser(Variable *variable);
void check_xdc_variable(const Variable *variable);

/* What the passes share. */
Expr *without_views(Expr *expr);
Expr *implied_call(Expr *to, Expr *from, Expr *size); /* memcpy; with no `from`, memset to zero */
Ranges listed_values(const Stmt *choice);             /* those that its cases name, in order */
Expr *value_selecting(const Stmt *choice, const Stmt *arm);

#endif
