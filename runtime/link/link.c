/* Builds the program from the reached definitions: points their references at the chosen symbols,
   with a cast where a unit believed in another type, and adds the statements that start it. */
#include "link/linker.h"

#include "source/diagnostic.h"
#include "support/file.h"

#include <stdlib.h>
#include <string.h>

typedef struct Rebinding {
    Linker *linker;
    const Unit *unit;
    Map targets, rows;
    Name own_path, full_path; /* the last C file that was located */
    MsvlVisitor visitor;
} Rebinding;

static void add_once(Names *names, Name name)
{
    FOR_EACH (listed, *names)
        if (listed == name)
            return;
    PUSH(&permanent, *names, name);
}

static void add_library(Linker *linker, Name path)
{
    add_once(&linker->native.libraries, intern_printf(":%s", path_base(path)));
    if (strchr(path, '/'))
        add_once(&linker->native.folders, path_absolute(path_folder(path)));
}

/* The run path also serves dlopen. */
static void add_needed(Linker *linker, const Module *module, const Map *given)
{
    int before = linker->native.libraries.count;
    FOR_EACH (needed, module->needed)
        if (!native_is_implicit(needed) && !map_get(given, intern(path_base(needed))))
            add_library(linker, needed);
    FOR_EACH (folder, module->folders)
        add_once(&linker->native.folders, path_absolute(folder));
    /* The dynamic linker would look here too. */
    Names more =
        path_list(linker->native.libraries.count > before ? getenv("LD_LIBRARY_PATH") : NULL);
    FOR_EACH (folder, more)
        add_once(&linker->native.folders, path_absolute(folder));
}

/* gcc adds code that flushes denormals to zero to a link that has -Ofast or -ffast-math. */
static bool flushes_denormals(const Linker *linker)
{
    const Unit *main = linker->main;
    const char *flags = main->main->global.symbol->flags, *extension = strrchr(main->object, '.');
    if (linker->program && linker->program->image)
        return image_mentions(linker->program->image, intern("set_fast_math"));
    if (!flags || !strstr(flags, "-mdaz-ftz"))
        return false;
    if (extension && strcmp(extension, ".o") == 0) {
        report_warning(
            definition_place(main->main),
            "flushing denormals to zero, as if the link had -ffast-math like this compile");
        report_note(NOWHERE, "to be sure, add the native program to the inputs");
    }
    return true;
}

/* Orders the modules, main's first, and gathers the native code. */
static bool open_libraries(Linker *linker)
{
    const LinkRequest *request = linker->request;
    linker->program = linker->main->module ? linker->main->module : request->program;
    Names options = {0};
    if (linker->program && linker->program->is_at_fixed_address)
        ADD_WORDS(&options, "-no-pie");
    if (linker->program && native_needs_libraries(linker->program)) /* perhaps for a constructor */
        ADD_WORDS(&options, "-Wl,--no-as-needed");
    if (flushes_denormals(linker))
        ADD_WORDS(&options, "-ffast-math");
    FOR_EACH (option, request->options)
        PUSH(&permanent, options, option);
    if (!link_options_parse(options, &linker->native.options))
        return false;
    FOR_EACH (folder, request->folders)
        add_once(&linker->native.folders, path_absolute(folder));
    FOR_EACH (library, request->libraries)
        PUSH(&permanent, linker->native.libraries, library);

    Map given = {0};
    FOR_EACH (library, request->native_libraries) {
        add_library(linker, path_absolute(library->path));
        map_put(&permanent, &given, intern(path_base(library->soname)), library);
    }
    if (linker->program)
        PUSH(&permanent, linker->modules, linker->program);
    FOR_EACH (unit, linker->units)
        if (unit->module && unit->module != linker->program && !unit->module->order) {
            PUSH(&permanent, linker->modules, unit->module);
            unit->module->order = linker->modules.count;
            map_put(&permanent, &given, intern(path_base(unit->module->soname)), unit);
        }
    FOR_EACH (module, linker->modules)
        add_needed(linker, module, &given);
    if (linker->native.options.ignores_as_needed && !linker->program &&
        linker->native.libraries.count > 1)
        report_warning(NOWHERE, "--no-as-needed holds for all libraries, wherever it stands");
    linker->native.command = request->command;
    return native_open(&linker->native);
}

static void index_sources(const Linker *linker)
{
    Map by_source = {0};
    FOR_EACH (unit, linker->units) {
        unit->compiles = map_get(&by_source, unit->source);
        if (!unit->compiles) {
            unit->compiles = NEW(&permanent, Units);
            map_put(&permanent, &by_source, unit->source, unit->compiles);
        }
        PUSH(&permanent, *unit->compiles, unit);
    }
}

