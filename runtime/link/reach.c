/* Follows references from main, from the constructors and destructors, and from what the native
   libraries would call. Only what is reached has to be defined, unambiguous and translated. */
#include "link/linker.h"

#include "msvl/assembly.h"
#include "msvl/calls.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <fnmatch.h>
#include <limits.h>

typedef struct Reach {
    Linker *linker;
    Definitions reached;
    int followed;
    const Definition *user;
    Place use;
    Map seen;     /* the units' symbols */
    Map reported; /* link names */
    Map exported; /* likewise */
    Missings missing;
    MsvlVisitor visitor;
} Reach;

static int64_t bytes_of(const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    return symbol->size ? symbol->size : type_size(symbol->type);
}

static bool beats(const Definition *a, const Definition *b)
{
    if (unit_module_order(a->unit) != unit_module_order(b->unit))
        return unit_module_order(a->unit) < unit_module_order(b->unit);
    if (definition_strength(a) != definition_strength(b))
        return definition_strength(a) > definition_strength(b);
    return definition_strength(a) == STRENGTH_COMMON && bytes_of(a) > bytes_of(b);
}

/* Whether native code has a strong definition that beats this one, or the native program shows so.
 */
static bool is_overridden(const Linker *linker, const Definition *definition)
{
    Name name = symbol_link_name(definition->global.symbol);
    const Image *image = unit_image(definition->unit);
    if (definition_strength(definition) == STRENGTH_WEAK && image &&
        image_defines_strongly(image, name))
        return true;
    return definition_strength(definition) != STRENGTH_STRONG &&
           map_get(&linker->native.fixed, name);
}

Definition *reach_lookup(const Linker *linker, const Unit *user, Name name)
{
    Definition *own = NULL, *exported = NULL;
    FOR_EACH (offer, linker_offers(linker, name)) {
        const Module *module = offer->unit->module;
        if (!offer->unit->is_taken)
            continue;
        if (module == user->module && (!own || beats(offer, own)))
            own = offer;
        if ((!module || module_export(module, name)) && (!exported || beats(offer, exported)))
            exported = offer;
    }
    bool stays_inside = own && user->module && module_export(user->module, name) != EXPORT_PLAIN;
    Definition *found = stays_inside ? own : exported;
    return found && is_overridden(linker, found) ? NULL : found;
}

/* The first step from a unit's symbol towards its meaning. NULL if no unit defines it. */
static Definition *bind(const Linker *linker, const Unit *unit, const Symbol *symbol)
{
    Definition *own = map_get(&linker->definitions, symbol);
    if (own ? symbol->linkage != LINK_EXTERNAL : symbol->unit) /* a static, or a local label */
        return own;
    Definition *found = reach_lookup(linker, unit, symbol_link_name(symbol));
    bool is_native = map_get(&linker->native.fixed, symbol_link_name(symbol)) ||
                     (own && is_overridden(linker, own));
    return found || is_native ? found : own;
}

/* Like bind, but through aliases; *symbol becomes the last symbol on the way. An alias stands for
   its own unit's definition, even where that one is weak and loses. */
static Definition *resolve(const Linker *linker, const Unit *unit, Symbol **symbol)
{
    Definition *definition = bind(linker, unit, *symbol);
    for (size_t steps = 0; definition && definition->global.symbol->alias_of; steps++) {
        if (steps > linker->definitions.count)
            return NULL;
        unit = definition->unit;
        *symbol = definition->global.symbol->alias_of;
        definition = map_get(&linker->definitions, *symbol);
        if (!definition)
            definition = bind(linker, unit, *symbol);
    }
    return definition && definition_is_label(definition) ? NULL : definition;
}

Symbol *reach_target(Linker *linker, const Unit *unit, Symbol *symbol)
{
    const Definition *definition = resolve(linker, unit, &symbol);
    return definition ? definition->global.symbol
                      : map_get(&linker->natives, symbol_link_name(symbol));
}

static void add(Reach *reach, Definition *definition)
{
    if (definition->is_reached)
        return;
    definition->is_reached = true;
    definition->first_user = reach->user;
    definition->first_use = reach->use;
    const Symbol *symbol = definition->global.symbol;
    if (!symbol->rejection) {
        PUSH(&permanent, reach->reached, definition);
        return;
    }
    /* A header's function is rejected once in each unit that has it. */
    Place place = unit_shown_place(definition->unit, symbol->rejection->place);
    Name cause = intern_printf("%s:%d", place.file, place.line);
    if (map_get(&reach->reported, cause))
        return;
    map_put(&permanent, &reach->reported, cause, definition);
    report_error(place, "the program needs '%s', which was rejected: %s", symbol->c_name,
                 symbol->rejection->reason);
    explain_users(reach->user, reach->use);
    advise_native(reach->linker, definition->unit);
}

