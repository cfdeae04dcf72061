/* Expressions: the visitor itself, and the kinds that name, find or change objects. */
#include "import/importer.h"

/* A tree that occurs several times and is evaluated at the first. */
struct Shared {
    Expr *evaluation, *value;
    int statement;
};

static Expr *operand(tree expr, int index)
{
    return import_expr(TREE_OPERAND(expr, index));
}

Expr *reinterpreted(Type *type, Expr *value)
{
    if (type_equal(type, value->type) || (type->kind == TY_ARRAY && value->kind == E_LIST))
        return value;
    if (type_is_scalar(type) && type_is_scalar(value->type) && !type_is_real(type) &&
        !type_is_real(value->type))
        return ir_cast(type, value);
    if (type_is_aggregate(value->type))
        return ir_object_at(type, ir_address(value));
    Expr *copy = ir_addressed_temporary("bytes$", value->type);
    return ir_comma(ir_assign(copy, value), ir_object_at(type, ir_address(copy)));
}

static Expr *byte_address(Expr *lvalue)
{
    return ir_cast(type_pointer(type_basic(TY_CHAR)), ir_address(lvalue));
}

static Expr *import_component(tree expr)
{
    tree field = TREE_OPERAND(expr, 1);
    Expr *whole = operand(expr, 0);
    if (has_variable_size(DECL_CONTEXT(field))) {
        if (DECL_BIT_FIELD_TYPE(field) || TYPE_REVERSE_STORAGE_ORDER(DECL_CONTEXT(field)))
            reject("a bit-field in a struct of variable size");
        Expr *offset = ir_binary(OP_ADD, import_expr(DECL_FIELD_OFFSET(field)),
                                 ir_int((int)tree_to_shwi(DECL_FIELD_BIT_OFFSET(field)) / 8));
        return ir_object_at(import_type(TREE_TYPE(field)), ir_offset(byte_address(whole), offset));
    }
    const Member *member = import_member(field);
    whole = reinterpreted(import_type(DECL_CONTEXT(field)), whole);
    return ir_member(member->wrapper ? ir_member(whole, member->wrapper) : whole, member->field);
}

static Expr *import_element(tree expr)
{
    Type *type = import_type(TREE_TYPE(expr));
    Expr *array = operand(expr, 0), *index = operand(expr, 1);
    if (has_variable_size(TREE_TYPE(expr))) {
        Expr *bytes = ir_binary_in(type_basic(TY_ULONG), OP_MUL, index,
                                   import_expr(TYPE_SIZE_UNIT(TREE_TYPE(expr))));
        return ir_object_at(type, ir_offset(ir_address(array), bytes));
    }
    if (has_variable_size(TREE_TYPE(TREE_OPERAND(expr, 0))))
        array = ir_address(array);
    Expr *element = ir_index(array, index);
    return type_is_row(element->type) ? ir_member(element, element->type->record->members.items[0])
                                      : element;
}

/* With optimisation, GCC compares several bit-fields at once through the word that holds them. */
static Expr *import_bytes(tree expr)
{
    Type *type = import_type(TREE_TYPE(expr));
    Expr *whole = operand(expr, 0);
    int64_t width = tree_to_shwi(TREE_OPERAND(expr, 1)),
            position = tree_to_shwi(TREE_OPERAND(expr, 2));
    if (type_is_integer(whole->type) && type_is_integer(type))
        return ir_wrapped(ir_cast(type, ir_binary(OP_SHR, whole, ir_int((int)position))),
                          (int)width);
    bool is_whole_bytes = position % 8 == 0 && width == 8 * type_size(type);
    if (!type_is_aggregate(whole->type) || (!is_whole_bytes && !type_is_integer(type)))
        reject("a range of bits that GCC has folded out of an object");
    if (is_whole_bytes && whole->type->kind == TY_STRUCT)
        FOR_EACH (member, whole->type->record->members)
            if (member->offset == position / 8 && type_equal(member->type, type))
                return ir_member(whole, member);
    Expr *start = ir_offset(byte_address(whole), ir_integer(type_basic(TY_LONG), position / 8));
    if (is_whole_bytes)
        return ir_object_at(type, start);
    Field *bits = NEW(&permanent, Field);
    bits->type = type;
    bits->bit = (int)(position % 8);
    bits->width = (int)width;
    return ir_member(ir_object_at(layout_lone_bit_field(bits), start), bits);
}

