/* Types, declarators and struct definitions. Declarators are C's, but that `a[2,3]` is `a[2][3]`,
   and that a function type starts with `void` and takes its result as a last parameter. */
#include "read/check.h"
#include "read/parser.h"

enum { MAX_DIMENSIONS = 1000 };

/* One step from a type to the pointer, array or function that a declarator makes of it. */
typedef struct Derivation {
    Type *made; /* lacks its target; NULL for a pointer */
    const Token *token;
    struct Derivation *next;
} Derivation;

typedef struct Declarator {
    const Token *name; /* may be NULL */
    Type *type;
} Declarator;

typedef enum Naming { NAMED, UNNAMED, MAYBE_NAMED } Naming;

static Declarator parse_declarator(Parser *parser, Type *base, Naming naming);

static bool names_struct(const Parser *parser, const Token *token)
{
    const Tag *tag = token->kind == TK_NAME ? map_get(&parser->scopes->tags, token->name) : NULL;
    return tag && tag->place.line;
}

/* A library may have a function and a struct of one name, as with `stat`. */
bool starts_type(const Parser *parser, const Token *token)
{
    if (!names_struct(parser, token))
        return token->kind >= KW_VOID && token->kind <= KW_UNION;
    const Token *next = token + 1;
    return next->kind != TK_LPAREN ||
           (next[1].kind == TK_STAR && next[next->size + 1].kind == TK_LBRACKET);
}

static TypeKind parse_integer_kind(Parser *parser)
{
    bool is_signed = take(parser, KW_SIGNED), is_unsigned = !is_signed && take(parser, KW_UNSIGNED);
    if (take(parser, KW_CHAR))
        return is_signed ? TY_SCHAR : is_unsigned ? TY_UCHAR : TY_CHAR;
    if (sees(parser, KW_INT128) && !current_target->has_int128)
        report_error(place_at(parser, parser->in.at), "%s has no '__int128'", current_target->name);
    if (take(parser, KW_INT128))
        return TY_INT128 + is_unsigned;
    TypeKind kind = TY_INT;
    if (take(parser, KW_SHORT))
        kind = TY_SHORT;
    else if (take(parser, KW_LONG))
        kind = take(parser, KW_LONG) ? TY_LLONG : TY_LONG;
    if (kind == TY_LONG && !is_signed && !is_unsigned && take(parser, KW_DOUBLE))
        return TY_LDOUBLE;
    take(parser, KW_INT);
    return kind + is_unsigned;
}

static void fail_on_type(Parser *parser)
{
    const Token *token = parser->in.at;
    if (token->kind != TK_NAME)
        fail_expecting(parser, "a type", NULL);
    else if (is_word(token, "const") || is_word(token, "volatile") || is_word(token, "static"))
        fail(parser, token, intern_printf("MSVL has no '%s'", token->name), "leave it out");
    else
        fail(parser, token, intern_printf("unknown type '%s'", token->name),
             intern_printf("a struct that is defined later is 'struct %s'", token->name));
}

Type *parse_base_type(Parser *parser)
{
    static const struct {
        TokenKind word;
        TypeKind kind;
    } plain[] = {{KW_VOID, TY_VOID},
                 {KW_BOOL, TY_BOOL},
                 {KW_FLOAT, TY_FLOAT},
                 {KW_DOUBLE, TY_DOUBLE},
                 {KW_FILE, TY_FILE}};
    if (take(parser, KW_STRUCT) || take(parser, KW_UNION) || names_struct(parser, parser->in.at))
        return scope_tag(parser->scopes, expect_name(parser))->type;
    for (int i = 0; i < COUNT_OF(plain); i++)
        if (take(parser, plain[i].word))
            return type_basic(plain[i].kind);
    if (!starts_type(parser, parser->in.at))
        fail_on_type(parser);
    return type_basic(parse_integer_kind(parser));
}

static int64_t parse_length(Parser *parser, bool is_outermost)
{
    if (sees(parser, TK_RBRACKET) && is_outermost)
        return 0;
    int first_use = parser->scopes->unbound.count;
    MsvlExpr *expr = parse_expr(parser);
    scope_bind_now(parser->scopes, first_use);
    if (parser->has_failed)
        return 1;
    return check_length(parser->file, parser->scopes, parser->in.tokens.file, expr);
}

static bool take_ellipsis(Parser *parser)
{
    if (sees(parser, TK_ELLIPSIS))
        fail(parser, parser->in.at, "MSVL has no '...'",
             "library functions need no prototype, or take it from '--header FILE.h'");
    if (!sees(parser, TK_MARK) || parser->in.at[1].kind != TK_ELLIPSIS)
        return false;
    parser->in.at += 2;
    expect(parser, TK_MARK_END);
    return true;
}

