/* One walk over the definitions fits their calls and notes the symbols and structs that they use.
   A unit defines a struct only if its layout matters there. A program defines all that it can,
   so that a property may look through any pointer. */
#include "msvl/assemble.h"

#include "msvl/calls.h"
#include "msvl/names.h"
#include "support/map.h"

typedef struct Assembly {
    Arena arena;
    Naming naming;
    Map known;               /* the symbols in naming.globals */
    Map last_user;           /* of a global: the function that has listed it as used */
    Map mentioned, laid_out; /* records */
    VEC(Type *) structs;     /* to define, each after those that it holds */
    VEC(Type *) pointed;     /* every struct that is mentioned */
    Symbols undeclared;      /* used, but neither defined nor commented */
    FunctionScope *scope;
    bool is_program;
    MsvlVisitor visitor;
} Assembly;

static void need_layout(Assembly *assembly, Type *type);

static void mention(Assembly *assembly, Type *type)
{
    for (; type; type = type->target) {
        FOR_EACH (parameter, type->parameters) {
            mention(assembly, parameter.type);
            if (parameter.passing != PASS_PLAIN)
                need_layout(assembly, parameter.type->target);
        }
        if (type->kind == TY_ARRAY)
            need_layout(assembly, type->target);
        if (type->kind == TY_STRUCT && !map_get(&assembly->mentioned, type->record)) {
            map_put(&assembly->arena, &assembly->mentioned, type->record, type);
            PUSH(&assembly->arena, assembly->pointed, type);
            if (assembly->is_program)
                need_layout(assembly, type);
        }
    }
}

static void need_layout(Assembly *assembly, Type *type)
{
    while (type && type->kind == TY_ARRAY)
        type = type->target;
    if (!type || type->kind != TY_STRUCT || !type->record->is_complete ||
        map_get(&assembly->laid_out, type->record))
        return;
    map_put(&assembly->arena, &assembly->laid_out, type->record, type);
    FOR_EACH (member, type->record->members)
        need_layout(assembly, member->type);
    FOR_EACH (view, type->record->views)
        need_layout(assembly, view->type);
    PUSH(&assembly->arena, assembly->structs, type);
}

static void need_pointee(Assembly *assembly, const MsvlExpr *pointer)
{
    if (pointer->type && pointer->type->kind == TY_POINTER)
        need_layout(assembly, pointer->type->target);
}

static void note_declared(Assembly *assembly, const Symbol *symbol)
{
    need_layout(assembly, symbol->type);
    mention(assembly, symbol->type);
}

/* Returns whether it is new. */
static bool add_global(Assembly *assembly, Symbol *symbol)
{
    if (map_get(&assembly->known, symbol))
        return false;
    map_put(&assembly->arena, &assembly->known, symbol, symbol);
    PUSH(&assembly->arena, assembly->naming.globals, symbol);
    note_declared(assembly, symbol);
    return true;
}

static void use(Assembly *assembly, Symbol *symbol)
{
    FunctionScope *scope = assembly->scope;
    if (symbol->linkage == LINK_NONE)
        return;
    if (scope) {
        if (map_get(&assembly->last_user, symbol) == scope->function)
            return;
        map_put(&assembly->arena, &assembly->last_user, symbol, scope->function);
        PUSH(&assembly->arena, scope->used, symbol);
    }
    if (add_global(assembly, symbol))
        PUSH(&assembly->arena, assembly->undeclared, symbol);
}

static bool visit_expr(MsvlExpr *expr, void *context)
{
    Assembly *assembly = context;
    if (expr->type && type_is_aggregate(expr->type))
        need_layout(assembly, expr->type);
    if (expr->is_by_value)
        need_pointee(assembly, expr);
    switch (expr->kind) {
    case MX_NAME:
        use(assembly, expr->reference.symbol);
        break;
    case MX_MEMBER:
        need_pointee(assembly, expr->left);
        break;
    case MX_BINARY:
        if (expr->op == OP_ADD || expr->op == OP_SUB) {
            need_pointee(assembly, expr->left);
            need_pointee(assembly, expr->right);
        }
        break;
    case MX_CAST:
        mention(assembly, expr->type);
        break;
    case MX_SIZEOF:
        need_layout(assembly, expr->left ? NULL : expr->measured);
        break;
    case MX_INTRINSIC:
        FOR_EACH (argument, expr->arguments)
            need_pointee(assembly, argument);
        break;
    case MX_CALL:
    case MX_CHOICE:
        call_fit_expr(expr);
        break;
    default:
        break;
    }
    if (!expr->is_implied)
        return true;
    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &assembly->visitor);
    return false;
}

