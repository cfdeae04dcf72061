/* Calls: of functions, and of the internal functions that GCC's front end plants. */
#include "import/importer.h"

#include "calls.h"

Expr *effects_of_arguments(tree call, int first)
{
    Expr *effects = NULL;
    for (int i = call_expr_nargs(call) - 1; i >= first; i--)
        if (TREE_SIDE_EFFECTS(CALL_EXPR_ARG(call, i)))
            effects = ir_comma(effects, import_expr(CALL_EXPR_ARG(call, i)));
    return effects;
}

/* GCC returns the result and the overflow as one complex number. */
static Expr *import_overflow(tree call, Intrinsic intrinsic)
{
    tree type = TREE_TYPE(TREE_TYPE(call));
    if (TYPE_PRECISION(type) != 8 * int_size_in_bytes(type))
        reject("an overflow check in the width of a bit-field");
    Expr *outcome = ir_temporary("checked$", import_type(TREE_TYPE(call)));
    Expr *arguments[3];
    for (int i = 0; i < 2; i++)
        arguments[i] = import_expr(CALL_EXPR_ARG(call, i));
    arguments[2] = ir_address(parts_get(outcome, 0));
    return ir_comma(ir_assign(parts_get(outcome, 1), ir_intrinsic(intrinsic, arguments)), outcome);
}

static Expr *import_internal_call(tree call)
{
    switch (CALL_EXPR_IFN(call)) {
    case IFN_ADD_OVERFLOW:
        return import_overflow(call, RT_add_overflow);
    case IFN_SUB_OVERFLOW:
        return import_overflow(call, RT_sub_overflow);
    case IFN_MUL_OVERFLOW:
        return import_overflow(call, RT_mul_overflow);
    case IFN_VEC_CONVERT:
        return import_vector_conversion(TREE_TYPE(call), CALL_EXPR_ARG(call, 0));
#if GCC_MAJOR >= 13
    case IFN_ASSUME: /* its condition is not evaluated */
#endif
    case IFN_FALLTHROUGH:
    case IFN_UBSAN_BOUNDS:
    case IFN_UBSAN_NULL:
        return ir_nothing();
    default:
        reject("GCC's internal function '%s'", internal_fn_name(CALL_EXPR_IFN(call)));
    }
}

Expr *import_va_arg(tree expr)
{
    Type *type = import_type(TREE_TYPE(expr));
    if (has_variable_size(TREE_TYPE(expr)))
        reject("a struct of variable size as an argument or a result");
    if (type_promoted(type) != type || type->kind == TY_FLOAT) { /* GCC makes it a trap */
        if (TYPE_MAIN_VARIANT(TREE_TYPE(expr)) == float32_type_node)
            reject("a _Float32 among variable arguments");
        Expr *list = import_expr(TREE_OPERAND(expr, 0));
        return ir_comma(ir_comma(list, ir_intrinsic(RT_trap, NULL)), ir_zero(type));
    }
    Expr *value = ir_addressed_temporary("argument$", type);
    Expr *arguments[] = {import_expr(TREE_OPERAND(expr, 0)), ir_address(value)};
    return ir_comma(ir_intrinsic(RT_va_arg, arguments), value);
}

/* What the generated C must call in the caller's own frame, and by name. */
static Expr *import_frame_call(tree call, tree callee)
{
    Name name = name_of(callee);
    int count = call_expr_nargs(call);
    if (!DECL_EXTERNAL(callee) || !DECL_FILE_SCOPE_P(callee) || DECL_INITIAL(callee))
        name = "";
    Expr *arguments[2];
    if (strcmp(name, "alloca") == 0 && count == 1) {
        importer.has_alloca = true;
        arguments[0] = ir_cast(type_basic(TY_ULONG), import_expr(CALL_EXPR_ARG(call, 0)));
        return ir_intrinsic(RT_alloca, arguments);
    }
    if (!(flags_from_decl_or_type(callee) & ECF_RETURNS_TWICE))
        return NULL;
    if (!strstr(name, "setjmp") || strstr(name, "cancel"))
        note_native_code(intern_printf("a call of '%s', which returns twice", name_of(callee)));
    if (strcmp(name, "__sigsetjmp_cancel") == 0) /* pthread_cleanup_push's name for it */
        name = "sigsetjmp";
    current_function->calls_setjmp = true;
    if (strcmp(name, "vfork") == 0 || strcmp(name, "getcontext") == 0)
        return NULL;
    name += strspn(name, "_");
    if (count != (strcmp(name, "setjmp") == 0 ? 1 : strcmp(name, "sigsetjmp") == 0 ? 2 : -1))
        reject("a call of '%s', which returns twice", name_of(callee));
    for (int i = 0; i < count; i++)
        arguments[i] = import_expr(CALL_EXPR_ARG(call, i));
    if (name_of(callee) != intern("setjmp"))
        return ir_intrinsic(count == 1 ? RT_setjmp : RT_sigsetjmp, arguments);
    arguments[1] = ir_int(1); /* the function saves the signal mask, unlike the macro */
    return ir_intrinsic(RT_sigsetjmp, arguments);
}

