#include "explore/suspend.h"

#include "explore/escape.h"
#include "explore/liveness.h"
#include "lib/monitor/log.h"
#include "msvl/calls.h"
#include "support/quote.h"

#include <string.h>

/* The hooks keep the monitor's context, so those that are not replaced work as they are. */
static struct {
    SuspendRequest request;
    Hooks monitor;
    const Sites *sites;
    Generator *gen;
    Buffer definitions;
    bool has_vector, has_schedules;
    Map written, escapes;
    Map may_suspend; /* by routine: one of the two below */

    const MsvlFunction *function;
    Map live; /* by point */
    unsigned points;
} self;

static char yes, no;

static bool has_lines(void)
{
    return self.request.alternatives->lines.count;
}

static const Routine *routine_of(const Symbol *function)
{
    const Global *global = map_get(&self.request.program->global_of, function);
    return global ? global->routine : NULL;
}

static bool routine_may_suspend(const Routine *routine);

static bool call_may_suspend(const MsvlExpr *call)
{
    if (call->kind != MX_CALL || call->is_implied)
        return false;
    const Symbol *callee = call_direct_callee(call);
    if (!callee)
        return true;
    if (routine_of(callee))
        return routine_may_suspend(routine_of(callee));
    return chosen_for(self.request.alternatives, callee) ||
           (has_lines() && library_may_choose_line(callee));
}

static bool find_suspending_call(MsvlExpr *expr, void *found)
{
    return !(*(bool *)found = *(bool *)found || call_may_suspend(expr));
}

static bool find_suspending_stmt(MsvlStmt *stmt, void *found)
{
    MsvlStmtKind kind = stmt->kind;
    *(bool *)found |=
        kind == MS_OR || kind == MS_WHILE || kind == MS_DO || kind == MS_REPEAT || kind == MS_FOR;
    return !*(bool *)found;
}

/* Recursion counts as a loop. */
static bool routine_may_suspend(const Routine *routine)
{
    if (!map_get(&self.may_suspend, routine)) {
        bool found = false;
        map_put(&permanent, &self.may_suspend, routine, &yes);
        msvl_walk(routine->body,
                  &(MsvlVisitor){find_suspending_stmt, find_suspending_call, &found});
        map_put(&permanent, &self.may_suspend, routine, found ? &yes : &no);
    }
    return map_get(&self.may_suspend, routine) == &yes;
}

static Passing passing_of(const Symbol *variable)
{
    FOR_EACH (parameter, self.function->parameters)
        if (parameter == variable)
            return self.function->symbol->type->parameters.items[parameter_index].passing;
    return PASS_PLAIN;
}

/* A record has copies of the values that no callee can change, and the addresses of the others. */
typedef struct Contents {
    Names values, parts;
} Contents;

static void add_part(Contents *record, const char *lvalue)
{
    ADD_WORDS(&record->parts, intern_printf("{&%1$s, sizeof %1$s}", lvalue));
}

static void add_variables(Contents *record, const Symbols *live)
{
    Map is_live = {0};
    FOR_EACH (variable, *live)
        map_put(&permanent, &is_live, variable, variable);
    FOR_EACH (variable, function_variables(self.function)) {
        bool is_reachable = is_addressed(self.sites, variable);
        if (passing_of(variable) != PASS_PLAIN)
            add_part(record, intern_printf("*%s", c_variable(self.gen, variable)));
        if (!map_get(&is_live, variable) &&
            !(is_reachable && address_escapes(self.request.program, &self.escapes, variable)))
            continue;
        if (is_reachable || !type_is_scalar(variable->type))
            add_part(record, c_variable(self.gen, variable));
        else
            ADD_WORDS(&record->values, c_variable(self.gen, variable));
    }
}

/* What a property names is live as long as its function is. */
static void add_slots(Contents *record)
{
    const Scope *scope = scope_of(self.request.footprint, self.function->symbol);
    FOR_EACH (slot, scope ? scope->slots : (Slots){0}) {
        if (slot->term->kind == TERM_INSIDE)
            continue;
        Name address = intern_printf("c2m_live[%d]", slot->index);
        ADD_WORDS(&record->values, address);
        ADD_WORDS(&record->parts, intern_printf("{(void *)%1$s, %1$s ? %2$lld : 0}", address,
                                                (long long)type_size(slot->term->type)));
    }
}

