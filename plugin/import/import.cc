/* The definitions of a unit. A function is translated as soon as it is parsed, since GCC then
   changes its trees. A variable at file scope waits for the end, when its type and value are final.
   A definition that is rejected, or that meets a fault of ours, costs only itself. */
#include "import/importer.h"

extern "C" {
#include "paper/paper.h"
#include "pipeline.h"
}

#include <setjmp.h>

struct Definition {
    Symbol *symbol;
    MsvlGlobal *translation; /* NULL when rejected */
    location_t where;        /* of the rejection */
};

Importer importer;

static VEC(Definition *) definitions;
static Map definition_of;
static VEC(tree) file_variables; /* symbol.cc keeps them from the collector */
static VEC(tree) redirected_functions;
static Symbols kept_variables;
static bool is_strict;
static jmp_buf abandon_definition;
static const char *abandon_reason;

Place import_place(location_t where)
{
    static const char *last_path;
    static Name last_name;
    expanded_location expanded = expand_location(where);
    if (!expanded.file)
        return Place{};
    if (expanded.file != last_path) {
        last_path = expanded.file;
        last_name = intern(remap_macro_filename(last_path));
    }
    return Place{last_name, expanded.line, 0};
}

static void on_rejection(const char *reason)
{
    abandon_reason = reason;
    longjmp(abandon_definition, 1); // NOLINT(cert-err52-cpp): nothing here has a destructor
}

static void on_internal_fault(const char *message)
{
    on_rejection(intern_printf("a fault in c2m (%s)", message));
}

/* A second definition replaces the first, as it may after a GNU `extern inline`. */
static Definition *definition_for(Symbol *symbol)
{
    Definition *definition = (Definition *)map_get(&definition_of, symbol);
    if (!definition) {
        definition = NEW(&permanent, Definition);
        map_put(&permanent, &definition_of, symbol, definition);
        PUSH(&permanent, definitions, definition);
    }
    *definition = Definition{symbol, NULL, UNKNOWN_LOCATION};
    symbol->rejection = NULL;
    symbol->is_library = false;
    return definition;
}

static Rejection *new_rejection(location_t where, const char *reason)
{
    Rejection *rejection = NEW(&permanent, Rejection);
    *rejection = Rejection{import_place(where), reason};
    return rejection;
}

static void attempt(void (*translate)(tree), tree declaration)
{
    void (*outer_handler)(const char *) = internal_fault_handler;
    importer = Importer{};
    importer.location = DECL_SOURCE_LOCATION(declaration);
    ir_start_definition();
    rejection_handler = on_rejection;
    internal_fault_handler = on_internal_fault;
    if (!setjmp(abandon_definition)) { // NOLINT(cert-err52-cpp)
        translate(declaration);
    } else {
        forget_pending_types();
        Definition *definition = definition_for(import_defined_global(declaration));
        definition->where = importer.location;
        definition->symbol->rejection = new_rejection(importer.location, abandon_reason);
    }
    rejection_handler = NULL;
    internal_fault_handler = outer_handler;
}

void define_variable(Symbol *symbol, tree initial)
{
    Variable variable = {symbol, NULL, {}};
    bool was_static = importer.is_static;
    importer.is_static = true;
    if (initial && initial != error_mark_node)
        variable.initial = import_initial(symbol->type, initial);
    importer.is_static = was_static;
    complete_pending_types();
    MsvlGlobal *translation = pipeline_translate_variable(&variable);
    definition_for(symbol)->translation = translation;
}

void define_function(Function *function)
{
    complete_pending_types();
    MsvlGlobal *translation = pipeline_translate_function(function);
    definition_for(function->symbol)->translation = translation;
}

bool is_defined_here(const Symbol *symbol)
{
    return map_get(&definition_of, symbol);
}

