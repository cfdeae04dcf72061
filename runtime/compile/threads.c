/* Statements that run side by side. Each becomes a C function, which runtime/lib/scheduler.c runs
   as a coroutine, and which reaches the locals of its routine through a table of addresses.

   The threads that must agree on their last state form a scope. A conjunction that is the last
   thing a thread does adds its parts to that thread's scope; so do `alw`, `keep` and `fin`, which
   take their length from it. Anywhere else they open a scope and wait for its end.

   Within a state, a read waits for each `<==` that another thread may still make to what it
   reads. The masks for that come from here. */
#include "compile/generator.h"

static const Rest scope_rest = {.ending = ENDS_SCOPE};

static Mask bit_for(int index)
{
    return (Mask)1 << index % 64;
}

static Mask mask_of_target(Generator *gen, const MsvlExpr *target)
{
    Mask mask = 0;
    FOR_EACH (contended, gen->program->contended)
        if (contended == target || (target->kind == MX_NAME && expr_same(contended, target)))
            mask |= bit_for(contended_index);
    return mask;
}

static Mask mask_of_stmt(Generator *gen, MsvlStmt *stmt)
{
    Mask mask = 0;
    FOR_EACH (target, stmt_targets_now(stmt))
        mask |= mask_of_target(gen, target);
    return mask;
}

static bool add_to_calls_mask(MsvlStmt *stmt, void *context)
{
    Generator *gen = context;
    gen->calls_mask |= mask_of_stmt(gen, stmt);
    return true;
}

/* What some function may assign with `<==`. */
static Mask mask_of_calls(Generator *gen)
{
    if (!gen->knows_calls_mask)
        FOR_EACH (routine, gen->program->routines)
            if (routine->is_concurrent)
                msvl_walk(routine->body, &(MsvlVisitor){.stmt = add_to_calls_mask, .context = gen});
    gen->knows_calls_mask = true;
    return gen->calls_mask;
}

Mask mask_assigned(Generator *gen, MsvlStmt *stmt, Mask after)
{
    if (!gen->program->contended.count || !gen->body->is_concurrent)
        return 0;
    if (!stmt)
        return after;
    Mask mask = stmt->value && expr_has_internal_call(stmt->value) ? mask_of_calls(gen) : 0;
    mask |= mask_of_stmt(gen, stmt);
    switch (stmt->kind) {
    case MS_SEQUENCE:
        for (int i = stmt->parts.count - 1; i >= 0; i--)
            after = mask_assigned(gen, stmt->parts.items[i], after);
        return after;
    case MS_FOR:
        mask |= mask_assigned(gen, stmt->body, mask_assigned(gen, stmt->parts.items[1], 0));
        return mask_assigned(gen, stmt->parts.items[0], mask | after);
    case MS_AND:
    case MS_PARALLEL:
    case MS_OR:
    case MS_PROJECTION:
        FOR_EACH (part, stmt->parts)
            mask |= mask_assigned(gen, part, 0);
        break;
    case MS_IF:
        return mask | mask_assigned(gen, stmt->body, after) |
               mask_assigned(gen, stmt->otherwise, after);
    case MS_NEXT:
        return 0;
    default:
        break;
    }
    return mask | mask_assigned(gen, stmt->body, 0) | (stmt_may_take_no_step(stmt) ? after : 0);
}

void put_gate(Generator *gen, MsvlStmt *stmt, Mask pending)
{
    if (!gen->body->is_concurrent)
        return;
    Mask reads = 0;
    FOR_EACH (target, gen->program->contended)
        if (stmt_may_read(stmt, target))
            reads |= bit_for(target_index);
    put("c2m_gate(%#lxUL, %#lxUL, %d);\n", reads, pending, stmt->kind == MS_OUTPUT);
    gen->logs_reads = true;
}

/* Writes the function of a new thread, and where the caller stands, the call that starts it. */
static void spawn(Generator *gen, const char *starter,
                  void (*lower_thread)(Generator *, MsvlStmt *, Rest), MsvlStmt *stmt, Rest rest)
{
    int number = ++gen->threads;
    Body body, *outer = gen->body;
    Buffer *out = gen->out;
    body_open(gen, &body, true, true);
    lower_thread(gen, stmt, rest);
    buffer_printf(&gen->file->code, "static void c2m_thread%d(void **c2m_frame)\n{\n", number);
    body_close(gen, &body, &gen->file->code);
    buffer_puts(&gen->file->code, "}\n\n");
    gen->body = outer;
    gen->out = out;
    put("%s(c2m_thread%d, c2m_frame);\n", starter, number);
}

/* A part of `||` may end before the others. One that leaves its length open lasts as they do. */
static Rest rest_beside(MsvlStmt *part)
{
    bool is_open = part->kind == MS_ALWAYS || part->kind == MS_KEEP || part->kind == MS_FIN;
    return (Rest){.ending = is_open ? ENDS_SCOPE : ENDS_FREELY};
}

static void lower_processes(Generator *gen, MsvlStmt *projection, Rest rest)
{
    FOR_EACH (part, projection->parts) {
        lower(gen, part, rest);
        put("c2m_meet(%d);\n", part_index == projection->parts.count - 1);
    }
}

static void lower_modal(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    Flow *flow = &gen->body->flow;
    Label top = flow_label(flow), more = flow_label(flow), end = flow_label(flow);
    flow_place(flow, top);
    if (stmt->kind == MS_ALWAYS)
        spawn(gen, "c2m_spawn", lower, stmt->body, rest);
    flow_action(flow, false);
    put("c2m_goes_on(%#lxUL, 0)", stmt->kind == MS_ALWAYS ? 0 : mask_assigned(gen, stmt->body, 0));
    flow_test(flow, NULL, more, end);
    flow_place(flow, more);
    if (stmt->kind == MS_KEEP)
        spawn(gen, "c2m_spawn", lower, stmt->body, rest);
    put_bare_step(gen, stmt);
    flow_jump(flow, top);
    flow_place(flow, end);
    if (stmt->kind == MS_FIN)
        lower(gen, stmt->body, rest);
}

static void spawn_parts(Generator *gen, MsvlStmt *stmt)
{
    switch (stmt->kind) {
    case MS_AND:
    case MS_PARALLEL:
        FOR_EACH (part, stmt->parts)
            spawn(gen, "c2m_spawn", lower, part,
                  stmt->kind == MS_AND ? scope_rest : rest_beside(part));
        break;
    case MS_PROJECTION:
        spawn(gen, "c2m_spawn", lower_processes, stmt, (Rest){.ending = ENDS_FREELY});
        spawn(gen, "c2m_spawn_projected", lower, stmt->body, rest_beside(stmt->body));
        break;
    default:
        spawn(gen, "c2m_spawn", lower_modal, stmt, scope_rest);
    }
}

void lower_threads(Generator *gen, MsvlStmt *stmt, Rest rest)
{
    bool is_open = stmt_may_end_open(stmt);
    if (rest.ending == ENDS_SCOPE && stmt->kind != MS_PROJECTION &&
        (stmt->kind != MS_PARALLEL || is_open)) {
        spawn_parts(gen, stmt);
        return;
    }
    put("c2m_open(");
    put_place(gen, stmt);
    put(rest.ending == ENDS_ROUND ? ", c2m_round%d == c2m_state);\n" : ", 0);\n", rest.round);
    spawn_parts(gen, stmt);
    put("c2m_join(%#lxUL);\n", rest.after);
    if (!is_open)
        put_end(gen, stmt, rest);
}
