/* A name means what it means in C. Where C has several things of one name, in different files or
   blocks, the user qualifies it, and the error for an ambiguous name shows how. */
#include "property/resolve.h"

#include "property/warning.h"
#include "source/diagnostic.h"
#include "source/suggest.h"
#include "support/file.h"

#include <ctype.h>
#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <string.h>

static bool ends_in(const char *path, const char *tail)
{
    if (!path || strlen(path) < strlen(tail))
        return false;
    const char *end = path + strlen(path) - strlen(tail);
    return strcmp(end, tail) == 0 && (end == path || end[-1] == '/');
}

bool table_has_file(const SymbolTable *table, const char *tail)
{
    FOR_EACH (symbol, table->globals)
        if (ends_in(symbol->origin.file, tail))
            return true;
    return false;
}

static Name c_name(const Symbol *symbol)
{
    return symbol->is_invented ? NULL : symbol->c_name;
}

/* All the declarations of a library function stand for one function. */
static bool is_repeated(Symbols found, const Symbol *symbol)
{
    FOR_EACH (other, found)
        if (other->is_library && symbol->is_library)
            return true;
    return false;
}

static Symbols globals_named(const SymbolTable *table, Name file, Name name)
{
    Symbols found = {0}, in_msvl = {0};
    FOR_EACH (symbol, table->globals) {
        if (file && !ends_in(symbol->origin.file, file))
            continue;
        if (c_name(symbol) == name && !symbol->owner && !is_repeated(found, symbol))
            PUSH(&permanent, found, symbol);
        else if (symbol->name == name && symbol->name != symbol->c_name)
            PUSH(&permanent, in_msvl, symbol);
    }
    return found.count ? found : in_msvl;
}

bool table_has_variable(const SymbolTable *table, Name name)
{
    Symbols found = globals_named(table, NULL, name);
    return found.count && !symbol_is_function(found.items[0]);
}

/* Parameters, locals and static locals. */
static Symbols variables_of(const SymbolTable *table, const MsvlFunction *function)
{
    Symbols all = {0};
    FOR_EACH (symbol, function->parameters)
        PUSH(&permanent, all, symbol);
    FOR_EACH (symbol, function->locals)
        PUSH(&permanent, all, symbol);
    FOR_EACH (symbol, table->globals)
        if (symbol->owner == function->symbol->c_name &&
            symbol->origin.file == function->symbol->origin.file)
            PUSH(&permanent, all, symbol);
    return all;
}

/* The shortest end of the symbol's path that no rival shares, or NULL. */
static const char *distinct_file(Symbols rivals, const Symbol *symbol)
{
    const char *path = symbol->origin.file;
    for (const char *tail = path ? path_base(path) : NULL; tail;) {
        int sharing = 0;
        FOR_EACH (rival, rivals)
            sharing += ends_in(rival->origin.file, tail);
        if (sharing == 1)
            return tail;
        const char *slash = tail == path ? NULL : memrchr(path, '/', (size_t)(tail - path - 1));
        tail = slash ? slash + 1 : tail == path ? NULL : path;
    }
    return NULL;
}

static const char *file_prefix(const char *file)
{
    if (!file)
        return "";
    bool is_plain = !isdigit((unsigned char)*file);
    for (const char *at = file; *at; at++)
        is_plain &= isalnum((unsigned char)*at) || strchr("_./", *at);
    return intern_printf(is_plain && isalpha((unsigned char)*file) ? "%s::" : "\"%s\"::", file);
}

static Symbol *only_one(Symbols found, Path path)
{
    const char *owner = path.function ? intern_printf("%s::", path.function) : "";
    if (path.ordinal > found.count) {
        report_error(path.place, "the program has only %d of '%s%s'", found.count, owner,
                     path.name);
        return NULL;
    }
    if (path.ordinal || found.count == 1)
        return found.items[path.ordinal ? path.ordinal - 1 : 0];
    report_error(path.place, "'%s%s' is ambiguous", owner, path.name);
    FOR_EACH (symbol, found) {
        const char *file = path.function ? NULL : distinct_file(found, symbol);
        Place place = symbol->origin.line ? place_shown(symbol->origin) : path.place;
        const char *number = file ? "" : intern_printf("%d::", symbol_index + 1);
        report_note(place, "write '%s%s%s%s' for this %s", file_prefix(file ? file : path.file),
                    owner, number, path.name, type_in_c(symbol->type));
    }
    return NULL;
}

