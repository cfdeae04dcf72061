/* Statements. `;` binds loosest, then `or` and `||`, then `and`. */
#include "read/parser.h"

enum { MAX_SCOPES = 100 };

static MsvlStmt *parse_statement(Parser *parser);
static MsvlStmt *parse_conjunction(Parser *parser);
static MsvlStmt *parse_alternatives(Parser *parser);
static MsvlStmt *parse_sequence(Parser *parser);

static MsvlStmt *start(Parser *parser, MsvlStmtKind kind)
{
    MsvlStmt *stmt = msvl_stmt(kind, origin_here(parser));
    stmt->place = here(parser);
    return stmt;
}

static MsvlStmt *start_after_word(Parser *parser, MsvlStmtKind kind)
{
    MsvlStmt *stmt = start(parser, kind);
    advance(parser);
    return stmt;
}

static MsvlStmt *join(MsvlStmtKind kind, MsvlStmt *first)
{
    MsvlStmt *stmt = msvl_stmt(kind, first->origin);
    stmt->place = first->place;
    PUSH(&permanent, stmt->parts, first);
    return stmt;
}

static MsvlStmt *parse_enclosed(Parser *parser, TokenKind bracket)
{
    if (bracket == TK_LBRACE && !sees(parser, bracket))
        fail_expecting(parser, "'{'", "a body needs braces, also around one statement");
    const Token *opening = expect(parser, bracket);
    MsvlStmt *body = parse_sequence(parser);
    expect_closing(parser, opening);
    return body;
}

static MsvlStmt *parse_block(Parser *parser)
{
    return parse_enclosed(parser, TK_LBRACE);
}

static MsvlExpr *parse_parenthesised(Parser *parser)
{
    const Token *opening = expect(parser, TK_LPAREN);
    MsvlExpr *expr = parse_expr(parser);
    expect_closing(parser, opening);
    return expr;
}

static MsvlStmt *parse_if(Parser *parser)
{
    MsvlStmt *stmt = start_after_word(parser, MS_IF);
    stmt->value = parse_expr(parser);
    if (sees(parser, TK_LBRACE))
        recover(parser, parser->in.at, "expected 'then' before '{'", "write 'if c then {...}'");
    else
        expect(parser, KW_THEN);
    stmt->body = parse_block(parser);
    if (sees(parser, TK_SEMICOLON) && parser->in.at[1].kind == KW_ELSE)
        recover(parser, advance(parser), "';' before 'else'", "remove the ';'");
    if (!take(parser, KW_ELSE))
        return stmt;
    if (sees(parser, KW_IF)) {
        recover(parser, parser->in.at, "expected '{' before 'if'", "write 'else { if ... }'");
        stmt->otherwise = parse_statement(parser);
    } else {
        stmt->otherwise = parse_block(parser);
    }
    return stmt;
}

static MsvlStmt *parse_while(Parser *parser)
{
    MsvlStmt *stmt = start_after_word(parser, MS_WHILE);
    stmt->value = parse_expr(parser);
    if (sees(parser, KW_THEN) || sees(parser, KW_DO)) {
        const Token *word = advance(parser);
        recover(parser, word, intern_printf("'while' takes no '%s'", word->name),
                "write 'while(c) {...}'");
    }
    stmt->body = parse_block(parser);
    return stmt;
}

static MsvlStmt *parse_tested_last(Parser *parser, MsvlStmtKind kind, TokenKind word)
{
    MsvlStmt *stmt = start_after_word(parser, kind);
    stmt->body = parse_block(parser);
    expect(parser, word);
    stmt->value = parse_parenthesised(parser);
    return stmt;
}

static void expect_for_comma(Parser *parser)
{
    if (sees(parser, TK_SEMICOLON))
        recover(parser, advance(parser), "expected ',' before ';'",
                "write 'for(i:=0, i<n, i:=i+1)'");
    else
        expect(parser, TK_COMMA);
}

