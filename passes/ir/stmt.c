/* The constructors of statements, and the definition that they belong to. */
#include "ir/stmt.h"

#include <stdarg.h>
#include <stdio.h>

Arena scratch;
Function *current_function;
void (*rejection_handler)(const char *reason);

void reject(const char *format, ...)
{
    char reason[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (rejection_handler)
        rejection_handler(intern(reason));
    internal_fault("nothing handles the rejection of %s", reason);
}

void ir_start_definition(void)
{
    arena_release(&scratch);
    current_function = NEW(&scratch, Function);
}

Stmt *emit(Block *out, StmtKind kind, Place place)
{
    Stmt *stmt = NEW(&scratch, Stmt);
    stmt->kind = kind;
    stmt->place = place;
    current_function->statement_kinds |= 1U << kind;
    flow_summarise(stmt);
    PUSH(&scratch, *out, stmt);
    return stmt;
}

Stmt *emit_assign(Block *out, Expr *target, Expr *value, Place place)
{
    Stmt *stmt = emit(out, S_ASSIGN, place);
    stmt->target = target;
    stmt->value = type_is_scalar(target->type) ? ir_cast(target->type, value) : value;
    return stmt;
}

Expr *emit_temporary(Block *out, const char *name, Expr *value, Place place)
{
    Expr *temporary = ir_temporary(name, value->type);
    emit_assign(out, temporary, value, place);
    return temporary;
}

Stmt *emit_if(Block *out, Expr *condition, Block body, Block otherwise, Place place)
{
    Stmt *stmt = emit(out, S_IF, place);
    stmt->value = condition;
    stmt->body = body;
    stmt->otherwise = otherwise;
    return stmt;
}

Stmt *emit_jump(Block *out, StmtKind kind, Label *label, Place place)
{
    Stmt *stmt = emit(out, kind, place);
    stmt->label = label;
    return stmt;
}

void emit_block(Block *out, Block block)
{
    FOR_EACH (stmt, block)
        PUSH(&scratch, *out, stmt);
}

void emit_copy(Block *out, Block block)
{
    FOR_EACH (stmt, block) {
        Stmt *copy = emit(out, stmt->kind, stmt->place);
        *copy = *stmt;
        copy->body = copy->otherwise = (Block){0};
        emit_copy(&copy->body, stmt->body);
        emit_copy(&copy->otherwise, stmt->otherwise);
    }
}

Label *ir_label(const char *name)
{
    Label *label = NEW(&scratch, Label);
    label->name = intern(name);
    return label;
}

void ir_rewrite(Block *block, StmtRewriter *rewrite, void *context)
{
    if (!block->count)
        return;
    Block out = {NEW_ARRAY(&scratch, Stmt *, block->count), 0, block->count};
    FOR_EACH (stmt, *block) {
        ir_rewrite(&stmt->body, rewrite, context);
        ir_rewrite(&stmt->otherwise, rewrite, context);
        rewrite(stmt, &out, context);
    }
    *block = out;
}