static bool c_library_has(Name name)
{
    void *library = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    return library && dlsym(library, name);
}

const Symbol *resolve_function(const SymbolTable *table, Path path)
{
    Symbols named = globals_named(table, path.file, path.name), found = {0};
    FOR_EACH (symbol, named)
        if (symbol_is_function(symbol))
            PUSH(&permanent, found, symbol);
    if (found.count)
        return only_one(found, path);
    if (named.count) {
        report_error(path.place, "'%s' is a variable, not a function", path.name);
        return NULL;
    }
    if (intrinsic_named(intern_printf("c2m_%s", path.name)) != INTRINSIC_COUNT) {
        report_error(path.place, "'%s' is built in, so its calls cannot be seen", path.name);
        return NULL;
    }
    Suggestion nearest = {.wanted = path.name};
    FOR_EACH (symbol, table->globals)
        if (symbol_is_function(symbol) && c_name(symbol))
            suggestion_offer(&nearest, symbol->c_name, symbol->c_name);
    if (path.file || !c_library_has(path.name)) {
        report_error(path.place, "no function '%s' is %s%s", path.name,
                     path.file ? "in that file" : "used in the program", suggestion_text(&nearest));
        return NULL;
    }
    property_warn(path.place, "the program never names the library function '%s'%s", path.name,
                  suggestion_text(&nearest));
    Type *type = type_function(type_basic(TY_VOID), (Parameters){0}, false);
    Symbol *symbol = symbol_new(path.name, type, LINK_EXTERNAL);
    symbol->is_library = symbol->is_invented = true;
    return symbol;
}

static Term *variable_term(TermKind kind, Place place, Type *type, Symbols symbols)
{
    Term *term = term_new(kind, place, type, NULL, NULL);
    term->symbols = symbols;
    return term;
}

static Symbols alone(Symbol *symbol)
{
    Symbols symbols = {0};
    PUSH(&permanent, symbols, symbol);
    return symbols;
}

static Type *local_type(const MsvlFunction *function, const Symbol *symbol)
{
    return passes_struct(function, symbol) ? symbol->type->target : symbol->type;
}

static Symbols locals_named(const SymbolTable *table, const MsvlFunction *function,
                            Suggestion *search)
{
    Symbols all = variables_of(table, function), found = {0}, in_msvl = {0};
    if (function->result &&
        (search->wanted == intern("return") || search->wanted == intern("RValue") ||
         search->wanted == intern("RVal")))
        return alone(function->result);
    FOR_EACH (symbol, all) {
        if (c_name(symbol) == search->wanted)
            PUSH(&permanent, found, symbol);
        else if (symbol->name == search->wanted && search->wanted != intern("return"))
            PUSH(&permanent, in_msvl, symbol);
        else if (c_name(symbol))
            suggestion_offer(search, symbol->c_name, symbol->c_name);
    }
    return found.count ? found : in_msvl;
}

static Term *resolve_local(const SymbolTable *table, Path path)
{
    const Symbol *owner =
        resolve_function(table, (Path){path.place, path.file, .name = path.function});
    const MsvlFunction *function = owner ? table_function(table, owner) : NULL;
    if (owner && !function)
        report_error(path.place, "'%s' is a library function, whose variables cannot be seen",
                     path.function);
    if (!function)
        return NULL;
    Suggestion search = {.wanted = path.name};
    Symbols found = locals_named(table, function, &search);
    if (!found.count) {
        report_error(path.place, "'%s' has no variable '%s'%s", path.function, path.name,
                     suggestion_text(&search));
        return NULL;
    }

    /* The `i` of several loops is one thing to the user, if it has one type. */
    bool are_alike = !path.ordinal;
    FOR_EACH (symbol, found)
        are_alike &= symbol->linkage == LINK_NONE && !symbol->owner &&
                     type_equal(local_type(function, symbol), local_type(function, found.items[0]));
    Symbol *first = are_alike ? found.items[0] : only_one(found, path);
    if (!first)
        return NULL;
    if (first->owner)
        return variable_term(TERM_GLOBAL, path.place, first->type, alone(first));
    Term *term = variable_term(TERM_LOCAL, path.place, local_type(function, first),
                               are_alike ? found : alone(first));
    term->function = owner;
    return term;
}

