/* The names, types and declarations of generated C. Names get a prefix, which keeps them clear of
   C's keywords, gcc's builtins and the libraries. Each pointer to a function is a `void *`, and a
   call through it casts, so no type needs a declarator. */
#include "compile/generator.h"

#include "analyse/library.h"
#include "source/diagnostic.h"
#include "support/quote.h"

#include <string.h>

/* Where a global is defined. */
typedef struct Placement {
    CFile *file;
    bool is_shared;    /* another file uses it */
    Buffer definition; /* of a variable, from its name on: only later is it known to be static */
} Placement;

static Name spelled(const char *prefix, Name name)
{
    Buffer text = {0};
    buffer_puts(&text, prefix);
    for (; name && *name; name++)
        if ((unsigned char)*name < 128)
            buffer_putc(&text, *name);
        else
            buffer_printf(&text, "$x%02x", (unsigned char)*name);
    Name result = intern(buffer_text(&text));
    buffer_release(&text);
    return result;
}

/* `scope` tells apart the functions whose locals share a name. */
static Name unique_name(Generator *gen, const void *thing, const char *prefix, Name name,
                        const void *scope)
{
    Name result = map_get(&gen->names, thing);
    if (result)
        return result;
    result = spelled(prefix, name);
    for (int i = 2; map_get(&gen->taken_names, result) == scope; i++)
        result = spelled(intern_printf("%s%d_", prefix, i), name);
    map_put(&permanent, &gen->taken_names, result, (void *)scope);
    map_put(&permanent, &gen->names, thing, (void *)result);
    return result;
}

const char *c_member(const Field *field)
{
    return spelled("m_", field->name);
}

const char *c_local(Generator *gen, const Symbol *local)
{
    return unique_name(gen, local, "v_", local->name, map_get(&gen->program->owner_of, local));
}

const char *c_global(Generator *gen, const Global *global)
{
    return unique_name(gen, global, "msvl_", global->symbol->name, gen->program);
}

static const char *c_tag(Generator *gen, const Record *record)
{
    return unique_name(gen, record, "s_", record->tag, gen->program);
}

static bool is_new_to_file(Generator *gen, const void *thing)
{
    if (map_get(&gen->file->seen, thing))
        return false;
    map_put(&permanent, &gen->file->seen, thing, gen->file);
    return true;
}

static Name type_name(Generator *gen, const Type *type)
{
    switch (type->kind) {
    case TY_BOOL:
        return "_Bool";
    case TY_FILE:
        return "char";
    case TY_FUNCTION:
        return "void";
    case TY_POINTER:
    case TY_ARRAY:
    case TY_STRUCT:
        break;
    default:
        return type_spelling(type->kind);
    }
    Name name = map_get(&gen->type_names, type);
    if (name)
        return name;
    if (type->kind == TY_POINTER)
        name = intern_printf("%s*", type_name(gen, type->target));
    else if (type->kind == TY_STRUCT)
        name = intern_printf("struct %s", c_tag(gen, type->record));
    else
        name = intern_printf("__typeof__(%s[%lld])", type_name(gen, type->target),
                             (long long)type->length);
    map_put(&permanent, &gen->type_names, type, (void *)name);
    return name;
}

void need_type(Generator *gen, const Type *type)
{
    type = type_base(type);
    if (type->kind == TY_STRUCT && is_new_to_file(gen, type->record))
        PUSH(&permanent, gen->file->records, type->record);
}

const char *c_type(Generator *gen, const Type *type)
{
    need_type(gen, type);
    return type_name(gen, type);
}

const char *c_native_result(Generator *gen, const Type *function)
{
    const Parameters *parameters = &function->parameters;
    bool gives_struct = parameters->count && parameters->items[0].passing == PASS_RESULT;
    return c_type(gen, gives_struct ? parameters->items[0].type->target : function->target);
}

const char *c_function_type(Generator *gen, const Type *function)
{
    Buffer list = {0};
    FOR_EACH (parameter, function->parameters)
        if (parameter.passing != PASS_RESULT)
            buffer_printf(&list, "%s%s", list.length ? ", " : "",
                          c_type(gen, parameter.passing ? parameter.type->target : parameter.type));
    if (function->is_variadic != !list.length)
        buffer_puts(&list, function->is_variadic ? ", ..." : "void");
    Name name =
        intern_printf("__typeof__(%s(%s))", c_native_result(gen, function), buffer_text(&list));
    buffer_release(&list);
    return name;
}

static Placement *placement_of(Generator *gen, const Global *global)
{
    Placement *placement = map_get(&gen->placements, global);
    if (!placement) {
        placement = NEW(&permanent, Placement);
        map_put(&permanent, &gen->placements, global, placement);
    }
    return placement;
}

