/* What the two halves of the parser share: parse.c reads formulas, and declarations.c the rest. */
#ifndef C2M_PROPERTY_PARSER_H
#define C2M_PROPERTY_PARSER_H

#include "property/symbols.h"
#include "property/term.h"
#include "source/diagnostic.h"
#include "source/lexer.h"

/* What a name of the property stands for. */
typedef struct Definition {
    Term *term;
    /* A definition with parameters is read anew at each use, when their types are known. */
    const Token *body, *end;
    Names parameters;
    /* A parameter may also have been given a bare name of the program, or a string. */
    Name alias;
    const Token *string;
} Definition;

typedef struct Parser {
    const SymbolTable *table;
    Tokens tokens;
    const Token *at;
    Names defined;
    Map definitions;
    Map locals; /* the parameters or quantified variables in scope */
    int depth, uses;
    bool is_library_only;
} Parser;

static inline Place here(const Parser *parser)
{
    return token_place(&parser->tokens, parser->at);
}

static inline bool accept(Parser *parser, TokenKind kind)
{
    bool is_there = parser->at->kind == kind;
    parser->at += is_there;
    return is_there;
}

static inline Term *expected(const Parser *parser, const char *what)
{
    if (parser->at->kind == TK_END)
        report_error(here(parser), "expected %s at the end of the property", what);
    else
        report_error(here(parser), "expected %s before '%.*s'", what, parser->at->length,
                     parser->tokens.text + parser->at->offset);
    return NULL;
}

static inline bool expect(Parser *parser, TokenKind kind)
{
    return accept(parser, kind) || expected(parser, intern_printf("'%s'", token_spelling(kind)));
}

static inline Term *closed(Parser *parser, TokenKind bracket, Term *term)
{
    return term && expect(parser, bracket) ? term : NULL;
}

static inline const Definition *definition_of(const Parser *parser, Name name)
{
    const Definition *local = map_get(&parser->locals, name);
    return local ? local : map_get(&parser->definitions, name);
}

/* parse.c */
Term *parse_chop(Parser *parser);
Term *parse_disjunction(Parser *parser);
Term *nested(Parser *parser, Term *(*parse)(Parser *));
Term *spelled(const Parser *parser, const Token *first, Term *term);
bool is_free_name(const Token *token);

/* declarations.c */
Term *parse_use(Parser *parser, const Definition *definition);
bool starts_quantifier(const Token *token);

#endif
