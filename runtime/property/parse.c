/* One recursive descent reads both the temporal formula and the C expressions in it. It resolves
   names on its way, because only types tell the `->` of a member from that of an implication.
   From loosest to tightest the levels are

       ;    or    and    -> <->    until    C's operators    prefix operators    #

   Every function returns NULL once an error has been reported. */
#include "property/parser.h"

#include "property/resolve.h"
#include "property/warning.h"
#include "source/diagnostic.h"

#include "source/suggest.h"
#include "support/buffer.h"

#include <ctype.h>
#include <string.h>

enum { DEEPEST = 1000 };

static const struct {
    const char *word;
    TermKind kind;
} applied[] = {
    {"alw", TERM_ALWAYS},      {"som", TERM_SOMETIMES},   {"next", TERM_NEXT},
    {"fin", TERM_FIN},         {"keep", TERM_KEEP},       {"w_next", TERM_WEAK_NEXT},
    {"halt", TERM_HALT},       {"len", TERM_LENGTH},      {"calls", TERM_CALLS},
    {"alive", TERM_ALIVE},     {"returns", TERM_RETURNS}, {"inside", TERM_INSIDE},
    {"prev", TERM_PREVIOUS},   {"count", TERM_COUNT},     {"streq", TERM_STREQ},
    {"thread", TERM_THREAD},   {"crashed", TERM_CRASHED}, {"sample", TERM_SAMPLE},
    {"passed", TERM_ARGUMENT}, {"holds", TERM_HELD},      {"recycled", TERM_RECYCLED},
    {"dangles", TERM_FREED},
};

static const struct {
    const char *word;
    TermKind kind;
    int length;
} constants[] = {
    {"true", TERM_TRUE, 0},    {"false", TERM_FALSE, 0}, {"more", TERM_MORE, 0},
    {"empty", TERM_LENGTH, 0}, {"skip", TERM_LENGTH, 1},
};

static Term *parse_unary(Parser *parser);
static Term *parse_choice(Parser *parser);

static bool touches_next(const Token *token)
{
    return token->offset + token->length == token[1].offset;
}

/* Gives a term its text, on one line: from the token `first` to the last one read. */
Term *spelled(const Parser *parser, const Token *first, Term *term)
{
    if (!term)
        return NULL;
    Buffer text = {0};
    for (const Token *token = first; token < parser->at; token++) {
        if (token > first && !touches_next(token - 1))
            buffer_putc(&text, ' ');
        buffer_add(&text, parser->tokens.text + token->offset, token->length);
    }
    term->text = arena_copy(&permanent, text.bytes, text.length);
    buffer_release(&text);
    return term;
}

Term *nested(Parser *parser, Term *(*parse)(Parser *))
{
    if (parser->depth == DEEPEST) {
        report_error(here(parser), "the property is nested more than %d deep", DEEPEST);
        return NULL;
    }
    parser->depth++;
    Term *term = parse(parser);
    parser->depth--;
    return term;
}

static int applied_index(const Token *token)
{
    for (int i = 0; token_is_word(token) && i < COUNT_OF(applied); i++)
        if (token[1].kind == TK_LPAREN && strcmp(token->name, applied[i].word) == 0)
            return i;
    return -1;
}

static int constant_index(const Token *token)
{
    for (int i = 0; token_is_word(token) && i < COUNT_OF(constants); i++)
        if (token[1].kind != TK_SCOPE && strcmp(token->name, constants[i].word) == 0)
            return i;
    return -1;
}

/* The file name that stands here before a `::`, or NULL. To the lexer `dir/a-b.c` is arithmetic. */
static Name file_ahead(const Parser *parser)
{
    if (parser->at->kind == TK_STRING)
        return parser->at[1].kind == TK_SCOPE ? intern(parser->at->bytes) : NULL;
    const char *start = parser->tokens.text + parser->at->offset, *end = start;
    while (isalnum((unsigned char)*end) || *end & 0x80 || (*end && strchr("_./+-", *end)))
        end++;
    if (end - start < 3 || strncmp(end, "::", 2) != 0 || !memchr(start, '.', end - start))
        return NULL;
    Name file = intern_bytes(start, end - start);
    bool is_surely_one = end[-2] == '.' && strchr("ch", end[-1]) && !strpbrk(file, "+-");
    return is_surely_one || table_has_file(parser->table, file) ? file : NULL;
}

