/* Turns a program into files of C. Each MSVL function becomes one C function. A large program is
   cut into several files, so that all cores can compile it, at places where no static function of
   the C source is called across the cut: gcc can then inline what it did natively. */
#include "compile/generator.h"

#include "support/quote.h"

#include <string.h>

enum {
    FILE_WEIGHT = 12000, /* nodes; a smaller file would not repay starting gcc */
    FILES_PER_JOB = 4,
};

Generator gen;

void need_source(const char *name)
{
    FOR_EACH (source, gen.sources)
        if (!strcmp(source, name))
            return;
    PUSH(&lasting, gen.sources, intern(name));
}

void put_place(const MsvlStmt *stmt)
{
    Place place = stmt->place;
    const char *text = arena_printf(&lasting, "%s:%d:%d", place.file ? place.file : "c2m",
                                    place.line, place.column);
    quote_c(gen.out, text, strlen(text));
}

void body_open(Body *body, bool is_thread, bool is_concurrent)
{
    *body = (Body){.is_thread = is_thread, .is_concurrent = is_concurrent};
    flow_start(&body->flow);
    gen.body = body;
    gen.out = &body->flow.text;
}

static void write_value(Buffer *out, const MsvlExpr *expr)
{
    gen.out = out;
    put_value(expr);
}

void body_close(Body *body, Buffer *into)
{
    buffer_puts(into, buffer_text(&body->variables));
    buffer_release(&body->variables);
    flow_finish(&body->flow, into, write_value);
    gen.out = into;
}

Symbols function_variables(const MsvlFunction *function)
{
    Symbols variables = {0};
    if (!function)
        return variables;
    FOR_EACH (parameter, function->parameters)
        PUSH(&lasting, variables, parameter);
    if (function->result)
        PUSH(&lasting, variables, function->result);
    FOR_EACH (local, function->locals)
        PUSH(&lasting, variables, local);
    return variables;
}

/* After longjmp a variable has its latest value, as it has natively at -O0. */
static void declare_local(const Symbol *local)
{
    bool survives = gen.routine->calls_setjmp && !local->is_invented && !local->is_addressed;
    put("%s%s %s", c_type(local->type), local->is_volatile || survives ? " volatile" : "",
        c_local(local));
}

static void put_alignment(const Symbol *local)
{
    if (local->align)
        put(" __attribute__((aligned(%d)))", local->align);
}

static void put_signature(const MsvlFunction *function)
{
    const Type *type = function->symbol->type;
    put("%s %s(", c_native_result(type), c_variable(function->symbol));
    int count = 0;
    FOR_EACH (parameter, type->parameters)
        if (parameter.passing != PASS_RESULT)
            put("%s%s c2m_parameter%d", count++ ? ", " : "",
                c_type(parameter.passing ? parameter.type->target : parameter.type),
                parameter_index);
    put("%s)\n", type->is_variadic && count ? ", ..." : "");
    if (type->is_variadic && count)
        put("#undef C2M_LAST_PARAMETER\n#define C2M_LAST_PARAMETER c2m_parameter%d\n",
            type->parameters.count - 1);
}

static void declare_variables(const MsvlFunction *function)
{
    const Parameters *parameters = &function->symbol->type->parameters;
    FOR_EACH (variable, function_variables(function)) {
        bool is_parameter = variable_index < parameters->count;
        Passing passing = is_parameter ? parameters->items[variable_index].passing : PASS_PLAIN;
        if (passing == PASS_RESULT)
            put("%s c2m_parameter0;\n", c_type(variable->type->target));
        declare_local(variable);
        put_alignment(variable);
        if (is_parameter)
            put(" = %sc2m_parameter%d", passing == PASS_PLAIN ? "" : "&", variable_index);
        else if (type_is_scalar(variable->type) && !variable->is_addressed)
            put(" = 0");
        put(";\n");
    }
}

/* The slots are constants at file scope, since the functions of threads precede their owner. */
static void declare_frame(const Routine *routine)
{
    Symbols variables = function_variables(routine->function);
    put("void *c2m_frame[] = {");
    FOR_EACH (variable, variables) {
        put("(void *)&%s, ", c_local(variable));
        buffer_printf(&gen.file->code, "#undef %1$s_slot\n#define %1$s_slot %2$d\n",
                      c_local(variable), variable_index);
    }
    put("0};\n");
}

static void put_return(const MsvlFunction *function)
{
    const Parameters *parameters = function ? &function->symbol->type->parameters : NULL;
    if (!function)
        put("__builtin_exit(c2m_status);\n");
    else if (parameters->count && parameters->items[0].passing == PASS_RESULT)
        put("return c2m_parameter0;\n");
    else if (function->result)
        put("return %s;\n", c_local(function->result));
}

