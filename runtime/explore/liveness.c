/* A backward analysis. MSVL has no jumps, so it follows the tree, and needs no fixed point: what is
   live at the head of a loop is what follows the loop, and what one round reads before it sets. */
#include "explore/liveness.h"

#include "monitor/sites.h"
#include "msvl/calls.h"

#include <string.h>

typedef uint64_t *Set;

/* In MSVL written by hand, a loop notes whether its round has taken a step. */
typedef enum Hidden {
    HIDDEN_NOTHING,
    HIDDEN_NO_STEP_YET, /* that note, but its value is known here */
    HIDDEN_NOTE,
    HIDDEN_COUNTER, /* of `for n times` */
} Hidden;

typedef struct Analysis {
    const Program *program;
    Arena arena;
    Symbols variables;
    Map index_of; /* one more than it */
    size_t words;
    bool is_final; /* the sets are complete, so points are recorded */
    Map points;
} Analysis;

static Set copy_of(Analysis *self, const uint64_t *set)
{
    Set copy = NEW_ARRAY(&self->arena, uint64_t, self->words);
    return set ? memcpy(copy, set, self->words * sizeof *set) : copy;
}

static void add_all(const Analysis *self, Set to, const uint64_t *from)
{
    for (size_t i = 0; i < self->words; i++)
        to[i] |= from[i];
}

static void mark(const Analysis *self, Set set, const Symbol *variable, bool is_live)
{
    uintptr_t index = variable ? (uintptr_t)map_get(&self->index_of, variable) : 0;
    if (index--)
        set[index / 64] = (set[index / 64] & ~(UINT64_C(1) << index % 64)) | (uint64_t)is_live
                                                                                 << index % 64;
}

static void record(Analysis *self, const void *point, const uint64_t *live, Hidden hidden)
{
    if (!self->is_final || hidden >= HIDDEN_NOTE)
        return;
    Symbols *symbols = NEW(&permanent, Symbols);
    FOR_EACH (variable, self->variables)
        if (live[variable_index / 64] >> variable_index % 64 & 1)
            PUSH(&permanent, *symbols, variable);
    map_put(&permanent, &self->points, point, symbols);
}

/* What a step or a condition reads, and the calls that it makes. */
typedef struct Reads {
    Analysis *self;
    Set live;
    const MsvlExpr *call; /* of its arguments, only the addresses count */
    int call_count;
    const MsvlExpr *last_call;
} Reads;

/* The variable that a `memset` or `memcpy` sets whole, or NULL. */
static const Symbol *overwritten_by(const MsvlExpr *call)
{
    const Symbol *callee = call->kind == MX_CALL ? call_direct_callee(call) : NULL;
    if ((callee ? !library_symbol_among(callee, "memset memcpy") : !call->is_implied) ||
        call->arguments.count != 3)
        return NULL;
    const MsvlExpr *target = without_casts(call->arguments.items[0]),
                   *length = without_casts(call->arguments.items[2]);
    Wide size = 0;
    if (length->kind == MX_SIZEOF)
        size = type_size(length->left ? length->left->type : length->measured);
    else if (!constant_integer(length, &size))
        return NULL;
    if (target->kind == MX_ADDRESS)
        target = target->left;
    else if (target->type->kind != TY_ARRAY)
        return NULL;
    return target->kind == MX_NAME && size >= type_size(target->type) ? target->reference.symbol
                                                                      : NULL;
}

static bool note_address(MsvlExpr *expr, void *context)
{
    Reads *reads = context;
    if (expr->kind == MX_ADDRESS || (expr->type && expr->type->kind == TY_ARRAY))
        mark(reads->self, reads->live, lvalue_root(expr->kind == MX_ADDRESS ? expr->left : expr),
             true);
    return true;
}