/* A parameter may stand for the name of a function or variable. */
static Name actual_name(const Parser *parser, Name name)
{
    const Definition *parameter = map_get(&parser->locals, name);
    return parameter && parameter->alias ? parameter->alias : name;
}

static bool parse_path(Parser *parser, Path *path)
{
    *path = (Path){.place = here(parser),
                   .file = file_ahead(parser),
                   .is_library_only = parser->is_library_only};
    if (path->file && !table_has_file(parser->table, path->file)) {
        report_error(path->place, "no file '%s' is in the program", path->file);
        return false;
    }
    while (path->file && parser->at->kind != TK_SCOPE && parser->at->kind != TK_END)
        parser->at++;
    accept(parser, TK_SCOPE);
    if (token_is_word(parser->at) && parser->at[1].kind == TK_SCOPE) {
        path->function = actual_name(parser, parser->at->name);
        parser->at += 2;
    }
    if (parser->at->kind == TK_INTEGER && parser->at[1].kind == TK_SCOPE && parser->at->integer) {
        path->ordinal = parser->at->integer < INT32_MAX ? (int)parser->at->integer : INT32_MAX;
        parser->at += 2;
    }
    if (!token_is_word(parser->at))
        return expected(parser, "a name");
    path->name = path->function ? parser->at->name : actual_name(parser, parser->at->name);
    parser->at++;
    return true;
}

static Term *parse_event(Parser *parser, TermKind kind, Place place)
{
    Path path;
    if (!parse_path(parser, &path))
        return NULL;
    if (path.function) {
        report_error(path.place, "expected the name of a function");
        return NULL;
    }
    Term *term = resolve_event(parser->table, kind, path);
    if (term)
        term->place = place;
    return term;
}

static Term *parse_length(Parser *parser, Place place)
{
    Term *steps = parse_unary(parser);
    if (steps && (steps->kind != TERM_INTEGER || steps->number > UINT32_MAX))
        report_error(steps->place, "a length is a number from 0 to %u", UINT32_MAX);
    else if (steps) {
        Term *term = term_new(TERM_LENGTH, place, NULL, NULL, NULL);
        term->number = steps->number;
        return term;
    }
    return NULL;
}

static Term *parse_alive(Parser *parser, Place place)
{
    Term *operand = nested(parser, parse_choice);
    if (operand && !operand->type) {
        report_error(operand->place, "'alive' takes an expression, not a formula");
        return NULL;
    }
    return operand ? term_new(TERM_ALIVE, place, NULL, operand, NULL) : NULL;
}

static Term *parse_streq(Parser *parser, Place place)
{
    Term *pointer = closed(parser, TK_COMMA, nested(parser, parse_choice));
    if (!pointer)
        return NULL;
    const Definition *named =
        token_is_word(parser->at) ? definition_of(parser, parser->at->name) : NULL;
    const Token *text = named && named->string ? named->string : parser->at;
    if (text->kind != TK_STRING)
        return expected(parser, "a string in double quotes");
    if (strlen(text->bytes) != (size_t)text->size)
        return report_error(here(parser), "the string has a NUL in it"), NULL;
    parser->at++;
    return term_streq(place, pointer, intern(text->bytes));
}

/* What stands in the parentheses of a word that is no temporal operator. */
static Term *parse_operands(Parser *parser, TermKind kind, Place place)
{
    switch (kind) {
    case TERM_LENGTH:
        return parse_length(parser, place);
    case TERM_ALIVE:
        return parse_alive(parser, place);
    case TERM_STREQ:
        return parse_streq(parser, place);
    case TERM_THREAD:
    case TERM_CRASHED:
        return term_new(kind, place, kind == TERM_THREAD ? type_basic(TY_INT) : NULL, NULL, NULL);
    case TERM_CALLS:
    case TERM_RETURNS:
    case TERM_INSIDE:
        return parse_event(parser, kind, place);
    default:
        break;
    }
    Term *operand = nested(parser, parse_chop);
    if (!operand)
        return NULL;
    switch (kind) {
    case TERM_SAMPLE:
        return expect(parser, TK_COMMA) ? term_sample(place, operand, nested(parser, parse_chop))
                                        : NULL;
    case TERM_ARGUMENT:
    case TERM_FREED:
        return resolve_passed(parser->table, place, operand, kind == TERM_FREED);
    case TERM_HELD:
        return resolve_holds(place, operand);
    case TERM_RECYCLED:
        return resolve_recycled(parser->table, place, operand);
    default:
        return term_history(kind, place, operand);
    }
}

