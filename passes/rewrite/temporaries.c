/* Pass `temporaries`. A temporary that is used once, by the next statement, gives way to its value.
   The others share a variable where their names and types agree and their lives do not overlap.
   Needs pure expressions. */
#include "rewrite/passes.h"

#include "support/map.h"

typedef void Visitor(Temporary *temporary, const Stmt *stmt, void *context);

static void visit_expr(const Expr *expr, const Stmt *stmt, Visitor *visit, void *context)
{
    if (!expr || !(expr->traits & READS_REGISTER))
        return;
    if (ir_is_register(expr) && expr->variable.temporary)
        visit(expr->variable.temporary, stmt, context);
    FOR_EACH_OPERAND (operand, expr)
        visit_expr(operand, stmt, visit, context);
}

static void visit_block(Block block, Visitor *visit, void *context)
{
    FOR_EACH (stmt, block) {
        visit_expr(stmt->value, stmt, visit, context);
        visit_expr(stmt->target, stmt, visit, context);
        visit_block(stmt->body, visit, context);
        visit_block(stmt->otherwise, visit, context);
    }
}

static void count_mention(Temporary *temporary, const Stmt *stmt, void *unused)
{
    (void)stmt, (void)unused;
    temporary->mentions++;
}

static bool holds_node(const Expr *within, const Expr *variable)
{
    if (!within || within == variable)
        return within;
    if (within->traits & READS_REGISTER)
        FOR_EACH_OPERAND (operand, within)
            if (holds_node(operand, variable))
                return true;
    return false;
}

/* A call stays the whole value, and the place that takes it is found before it. */
static bool may_take_call(const Stmt *user, const Stmt *before)
{
    return user->value == before->target && same_line(user->place, before->place) &&
           (user->kind == S_RETURN ||
            (user->kind == S_ASSIGN && !(ir_location_traits(user->target) & READS_MEMORY)));
}

static bool absorb(Stmt *user, const Stmt *before)
{
    Expr *variable = before->target, *value = before->value;
    if (before->kind != S_ASSIGN || !ir_is_register(variable) || !variable->variable.temporary ||
        variable->variable.temporary->mentions != 2 || user->kind == S_LOOP ||
        user->kind == S_SWITCH || (value->traits & READS_VOLATILE) ||
        (!ir_is_pure(value) && !may_take_call(user, before)))
        return false;
    if (holds_node(user->value, variable))
        user->value = ir_replace(user->value, variable, value);
    else if (user->target != variable && holds_node(user->target, variable))
        user->target = ir_replace(user->target, variable, value);
    else
        return false;
    return true;
}

static void inline_into(Stmt *stmt, Block *out, void *unused)
{
    (void)unused;
    while (out->count && absorb(stmt, LAST(*out)))
        out->count--;
    PUSH(&scratch, *out, stmt);
}

static void note_end(Temporary *temporary, const Stmt *stmt, void *unused)
{
    (void)unused;
    int end = stmt->kind == S_LOOP ? stmt->last + 1 : stmt->first;
    temporary->last = end > temporary->last ? end : temporary->last;
}

/* `tenants` maps a name to the temporaries that hold a variable of that name at present. */
static void find_variable(Temporary *temporary, const Stmt *stmt, void *tenants)
{
    enum { WORTH_SEARCHING = 32 };
    if (temporary->is_placed)
        return;
    temporary->is_placed = true;
    Symbol **symbol = &temporary->variable->variable.symbol;
    Temporary *first = map_get(tenants, (*symbol)->c_name), *tenant = first;
    for (int tries = 0; tenant && tries < WORTH_SEARCHING; tenant = tenant->next, tries++)
        if (tenant->last <= stmt->first && stmt->kind != S_LOOP &&
            type_equal(tenant->variable->type, (*symbol)->type)) {
            *symbol = tenant->variable->variable.symbol;
            tenant->last = temporary->last;
            return;
        }
    temporary->next = first;
    map_put(&scratch, tenants, (*symbol)->c_name, temporary);
}

void economise_temporaries(Function *function)
{
    if (!function->has_temporaries)
        return;
    Map tenants = {0};
    visit_block(function->body, count_mention, NULL);
    ir_rewrite(&function->body, inline_into, NULL);
    flow_analyse(function->body);
    visit_block(function->body, note_end, NULL);
    visit_block(function->body, find_variable, &tenants);
}