static void report_unknown(const SymbolTable *table, Path path, Names defined)
{
    Suggestion nearest = {.wanted = path.name};
    FOR_EACH (enumerator, table->file->enumerators)
        suggestion_offer(&nearest, enumerator.name, enumerator.name);
    FOR_EACH (name, defined)
        suggestion_offer(&nearest, name, name);
    FOR_EACH (symbol, table->globals)
        if (c_name(symbol) && !symbol->owner)
            suggestion_offer(&nearest, symbol->c_name, symbol->c_name);
    FOR_EACH (function, table->functions) {
        Symbols variables = variables_of(table, function);
        FOR_EACH (symbol, variables)
            if (c_name(symbol))
                suggestion_offer(&nearest, symbol->c_name,
                                 intern_printf("%s::%s", function->symbol->c_name, symbol->c_name));
    }
    report_error(path.place, "no variable '%s' is %s%s", path.name,
                 path.file ? "in that file" : "used in the program", suggestion_text(&nearest));
    if (!strpbrk(path.name, "abcdefghijklmnopqrstuvwxyz") && strlen(path.name) > 1)
        report_note(path.place, "macros are not known here; 'define %s: 1;' gives a number a name",
                    path.name);
}

static bool is_enumerator(const SymbolTable *table, Name name)
{
    FOR_EACH (enumerator, table->file->enumerators)
        if (enumerator.name == name)
            return true;
    return false;
}

static Term *resolve_enumerator(const SymbolTable *table, Path path)
{
    Term *term = NULL;
    FOR_EACH (enumerator, table->file->enumerators) {
        int64_t value = enumerator.value;
        if (enumerator.name != path.name)
            continue;
        if (term && (int64_t)term->number != value) {
            report_error(path.place,
                         "'%s' is %lld in one enum and %lld in another; write the number",
                         path.name, (long long)term->number, (long long)value);
            return NULL;
        }
        term = term_integer(path.place, value, value == (int)value ? TY_INT : TY_LONG);
    }
    return term;
}

Term *resolve_variable(const SymbolTable *table, Path path, Names defined)
{
    if (path.function)
        return resolve_local(table, path);
    Symbols found = globals_named(table, path.file, path.name);
    if (!path.file && is_enumerator(table, path.name)) {
        if (!found.count)
            return resolve_enumerator(table, path);
        property_warn(path.place, "this '%s' is the variable, not the enumerator", path.name);
    }
    if (!found.count && path.name == intern("errno"))
        return term_new(TERM_ERRNO, path.place, type_basic(TY_INT), NULL, NULL);
    if (!found.count) {
        report_unknown(table, path, defined);
        return NULL;
    }
    Symbol *symbol = only_one(found, path);
    return symbol ? variable_term(TERM_GLOBAL, path.place, symbol->type, alone(symbol)) : NULL;
}

Type *resolve_struct(const SymbolTable *table, Place place, Name tag)
{
    Type *found = NULL;
    Suggestion nearest = {.wanted = tag};
    FOR_EACH (type, table->structs) {
        if (type->record->c_name == tag && found) {
            report_error(place, "the program has several structs '%s'", tag);
            return NULL;
        }
        if (type->record->c_name == tag)
            found = type;
        suggestion_offer(&nearest, type->record->c_name, type->record->c_name);
    }
    if (!found)
        report_error(place, "no struct '%s' is in the program%s", tag, suggestion_text(&nearest));
    return found;
}
