#include "msvl/tree.h"

MsvlExpr *msvl_expr(MsvlExprKind kind, Type *type, MsvlExpr *left, MsvlExpr *right)
{
    MsvlExpr *expr = NEW(&permanent, MsvlExpr);
    expr->kind = kind;
    expr->type = type;
    expr->left = left;
    expr->right = right;
    return expr;
}

MsvlExpr *msvl_integer(uint64_t value)
{
    Type *type = value <= UINT32_MAX ? type_basic(value <= INT32_MAX ? TY_INT : TY_UINT)
                                     : type_integer(8, value <= INT64_MAX);
    MsvlExpr *expr = msvl_expr(MX_INTEGER, type, NULL, NULL);
    expr->integer = value;
    return expr;
}

MsvlExpr *msvl_name(Symbol *symbol)
{
    MsvlExpr *expr = msvl_expr(MX_NAME, symbol->type, NULL, NULL);
    expr->reference.name = symbol->name;
    expr->reference.symbol = symbol;
    return expr;
}

MsvlStmt *msvl_stmt(MsvlStmtKind kind, Place origin)
{
    MsvlStmt *stmt = NEW(&permanent, MsvlStmt);
    stmt->kind = kind;
    stmt->origin = origin;
    return stmt;
}

MsvlStmt *msvl_assign(MsvlStmtKind kind, MsvlExpr *target, MsvlExpr *value, Place origin)
{
    MsvlStmt *stmt = msvl_stmt(kind, origin);
    stmt->target = target;
    stmt->value = value;
    return stmt;
}

MsvlStmt *msvl_and(MsvlStmt *one, MsvlStmt *other)
{
    MsvlStmt *both = msvl_stmt(MS_AND, one->origin);
    both->place = one->place;
    PUSH(&permanent, both->parts, one);
    PUSH(&permanent, both->parts, other);
    return both;
}

MsvlStmt *msvl_and_skip(MsvlStmt *stmt)
{
    return msvl_and(stmt, msvl_stmt(MS_SKIP, stmt->origin));
}

MsvlStmt *msvl_sequence(MsvlStmts parts, Place origin)
{
    if (parts.count == 1)
        return parts.items[0];
    MsvlStmt *sequence = msvl_stmt(parts.count ? MS_SEQUENCE : MS_EMPTY, origin);
    sequence->parts = parts;
    return sequence;
}

MsvlStmt *msvl_frame(Symbols variables, MsvlStmt *body)
{
    if (!variables.count)
        return body;
    MsvlStmt *frame = msvl_stmt(MS_FRAME, (Place){0});
    FOR_EACH (variable, variables)
        PUSH(&permanent, frame->expressions, msvl_name(variable));
    frame->body = body;
    return frame;
}

bool msvl_says_return(const MsvlStmt *stmt, const MsvlFunction *function)
{
    if (!function || stmt->kind != MS_ASSIGN || stmt->target->kind != MX_NAME)
        return false;
    const Symbol *target = stmt->target->reference.symbol;
    if (function->result)
        return target == function->result;
    return target && target->name == intern("return") && stmt->value->kind == MX_INTEGER &&
           stmt->value->integer;
}

void msvl_walk_expr(MsvlExpr *expr, const MsvlVisitor *visitor)
{
    if (!expr || !visitor->expr || !visitor->expr(expr, visitor->context))
        return;
    msvl_walk_expr(expr->left, visitor);
    msvl_walk_expr(expr->right, visitor);
    if (expr->kind == MX_CHOICE)
        msvl_walk_expr(expr->otherwise, visitor);
    if (expr->kind == MX_CALL || expr->kind == MX_INTRINSIC || expr->kind == MX_LIST)
        FOR_EACH (argument, expr->arguments)
            msvl_walk_expr(argument, visitor);
}

void msvl_walk(MsvlStmt *stmt, const MsvlVisitor *visitor)
{
    /* The loop follows else branches and the ends of sequences, which nest as deeply as a
       function is long. */
    for (MsvlStmt *next; stmt; stmt = next) {
        if (visitor->stmt && !visitor->stmt(stmt, visitor->context))
            return;
        msvl_walk_expr(stmt->target, visitor);
        msvl_walk_expr(stmt->value, visitor);
        next = stmt->otherwise;
        switch (stmt->kind) {
        case MS_SEQUENCE:
            FOR_EACH (part, stmt->parts) {
                msvl_walk(next, visitor);
                next = part;
            }
            break;
        case MS_AND:
        case MS_FOR:
        case MS_PARALLEL:
        case MS_OR:
        case MS_PROJECTION:
            FOR_EACH (part, stmt->parts)
                msvl_walk(part, visitor);
            break;
        case MS_FRAME:
        case MS_LOCAL:
        case MS_OUTPUT:
        case MS_INPUT:
            FOR_EACH (expr, stmt->expressions)
                msvl_walk_expr(expr, visitor);
            break;
        case MS_DECLARE:
            FOR_EACH (declarator, stmt->declarators)
                msvl_walk_expr(declarator.initial, visitor);
            break;
        case MS_FUNCTION:
            msvl_walk(stmt->function->body, visitor);
            break;
        default:
            break;
        }
        msvl_walk(stmt->body, visitor);
    }
}