static bool note_read(MsvlExpr *expr, void *context)
{
    Reads *reads = context;
    if (expr->kind == MX_SIZEOF)
        return false;
    if (expr == reads->call)
        msvl_walk_expr(expr, &(MsvlVisitor){.expr = note_address, .context = reads});
    if (expr->kind == MX_NAME)
        mark(reads->self, reads->live, expr->reference.symbol, true);
    if (expr->kind == MX_CALL ||
        (expr->kind == MX_INTRINSIC && !intrinsic_info[expr->intrinsic].is_pure)) {
        reads->call_count++;
        reads->last_call = expr;
    }
    return expr != reads->call;
}

static bool note_reads(MsvlStmt *stmt, void *context)
{
    if (stmt->kind == MS_CALL && overwritten_by(stmt->value)) {
        ((Reads *)context)->call_count += 2; /* it is no point, and nor is a call beside it */
        msvl_walk_expr(stmt->value->arguments.items[1],
                       &(MsvlVisitor){.expr = note_read, .context = context});
        return false;
    }
    if (!stmt->target || !lvalue_root(stmt->target))
        return true;
    const MsvlVisitor visitor = {.expr = note_read, .context = context};
    for (const MsvlExpr *part = stmt->target; lvalue_is_part(part); part = part->left)
        msvl_walk_expr(part->right, &visitor);
    msvl_walk_expr(stmt->value, &visitor);
    return false;
}

/* While the program's own function runs, the caller may hold nothing but the address of the target.
   Native code changes nothing before it chooses, so there the rest can be computed again. */
static bool holds_nothing(const Step *step, const MsvlExpr *call)
{
    if (!call_is_internal(call))
        return true;
    FOR_EACH (assignment, step->assignments)
        if (assignment != step->carrier &&
            (assignment->target->kind != MX_NAME || assignment->value->kind != MX_INTEGER))
            return false;
    return step->carrier && without_casts(step->carrier->value) == call &&
           (step->assignments.count <= 1 || !step->carrier->target ||
            step->carrier->target->kind == MX_NAME);
}

static void kill_target(const Analysis *self, Set live, const MsvlStmt *stmt)
{
    if (stmt->target && stmt->target->kind == MX_NAME)
        mark(self, live, stmt->target->reference.symbol, false);
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            if (declarator.initial)
                mark(self, live, declarator.symbol, false);
}

/* An initialiser stores the members or elements of its variable in one step, and in order. */
static const Symbol *initialised_by(MsvlStmts assignments)
{
    const MsvlExpr *whole = assignments.count ? assignments.items[0]->target->left : NULL;
    if (!whole || whole->kind != MX_NAME || !type_is_aggregate(whole->type))
        return NULL;
    const Type *type = whole->type;
    FOR_EACH (assignment, assignments) {
        const MsvlExpr *part = assignment->target;
        Wide index;
        if (!lvalue_is_part(part) || !expr_same(part->left, whole) ||
            (type->kind == TY_ARRAY
                 ? !constant_integer(part->right, &index) || index != assignment_index
                 : assignment_index >= type->record->members.count ||
                       part->member.field != type->record->members.items[assignment_index]))
            return NULL;
    }
    int64_t parts = type->kind == TY_ARRAY ? type->length : type->record->members.count;
    return assignments.count == parts ? whole->reference.symbol : NULL;
}

static void through_step(Analysis *self, MsvlStmt *stmt, const Step *step, Set live, Hidden hidden)
{
    FOR_EACH (assignment, step->assignments)
        kill_target(self, live, assignment);
    mark(self, live, initialised_by(step->assignments), false);
    Reads reads = {self, copy_of(self, NULL), NULL, 0, NULL};
    msvl_walk(stmt, &(MsvlVisitor){note_reads, note_read, &reads});
    if (reads.call_count == 1 && holds_nothing(step, reads.last_call)) {
        Reads around = {self, copy_of(self, live), reads.last_call, 0, NULL};
        msvl_walk(stmt, &(MsvlVisitor){note_reads, note_read, &around});
        record(self, reads.last_call, around.live, hidden);
    }
    FOR_EACH (call, step->calls)
        mark(self, live, overwritten_by(call->value), false);
    FOR_EACH (now, step->now)
        kill_target(self, live, now);
    add_all(self, live, reads.live);
}

