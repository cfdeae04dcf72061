/* StmtTr, ChopTr, SwitchTr, WhileTr, DoTr and ForTr. MSVL has no jump, so `break`, `continue` and
   `return` each set a flag, and what they would skip is guarded by it. A flag is zero whenever no
   jump is under way, and only those that a statement can set are tested after it. */
#include "paper/paper.h"

#include "rewrite/passes.h"

static Outcome StmtTr(Activation *activation, const Stmt *stmt, MsvlStmts *out);

static MsvlExpr *flag(Activation *activation, Flag which)
{
    static const char *const names[FLAGS] = {"break$", "continue", "return", "first$"};
    if (!activation->flags[which])
        activation->flags[which] = ir_local(names[which], type_basic(TY_INT))->variable.symbol;
    return msvl_name(activation->flags[which]);
}

static MsvlStmt *set_flag(Activation *activation, Flag which, int value, Place place)
{
    return msvl_assign(MS_ASSIGN, flag(activation, which), msvl_integer((uint64_t)value), place);
}

static MsvlExpr *flag_is(Activation *activation, Flag which, int value)
{
    return operation(OP_EQ, type_basic(TY_INT), flag(activation, which),
                     msvl_integer((uint64_t)value));
}

/* Either may be NULL, for true. */
static MsvlExpr *both(MsvlExpr *one, MsvlExpr *other)
{
    if (other && other->kind == MX_BINARY && other->op == OP_AND) /* spares the parentheses */
        return operation(OP_AND, other->type, both(one, other->left), other->right);
    return one && other ? operation(OP_AND, type_basic(TY_INT), one, other) : one ? one : other;
}

static MsvlExpr *has_not_jumped(Activation *activation, unsigned jumps)
{
    MsvlExpr *test = NULL;
    for (Flag which = FLAG_BREAK; which <= FLAG_RETURN; which++)
        if (jumps & 1U << which)
            test = both(test, flag_is(activation, which, 0));
    return test;
}

static MsvlStmt *conditional(MsvlExpr *condition, MsvlStmts body, Place place)
{
    MsvlStmt *stmt = msvl_stmt(MS_IF, place);
    stmt->value = condition;
    stmt->body = msvl_sequence(body, place);
    return stmt;
}

/* A guard over a lone `if` joins its condition. */
static MsvlStmt *under_guard(MsvlExpr *guard, MsvlStmts guarded, Place place)
{
    MsvlStmt *only = guarded.count == 1 ? guarded.items[0] : NULL;
    if (!only || only->kind != MS_IF || only->otherwise)
        return conditional(guard, guarded, place);
    only->value = both(guard, only->value);
    return only;
}

static void emit_guarded(Activation *activation, unsigned jumps, MsvlStmts guarded, MsvlStmts *out)
{
    if (jumps && guarded.count)
        PUSH(&permanent, *out,
             under_guard(has_not_jumped(activation, jumps), guarded, guarded.items[0]->origin));
    else
        FOR_EACH (stmt, guarded)
            PUSH(&permanent, *out, stmt);
}

/* The guards stand side by side, each over the statements up to the next one that may jump. */
Outcome ChopTr(Activation *activation, Block block, MsvlStmts *out)
{
    Outcome all = {0};
    MsvlStmts guarded = {0};
    FOR_EACH (stmt, block) {
        Outcome own = StmtTr(activation, stmt, all.jumps ? &guarded : out);
        if (own.jumps || stmt == LAST(block)) {
            emit_guarded(activation, all.jumps, guarded, out);
            guarded = (MsvlStmts){0};
        }
        all.jumps |= own.jumps;
        all.takes_step |= own.takes_step;
    }
    return all;
}

static Outcome after_breaks(Activation *activation, Outcome outcome, Place place, MsvlStmts *out)
{
    if (outcome.jumps & JUMP_BREAK) {
        PUSH(&permanent, *out, set_flag(activation, FLAG_BREAK, 0, place));
        outcome = (Outcome){outcome.jumps & ~(unsigned)JUMP_BREAK, true};
    }
    return outcome;
}

static Expr *matches(Expr *selector, Ranges ranges)
{
    Expr *test = ir_int(0);
    FOR_EACH (range, ranges)
        test = ir_binary(OP_OR, test,
                         range.low == range.high
                             ? ir_binary(OP_EQ, selector, range.low)
                             : ir_binary(OP_AND, ir_binary(OP_GE, selector, range.low),
                                         ir_binary(OP_LE, selector, range.high)));
    return test;
}

/* Gives each S_FALL of a case its assignment. Returns whether there is one. */
static bool aim_falls(Block block, const Stmt *choice, const Stmt *next)
{
    bool falls = false;
    FOR_EACH (stmt, block) {
        if (stmt->kind == S_FALL) {
            stmt->target = choice->value;
            stmt->value = value_selecting(choice, next);
            falls = true;
        } else if (stmt->kind != S_SWITCH) {
            falls |= aim_falls(stmt->body, choice, next);
            falls |= aim_falls(stmt->otherwise, choice, next);
        }
    }
    return falls;
}

