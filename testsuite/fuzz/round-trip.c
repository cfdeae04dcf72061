/* Trees are compared through an outline that owes nothing to the printer. It leaves out only what
   the text need not keep: how `;` and `and` are grouped, frames where the dialect has none, and
   places in the MSVL text. */
#include "round-trip.h"

#include "msvl/names.h"
#include "msvl/print.h"
#include "read/read.h"
#include "support/map.h"

#include <stdio.h>
#include <string.h>

typedef struct Outline {
    Buffer text;
    Arena arena;
    Map numbers; /* of symbols, in order of appearance */
    bool has_frames, has_marks;
} Outline;

static const char *or_none(const char *text)
{
    return text ? text : "-";
}

static void add_type(Outline *outline, const Type *type)
{
    for (; type; type = type->target) {
        buffer_printf(&outline->text, " t%d:%lld:%d%s", type->kind, (long long)type->length,
                      type->is_variadic, type->record ? type->record->tag : "");
        FOR_EACH (parameter, type->parameters) {
            buffer_printf(&outline->text, " (%d", parameter.passing);
            add_type(outline, parameter.type);
            buffer_putc(&outline->text, ')');
        }
    }
}

static void add_symbol(Outline *outline, const Symbol *symbol)
{
    uintptr_t number = (uintptr_t)map_get(&outline->numbers, symbol);
    if (number) {
        buffer_printf(&outline->text, " #%zu", (size_t)number);
        return;
    }
    map_put(&outline->arena, &outline->numbers, symbol, (void *)(outline->numbers.count + 1));
    /* The paper's `break` is MC's `break$`. */
    Name name = outline->has_frames ? symbol->name : name_stem(symbol->name);
    buffer_printf(&outline->text, " %s:%d%d%d", name, symbol->linkage, symbol->is_defined,
                  symbol->is_library);
    add_type(outline, symbol->type);
    if (outline->has_marks)
        buffer_printf(&outline->text, " %s %s %s %d %lld %d %d %d%d%d%d%d%d%d %s",
                      name_stem(symbol->c_name), or_none(symbol->link_name), or_none(symbol->owner),
                      symbol->align, (long long)symbol->size, symbol->constructor,
                      symbol->destructor, symbol->is_weak, symbol->is_common,
                      symbol->is_inline_only, symbol->is_thread_local, symbol->is_volatile,
                      symbol->is_addressed, symbol->is_invented,
                      symbol->rejection ? symbol->rejection->reason : "-");
    if (symbol->alias_of)
        add_symbol(outline, symbol->alias_of);
}

static void add_fields(Outline *outline, Fields fields)
{
    FOR_EACH (field, fields) {
        buffer_printf(&outline->text, " %s %s %lld %d %d", or_none(field->name),
                      or_none(field->c_name), (long long)field->offset, field->bit, field->width);
        add_type(outline, field->type);
    }
}

static bool add_expr(MsvlExpr *expr, void *context)
{
    Outline *outline = context;
    Buffer *text = &outline->text;
    buffer_printf(text, "\n  e%d:%d:%d:%d%d%d%d%d%d", expr->kind, expr->op, expr->intrinsic,
                  expr->is_arrow, expr->is_volatile, expr->is_external, expr->passes_result,
                  expr->is_implied, expr->is_by_value);
    add_type(outline, expr->type);
    if (expr->kind <= MX_TRUTH)
        buffer_printf(text, " %llu", (unsigned long long)expr->integer);
    else if (expr->kind == MX_REAL || expr->kind == MX_STRING)
        buffer_add(text, expr->text.bytes, expr->text.length);
    else if (expr->kind == MX_NAME && !expr->reference.symbol->is_library)
        add_symbol(outline, expr->reference.symbol);
    else if (expr->kind == MX_NAME)
        buffer_puts(text, expr->reference.name);
    else if (expr->kind == MX_MEMBER)
        buffer_puts(text, expr->member.field->name);
    else if (expr->kind == MX_SIZEOF)
        add_type(outline, expr->measured);
    else if (expr->kind == MX_CALL || expr->kind == MX_INTRINSIC || expr->kind == MX_LIST)
        buffer_printf(text, " %d", expr->arguments.count);
    return true;
}

static void add_tree(Outline *outline, MsvlExpr *expr)
{
    msvl_walk_expr(expr, &(MsvlVisitor){.expr = add_expr, .context = outline});
}

static void add_stmt(Outline *outline, const MsvlStmt *stmt, MsvlStmtKind around);

