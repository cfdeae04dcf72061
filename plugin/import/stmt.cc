/* Statements. Blocks vanish here: their variables belong to the function, and what must happen when
   one is left becomes an S_PROTECT. */
#include "import/importer.h"

Place here(void)
{
    return import_place(importer.location);
}

Label *import_label(tree declaration)
{
    if (DECL_CONTEXT(declaration) && DECL_CONTEXT(declaration) != importer.function)
        reject("a label of another function");
    Label *label = (Label *)map_get(&importer.labels, key_of(declaration));
    if (!label) {
        label = ir_label(DECL_NAME(declaration) ? name_of(declaration) : "$");
        map_put(&scratch, &importer.labels, key_of(declaration), label);
    }
    return label;
}

Stmt *emit_with(Block *out, StmtKind kind, Expr *value)
{
    Stmt *stmt = emit(out, kind, here());
    stmt->value = value;
    return stmt;
}

static Block block_of(tree stmt, Expr *result = NULL)
{
    Block block = {};
    import_statement(stmt, &block, result);
    return block;
}

/* The lengths in a type are fixed where it is declared. */
static void evaluate_lengths(tree type, Block *out)
{
    for (; POINTER_TYPE_P(type) || TREE_CODE(type) == ARRAY_TYPE; type = TREE_TYPE(type))
        if (has_variable_size(type))
            break;
    if (has_variable_size(type))
        emit_with(out, S_EVALUATE, import_expr(TYPE_SIZE_UNIT(type)));
}

/* Whether GCC compiles the function even if nothing calls it. */
static bool is_always_emitted(tree function)
{
    if (DECL_DECLARED_INLINE_P(function))
        return DECL_PRESERVE_P(function) || flag_keep_inline_functions;
    return DECL_PRESERVE_P(function) || !optimize || flag_keep_static_functions;
}

/* An entry of a section's table exists if its function does. A constant stays for properties. */
static void import_static_local(tree variable)
{
    bool is_entry = is_kept_by_gcc(variable);
    if (is_entry ? is_always_emitted(importer.function) : is_named_constant(variable))
        keep_variable(variable);
    else if (is_entry)
        import_variable(variable);
}

static void import_local(tree declaration, Block *out)
{
    if (TREE_CODE(declaration) != TYPE_DECL && !VAR_P(declaration))
        return;
    tree type = TREE_TYPE(declaration);
    evaluate_lengths(type, out);
    if (VAR_P(declaration) && TREE_STATIC(declaration))
        import_static_local(declaration);
    if (!VAR_P(declaration) || is_global_var(declaration))
        return;
    Expr *variable = import_variable(declaration);
    if (has_variable_size(type)) {
        importer.has_vla = true;
        Expr *space =
            stack_space(import_expr(TYPE_SIZE_UNIT(type)), (int)DECL_ALIGN_UNIT(declaration));
        emit_with(out, S_EVALUATE, ir_assign(ir_address(variable), space));
        if (DECL_INITIAL(declaration) || must_be_cleared(declaration)) /* C23 allows only {} */
            emit_with(out, S_EVALUATE,
                      implied_call(ir_address(variable), NULL, import_expr(TYPE_SIZE_UNIT(type))));
    } else if (DECL_INITIAL(declaration) || must_be_cleared(declaration)) {
        tree initial = DECL_INITIAL(declaration);
        Expr *assignment = ir_assign(variable, initial ? import_initial(variable->type, initial)
                                                       : ir_zero(variable->type));
        assignment->is_initialiser = true;
        emit_with(out, S_EVALUATE, assignment);
    }
}

/* The large variables of inner blocks are stacked as the blocks nest, so that those of separate
   blocks share their space. Small ones would only be kept out of registers. */
static void overlay_variables(tree block)
{
    enum { SMALLEST = 64, LARGEST_TOTAL = INT32_MAX / 2 };
    for (tree each = BIND_EXPR_VARS(block); each; each = DECL_CHAIN(each)) {
        int64_t size = VAR_P(each) && !is_global_var(each) ? int_size_in_bytes(TREE_TYPE(each)) : 0;
        if (size < SMALLEST || size > LARGEST_TOTAL - importer.overlay || TREE_THIS_VOLATILE(each))
            continue;
        Symbol *symbol = import_variable(each)->variable.symbol;
        symbol->overlay = importer.overlay =
            round_up(importer.overlay + size, MAX(DECL_ALIGN_UNIT(each), 16));
    }
}

