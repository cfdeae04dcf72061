/* Named sections. A table that the linker gathers stays in its section. The loader's own tables
   become constructors and destructors, so that they run inside the MSVL program. */
#include "import/importer.h"

static const char *section_of(tree declaration)
{
    return DECL_EXTERNAL(declaration) ? NULL : DECL_SECTION_NAME(declaration);
}

/* Whether the section has this name, or this name and a suffix such as `.cold`. */
static bool is_in_family(const char *section, const char *name)
{
    return starts_with(section, name) && strchr(".", section[strlen(name)]);
}

/* The name of the loader is the native link's concern. */
static bool is_ordinary(const char *section)
{
    if (strcmp(section, ".interp") == 0)
        return true;
    for (const char *name : {".text", ".data", ".rodata", ".bss", ".tdata", ".tbss"})
        if (starts_with(section, name))
            return true;
    return false;
}

/* As a constructor or destructor has it; 0 for a section that the loader does not run. */
static int priority_of(const char *section)
{
    if (is_in_family(section, ".preinit_array"))
        return 1;
    if (!is_in_family(section, ".init_array") && !is_in_family(section, ".fini_array"))
        return 0;
    const char *suffix = strchr(section + 1, '.');
    return suffix ? (int)MIN(MAX(strtol(suffix + 1, NULL, 10), 2), DEFAULT_INIT_PRIORITY)
                  : DEFAULT_INIT_PRIORITY;
}

bool is_kept_by_gcc(tree declaration)
{
    const char *section = section_of(declaration);
    return section && !is_ordinary(section) &&
           (TREE_PUBLIC(declaration) || DECL_PRESERVE_P(declaration) || !optimize);
}

static Map positions; /* by symbol: an int64_t that orders it in GCC's output */

/* First comes all that must keep its order, then the functions, then the variables backwards. */
static void note_position(Symbol *symbol, tree declaration)
{
    const symtab_node *node = symtab_node::get(declaration);
    int64_t *position = NEW(&permanent, int64_t), order = node ? node->order : symtab->order;
    if (!flag_toplevel_reorder || lookup_attribute("no_reorder", DECL_ATTRIBUTES(declaration)))
        *position = order;
    else
        *position = VAR_P(declaration) ? INT64_MAX - order : INT_MAX + order;
    map_put(&permanent, &positions, symbol, position);
}

static int by_position(const void *one, const void *other)
{
    int64_t a = *(int64_t *)map_get(&positions, (*(MsvlGlobal *const *)one)->symbol);
    int64_t b = *(int64_t *)map_get(&positions, (*(MsvlGlobal *const *)other)->symbol);
    return (a > b) - (a < b);
}

void order_table_entries(MsvlGlobals translations)
{
    auto_vec<MsvlGlobal *> entries;
    FOR_EACH (global, translations)
        if (map_get(&positions, global->symbol))
            entries.safe_push(global);
    entries.qsort(by_position);
    int next = 0;
    FOR_EACH (global, translations)
        if (map_get(&positions, global->symbol))
            translations.items[global_index] = entries[next++];
}

void import_section(Symbol *symbol, tree declaration)
{
    const char *section = section_of(declaration);
    if (VAR_P(declaration)
            ? section && !is_ordinary(section)
            : DECL_STATIC_CONSTRUCTOR(declaration) || DECL_STATIC_DESTRUCTOR(declaration))
        note_position(symbol, declaration);
    if (!section || is_ordinary(section))
        return;
    note_native_code(intern_printf("a definition in the section '%s'", section));
    symbol->is_used = is_kept_by_gcc(declaration);
    if (priority_of(section) && VAR_P(declaration) && DECL_FILE_SCOPE_P(declaration))
        return;
    bool is_plain = true; /* GCC hands the name to the assembler as it is */
    for (const char *at = section; *at; at++)
        is_plain &= ISIDNUM(*at) || *at == '.' || *at == '-';
    for (const char *name : {".init", ".fini"})
        is_plain &= strcmp(section, name) != 0;
    is_plain &= !is_in_family(section, ".ctors") && !is_in_family(section, ".dtors");
    if (!is_plain || priority_of(section))
        reject("a definition in the section '%s'", section);
    symbol->section = intern(section);
}

/* The loader passes main's arguments to a function that takes them. */
static void emit_entry_call(Expr *entry, bool is_at_exit)
{
    static const Intrinsic passed[] = {RT_argc, RT_argv, RT_envp};
    while (entry->kind == E_CAST)
        entry = entry->left;
    if (entry->type->kind != TY_POINTER || entry->type->target->kind != TY_FUNCTION)
        reject("an entry of the loader's tables that is no function");
    const Type *type = entry->type->target;
    Exprs arguments = {};
    FOR_EACH (parameter, type->parameters) {
        if (is_at_exit || parameter_index >= COUNT_OF(passed) || parameter.passing != PASS_PLAIN)
            reject("an entry of the loader's tables that takes these arguments");
        PUSH(&scratch, arguments,
             ir_cast(parameter.type, ir_intrinsic(passed[parameter_index], NULL)));
    }
    emit_with(&current_function->body, S_EVALUATE, ir_call(type->target, entry, arguments));
}

void define_startup_calls(tree variable)
{
    int priority = is_kept_by_gcc(variable) ? priority_of(section_of(variable)) : 0;
    if (!priority || !DECL_INITIAL(variable))
        return;
    bool is_at_exit = is_in_family(section_of(variable), ".fini_array");
    Expr *value = import_expr(DECL_INITIAL(variable));
    Exprs entries = value->kind == E_LIST ? value->list.arguments : Exprs{&value, 1, 1};
    for (int i = 0; i < entries.count; i++)
        emit_entry_call(entries.items[is_at_exit ? entries.count - 1 - i : i], is_at_exit);

    Type *type = type_function(type_basic(TY_VOID), Parameters{}, false);
    Symbol *symbol = symbol_new(intern_printf("%s$", name_of(variable)), type, LINK_INTERNAL);
    symbol->is_invented = true;
    symbol->origin = here();
    (is_at_exit ? symbol->destructor : symbol->constructor) = priority;
    note_position(symbol, variable);
    current_function->symbol = symbol;
    define_function(current_function);
}
