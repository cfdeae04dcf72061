/* Analyses a program. One walk gathers its globals and what each routine does; a second, which
   follows calls, finds the functions that may run beside another statement. Only those, and the
   statements that start threads, pay for the temporal semantics. */
#include "analyse/program.h"

#include "analyse/library.h"
#include "msvl/calls.h"

typedef struct Analysis {
    Program *program;
    Routine *routine;
    Place place;
    int depth, previous_depth; /* of the expression at hand, and in `prev` alone */
    VEC(Routine *) concurrent;
    bool has_concurrent_pointer_call;
} Analysis;

bool call_is_internal(const MsvlExpr *call)
{
    if (call->kind != MX_CALL || call->is_external || call->is_implied)
        return false;
    const Symbol *callee = call_direct_callee(call);
    return !callee || callee->is_defined;
}

/* A C programmer expects a property to see the functions that a library calls back. In other
   files, rule EXT3 hides them. */
bool call_hides_states(const Program *program, const MsvlExpr *call)
{
    if (call->kind != MX_CALL || call->is_implied || call_is_internal(call))
        return false;
    const Symbol *callee = call_direct_callee(call);
    if (callee && callee->is_defined)
        return true;
    return program->is_foreign && program->has_callbacks && !call_returns_twice(call);
}

static bool find_call(MsvlExpr *expr, void *found)
{
    *(bool *)found |= expr->kind == MX_CALL ||
                      (expr->kind == MX_INTRINSIC && !intrinsic_info[expr->intrinsic].is_pure);
    return !*(bool *)found;
}

static bool find_internal_call(MsvlExpr *expr, void *found)
{
    *(bool *)found |= call_is_internal(expr);
    return !*(bool *)found;
}

static bool expr_has(const MsvlExpr *expr, bool (*find)(MsvlExpr *, void *))
{
    bool found = false;
    msvl_walk_expr((MsvlExpr *)expr, &(MsvlVisitor){.expr = find, .context = &found});
    return found;
}

bool expr_has_call(const MsvlExpr *expr)
{
    return expr_has(expr, find_call);
}

bool expr_has_internal_call(const MsvlExpr *expr)
{
    return expr_has(expr, find_internal_call);
}

bool variable_is_private(const Program *program, const Symbol *variable)
{
    const Routine *owner = variable ? map_get(&program->owner_of, variable) : NULL;
    return owner && !owner->has_threads && !variable->is_addressed;
}

Global *program_global(Program *program, Symbol *symbol)
{
    Global *global = map_get(&program->global_of, symbol);
    if (!global) {
        global = NEW(&permanent, Global);
        global->symbol = symbol;
        global->is_defined = !symbol_is_function(symbol) && !symbol->is_library &&
                             (symbol->is_defined || symbol->linkage == LINK_NONE);
        map_put(&permanent, &program->global_of, symbol, global);
        PUSH(&permanent, program->globals, global);
    }
    return global;
}

static Routine *add_routine(Program *program, const MsvlFunction *function, MsvlStmt *body)
{
    Routine *routine = NEW(&permanent, Routine);
    *routine = (Routine){.function = function, .body = body, .index = program->routines.count};
    PUSH(&permanent, program->routines, routine);
    return routine;
}

static void add_function(Program *program, const MsvlFunction *function)
{
    Routine *routine = add_routine(program, function, function->body);
    Global *global = program_global(program, function->symbol);
    global->routine = routine;
    reach_note_function(function);
    global->is_defined = true;
    if (function->symbol->is_exported || function->symbol->is_used)
        routine->is_addressed = program->has_callbacks = true;
    FOR_EACH (parameter, function->parameters)
        map_put(&permanent, &program->owner_of, parameter, routine);
    FOR_EACH (local, function->locals)
        map_put(&permanent, &program->owner_of, local, routine);
    if (function->result)
        map_put(&permanent, &program->owner_of, function->result, routine);
}

static bool gather_setup(MsvlStmt *stmt, void *context)
{
    Global *global = context;
    if (stmt->kind == MS_ASSIGN_NOW)
        PUSH(&permanent, global->setup, stmt);
    return true;
}

