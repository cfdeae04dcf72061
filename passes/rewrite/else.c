/* Pass `else`, the first half of ChopTr's mend. Where a branch always jumps, what follows the `if`
   moves into the other branch. A jump that then stands right before its own destination is dropped,
   and with it the need for a flag. So `goto cleanup` and early returns come out as plain nesting.
   Needs the cases of switches gathered, and each backward goto inside a loop. */
#include "rewrite/passes.h"

/* Beyond these a flat guard reads better. An else that is a single `if` prints flat. */
enum { DEEPEST_NESTING = 4, LONGEST_CHAIN = 256, LABELS_WORTH_PASSING = 16 };

typedef struct Sequence {
    Block block;
    int *next_labelled; /* for each index, the first statement from there on that holds a label */
} Sequence;

/* Whether a label in the statement has a goto at `start` or before. */
static bool is_entered(const Stmt *stmt, int start)
{
    if (stmt->kind == S_LABEL)
        return stmt->label->uses && stmt->label->first <= start;
    FOR_EACH (inner, stmt->body)
        if (inner->flow.has_label && is_entered(inner, start))
            return true;
    FOR_EACH (inner, stmt->otherwise)
        if (inner->flow.has_label && is_entered(inner, start))
            return true;
    return false;
}

/* The end of the statements after `index` that no earlier goto leads into. */
static int end_of_rest(const Sequence *sequence, int index, int end)
{
    int start = sequence->block.items[index]->last;
    int at = sequence->next_labelled ? sequence->next_labelled[index + 1] : end;
    for (int passed = 0; at < end && passed < LABELS_WORTH_PASSING; passed++) {
        if (is_entered(sequence->block.items[at], start))
            break;
        at = sequence->next_labelled[at + 1];
    }
    return at < end ? at : end;
}

/* The one branch of an `if` whose end can be reached, or NULL. */
static Block *open_branch(Stmt *stmt)
{
    if (stmt->kind != S_IF)
        return NULL;
    bool body_ends = flow_of_block(stmt->body).may_end;
    if (body_ends == flow_of_block(stmt->otherwise).may_end)
        return NULL;
    return body_ends ? &stmt->body : &stmt->otherwise;
}

typedef struct Nesting {
    int depth, chain;
} Nesting;

static int nest(const Sequence *sequence, int at, int end, Block *out, Nesting nesting);

static int nest_in_branch(const Sequence *sequence, int at, int end, Stmt *stmt, Nesting nesting)
{
    Block *open = open_branch(stmt);
    Nesting inner = {nesting.depth + (open->count > 1), nesting.chain};
    if (open->count && open_branch(LAST(*open)) && inner.depth <= DEEPEST_NESTING)
        at = nest_in_branch(sequence, at, end, LAST(*open), inner);
    else
        at = nest(sequence, at, end, open, nesting);
    flow_summarise(stmt);
    return at;
}

/* Moves statements from `at` on into `out`, and returns where it stopped. */
static int nest(const Sequence *sequence, int at, int end, Block *out, Nesting nesting)
{
    bool is_outermost = !nesting.chain;
    while (at < end) {
        Stmt *stmt = sequence->block.items[at++];
        bool is_else_if = !is_outermost && !out->count;
        PUSH(&scratch, *out, stmt);
        if (!open_branch(stmt))
            continue;
        int limit = end_of_rest(sequence, at - 1, end);
        Nesting inner = {nesting.depth + !is_else_if, nesting.chain + 1};
        if (inner.depth <= DEEPEST_NESTING && inner.chain <= LONGEST_CHAIN)
            at = nest_in_branch(sequence, at, limit, stmt, inner);
        if (!is_outermost && at < limit)
            break;
    }
    return at;
}

static Block nested(Block block)
{
    bool has_open_branch = false;
    FOR_EACH (stmt, block) {
        stmt->body = nested(stmt->body);
        stmt->otherwise = nested(stmt->otherwise);
        has_open_branch |= stmt->kind == S_IF && stmt->flow.jumps && stmt != LAST(block);
    }
    if (!has_open_branch)
        return block;
    Sequence sequence = {block, NULL};
    if (ir_may_hold(S_LABEL)) {
        sequence.next_labelled = NEW_ARRAY(&scratch, int, block.count + 1);
        sequence.next_labelled[block.count] = block.count;
        for (int i = block.count - 1; i >= 0; i--)
            sequence.next_labelled[i] =
                block.items[i]->flow.has_label ? i : sequence.next_labelled[i + 1];
    }
    Block out = {0};
    nest(&sequence, 0, block.count, &out, (Nesting){0});
    return out;
}

