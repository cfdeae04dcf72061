/* Operators on complex numbers and vectors, which work part by part. */
#include "import/importer.h"

/* The operands, each ready to be taken apart. A scalar stands for each of its parts. */
struct Operands {
    Expr *before;
    Expr *each[3];
};

static Expr *part(const Operands *operands, int operand, int index)
{
    Expr *whole = operands->each[operand];
    return type_is_scalar(whole->type) ? whole : parts_get(whole, index);
}

static Operands import_operands(tree expr)
{
    Operands operands = {};
    for (int i = 0; i < TREE_OPERAND_LENGTH(expr); i++) {
        Expr *whole = import_expr(TREE_OPERAND(expr, i));
        if (TREE_CODE(expr) == VEC_PERM_EXPR) /* it indexes them, so they need a place */
            whole = ir_node(E_SAVE, whole->type, whole, NULL);
        operands.each[i] =
            (type_is_scalar(whole->type) ? ir_reusable : parts_reusable)(whole, &operands.before);
    }
    return operands;
}

static Expr *permuted(const Operands *operands, int index)
{
    Expr *count = ir_int(parts_count(operands->each[0]->type));
    Expr *choice = part(operands, 2, index);
    Expr *within = ir_binary(OP_BIT_AND, choice, ir_binary(OP_SUB, count, ir_int(1)));
    Expr *from[2];
    for (int i = 0; i < 2; i++) {
        Expr *vector = operands->each[i];
        from[i] = ir_index(ir_member(vector, vector->type->record->members.items[0]), within);
    }
    return ir_choice(ir_binary(OP_BIT_AND, choice, count), from[1], from[0]);
}

static Expr *result_part(tree expr, const Operands *operands, int index)
{
    tree_code code = TREE_CODE(expr);
    tree type = TREE_TYPE(TREE_TYPE(expr));
    if (code == VEC_PERM_EXPR)
        return permuted(operands, index);
    Expr *first = part(operands, 0, index);
    if (code == VEC_COND_EXPR)
        return ir_choice(first, part(operands, 1, index),
                         ir_cast(import_type(type), part(operands, 2, index)));
    if (code == CONJ_EXPR)
        return index ? import_unary(NEGATE_EXPR, type, first) : first;
    if (CONVERT_EXPR_CODE_P(code) || code == VEC_DUPLICATE_EXPR || code == FLOAT_EXPR ||
        code == FIX_TRUNC_EXPR)
        return first;
    if (UNARY_CLASS_P(expr))
        return import_unary(code, type, first);
    if (COMPARISON_CLASS_P(expr)) /* true is all ones */
        return ir_unary(OP_NEGATE,
                        import_binary(code, integer_type_node, first, part(operands, 1, index)));
    return import_binary(code, type, first, part(operands, 1, index));
}

static Expr *compared_whole(tree expr, const Operands *operands)
{
    if (TREE_CODE(expr) != EQ_EXPR && TREE_CODE(expr) != NE_EXPR)
        reject("an operator of the kind '%s' on a complex number or a vector",
               get_tree_code_name(TREE_CODE(expr)));
    Expr *equal = ir_int(1);
    for (int i = 0; i < parts_count(operands->each[0]->type); i++)
        equal =
            ir_binary(OP_AND, equal, ir_binary(OP_EQ, part(operands, 0, i), part(operands, 1, i)));
    return TREE_CODE(expr) == EQ_EXPR ? equal : ir_not(equal);
}

static Expr *import_complex_operation(tree expr, Type *type)
{
    Expr *operands[2];
    for (int i = 0; i < 2; i++)
        operands[i] = import_expr(TREE_OPERAND(expr, i));
    if (TREE_CODE(expr) == COMPLEX_EXPR)
        return parts_join(type, operands);
    bool is_limited = importer.function && (opt_for_fn(importer.function, flag_cx_limited_range) ||
                                            opt_for_fn(importer.function, flag_cx_fortran_rules));
    if ((flag_complex_method != 2 || is_limited) && COMPLEX_FLOAT_TYPE_P(TREE_TYPE(expr)))
        reject("complex arithmetic by other rules than C's (-fcx-limited-range)");
    return (TREE_CODE(expr) == MULT_EXPR ? complex_multiply : complex_divide)(operands[0],
                                                                              operands[1]);
}

Expr *import_operation_on_parts(tree expr)
{
    tree_code code = TREE_CODE(expr);
    Type *type = import_type(TREE_TYPE(expr));
    if (!has_arithmetic(TREE_TYPE(expr)))
        reject("arithmetic in a floating type that MSVL lacks");
    if (TREE_CODE(TREE_TYPE(expr)) == COMPLEX_TYPE &&
        (code == COMPLEX_EXPR || code == MULT_EXPR || code == RDIV_EXPR || code == TRUNC_DIV_EXPR))
        return import_complex_operation(expr, type);
    if (CONVERT_EXPR_CODE_P(code) && VECTOR_TYPE_P(TREE_TYPE(expr)))
        return reinterpreted(type, import_expr(TREE_OPERAND(expr, 0)));

    Operands operands = import_operands(expr);
    if (type_is_scalar(type))
        return ir_comma(operands.before, ir_cast(type, compared_whole(expr, &operands)));
    Expr **parts = NEW_ARRAY(&scratch, Expr *, parts_count(type));
    for (int i = 0; i < parts_count(type); i++)
        parts[i] = result_part(expr, &operands, i);
    return ir_comma(operands.before, parts_join(type, parts));
}

Expr *import_vector_conversion(tree gcc_type, tree operand)
{
    if (!has_arithmetic(gcc_type) || !has_arithmetic(TREE_TYPE(operand)))
        reject("arithmetic in a floating type that MSVL lacks");
    Type *type = import_type(gcc_type);
    Expr *before = NULL, *whole = parts_reusable(import_expr(operand), &before);
    Expr **parts = NEW_ARRAY(&scratch, Expr *, parts_count(type));
    for (int i = 0; i < parts_count(type); i++)
        parts[i] = parts_get(whole, i);
    return ir_comma(before, parts_join(type, parts));
}
