/* Integer constants, for the bounds of arrays. A value is kept in the range of its type, so each
   operator can work in 128 bits and wrap afterwards. */
#include "read/check.h"

typedef __int128 Wide;
typedef unsigned __int128 Bits;

static Wide wrapped(Wide value, const Type *type)
{
    if (type->kind == TY_BOOL)
        return value != 0;
    int spare = 128 - 8 * (int)type_size(type);
    Bits raised = (Bits)value << spare;
    return type_is_signed(type) ? (Wide)raised >> spare : (Wide)(raised >> spare);
}

static bool apply(const MsvlExpr *expr, Wide a, Wide b, Wide *value)
{
    Operator op = expr->op;
    if (op == OP_SHL || op == OP_SHR) {
        if (b < 0 || b >= 8 * type_size(expr->type))
            return false;
    } else {
        const Type *common = type_common(expr->left->type, expr->right->type);
        a = wrapped(a, common);
        b = wrapped(b, common);
    }
    if (!b && (op == OP_DIV || op == OP_MOD))
        return false;
    /* clang-format off */
    switch (op) {
    case OP_OR:      *value = a || b; break;
    case OP_AND:     *value = a && b; break;
    case OP_BIT_OR:  *value = a | b; break;
    case OP_BIT_XOR: *value = a ^ b; break;
    case OP_BIT_AND: *value = a & b; break;
    case OP_EQ:      *value = a == b; break;
    case OP_NE:      *value = a != b; break;
    case OP_LT:      *value = a < b; break;
    case OP_LE:      *value = a <= b; break;
    case OP_GT:      *value = a > b; break;
    case OP_GE:      *value = a >= b; break;
    case OP_SHL:     *value = (Wide)((Bits)a << b); break;
    case OP_SHR:     *value = a >> b; break;
    case OP_ADD:     *value = a + b; break;
    case OP_SUB:     *value = a - b; break;
    case OP_MUL:     *value = (Wide)((Bits)a * (Bits)b); break;
    case OP_DIV:     *value = a / b; break;
    default:         *value = a % b; break;
    }
    /* clang-format on */
    return true;
}

static bool evaluate(const MsvlExpr *expr, Wide *value);

static bool evaluate_unwrapped(const MsvlExpr *expr, Wide *value)
{
    Wide a, b;
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
        *value = expr->integer;
        return true;
    case MX_SIZEOF:
        /* An array that takes its size from its values has none yet. */
        *value = type_size(expr->left ? expr->left->type : expr->measured);
        return *value != 0;
    case MX_CAST:
        return evaluate(expr->left, value);
    case MX_UNARY:
        if (!evaluate(expr->left, &a))
            return false;
        *value = expr->op == OP_NEGATE ? -a : expr->op == OP_NOT ? !a : ~a;
        return true;
    case MX_BINARY:
        return evaluate(expr->left, &a) && evaluate(expr->right, &b) && apply(expr, a, b, value);
    case MX_CHOICE:
        return evaluate(expr->left, &a) && evaluate(a ? expr->right : expr->otherwise, value);
    default:
        return false;
    }
}

static bool evaluate(const MsvlExpr *expr, Wide *value)
{
    const Type *type = expr->type;
    if (!type || !type_is_integer(type) || type->kind >= TY_INT128 ||
        !evaluate_unwrapped(expr, value))
        return false;
    *value = wrapped(*value, type);
    return true;
}

int64_t check_length(MsvlFile *file, Scopes *scopes, Name path, MsvlExpr *expr)
{
    Checker checker = {.file = file, .scopes = scopes, .path = path};
    Place place = expr_place(&checker, expr);
    Wide length;
    if (!check_expr(&checker, expr))
        return 1;
    if (!evaluate(expr, &length))
        report_error(place, "the size of an array must be an integer constant");
    else if (length < 0 || length > INT64_MAX)
        report_error(place, "the size of this array is %s", length < 0 ? "negative" : "too large");
    else
        return (int64_t)length;
    return 1;
}
