/* Casts and operators. Every fold here is exact under wrapping arithmetic. */
#include "ir/expr.h"

bool ir_conversion_keeps_value(const Type *from, const Type *to)
{
    if (type_is_real(from) && type_is_real(to))
        return from->kind <= to->kind;
    if (!type_is_integer(from) || !type_is_integer(to))
        return false;
    if (type_is_signed(from) == type_is_signed(to))
        return type_size(from) <= type_size(to);
    return type_is_signed(to) && type_size(from) < type_size(to);
}

bool ir_is_truth(const Expr *expr)
{
    return (expr->kind == E_UNARY || expr->kind == E_BINARY) && operator_gives_truth(expr->op);
}

static bool is_constant(const Expr *expr, Wide value)
{
    return expr->kind == E_INTEGER && expr->integer == value;
}

/* Whether a mask or a shift keeps the value within the type. */
static bool is_cut_to_fit(const Expr *value, Type *type)
{
    if (value->kind != E_BINARY || !type_is_integer(type) || value->right->kind != E_INTEGER)
        return false;
    Wide operand = value->right->integer;
    if (value->op == OP_SHR)
        return type_is_signed(value->type) == type_is_signed(type) &&
               operand >= 8 * (type_size(value->type) - type_size(type));
    return value->op == OP_BIT_AND && operand >= 0 && ir_integer(type, operand)->integer == operand;
}

/* Whether (to)(middle)value is (to)value. */
static bool cast_is_transparent(const Expr *value, Type *middle, const Type *to)
{
    const Type *from = value->type;
    if (from->kind == TY_POINTER && middle->kind == TY_POINTER)
        return true;
    if (type_is_integer(from) && middle->kind == TY_POINTER)
        return to->kind == TY_POINTER || type_is_word(from);
    if (to->kind == TY_POINTER)
        return false;
    return ir_conversion_keeps_value(from, middle) || is_cut_to_fit(value, middle) ||
           (type_is_integer(from) && type_is_integer(middle) && type_is_integer(to) &&
            type_size(to) <= type_size(middle));
}

static Expr *converted_constant(Type *type, const Expr *constant)
{
    Expr *converted = ir_integer(type, constant->integer);
    if (converted->integer == constant->integer) {
        converted->meaning = constant->meaning;
        converted->is_character = constant->is_character;
    }
    return converted;
}

Expr *ir_cast(Type *type, Expr *value)
{
    if (type_equal(type, value->type))
        return value;
    if (type->kind == TY_VOID)
        return ir_node(E_CAST, type, value, NULL);
    if (!type_is_scalar(type) || !type_is_scalar(value->type))
        reject("a conversion between a struct and another type");
    if (value->kind == E_INTEGER && !type_is_real(type))
        return converted_constant(type, value);
    /* GCC's trees extend a pointer with zeros, where a cast in C would extend its sign. */
    if (value->type->kind == TY_POINTER && type_size(type) > type_size(value->type))
        return ir_cast(type, ir_cast(type_basic(TY_ULONG), value));
    if (value->kind == E_CAST && cast_is_transparent(value->left, value->type, type))
        return ir_cast(type, value->left);
    if (value->kind == E_COMMA)
        return ir_comma(value->left, ir_cast(type, value->right));
    if (value->kind == E_CHOICE && value->right->kind == E_INTEGER &&
        value->otherwise->kind == E_INTEGER && !type_is_real(type))
        return ir_choice(value->left, ir_cast(type, value->right), ir_cast(type, value->otherwise));
    return ir_node(E_CAST, type, value, NULL);
}

static Expr *operation(ExprKind kind, Operator op, Type *type, Expr *left, Expr *right)
{
    Expr *expr = ir_node(kind, type, left, right);
    expr->op = op;
    return expr;
}

/* The same condition, without the conversions that cannot change it. */
static Expr *tested(Expr *condition)
{
    while (condition->kind == E_CAST &&
           (ir_is_truth(condition->left) || is_cut_to_fit(condition->left, condition->type) ||
            ir_conversion_keeps_value(condition->left->type, condition->type)))
        condition = condition->left;
    return condition;
}

static Expr *truth_of(Expr *condition)
{
    condition = tested(condition);
    if (condition->kind == E_INTEGER)
        return ir_int(condition->integer != 0);
    return ir_is_truth(condition) ? condition
                                  : ir_binary(OP_NE, condition, ir_zero(condition->type));
}

