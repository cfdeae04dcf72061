#include "property/symbols.h"

#include <string.h>

static void add_global(SymbolTable *table, Symbol *symbol)
{
    if (map_get(&table->listed, symbol))
        return;
    map_put(&permanent, &table->listed, symbol, symbol);
    PUSH(&permanent, table->globals, symbol);
}

static bool list_in_expr(MsvlExpr *expr, void *table)
{
    const MsvlVisitor visitor = {.expr = list_in_expr, .context = table};
    if (expr->kind == MX_NAME && expr->reference.symbol && expr->reference.symbol->is_library)
        add_global(table, expr->reference.symbol);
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
    Name name = symbol_link_name(symbol);
    size_t length = strlen(name);
    for (const char *at = names; (at = strstr(at, name)); at++)
        if ((at == names || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}