/* As in GCC, a block that calls alloca keeps its arrays of variable length too. */
static void import_block(tree block, Block *out, Expr *result)
{
    bool outer_has_vla = importer.has_vla, outer_has_alloca = importer.has_alloca;
    importer.has_vla = importer.has_alloca = false;
    int64_t outer_overlay = importer.overlay;
    if (importer.function && block != DECL_SAVED_TREE(importer.function))
        overlay_variables(block);
    Block body = block_of(BIND_EXPR_BODY(block), result);
    importer.overlay = outer_overlay;
    if (importer.has_vla && !importer.has_alloca && block != DECL_SAVED_TREE(importer.function)) {
        Expr *mark = ir_local("stack$", type_pointer(type_basic(TY_VOID)));
        emit_with(out, S_EVALUATE, ir_assign(mark, ir_intrinsic(RT_stack_save, NULL)));
        Stmt *protect = emit(out, S_PROTECT, here());
        protect->body = body;
        emit_with(&protect->otherwise, S_EVALUATE, ir_intrinsic(RT_stack_restore, &mark));
    } else {
        emit_block(out, body);
    }
    importer.has_vla = outer_has_vla;
    importer.has_alloca |= outer_has_alloca;
}

static Stmt *import_loop(tree condition, tree step, tree body, Block *out)
{
    unsigned outer = importer.forbidden_jumps;
    importer.forbidden_jumps = JUMP_BREAK | JUMP_CONTINUE;
    Stmt *loop = emit_with(out, S_LOOP, condition ? import_expr(condition) : ir_int(1));
    loop->otherwise = block_of(step);
    importer.forbidden_jumps = 0;
    loop->body = block_of(body);
    importer.forbidden_jumps = outer;
    return loop;
}

static void import_switch(tree selector, tree body, Block *out)
{
    Type *outer_selector = importer.selector;
    unsigned outer_forbidden = importer.forbidden_jumps;
    Expr *value = import_expr(selector);
    importer.selector = type_promoted(value->type);
    importer.forbidden_jumps &= JUMP_CONTINUE;
    Stmt *choice = emit_with(out, S_SWITCH, ir_cast(importer.selector, value));
    choice->body = block_of(body);
    importer.selector = outer_selector;
    importer.forbidden_jumps = outer_forbidden;
}

static void import_case(tree label, Block *out)
{
    if (!CASE_LOW(label)) {
        emit(out, S_CASE, here())->is_default = true;
        return;
    }
    Expr *low = ir_cast(importer.selector, import_expr(CASE_LOW(label)));
    Expr *high = CASE_HIGH(label) ? ir_cast(importer.selector, import_expr(CASE_HIGH(label))) : low;
    if (!type_is_signed(importer.selector) && (low->integer < 0 || high->integer < 0))
        reject("a case above the largest __int128");
    if (low->integer <= high->integer) {
        Stmt *arm = emit(out, S_CASE, here());
        PUSH(&scratch, arm->ranges, (Range{low, high}));
    }
}

/* GCC gives a `return` the place of its value, so only the source text knows of a word `return`
   that ends the line before. */
static Place place_of_return(tree value)
{
    if (!value)
        return here();
    location_t start = get_start(importer.location);
    Place place = import_place(start);
    expanded_location at = expand_location(start);
    for (int line = at.line; line > 0 && line >= at.line - 1; line--) {
        char_span text = source_text(at.file, line);
        size_t end =
            line == at.line ? MIN(text.length(), (size_t)MAX(at.column - 1, 0)) : text.length();
        while (end && (ISSPACE(text[(int)end - 1]) || text[(int)end - 1] == '('))
            end--;
        size_t length = strlen("return");
        if (end >= length && memcmp(text.get_buffer() + end - length, "return", length) == 0)
            place.line = line;
        if (end)
            break;
    }
    return place;
}

static void import_return(tree value, Block *out)
{
    Expr *result = NULL;
    if (value && TREE_CODE(value) == MODIFY_EXPR &&
        TREE_CODE(TREE_OPERAND(value, 0)) == RESULT_DECL)
        result = import_initial(import_type(TREE_TYPE(TREE_TYPE(importer.function))),
                                TREE_OPERAND(value, 1));
    else
        import_statement(value, out, NULL);
    emit(out, S_RETURN, place_of_return(value))->value = result;
}

static void import_jump(StmtKind kind, unsigned jump, Block *out)
{
    if (importer.forbidden_jumps & jump)
        reject("a break or continue in the head of a loop");
    emit(out, kind, here());
}

bool is_statement(tree node)
{
    tree_code code = TREE_CODE(node);
    return STATEMENT_CLASS_P(node) || code == STATEMENT_LIST || code == BIND_EXPR ||
           code == PREDICT_EXPR || code == DEBUG_BEGIN_STMT;
}

static void import_expression_statement(tree expr, Block *out, Expr *result)
{
    if (TREE_CODE(expr) == COND_EXPR && VOID_TYPE_P(TREE_TYPE(expr))) {
        Stmt *branch = emit_with(out, S_IF, import_condition(COND_EXPR_COND(expr)));
        branch->body = block_of(COND_EXPR_THEN(expr));
        branch->otherwise = block_of(COND_EXPR_ELSE(expr));
    } else if (result && !VOID_TYPE_P(TREE_TYPE(expr))) {
        emit_with(out, S_EVALUATE, ir_assign(result, import_initial(result->type, expr)));
    } else {
        emit_with(out, S_EVALUATE, import_expr(expr));
    }
}

