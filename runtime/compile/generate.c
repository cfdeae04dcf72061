/* Turns a program into C. Each MSVL function becomes one C function. */
#include "compile/generator.h"

#include "source/diagnostic.h"
#include "support/quote.h"

#include <string.h>

void need_source(Generator *gen, const char *name)
{
    FOR_EACH (source, gen->sources)
        if (!strcmp(source, name))
            return;
    PUSH(&permanent, gen->sources, intern(name));
}

void put_place(Generator *gen, const MsvlStmt *stmt)
{
    Place place = stmt->place;
    const char *text = arena_printf(&permanent, "%s:%d:%d", place.file ? place.file : "c2m",
                                    place.line, place.column);
    quote_c(gen->out, text, strlen(text));
}

void body_open(Generator *gen, Body *body, bool is_thread, bool is_concurrent)
{
    *body = (Body){.is_thread = is_thread, .is_concurrent = is_concurrent};
    flow_start(&body->flow);
    gen->body = body;
    gen->out = &body->flow.text;
}

static void write_value(void *context, Buffer *out, const MsvlExpr *expr)
{
    Generator *gen = context;
    gen->out = out;
    put_value(gen, expr);
}

static void write_join(void *context, Buffer *out, int steps)
{
    Generator *gen = context;
    gen->out = out;
    HOOK(join, steps);
}

void body_close(Generator *gen, Body *body, Buffer *into)
{
    buffer_puts(into, buffer_text(&body->variables));
    buffer_release(&body->variables);
    flow_finish(&body->flow, into, (FlowWriters){gen, write_value, write_join});
    gen->out = into;
}

/* At -O0, gcc gives a place in the frame to all other variables, but not to its own temporaries. */
static bool is_temporary(Generator *gen, const Symbol *local)
{
    return local->is_invented && type_is_scalar(local->type) && !local->is_addressed &&
           !local->align && !gen->sees_states && !gen->program->is_foreign &&
           !gen->routine->calls_setjmp && !gen->routine->has_threads;
}

/* After longjmp a variable has its latest value, as it has natively at -O0. */
static void declare_local(Generator *gen, const Symbol *local)
{
    bool survives = gen->routine->calls_setjmp && !local->is_invented && !local->is_addressed;
    put("%s%s%s %s", is_temporary(gen, local) ? "register " : "", c_type(gen, local->type),
        local->is_volatile || survives ? " volatile" : "", c_local(gen, local));
}

/* Whether that variable of the function can be the parameter of the C function, and not a copy. */
static bool is_native_parameter(const MsvlFunction *function, int index)
{
    const Parameters *parameters = &function->symbol->type->parameters;
    return index < parameters->count && parameters->items[index].passing == PASS_PLAIN &&
           !function->parameters.items[index]->align && !function->symbol->type->is_variadic;
}

static void put_alignment(Generator *gen, const Symbol *local)
{
    if (local->align)
        put(" __attribute__((aligned(%d)))", local->align);
}

static void put_signature(Generator *gen, const MsvlFunction *function)
{
    const Type *type = function->symbol->type;
    put("%s %s(", c_native_result(gen, type), c_variable(gen, function->symbol));
    int count = 0;
    FOR_EACH (parameter, type->parameters)
        if (is_native_parameter(function, parameter_index)) {
            put("%s", count++ ? ", " : "");
            declare_local(gen, function->parameters.items[parameter_index]);
        } else if (parameter.passing != PASS_RESULT) {
            put("%s%s c2m_parameter%d", count++ ? ", " : "",
                c_type(gen, parameter.passing ? parameter.type->target : parameter.type),
                parameter_index);
        }
    put("%s)\n", type->is_variadic && count ? ", ..." : "");
    if (type->is_variadic && count)
        put("#undef C2M_LAST_PARAMETER\n#define C2M_LAST_PARAMETER c2m_parameter%d\n",
            type->parameters.count - 1);
}

/* A variable that a hook names keeps its value until the function ends. */
static bool is_overlaid(Generator *gen, const Symbol *local)
{
    return local->overlay >= type_size(local->type) && local->overlay && !local->is_volatile &&
           !gen->routine->calls_setjmp && !gen->routine->has_threads && !gen->program->history &&
           !map_get(&gen->observed, local);
}

