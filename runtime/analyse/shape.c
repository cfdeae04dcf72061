/* The shape of a statement in time. Most conjunctions, and all that the translator writes, fit in
   one step and compile to straight code. The others need threads. */
#include "analyse/program.h"

MsvlExprs stmt_targets_now(MsvlStmt *stmt)
{
    MsvlExprs targets = {0};
    if (stmt->kind == MS_ASSIGN_NOW)
        PUSH(&permanent, targets, stmt->target);
    else if (stmt->kind == MS_INPUT)
        targets = stmt->expressions;
    else if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            if (declarator.initial)
                PUSH(&permanent, targets, msvl_name(declarator.symbol));
    return targets;
}

static bool gather(MsvlStmt *stmt, Step *step)
{
    switch (stmt->kind) {
    case MS_AND:
        FOR_EACH (part, stmt->parts)
            if (!gather(part, step))
                return false;
        return true;
    case MS_FRAME:
        return gather(stmt->body, step);
    case MS_EMPTY:
        return step->is_empty = true;
    case MS_SKIP:
        return step->takes_step = true;
    case MS_STRUCT:
    case MS_EXTERN:
    case MS_FUNCTION:
        return true;
    case MS_DECLARE:
    case MS_ASSIGN_NOW:
    case MS_INPUT:
    case MS_OUTPUT:
        PUSH(&permanent, step->now, stmt);
        return true;
    case MS_ASSIGN:
    case MS_CALL:
        if (stmt->kind == MS_ASSIGN)
            PUSH(&permanent, step->assignments, stmt);
        else if (!call_is_internal(stmt->value))
            PUSH(&permanent, step->calls, stmt);
        if (call_is_internal(stmt->value)) {
            if (step->carrier)
                return false;
            step->carrier = stmt;
        }
        step->takes_step |= stmt->kind == MS_ASSIGN || step->carrier;
        return true;
    default:
        return false;
    }
}

typedef struct Search {
    const MsvlExpr *target;
    bool is_found;
} Search;

static bool find_mention(MsvlExpr *expr, void *context)
{
    Search *search = context;
    search->is_found |= expr->kind >= MX_NAME && expr->kind <= MX_DEREF &&
                        expr->type->kind != TY_FUNCTION &&
                        lvalues_may_overlap(expr, search->target);
    return !search->is_found;
}

static bool find_internal_call(MsvlExpr *expr, void *is_found)
{
    *(bool *)is_found |= expr->kind == MX_CALL && call_is_internal(expr);
    return true;
}

static bool has_internal_call(MsvlStmt *stmt)
{
    bool is_found = false;
    msvl_walk(stmt, &(MsvlVisitor){NULL, find_internal_call, &is_found});
    return is_found;
}

static bool depends_on(MsvlStmt *reader, MsvlExprs targets, bool counts_callees)
{
    FOR_EACH (target, targets) {
        Search search = {target, counts_callees || !has_internal_call(reader)};
        if (!search.is_found)
            msvl_walk(reader, &(MsvlVisitor){NULL, find_mention, &search});
        if (search.is_found && stmt_may_read(reader, target))
            return true;
    }
    return false;
}

static bool targets_may_overlap(MsvlExprs these, MsvlExprs those)
{
    FOR_EACH (one, these)
        FOR_EACH (other, those)
            if (lvalues_may_overlap(one, other))
                return true;
    return false;
}

typedef struct Ordering {
    MsvlStmts given, ordered;
    MsvlExprs *targets;
    bool counts_callees; /* as readers of all that they can reach */
    enum { UNSEEN, WAITING, PLACED } * marks;
} Ordering;

/* Places a statement after those that it depends on. False for a cycle, or a shared target. */
static bool place(Ordering *ordering, int index)
{
    if (ordering->marks[index] != UNSEEN)
        return ordering->marks[index] == PLACED;
    ordering->marks[index] = WAITING;
    MsvlStmt *stmt = ordering->given.items[index];
    for (int other = 0; other < ordering->given.count; other++) {
        MsvlExprs targets = ordering->targets[other];
        if (other != index &&
            (targets_may_overlap(ordering->targets[index], targets) ||
             (depends_on(stmt, targets, ordering->counts_callees) && !place(ordering, other))))
            return false;
    }
    ordering->marks[index] = PLACED;
    PUSH(&permanent, ordering->ordered, stmt);
    return true;
}

