/* Tables of library functions. */
#include "analyse/library.h"

#include "msvl/calls.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <link.h>
#include <string.h>

static bool is_among(const char *name, const char *const *names)
{
    for (; *names; names++)
        if (!strcmp(name, *names))
            return true;
    return false;
}

#define IS_AMONG(name, ...) is_among(name, (const char *const[]){__VA_ARGS__, NULL})

static bool returns_twice(const Symbol *function)
{
    return IS_AMONG(symbol_link_name(function), "setjmp", "_setjmp", "__sigsetjmp", "vfork",
                    "getcontext");
}

bool call_returns_twice(const MsvlExpr *expr)
{
    if (expr->kind == MX_INTRINSIC)
        return expr->intrinsic == RT_setjmp || expr->intrinsic == RT_sigsetjmp ||
               expr->intrinsic == RT_builtin_setjmp;
    const Symbol *callee = expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
    return callee && !callee->is_defined && returns_twice(callee);
}

/* The result and then the parameters: pointer, int, long, long long (q), float or double. */
static const struct {
    const char *name, *types;
} builtins[] = {
    {"memcpy", "pppl"},  {"memmove", "pppl"}, {"memset", "ppil"}, {"mempcpy", "pppl"},
    {"memcmp", "ippl"},  {"memchr", "ppil"},  {"strlen", "lp"},   {"strcmp", "ipp"},
    {"strncmp", "ippl"}, {"strcpy", "ppp"},   {"strchr", "ppi"},  {"malloc", "pl"},
    {"calloc", "pll"},   {"alloca", "pl"},    {"abs", "ii"},      {"labs", "ll"},
    {"llabs", "qq"},     {"fabs", "dd"},      {"fabsf", "ff"},    {"sqrt", "dd"},
    {"sqrtf", "ff"},     {"floor", "dd"},     {"ceil", "dd"},     {"trunc", "dd"},
    {"copysign", "ddd"},
};

static bool fits_letter(const Type *type, char letter)
{
    if (type_is_integer(type))
        return letter == 'l' ? type_is_word(type)
                             : type_size(type) == (letter == 'i'   ? 4
                                                   : letter == 'q' ? 8
                                                                   : 0);
    return type->kind == (letter == 'p'   ? TY_POINTER
                          : letter == 'f' ? TY_FLOAT
                                          : TY_DOUBLE) &&
           strchr("pfd", letter);
}

static bool has_types(const Type *function, const char *letters)
{
    if (function->is_variadic || function->parameters.count != (int)strlen(letters) - 1 ||
        !fits_letter(function->target, letters[0]))
        return false;
    FOR_EACH (parameter, function->parameters)
        if (parameter.passing != PASS_PLAIN ||
            !fits_letter(parameter.type, letters[parameter_index + 1]))
            return false;
    return true;
}

static bool forbid_builtin(Name flags, Name function)
{
    if (!flags || !strstr(flags, "-fno-builtin"))
        return false;
    FOR_EACH (flag, split_words(flags))
        if (flag == intern("-fno-builtin") || flag == intern_printf("-fno-builtin-%s", function))
            return true;
    return false;
}

/* Each also with `f` or `l` at its end. */
static bool is_pure_mathematics(Name name)
{
    return IS_AMONG(name, "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cabs",
                    "carg", "cbrt", "ceil", "cimag", "conj", "copysign", "cos", "cosh", "creal",
                    "erf", "erfc", "exp", "exp10", "exp2", "expm1", "fabs", "fdim", "floor", "fma",
                    "fmax", "fmin", "fmod", "frexp", "hypot", "ilogb", "isinf", "isnan", "ldexp",
                    "llround", "log", "log10", "log1p", "log2", "logb", "lround", "modf", "nan",
                    "nearbyint", "nextafter", "pow", "remainder", "rint", "round", "scalbn", "sin",
                    "sincos", "sinh", "sqrt", "tan", "tanh", "tgamma", "trunc");
}

/* The front end computes these on constants, or has an operator for them. */
static bool is_foldable(Name name)
{
    size_t length = strlen(name);
    return is_pure_mathematics(name) ||
           (length && strchr("fl", name[length - 1]) &&
            is_pure_mathematics(intern_bytes(name, length - 1))) ||
           IS_AMONG(name, "abs", "labs", "llabs", "imaxabs", "ffs", "ffsl", "ffsll", "strlen",
                    "strnlen", "strcmp", "strncmp", "strcasecmp", "strncasecmp", "memcmp", "bcmp",
                    "memchr", "strchr", "strrchr", "index", "rindex", "strstr", "strspn", "strcspn",
                    "strpbrk", "isdigit", "isascii", "toascii");
}

