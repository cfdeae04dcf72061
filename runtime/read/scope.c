/* Declares and binds names. */
#include "read/scope.h"

#include "read/check.h"
#include "read/library.h"
#include "source/diagnostic.h"

#include <string.h>

Name result_name(void)
{
    static Name name;
    return name ? name : (name = intern("RValue"));
}

void scope_open(Scopes *scopes)
{
    Scope *outer = scopes->current;
    scopes->current = NEW(&scopes->scratch, Scope);
    *scopes->current = (Scope){
        .outer = outer, .first_use = scopes->unbound.count, .depth = outer ? outer->depth + 1 : 0};
}

static void bind(const Use *use, Symbol *symbol)
{
    use->name->reference.symbol = symbol;
    if (use->copy)
        *use->copy = symbol;
}

static Place use_place(const Use *use)
{
    return (Place){use->file, use->name->line, use->name->column};
}

static void bind_in(Scopes *scopes, const Scope *scope, int first)
{
    int kept = first;
    for (int i = first; i < scopes->unbound.count; i++) {
        Use *use = &scopes->unbound.items[i];
        const Declared *declared = map_get(&scope->names, use->name->reference.name);
        if (declared)
            bind(use, declared->symbol);
        else
            scopes->unbound.items[kept++] = *use;
    }
    scopes->unbound.count = kept;
}

void scope_close(Scopes *scopes)
{
    bind_in(scopes, scopes->current, scopes->current->first_use);
    scopes->current = scopes->current->outer;
}

void scope_bind_now(Scopes *scopes, int first)
{
    for (const Scope *scope = scopes->current; scope; scope = scope->outer)
        bind_in(scopes, scope, first);
    scopes->unbound.count = first;
}

void scope_use(Scopes *scopes, MsvlExpr *name, Name file, Symbol **copy)
{
    PUSH(&scopes->scratch, scopes->unbound, ((Use){name, file, scopes->function, copy, false}));
}

void scope_call(Scopes *scopes, const MsvlExpr *callee)
{
    if (scopes->unbound.count && LAST(scopes->unbound).name == callee)
        LAST(scopes->unbound).is_called = true;
}

void scope_inherit(Scopes *scopes, const MsvlExpr *name, Name file)
{
    MsvlExpr *outer = NEW(&scopes->scratch, MsvlExpr);
    *outer = *name;
    outer->reference.symbol = NULL;
    scope_use(scopes, outer, file, NULL);
    PUSH(&scopes->scratch, scopes->shadows, ((Shadow){name->reference.symbol, outer}));
}

Checkpoint scope_checkpoint(const Scopes *scopes)
{
    return (Checkpoint){scopes->unbound.count, scopes->unsized.count};
}

void scope_roll_back(Scopes *scopes, Checkpoint checkpoint)
{
    scopes->unbound.count = checkpoint.unbound;
    scopes->unsized.count = checkpoint.unsized;
}

bool scope_doubt(Scopes *scopes, Name name)
{
    bool is_new = !map_get(&scopes->doubtful, name);
    map_put(&scopes->scratch, &scopes->doubtful, name, (void *)name);
    return is_new;
}

Tag *scope_tag(Scopes *scopes, Name name)
{
    Tag *tag = map_get(&scopes->tags, name);
    if (!tag) {
        tag = NEW(&scopes->scratch, Tag);
        tag->type = type_struct(name);
        map_put(&scopes->scratch, &scopes->tags, name, tag);
    }
    return tag;
}

static Symbol *enter(Scopes *scopes, Scope *scope, Declared declared)
{
    Declared *entry = NEW(&scopes->scratch, Declared);
    *entry = declared;
    map_put(&scopes->scratch, &scope->names, declared.symbol->name, entry);
    return declared.symbol;
}

Symbol *scope_shadow(Scopes *scopes, Name name, Place place)
{
    Symbol *symbol = symbol_new(name, NULL, scopes->function ? LINK_NONE : LINK_INTERNAL);
    symbol->is_defined = true;
    if (scopes->function)
        PUSH(&permanent, scopes->function->locals, symbol);
    return enter(scopes, scopes->current, (Declared){.symbol = symbol, .place = place});
}

static bool types_agree(const Type *a, const Type *b)
{
    bool is_open = a->kind == TY_ARRAY && b->kind == TY_ARRAY && (!a->length || !b->length);
    return is_open ? type_equal(a->target, b->target) : type_equal(a, b);
}

static const char *conflict(Declared earlier, Declared later)
{
    const Symbol *old = earlier.symbol, *new = later.symbol;
    bool is_single = symbol_is_function(new) || earlier.place.file != later.place.file;
    if (earlier.is_parameter)
        return "'%s' is already a parameter";
    if (is_single && old->is_defined && new->is_defined)
        return "'%s' is defined twice";
    if (!types_agree(old->type, new->type))
        return "'%s' is declared again with another type";
    if (new->is_defined && (old->rejection || old->is_library))
        return "'%s' is defined, but a header line says that it is not";
    return NULL;
}

static Symbol *declare_again(Declared *earlier, Declared declared)
{
    Symbol *old = earlier->symbol, *new = declared.symbol;
    if (!old->type) {
        old->type = new->type;
        return old;
    }
    const char *problem = conflict(*earlier, declared);
    if (problem) {
        report_error(declared.place, problem, new->name);
        report_note(earlier->place, "first declared here, as '%s'", type_text(old->type));
        if (old->linkage == LINK_NONE)
            report_note(earlier->place, "a function has one flat scope");
        return new;
    }
    Type *fuller = old->type->length ? old->type : new->type;
    if (new->is_defined && !old->is_defined) {
        *old = *new;
        earlier->place = declared.place;
    }
    if (fuller->length)
        old->type = fuller;
    return old;
}

