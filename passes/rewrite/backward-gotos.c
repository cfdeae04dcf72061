/* Pass `backward-gotos`. The pass `gotos` takes a goto backward round a loop that holds both it and
   its label. Where no such loop is near, this pass makes one around the smallest region:

       goto start; while (0) { start: ... }

   Needs the cases of switches gathered. */
#include "rewrite/ancestry.h"

/* Each level's notes give, for each statement, the end of the region that starts there, or 0. */
static int *region_ends(Ancestry *level)
{
    if (!level->notes)
        level->notes = NEW_ARRAY(&scratch, int, level->block.count);
    return level->notes;
}

static int index_holding(Block block, int position)
{
    int low = 0, high = block.count - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (block.items[middle]->last < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void note_region(Ancestry *level, int start, int end)
{
    int *ends = region_ends(level);
    ends[start] = end > ends[start] ? end : ends[start];
}

static Block slice(Block block, int start, int end)
{
    return (Block){block.items + start, end - start, end - start};
}

/* `L: ...; if (c) goto L;` is a do loop. Other gotos in the region go round it too. */
static bool emit_as_do_loop(Block *out, Block region)
{
    Stmt *first = region.items[0], *last = LAST(region), *jump = last;
    if (last->kind == S_IF && last->body.count == 1 && !last->otherwise.count)
        jump = last->body.items[0];
    if (first->kind != S_LABEL || jump->kind != S_GOTO || jump->label != first->label)
        return false;
    Stmt *loop = emit(out, S_LOOP, last->place);
    loop->tests_last = jump != last;
    loop->value = jump == last ? ir_int(1) : last->value;
    emit_block(&loop->body, slice(region, 0, region.count - 1));
    return true;
}

static void emit_region(Block *out, Block region)
{
    if (emit_as_do_loop(out, region))
        return;
    Stmt *first = region.items[0];
    Label *start = first->kind == S_LABEL ? first->label : ir_label("start");
    emit_jump(out, S_GOTO, start, first->place);
    Stmt *loop = emit(out, S_LOOP, first->place);
    loop->value = ir_int(0);
    if (first->kind != S_LABEL)
        emit_jump(&loop->body, S_LABEL, start, first->place);
    emit_block(&loop->body, region);
}

/* Whether the loop that owns the level would serve the region as well as a new one. */
static bool owner_serves(const Ancestry *level, Block region)
{
    if (!level->owner || level->owner->kind != S_LOOP)
        return false;
    return 2 * (LAST(region)->last - region.items[0]->first) >
           level->owner->last - level->owner->first;
}

static Block with_regions(Ancestry *level)
{
    Block out = {0};
    const int *ends = level->notes;
    for (int start = 0, end; start < level->block.count; start = end) {
        end = ends[start];
        if (!end) {
            PUSH(&scratch, out, level->block.items[start]);
            end = start + 1;
            continue;
        }
        for (int i = start; i < end; i++)
            end = ends[i] > end ? ends[i] : end;
        Block region = slice(level->block, start, end);

        /* A new loop would capture a break or continue, so the search goes on further out. */
        bool captures = flow_of_block(region).jumps & (JUMP_BREAK | JUMP_CONTINUE);
        if (captures && level->owner->kind != S_LOOP)
            note_region(level->outer, level->outer->index, level->outer->index + 1);
        if (captures || (owner_serves(level, region) && region.items[0]->kind != S_LABEL))
            emit_block(&out, region);
        else
            emit_region(&out, region);
    }
    return out;
}

static void enclose(Block *block, Stmt *owner, Ancestry *outer)
{
    Ancestry level = {.owner = owner, .block = *block, .outer = outer};
    FOR_EACH (stmt, level.block) {
        level.index = stmt_index;
        if (stmt->kind == S_GOTO) {
            Ancestry *shared = ancestry_shared_with(&level, stmt->label);
            if (ancestry_is_backward(shared, stmt->label))
                note_region(shared, index_holding(shared->block, stmt->label->position),
                            shared->index + 1);
        } else if (stmt->kind == S_SWITCH) {
            FOR_EACH (arm, stmt->body)
                enclose(&arm->body, stmt, &level);
        } else if (stmt->flow.jumps & JUMP_GOTO) {
            enclose(&stmt->body, stmt, &level);
            enclose(&stmt->otherwise, stmt, &level);
        }
    }
    if (level.notes)
        *block = with_regions(&level);
}

void enclose_backward_gotos(Function *function)
{
    if (!ir_may_hold(S_LABEL))
        return;
    flow_analyse(function->body);
    enclose(&function->body, NULL, NULL);
}