/* The cases stand side by side, as in the paper, and one goes on into the next by giving the
   selector that case's value. So a case that breaks needs no flag: no later test matches. */
static Outcome cases_in_a_row(Activation *activation, const Stmt *choice, MsvlStmts *out)
{
    Outcome all = {0};
    FOR_EACH (arm, choice->body) {
        MsvlStmts body = {0};
        all.jumps |= ChopTr(activation, arm->body, &body).jumps;
        if (body.count) {
            Expr *test = arm->is_default ? ir_not(matches(choice->value, listed_values(choice)))
                                         : matches(choice->value, arm->ranges);
            PUSH(&permanent, *out, conditional(ExTr_condition(test), body, arm->place));
        }
    }
    return all;
}

static Outcome cases_in_a_chain(Activation *activation, const Stmt *choice, MsvlStmts *out)
{
    Outcome all = {0};
    MsvlStmts fallback = {0};
    FOR_EACH (arm, choice->body)
        if (arm->is_default)
            all = ChopTr(activation, arm->body, &fallback);
    MsvlStmt *chain = NULL, **end = &chain;
    FOR_EACH (arm, choice->body) {
        if (arm->is_default || (!arm->body.count && !fallback.count))
            continue;
        MsvlStmts body = {0};
        Outcome own = ChopTr(activation, arm->body, &body);
        all = (Outcome){all.jumps | own.jumps, all.takes_step && own.takes_step};
        *end = conditional(ExTr_condition(matches(choice->value, arm->ranges)), body, arm->place);
        end = &(*end)->otherwise;
    }
    if (!chain) {
        emit_guarded(activation, 0, fallback, out);
        return all;
    }
    if (fallback.count)
        *end = msvl_sequence(fallback, choice->place);
    PUSH(&permanent, *out, chain);
    return all;
}

static Outcome SwitchTr(Activation *activation, const Stmt *choice, MsvlStmts *out)
{
    bool falls = false;
    for (int i = 0; i + 1 < choice->body.count; i++)
        falls |= aim_falls(choice->body.items[i]->body, choice, choice->body.items[i + 1]);
    Outcome outcome = (falls ? cases_in_a_row : cases_in_a_chain)(activation, choice, out);
    return after_breaks(activation, outcome, choice->place, out);
}

/* One round: the body, the end of a `continue`, and the step of a for loop. */
static Outcome round_of(Activation *activation, const Stmt *loop, MsvlStmts *out)
{
    Outcome round = ChopTr(activation, loop->body, out);
    if (round.jumps & JUMP_CONTINUE) {
        PUSH(&permanent, *out, set_flag(activation, FLAG_CONTINUE, 0, loop->place));
        round = (Outcome){round.jumps & ~(unsigned)JUMP_CONTINUE, true};
    }
    MsvlStmts step = {0};
    Outcome stepping = ChopTr(activation, loop->otherwise, &step);
    emit_guarded(activation, round.jumps, step, out);
    return (Outcome){round.jumps | stepping.jumps, round.takes_step || stepping.takes_step};
}

/* The flags come first, since C does not evaluate the condition after a jump. */
static Outcome WhileTr(Activation *activation, MsvlExpr *condition, MsvlStmts body, Outcome round,
                       Place place, MsvlStmts *out)
{
    if (!round.takes_step) /* rule WHL needs one in each round */
        PUSH(&permanent, body, msvl_stmt(MS_SKIP, place));
    bool is_endless = condition->kind == MX_TRUTH && condition->integer;
    MsvlStmt *loop = msvl_stmt(MS_WHILE, place);
    loop->value =
        both(has_not_jumped(activation, round.jumps), is_endless && round.jumps ? NULL : condition);
    loop->body = msvl_sequence(body, place);
    PUSH(&permanent, *out, loop);
    return after_breaks(activation, (Outcome){round.jumps, false}, place, out);
}

/* A while loop is the for loop that has no step. The first part of `for` already precedes it. */
static Outcome ForTr(Activation *activation, const Stmt *loop, MsvlStmts *out)
{
    MsvlStmts body = {0};
    Outcome round = round_of(activation, loop, &body);
    return WhileTr(activation, ExTr_condition(loop->value), body, round, loop->place, out);
}

/* A flag lets the first round in, where the paper copies the body. */
static Outcome DoTr(Activation *activation, const Stmt *loop, MsvlStmts *out)
{
    if (loop->value->kind == E_INTEGER && loop->value->integer)
        return ForTr(activation, loop, out);
    if (loop->value->kind == E_INTEGER)
        return after_breaks(activation, round_of(activation, loop, out), loop->place, out);
    MsvlStmts body = {0};
    PUSH(&permanent, *out, set_flag(activation, FLAG_FIRST, 1, loop->place));
    PUSH(&permanent, body, set_flag(activation, FLAG_FIRST, 0, loop->place));
    Outcome round = {round_of(activation, loop, &body).jumps, true};
    MsvlExpr *condition = operation(OP_OR, type_basic(TY_INT), flag_is(activation, FLAG_FIRST, 1),
                                    ExTr_condition(loop->value));
    return (Outcome){WhileTr(activation, condition, body, round, loop->place, out).jumps, true};
}