bool is_named_constant(tree variable)
{
    tree type = TREE_TYPE(variable), initial = DECL_INITIAL(variable);
    return TREE_READONLY(variable) && TREE_USED(variable) && !DECL_ARTIFICIAL(variable) &&
           !DECL_IN_SYSTEM_HEADER(variable) && !AGGREGATE_TYPE_P(type) && has_arithmetic(type) &&
           initial;
}

void keep_variable(tree variable)
{
    import_variable(variable);
    PUSH(&permanent, kept_variables, import_global(variable));
}

static void translate_variable(tree declaration)
{
    import_variable(declaration);
    define_variable(import_defined_global(declaration), DECL_INITIAL(declaration));
    if (is_named_constant(declaration))
        keep_variable(declaration);
    define_startup_calls(declaration);
}

/* A function without a prototype receives its arguments promoted, and narrows them itself. */
static Type *import_parameters(tree declaration)
{
    Function *function = current_function;
    tree type = TREE_TYPE(declaration);
    Parameters parameters = {};
    for (tree each = DECL_ARGUMENTS(declaration); each; each = DECL_CHAIN(each)) {
        bool is_promoted = !prototype_p(type) && !AGGREGATE_TYPE_P(TREE_TYPE(each));
        Parameter received = import_parameter(is_promoted ? DECL_ARG_TYPE(each) : TREE_TYPE(each));
        Symbol *own = new_local(each, import_type(TREE_TYPE(each)));
        PUSH(&permanent, parameters, received);
        if (received.passing == PASS_VALUE ||
            (type_equal(received.type, own->type) && !own->align)) {
            PUSH(&permanent, function->parameters, own);
            continue;
        }
        Expr *promoted = ir_local(intern_printf("%s$", own->c_name), received.type);
        PUSH(&permanent, function->parameters, promoted->variable.symbol);
        PUSH(&scratch, function->locals, own);
        emit(&function->body, S_EVALUATE, own->origin)->value =
            ir_assign(ir_variable(own), promoted);
    }
    return import_signature(TREE_TYPE(type), parameters, stdarg_p(type));
}

/* Where no two variables overlap, nothing is gained by marking them. */
static void drop_lone_overlays(Symbols locals)
{
    int64_t end = 0;
    FOR_EACH (local, locals) {
        if (local->overlay && local->overlay - type_size(local->type) < end)
            return;
        end = MAX(end, local->overlay);
    }
    FOR_EACH (local, locals)
        local->overlay = 0;
}

static void translate_function(tree declaration)
{
    Symbol *symbol = current_function->symbol = import_defined_global(declaration);
    importer.function = declaration;
    import_variable(declaration);
    symbol->type = import_parameters(declaration);
    import_statement(DECL_SAVED_TREE(declaration), &current_function->body, NULL);
    importer.location = DECL_SOURCE_LOCATION(declaration);
    if (optimize && current_function->addressed.count && !importer.has_computed_goto &&
        DECL_DECLARED_INLINE_P(declaration))
        reject("the address of a label, which differs in each inlined copy");
    import_function_options(symbol, declaration);
    check_register_variables();
    drop_lone_overlays(current_function->locals);
    current_function->clears_padding = initialises_locals();
    define_function(current_function);
}

void note_native_code(const char *what)
{
    if (is_strict)
        reject("%s", what);
}

void import_start_unit(bool strict)
{
    is_strict = strict;
    start_symbols();
}

void import_function(tree function)
{
    /* With optimisation, the C library's headers offer inline copies. These stay library calls. */
    if (!DECL_EXTERNAL(function) || !DECL_IN_SYSTEM_HEADER(function))
        attempt(translate_function, function);
}

static void note_file_variable(tree declaration)
{
    static Map is_noted;
    Symbol *symbol = import_defined_global(declaration);
    if (map_get(&is_noted, symbol))
        return;
    map_put(&permanent, &is_noted, symbol, symbol);
    PUSH(&permanent, file_variables, declaration);
}

void import_declaration(tree declaration)
{
    if (VAR_P(declaration) && DECL_FILE_SCOPE_P(declaration) && !DECL_EXTERNAL(declaration))
        attempt(note_file_variable, declaration);
}

