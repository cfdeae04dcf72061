/* Lowers statements that run one after another into the graph of their function. */
#include "compile/generator.h"

static Flow *flow(Generator *gen)
{
    return &gen->body->flow;
}

void put_end(Generator *gen, const MsvlStmt *stmt, Rest rest)
{
    if (rest.ending == ENDS_ROUND) {
        put("c2m_has_ended%d = 1;\n", rest.round);
    } else if (rest.ending == ENDS_SCOPE) {
        put("c2m_end(");
        put_place(gen, stmt);
        put(");\n");
    }
}

static void branch(Generator *gen, const MsvlExpr *condition, Label yes, Label no)
{
    Range range;
    bool is_binary = condition->kind == MX_BINARY;
    if (condition->kind == MX_UNARY && condition->op == OP_NOT) {
        branch(gen, condition->left, no, yes);
    } else if (is_binary && (condition->op == OP_OR || condition->op == OP_AND) &&
               !constant_range(condition, &range)) {
        Label second = flow_label(flow(gen));
        branch(gen, condition->left, condition->op == OP_OR ? yes : second,
               condition->op == OP_OR ? second : no);
        flow_place(flow(gen), second);
        branch(gen, condition->right, yes, no);
    } else {
        flow_action(flow(gen), false);
        put_value(gen, condition);
        flow_test(flow(gen), gen->body->is_concurrent ? NULL : condition, yes, no);
    }
}

/* Goes on if the statement's condition has that value, and otherwise to the label. */
static void require(Generator *gen, MsvlStmt *stmt, bool holds, Label otherwise, Mask pending)
{
    Label here = flow_label(flow(gen));
    gen->stmt = stmt;
    put_gate(gen, stmt, pending);
    HOOK(test, stmt);
    branch(gen, stmt->value, holds ? here : otherwise, holds ? otherwise : here);
    gen->logs_reads = false;
    flow_place(flow(gen), here);
}

static void lower_sequence(Generator *gen, MsvlStmts parts, Rest rest)
{
    Mask *after = NEW_ARRAY(&flow(gen)->arena, Mask, parts.count);
    after[parts.count - 1] = rest.after;
    for (int i = parts.count - 1; i > 0; i--)
        after[i - 1] = mask_assigned(gen, parts.items[i], after[i]);
    FOR_EACH (part, parts)
        lower(gen, part, part_index == parts.count - 1 ? rest : (Rest){.after = after[part_index]});
}

/* A missing `else` says nothing, not even that the interval ends. */
static void lower_if(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Label end = flow_label(flow(gen));
    for (; stmt && stmt->kind == MS_IF; stmt = stmt->otherwise) {
        Label otherwise = flow_label(flow(gen));
        require(gen, stmt, true, otherwise, mask_assigned(gen, stmt, rest.after));
        lower(gen, stmt->body, rest);
        flow_jump(flow(gen), end);
        flow_place(flow(gen), otherwise);
    }
    if (stmt)
        lower(gen, stmt, rest);
    flow_place(flow(gen), end);
}

/* The translator sees to it that its own rounds take a step. */
static Rest start_round(Generator *gen, MsvlStmt *loop, Mask after)
{
    if (!gen->program->is_foreign || !stmt_may_take_no_step(loop->body))
        return (Rest){.after = after};
    int number = ++gen->numbers;
    buffer_printf(&gen->body->variables,
                  "unsigned long long c2m_round%1$d; int c2m_has_ended%1$d;\n", number);
    put("c2m_round%1$d = c2m_state; c2m_has_ended%1$d = 0;\n", number);
    return (Rest){ENDS_ROUND, number, after};
}

/* Rule WHL adds `more` to the body, which gives a step to one that leaves its length open. */
static void finish_round(Generator *gen, const MsvlStmt *loop, Rest round)
{
    if (round.ending != ENDS_ROUND)
        return;
    put("if (c2m_round%1$d == c2m_state) { if (c2m_has_ended%1$d) c2m_no_step(", round.round);
    put_place(gen, loop);
    put("); ");
    put_bare_step(gen, loop);
    put("}\n");
}

