/* One step. First the `<==` complete the current state. Then the state is left: the right sides
   of `:=` are evaluated, their locations found, and external calls made. The stores come last, so
   that `x:=y and y:=x` swaps, and belong to the next state.

   Beside other threads the same code blocks twice: until all of them leave the state, and until
   all have read it. */
#include "compile/generator.h"

#include "msvl/calls.h"

void put_state(Generator *gen, const MsvlStmt *step)
{
    if (gen->body->is_concurrent) {
        put("c2m_leave(");
        put_place(gen, step ? step : gen->routine->body);
        put("); ");
        return;
    }
    if (gen->hooks.state) {
        if (gen->out == &gen->body->flow.text)
            flow_note_step(&gen->body->flow);
        put(gen->program->hides_states ? "if (!c2m_hidden) { " : "{ ");
        HOOK(state, step);
        put("} ");
    }
    if (gen->program->may_fail)
        put("c2m_state++; ");
}

static void put_arrival(Generator *gen)
{
    if (gen->body->is_concurrent)
        put("c2m_arrive(); ");
}

void put_bare_step(Generator *gen, const MsvlStmt *step)
{
    put_state(gen, step);
    put_arrival(gen);
}

void put_wrote(Generator *gen, const MsvlStmt *stmt, const MsvlExpr *target, const char *address)
{
    if (gen->body)
        HOOK(wrote, stmt, target, address);
}

/* A store whose location and value are in the temporaries of this number. */
typedef struct Store {
    const MsvlStmt *stmt;
    const MsvlExpr *target;
    int number;
} Store;

/* The bytes that make up a value: a long double has six that do not. */
static long long value_size(const Type *type)
{
    return type->kind == TY_LDOUBLE ? 10 : type_size(type);
}

static bool is_checked(Generator *gen, const MsvlExpr *target)
{
    return gen->body && gen->body->is_concurrent &&
           !variable_is_private(gen->program, lvalue_root(target));
}

static bool needs_address(Generator *gen, const MsvlExpr *target)
{
    return target->kind != MX_NAME || type_is_aggregate(target->type) || is_checked(gen, target) ||
           gen->program->history || is_access(gen, target);
}

/* Whether the graph shows each store to it. One that survives longjmp has stores that it hides. */
static bool is_followed(Generator *gen, const MsvlExpr *target)
{
    const Symbol *variable = target->kind == MX_NAME ? target->reference.symbol : NULL;
    return variable_is_private(gen->program, variable) && variable_may_be_flag(variable) &&
           (variable->is_invented || !gen->routine->calls_setjmp);
}

static void note_store(Generator *gen, const MsvlExpr *target, const MsvlExpr *value)
{
    if (is_followed(gen, target))
        flow_note_store(&gen->body->flow, target->reference.symbol, value);
}

static Store find_location(Generator *gen, const MsvlStmt *stmt, const MsvlExpr *target,
                           bool wants_address)
{
    Store store = {stmt, target, ++gen->numbers};
    if (wants_address || needs_address(gen, target)) {
        put("%s *c2m_at%d = (void *)&", c_access_type(gen, target), store.number);
        put_lvalue(gen, target);
        put("; ");
    }
    return store;
}

static void find_value(Generator *gen, Store store, const MsvlExpr *value)
{
    const Type *type = store.target->type;
    bool is_static = type_is_aggregate(type) && constant_initialiser(gen->program, value, type);
    put("%s%s c2m_value%d = ", is_static ? "static " : "", c_type(gen, type), store.number);
    gen->target = needs_address(gen, store.target) ? store.number : 0;
    put_initialiser(gen, value, type);
    gen->target = 0;
    put("; ");
}

