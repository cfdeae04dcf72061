#include "msvl/calls.h"

/* What becomes of a call's result, and so how far its type may differ from the expected one. */
typedef enum ResultUse { RESULT_DROPPED, RESULT_ASSIGNED, RESULT_OPERAND } ResultUse;

static bool names_function(const MsvlExpr *expr)
{
    return expr->kind == MX_NAME && expr->reference.symbol &&
           symbol_is_function(expr->reference.symbol);
}

Symbol *call_direct_callee(const MsvlExpr *call)
{
    if (call->kind != MX_CALL || call->is_implied)
        return NULL;
    const MsvlExpr *callee = call->left;
    while (callee->kind == MX_CAST || callee->kind == MX_ADDRESS || callee->kind == MX_DEREF)
        callee = callee->left;
    return names_function(callee) ? callee->reference.symbol : NULL;
}

Type *call_function_type(const MsvlExpr *call)
{
    Type *type = call->left->type;
    return type->kind == TY_POINTER ? type->target : type;
}

static bool is_native(const Symbol *function)
{
    return function->is_library && !function->is_defined && !function->rejection &&
           !function->alias_of;
}

static bool is_address(const Type *type)
{
    return type->kind == TY_POINTER || type->kind == TY_ARRAY || type->kind == TY_FUNCTION;
}

static bool converts_unchanged(const Type *from, const Type *to)
{
    return (is_address(from) && is_address(to)) || type_equal(from, to);
}

/* What the call passes at that position, as its own idea of the callee has it. */
static Parameter passed(const MsvlExpr *call, const Type *own, int index)
{
    if (index < own->parameters.count)
        return own->parameters.items[index];
    const MsvlExpr *argument = call->arguments.items[index];
    Type *type = argument->type->kind == TY_FLOAT ? type_basic(TY_DOUBLE) : argument->type;
    return (Parameter){NULL, type_promoted(type), argument->is_by_value ? PASS_VALUE : PASS_PLAIN};
}

static bool arguments_fit(const MsvlExpr *call, const Type *own, const Type *actual)
{
    int named = actual->parameters.count;
    if (actual->is_variadic ? own->parameters.count > named || call->arguments.count < named
                            : call->arguments.count != named)
        return false;
    FOR_EACH (wanted, actual->parameters) {
        Parameter given = passed(call, own, wanted_index);
        if (given.passing != wanted.passing || !converts_unchanged(given.type, wanted.type) ||
            (given.passing != PASS_PLAIN && !type_equal(given.type, wanted.type)))
            return false;
    }
    return true;
}

static bool result_fits(const Type *own, const Type *actual, ResultUse use)
{
    return use == RESULT_DROPPED || type_equal(actual, own) ||
           (use == RESULT_ASSIGNED && converts_unchanged(actual, own));
}

/* Leaves a name with the type that its user expects, by a cast if the function has another. */
static MsvlExpr *as_expected(MsvlExpr *name)
{
    if (!names_function(name) || type_equal(name->type, name->reference.symbol->type))
        return name;
    return msvl_expr(MX_CAST, type_pointer(name->type), msvl_name(name->reference.symbol), NULL);
}

static void fit(MsvlExpr *call, ResultUse use)
{
    Symbol *callee = call_direct_callee(call);
    if (!callee)
        return;
    while (call->left->kind == MX_ADDRESS || call->left->kind == MX_DEREF)
        call->left = call->left->left;
    Type *own = call_function_type(call), *actual = callee->type;
    if (call->left->kind == MX_NAME && own != actual) {
        if (arguments_fit(call, own, actual) && result_fits(own->target, actual->target, use)) {
            call->left = msvl_name(callee);
            call->type = actual->target;
            for (int i = 0; i < actual->parameters.count; i++)
                call->arguments.items[i]->is_by_value = false;
        } else {
            call->left = as_expected(call->left);
        }
    }
    call->is_external = is_native(callee);
    call->passes_result = !call->is_external && call_function_type(call)->target->kind != TY_VOID;
}

static Symbol *callee_of_stmt(const MsvlStmt *stmt)
{
    return stmt->kind == MS_CALL ? call_direct_callee(stmt->value) : NULL;
}

/* A library call takes no time of its own, so it stands as `extern f() and skip`. */
void call_fit_stmt(MsvlStmt *stmt)
{
    if (stmt->kind == MS_AND && stmt->parts.count == 2 && stmt->parts.items[1]->kind == MS_SKIP &&
        callee_of_stmt(stmt->parts.items[0])) {
        MsvlStmt *call = stmt->parts.items[0];
        fit(call->value, RESULT_DROPPED);
        if (!call->value->is_external)
            *stmt = *call;
    } else if (callee_of_stmt(stmt)) {
        bool was_external = stmt->value->is_external;
        fit(stmt->value, RESULT_DROPPED);
        if (stmt->value->is_external && !was_external) {
            MsvlStmt *call = NEW(&permanent, MsvlStmt);
            *call = *stmt;
            *stmt = *msvl_and_skip(call);
        }
    } else if (stmt->kind == MS_ASSIGN) {
        fit(stmt->value, RESULT_ASSIGNED);
    }
}

void call_fit_expr(MsvlExpr *expr)
{
    if (expr->kind == MX_CALL) {
        fit(expr, RESULT_OPERAND);
    } else if (expr->kind == MX_CHOICE) {
        expr->right = as_expected(expr->right);
        expr->otherwise = as_expected(expr->otherwise);
    }
}