static Expr *import_address(tree expr)
{
    Type *type = import_type(TREE_TYPE(expr));
    if (TREE_CODE(TREE_OPERAND(expr, 0)) == FUNCTION_DECL)
        note_pointer_to(TREE_OPERAND(expr, 0));
    if (TREE_CODE(TREE_OPERAND(expr, 0)) != LABEL_DECL)
        return ir_cast(type, ir_address(operand(expr, 0)));
    Label *label = import_label(TREE_OPERAND(expr, 0));
    if (!label->address) {
        static int addresses;
        PUSH(&scratch, current_function->addressed, label);
        label->address = ++addresses;
    }
    return ir_integer(type, label->address);
}

static Expr *import_assignment(tree expr)
{
    tree type = TREE_TYPE(TREE_OPERAND(expr, 0));
    Expr *target = operand(expr, 0);
    if (!has_variable_size(type))
        return ir_assign(target, import_initial(target->type, TREE_OPERAND(expr, 1)));
    target = ir_stable_lvalue(target);
    Expr *source = ir_address(operand(expr, 1));
    return ir_comma(implied_call(ir_address(target), source, import_expr(TYPE_SIZE_UNIT(type))),
                    target);
}

static Expr *import_increment(tree expr)
{
    tree_code code = TREE_CODE(expr);
    tree type = TREE_TYPE(TREE_OPERAND(expr, 0));
    bool adds = code == PREINCREMENT_EXPR || code == POSTINCREMENT_EXPR;
    Expr *target = ir_stable_lvalue(operand(expr, 0)), *step = operand(expr, 1), *updated;
    if (!type_is_scalar(target->type))
        reject("an increment of this type");
    if (POINTER_TYPE_P(type)) {
        import_type(TREE_TYPE(type));
        step = ir_cast(type_basic(TY_LONG), step);
        updated = ir_offset(target, adds ? step : ir_unary(OP_NEGATE, step));
    } else {
        updated = import_binary(adds ? PLUS_EXPR : MINUS_EXPR, type, target, step);
    }
    if (code == PREINCREMENT_EXPR || code == PREDECREMENT_EXPR)
        return ir_assign(target, updated);
    return ir_node(E_POSTFIX, target->type, target, updated);
}

/* Whether a size only computes on constants and saved values, so that it cannot change. */
static bool is_derived_size(tree size)
{
    if (TREE_CODE(size) == INTEGER_CST || TREE_CODE(size) == SAVE_EXPR)
        return true;
    if (!UNARY_CLASS_P(size) && !BINARY_CLASS_P(size))
        return false;
    return is_derived_size(TREE_OPERAND(size, 0)) &&
           (UNARY_CLASS_P(size) || is_derived_size(TREE_OPERAND(size, 1)));
}

/* The slot of a statement expression is written last and read once, like our own temporaries. */
static Shared evaluate_into_slot(tree expr)
{
    tree slot = TARGET_EXPR_SLOT(expr), initial = TARGET_EXPR_INITIAL(expr);
    if (has_variable_size(TREE_TYPE(slot)) || TARGET_EXPR_CLEANUP(expr))
        reject("a value of variable size");
    bool writes_slot = initial && VOID_TYPE_P(TREE_TYPE(initial));
    if (writes_slot && TREE_CODE(initial) == BIND_EXPR && !TREE_ADDRESSABLE(slot))
        map_put(&scratch, &importer.locals, key_of(slot),
                ir_temporary("t$", import_type(TREE_TYPE(slot))));
    Expr *variable = import_variable(slot);
    if (!initial)
        return Shared{NULL, variable, 0};
    return Shared{writes_slot ? import_expr(initial)
                              : ir_assign(variable, import_initial(variable->type, initial)),
                  variable, 0};
}

static Shared evaluate_literal(tree expr)
{
    tree declaration = COMPOUND_LITERAL_EXPR_DECL(expr);
    Expr *variable = import_variable(declaration);
    if (is_global_var(declaration) || !DECL_INITIAL(declaration))
        return Shared{NULL, variable, 0};
    return Shared{ir_assign(variable, import_initial(variable->type, DECL_INITIAL(declaration))),
                  variable, 0};
}

static Expr *import_shared(tree expr)
{
    Shared *shared = (Shared *)map_get(&importer.shared, expr);
    if (!shared) {
        shared = NEW(&scratch, Shared);
        if (TREE_CODE(expr) == SAVE_EXPR)
            shared->value = ir_save(operand(expr, 0));
        else
            *shared =
                (TREE_CODE(expr) == TARGET_EXPR ? evaluate_into_slot : evaluate_literal)(expr);
        if (shared->evaluation)
            shared->evaluation = ir_save(ir_cast(type_basic(TY_VOID), shared->evaluation));
        shared->statement = importer.statement;
        map_put(&scratch, &importer.shared, expr, shared);
    }
    if (shared->statement != importer.statement && shared->value->kind == E_SAVE)
        shared->value->is_lasting = true;
    return ir_comma(shared->evaluation, shared->value);
}

