/* Pass `struct-values`. Afterwards no struct or array is a value: copies are calls of memcpy, and
   arguments and results go through pointers, as the function types already say.
   Needs pure expressions, and no E_LIST outside declarations. */
#include "rewrite/passes.h"

static Symbol *implied_function(const char *name, Type *second)
{
    Type *address = type_pointer(type_basic(TY_VOID));
    Parameters parameters = {0};
    PUSH(&permanent, parameters, ((Parameter){.type = address}));
    PUSH(&permanent, parameters, ((Parameter){.type = second ? second : address}));
    PUSH(&permanent, parameters, ((Parameter){.type = type_basic(TY_ULONG)}));
    Symbol *symbol =
        symbol_new(intern(name), type_function(address, parameters, false), LINK_EXTERNAL);
    symbol->is_library = true;
    return symbol;
}

Expr *implied_call(Expr *to, Expr *from, Expr *size)
{
    static Symbol *copy, *fill;
    if (!copy) {
        copy = implied_function("memcpy", NULL);
        fill = implied_function("memset", type_basic(TY_INT));
    }
    Symbol *callee = from ? copy : fill;
    Expr *given[] = {to, from ? from : ir_int(0), size};
    Exprs arguments = {0};
    FOR_EACH (parameter, callee->type->parameters)
        PUSH(&scratch, arguments, ir_cast(parameter.type, given[parameter_index]));
    Expr *call = ir_call(callee->type->target, ir_address(ir_variable(callee)), arguments);
    call->is_implied = true;
    return call;
}

/* `result` is where a returned struct goes, if that is wanted. */
static Expr *with_pointers(Expr *call, Expr *result)
{
    if (call->kind == E_CAST)
        return ir_cast(call->type, with_pointers(call->left, NULL));
    if (call->kind != E_CALL)
        return call;
    bool has_struct = call->type->kind == TY_STRUCT;
    FOR_EACH (argument, call->list.arguments)
        has_struct |= argument->type->kind == TY_STRUCT;
    if (!has_struct)
        return call;

    const Type *signature = call->left->type->target;
    Exprs arguments = {0};
    if (call->type->kind == TY_STRUCT)
        PUSH(&scratch, arguments, ir_address(result ? result : ir_local("unused$", call->type)));
    FOR_EACH (argument, call->list.arguments) {
        if (argument->type->kind != TY_STRUCT) {
            PUSH(&scratch, arguments, argument);
            continue;
        }
        Expr *pointer = NEW(&scratch, Expr);
        *pointer = *ir_address(argument);
        pointer->is_by_value = arguments.count >= signature->parameters.count;
        PUSH(&scratch, arguments, pointer);
    }
    return ir_call(signature->target, call->left, arguments);
}

static void emit_struct_copy(Block *out, Expr *target, Expr *value, Place place)
{
    if (value->kind == E_CALL)
        emit(out, S_CALL, place)->value = with_pointers(value, target);
    else if (type_size(value->type)) /* a string may be shorter than its target */
        emit(out, S_CALL, place)->value =
            implied_call(ir_address(target), ir_address(value), ir_sizeof(value->type));
}

static void rewrite(Stmt *stmt, Block *out, void *result)
{
    bool is_aggregate = stmt->value && type_is_aggregate(stmt->value->type);
    if (stmt->kind == S_ASSIGN && is_aggregate) {
        emit_struct_copy(out, stmt->target, stmt->value, stmt->place);
        if (stmt->is_joined)
            LAST(*out)->is_joined = true;
        return;
    }
    if (stmt->kind == S_RETURN && is_aggregate) {
        emit_struct_copy(out, ir_deref(result), stmt->value, stmt->place);
        stmt->value = NULL;
    } else if (stmt->value && (stmt->value->traits & CALLS)) {
        stmt->value = with_pointers(stmt->value, NULL);
    }
    PUSH(&scratch, *out, stmt);
}

void lower_struct_values(Function *function)
{
    Parameters declared = function->symbol->type->parameters;
    Symbols parameters = {0};
    Block body = {0};
    Expr *result = NULL;
    if (declared.count && declared.items[0].passing == PASS_RESULT) {
        result = ir_local("result$", declared.items[0].type);
        PUSH(&permanent, parameters, result->variable.symbol);
    }
    FOR_EACH (parameter, function->parameters) {
        if (parameter->type->kind != TY_STRUCT) {
            PUSH(&permanent, parameters, parameter);
            continue;
        }
        Expr *pointer =
            ir_local(intern_printf("%s$", parameter->c_name), type_pointer(parameter->type));
        PUSH(&permanent, parameters, pointer->variable.symbol);
        PUSH(&scratch, function->locals, parameter);
        emit_struct_copy(&body, ir_variable(parameter), ir_deref(pointer),
                         function->symbol->origin);
    }
    function->parameters = parameters;
    ir_rewrite(&function->body, rewrite, result);
    if (body.count) {
        emit_block(&body, function->body);
        function->body = body;
    }
}