static Place use_place(const Reach *reach)
{
    return reach->user ? unit_shown_place(reach->user->unit, reach->use) : NOWHERE;
}

static bool is_prototyped(const Symbol *symbol)
{
    return !symbol->type->is_variadic || symbol->type->parameters.count;
}

static bool is_provided(const Linker *linker, Name name)
{
    FOR_EACH (pattern, linker->request->provided)
        if (fnmatch(pattern, name, 0) == 0)
            return true;
    return false;
}

/* Whether the unit's native program defines the name itself. Names that start with `_` may be the
   linker's, and hidden ones libgcc's. */
static bool is_linked_in(const Unit *unit, const Symbol *symbol)
{
    Name name = symbol_link_name(symbol);
    const Image *image = unit_image(unit);
    return image && image_defines_strongly(image, name) &&
           (symbol->is_defined || (*name != '_' && !image_hides(image, name)));
}

/* Whether a shared library that the user did not name would serve it. */
static bool falls_to_shared_library(const Native *native, Name name)
{
    return map_get(&native->shared, name) && !map_get(&native->fixed, name) &&
           !map_get(&native->members, name) &&
           native_position(native, map_get(&native->earliest, name)) == INT_MAX;
}

static void use_native(Reach *reach, const Unit *unit, Symbol *symbol)
{
    Linker *linker = reach->linker;
    Name name = symbol_link_name(symbol);
    Symbol *shared = map_get(&linker->natives, name);
    if (!shared) {
        shared = NEW(&permanent, Symbol);
        *shared = *symbol;
        shared->linkage = LINK_EXTERNAL;
        shared->is_library = true;
        shared->is_defined = shared->is_common = false;
        shared->unit = 0;
        shared->is_weak &= !symbol->is_defined;
        map_put(&permanent, &linker->natives, name, shared);
    }
    structs_relate(&linker->structs, shared->type, symbol->type);
    if (symbol_is_function(symbol) && !is_prototyped(shared))
        shared->type = symbol->type;
    bool is_own = is_linked_in(unit, symbol), is_weak = symbol->is_weak && !is_own;
    shared->is_weak &= is_weak;
    const Definition *label = reach_lookup(linker, unit, name);
    shared->is_provided |= label && definition_is_label(label);
    if (is_weak || shared->is_provided || symbol->is_provided || symbol_is_expanded(symbol) ||
        map_get(&reach->reported, name) || is_provided(linker, name))
        return;
    bool is_defined = native_defines(&linker->native, name);
    if (is_defined && !(is_own && symbol_is_function(symbol) && unit->module->needed.count &&
                        falls_to_shared_library(&linker->native, name)))
        return;
    map_put(&permanent, &reach->reported, name, symbol);
    PUSH(&permanent, reach->missing,
         ((Missing){symbol, reach->user, reach->use,
                    is_defined || symbol->is_weak ? unit->module : NULL}));
}

/* Units come before native archives, and those before libraries, whatever the command's order. */
static void check_precedence(Reach *reach, Name name, const Definition *definition)
{
    const Linker *linker = reach->linker;
    const Native *native = &linker->native;
    const Module *library = definition ? definition->unit->module : NULL;
    Name taken = library ? library->path : definition ? NULL : map_get(&native->first, name);
    if (!taken || linker->program || map_get(&native->fixed, name) ||
        map_get(&reach->reported, name))
        return;
    Name earliest = map_get(&native->earliest, name);
    FOR_EACH (offer, linker_offers(linker, name))
        if (library &&
            native_position(native, offer->unit->archive) < native_position(native, earliest))
            earliest = offer->unit->archive;
    if (!earliest || earliest == taken ||
        native_position(native, earliest) >= native_position(native, taken))
        return;
    map_put(&permanent, &reach->reported, name, reach);
    report_error(use_place(reach),
                 "'%s' is in both %s and %s, and c2m cannot link them in that order", name,
                 path_shown(earliest), path_shown(taken));
    report_note(NOWHERE, "leave one out, or name both with -l");
}

