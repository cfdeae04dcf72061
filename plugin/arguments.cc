/* One table defines the plugin's arguments. The reader and `help` both follow it. */
#include "gcc-compat.h"

#include "arguments.h"

extern "C" {
#include "pipeline.h"
#include "support/buffer.h"
#include "support/file.h"
#include "support/version.h"
}

enum ArgumentKind { OUT, STRICT, WERROR, DIALECT, EMBED, DUMP, HELP };

static const struct Argument {
    ArgumentKind kind;
    const char *name;
    const char *value; /* how `help` writes it; NULL if it takes none */
    const char *meaning;
} known[] = {
    {OUT, "out", "DIR", "write the unit into DIR, which is made if missing"},
    {STRICT, "strict", NULL, "rewrite nothing: each form that is not Xd-C is an error"},
    {WERROR, "werror", NULL, "make each rejection an error"},
    {DIALECT, "dialect", "mc|paper", "choose the spelling of the MSVL; mc is the default"},
    {EMBED, "embed", NULL, "put the unit into the object file too"},
    {DUMP, "dump", "PASS", "print each function to stderr after PASS"},
    {HELP, "help", NULL, "print this list"},
};

static Name pass_names(void)
{
    Name names = pipeline_pass_name(0);
    for (int i = 1; pipeline_pass_name(i); i++)
        names = intern_printf("%s, %s", names, pipeline_pass_name(i));
    return names;
}

/* Goes to stderr, because stdout may carry the assembly or the preprocessed source. */
static void print_help(void)
{
    fprintf(stderr, "c2m %s translates C to MSVL. Give each argument as -fplugin-arg-c2m-NAME.\n",
            C2M_VERSION);
    for (const Argument &argument : known) {
        const char *usage =
            argument.value ? intern_printf("%s=%s", argument.name, argument.value) : argument.name;
        fprintf(stderr, "  %-18s%s\n", usage, argument.meaning);
    }
    fprintf(stderr, "The passes are: %s.\n", pass_names());
}

static void apply(Arguments *arguments, ArgumentKind kind, const char *value)
{
    switch (kind) {
    case OUT:
        arguments->out = value;
        break;
    case STRICT:
        arguments->strict = true;
        break;
    case WERROR:
        arguments->werror = true;
        break;
    case DIALECT:
        if (strcmp(value, "mc") == 0)
            arguments->dialect = DIALECT_MC;
        else if (strcmp(value, "paper") == 0)
            arguments->dialect = DIALECT_PAPER;
        else
            error("c2m has no dialect %qs; choose %<mc%> or %<paper%>", value);
        break;
    case EMBED:
        arguments->embed = true;
        break;
    case DUMP:
        if (!pipeline_dump_after(value))
            error("c2m has no pass %qs; the passes are: %s", value, pass_names());
        break;
    case HELP:
        print_help();
        break;
    }
}

static const Argument *find_argument(const char *name)
{
    for (const Argument &argument : known)
        if (strcmp(argument.name, name) == 0)
            return &argument;
    return NULL;
}

/* Whether the text is the plugin's name, alone or followed by `separator`. */
static bool names_plugin(const char *text, const plugin_name_args *plugin, char separator)
{
    size_t length = strlen(plugin->base_name);
    return strncmp(text, plugin->base_name, length) == 0 &&
           (!text[length] || text[length] == separator);
}

/* GCC cuts a value short by one character for each `=` in it, so it is taken from the flag. */
static const char *whole_value(const plugin_name_args *plugin, int position)
{
    for (unsigned i = 0; i < save_decoded_options_count; i++) {
        const cl_decoded_option *flag = &save_decoded_options[i];
        if (flag->opt_index == OPT_fplugin_arg_ && names_plugin(flag->arg, plugin, '-') &&
            position-- == 0 && strchr(flag->arg, '='))
            return strchr(flag->arg, '=') + 1;
    }
    return NULL;
}

Arguments arguments_read(const plugin_name_args *plugin)
{
    Arguments arguments = {};
    for (int i = 0; i < plugin->argc; i++) {
        const char *name = plugin->argv[i].key, *value = whole_value(plugin, i);
        const Argument *argument = find_argument(name);
        if (!argument)
            error("unknown argument %<-fplugin-arg-c2m-%s%>; %<-fplugin-arg-c2m-help%> lists them",
                  name);
        else if (argument->value && !(value && *value))
            error("%<-fplugin-arg-c2m-%s%> needs a value: %<%s=%s%>", name, name, argument->value);
        else if (!argument->value && value)
            error("%<-fplugin-arg-c2m-%s%> takes no value", name);
        else
            apply(&arguments, argument->kind, value);
    }
    if (!arguments.out && !arguments.embed)
        arguments.out = ".";
    return arguments;
}

static bool is_own_flag(const cl_decoded_option *flag, const plugin_name_args *plugin)
{
    switch (flag->opt_index) {
    case OPT_fplugin_:
        return names_plugin(path_base(flag->arg), plugin, '.');
    case OPT_fplugin_arg_:
        return names_plugin(flag->arg, plugin, '-');
    default:
        return flag->opt_index == OPT_iplugindir_; /* the driver adds it beside -fplugin */
    }
}

void arguments_conceal(const plugin_name_args *plugin)
{
    unsigned kept = 0;
    for (unsigned i = 0; i < save_decoded_options_count; i++)
        if (!is_own_flag(&save_decoded_options[i], plugin))
            save_decoded_options[kept++] = save_decoded_options[i];
    save_decoded_options_count = kept;
}