static MsvlStmt *parse_for(Parser *parser)
{
    MsvlStmt *stmt = start_after_word(parser, MS_TIMES);
    const Token *opening = parser->in.at;
    if (opening->kind == TK_LPAREN && opening[opening->size + 1].kind == TK_LBRACE) {
        stmt->kind = MS_FOR;
        advance(parser);
        PUSH(&permanent, stmt->parts, parse_alternatives(parser));
        expect_for_comma(parser);
        stmt->value = parse_expr(parser);
        expect_for_comma(parser);
        PUSH(&permanent, stmt->parts, parse_alternatives(parser));
        expect_closing(parser, opening);
    } else {
        stmt->value = parse_expr(parser);
        expect(parser, KW_TIMES);
        expect(parser, KW_DO);
    }
    stmt->body = parse_block(parser);
    return stmt;
}

static MsvlStmt *parse_with_value(Parser *parser, MsvlStmtKind kind)
{
    MsvlStmt *stmt = start_after_word(parser, kind);
    stmt->value = parse_parenthesised(parser);
    return stmt;
}

/* The paper writes `next S`, with no parentheses. */
static MsvlStmt *parse_with_body(Parser *parser, MsvlStmtKind kind)
{
    MsvlStmt *stmt = start_after_word(parser, kind);
    stmt->body = kind == MS_NEXT ? parse_statement(parser) : parse_enclosed(parser, TK_LPAREN);
    return stmt;
}

static MsvlStmt *parse_with_list(Parser *parser, MsvlStmtKind kind)
{
    MsvlStmt *stmt = start_after_word(parser, kind);
    const Token *opening = expect(parser, TK_LPAREN);
    do
        PUSH(&permanent, stmt->expressions,
             kind == MS_FRAME ? parse_name(parser, NULL) : parse_expr(parser));
    while (take(parser, TK_COMMA));
    expect_closing(parser, opening);
    return stmt;
}

/* Whether a parenthesis holds statements, and not the start of a target or callee. */
static bool opens_group(const Token *token)
{
    TokenKind after = token[token->size + 1].kind;
    bool continues = after == TK_ASSIGN || after == TK_ASSIGN_NOW || after == TK_EQ ||
                     after == TK_DOT || after == TK_ARROW || after == TK_LBRACKET ||
                     (after == TK_LPAREN && token[token->size].line == token[token->size + 1].line);
    return token->kind == TK_LPAREN && !(token->size && continues);
}

static MsvlStmt *parse_frame(Parser *parser)
{
    MsvlStmt *stmt = parse_with_list(parser, MS_FRAME);
    expect(parser, KW_AND);
    bool is_group = sees(parser, TK_LPAREN) && opens_group(parser->in.at);
    stmt->body = is_group ? parse_enclosed(parser, TK_LPAREN) : parse_conjunction(parser);
    return stmt;
}

static MsvlStmt *parse_local(Parser *parser)
{
    Scopes *scopes = parser->scopes;
    if (scopes->current->depth >= MAX_SCOPES)
        fail(parser, parser->in.at,
             intern_printf("'local' exceeds the limit of %d nested scopes", MAX_SCOPES), NULL);
    MsvlStmt *stmt = start_after_word(parser, MS_LOCAL);
    scope_open(scopes);
    do {
        Place place = here(parser);
        MsvlExpr *name = parse_name(parser, NULL);
        if (map_get(&scopes->current->names, name->reference.name) && !parser->has_failed)
            report_error(place, "'%s' is listed twice", name->reference.name);
        scope_shadow(scopes, name->reference.name, place);
        PUSH(&permanent, stmt->expressions, name);
    } while (take(parser, TK_COMMA));
    expect(parser, TK_COLON);
    stmt->body = parse_block(parser);
    scope_close(scopes);
    FOR_EACH (name, stmt->expressions)
        if (!parser->has_failed && !name->reference.symbol->type)
            scope_inherit(scopes, name, stmt->place.file);
    return stmt;
}

/* `{S,S} prj {S}`, or plain braces around a sequence. */
static MsvlStmt *parse_braces(Parser *parser)
{
    MsvlStmt *stmt = start(parser, MS_PROJECTION);
    const Token *opening = advance(parser);
    do
        PUSH(&permanent, stmt->parts, parse_sequence(parser));
    while (take(parser, TK_COMMA));
    expect_closing(parser, opening);
    if (stmt->parts.count == 1 && !sees(parser, KW_PRJ))
        return stmt->parts.items[0];
    expect(parser, KW_PRJ);
    stmt->body = parse_block(parser);
    return stmt;
}