static bool gather_definitions(MsvlStmt *stmt, void *context)
{
    Program *program = context;
    if (stmt->initialises) {
        Global *global = program_global(program, stmt->initialises);
        msvl_walk(stmt, &(MsvlVisitor){.stmt = gather_setup, .context = global});
        return false;
    }
    if (stmt->kind == MS_FUNCTION) {
        add_function(program, stmt->function);
        msvl_walk(stmt->function->body,
                  &(MsvlVisitor){.stmt = gather_definitions, .context = program});
        return false;
    }
    if (stmt->kind != MS_DECLARE)
        return true;
    FOR_EACH (declarator, stmt->declarators) {
        if (map_get(&program->owner_of, declarator.symbol))
            continue;
        Global *global = program_global(program, declarator.symbol);
        global->is_defined = true;
        if (!program->is_foreign)
            global->initial = declarator.initial;
    }
    return false;
}

static Routine *routine_of(const Program *program, const Symbol *function)
{
    const Global *global = map_get(&program->global_of, function);
    return global ? global->routine : NULL;
}

static void note_name(Analysis *analysis, const MsvlExpr *use, Symbol *symbol, bool is_called)
{
    if (map_get(&analysis->program->owner_of, symbol))
        return;
    Global *global = program_global(analysis->program, symbol);
    if (!global->first_use.line)
        global->first_use = (Place){analysis->place.file, use->line, use->column};
    if (!global->routine)
        return;
    PUSH(&permanent, analysis->routine->mentioned, global->routine);
    if (!is_called)
        global->routine->is_addressed = analysis->program->has_callbacks = true;
}

static bool analyse_expr(MsvlExpr *expr, void *context);

static void analyse_inside(Analysis *analysis, MsvlExpr *expr)
{
    msvl_walk_expr(expr, &(MsvlVisitor){.expr = analyse_expr, .context = analysis});
}

static void analyse_call(Analysis *analysis, MsvlExpr *call)
{
    Symbol *callee = call_direct_callee(call);
    if (callee)
        note_name(analysis, call->left, callee, true);
    else if (!call->is_implied)
        analyse_inside(analysis, call->left);
    FOR_EACH (argument, call->arguments)
        analyse_inside(analysis, argument);

    analysis->routine->needs_own_code |= callee && library_forbids_inlining(callee);
    analysis->program->hides_states |= call->is_external && callee && callee->is_defined;
}

static bool analyse_expr(MsvlExpr *expr, void *context)
{
    Analysis *analysis = context;
    Program *program = analysis->program;
    analysis->routine->weight++;
    analysis->routine->calls_setjmp |= call_returns_twice(expr);
    analysis->routine->cleanups += expr->kind == MX_INTRINSIC && expr->intrinsic == RT_cleanup_push;
    if (++analysis->depth > MAX_EXPRESSION_DEPTH && !program->too_deep.line)
        program->too_deep = analysis->place;
    switch (expr->kind) {
    case MX_NAME:
        note_name(analysis, expr, expr->reference.symbol, false);
        break;
    case MX_SIZEOF:
        break;
    case MX_CALL:
        analyse_call(analysis, expr);
        break;
    case MX_INTRINSIC:
    case MX_LIST:
        FOR_EACH (argument, expr->arguments)
            analyse_inside(analysis, argument);
        break;
    case MX_PREVIOUS:
        if (++analysis->previous_depth > program->history)
            program->history = analysis->previous_depth;
        program->may_fail = true;
        analyse_inside(analysis, expr->left);
        analysis->previous_depth--;
        break;
    default: /* a chain of operators is written flat */
        analysis->depth -= expr->kind == MX_BINARY;
        analyse_inside(analysis, expr->left);
        analysis->depth += expr->kind == MX_BINARY;
        analyse_inside(analysis, expr->right);
        analyse_inside(analysis, expr->kind == MX_CHOICE ? expr->otherwise : NULL);
    }
    analysis->depth--;
    return false;
}

static bool assignments_may_clash(const Step *step)
{
    FOR_EACH (one, step->assignments)
        for (int other = 0; other < one_index; other++)
            if (stores_may_clash(one->target, step->assignments.items[other]->target))
                return true;
    return false;
}