static void open_record(Buffer *out, const void *point, Contents record)
{
    if (self.function) {
        add_variables(&record, map_get(&self.live, point));
        add_slots(&record);
    }
    if (record.values.count) {
        buffer_puts(out, "struct __attribute__((packed)) { ");
        FOR_EACH (value, record.values)
            buffer_printf(out, "__typeof__(%s) v%d; ", value, value_index);
        buffer_puts(out, "} c2m_values = {");
        FOR_EACH (value, record.values)
            buffer_printf(out, "%s, ", value);
        buffer_puts(out, "};\n");
        add_part(&record, "c2m_values");
    }
    buffer_puts(out, "c2m_Part c2m_parts[] = {");
    FOR_EACH (part, record.parts)
        buffer_printf(out, "%s, ", part);
    buffer_printf(out,
                  "};\nc2m_Record c2m_record = {c2m_records, c2m_parts, %u, %d};\n"
                  "c2m_records = &c2m_record;\n",
                  ++self.points, record.parts.count);
}

static const char close_record[] = "c2m_records = c2m_record.outer;\n";

static bool is_recorded(const MsvlExpr *call)
{
    return self.has_vector && map_get(&self.live, call) && call_may_suspend(call);
}

static bool find_unsized_stack(MsvlExpr *expr, void *found)
{
    *(bool *)found |= expr->kind == MX_INTRINSIC &&
                      (expr->intrinsic == RT_alloca || expr->intrinsic == RT_alloca_aligned ||
                       expr->intrinsic == RT_va_start);
    return true;
}

static void write_preemption(Buffer *out, const void *node)
{
    if (self.has_schedules)
        buffer_printf(out, "C2M_PAUSE(c2m_may_preempt, %u);\n", site_of(self.sites, node));
}

/* What was on the stack before must not tell two states apart. */
static void clear_variables(Buffer *out)
{
    FOR_EACH (variable, function_variables(self.function)) {
        bool is_result = passing_of(variable) == PASS_RESULT;
        if (is_result || (variable_index >= self.function->parameters.count &&
                          (variable->is_addressed || !type_is_scalar(variable->type))))
            buffer_printf(out, "__builtin_memset((void *)&%1$s%2$s, 0, sizeof %1$s%2$s);\n",
                          is_result ? "*" : "", c_variable(self.gen, variable));
    }
}

static void write_enter(void *context, Buffer *out, const MsvlFunction *function)
{
    const Program *program = self.request.program;
    const Routine *routine = function ? routine_of(function->symbol) : LAST(program->routines);
    bool is_unsized = false;
    if (function)
        msvl_walk(routine->body, &(MsvlVisitor){NULL, find_unsized_stack, &is_unsized});
    self.function = function;
    self.live = is_unsized || !program->is_sequential ? (Map){0} : live_variables(program, routine);
    if (function && self.has_vector)
        clear_variables(out);
    self.monitor.enter(context, out, function);
    if (!function)
        buffer_puts(out, "c2m_begin_run(__builtin_frame_address(0));\n");
    else if (scope_of(self.request.footprint, function->symbol))
        write_preemption(out, function);
}

static void write_leave(void *context, Buffer *out, const MsvlFunction *function)
{
    if (!function || scope_of(self.request.footprint, function->symbol))
        write_preemption(out, function);
    self.monitor.leave(context, out, function);
}

static void write_left(void *context, Buffer *out, const MsvlFunction *function)
{
    self.monitor.left(context, out, function);
    if (!function)
        buffer_puts(out, "c2m_end_run();\n");
}

static CallEffect effect_of(const Symbol *function)
{
    const Chosen *chosen = chosen_for(self.request.alternatives, function);
    if (chosen && !chosen->failure)
        return EFFECT_NONE;
    return library_effect(function, has_lines());
}