static Term *parse_applied(Parser *parser)
{
    const Token *word = parser->at;
    Place place = here(parser);
    TermKind kind = applied[applied_index(word)].kind;
    parser->at += 2;
    if (kind <= TERM_LENGTH || kind == TERM_SAMPLE) {
        Term *term =
            spelled(parser, word, closed(parser, TK_RPAREN, parse_operands(parser, kind, place)));
        if (term && (kind == TERM_ARGUMENT || kind == TERM_FREED || kind == TERM_HELD ||
                     kind == TERM_RECYCLED))
            term->name = term->text;
        return term;
    }
    Term *operand = closed(parser, TK_RPAREN, nested(parser, parse_chop));
    if (operand && parser->at->kind == TK_HASH)
        property_warn(here(parser),
                      "'#' binds tighter than '%s'; to repeat the whole, write '(%s(...))#'",
                      word->name, word->name);
    while (operand && accept(parser, TK_HASH))
        operand = spelled(parser, word + 1, term_formula(TERM_STAR, place, operand));
    return term_formula(kind, place, operand);
}

static Term *parse_list(Parser *parser)
{
    Place place = here(parser);
    Term *list = term_formula(TERM_LIST, place, nested(parser, parse_chop));
    if (!list || !accept(parser, TK_COMMA))
        return list;
    Term *rest = nested(parser, parse_list);
    return rest ? term_new(TERM_LIST, place, NULL, list->left, rest) : NULL;
}

static Term *parse_projection(Parser *parser)
{
    Term *list = closed(parser, TK_RBRACE, parse_list(parser));
    if (!list)
        return NULL;
    Place place = here(parser);
    if (!token_is_word(parser->at) || parser->at->name != intern("prj"))
        return expected(parser, "'prj'");
    parser->at++;
    if (!expect(parser, TK_LBRACE))
        return NULL;
    Term *projected = closed(parser, TK_RBRACE, nested(parser, parse_chop));
    return term_connective(TERM_PROJECTION, place, list, projected);
}

static Term *parse_literal(Parser *parser)
{
    Place place = here(parser);
    const Token *token = parser->at++;
    if (token->kind == TK_CHARACTER)
        return term_integer(place, (uint64_t)(char)token->integer, TY_INT);
    if (token->kind == TK_REAL) {
        Term *term = term_new(TERM_REAL, place, type_basic(TY_DOUBLE), NULL, NULL);
        term->digits = intern(token->bytes);
        return term;
    }
    uint64_t value = token->integer;
    if (value <= INT32_MAX || (value <= UINT32_MAX && token->is_hex))
        return term_integer(place, value, value <= INT32_MAX ? TY_INT : TY_UINT);
    return term_integer(place, value, type_integer(8, value <= INT64_MAX)->kind);
}

static Term *copy(const Term *term, Place place)
{
    Term *result = NEW(&permanent, Term);
    *result = *term;
    result->place = place;
    result->is_parenthesised = true;
    return result;
}

static Term *parse_constant(Parser *parser)
{
    int index = constant_index(parser->at);
    Name word = parser->at->name;
    if (table_has_variable(parser->table, word))
        property_warn(here(parser), "this '%s' is the formula; write '::%s' for the variable", word,
                      word);
    Term *term = term_new(constants[index].kind, here(parser), NULL, NULL, NULL);
    term->number = constants[index].length;

    /* `flag == true` is an expression too. */
    if (term->kind == TERM_TRUE || term->kind == TERM_FALSE)
        term = term_integer(here(parser), term->kind == TERM_TRUE, TY_INT);
    parser->at++;
    return term;
}

static Term *unknown_operator(const Parser *parser)
{
    Suggestion nearest = {.wanted = parser->at->name};
    for (int i = 0; i < COUNT_OF(applied); i++)
        suggestion_offer(&nearest, applied[i].word, applied[i].word);
    FOR_EACH (name, parser->defined)
        suggestion_offer(&nearest, name, name);
    suggestion_offer(&nearest, "strcmp", "streq");
    suggestion_offer(&nearest, "always", "alw");
    suggestion_offer(&nearest, "sometimes", "som");
    suggestion_offer(&nearest, "eventually", "som");
    report_error(here(parser), "'%s' is no operator, and a property cannot call functions%s",
                 parser->at->name, suggestion_text(&nearest));
    return NULL;
}