static bool analyse_stmt(MsvlStmt *stmt, void *context)
{
    Analysis *analysis = context;
    Program *program = analysis->program;
    analysis->routine->weight++;
    analysis->place = stmt->place;
    Step step;
    switch (stmt->kind) {
    case MS_FUNCTION:
        return false;
    case MS_FRAME:
        msvl_walk(stmt->body, &(MsvlVisitor){analyse_stmt, analyse_expr, analysis});
        return false;
    case MS_AND:
        if (!stmt->initialises && step_of(stmt, false, &step) && assignments_may_clash(&step))
            program->may_fail = true;
        return true;
    case MS_WHILE:
    case MS_DO:
    case MS_REPEAT:
    case MS_FOR:
        program->may_fail |= program->is_foreign && stmt_may_take_no_step(stmt->body);
        return true;
    case MS_LEN:
    case MS_INPUT:
        program->may_fail = true;
        return true;
    default:
        return true;
    }
}

static void make_concurrent(Analysis *analysis, Routine *routine)
{
    if (!routine->is_concurrent)
        PUSH(&permanent, analysis->concurrent, routine);
    routine->is_concurrent = true;
}

static bool find_concurrent_call(MsvlExpr *expr, void *context)
{
    Analysis *analysis = context;
    if (!call_is_internal(expr))
        return expr->kind != MX_SIZEOF;
    const Symbol *callee = call_direct_callee(expr);
    if (callee) {
        make_concurrent(analysis, routine_of(analysis->program, callee));
    } else if (!analysis->has_concurrent_pointer_call) {
        analysis->has_concurrent_pointer_call = true;
        FOR_EACH (routine, analysis->program->routines)
            if (routine->is_addressed)
                make_concurrent(analysis, routine);
    }
    return true;
}

static bool analyse_concurrent_stmt(MsvlStmt *stmt, void *context)
{
    Analysis *analysis = context;
    analysis->routine->has_threads |= stmt_needs_threads(stmt, true);
    FOR_EACH (target, stmt_targets_now(stmt))
        PUSH(&permanent, analysis->program->contended, target);
    return stmt->kind != MS_FUNCTION;
}

static void analyse_concurrent(Analysis *analysis, MsvlStmt *stmt)
{
    msvl_walk(stmt, &(MsvlVisitor){analyse_concurrent_stmt, find_concurrent_call, analysis});
}

static bool find_threads(MsvlStmt *stmt, void *context)
{
    Analysis *analysis = context;
    if (stmt->kind == MS_FUNCTION || stmt->initialises)
        return false;
    if (!stmt_needs_threads(stmt, false))
        return true;
    analysis->program->is_sequential = false;
    analysis->program->may_fail = true;
    analyse_concurrent(analysis, stmt);
    return false;
}

static void find_concurrency(Analysis *analysis)
{
    Program *program = analysis->program;
    FOR_EACH (routine, program->routines) {
        analysis->routine = routine;
        msvl_walk(routine->body, &(MsvlVisitor){.stmt = find_threads, .context = analysis});
    }
    FOR_EACH (routine, analysis->concurrent) {
        analysis->routine = routine;
        analyse_concurrent(analysis, routine->body);
    }

    MsvlExprs targets = program->contended;
    program->contended = (MsvlExprs){0};
    Map seen = {0};
    FOR_EACH (target, targets) {
        Symbol *root = lvalue_root(target);
        const void *key = target->kind == MX_NAME ? (const void *)root : target;
        if (variable_is_private(program, root) || map_get(&seen, key))
            continue;
        map_put(&permanent, &seen, key, target);
        PUSH(&permanent, program->contended, target);
    }
}

Program *program_analyse(const MsvlFile *file)
{
    Program *program = NEW(&permanent, Program);
    program->file = file;
    program->is_foreign = file->kind == MSVL_FOREIGN;
    program->is_sequential = true;
    msvl_walk(file->body, &(MsvlVisitor){.stmt = gather_definitions, .context = program});
    add_routine(program, NULL, file->body);

    Analysis analysis = {.program = program};
    FOR_EACH (routine, program->routines) {
        analysis.routine = routine;
        msvl_walk(routine->body, &(MsvlVisitor){analyse_stmt, analyse_expr, &analysis});
    }
    program->hides_states |= program->is_foreign && program->has_callbacks;
    find_concurrency(&analysis);
    return program;
}

Symbols function_variables(const MsvlFunction *function)
{
    Symbols variables = {0};
    if (!function)
        return variables;
    FOR_EACH (parameter, function->parameters)
        PUSH(&permanent, variables, parameter);
    if (function->result)
        PUSH(&permanent, variables, function->result);
    FOR_EACH (local, function->locals)
        PUSH(&permanent, variables, local);
    return variables;
}
