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

/* Adds a variable to the declaration that `lists` has for its base type, or starts one. */
static void VLTr(MsvlFunction *function, Map *lists, MsvlDeclarator declarator, Place place,
                 MsvlStmts *out)
{
    const Type *base = lists ? base_of(declarator.symbol->type) : NULL;
    MsvlStmt *declaration = base ? map_get(lists, base) : NULL;
    if (!declaration) {
        declaration = msvl_stmt(MS_DECLARE, place);
        PUSH(&permanent, *out, msvl_and_skip(declaration));
        if (base)
            map_put(&scratch, lists, base, declaration);
    }
    PUSH(&permanent, declaration->declarators, declarator);
    PUSH(&permanent, function->locals, declarator.symbol);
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

static MsvlStmts declarations(const Function *function, Block initialised, Symbols flags,
                              MsvlFunction *result)
{
    MsvlExprs values = {0};
    FOR_EACH (stmt, initialised) {
        make_known(stmt->target->variable.symbol);
        PUSH(&scratch, values, ExTr_stored(stmt->value));
    }
    Map is_initialised = {0}, lists = {0};
    FOR_EACH (stmt, initialised)
        map_put(&scratch, &is_initialised, stmt->target->variable.symbol, stmt);

    MsvlStmts out = {0};
    Place start = function->symbol->origin;
    FOR_EACH (local, function->locals)
        if (!map_get(&is_initialised, local))
            VLTr(result, &lists, (MsvlDeclarator){local, NULL}, local->origin, &out);
    FOR_EACH (local, frame.invented)
        if (!map_get(&is_initialised, local))
            VLTr(result, &lists, (MsvlDeclarator){local, NULL}, start, &out);
    FOR_EACH (flag, flags)
        VLTr(result, &lists, (MsvlDeclarator){flag, msvl_integer(0)}, start, &out);
    FOR_EACH (stmt, initialised)
        VLTr(result, NULL,
             (MsvlDeclarator){stmt->target->variable.symbol, values.items[stmt_index]}, stmt->place,
             &out);
    return out;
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
