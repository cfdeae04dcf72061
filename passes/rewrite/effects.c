/* Pass `effects`. Afterwards every expression is pure, but for a call that is a statement or the
   whole value of an assignment or a return. Removes S_EVALUATE and the last kinds of ExprKind. */
#include "rewrite/effects.h"

enum { WORTH_COPYING = 24, DEEPEST_CHAIN = 3 };

static Expr *lower_full(Block *out, Expr *expr, Place place)
{
    Lowering at = {.out = out, .place = place};
    return lower_value(&at, expr);
}

static Block lowered(Block block)
{
    Block out = {0};
    lower_block(block, &out);
    return out;
}

static bool is_worth_copying(Block block)
{
    if (!block.count)
        return true;
    const Stmt *only = block.items[0];
    return block.count == 1 && ir_is_jump(only) &&
           (!only->value || (only->value->weight == 1 && ir_is_pure(only->value)));
}

/* How many operands of a chain of `&&` or of `||` need statements. */
static int impure_operands(const Expr *chain, Operator op)
{
    int count = 0;
    for (; chain->kind == E_BINARY && chain->op == op && count <= DEEPEST_CHAIN;
         chain = chain->left)
        count += impure_operands(chain->right, op);
    return count + !ir_is_pure(chain);
}

static void lower_if(Block *out, Expr *condition, Block body, Block otherwise, Place place)
{
    while (condition->kind == E_COMMA) {
        lower_discarded(out, condition->left, place);
        condition = condition->right;
    }
    /* `if (a && f()) S` nests as two ifs, which needs no variable for the outcome. A long chain
       gets one, and so stays flat. */
    bool splits = condition->kind == E_BINARY && (condition->traits & NEEDS_BRANCHES) &&
                  (condition->op == OP_AND || condition->op == OP_OR) &&
                  is_worth_copying(condition->op == OP_AND ? otherwise : body) &&
                  impure_operands(condition, condition->op) <= DEEPEST_CHAIN;
    if (!splits) {
        Expr *pure = lower_full(out, condition, place);
        body = lowered(body);
        emit_if(out, pure, body, lowered(otherwise), place);
        return;
    }
    while (condition->left->kind == E_BINARY && condition->left->op == condition->op &&
           (condition->left->traits & NEEDS_BRANCHES))
        condition = ir_binary(condition->op, condition->left->left,
                              ir_binary(condition->op, condition->left->right, condition->right));
    Block undecided = {0}, decided = {0};
    emit_copy(&decided, condition->op == OP_AND ? otherwise : body);
    Expr *first = lower_full(out, condition->left, place);
    lower_if(&undecided, condition->right, body, otherwise, place);
    if (condition->op == OP_AND)
        emit_if(out, first, undecided, decided, place);
    else
        emit_if(out, first, decided, undecided, place);
}

static void continue_at(Block block, Label *label)
{
    FOR_EACH (stmt, block) {
        if (stmt->kind == S_CONTINUE) {
            stmt->kind = S_GOTO;
            stmt->label = label;
        } else if (stmt->kind != S_LOOP) {
            continue_at(stmt->body, label);
            continue_at(stmt->otherwise, label);
        }
    }
}

static bool has_goto_or_label(Block block)
{
    FOR_EACH (stmt, block)
        if (stmt->kind == S_GOTO || stmt->kind == S_LABEL || has_goto_or_label(stmt->body) ||
            has_goto_or_label(stmt->otherwise))
            return true;
    return false;
}

static void lower_loop(Stmt *loop, Block *out)
{
    Expr *condition = loop->value;
    Block body = {0}, test = {0};
    if (!(condition->traits & NEEDS_BRANCHES) &&
        (loop->tests_last || condition->weight <= WORTH_COPYING)) {
        loop->value = lower_full(&test, condition, loop->place);
    } else if (!ir_is_pure(condition)) {
        Block leave = {0};
        emit(&leave, S_BREAK, loop->place);
        lower_if(loop->tests_last ? &test : &body, ir_not(condition), leave, (Block){0},
                 loop->place);
        loop->value = ir_int(1);
    }
    lower_block(loop->body, &body);
    Block step = lowered(loop->otherwise);
    emit_block(&step, test);
    if (!loop->tests_last)
        emit_copy(out, test);

    if (has_goto_or_label(step)) { /* the later passes look for these in the body alone */
        Label *next = ir_label("continue");
        continue_at(body, next);
        emit_jump(&body, S_LABEL, next, loop->place);
        emit_block(&body, step);
        step = (Block){0};
    }
    loop->body = body;
    loop->otherwise = step;
    PUSH(&scratch, *out, loop);
}

static void lower_return(Block *out, Expr *value, Place place)
{
    if (value && value->kind == E_COMMA) {
        lower_discarded(out, value->left, place);
        lower_return(out, value->right, place);
    } else if (value && value->kind == E_CHOICE && (value->traits & NEEDS_BRANCHES)) {
        Block body = {0}, otherwise = {0};
        Expr *condition = lower_full(out, value->left, place);
        lower_return(&body, value->right, place);
        lower_return(&otherwise, value->otherwise, place);
        emit_if(out, condition, body, otherwise, place);
    } else {
        Lowering at = {.out = out, .place = place};
        Expr *result = value ? lower_value_or_call(&at, value) : NULL;
        emit(out, S_RETURN, place)->value = result;
    }
}

void lower_block(Block block, Block *out)
{
    FOR_EACH (stmt, block) {
        if (stmt->value)
            stmt->value = without_needless_saves(stmt->value);
        if (stmt->kind == S_EVALUATE) {
            lower_discarded(out, stmt->value, stmt->place);
        } else if (stmt->kind == S_LOOP) {
            lower_loop(stmt, out);
        } else if (stmt->kind == S_RETURN) {
            lower_return(out, stmt->value, stmt->place);
        } else if (stmt->kind == S_IF && !ir_is_pure(stmt->value)) {
            lower_if(out, stmt->value, stmt->body, stmt->otherwise, stmt->place);
        } else {
            if (stmt->value)
                stmt->value = lower_full(out, stmt->value, stmt->place);
            stmt->body = lowered(stmt->body);
            stmt->otherwise = lowered(stmt->otherwise);
            PUSH(&scratch, *out, stmt);
        }
    }
}

void lower_effects(Function *function)
{
    function->body = lowered(function->body);
}
