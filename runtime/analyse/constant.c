/* What can be told of an expression without running it. Each function may give up. */
#include "analyse/program.h"

static bool is_narrow_integer(const Type *type)
{
    return type_is_integer(type) && type_size(type) <= 8;
}

Wide constant_lowest(const Type *type)
{
    return type_is_signed(type) ? -((Wide)1 << (8 * type_size(type) - 1)) : 0;
}

Wide constant_highest(const Type *type)
{
    return constant_lowest(type) + ((Wide)1 << 8 * type_size(type)) - 1;
}

Wide constant_converted(Wide value, const Type *type)
{
    if (type->kind == TY_BOOL)
        return value != 0;
    return ((value - constant_lowest(type)) & (constant_highest(type) - constant_lowest(type))) +
           constant_lowest(type);
}

/* These are the operators from which the translator builds a wide or a least constant. */
static bool constant_binary(const MsvlExpr *expr, Wide *value)
{
    Wide left, right;
    if (!constant_integer(expr->right, &right) || !constant_integer(expr->left, &left))
        return false;
    switch (expr->op) {
    case OP_ADD:
        *value = left + right;
        return true;
    case OP_SUB:
        *value = left - right;
        return true;
    case OP_BIT_OR:
        *value = left | right;
        return true;
    case OP_SHL:
        if (right < 0 || right >= (Wide)type_size(expr->type) * 8)
            return false;
        *value = (uint64_t)left << (int)right;
        return true;
    default:
        return false;
    }
}

bool constant_integer(const MsvlExpr *expr, Wide *value)
{
    if (!is_narrow_integer(expr->type))
        return false;
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
        *value = expr->integer;
        break;
    case MX_CAST:
        if (!constant_integer(expr->left, value))
            return false;
        break;
    case MX_UNARY:
        if (!constant_integer(expr->left, value))
            return false;
        *value = expr->op == OP_NEGATE ? -*value : expr->op == OP_NOT ? !*value : ~*value;
        break;
    case MX_BINARY:
        if (!constant_binary(expr, value))
            return false;
        break;
    default:
        return false;
    }
    *value = constant_converted(*value, expr->type);
    return true;
}

/* Whether it gives the same value each time, as long as nothing is stored. */
static bool is_steady(const MsvlExpr *expr)
{
    if (!expr)
        return true;
    if (expr->is_volatile || (expr->kind == MX_NAME && expr->reference.symbol->is_volatile))
        return false;
    if (expr->kind == MX_CHOICE || expr->kind >= MX_CALL)
        return false;
    return is_steady(expr->left) && is_steady(expr->right);
}

bool expr_same(const MsvlExpr *one, const MsvlExpr *other)
{
    if (!one || !other)
        return one == other;
    if (one->kind != other->kind || !type_equal(one->type, other->type))
        return false;
    switch (one->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
        return one->integer == other->integer;
    case MX_NAME:
        return one->reference.symbol == other->reference.symbol;
    case MX_MEMBER:
        return one->member.field == other->member.field && expr_same(one->left, other->left);
    case MX_CHOICE:
        return expr_same(one->left, other->left) && expr_same(one->right, other->right) &&
               expr_same(one->otherwise, other->otherwise);
    case MX_INDEX:
    case MX_DEREF:
    case MX_ADDRESS:
    case MX_UNARY:
    case MX_BINARY:
    case MX_CAST:
        return one->op == other->op && expr_same(one->left, other->left) &&
               expr_same(one->right, other->right);
    default:
        return false;
    }
}

static Operator opposite(Operator op)
{
    static const Operator opposites[] = {[OP_EQ] = OP_NE, [OP_NE] = OP_EQ, [OP_LT] = OP_GE,
                                         [OP_LE] = OP_GT, [OP_GT] = OP_LE, [OP_GE] = OP_LT};
    return opposites[op];
}

