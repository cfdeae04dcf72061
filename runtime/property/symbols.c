#include "property/symbols.h"

#include "msvl/calls.h"

#include <string.h>

typedef VEC(const MsvlExpr *) Calls;

static void add_global(SymbolTable *table, Symbol *symbol)
{
    if (map_get(&table->listed, symbol))
        return;
    map_put(&permanent, &table->listed, symbol, symbol);
    PUSH(&permanent, table->globals, symbol);
    Name identity = NULL;
    if (symbol->is_library && symbol->c_name && !symbol->assembly)
        identity = symbol->c_name;
    else if (symbol_is_function(symbol) && symbol->linkage == LINK_INTERNAL && symbol->origin.line)
        identity =
            intern_printf("%s %d %s", symbol->c_name, symbol->origin.line, symbol->origin.file);
    if (!identity)
        return;
    if (!map_get(&table->by_identity, identity))
        map_put(&permanent, &table->by_identity, identity, symbol);
    map_put(&permanent, &table->principals, symbol, map_get(&table->by_identity, identity));
}

const Symbol *table_principal(const SymbolTable *table, const Symbol *symbol)
{
    const Symbol *principal = symbol ? map_get(&table->principals, symbol) : NULL;
    return principal ? principal : symbol;
}

static void note_call(SymbolTable *table, const MsvlExpr *call)
{
    Symbol *callee = call_direct_callee(call);
    if (!callee || !callee->is_library)
        return;
    add_global(table, callee);
    Calls *calls = map_get(&table->passed, table_principal(table, callee));
    if (!calls)
        map_put(&permanent, &table->passed, table_principal(table, callee),
                calls = NEW(&permanent, Calls));
    PUSH(&permanent, *calls, call);
}

static Calls calls_of(const SymbolTable *table, const Symbol *function)
{
    const Calls *calls = map_get(&table->passed, function);
    return calls ? *calls : (Calls){0};
}

static Type *passed_type(const MsvlExpr *call, int index)
{
    Type *type = index < call->arguments.count ? call->arguments.items[index]->type : NULL;
    if (type && (type->kind == TY_ARRAY || type->kind == TY_FUNCTION))
        return type_pointer(type->kind == TY_ARRAY ? type->target : type);
    return type && type->kind == TY_FLOAT ? type_basic(TY_DOUBLE) : type;
}

Type *table_passed_type(const SymbolTable *table, const Symbol *function, int index)
{
    Type *common = NULL;
    FOR_EACH (call, calls_of(table, function)) {
        Type *type = passed_type(call, index);
        if (type && common && !type_equal(type, common))
            return type->kind == TY_POINTER && common->kind == TY_POINTER
                       ? type_pointer(type_basic(TY_VOID))
                       : type_basic(TY_LONG);
        common = type ? type : common;
    }
    return common;
}

bool type_is_text(const Type *type)
{
    return (type->kind == TY_POINTER || type->kind == TY_ARRAY) && type->target->kind >= TY_CHAR &&
           type->target->kind <= TY_UCHAR;
}

bool table_passes_text(const SymbolTable *table, const Symbol *function, int index)
{
    FOR_EACH (call, calls_of(table, function))
        if (passed_type(call, index) && type_is_text(passed_type(call, index)))
            return true;
    return false;
}

static bool list_in_expr(MsvlExpr *expr, void *table)
{
    const MsvlVisitor visitor = {.expr = list_in_expr, .context = table};
    if (expr->kind == MX_NAME && expr->reference.symbol && expr->reference.symbol->is_library)
        add_global(table, expr->reference.symbol);
    if (expr->kind == MX_CALL)
        note_call(table, expr);
    if (expr->kind != MX_CALL || !expr->is_implied)
        return true;
    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &visitor);
    return false;
}

static bool list_in_function(MsvlStmt *stmt, void *context)
{
    SymbolTable *table = context;
    if (stmt->kind == MS_STRUCT)
        PUSH(&permanent, table->structs, stmt->defined);
    return true;
}

static bool list_at_top_level(MsvlStmt *stmt, void *context)
{
    SymbolTable *table = context;
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            add_global(table, declarator.symbol);
    if (stmt->kind != MS_FUNCTION)
        return list_in_function(stmt, table);
    add_global(table, stmt->function->symbol);
    PUSH(&permanent, table->functions, stmt->function);
    msvl_walk(stmt->function->body, &(MsvlVisitor){list_in_function, list_in_expr, table});
    return false;
}

SymbolTable *symbol_table_of(const MsvlFile *file)
{
    SymbolTable *table = NEW(&permanent, SymbolTable);
    table->file = file;
    msvl_walk(file->body, &(MsvlVisitor){list_at_top_level, list_in_expr, table});
    return table;
}

const MsvlFunction *table_function(const SymbolTable *table, const Symbol *symbol)
{
    FOR_EACH (function, table->functions)
        if (function->symbol == symbol)
            return function;
    return NULL;
}

bool passes_struct(const MsvlFunction *function, const Symbol *variable)
{
    FOR_EACH (parameter, function->parameters)
        if (parameter == variable)
            return function->symbol->type->parameters.items[parameter_index].passing == PASS_VALUE;
    return false;
}

bool library_symbol_among(const Symbol *symbol, const char *names)
{
    if (!symbol->is_library)
        return false;
    Name name = symbol->c_name;
    size_t length = strlen(name);
    for (const char *at = names; (at = strstr(at, name)); at++)
        if ((at == names || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}