static Term *parse_name(Parser *parser)
{
    Path path;
    return parse_path(parser, &path) ? resolve_variable(parser->table, path, parser->defined)
                                     : NULL;
}

static bool is_connective(const Token *token)
{
    return token->kind == KW_AND || token->kind == KW_OR || token->kind == KW_UPPER_AND ||
           token->kind == KW_UPPER_OR || token->kind == KW_DEFINE;
}

bool is_free_name(const Token *token)
{
    return token_is_word(token) && !is_connective(token) && constant_index(token) < 0;
}

static Term *parse_word(Parser *parser)
{
    const Token *word = parser->at;
    const Definition *definition = definition_of(parser, word->name);
    if (word[1].kind == TK_SCOPE)
        return parse_name(parser);
    if (is_connective(word))
        return expected(parser, "a formula");
    if (definition && definition->body)
        return parse_use(parser, definition);
    if (applied_index(word) >= 0)
        return parse_applied(parser);
    if (word[1].kind == TK_LPAREN)
        return unknown_operator(parser);
    if (definition && definition->term) {
        parser->at++;
        return copy(definition->term, token_place(&parser->tokens, word));
    }
    if (constant_index(word) >= 0)
        return parse_constant(parser);
    if (word->kind != KW_NULL)
        return parse_name(parser);
    Term *null = term_integer(token_place(&parser->tokens, parser->at++), 0, TY_ULONG);
    null->type = type_pointer(type_basic(TY_VOID));
    return null;
}

/* MSVL's `if c then a else b` */
static Term *parse_conditional(Parser *parser)
{
    Place place = token_place(&parser->tokens, parser->at++);
    Term *condition = closed(parser, KW_THEN, nested(parser, parse_choice));
    Term *yes = condition ? closed(parser, KW_ELSE, nested(parser, parse_choice)) : NULL;
    return yes ? term_choice(place, condition, yes, nested(parser, parse_choice)) : NULL;
}

static Term *parse_primary(Parser *parser)
{
    const Token *first = parser->at;
    if (starts_quantifier(first)) {
        report_error(here(parser),
                     "'forall' can only stand at the start of a property; move it there");
        return NULL;
    }
    if (accept(parser, TK_LPAREN)) {
        Term *inner = closed(parser, TK_RPAREN, nested(parser, parse_chop));
        if (inner)
            inner->is_parenthesised = true;
        return inner;
    }
    Term *term;
    if (file_ahead(parser) || first->kind == TK_SCOPE ||
        (first->kind == TK_INTEGER && first[1].kind == TK_SCOPE))
        term = parse_name(parser);
    else if (accept(parser, TK_LBRACE))
        term = parse_projection(parser);
    else if (first->kind == TK_INTEGER || first->kind == TK_CHARACTER || first->kind == TK_REAL)
        term = parse_literal(parser);
    else if (first->kind == KW_IF)
        term = parse_conditional(parser);
    else if (token_is_word(first))
        term = parse_word(parser);
    else if (first->kind == TK_STRING)
        return report_error(here(parser),
                            "atoms do not compare strings; write 'streq(p, \"text\")'"),
               NULL;
    else
        return expected(parser, "a formula");
    return term && term->name ? term : spelled(parser, first, term);
}

/* Whether the `->` at hand selects a member. Without one of that name it still does where it is
   written like C's, so that a misspelt member is an error and not an implication. */
static bool arrow_selects(const Parser *parser, const Term *left)
{
    const Token *arrow = parser->at, *word = arrow + 1;
    if (!left->type || (type_is_arithmetic(left->type) && !term_is_absent(left)) ||
        !token_is_word(word) || word[1].kind == TK_SCOPE || word[1].kind == TK_LPAREN)
        return false;
    const Record *record = term_pointed_record(left);
    bool is_tight = touches_next(arrow - 1) && touches_next(arrow);
    bool is_formula = definition_of(parser, word->name) || constant_index(word) >= 0;
    if (!record || !record_has_member(record, word->name))
        return is_tight && !is_formula;
    if (!is_tight && (is_formula || table_has_variable(parser->table, word->name)))
        property_warn(here(parser), "this '->' selects the member '%s'; write '=>' to imply",
                      word->name);
    return true;
}

