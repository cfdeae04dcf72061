/* One walk over a program numbers its statements and gathers its symbols. */
#include "verify/catalog.h"

#include "compile/program.h"
#include "msvl/calls.h"
#include "support/file.h"

#include <string.h>

typedef struct Survey {
    Catalog *catalog;
    const Symbol *function;
    Map *listed;
} Survey;

static void add_global(Survey *survey, Symbol *symbol)
{
    if (map_get(survey->listed, symbol))
        return;
    map_put(&lasting, survey->listed, symbol, symbol);
    PUSH(&lasting, survey->catalog->globals, symbol);
    survey->catalog->may_read_input |= library_symbol_among(
        symbol, "stdin scanf __isoc99_scanf getchar gets read _read fdopen getwchar");
    survey->catalog->may_handle_signals |= library_symbol_among(
        symbol, "signal sigaction sigset ssignal bsd_signal sysv_signal __sysv_signal");
}

static void add_site(Catalog *catalog, const void *key, Place place, const Symbol *function)
{
    map_put(&lasting, &catalog->site_numbers, key, (void *)(intptr_t)catalog->sites.count);
    PUSH(&lasting, catalog->sites, ((Site){place, function}));
}

static void mark(Map *set, const void *key)
{
    if (key)
        map_put(&lasting, set, key, set);
}

static bool survey_expr(MsvlExpr *expr, void *context)
{
    Survey *survey = context;
    Catalog *catalog = survey->catalog;
    if (expr->kind == MX_ADDRESS)
        mark(&catalog->addressed, lvalue_root(expr->left));
    if (expr->kind == MX_NAME && expr->reference.symbol) {
        Symbol *symbol = expr->reference.symbol;
        if (symbol->is_library)
            add_global(survey, symbol);
        if (!type_is_scalar(symbol->type))
            mark(&catalog->addressed, symbol);
    }
    if (expr->kind != MX_CALL)
        return true;
    Symbol *target = call_direct_callee(expr);
    catalog->has_hidden_calls |= expr->is_external && target && !target->is_library;
    if (!target && !expr->is_implied)
        return true;
    if (target && target->is_library)
        add_global(survey, target);
    FOR_EACH (argument, expr->arguments)
        msvl_walk_expr(argument, &(MsvlVisitor){.expr = survey_expr, .context = survey});
    return false;
}

/* Whether a statement takes its step before it evaluates anything. */
static bool starts_with_step(const MsvlStmt *stmt)
{
    if (stmt->kind == MS_AND) {
        FOR_EACH (part, stmt->parts)
            if (!starts_with_step(part))
                return false;
        return true;
    }
    if (stmt->kind != MS_ASSIGN && stmt->kind != MS_CALL)
        return stmt->kind == MS_SKIP;
    return stmt->value->kind != MX_CALL || stmt->value->is_external;
}

static void add_test(Catalog *catalog, const MsvlStmt *branch, MsvlStmt *test)
{
    if (branch && branch->kind == MS_EMPTY)
        map_put(&lasting, &catalog->tests, branch, test);
}

