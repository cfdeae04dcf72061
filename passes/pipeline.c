#include "pipeline.h"

#include "paper/paper.h"
#include "rewrite/passes.h"

#include <string.h>

static const struct {
    const char *name;
    void (*run)(Function *function);
} passes[] = {
    {"import", NULL},
    {"effects", lower_effects},
    {"cleanups", lower_cleanups},
    {"computed-gotos", lower_computed_gotos},
    {"prune", prune},
    {"switches", lower_switches},
    {"initialisers", lower_initialisers},
    {"views", lower_views},
    {"temporaries", economise_temporaries},
    {"struct-values", lower_struct_values},
    {"backward-gotos", enclose_backward_gotos},
    {"else", introduce_else},
    {"gotos", lower_gotos},
    {"check", check_xdc},
};

static bool is_dumped[COUNT_OF(passes)];

MsvlGlobal *pipeline_translate_function(Function *function)
{
    for (int i = 0; i < COUNT_OF(passes); i++) {
        if (passes[i].run)
            passes[i].run(function);
        if (is_dumped[i])
            ir_dump(function, passes[i].name);
    }
    return FuncTr(function);
}

MsvlGlobal *pipeline_translate_variable(Variable *variable)
{
    lower_static_initialiser(variable);
    check_xdc_variable(variable);
    return DecTr(variable);
}

const char *pipeline_pass_name(int index)
{
    return index < COUNT_OF(passes) ? passes[index].name : NULL;
}

bool pipeline_dump_after(const char *pass)
{
    for (int i = 0; i < COUNT_OF(passes); i++)
        if (strcmp(passes[i].name, pass) == 0)
            return is_dumped[i] = true;
    return false;
}