static void use(Generator *gen, Global *global)
{
    if (!is_new_to_file(gen, global))
        return;
    PUSH(&permanent, gen->file->used, global);
    Placement *placement = placement_of(gen, global);
    if (!placement->file)
        placement->file = gen->file;
    placement->is_shared |= placement->file != gen->file &&
                            !(global->routine && map_get(&gen->copied, global->routine));
    if (!global->is_defined && gen->program->is_foreign && library_stand_in(global->symbol))
        need_source(gen, "windows.c");
}

void file_claim(Generator *gen, CFile *file, Global *global)
{
    gen->file = file;
    use(gen, global);
}

static bool is_oversized(const Symbol *variable)
{
    return variable->size > type_size(variable->type);
}

static bool is_status(const Symbol *symbol)
{
    return symbol->name == intern("RValue") && symbol->type->kind == TY_INT;
}

const char *c_variable(Generator *gen, const Symbol *symbol)
{
    if (map_get(&gen->program->owner_of, symbol)) {
        const char *type = c_type(gen, symbol->type);
        if (gen->hooks_open && symbol->overlay)
            map_put(&permanent, &gen->observed, symbol, gen);
        if (!gen->body || !gen->body->is_thread)
            return c_local(gen, symbol);
        return intern_printf("(*(%s%s *)c2m_frame[%s_slot])", type,
                             symbol->is_volatile ? " volatile" : "", c_local(gen, symbol));
    }
    if (is_status(symbol))
        return "c2m_status";
    Global *global = program_global(gen->program, (Symbol *)symbol);
    use(gen, global);
    return is_oversized(symbol) ? intern_printf("%s.value", c_global(gen, global))
                                : c_global(gen, global);
}

bool global_is_exported(Generator *gen, const Global *global)
{
    const Program *program = gen->program;
    return global->is_defined && !program->is_foreign &&
           (global->symbol->is_exported ||
            library_may_use(global->symbol, program->file->libraries.count > 0));
}

static const char *variable_type(Generator *gen, const Global *global)
{
    const Symbol *symbol = global->symbol;
    const Type *type = symbol->type;
    const char *name = c_type(gen, type);
    if (!global->is_defined && type->kind == TY_ARRAY && !type->length)
        name = intern_printf("__typeof__(%s[])", c_type(gen, type->target));
    if (is_oversized(symbol))
        name = intern_printf("c2m_room(%s)", c_global(gen, global));
    return intern_printf("%s%s%s", symbol->is_thread_local ? "__thread " : "", name,
                         symbol->is_volatile ? " volatile" : "");
}

/* What C cannot initialise is stored before the run. For a thread-local variable, that goes into
   the image from which each new thread gets its copy. */
static void define_variable(Generator *gen, CFile *file, Global *global)
{
    Symbol *symbol = global->symbol;
    bool is_static =
        global->initial && constant_initialiser(gen->program, global->initial, symbol->type);
    bool is_stored = global->setup.count || (global->initial && !is_static);

    gen->out = &placement_of(gen, global)->definition;
    put("%s", c_global(gen, global));
    if (is_stored && symbol->is_thread_local)
        put(" __attribute__((section(\".tdata\")))");
    else if (symbol->is_constant && !symbol->section) {
        put(" C2M_CONSTANT");
        file->has_constants = true;
    }
    if (is_static) {
        put(is_oversized(symbol) ? " = {" : " = ");
        put_initialiser(gen, global->initial, symbol->type);
        put("%s", is_oversized(symbol) ? "}" : "");
    }
    put(";\n");

    gen->out = &file->startup;
    if (global->initial && !is_static)
        put_store(gen, NULL, msvl_name(symbol), global->initial);
    FOR_EACH (stmt, global->setup)
        put_store(gen, NULL, stmt->target, stmt->value);
    if (is_stored && symbol->is_thread_local) {
        need_source(gen, "thread-local.c");
        put("c2m_set_for_new_threads((void *)&%1$s, sizeof %1$s);\n", c_global(gen, global));
    }
}

void file_define_variables(Generator *gen, CFile *file)
{
    gen->file = file;
    FOR_EACH (global, file->used)
        if (global->is_defined && !global->routine && placement_of(gen, global)->file == file)
            define_variable(gen, file, global);
}

/* `is_written` holds the records that are defined, or are being defined. */
static void write_record(Generator *gen, const Record *record, Map *is_written)
{
    if (!record->is_complete || map_get(is_written, record))
        return;
    map_put(&permanent, is_written, record, gen->file);
    FOR_EACH (member, record->members) {
        const Type *type = member->type, *outer = NULL;
        while (type->kind == TY_POINTER || type->kind == TY_ARRAY) {
            outer = type;
            type = type->target;
        }
        if (type->kind == TY_STRUCT && (!outer || outer->kind == TY_ARRAY))
            write_record(gen, type->record, is_written);
    }
    put("struct %s {\n", c_tag(gen, record));
    FOR_EACH (member, record->members)
        put("%s %s;\n", c_type(gen, member->type), c_member(member));
    put("} __attribute__((%saligned(%d)));\n", record->is_packed ? "packed, " : "", record->align);
}

