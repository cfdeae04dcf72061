/* The rules for statements. Whether a program has a model is a matter for its run. */
#include "read/check.h"

static void check_stmt(Checker *checker, MsvlStmt *stmt);

static void check_assignment(Checker *checker, MsvlStmt *stmt)
{
    Type *type = check_target(checker, stmt->target);
    if (type && holds_text(type) && stmt->value->kind == MX_STRING) {
        check_text_fits(checker, stmt->value, type);
        type = NULL;
    } else if (type && type->kind == TY_ARRAY) {
        report_error(stmt->place, "a whole array cannot be assigned");
        report_note(stmt->place, "assign its elements, or call 'memcpy' or 'strcpy'");
        type = NULL;
    }
    check_assignable(checker, stmt->value, type);
    if (checker->file->kind != MSVL_FOREIGN && msvl_says_return(stmt, checker->function))
        stmt->is_return = true;
}

static void check_declaration(Checker *checker, MsvlStmt *stmt)
{
    if (map_get(&checker->declarations, stmt->declarators.items))
        return;
    for (int i = 0; i < stmt->declarators.count; i++) {
        MsvlDeclarator *declarator = &stmt->declarators.items[i];
        const Type *type = declarator->symbol->type;
        if (check_object(stmt->place, type) && declarator->initial) {
            check_initialiser(checker, declarator);
            check_object(stmt->place, type);
        }
        if (declarator->symbol->is_unset)
            declarator->initial = NULL;
    }
}

/* Every variable is framed anyway, and C2M's lists name some that no longer exist. */
static void check_frame(Checker *checker, MsvlStmt *stmt)
{
    int kept = 0;
    FOR_EACH (name, stmt->expressions) {
        const Symbol *symbol = name->reference.symbol;
        bool is_variable = symbol && symbol->type && !symbol_is_function(symbol);
        if (is_variable || checker->file->kind != MSVL_FOREIGN) {
            check_expr(checker, name);
            stmt->expressions.items[kept++] = name;
        } else if (!map_get(&checker->scopes->doubtful, name->reference.name)) {
            report_warning(expr_place(checker, name), "this frame lists '%s', which is no variable",
                           name->reference.name);
        }
    }
    stmt->expressions.count = kept;
}

static void check_count(Checker *checker, MsvlExpr *count)
{
    Type *type = check_value(checker, count);
    if (type && !type_is_integer(type))
        report_error(expr_place(checker, count), "a count is an integer, not '%s'",
                     type_text(type));
}

static bool can_be_read(const Type *type)
{
    if (type->kind == TY_ARRAY)
        return can_be_read(type->target);
    return type->kind != TY_POINTER || type->target->kind == TY_CHAR;
}

static void check_input(Checker *checker, MsvlExpr *target)
{
    Type *type = check_target(checker, target);
    if (type && !can_be_read(type))
        report_error(expr_place(checker, target), "'input' cannot read '%s'", type_text(type));
    else if (type)
        mark_addressed(target);
}

static void check_output(Checker *checker, MsvlExpr *value)
{
    if (check_value(checker, value) && value->type->kind == TY_FUNCTION)
        report_error(expr_place(checker, value), "'output' cannot print a function");
}

static void check_function(Checker *checker, MsvlStmt *stmt)
{
    MsvlFunction *function = checker->function = stmt->function;
    const Type *type = function->symbol->type;
    FOR_EACH (parameter, type->parameters)
        check_object(stmt->place, parameter.passing ? parameter.type->target : parameter.type);
    if (function->result)
        check_object(stmt->place, function->result->type);
    check_stmt(checker, function->body);
    checker->function = NULL;
}

static void check_own_parts(Checker *checker, MsvlStmt *stmt)
{
    switch (stmt->kind) {
    case MS_ASSIGN:
    case MS_ASSIGN_NOW:
        check_assignment(checker, stmt);
        break;
    case MS_CALL:
        if (check_expr(checker, stmt->value) && stmt->value->kind == MX_PREVIOUS)
            report_error(stmt->place, "'prev' gives a value, and is no statement");
        break;
    case MS_LEN:
    case MS_TIMES:
        check_count(checker, stmt->value);
        break;
    case MS_DECLARE:
        check_declaration(checker, stmt);
        break;
    case MS_FRAME:
        check_frame(checker, stmt);
        break;
    case MS_LOCAL:
        FOR_EACH (name, stmt->expressions)
            check_expr(checker, name);
        break;
    case MS_OUTPUT:
        FOR_EACH (expr, stmt->expressions)
            check_output(checker, expr);
        break;
    case MS_INPUT:
        FOR_EACH (expr, stmt->expressions)
            check_input(checker, expr);
        break;
    case MS_FUNCTION:
        check_function(checker, stmt);
        break;
    case MS_SEQUENCE:
    case MS_AND:
    case MS_FOR:
    case MS_PARALLEL:
    case MS_OR:
    case MS_PROJECTION:
        if (stmt->value)
            check_condition(checker, stmt->value);
        FOR_EACH (part, stmt->parts)
            check_stmt(checker, part);
        break;
    default:
        if (stmt->value)
            check_condition(checker, stmt->value);
    }
}

static void check_stmt(Checker *checker, MsvlStmt *stmt)
{
    /* These two stand between levels, and make none of their own. */
    bool is_level = stmt && stmt->kind != MS_SEQUENCE && stmt->kind != MS_AND;
    if (!stmt || (is_level && !check_descend(checker, stmt->place)))
        return;
    checker->path = stmt->place.file;
    check_own_parts(checker, stmt);
    check_stmt(checker, stmt->body);
    check_stmt(checker, stmt->otherwise);
    checker->depth -= is_level;
    if (stmt->kind == MS_FRAME && !stmt->expressions.count)
        *stmt = *stmt->body;
}

void check_file(MsvlFile *file, Scopes *scopes)
{
    Checker checker = {.file = file, .scopes = scopes};

    /* A use may come before the declaration that tells an array's size. */
    FOR_EACH (stmt, scopes->unsized) {
        check_stmt(&checker, stmt);
        map_put(&scopes->scratch, &checker.declarations, stmt->declarators.items, stmt);
    }
    check_stmt(&checker, file->body);
}