static Expr *import_choice(tree expr)
{
    Type *type = import_type(TREE_TYPE(expr));
    if (has_variable_size(TREE_TYPE(expr)))
        reject("a value of variable size");
    bool picks_data = type->kind != TY_VOID && TREE_CONSTANT(COND_EXPR_THEN(expr)) &&
                      TREE_CONSTANT(COND_EXPR_ELSE(expr));
    Expr *condition = (picks_data ? import_expr : import_condition)(COND_EXPR_COND(expr)), *arms[2];
    for (int i = 0; i < 2; i++) {
        arms[i] = TREE_OPERAND(expr, i + 1) ? operand(expr, i + 1) : ir_nothing();
        if (arms[i]->type->kind == TY_VOID && type->kind != TY_VOID) /* it never returns */
            arms[i] = ir_comma(arms[i], ir_zero(type));
        arms[i] = type_is_aggregate(type) ? reinterpreted(type, arms[i]) : ir_cast(type, arms[i]);
    }
    if (condition->kind == E_INTEGER && ir_is_pure(arms[condition->integer != 0]))
        return arms[condition->integer == 0];
    return ir_choice(condition, arms[0], arms[1]);
}

static Expr *import_statement_expression(tree expr)
{
    Block body = {};
    Expr *result = NULL;
    if (TREE_TYPE(expr) && !VOID_TYPE_P(TREE_TYPE(expr)))
        result = ir_temporary("t$", import_type(TREE_TYPE(expr)));
    import_statement(expr, &body, result);
    return ir_block(body, result);
}

/* `p-q` reaches us as a difference in bytes, divided by the size. */
static Expr *import_pointer_difference(tree difference, tree size)
{
    tree target = TREE_TYPE(TREE_TYPE(TREE_OPERAND(difference, 0)));
    Type *element = ir_element_type(import_type(target));
    bool is_in_elements =
        size && tree_fits_shwi_p(size) && tree_to_shwi(size) == type_size(element);
    bool is_in_bytes = type_is_integer(element) && type_size(element) == 1;
    if (size && !is_in_elements)
        return NULL;
    Type *pointer = type_pointer(is_in_elements || is_in_bytes ? element : type_basic(TY_CHAR));
    Expr *left = ir_cast(pointer, operand(difference, 0));
    return ir_binary(OP_SUB, left, ir_cast(pointer, operand(difference, 1)));
}

static bool has_parts(tree type)
{
    return TREE_CODE(type) == COMPLEX_TYPE || VECTOR_TYPE_P(type);
}

static Expr *import_operation(tree expr)
{
    tree_code code = TREE_CODE(expr);
    tree type = TREE_TYPE(expr), first = TREE_OPERAND(expr, 0);
    if (VOID_TYPE_P(type) && CONVERT_EXPR_CODE_P(code))
        return ir_cast(type_basic(TY_VOID), import_expr(first));
    if (!has_arithmetic(type) || !has_arithmetic(TREE_TYPE(first)))
        reject("arithmetic in a floating type that MSVL lacks");
    if (has_parts(type) || has_parts(TREE_TYPE(first)))
        return import_operation_on_parts(expr);
    if (code == EXACT_DIV_EXPR && TREE_CODE(first) == POINTER_DIFF_EXPR)
        if (Expr *count = import_pointer_difference(first, TREE_OPERAND(expr, 1)))
            return ir_cast(import_type(type), count);
    if (code == POINTER_DIFF_EXPR)
        return ir_cast(import_type(type), import_pointer_difference(expr, NULL_TREE));
    Expr *left = import_expr(first);
    if (CONVERT_EXPR_CODE_P(code) || code == FLOAT_EXPR || code == FIX_TRUNC_EXPR)
        return import_conversion(type, TREE_TYPE(first), left);
    if (TREE_CODE_LENGTH(code) == 1)
        return import_unary(code, type, left);
    if (COMPARISON_CLASS_P(expr))
        return import_comparison(expr, left, operand(expr, 1));
    return import_binary(code, type, left, operand(expr, 1));
}

/* `__func__` is a variable to GCC. */
static bool is_function_name(tree variable)
{
    return DECL_ARTIFICIAL(variable) && TREE_READONLY(variable) && DECL_NAME(variable) &&
           !DECL_FILE_SCOPE_P(variable) && DECL_INITIAL(variable) &&
           TREE_CODE(DECL_INITIAL(variable)) == STRING_CST;
}