/* Where a declaration goes: to the `local` block that names it, else to its function or file. */
static Scope *home(const Scopes *scopes, const Symbol *symbol)
{
    int depth = symbol->linkage == LINK_NONE ? 1 : 0;
    bool is_variable = symbol->is_defined && !symbol_is_function(symbol);
    Scope *scope = scopes->current;
    while (scope->depth > depth && !(is_variable && map_get(&scope->names, symbol->name)))
        scope = scope->outer;
    return scope;
}

Symbol *scope_declare(Scopes *scopes, Declared declared)
{
    Symbol *symbol = declared.symbol;
    const Tag *tag = map_get(&scopes->tags, symbol->name);
    if (tag && tag->place.line && !symbol_is_function(symbol)) {
        report_error(declared.place, "'%s' is a struct tag, and cannot name a variable",
                     symbol->name);
        report_note(tag->place, "the struct is defined here");
    }
    Scope *scope = home(scopes, symbol);
    Declared *earlier = map_get(&scope->names, symbol->name);
    if (earlier)
        return declare_again(earlier, declared);
    if (symbol->linkage != LINK_NONE)
        PUSH(&scopes->scratch, scopes->globals, symbol);
    else if (symbol->is_defined)
        PUSH(&permanent, scopes->function->locals, symbol);
    return enter(scopes, scope, declared);
}

static bool is_flag(Name name)
{
    static const char *const flags[] = {"break",  "continue", "return",
                                        "switch", "break$",   "switch$"};
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (strcmp(name, flags[i]) == 0)
            return true;
    return false;
}

/* Puts `int flag<==0 and empty`, which takes no time, before a body. */
static Symbol *declare_flag(Name name, MsvlFunction *function, MsvlStmt **body)
{
    Symbol *flag = symbol_new(name, type_basic(TY_INT), function ? LINK_NONE : LINK_INTERNAL);
    flag->is_defined = true;
    if (function)
        PUSH(&permanent, function->locals, flag);

    Place place = (*body)->place, origin = (*body)->origin;
    MsvlStmt *declaration = msvl_stmt(MS_DECLARE, origin), *empty = msvl_stmt(MS_EMPTY, origin);
    PUSH(&permanent, declaration->declarators, ((MsvlDeclarator){flag, msvl_integer(0)}));
    declaration->place = empty->place = place;
    MsvlStmt *sequence = msvl_stmt(MS_SEQUENCE, origin);
    sequence->place = place;
    PUSH(&permanent, sequence->parts, msvl_and(declaration, empty));
    if ((*body)->kind != MS_SEQUENCE)
        PUSH(&permanent, sequence->parts, *body);
    else
        FOR_EACH (part, (*body)->parts)
            PUSH(&permanent, sequence->parts, part);
    *body = sequence;
    return flag;
}

/* Each function has flags of its own. RValue outside functions is the exit status. */
static Symbol *implicit_variable(Scopes *scopes, Map *by_body, MsvlFile *file, const Use *use)
{
    Name name = use->name->reference.name;
    bool is_status = name == result_name() && !use->function;
    bool declares_flags = file->kind != MSVL_FOREIGN && file->dialect == DIALECT_MC;
    if (!is_status && (declares_flags || !is_flag(name)))
        return NULL;
    MsvlStmt **body = use->function ? &use->function->body : &file->body;
    if (!map_get(by_body, body))
        map_put(&scopes->scratch, by_body, body, NEW(&scopes->scratch, Map));
    Map *made = map_get(by_body, body);
    Symbol *symbol = map_get(made, name);
    if (!symbol) {
        symbol = is_status ? symbol_new(name, type_basic(TY_INT), LINK_INTERNAL)
                           : declare_flag(name, use->function, body);
        symbol->is_defined = true;
        map_put(&scopes->scratch, made, name, symbol);
    }
    return symbol;
}

static void bind_library(Scopes *scopes, MsvlFile *file, const ReadOptions *options, Wanteds wanted)
{
    library_supply(scopes, wanted, options);
    Map found = {0};
    FOR_EACH (one, wanted) {
        if (one->symbol) {
            PUSH(&permanent, file->commented, one->symbol);
            map_put(&scopes->scratch, &found, one->name, one->symbol);
        }
    }
    FOR_EACH (use, scopes->unbound)
        if (!use.name->reference.symbol)
            bind(&use, map_get(&found, use.name->reference.name));
}

void scope_finish(Scopes *scopes, MsvlFile *file, const ReadOptions *options)
{
    scope_close(scopes);
    Map by_body = {0}, seen = {0};
    Wanteds wanted = {0};
    FOR_EACH (use, scopes->unbound) {
        Name name = use.name->reference.name;
        bind(&use, implicit_variable(scopes, &by_body, file, &use));
        if (use.name->reference.symbol || intrinsic_named(name) != INTRINSIC_COUNT)
            continue;
        Wanted *one = map_get(&seen, name);
        if (!one) {
            one = NEW(&scopes->scratch, Wanted);
            *one = (Wanted){.name = name, .place = use_place(&use)};
            map_put(&scopes->scratch, &seen, name, one);
            PUSH(&scopes->scratch, wanted, one);
        }
        one->is_called |= use.is_called;
    }
    if (wanted.count)
        bind_library(scopes, file, options, wanted);

    for (int i = scopes->shadows.count - 1; i >= 0; i--) {
        Shadow shadow = scopes->shadows.items[i];
        const Symbol *outer = shadow.outer->reference.symbol;
        if (outer && outer->type && !symbol_is_function(outer))
            shadow.symbol->type = outer->type;
    }
    FOR_EACH (use, scopes->unbound)
        if (use.copy && !*use.copy)
            report_error(use_place(&use), "'%s' is not declared", use.name->reference.name);
}
