/* The shape of a statement in time. Most conjunctions, and all that the translator writes, fit in
   one step and compile to straight code. The others need threads. */
#include "analyse/program.h"

#include "source/diagnostic.h"

#include <string.h>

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

static bool has_internal_call(const MsvlStmt *stmt)
{
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            if (expr_has_internal_call(declarator.initial))
                return true;
    if (stmt->kind == MS_OUTPUT)
        FOR_EACH (expr, stmt->expressions)
            if (expr_has_internal_call(expr))
                return true;
    return expr_has_internal_call(stmt->value) || expr_has_internal_call(stmt->target);
}

static bool depends_on(MsvlStmt *reader, MsvlExprs targets)
{
    FOR_EACH (target, targets)
        if (stmt_may_read(reader, target))
            return true;
    return false;
}

/* Whether it is not just a function that it calls which may read them. */
static bool depends_itself(MsvlStmt *reader, MsvlExprs targets)
{
    Search search = {NULL, !has_internal_call(reader)};
    FOR_EACH (target, targets) {
        search.target = target;
        msvl_walk(reader, &(MsvlVisitor){NULL, find_mention, &search});
    }
    return search.is_found && depends_on(reader, targets);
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
    bool *waits; /* by reader and writer, where only some dependencies count; else NULL */
    enum { UNSEEN, WAITING, PLACED } * marks;
} Ordering;

static bool waits_for(const Ordering *ordering, int reader, int writer)
{
    return ordering->waits ? ordering->waits[reader * ordering->given.count + writer]
                           : depends_on(ordering->given.items[reader], ordering->targets[writer]);
}

/* Places a statement after those that it depends on. False for a cycle, or a shared target. */
static bool place(Ordering *ordering, int index)
{
    if (ordering->marks[index] != UNSEEN)
        return ordering->marks[index] == PLACED;
    ordering->marks[index] = WAITING;
    for (int other = 0; other < ordering->given.count; other++)
        if (other != index &&
            (targets_may_overlap(ordering->targets[index], ordering->targets[other]) ||
             (waits_for(ordering, index, other) && !place(ordering, other))))
            return false;
    ordering->marks[index] = PLACED;
    PUSH(&permanent, ordering->ordered, ordering->given.items[index]);
    return true;
}

/* Keeps the order of the text as far as the dependencies allow. */
static bool place_all(Ordering *ordering)
{
    ordering->ordered.count = 0;
    memset(ordering->marks, 0, ordering->given.count * sizeof *ordering->marks);
    for (int index = 0; index < ordering->given.count; index++)
        if (!place(ordering, index))
            return false;
    return true;
}

static void warn_of_old_value(const MsvlStmt *reader, const MsvlStmt *writer)
{
    static Map is_told;
    if (map_get(&is_told, reader))
        return;
    map_put(&permanent, &is_told, reader, &is_told);
    report_warning(reader->place, "this call comes first, though it may read what an assignment "
                                  "beside it stores; it would see the old value");
    report_note(writer->place, "this is that assignment");
}

/* A plain call takes its steps before the statement's own, which no thread beside it could. So a
   cycle is broken where it rests on what a callee may read, and the earlier call goes first. */
static bool place_calls_first(Ordering *ordering)
{
    enum { MOST_STATEMENTS = 64 };
    MsvlStmt **given = ordering->given.items;
    int count = ordering->given.count;
    if (count > MOST_STATEMENTS)
        return false;
    ordering->waits = NEW_ARRAY(&permanent, bool, (size_t)(count * count));
    for (int i = 0; i < count * count; i++)
        ordering->waits[i] = depends_itself(given[i / count], ordering->targets[i % count]);
    if (!place_all(ordering))
        return false;
    for (int i = count * count - 1; i >= 0; i--) {
        if (ordering->waits[i] || !depends_on(given[i / count], ordering->targets[i % count]))
            continue;
        ordering->waits[i] = true;
        ordering->waits[i] = place_all(ordering);
        if (!ordering->waits[i])
            warn_of_old_value(given[i / count], given[i % count]);
    }
    return place_all(ordering);
}

static bool put_in_order(MsvlStmts *now, bool has_calls)
{
    Ordering ordering = {.given = *now, .targets = NEW_ARRAY(&permanent, MsvlExprs, now->count)};
    ordering.marks = arena_alloc(&permanent, now->count * sizeof *ordering.marks);
    FOR_EACH (stmt, *now)
        ordering.targets[stmt_index] = stmt_targets_now(stmt);
    if (!place_all(&ordering) && !(has_calls && place_calls_first(&ordering)))
        return false;
    *now = ordering.ordered;
    return true;
}

static bool assigns_only_locals(MsvlStmt *stmt)
{
    MsvlExprs targets = stmt_targets_now(stmt);
    FOR_EACH (target, targets) {
        const Symbol *root = lvalue_root(target);
        if (!root || root->linkage != LINK_NONE || root->is_addressed)
            return false;
    }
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
    bool has_calls = false, is_local = true;
    FOR_EACH (now, step->now) {
        has_calls |= has_internal_call(now);
        is_local &= assigns_only_locals(now);
    }
    /* Another thread's `<==` may have to come between two of these. */
    return (!is_concurrent || (has_calls && is_local)) && put_in_order(&step->now, has_calls);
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