static void write_effect(Buffer *out, const CallSite *call)
{
    const MsvlExpr *expr = call->expr;
    const Symbol *callee = expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
    if (call->callee)
        buffer_printf(
            out, "if (c2m_is_native(%1$s) && !c2m_is_saveable(%1$s)) c2m_note_unsaved(0, 0);\n",
            call->callee);
    if (expr->kind == MX_INTRINSIC && expr->intrinsic == RT_builtin_longjmp)
        buffer_puts(out, "c2m_note_unsaved(\"longjmp\", 0);\n");
    if (!callee || routine_of(callee))
        return;
    if (library_symbol_among(callee, "exit"))
        buffer_puts(out, "c2m_end_run();\n");
    int format = library_format_argument(callee);
    if (format >= 0 && format < call->arguments.count)
        buffer_printf(out, "c2m_note_format(\"%s\", (const char *)%s);\n", callee->c_name,
                      call->arguments.items[format]);
    CallEffect effect = effect_of(callee);
    if (effect == EFFECT_NONE)
        return;
    int stream = library_stream_argument(callee);
    bool has_stream = effect == EFFECT_STREAM && stream < call->arguments.count;
    Name name = callee->assembly || !callee->c_name ? "asm" : callee->c_name;
    buffer_puts(out, has_stream ? "c2m_note_output(" : "c2m_note_unsaved(");
    quote_c(out, name, strlen(name));
    if (has_stream)
        buffer_printf(out, ", (void *)%s);\n", call->arguments.items[stream]);
    else
        buffer_printf(out, ", %d);\n",
                      effect == EFFECT_PREPARES && !chosen_for(self.request.alternatives, callee));
}

/* A loop of exchanges is a spin lock. A compare-and-exchange counts once it has succeeded. */
static bool may_store(const MsvlExpr *call, const Symbol *callee)
{
    if (call->kind == MX_CALL)
        return !callee || (!routine_of(callee) && !library_only_waits(callee));
    return call->intrinsic == RT_atomic_store || call->intrinsic >= RT_atomic_fetch_add;
}

static void write_scheduling(Buffer *out, const CallSite *call)
{
    const MsvlExpr *expr = call->expr;
    const Symbol *callee = expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
    bool is_unseen =
        expr->kind == MX_INTRINSIC
            ? !starts_with(intrinsic_info[expr->intrinsic].name, "c2m_atomic")
            : callee && routine_of(callee) && !scope_of(self.request.footprint, callee);
    if (is_unseen)
        return;
    write_preemption(out, call->stmt);
    if (may_store(expr, callee))
        buffer_puts(out, "c2m_stores++;\n");
}

/* Of the arguments, the callee's own record has those that are live. Native code has none. */
static Contents record_of_call(const CallSite *call)
{
    Contents record = {0};
    const Symbol *callee = call_direct_callee(call->expr);
    const Chosen *chosen = callee ? chosen_for(self.request.alternatives, callee) : NULL;
    bool ignores_arguments =
        callee && (routine_of(callee) ||
                   (chosen && !chosen->failure && !scope_of(self.request.footprint, callee)));
    FOR_EACH (argument, call->arguments)
        if (!ignores_arguments ||
            argument_index < hidden_parameters(call_function_type(call->expr)))
            ADD_WORDS(&record.values, argument);
    ADD_WORDS(&record.values, call->callee);
    ADD_WORDS(&record.values, call->target);
    return record;
}

static void write_call(void *context, Buffer *out, const CallSite *call)
{
    if (self.has_schedules)
        write_scheduling(out, call);
    if (is_recorded(call->expr))
        open_record(out, call->expr, record_of_call(call));
    self.monitor.call(context, out, call);
    if (self.has_vector)
        write_effect(out, call);
}

static void write_called(void *context, Buffer *out, const CallSite *call)
{
    if (is_recorded(call->expr))
        buffer_puts(out, close_record);
    if (self.has_schedules && call->expr->kind == MX_INTRINSIC &&
        call->expr->intrinsic == RT_atomic_compare_exchange)
        buffer_printf(out, "c2m_stores += %s;\n", call->result);
    self.monitor.called(context, out, call);
}

static void write_native(Buffer *out, const MsvlStmt *stmt, const char *call)
{
    bool has_record = self.has_vector && map_get(&self.live, stmt);
    if (has_record)
        open_record(out, stmt, (Contents){0});
    buffer_printf(out,
                  "unsigned *const c2m_own_top = c2m_top;\nC2M_NATIVE(%u, 0);\n%s;\n"
                  "C2M_BACK(c2m_own_top);\n%s",
                  site_of(self.sites, stmt), call, has_record ? close_record : "");
}

