/* Operators on scalars. GCC's folder has many that C lacks, and they are spelled out here. */
#include "import/importer.h"

/* A bit-field computes in its own width, and _Bool in one bit. */
static Expr *in_precision(tree type, Expr *value)
{
    value = ir_cast(import_type(type), value);
    return INTEGRAL_TYPE_P(type) ? ir_wrapped(value, TYPE_PRECISION(type)) : value;
}

static bool always_fits(tree from, tree to)
{
    if (!INTEGRAL_TYPE_P(from) || !INTEGRAL_TYPE_P(to))
        return false;
    if (TYPE_UNSIGNED(from) == TYPE_UNSIGNED(to))
        return TYPE_PRECISION(from) <= TYPE_PRECISION(to);
    return TYPE_UNSIGNED(from) && TYPE_PRECISION(from) < TYPE_PRECISION(to);
}

Expr *import_conversion(tree to, tree from, Expr *value)
{
    Type *type = import_type(to);
    if (type_is_aggregate(type))
        return reinterpreted(type, value);
    if (always_fits(from, to) || (ir_is_truth(value) && TYPE_UNSIGNED(to)))
        return ir_cast(type, value);
    return in_precision(to, value);
}

static Expr *absolute(Type *type, Expr *value)
{
    static const Intrinsic for_reals[] = {RT_fabsf, RT_fabs, RT_fabsl};
    if (type_is_real(type))
        return ir_intrinsic(for_reals[type->kind - TY_FLOAT], &value);
    Expr *before = NULL;
    value = ir_reusable(value, &before);
    Expr *converted = ir_cast(type, value);
    Expr *negated = ir_cast(type, ir_unary(OP_NEGATE, converted));
    return ir_comma(before, ir_choice(ir_binary(OP_LT, value, ir_int(0)), negated, converted));
}

Expr *import_unary(tree_code code, tree type, Expr *operand)
{
    if (operand->type->kind == TY_POINTER && code != TRUTH_NOT_EXPR)
        operand = ir_cast(type_basic(TY_ULONG), operand);
    switch (code) {
    case NEGATE_EXPR:
        return in_precision(type, ir_unary(OP_NEGATE, operand));
    case BIT_NOT_EXPR:
        return in_precision(type, ir_unary(OP_COMPLEMENT, operand));
    case TRUTH_NOT_EXPR:
        return ir_cast(import_type(type), ir_not(operand));
    case ABS_EXPR:
    case ABSU_EXPR:
        return in_precision(type, absolute(import_type(type), operand));
    default:
        reject("an operator of the kind '%s'", get_tree_code_name(code));
    }
}

static Operator plain_operator(tree_code code)
{
    static const struct {
        tree_code code;
        Operator op;
    } table[] = {
        {PLUS_EXPR, OP_ADD},        {MINUS_EXPR, OP_SUB},       {MULT_EXPR, OP_MUL},
        {EQ_EXPR, OP_EQ},           {NE_EXPR, OP_NE},           {LT_EXPR, OP_LT},
        {LE_EXPR, OP_LE},           {GT_EXPR, OP_GT},           {GE_EXPR, OP_GE},
        {TRUTH_ANDIF_EXPR, OP_AND}, {TRUTH_ORIF_EXPR, OP_OR},   {BIT_AND_EXPR, OP_BIT_AND},
        {BIT_IOR_EXPR, OP_BIT_OR},  {BIT_XOR_EXPR, OP_BIT_XOR}, {LSHIFT_EXPR, OP_SHL},
        {RSHIFT_EXPR, OP_SHR},      {TRUNC_DIV_EXPR, OP_DIV},   {EXACT_DIV_EXPR, OP_DIV},
        {RDIV_EXPR, OP_DIV},        {TRUNC_MOD_EXPR, OP_MOD},
    };
    for (const auto &entry : table)
        if (entry.code == code)
            return entry.op;
    return OPERATOR_COUNT;
}

