/* The plugin's entry, and the life of one compile. The front end's trees go to the importer and
   strict/ as they are parsed. The unit is finished when parsing ends, and written when the
   compile has succeeded. Nothing here changes what GCC makes, unless the user asks for `embed`.

   cc1plus and lto1 load the plugin too, and so may another version of GCC. The Makefile therefore
   makes each reference to GCC weak, and only plugin_init runs before we know who loaded us. */
#include "gcc-compat.h"

#include "plugin-version.h"
#include <setjmp.h>

#include "arguments.h"
#include "embed.h"
#include "import/import.h"
#include "reparse.h"
#include "strict/forms.h"

extern "C" {
#include "msvl/print.h"
#include "store.h"
#include "support/file.h"
#include "support/version.h"
}

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int plugin_is_GPL_compatible;

static const char *plugin_name;
static Arguments arguments;
static Store store;
static MsvlFile unit;
static Buffer unit_text;
static void (*parse_with_front_end)(void);
static jmp_buf recovery;
static const char *fault;
static bool is_reparsed; /* a copy of the compiler holds the translation */

static bool has_failed(void)
{
    return seen_error() || werrorcount;
}

/* A warning is one that -Werror leaves alone, and that a system header does not hide. */
static void report(bool is_error, location_t where, const char *message)
{
    if (reparse_is_copy())
        reparse_report(is_error, where, message);
    if (is_error) {
        error_at(where, "%s", message);
        return;
    }
    bool promotes = exchange_werror(false), shows_headers = warns_in_system_headers();
    warns_in_system_headers() = true;
    warning_at(where, 0, "%s", message);
    warns_in_system_headers() = shows_headers;
    exchange_werror(promotes);
}

static void report_rejection(const Symbol *symbol, location_t where, const char *reason)
{
    Name subject =
        symbol ? intern_printf("%s%s%s", open_quote, symbol->c_name, close_quote) : "this file";
    Name message = intern_printf("not Xd-C: %s; %s is not translated", reason, subject);
    where = expansion_point_location_if_in_system_header(where);
    report(arguments.strict || arguments.werror, where, message);
}

static void report_form(location_t where, const char *message)
{
    report(true, where, message);
}

static void on_fault(const char *message)
{
    fault = intern_printf("a fault in c2m: %s", message);
    longjmp(recovery, 1); // NOLINT(cert-err52-cpp)
}

/* A fault of ours that no single definition takes the blame for costs the unit, not the build. */
static void guarded(void (*step)(tree), tree node)
{
    internal_fault_handler = on_fault;
    if (!fault && !setjmp(recovery)) // NOLINT(cert-err52-cpp)
        step(node);
    internal_fault_handler = NULL;
}

/* After an error the trees may be ill-formed, and no unit will be written. Under `strict` the
   errors of `strict` must not keep it from finding the rest. */
static void on_function(void *function, void *)
{
    guarded(forms_in_function, (tree)function);
    if (!seen_error())
        guarded(import_function, (tree)function);
}

static void on_declaration(void *declaration, void *)
{
    guarded(forms_in_declaration, (tree)declaration);
    if (!seen_error())
        guarded(import_declaration, (tree)declaration);
}

static void on_type(void *type, void *)
{
    guarded(forms_in_type, (tree)type);
    if (!seen_error())
        guarded(import_finished_type, (tree)type);
}

static int by_order(const void *one, const void *other)
{
    return (*(symtab_node *const *)one)->order - (*(symtab_node *const *)other)->order;
}

/* The definitions in a precompiled header were parsed by another process, so no callback announces
   them. Their loops and switches have become jumps by now, which mean the same. */
static void on_precompiled_header(void)
{
    auto_vec<symtab_node *> nodes;
    for (symtab_node *node = symtab->first_symbol(); node; node = node->next)
        nodes.safe_push(node);
    nodes.qsort(by_order);
    for (symtab_node *each : nodes)
        if (TREE_CODE(each->decl) == FUNCTION_DECL && DECL_SAVED_TREE(each->decl))
            guarded(import_function, each->decl);
        else if (DECL_FILE_SCOPE_P(each->decl))
            guarded(import_declaration, each->decl);
}

static void listen_to_front_end(void)
{
    forms_start_unit(arguments.strict ? report_form : NULL);
    import_start_unit(arguments.strict);
    register_callback(plugin_name, PLUGIN_PRE_GENERICIZE, on_function, NULL);
    register_callback(plugin_name, PLUGIN_FINISH_DECL, on_declaration, NULL);
    register_callback(plugin_name, PLUGIN_FINISH_TYPE, on_type, NULL);
    lang_post_pch_load = on_precompiled_header;
    if (arguments.strict) /* it judges the header's source text */
        c_common_no_more_pch();
}

static void start_unit(void)
{
    unit = {};
    unit.kind = MSVL_UNIT;
    unit.dialect = arguments.dialect;
    unit.target = current_target = &targets[TARGET_64BIT ? TARGET_X86_64 : TARGET_I386];
    unit.directory = store.recorded.directory;
    unit.source = store.recorded.source;
    unit.object = store.recorded.object;
}

static void finish_unit(tree)
{
    forms_finish_unit(&unit);
    if (!seen_error())
        import_finish_unit(&unit, report_rejection);
}

static void parse_and_translate(void)
{
    start_unit();
    listen_to_front_end();
    parse_with_front_end();
    guarded(finish_unit, NULL_TREE);
}

