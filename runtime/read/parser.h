/* What the files of the parser share. It is recursive descent over an array of tokens.

   An error whose meaning is plain, such as `==`, is reported and then read as what was meant. Any
   other syntax error enters panic mode: the cursor goes to the end of the text, where every loop
   stops and nothing more is reported, until the nearest sequence drops the statement and resumes
   after it. So a parsing function always returns a node, and no caller tests for failure. */
#ifndef C2M_PARSER_H
#define C2M_PARSER_H

#include "read/scope.h"
#include "source/diagnostic.h"
#include "source/lexer.h"

/* One text: the file itself, or one that it includes. */
typedef struct Input {
    Tokens tokens;
    const Token *at;
    int next_position; /* of tokens.positions */
    Place origin;
    Name result_word; /* RValue or RVal */
    Name identity;    /* its real path */
    struct Input *includer;
} Input;

typedef struct Parser {
    MsvlFile *file;
    Scopes *scopes;
    Input in;
    Map aliases;  /* to the paths of C files */
    Map included; /* identities */
    Name flags;   /* of each function that has no mark for them */
    int depth;
    bool has_failed; /* in panic mode */
    bool is_lost;    /* and stays so: what follows would only give false errors */
} Parser;

static inline bool sees(const Parser *parser, TokenKind kind)
{
    return parser->in.at->kind == kind;
}

static inline const Token *advance(Parser *parser)
{
    return sees(parser, TK_END) ? parser->in.at : parser->in.at++;
}

static inline bool take(Parser *parser, TokenKind kind)
{
    return sees(parser, kind) && advance(parser);
}

static inline Place place_at(const Parser *parser, const Token *token)
{
    return token_place(&parser->in.tokens, token);
}

static inline Place here(const Parser *parser)
{
    return place_at(parser, parser->in.at);
}

static inline bool is_translated(const Parser *parser)
{
    return parser->file->kind != MSVL_FOREIGN;
}

/* parser.c: the cursor, and errors */

bool is_word(const Token *token, const char *word);
bool take_word(Parser *parser, const char *word);
bool are_adjacent(const Token *token); /* it and the next */

void panic(Parser *parser);

/* Each is silent in panic mode. The hint may be NULL. */
void recover(Parser *parser, const Token *token, const char *message, const char *hint);
void fail(Parser *parser, const Token *token, const char *message, const char *hint);
void fail_expecting(Parser *parser, const char *what, const char *hint);

const Token *expect(Parser *parser, TokenKind kind);
void expect_closing(Parser *parser, const Token *opening);
Name expect_name(Parser *parser);
Name expect_text(Parser *parser); /* a string with no NUL in it */
int64_t expect_number(Parser *parser, int64_t most);

/* Around each recursion. */
void descend(Parser *parser);
void ascend(Parser *parser);

/* parse-expr.c */

MsvlExpr *parse_name(Parser *parser, Symbol **copy); /* as in Use */
MsvlExpr *parse_unary(Parser *parser);
MsvlExpr *parse_expr(Parser *parser);  /* where `and` and `or` are the paper's Boolean operators */
MsvlExpr *parse_value(Parser *parser); /* where they end it, and join statements */
MsvlExpr *parse_initialiser(Parser *parser);

/* parse-type.c */

bool starts_type(const Parser *parser, const Token *token);
Type *parse_base_type(Parser *parser);
Type *parse_type_name(Parser *parser);
Type *parse_struct(Parser *parser);

/* These give a symbol with its marks, which is in no scope yet. The second starts after the word
   `function`, and fills `parameters` with the declared ones, RValue too. */
Declared parse_variable(Parser *parser, Type *base);
Declared parse_signature(Parser *parser, Declareds *parameters);

/* parse-comment.c: what docs/format.md puts in structured comments */

typedef struct Marks {
    Symbol symbol; /* what they say of one; its `c_name` and `align` also serve a struct */
    Assembly assembly;
    Passing passing;
    bool is_static, is_packed, is_row, is_private;
} Marks;

Marks parse_marks(Parser *parser);
Symbol *marked_symbol(const Parser *parser, Name name, Type *type, const Marks *marks);
void parse_view(Parser *parser, Record *record);
void parse_preamble(Parser *parser);
Place origin_here(Parser *parser);

/* parse-stmt.c */

MsvlStmt *parse_text(Parser *parser);

/* parse-file.c */

typedef struct Text {
    Name path;
    Source source;
} Text;

typedef VEC(Text) Texts;

/* Fills file->body and the scopes. False when too little was understood to check it. */
bool parse_texts(MsvlFile *file, Texts texts, Scopes *scopes);

/* NULL when the file adds nothing. */
MsvlStmt *parse_include(Parser *parser);

#endif