static void index_definitions(Linker *linker)
{
    FOR_EACH (unit, linker->units)
        FOR_EACH (definition, unit->definitions) {
            map_put(&permanent, &linker->definitions, definition->global.symbol, definition);
            if (!definition_is_public(definition))
                continue;
            Name name = symbol_link_name(definition->global.symbol);
            if (!map_get(&linker->offers, name))
                map_put(&permanent, &linker->offers, name, NEW(&permanent, Definitions));
            Definitions *offers = map_get(&linker->offers, name);
            PUSH(&permanent, *offers, definition);
        }
}

static bool have_one_target(const Linker *linker)
{
    FOR_EACH (unit, linker->units)
        if (unit->is_taken && unit->file->target != current_target) {
            report_error((Place){.file = unit->file->path}, "is for %s, but 'main' is for %s",
                         unit->file->target->name, current_target->name);
            report_note(NOWHERE, "compile %s with %s too", path_shown(unit->source),
                        current_target->flag);
            return false;
        }
    return true;
}

static bool choose_units(Linker *linker, const LinkRequest *request)
{
    *linker = (Linker){.request = request, .units = request->units};
    index_sources(linker);
    index_definitions(linker);
    if (!select_main(linker))
        return false;
    current_target = linker->main->file->target;
    if (!open_libraries(linker))
        return false;
    FOR_EACH (name, linker->native.options.wrapped)
        wrap_references(linker, name);
    select_units(linker);
    return have_one_target(linker);
}

static Symbol *target_of(Rebinding *rebinding, Symbol *symbol)
{
    Symbol *target = map_get(&rebinding->targets, symbol);
    if (!target) {
        target = reach_target(rebinding->linker, rebinding->unit, symbol);
        map_put(&permanent, &rebinding->targets, symbol, target);
    }
    return target;
}

static bool serves_as(const Type *actual, const Type *expected)
{
    if (actual->kind == TY_ARRAY && expected->kind == TY_ARRAY)
        return type_equal(actual->target, expected->target);
    return type_equal(actual, expected);
}

static MsvlExpr *address_as(Symbol *symbol, Type *pointee)
{
    MsvlExpr *address = msvl_expr(MX_ADDRESS, type_pointer(symbol->type), msvl_name(symbol), NULL);
    return msvl_expr(MX_CAST, type_pointer(pointee), address, NULL);
}

/* MSVL has no cast to a pointer to an array, so an array is seen as the only member of a struct. */
static Type *row_of(Rebinding *rebinding, Type *array)
{
    Type *row = map_get(&rebinding->rows, array);
    if (row)
        return row;
    row = type_struct(intern("row$"));
    Field *at = NEW(&permanent, Field);
    *at = (Field){.name = intern("at"), .c_name = intern("at"), .type = array};
    PUSH(&permanent, row->record->members, at);
    row->record->is_row = true;
    record_lay_out(row->record);
    map_put(&permanent, &rebinding->rows, array, row);
    return row;
}

/* The storage of the symbol, seen as an object of another type. */
static MsvlExpr *seen_as(Rebinding *rebinding, Symbol *symbol, Type *type)
{
    if (type->kind != TY_ARRAY)
        return msvl_expr(MX_DEREF, type, address_as(symbol, type), NULL);
    Type *row = row_of(rebinding, type);
    MsvlExpr *member = msvl_expr(MX_MEMBER, type, address_as(symbol, row), NULL);
    member->is_arrow = true;
    member->member.field = row->record->members.items[0];
    return member;
}

static Symbol *global_named(const MsvlExpr *expr)
{
    return expr->kind == MX_NAME && expr->reference.symbol->linkage != LINK_NONE
               ? expr->reference.symbol
               : NULL;
}

static void rebind_name(Rebinding *rebinding, MsvlExpr *name)
{
    Symbol *own = name->reference.symbol, *target = target_of(rebinding, own);
    bool is_volatile = name->is_volatile || own->is_volatile;
    if (symbol_is_function(own) && !symbol_is_function(target))
        *name = *address_as(target, own->type);
    else if (symbol_is_function(own) || serves_as(target->type, own->type))
        name->reference.symbol = target; /* msvl_assemble fits the calls */
    else
        *name = *seen_as(rebinding, target, own->type);
    name->is_volatile = is_volatile;
}