static Expr *import_argument(tree argument, const Parameter *parameter)
{
    if (has_variable_size(TREE_TYPE(argument)))
        reject("a struct of variable size as an argument or a result");
    Type *type = import_type(TREE_TYPE(argument));
    if (!parameter && type->kind == TY_FLOAT)
        reject("a _Float32 among variable arguments");
    if (parameter && (parameter->passing == PASS_VALUE) != type_is_aggregate(type))
        reject("a call whose arguments do not fit its function");
    if (parameter)
        type = parameter->passing == PASS_VALUE ? parameter->type->target : parameter->type;
    return import_initial(type, argument);
}

static Expr *import_plain_call(tree call)
{
    tree function = CALL_EXPR_FN(call);
    bool is_direct =
        TREE_CODE(function) == ADDR_EXPR && TREE_CODE(TREE_OPERAND(function, 0)) == FUNCTION_DECL;
    Expr *callee =
        is_direct ? ir_address(import_variable(TREE_OPERAND(function, 0))) : import_expr(function);
    Type *signature = import_type(TREE_TYPE(TREE_TYPE(function)));
    Parameters named = signature->parameters;
    int hidden = named.count && named.items[0].passing == PASS_RESULT;
    int count = call_expr_nargs(call);
    if (hidden + count < named.count || (hidden + count > named.count && !signature->is_variadic) ||
        CALL_EXPR_STATIC_CHAIN(call) || CALL_EXPR_VA_ARG_PACK(call))
        reject("a call whose arguments do not fit its function");
    Exprs arguments = {};
    for (int i = 0; i < count; i++)
        PUSH(&scratch, arguments,
             import_argument(CALL_EXPR_ARG(call, i),
                             hidden + i < named.count ? &named.items[hidden + i] : NULL));
    Type *result = import_type(TREE_TYPE(call));
    if (hidden && !result->record->is_complete)
        reject("a call whose result has an incomplete type");
    return ir_call(hidden ? result : signature->target, ir_cast(type_pointer(signature), callee),
                   arguments);
}

static void check_expanded_call(tree call, Name name)
{
    note_native_code(intern_printf("the built-in function '%s'", name));
    bool has_types = has_arithmetic(TREE_TYPE(call));
    for (int i = 0; i < call_expr_nargs(call); i++)
        has_types &= has_arithmetic(TREE_TYPE(CALL_EXPR_ARG(call, i)));
    if (!has_types)
        reject("'%s', which takes or gives a floating type that MSVL lacks", name);
}

Expr *import_call(tree call)
{
    if (!CALL_EXPR_FN(call))
        return import_internal_call(call);
    tree callee = get_callee_fndecl(call);
    if (callee && is_expanded_by_gcc(callee))
        check_expanded_call(call, name_of(callee));
    Expr *result = callee && fndecl_built_in_p(callee) ? import_builtin(call, callee) : NULL;
    if (!result && callee)
        result = import_frame_call(call, callee);
    if (!result) {
        tree outer_guess = importer.guess;
        result = import_plain_call(call);
        if (callee && fndecl_built_in_p(callee) && strstr(name_of(callee), "_chk"))
            importer.guess = outer_guess; /* the size only serves its check */
    }
    Type *type = import_type(TREE_TYPE(call));
    return type_is_scalar(type) && type_is_scalar(result->type) ? ir_cast(type, result) : result;
}