static const char *storage_of(Generator *gen, const Global *global)
{
    if (!global->is_defined || placement_of(gen, global)->is_shared ||
        global_is_exported(gen, global))
        return "";
    return "static ";
}

static void put_label(Generator *gen, Name name)
{
    put(" __asm__(");
    quote_c(gen->out, name, strlen(name));
    put(")");
}

static void put_attribute(Generator *gen, const char *name, const char *text)
{
    put(" __attribute__((%s(", name);
    quote_c(gen->out, text, strlen(text));
    put(")))");
}

/* The assembler gets a section's name as it is. */
static void put_section(Generator *gen, const Symbol *symbol)
{
    for (const char *at = symbol->section; *at; at++)
        if (!is_letter(*at) && !strchr("0123456789.-", *at)) {
            report_error((Place){.file = gen->program->file->path},
                         "'%s' is not the name of a section", symbol->section);
            return;
        }
    put_attribute(gen, "section", symbol->section);
    if (!symbol_is_function(symbol) && !symbol->align) /* a table must get no gaps */
        put(" __attribute__((aligned(%d)))", type_align(symbol->type));
    put(" __attribute__((no_reorder))");
}

static void put_function_attributes(Generator *gen, const Global *global)
{
    const Symbol *symbol = global->symbol;
    const Routine *routine = global->routine;
    if (symbol->target)
        put_attribute(gen, "target", symbol->target);
    if (symbol->is_inlined && *storage_of(gen, global) && !routine->calls_setjmp &&
        !routine->is_addressed)
        put(" __attribute__((always_inline))");
    else if (routine->needs_own_code)
        put(" __attribute__((noinline, noclone))");
    if (routine->never_returns)
        put(" __attribute__((noreturn))");
    if (routine->is_addressed && gen->sees_states && !symbol->section)
        put_attribute(gen, "section", "c2m_functions");
}

static void declare_global(Generator *gen, const Global *global)
{
    const Symbol *symbol = global->symbol;
    bool is_function = symbol_is_function(symbol);
    if (is_oversized(symbol))
        put("typedef union { %s value; char room[%lld]; } c2m_room(%s);\n",
            c_type(gen, symbol->type), (long long)symbol->size, c_global(gen, global));
    put("%s%s %s", *storage_of(gen, global) ? "static " : "extern ",
        is_function ? c_function_type(gen, symbol->type) : variable_type(gen, global),
        c_global(gen, global));

    Name stand_in = gen->program->is_foreign ? library_stand_in(symbol) : NULL;
    if (!global->is_defined)
        put_label(gen, stand_in ? stand_in : symbol_link_name(symbol));
    else if (global_is_exported(gen, global))
        put_label(gen, symbol_link_name(symbol));
    else if (placement_of(gen, global)->is_shared)
        put(" __attribute__((visibility(\"hidden\")))");

    if (symbol->align)
        put(" __attribute__((aligned(%d)))", symbol->align);
    if (!global->is_defined && symbol->is_weak)
        put(" __attribute__((weak))");
    if (!global->is_defined && is_function && library_attribute(symbol))
        put(" __attribute__((%s))", library_attribute(symbol));
    if (global->is_defined && symbol->is_used)
        put(" __attribute__((used))");
    if (global->is_defined && symbol->section)
        put_section(gen, symbol);
    if (global->routine)
        put_function_attributes(gen, global);
    put(";\n");
}

void file_write_declarations(Generator *gen, CFile *file, Buffer *out)
{
    Buffer globals = {0};
    gen->file = file;
    gen->out = &globals;
    FOR_EACH (global, file->used)
        declare_global(gen, global);
    FOR_EACH (global, file->used) {
        Placement *placement = placement_of(gen, global);
        if (placement->file != file || !placement->definition.length)
            continue;
        put("%s%s %s", storage_of(gen, global), variable_type(gen, global),
            buffer_text(&placement->definition));
        buffer_release(&placement->definition);
    }

    gen->out = out;
    FOR_EACH (record, file->records) {
        put("struct %s;\n", c_tag(gen, record));
        FOR_EACH (member, record->members)
            need_type(gen, member->type);
    }
    if (file->has_constants)
        put("C2M_PAGES_FOR_CONSTANTS;\n");
    Map is_written = {0};
    FOR_EACH (record, file->records)
        write_record(gen, record, &is_written);
    buffer_puts(out, buffer_text(&globals));
    buffer_release(&globals);
}
