/* The c2m_SearchPlan of a program. */
#include "explore/suspend.h"

#include "lib/monitor/monitor.h"
#include "support/quote.h"

#include <inttypes.h>
#include <string.h>

static const char option_variables[] = "optind optarg opterr optopt";

static bool find_input(MsvlStmt *stmt, void *found)
{
    *(bool *)found |= stmt->kind == MS_INPUT;
    return true;
}

bool has_input_statement(const MsvlFile *file)
{
    bool found = false;
    msvl_walk(file->body, &(MsvlVisitor){.stmt = find_input, .context = &found});
    return found;
}

const char *why_globals_are_unsaved(SuspendRequest request)
{
    const Program *program = request.program;
    if (has_input_statement(program->file))
        return "the program reads with 'input'";
    if (!program->is_sequential)
        return "statements run side by side";
    if (program->history)
        return "the program looks at earlier states";
    FOR_EACH (global, program->globals) {
        const Symbol *symbol = global->symbol;
        if (global->routine && symbol->c_name == intern("malloc"))
            return "the program replaces the library's 'malloc'";
        if (!symbol_is_function(symbol) && (!global->is_defined || symbol->assembly) &&
            !library_symbol_among(symbol, "stdin stdout stderr") &&
            !library_symbol_among(symbol, option_variables))
            return intern_printf("'%s' is a library's variable", symbol->name);
    }
    return NULL;
}

typedef struct Writes {
    const Program *program;
    Map written;
} Writes;

static void note_written(Writes *writes, const Symbol *symbol)
{
    if (symbol)
        map_put(&permanent, &writes->written, symbol, writes);
}

static bool find_stores(MsvlStmt *stmt, void *context)
{
    Writes *writes = context;
    if (stmt->initialises)
        return false;
    if (stmt->target)
        note_written(writes, lvalue_root(stmt->target));
    if (stmt->kind == MS_INPUT)
        FOR_EACH (target, stmt->expressions)
            note_written(writes, lvalue_root(target));
    if (stmt->kind == MS_DECLARE && writes->program->is_foreign)
        FOR_EACH (declarator, stmt->declarators)
            note_written(writes, declarator.symbol);
    return true;
}

static bool find_copies(MsvlExpr *expr, void *writes)
{
    if (implied_target(expr))
        note_written(writes, lvalue_root(implied_target(expr)));
    return true;
}

Map written_globals(SuspendRequest request)
{
    Writes writes = {request.program, {0}};
    msvl_walk(request.program->file->body, &(MsvlVisitor){find_stores, find_copies, &writes});
    FOR_EACH (global, request.program->globals) {
        const Symbol *symbol = global->symbol;
        if ((global->is_defined && !global->routine && !symbol->is_constant &&
             is_addressed(request.footprint->sites, symbol)) ||
            library_symbol_among(symbol, option_variables))
            note_written(&writes, symbol);
    }
    return writes.written;
}

static int64_t write_copy(Buffer *out, const char *variable, int64_t offset, int64_t size)
{
    buffer_printf(out, "C2M_MOVE(%s, %" PRId64 ", %" PRId64 ");\n", variable, offset, size);
    return offset + size;
}

static int64_t write_copies(Buffer *out, Generator *gen, SuspendRequest request)
{
    Map written = written_globals(request);
    int64_t size = write_copy(out, "c2m_status", 0, sizeof(int));
    FOR_EACH (global, request.program->globals) {
        const Symbol *symbol = global->symbol;
        if (map_get(&written, symbol) && !symbol->is_constant)
            size = write_copy(out, c_variable(gen, symbol), size,
                              symbol->size ? symbol->size : type_size(symbol->type));
    }
    return size;
}

static const Term *without_widening(const Term *term)
{
    while (term->kind == TERM_CAST && type_is_integer(term->type) && type_size(term->type) >= 8)
        term = term->left;
    return term;
}

/* A `count` that is only compared with constants may stop just above the greatest of them.
   `limit` is that for the term itself. */
static void find_limits(const Property *property, const Term *term, uint64_t limit,
                        uint64_t *limits)
{
    if (!term)
        return;
    term = without_widening(term);
    int cell = terms_find(property->cells, term);
    if (term->kind == TERM_PREVIOUS)
        limit = UINT64_MAX;
    if (cell >= 0 && limit > limits[cell])
        limits[cell] = limit;
    const Term *sides[] = {term->left, term->right, term->otherwise};
    bool compares = term->kind == TERM_BINARY && operator_compares(term->op);
    for (int i = 0; i < COUNT_OF(sides); i++) {
        const Term *other = compares && i < 2 ? without_widening(sides[!i]) : NULL;
        bool is_constant = other && other->kind == TERM_INTEGER && other->number < INT32_MAX;
        find_limits(property, sides[i], is_constant ? other->number + 1 : UINT64_MAX, limits);
    }
}

static void write_cell_limits(Buffer *out, const Footprint *footprint)
{
    buffer_printf(out, "(const c2m_u64[%d]){", footprint->properties.count * C2M_CELLS);
    FOR_EACH (property, footprint->properties) {
        uint64_t limits[C2M_CELLS] = {0};
        FOR_EACH (atom, property->atoms)
            find_limits(property, atom, 1, limits);
        for (int i = 0; i < property->cells.count; i++)
            buffer_printf(out, "[%d] = %#" PRIx64 "UL, ", property_index * C2M_CELLS + i,
                          limits[i] ? limits[i] : UINT64_MAX);
    }
    buffer_puts(out, "},\n");
}

typedef struct Given {
    bool arguments, environment;
} Given;

static bool find_given(MsvlExpr *expr, void *context)
{
    Given *reads = context;
    reads->arguments |= expr->kind == MX_INTRINSIC && expr->intrinsic == RT_argv;
    reads->environment |= expr->kind == MX_INTRINSIC && expr->intrinsic == RT_envp;
    return true;
}

static bool names_errno(const Term *term)
{
    return term && (term->kind == TERM_ERRNO || names_errno(term->left) ||
                    names_errno(term->right) || names_errno(term->otherwise));
}

void write_search_plan(Buffer *out, Generator *gen, SuspendRequest request, bool has_vector)
{
    const Footprint *footprint = request.footprint;
    buffer_puts(out,
                "#define C2M_MOVE(variable, offset, size) (is_restoring ? __builtin_memcpy((void "
                "*)&variable, vector + offset, size) : __builtin_memcpy(vector + offset, (void "
                "*)&variable, size))\n"
                "static void c2m_copy_globals(char *vector, int is_restoring)\n{\n");
    int64_t size = has_vector ? write_copies(out, gen, request) : 0;
    Given reads = {.environment = program_uses(footprint->sites, "getenv")};
    bool reads_errno = program_uses(footprint->sites, "__errno_location");
    msvl_walk(request.program->file->body, &(MsvlVisitor){NULL, find_given, &reads});
    FOR_EACH (property, footprint->properties)
        reads_errno |= names_errno(property->declared.formula);
    buffer_printf(out,
                  "}\nconst c2m_SearchPlan c2m_search_plan = {c2m_copy_globals, %" PRId64
                  ", %d, %d, %d, %d,\n",
                  size, footprint->slot_count, reads_errno, reads.arguments, reads.environment);
    write_cell_limits(out, footprint);
    buffer_puts(out, "(const char *const[]){");
    FOR_EACH (line, request.alternatives->lines) {
        quote_c(out, line, strlen(line));
        buffer_puts(out, ",\n");
    }
    buffer_printf(out, "0}, %d};\n", request.alternatives->lines.count);
}