static bool passes_privately(const Type *pointer)
{
    const Type *passed = pointer->target;
    return passed && passed->kind == TY_STRUCT && passed->record->has_private_abi;
}

/* Whether a call of this type, or of a callback that it takes, passes a private struct. */
static bool has_private_abi(const Type *type)
{
    for (; type; type = type->target)
        FOR_EACH (parameter, type->parameters)
            if (parameter.passing != PASS_PLAIN ? passes_privately(parameter.type)
                                                : has_private_abi(parameter.type))
                return true;
    return false;
}

static void refuse_private(const Reach *reach, const Symbol *function)
{
    report_error(use_place(reach),
                 "cannot use the library's '%s': it passes a struct or union by value in "
                 "registers that MSVL cannot describe",
                 function->c_name);
}

/* No unit records ld's --wrap, under which a reference to `f` would go to `__wrap_f`. */
static void check_unwrapped(Reach *reach, const Symbol *symbol)
{
    const Linker *linker = reach->linker;
    Name name = symbol_link_name(symbol), wrapping = intern_printf("__wrap_%s", name);
    if (linker->native.options.wrapped.count || map_get(&linker->wrapped, name) ||
        map_get(&reach->reported, wrapping))
        return;
    FOR_EACH (wrapper, linker_offers(linker, wrapping)) {
        if (wrapper->unit->is_excluded)
            continue;
        map_put(&permanent, &reach->reported, wrapping, wrapper);
        (wrapper->unit->is_taken ? report_error : report_warning)(
            use_place(reach), "'%s' has a wrapper, but no --wrap is given", name);
        report_note(definition_place(wrapper), "the wrapper is here");
        advise_adding(linker, link_option_wrap(name), NULL);
        return;
    }
}

static void export(Reach *reach, const Unit *user, Name name);

/* Assembly may name what other units define. */
static void export_to_assembly(Reach *reach, const Unit *unit, const Symbol *carrier)
{
    AssemblyWords words = assembly_words(carrier->assembly ? carrier->assembly->text : "");
    FOR_EACH (word, words)
        if (word.role == WORD_OPERAND)
            export(reach, unit, word.name);
}

static void use(Reach *reach, const Unit *unit, Symbol *symbol)
{
    Linker *linker = reach->linker;
    if (symbol->linkage == LINK_NONE || map_get(&reach->seen, symbol))
        return;
    map_put(&permanent, &reach->seen, symbol, symbol);
    if (!map_get(&linker->definitions, symbol))
        check_unwrapped(reach, symbol);
    Symbol *last = symbol;
    Definition *definition = resolve(linker, unit, &last);
    if (!unit->module && !symbol->is_weak)
        check_precedence(reach, symbol_link_name(symbol), definition);
    structs_add(&linker->structs, symbol->type);
    if (definition) {
        structs_relate(&linker->structs, definition->global.symbol->type, symbol->type);
        add(reach, definition);
        return;
    }
    use_native(reach, unit, last);
    export_to_assembly(reach, unit, symbol);
    if (!symbol_is_expanded(symbol) && has_private_abi(symbol->type))
        refuse_private(reach, symbol);
}

static void check_variadic_call(const Reach *reach, const MsvlExpr *call)
{
    FOR_EACH (argument, call->arguments) {
        if (!argument->is_by_value || !passes_privately(argument->type))
            continue;
        Symbol *callee = call_direct_callee(call);
        if (callee && !symbol_is_expanded(callee) &&
            !resolve(reach->linker, reach->user->unit, &callee))
            refuse_private(reach, callee);
    }
}

static bool visit_expr(MsvlExpr *expr, void *context)
{
    Reach *reach = context;
    if (expr->kind == MX_NAME)
        use(reach, reach->user->unit, expr->reference.symbol);
    else if (expr->kind == MX_CAST)
        structs_add(&reach->linker->structs, expr->type);
    else if (expr->kind == MX_CALL)
        check_variadic_call(reach, expr);
    if (!expr->is_implied)
        return true;
    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &reach->visitor);
    return false;
}

static bool visit_stmt(MsvlStmt *stmt, void *context)
{
    Reach *reach = context;
    if (stmt->origin.line)
        reach->use = stmt->origin;
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            structs_add(&reach->linker->structs, declarator.symbol->type);
    return true;
}