static void through_condition(Analysis *self, MsvlExpr *condition, Set live, Hidden hidden)
{
    Reads reads = {self, live, NULL, 0, NULL};
    msvl_walk_expr(condition, &(MsvlVisitor){.expr = note_read, .context = &reads});
    if (reads.call_count == 1 && !call_is_internal(reads.last_call))
        record(self, reads.last_call, live, hidden);
}

static void through(Analysis *self, MsvlStmt *stmt, Set live, Hidden hidden);

static Hidden after_something(Hidden hidden)
{
    return hidden == HIDDEN_NO_STEP_YET ? HIDDEN_NOTE : hidden;
}

static void through_round(Analysis *self, MsvlStmt *loop, Set live, Hidden hidden)
{
    if (loop->kind == MS_FOR)
        through(self, loop->parts.items[1], live, after_something(hidden));
    through(self, loop->body, live, hidden);
}

static void through_loop(Analysis *self, MsvlStmt *loop, Set live, Hidden hidden)
{
    Hidden outer = loop->kind == MS_TIMES ? HIDDEN_COUNTER : after_something(hidden), inner = outer;
    if (!outer && self->program->is_foreign && stmt_may_take_no_step(loop->body))
        inner = HIDDEN_NO_STEP_YET;
    bool is_final = self->is_final;
    Set round = copy_of(self, NULL);
    self->is_final = false;
    through_round(self, loop, round, inner);
    self->is_final = is_final;
    add_all(self, live, round);
    through_condition(self, loop->value, live,
                      loop->kind == MS_WHILE ? outer : after_something(inner));
    record(self, loop, live, outer);
    if (is_final)
        through_round(self, loop, copy_of(self, live), inner);
    if (loop->kind == MS_FOR)
        through(self, loop->parts.items[0], live, hidden);
}

/* Turns what is live after the statement into what is live before it. */
static void through(Analysis *self, MsvlStmt *stmt, Set live, Hidden hidden)
{
    Step step;
    if (!stmt || stmt->kind == MS_FUNCTION || stmt->initialises)
        return;
    if (hidden && hidden != HIDDEN_COUNTER && !stmt_may_take_no_step(stmt))
        hidden = HIDDEN_NOTHING;
    if (step_of(stmt, false, &step)) {
        through_step(self, stmt, &step, live, hidden);
        return;
    }
    switch (stmt->kind) {
    case MS_SEQUENCE:
        for (int i = stmt->parts.count - 1; i >= 0; i--)
            through(self, stmt->parts.items[i], live, i ? after_something(hidden) : hidden);
        break;
    case MS_IF: {
        Set other = copy_of(self, live);
        through(self, stmt->body, live, hidden);
        through(self, stmt->otherwise, other, hidden);
        add_all(self, live, other);
        through_condition(self, stmt->value, live, hidden);
        break;
    }
    case MS_OR: {
        Set after = copy_of(self, live);
        memset(live, 0, self->words * sizeof *live);
        FOR_EACH (part, stmt->parts) {
            Set branch = copy_of(self, after);
            through(self, part, branch, hidden);
            add_all(self, live, branch);
        }
        record(self, stmt, live, hidden);
        break;
    }
    case MS_WHILE:
    case MS_DO:
    case MS_REPEAT:
    case MS_FOR:
    case MS_TIMES:
        through_loop(self, stmt, live, hidden);
        break;
    default:
        through(self, stmt->body, live, hidden);
        through_condition(self, stmt->value, live, HIDDEN_COUNTER);
    }
}

Map live_variables(const Program *program, const Routine *routine)
{
    Analysis self = {program, .variables = function_variables(routine->function), .is_final = true};
    self.words = self.variables.count / 64 + 1;
    FOR_EACH (variable, self.variables)
        map_put(&self.arena, &self.index_of, variable, (void *)(uintptr_t)(variable_index + 1));
    Set live = copy_of(&self, NULL);
    if (routine->function)
        mark(&self, live, routine->function->result, true);
    through(&self, routine->body, live, HIDDEN_NOTHING);
    arena_release(&self.arena);
    return self.points;
}