/* The locals of C's separate blocks share one array. Their names are macros. */
static void declare_overlay(Generator *gen, const MsvlFunction *function)
{
    int64_t size = 0;
    int align = 16;
    FOR_EACH (local, function->locals)
        if (is_overlaid(gen, local)) {
            int own = local->align ? local->align : type_align(local->type);
            size = local->overlay > size ? local->overlay : size;
            align = own > align ? own : align;
        }
    size = round_up(size, align);
    if (size)
        put("char c2m_overlay[%lld] __attribute__((aligned(%d)));\n", (long long)size, align);
    FOR_EACH (local, function->locals)
        if (is_overlaid(gen, local))
            put("#define %s (*(%s *)(c2m_overlay + %lld))\n", c_local(gen, local),
                c_type(gen, local->type), (long long)(size - local->overlay));
}

static void declare_variables(Generator *gen, const MsvlFunction *function)
{
    const Parameters *parameters = &function->symbol->type->parameters;
    declare_overlay(gen, function);
    FOR_EACH (variable, function_variables(function)) {
        if (is_overlaid(gen, variable) || is_native_parameter(function, variable_index))
            continue;
        bool is_parameter = variable_index < parameters->count;
        Passing passing = is_parameter ? parameters->items[variable_index].passing : PASS_PLAIN;
        if (passing == PASS_RESULT)
            put("%s c2m_parameter0;\n", c_type(gen, variable->type->target));
        declare_local(gen, variable);
        put_alignment(gen, variable);
        if (is_parameter)
            put(" = %sc2m_parameter%d", passing == PASS_PLAIN ? "" : "&", variable_index);
        else if (type_is_scalar(variable->type) && !variable->is_addressed)
            put(" = 0");
        put(";\n");
    }
}

/* The slots are constants at file scope, since the functions of threads precede their owner. */
static void declare_frame(Generator *gen, const Routine *routine)
{
    Symbols variables = function_variables(routine->function);
    put("void *c2m_frame[] = {");
    FOR_EACH (variable, variables) {
        put("(void *)&%s, ", c_local(gen, variable));
        buffer_printf(&gen->file->code, "#undef %1$s_slot\n#define %1$s_slot %2$d\n",
                      c_local(gen, variable), variable_index);
    }
    put("0};\n");
}

static void put_return(Generator *gen, const MsvlFunction *function)
{
    const Parameters *parameters = function ? &function->symbol->type->parameters : NULL;
    if (!function)
        put("__builtin_exit(c2m_status);\n");
    else if (parameters->count && parameters->items[0].passing == PASS_RESULT)
        put("return c2m_parameter0;\n");
    else if (function->result)
        put("return %s;\n", c_local(gen, function->result));
}

static void write_body(Generator *gen, const Routine *routine, Buffer *text)
{
    const MsvlFunction *function = routine->function;
    Body body;
    body_open(gen, &body, false, routine->is_concurrent);
    gen->out = text;
    if (routine->has_threads)
        declare_frame(gen, routine);
    if (routine->cleanups)
        put("C2M_CLEANUPS(%d);\n", routine->cleanups);
    if (!function)
        put("c2m_protect_constants();\n");
    HOOK(enter, function);

    gen->out = &body.flow.text;
    lower(gen, routine->body, (Rest){.ending = ENDS_FREELY});
    body_close(gen, &body, text);

    HOOK(leave, function);
    if (function)
        put_bare_step(gen, NULL);
    else
        put_state(gen, NULL);
    HOOK(left, function);
    put_return(gen, function);
    gen->body = NULL;
}

/* The body is made first, since the declarations depend on what its hooks name. */
static void write_routine(Generator *gen, const Routine *routine)
{
    const MsvlFunction *function = routine->function;
    Buffer body = {0};
    gen->routine = routine;
    gen->numbers = 0; /* so an edit of one function leaves the other files in the cache */
    write_body(gen, routine, &body);
    gen->out = &gen->file->code;
    if (function) {
        put_signature(gen, function);
        put("{\n");
        declare_variables(gen, function);
    } else {
        put("int main(void)\n{\n");
    }
    put("%s}\n\n", buffer_text(&body));
    buffer_release(&body);
    FOR_EACH (variable, function_variables(function))
        if (is_overlaid(gen, variable))
            put("#undef %s\n", c_local(gen, variable));
}