static void declare_parameter(Parser *parser, MsvlFunction *function, Declared declared)
{
    Symbol *symbol = declared.symbol;
    symbol->linkage = LINK_NONE;
    if (!symbol->name)
        report_error(declared.place, "this parameter needs a name");
    else if (scope_declare(parser->scopes, declared) != symbol)
        return;
    symbol->is_defined = true;
    if (symbol->name == result_name())
        function->result = symbol;
    else
        PUSH(&permanent, function->parameters, symbol);
}

static MsvlStmt *parse_function(Parser *parser)
{
    Scopes *scopes = parser->scopes;
    if (scopes->current->outer)
        fail(parser, parser->in.at, "a function can be defined only at the top level", NULL);
    MsvlStmt *stmt = start_after_word(parser, MS_FUNCTION);
    Declareds parameters = {0};
    Declared declared = parse_signature(parser, &parameters);
    if (sees(parser, TK_SEMICOLON))
        fail_expecting(parser, "'{'", "a function needs no prototype before its definition");
    if (parser->has_failed)
        return stmt;

    MsvlFunction *function = stmt->function = NEW(&permanent, MsvlFunction);
    declared.symbol->is_defined = true;
    function->symbol = scope_declare(scopes, declared);
    scopes->function = function;
    scope_open(scopes);
    FOR_EACH (parameter, parameters)
        declare_parameter(parser, function, parameter);
    function->body = parse_block(parser);
    scope_close(scopes);
    scopes->function = NULL;
    return stmt;
}

static MsvlStmt *parse_extern(Parser *parser)
{
    MsvlStmt *all = start_after_word(parser, MS_AND);
    Type *base = take(parser, KW_FUNCTION) ? NULL : parse_base_type(parser);
    do {
        Declared declared = base ? parse_variable(parser, base) : parse_signature(parser, NULL);
        if (parser->has_failed)
            return all;
        MsvlStmt *stmt = msvl_stmt(MS_EXTERN, all->origin);
        stmt->place = all->place;
        stmt->symbol = scope_declare(parser->scopes, declared);
        PUSH(&permanent, all->parts, stmt);
    } while (base && take(parser, TK_COMMA));
    return all->parts.count == 1 ? all->parts.items[0] : all;
}

static bool take_initialiser_sign(Parser *parser)
{
    if (!sees(parser, TK_EQ) && !sees(parser, TK_ASSIGN))
        return take(parser, TK_ASSIGN_NOW);
    recover(parser, advance(parser), "a declaration gives its value with '<=='",
            "write 'int x<==1 and skip'");
    return true;
}

static MsvlStmt *parse_declaration(Parser *parser)
{
    Scopes *scopes = parser->scopes;
    MsvlStmt *stmt = start(parser, MS_DECLARE);
    Type *base = parse_base_type(parser);
    bool is_unsized = false;
    do {
        Declared declared = parse_variable(parser, base);
        if (parser->has_failed)
            return stmt;
        declared.symbol->is_defined = true;
        if (scopes->function)
            declared.symbol->linkage = LINK_NONE;
        MsvlDeclarator declarator = {scope_declare(scopes, declared), NULL};
        if (take_initialiser_sign(parser))
            declarator.initial = parse_initialiser(parser);
        const Type *type = declarator.symbol->type;
        if (type->kind == TY_ARRAY && !type->length && declarator.initial)
            is_unsized = true;
        else if (type->kind == TY_ARRAY && !type->length && !is_translated(parser))
            report_error(declared.place, "this array needs a size or initial values");
        PUSH(&permanent, stmt->declarators, declarator);
    } while (take(parser, TK_COMMA));
    if (is_unsized && !parser->has_failed)
        PUSH(&scopes->scratch, scopes->unsized, stmt);
    return stmt;
}

static bool starts_struct(const Token *token)
{
    if (token->kind != KW_STRUCT && token->kind != KW_UNION)
        return false;
    return token[1].kind == TK_LBRACE || token[2].kind == TK_LBRACE || token[2].kind == TK_MARK;
}

