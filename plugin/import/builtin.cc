/* GCC's built-in functions. One that stands for a function of the C library stays a call of it. The
   others become plain expressions or calls of the runtime library, or are refused. */
#include "import/importer.h"

/* Those that the runtime library has with the same arguments. */
static const struct {
    built_in_function code;
    Intrinsic intrinsic;
} counterparts[] = {
    {BUILT_IN_CLZ, RT_clz},
    {BUILT_IN_CLZL, RT_clzl},
    {BUILT_IN_CLZLL, RT_clzl},
    {BUILT_IN_CLZIMAX, RT_clzl},
    {BUILT_IN_CTZ, RT_ctz},
    {BUILT_IN_CTZL, RT_ctzl},
    {BUILT_IN_CTZLL, RT_ctzl},
    {BUILT_IN_CTZIMAX, RT_ctzl},
    {BUILT_IN_CLRSB, RT_clrsb},
    {BUILT_IN_CLRSBL, RT_clrsbl},
    {BUILT_IN_CLRSBLL, RT_clrsbl},
    {BUILT_IN_POPCOUNT, RT_popcount},
    {BUILT_IN_POPCOUNTL, RT_popcountl},
    {BUILT_IN_POPCOUNTLL, RT_popcountl},
    {BUILT_IN_BSWAP16, RT_bswap16},
    {BUILT_IN_BSWAP32, RT_bswap32},
    {BUILT_IN_BSWAP64, RT_bswap64},
    {BUILT_IN_BSWAP128, RT_bswap128},
    {BUILT_IN_SIGNBIT, RT_signbit},
    {BUILT_IN_SIGNBITF, RT_signbit},
    {BUILT_IN_SIGNBITL, RT_signbit},
    {BUILT_IN_ISINF_SIGN, RT_isinf},
    {BUILT_IN_ISFINITE, RT_isfinite},
    {BUILT_IN_ISNORMAL, RT_isnormal},
    {BUILT_IN_POWI, RT_powi},
    {BUILT_IN_POWIF, RT_powif},
    {BUILT_IN_POWIL, RT_powil},
    {BUILT_IN_VA_START, RT_va_start},
    {BUILT_IN_VA_COPY, RT_va_copy},
    {BUILT_IN_ALLOCA, RT_alloca},
    {BUILT_IN_SETJMP, RT_builtin_setjmp},
    {BUILT_IN_LONGJMP, RT_builtin_longjmp},
    {BUILT_IN_TRAP, RT_trap},
    {BUILT_IN_UNREACHABLE, RT_unreachable},
};

static Expr *argument(tree call, int index)
{
    if (index >= call_expr_nargs(call) || !has_arithmetic(TREE_TYPE(CALL_EXPR_ARG(call, index))))
        reject("a built-in function with these arguments");
    return import_expr(CALL_EXPR_ARG(call, index));
}

/* The bit counts that end in `l` take 64 bits, which a long may not have. */
static Intrinsic for_width(Intrinsic intrinsic, const Type *type)
{
    static const Intrinsic counts[][2] = {
        {RT_clzl, RT_clz}, {RT_ctzl, RT_ctz}, {RT_clrsbl, RT_clrsb}, {RT_popcountl, RT_popcount}};
    for (const auto &pair : counts)
        if (pair[0] == intrinsic && type_size(type) == 4)
            return pair[1];
    return intrinsic;
}

static Expr *by_library(tree call, Intrinsic intrinsic)
{
    Expr *arguments[2] = {};
    for (int i = 0; i < intrinsic_info[intrinsic].arity; i++)
        arguments[i] = argument(call, i);
    if (intrinsic == RT_va_start && !stdarg_p(TREE_TYPE(importer.function)))
        reject("va_start in a function that is not variadic");
    if (intrinsic == RT_va_start && !DECL_ARGUMENTS(importer.function))
        reject("va_start in a function that has no named parameter");
    importer.has_alloca |= intrinsic == RT_alloca;
    current_function->calls_setjmp |= intrinsic == RT_builtin_setjmp;
    return ir_intrinsic(arguments[0] ? for_width(intrinsic, arguments[0]->type) : intrinsic,
                        arguments);
}