typedef struct Folding {
    Name function;
    bool is_possible;
} Folding;

static bool find_folding(MsvlStmt *stmt, void *context)
{
    Folding *folding = context;
    if (stmt->kind == MS_FUNCTION && !stmt->function->symbol->is_invented)
        folding->is_possible |= !forbid_builtin(stmt->function->symbol->flags, folding->function);
    return stmt->kind != MS_FUNCTION && !folding->is_possible;
}

bool calls_may_be_folded(const MsvlFile *program, Name function)
{
    Folding folding = {function, false};
    if (program->kind != MSVL_FOREIGN && is_foldable(function))
        msvl_walk(program->body, &(MsvlVisitor){.stmt = find_folding, .context = &folding});
    return folding.is_possible;
}

bool library_forbids_inlining(const Symbol *callee)
{
    if (callee->assembly)
        return strchr(callee->assembly->text, ':');
    return callee->is_builtin && IS_AMONG(callee->c_name, "__builtin_frame_address",
                                          "__builtin_return_address", "__builtin_dwarf_cfa");
}

const char *library_builtin(const MsvlExpr *call, Name flags)
{
    if (call->is_implied)
        return call->left->reference.name;
    const Symbol *callee = call_direct_callee(call);
    if (!callee || callee->is_defined || callee->is_weak || forbid_builtin(flags, callee->c_name))
        return NULL;
    for (int i = 0; i < COUNT_OF(builtins); i++)
        if (!strcmp(builtins[i].name, symbol_link_name(callee)))
            return has_types(call_function_type(call), builtins[i].types) ? builtins[i].name : NULL;
    return NULL;
}

const char *library_attribute(const Symbol *function)
{
    Name name = symbol_link_name(function);
    if (returns_twice(function))
        return "returns_twice";
    if (IS_AMONG(name, "abort", "__assert_fail"))
        return "noreturn, cold";
    if (IS_AMONG(name, "exit", "_exit", "_Exit", "longjmp", "_longjmp", "siglongjmp",
                 "__longjmp_chk"))
        return "noreturn";
    if (IS_AMONG(name, "__errno_location", "__ctype_b_loc", "__ctype_tolower_loc",
                 "__ctype_toupper_loc"))
        return "const";
    return NULL;
}

bool library_never_returns(const Symbol *function)
{
    return library_attribute(function) && starts_with(library_attribute(function), "noreturn");
}

Name library_stand_in(const Symbol *function)
{
    Name name = symbol_link_name(function);
    if (!IS_AMONG(name, "_open", "_read", "_write", "_close", "_lseek", "_unlink", "itoa", "Sleep",
                  "_itoa", "_ltoa", "ltoa", "_ultoa", "ultoa", "_i64toa", "_ui64toa", "_rotl",
                  "_rotr", "_strlwr", "strlwr", "_strupr", "strupr", "_strrev", "strrev", "_strset",
                  "_strnset", "_memicmp", "_creat", "_chmod", "_setmode", "_tell", "_eof",
                  "_filelength", "_putenv"))
        return NULL;
    return intern_printf("c2m_windows_%s", name + (name[0] == '_'));
}

/* A definition may replace the C library's allocator and its variables, as in a native program.
   It replaces no other function there, since gcc's own code and the runtime library call those. */
bool library_may_use(const Symbol *defined, bool has_other_libraries)
{
    Name name = symbol_link_name(defined);
    if (defined->linkage != LINK_EXTERNAL || !strcmp(name, "main") || !strncmp(name, "c2m_", 4))
        return false;
    if (IS_AMONG(name, "malloc", "calloc", "realloc", "free", "memalign", "posix_memalign",
                 "aligned_alloc", "valloc", "pvalloc", "malloc_usable_size"))
        return true;

    static void *libc;
    if (!libc)
        libc = dlopen(LIBC_SO, RTLD_LAZY);
    void *address = libc ? dlsym(libc, name) : NULL;
    if (!address)
        return has_other_libraries;
    Dl_info information;
    const ElfW(Sym) *entry = NULL;
    return !symbol_is_function(defined) &&
           dladdr1(address, &information, (void **)&entry, RTLD_DL_SYMENT) && entry &&
           ELF64_ST_TYPE(entry->st_info) == STT_OBJECT;
}