/* How to write a C statement that starts with this word. */
static const char *hint_for_c(const Token *token)
{
    static const char *const hints[][2] = {
        {"return", "write 'RValue:=e', and let a flag skip what follows"},
        {"break", "'break' is only a variable: set it, and test it in the loop's condition"},
        {"continue", "'continue' is only a variable: set it, and test it before what follows"},
        {"goto", "MSVL has no jumps"},
        {"typedef", "MSVL has no 'typedef'; a struct's tag alone names its type"},
        {"enum", "MSVL has no 'enum'"},
    };
    for (int i = 0; i < COUNT_OF(hints); i++)
        if (is_word(token, hints[i][0]))
            return hints[i][1];
    return NULL;
}

static bool follows(const Parser *parser, const Token *token, TokenKind kind)
{
    return token > parser->in.tokens.items && token[-1].kind == kind;
}

static bool starts_compound_assignment(const Token *token)
{
    bool is_operator = (token->kind >= TK_PLUS && token->kind <= TK_CARET) ||
                       token->kind == TK_SHL || token->kind == TK_SHR;
    return is_operator && token[1].kind == TK_EQ && are_adjacent(token);
}

static void fail_on_simple(Parser *parser, const Token *first)
{
    const Token *token = parser->in.at;
    const char *hint = hint_for_c(first);
    if (starts_compound_assignment(token)) {
        const char *op = token_spelling(token->kind);
        fail(parser, token, intern_printf("MSVL has no '%s='", op),
             intern_printf("write 'x:=x%se'", op));
    } else if (!hint && token == first + 1 && first->kind == TK_NAME &&
               first->line == token->line &&
               (token->kind == TK_NAME || token->kind == TK_STAR || starts_type(parser, token))) {
        parser->in.at = first;
        parse_base_type(parser);
    } else {
        if (!hint && (follows(parser, first, KW_AND) || follows(parser, first, KW_OR)))
            hint =
                "'and' and 'or' join statements here; a condition needs 'AND', 'OR' or parentheses";
        fail_expecting(parser, "':=' or '<=='", hint);
    }
}

/* An assignment or a call. */
static MsvlStmt *parse_simple(Parser *parser)
{
    const Token *first = parser->in.at;
    MsvlStmt *stmt = start(parser, MS_CALL);
    MsvlExpr *expr = parse_unary(parser);
    if (sees(parser, TK_EQ) || sees(parser, TK_LE))
        recover(parser, parser->in.at,
                intern_printf("'%s' compares, and does not assign",
                              token_spelling(parser->in.at->kind)),
                "write ':=' to assign in the next state, or '<==' in this one");
    else if (!sees(parser, TK_ASSIGN) && !sees(parser, TK_ASSIGN_NOW)) {
        stmt->value = expr;
        if (expr->kind != MX_CALL && !parser->has_failed)
            fail_on_simple(parser, first);
        return stmt;
    }
    stmt->kind = advance(parser)->kind == TK_ASSIGN_NOW ? MS_ASSIGN_NOW : MS_ASSIGN;
    stmt->target = expr;
    stmt->value = parse_value(parser);
    return stmt;
}

static void fail_on_statement(Parser *parser)
{
    const Token *token = parser->in.at;
    if (token->kind == TK_HASH)
        fail(parser, token, "MSVL has no preprocessor",
             "write 'include \"x.mh\"' for another file");
    else if (token->kind == TK_LT && token[1].kind == TK_SLASH)
        fail(parser, token, "a property block comes first in its file", NULL);
    else if (token->kind == KW_INCLUDE)
        fail(parser, token, "'include' stands alone, outside functions", NULL);
    else if (token->kind == KW_SOM || token->kind == KW_W_NEXT || token->kind == KW_DEFINE)
        fail(parser, token, intern_printf("'%s' stands only in a property", token->name), NULL);
    else if (token->kind == KW_STRING)
        fail(parser, token, "there is no type 'string'", "write 'char *' or an array of 'char'");
    else if (token->kind == TK_RBRACE && follows(parser, token, TK_LBRACE))
        fail(parser, token, "expected a statement before '}'", "write '{empty}' for no statement");
    else
        fail_expecting(parser, "a statement", NULL);
}