static void write_choose(void *context, Buffer *out, const MsvlStmt *stmt)
{
    (void)context;
    buffer_puts(out, "({ ");
    write_native(out, stmt,
                 intern_printf("int c2m_taken = c2m_pick(%d, %d, %d)", SOURCE_OR, stmt->parts.count,
                               stmt->place.line));
    buffer_puts(out, "c2m_taken; })");
}

static void write_round(void *context, Buffer *out, const MsvlStmt *loop)
{
    self.monitor.round(context, out, loop);
    if (!map_get(&self.live, loop))
        return;
    if (self.has_vector) {
        buffer_puts(out, "if (C2M_RARELY(!--c2m_rounds_to_rest)) {\n");
        write_native(out, loop, "c2m_rest()");
        buffer_puts(out, "}\n");
    } else if (self.has_schedules) {
        buffer_puts(out, "{\n");
        open_record(out, loop, (Contents){0});
        buffer_printf(out, "C2M_PAUSE(c2m_may_spin, %u);\n%s}\n", site_of(self.sites, loop),
                      close_record);
    }
}

static void write_test(void *context, Buffer *out, const MsvlStmt *stmt)
{
    self.monitor.test(context, out, stmt);
    if (self.has_schedules && stmt->kind != MS_IF)
        buffer_puts(out, "c2m_note_loop_test();\n");
}

static void write_access(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *lvalue)
{
    (void)context;
    const Symbol *root = lvalue_root(lvalue);
    bool is_local = root && map_get(&self.request.program->owner_of, root);
    if (root && (is_local ? !is_addressed(self.sites, root) : !map_get(&self.written, root)))
        return;
    write_preemption(out, stmt);
    if (lvalue == stmt->target && !is_local)
        buffer_puts(out, "c2m_stores++;\n");
}

static void write_head(void *context, Buffer *out, Generator *gen)
{
    self.gen = gen;
    self.monitor.head(context, out, gen);
    buffer_puts(out, "#include \"choices.h\"\n");
}

static void write_tail(void *context, Buffer *out)
{
    self.monitor.tail(context, out);
    buffer_puts(out, buffer_text(&self.definitions));
    buffer_release(&self.definitions);
    write_search_plan(out, self.gen, self.request, self.has_vector);
    buffer_puts(out, "int c2m_is_saveable(const void *function)\n{\nreturn 0");
    FOR_EACH (symbol, self.sites->table->globals)
        if (symbol->is_library && symbol_is_function(symbol) && is_addressed(self.sites, symbol) &&
            effect_of(symbol) == EFFECT_NONE && !library_symbol_among(symbol, "exit") &&
            library_format_argument(symbol) < 0)
            buffer_printf(out, " || function == (void *)%s", c_variable(self.gen, symbol));
    buffer_puts(out, ";\n}\n");
}

static bool has_source(const Hooks *hooks, const char *name)
{
    FOR_EACH (source, hooks->sources)
        if (strcmp(source, name) == 0)
            return true;
    return false;
}

const char *add_suspension(Hooks *hooks, SuspendRequest request)
{
    bool has_threads = has_source(hooks, "turns.c");
    const char *unsaved =
        has_threads ? "the program has threads or locks" : why_globals_are_unsaved(request);
    self = (__typeof__(self)){request,
                              *hooks,
                              request.footprint->sites,
                              .has_vector = !unsaved,
                              .has_schedules = has_threads && request.alternatives->has_schedules,
                              .written = written_globals(request)};
    FOR_EACH (symbol, self.sites->table->globals)
        if (symbol->is_library && library_replacement(symbol, has_lines()))
            symbol->link_name = library_replacement(symbol, has_lines());
    alternatives_redirect(request.alternatives, &self.definitions);
    hooks->head = write_head;
    hooks->tail = write_tail;
    hooks->enter = write_enter;
    hooks->leave = write_leave;
    hooks->left = write_left;
    hooks->call = write_call;
    hooks->called = write_called;
    hooks->test = write_test;
    hooks->round = write_round;
    hooks->choose = request.program->is_sequential ? write_choose : NULL;
    hooks->access = self.has_schedules ? write_access : NULL;
    ADD_WORDS(&hooks->sources, "choices.c", "search.c", "sets.c", "frontier.c", "vector.c",
              "heap.c", "lines.c", "buchi.c", "cycles.c", "saved-monitor.c",
              self.has_schedules ? "schedules.c" : NULL);
    return unsaved;
}
