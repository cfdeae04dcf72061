/* The lexer. The text ends in a NUL, so no loop needs a second test for its end. Structured
   comments are tokens only after the header `//@ c2m`: in other files they are plain comments. */
#include "source/lexer.h"

#include "source/diagnostic.h"
#include "support/buffer.h"
#include "support/map.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Reserving enough tokens at once saves copying them. Those never used take no memory. */
enum { BYTES_PER_TOKEN = 3, MOST_RESERVED = 1 << 24 };

typedef struct Lexer {
    Tokens tokens;
    Encoding encoding;
    const char *at, *end;
    int line;
    ptrdiff_t line_offset; /* of column 1 */
    bool is_property;
    bool has_header, has_code;
    bool in_mark, in_line;
    Buffer letters; /* of the string at hand */
} Lexer;

#define SPELLING(kind, spelling) [kind] = (spelling),
static const char *const spellings[TOKEN_KIND_COUNT] = {[TK_END] = "end of file",
                                                        [TK_INTEGER] = "integer",
                                                        [TK_CHARACTER] = "character",
                                                        [TK_REAL] = "real number",
                                                        [TK_STRING] = "string",
                                                        [TK_PROPERTY] = "</",
                                                        [TK_MARK] = "/*@",
                                                        [TK_MARK_END] = "*/",
                                                        [TK_LINE] = "//@",
                                                        [TK_LINE_END] = "end of line",
                                                        [TK_ALIAS] = "position",
                                                        [TK_NAME] = "name",
                                                        PUNCTUATORS(SPELLING) KEYWORDS(SPELLING)};

/* The paper's signs, for text copied from it. */
static const struct {
    const char *spelling;
    TokenKind kind;
} signs[] = {
    {"⇐", TK_ASSIGN_NOW}, {"¬", TK_BANG}, {"∧", KW_AND}, {"∨", KW_OR}, {"→", TK_ARROW},
};

static Map keywords;                      /* name to its entry in `spellings` */
static unsigned char punctuators[256][8]; /* by first byte, longest first */

/* Touching fresh memory costs more than lexing, so one text's array serves the next. */
static Tokens spare;

static void make_tables(void)
{
    for (int kind = TK_NAME + 1; kind < TOKEN_KIND_COUNT; kind++)
        map_put(&permanent, &keywords, intern(spellings[kind]), (void *)&spellings[kind]);
    for (int kind = TK_ASSIGN_NOW; kind < TK_NAME; kind++) {
        unsigned char *kinds = punctuators[(unsigned char)spellings[kind][0]];
        kinds[strlen((const char *)kinds)] = (unsigned char)kind;
    }
}

