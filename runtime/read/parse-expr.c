/* Expressions, by precedence climbing over the table in msvl/operator.h. */
#include "read/library.h"
#include "read/parser.h"
#include "support/buffer.h"

static MsvlExpr *parse_binary(Parser *parser, int least, bool is_boolean);
static MsvlExpr *parse_operand(Parser *parser, bool is_boolean);

static MsvlExpr *placed(MsvlExpr *expr, const Token *token)
{
    expr->line = token->line;
    expr->column = token->column;
    return expr;
}

static MsvlExpr *node(MsvlExprKind kind, const Token *token, MsvlExpr *left)
{
    return placed(msvl_expr(kind, NULL, left, NULL), token);
}

static bool is_result_word(const Parser *parser, const Token *token)
{
    return token->kind == TK_NAME && token->name == parser->in.result_word;
}

MsvlExpr *parse_name(Parser *parser, Symbol **copy)
{
    const Token *token = parser->in.at;
    MsvlExpr *expr = node(MX_NAME, token, NULL);
    Name name = expect_name(parser);
    expr->reference.name = is_result_word(parser, token) ? result_name() : name;
    scope_use(parser->scopes, expr, parser->in.tokens.file, copy);
    return expr;
}

/* C2M keeps C's adjacent strings apart. */
static MsvlExpr *parse_strings(Parser *parser)
{
    const Token *first = advance(parser);
    MsvlExpr *expr = node(MX_STRING, first, NULL);
    expr->text.bytes = first->bytes;
    expr->text.length = (size_t)first->size;
    if (!sees(parser, TK_STRING))
        return expr;
    Buffer joined = {0};
    buffer_add(&joined, first->bytes, (size_t)first->size);
    for (; sees(parser, TK_STRING); advance(parser))
        buffer_add(&joined, parser->in.at->bytes, (size_t)parser->in.at->size);
    expr->text.bytes = arena_copy(&permanent, joined.bytes, joined.length);
    expr->text.length = joined.length;
    buffer_release(&joined);
    return expr;
}

static MsvlExpr *parse_choice(Parser *parser, bool is_boolean)
{
    const Token *token = advance(parser);
    MsvlExpr *expr = node(MX_CHOICE, token, parse_expr(parser));
    expect(parser, KW_THEN);
    expr->right = parse_expr(parser);
    expect(parser, KW_ELSE);
    expr->otherwise = parse_binary(parser, 0, is_boolean);
    return expr;
}

static MsvlExpr *parse_literal(Parser *parser, MsvlExprKind kind, uint64_t value)
{
    MsvlExpr *expr = node(kind, advance(parser), NULL);
    expr->integer = value;
    return expr;
}

static MsvlExpr *parse_primary(Parser *parser, bool is_boolean)
{
    const Token *token = parser->in.at;
    MsvlExpr *expr;
    switch (token->kind) {
    case TK_NAME:
        return parse_name(parser, NULL);
    case TK_INTEGER:
        expr = placed(msvl_integer(token->integer), advance(parser));
        expr->is_hex = token->is_hex;
        if (sees(parser, TK_MARK) && parser->in.at[1].kind == TK_STRING) {
            advance(parser);
            expr->meaning = expect_text(parser);
            expect(parser, TK_MARK_END);
        }
        return expr;
    case TK_CHARACTER:
        return parse_literal(parser, MX_CHARACTER, token->integer);
    case KW_TRUE:
    case KW_FALSE:
        return parse_literal(parser, MX_TRUTH, token->kind == KW_TRUE);
    case KW_NULL:
        return parse_literal(parser, MX_NULL, 0);
    case TK_REAL:
        expr = node(MX_REAL, advance(parser), NULL);
        expr->text.bytes = token->bytes;
        expr->text.length = (size_t)token->size;
        return expr;
    case TK_STRING:
        return parse_strings(parser);
    case KW_IF:
        return parse_choice(parser, is_boolean);
    case TK_LPAREN:
        advance(parser);
        expr = parse_expr(parser);
        expect_closing(parser, token);
        return expr;
    default:
        fail_expecting(parser, "an expression",
                       token->kind == TK_LBRACE ? "a list of values stands only in a declaration"
                                                : NULL);
        return node(MX_NULL, token, NULL);
    }
}