static Declared parse_parameter(Parser *parser, Parameter *parameter)
{
    Place place = here(parser);
    Declarator declarator = parse_declarator(parser, parse_base_type(parser), MAYBE_NAMED);
    Marks marks = parse_marks(parser);
    Type *type = declarator.type;
    if (type->kind == TY_ARRAY || type->kind == TY_FUNCTION)
        type = type_pointer(type->kind == TY_ARRAY ? type->target : type);
    if (type->kind == TY_VOID || type->kind == TY_FILE)
        fail(parser, parser->in.at, intern_printf("a parameter cannot be '%s'", type_text(type)),
             NULL);
    if (marks.passing && (type->kind != TY_POINTER || type->target->kind != TY_STRUCT))
        fail(parser, parser->in.at, "'value' and 'result' mark only a pointer to a struct", NULL);

    Name name = declarator.name ? declarator.name->name : NULL;
    if (name == parser->in.result_word)
        name = result_name();
    *parameter = (Parameter){name, type, marks.passing};
    return (Declared){marked_symbol(parser, name, type, &marks),
                      name ? place_at(parser, declarator.name) : place, true};
}

/* `declared` may be NULL. */
static Type *parse_parameters(Parser *parser, Declareds *declared)
{
    const Token *opening = expect(parser, TK_LPAREN);
    Type *function = type_function(type_basic(TY_VOID), (Parameters){0}, false);
    if (sees(parser, KW_VOID) && parser->in.at[1].kind == TK_RPAREN)
        advance(parser);
    for (bool has_more = !sees(parser, TK_RPAREN); has_more; has_more = take(parser, TK_COMMA)) {
        function->is_variadic |= take_ellipsis(parser);
        if (function->is_variadic && sees(parser, TK_RPAREN))
            break;
        if (function->is_variadic && sees(parser, TK_COMMA))
            continue;
        const Token *start = parser->in.at;
        Parameter parameter;
        Declared one = parse_parameter(parser, &parameter);
        if (declared)
            PUSH(&parser->scopes->scratch, *declared, one);
        if (function->target->kind != TY_VOID)
            fail(parser, start, "the result must be the last parameter", NULL);
        if (parameter.name == result_name())
            function->target = parameter.type;
        else if (function->is_variadic)
            fail(parser, start, "only the result can follow '...'", NULL);
        else if (parameter.passing == PASS_RESULT && function->parameters.count)
            fail(parser, start, "'result' marks only the first parameter", NULL);
        else
            PUSH(&permanent, function->parameters, parameter);
        function->is_variadic |= take_ellipsis(parser);
    }
    expect_closing(parser, opening);
    return function;
}

static Derivation *prepend(Parser *parser, Type *made, const Token *token, Derivation *next)
{
    Derivation *derivation = NEW(&parser->scopes->scratch, Derivation);
    *derivation = (Derivation){made, token, next};
    return derivation;
}

/* Lists the steps in the order in which they apply to the base type. */
static Derivation *parse_derivations(Parser *parser, Naming naming, const Token **name)
{
    int stars = 0;
    while (take(parser, TK_STAR))
        stars++;
    Derivation *steps = NULL;
    if (sees(parser, TK_LPAREN) && parser->in.at[1].kind == TK_STAR) {
        const Token *opening = advance(parser);
        descend(parser);
        steps = parse_derivations(parser, naming, name);
        ascend(parser);
        expect_closing(parser, opening);
    } else if (naming == NAMED || (naming == MAYBE_NAMED && token_is_word(parser->in.at))) {
        const Token *token = parser->in.at;
        expect_name(parser);
        *name = parser->has_failed ? NULL : token;
    }
    while (sees(parser, TK_LBRACKET) || sees(parser, TK_LPAREN)) {
        const Token *opening = parser->in.at;
        if (opening->kind == TK_LPAREN) {
            descend(parser);
            steps = prepend(parser, parse_parameters(parser, NULL), opening, steps);
            ascend(parser);
            continue;
        }
        do {
            advance(parser);
            int64_t length = parse_length(parser, !steps || !steps->made);
            steps = prepend(parser, type_array(NULL, length), opening, steps);
        } while (sees(parser, TK_COMMA));
        expect_closing(parser, opening);
    }
    while (stars-- > 0)
        steps = prepend(parser, NULL, parser->in.at, steps);
    return steps;
}

static Type *derive(Parser *parser, Type *type, const Derivation *step)
{
    Type *made = step->made;
    if (!made)
        return type_pointer(type);
    if (made->kind == TY_FUNCTION && !step->next)
        fail(parser, step->token, "this is C's way to declare a function",
             "write 'function f(int n, int RValue)'");
    else if (made->kind == TY_FUNCTION && type->kind != TY_VOID)
        fail(parser, step->token, "a function pointer starts with 'void'",
             "its result comes last, as in 'void (*f)(int n, int RValue)'");
    else if (made->kind == TY_ARRAY && type->kind == TY_FUNCTION)
        fail(parser, step->token, "an array cannot hold functions", NULL);
    if (made->kind == TY_ARRAY)
        made->target = type;
    return made;
}

static Declarator parse_declarator(Parser *parser, Type *base, Naming naming)
{
    Declarator declarator = {NULL, base};
    int steps = 0, dimensions = 0;
    for (const Derivation *step = parse_derivations(parser, naming, &declarator.name);
         step && !parser->has_failed; step = step->next, steps++) {
        descend(parser);
        declarator.type = derive(parser, declarator.type, step);
        if (declarator.type->kind == TY_ARRAY && ++dimensions > MAX_DIMENSIONS)
            fail(parser, step->token,
                 intern_printf("this type exceeds the limit of %d dimensions", MAX_DIMENSIONS),
                 NULL);
    }
    parser->depth -= steps;
    return declarator;
}