static bool rebind_expr(MsvlExpr *expr, void *context)
{
    Rebinding *rebinding = context;
    if (global_named(expr)) {
        rebind_name(rebinding, expr);
        return false;
    }
    Symbol *addressed = expr->kind == MX_ADDRESS ? global_named(expr->left) : NULL;
    if (addressed && !type_equal(target_of(rebinding, addressed)->type, addressed->type) &&
        addressed->type->kind != TY_ARRAY) {
        MsvlExpr *cast = address_as(target_of(rebinding, addressed), addressed->type);
        cast->is_by_value = expr->is_by_value;
        *expr = *cast;
        return false;
    }
    if (expr->kind == MX_MEMBER)
        expr->member.field = structs_field(&rebinding->linker->structs, expr->member.field);
    if (!expr->is_implied)
        return true;
    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &rebinding->visitor);
    return false;
}

static void relocate(Rebinding *rebinding, Place *origin)
{
    if (!origin->line)
        return;
    if (origin->file != rebinding->own_path) {
        rebinding->own_path = origin->file;
        rebinding->full_path = unit_place(rebinding->unit, *origin).file;
    }
    origin->file = rebinding->full_path;
}

static bool rebind_stmt(MsvlStmt *stmt, void *context)
{
    relocate(context, &stmt->origin);
    return true;
}

static MsvlGlobals rebind_globals(Linker *linker)
{
    MsvlGlobals globals = {0};
    Rebinding rebinding = {.linker = linker, .visitor = {rebind_stmt, rebind_expr, &rebinding}};
    FOR_EACH (unit, linker->units) {
        rebinding.unit = unit;
        rebinding.own_path = NULL;
        FOR_EACH (definition, unit->definitions)
            if (definition->is_reached) {
                relocate(&rebinding, &definition->global.symbol->origin);
                msvl_walk_global(&definition->global, &rebinding.visitor);
                PUSH(&permanent, globals, &definition->global);
            }
    }
    return globals;
}

static bool forget_if_named(MsvlExpr *expr, void *unnamed)
{
    if (expr->kind == MX_NAME && expr->reference.symbol == *(Symbol **)unnamed)
        *(Symbol **)unnamed = NULL;
    return *(Symbol **)unnamed;
}

static bool ignores_parameter(const MsvlFunction *function, int index)
{
    Symbol *unnamed = function->parameters.items[index];
    msvl_walk(function->body, &(MsvlVisitor){NULL, forget_if_named, (void *)&unnamed});
    return unnamed;
}

/* Calls the function with as many of argc, argv and envp as it takes. `main` is its definition if
   it is that one. */
static MsvlStmt *start_call(Symbol *function, const MsvlFunction *main)
{
    static const Intrinsic passed[] = {RT_argc, RT_argv, RT_envp};
    MsvlExpr *call = msvl_expr(MX_CALL, function->type->target, msvl_name(function), NULL);
    for (int i = 0; i < function->type->parameters.count; i++) {
        MsvlExpr *argument = msvl_integer(0);
        if (i < COUNT_OF(passed)) {
            argument = msvl_expr(MX_INTRINSIC, intrinsic_result(passed[i], NULL), NULL, NULL);
            argument->intrinsic = passed[i];
        }
        Type *wanted = function->type->parameters.items[i].type;
        if ((wanted->kind == TY_POINTER) != (argument->type->kind == TY_POINTER))
            argument = msvl_expr(MX_CAST, wanted, argument, NULL);
        else if (main && argument->kind == MX_INTRINSIC)
            argument->is_implied = ignores_parameter(main, i);
        PUSH(&permanent, call->arguments, argument);
    }
    return msvl_assign(MS_CALL, NULL, call, function->origin);
}

static MsvlStmt *call_at_exit(Linker *linker, Symbol *function)
{
    Name name = intern("atexit");
    Symbol *atexit = map_get(&linker->natives, name);
    if (!atexit) {
        Parameters parameters = {0};
        Type *handler = type_function(type_basic(TY_VOID), (Parameters){0}, false);
        PUSH(&permanent, parameters, ((Parameter){.type = type_pointer(handler)}));
        atexit =
            symbol_new(name, type_function(type_basic(TY_INT), parameters, false), LINK_EXTERNAL);
        atexit->is_library = true;
        map_put(&permanent, &linker->natives, name, atexit);
    }
    MsvlExpr *call = msvl_expr(MX_CALL, atexit->type->target, msvl_name(atexit), NULL);
    PUSH(&permanent, call->arguments, msvl_name(function));
    return msvl_assign(MS_CALL, NULL, call, function->origin);
}

typedef struct Hook {
    Symbol *function;
    int module, priority, position;
} Hook;

