/* The algorithms of Wang, Tian, Zhang, Duan and Yao, "Translating Xd-C Programs to MSVL Programs",
   under the names that the paper gives them. docs/translation.md lists where they are mended. */
#ifndef C2M_PAPER_H
#define C2M_PAPER_H

#include "ir/stmt.h"
#include "msvl/assemble.h"

/* program.c. The definitions come translated one by one, since GCC hands them over so. `named` are
   the aliases and the rejected definitions. `kept` stay though nothing may use them. */
void PrgmTr(MsvlFile *unit, MsvlGlobals definitions, Symbols named, Symbols kept);

/* declarations.c */
MsvlGlobal *DecTr(const Variable *variable);
MsvlGlobal *FuncTr(const Function *function);

/* Tells FuncTr of a variable that the source does not declare. */
void declare_invented(Symbol *variable);

/* statements.c */
typedef enum Flag { FLAG_BREAK, FLAG_CONTINUE, FLAG_RETURN, FLAG_FIRST, FLAGS } Flag;

/* What the statements of one function share. */
typedef struct Activation {
    Symbol *result;
    Symbol *flags[FLAGS]; /* each is made when it is first needed */
    MsvlStmts setjmps;
} Activation;

/* What a translated statement does. */
typedef struct Outcome {
    unsigned jumps; /* the flags that it may leave set, as JUMP_... */
    bool takes_step;
} Outcome;

Outcome ChopTr(Activation *activation, Block block, MsvlStmts *out);

/* expressions.c */
MsvlExpr *ExTr(const Expr *expr);           /* a number or a pointer, of the expression's type */
MsvlExpr *ExTr_condition(const Expr *expr); /* a truth value */
MsvlExpr *ExTr_stored(const Expr *expr);    /* for a place that converts it to that type */

/* constants.c. A literal has the constant's value, but may have a narrower type. */
MsvlExpr *literal_of(const Expr *constant);
MsvlExpr *literal_beside(MsvlExpr *literal, const Type *other); /* 'a' beside a char */

static inline MsvlExpr *cast_to(Type *type, MsvlExpr *operand)
{
    return msvl_expr(MX_CAST, type, operand, NULL);
}

static inline MsvlExpr *operation(Operator op, Type *type, MsvlExpr *left, MsvlExpr *right)
{
    MsvlExpr *expr = msvl_expr(right ? MX_BINARY : MX_UNARY, type, left, right);
    expr->op = op;
    return expr;
}

#endif