static bool is_root(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    return definition == linker->main->main ||
           (definition_is_public(definition) &&
            native_wants(&linker->native, symbol_link_name(symbol)));
}

static void export(Reach *reach, const Unit *user, Name name)
{
    Linker *linker = reach->linker;
    const Definition *definition = reach_lookup(linker, user, name);
    if (!definition || definition_is_label(definition) || map_get(&reach->exported, name))
        return;
    map_put(&permanent, &reach->exported, name, reach);
    use(reach, definition->unit, definition->global.symbol);
    Symbol *target = reach_target(linker, definition->unit, definition->global.symbol);
    if (map_get(&linker->definitions, target))
        PUSH(&permanent, linker->exports, ((NativeName){name, target}));
}

static void export_to_modules(Reach *reach)
{
    Linker *linker = reach->linker;
    Names names = names_for_modules(linker);
    FOR_EACH (name, names) {
        const Definition *definition = reach_lookup(linker, linker->main, name);
        const Rejection *rejection = definition ? definition->global.symbol->rejection : NULL;
        if (!rejection)
            export(reach, linker->main, name);
        else if (!definition->is_reached)
            report_warning(unit_shown_place(definition->unit, rejection->place),
                           "not exporting '%s', which was rejected: %s", name, rejection->reason);
    }
    if (!linker->exports_all || linker->program)
        return;
    FOR_EACH (unit, linker->units)
        if (!unit->is_taken && !unit->is_excluded && !unit->archive && !unit->main) {
            report_warning((Place){.file = path_shown(unit->source)},
                           "not exporting this unit, or any other that nothing refers to; name "
                           "those that belong, or the native program");
            return;
        }
}

static void add_roots(Reach *reach, const Unit *unit)
{
    const Rejection *rejection = unit->file->rejection;
    if (rejection)
        report_error(unit_shown_place(unit, rejection->place),
                     "the program needs %s, which is rejected: %s", path_shown(unit->source),
                     rejection->reason);
    FOR_EACH (type, unit->structs)
        structs_add(&reach->linker->structs, type);
    FOR_EACH (definition, unit->definitions) {
        Symbol *symbol = definition->global.symbol;
        if (symbol->constructor || symbol->destructor || (symbol->is_used && !symbol->alias_of))
            add(reach, definition);
        export_to_assembly(reach, unit, symbol);
        if (symbol->is_used && definition_is_public(definition))
            export(reach, unit, symbol_link_name(symbol));
        if (is_root(reach->linker, definition))
            use(reach, unit, symbol);
    }
}

/* Follows the references of the definitions that are new, and of all that they add. */
static void follow(Reach *reach)
{
    while (reach->followed < reach->reached.count) {
        const Definition *definition = reach->user = reach->reached.items[reach->followed++];
        reach->use = definition->global.symbol->origin;
        structs_add(&reach->linker->structs, definition->global.symbol->type);
        msvl_walk_global(&definition->global, &reach->visitor);
    }
    reach->user = NULL;
}

/* A property may name a function to say that it is never called. */
static void add_wanted(Reach *reach, Name name)
{
    FOR_EACH (definition, reach->reached)
        if (definition->global.symbol->c_name == name)
            return;
    FOR_EACH (unit, reach->linker->units)
        FOR_EACH (definition, unit->definitions) {
            Symbol *symbol = definition->global.symbol;
            if (unit->is_taken && symbol->c_name == name && !symbol->rejection &&
                (!symbol->owner || symbol->is_constant))
                use(reach, unit, symbol);
        }
}

void reach_program(Linker *linker)
{
    Reach reach = {.linker = linker, .visitor = {visit_stmt, visit_expr, &reach}};
    int taken = 0;
    FOR_EACH (unit, linker->units)
        if (unit->is_taken)
            separate_assembly(unit, ++taken);
    FOR_EACH (unit, linker->units)
        if (unit->is_taken)
            add_roots(&reach, unit);
    FOR_EACH (native_use, linker->native.uses)
        export(&reach, linker->main, native_use_name(linker, native_use));
    FOR_EACH (name, linker->native.options.kept)
        export(&reach, linker->main, name);
    follow(&reach);
    export_to_modules(&reach);
    follow(&reach);
    FOR_EACH (name, linker->request->wanted)
        add_wanted(&reach, name);
    follow(&reach);
    explain_missing(linker, reach.missing);
    explain_duplicates(linker);
}
