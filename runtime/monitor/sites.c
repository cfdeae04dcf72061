/* One walk over a program numbers its statements . */
#include "monitor/sites.h"

#include "analyse/program.h"
#include "msvl/calls.h"

typedef struct Walk {
    Sites *sites;
    const Symbol *function;

} Walk;

static void add_site(Sites *sites, const void *key, Place place, const Symbol *function)
{
    map_put(&permanent, &sites->site_numbers, key, (void *)(intptr_t)sites->all.count);
    PUSH(&permanent, sites->all, ((Site){place, function}));
}

static void mark(Map *set, const void *key)
{
    if (key)
        map_put(&permanent, set, key, set);
}

static bool number_expr(MsvlExpr *expr, void *context)
{
    Walk *walk = context;
    Sites *sites = walk->sites;
    if (expr->kind == MX_ADDRESS)
        mark(&sites->addressed, lvalue_root(expr->left));
    if (expr->kind == MX_NAME && expr->reference.symbol &&
        !type_is_scalar(expr->reference.symbol->type))
        mark(&sites->addressed, expr->reference.symbol);
    if (expr->kind != MX_CALL)
        return true;
    Symbol *target = call_direct_callee(expr);
    sites->has_hidden_calls |= expr->is_external && target && !target->is_library;
    if (!target && !expr->is_implied)
        return true;

    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &(MsvlVisitor){.expr = number_expr, .context = walk});
    return false;
}

/* Whether a statement takes its step before it evaluates anything. */
static bool starts_with_step(const MsvlStmt *stmt)
{
    if (stmt->kind == MS_AND) {
        FOR_EACH (part, stmt->parts)
            if (!starts_with_step(part))
                return false;
        return true;
    }
    if (stmt->kind != MS_ASSIGN && stmt->kind != MS_CALL)
        return stmt->kind == MS_SKIP;
    return stmt->value->kind != MX_CALL || stmt->value->is_external;
}

static void add_test(Sites *sites, const MsvlStmt *branch, MsvlStmt *test)
{
    if (branch && branch->kind == MS_EMPTY)
        map_put(&permanent, &sites->tests, branch, test);
}

static bool number_stmt(MsvlStmt *stmt, void *context)
{
    Walk *walk = context;
    Sites *sites = walk->sites;
    Place place = stmt->origin.line ? stmt->origin : stmt->place;

    /* What starts a linked program stands on no line of C. */
    if (walk->function || sites->file->kind == MSVL_FOREIGN || stmt->kind == MS_DECLARE)
        add_site(sites, stmt, place, walk->function);
    sites->has_choices |= stmt->kind == MS_OR;
    sites->may_read_input |= stmt->kind == MS_INPUT;
    for (int i = 1; stmt->kind == MS_SEQUENCE && i < stmt->parts.count; i++)
        if (starts_with_step(stmt->parts.items[i]))
            mark(&sites->before_step, stmt->parts.items[i - 1]);
    if (stmt->kind == MS_ASSIGN && stmt->value->kind != MX_INTEGER)
        mark(&sites->computed, lvalue_root(stmt->target));
    if (stmt->kind == MS_IF) {
        add_test(sites, stmt->body, stmt);
        add_test(sites, stmt->otherwise, stmt);
    }
    if (stmt->kind != MS_FUNCTION)
        return true;

    Walk inner = {sites, stmt->function->symbol};
    add_site(sites, stmt->function, place, inner.function);
    mark(&sites->computed, stmt->function->result);

    msvl_walk(stmt->function->body, &(MsvlVisitor){number_stmt, number_expr, &inner});
    return false;
}

Sites *sites_of(const SymbolTable *table)
{
    Sites *sites = NEW(&permanent, Sites);
    *sites = (Sites){.table = table, .file = table->file};
    PUSH(&permanent, sites->all, (Site){0});
    msvl_walk(table->file->body, &(MsvlVisitor){number_stmt, number_expr, &(Walk){sites, NULL}});
    FOR_EACH (symbol, table->globals) {
        sites->may_read_input |= library_symbol_among(
            symbol, "stdin scanf __isoc99_scanf getchar gets read _read fdopen getwchar");
        sites->may_handle_signals |= library_symbol_among(
            symbol, "signal sigaction sigset ssignal bsd_signal sysv_signal __sysv_signal");
    }
    return sites;
}

unsigned site_of(const Sites *sites, const void *stmt_or_function)
{
    return stmt_or_function ? (intptr_t)map_get(&sites->site_numbers, stmt_or_function) : 0;
}

static bool mentions_flag(const Sites *sites, const MsvlExpr *expr)
{
    if (!expr || expr->kind != MX_NAME)
        return expr && (mentions_flag(sites, expr->left) || mentions_flag(sites, expr->right));
    const Symbol *symbol = expr->reference.symbol;
    return (symbol->is_invented || symbol->name == intern("return") ||
            symbol->name == intern("continue")) &&
           !map_get(&sites->computed, symbol) && !is_addressed(sites, symbol);
}

unsigned exit_site_of(const Sites *sites, const MsvlStmt *stmt)
{
    if (stmt && stmt->kind == MS_EMPTY) {
        const MsvlStmt *test = map_get(&sites->tests, stmt);
        return test && !mentions_flag(sites, test->value) ? site_of(sites, test) : 0;
    }
    const MsvlStmt *first = stmt && stmt->kind == MS_AND ? stmt->parts.items[0] : stmt;
    if (!first || (first->kind == MS_CALL && first->value->kind == MX_INTRINSIC))
        return 0;
    bool clears = first->kind == MS_ASSIGN && first->value->kind == MX_INTEGER &&
                  first->value->integer == 0 && first->target->kind == MX_NAME;
    return clears && mentions_flag(sites, first->target) ? 0 : site_of(sites, stmt);
}
