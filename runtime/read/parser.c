/* The parser's cursor, and how it complains. */
#include "read/parser.h"

#include "source/stack.h"

#include <string.h>

enum { MAX_QUOTED = 40 };

bool is_word(const Token *token, const char *word)
{
    return token_is_word(token) && strcmp(token->name, word) == 0;
}

bool take_word(Parser *parser, const char *word)
{
    return is_word(parser->in.at, word) && advance(parser);
}

bool are_adjacent(const Token *token)
{
    return token->offset + token->length == token[1].offset;
}

void recover(Parser *parser, const Token *token, const char *message, const char *hint)
{
    if (parser->has_failed)
        return;
    report_error(place_at(parser, token), "%s", message);
    if (hint)
        report_note(place_at(parser, token), "%s", hint);
}

void panic(Parser *parser)
{
    const Tokens *tokens = &parser->in.tokens;
    parser->has_failed = true;
    parser->is_lost |= !tokens->is_balanced || tokens->is_cut || errors_are_muted();
    parser->in.at = &tokens->items[tokens->count - 1 - LOOKAHEAD];
}

void fail(Parser *parser, const Token *token, const char *message, const char *hint)
{
    if (token->kind != TK_END || !parser->in.tokens.is_cut)
        recover(parser, token, message, hint);
    panic(parser);
}

void fail_expecting(Parser *parser, const char *what, const char *hint)
{
    if (parser->has_failed)
        return;
    Arena *scratch = &parser->scopes->scratch;
    const Token *token = parser->in.at;
    int length = token->length < MAX_QUOTED ? token->length : MAX_QUOTED;
    const char *message =
        length && token->kind != TK_STRING
            ? arena_printf(scratch, "expected %s before '%.*s'", what, length,
                           parser->in.tokens.text + token->offset)
            : arena_printf(scratch, "expected %s before %s", what, token_spelling(token->kind));
    fail(parser, token, message, hint);
}

const Token *expect(Parser *parser, TokenKind kind)
{
    bool is_described = kind < TK_PROPERTY || kind == TK_LINE_END || kind == TK_ALIAS;
    if (!sees(parser, kind) && !parser->has_failed)
        fail_expecting(parser, intern_printf(is_described ? "%s" : "'%s'", token_spelling(kind)),
                       NULL);
    return advance(parser);
}

void expect_closing(Parser *parser, const Token *opening)
{
    if (parser->has_failed || take(parser, opening->kind + 1))
        return;
    bool is_far = parser->in.at->line != opening->line && !parser->in.tokens.is_cut;
    expect(parser, opening->kind + 1);
    if (is_far)
        report_note(place_at(parser, opening), "to match this '%s'", token_spelling(opening->kind));
}

Name expect_name(Parser *parser)
{
    const Token *token = parser->in.at;
    if (token->kind == TK_NAME)
        return advance(parser)->name;
    fail_expecting(parser, "a name",
                   token_is_word(token)
                       ? intern_printf("'%s' is reserved; '%s$' is free", token->name, token->name)
                       : NULL);
    return intern("?");
}

Name expect_text(Parser *parser)
{
    const Token *token = expect(parser, TK_STRING);
    if (!parser->has_failed && strlen(token->bytes) != (size_t)token->size)
        fail(parser, token, "a name cannot hold a NUL byte", NULL);
    return intern(parser->has_failed ? "?" : token->bytes);
}

int64_t expect_number(Parser *parser, int64_t most)
{
    const Token *token = expect(parser, TK_INTEGER);
    if (!parser->has_failed && token->integer > (uint64_t)most)
        fail(parser, token, intern_printf("this number exceeds %lld", (long long)most), NULL);
    return parser->has_failed ? 0 : (int64_t)token->integer;
}

void descend(Parser *parser)
{
    if (++parser->depth <= nesting_limit)
        return;
    fail(parser, parser->in.at,
         intern_printf("nesting exceeds the limit of %d levels", nesting_limit), NULL);
    parser->is_lost = true;
}

void ascend(Parser *parser)
{
    parser->depth--;
}
