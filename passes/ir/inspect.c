/* Questions about expressions, and the one place that knows how to rebuild each kind. */
#include "ir/expr.h"

#include <math.h>

Expr *ir_operand(const Expr *expr, int index)
{
    bool has_arguments = expr->kind == E_CALL || expr->kind == E_INTRINSIC || expr->kind == E_LIST;
    if (expr->left && index-- == 0)
        return expr->left;
    if (has_arguments)
        return index < expr->list.arguments.count ? expr->list.arguments.items[index] : NULL;
    if (index == 0)
        return expr->right;
    return index == 1 && expr->kind == E_CHOICE ? expr->otherwise : NULL;
}

static Expr *map_arguments(Expr *expr, Rewriter *rewrite, void *context)
{
    Expr *callee = expr->left ? rewrite(expr->left, context) : NULL;
    Exprs arguments = {0};
    FOR_EACH (argument, expr->list.arguments)
        PUSH(&scratch, arguments, rewrite(argument, context));
    if (expr->kind == E_INTRINSIC)
        return ir_intrinsic(expr->intrinsic, arguments.items);
    if (expr->kind == E_CALL) {
        Expr *call = ir_call(expr->type, callee, arguments);
        call->is_implied = expr->is_implied;
        return call;
    }
    Expr *list = ir_list(expr->type);
    FOR_EACH (value, arguments)
        ir_list_add(list, expr->list.designators[value_index], value);
    return list;
}

static Expr *rebuilt(const Expr *expr, Expr *left, Expr *right)
{
    switch (expr->kind) {
    case E_INDEX:
        return ir_index(left, right);
    case E_MEMBER:
        return ir_member(left, expr->field);
    case E_DEREF:
        return ir_deref(left);
    case E_ADDRESS:
        return ir_address(left);
    case E_UNARY:
        return ir_unary(expr->op, left);
    case E_BINARY:
        return ir_binary(expr->op, left, right);
    case E_CAST:
        return ir_cast(expr->type, left);
    default:
        internal_fault("cannot rebuild an expression that has effects");
    }
}

Expr *ir_map(Expr *expr, Rewriter *rewrite, void *context)
{
    if (expr->kind == E_CALL || expr->kind == E_INTRINSIC || expr->kind == E_LIST)
        return map_arguments(expr, rewrite, context);
    if (!expr->left)
        return expr;
    Expr *left = rewrite(expr->left, context);
    Expr *right = expr->right ? rewrite(expr->right, context) : NULL;
    if (expr->kind == E_CHOICE)
        return ir_choice(left, right, rewrite(expr->otherwise, context));
    if (left == expr->left && right == expr->right)
        return expr;
    Expr *result = rebuilt(expr, left, right);
    return expr->is_volatile ? ir_volatile(result) : result;
}

static Expr *replace_node(Expr *expr, void *context)
{
    Expr **pair = context;
    return expr == pair[0] ? pair[1] : ir_map(expr, replace_node, pair);
}

Expr *ir_replace(Expr *within, Expr *node, Expr *replacement)
{
    return replace_node(within, (Expr *[]){node, replacement});
}

bool ir_equal(const Expr *one, const Expr *other)
{
    if (one == other)
        return true;
    if (!one || !other || one->kind != other->kind || one->op != other->op ||
        !type_equal(one->type, other->type))
        return false;
    switch (one->kind) {
    case E_INTEGER:
        return one->integer == other->integer;
    case E_VARIABLE:
        return one->variable.symbol == other->variable.symbol;
    case E_MEMBER:
        return one->field == other->field && ir_equal(one->left, other->left);
    case E_INDEX:
    case E_DEREF:
    case E_ADDRESS:
    case E_UNARY:
    case E_BINARY:
    case E_CAST:
        return ir_equal(one->left, other->left) && ir_equal(one->right, other->right);
    default:
        return false;
    }
}

unsigned ir_location_traits(const Expr *lvalue)
{
    switch (lvalue->kind) {
    case E_VARIABLE:
    case E_STRING:
        return 0;
    case E_DEREF:
        return lvalue->left->traits;
    case E_MEMBER:
        return ir_location_traits(lvalue->left) | (lvalue->field->is_view ? USES_VIEW : 0);
    case E_INDEX:
        return lvalue->right->traits |
               (lvalue->left->type->kind == TY_POINTER ? lvalue->left->traits
                                                       : ir_location_traits(lvalue->left));
    default:
        return lvalue->traits | NEEDS_STATEMENTS; /* a value has to be stored first */
    }
}

bool ir_is_lvalue(const Expr *expr)
{
    return expr->kind == E_VARIABLE || expr->kind == E_STRING || expr->kind == E_INDEX ||
           expr->kind == E_MEMBER || expr->kind == E_DEREF;
}

bool ir_is_zero(const Expr *expr)
{
    switch (expr->kind) {
    case E_INTEGER:
        return expr->integer == 0;
    case E_REAL:
        return expr->real == 0 && !signbit(expr->real);
    case E_LIST:
        FOR_EACH (value, expr->list.arguments)
            if (!ir_is_zero(value))
                return false;
        return true;
    default:
        return false;
    }
}