static void print_translation(tree)
{
    msvl_print_file(&unit_text, &unit, unit.dialect);
}

static void print_unit(void)
{
    if (seen_error())
        return;
    if (!fault)
        import_weaken_dropped_callees(reparse_is_copy() ? reparse_is_referenced : is_referenced);
    guarded(print_translation, NULL_TREE);
    if (!fault)
        return;
    Rejection *rejection = NEW(&permanent, Rejection);
    *rejection = {{store.recorded.source, 1, 0}, fault};
    start_unit();
    unit.rejection = rejection;
    report_rejection(NULL, UNKNOWN_LOCATION, fault);
    buffer_release(&unit_text);
    print_translation(NULL_TREE);
}

static const char lost_copy[] = "the parse without sanitizer checks did not end";

static void parse_twice(void)
{
    is_reparsed = reparse_start(parse_and_translate, print_unit, &unit_text);
    parse_with_front_end();
    reparse_take_diagnostics(report);
    if (!is_reparsed)
        fault = lost_copy;
}

/* The last moment at which the object can still take the unit. */
static void on_object_complete(void *, void *)
{
    if (has_failed())
        return;
    if (is_reparsed && !reparse_finish(&unit_text))
        fault = lost_copy;
    reparse_take_diagnostics(report);
    if (!is_reparsed || fault)
        print_unit();
    if (arguments.embed)
        embed_unit(buffer_text(&unit_text));
}

static void on_finish(void *, void *)
{
    if (!has_failed() && !store_publish(&store, unit_text.bytes, unit_text.length))
        error_at(UNKNOWN_LOCATION, "c2m cannot write %qs: %m", store.path);
}

/* The real folder, from which `..` leads where it seems to. A prefix map is more often written for
   $PWD, which may pass through symbolic links. */
static Name working_directory(void)
{
    const char *logical = getpwd(), *original = get_src_pwd();
    if (logical && original && strcmp(original, logical) != 0) /* preprocessed elsewhere */
        return intern(original);
    if (logical && remap_macro_filename(logical) != logical)
        return intern(logical);
    Name physical = path_absolute(".");
    return physical ? physical : intern(".");
}

static void identify_compile(void)
{
    Invocation *actual = &store.actual;
    actual->directory = working_directory();
    actual->source = intern(*main_input_filename ? main_input_filename : "<stdin>");
    actual->object = invocation_object(in_fnames[0], getenv("COLLECT_GCC_OPTIONS"));
    store.recorded = {intern(remap_macro_filename(actual->directory)),
                      intern(remap_macro_filename(actual->source)),
                      intern(remap_macro_filename(actual->object))};
    store.folder = arguments.out;
}

/* Stands in for the front end's parser. GCC has no event between the end of parsing, when every
   definition is final, and the lowering that drops and folds them. */
static void on_parse_file(void)
{
    identify_compile();
    if (pch_file || invocation_is_probe(&store.actual)) {
        parse_with_front_end();
        return;
    }
    if (arguments.out && !flag_syntax_only) {
        if (!store_withdraw(&store))
            error_at(UNKNOWN_LOCATION, "c2m cannot replace %qs: %m", store.path);
        register_callback(plugin_name, PLUGIN_FINISH, on_finish, NULL);
    }
    if (reparse_is_needed())
        parse_twice();
    else
        parse_and_translate();
    if (flag_generate_lto) /* GCC is about to write the sections that the link will read */
        on_object_complete(NULL, NULL);
    else
        register_callback(plugin_name, PLUGIN_FINISH_UNIT, on_object_complete, NULL);
}

static bool is_language_c(void)
{
    const char *rest = lang_hooks.name + strlen("GNU C"); /* as in "GNU C17" and "GNU C++17" */
    return starts_with(lang_hooks.name, "GNU C") && (!*rest || ISDIGIT(*rest));
}

/* The machine for which a cross compiler makes code, or NULL. */
static Name foreign_target(const plugin_gcc_version *version)
{
    const char *target = strstr(version->configuration_arguments, "--target=");
    if (!target)
        return NULL;
    target += strlen("--target=");
    Name name = intern_bytes(target, strcspn(target, " "));
    return starts_with(name, "x86_64-") && strstr(name, "linux") ? NULL : name;
}

EXPORTED int plugin_init(plugin_name_args *plugin_info, plugin_gcc_version *version)
{
    if (Name target = foreign_target(version)) {
        error("c2m translates only for x86-64 Linux, but this compiler is for %s", target);
        return 1;
    }
    if (!plugin_default_version_check(version, &gcc_version)) {
        bool is_same_release = strcmp(version->basever, gcc_version.basever) == 0;
        error(
            "%s was built for %sGCC %s, but this is GCC %s; rebuild c2m with this compiler, as in "
            "%<make CC=gcc-%d CXX=g++-%d%>",
            plugin_info->full_name, is_same_release ? "another build of " : "", gcc_version.basever,
            version->basever, atoi(version->basever), atoi(version->basever));
        return 1;
    }
    static struct plugin_info about = {C2M_VERSION,
                                       "Translates C to MSVL. See -fplugin-arg-c2m-help."};
    plugin_name = plugin_info->base_name;
    register_callback(plugin_name, PLUGIN_INFO, NULL, &about);
    if (is_language_c()) {
        arguments = arguments_read(plugin_info);
        parse_with_front_end = lang_hooks.parse_file;
        lang_hooks.parse_file = on_parse_file;
    }
    arguments_conceal(plugin_info);
    return 0;
}
