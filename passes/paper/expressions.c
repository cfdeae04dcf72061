/* ExTr. MSVL keeps truth values apart from numbers, so an expression is translated for the use that
   is made of it. The IR spells every conversion; a cast stays where it changes a value, or where
   MC, which does not promote two narrow operands, would compute another. */
#include "paper/paper.h"

static MsvlExpr *value_of(const Expr *expr);

static bool computes_alike(Type *one, Type *other)
{
    one = type_promoted(one);
    other = type_promoted(other);
    return ir_conversion_keeps_value(one, other) && ir_conversion_keeps_value(other, one);
}

static bool is_narrow(const MsvlExpr *expr)
{
    return type_promoted(expr->type) != expr->type;
}

static MsvlExpr *index_of(const Expr *index)
{
    if (index->kind == E_INTEGER)
        return literal_of(ir_cast(type_basic(TY_LONG), (Expr *)index));
    /* An address wraps, so the sign of a cast to its width is of no account. */
    if (index->kind == E_CAST && type_is_integer(index->left->type) && type_is_word(index->type) &&
        type_size(index->left->type) <= type_size(index->type))
        return value_of(index->left);
    return value_of(index);
}

static MsvlExpr *place_of(const Expr *lvalue)
{
    MsvlExpr *place;
    switch (lvalue->kind) {
    case E_VARIABLE:
        if (lvalue->variable.symbol->is_invented && lvalue->variable.symbol->linkage == LINK_NONE)
            declare_invented(lvalue->variable.symbol);
        place = msvl_name(lvalue->variable.symbol);
        place->type = lvalue->type;
        return place;
    case E_STRING:
        place = msvl_expr(MX_STRING, lvalue->type, NULL, NULL);
        place->text.bytes = lvalue->string.bytes;
        place->text.length = lvalue->string.length;
        return place;
    case E_INDEX:
        place = lvalue->left->type->kind == TY_ARRAY ? place_of(lvalue->left) : ExTr(lvalue->left);
        return msvl_expr(MX_INDEX, lvalue->type, place, index_of(lvalue->right));
    case E_MEMBER: {
        bool is_arrow = lvalue->left->kind == E_DEREF;
        place = is_arrow ? ExTr(lvalue->left->left) : place_of(lvalue->left);
        place = msvl_expr(MX_MEMBER, lvalue->type, place, NULL);
        place->is_arrow = is_arrow;
        place->member.field = lvalue->field;
        place->member.name = lvalue->field->name;
        return place;
    }
    case E_DEREF:
        return msvl_expr(MX_DEREF, lvalue->type, ExTr(lvalue->left), NULL);
    default:
        internal_fault("ExTr has met a value where it needs a place");
    }
}

static MsvlExpr *address_of(const Expr *address)
{
    const Expr *lvalue = address->left;
    if (lvalue->type->kind == TY_FUNCTION)
        return place_of(lvalue);
    /* An array stands for its first element, but a row of `a[i,j]` has no name. */
    if (lvalue->kind == E_INDEX && ir_is_zero(lvalue->right) && lvalue->left->kind != E_INDEX)
        return place_of(lvalue->left);
    return msvl_expr(MX_ADDRESS, address->type, place_of(lvalue), NULL);
}

/* MC may extend a literal of 32 bits by its sign. */
static MsvlExpr *safe_to_widen(MsvlExpr *value, const Type *to)
{
    bool is_at_risk = value->kind == MX_INTEGER && value->integer > INT32_MAX && type_size(to) > 4;
    return is_at_risk ? cast_to(value->type, value) : value;
}

/* Makes `type` the common type of two operands. To compare them, any that holds both will do. */
static void balance(Type *type, bool compares, MsvlExpr **left, MsvlExpr **right)
{
    *left = safe_to_widen(*left, type);
    *right = safe_to_widen(*right, type);
    Type *one = (*left)->type, *other = (*right)->type, *common = type_common(one, other);
    bool holds_both =
        ir_conversion_keeps_value(one, common) && ir_conversion_keeps_value(other, common);
    bool is_enough = computes_alike(common, type) || (compares && holds_both);
    if (is_narrow(*left) && is_narrow(*right))
        is_enough = compares && one == other;
    if (!is_enough)
        *left = cast_to(type, *left);
}

static MsvlExpr *in_hex(MsvlExpr *operand)
{
    operand->is_hex |= operand->kind == MX_INTEGER && operand->integer > 9;
    return operand;
}

static MsvlExpr *comparison(const Expr *expr)
{
    Type *type = expr->left->type;
    if (type->kind == TY_POINTER)
        return operation(expr->op, expr->type, ExTr_stored(expr->left), ExTr_stored(expr->right));
    MsvlExpr *left = value_of(expr->left), *right = value_of(expr->right);
    balance(type, true, &left, &right);
    return operation(expr->op, expr->type, left, literal_beside(right, left->type));
}

MsvlExpr *ExTr_condition(const Expr *expr)
{
    if (expr->kind == E_INTEGER) {
        MsvlExpr *truth = msvl_expr(MX_TRUTH, type_basic(TY_BOOL), NULL, NULL);
        truth->integer = expr->integer != 0;
        return truth;
    }
    if (!ir_is_truth(expr))
        return ExTr_condition(ir_binary(OP_NE, (Expr *)expr, ir_zero(expr->type)));
    if (operator_compares(expr->op))
        return comparison(expr);
    return operation(expr->op, expr->type, ExTr_condition(expr->left),
                     expr->right ? ExTr_condition(expr->right) : NULL);
}