static MsvlExpr *parse_call(Parser *parser, MsvlExpr *callee)
{
    const Token *opening = advance(parser);
    scope_call(parser->scopes, callee);
    MsvlExpr *call = msvl_expr(MX_CALL, NULL, callee, NULL);
    call->line = callee->line;
    call->column = callee->column;
    if (take(parser, TK_RPAREN))
        return call;
    do {
        const Token *token = parser->in.at;
        bool is_alone = token[1].kind == TK_RPAREN || token[1].kind == TK_COMMA;
        if (!is_result_word(parser, token) || !is_alone) {
            PUSH(&permanent, call->arguments, parse_expr(parser));
            continue;
        }
        if (token[1].kind == TK_COMMA)
            report_warning(here(parser), "an argument named '%s' is dropped", token->name);
        call->passes_result = true;
        advance(parser);
    } while (take(parser, TK_COMMA));
    expect_closing(parser, opening);
    return call;
}

static MsvlExpr *parse_indices(Parser *parser, MsvlExpr *expr)
{
    const Token *opening = parser->in.at;
    do {
        expr = node(MX_INDEX, advance(parser), expr);
        expr->right = parse_expr(parser);
    } while (sees(parser, TK_COMMA));
    expect_closing(parser, opening);
    return expr;
}

static MsvlExpr *parse_member(Parser *parser, MsvlExpr *object)
{
    bool is_arrow = advance(parser)->kind == TK_ARROW;
    MsvlExpr *expr = node(MX_MEMBER, parser->in.at, object);
    expr->is_arrow = is_arrow;
    expr->member.name = expect_name(parser);
    return expr;
}

/* The paper's `ext` is an ordinary name wherever it can be one. */
static bool take_extern(Parser *parser)
{
    const Token *token = parser->in.at;
    bool is_paper = parser->file->dialect == DIALECT_PAPER;
    bool may_be_ext = token[1].kind == TK_NAME || (token[1].kind == TK_LPAREN && is_paper);
    return take(parser, KW_EXTERN) || (may_be_ext && take_word(parser, "ext"));
}

/* `extern` belongs to the first call after it. */
static MsvlExpr *parse_postfix(Parser *parser, bool is_boolean)
{
    bool is_external = take_extern(parser);
    MsvlExpr *expr = parse_primary(parser, is_boolean);
    for (;;) {
        if (sees(parser, TK_LPAREN)) {
            expr = parse_call(parser, expr);
            expr->is_external = is_external;
            is_external = false;
        } else if (sees(parser, TK_LBRACKET)) {
            expr = parse_indices(parser, expr);
        } else if (sees(parser, TK_DOT) || sees(parser, TK_ARROW)) {
            expr = parse_member(parser, expr);
        } else {
            break;
        }
    }
    if (is_external)
        fail_expecting(parser, "the arguments of an external call", NULL);
    return expr;
}

static MsvlExpr *parse_sizeof(Parser *parser)
{
    MsvlExpr *expr = node(MX_SIZEOF, advance(parser), NULL);
    if (sees(parser, TK_LPAREN) && starts_type(parser, parser->in.at + 1)) {
        const Token *opening = advance(parser);
        expr->measured = parse_type_name(parser);
        expect_closing(parser, opening);
    } else {
        expr->left = parse_unary(parser);
    }
    return expr;
}

static MsvlExpr *parse_cast(Parser *parser, bool is_boolean)
{
    const Token *opening = advance(parser);
    MsvlExpr *expr = node(MX_CAST, opening, NULL);
    expr->type = parse_type_name(parser);
    expect_closing(parser, opening);
    expr->left = parse_operand(parser, is_boolean);
    return expr;
}