static Term *parse_member(Parser *parser, Term *whole)
{
    bool is_arrow = parser->at++->kind == TK_ARROW;
    Place place = here(parser);
    if (!token_is_word(parser->at))
        return expected(parser, "the name of a member");
    if (is_arrow && whole->type->kind == TY_STRUCT) {
        report_error(place, "'%s' is no pointer; did you mean '.'?", whole->text);
        return NULL;
    }
    return term_member(place, is_arrow ? term_deref(place, whole) : whole, parser->at++->name);
}

static Term *parse_indices(Parser *parser, const Token *first, Term *term)
{
    do {
        Place place = token_place(&parser->tokens, parser->at++);
        term = spelled(parser, first, term_index(place, term, nested(parser, parse_choice)));
    } while (term && parser->at->kind == TK_COMMA);
    return closed(parser, TK_RBRACKET, term);
}

static Term *parse_postfix(Parser *parser)
{
    const Token *first = parser->at;
    for (Term *term = parse_primary(parser);; term = spelled(parser, first, term)) {
        TokenKind kind = parser->at->kind;
        if (!term)
            return NULL;
        if (kind == TK_LBRACKET)
            term = parse_indices(parser, first, term);
        else if (kind == TK_DOT || (kind == TK_ARROW && arrow_selects(parser, term)))
            term = parse_member(parser, term);
        else if (kind == TK_HASH)
            term = term_formula(TERM_STAR, token_place(&parser->tokens, parser->at++), term);
        else
            return term;
    }
}

static bool starts_type(const Token *token)
{
    return token->kind >= KW_VOID && token->kind <= KW_UNION;
}

static Type *parse_basic_type(Parser *parser)
{
    int seen[TOKEN_KIND_COUNT] = {0};
    while (starts_type(parser->at))
        seen[parser->at++->kind]++;
    if (seen[KW_VOID] || seen[KW_FILE] || seen[KW_BOOL])
        return type_basic(seen[KW_BOOL] ? TY_BOOL : TY_VOID);
    if (seen[KW_FLOAT] || seen[KW_DOUBLE])
        return type_basic(seen[KW_FLOAT] ? TY_FLOAT : seen[KW_LONG] ? TY_LDOUBLE : TY_DOUBLE);
    int wide = seen[KW_LONG] > 1 ? 8 : current_target->word_size;
    int size = seen[KW_CHAR] ? 1 : seen[KW_SHORT] ? 2 : seen[KW_LONG] ? wide : 4;
    if (seen[KW_INT128] && !current_target->has_int128)
        report_error(here(parser), "%s has no '__int128'", current_target->name);
    return type_integer(seen[KW_INT128] ? 16 : size, !seen[KW_UNSIGNED]);
}

/* Reads a type and its closing parenthesis. */
static Type *parse_type(Parser *parser)
{
    Type *type;
    if (!accept(parser, KW_STRUCT) && !accept(parser, KW_UNION)) {
        type = parse_basic_type(parser);
    } else if (token_is_word(parser->at)) {
        type = resolve_struct(parser->table, here(parser), parser->at->name);
        parser->at++;
    } else {
        expected(parser, "a tag");
        return NULL;
    }
    while (type && accept(parser, TK_STAR))
        type = type_pointer(type);
    return type && expect(parser, TK_RPAREN) ? type : NULL;
}

static Term *parse_prefixed(Parser *parser)
{
    Place place = here(parser);
    TokenKind kind = parser->at++->kind;
    Type *type = kind == TK_LPAREN ? parse_type(parser) : NULL;
    Term *operand = type || kind != TK_LPAREN ? nested(parser, parse_unary) : NULL;
    switch (kind) {
    case TK_LPAREN:
        return term_cast(place, type, operand);
    case TK_STAR:
        return term_deref(place, operand);
    case TK_AMP:
        return term_address(place, operand);
    default:
        return term_unary(kind == TK_BANG    ? OP_NOT
                          : kind == TK_MINUS ? OP_NEGATE
                                             : OP_COMPLEMENT,
                          place, operand);
    }
}