static bool survey_stmt(MsvlStmt *stmt, void *context)
{
    Survey *survey = context;
    Catalog *catalog = survey->catalog;
    Place place = stmt->origin.line ? stmt->origin : stmt->place;

    /* What starts a linked program stands on no line of C. */
    if (survey->function || catalog->file->kind == MSVL_FOREIGN || stmt->kind == MS_DECLARE)
        add_site(catalog, stmt, place, survey->function);
    catalog->has_choices |= stmt->kind == MS_OR;
    catalog->may_read_input |= stmt->kind == MS_INPUT;
    if (stmt->kind == MS_STRUCT)
        PUSH(&lasting, catalog->structs, stmt->defined);
    if (stmt->kind == MS_DECLARE && !survey->function)
        FOR_EACH (declarator, stmt->declarators)
            add_global(survey, declarator.symbol);
    for (int i = 1; stmt->kind == MS_SEQUENCE && i < stmt->parts.count; i++)
        if (starts_with_step(stmt->parts.items[i]))
            mark(&catalog->before_step, stmt->parts.items[i - 1]);
    if (stmt->kind == MS_ASSIGN && stmt->value->kind != MX_INTEGER)
        mark(&catalog->computed, lvalue_root(stmt->target));
    if (stmt->kind == MS_IF) {
        add_test(catalog, stmt->body, stmt);
        add_test(catalog, stmt->otherwise, stmt);
    }
    if (stmt->kind != MS_FUNCTION)
        return true;

    Survey inner = {catalog, stmt->function->symbol, survey->listed};
    add_global(survey, stmt->function->symbol);
    add_site(catalog, stmt->function, place, inner.function);
    mark(&catalog->computed, stmt->function->result);
    PUSH(&lasting, catalog->functions, stmt->function);
    msvl_walk(stmt->function->body, &(MsvlVisitor){survey_stmt, survey_expr, &inner});
    return false;
}

void catalog_survey(Catalog *catalog, const MsvlFile *file)
{
    Map listed = {0};
    Survey survey = {catalog, NULL, &listed};
    *catalog = (Catalog){.file = file};
    PUSH(&lasting, catalog->sites, (Site){0});
    msvl_walk(file->body, &(MsvlVisitor){survey_stmt, survey_expr, &survey});
}

unsigned catalog_site(const Catalog *catalog, const void *stmt_or_function)
{
    return stmt_or_function ? (intptr_t)map_get(&catalog->site_numbers, stmt_or_function) : 0;
}

static bool mentions_flag(const Catalog *catalog, const MsvlExpr *expr)
{
    if (!expr || expr->kind != MX_NAME)
        return expr && (mentions_flag(catalog, expr->left) || mentions_flag(catalog, expr->right));
    const Symbol *symbol = expr->reference.symbol;
    return (symbol->is_invented || symbol->name == intern("return") ||
            symbol->name == intern("continue")) &&
           !map_get(&catalog->computed, symbol) && !catalog_addresses(catalog, symbol);
}

unsigned catalog_exit_site(const Catalog *catalog, const MsvlStmt *stmt)
{
    if (stmt && stmt->kind == MS_EMPTY) {
        const MsvlStmt *test = map_get(&catalog->tests, stmt);
        return test && !mentions_flag(catalog, test->value) ? catalog_site(catalog, test) : 0;
    }
    const MsvlStmt *first = stmt && stmt->kind == MS_AND ? stmt->parts.items[0] : stmt;
    if (!first || (first->kind == MS_CALL && first->value->kind == MX_INTRINSIC))
        return 0;
    bool clears = first->kind == MS_ASSIGN && first->value->kind == MX_INTEGER &&
                  first->value->integer == 0 && first->target->kind == MX_NAME;
    return clears && mentions_flag(catalog, first->target) ? 0 : catalog_site(catalog, stmt);
}

const MsvlFunction *catalog_function(const Catalog *catalog, const Symbol *symbol)
{
    FOR_EACH (function, catalog->functions)
        if (function->symbol == symbol)
            return function;
    return NULL;
}

Place place_shown(Place place)
{
    return (Place){place.file ? intern(path_shown(place.file)) : NULL, place.line, 0};
}

bool passes_struct(const MsvlFunction *function, const Symbol *variable)
{
    FOR_EACH (parameter, function->parameters)
        if (parameter == variable)
            return function->symbol->type->parameters.items[parameter_index].passing == PASS_VALUE;
    return false;
}

bool library_symbol_among(const Symbol *symbol, const char *names)
{
    if (!symbol->is_library)
        return false;
    Name name = symbol_link_name(symbol);
    size_t length = strlen(name);
    for (const char *at = names; (at = strstr(at, name)); at++)
        if ((at == names || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}