/* The callee is the library's, whatever the file means by its name. */
static MsvlExpr *parse_implied(Parser *parser)
{
    bool is_external = take_extern(parser);
    const Token *token = parser->in.at;
    if ((!is_word(token, "memcpy") && !is_word(token, "memset")) || token[1].kind != TK_LPAREN) {
        fail_expecting(parser, "a call of memcpy or memset", NULL);
        return node(MX_NULL, token, NULL);
    }
    MsvlExpr *callee = placed(msvl_name(library_standard(token->name)), advance(parser));
    MsvlExpr *call = parse_call(parser, callee);
    call->is_external = is_external;
    call->is_implied = true;
    return call;
}

static MsvlExpr *parse_marked(Parser *parser, bool is_boolean)
{
    advance(parser);
    bool is_volatile = false, is_by_value = false, is_implied = false;
    while (!sees(parser, TK_END) && !take(parser, TK_MARK_END)) {
        if (take_word(parser, "volatile"))
            is_volatile = true;
        else if (take_word(parser, "value"))
            is_by_value = true;
        else if (take_word(parser, "implied"))
            is_implied = true;
        else
            fail_expecting(parser, "'volatile', 'value' or 'implied'", NULL);
    }
    MsvlExpr *expr = is_implied ? parse_implied(parser) : parse_operand(parser, is_boolean);
    expr->is_volatile |= is_volatile;
    expr->is_by_value |= is_by_value;
    return expr;
}

static bool is_doubled_sign(const Token *token)
{
    return (token->kind == TK_PLUS || token->kind == TK_MINUS) && token[1].kind == token->kind &&
           are_adjacent(token);
}

static void fail_on_increment(Parser *parser, const Token *token)
{
    bool is_plus = token->kind == TK_PLUS;
    fail(parser, token, is_plus ? "MSVL has no '++'" : "MSVL has no '--'",
         is_plus ? "write 'x:=x+1' as a statement" : "write 'x:=x-1' as a statement");
}

static MsvlExpr *parse_prefixed(Parser *parser, MsvlExprKind kind, Operator op, bool is_boolean)
{
    const Token *token = advance(parser);
    MsvlExpr *expr = node(kind, token, parse_operand(parser, is_boolean));
    expr->op = op;
    return expr;
}

static MsvlExpr *parse_operand_inside(Parser *parser, bool is_boolean)
{
    const Token *token = parser->in.at;
    switch (token->kind) {
    case TK_AMP:
        return parse_prefixed(parser, MX_ADDRESS, 0, is_boolean);
    case TK_STAR:
        return parse_prefixed(parser, MX_DEREF, 0, is_boolean);
    case TK_MINUS:
        return parse_prefixed(parser, MX_UNARY, OP_NEGATE, is_boolean);
    case TK_TILDE:
        return parse_prefixed(parser, MX_UNARY, OP_COMPLEMENT, is_boolean);
    case TK_BANG:
        return parse_prefixed(parser, MX_UNARY, OP_NOT, is_boolean);
    case TK_PLUS:
        advance(parser);
        return parse_operand(parser, is_boolean);
    case KW_SIZEOF:
        return parse_sizeof(parser);
    case TK_MARK:
        return parse_marked(parser, is_boolean);
    default:
        if (token->kind == TK_LPAREN && starts_type(parser, token + 1))
            return parse_cast(parser, is_boolean);
        return parse_postfix(parser, is_boolean);
    }
}

static MsvlExpr *parse_operand(Parser *parser, bool is_boolean)
{
    descend(parser);
    if (is_doubled_sign(parser->in.at))
        fail_on_increment(parser, parser->in.at);
    MsvlExpr *expr = parse_operand_inside(parser, is_boolean);
    ascend(parser);

    /* `a--1` is a difference, but `a-- -1` is not. */
    const Token *token = parser->in.at;
    if (is_doubled_sign(token)) {
        TokenKind next = token[2].kind;
        bool is_operand =
            next == TK_NAME || next == TK_INTEGER || next == TK_REAL || next == TK_LPAREN;
        if (!is_operand || !are_adjacent(token + 1))
            fail_on_increment(parser, token);
    }
    return expr;
}

