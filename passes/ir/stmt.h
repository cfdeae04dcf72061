/* Making statements, and learning how control flows through them. */
#ifndef C2M_STMT_H
#define C2M_STMT_H

#include "ir/expr.h"

void ir_start_definition(void); /* empties `scratch` */

/* stmt.c. Each `emit` adds a statement to the end of a block, and returns it. */
Stmt *emit(Block *out, StmtKind kind, Place place);
Stmt *emit_assign(Block *out, Expr *target, Expr *value, Place place);
Expr *emit_temporary(Block *out, const char *name, Expr *value,
                     Place place); /* returns the variable */
Stmt *emit_if(Block *out, Expr *condition, Block body, Block otherwise, Place place);
Stmt *emit_jump(Block *out, StmtKind kind, Label *label, Place place); /* S_GOTO or S_LABEL */
void emit_block(Block *out, Block block);
void emit_copy(Block *out, Block block); /* of statements that hold no label */
Label *ir_label(const char *name);

/* Rebuilds a block and those in it, innermost first: `rewrite` emits what replaces a statement. */
typedef void StmtRewriter(Stmt *stmt, Block *out, void *context);
void ir_rewrite(Block *block, StmtRewriter *rewrite, void *context);

/* Whether the current function may hold a statement of this kind. */
static inline bool ir_may_hold(StmtKind kind)
{
    return current_function->statement_kinds >> kind & 1;
}

static inline bool ir_is_jump(const Stmt *stmt)
{
    return stmt->kind == S_BREAK || stmt->kind == S_CONTINUE || stmt->kind == S_RETURN ||
           stmt->kind == S_GOTO;
}

/* flow.c */
void flow_analyse(Block body);   /* numbers the statements, and sets each Flow and Label */
void flow_summarise(Stmt *stmt); /* sets its Flow from those of the statements in it */
Flow flow_of_block(Block block); /* from those of its statements */

/* dump.c */
void ir_dump(const Function *function, const char *pass);

#endif
