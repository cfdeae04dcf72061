/* The structured comments of docs/format.md: header lines, marks, views and positions. */
#include "msvl/names.h"
#include "read/check.h"
#include "read/parser.h"

#include <limits.h>
#include <string.h>

enum { MAX_ALIGN = 1 << 28, MAX_PRIORITY = 65535, MAX_BITS = 128 };

static int parse_align(Parser *parser)
{
    const Token *token = parser->in.at;
    int align = (int)expect_number(parser, MAX_ALIGN);
    if (!align || (align & (align - 1)))
        fail(parser, token, "an alignment is a power of two", NULL);
    return align;
}

static void parse_mark(Parser *parser, Marks *marks)
{
    const struct {
        const char *word;
        bool *flag;
    } flags[] = {
        {"invented", &marks->is_invented}, {"weak", &marks->is_weak},
        {"common", &marks->is_common},     {"thread", &marks->is_thread_local},
        {"volatile", &marks->is_volatile}, {"inline", &marks->is_inline},
        {"packed", &marks->is_packed},     {"row", &marks->is_row},
        {"private", &marks->is_private},   {"static", &marks->is_static},
    };
    for (int i = 0; i < COUNT_OF(flags); i++) {
        if (take_word(parser, flags[i].word)) {
            *flags[i].flag = true;
            return;
        }
    }
    if (take_word(parser, "c"))
        marks->c_name = expect_text(parser);
    else if (marks->is_static && take_word(parser, "in"))
        marks->owner = expect_text(parser);
    else if (take_word(parser, "link"))
        marks->link_name = expect_text(parser);
    else if (take_word(parser, "align"))
        marks->align = parse_align(parser);
    else if (take_word(parser, "size"))
        marks->size = expect_number(parser, INT64_MAX);
    else if (take_word(parser, "constructor"))
        marks->constructor = (int)expect_number(parser, MAX_PRIORITY);
    else if (take_word(parser, "destructor"))
        marks->destructor = (int)expect_number(parser, MAX_PRIORITY);
    else if (take_word(parser, "value"))
        marks->passing = PASS_VALUE;
    else if (take_word(parser, "result"))
        marks->passing = PASS_RESULT;
    else
        fail_expecting(parser, "a mark", NULL);
}

Marks parse_marks(Parser *parser)
{
    Marks marks = {0};
    while (sees(parser, TK_MARK) && parser->in.at[1].kind != TK_ELLIPSIS) {
        advance(parser);
        while (!parser->has_failed && !take(parser, TK_MARK_END))
            parse_mark(parser, &marks);
    }
    return marks;
}

Symbol *marked_symbol(const Parser *parser, Name name, Type *type, const Marks *marks)
{
    Symbol *symbol = symbol_new(name, type, marks->is_static ? LINK_INTERNAL : LINK_EXTERNAL);
    bool says_invented =
        is_translated(parser) && name && !marks->c_name && name_looks_invented(name);
    symbol->is_invented = marks->is_invented || says_invented || name == result_name();
    symbol->c_name = marks->c_name ? marks->c_name : name;
    symbol->link_name = marks->link_name;
    symbol->owner = marks->owner;
    symbol->origin = parser->in.origin;
    symbol->align = marks->align;
    symbol->size = marks->size;
    symbol->constructor = marks->constructor;
    symbol->destructor = marks->destructor;
    symbol->is_weak = marks->is_weak;
    symbol->is_common = marks->is_common;
    symbol->is_inline_only = marks->is_inline;
    symbol->is_thread_local = marks->is_thread_local;
    symbol->is_volatile = marks->is_volatile;
    return symbol;
}

void parse_view(Parser *parser, Record *record)
{
    if (!take_word(parser, "view"))
        fail_expecting(parser, "'view'", NULL);
    Field *view = NEW(&permanent, Field);
    Name name = expect_text(parser);
    view->is_view = true;
    view->c_name = *name ? name : NULL;
    view->offset = expect_number(parser, record->size);
    if (is_word(parser->in.at, "bits") && parser->in.at[1].kind == TK_INTEGER) {
        advance(parser);
        view->bit = (int)expect_number(parser, CHAR_BIT - 1);
        view->width = (int)expect_number(parser, MAX_BITS);
    }
    Declared declared = parse_variable(parser, parse_base_type(parser));
    view->type = declared.symbol->type;
    expect(parser, TK_LINE_END);
    if (!parser->has_failed && view->width && !type_is_integer(view->type))
        report_error(declared.place, "a bit-field has an integer type");
    PUSH(&permanent, record->views, view);
}

static Name aliased_file(Parser *parser, Name alias, Place place)
{
    Name path = map_get(&parser->aliases, alias);
    if (!path) {
        report_error(place, "no 'file' line defines '%s'", alias);
        map_put(&parser->scopes->scratch, &parser->aliases, alias, (void *)(path = alias));
    }
    return path;
}

Place origin_here(Parser *parser)
{
    Input *in = &parser->in;
    while (in->next_position < in->tokens.positions.count && !parser->has_failed) {
        Position position = in->tokens.positions.items[in->next_position];
        if (position.text_line > in->at->line)
            break;
        Place place = {in->tokens.file, position.text_line, position.text_column};
        in->origin = (Place){aliased_file(parser, position.alias, place), position.line, 0};
        in->next_position++;
    }
    return in->origin;
}