static void lower_loop(Generator *gen, MsvlStmt *loop, Rest rest)
{
    Label top = flow_label(flow(gen)), end = flow_label(flow(gen));
    Mask again = mask_assigned(gen, loop, rest.after) | rest.after;
    bool tests_first = loop->kind == MS_WHILE || loop->kind == MS_FOR;
    if (loop->kind == MS_FOR) {
        lower(gen, loop->parts.items[0], (Rest){.after = again});
        again |= mask_assigned(gen, loop->body, 0) | mask_assigned(gen, loop->parts.items[1], 0);
    }
    flow_place(flow(gen), top);
    if (tests_first)
        require(gen, loop, true, end, again);
    Rest round = start_round(gen, loop, again);
    if (loop->kind == MS_FOR) {
        lower(gen, loop->body, (Rest){.after = again});
        lower(gen, loop->parts.items[1], round);
    } else {
        lower(gen, loop->body, round);
    }
    if (!tests_first)
        require(gen, loop, loop->kind == MS_DO, end, again);
    finish_round(gen, loop, round);
    flow_action(flow(gen), false);
    HOOK(round, loop);
    flow_end_round(flow(gen));
    flow_jump(flow(gen), top);
    flow_place(flow(gen), end);
    put_end(gen, loop, rest);
}

/* `for n times` and `len(n)`, which both evaluate n once. */
static void lower_counted(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Label top = flow_label(flow(gen)), round = flow_label(flow(gen)), end = flow_label(flow(gen));
    Mask again = mask_assigned(gen, stmt, rest.after);
    int number = ++gen->numbers;
    buffer_printf(&gen->body->variables, "long long c2m_count%d;\n", number);
    gen->stmt = stmt;
    put_gate(gen, stmt, again);
    put("c2m_count%d = ", number);
    put_value(gen, stmt->value);
    put(";\n");
    gen->logs_reads = false;
    if (stmt->kind == MS_LEN) {
        put("if (c2m_count%d < 0) c2m_no_model_at(", number);
        put_place(gen, stmt);
        put(", \"the length is negative\", 0);\n");
    }
    flow_place(flow(gen), top);
    put("c2m_count%d-- > 0", number);
    flow_test(flow(gen), NULL, round, end);
    flow_place(flow(gen), round);
    if (stmt->kind == MS_LEN)
        put_bare_step(gen, stmt);
    else
        lower(gen, stmt->body, (Rest){.after = again});
    flow_jump(flow(gen), top);
    flow_place(flow(gen), end);
    put_end(gen, stmt, rest);
}

static void lower_await(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Label top = flow_label(flow(gen)), end = flow_label(flow(gen));
    flow_place(flow(gen), top);
    require(gen, stmt, false, end, rest.after);
    put_bare_step(gen, stmt);
    flow_jump(flow(gen), top);
    flow_place(flow(gen), end);
    put_end(gen, stmt, rest);
}

static void lower_or(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Label end = flow_label(flow(gen));
    int number = ++gen->numbers;
    buffer_printf(&gen->body->variables, "int c2m_branch%d;\n", number);
    put("c2m_branch%d = ", number);
    if (gen->hooks.choose)
        HOOK(choose, stmt);
    else
        put("c2m_choose(%d, %d)", stmt->parts.count, stmt->place.line);
    put(";\n");
    FOR_EACH (part, stmt->parts) {
        Label here = flow_label(flow(gen)), next = flow_label(flow(gen));
        flow_action(flow(gen), false);
        put("c2m_branch%d == %d", number, part_index);
        flow_test(flow(gen), NULL, here, next);
        flow_place(flow(gen), here);
        lower(gen, part, rest);
        flow_jump(flow(gen), end);
        flow_place(flow(gen), next);
    }
    flow_place(flow(gen), end);
}

void lower(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Step step;
    if (stmt->initialises) {
        put_bare_step(gen, stmt);
        return;
    }
    if (stmt->kind == MS_EMPTY)
        HOOK(empty, stmt);
    if (step_of(stmt, gen->body->is_concurrent, &step)) {
        lower_step(gen, stmt, &step, rest);
        return;
    }
    switch (stmt->kind) {
    case MS_SEQUENCE:
        lower_sequence(gen, stmt->parts, rest);
        break;
    case MS_FRAME:
    case MS_LOCAL:
        lower(gen, stmt->body, rest);
        break;
    case MS_IF:
        lower_if(gen, stmt, rest);
        break;
    case MS_WHILE:
    case MS_DO:
    case MS_REPEAT:
    case MS_FOR:
        lower_loop(gen, stmt, rest);
        break;
    case MS_TIMES:
    case MS_LEN:
        lower_counted(gen, stmt, rest);
        break;
    case MS_AWAIT:
        lower_await(gen, stmt, rest);
        break;
    case MS_NEXT:
        put_bare_step(gen, stmt);
        lower(gen, stmt->body, rest);
        break;
    case MS_OR:
        lower_or(gen, stmt, rest);
        break;
    default:
        lower_threads(gen, stmt, rest);
    }
}