static MsvlStmt *parse_other(Parser *parser)
{
    const Token *token = parser->in.at;
    if (token->kind == TK_LPAREN && token[1].kind == KW_VOID && token[2].kind == TK_RPAREN)
        parser->in.at += 3;
    else if (token->kind == TK_LPAREN && opens_group(token))
        return parse_enclosed(parser, TK_LPAREN);
    if (starts_struct(token)) {
        MsvlStmt *stmt = start(parser, MS_STRUCT);
        stmt->defined = parse_struct(parser);
        return stmt;
    }
    if (starts_type(parser, token))
        return parse_declaration(parser);
    if (token->kind == KW_EXTERN &&
        (token[1].kind == KW_FUNCTION || starts_type(parser, token + 1)))
        return parse_extern(parser);
    if (token->kind != TK_NAME && token->kind != TK_STAR && token->kind != TK_LPAREN &&
        token->kind != KW_EXTERN && token->kind != TK_MARK && token->kind != TK_PLUS &&
        token->kind != TK_MINUS && token->kind != TK_STRING)
        fail_on_statement(parser);
    return parse_simple(parser);
}

static MsvlStmt *parse_statement_inside(Parser *parser)
{
    /* clang-format off */
    switch (parser->in.at->kind) {
    case KW_EMPTY:                  return start_after_word(parser, MS_EMPTY);
    case KW_SKIP:                   return start_after_word(parser, MS_SKIP);
    case KW_IF:                     return parse_if(parser);
    case KW_WHILE:                  return parse_while(parser);
    case KW_DO:                     return parse_tested_last(parser, MS_DO, KW_WHILE);
    case KW_REPEAT:                 return parse_tested_last(parser, MS_REPEAT, KW_UNTIL);
    case KW_FOR:                    return parse_for(parser);
    case KW_LEN:                    return parse_with_value(parser, MS_LEN);
    case KW_AWAIT: case KW_HALT:    return parse_with_value(parser, MS_AWAIT);
    case KW_NEXT:                   return parse_with_body(parser, MS_NEXT);
    case KW_ALW:                    return parse_with_body(parser, MS_ALWAYS);
    case KW_KEEP:                   return parse_with_body(parser, MS_KEEP);
    case KW_FIN:                    return parse_with_body(parser, MS_FIN);
    case KW_OUTPUT: case KW_DISPLAY: return parse_with_list(parser, MS_OUTPUT);
    case KW_INPUT: case KW_REQUEST: return parse_with_list(parser, MS_INPUT);
    case KW_FRAME:                  return parse_frame(parser);
    case KW_LOCAL:                  return parse_local(parser);
    case KW_FUNCTION:               return parse_function(parser);
    case TK_LBRACE:                 return parse_braces(parser);
    default:                        return parse_other(parser);
    }
    /* clang-format on */
}

static MsvlStmt *parse_statement(Parser *parser)
{
    descend(parser);
    bool is_return = sees(parser, TK_MARK) && is_word(parser->in.at + 1, "return");
    if (is_return) {
        parser->in.at += 2;
        expect(parser, TK_MARK_END);
    }
    const Token *token = parser->in.at;
    bool is_assigned = token[1].kind == TK_ASSIGN || token[1].kind == TK_ASSIGN_NOW;
    if (token->kind > TK_NAME && is_assigned)
        expect_name(parser);
    MsvlStmt *stmt = parse_statement_inside(parser);
    stmt->is_return |= is_return;
    ascend(parser);
    return stmt;
}

static MsvlStmt *parse_conjunction(Parser *parser)
{
    MsvlStmt *first = parse_statement(parser);
    if (!sees(parser, KW_AND))
        return first;
    MsvlStmt *all = join(MS_AND, first);
    while (take(parser, KW_AND))
        PUSH(&permanent, all->parts, parse_statement(parser));
    return all;
}

static MsvlStmt *parse_alternatives(Parser *parser)
{
    MsvlStmt *stmt = parse_conjunction(parser);
    while (sees(parser, KW_OR) || sees(parser, TK_BAR_BAR)) {
        TokenKind sign = parser->in.at->kind;
        stmt = join(sign == KW_OR ? MS_OR : MS_PARALLEL, stmt);
        while (take(parser, sign))
            PUSH(&permanent, stmt->parts, parse_conjunction(parser));
    }
    return stmt;
}

