/* Cuts text into tokens, all at once, so that a parser can look as far ahead as it likes. It also
   knows C's and PPTL's operators: properties use them, and programs get a hint. */
#ifndef C2M_LEXER_H
#define C2M_LEXER_H

#include "source/source.h"
#include "support/arena.h"
#include "support/name.h"

/* clang-format off */
#define PUNCTUATORS(X) /* longest first */                                                         \
    X(TK_ASSIGN_NOW, "<==") X(TK_IFF, "<->") X(TK_ELLIPSIS, "...")                                 \
    X(TK_ASSIGN, ":=") X(TK_SCOPE, "::") X(TK_ARROW, "->") X(TK_IMPLIES, "=>")                     \
    X(TK_EQ_EQ, "==") X(TK_NE, "!=") X(TK_LE, "<=") X(TK_GE, ">=") X(TK_SHL, "<<") X(TK_SHR, ">>") \
    X(TK_AMP_AMP, "&&") X(TK_BAR_BAR, "||")                                                        \
    X(TK_LPAREN, "(") X(TK_RPAREN, ")") X(TK_LBRACKET, "[") X(TK_RBRACKET, "]")                    \
    X(TK_LBRACE, "{") X(TK_RBRACE, "}") X(TK_COMMA, ",") X(TK_SEMICOLON, ";") X(TK_COLON, ":")     \
    X(TK_DOT, ".") X(TK_EQ, "=") X(TK_LT, "<") X(TK_GT, ">") X(TK_PLUS, "+") X(TK_MINUS, "-")      \
    X(TK_STAR, "*") X(TK_SLASH, "/") X(TK_PERCENT, "%") X(TK_AMP, "&") X(TK_BAR, "|")              \
    X(TK_CARET, "^") X(TK_TILDE, "~") X(TK_BANG, "!") X(TK_QUESTION, "?") X(TK_HASH, "#")

#define KEYWORDS(X)                                                                                \
    X(KW_VOID, "void") X(KW_BOOL, "bool") X(KW_CHAR, "char") X(KW_SHORT, "short") X(KW_INT, "int") \
    X(KW_LONG, "long") X(KW_INT128, "__int128") X(KW_SIGNED, "signed") X(KW_UNSIGNED, "unsigned")  \
    X(KW_FLOAT, "float") X(KW_DOUBLE, "double") X(KW_FILE, "FILE") X(KW_STRUCT, "struct")          \
    X(KW_UNION, "union")                                                                           \
    X(KW_ALW, "alw") X(KW_AND, "and") X(KW_UPPER_AND, "AND") X(KW_AWAIT, "await")                  \
    X(KW_CRITICAL_SECTION, "CRITICAL_SECTION") X(KW_DEFINE, "define") X(KW_DISPLAY, "display")     \
    X(KW_DO, "do") X(KW_ELSE, "else") X(KW_EMPTY, "empty") X(KW_EXTERN, "extern")                  \
    X(KW_FALSE, "false") X(KW_FIN, "fin") X(KW_FOR, "for") X(KW_FRAME, "frame")                    \
    X(KW_FUNCTION, "function") X(KW_HALT, "halt") X(KW_IF, "if") X(KW_INCLUDE, "include")          \
    X(KW_INPUT, "input") X(KW_KEEP, "keep") X(KW_LEN, "len") X(KW_LOCAL, "local")                  \
    X(KW_NEXT, "next") X(KW_NULL, "NULL") X(KW_OR, "or") X(KW_UPPER_OR, "OR")                      \
    X(KW_OUTPUT, "output") X(KW_PRJ, "prj") X(KW_REPEAT, "repeat") X(KW_REQUEST, "request")        \
    X(KW_SIZEOF, "sizeof") X(KW_SKIP, "skip") X(KW_SOM, "som") X(KW_STRING, "string")              \
    X(KW_THEN, "then") X(KW_TIMECAPS, "TIMECAPS") X(KW_TIMES, "times") X(KW_TRUE, "true")          \
    X(KW_UNTIL, "until") X(KW_WHILE, "while") X(KW_W_NEXT, "w_next")

#define TOKEN_KIND(kind, spelling) kind,
typedef enum TokenKind {
    TK_END,
    TK_INTEGER,    /* integer */
    TK_CHARACTER,  /* integer: the byte */
    TK_REAL,       /* bytes, size: as written */
    TK_STRING,     /* bytes, size: with escapes resolved */
    TK_PROPERTY,   /* bytes, size: what stands between `</` and `/>` */
    TK_MARK,       /* opens a structured comment within a line */
    TK_MARK_END,
    TK_LINE,       /* opens one that runs to the end of the line */
    TK_LINE_END,
    TK_ALIAS,      /* name; size: the line of ALIAS:LINE */
    PUNCTUATORS(TOKEN_KIND)
    TK_NAME,       /* name, which keywords have too */
    KEYWORDS(TOKEN_KIND)
    TOKEN_KIND_COUNT
} TokenKind;
#undef TOKEN_KIND
/* clang-format on */

typedef struct Token {
    TokenKind kind : 8;
    bool is_hex : 1;
    int line, column;
    int offset, length; /* of its spelling in the text */
    int size;           /* an opening bracket: how many tokens later it closes, or 0 */
    union {
        Name name;
        uint64_t integer;
        const char *bytes; /* permanent, and followed by a NUL */
    };
} Token;

/* A comment `//@ ALIAS:LINE`, which is no token. */
typedef struct Position {
    int text_line, text_column;
    Name alias;
    int line;
} Position;

typedef struct Tokens {
    Token *items; /* the last few are TK_END, so looking LOOKAHEAD tokens ahead is always safe */
    int count, capacity;
    Name file;
    const char *text;
    VEC(Position) positions;
    bool is_balanced; /* every bracket has its partner */
    bool has_end;     /* the last token is followed by `//@ end` */
    bool is_cut;      /* an error ended the text early */
} Tokens;

enum { LOOKAHEAD = 6 };

/* Both report bad tokens and go on. Only a program has a property block and structured comments.
   Only a property has names with non-ASCII letters or a leading `$`, which C allows. */
Tokens lex_program(Name file, Source source);
Tokens lex_property(Place start, const char *text);
void tokens_release(Tokens *tokens);

const char *token_spelling(TokenKind kind); /* of a punctuator or keyword; else a description */

static inline bool token_is_word(const Token *token)
{
    return token->kind >= TK_NAME;
}

static inline Place token_place(const Tokens *tokens, const Token *token)
{
    return (Place){tokens->file, token->line, token->column};
}

#endif
