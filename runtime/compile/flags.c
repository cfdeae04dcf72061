/* The flags under which gcc gives generated C the meaning of its MSVL. */
#include "compile/generator.h"

static const char *const program_flags[] = {
    "-fwrapv",
    "-fno-strict-aliasing",
    "-ffp-contract=off",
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

Names compiler_flags(const Program *program, Name optimisation)
{
    Names flags = {0};
    ADD_WORDS(&flags, optimisation ? optimisation : "-O2");
    add_words(&flags, program_flags);
    for (int i = 0; i < COUNT_OF(flags_for_callers); i++) {
        Name function = intern(flags_for_callers[i].function);
        FOR_EACH (global, program->globals)
            if (!global->is_defined && global->symbol->c_name == function)
                add_words(&flags, flags_for_callers[i].flags);
    }
    return flags;
}