const char *token_spelling(TokenKind kind)
{
    return spellings[kind];
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static int hex_value(char c)
{
    return is_digit(c) ? c - '0' : (c | ' ') >= 'a' && (c | ' ') <= 'f' ? (c | ' ') - 'a' + 10 : -1;
}

static bool starts(const char *text, const char *prefix)
{
    while (*prefix && *text == *prefix) {
        text++;
        prefix++;
    }
    return !*prefix;
}

/* `at` is in the current line. */
static Place place_of(const Lexer *lexer, const char *at)
{
    return (Place){lexer->tokens.file, lexer->line,
                   (int)(at - lexer->tokens.text - lexer->line_offset) + 1};
}

static void step(Lexer *lexer)
{
    if (*lexer->at++ == '\n') {
        lexer->line++;
        lexer->line_offset = lexer->at - lexer->tokens.text;
    }
}

static void reserve(Tokens *tokens, int capacity)
{
    Token *items = realloc(tokens->items, (size_t)capacity * sizeof *items);
    if (!items)
        internal_fault("out of memory");
    tokens->items = items;
    tokens->capacity = capacity;
}

/* Adds a token that starts here, and passes `length` bytes of one line. */
static Token *add(Lexer *lexer, TokenKind kind, ptrdiff_t length)
{
    Tokens *tokens = &lexer->tokens;
    if (tokens->count == tokens->capacity)
        reserve(tokens, tokens->capacity + tokens->capacity / 2);
    Token *token = &tokens->items[tokens->count++];
    *token = (Token){.kind = kind,
                     .line = lexer->line,
                     .column = place_of(lexer, lexer->at).column,
                     .offset = (int)(lexer->at - tokens->text),
                     .length = (int)length};
    lexer->at += length;
    return token;
}

static void end_token(const Lexer *lexer, Token *token)
{
    token->length = (int)(lexer->at - lexer->tokens.text) - token->offset;
}

static void give_up(Lexer *lexer, Place place, const char *message)
{
    report_error(place, "%s", message);
    lexer->tokens.is_cut = true;
}

static bool continues_name(const Lexer *lexer, char c)
{
    return is_letter(c) || is_digit(c) || c == '$' || ((c & 0x80) && lexer->is_property);
}

static void lex_name(Lexer *lexer)
{
    const char *start = lexer->at, *end = start + 1;
    while (continues_name(lexer, *end))
        end++;
    Name name = intern_bytes(start, (size_t)(end - start));
    const char *const *keyword = map_get(&keywords, name);
    add(lexer, keyword ? (TokenKind)(keyword - spellings) : TK_NAME, end - start)->name = name;
}

static const char *after_digits(const char *at)
{
    while (is_digit(*at))
        at++;
    return at;
}

static const char *after_real(const char *at)
{
    at = after_digits(at);
    if (*at == '.')
        at = after_digits(at + 1);
    if ((*at | ' ') != 'e')
        return at;
    const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');
    return is_digit(*exponent) ? after_digits(exponent) : at;
}

static void lex_integer(Lexer *lexer)
{
    const char *start = lexer->at;
    bool is_hex = start[0] == '0' && (start[1] | ' ') == 'x' && hex_value(start[2]) >= 0;
    int base = is_hex ? 16 : 10;
    const char *end = is_hex ? start + 2 : start;
    uint64_t value = 0;
    bool overflows = false;
    for (int digit; (digit = hex_value(*end)) >= 0 && digit < base; end++)
        overflows |= __builtin_mul_overflow(value, base, &value) ||
                     __builtin_add_overflow(value, digit, &value);
    if (overflows)
        report_error(place_of(lexer, start), "this integer does not fit in 64 bits");
    else if (!is_hex && start[0] == '0' && value > 7)
        report_warning(place_of(lexer, start), "MSVL has no octal: this is the decimal %llu",
                       (unsigned long long)value);
    Token *token = add(lexer, TK_INTEGER, end - start);
    token->integer = value;
    token->is_hex = is_hex;
}

static void lex_number(Lexer *lexer)
{
    const char *start = lexer->at, *end = after_real(start);
    if (end == after_digits(start)) {
        lex_integer(lexer);
    } else {
        Token *token = add(lexer, TK_REAL, end - start);
        token->size = token->length;
        token->bytes = arena_copy(&permanent, start, (size_t)token->size);
    }
    if (!continues_name(lexer, *lexer->at))
        return;
    Place place = place_of(lexer, lexer->at);
    report_error(place, "a number takes no suffix");
    report_note(place, "a cast gives it a type, as in '(unsigned long)1' or '(float)0.5'");
    while (continues_name(lexer, *lexer->at))
        lexer->at++;
}

/* Reads the escape after a backslash. MC has fewer, but the files that C2M wrote use C's. */
static char lex_escape(Lexer *lexer)
{
    static const char names[] = "abfnrtv\\'\"?", values[] = "\a\b\f\n\r\t\v\\'\"?";
    Place place = place_of(lexer, lexer->at - 1);
    const char *start = lexer->at, *known = *start ? strchr(names, *start) : NULL;
    int value = 0;
    if (*start >= '0' && *start <= '7') {
        while (lexer->at < start + 3 && *lexer->at >= '0' && *lexer->at <= '7')
            value = value * 8 + (*lexer->at++ - '0');
    } else if (*start == 'x' && hex_value(start[1]) >= 0) {
        for (lexer->at++; hex_value(*lexer->at) >= 0 && value <= UCHAR_MAX; lexer->at++)
            value = value * 16 + hex_value(*lexer->at);
    } else {
        if (!known)
            report_warning(place, "unknown escape: the backslash is ignored");
        step(lexer);
        return *(known ? &values[known - names] : start);
    }
    if (value > UCHAR_MAX)
        report_error(place, "this escape does not fit in a byte");
    return (char)value;
}

/* Passes a byte above ASCII, with the second byte of its character if that may mislead. */
static void lex_high_byte(Lexer *lexer)
{
    bool may_be_first = (unsigned char)*lexer->at > 0x80 && lexer->at + 1 < lexer->end;
    if (lexer->encoding == ENCODING_UNDECIDED && lexer->at[1] == '\\' && !lexer->has_header) {
        Place place = place_of(lexer, lexer->at);
        report_warning(place, "read as Latin-1; in GBK this backslash is half of a character");
        report_note(place, "save the file as UTF-8 to remove the doubt");
    }
    if (lexer->encoding == ENCODING_GBK && may_be_first && !lexer->has_header)
        buffer_putc(&lexer->letters, *lexer->at++);
    buffer_putc(&lexer->letters, *lexer->at++);
}

/* Fills lexer->letters, and tells whether the closing quote came. */
static bool lex_quoted(Lexer *lexer, char quote)
{
    bool spans_lines = quote == '"' && !lexer->in_line;
    lexer->letters.length = 0;
    while (lexer->at < lexer->end && *lexer->at != quote && (spans_lines || *lexer->at != '\n')) {
        char letter = *lexer->at;
        if (letter & 0x80) {
            lex_high_byte(lexer);
            continue;
        }
        step(lexer);
        if (letter == '\\' && *lexer->at == '\n')
            step(lexer);
        else if (letter == '\\' && lexer->at < lexer->end)
            buffer_putc(&lexer->letters, lex_escape(lexer));
        else
            buffer_putc(&lexer->letters, letter);
    }
    bool is_closed = *lexer->at == quote;
    lexer->at += is_closed;
    return is_closed;
}

static void lex_string(Lexer *lexer)
{
    Token *token = add(lexer, TK_STRING, 1);
    if (!lex_quoted(lexer, '"'))
        give_up(lexer, token_place(&lexer->tokens, token), "this string has no closing '\"'");
    token->size = (int)lexer->letters.length;
    token->bytes = arena_copy(&permanent, lexer->letters.bytes, lexer->letters.length);
    end_token(lexer, token);
}

static void lex_character(Lexer *lexer)
{
    Token *token = add(lexer, TK_CHARACTER, 1);
    Place place = token_place(&lexer->tokens, token);
    if (!lex_quoted(lexer, '\''))
        give_up(lexer, place, "this character has no closing quote");
    else if (lexer->letters.length != 1)
        report_error(place, "a character is one byte; a string takes double quotes");
    else
        token->integer = (unsigned char)lexer->letters.bytes[0];
    end_token(lexer, token);
}

static void skip_line(Lexer *lexer)
{
    const char *newline = memchr(lexer->at, '\n', (size_t)(lexer->end - lexer->at));
    lexer->at = newline ? newline : lexer->end;
}

static void skip_block_comment(Lexer *lexer)
{
    Place place = place_of(lexer, lexer->at);
    for (lexer->at += 2; lexer->at < lexer->end; step(lexer)) {
        if (starts(lexer->at, "*/")) {
            lexer->at += 2;
            return;
        }
    }
    give_up(lexer, place, "this comment has no closing '*/'");
}

static void lex_property_block(Lexer *lexer)
{
    Token *token = add(lexer, TK_PROPERTY, 2);
    const char *start = lexer->at;
    while (lexer->at < lexer->end && !starts(lexer->at, "/>")) {
        if (starts(lexer->at, "/*")) {
            skip_block_comment(lexer);
        } else if (starts(lexer->at, "//")) {
            skip_line(lexer);
        } else if (*lexer->at == '"' || *lexer->at == '\'') {
            lex_quoted(lexer, *lexer->at++);
        } else {
            step(lexer);
        }
    }
    token->size = (int)(lexer->at - start);
    token->bytes = arena_copy(&permanent, start, (size_t)token->size);
    if (lexer->at == lexer->end)
        give_up(lexer, token_place(&lexer->tokens, token), "this property has no closing '/>'");
    else if (strlen(token->bytes) != (size_t)token->size)
        give_up(lexer, token_place(&lexer->tokens, token), "this property holds a NUL byte");
    else
        lexer->at += 2;
}

static const char *after_alias(const char *at)
{
    while (is_letter(*at) || is_digit(*at) || *at == '.' || *at == '+' || *at == '-')
        at++;
    return at;
}

/* Reads ALIAS:LINE and returns its end, or NULL when something else stands at `at`. */
static const char *scan_position(const char *at, Position *position)
{
    const char *colon = after_alias(at);
    if (colon == at || *colon != ':' || !is_digit(colon[1]))
        return NULL;
    char *end;
    unsigned long line = strtoul(colon + 1, &end, 10);
    position->alias = intern_bytes(at, (size_t)(colon - at));
    position->line = line > INT_MAX ? INT_MAX : (int)line;
    return end;
}

static bool lex_position_token(Lexer *lexer)
{
    Position position;
    const char *end = lexer->at[-1] == ' ' ? scan_position(lexer->at, &position) : NULL;
    if (end) {
        Token *token = add(lexer, TK_ALIAS, end - lexer->at);
        token->name = position.alias;
        token->size = position.line;
    }
    return end != NULL;
}

static void lex_structured_line(Lexer *lexer)
{
    Position position = {lexer->line, place_of(lexer, lexer->at).column, NULL, 0};
    const char *start = lexer->at + 3 + strspn(lexer->at + 3, " \t");
    const char *end = scan_position(start, &position);
    if (end) {
        PUSH(&permanent, lexer->tokens.positions, position);
        lexer->at = end;
        skip_line(lexer);
        return;
    }
    if (starts(start, "end") && strchr(" \t\r\n", start[3])) {
        lexer->tokens.has_end = true;
        skip_line(lexer);
        return;
    }
    add(lexer, TK_LINE, 3);
    lexer->in_line = true;
    lexer->at = start;
    if (starts(start, "file ")) {
        lex_name(lexer);
        start = ++lexer->at;
        end = after_alias(start);
        add(lexer, TK_ALIAS, end - start)->name = intern_bytes(start, (size_t)(end - start));
    }
}

static void lex_comment(Lexer *lexer)
{
    bool is_header = starts(lexer->at, "//@ c2m unit ") || starts(lexer->at, "//@ c2m program ");
    if (is_header && !lexer->has_header && !lexer->is_property) {
        if (lexer->has_code)
            report_error(place_of(lexer, lexer->at), "this header must come before all statements");
        lexer->has_header = !lexer->has_code;
    }
    if (!lexer->has_header && !lexer->has_code && starts(lexer->at, "//@ source \""))
        report_error(place_of(lexer, lexer->at),
                     "this unit has lost its first line, '//@ c2m unit'");
    bool is_structured = lexer->has_header && lexer->at[2] == '@' && !lexer->in_mark;
    if (lexer->at[1] == '*' && is_structured) {
        add(lexer, TK_MARK, 3);
        lexer->in_mark = true;
    } else if (lexer->at[1] == '*') {
        skip_block_comment(lexer);
    } else if (is_structured && !lexer->in_line) {
        lex_structured_line(lexer);
    } else {
        skip_line(lexer);
    }
}

static void report_stray(Lexer *lexer)
{
    Place place = place_of(lexer, lexer->at);
    uint32_t letter;
    size_t size = utf8_decode(lexer->at, (size_t)(lexer->end - lexer->at), &letter);
    if (!*lexer->at) {
        give_up(lexer, place, "a NUL byte: this is not MSVL text");
    } else if (size == 1) {
        report_error(place, "stray '%c'", *lexer->at++);
    } else {
        if (size)
            report_error(place, "stray '%.*s' (U+%04X)", (int)size, lexer->at, letter);
        else
            report_error(place, "stray byte 0x%02x", (unsigned char)*lexer->at);
        report_note(place, "outside comments and strings, MSVL is ASCII");
        while (*lexer->at & 0x80)
            lexer->at++;
    }
}

static bool lex_punctuator(Lexer *lexer)
{
    for (const unsigned char *kind = punctuators[(unsigned char)*lexer->at]; *kind; kind++) {
        if (starts(lexer->at, spellings[*kind])) {
            add(lexer, *kind, (ptrdiff_t)strlen(spellings[*kind]));
            return true;
        }
    }
    for (int i = 0; i < COUNT_OF(signs); i++) {
        if (starts(lexer->at, signs[i].spelling)) {
            Token *token = add(lexer, signs[i].kind, (ptrdiff_t)strlen(signs[i].spelling));
            token->name = intern(spellings[token->kind]);
            return true;
        }
    }
    return false;
}

static void lex_token(Lexer *lexer)
{
    const char *at = lexer->at;
    if (lexer->in_line && lex_position_token(lexer))
        return;
    if (lexer->in_mark && starts(at, "*/")) {
        add(lexer, TK_MARK_END, 2);
        lexer->in_mark = false;
    } else if (is_letter(*at)) {
        lex_name(lexer);
    } else if (is_digit(*at) || (*at == '.' && is_digit(at[1]))) {
        lex_number(lexer);
    } else if (*at == '"') {
        lex_string(lexer);
    } else if (*at == '\'') {
        lex_character(lexer);
    } else if (!lex_punctuator(lexer)) {
        if (continues_name(lexer, *at) && lexer->is_property)
            lex_name(lexer);
        else
            report_stray(lexer);
    }
}

static void end_structured_line(Lexer *lexer)
{
    if (lexer->in_line)
        add(lexer, TK_LINE_END, 0);
    lexer->in_line = false;
}

/* An open bracket's `size` meanwhile links it to the one around it. */
static void pair_brackets(Tokens *tokens)
{
    int open = -1;
    tokens->is_balanced = true;
    for (int i = 0; i < tokens->count; i++) {
        TokenKind kind = tokens->items[i].kind;
        if (kind == TK_LPAREN || kind == TK_LBRACKET || kind == TK_LBRACE) {
            tokens->items[i].size = open;
            open = i;
        } else if (kind == TK_RPAREN || kind == TK_RBRACKET || kind == TK_RBRACE) {
            tokens->is_balanced &= open >= 0 && tokens->items[open].kind + 1 == (int)kind;
            if (open < 0)
                continue;
            int outer = tokens->items[open].size;
            tokens->items[open].size = i - open;
            open = outer;
        }
    }
    for (int outer; open >= 0; open = outer) {
        outer = tokens->items[open].size;
        tokens->items[open].size = 0;
        tokens->is_balanced = false;
    }
}

static Tokens lex(Lexer *lexer)
{
    if (!keywords.count)
        make_tables();
    lexer->tokens.items = spare.items;
    lexer->tokens.capacity = spare.capacity;
    spare = (Tokens){0};
    ptrdiff_t likely = (lexer->end - lexer->at) / BYTES_PER_TOKEN + LOOKAHEAD;
    if (lexer->tokens.capacity < likely)
        reserve(&lexer->tokens, likely < MOST_RESERVED ? (int)likely : MOST_RESERVED);

    int errors_before = error_count();
    while (lexer->at < lexer->end && !lexer->tokens.is_cut) {
        const char *at = lexer->at;
        if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v' || *at == '\r') {
            lexer->at += strspn(at, " \t\f\v\r");
        } else if (*at == '\n') {
            end_structured_line(lexer);
            step(lexer);
        } else if (*at == '/' && (at[1] == '/' || at[1] == '*')) {
            lex_comment(lexer);
        } else if (!lexer->has_code && !lexer->in_line && starts(at, "</")) {
            lex_property_block(lexer);
        } else {
            lex_token(lexer);
            lexer->has_code |= !lexer->in_line;
            lexer->tokens.has_end = false;
            lexer->tokens.is_cut |= error_count() - errors_before > MAX_DIAGNOSTICS;
        }
    }
    end_structured_line(lexer);
    for (int i = 0; i <= LOOKAHEAD; i++)
        add(lexer, TK_END, 0);
    pair_brackets(&lexer->tokens);
    buffer_release(&lexer->letters);
    return lexer->tokens;
}

Tokens lex_program(Name file, Source source)
{
    Lexer lexer = {.tokens = {.file = file, .text = source.text},
                   .encoding = source.encoding,
                   .at = source.text,
                   .end = source.text + source.length,
                   .line = 1};
    return lex(&lexer);
}

Tokens lex_property(Place start, const char *text)
{
    Lexer lexer = {.tokens = {.file = start.file, .text = text},
                   .at = text,
                   .end = text + strlen(text),
                   .line = start.line,
                   .line_offset = 1 - start.column,
                   .is_property = true,
                   .has_code = true};
    return lex(&lexer);
}

void tokens_release(Tokens *tokens)
{
    free(spare.items);
    spare = *tokens;
    *tokens = (Tokens){0};
}