static MsvlStmt *parse_part(Parser *parser)
{
    if (!sees(parser, TK_MARK) || !is_word(parser->in.at + 1, "initialises"))
        return parse_alternatives(parser);
    if (parser->scopes->function)
        fail(parser, parser->in.at, "'initialises' stands only at the top level", NULL);
    advance(parser);
    advance(parser);
    MsvlStmt *stmt = start(parser, MS_EMPTY);
    parse_name(parser, &stmt->initialises);
    expect(parser, TK_MARK_END);
    *stmt = *parse_alternatives(parser);
    return stmt;
}

static bool ends_sequence(const Token *token)
{
    return token->kind == TK_END || token->kind == TK_RPAREN || token->kind == TK_RBRACE ||
           token->kind == TK_RBRACKET;
}

/* Passes the statement at `token`, and forgives later uses of the names in it. */
static void resume_after(Parser *parser, const Token *token)
{
    const Token *end = token;
    while (!ends_sequence(end) && end->kind != TK_SEMICOLON)
        end += 1 + (end->kind == TK_LPAREN || end->kind == TK_LBRACE || end->kind == TK_LBRACKET
                        ? end->size
                        : 0);
    for (; token < end; token++)
        if (token->kind == TK_NAME)
            scope_doubt(parser->scopes, token->name);
    parser->in.at = end;
    parser->has_failed = false;
}

/* Passes what stands between two statements, and tells whether another follows. */
static bool take_separator(Parser *parser, bool is_optional)
{
    if (ends_sequence(parser->in.at) || sees(parser, TK_COMMA))
        return false;
    const Token *last = parser->in.at - 1;
    if (!take(parser, TK_SEMICOLON)) {
        if (is_optional)
            return true;
        if (last->line == last[1].line || sees(parser, KW_ELSE)) {
            fail_expecting(parser, "';' or 'and'", NULL);
            return true;
        }
        Place place = place_at(parser, last);
        place.column += last->length;
        report_error(place, "expected ';' or 'and' after this statement");
        return true;
    }
    while (sees(parser, TK_SEMICOLON))
        recover(parser, advance(parser), "expected a statement before ';'", "remove the ';'");
    if (!ends_sequence(parser->in.at))
        return true;
    if (!sees(parser, TK_END) || !(parser->in.includer || is_optional || parser->in.tokens.is_cut))
        recover(parser, last + 1, "';' separates statements, and none follows this one",
                "remove the ';'");
    return false;
}

static void add_part(MsvlStmt **sequence, MsvlStmt *part, bool *is_joined)
{
    if (!*sequence) {
        *sequence = part;
        return;
    }
    if (!*is_joined)
        *sequence = join(MS_SEQUENCE, *sequence);
    *is_joined = true;
    PUSH(&permanent, (*sequence)->parts, part);
}

static MsvlStmt *parse_sequence(Parser *parser)
{
    MsvlStmt *sequence = NULL;
    bool is_joined = false;
    for (bool has_more = !parser->has_failed; has_more;) {
        const Token *first = parser->in.at;
        Checkpoint checkpoint = scope_checkpoint(parser->scopes);
        bool is_include = first->kind == KW_INCLUDE && !parser->scopes->current->outer;
        MsvlStmt *part = is_include ? parse_include(parser) : parse_part(parser);
        has_more = !parser->has_failed && take_separator(parser, is_include);
        if (parser->is_lost)
            break;
        if (parser->has_failed) {
            scope_roll_back(parser->scopes, checkpoint);
            resume_after(parser, first);
            has_more = take(parser, TK_SEMICOLON) && !ends_sequence(parser->in.at);
        } else if (is_include && part && part->kind == MS_SEQUENCE) {
            FOR_EACH (included, part->parts)
                add_part(&sequence, included, &is_joined);
        } else if (part) {
            add_part(&sequence, part, &is_joined);
        }
    }
    return sequence ? sequence : start(parser, MS_EMPTY);
}

MsvlStmt *parse_text(Parser *parser)
{
    MsvlStmt *body = parse_sequence(parser);
    if (!sees(parser, TK_END)) {
        fail(parser, parser->in.at,
             intern_printf("unexpected '%s'", token_spelling(parser->in.at->kind)), NULL);
        parser->is_lost = true;
    }
    return body;
}
