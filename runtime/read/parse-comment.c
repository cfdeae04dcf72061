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

static bool take_flag(Parser *parser, Marks *marks)
{
    for (const SymbolFlag *flag = symbol_flags; flag->word; flag++)
        if (take_word(parser, flag->word))
            return *((bool *)&marks->symbol + flag->offset) = true;
    const struct {
        const char *word;
        bool *flag;
    } others[] = {
        {"invented", &marks->symbol.is_invented},
        {"packed", &marks->is_packed},
        {"row", &marks->is_row},
        {"private", &marks->is_private},
        {"static", &marks->is_static},
    };
    for (int i = 0; i < COUNT_OF(others); i++)
        if (take_word(parser, others[i].word))
            return *others[i].flag = true;
    return false;
}

static bool take_text(Parser *parser, Marks *marks)
{
    Symbol *symbol = &marks->symbol;
    const struct {
        const char *word;
        Name *text;
    } texts[] = {
        {"c", &symbol->c_name},
        {"link", &symbol->link_name},
        {"section", &symbol->section},
        {"flags", &symbol->flags},
        {"target", &symbol->target},
        {"asm", &marks->assembly.text},
        {"operands", &marks->assembly.operands},
        {"clobbers", &marks->assembly.clobbers},
    };
    for (int i = 0; i < COUNT_OF(texts); i++)
        if (take_word(parser, texts[i].word)) {
            *texts[i].text = expect_text(parser);
            return true;
        }
    return false;
}

static void parse_mark(Parser *parser, Marks *marks)
{
    Symbol *symbol = &marks->symbol;
    if (take_flag(parser, marks) || take_text(parser, marks))
        return;
    if (marks->is_static && take_word(parser, "in"))
        symbol->owner = expect_text(parser);
    else if (take_word(parser, "align"))
        symbol->align = parse_align(parser);
    else if (take_word(parser, "size"))
        symbol->size = expect_number(parser, INT64_MAX);
    else if (take_word(parser, "unit"))
        symbol->unit = (int)expect_number(parser, INT32_MAX);
    else if (take_word(parser, "overlay"))
        symbol->overlay = expect_number(parser, INT32_MAX);
    else if (take_word(parser, "constructor"))
        symbol->constructor = (int)expect_number(parser, MAX_PRIORITY);
    else if (take_word(parser, "destructor"))
        symbol->destructor = (int)expect_number(parser, MAX_PRIORITY);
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

static Name or_empty(Name text)
{
    return text ? text : intern("");
}

Symbol *marked_symbol(const Parser *parser, Name name, Type *type, const Marks *marks)
{
    Symbol *symbol = NEW(&permanent, Symbol);
    *symbol = marks->symbol;
    symbol->name = name;
    symbol->type = type;
    symbol->linkage = marks->is_static ? LINK_INTERNAL : LINK_EXTERNAL;
    symbol->origin = parser->in.origin;
    bool says_invented =
        is_translated(parser) && name && !symbol->c_name && name_looks_invented(name);
    symbol->is_invented |= says_invented || name == result_name();
    symbol->is_addressed = symbol->is_exported || symbol->is_used || symbol->section;
    if (!symbol->c_name)
        symbol->c_name = name;
    if (!symbol->flags || !*symbol->flags)
        symbol->flags = symbol->flags || type->kind != TY_FUNCTION ? NULL : parser->flags;
    const Assembly *assembly = &marks->assembly;
    if (assembly->text)
        symbol_set_assembly(symbol, (Assembly){assembly->text, or_empty(assembly->operands),
                                               or_empty(assembly->clobbers)});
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

static void parse_target(Parser *parser)
{
    const Target *target = &targets[TARGET_X86_64];
    for (int i = 0; i < TARGET_COUNT; i++)
        if (take_word(parser, targets[i].name))
            target = &targets[i];
    if (sees(parser, TK_NAME))
        fail(parser, parser->in.at, "this file is for a target that this c2m does not know", NULL);
    parser->file->target = current_target = target;
}

static void parse_version(Parser *parser)
{
    MsvlFile *file = parser->file;
    file->kind = is_word(advance(parser), "unit") ? MSVL_UNIT : MSVL_PROGRAM;
    const Token *token = parser->in.at;
    int version = file->version = (int)expect_number(parser, INT_MAX);
    if (version < 1 || version > MSVL_FORMAT_VERSION)
        fail(parser, token,
             intern_printf("this file has format %d, and this c2m reads formats 1 to %d", version,
                           MSVL_FORMAT_VERSION),
             "translate the source again, or use the c2m that wrote it");
    else if (version > 1 && !parser->in.tokens.has_end && !parser->in.tokens.is_cut)
        fail(parser, token, "this file is cut short: its last line is not '//@ end'",
             file->kind == MSVL_UNIT ? "compile its source again" : "link it again");
    if (take_word(parser, "paper"))
        file->dialect = DIALECT_PAPER;
    else if (!take_word(parser, "mc"))
        fail_expecting(parser, "'mc' or 'paper'", NULL);
    parse_target(parser);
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
    } else if (take_word(parser, "flags")) {
        parser->flags = expect_text(parser);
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
