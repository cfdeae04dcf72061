/* Globals are named first, then each function's variables, then members. Tags come last, since a
   tag may share its name with nothing else and is what a reader misses least. */
#include "msvl/names.h"

#include "support/map.h"

#include <string.h>

static const char *const reserved_words[] = {
    /* MC's */
    "alw", "and", "AND", "await", "bool", "char", "CRITICAL_SECTION", "define", "display", "do",
    "double", "else", "empty", "extern", "false", "FILE", "fin", "float", "for", "frame",
    "function", "halt", "if", "include", "input", "int", "keep", "len", "local", "long", "next",
    "NULL", "or", "OR", "output", "prj", "repeat", "request", "short", "signed", "sizeof", "skip",
    "som", "string", "struct", "then", "TIMECAPS", "times", "true", "union", "unsigned", "until",
    "void", "while", "w_next",
    /* the older MC's */
    "break", "case", "chn", "default", "get", "list", "more", "nd", "ov", "pointer", "prefix",
    "proc", "put", "receive", "rp", "send", "switch",
    /* the result, the paper's spellings, and the streams, which only the C library may name */
    "RValue", "RVal", "ext", "__int128", "stdin", "stdout", "stderr"};

typedef struct Namer {
    Arena arena;
    Map reserved;
    Map all; /* every name but the tags */
} Namer;

/* A set of names that must differ. */
typedef struct Scope {
    Namer *namer;
    Arena *arena;
    Map *taken;
    Map next_suffix; /* by stem, so that many namesakes take linear time */
} Scope;

bool name_looks_invented(const char *name)
{
    static const char *const flags[] = {"break", "continue", "return", "switch"};
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (name[0] == flags[i][0] && strcmp(name, flags[i]) == 0)
            return true;
    return strchr(name, '$');
}

Name name_stem(Name name)
{
    const char *dollar = strchr(name, '$');
    return dollar ? intern_bytes(name, (size_t)(dollar - name)) : name;
}

static bool is_name_byte(char byte)
{
    return is_letter(byte) || (byte >= '0' && byte <= '9') || byte == '$';
}

/* The name itself if MSVL can spell it; else with each other byte in hexadecimal. */
static Name spelled(Arena *arena, Name name)
{
    const char *at = name;
    while (is_name_byte(*at))
        at++;
    if (!*at && is_letter(name[0]))
        return name;
    char *text = arena_alloc(arena, 3 * strlen(name) + 2), *end = text;
    if (!is_letter(name[0]) && (is_name_byte(name[0]) || !name[0]))
        *end++ = '_';
    for (at = name; *at; at++) {
        if (is_name_byte(*at)) {
            *end++ = *at;
            continue;
        }
        if (at == name || is_name_byte(at[-1]))
            *end++ = '_';
        *end++ = "0123456789abcdef"[(unsigned char)*at >> 4];
        *end++ = "0123456789abcdef"[*at & 15];
    }
    return intern(text);
}

static Name take(Scope *scope, Name name)
{
    map_put(scope->arena, scope->taken, name, scope);
    if (scope->taken != &scope->namer->all)
        map_put(&scope->namer->arena, &scope->namer->all, name, scope);
    return name;
}

/* The name that is aimed for, or NULL if it cannot be had. */
static Name take_exactly(Scope *scope, Name aim)
{
    aim = spelled(scope->arena, aim);
    bool is_runtime_name = strncmp(aim, "c2m_", 4) == 0 && !strchr(aim, '$');
    if (is_runtime_name || map_get(&scope->namer->reserved, aim) || map_get(scope->taken, aim))
        return NULL;
    return take(scope, aim);
}

static Name take_nearest(Scope *scope, Name aim)
{
    Name stem = name_stem(spelled(scope->arena, aim)), name;
    int *suffix = map_get(&scope->next_suffix, stem);
    if (!suffix) {
        suffix = NEW(scope->arena, int);
        map_put(scope->arena, &scope->next_suffix, stem, suffix);
    }
    do
        name = ++*suffix == 1 ? intern_printf("%s$", stem) : intern_printf("%s$%d", stem, *suffix);
    while (map_get(scope->taken, name));
    return take(scope, name);
}