static MsvlExpr *choice(const Expr *condition, Type *type, MsvlExpr *chosen, MsvlExpr *otherwise)
{
    MsvlExpr *expr = msvl_expr(MX_CHOICE, type, ExTr_condition(condition), chosen);
    expr->otherwise = otherwise;
    return expr;
}

static MsvlExpr *choice_of(const Expr *expr)
{
    if (expr->type->kind == TY_POINTER) {
        MsvlExpr *chosen = ExTr(expr->right);
        MsvlExpr *other =
            ir_is_zero(expr->otherwise) ? ExTr_stored(expr->otherwise) : ExTr(expr->otherwise);
        return choice(expr->left, expr->type, chosen, other);
    }
    MsvlExpr *chosen = value_of(expr->right), *otherwise = value_of(expr->otherwise);
    balance(type_promoted(expr->type), true, &chosen, &otherwise);
    return choice(expr->left, type_common(chosen->type, otherwise->type), chosen, otherwise);
}

static MsvlExpr *arithmetic(const Expr *expr)
{
    const Expr *a = expr->left, *b = expr->right;
    Operator op = expr->op;
    if (a->type->kind == TY_POINTER)
        return operation(op, expr->type, ExTr(a),
                         b->type->kind == TY_POINTER ? ExTr(b) : index_of(b));
    MsvlExpr *left = value_of(a), *right = value_of(b);
    if (op != OP_SHL && op != OP_SHR)
        balance(expr->type, false, &left, &right);
    else if (!computes_alike(left->type, expr->type) || (is_narrow(left) && is_narrow(right)))
        left = cast_to(expr->type, left);
    if (op == OP_BIT_AND || op == OP_BIT_OR || op == OP_BIT_XOR)
        right = in_hex(right);
    return operation(op, expr->type, left, right);
}

static MsvlExpr *call_of(const Expr *call)
{
    MsvlExpr *result = msvl_expr(call->left ? MX_CALL : MX_INTRINSIC, call->type, NULL, NULL);
    int named = 0;
    if (call->left) {
        result->left = ExTr(call->left);
        result->is_external = result->is_implied = call->is_implied;
        result->passes_result = !call->is_implied && call->type->kind != TY_VOID;
        named = call->left->type->target->parameters.count;
    } else {
        result->intrinsic = call->intrinsic;
    }
    FOR_EACH (argument, call->list.arguments) {
        bool is_converted = argument_index < named || (call->left && ir_is_zero(argument) &&
                                                       argument->type->kind == TY_POINTER);
        MsvlExpr *passed = is_converted ? ExTr_stored(argument) : ExTr(argument);
        if (argument->is_by_value && passed->type->kind == TY_ARRAY)
            passed = msvl_expr(MX_ADDRESS, argument->type, place_of(argument->left), NULL);
        passed->is_by_value = argument->is_by_value;
        PUSH(&permanent, result->arguments, passed);
    }
    return result;
}

/* Has the value of the expression, but may have a narrower type. */
static MsvlExpr *value_of(const Expr *expr)
{
    MsvlExpr *result;
    if (ir_is_truth(expr))
        return choice(expr, expr->type, msvl_integer(1), msvl_integer(0));
    switch (expr->kind) {
    case E_INTEGER:
    case E_REAL:
        return literal_of(expr);
    case E_SIZEOF:
        result = msvl_expr(MX_SIZEOF, expr->type, NULL, NULL);
        result->measured = expr->measured;
        return result;
    case E_ADDRESS:
        return address_of(expr);
    case E_UNARY:
        result = ExTr(expr->left);
        return operation(expr->op, expr->type,
                         is_narrow(result) ? cast_to(expr->type, result) : result, NULL);
    case E_BINARY:
        return arithmetic(expr);
    case E_CHOICE:
        return choice_of(expr);
    case E_CAST:
        result = value_of(expr->left);
        return ir_conversion_keeps_value(expr->left->type, expr->type)
                   ? result
                   : cast_to(expr->type, result);
    case E_CALL:
    case E_INTRINSIC:
        return call_of(expr);
    case E_LIST:
        result = msvl_expr(MX_LIST, expr->type, NULL, NULL);
        FOR_EACH (element, expr->list.arguments)
            PUSH(&permanent, result->arguments, ExTr_stored(element));
        return result;
    default:
        result = place_of(expr);
        result->is_volatile = expr->is_volatile;
        return result;
    }
}

MsvlExpr *ExTr(const Expr *expr)
{
    MsvlExpr *value = value_of(expr);
    bool is_exact = type_is_arithmetic(expr->type)
                        ? computes_alike(value->type, expr->type)
                        : value->kind != MX_NULL || expr->type->target->kind == TY_VOID;
    return is_exact ? value : cast_to(expr->type, value);
}

/* Whether storing makes this conversion, with no help, in MC as in C. */
static bool is_implicit(const Type *from, const Type *to)
{
    if (from->kind == TY_POINTER && to->kind == TY_POINTER)
        return (from->target->kind == TY_VOID || to->target->kind == TY_VOID) &&
               from->target->kind != TY_FUNCTION && to->target->kind != TY_FUNCTION;
    return type_is_integer(from) && type_is_integer(to) && type_size(to) <= type_size(from);
}

MsvlExpr *ExTr_stored(const Expr *expr)
{
    if (expr->kind == E_CAST &&
        (ir_is_call(expr->left) || is_implicit(expr->left->type, expr->type)))
        return value_of(expr->left);
    return literal_beside(safe_to_widen(value_of(expr), expr->type), expr->type);
}
