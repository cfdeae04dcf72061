/* An address stays put if it is only dereferenced, compared, or passed to a function in which it
   stays put too. */
#include "explore/escape.h"

#include "explore/library-calls.h"
#include "msvl/calls.h"

typedef struct Question {
    const Program *program;
    Map *answers; /* by variable for its address; by one past it for the pointer that it holds */
    const Symbol *variable;
    bool is_pointer; /* the question is about its value */
    bool escapes;
} Question;

static char yes, no;

static bool answer(Question question);
static bool points_into(const Question *self, const MsvlExpr *expr);

static bool lies_within(const Question *self, const MsvlExpr *lvalue)
{
    if (lvalue->kind == MX_NAME)
        return !self->is_pointer && lvalue->reference.symbol == self->variable;
    if (lvalue->kind == MX_MEMBER && !lvalue->is_arrow)
        return lies_within(self, lvalue->left);
    return (lvalue->kind == MX_INDEX || lvalue->kind == MX_MEMBER || lvalue->kind == MX_DEREF) &&
           points_into(self, lvalue->left);
}

static bool points_into(const Question *self, const MsvlExpr *expr)
{
    if (expr->kind == MX_CAST)
        return points_into(self, expr->left);
    if (expr->kind == MX_ADDRESS)
        return lies_within(self, expr->left);
    if (expr->type && expr->type->kind == TY_ARRAY)
        return lies_within(self, expr);
    const Symbol *callee = expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
    if (callee && library_forgets_arguments(callee) &&
        expr->type->kind == TY_POINTER) /* as strchr does */
        FOR_EACH (argument, expr->arguments)
            if (points_into(self, argument))
                return true;
    return self->is_pointer && expr->kind == MX_NAME && expr->reference.symbol == self->variable;
}

static bool keeps_argument(const Question *self, const MsvlExpr *call, int index)
{
    const Symbol *callee = call->kind == MX_CALL ? call_direct_callee(call) : NULL;
    const Global *global = callee ? map_get(&self->program->global_of, callee) : NULL;
    if (!global || !global->routine)
        return !call->is_implied && (!callee || !library_forgets_arguments(callee));
    Symbols parameters = global->routine->function->parameters;
    return index >= parameters.count || parameters.items[index]->is_addressed ||
           answer((Question){self->program, self->answers, parameters.items[index], true, false});
}

/* `is_harmless` says that the value of the expression is kept nowhere. */
static void follow(Question *self, const MsvlExpr *expr, bool is_harmless)
{
    if (!expr || self->escapes || (self->escapes = !is_harmless && points_into(self, expr)))
        return;
    MsvlExprKind kind = expr->kind;
    bool only_looks = kind == MX_CAST ? is_harmless
                      : kind == MX_BINARY || kind == MX_UNARY
                          ? operator_gives_truth(expr->op)
                          : kind == MX_INDEX || kind == MX_MEMBER || kind == MX_DEREF ||
                                kind == MX_ADDRESS || kind == MX_SIZEOF;
    follow(self, expr->left, only_looks);
    follow(self, expr->right, only_looks && kind == MX_BINARY);
    if (kind == MX_CHOICE)
        follow(self, expr->otherwise, false);
    if (kind == MX_CALL || kind == MX_INTRINSIC || kind == MX_LIST)
        FOR_EACH (argument, expr->arguments)
            follow(self, argument,
                   kind == MX_CALL && points_into(self, argument) &&
                       !keeps_argument(self, expr, argument_index));
}

static bool follow_expr(MsvlExpr *expr, void *question)
{
    follow(question, expr, false);
    return false;
}

static bool follow_stmt(MsvlStmt *stmt, void *question)
{
    if (stmt->kind == MS_FRAME)
        msvl_walk(stmt->body, &(MsvlVisitor){follow_stmt, follow_expr, question});
    if (stmt->kind == MS_CALL)
        follow(question, stmt->value, true);
    return stmt->kind != MS_FRAME && stmt->kind != MS_CALL;
}

/* Where recursion asks again, the answer is yes. */
static bool answer(Question question)
{
    const void *key = (const char *)question.variable + question.is_pointer;
    if (!map_get(question.answers, key)) {
        const Routine *owner = map_get(&question.program->owner_of, question.variable);
        map_put(&permanent, question.answers, key, &yes);
        msvl_walk(owner->body, &(MsvlVisitor){follow_stmt, follow_expr, &question});
        map_put(&permanent, question.answers, key, question.escapes ? &yes : &no);
    }
    return map_get(question.answers, key) == &yes;
}

bool address_escapes(const Program *program, Map *answers, const Symbol *local)
{
    return answer((Question){program, answers, local, false, false});
}
