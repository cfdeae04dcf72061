/* One walk over the definitions fits their calls and notes the symbols and structs that they use.
   A unit defines a struct only if its layout matters there. A program defines all that it can,
   so that a property may look through any pointer. */
#include "msvl/assemble.h"

#include "msvl/calls.h"
#include "msvl/names.h"
#include "msvl/order.h"
#include "support/map.h"

typedef struct Uses {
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
} Uses;

static void need_layout(Uses *uses, Type *type);

static void mention(Uses *uses, Type *type)
{
    for (; type; type = type->target) {
        FOR_EACH (parameter, type->parameters) {
            mention(uses, parameter.type);
            if (parameter.passing != PASS_PLAIN)
                need_layout(uses, parameter.type->target);
        }
        if (type->kind == TY_ARRAY)
            need_layout(uses, type->target);
        if (type->kind == TY_STRUCT && !map_get(&uses->mentioned, type->record)) {
            map_put(&uses->arena, &uses->mentioned, type->record, type);
            PUSH(&uses->arena, uses->pointed, type);
            if (uses->is_program)
                need_layout(uses, type);
        }
    }
}

static void need_layout(Uses *uses, Type *type)
{
    while (type && type->kind == TY_ARRAY)
        type = type->target;
    if (!type || type->kind != TY_STRUCT || !type->record->is_complete ||
        map_get(&uses->laid_out, type->record))
        return;
    map_put(&uses->arena, &uses->laid_out, type->record, type);
    FOR_EACH (member, type->record->members)
        need_layout(uses, member->type);
    FOR_EACH (view, type->record->views)
        need_layout(uses, view->type);
    PUSH(&uses->arena, uses->structs, type);
}

static void need_pointee(Uses *uses, const MsvlExpr *pointer)
{
    if (pointer->type && pointer->type->kind == TY_POINTER)
        need_layout(uses, pointer->type->target);
}

static void note_declared(Uses *uses, const Symbol *symbol)
{
    need_layout(uses, symbol->type);
    mention(uses, symbol->type);
}

/* Returns whether it is new. */
static bool add_global(Uses *uses, Symbol *symbol)
{
    if (map_get(&uses->known, symbol))
        return false;
    map_put(&uses->arena, &uses->known, symbol, symbol);
    PUSH(&uses->arena, uses->naming.globals, symbol);
    note_declared(uses, symbol);
    return true;
}

static void use(Uses *uses, Symbol *symbol)
{
    FunctionScope *scope = uses->scope;
    if (symbol->linkage == LINK_NONE)
        return;
    if (scope) {
        if (map_get(&uses->last_user, symbol) == scope->function)
            return;
        map_put(&uses->arena, &uses->last_user, symbol, scope->function);
        PUSH(&uses->arena, scope->used, symbol);
    }
    if (add_global(uses, symbol))
        PUSH(&uses->arena, uses->undeclared, symbol);
}

static bool visit_expr(MsvlExpr *expr, void *context)
{
    Uses *uses = context;
    if (expr->type && type_is_aggregate(expr->type))
        need_layout(uses, expr->type);
    if (expr->is_by_value)
        need_pointee(uses, expr);
    switch (expr->kind) {
    case MX_NAME:
        use(uses, expr->reference.symbol);
        break;
    case MX_MEMBER:
        need_pointee(uses, expr->left);
        break;
    case MX_BINARY:
        if (expr->op == OP_ADD || expr->op == OP_SUB) {
            need_pointee(uses, expr->left);
            need_pointee(uses, expr->right);
        }
        break;
    case MX_CAST:
        mention(uses, expr->type);
        break;
    case MX_SIZEOF:
        need_layout(uses, expr->left ? NULL : expr->measured);
        break;
    case MX_INTRINSIC:
        FOR_EACH (argument, expr->arguments)
            need_pointee(uses, argument);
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
        msvl_walk_expr(argument, &uses->visitor);
    return false;
}

static bool visit_stmt(MsvlStmt *stmt, void *context)
{
    (void)context;
    call_fit_stmt(stmt);
    return true;
}

static void visit_function(Uses *uses, MsvlFunction *function)
{
    FunctionScope scope = {function, {0}};
    uses->scope = &scope;
    FOR_EACH (parameter, function->parameters)
        note_declared(uses, parameter);
    FOR_EACH (local, function->locals)
        note_declared(uses, local);
    msvl_walk(function->body, &uses->visitor);
    PUSH(&uses->arena, uses->naming.functions, scope);
    uses->scope = NULL;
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
static void settle_structs(Uses *uses)
{
    FOR_EACH (type, uses->structs) {
        PUSH(&uses->arena, uses->naming.defined, type->record);
        FOR_EACH (member, type->record->members)
            mention(uses, member->type);
        FOR_EACH (view, type->record->views)
            mention(uses, view->type);
    }
    FOR_EACH (type, uses->pointed)
        if (!map_get(&uses->laid_out, type->record))
            PUSH(&uses->arena, uses->naming.opaque, type->record);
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

static MsvlStmt *body_of(Uses *uses, MsvlFile *file, MsvlGlobals globals, MsvlStmts start)
{
    MsvlStmts parts = {0};
    Symbols variables = {0};
    FOR_EACH (type, uses->structs)
        append(&parts, MS_STRUCT, (Place){0})->defined = type;
    FOR_EACH (symbol, uses->undeclared)
        if (symbol->is_library || symbol->rejection || symbol->alias_of)
            PUSH(&permanent, file->commented, symbol);
        else
            append(&parts, MS_EXTERN, (Place){0})->symbol = symbol;
    MsvlGlobals in_order = order_variables(&uses->arena, globals);
    FOR_EACH (global, in_order) {
        PUSH(&uses->arena, variables, global->symbol);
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
    Uses uses = {.is_program = file->kind == MSVL_PROGRAM,
                 .visitor = {visit_stmt, visit_expr, &uses}};
    FOR_EACH (global, globals) {
        global->symbol->is_defined = true;
        add_global(&uses, global->symbol);
    }
    FOR_EACH (symbol, file->commented)
        add_global(&uses, symbol);
    FOR_EACH (symbol, file->commented)
        if (symbol->alias_of)
            use(&uses, symbol->alias_of);
    FOR_EACH (global, globals)
        if (global->function)
            visit_function(&uses, global->function);
        else
            msvl_walk_global(global, &uses.visitor);
    FOR_EACH (stmt, start)
        msvl_walk(stmt, &uses.visitor);
    settle_structs(&uses);
    names_assign(&uses.naming);
    file->body = body_of(&uses, file, globals, start);
    arena_release(&uses.arena);
}
