#include "link/link-options.h"

#include "source/diagnostic.h"
#include "support/file.h"

#include <string.h>

typedef enum Effect { PASSED, DROPPED, FOLDER, WRAPS, EXPORTS_ALL, KEEPS, DEFINES } Effect;

/* ld's options, without their dashes. `=` marks one that needs a value, and `?` one that may have
   it. Libraries always form one group here, and all of the generated code is reached. */
static const struct {
    const char *name;
    Effect effect;
} known[] = {
    {"wrap=", WRAPS},
    {"export-dynamic", EXPORTS_ALL},
    {"E", EXPORTS_ALL},
    {"export-dynamic-symbol=", KEEPS},
    {"undefined=", KEEPS},
    {"u=", KEEPS},
    {"defsym=", DEFINES},
    {"rpath=", FOLDER},
    {"rpath-link=", FOLDER},
    {"z=", PASSED},
    {"as-needed", PASSED},
    {"no-as-needed", PASSED},
    {"enable-new-dtags", PASSED},
    {"disable-new-dtags", PASSED},
    {"allow-shlib-undefined", PASSED},
    {"gc-sections", PASSED},
    {"build-id?", PASSED},
    {"hash-style=", PASSED},
    {"no-undefined", DROPPED},
    {"sort-common?", DROPPED},
    {"warn-common", DROPPED},
    {"fatal-warnings", DROPPED},
    {"Bsymbolic", DROPPED},
    {"Bsymbolic-functions", DROPPED},
    {"start-group", DROPPED},
    {"end-group", DROPPED},
    {"O0", DROPPED},
    {"O1", DROPPED},
    {"O2", DROPPED},
    {"s", DROPPED},
};

Name link_option_wrap(Name name)
{
    return intern_printf("-Wl,--wrap=%s", name);
}

static void apply(LinkOptions *options, Effect effect, Name name, Name value)
{
    if (effect == WRAPS) {
        PUSH(&permanent, options->wrapped, value);
        return;
    }
    options->keeps_libraries |= strcmp(name, "no-as-needed") == 0;
    if (options->keeps_libraries && strcmp(name, "as-needed") == 0) { /* libraries come last */
        options->ignores_as_needed = true;
        return;
    }
    options->exports_all |= effect == EXPORTS_ALL;
    if (strcmp(name, "u") == 0) /* with its value, it could spell another option */
        name = "undefined";
    if (effect == KEEPS)
        PUSH(&permanent, options->kept, value);
    else if (effect == DEFINES && strchr(value, '='))
        PUSH(&permanent, options->kept, intern(strchr(value, '=') + 1));
    else if (effect == FOLDER && *value != '$' && !strchr(path_absolute(value), ','))
        value = path_absolute(value);
    /* A value is attached, since ld would read a word that starts with @ as a file of options. */
    if (effect != DROPPED)
        PUSH(&permanent, options->flags,
             intern_printf("-Wl,%s%s%s%s", name[1] ? "--" : "-", name, value && name[1] ? "=" : "",
                           value ? value : ""));
}

/* Takes the option at *at, and its value. */
static bool parse_for_ld(LinkOptions *options, Names words, int *at)
{
    const char *word = words.items[*at], *text = word + strspn(word, "-");
    for (int i = 0; text > word && i < COUNT_OF(known); i++) {
        Name name = intern_bytes(known[i].name, strcspn(known[i].name, "=?"));
        char form = known[i].name[strlen(name)];
        if (!starts_with(text, name) || (!name[1] && text != word + 1))
            continue;
        const char *rest = text + strlen(name);
        if (*rest && (!form || (name[1] && *rest != '=')))
            continue;
        Name value = *rest ? intern(rest + !!name[1]) : NULL;
        if (!value && form == '=' && *at + 1 < words.count)
            value = words.items[++*at];
        if (form == '=' && (!value || !*value)) {
            report_error(NOWHERE, "the linker's option '%s' needs a value", word);
            return false;
        }
        apply(options, known[i].effect, name, value);
        return true;
    }
    report_error(NOWHERE, "c2m does not pass '%s' to the linker", word);
    report_note(NOWHERE, "link the program natively, and give c2m that program");
    return false;
}

bool link_options_parse(Names words, LinkOptions *options)
{
    static const char *const plain[] = {"-rdynamic", "-no-pie",  "-pie",
                                        "-static",   "-pthread", "-ffast-math"};
    *options = (LinkOptions){0};
    Names for_ld = {0};
    FOR_EACH (word, words) {
        bool is_plain = false;
        for (int i = 0; i < COUNT_OF(plain); i++)
            is_plain |= strcmp(word, plain[i]) == 0;
        options->exports_all |= strcmp(word, "-rdynamic") == 0;
        options->is_static |= strcmp(word, "-static") == 0;
        if (is_plain || word[0] == '/') {
            PUSH(&permanent, *(is_plain ? &options->flags : &options->files), word);
        } else if (starts_with(word, "-Wl,")) {
            char *rest = arena_printf(&permanent, "%s", word + strlen("-Wl,"));
            for (const char *part; (part = strsep(&rest, ","));)
                PUSH(&permanent, for_ld, intern(part));
        } else {
            report_error(NOWHERE, "c2m does not pass '%s' to gcc", word);
            return false;
        }
    }
    for (int at = 0; at < for_ld.count; at++)
        if (!parse_for_ld(options, for_ld, &at))
            return false;
    return true;
}