typedef struct Destination {
    const Label *label;
    const struct Destination *next;
} Destination;

/* The jumps that lead where control goes by itself from some point. */
typedef struct Sequel {
    unsigned jumps;
    const Destination *labels;
} Sequel;

static bool is_needless(const Stmt *jump, Sequel sequel)
{
    if (jump->kind != S_GOTO)
        return jump->flow.jumps & sequel.jumps;
    for (const Destination *each = sequel.labels; each; each = each->next)
        if (each->label == jump->label)
            return true;
    return false;
}

static Sequel with_label(Sequel sequel, const Label *label)
{
    Destination *first = NEW(&scratch, Destination);
    *first = (Destination){label, sequel.labels};
    return (Sequel){sequel.jumps, first};
}

static Sequel sequel_of_body(const Stmt *stmt, Sequel sequel)
{
    if (stmt->kind == S_SWITCH)
        sequel.jumps |= JUMP_BREAK;
    if (stmt->kind != S_LOOP)
        return sequel;
    bool runs_once =
        stmt->value->kind == E_INTEGER && !stmt->value->integer && !stmt->otherwise.count;
    if (!runs_once)
        return (Sequel){JUMP_CONTINUE, NULL};
    sequel.jumps |= JUMP_BREAK | JUMP_CONTINUE;
    return sequel;
}

static void drop_needless_jumps(Block *block, Sequel sequel)
{
    int kept = block->count;
    for (int i = block->count - 1; i >= 0; i--) {
        Stmt *stmt = block->items[i];
        if (ir_is_jump(stmt) && is_needless(stmt, sequel)) {
            if (stmt->kind != S_RETURN) /* which stays, for its place */
                continue;
            stmt->is_last = true;
        }
        if (stmt->kind == S_SWITCH)
            FOR_EACH (arm, stmt->body)
                drop_needless_jumps(&arm->body, sequel_of_body(stmt, sequel));
        else
            drop_needless_jumps(&stmt->body, sequel_of_body(stmt, sequel));
        if (stmt->kind == S_IF)
            drop_needless_jumps(&stmt->otherwise, sequel);

        if (stmt->kind == S_LABEL)
            sequel = with_label(sequel, stmt->label);
        else if (stmt->kind == S_GOTO)
            sequel = with_label((Sequel){0}, stmt->label);
        else
            sequel =
                (Sequel){ir_is_jump(stmt) && stmt->kind != S_RETURN ? stmt->flow.jumps : 0, NULL};
        block->items[--kept] = stmt;
    }
    block->items += kept;
    block->capacity = block->count -= kept;
}

/* `for (;;) { if (c) break; else S }` is `while (!c) S`. */
static void tidy(Stmt *stmt, Block *out, void *unused)
{
    (void)unused;
    if (stmt->kind == S_IF && !stmt->body.count) {
        if (!stmt->otherwise.count && !(stmt->value->traits & READS_VOLATILE))
            return;
        stmt->value = ir_not(stmt->value);
        stmt->body = stmt->otherwise;
        stmt->otherwise = (Block){0};
    }
    const Stmt *test = stmt->kind == S_LOOP && stmt->body.count == 1 ? stmt->body.items[0] : NULL;
    if (test && test->kind == S_IF && !stmt->tests_last && test->body.count == 1 &&
        test->body.items[0]->kind == S_BREAK) {
        stmt->value = ir_binary(OP_AND, stmt->value, ir_not(test->value));
        stmt->body = test->otherwise;
    }
    PUSH(&scratch, *out, stmt);
}

void introduce_else(Function *function)
{
    flow_analyse(function->body);
    function->body = nested(function->body);
    drop_needless_jumps(&function->body, (Sequel){JUMP_RETURN, NULL});
    ir_rewrite(&function->body, tidy, NULL);
}
