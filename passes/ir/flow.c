/* Which jumps leave a statement, where it can be entered, and whether control can reach its end.
   The answers err on the side of "may". */
#include "ir/stmt.h"

Flow flow_of_block(Block block)
{
    Flow flow = {.may_end = true};
    FOR_EACH (stmt, block) {
        flow.jumps |= stmt->flow.jumps;
        flow.has_label |= stmt->flow.has_label;
        flow.has_case |= stmt->flow.has_case;
        if (flow.may_end || stmt->flow.has_label || stmt->flow.has_case)
            flow.may_end = stmt->flow.may_end;
    }
    return flow;
}

static bool is_endless(const Stmt *loop)
{
    return loop->value && loop->value->kind == E_INTEGER && loop->value->integer;
}

void flow_summarise(Stmt *stmt)
{
    Flow body = flow_of_block(stmt->body);
    Flow otherwise = flow_of_block(stmt->otherwise);
    Flow flow = {body.jumps | otherwise.jumps, body.has_label || otherwise.has_label,
                 body.has_case || otherwise.has_case, !ir_is_jump(stmt)};
    switch (stmt->kind) {
    case S_IF:
        flow.may_end = body.may_end || otherwise.may_end;
        break;
    case S_LOOP:
        flow.may_end = !is_endless(stmt) || (flow.jumps & JUMP_BREAK);
        flow.jumps &= JUMP_RETURN | JUMP_GOTO;
        break;
    case S_SWITCH:
        flow.jumps &= JUMP_CONTINUE | JUMP_RETURN | JUMP_GOTO;
        flow.has_case = false;
        break;
    case S_CASE:
        flow.has_case = true;
        break;
    case S_LABEL:
        flow.has_label = true;
        break;
    case S_BREAK:
        flow.jumps = JUMP_BREAK;
        break;
    case S_CONTINUE:
        flow.jumps = JUMP_CONTINUE;
        break;
    case S_RETURN:
        flow.jumps = stmt->is_last ? 0 : JUMP_RETURN;
        flow.may_end = stmt->is_last;
        break;
    case S_GOTO:
        flow.jumps = JUMP_GOTO;
        break;
    default:
        break;
    }
    stmt->flow = flow;
}

static void forget_uses(Block block)
{
    FOR_EACH (stmt, block) {
        if (stmt->label)
            stmt->label->uses = 0;
        forget_uses(stmt->body);
        forget_uses(stmt->otherwise);
    }
}

static void analyse(Block block, int *counter)
{
    FOR_EACH (stmt, block) {
        Label *label = stmt->label;
        stmt->first = ++*counter;
        if (stmt->kind == S_LABEL) {
            label->position = stmt->first;
        } else if (label) {
            if (!label->uses++)
                label->first = stmt->first;
        }
        analyse(stmt->body, counter);
        analyse(stmt->otherwise, counter);
        stmt->last = *counter;
        flow_summarise(stmt);
    }
}

void flow_analyse(Block body)
{
    int counter = 0;
    if (ir_may_hold(S_LABEL))
        forget_uses(body);
    analyse(body, &counter);
}