Expr *ir_not(Expr *condition)
{
    static const Operator opposites[] = {
        [OP_OR] = OP_AND, [OP_AND] = OP_OR, [OP_EQ] = OP_NE, [OP_NE] = OP_EQ,
        [OP_LT] = OP_GE,  [OP_LE] = OP_GT,  [OP_GT] = OP_LE, [OP_GE] = OP_LT,
    };
    Expr *truth = truth_of(condition);
    if (truth->kind == E_INTEGER)
        return ir_int(!truth->integer);
    if (truth->op == OP_NOT)
        return truth->left;
    if (truth->op == OP_AND || truth->op == OP_OR)
        return ir_binary(opposites[truth->op], ir_not(truth->left), ir_not(truth->right));
    /* A NaN is neither less nor greater, so reals have no opposite order. */
    if (type_is_real(truth->left->type) && truth->op != OP_EQ && truth->op != OP_NE)
        return operation(E_UNARY, OP_NOT, truth->type, truth, NULL);
    return operation(E_BINARY, opposites[truth->op], truth->type, truth->left, truth->right);
}

Expr *ir_unary(Operator op, Expr *operand)
{
    if (op == OP_NOT)
        return ir_not(operand);
    Type *type = type_promoted(operand->type);
    if (operand->kind == E_INTEGER)
        return ir_integer(type, (Wide)(~(WideBits)operand->integer + (op == OP_NEGATE)));
    if (operand->kind == E_REAL)
        return ir_real(type, -operand->real);
    return operation(E_UNARY, op, type, ir_cast(type, operand), NULL);
}

static Expr *logical(Operator op, Expr *left, Expr *right)
{
    int neutral = op == OP_AND;
    left = truth_of(left);
    right = truth_of(right);
    if (is_constant(left, neutral))
        return right;
    if (is_constant(right, neutral))
        return left;
    bool is_inert = !(left->traits & (NEEDS_STATEMENTS | READS_VOLATILE));
    if (is_constant(right, !neutral) && is_inert)
        return right;
    if (left->kind == E_INTEGER && ir_is_pure(right)) /* else a label may hide in there */
        return left;
    Expr *expr = operation(E_BINARY, op, left->type, left, right);
    if (!ir_is_pure(right))
        expr->traits |= NEEDS_BRANCHES;
    return expr;
}

static Expr *comparison(Operator op, Expr *left, Expr *right)
{
    Type *type = left->type->kind == TY_POINTER    ? left->type
                 : right->type->kind == TY_POINTER ? right->type
                                                   : type_common(left->type, right->type);
    if (is_constant(right, 0) && ir_is_truth(tested(left)) && (op == OP_NE || op == OP_EQ))
        return op == OP_NE ? tested(left) : ir_not(left);
    left = ir_cast(type, left);
    right = ir_cast(type, right);
    if (is_constant(right, 0) && (op == OP_NE || op == OP_EQ) && type_is_integer(type) &&
        type_promoted(tested(left)->type) != type)
        return comparison(op, tested(left), ir_int(0));
    if (left->kind == E_INTEGER && right->kind == E_INTEGER && (op == OP_EQ || op == OP_NE))
        return ir_int((left->integer == right->integer) == (op == OP_EQ));
    return operation(E_BINARY, op, type_basic(TY_INT), left, right);
}

static Expr *folded(Operator op, Type *type, WideBits left, WideBits right)
{
    switch (op) {
    case OP_ADD:
        return ir_integer(type, (Wide)(left + right));
    case OP_SUB:
        return ir_integer(type, (Wide)(left - right));
    case OP_MUL:
        return ir_integer(type, (Wide)(left * right));
    case OP_BIT_AND:
        return ir_integer(type, (Wide)(left & right));
    case OP_BIT_OR:
        return ir_integer(type, (Wide)(left | right));
    case OP_SHL:
        return right < 8 * (WideBits)type_size(type) ? ir_integer(type, (Wide)(left << right))
                                                     : NULL;
    default:
        return NULL;
    }
}

/* The constant, read as signed. */
static Wide signed_value(const Expr *constant)
{
    return ir_integer(type_integer(type_size(constant->type), true), constant->integer)->integer;
}

/* `left op constant`, where that can be said more simply. */
static Expr *simplified(Operator op, Expr *left, Expr *constant)
{
    Wide value = signed_value(constant);
    bool has_zero_unit =
        op == OP_ADD || op == OP_SUB || op == OP_BIT_OR || op == OP_SHL || op == OP_SHR;
    if ((value == 0 && has_zero_unit) || (value == 1 && op == OP_MUL) ||
        (value == -1 && op == OP_BIT_AND))
        return left;
    if (op == OP_ADD && value < 0 && value > INT32_MIN) /* GCC has made x-1 into x+0xffffffff */
        return ir_binary(OP_SUB, left, ir_integer(left->type, -value));
    if (op == OP_BIT_AND && left->kind == E_BINARY && left->op == op &&
        left->right->kind == E_INTEGER)
        return ir_binary(op, left->left, ir_binary(op, left->right, constant));
    return NULL;
}