static void add_contents(Outline *outline, const MsvlStmt *stmt)
{
    switch (stmt->kind) {
    case MS_FOR:
    case MS_PARALLEL:
    case MS_OR:
    case MS_PROJECTION:
    case MS_SEQUENCE:
    case MS_AND:
        FOR_EACH (part, stmt->parts)
            add_stmt(outline, part, stmt->kind);
        break;
    case MS_FRAME:
    case MS_LOCAL:
    case MS_OUTPUT:
    case MS_INPUT:
        FOR_EACH (expr, stmt->expressions)
            add_tree(outline, expr);
        break;
    case MS_DECLARE:
        FOR_EACH (declarator, stmt->declarators) {
            add_symbol(outline, declarator.symbol);
            add_tree(outline, declarator.initial);
        }
        break;
    case MS_EXTERN:
        add_symbol(outline, stmt->symbol);
        break;
    case MS_STRUCT:
        buffer_printf(&outline->text, " %s %lld %d", stmt->defined->record->c_name,
                      (long long)type_size(stmt->defined), type_align(stmt->defined));
        add_fields(outline, stmt->defined->record->members);
        add_fields(outline, stmt->defined->record->views);
        break;
    case MS_FUNCTION:
        add_symbol(outline, stmt->function->symbol);
        FOR_EACH (parameter, stmt->function->parameters)
            add_symbol(outline, parameter);
        add_stmt(outline, stmt->function->body, MS_FUNCTION);
        break;
    default:
        break;
    }
}

static void add_stmt(Outline *outline, const MsvlStmt *stmt, MsvlStmtKind around)
{
    while (stmt->kind == MS_FRAME && !outline->has_frames)
        stmt = stmt->body;
    if (stmt->kind == around && (around == MS_SEQUENCE || around == MS_AND)) {
        add_contents(outline, stmt);
        return;
    }
    buffer_printf(&outline->text, "\n(s%d", stmt->kind);
    if (stmt->target || stmt->value)
        buffer_printf(&outline->text, " %s:%d", or_none(stmt->origin.file), stmt->origin.line);
    if (stmt->initialises)
        add_symbol(outline, stmt->initialises);
    add_tree(outline, stmt->target);
    add_tree(outline, stmt->value);
    add_contents(outline, stmt);
    if (stmt->body)
        add_stmt(outline, stmt->body, MS_EMPTY);
    if (stmt->otherwise)
        add_stmt(outline, stmt->otherwise, MS_EMPTY);
    buffer_putc(&outline->text, ')');
}

static Buffer outline_of(const MsvlFile *file, Dialect dialect)
{
    Outline outline = {.has_frames = dialect == DIALECT_MC,
                       .has_marks = file->kind != MSVL_FOREIGN};
    buffer_printf(&outline.text, "%d %s %s", file->kind, or_none(file->source),
                  or_none(file->property));
    add_stmt(&outline, file->body, MS_EMPTY);
    FOR_EACH (symbol, file->commented)
        if (outline.has_marks)
            add_symbol(&outline, symbol);
    arena_release(&outline.arena);
    return outline.text;
}

static void show_difference(Buffer *before, Buffer *after)
{
    enum { CONTEXT = 120 };
    const char *one = buffer_text(before), *other = buffer_text(after);
    size_t at = 0;
    while (at < before->length && at < after->length && one[at] == other[at])
        at++;
    at = at > CONTEXT ? at - CONTEXT : 0;
    fprintf(stderr, "before: %.*s\nafter: %.*s\n", 2 * CONTEXT, one + at, 2 * CONTEXT, other + at);
}

static bool survives_in(const MsvlFile *file, Dialect dialect)
{
    Buffer text = {0};
    msvl_print_file(&text, file, dialect);
    Name path = intern_printf("%s, printed as %s", file->path, dialect ? "paper" : "mc");
    const MsvlFile *again = read_text(path, text.bytes, text.length, &(ReadOptions){0});
    buffer_release(&text);
    if (!again)
        return false;

    Buffer before = outline_of(file, dialect), after = outline_of(again, dialect);
    bool is_same =
        before.length == after.length && memcmp(before.bytes, after.bytes, before.length) == 0;
    if (!is_same) {
        fprintf(stderr, "%s: the tree differs\n", path);
        show_difference(&before, &after);
    }
    buffer_release(&before);
    buffer_release(&after);
    return is_same;
}

bool survives_round_trip(const MsvlFile *file)
{
    return survives_in(file, DIALECT_MC) && survives_in(file, DIALECT_PAPER);
}