/* Libraries start before the program that needs them, whatever the priorities. */
static int compare_hooks(const void *one, const void *other)
{
    const Hook *a = one, *b = other;
    if (a->module != b->module)
        return b->module - a->module;
    return a->priority != b->priority ? a->priority - b->priority : a->position - b->position;
}

/* Destructors run in the reverse order of constructors, as atexit's handlers do. */
static void add_hooks(Linker *linker, MsvlStmts *start, bool are_destructors)
{
    VEC(Hook) hooks = {0};
    FOR_EACH (unit, linker->units)
        FOR_EACH (definition, unit->definitions) {
            Symbol *symbol = definition->global.symbol;
            int *priority = are_destructors ? &symbol->destructor : &symbol->constructor;
            if (*priority && definition->is_reached)
                PUSH(&permanent, hooks,
                     ((Hook){symbol, unit_module_order(unit), *priority, hooks.count}));
            *priority = 0;
        }
    if (hooks.count)
        qsort(hooks.items, (size_t)hooks.count, sizeof(Hook), compare_hooks);
    FOR_EACH (hook, hooks)
        PUSH(&permanent, *start,
             are_destructors ? call_at_exit(linker, hook.function)
                             : start_call(hook.function, NULL));
}

/* In the program, a definition is external only if it is the one that its name stands for. */
static void settle_linkage(const Linker *linker)
{
    Symbols outranked = {0}, all = {0};
    FOR_EACH (unit, linker->units)
        FOR_EACH (definition, unit->definitions) {
            Symbol *symbol = definition->global.symbol;
            if (!definition->is_reached || symbol->linkage != LINK_EXTERNAL)
                continue;
            PUSH(&permanent, all, symbol);
            Name name = symbol_link_name(symbol);
            if (reach_lookup(linker, linker->main, name) != definition)
                PUSH(&permanent, outranked, symbol);
            FOR_EACH (offer, linker_offers(linker, name)) {
                const Symbol *other = offer->global.symbol;
                int align = other->align ? other->align : type_align(other->type);
                if (offer->unit->is_taken && symbol->is_common && align > symbol->align &&
                    align > type_align(symbol->type))
                    symbol->align = align;
            }
        }
    FOR_EACH (symbol, outranked)
        symbol->linkage = LINK_INTERNAL;
    FOR_EACH (symbol, all)
        symbol->is_weak = symbol->is_common = symbol->is_inline_only = false;
}

/* A name that has different values in different units is listed with the first two. */
static MsvlEnumerators merged_enumerators(const Linker *linker)
{
    MsvlEnumerators merged = {0};
    Map first = {0}, disputed = {0};
    FOR_EACH (unit, linker->units) {
        for (int i = 0; unit->is_taken && i < unit->file->enumerators.count; i++) {
            MsvlEnumerator *own = &unit->file->enumerators.items[i];
            const MsvlEnumerator *known = map_get(&first, own->name);
            if (known && (known->value == own->value || map_get(&disputed, own->name)))
                continue;
            map_put(&permanent, known ? &disputed : &first, own->name, own);
            PUSH(&permanent, merged, *own);
        }
    }
    return merged;
}

bool link_select(const LinkRequest *request)
{
    Linker linker;
    return choose_units(&linker, request);
}

MsvlFile *link_program(const LinkRequest *request)
{
    Linker linker;
    if (!choose_units(&linker, request))
        return NULL;
    reach_program(&linker);
    if (error_count())
        return NULL;
    structs_merge(&linker.structs);
    MsvlGlobals globals = rebind_globals(&linker);

    MsvlStmts start = {0};
    add_hooks(&linker, &start, true);
    add_hooks(&linker, &start, false);
    const MsvlGlobal *main = &linker.main->main->global;
    Symbol *called = reach_target(&linker, linker.main, main->symbol);
    bool is_plain = called == main->symbol && called->c_name == intern("main");
    PUSH(&permanent, start, start_call(called, is_plain ? main->function : NULL));
    settle_linkage(&linker);

    const MsvlFile *first = linker.main->file;
    MsvlFile *program = NEW(&permanent, MsvlFile);
    *program = (MsvlFile){.kind = MSVL_PROGRAM,
                          .dialect = first->dialect,
                          .target = first->target,
                          .source = first->source,
                          .object = first->object,
                          .directory = first->directory,
                          .enumerators = merged_enumerators(&linker),
                          .libraries = linker.native.libraries,
                          .library_folders = linker.native.folders,
                          .link_options = export_names(&linker),
                          .property = first->property,
                          .property_place = first->property_place};
    msvl_assemble(program, globals, start);
    return program;
}