static Expr *pointer_arithmetic(Operator op, Expr *pointer, Expr *other)
{
    if (other->type->kind == TY_POINTER)
        return operation(E_BINARY, op, type_basic(TY_LONG), pointer, other);
    if (is_constant(other, 0))
        return pointer;
    if (op == OP_ADD && other->kind == E_UNARY && other->op == OP_NEGATE &&
        type_is_word(other->type))
        return operation(E_BINARY, OP_SUB, pointer->type, pointer, other->left);
    if (op == OP_ADD && other->kind == E_INTEGER && other->integer < 0)
        return operation(E_BINARY, OP_SUB, pointer->type, pointer,
                         ir_integer(type_basic(TY_LONG), -other->integer));
    return operation(E_BINARY, op, pointer->type, pointer, other);
}

Expr *ir_binary(Operator op, Expr *left, Expr *right)
{
    if (op == OP_AND || op == OP_OR)
        return logical(op, left, right);
    if (operator_compares(op))
        return comparison(op, left, right);
    if (left->type->kind == TY_POINTER)
        return pointer_arithmetic(op, left, right);

    bool shifts = op == OP_SHL || op == OP_SHR;
    Type *type = shifts ? type_promoted(left->type) : type_common(left->type, right->type);
    left = ir_cast(type, left);
    right = ir_cast(shifts ? type_promoted(right->type) : type, right);
    Expr *simple = NULL;
    if (left->kind == E_INTEGER && right->kind == E_INTEGER)
        simple = folded(op, type, (WideBits)left->integer, (WideBits)right->integer);
    if (!simple && right->kind == E_INTEGER)
        simple = simplified(op, left, right);
    if (!simple && op == OP_BIT_OR && is_constant(left, 0))
        simple = right;
    return simple ? simple : operation(E_BINARY, op, type, left, right);
}

/* Whether it is a sum of a few bytes, which is far from overflow. */
static bool is_small(const Expr *value, int sums)
{
    if (value->kind == E_INTEGER)
        return value->integer >= INT8_MIN && value->integer <= UINT8_MAX;
    if (value->kind == E_CHOICE)
        return is_small(value->right, 0) && is_small(value->otherwise, 0);
    return value->kind == E_BINARY && value->op == OP_ADD && sums > 0 &&
           is_small(value->left, sums - 1) && is_small(value->right, 0);
}

/* An expression whose low `size` bytes are those of `value`. A whole int could make a sum
   overflow that does not in the source. */
static Expr *low_bytes(Expr *value, int64_t size, bool may_overflow)
{
    Expr *wider = value;
    while (wider->kind == E_CAST && type_is_integer(wider->left->type) &&
           type_size(wider->type) >= size && type_size(wider->left->type) <= 4)
        wider = wider->left;
    bool is_whole =
        type_is_signed(wider->type) && type_size(wider->type) == 4 && !is_small(wider, 8);
    return may_overflow && is_whole ? value : wider;
}

/* GCC computes `(char)(a+b)` in char, where C and MSVL compute in int. */
Expr *ir_binary_in(Type *type, Operator op, Expr *left, Expr *right)
{
    bool may_overflow = op == OP_ADD || op == OP_SUB || op == OP_MUL;
    bool is_modular = may_overflow || op == OP_BIT_AND || op == OP_BIT_OR || op == OP_BIT_XOR;
    left = ir_cast(type, left);
    if (op != OP_SHL && op != OP_SHR)
        right = ir_cast(type, right);
    if (type_promoted(type) != type && is_modular) {
        left = low_bytes(left, type_size(type), may_overflow);
        right = op == OP_ADD && right->kind == E_INTEGER
                    ? ir_int((int)signed_value(right))
                    : low_bytes(right, type_size(type), may_overflow);
        if (op == OP_MUL && left->type->kind == TY_USHORT && right->type == left->type &&
            !is_small(right, 0))
            left = ir_cast(type_basic(TY_UINT), left);
    }
    return ir_cast(type, ir_binary(op, left, right));
}

Expr *ir_wrapped(Expr *value, int bits)
{
    Type *type = value->type;
    Type *promoted = type_promoted(type);
    if (bits >= 8 * type_size(type))
        return value;
    if (!type_is_signed(type))
        return ir_binary_in(type, OP_BIT_AND, value,
                            ir_integer(type, (Wide)(((WideBits)1 << bits) - 1)));
    if (value->kind == E_INTEGER)
        return ir_integer(type, (Wide)((WideBits)value->integer << (128 - bits)) >> (128 - bits));
    Expr *spare = ir_int(8 * (int)type_size(promoted) - bits);
    Expr *raised =
        ir_binary(OP_SHL, ir_cast(type_integer(type_size(promoted), false), value), spare);
    return ir_cast(type, ir_binary(OP_SHR, ir_cast(promoted, raised), spare));
}
