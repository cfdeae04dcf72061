/* A function's sites are numbered from a hash of its name. An edit of one function thus leaves the
   generated C of the others as it was, and in the cache. */
#include "monitor/sites.h"

#include "analyse/program.h"
#include "msvl/calls.h"

#include <string.h>

enum { BLOCK = 1 << 8, BLOCKS = 1 << 23 }; /* the top bit of a site stays free */

typedef struct Walk {
    Sites *sites;
    const Symbol *function;
    unsigned count, next;
} Walk;

static void mark(Map *set, const void *key)
{
    if (key)
        map_put(&permanent, set, key, set);
}

static void add_site(Walk *walk, const void *node, Place place)
{
    Sites *sites = walk->sites;
    if (walk->count++ % BLOCK == 0) {
        Name key = intern_printf("%s %u", walk->function ? walk->function->name : "", walk->count);
        uint64_t block = hash_bytes(key, strlen(key));
        do
            walk->next = (1 + block++ % (BLOCKS - 1)) * BLOCK;
        while (site_numbered(&sites->by_number, walk->next));
    }
    Site *site = NEW(&permanent, Site);
    *site = (Site){walk->next++, place, walk->function ? walk->function->c_name : NULL};
    map_put(&permanent, &sites->by_number, (const void *)(uintptr_t)site->number, site);
    map_put(&permanent, &sites->by_node, node, site);
    PUSH(&permanent, sites->all, site);
}

const MsvlExpr *addressed_lvalue(const MsvlExpr *pointer)
{
    pointer = without_casts(pointer);
    return pointer->kind == MX_ADDRESS       ? pointer->left
           : pointer->type->kind == TY_ARRAY ? pointer
                                             : NULL;
}

const MsvlExpr *implied_target(const MsvlExpr *call)
{
    return call->kind == MX_CALL && call->is_implied ? addressed_lvalue(call->arguments.items[0])
                                                     : NULL;
}

bool is_used_in_place(const MsvlExpr *call, int index)
{
    if (call->is_implied)
        return true;
    const Parameters *parameters = &call_function_type(call)->parameters;
    return index < parameters->count && parameters->items[index].passing != PASS_PLAIN;
}

static bool find_addresses(MsvlExpr *expr, void *context);

/* The lvalue is used in place, so no pointer to it is made. */
static void walk_location(Walk *walk, const MsvlExpr *lvalue)
{
    const MsvlVisitor visitor = {.expr = find_addresses, .context = walk};
    for (; lvalue_is_part(lvalue); lvalue = lvalue->left)
        msvl_walk_expr(lvalue->right, &visitor);
    if (lvalue->kind != MX_NAME)
        msvl_walk_expr((MsvlExpr *)lvalue, &visitor);
}

static bool find_addresses(MsvlExpr *expr, void *context)
{
    Walk *walk = context;
    Sites *sites = walk->sites;
    if (expr->kind == MX_ADDRESS)
        mark(&sites->addressed, lvalue_root(expr->left));
    if (expr->type && (expr->type->kind == TY_ARRAY || expr->type->kind == TY_FUNCTION))
        mark(&sites->addressed, lvalue_root(expr));
    if (lvalue_is_part(expr)) {
        walk_location(walk, expr);
        return false;
    }
    if (expr->kind != MX_CALL)
        return true;
    Symbol *target = call_direct_callee(expr);
    sites->has_hidden_calls |= expr->is_external && target && !target->is_library;
    if (!target && !expr->is_implied)
        msvl_walk_expr(expr->left, &(MsvlVisitor){.expr = find_addresses, .context = walk});
    FOR_EACH (argument, expr->arguments) {
        if (is_used_in_place(expr, argument_index) && addressed_lvalue(argument))
            walk_location(walk, addressed_lvalue(argument));
        else
            msvl_walk_expr(argument, &(MsvlVisitor){.expr = find_addresses, .context = walk});
    }
    return false;
}

static const MsvlStmt *first_part(const MsvlStmt *stmt)
{
    return stmt->kind == MS_AND ? stmt->parts.items[0] : stmt;
}

static bool is_part_of(const MsvlExpr *part, const MsvlExpr *whole)
{
    for (; lvalue_is_part(part); part = part->left)
        if (expr_same(part->left, whole))
            return true;
    return part->kind == MX_MEMBER && whole->kind == MX_DEREF && expr_same(part->left, whole->left);
}

/* Format 1 clears an aggregate and then stores its parts one by one. */
static void find_partial_stores(Sites *sites, MsvlStmts parts)
{
    const MsvlExpr *cleared = NULL;
    FOR_EACH (whole, parts) {
        const MsvlStmt *stmt = first_part(whole);
        const MsvlStmt *before = whole_index ? first_part(parts.items[whole_index - 1]) : NULL;
        if (cleared && stmt->kind == MS_ASSIGN && same_line(stmt->origin, before->origin) &&
            is_part_of(stmt->target, cleared))
            mark(&sites->partial, before);
        else
            cleared = stmt->kind == MS_CALL && implied_target(stmt->value) &&
                              stmt->value->left->reference.name == intern("memset")
                          ? implied_target(stmt->value)
                          : NULL;
    }
}

static void add_test(Sites *sites, const MsvlStmt *branch, MsvlStmt *test)
{
    if (branch && branch->kind == MS_EMPTY && !branch->is_return)
        map_put(&permanent, &sites->tests, branch, test);
}

static bool number_stmt(MsvlStmt *stmt, void *context)
{
    Walk *walk = context;
    Sites *sites = walk->sites;
    Place place = stmt->origin.line ? stmt->origin : stmt->place;
    /* What starts a linked program stands on no line of C, and a system header on none of the
       user's. */
    if (walk->function ? !walk->function->is_system
                       : sites->file->kind == MSVL_FOREIGN || stmt->kind == MS_DECLARE)
        add_site(walk, stmt, place);
    sites->has_choices |= stmt->kind == MS_OR;
    if (stmt->kind == MS_SEQUENCE && walk->function && !walk->function->flags)
        find_partial_stores(sites, stmt->parts);
    if (stmt->kind == MS_ASSIGN && stmt->value->kind != MX_INTEGER)
        mark(&sites->computed, lvalue_root(stmt->target));
    if (stmt->kind == MS_IF) {
        add_test(sites, stmt->body, stmt);
        add_test(sites, stmt->otherwise, stmt);
    }
    if (stmt->kind != MS_FUNCTION)
        return true;
    Walk inner = {.sites = sites, .function = stmt->function->symbol};
    if (!inner.function->is_system)
        add_site(&inner, stmt->function, place);
    mark(&sites->computed, stmt->function->result);
    msvl_walk(stmt->function->body, &(MsvlVisitor){number_stmt, find_addresses, &inner});
    return false;
}

Sites *sites_of(const SymbolTable *table)
{
    Sites *sites = NEW(&permanent, Sites);
    *sites = (Sites){.table = table, .file = table->file};
    msvl_walk(table->file->body,
              &(MsvlVisitor){number_stmt, find_addresses, &(Walk){.sites = sites}});
    return sites;
}

unsigned site_of(const Sites *sites, const void *node)
{
    const Site *site = node ? map_get(&sites->by_node, node) : NULL;
    return site ? site->number : 0;
}

bool program_uses(const Sites *sites, const char *names)
{
    FOR_EACH (symbol, sites->table->globals)
        if (library_symbol_among(symbol, names))
            return true;
    return false;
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
    if (stmt && stmt->kind == MS_EMPTY && !stmt->is_return) {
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
