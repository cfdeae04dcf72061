/* Follows references from main, from the constructors and destructors, and from what the native
   libraries would call. Only what is reached has to be defined, unambiguous and translated. */
#include "link/linker.h"

#include "msvl/calls.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <fnmatch.h>

typedef struct Reach {
    Linker *linker;
    Definitions reached;
    const Definition *user;
    Place use;
    Map seen;     /* the units' symbols */
    Map reported; /* link names */
    bool misses_unit;
    Buffer awaited; /* the names that a library given to a later command may still define */
    Place first_awaited;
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
    return stays_inside ? own : exported;
}

/* The first step from a unit's symbol towards its meaning. NULL if no unit defines it. */
static Definition *bind(const Linker *linker, const Unit *unit, const Symbol *symbol)
{
    Definition *own = map_get(&linker->definitions, symbol);
    if (own && symbol->linkage != LINK_EXTERNAL)
        return own;
    Definition *found = reach_lookup(linker, unit, symbol_link_name(symbol));
    return found ? found : own;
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
    return definition;
}

Symbol *reach_target(Linker *linker, const Unit *unit, Symbol *symbol)
{
    const Definition *definition = resolve(linker, unit, &symbol);
    return definition ? definition->global.symbol
                      : map_get(&linker->natives, symbol_link_name(symbol));
}

static void note_users(const Definition *user, Place use)
{
    enum { MOST_NOTES = 8 };
    for (int i = 0; user && i < MOST_NOTES; i++) {
        report_note(unit_shown_place(user->unit, use), "used here, in '%s'",
                    user->global.symbol->c_name);
        use = user->first_use;
        user = user->first_user;
    }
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
    report_error(unit_shown_place(definition->unit, symbol->rejection->place),
                 "the program needs '%s', which was rejected: %s", symbol->c_name,
                 symbol->rejection->reason);
    note_users(reach->user, reach->use);
}

static Place use_place(const Reach *reach)
{
    return reach->user ? unit_shown_place(reach->user->unit, reach->use) : NOWHERE;
}

static void report_ambiguous(const Reach *reach, const Symbol *symbol, Definitions rivals)
{
    report_error(use_place(reach), "'%s' is ambiguous: it has duplicate definitions in %d units",
                 symbol->c_name, rivals.count);
    FOR_EACH (rival, rivals)
        report_note(definition_place(rival), "defined here, in unit %s", rival->unit->file->path);
    report_note(NOWHERE, "add the right unit to the inputs, or build with -fplugin-arg-c2m-embed "
                         "and give c2m the built program");
}

