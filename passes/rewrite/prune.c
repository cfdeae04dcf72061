/* Pass `prune`. Removes what cannot run, unused labels, and the `do ... while (0)` of macros. This
   is more than tidiness: C programs rely on a call under `if (0)` never reaching the linker.
   Needs pure expressions. */
#include "rewrite/passes.h"

static bool has_entry(Flow flow)
{
    return flow.has_label || flow.has_case;
}

/* The block that can stand for the whole statement, or NULL. */
static const Block *equivalent_block(const Stmt *stmt)
{
    static const Block nothing;
    if (stmt->kind == S_LABEL && !stmt->label->uses)
        return &nothing;
    if (stmt->kind == S_IF && !stmt->body.count && !stmt->otherwise.count &&
        !(stmt->value->traits & READS_VOLATILE))
        return &nothing;
    if ((stmt->kind != S_IF && stmt->kind != S_LOOP) || stmt->value->kind != E_INTEGER)
        return NULL;
    bool is_true = stmt->value->integer;
    if (stmt->kind == S_IF) {
        Flow untaken = flow_of_block(is_true ? stmt->otherwise : stmt->body);
        return has_entry(untaken) ? NULL : is_true ? &stmt->body : &stmt->otherwise;
    }
    Flow body = flow_of_block(stmt->body);
    if (is_true)
        return NULL;
    if (!stmt->tests_last)
        return has_entry(body) ? NULL : &nothing;
    return stmt->otherwise.count || (body.jumps & (JUMP_BREAK | JUMP_CONTINUE)) ? NULL
                                                                                : &stmt->body;
}

static void append(Block *out, Stmt *stmt, bool *is_reachable)
{
    if (!*is_reachable && !has_entry(stmt->flow))
        return;
    PUSH(&scratch, *out, stmt);
    *is_reachable = stmt->flow.may_end;
}

static Block pruned(Block block, bool is_reachable)
{
    Block out = {0};
    FOR_EACH (stmt, block) {
        bool is_decided = stmt->kind == S_IF && stmt->value->kind == E_INTEGER;
        stmt->body = pruned(stmt->body, is_decided ? stmt->value->integer : stmt->kind != S_SWITCH);
        stmt->otherwise = pruned(stmt->otherwise, !is_decided || !stmt->value->integer);
        flow_summarise(stmt);
        const Block *equivalent = equivalent_block(stmt);
        if (equivalent)
            FOR_EACH (inner, *equivalent)
                append(&out, inner, &is_reachable);
        else
            append(&out, stmt, &is_reachable);
    }
    return out;
}

void prune(Function *function)
{
    if (ir_may_hold(S_LABEL))
        flow_analyse(function->body);
    function->body = pruned(function->body, true);
}
