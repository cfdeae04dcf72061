/* ExTr's case for constants. MC's integer literals have 32 bits, no sign and no suffix, and its
   reals have no suffix either, so some constants are built from several. */
#include "paper/paper.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static MsvlExpr *negated(MsvlExpr *operand)
{
    return operation(OP_NEGATE, operand->type, operand, NULL);
}

static MsvlExpr *integer_literal(Type *type, Wide value)
{
    if (value >= 0 && value <= UINT32_MAX) {
        MsvlExpr *literal = msvl_integer((uint64_t)value);
        literal->is_hex = value > INT32_MAX;
        return literal;
    }
    if (value < 0 && value > INT32_MIN && type_is_signed(type))
        return negated(msvl_integer((uint64_t)-value));
    if (value == INT32_MIN && type_is_signed(type))
        return operation(OP_SUB, type_basic(TY_INT), integer_literal(type, value + 1),
                         msvl_integer(1));

    int64_t size = type_size(type);
    Type *signed_type = type_integer(size, true);
    Wide as_signed = ir_integer(signed_type, value)->integer;
    if (as_signed < 0 && as_signed >= INT32_MIN)
        return cast_to(type, integer_literal(signed_type, as_signed));

    if (value < 0 && type_is_signed(type)) { /* to shift a negative number would overflow */
        Type *bits = type_integer(size, false);
        return cast_to(type, integer_literal(bits, ir_integer(bits, value)->integer));
    }
    int half = 4 * (int)size;
    Type *low_type = type_integer(size / 2, false);
    Type *high_type = type_integer(size / 2, type_is_signed(type));
    Wide low = ir_integer(low_type, value)->integer;
    MsvlExpr *high = integer_literal(high_type, ir_integer(high_type, value >> half)->integer);
    high->is_hex = high->kind == MX_INTEGER && high->integer > 9;
    MsvlExpr *whole = operation(OP_SHL, type, cast_to(type, high), msvl_integer((uint64_t)half));
    if (!low)
        return whole;
    MsvlExpr *rest = integer_literal(low_type, low);
    rest->is_hex = rest->kind == MX_INTEGER && rest->integer > 9;
    return operation(OP_BIT_OR, type, whole,
                     rest->type->kind == TY_UINT ? cast_to(low_type, rest) : rest);
}

static bool reads_back(const char *text, TypeKind kind, long double value)
{
    if (kind == TY_LDOUBLE)
        return strtold(text, NULL) == value;
    double read = strtod(text, NULL);
    return (kind == TY_FLOAT ? (float)read : read) == value;
}

/* The fewest digits that give the value back. */
static MsvlExpr *real_literal(Type *type, long double value)
{
    if (signbit(value))
        return negated(real_literal(type, -value));
    char text[64];
    int digits = 0;
    do
        snprintf(text, sizeof text, "%.*Lg", ++digits, value);
    while (!reads_back(text, type->kind, value));
    if (strchr(text, '+') && value < 1e9)
        snprintf(text, sizeof text, "%.0Lf", value);

    MsvlExpr *literal = msvl_expr(MX_REAL, type_basic(TY_DOUBLE), NULL, NULL);
    literal->text.bytes = intern_printf("%s%s", text, strpbrk(text, ".e") ? "" : ".0");
    literal->text.length = strlen(literal->text.bytes);
    return type->kind == TY_DOUBLE ? literal : cast_to(type, literal);
}

static MsvlExpr *spelled(MsvlExpr *literal, const Expr *constant)
{
    MsvlExpr *digits = literal->kind == MX_UNARY ? literal->left : literal;
    if (digits->kind == MX_INTEGER)
        digits->meaning = constant->meaning;
    if (constant->is_character) {
        literal->kind = MX_CHARACTER;
        literal->type = type_basic(TY_CHAR);
    }
    return literal;
}

MsvlExpr *literal_of(const Expr *constant)
{
    Type *type = constant->type;
    if (constant->kind == E_REAL)
        return real_literal(type, constant->real);
    if (type->kind != TY_POINTER)
        return spelled(integer_literal(type_promoted(type), constant->integer), constant);
    if (!constant->integer)
        return msvl_expr(MX_NULL, type_pointer(type_basic(TY_VOID)), NULL, NULL);
    return cast_to(type, integer_literal(type_basic(TY_LONG), (int64_t)constant->integer));
}

MsvlExpr *literal_beside(MsvlExpr *literal, const Type *other)
{
    if (literal->kind != MX_INTEGER || literal->meaning || other->kind != TY_CHAR)
        return literal;
    uint64_t code = literal->integer;
    if ((code >= ' ' && code <= '~') || code == '\n' || code == '\t' || code == '\r')
        literal->kind = MX_CHARACTER;
    return literal;
}
