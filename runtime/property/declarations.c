/* The top level of a text: definitions, named properties and `forall`. None of the words here is
   reserved. Each counts only where a variable of that name could not stand. */
#include "property/parse.h"

#include "property/parser.h"

#include <string.h>

enum { MOST_USES = 20000 };

static bool is_the_word(const Token *token, const char *word)
{
    return token_is_word(token) && strcmp(token->name, word) == 0;
}

bool starts_quantifier(const Token *token)
{
    return is_the_word(token, "forall") && is_free_name(token + 1) &&
           (token[2].kind == TK_COLON || token[2].kind == TK_COMMA);
}

static bool parse_names(Parser *parser, Names *names)
{
    do {
        if (!is_free_name(parser->at))
            return expected(parser, "a name");
        FOR_EACH (name, *names)
            if (name == parser->at->name) {
                report_error(here(parser), "'%s' stands twice in this list", name);
                return false;
            }
        PUSH(&permanent, *names, parser->at++->name);
    } while (accept(parser, TK_COMMA));
    return true;
}

static Definition *parse_argument(Parser *parser)
{
    Definition *argument = NEW(&permanent, Definition);
    const Token *token = parser->at;
    bool is_alone = token[1].kind == TK_COMMA || token[1].kind == TK_RPAREN;
    const Definition *local =
        is_alone && token_is_word(token) ? map_get(&parser->locals, token->name) : NULL;
    if (local)
        *argument = *local;
    else if (is_alone && token->kind == TK_STRING)
        argument->string = token;
    else if (is_alone && is_free_name(token) && token->kind != KW_NULL &&
             !definition_of(parser, token->name))
        argument->alias = token->name;
    else
        return (argument->term = nested(parser, parse_disjunction)) ? argument : NULL;
    parser->at++;
    return argument;
}

static bool parse_arguments(Parser *parser, const Definition *definition, Map *arguments)
{
    Place place = here(parser);
    Name name = parser->at++->name;
    int count = 0;
    for (bool has_more = accept(parser, TK_LPAREN) && parser->at->kind != TK_RPAREN; has_more;
         count++) {
        Definition *argument = parse_argument(parser);
        if (!argument)
            return false;
        if (count < definition->parameters.count)
            map_put(&permanent, arguments, definition->parameters.items[count], argument);
        has_more = accept(parser, TK_COMMA);
    }
    if (count == definition->parameters.count)
        return expect(parser, TK_RPAREN);
    report_error(place, "'%s' takes %s, not %d", name,
                 counted(definition->parameters.count, "argument"), count);
    return false;
}

Term *parse_use(Parser *parser, const Definition *definition)
{
    const Token *first = parser->at;
    Place place = here(parser);
    Map outer = parser->locals, arguments = {0};
    if (!parse_arguments(parser, definition, &arguments))
        return NULL;
    if (first >= definition->body && first < definition->end) {
        report_error(place, "'%s' is defined in terms of itself", first->name);
        return NULL;
    }
    if (first < definition->body || ++parser->uses > MOST_USES) {
        report_error(place,
                     first < definition->body ? "'%s' is used before its definition"
                                              : "'%s' makes the property too large",
                     first->name);
        return NULL;
    }
    const Token *after = parser->at;
    parser->at = definition->body;
    parser->locals = arguments;
    Term *term = closed(parser, TK_SEMICOLON, nested(parser, parse_disjunction));
    parser->at = after;
    parser->locals = outer;
    if (!term) {
        report_note(place, "in this use of '%s'", first->name);
        return NULL;
    }
    term->is_parenthesised = true;
    if (term->kind != TERM_VARIABLE)
        term->name = spelled(parser, first, term)->text;
    return term;
}

static bool skip_body(Parser *parser)
{
    while (parser->at->kind != TK_SEMICOLON && parser->at->kind != TK_END) {
        TokenKind kind = parser->at->kind;
        bool opens = kind == TK_LPAREN || kind == TK_LBRACE || kind == TK_LBRACKET;
        parser->at += opens && parser->at->size ? parser->at->size : 1;
    }
    return expect(parser, TK_SEMICOLON);
}