static void finish_store(Generator *gen, Store store)
{
    const MsvlExpr *target = store.target;
    int number = store.number;
    long long size = value_size(target->type);
    if (is_access(gen, target))
        HOOK(access, store.stmt, target);
    if (gen->program->history)
        put("c2m_remember((void *)c2m_at%d, %lld); ", number, size);
    if (is_checked(gen, target)) {
        put("c2m_store(");
        put_place(gen, store.stmt);
        put(", (void *)c2m_at%d, &c2m_value%d, %lld); ", number, number, size);
    } else if (target->type->kind == TY_ARRAY) {
        put("__builtin_memcpy((void *)c2m_at%d, c2m_value%d, %lld); ", number, number, size);
    } else if (needs_address(gen, target)) {
        put("*c2m_at%d = c2m_value%d; ", number, number);
    } else {
        put_lvalue(gen, target);
        put(" = c2m_value%d; ", number);
    }
    put_wrote(gen, store.stmt, target,
              needs_address(gen, target) ? intern_printf("c2m_at%d", number) : NULL);
}

void put_store(Generator *gen, const MsvlStmt *stmt, const MsvlExpr *target, const MsvlExpr *value)
{
    note_store(gen, target, value);
    bool is_direct = type_is_scalar(target->type) && value->kind != MX_LIST &&
                     (!needs_address(gen, target) ||
                      (!gen->sees_states && !expr_has_call(value) && !expr_has_call(target)));
    if (is_direct) {
        put_lvalue(gen, target);
        put(" = ");
        put_converted(gen, value, target->type);
        put(";\n");
        put_wrote(gen, stmt, target, NULL);
        return;
    }
    put("{ ");
    Store store = find_location(gen, stmt, target, false);
    find_value(gen, store, value);
    finish_store(gen, store);
    put("}\n");
}

static void put_inputs(Generator *gen, const MsvlStmt *stmt)
{
    FOR_EACH (target, stmt->expressions) {
        note_store(gen, target, NULL);
        put("{ ");
        Store store = find_location(gen, stmt, target, true);
        put("%1$s c2m_value%2$d; __builtin_memcpy(&c2m_value%2$d, (void *)c2m_at%2$d, "
            "sizeof c2m_value%2$d); ",
            c_type(gen, target->type), store.number);
        put_input(gen, target, intern_printf("c2m_value%d", store.number));
        finish_store(gen, store);
        put("}\n");
    }
}

static void put_now(Generator *gen, MsvlStmt *stmt)
{
    gen->stmt = stmt;
    switch (stmt->kind) {
    case MS_DECLARE:
        if (gen->routine->function || gen->program->is_foreign)
            FOR_EACH (declarator, stmt->declarators)
                if (declarator.initial)
                    put_store(gen, stmt, msvl_name(declarator.symbol), declarator.initial);
        break;
    case MS_INPUT:
        put_inputs(gen, stmt);
        break;
    case MS_OUTPUT:
        FOR_EACH (expr, stmt->expressions)
            put_output(gen, expr);
        break;
    default:
        put_store(gen, stmt, stmt->target, stmt->value);
    }
}

static bool gives_status(Generator *gen, const MsvlExpr *call)
{
    const Symbol *callee = call_direct_callee(call);
    if (gen->routine->function || !callee || !type_is_integer(call->type))
        return false;
    return gen->program->is_foreign ? callee->name == intern("main") : call->passes_result;
}

static void put_call_statement(Generator *gen, const MsvlStmt *stmt)
{
    gen->stmt = stmt;
    put("%s", gives_status(gen, stmt->value) ? "c2m_status = " : "");
    put_value(gen, stmt->value);
    put(";\n");
}

static bool may_clash(const Step *step, const MsvlStmt *one)
{
    FOR_EACH (other, step->assignments)
        if (other != one && stores_may_clash(one->target, other->target))
            return true;
    return false;
}

static void check_agreement(Generator *gen, Store one, Store other)
{
    put("c2m_agree(");
    put_place(gen, one.stmt);
    put(", ");
    put_place(gen, other.stmt);
    put(", %d, %lld, %d, %lld); ", one.number, value_size(one.target->type), other.number,
        value_size(other.target->type));
}