static Expr *spelled_out(tree call, built_in_function code)
{
    Expr *before = NULL;
    switch (code) {
    case BUILT_IN_EXPECT:
    case BUILT_IN_EXPECT_WITH_PROBABILITY:
    case BUILT_IN_ASSUME_ALIGNED:
    case BUILT_IN_SPECULATION_SAFE_VALUE_1:
    case BUILT_IN_SPECULATION_SAFE_VALUE_2:
    case BUILT_IN_SPECULATION_SAFE_VALUE_4:
    case BUILT_IN_SPECULATION_SAFE_VALUE_8:
    case BUILT_IN_SPECULATION_SAFE_VALUE_PTR:
        before = effects_of_arguments(call, 1);
        return ir_comma(before, argument(call, 0));
    case BUILT_IN_VA_END:
    case BUILT_IN_PREFETCH:
    case BUILT_IN_CLEAR_CACHE:
        return ir_comma(effects_of_arguments(call, 0), ir_nothing());
    case BUILT_IN_CONSTANT_P:
        return import_constant_p(call);
    case BUILT_IN_OBJECT_SIZE:
#if GCC_MAJOR >= 12
    case BUILT_IN_DYNAMIC_OBJECT_SIZE:
#endif
        return import_object_size(call);
    case BUILT_IN_PARITY:
        return ir_binary(OP_BIT_AND, by_library(call, RT_popcount), ir_int(1));
    case BUILT_IN_PARITYL:
    case BUILT_IN_PARITYLL:
        return ir_binary(OP_BIT_AND, by_library(call, RT_popcountl), ir_int(1));
    case BUILT_IN_ISINF:
    case BUILT_IN_ISINFF:
    case BUILT_IN_ISINFL:
        return ir_binary(OP_NE, by_library(call, RT_isinf), ir_int(0));
    case BUILT_IN_ISNAN:
    case BUILT_IN_ISNANF:
    case BUILT_IN_ISNANL: {
        Expr *value = ir_reusable(argument(call, 0), &before);
        return ir_comma(before, ir_binary(OP_NE, value, value));
    }
    case BUILT_IN_ALLOCA_WITH_ALIGN:
    case BUILT_IN_ALLOCA_WITH_ALIGN_AND_MAX:
        importer.has_alloca = true;
        return stack_space(argument(call, 0), (int)(argument(call, 1)->integer / 8));
    default:
        return NULL;
    }
}

Expr *stack_space(Expr *size, int align)
{
    Expr *before = NULL;
    if (align <= 16)
        return ir_intrinsic(RT_alloca, &size);
    Expr *arguments[] = {ir_reusable(size, &before), ir_int(align)};
    return ir_comma(before, ir_intrinsic(RT_alloca_aligned, arguments));
}

static bool has_call_that_sees_inlining;

bool depends_on_inlining(void)
{
    return has_call_that_sees_inlining;
}

/* The processor's intrinsics are inline functions of GCC's own headers, with no library behind. */
static bool is_intrinsic(tree function)
{
    const char *file = DECL_SOURCE_FILE(function);
    return DECL_EXTERNAL(function) && DECL_IN_SYSTEM_HEADER(function) && file &&
           lookup_attribute("always_inline", DECL_ATTRIBUTES(function)) && strstr(file, "intrin.h");
}

static bool looks_at_frame(tree function)
{
    return fndecl_built_in_p(function, BUILT_IN_FRAME_ADDRESS) ||
           fndecl_built_in_p(function, BUILT_IN_RETURN_ADDRESS) ||
           fndecl_built_in_p(function, BUILT_IN_EXTRACT_RETURN_ADDR) ||
           fndecl_built_in_p(function, BUILT_IN_DWARF_CFA) ||
           fndecl_built_in_p(function, BUILT_IN_UNWIND_INIT);
}

bool is_expanded_by_gcc(tree function)
{
    bool is_x86 = fndecl_built_in_p(function, BUILT_IN_MD) || is_intrinsic(function);
    has_call_that_sees_inlining |= (is_x86 && optimize) || looks_at_frame(function);
    return is_x86 || looks_at_frame(function);
}

Expr *import_builtin(tree call, tree callee)
{
    Name name = name_of(callee);
    bool is_prefixed = starts_with(name, "__builtin_");
    if (may_be_redirected(call, callee))
        note_redirected_call(callee);
    if (DECL_INITIAL(callee) && !DECL_IN_SYSTEM_HEADER(callee)) /* the user's own */
        return NULL;
    if (optimize && looks_at_frame(callee) && call_expr_nargs(call) &&
        INTEGRAL_TYPE_P(TREE_TYPE(CALL_EXPR_ARG(call, 0))) &&
        !integer_zerop(CALL_EXPR_ARG(call, 0)))
        reject("'%s' of a caller's frame, which the optimiser may have removed", name);
    if (is_expanded_by_gcc(callee) || strcmp(name, "__atomic_feraiseexcept") == 0)
        return NULL;
    if (fndecl_built_in_p(callee, BUILT_IN_NORMAL)) {
        built_in_function code = DECL_FUNCTION_CODE(callee);
        if (code > BEGIN_SANITIZER_BUILTINS && code < END_SANITIZER_BUILTINS)
            return ir_nothing();
        for (const auto &entry : counterparts)
            if (entry.code == code)
                return by_library(call, entry.intrinsic);
        if (Expr *plain = spelled_out(call, code))
            return plain;
        if (starts_with(name, "__atomic_") || starts_with(name, "__sync_"))
            return import_atomic(call, name);
        if (!is_prefixed || DECL_ASSEMBLER_NAME_SET_P(callee))
            return NULL;
    }
    reject("the built-in function '%s'", name);
}
