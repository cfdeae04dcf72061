/* The flags under which gcc gives generated C the meaning of its MSVL. */
#include "compile/generator.h"

#include "source/diagnostic.h"

#include <string.h>

static const char *const program_flags[] = {
    "-fwrapv",
    "-fno-strict-aliasing",
    "-ffp-contract=off",
    "-flax-vector-conversions",           /* a vector of `long long` is one of `long` here */
    "-fno-aggressive-loop-optimizations", /* an array may be longer than its type says */
    "-fno-delete-null-pointer-checks",
    "-fno-isolate-erroneous-paths-dereference", /* a fault stays the signal that it is natively */
    NULL,
};

/* A program that calls one of these can see what gcc would otherwise assume away. */
static const struct {
    const char *function, *flags[3];
} flags_for_callers[] = {
    {"fesetround", {"-frounding-math"}},
    /* These keep a division by zero, for its SIGFPE. */
    {"signal", {"-fnon-call-exceptions", "-fno-delete-dead-exceptions"}},
    {"sigaction", {"-fnon-call-exceptions", "-fno-delete-dead-exceptions"}},
};

Name routine_flags(const Routine *routine)
{
    const MsvlFunction *function = routine->function;
    const char *ieee = current_target->ieee_flags;
    return function && function->symbol->flags ? function->symbol->flags
                                               : intern_printf("-O2%s%s", *ieee ? " " : "", ieee);
}

static bool find_rounding(MsvlExpr *expr, void *found)
{
    *(bool *)found |=
        expr->kind == MX_BINARY && type_is_real(expr->type) && expr->type->kind != TY_LDOUBLE;
    return true;
}

void warn_of_excess_precision(const Program *program)
{
    if (!*current_target->ieee_flags)
        return;
    FOR_EACH (routine, program->routines) {
        Name flags = routine_flags(routine);
        bool rounds = false;
        if (!strstr(flags, "-mfpmath=sse") && !strstr(flags, "-fexcess-precision=standard"))
            msvl_walk(routine->function->body, &(MsvlVisitor){NULL, find_rounding, &rounds});
        if (rounds) {
            report_warning(routine->function->symbol->origin,
                           "the x87 may round reals otherwise than in the native program, here and "
                           "elsewhere; compile with -fexcess-precision=standard or '%s'",
                           current_target->ieee_flags);
            return;
        }
    }
}

/* A file must not make gcc load a plugin, or read or write a file of its choice. */
static bool is_recordable(Name flag)
{
    static const char *const starts[] = {"-O",
                                         "-m",
                                         "-fno-builtin",
                                         "-frounding-math",
                                         "-fsignaling-nans",
                                         "-fexceptions",
                                         "-fexcess-precision=",
                                         "-fnon-call-exceptions"};
    for (int i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(flag, starts[i]))
            return true;
    return false;
}

Names compiler_flags(const Program *program, Name recorded, Name optimisation)
{
    Names flags = {0};
    FOR_EACH (flag, split_words(recorded)) {
        if (!is_recordable(flag))
            report_error((Place){.file = program->file->path}, "c2m does not pass '%s' to gcc",
                         flag);
        if (flag != intern("-mdaz-ftz")) /* link has made an option of it */
            PUSH(&permanent, flags, flag);
    }
    if (optimisation)
        ADD_WORDS(&flags, optimisation);
    add_words(&flags, program_flags);
    for (int i = 0; i < COUNT_OF(flags_for_callers); i++) {
        Name function = intern(flags_for_callers[i].function);
        FOR_EACH (global, program->globals)
            if (!global->is_defined && global->symbol->c_name == function)
                add_words(&flags, flags_for_callers[i].flags);
    }
    return flags;
}
