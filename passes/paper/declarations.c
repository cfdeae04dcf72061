/* DecTr, VLTr and FuncTr. The definitions of structs are left to msvl_assemble, which knows those
   that a unit needs. */
#include "paper/paper.h"

#include "support/map.h"

/* The variables of the function that is being translated. */
static struct {
    Map is_known;
    Symbols invented;
} frame;

MsvlGlobal *DecTr(const Variable *variable)
{
    MsvlGlobal *global = NEW(&permanent, MsvlGlobal);
    global->symbol = variable->symbol;
    if (variable->initial)
        global->initial = ExTr_stored(variable->initial);
    FOR_EACH (stmt, variable->setup)
        PUSH(&permanent, global->setup,
             msvl_assign(MS_ASSIGN_NOW, ExTr(stmt->target), ExTr_stored(stmt->value), stmt->place));
    return global;
}

/* Returns whether it is new. */
static bool make_known(Symbol *variable)
{
    if (map_get(&frame.is_known, variable))
        return false;
    map_put(&scratch, &frame.is_known, variable, variable);
    return true;
}

void declare_invented(Symbol *variable)
{
    if (make_known(variable))
        PUSH(&scratch, frame.invented, variable);
}

/* What the declarators of one declaration share; NULL for a function pointer, which stands alone.
 */
static const Type *base_of(const Type *type)
{
    type = type_base(type);
    return type->kind == TY_FUNCTION ? NULL : type;
}

static bool has_bit_field(const Type *type)
{
    while (type->kind == TY_ARRAY)
        type = type->target;
    if (type->kind != TY_STRUCT)
        return false;
    FOR_EACH (view, type->record->views)
        if (view->width || has_bit_field(view->type))
            return true;
    FOR_EACH (member, type->record->members)
        if (has_bit_field(member->type))
            return true;
    return false;
}

/* Adds a variable to a step of declarations. It joins the last of them if the base type allows. */
static void VLTr(MsvlFunction *function, MsvlDeclarator declarator, Place place, bool may_join,
                 MsvlStmt *step)
{
    Symbol *variable = declarator.symbol;
    const Type *base = base_of(variable->type);
    if (!may_join || !base || !step->parts.count ||
        base != base_of(LAST(step->parts)->declarators.items[0].symbol->type))
        PUSH(&permanent, step->parts, msvl_stmt(MS_DECLARE, place));
    /* A store to a bit-field reads the bits around it. */
    variable->is_unset = !declarator.initial && has_bit_field(variable->type);
    PUSH(&permanent, LAST(step->parts)->declarators, declarator);
    PUSH(&permanent, function->locals, variable);
}

static void end_step(MsvlStmt **step, MsvlStmts *out)
{
    if (!(*step)->parts.count)
        return;
    (*step)->origin = (*step)->parts.items[0]->origin;
    PUSH(&permanent, (*step)->parts, msvl_stmt(MS_SKIP, (*step)->origin));
    PUSH(&permanent, *out, *step);
    *step = msvl_stmt(MS_AND, (Place){0});
}

/* The temporaries, by their types, and then the flags. */
static void declare_own(MsvlFunction *function, const Map *initial_of, Symbols flags,
                        MsvlStmt *step)
{
    Place start = function->symbol->origin;
    Map lists = {0};
    VEC(Symbols *) in_order = {0};
    FOR_EACH (local, frame.invented) {
        if (map_get(initial_of, local))
            continue;
        Symbols *list = map_get(&lists, type_base(local->type));
        if (!list) {
            map_put(&scratch, &lists, type_base(local->type), list = NEW(&scratch, Symbols));
            PUSH(&scratch, in_order, list);
        }
        PUSH(&scratch, *list, local);
    }
    FOR_EACH (list, in_order) /* the flags join the ints */
        if (type_base(list->items[0]->type)->kind == TY_INT) {
            in_order.items[list_index] = LAST(in_order);
            LAST(in_order) = list;
        }
    FOR_EACH (list, in_order)
        FOR_EACH (local, *list)
            VLTr(function, (MsvlDeclarator){local, NULL}, start, local_index > 0, step);
    FOR_EACH (flag, flags)
        VLTr(function, (MsvlDeclarator){flag, msvl_integer(0)}, start,
             flag_index > 0 || in_order.count, step);
}

