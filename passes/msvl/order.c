#include "msvl/order.h"

#include "support/map.h"

enum { LONGEST_CHAIN = 1000 };

typedef struct Order {
    Arena *arena;
    Map undeclared; /* by symbol: its global */
    Map is_started;
    MsvlGlobals declared;
    int depth;
    bool is_early; /* the expression at hand names a variable that is not declared yet */
} Order;

static void declare(Order *order, MsvlGlobal *variable);

/* The variables of a section keep their order, since they may form a table. */
static bool declare_named(MsvlExpr *expr, void *context)
{
    Order *order = context;
    MsvlGlobal *named =
        expr->kind == MX_NAME ? map_get(&order->undeclared, expr->reference.symbol) : NULL;
    if (named && !named->symbol->section && order->depth < LONGEST_CHAIN)
        declare(order, named);
    return true;
}

static bool find_undeclared(MsvlExpr *expr, void *context)
{
    Order *order = context;
    order->is_early |= expr->kind == MX_NAME && map_get(&order->undeclared, expr->reference.symbol);
    return true;
}

static bool is_early(Order *order, MsvlExpr *value)
{
    order->is_early = false;
    msvl_walk_expr(value, &(MsvlVisitor){NULL, find_undeclared, order});
    return order->is_early;
}

static MsvlExpr *part_of(MsvlExpr *object, int index)
{
    const Type *type = object->type;
    if (type->kind == TY_ARRAY)
        return msvl_expr(MX_INDEX, type->target, object, msvl_integer((uint64_t)index));
    Field *field = type->record->members.items[index];
    MsvlExpr *member = msvl_expr(MX_MEMBER, field->type, object, NULL);
    member->member.field = field;
    return member;
}

/* Returns what stays of the value. */
static MsvlExpr *postpone(Order *order, MsvlGlobal *variable, MsvlExpr *object, MsvlExpr *value)
{
    if (value->kind != MX_LIST) {
        PUSH(&permanent, variable->setup,
             msvl_assign(MS_ASSIGN_NOW, object, value, variable->symbol->origin));
        return object->type->kind == TY_POINTER
                   ? msvl_expr(MX_NULL, type_pointer(type_basic(TY_VOID)), NULL, NULL)
                   : msvl_integer(0);
    }
    FOR_EACH (item, value->arguments)
        if (is_early(order, item))
            value->arguments.items[item_index] =
                postpone(order, variable, part_of(object, item_index), item);
    return value;
}

static void declare(Order *order, MsvlGlobal *variable)
{
    if (map_get(&order->is_started, variable))
        return;
    map_put(order->arena, &order->is_started, variable, variable);
    order->depth++;
    msvl_walk_expr(variable->initial, &(MsvlVisitor){NULL, declare_named, order});
    order->depth--;
    if (is_early(order, variable->initial))
        variable->initial =
            postpone(order, variable, msvl_name(variable->symbol), variable->initial);
    map_put(order->arena, &order->undeclared, variable->symbol, NULL);
    PUSH(order->arena, order->declared, variable);
}

MsvlGlobals order_variables(Arena *arena, MsvlGlobals globals)
{
    Order order = {.arena = arena};
    FOR_EACH (global, globals)
        if (!global->function)
            map_put(arena, &order.undeclared, global->symbol, global);
    FOR_EACH (global, globals)
        if (!global->function)
            declare(&order, global);
    return order.declared;
}