static Outcome translate_if(Activation *activation, const Stmt *stmt, MsvlStmts *out)
{
    MsvlStmts body = {0}, otherwise = {0};
    Outcome one = ChopTr(activation, stmt->body, &body);
    Outcome other = ChopTr(activation, stmt->otherwise, &otherwise);
    bool is_guard = stmt->is_guard && !otherwise.count;
    MsvlStmt *result =
        (is_guard ? under_guard : conditional)(ExTr_condition(stmt->value), body, stmt->place);
    if (otherwise.count)
        result->otherwise = msvl_sequence(otherwise, stmt->place);
    PUSH(&permanent, *out, result);
    return (Outcome){one.jumps | other.jumps,
                     one.takes_step && (other.takes_step || stmt->is_guard)};
}

static Outcome translate_return(Activation *activation, const Stmt *stmt, MsvlStmts *out)
{
    MsvlStmt *result = NULL;
    if (stmt->value)
        result = msvl_assign(MS_ASSIGN, msvl_name(activation->result), ExTr_stored(stmt->value),
                             stmt->place);
    MsvlStmt *jump = stmt->is_last ? msvl_stmt(MS_EMPTY, stmt->place)
                                   : set_flag(activation, FLAG_RETURN, 1, stmt->place);
    (result ? result : jump)->is_return = true;
    if (stmt->is_last) {
        PUSH(&permanent, *out, result ? result : jump);
        return (Outcome){0, result != NULL};
    }
    /* `and` joins statements of one length, and a call has a length of its own. */
    if (result && ir_is_pure(stmt->value))
        jump = msvl_and(jump, result);
    else if (result)
        PUSH(&permanent, *out, result);
    PUSH(&permanent, *out, jump);
    return (Outcome){JUMP_RETURN, true};
}

static bool returns_twice(const Expr *value)
{
    if (value->kind == E_CAST)
        return returns_twice(value->left);
    return value->kind == E_INTRINSIC &&
           (value->intrinsic == RT_setjmp || value->intrinsic == RT_sigsetjmp ||
            value->intrinsic == RT_builtin_setjmp);
}

/* Each is an assignment, or a conjunction in which only the last part may be `skip`. */
static MsvlStmt *in_one_step(MsvlStmt *earlier, MsvlStmt *later)
{
    MsvlStmt *all = earlier;
    if (earlier->kind != MS_AND) {
        all = msvl_stmt(MS_AND, earlier->origin);
        PUSH(&permanent, all->parts, earlier);
    }
    MsvlStmt *skip =
        LAST(all->parts)->kind == MS_SKIP ? all->parts.items[--all->parts.count] : NULL;
    PUSH(&permanent, all->parts, later->kind == MS_AND ? later->parts.items[0] : later);
    if (skip && later->kind == MS_AND)
        PUSH(&permanent, all->parts, skip);
    return all;
}

static Outcome StmtTr(Activation *activation, const Stmt *stmt, MsvlStmts *out)
{
    MsvlStmt *result;
    switch (stmt->kind) {
    case S_ASSIGN:
    case S_FALL:
        result = msvl_assign(MS_ASSIGN, ExTr(stmt->target), ExTr_stored(stmt->value), stmt->place);
        break;
    case S_CALL:
        /* msvl_assemble adds the `and skip` of a direct call, once it knows the callee. */
        result = msvl_stmt(MS_CALL, stmt->place);
        result->value = ExTr_stored(stmt->value);
        if (stmt->value->kind == E_INTRINSIC || stmt->value->is_implied)
            result = msvl_and_skip(result);
        break;
    case S_BREAK:
    case S_CONTINUE: {
        Flag which = stmt->kind == S_BREAK ? FLAG_BREAK : FLAG_CONTINUE;
        PUSH(&permanent, *out, set_flag(activation, which, 1, stmt->place));
        return (Outcome){1U << which, true};
    }
    case S_RETURN:
        return translate_return(activation, stmt, out);
    case S_IF:
        return translate_if(activation, stmt, out);
    case S_SWITCH:
        return SwitchTr(activation, stmt, out);
    case S_LOOP:
        return stmt->tests_last ? DoTr(activation, stmt, out) : ForTr(activation, stmt, out);
    default:
        internal_fault("StmtTr has met a statement that is not Xd-C");
    }
    if (returns_twice(stmt->value))
        PUSH(&scratch, activation->setjmps, result);
    if (stmt->is_joined)
        LAST(*out) = in_one_step(LAST(*out), result);
    else
        PUSH(&permanent, *out, result);
    return (Outcome){0, true};
}
