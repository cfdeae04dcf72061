/* What GCC settles only after we have seen the tree.

   For __builtin_constant_p and __builtin_object_size we answer "not known", as GCC itself always
   may. Programs use them to choose between two ways of doing one thing, so that is harmless in a
   condition. As data it could differ from the native program's, and then the function is rejected.
 */
#include "import/importer.h"

#include "builtins.h"

static bool hides_its_arguments(tree function)
{
    return MAIN_NAME_P(DECL_NAME(function)) || lookup_attribute("noipa", DECL_ATTRIBUTES(function));
}

/* Whether the optimiser might learn the value, or what it points to. */
static bool may_be_learned(tree expr, int patience)
{
    if (!expr || !patience)
        return true;
    if (TREE_THIS_VOLATILE(expr))
        return false;
    if (TREE_CODE(expr) == PARM_DECL)
        return !hides_its_arguments(importer.function);
    if (VAR_P(expr) && is_global_var(expr))
        return !TREE_PUBLIC(expr) || TREE_READONLY(expr);
    if (VAR_P(expr))
        return may_be_learned(DECL_INITIAL(expr), patience - 1);
    if (UNARY_CLASS_P(expr) || BINARY_CLASS_P(expr) || COMPARISON_CLASS_P(expr) ||
        TREE_CODE(expr) == INDIRECT_REF)
        for (int i = 0; i < TREE_OPERAND_LENGTH(expr); i++)
            if (!may_be_learned(TREE_OPERAND(expr, i), patience - 1))
                return false;
    return true;
}

static void note_guess(tree call)
{
    enum { PATIENCE = 8 };
    if (optimize && importer.function && may_be_learned(CALL_EXPR_ARG(call, 0), PATIENCE))
        importer.guess = call;
}

Expr *import_constant_p(tree call)
{
    note_guess(call);
    return ir_int(0);
}

/* GCC measures an object whose address is written out, even without optimisation. */
Expr *import_object_size(tree call)
{
    Type *type = type_basic(TY_ULONG);
    tree arguments[] = {tree_strip_nop_conversions(CALL_EXPR_ARG(call, 0)), CALL_EXPR_ARG(call, 1)};
    if (TREE_CODE(arguments[1]) != INTEGER_CST)
        reject("a built-in function with these arguments");
    bool wants_part = TREE_INT_CST_LOW(arguments[1]) & 1,
         wants_least = TREE_INT_CST_LOW(arguments[1]) & 2;
    uint64_t offset = 0;
    if (TREE_CODE(arguments[0]) == POINTER_PLUS_EXPR &&
        tree_fits_shwi_p(TREE_OPERAND(arguments[0], 1))) {
        offset = tree_to_uhwi(TREE_OPERAND(arguments[0], 1));
        arguments[0] = tree_strip_nop_conversions(TREE_OPERAND(arguments[0], 0));
    }
    if (TREE_CODE(arguments[0]) == ADDR_EXPR) {
        tree size = fold_builtin_call_array(UNKNOWN_LOCATION, TREE_TYPE(call), CALL_EXPR_FN(call),
                                            2, arguments);
        size = size ? tree_strip_nop_conversions(size) : NULL_TREE;
        tree object = TREE_OPERAND(arguments[0], 0);
        if (size && tree_fits_shwi_p(size) &&
            !(offset && wants_part && handled_component_p(object)))
            return ir_integer(type, tree_to_uhwi(size) - MIN(offset, tree_to_uhwi(size)));
        if (size && TREE_CODE(get_base_address(object)) != INDIRECT_REF)
            importer.guess = call;
    }
    note_guess(call);
    return ir_integer(type, wants_least ? 0 : -1);
}

Expr *import_condition(tree condition)
{
    tree outer = importer.guess;
    Expr *imported = import_expr(condition);
    importer.guess = outer;
    return imported;
}

void refuse_guess_as_data(void)
{
    if (!importer.guess)
        return;
    importer.location = EXPR_LOC_OR_LOC(importer.guess, importer.location);
    reject("a value of '%s' that depends on the optimiser",
           name_of(get_callee_fndecl(importer.guess)));
}

static bool is_trivial_format(tree argument)
{
    const char *format = POINTER_TYPE_P(TREE_TYPE(argument)) ? c_getstr(argument) : NULL;
    return format && (!strchr(format, '%') || strcmp(format, "%s\n") == 0 ||
                      strcmp(format, "%s") == 0 || strcmp(format, "%c") == 0);
}

static bool is_widened_real(tree argument)
{
    return SCALAR_FLOAT_TYPE_P(TREE_TYPE(argument)) && CONVERT_EXPR_P(argument) &&
           TYPE_PRECISION(TREE_TYPE(TREE_OPERAND(argument, 0))) <
               TYPE_PRECISION(TREE_TYPE(argument));
}

/* GCC turns printf("a\n") into puts, and floor((double)x) into floorf. */
bool may_be_redirected(tree call, tree callee)
{
    if (!fndecl_built_in_p(callee, BUILT_IN_NORMAL) || !call_expr_nargs(call))
        return false;
    tree format = lookup_attribute("format", TYPE_ATTRIBUTES(TREE_TYPE(callee)));
    if (!format || !strstr(name_of(callee), "printf"))
        return optimize && is_widened_real(CALL_EXPR_ARG(call, 0));
    int position = (int)tree_to_shwi(TREE_VALUE(TREE_CHAIN(TREE_VALUE(format))));
    return position <= call_expr_nargs(call) &&
           is_trivial_format(CALL_EXPR_ARG(call, position - 1));
}
