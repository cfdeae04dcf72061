/* Pass `cleanups`. Removes S_PROTECT, which comes from the cleanup attribute and from arrays of
   variable length: its action is copied to the end of its body and before each jump out of it.
   Needs pure expressions. */
#include "rewrite/passes.h"

/* The statements around a point, innermost first. */
typedef struct Enclosure {
    const Stmt *stmt;
    const struct Enclosure *outer;
} Enclosure;

static bool stays_within(const Stmt *jump, const Stmt *around)
{
    switch (jump->kind) {
    case S_BREAK:
        return around->kind == S_LOOP || around->kind == S_SWITCH;
    case S_CONTINUE:
        return around->kind == S_LOOP;
    case S_GOTO: /* as in GCC, a computed goto runs no action */
        return !jump->label ||
               (around->first < jump->label->position && jump->label->position <= around->last);
    default:
        return false;
    }
}

static void emit_actions_before(Stmt *jump, const Enclosure *enclosure, Block *out)
{
    bool has_result = false;
    for (; enclosure && !stays_within(jump, enclosure->stmt); enclosure = enclosure->outer) {
        if (enclosure->stmt->kind != S_PROTECT)
            continue;
        if (jump->kind == S_RETURN && jump->value && jump->value->traits && !has_result) {
            jump->value = emit_temporary(out, "result$", jump->value, jump->place);
            has_result = true;
        }
        emit_copy(out, enclosure->stmt->otherwise);
    }
}

static void expand(Block block, const Enclosure *enclosure, Block *out)
{
    FOR_EACH (stmt, block) {
        Enclosure inner = {stmt, enclosure};
        if (stmt->kind == S_PROTECT) {
            expand(stmt->body, &inner, out);
            emit_copy(out, stmt->otherwise);
            continue;
        }
        if (ir_is_jump(stmt))
            emit_actions_before(stmt, enclosure, out);
        Block body = {0}, otherwise = {0};
        expand(stmt->body, &inner, &body);
        expand(stmt->otherwise, &inner, &otherwise);
        stmt->body = body;
        stmt->otherwise = otherwise;
        PUSH(&scratch, *out, stmt);
    }
}

void lower_cleanups(Function *function)
{
    if (!ir_may_hold(S_PROTECT))
        return;
    Block body = {0};
    flow_analyse(function->body);
    expand(function->body, NULL, &body);
    function->body = body;
}