/* A signal handler's longjmp can arrive while a jump is under way. */
static void clear_flags_after(MsvlStmt *call, Symbols flags)
{
    MsvlStmts parts = {0};
    MsvlStmt *original = NEW(&permanent, MsvlStmt), *clear = NULL;
    *original = *call;
    FOR_EACH (flag, flags) {
        MsvlStmt *one = msvl_assign(MS_ASSIGN, msvl_name(flag), msvl_integer(0), call->origin);
        clear = clear ? msvl_and(clear, one) : one;
    }
    PUSH(&permanent, parts, original);
    if (clear)
        PUSH(&permanent, parts, clear);
    *call = *msvl_sequence(parts, call->origin);
}

/* The source's variables keep their order. Each initial value starts a step, as it is a store. */
static MsvlStmts declarations(const Function *function, Block initialised, Symbols flags,
                              MsvlFunction *result)
{
    Map initial_of = {0};
    FOR_EACH (stmt, initialised) {
        make_known(stmt->target->variable.symbol);
        map_put(&scratch, &initial_of, stmt->target->variable.symbol, ExTr_stored(stmt->value));
    }
    MsvlStmts out = {0};
    MsvlStmt *step = msvl_stmt(MS_AND, (Place){0});
    int next = 0;
    for (int done = 0;; done++) {
        int first = next;
        for (; next < function->locals.count; next++) {
            Symbol *local = function->locals.items[next];
            if (!map_get(&initial_of, local))
                VLTr(result, (MsvlDeclarator){local, NULL}, local->origin, next > first, step);
            else if (done < initialised.count)
                break;
        }
        if (!done)
            declare_own(result, &initial_of, flags, step);
        end_step(&step, &out);
        if (done == initialised.count)
            return out;
        const Stmt *stmt = initialised.items[done];
        Symbol *variable = stmt->target->variable.symbol;
        VLTr(result, (MsvlDeclarator){variable, map_get(&initial_of, variable)}, stmt->place, false,
             step);
        next += next < function->locals.count && function->locals.items[next] == variable;
    }
}

MsvlGlobal *FuncTr(const Function *function)
{
    Symbol *symbol = function->symbol;
    MsvlFunction *result = NEW(&permanent, MsvlFunction);
    result->symbol = symbol;
    result->parameters = function->parameters;
    if (symbol->type->target->kind != TY_VOID)
        result->result = symbol_new(intern("RValue"), symbol->type->target, LINK_NONE);

    Symbols flags = {0};
    frame.is_known = (Map){0};
    frame.invented = (Symbols){0};
    FOR_EACH (parameter, function->parameters)
        make_known(parameter);
    if (function->goto_flag && make_known(function->goto_flag))
        PUSH(&scratch, flags, function->goto_flag);

    Block initialised = {function->body.items, 0, 0};
    while (initialised.count < function->body.count &&
           initialised.items[initialised.count]->kind == S_DECLARE)
        initialised.count++;
    Block rest = {initialised.items + initialised.count, function->body.count - initialised.count,
                  0};
    Activation activation = {.result = result->result};
    MsvlStmts statements = {0};
    ChopTr(&activation, rest, &statements);
    for (Flag which = 0; which < FLAGS; which++)
        if (activation.flags[which])
            PUSH(&scratch, flags, activation.flags[which]);
    FOR_EACH (call, activation.setjmps)
        clear_flags_after(call, flags);

    MsvlStmts body = declarations(function, initialised, flags, result);
    FOR_EACH (stmt, statements)
        PUSH(&permanent, body, stmt);
    result->body = msvl_frame(result->locals, msvl_sequence(body, symbol->origin));

    MsvlGlobal *global = NEW(&permanent, MsvlGlobal);
    global->symbol = symbol;
    global->function = result;
    return global;
}