static bool parse_definition(Parser *parser)
{
    const Token *word = parser->at;
    if (!is_free_name(word))
        return expected(parser, "a name");
    if (map_get(&parser->definitions, word->name)) {
        report_error(here(parser), "'%s' is already defined", word->name);
        return false;
    }
    parser->at++;
    Definition *definition = NEW(&permanent, Definition);
    if (accept(parser, TK_LPAREN)) {
        if (!parse_names(parser, &definition->parameters) || !expect(parser, TK_RPAREN) ||
            !expect(parser, TK_COLON))
            return false;
        definition->body = parser->at;
        if (!skip_body(parser))
            return false;
        definition->end = parser->at;
    } else {
        definition->term = expect(parser, TK_COLON) ? parse_disjunction(parser) : NULL;
        if (!closed(parser, TK_SEMICOLON, definition->term))
            return false;
        definition->term->name = word->name;
    }
    map_put(&permanent, &parser->definitions, word->name, definition);
    PUSH(&permanent, parser->defined, word->name);
    return true;
}

static bool parse_quantifiers(Parser *parser, Names *variables)
{
    while (starts_quantifier(parser->at)) {
        Place place = token_place(&parser->tokens, parser->at++);
        if (!parse_names(parser, variables) || !expect(parser, TK_COLON))
            return false;
        if (variables->count > MOST_VARIABLES) {
            report_error(place, "'forall' takes at most %d variables", MOST_VARIABLES);
            return false;
        }
        FOR_EACH (name, *variables) {
            Definition *variable = NEW(&permanent, Definition);
            variable->term = term_new(TERM_VARIABLE, place, NULL, NULL, NULL);
            variable->term->number = name_index;
            variable->term->text = name;
            map_put(&permanent, &parser->locals, name, variable);
        }
    }
    return true;
}

static bool parse_declaration(Parser *parser, Declarations *all)
{
    Declaration declaration = {.place = here(parser),
                               .text = parser->tokens.text,
                               .is_ready_made = parser->is_library_only};
    if (is_the_word(parser->at, "property") && is_free_name(parser->at + 1) &&
        parser->at[2].kind == TK_COLON) {
        declaration.name = parser->at[1].name;
        parser->at += 3;
    }
    FOR_EACH (other, *all)
        if (declaration.name && other.name == declaration.name) {
            report_error(declaration.place, "there is already a property '%s'", other.name);
            report_note(other.place, "it is here");
            return false;
        }
    const Token *first = parser->at;
    if (!parse_quantifiers(parser, &declaration.variables))
        return false;
    Term *formula = declaration.name ? parse_disjunction(parser) : parse_chop(parser);
    parser->locals = (Map){0};
    if (!term_is_formula(formula))
        return false;
    if (declaration.name) {
        const Token *last = parser->at - 1;
        declaration.text = arena_copy(&permanent, parser->tokens.text + first->offset,
                                      last->offset + last->length - first->offset);
    }
    declaration.formula = formula;
    PUSH(&permanent, *all, declaration);
    return parser->at->kind == TK_END ||
           (declaration.name ? expect(parser, TK_SEMICOLON)
                             : expected(parser, "an operator") != NULL);
}

bool parse_properties(const SymbolTable *table, Place start, const char *text, Declarations *all)
{
    int errors = error_count(), earlier = all->count;
    Parser parser = {.table = table, .tokens = lex_property(start, text)};
    parser.at = parser.tokens.items;
    bool is_sound = error_count() == errors;
    if (is_the_word(parser.at, "only") && is_the_word(parser.at + 1, "library")) {
        parser.at += 2;
        is_sound = parser.is_library_only = is_sound && expect(&parser, TK_SEMICOLON);
    }
    while (is_sound && (parser.at->kind != TK_END || all->count == earlier))
        is_sound = accept(&parser, KW_DEFINE) ? parse_definition(&parser)
                                              : parse_declaration(&parser, all);
    tokens_release(&parser.tokens);
    return is_sound;
}