void note_redirected_call(tree callee)
{
    if (!redirected_functions.count || LAST(redirected_functions) != callee)
        PUSH(&permanent, redirected_functions, callee);
}

/* Whether the user's own `floor` or `printf` runs would depend on the optimiser. */
static void reject_redirected(tree function)
{
    reject("a definition of '%s', whose calls GCC may send to another function", name_of(function));
}

static void translate_alias(tree declaration)
{
    import_variable(declaration);
}

static void define_aliases(Symbols *named)
{
    for (unsigned i = 0; i < vec_safe_length(alias_pairs); i++) {
        const alias_pair *pair = &(*alias_pairs)[i];
        Symbol *alias = import_global(pair->decl);
        Symbol *target = global_named(IDENTIFIER_POINTER(pair->target));
        if (alias->rejection)
            continue;
        if (lookup_attribute("weakref", DECL_ATTRIBUTES(pair->decl)) &&
            (!target || !map_get(&definition_of, target))) {
            alias->linkage = LINK_EXTERNAL;
            alias->link_name = intern(IDENTIFIER_POINTER(pair->target));
            alias->is_weak = true;
        } else if (target) {
            alias->alias_of = target;
            alias->is_library = alias->is_inline_only = false;
            PUSH(&permanent, *named, alias);
        }
    }
}

static location_t start_of_source(void)
{
    for (unsigned i = 0; i < LINEMAPS_ORDINARY_USED(line_table); i++) {
        const line_map_ordinary *map = LINEMAPS_ORDINARY_MAP_AT(line_table, (int)i);
        if (MAIN_FILE_P(map) && ORDINARY_MAP_STARTING_LINE_NUMBER(map) > 0)
            return MAP_START_LOCATION(map);
    }
    return input_location;
}

static void reject_unit(MsvlFile *unit, RejectionHandler *report, const char *reason)
{
    location_t start = start_of_source();
    unit->rejection = new_rejection(start, reason);
    PrgmTr(unit, MsvlGlobals{}, Symbols{}, Symbols{});
    report(NULL, start, reason);
}

void import_finish_unit(MsvlFile *unit, RejectionHandler *report)
{
    if (const char *obstacle = obstacle_in_options())
        return reject_unit(unit, report, obstacle);
    if (is_strict && symtab->first_asm_symbol())
        return reject_unit(unit, report, "assembly at file scope");
    int functions_end = definitions.count;
    FOR_EACH (declaration, file_variables)
        if (!lookup_attribute("alias", DECL_ATTRIBUTES(declaration)))
            attempt(translate_variable, declaration);
    for (unsigned i = 0; i < vec_safe_length(alias_pairs); i++)
        attempt(translate_alias, (*alias_pairs)[i].decl);
    FOR_EACH (function, redirected_functions)
        if (map_get(&definition_of, import_global(function)))
            attempt(reject_redirected, function);
    finish_symbols();
    Symbols named = {};
    define_aliases(&named);
    define_default_versions(&named);
    for (asm_node *each = symtab->first_asm_symbol(); each; each = each->next)
        if (const char *obstacle = import_file_assembly(each->asm_str, &named))
            return reject_unit(unit, report, obstacle);
    finish_assembly();

    MsvlGlobals translations = {};
    for (int i = 0; i < definitions.count; i++) { /* those at file scope first */
        Definition *definition = definitions.items[(functions_end + i) % definitions.count];
        if (definition->translation)
            PUSH(&permanent, translations, definition->translation);
        else
            PUSH(&permanent, named, definition->symbol);
    }
    order_table_entries(translations);
    PrgmTr(unit, translations, named, kept_variables);
    unit->enumerators = noted_enumerators();
    FOR_EACH (symbol, unit->commented)
        if (symbol->rejection)
            report(symbol, ((Definition *)map_get(&definition_of, symbol))->where,
                   symbol->rejection->reason);
}
