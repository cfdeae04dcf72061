/* Pass `gotos`. Removes S_GOTO and S_LABEL, with one variable and in linear size.

   Labels are numbered in text order, so those inside a statement form a range. A goto sets goto$ to
   the number of its label, and the label clears it. In between, control travels by ordinary means:
   guards skip statements, loops end or go round, and an `if` or a switch takes the branch whose
   range holds the number. Counting the gotos that travel past each point tells where no guard is
   needed. Needs a loop around each backward goto and its label. */
#include "rewrite/ancestry.h"

#include <string.h>

/* The gotos that pass the borders of a statement or a block, and the labels in it. */
typedef struct Traffic {
    int enters, leaves;
    int lowest, highest; /* 0 when there is no label */
} Traffic;

typedef struct Jumps {
    Traffic *of;   /* by Stmt.first; a case has that of its body */
    int *returns;  /* by Stmt.first: the gotos that go round this loop */
    int *arrivals; /* by the Stmt.first of its first statement: the gotos forward within a block */
    VEC(Label *) labels; /* by number, from 1 */
    Expr *flag;
} Jumps;

static void add(Traffic *sum, Traffic part)
{
    sum->enters += part.enters;
    sum->leaves += part.leaves;
    sum->lowest = sum->lowest ? sum->lowest : part.lowest;
    sum->highest = part.highest ? part.highest : sum->highest;
}

/* Finds where the goto stops leaving statements and starts entering them. */
static void note_turn(Jumps *jumps, Ancestry *level, const Label *label)
{
    level = ancestry_shared_with(level, label);
    if (!ancestry_is_backward(level, label)) {
        jumps->arrivals[level->block.items[0]->first]++;
        return;
    }
    while (level->owner && level->owner->kind != S_LOOP)
        level = level->outer;
    if (!level->owner)
        internal_fault("no loop holds a backward goto");
    jumps->returns[level->owner->first]++;
}

static Traffic traffic_of(const Jumps *jumps, Block block)
{
    Traffic sum = {0};
    FOR_EACH (stmt, block)
        add(&sum, jumps->of[stmt->first]);
    int inner = block.count ? jumps->arrivals[block.items[0]->first] : 0;
    sum.enters -= inner;
    sum.leaves -= inner;
    return sum;
}

static Traffic count_traffic(Jumps *jumps, Block block, Stmt *owner, Ancestry *outer)
{
    Ancestry level = {.owner = owner, .block = block, .outer = outer};
    FOR_EACH (stmt, block) {
        Traffic *own = &jumps->of[stmt->first];
        level.index = stmt_index;
        if (stmt->kind == S_GOTO) {
            own->leaves = 1;
            note_turn(jumps, &level, stmt->label);
        } else if (stmt->kind == S_LABEL && stmt->label->uses) {
            own->enters = stmt->label->uses;
            PUSH(&scratch, jumps->labels, stmt->label);
            own->lowest = own->highest = stmt->label->number = jumps->labels.count;
        } else if (stmt->kind == S_SWITCH) {
            FOR_EACH (arm, stmt->body)
                add(own, jumps->of[arm->first] = count_traffic(jumps, arm->body, stmt, &level));
        } else {
            add(own, count_traffic(jumps, stmt->body, stmt, &level));
            add(own, count_traffic(jumps, stmt->otherwise, stmt, &level));
            own->enters -= jumps->returns[stmt->first];
            own->leaves -= jumps->returns[stmt->first];
        }
    }
    return traffic_of(jumps, block);
}

static Expr *number_of(const Label *label)
{
    Expr *number = ir_int(label->number);
    number->meaning = strcmp(label->name, "$") == 0 ? NULL : label->name;
    return number;
}

static Expr *flag_is(const Jumps *jumps, Operator op, int number)
{
    return ir_binary(op, jumps->flag, ir_int(number));
}

static Expr *seeks(const Jumps *jumps, Traffic traffic)
{
    if (traffic.lowest == traffic.highest)
        return ir_binary(OP_EQ, jumps->flag, number_of(jumps->labels.items[traffic.lowest - 1]));
    return ir_binary(OP_AND, flag_is(jumps, OP_GE, traffic.lowest),
                     flag_is(jumps, OP_LE, traffic.highest));
}

static Expr *rests_or_seeks(const Jumps *jumps, Traffic traffic)
{
    if (traffic.lowest == 1)
        return ir_binary(OP_LE, jumps->flag, number_of(jumps->labels.items[traffic.highest - 1]));
    return ir_binary(OP_OR, flag_is(jumps, OP_EQ, 0), seeks(jumps, traffic));
}