static Expr *import_node(tree expr)
{
    switch (TREE_CODE(expr)) {
    case INTEGER_CST:
    case REAL_CST:
    case STRING_CST:
    case COMPLEX_CST:
    case VECTOR_CST:
    case CONSTRUCTOR:
        return import_constant(expr);
    case VOID_CST:
        return ir_nothing();
    case CONST_DECL:
        return import_expr(DECL_INITIAL(expr));
    case VAR_DECL:
        return is_function_name(expr) ? import_expr(DECL_INITIAL(expr)) : import_variable(expr);
    case PARM_DECL:
    case FUNCTION_DECL:
        return import_variable(expr);
    case COMPONENT_REF:
        return import_component(expr);
    case ARRAY_REF:
        return import_element(expr);
    case INDIRECT_REF:
        return ir_object_at(import_type(TREE_TYPE(expr)), operand(expr, 0));
    case MEM_REF:
        return ir_object_at(import_type(TREE_TYPE(expr)),
                            ir_offset(operand(expr, 0), operand(expr, 1)));
    case BIT_FIELD_REF:
        return import_bytes(expr);
    case REALPART_EXPR:
    case IMAGPART_EXPR:
        if (!has_arithmetic(TREE_TYPE(expr)))
            reject("arithmetic in a floating type that MSVL lacks");
        return parts_get(operand(expr, 0), TREE_CODE(expr) == IMAGPART_EXPR);
    case VIEW_CONVERT_EXPR:
        return reinterpreted(import_type(TREE_TYPE(expr)), operand(expr, 0));
    case ADDR_EXPR:
        return import_address(expr);
    case MODIFY_EXPR:
    case INIT_EXPR:
        return import_assignment(expr);
    case PREINCREMENT_EXPR:
    case PREDECREMENT_EXPR:
    case POSTINCREMENT_EXPR:
    case POSTDECREMENT_EXPR:
        return import_increment(expr);
    case SAVE_EXPR:
        if (TREE_TYPE(expr) == sizetype && is_derived_size(TREE_OPERAND(expr, 0)))
            return operand(expr, 0);
        if (has_variable_size(TREE_TYPE(expr)))
            reject("a value of variable size");
        return import_shared(expr);
    case TARGET_EXPR:
    case COMPOUND_LITERAL_EXPR:
        return import_shared(expr);
    case COMPOUND_EXPR: {
        Expr *before = operand(expr, 0);
        return ir_comma(before, operand(expr, 1));
    }
    case COND_EXPR:
        return import_choice(expr);
    case CALL_EXPR:
        return import_call(expr);
    case VA_ARG_EXPR:
        return import_va_arg(expr);
    case NON_LVALUE_EXPR:
    case PAREN_EXPR:
    case ANNOTATE_EXPR:
        return operand(expr, 0);
    case C_MAYBE_CONST_EXPR: {
        Expr *before = C_MAYBE_CONST_EXPR_PRE(expr) ? operand(expr, 0) : NULL;
        return ir_comma(before, operand(expr, 1));
    }
    case VEC_COND_EXPR:
    case VEC_PERM_EXPR:
        return import_operation_on_parts(expr);
    default:
        if (is_statement(expr))
            return import_statement_expression(expr);
        if (UNARY_CLASS_P(expr) || BINARY_CLASS_P(expr) || truth_value_p(TREE_CODE(expr)))
            return import_operation(expr);
        reject("an expression of the kind '%s'", get_tree_code_name(TREE_CODE(expr)));
    }
}

/* Gives a call or a store the place of the tree that is being read. */
static void note_place(Expr *expr)
{
    while (expr->kind == E_CAST || expr->kind == E_COMMA)
        expr = expr->kind == E_CAST ? expr->left : expr->right;
    Place place = import_place(importer.location);
    if (expr->place || !place.line ||
        !(ir_is_call(expr) || expr->kind == E_ASSIGN || expr->kind == E_POSTFIX))
        return;
    Place *kept = NEW(&scratch, Place);
    *kept = place;
    expr->place = kept;
}

Expr *import_expr(tree expr)
{
    location_t outer = importer.location;
    if (EXPR_HAS_LOCATION(expr))
        importer.location = EXPR_LOCATION(expr);
    Expr *result = import_node(expr);
    if (!ir_is_pure(result))
        note_place(result);
    importer.location = outer;
    bool is_access = REFERENCE_CLASS_P(expr) || VAR_P(expr) || TREE_CODE(expr) == PARM_DECL;
    return is_access && TREE_THIS_VOLATILE(expr) ? ir_volatile(result) : result;
}
