/* PrgmTr. A unit holds what other units can link to and what that uses, in the order of the source.
   Headers define much that a file never calls, and that is left out. */
#include "paper/paper.h"

#include "support/map.h"

typedef struct Search {
    Arena arena;
    Map is_needed;
    Symbols found;
} Search;

static void need(Search *search, Symbol *symbol)
{
    if (symbol->linkage == LINK_NONE || map_get(&search->is_needed, symbol))
        return;
    map_put(&search->arena, &search->is_needed, symbol, symbol);
    PUSH(&search->arena, search->found, symbol);
}

static bool visit_name(MsvlExpr *expr, void *search)
{
    if (expr->kind == MX_NAME)
        need(search, expr->reference.symbol);
    return true;
}

static bool is_root(const Symbol *symbol)
{
    return (symbol->linkage == LINK_EXTERNAL && !symbol->is_inline_only) || symbol->constructor ||
           symbol->destructor || (symbol->is_used && !symbol->owner);
}

void PrgmTr(MsvlFile *unit, MsvlGlobals definitions, Symbols named, Symbols kept)
{
    Search search = {0};
    Map definition_of = {0};
    Symbols local_entries = {0}; /* of sections; each stays if its function does */
    FOR_EACH (definition, definitions) {
        map_put(&search.arena, &definition_of, definition->symbol, definition);
        if (is_root(definition->symbol))
            need(&search, definition->symbol);
        else if (definition->symbol->is_used)
            PUSH(&search.arena, local_entries, definition->symbol);
    }
    FOR_EACH (symbol, named)
        if (is_root(symbol))
            need(&search, symbol);
    FOR_EACH (symbol, kept)
        need(&search, symbol);

    MsvlVisitor visitor = {.expr = visit_name, .context = &search};
    FOR_EACH (symbol, search.found) {
        const MsvlGlobal *definition = map_get(&definition_of, symbol);
        if (symbol->alias_of)
            need(&search, symbol->alias_of);
        FOR_EACH (entry, local_entries)
            if (entry->owner == symbol->c_name && symbol_is_function(symbol))
                need(&search, entry);
        if (!definition)
            continue;
        if (definition->function)
            msvl_walk(definition->function->body, &visitor);
        msvl_walk_expr(definition->initial, &visitor);
        FOR_EACH (assignment, definition->setup)
            msvl_walk(assignment, &visitor);
    }

    MsvlGlobals needed = {0};
    FOR_EACH (definition, definitions)
        if (map_get(&search.is_needed, definition->symbol))
            PUSH(&permanent, needed, definition);
    FOR_EACH (symbol, named)
        if (map_get(&search.is_needed, symbol))
            PUSH(&permanent, unit->commented, symbol);
    arena_release(&search.arena);
    msvl_assemble(unit, needed, (MsvlStmts){0});
}
