/* One walk over the definitions fits their calls and notes the symbols and structs that they use.
   A unit defines a struct only if its layout matters there. A program defines all that it can,
   so that a property may look through any pointer. */
#include "msvl/assemble.h"

#include "msvl/calls.h"
#include "msvl/names.h"
#include "msvl/order.h"
#include "support/map.h"

typedef struct Survey {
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
} Survey;

static void need_layout(Survey *survey, Type *type);

static void mention(Survey *survey, Type *type)
{
    for (; type; type = type->target) {
        FOR_EACH (parameter, type->parameters) {
            mention(survey, parameter.type);
            if (parameter.passing != PASS_PLAIN)
                need_layout(survey, parameter.type->target);
        }
        if (type->kind == TY_ARRAY)
            need_layout(survey, type->target);
        if (type->kind == TY_STRUCT && !map_get(&survey->mentioned, type->record)) {
            map_put(&survey->arena, &survey->mentioned, type->record, type);
            PUSH(&survey->arena, survey->pointed, type);
            if (survey->is_program)
                need_layout(survey, type);
        }
    }
}

static void need_layout(Survey *survey, Type *type)
{
    while (type && type->kind == TY_ARRAY)
        type = type->target;
    if (!type || type->kind != TY_STRUCT || !type->record->is_complete ||
        map_get(&survey->laid_out, type->record))
        return;
    map_put(&survey->arena, &survey->laid_out, type->record, type);
    FOR_EACH (member, type->record->members)
        need_layout(survey, member->type);
    FOR_EACH (view, type->record->views)
        need_layout(survey, view->type);
    PUSH(&survey->arena, survey->structs, type);
}

static void need_pointee(Survey *survey, const MsvlExpr *pointer)
{
    if (pointer->type && pointer->type->kind == TY_POINTER)
        need_layout(survey, pointer->type->target);
}

static void note_declared(Survey *survey, const Symbol *symbol)
{
    need_layout(survey, symbol->type);
    mention(survey, symbol->type);
}

/* Returns whether it is new. */
static bool add_global(Survey *survey, Symbol *symbol)
{
    if (map_get(&survey->known, symbol))
        return false;
    map_put(&survey->arena, &survey->known, symbol, symbol);
    PUSH(&survey->arena, survey->naming.globals, symbol);
    note_declared(survey, symbol);
    return true;
}

static void use(Survey *survey, Symbol *symbol)
{
    FunctionScope *scope = survey->scope;
    if (symbol->linkage == LINK_NONE)
        return;
    if (scope) {
        if (map_get(&survey->last_user, symbol) == scope->function)
            return;
        map_put(&survey->arena, &survey->last_user, symbol, scope->function);
        PUSH(&survey->arena, scope->used, symbol);
    }
    if (add_global(survey, symbol))
        PUSH(&survey->arena, survey->undeclared, symbol);
}

static bool visit_expr(MsvlExpr *expr, void *context)
{
    Survey *survey = context;
    if (expr->type && type_is_aggregate(expr->type))
        need_layout(survey, expr->type);
    if (expr->is_by_value)
        need_pointee(survey, expr);
    switch (expr->kind) {
    case MX_NAME:
        use(survey, expr->reference.symbol);
        break;
    case MX_MEMBER:
        need_pointee(survey, expr->left);
        break;
    case MX_BINARY:
        if (expr->op == OP_ADD || expr->op == OP_SUB) {
            need_pointee(survey, expr->left);
            need_pointee(survey, expr->right);
        }
        break;
    case MX_CAST:
        mention(survey, expr->type);
        break;
    case MX_SIZEOF:
        need_layout(survey, expr->left ? NULL : expr->measured);
        break;
    case MX_INTRINSIC:
        FOR_EACH (argument, expr->arguments)
            need_pointee(survey, argument);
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
        msvl_walk_expr(argument, &survey->visitor);
    return false;
}

static bool visit_stmt(MsvlStmt *stmt, void *context)
{
    (void)context;
    call_fit_stmt(stmt);
    return true;
}

static void visit_function(Survey *survey, MsvlFunction *function)
{
    FunctionScope scope = {function, {0}};
    survey->scope = &scope;
    FOR_EACH (parameter, function->parameters)
        note_declared(survey, parameter);
    FOR_EACH (local, function->locals)
        note_declared(survey, local);
    msvl_walk(function->body, &survey->visitor);
    PUSH(&survey->arena, survey->naming.functions, scope);
    survey->scope = NULL;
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
static void settle_structs(Survey *survey)
{
    FOR_EACH (type, survey->structs) {
        PUSH(&survey->arena, survey->naming.defined, type->record);
        FOR_EACH (member, type->record->members)
            mention(survey, member->type);
        FOR_EACH (view, type->record->views)
            mention(survey, view->type);
    }
    FOR_EACH (type, survey->pointed)
        if (!map_get(&survey->laid_out, type->record))
            PUSH(&survey->arena, survey->naming.opaque, type->record);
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

static MsvlStmt *body_of(Survey *survey, MsvlFile *file, MsvlGlobals globals, MsvlStmts start)
{
    MsvlStmts parts = {0};
    Symbols variables = {0};
    FOR_EACH (type, survey->structs)
        append(&parts, MS_STRUCT, (Place){0})->defined = type;
    FOR_EACH (symbol, survey->undeclared)
        if (symbol->is_library || symbol->rejection || symbol->alias_of)
            PUSH(&permanent, file->commented, symbol);
        else
            append(&parts, MS_EXTERN, (Place){0})->symbol = symbol;
    MsvlGlobals in_order = order_variables(&survey->arena, globals);
    FOR_EACH (global, in_order) {
        PUSH(&survey->arena, variables, global->symbol);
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
    Survey survey = {.is_program = file->kind == MSVL_PROGRAM,
                     .visitor = {visit_stmt, visit_expr, &survey}};
    FOR_EACH (global, globals) {
        global->symbol->is_defined = true;
        add_global(&survey, global->symbol);
    }
    FOR_EACH (symbol, file->commented)
        add_global(&survey, symbol);
    FOR_EACH (symbol, file->commented)
        if (symbol->alias_of)
            use(&survey, symbol->alias_of);
    FOR_EACH (global, globals)
        if (global->function)
            visit_function(&survey, global->function);
        else
            msvl_walk_global(global, &survey.visitor);
    FOR_EACH (stmt, start)
        msvl_walk(stmt, &survey.visitor);
    settle_structs(&survey);
    names_assign(&survey.naming);
    file->body = body_of(&survey, file, globals, start);
    arena_release(&survey.arena);
}
