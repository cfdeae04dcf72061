/* Whether two expressions may touch the same bytes, judged from their text. The answer errs
   toward yes, which costs a check or a wait at run time and nothing else. */
#include "analyse/program.h"

#include "msvl/calls.h"

/* Bytes of a variable, or, without one, any that a pointer can reach. */
typedef struct Extent {
    Symbol *variable;
    Wide offset, size;
    bool is_exact; /* false: the lvalue lies somewhere within */
} Extent;

bool lvalue_is_part(const MsvlExpr *lvalue)
{
    return (lvalue->kind == MX_MEMBER && !lvalue->is_arrow) ||
           (lvalue->kind == MX_INDEX && lvalue->left->type->kind == TY_ARRAY);
}

static Extent extent_of(const MsvlExpr *lvalue)
{
    if (lvalue->kind == MX_NAME)
        return (Extent){lvalue->reference.symbol, 0, type_size(lvalue->type), true};
    if (!lvalue_is_part(lvalue))
        return (Extent){0};

    bool is_element = lvalue->kind == MX_INDEX;
    Extent extent = extent_of(lvalue->left);
    Wide index = 0;
    if (!extent.is_exact || (is_element && !constant_integer(lvalue->right, &index))) {
        extent.is_exact = false;
        return extent;
    }
    extent.size = type_size(lvalue->type);
    extent.offset += is_element ? index * extent.size : lvalue->member.field->offset;
    return extent;
}

Symbol *lvalue_root(const MsvlExpr *lvalue)
{
    return extent_of(lvalue).variable;
}

static bool pointers_may_reach(const Symbol *variable)
{
    return !variable || variable->is_addressed || variable->is_library;
}

/* Passes the members and constant elements that an lvalue ends in, and adds up their offsets.
   What is left is an lvalue, or else the pointer before a `->`. */
static const MsvlExpr *base_of(const MsvlExpr *lvalue, Wide *offset, bool *is_pointer)
{
    for (Wide index; !*is_pointer; lvalue = lvalue->left) {
        if (lvalue->kind == MX_MEMBER)
            *offset += lvalue->member.field->offset;
        else if (lvalue->kind == MX_INDEX && constant_integer(lvalue->right, &index))
            *offset += index * type_size(lvalue->type);
        else if (lvalue->kind != MX_DEREF)
            break;
        *is_pointer = !lvalue_is_part(lvalue);
    }
    return lvalue;
}

static bool are_different_parts(const MsvlExpr *one, const MsvlExpr *other)
{
    Wide a = 0, b = 0;
    bool a_is_pointer = false, b_is_pointer = false;
    const MsvlExpr *base = base_of(one, &a, &a_is_pointer);
    return expr_same(base, base_of(other, &b, &b_is_pointer)) && a_is_pointer == b_is_pointer &&
           (a >= b + type_size(other->type) || b >= a + type_size(one->type));
}

bool stores_may_clash(const MsvlExpr *one, const MsvlExpr *other)
{
    return lvalues_may_overlap(one, other) && !are_different_parts(one, other);
}

bool lvalues_may_overlap(const MsvlExpr *one, const MsvlExpr *other)
{
    Extent a = extent_of(one), b = extent_of(other);
    if (!a.variable || !b.variable)
        return pointers_may_reach(a.variable) && pointers_may_reach(b.variable);
    return a.variable == b.variable && a.offset < b.offset + b.size && b.offset < a.offset + a.size;
}

/* Whether finding the location of an lvalue reads the target. */
static bool location_may_read(const MsvlExpr *lvalue, const MsvlExpr *target)
{
    if (lvalue->kind < MX_NAME || lvalue->kind > MX_DEREF)
        return expr_may_read(lvalue, target);
    return expr_may_read(lvalue->right, target) ||
           (lvalue_is_part(lvalue) ? location_may_read : expr_may_read)(lvalue->left, target);
}

static bool callee_may_read(const MsvlExpr *call, const Symbol *root)
{
    if (!pointers_may_reach(root) && root->linkage == LINK_NONE)
        return false;
    Symbol *callee = call_direct_callee(call);
    return !callee || !callee->reach || reach_has(callee, root, pointers_may_reach(root));
}

bool expr_may_read(const MsvlExpr *expr, const MsvlExpr *target)
{
    if (!expr)
        return false;
    switch (expr->kind) {
    case MX_NAME:
    case MX_INDEX:
    case MX_MEMBER:
    case MX_DEREF:
        return lvalues_may_overlap(expr, target) || location_may_read(expr, target);
    case MX_ADDRESS:
        return location_may_read(expr->left, target);
    case MX_SIZEOF:
    case MX_PREVIOUS:
        return false;
    case MX_CHOICE:
        if (expr_may_read(expr->otherwise, target))
            return true;
        break;
    case MX_CALL:
    case MX_INTRINSIC:
        if (callee_may_read(expr, lvalue_root(target)))
            return true;
        /* fall through */
    case MX_LIST:
        FOR_EACH (argument, expr->arguments)
            if (expr_may_read(argument, target))
                return true;
        break;
    default:
        break;
    }
    return expr_may_read(expr->left, target) || expr_may_read(expr->right, target);
}

bool stmt_may_read(MsvlStmt *stmt, const MsvlExpr *target)
{
    switch (stmt->kind) {
    case MS_AND:
        FOR_EACH (part, stmt->parts)
            if (stmt_may_read(part, target))
                return true;
        return false;
    case MS_FRAME:
        return stmt_may_read(stmt->body, target);
    case MS_DECLARE:
        FOR_EACH (declarator, stmt->declarators)
            if (expr_may_read(declarator.initial, target))
                return true;
        return false;
    case MS_INPUT:
        FOR_EACH (expr, stmt->expressions)
            if (location_may_read(expr, target))
                return true;
        return false;
    case MS_OUTPUT:
        FOR_EACH (expr, stmt->expressions) {
            bool is_text = expr->type->kind == TY_POINTER;
            if (expr_may_read(expr, target) || (is_text && pointers_may_reach(lvalue_root(target))))
                return true;
        }
        return false;
    default:
        return (stmt->target && location_may_read(stmt->target, target)) ||
               expr_may_read(stmt->value, target);
    }
}
