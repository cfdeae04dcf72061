/* Writes the C that tells runtime/lib/trace.c of the watched variables, and of each state. A type
   goes there as a string, which that file describes. */
#include "monitor/trace.h"

#include "analyse/library.h"
#include "source/diagnostic.h"
#include "support/quote.h"

#include <jansson.h>
#include <string.h>

typedef struct Tracer {
    TraceRequest request;
    Generator *gen;
    Symbols globals; /* the watched ones */
    Map is_matched;  /* by watched name */
} Tracer;

static bool is_called(const Symbol *symbol, const char *name, size_t length)
{
    Name wanted = intern_bytes(name, length);
    return symbol->name == wanted || symbol->c_name == wanted;
}

/* A name alone means each variable that has it, and `f::x` only those of the function f. */
static bool is_watched(Tracer *tracer, const MsvlFunction *function, const Symbol *variable)
{
    bool is_named = tracer->request.writes_states && !tracer->request.watched.count;
    FOR_EACH (watched, tracer->request.watched) {
        const char *colons = strstr(watched, "::"), *name = colons ? colons + 2 : watched;
        bool is_in_scope = !colons || variable->owner == intern_bytes(watched, colons - watched) ||
                           (function && is_called(function->symbol, watched, colons - watched));
        if (is_in_scope && is_called(variable, name, strlen(name))) {
            map_put(&permanent, &tracer->is_matched, watched, tracer);
            is_named = true;
        }
    }
    return is_named;
}

static Symbols watched_locals(Tracer *tracer, const MsvlFunction *function)
{
    Symbols watched = {0};
    FOR_EACH (variable, function_variables(function))
        if (is_watched(tracer, function, variable))
            PUSH(&permanent, watched, variable);
    return watched;
}

static void describe(Buffer *out, const Type *type)
{
    if (type->kind == TY_ARRAY) {
        buffer_printf(out, "[%lld,%lld,", (long long)type->length,
                      (long long)type_size(type->target));
        describe(out, type->target);
        buffer_putc(out, ']');
    } else if (type->kind == TY_STRUCT) {
        buffer_putc(out, '{');
        FOR_EACH (member, type->record->members) {
            buffer_printf(out, "%lld,%s,", (long long)member->offset, utf8_repaired(member->name));
            describe(out, member->type);
        }
        buffer_putc(out, '}');
    } else {
        char letter = type->kind == TY_POINTER ? 'p'
                      : type_is_real(type)     ? 'r'
                      : type_is_signed(type)   ? 's'
                                               : 'u';
        buffer_printf(out, "%c%lld,", letter, (long long)type_size(type));
    }
}

static void write_string(Buffer *out, const char *text)
{
    quote_c(out, text, strlen(text));
}

static void write_variables(const Tracer *tracer, Buffer *out, Symbols variables)
{
    buffer_printf(out, "%d, (struct c2m_watched[]){", variables.count);
    FOR_EACH (variable, variables) {
        Buffer type = {0};
        describe(&type, variable->type);
        buffer_putc(out, '{');
        write_string(out, utf8_repaired(variable->name));
        buffer_puts(out, ", ");
        write_string(out, buffer_text(&type));
        buffer_printf(out, ", (void *)&%s, %lld},\n", c_variable(tracer->gen, variable),
                      (long long)type_size(variable->type));
        buffer_release(&type);
    }
    buffer_puts(out, "{0}}");
}

static json_t *json_place(Place place)
{
    json_t *object = json_pack("{sssi}", "file", utf8_repaired(place.file), "line", place.line);
    if (place.column)
        json_object_set_new(object, "column", json_integer(place.column));
    return object;
}