static bool visit_stmt(MsvlStmt *stmt, void *context)
{
    (void)context;
    call_fit_stmt(stmt);
    return true;
}

static void visit_function(Assembly *assembly, MsvlFunction *function)
{
    FunctionScope scope = {function, {0}};
    assembly->scope = &scope;
    FOR_EACH (parameter, function->parameters)
        note_declared(assembly, parameter);
    FOR_EACH (local, function->locals)
        note_declared(assembly, local);
    msvl_walk(function->body, &assembly->visitor);
    PUSH(&assembly->arena, assembly->naming.functions, scope);
    assembly->scope = NULL;
}

void msvl_walk_global(const MsvlGlobal *global, const MsvlVisitor *visitor)
{
    if (global->function)
        msvl_walk(global->function->body, visitor);
    msvl_walk_expr(global->initial, visitor);
    FOR_EACH (assignment, global->setup)
        msvl_walk(assignment, visitor);
}

/* The members' types may need further structs, which join the list while it is walked. */
static void settle_structs(Assembly *assembly)
{
    FOR_EACH (type, assembly->structs) {
        PUSH(&assembly->arena, assembly->naming.defined, type->record);
        FOR_EACH (member, type->record->members)
            mention(assembly, member->type);
        FOR_EACH (view, type->record->views)
            mention(assembly, view->type);
    }
    FOR_EACH (type, assembly->pointed)
        if (!map_get(&assembly->laid_out, type->record))
            PUSH(&assembly->arena, assembly->naming.opaque, type->record);
}

static MsvlStmt *declaration_of(const MsvlGlobal *global)
{
    MsvlStmt *declaration = msvl_stmt(MS_DECLARE, global->symbol->origin);
    PUSH(&permanent, declaration->declarators, ((MsvlDeclarator){global->symbol, global->initial}));
    return msvl_and_skip(declaration);
}

static MsvlStmt *setup_of(const MsvlGlobal *global)
{
    MsvlStmt *setup = msvl_stmt(MS_AND, global->symbol->origin);
    setup->initialises = global->symbol;
    FOR_EACH (assignment, global->setup)
        PUSH(&permanent, setup->parts, assignment);
    PUSH(&permanent, setup->parts, msvl_stmt(MS_SKIP, (Place){0}));
    return setup;
}

static MsvlStmt *append(MsvlStmts *parts, MsvlStmtKind kind, Place origin)
{
    PUSH(&permanent, *parts, msvl_stmt(kind, origin));
    return LAST(*parts);
}

static MsvlStmt *body_of(Assembly *assembly, MsvlFile *file, MsvlGlobals globals, MsvlStmts start)
{
    MsvlStmts parts = {0};
    Symbols variables = {0};
    FOR_EACH (type, assembly->structs)
        append(&parts, MS_STRUCT, (Place){0})->defined = type;
    FOR_EACH (symbol, assembly->undeclared)
        if (symbol->is_library || symbol->rejection || symbol->alias_of)
            PUSH(&permanent, file->commented, symbol);
        else
            append(&parts, MS_EXTERN, (Place){0})->symbol = symbol;
    FOR_EACH (global, globals)
        if (!global->function) {
            PUSH(&assembly->arena, variables, global->symbol);
            PUSH(&permanent, parts, declaration_of(global));
        }
    FOR_EACH (global, globals)
        if (global->setup.count)
            PUSH(&permanent, parts, setup_of(global));
    FOR_EACH (global, globals)
        if (global->function)
            append(&parts, MS_FUNCTION, global->symbol->origin)->function = global->function;
    FOR_EACH (stmt, start)
        PUSH(&permanent, parts, stmt);
    return msvl_frame(variables, msvl_sequence(parts, (Place){0}));
}

void msvl_assemble(MsvlFile *file, MsvlGlobals globals, MsvlStmts start)
{
    Assembly assembly = {.is_program = file->kind == MSVL_PROGRAM,
                         .visitor = {visit_stmt, visit_expr, &assembly}};
    FOR_EACH (global, globals) {
        global->symbol->is_defined = true;
        add_global(&assembly, global->symbol);
    }
    FOR_EACH (symbol, file->commented)
        add_global(&assembly, symbol);
    FOR_EACH (symbol, file->commented)
        if (symbol->alias_of)
            use(&assembly, symbol->alias_of);
    FOR_EACH (global, globals)
        if (global->function)
            visit_function(&assembly, global->function);
        else
            msvl_walk_global(global, &assembly.visitor);
    FOR_EACH (stmt, start)
        msvl_walk(stmt, &assembly.visitor);
    settle_structs(&assembly);
    names_assign(&assembly.naming);
    file->body = body_of(&assembly, file, globals, start);
    arena_release(&assembly.arena);
}
