/* Pass `check`. Nothing but Xd-C may reach the paper's algorithms. What the source has and no pass
   removes is refused where it is imported, so a failure here is a fault of c2m's own. */
#include "rewrite/passes.h"

static void require(bool holds, const char *form)
{
    if (!holds)
        internal_fault("the passes have left %s", form);
}

static void check_operands(const Expr *expr)
{
    FOR_EACH_OPERAND (operand, expr) {
        require(ir_is_pure(operand), "an effect inside an expression");
        require(!(operand->traits & USES_VIEW), "a bit-field or a union");
        require(type_is_scalar(operand->type) || !ir_is_call(expr), "a struct as an argument");
    }
}

static void check_scalar(const Expr *expr)
{
    require(type_is_scalar(expr->type), "a struct or an array as a value");
    require(ir_is_pure(expr), "an effect inside an expression");
    require(!(expr->traits & USES_VIEW), "a bit-field or a union");
}

static void check_value_or_call(const Expr *expr)
{
    const Expr *call = expr->kind == E_CAST ? expr->left : expr;
    if (ir_is_call(call))
        check_operands(call);
    else
        check_scalar(expr);
}

static void check_initialiser(const Expr *initial)
{
    if (initial->kind == E_LIST)
        FOR_EACH (value, initial->list.arguments)
            check_initialiser(value);
    else if (initial->kind != E_STRING)
        check_scalar(initial);
}

static void check_block(Block block, const Stmt *owner)
{
    FOR_EACH (stmt, block) {
        require(stmt->kind < S_EVALUATE, "a goto, a label or a cleanup");
        require((stmt->kind == S_CASE) == (owner && owner->kind == S_SWITCH), "a nested case");
        if (stmt->kind == S_DECLARE) {
            require(!owner && (!stmt_index || block.items[stmt_index - 1]->kind == S_DECLARE),
                    "a declaration after a statement");
            check_initialiser(stmt->value);
        } else if (stmt->kind == S_ASSIGN) {
            require(ir_is_lvalue(stmt->target), "an assignment to a value");
            check_scalar(stmt->target);
            check_value_or_call(stmt->value);
        } else if (stmt->kind == S_CALL || (stmt->kind == S_RETURN && stmt->value)) {
            check_value_or_call(stmt->value);
        } else if (stmt->value) {
            check_scalar(stmt->value);
        }
        check_block(stmt->body, stmt);
        check_block(stmt->otherwise, stmt);
    }
}

void check_xdc(Function *function)
{
    check_block(function->body, NULL);
}

static void check_constant(const Expr *initial)
{
    if (initial->traits & (READS_REGISTER | READS_MEMORY))
        reject("an initialiser that is not constant");
    check_initialiser(initial);
}

void check_xdc_variable(const Variable *variable)
{
    if (variable->initial)
        check_constant(variable->initial);
    FOR_EACH (stmt, variable->setup)
        check_constant(stmt->value);
    check_block(variable->setup, NULL);
}