static Rejection *parse_rejection(Parser *parser)
{
    Rejection *rejection = NEW(&permanent, Rejection);
    if (sees(parser, TK_ALIAS)) {
        const Token *token = advance(parser);
        rejection->place =
            (Place){aliased_file(parser, token->name, place_at(parser, token)), token->size, 0};
    }
    rejection->reason = expect_text(parser);
    return rejection;
}

static Symbol *parse_commented(Parser *parser)
{
    Declared declared = take(parser, KW_FUNCTION) ? parse_signature(parser, NULL)
                                                  : parse_variable(parser, parse_base_type(parser));
    if (parser->has_failed)
        return declared.symbol;
    if (scope_declare(parser->scopes, declared) != declared.symbol)
        report_error(declared.place, "'%s' has two header lines", declared.symbol->name);
    PUSH(&permanent, parser->file->commented, declared.symbol);
    return declared.symbol;
}

static void parse_version(Parser *parser)
{
    MsvlFile *file = parser->file;
    file->kind = is_word(advance(parser), "unit") ? MSVL_UNIT : MSVL_PROGRAM;
    const Token *token = parser->in.at;
    int version = (int)expect_number(parser, INT_MAX);
    if (version != MSVL_FORMAT_VERSION)
        fail(parser, token,
             intern_printf("this file has format %d, and this c2m reads format %d", version,
                           MSVL_FORMAT_VERSION),
             "translate the source again, or use the c2m that wrote it");
    if (take_word(parser, "paper"))
        file->dialect = DIALECT_PAPER;
    else if (!take_word(parser, "mc"))
        fail_expecting(parser, "'mc' or 'paper'", NULL);
    parser->in.result_word = file->dialect == DIALECT_PAPER ? intern("RVal") : result_name();
}

static void parse_enumerators(Parser *parser)
{
    for (uint64_t value = 0; !parser->has_failed && sees(parser, TK_STRING); value++) {
        Name name = expect_text(parser);
        if (take(parser, TK_EQ)) {
            bool is_negative = take(parser, TK_MINUS);
            value = expect(parser, TK_INTEGER)->integer;
            value = is_negative ? -value : value;
        }
        PUSH(&permanent, parser->file->enumerators, ((MsvlEnumerator){name, (int64_t)value}));
    }
}

static void parse_header_line(Parser *parser)
{
    MsvlFile *file = parser->file;
    if (!is_translated(parser) && take_word(parser, "c2m")) {
        parse_version(parser);
    } else if (take_word(parser, "source")) {
        file->source = expect_text(parser);
    } else if (take_word(parser, "object")) {
        file->object = expect_text(parser);
    } else if (take_word(parser, "directory")) {
        file->directory = expect_text(parser);
    } else if (take_word(parser, "needs")) {
        PUSH(&permanent, file->libraries, expect_text(parser));
    } else if (take_word(parser, "search")) {
        PUSH(&permanent, file->library_folders, expect_text(parser));
    } else if (take_word(parser, "option")) {
        PUSH(&permanent, file->link_options, expect_text(parser));
    } else if (take_word(parser, "file")) {
        const Token *alias = expect(parser, TK_ALIAS);
        Name path = expect_text(parser);
        if (!parser->has_failed)
            map_put(&parser->scopes->scratch, &parser->aliases, alias->name, (void *)path);
    } else if (take_word(parser, "rewrote")) {
        MsvlRewrite rewrite = {.form = expect_text(parser)};
        rewrite.count = (int)expect_number(parser, INT_MAX);
        PUSH(&permanent, file->rewrites, rewrite);
    } else if (take_word(parser, "enum")) {
        parse_enumerators(parser);
    } else if (take_word(parser, "library")) {
        parse_commented(parser)->is_library = true;
    } else if (take_word(parser, "alias")) {
        Symbol *symbol = parse_commented(parser);
        expect(parser, TK_EQ);
        parse_name(parser, &symbol->alias_of);
    } else if (!take_word(parser, "rejected")) {
        fail_expecting(parser, "a header line", NULL);
    } else if (take_word(parser, "unit")) {
        file->rejection = parse_rejection(parser);
    } else {
        Symbol *symbol = parse_commented(parser);
        symbol->rejection = parse_rejection(parser);
        symbol->origin = symbol->rejection->place;
    }
    expect(parser, TK_LINE_END);
}

static void parse_property(Parser *parser)
{
    const Token *token = advance(parser);
    if (parser->file->property)
        recover(parser, token, "a file has only one property block", NULL);
    parser->file->property = token->bytes;
    parser->file->property_place = place_at(parser, token);
    parser->file->property_place.column += (int)strlen("</");
}

void parse_preamble(Parser *parser)
{
    while (sees(parser, TK_PROPERTY) || take(parser, TK_LINE)) {
        if (sees(parser, TK_PROPERTY))
            parse_property(parser);
        else
            parse_header_line(parser);
    }
    parser->is_lost |= parser->has_failed;
}