MsvlExpr *parse_unary(Parser *parser)
{
    return parse_operand(parser, false);
}

/* OPERATOR_COUNT when the token ends the expression. C's own spellings are reported and then read.
 */
static Operator binary_operator(TokenKind kind, bool is_boolean)
{
    /* clang-format off */
    switch (kind) {
    case KW_OR: case TK_BAR_BAR:         return is_boolean ? OP_OR : OPERATOR_COUNT;
    case KW_AND:                         return is_boolean ? OP_AND : OPERATOR_COUNT;
    case KW_UPPER_OR:                    return OP_OR;
    case KW_UPPER_AND: case TK_AMP_AMP:  return OP_AND;
    case TK_BAR:                         return OP_BIT_OR;
    case TK_CARET:                       return OP_BIT_XOR;
    case TK_AMP:                         return OP_BIT_AND;
    case TK_EQ: case TK_EQ_EQ:           return OP_EQ;
    case TK_NE:                          return OP_NE;
    case TK_LT:                          return OP_LT;
    case TK_LE:                          return OP_LE;
    case TK_GT:                          return OP_GT;
    case TK_GE:                          return OP_GE;
    case TK_SHL:                         return OP_SHL;
    case TK_SHR:                         return OP_SHR;
    case TK_PLUS:                        return OP_ADD;
    case TK_MINUS:                       return OP_SUB;
    case TK_STAR:                        return OP_MUL;
    case TK_SLASH:                       return OP_DIV;
    case TK_PERCENT:                     return OP_MOD;
    default:                             return OPERATOR_COUNT;
    }
    /* clang-format on */
}

static void report_c_operator(Parser *parser, const Token *token)
{
    if (token->kind == TK_EQ_EQ)
        recover(parser, token, "'==' is not an MSVL operator", "write '=' to compare");
    else if (token->kind == TK_AMP_AMP)
        recover(parser, token, "'&&' is not an MSVL operator", "write 'AND'");
    else if (token->kind == TK_BAR_BAR)
        recover(parser, token, "'||' runs statements in parallel", "write 'OR' between conditions");
}

static MsvlExpr *parse_binary(Parser *parser, int least, bool is_boolean)
{
    MsvlExpr *expr = parse_operand(parser, is_boolean);
    for (;;) {
        Operator op = binary_operator(parser->in.at->kind, is_boolean);
        if (op == OPERATOR_COUNT || operator_info[op].precedence < least)
            break;
        report_c_operator(parser, parser->in.at);
        expr = node(MX_BINARY, advance(parser), expr);
        expr->op = op;
        expr->right = parse_binary(parser, operator_info[op].precedence + 1, is_boolean);
    }
    if (sees(parser, TK_QUESTION))
        fail(parser, parser->in.at, "MSVL has no '?:'", "write '(if c then a else b)'");
    return expr;
}

MsvlExpr *parse_expr(Parser *parser)
{
    return parse_binary(parser, 0, true);
}

MsvlExpr *parse_value(Parser *parser)
{
    return parse_binary(parser, 0, false);
}

/* Some of C2M's files write [1,2] for {1,2}. */
static MsvlExpr *parse_item(Parser *parser, bool is_inner)
{
    if (!sees(parser, TK_LBRACE) && !sees(parser, TK_LBRACKET))
        return parse_binary(parser, 0, is_inner);
    const Token *opening = advance(parser);
    MsvlExpr *list = node(MX_LIST, opening, NULL);
    descend(parser);
    do
        PUSH(&permanent, list->arguments, parse_item(parser, true));
    while (take(parser, TK_COMMA) && !sees(parser, opening->kind + 1));
    ascend(parser);
    expect_closing(parser, opening);
    return list;
}

MsvlExpr *parse_initialiser(Parser *parser)
{
    return parse_item(parser, false);
}