/* A condition that takes the gotos for `wanted` into their block, and keeps `others` out. */
static Expr *steered(const Jumps *jumps, Expr *condition, Traffic wanted, bool has_others)
{
    if (!has_others)
        return wanted.enters ? ir_binary(OP_OR, flag_is(jumps, OP_NE, 0), condition) : condition;
    if (wanted.enters && condition->kind == E_INTEGER && condition->integer)
        return rests_or_seeks(jumps, wanted);
    condition = ir_binary(OP_AND, flag_is(jumps, OP_EQ, 0), condition);
    return wanted.enters ? ir_binary(OP_OR, condition, seeks(jumps, wanted)) : condition;
}

/* Sets the selector of a switch to a value that picks the case with the label. */
static void emit_selection(const Jumps *jumps, const Stmt *choice, Block *out)
{
    FOR_EACH (arm, choice->body) {
        Traffic traffic = jumps->of[arm->first];
        if (!traffic.enters)
            continue;
        Block select = {0};
        emit_assign(&select, choice->value, value_selecting(choice, arm), arm->place);
        out = &emit_if(out, seeks(jumps, traffic), select, (Block){0}, choice->place)->otherwise;
    }
}

static Block rewritten(const Jumps *jumps, Block block);

/* Returns the block that it guards. */
static Block *emit_guard(Block *out, Expr *condition, Place place)
{
    Stmt *guard = emit_if(out, condition, (Block){0}, (Block){0}, place);
    guard->is_guard = true;
    return &guard->body;
}

static void rewrite_loop(const Jumps *jumps, Stmt *loop)
{
    Traffic body = traffic_of(jumps, loop->body);
    Traffic wanted = body;
    if (loop->tests_last) /* its first round needs no invitation */
        wanted.enters = jumps->returns[loop->first];
    loop->value = steered(jumps, loop->value, wanted, jumps->of[loop->first].leaves);
    loop->body = rewritten(jumps, loop->body);
    if (body.leaves && loop->otherwise.count) {
        Block step = {0};
        *emit_guard(&step, flag_is(jumps, OP_EQ, 0), loop->place) = loop->otherwise;
        loop->otherwise = step;
    }
}

static void emit_rewritten(const Jumps *jumps, Stmt *stmt, Block *out)
{
    switch (stmt->kind) {
    case S_GOTO:
        emit_assign(out, jumps->flag, number_of(stmt->label), stmt->place);
        return;
    case S_LABEL:
        if (stmt->label->uses)
            emit_assign(out, jumps->flag, ir_int(0), stmt->place);
        return;
    case S_IF:
        stmt->value = steered(jumps, stmt->value, traffic_of(jumps, stmt->body),
                              traffic_of(jumps, stmt->otherwise).enters);
        stmt->body = rewritten(jumps, stmt->body);
        stmt->otherwise = rewritten(jumps, stmt->otherwise);
        break;
    case S_LOOP:
        rewrite_loop(jumps, stmt);
        break;
    case S_SWITCH:
        emit_selection(jumps, stmt, out);
        FOR_EACH (arm, stmt->body)
            arm->body = rewritten(jumps, arm->body);
        break;
    default:
        break;
    }
    PUSH(&scratch, *out, stmt);
}

static Expr *guard_for(const Jumps *jumps, Traffic traffic, bool is_fallen_into)
{
    if (!traffic.enters)
        return flag_is(jumps, OP_EQ, 0);
    return is_fallen_into ? rests_or_seeks(jumps, traffic) : seeks(jumps, traffic);
}

static Block rewritten(const Jumps *jumps, Block block)
{
    Block out = {0}, *into = &out;
    int travelling = traffic_of(jumps, block).enters;
    bool needs_guard = travelling, is_fallen_into = true;
    FOR_EACH (stmt, block) {
        Traffic traffic = jumps->of[stmt->first];
        if (needs_guard || traffic.enters) {
            into = &out;
            if (travelling > traffic.enters)
                into = emit_guard(&out, guard_for(jumps, traffic, is_fallen_into), stmt->place);
        }
        emit_rewritten(jumps, stmt, into);
        travelling += traffic.leaves - traffic.enters;
        needs_guard = traffic.leaves;
        is_fallen_into = stmt->flow.may_end;
    }
    return out;
}

void lower_gotos(Function *function)
{
    if (!ir_may_hold(S_LABEL) || !function->body.count)
        return;
    flow_analyse(function->body);
    int count = LAST(function->body)->last + 1;
    Jumps jumps = {.of = NEW_ARRAY(&scratch, Traffic, count),
                   .returns = NEW_ARRAY(&scratch, int, count),
                   .arrivals = NEW_ARRAY(&scratch, int, count),
                   .flag = ir_local("goto$", type_basic(TY_INT))};
    count_traffic(&jumps, function->body, NULL, NULL);
    function->body = rewritten(&jumps, function->body);
    if (jumps.labels.count)
        function->goto_flag = jumps.flag->variable.symbol;
}