static bool is_stream(const Symbol *symbol)
{
    Name name = symbol->c_name;
    return symbol->is_library && !symbol->is_defined &&
           (strcmp(name, "stdin") == 0 || strcmp(name, "stdout") == 0 ||
            strcmp(name, "stderr") == 0);
}

/* A copy of a struct calls the library's function under this name. */
static bool is_implied_name(const Symbol *symbol)
{
    return (symbol->is_defined || !symbol->is_library) &&
           (strcmp(symbol->c_name, "memcpy") == 0 || strcmp(symbol->c_name, "memset") == 0);
}

/* Who gets a contested name: the lowest. */
typedef enum Claim { CLAIM_EXTERNAL, CLAIM_C, CLAIM_STATIC_LOCAL, CLAIM_INVENTED, CLAIMS } Claim;

static Claim claim_of(const Symbol *symbol)
{
    if (symbol->is_invented)
        return CLAIM_INVENTED;
    if (symbol->owner)
        return CLAIM_STATIC_LOCAL;
    return symbol->linkage == LINK_EXTERNAL ? CLAIM_EXTERNAL : CLAIM_C;
}

static void name_symbols(Scope *scope, Symbols symbols)
{
    for (Claim claim = 0; claim < CLAIMS; claim++)
        FOR_EACH (symbol, symbols) {
            if (claim_of(symbol) != claim)
                continue;
            if (is_stream(symbol) && !map_get(scope->taken, symbol->c_name))
                symbol->name = take(scope, symbol->c_name);
            else
                symbol->name = is_implied_name(symbol) ? NULL : take_exactly(scope, symbol->c_name);
        }
    FOR_EACH (symbol, symbols)
        if (!symbol->name)
            symbol->name = take_nearest(scope, symbol->c_name);
}

static void name_variables(Namer *namer, FunctionScope of)
{
    Map taken = {0};
    Scope scope = {namer, &namer->arena, &taken, {0}};
    FOR_EACH (global, of.used)
        map_put(scope.arena, &taken, global->name, global);
    Symbols variables = {0};
    FOR_EACH (parameter, of.function->parameters)
        PUSH(scope.arena, variables, parameter);
    FOR_EACH (local, of.function->locals)
        PUSH(scope.arena, variables, local);
    name_symbols(&scope, variables);
}

static void name_members(Namer *namer, const Record *record)
{
    Map taken = {0};
    Scope scope = {namer, &namer->arena, &taken, {0}};
    FOR_EACH (member, record->members)
        if (member->c_name)
            member->name = take_exactly(&scope, member->c_name);
    FOR_EACH (member, record->members)
        if (!member->c_name) {
            Name aim = member->name ? member->name : intern("pad$");
            member->name = take_exactly(&scope, aim);
            if (!member->name)
                member->name = take_nearest(&scope, aim);
        } else if (!member->name) {
            member->name = take_nearest(&scope, member->c_name);
        }
}

static void name_tags(Scope *scope, Records records)
{
    Name anonymous = intern("struct$");
    FOR_EACH (record, records)
        record->tag = take_exactly(scope, record->c_name ? record->c_name : anonymous);
    FOR_EACH (record, records)
        if (!record->tag)
            record->tag = take_nearest(scope, record->c_name ? record->c_name : anonymous);
}

void names_assign(const Naming *naming)
{
    Namer namer = {0};
    for (int i = 0; i < COUNT_OF(reserved_words); i++)
        map_put(&namer.arena, &namer.reserved, intern(reserved_words[i]), &namer);
    Scope file = {&namer, &namer.arena, &namer.all, {0}};
    name_symbols(&file, naming->globals);
    FOR_EACH (function, naming->functions)
        name_variables(&namer, function);
    FOR_EACH (record, naming->defined)
        name_members(&namer, record);
    name_tags(&file, naming->defined);
    name_tags(&file, naming->opaque);
    arena_release(&namer.arena);
}