static void import_sequence(tree list, Block *out, Expr *result)
{
    tree last = result ? expr_last(list) : NULL_TREE;
    for (tree_stmt_iterator each = tsi_start(list); !tsi_end_p(each); tsi_next(&each))
        import_statement(tsi_stmt(each), out,
                         result && expr_last(tsi_stmt(each)) == last ? result : NULL);
}

/* Under -fexceptions the action also runs when pthread_exit or an exception unwinds the stack. */
static void import_cleanup(tree stmt, Block *out, Expr *result)
{
    tree action = TREE_OPERAND(stmt, 1);
    Expr *depth = ir_int(importer.cleanups);
    bool unwinds = opt_for_fn(importer.function, flag_exceptions);
    if (unwinds) {
        STRIP_NOPS(action);
        if (TREE_CODE(action) != CALL_EXPR || call_expr_nargs(action) != 1)
            reject("a cleanup that GCC has folded, under -fexceptions");
        Expr *arguments[] = {depth, import_expr(CALL_EXPR_FN(action)),
                             import_expr(CALL_EXPR_ARG(action, 0))};
        emit_with(out, S_EVALUATE, ir_intrinsic(RT_cleanup_push, arguments));
        importer.unwinds = true;
    }
    Stmt *protect = emit(out, S_PROTECT, here());
    importer.cleanups++;
    protect->body = block_of(TREE_OPERAND(stmt, 0), result);
    importer.cleanups--;
    if (unwinds)
        emit_with(&protect->otherwise, S_EVALUATE, ir_intrinsic(RT_cleanup_pop, &depth));
    import_statement(action, &protect->otherwise, NULL);
}

static void import_kind(tree stmt, Block *out, Expr *result)
{
    switch (TREE_CODE(stmt)) {
    case STATEMENT_LIST:
        return import_sequence(stmt, out, result);
    case BIND_EXPR:
        return import_block(stmt, out, result);
    case DECL_EXPR:
        return import_local(DECL_EXPR_DECL(stmt), out);
    case WHILE_STMT:
        import_loop(WHILE_COND(stmt), NULL_TREE, WHILE_BODY(stmt), out);
        return;
    case DO_STMT:
        importer.location = EXPR_LOC_OR_LOC(DO_COND(stmt), importer.location);
        import_loop(DO_COND(stmt), NULL_TREE, DO_BODY(stmt), out)->tests_last = true;
        return;
    case FOR_STMT:
        import_statement(FOR_INIT_STMT(stmt), out, NULL);
        import_loop(FOR_COND(stmt), FOR_EXPR(stmt), FOR_BODY(stmt), out);
        return;
    case LOOP_EXPR:
        import_loop(NULL_TREE, NULL_TREE, LOOP_EXPR_BODY(stmt), out);
        return;
    case SWITCH_STMT:
    case SWITCH_EXPR:
        return import_switch(TREE_OPERAND(stmt, 0), TREE_OPERAND(stmt, 1), out);
    case CASE_LABEL_EXPR:
        return import_case(stmt, out);
    case BREAK_STMT:
        return import_jump(S_BREAK, JUMP_BREAK, out);
    case CONTINUE_STMT:
        return import_jump(S_CONTINUE, JUMP_CONTINUE, out);
    case RETURN_EXPR:
        return import_return(TREE_OPERAND(stmt, 0), out);
    case LABEL_EXPR:
        emit_jump(out, S_LABEL, import_label(LABEL_EXPR_LABEL(stmt)), here());
        return;
    case GOTO_EXPR:
        importer.has_computed_goto |= TREE_CODE(GOTO_DESTINATION(stmt)) != LABEL_DECL;

        if (TREE_CODE(GOTO_DESTINATION(stmt)) == LABEL_DECL)
            emit_jump(out, S_GOTO, import_label(GOTO_DESTINATION(stmt)), here());
        else
            emit_with(out, S_GOTO, import_expr(GOTO_DESTINATION(stmt)));
        return;
    case TRY_FINALLY_EXPR:
        return import_cleanup(stmt, out, result);
    case ASM_EXPR:
        return import_asm(stmt, out);
    case PREDICT_EXPR:
        return;
    default:
        if (is_statement(stmt))
            reject("a statement of the kind '%s'", get_tree_code_name(TREE_CODE(stmt)));
        import_expression_statement(stmt, out, result);
    }
}

void import_statement(tree stmt, Block *out, Expr *result)
{
    if (!stmt || TREE_CODE(stmt) == DEBUG_BEGIN_STMT)
        return;
    location_t outer_location = importer.location;
    int outer_statement = importer.statement;
    if (EXPR_HAS_LOCATION(stmt))
        importer.location = EXPR_LOCATION(stmt);
    tree outer_guess = importer.guess;
    importer.statement = ++importer.statements;
    importer.guess = NULL_TREE;
    import_kind(stmt, out, result);
    refuse_guess_as_data();
    importer.guess = outer_guess;
    importer.location = outer_location;
    importer.statement = outer_statement;
}