/* The scheduler calls this when all threads are about to leave a state. */
static void write_tick(Generator *gen)
{
    Body body = {0};
    gen->body = &body;
    gen->out = &gen->file->code;
    put("void c2m_tick(void)\n{\n");
    put_state(gen, NULL);
    put("}\n\n");
    gen->body = NULL;
    need_source(gen, "scheduler.c");
    need_source(gen, "coroutine.c");
}

static Buffer assemble(Generator *gen, CFile *file, const char *head)
{
    Buffer text = {0};
    buffer_printf(&text, "#include \"generated.h\"\n%s\n", head);
    if (file->has_intrinsics)
        buffer_puts(&text, "#include <x86intrin.h>\n");
    if (file->assembly.length) {
        buffer_puts(&text, "__asm__(\".pushsection .text\\n\" ");
        quote_c(&text, file->assembly.bytes, file->assembly.length);
        buffer_puts(&text, " \".popsection\");\n");
        buffer_release(&file->assembly);
    }
    file_write_declarations(gen, file, &text);
    if (file->startup.length)
        buffer_printf(&text,
                      "static void c2m_complete(void)\n{\n%s}\nC2M_AT_START(c2m_complete);\n",
                      buffer_text(&file->startup));
    buffer_puts(&text, buffer_text(&file->code));
    buffer_release(&file->startup);
    buffer_release(&file->code);
    return text;
}

CProgram compile_program(const CompileRequest *request)
{
    Program *program = request->program;
    const Hooks *hooks = request->hooks;
    int errors_before = error_count();
    if (program->too_deep.line) {
        report_error(program->too_deep, "an expression here nests more than %d levels deep",
                     MAX_EXPRESSION_DEPTH);
        return (CProgram){0};
    }
    Generator *gen = &(Generator){.program = program, .sees_states = hooks || program->may_fail};
    if (hooks)
        gen->hooks = *hooks;
    need_source(gen, "run.c");
    FOR_EACH (source, gen->hooks.sources)
        need_source(gen, source);

    warn_of_excess_precision(program);
    find_noreturn_routines(program);
    CFile **file_of = NEW_ARRAY(&permanent, CFile *, program->routines.count);
    CFiles files = divide(gen, file_of);
    Buffer head = {0};
    if (gen->hooks.head)
        gen->hooks.head(gen->hooks.context, &head, gen);
    FOR_EACH (routine, program->routines) {
        gen->file = file_of[routine->index];
        if (gen->file)
            write_routine(gen, routine);
    }
    if (!program->is_sequential)
        write_tick(gen);
    if (program->history) {
        need_source(gen, "history.c");
        buffer_printf(&gen->file->code, "const int c2m_history_depth = %d;\n", program->history);
    }
    FOR_EACH (file, files) {
        gen->file = file;
        FOR_EACH (global, file->used)
            if (global->routine && map_get(&gen->copied, global->routine))
                write_routine(gen, global->routine);
    }
    FOR_EACH (global, program->globals)
        if (!global->routine && global->is_defined &&
            (global_is_exported(gen, global) || global->symbol->is_used))
            file_claim(gen, file_of[LAST(program->routines)->index], global);
    if (gen->hooks.tail) {
        PUSH(&permanent, files, gen->file = NEW(&permanent, CFile));
        gen->file->flags = routine_flags(LAST(program->routines));
        gen->hooks.tail(gen->hooks.context, &gen->file->code);
    }

    FOR_EACH (file, files)
        file_define_variables(gen, file);
    CProgram result = {program, .library_sources = gen->sources};
    FOR_EACH (file, files) {
        Names flags = compiler_flags(program, file->flags, request->optimisation);
        FOR_EACH (flag, gen->hooks.flags)
            PUSH(&permanent, flags, flag);
        PUSH(&permanent, result.files, ((CSource){assemble(gen, file, buffer_text(&head)), flags}));
    }
    buffer_release(&head);
    if (error_count() > errors_before)
        result.files.count = 0;
    return result;
}

bool generator_has_left_state(const Generator *gen)
{
    return gen->has_left_state;
}

bool generator_is_in_coroutine(const Generator *gen)
{
    return gen->body->is_thread;
}