/* The carrier goes last, since all else belongs to the state in which its call starts. */
static void evaluate(Generator *gen, const Step *step, Store *stores)
{
    for (int is_carrier = 0; is_carrier < 2; is_carrier++) {
        FOR_EACH (stmt, step->assignments) {
            if ((stmt == step->carrier) != is_carrier)
                continue;
            gen->stmt = stmt;
            note_store(gen, stmt->target, stmt->value);
            stores[stmt_index] = find_location(gen, stmt, stmt->target, may_clash(step, stmt));
            find_value(gen, stores[stmt_index], stmt->value);
        }
        if (!is_carrier)
            FOR_EACH (call, step->calls)
                put_call_statement(gen, call);
    }
    if (step->carrier && step->carrier->kind == MS_CALL)
        put_call_statement(gen, step->carrier);
}

static bool has_internal_call(const Step *step)
{
    FOR_EACH (stmt, step->assignments)
        if (expr_has_internal_call(stmt->value) || expr_has_internal_call(stmt->target))
            return true;
    FOR_EACH (stmt, step->calls)
        if (expr_has_internal_call(stmt->value))
            return true;
    return step->carrier;
}

/* An internal call takes steps of its own, so it must start before the state is left. */
static void put_transition(Generator *gen, MsvlStmt *stmt, const Step *step)
{
    bool calls_first = has_internal_call(step);
    gen->carrier = step->carrier ? step->carrier->value : NULL;
    if (calls_first)
        put_gate(gen, stmt, mask_assigned(gen, stmt, 0));
    else
        put_state(gen, stmt);
    gen->has_left_state = !calls_first;
    gen->logs_reads &= calls_first;

    if (step->assignments.count == 1 && !step->calls.count && !gen->body->is_concurrent &&
        (!calls_first || step->carrier)) {
        gen->stmt = step->assignments.items[0];
        put_store(gen, gen->stmt, gen->stmt->target, gen->stmt->value);
        gen->has_left_state = false;
        return;
    }
    Store *stores = NEW_ARRAY(&gen->body->flow.arena, Store, step->assignments.count);
    put("%s", step->assignments.count ? "{ " : "");
    evaluate(gen, step, stores);
    gen->has_left_state = false;
    if (calls_first && !step->carrier)
        put_state(gen, stmt);
    if (!step->carrier)
        put_arrival(gen);
    for (int i = 0; i < step->assignments.count; i++) {
        for (int j = 0; j < i; j++)
            if (stores_may_clash(stores[i].target, stores[j].target))
                check_agreement(gen, stores[i], stores[j]);
        finish_store(gen, stores[i]);
    }
    put("%s", step->assignments.count ? "}\n" : "");
}

static void put_calls_in_state(Generator *gen, MsvlStmt *stmt, const Step *step, Mask after)
{
    put_gate(gen, stmt, after);
    FOR_EACH (call, step->calls)
        put_call_statement(gen, call);
}

static bool only_stores_constants(Generator *gen, const Step *step)
{
    Wide value;
    FOR_EACH (stmt, step->assignments)
        if (!is_followed(gen, stmt->target) || !constant_integer(stmt->value, &value))
            return false;
    return step->assignments.count && !step->now.count && !step->calls.count;
}

void lower_step(Generator *gen, MsvlStmt *stmt, const Step *step, Rest rest)
{
    flow_action(&gen->body->flow, false);
    FOR_EACH (now, step->now) {
        put_gate(gen, now, mask_assigned(gen, stmt, rest.after));
        put_now(gen, now);
    }
    if (step->takes_step) {
        put_transition(gen, stmt, step);
    } else if (step->calls.count && step->is_empty) {
        put_calls_in_state(gen, stmt, step, rest.after);
    } else if (step->calls.count && rest.ending == ENDS_SCOPE) {
        /* An external call takes a step unless the statements beside it end here. */
        put("if (c2m_goes_on(0, 1)) { ");
        put_transition(gen, stmt, step);
        put("} else { ");
        put_calls_in_state(gen, stmt, step, 0);
        put("}\n");
    } else if (step->calls.count) {
        put_transition(gen, stmt, step);
    }
    gen->logs_reads = false;
    flow_action(&gen->body->flow, only_stores_constants(gen, step));
    if (step->is_empty || (step->takes_step && rest.ending == ENDS_SCOPE))
        put_end(gen, stmt, rest);
}
