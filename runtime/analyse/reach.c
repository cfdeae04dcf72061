/* What a function of the program may read, by itself or through those that it calls. A store counts
   as a read, so that statements keep their order around it too. */
#include "analyse/program.h"

#include "msvl/calls.h"

typedef struct Reach {
    const MsvlFunction *function;
    bool is_known;
    Map named;            /* the globals and functions */
    bool uses_pointers;   /* and so any variable whose address is taken */
    bool names_addressed; /* and so what a pointer may point to */
    bool is_unbounded;    /* it calls through a pointer */
} Reach;

typedef struct Walk {
    Reach *reach;
    Symbols functions;
} Walk;

void reach_note_function(const MsvlFunction *function)
{
    function->symbol->reach = NEW(&permanent, Reach);
    function->symbol->reach->function = function;
}

static bool note_expr(MsvlExpr *expr, void *context)
{
    Walk *walk = context;
    Reach *reach = walk->reach;
    if (expr->kind == MX_CALL && !expr->is_implied && !call_direct_callee(expr))
        reach->is_unbounded = true;
    else if (expr->kind == MX_CALL || expr->kind == MX_INTRINSIC)
        reach->uses_pointers |= !call_direct_callee(expr) || !call_direct_callee(expr)->reach;
    else if (expr->kind > MX_NAME && expr->kind <= MX_DEREF)
        reach->uses_pointers |= !lvalue_is_part(expr);
    Symbol *symbol = expr->kind == MX_NAME ? expr->reference.symbol : NULL;
    if (!symbol || map_get(&reach->named, symbol))
        return true;
    if (symbol->linkage == LINK_NONE)
        return true;
    map_put(&permanent, &reach->named, symbol, symbol);
    reach->names_addressed |=
        !symbol_is_function(symbol) && (symbol->is_addressed || symbol->is_library);
    if (symbol->reach)
        PUSH(&permanent, walk->functions, symbol);
    return true;
}

static bool note_stmt(MsvlStmt *stmt, void *context)
{
    ((Walk *)context)->reach->uses_pointers |= stmt->kind == MS_OUTPUT;
    return true;
}

bool reach_has(Symbol *function, const Symbol *variable, bool pointers_may_reach_it)
{
    Reach *reach = function->reach;
    if (!reach->is_known) {
        Walk walk = {reach, {0}};
        PUSH(&permanent, walk.functions, function);
        FOR_EACH (next, walk.functions)
            msvl_walk(next->reach->function->body, &(MsvlVisitor){note_stmt, note_expr, &walk});
        reach->is_known = true;
    }
    return reach->is_unbounded || (reach->uses_pointers && pointers_may_reach_it) ||
           (variable ? map_get(&reach->named, variable) != NULL : reach->names_addressed);
}