static void write_routine(const Routine *routine)
{
    const MsvlFunction *function = routine->function;
    Buffer text = {0};
    Body body;
    gen.routine = routine;
    gen.numbers = 0; /* so an edit of one function leaves the other files in the cache */
    body_open(&body, false, routine->is_concurrent);
    gen.out = &text;
    if (function)
        put_signature(function);
    else
        put("int main(void)\n");
    put("{\n");
    if (function)
        declare_variables(function);
    if (routine->has_threads)
        declare_frame(routine);
    HOOK(enter, function);

    gen.out = &body.flow.text;
    lower(routine->body, (Rest){.ending = ENDS_FREELY});
    body_close(&body, &text);

    HOOK(leave, function);
    if (function)
        put_bare_step(NULL);
    else
        put_state(NULL);
    HOOK(left, function);
    put_return(function);
    put("}\n\n");
    buffer_add(&gen.file->code, text.bytes, text.length);
    buffer_release(&text);
    gen.body = NULL;
}

/* The scheduler calls this when all threads are about to leave a state. */
static void write_tick(void)
{
    Body body = {0};
    gen.body = &body;
    gen.out = &gen.file->code;
    put("void c2m_tick(void)\n{\n");
    put_state(NULL);
    put("}\n\n");
    gen.body = NULL;
    need_source("scheduler.c");
    need_source("coroutine.c");
}

/* For each routine, the last one that a static call joins to it or to one before it. */
static int *find_reach(const Program *program)
{
    int *reach = NEW_ARRAY(&lasting, int, program->routines.count);
    FOR_EACH (routine, program->routines) {
        FOR_EACH (other, routine->mentioned) {
            bool is_before = other->index < routine->index;
            int first = is_before ? other->index : routine->index;
            int last = is_before ? routine->index : other->index;
            if (routine->function && other->function->symbol->linkage == LINK_INTERNAL &&
                last > reach[first])
                reach[first] = last;
        }
    }
    for (int i = 1; i < program->routines.count; i++)
        reach[i] = reach[i] > reach[i - 1] ? reach[i] : reach[i - 1];
    return reach;
}

typedef VEC(CFile *) CFiles;

static CFiles divide(Program *program, int jobs, CFile **file_of)
{
    long total = 0, weight = 0;
    FOR_EACH (routine, program->routines)
        total += routine->function ? routine->weight : 0;
    long share = jobs > 1 ? total / (jobs * FILES_PER_JOB) : total;
    share = share > FILE_WEIGHT ? share : FILE_WEIGHT;

    const int *reach = find_reach(program);
    CFiles files = {0};
    FOR_EACH (routine, program->routines) {
        int index = routine->index;
        if (!index || (routine->function && weight > share &&
                       (reach[index - 1] < index || weight > 3 * share))) {
            PUSH(&lasting, files, NEW(&lasting, CFile));
            weight = 0;
        }
        weight += routine->weight;
        file_of[index] = LAST(files);
        if (routine->function)
            file_claim(LAST(files), program_global(program, routine->function->symbol));
    }
    return files;
}

static Buffer assemble(CFile *file, const char *head)
{
    Buffer text = {0};
    buffer_printf(&text, "#include \"generated.h\"\n%s\n", head);
    file_write_declarations(file, &text);
    if (file->startup.length)
        buffer_printf(&text,
                      "static void c2m_complete(void)\n{\n%s}\nC2M_AT_START(c2m_complete);\n",
                      buffer_text(&file->startup));
    buffer_puts(&text, buffer_text(&file->code));
    buffer_release(&file->startup);
    buffer_release(&file->code);
    return text;
}

Buffers generate_c(Program *program, const Hooks *hooks, int jobs, Names *sources)
{
    gen = (Generator){.program = program, .sees_states = hooks || program->may_fail};
    if (hooks)
        gen.hooks = *hooks;
    need_source("run.c");
    FOR_EACH (source, gen.hooks.sources)
        need_source(source);

    CFile **file_of = NEW_ARRAY(&lasting, CFile *, program->routines.count);
    CFiles files = divide(program, jobs, file_of);
    Buffer head = {0};
    if (gen.hooks.head)
        gen.hooks.head(gen.hooks.context, &head);
    FOR_EACH (routine, program->routines) {
        gen.file = file_of[routine->index];
        write_routine(routine);
    }
    if (!program->is_sequential)
        write_tick();
    if (program->history) {
        need_source("history.c");
        buffer_printf(&gen.file->code, "const int c2m_history_depth = %d;\n", program->history);
    }
    if (gen.hooks.tail)
        gen.hooks.tail(gen.hooks.context, &gen.file->code);
    FOR_EACH (global, program->globals)
        if (!global->routine && global_is_exported(global))
            file_claim(LAST(files), global);

    FOR_EACH (file, files)
        file_define_variables(file);
    Buffers texts = {0};
    FOR_EACH (file, files)
        PUSH(&lasting, texts, assemble(file, buffer_text(&head)));
    buffer_release(&head);
    *sources = gen.sources;
    return texts;
}