/* Keeps the order of the text as far as the dependencies allow. */
static bool put_in_order(MsvlStmts *now, bool counts_callees)
{
    Ordering ordering = {.given = *now,
                         .targets = NEW_ARRAY(&permanent, MsvlExprs, now->count),
                         .counts_callees = counts_callees};
    ordering.marks = arena_alloc(&permanent, now->count * sizeof *ordering.marks);
    FOR_EACH (stmt, *now)
        ordering.targets[stmt_index] = stmt_targets_now(stmt);
    for (int index = 0; index < now->count; index++)
        if (!place(&ordering, index))
            return false;
    *now = ordering.ordered;
    return true;
}

bool step_of(MsvlStmt *stmt, bool is_concurrent, Step *step)
{
    *step = (Step){0};
    if (stmt->kind == MS_FRAME || !gather(stmt, step) || (step->is_empty && step->takes_step))
        return false;
    bool is_call = step->carrier && step->carrier->kind == MS_CALL;
    if (is_call && (step->now.count || step->assignments.count || step->calls.count))
        return false;
    if (step->now.count < 2)
        return true;
    /* A plain call takes its steps before the statement's own, which no thread beside it could. */
    FOR_EACH (now, step->now)
        if (has_internal_call(now))
            return put_in_order(&step->now, true) || put_in_order(&step->now, false);
    /* Another thread's `<==` may have to come between two of these. */
    return !is_concurrent && put_in_order(&step->now, true);
}

bool stmt_needs_threads(MsvlStmt *stmt, bool is_concurrent)
{
    Step step;
    switch (stmt->kind) {
    case MS_AND:
        return !step_of(stmt, is_concurrent, &step);
    case MS_PARALLEL:
    case MS_PROJECTION:
    case MS_ALWAYS:
    case MS_KEEP:
    case MS_FIN:
        return true;
    default:
        return false;
    }
}

static bool all_parts(MsvlStmt *stmt, bool (*holds)(MsvlStmt *))
{
    FOR_EACH (part, stmt->parts)
        if (!holds(part))
            return false;
    return true;
}

static bool some_part(MsvlStmt *stmt, bool (*holds)(MsvlStmt *))
{
    FOR_EACH (part, stmt->parts)
        if (holds(part))
            return true;
    return false;
}

bool stmt_may_take_no_step(MsvlStmt *stmt)
{
    if (!stmt)
        return true;
    switch (stmt->kind) {
    case MS_SKIP:
    case MS_ASSIGN:
    case MS_NEXT:
        return false;
    case MS_CALL:
        return !call_is_internal(stmt->value);
    case MS_SEQUENCE:
    case MS_AND:
    case MS_PARALLEL:
        return all_parts(stmt, stmt_may_take_no_step);
    case MS_OR:
        return some_part(stmt, stmt_may_take_no_step);
    case MS_IF:
        return stmt_may_take_no_step(stmt->body) || stmt_may_take_no_step(stmt->otherwise);
    case MS_FRAME:
    case MS_LOCAL:
        return stmt_may_take_no_step(stmt->body);
    default:
        return true;
    }
}

bool stmt_may_end_open(MsvlStmt *stmt)
{
    if (!stmt)
        return true;
    switch (stmt->kind) {
    case MS_DECLARE:
    case MS_ASSIGN_NOW:
    case MS_INPUT:
    case MS_OUTPUT:
    case MS_STRUCT:
    case MS_EXTERN:
    case MS_FUNCTION:
    case MS_ALWAYS:
    case MS_KEEP:
    case MS_FIN:
        return true;
    case MS_CALL:
        return !call_is_internal(stmt->value);
    case MS_SEQUENCE:
        return stmt_may_end_open(LAST(stmt->parts));
    case MS_AND:
        return all_parts(stmt, stmt_may_end_open);
    case MS_OR:
    case MS_PARALLEL:
        return some_part(stmt, stmt_may_end_open);
    case MS_IF:
        return stmt_may_end_open(stmt->body) || stmt_may_end_open(stmt->otherwise);
    case MS_FRAME:
    case MS_LOCAL:
    case MS_NEXT:
    case MS_PROJECTION:
        return stmt_may_end_open(stmt->body);
    default:
        return false;
    }
}
