/* Pass `switches`. Afterwards the body of a switch is a list of cases, each with its statements
   inside, and a case that goes on into the next one says so with S_FALL. A case label at a greater
   depth becomes a goto. The selector is a variable, and one of the switch's own where SwitchTr or
   the pass `gotos` will change it. Needs pure expressions, and Flow as `prune` leaves it. */
#include "rewrite/passes.h"

#include <stdlib.h>

typedef struct Selector {
    int depth;
    Expr *variable;
} Selector;

typedef VEC(Selector) Selectors;

static int by_value(const void *one, const void *other)
{
    Wide a = ((const Range *)one)->low->integer, b = ((const Range *)other)->low->integer;
    return (a > b) - (a < b);
}

static void add_range(Ranges *ranges, Range range)
{
    Range *last = ranges->count ? &LAST(*ranges) : NULL;
    if (last && range.low->integer > last->high->integer &&
        range.low->integer - 1 == last->high->integer)
        last->high = range.high;
    else
        PUSH(&scratch, *ranges, range);
}

Ranges listed_values(const Stmt *choice)
{
    Ranges all = {0}, merged = {0};
    FOR_EACH (arm, choice->body)
        FOR_EACH (range, arm->ranges)
            PUSH(&scratch, all, range);
    if (all.count)
        qsort(all.items, (size_t)all.count, sizeof(Range), by_value);
    FOR_EACH (range, all)
        add_range(&merged, range);
    return merged;
}

Expr *value_selecting(const Stmt *choice, const Stmt *arm)
{
    if (!arm->is_default)
        return arm->ranges.items[0].low;
    Type *type = choice->value->type;
    Ranges listed = listed_values(choice);
    FOR_EACH (range, listed) {
        Expr *above = ir_integer(type, (Wide)((WideBits)range.high->integer + 1));
        if (above->integer > range.high->integer)
            return above;
    }
    if (!listed.count)
        return ir_integer(type, 0);
    Wide lowest = listed.items[0].low->integer;
    Expr *below = ir_integer(type, (Wide)((WideBits)lowest - 1));
    if (below->integer > lowest)
        reject("a jump into the default of a switch whose cases name every value");
    return below;
}

/* Turns the cases inside these statements into labels, and adds a case that goes to each. */
static void lift_cases(Block block, Block *lifted)
{
    FOR_EACH (stmt, block) {
        if (stmt->kind == S_CASE) {
            Stmt *arm = emit(lifted, S_CASE, stmt->place);
            *arm = *stmt;
            *stmt = (Stmt){.kind = S_LABEL, .place = arm->place, .label = ir_label("case")};
            emit_jump(lifted, S_GOTO, stmt->label, stmt->place);
            current_function->statement_kinds |= 1U << S_LABEL;
        } else if (stmt->flow.has_case) {
            lift_cases(stmt->body, lifted);
            lift_cases(stmt->otherwise, lifted);
        }
        flow_summarise(stmt);
    }
}

/* The body with every case at its top level, and a case first. */
static Block with_outer_cases(const Stmt *choice)
{
    Block body = {0};
    FOR_EACH (stmt, choice->body)
        if (stmt->kind != S_CASE && stmt->flow.has_case)
            lift_cases((Block){&choice->body.items[stmt_index], 1, 1}, &body);
    if (body.count || choice->body.items[0]->kind == S_CASE) {
        emit_block(&body, choice->body);
        return body;
    }

    /* What precedes the first case is entered only by its labels, so it can stand last. */
    Block head = {0};
    Label *first = ir_label("case");
    FOR_EACH (stmt, choice->body) {
        bool is_first = !body.count && stmt->kind == S_CASE;
        Block *part = body.count || is_first ? &body : &head;
        PUSH(&scratch, *part, stmt);
        if (is_first)
            emit_jump(&body, S_LABEL, first, stmt->place);
    }
    if (!body.count) {
        emit(&body, S_CASE, choice->place)->is_default = true;
        emit_jump(&body, S_LABEL, first, choice->place);
    }
    emit(&body, S_BREAK, choice->place);
    emit_block(&body, head);
    emit_jump(&body, S_GOTO, first, choice->place);
    return body;
}

static void merge_case(Stmt *arm, const Stmt *label)
{
    arm->is_default |= label->is_default;
    FOR_EACH (range, label->ranges)
        add_range(&arm->ranges, range);
    if (arm->is_default)
        arm->ranges.count = 0;
}

/* Returns whether some case ends in S_FALL. */
static bool gather_cases(Stmt *choice)
{
    Block body = with_outer_cases(choice), arms = {0};
    bool falls = false;
    FOR_EACH (stmt, body) {
        Stmt *arm = arms.count ? LAST(arms) : NULL;
        if (arm && stmt->kind != S_CASE) {
            PUSH(&scratch, arm->body, stmt);
            continue;
        }
        if (arm && !arm->body.count) {
            merge_case(arm, stmt);
            continue;
        }
        if (arm && flow_of_block(arm->body).may_end) {
            /* After a longjmp the selector may have moved on, so it cannot keep the place. */
            if (current_function->calls_setjmp) {
                Label *next = ir_label("case");
                emit_jump(&arm->body, S_GOTO, next, stmt->place);
                emit_jump(&stmt->body, S_LABEL, next, stmt->place);
            } else {
                emit(&arm->body, S_FALL, stmt->place);
                falls = true;
            }
        }
        PUSH(&scratch, arms, stmt);
    }
    choice->body = arms;
    return falls;
}

static Expr *selector_at(Selectors *selectors, int depth, Type *type)
{
    FOR_EACH (selector, *selectors)
        if (selector.depth == depth && selector.variable->type == type)
            return selector.variable;
    PUSH(&scratch, *selectors, ((Selector){depth, ir_local("switch$", type)}));
    return LAST(*selectors).variable;
}

static bool is_variable(const Expr *value)
{
    return value->kind == E_CAST ? is_variable(value->left) : ir_is_register(value);
}

/* `depth` counts the switches around the block that still need their selector. */
static Block rewritten(Block block, Selectors *selectors, int depth)
{
    Block out = {0};
    FOR_EACH (stmt, block) {
        bool falls = stmt->kind == S_SWITCH && stmt->body.count && gather_cases(stmt);
        stmt->body = rewritten(stmt->body, selectors, depth + falls);
        stmt->otherwise = rewritten(stmt->otherwise, selectors, depth);
        flow_summarise(stmt);
        if (stmt->kind == S_SWITCH &&
            (falls || stmt->flow.has_label || !is_variable(stmt->value))) {
            Expr *selector = selector_at(selectors, depth, stmt->value->type);
            emit_assign(&out, selector, stmt->value, stmt->place);
            stmt->value = selector;
        }
        PUSH(&scratch, out, stmt);
    }
    return out;
}

void lower_switches(Function *function)
{
    Selectors selectors = {0};
    if (ir_may_hold(S_SWITCH))
        function->body = rewritten(function->body, &selectors, 0);
}