/* The range in which a comparison has that outcome. */
static bool comparison_range(const MsvlExpr *comparison, bool outcome, Range *range)
{
    if (comparison->kind != MX_BINARY || !operator_compares(comparison->op))
        return false;
    const MsvlExpr *subject = comparison->left;
    Wide bound;
    if (!is_narrow_integer(subject->type) || !constant_integer(comparison->right, &bound))
        return false;
    Type *common = type_common(subject->type, comparison->right->type);
    if ((type_is_signed(subject->type) && !type_is_signed(common)) || !is_steady(subject))
        return false;
    bound = constant_converted(bound, common);
    Operator op = outcome ? comparison->op : opposite(comparison->op);
    *range = (Range){subject, constant_lowest(subject->type), constant_highest(subject->type),
                     op == OP_NE};
    if (op != OP_LT && op != OP_LE && bound + (op == OP_GT) > range->low)
        range->low = bound + (op == OP_GT);
    if (op != OP_GT && op != OP_GE && bound - (op == OP_LT) < range->high)
        range->high = bound - (op == OP_LT);
    return true;
}

bool constant_range(const MsvlExpr *condition, Range *range)
{
    if (condition->kind != MX_BINARY || (condition->op != OP_AND && condition->op != OP_OR))
        return comparison_range(condition, true, range);

    /* `x<a OR x>b` is the negation of `x>=a AND x<=b`. */
    bool is_and = condition->op == OP_AND;
    Range other;
    if (!comparison_range(condition->left, is_and, range) ||
        !comparison_range(condition->right, is_and, &other) || range->is_negated ||
        other.is_negated || !expr_same(range->subject, other.subject))
        return false;
    range->is_negated = !is_and;
    range->low = range->low > other.low ? range->low : other.low;
    range->high = range->high < other.high ? range->high : other.high;
    return true;
}

static bool is_number(const MsvlExpr *expr)
{
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
    case MX_NULL:
    case MX_REAL:
    case MX_SIZEOF:
        return true;
    case MX_CAST:
    case MX_UNARY:
        return is_number(expr->left);
    case MX_BINARY: /* a division by zero must wait for the run */
        return expr->op != OP_DIV && expr->op != OP_MOD && is_number(expr->left) &&
               is_number(expr->right);
    default:
        return false;
    }
}

static bool is_static_pointer(const Program *program, const MsvlExpr *expr);

static bool has_static_address(const Program *program, const MsvlExpr *lvalue)
{
    switch (lvalue->kind) {
    case MX_STRING:
        return true;
    case MX_NAME:
        return map_get(&program->global_of, lvalue->reference.symbol) &&
               !lvalue->reference.symbol->is_thread_local;
    case MX_MEMBER:
        return (lvalue->is_arrow ? is_static_pointer : has_static_address)(program, lvalue->left);
    case MX_INDEX:
        return is_static_pointer(program, lvalue->left) && is_number(lvalue->right);
    case MX_DEREF:
        return is_static_pointer(program, lvalue->left);
    default:
        return false;
    }
}

static bool is_static_pointer(const Program *program, const MsvlExpr *expr)
{
    if (expr->type->kind == TY_ARRAY || expr->type->kind == TY_FUNCTION)
        return has_static_address(program, expr);
    if (expr->type->kind != TY_POINTER)
        return false;
    switch (expr->kind) {
    case MX_ADDRESS:
        return has_static_address(program, expr->left);
    case MX_CAST:
        return is_static_pointer(program, expr->left);
    case MX_BINARY:
        return is_static_pointer(program, expr->left) && is_number(expr->right);
    default:
        return false;
    }
}

const Type *type_of_item(const Type *list, int index)
{
    if (list->kind == TY_STRUCT)
        return list->record->members.items[index]->type;
    return list->kind == TY_ARRAY ? list->target : list;
}

bool constant_initialiser(const Program *program, const MsvlExpr *expr, const Type *type)
{
    if (expr->kind == MX_LIST) {
        FOR_EACH (item, expr->arguments)
            if (!constant_initialiser(program, item, type_of_item(type, item_index)))
                return false;
        return true;
    }
    if (type_is_aggregate(type))
        return expr->kind == MX_STRING;
    return is_number(expr) || (type->kind == TY_POINTER && is_static_pointer(program, expr));
}