Type *parse_type_name(Parser *parser)
{
    return parse_declarator(parser, parse_base_type(parser), UNNAMED).type;
}

Declared parse_variable(Parser *parser, Type *base)
{
    Declarator declarator = parse_declarator(parser, base, NAMED);
    Marks marks = parse_marks(parser);
    const Token *token = declarator.name ? declarator.name : parser->in.at;
    Name name = declarator.name ? token->name : intern("?");
    if (name == parser->in.result_word)
        name = result_name();
    return (Declared){marked_symbol(parser, name, declarator.type, &marks), place_at(parser, token),
                      false};
}

Declared parse_signature(Parser *parser, Declareds *parameters)
{
    Place place = here(parser);
    Name name = expect_name(parser);
    Type *type = parse_parameters(parser, parameters);
    Marks marks = parse_marks(parser);
    return (Declared){marked_symbol(parser, name, type, &marks), place, false};
}

typedef struct Members {
    Record *record;
    Map names;
    int64_t most_bytes; /* with all the padding that they could need */
} Members;

static void parse_member(Parser *parser, Type *base, Members *members)
{
    Declared declared = parse_variable(parser, base);
    const Symbol *symbol = declared.symbol;
    if (sees(parser, TK_COLON))
        fail(parser, parser->in.at, "MSVL has no bit-fields", NULL);
    if (symbol->align)
        report_error(declared.place, "'align' marks a struct or a variable, and no member");
    if (parser->has_failed)
        return;

    Field *field = NEW(&permanent, Field);
    field->name = symbol->name;
    field->c_name = symbol->is_invented ? NULL : symbol->c_name;
    field->type = check_object(declared.place, symbol->type) ? symbol->type : type_basic(TY_INT);
    if (map_get(&members->names, field->name))
        report_error(declared.place, "'%s' is already a member", field->name);
    map_put(&parser->scopes->scratch, &members->names, field->name, field);
    if (__builtin_add_overflow(members->most_bytes, type_size(field->type), &members->most_bytes) ||
        __builtin_add_overflow(members->most_bytes, 2 * type_align(field->type),
                               &members->most_bytes))
        fail(parser, parser->in.at, "this struct is too large", NULL);
    else
        PUSH(&permanent, members->record->members, field);
}

static bool take_member_separator(Parser *parser)
{
    if (!sees(parser, TK_SEMICOLON))
        return take(parser, KW_AND);
    recover(parser, advance(parser), "';' does not stand between members",
            "join them with 'and', and put nothing after the last");
    return !sees(parser, TK_RBRACE);
}

static void parse_members(Parser *parser, Record *record)
{
    const Token *opening = expect(parser, TK_LBRACE);
    Members members = {.record = record, .most_bytes = record->stated_align};
    do {
        Type *base = parse_base_type(parser);
        if (sees(parser, TK_LBRACE))
            fail(parser, parser->in.at, "a struct cannot be defined inside another",
                 "define it first, and name it here");
        do
            parse_member(parser, base, &members);
        while (take(parser, TK_COMMA));
    } while (take_member_separator(parser));
    record_lay_out(record);
    while (take(parser, TK_LINE))
        parse_view(parser, record);
    expect_closing(parser, opening);
}

static bool same_members(const Record *a, const Record *b)
{
    if (a->members.count != b->members.count || a->size != b->size)
        return false;
    FOR_EACH (one, a->members) {
        const Field *other = b->members.items[one_index];
        if (one->name != other->name || one->offset != other->offset ||
            !type_equal(one->type, other->type))
            return false;
    }
    return true;
}

/* Files that are read together may each define the struct. */
Type *parse_struct(Parser *parser)
{
    if (sees(parser, KW_UNION))
        report_warning(here(parser), "'union' is read as 'struct': its members share no storage");
    advance(parser);
    Place place = here(parser);
    Name name = expect_name(parser);
    Tag *tag = scope_tag(parser->scopes, name);
    bool is_repeated = tag->place.line != 0;
    if (!is_repeated)
        tag->place = place;

    Marks marks = parse_marks(parser);
    Record *record = (is_repeated ? type_struct(name) : tag->type)->record;
    record->c_name = marks.symbol.c_name ? marks.symbol.c_name : name;
    record->stated_align = marks.symbol.align;
    record->is_packed = marks.is_packed;
    record->is_row = marks.is_row;
    record->has_private_abi = marks.is_private;
    parse_members(parser, record);
    if (record->is_row && !parser->has_failed &&
        (record->members.count != 1 || record->members.items[0]->type->kind != TY_ARRAY))
        report_error(place, "a 'row' has one member, an array");
    if (is_repeated && !parser->has_failed && !same_members(record, tag->type->record)) {
        report_error(place, "struct '%s' is defined twice, and differently", name);
        report_note(tag->place, "first defined here");
    }
    parser->is_lost |= parser->has_failed;
    return tag->type;
}