static void report_missing(Reach *reach, const Symbol *symbol)
{
    const Linker *linker = reach->linker;
    Name name = symbol_link_name(symbol),
         user = reach->user ? reach->user->global.symbol->c_name : symbol->c_name;
    if (symbol->is_library && !linker->request->is_final) {
        if (!reach->awaited.length)
            reach->first_awaited = use_place(reach);
        buffer_printf(&reach->awaited, "%s'%s'", reach->awaited.length ? ", " : "", name);
        return;
    }
    if (!error_count())
        report_rejected_units(linker, name);
    report_error(use_place(reach), "'%s', used in '%s', is missing: no unit or library defines it",
                 name, user);
    FOR_EACH (offer, linker_offers(linker, name))
        report_note(definition_place(offer), offer->unit->is_taken
                                                 ? "this definition is hidden inside its library"
                                                 : "this definition belongs to another program");
    if (symbol->is_library)
        report_note(NOWHERE, "a system header declares it; name its library with -l");
    else
        reach->misses_unit = true;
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

static void use_native(Reach *reach, Symbol *symbol)
{
    Linker *linker = reach->linker;
    Name name = symbol_link_name(symbol);
    Symbol *shared = map_get(&linker->natives, name);
    if (!shared) {
        shared = NEW(&permanent, Symbol);
        *shared = *symbol;
        shared->linkage = LINK_EXTERNAL;
        shared->is_library = true;
        shared->is_defined = false;
        map_put(&permanent, &linker->natives, name, shared);
    }
    structs_relate(&linker->structs, shared->type, symbol->type);
    if (symbol_is_function(symbol) && !is_prototyped(shared))
        shared->type = symbol->type;
    shared->is_weak &= symbol->is_weak;
    if (symbol->is_weak || map_get(&reach->reported, name) || is_provided(linker, name) ||
        native_defines(&linker->native, name))
        return;
    map_put(&permanent, &reach->reported, name, symbol);
    Definitions rivals = select_candidates(linker, name);
    if (rivals.count > 1)
        report_ambiguous(reach, symbol, rivals);
    else
        report_missing(reach, symbol);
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

/* Under ld's --wrap, which no unit records, a reference to `f` would go to `__wrap_f`. */
static void check_unwrapped(const Reach *reach, const Symbol *symbol)
{
    Name name = symbol_link_name(symbol);
    FOR_EACH (wrapper, linker_offers(reach->linker, intern_printf("__wrap_%s", name))) {
        if (wrapper->unit->is_excluded)
            continue;
        (wrapper->unit->is_taken ? report_error : report_warning)(
            use_place(reach), "'%s' has a wrapper, but c2m cannot link as --wrap does", name);
        report_note(definition_place(wrapper), "the wrapper is here");
        return;
    }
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
    structs_add(&linker->structs, symbol->type);
    if (definition) {
        structs_relate(&linker->structs, definition->global.symbol->type, symbol->type);
        add(reach, definition);
        return;
    }
    use_native(reach, last);
    if (has_private_abi(symbol->type))
        refuse_private(reach, symbol);
}

static void check_variadic_call(const Reach *reach, const MsvlExpr *call)
{
    FOR_EACH (argument, call->arguments) {
        if (!argument->is_by_value || !passes_privately(argument->type))
            continue;
        Symbol *callee = call_direct_callee(call);
        if (callee && !resolve(reach->linker, reach->user->unit, &callee))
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

static void report_duplicates(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    if (!definition_is_public(definition) || definition_strength(definition) != STRENGTH_STRONG ||
        definition->unit->module)
        return;
    FOR_EACH (first, linker_offers(linker, symbol_link_name(symbol))) {
        if (first == definition)
            return;
        if (first->unit->is_taken && !first->unit->module &&
            definition_strength(first) == STRENGTH_STRONG) {
            report_error(definition_place(definition), "duplicate definition of '%s'",
                         symbol->c_name);
            report_note(definition_place(first), "first defined here");
            note_users(first->first_user, first->first_use);
            return;
        }
    }
}

/* A linker would leave an archive's member out like this, but refuse it as an object. */
static void warn_of_shadowed(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    if (linker->holds_several_programs || !definition->is_reached || definition->unit->module ||
        definition->unit->provenance == UNIT_NAMED || !definition_is_public(definition) ||
        definition_strength(definition) != STRENGTH_STRONG)
        return;
    FOR_EACH (other, linker_offers(linker, symbol_link_name(symbol)))
        if (!other->unit->is_taken && definition_strength(other) == STRENGTH_STRONG &&
            !units_are_variants(other->unit, definition->unit)) {
            report_warning(definition_place(other), "leaving out this duplicate definition of '%s'",
                           symbol->c_name);
            report_note(definition_place(definition), "the program uses this one");
            return;
        }
}

/* The first weak definition wins, but a folder does not tell which came first. */
static void warn_of_weak_rival(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    Name name = symbol_link_name(symbol);
    if (!definition->is_reached || !symbol->is_weak ||
        reach_lookup(linker, definition->unit, name) != definition)
        return;
    Place place = definition_place(definition);
    FOR_EACH (other, linker_offers(linker, name)) {
        Place rival = definition_place(other);
        if (other->unit->is_taken && other->unit->provenance == UNIT_FOUND &&
            (rival.line != place.line || rival.file != place.file)) {
            report_warning(place, "taking this weak definition of '%s'", symbol->c_name);
            report_note(rival, "not this one; to choose, name the units in the order of the link");
            return;
        }
    }
}

static void warn_of_rejected(const Unit *unit)
{
    const Rejection *rejection = unit->file->rejection;
    if (rejection && !error_count())
        report_warning(unit_shown_place(unit, rejection->place),
                       "leaving out %s, which is rejected: %s", path_shown(unit->source),
                       rejection->reason);
}

static bool is_root(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    return definition == linker->main->main ||
           (definition_is_public(definition) &&
            native_wants(&linker->native, symbol_link_name(symbol)));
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
    FOR_EACH (definition, unit->definitions)
        if (definition->global.symbol->constructor || definition->global.symbol->destructor)
            add(reach, definition);
        else if (is_root(reach->linker, definition))
            use(reach, unit, definition->global.symbol);
}

static void explain_missing_units(const Linker *linker)
{
    if (linker->main->module)
        report_note(NOWHERE, "it may be in an object that was not compiled from C with "
                             "-fplugin-arg-c2m-embed, or in a library to name with -l");
    else
        report_note(NOWHERE, "name a native library with -l. If a unit is missing: %s",
                    missing_unit_hint);
}

/* Follows the references of the definitions from `first` on, and of all that they add. */
static void follow(Reach *reach, int first)
{
    for (int i = first; i < reach->reached.count; i++) {
        const Definition *definition = reach->user = reach->reached.items[i];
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
            if (unit->is_taken && symbol->c_name == name && !symbol->rejection && !symbol->owner)
                use(reach, unit, symbol);
        }
}

void reach_program(Linker *linker)
{
    Reach reach = {.linker = linker, .visitor = {visit_stmt, visit_expr, &reach}};
    FOR_EACH (unit, linker->units)
        if (unit->is_taken)
            add_roots(&reach, unit);
    follow(&reach, 0);
    int needed = reach.reached.count;
    FOR_EACH (name, linker->request->wanted)
        add_wanted(&reach, name);
    follow(&reach, needed);
    if (reach.awaited.length)
        report_warning(reach.first_awaited, "no native library so far defines %s; name it with -l",
                       buffer_text(&reach.awaited));
    buffer_release(&reach.awaited);
    if (reach.misses_unit)
        explain_missing_units(linker);
    FOR_EACH (unit, linker->units)
        if (!unit->is_taken)
            warn_of_rejected(unit);
        else
            FOR_EACH (definition, unit->definitions) {
                report_duplicates(linker, definition);
                warn_of_shadowed(linker, definition);
                warn_of_weak_rival(linker, definition);
            }
}