static Expr *rotated(tree_code code, tree type, Expr *value, Expr *count)
{
    Type *bits = type_integer(type_size(value->type), false);
    int width = TYPE_PRECISION(type);
    if (width != 8 * type_size(bits))
        reject("the rotation of a bit-field");
    Expr *limit = ir_int(width - 1);
    Expr *onward = ir_binary(OP_BIT_AND, count, limit);
    Expr *back = ir_binary(OP_BIT_AND, ir_unary(OP_NEGATE, count), limit);
    value = ir_cast(bits, value);
    return ir_binary(OP_BIT_OR, ir_binary(OP_SHL, value, code == LROTATE_EXPR ? onward : back),
                     ir_binary(OP_SHR, value, code == LROTATE_EXPR ? back : onward));
}

/* These use an operand twice, or evaluate both where C's nearest operator would not. */
static Expr *spelled_out(tree_code code, tree type, Expr *a, Expr *b)
{
    switch (code) {
    case MIN_EXPR:
        return ir_choice(ir_binary(OP_LT, a, b), a, ir_cast(a->type, b));
    case MAX_EXPR:
        return ir_choice(ir_binary(OP_GT, a, b), a, ir_cast(a->type, b));
    case LROTATE_EXPR:
    case RROTATE_EXPR:
        return rotated(code, type, a, b);
    case TRUTH_AND_EXPR:
        return ir_binary(OP_AND, a, b);
    case TRUTH_OR_EXPR:
        return ir_binary(OP_OR, a, b);
    case TRUTH_XOR_EXPR:
        return ir_binary(OP_NE, ir_not(a), ir_not(b));
    case ORDERED_EXPR:
        return ir_equal(a, b) ? ir_binary(OP_EQ, a, a)
                              : ir_binary(OP_AND, ir_binary(OP_EQ, a, a), ir_binary(OP_EQ, b, b));
    case LTGT_EXPR:
        return ir_binary(OP_OR, ir_binary(OP_LT, a, b), ir_binary(OP_GT, a, b));
    case UNORDERED_EXPR:
        return ir_not(spelled_out(ORDERED_EXPR, type, a, b));
    case UNEQ_EXPR:
        return ir_not(spelled_out(LTGT_EXPR, type, a, b));
    case UNLT_EXPR:
        return ir_not(ir_binary(OP_GE, a, b));
    case UNLE_EXPR:
        return ir_not(ir_binary(OP_GT, a, b));
    case UNGT_EXPR:
        return ir_not(ir_binary(OP_LE, a, b));
    case UNGE_EXPR:
        return ir_not(ir_binary(OP_LT, a, b));
    default:
        break;
    }
    if (TYPE_UNSIGNED(type) && (code == FLOOR_DIV_EXPR || code == FLOOR_MOD_EXPR))
        return ir_binary(code == FLOOR_DIV_EXPR ? OP_DIV : OP_MOD, a, b);
    if (TYPE_UNSIGNED(type) && code == CEIL_DIV_EXPR)
        return ir_binary(OP_ADD, ir_binary(OP_DIV, a, b),
                         ir_binary(OP_NE, ir_binary(OP_MOD, a, b), ir_int(0)));
    reject("an operator of the kind '%s'", get_tree_code_name(code));
}

Expr *import_binary(tree_code code, tree gcc_type, Expr *left, Expr *right)
{
    Type *type = import_type(gcc_type);
    Operator op = plain_operator(code);
    if (code == POINTER_PLUS_EXPR) {
        import_type(TREE_TYPE(gcc_type)); /* for its size */
        return ir_offset(ir_cast(type, left), right);
    }
    if (op == OPERATOR_COUNT) {
        Expr *before = NULL;
        bool is_once = (code == TRUTH_AND_EXPR || code == TRUTH_OR_EXPR) &&
                       !(right->traits & (NEEDS_STATEMENTS | READS_VOLATILE));
        if (!is_once) {
            left = ir_reusable(right->traits & WRITES ? ir_save(left) : left, &before);
            right = ir_reusable(right, &before);
        }
        return ir_comma(before, ir_cast(type, spelled_out(code, gcc_type, left, right)));
    }
    if (operator_gives_truth(op))
        return ir_cast(type, ir_binary(op, left, right));
    Expr *result =
        ir_binary_in(type->kind == TY_POINTER ? type_basic(TY_ULONG) : type, op, left, right);
    bool may_overflow =
        op == OP_ADD || op == OP_SUB || op == OP_MUL || op == OP_SHL || op == OP_DIV;
    return may_overflow ? in_precision(gcc_type, result) : ir_cast(type, result);
}