/* The members of a JSON object that say where a statement stands. */
static void write_position(const Tracer *tracer, Buffer *out, const MsvlStmt *stmt)
{
    if (!stmt || !stmt->place.file || !tracer->request.writes_states) {
        buffer_putc(out, '0');
        return;
    }
    json_t *object = json_pack("{so}", "msvl", json_place(stmt->place));
    if (stmt->origin.line)
        json_object_set_new(object, "c", json_place(stmt->origin));
    char *text = json_dumps(object, JSON_COMPACT | JSON_EMBED);
    write_string(out, text);
    free(text);
    json_decref(object);
}

static void head(void *context, Buffer *out, Generator *gen)
{
    Tracer *tracer = context;
    tracer->gen = gen;
    buffer_puts(out, "#include \"trace.h\"\n");
}

/* A local starts at zero here, so that a trace does not show what was left on the stack. */
static void enter(void *context, Buffer *out, const MsvlFunction *function)
{
    Tracer *tracer = context;
    if (function)
        FOR_EACH (local, function->locals)
            if (is_watched(tracer, function, local))
                buffer_printf(out, "__builtin_memset((void *)&%1$s, 0, sizeof %1$s);\n",
                              c_variable(tracer->gen, local));
    buffer_puts(out, "void *c2m_activation = c2m_trace_enter(");
    if (function)
        write_string(out, utf8_repaired(function->symbol->name));
    buffer_puts(out, function ? ", " : "0, ");
    write_variables(tracer, out, function ? watched_locals(tracer, function) : tracer->globals);
    buffer_puts(out, ");\n");
}

static void leave(void *context, Buffer *out, const MsvlFunction *function)
{
    (void)context;
    if (!function)
        buffer_puts(out, "c2m_trace_last();\n");
}

static void left(void *context, Buffer *out, const MsvlFunction *function)
{
    (void)context;
    if (function)
        buffer_puts(out, "c2m_trace_left(c2m_activation);\n");
}

static void state(void *context, Buffer *out, const MsvlStmt *step)
{
    buffer_puts(out, "c2m_trace_state(");
    write_position(context, out, step);
    buffer_puts(out, ");\n");
}

static void note_cause(Tracer *tracer, Buffer *out, const MsvlStmt *stmt)
{
    if (!tracer->request.writes_states)
        return;
    buffer_puts(out, "c2m_trace_cause(");
    write_position(tracer, out, stmt);
    buffer_puts(out, ");\n");
}

static void wrote(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                  const char *address)
{
    (void)target;
    (void)address;
    note_cause(context, out, stmt);
}

static void calling(void *context, Buffer *out, const CallSite *call)
{
    const Tracer *tracer = context;
    (void)call;
    if (generator_has_left_state(tracer->gen))
        buffer_puts(out, "c2m_trace_within_step();\n");
}

static void called(void *context, Buffer *out, const CallSite *call)
{
    const Tracer *tracer = context;
    if (call_returns_twice(call->expr) && !generator_is_in_coroutine(tracer->gen))
        buffer_puts(out, "c2m_trace_resume(c2m_activation);\n");
    note_cause(context, out, call->stmt);
}

bool trace_hooks(Hooks *hooks, const Program *program, TraceRequest request)
{
    Tracer *tracer = NEW(&permanent, Tracer);
    tracer->request = request;
    FOR_EACH (global, program->globals)
        if (global->is_defined && !global->routine && is_watched(tracer, NULL, global->symbol))
            PUSH(&permanent, tracer->globals, global->symbol);
    FOR_EACH (routine, program->routines)
        watched_locals(tracer, routine->function);

    *hooks = (Hooks){.context = tracer,
                     .head = head,
                     .enter = enter,
                     .leave = leave,
                     .left = left,
                     .state = state,
                     .wrote = wrote,
                     .call = calling,
                     .called = called};
    PUSH(&permanent, hooks->sources, intern("trace.c"));
    bool is_fine = true;
    FOR_EACH (watched, request.watched) {
        if (!map_get(&tracer->is_matched, watched)) {
            report_error(NOWHERE, "--watch: the program has no variable '%s'", watched);
            is_fine = false;
        }
    }
    return is_fine;
}