static Term *parse_unary(Parser *parser)
{
    const Token *first = parser->at;
    TokenKind kind = first->kind;
    bool is_prefix = kind == TK_BANG || kind == TK_MINUS || kind == TK_TILDE || kind == TK_STAR ||
                     kind == TK_AMP || (kind == TK_LPAREN && starts_type(first + 1));
    return is_prefix ? spelled(parser, first, parse_prefixed(parser)) : parse_postfix(parser);
}

/* OPERATOR_COUNT when the token is no binary operator in C's spelling or MSVL's. */
static Operator binary_operator(const Token *token)
{
    const char *spelling = token_spelling(token->kind);
    for (Operator op = 0; op <= OP_MOD; op++)
        if (!strcmp(spelling, operator_info[op].c) || !strcmp(spelling, operator_info[op].mc))
            return op;
    return OPERATOR_COUNT;
}

static Term *parse_binary(Parser *parser, int least_precedence)
{
    const Token *first = parser->at;
    Term *left = parse_unary(parser);
    for (Operator op; left && (op = binary_operator(parser->at)) != OPERATOR_COUNT &&
                      operator_info[op].precedence >= least_precedence;) {
        if (operator_compares(op) && left->kind == TERM_UNARY && left->op == OP_NOT &&
            !left->is_parenthesised) {
            report_error(left->place, "C and PPTL disagree on what this '!' negates; add "
                                      "parentheses, as in '!(a < b)'");
            return NULL;
        }
        Place place = token_place(&parser->tokens, parser->at++);
        Term *right = parse_binary(parser, operator_info[op].precedence + 1);
        left = spelled(parser, first, term_binary(op, place, left, right));
    }
    return left;
}

static Term *parse_choice(Parser *parser)
{
    const Token *first = parser->at;
    Term *condition = parse_binary(parser, 0);
    Place place = here(parser);
    if (!condition || !accept(parser, TK_QUESTION))
        return condition;
    Term *yes = closed(parser, TK_COLON, nested(parser, parse_choice));
    Term *no = yes ? nested(parser, parse_choice) : NULL;
    return no ? spelled(parser, first, term_choice(place, condition, yes, no)) : NULL;
}

static Term *parse_until(Parser *parser)
{
    const Token *first = parser->at;
    Term *left = parse_choice(parser);
    Place place = here(parser);
    if (!left || !accept(parser, KW_UNTIL))
        return left;
    Term *right = nested(parser, parse_until);
    return spelled(parser, first, term_connective(TERM_UNTIL, place, left, right));
}

static Term *parse_implication(Parser *parser)
{
    const Token *first = parser->at;
    Term *left = parse_until(parser);
    Place place = here(parser);
    TermKind kind = parser->at->kind == TK_IFF ? TERM_IFF : TERM_IMPLIES;
    if (!left ||
        !(accept(parser, TK_ARROW) || accept(parser, TK_IMPLIES) || accept(parser, TK_IFF)))
        return left;
    Term *right = nested(parser, parse_implication);
    return spelled(parser, first, term_connective(kind, place, left, right));
}

static void warn_if_bare_implication(const Term *operand, TokenKind joiner)
{
    if (!operand || operand->is_parenthesised || joiner == TK_SEMICOLON ||
        (operand->kind != TERM_IMPLIES && operand->kind != TERM_IFF))
        return;
    property_warn(operand->place,
                  "'%s' binds tighter than '%s' here, so this is '(%s)'; add "
                  "parentheses",
                  operand->kind == TERM_IFF ? "<->" : "->", token_spelling(joiner), operand->text);
}

static Term *parse_joined(Parser *parser, TokenKind joiner, TermKind kind, Term *(*parse)(Parser *))
{
    const Token *first = parser->at;
    Term *left = parse(parser);
    while (left && parser->at->kind == joiner) {
        Place place = token_place(&parser->tokens, parser->at++);
        warn_if_bare_implication(left, joiner);
        Term *right = parse(parser);
        warn_if_bare_implication(right, joiner);
        left = spelled(parser, first, term_connective(kind, place, left, right));
    }
    return left;
}

static Term *parse_conjunction(Parser *parser)
{
    return parse_joined(parser, KW_AND, TERM_AND, parse_implication);
}

Term *parse_disjunction(Parser *parser)
{
    return parse_joined(parser, KW_OR, TERM_OR, parse_conjunction);
}

Term *parse_chop(Parser *parser)
{
    return parse_joined(parser, TK_SEMICOLON, TERM_CHOP, parse_disjunction);
}
