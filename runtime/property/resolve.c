/* A name means what it means in C. Where C has several things of one name, in different files or
   blocks, the user qualifies it, and the error for an ambiguous name shows how. */
#include "property/resolve.h"

#include "analyse/library.h"
#include "analyse/program.h"
#include "lib/monitor/monitor.h"
#include "property/warning.h"
#include "source/diagnostic.h"
#include "source/suggest.h"
#include "support/file.h"

#include <ctype.h>
#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <stdlib.h>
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

static Symbols globals_named(const SymbolTable *table, Name file, Name name)
{
    Symbols found = {0}, in_msvl = {0};
    FOR_EACH (symbol, table->globals) {
        if ((file && !ends_in(symbol->origin.file, file)) ||
            table_principal(table, symbol) != symbol)
            continue;
        if (c_name(symbol) == name && !symbol->owner)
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

/* A library function that the program never names. It may still get a pointer to it. */
static const Symbol *unnamed_function(Name name)
{
    static Map made;
    Symbol *symbol = map_get(&made, name);
    if (!symbol) {
        symbol = symbol_new(name, type_function(type_basic(TY_LONG), (Parameters){0}, true),
                            LINK_EXTERNAL);
        symbol->is_library = symbol->is_invented = true;
        map_put(&permanent, &made, name, symbol);
    }
    return symbol;
}

static const Symbol absent = {.is_library = true};

static void warn_if_folded(const SymbolTable *table, Path path)
{
    if (!path.is_library_only && calls_may_be_folded(table->file, path.name))
        property_warn(path.place,
                      "GCC may have folded calls of '%1$s' away, and those are not seen; compile "
                      "with -fno-builtin-%1$s to keep them",
                      path.name);
}

static const Symbol *resolve_function(const SymbolTable *table, Path path)
{
    Symbols named = globals_named(table, path.file, path.name), found = {0};
    FOR_EACH (symbol, named)
        if (symbol_is_function(symbol))
            PUSH(&permanent, found, symbol);
    if (path.is_library_only && path.name != intern("main")) {
        FOR_EACH (symbol, found)
            if (symbol->is_library)
                return symbol;
        return &absent;
    }
    if (found.count && found.items[0]->linkage != LINK_INTERNAL)
        warn_if_folded(table, path);
    if (found.count)
        return only_one(found, path);
    if (path.is_library_only)
        return &absent;
    if (named.count) {
        report_error(path.place, "'%s' is a variable, not a function", path.name);
        return NULL;
    }
    if (intrinsic_named(intern_printf("c2m_%s", path.name)) != INTRINSIC_COUNT) {
        report_error(path.place, "'%s' is built in, so its calls cannot be seen%s", path.name,
                     calls_may_be_folded(table->file, path.name)
                         ? intern_printf("; compile with -fno-builtin-%s", path.name)
                         : "");
        return NULL;
    }
    Suggestion nearest = {.wanted = path.name};
    FOR_EACH (symbol, table->globals)
        if (symbol_is_function(symbol) && c_name(symbol))
            suggestion_offer(&nearest, symbol->c_name, symbol->c_name);
    if (table->is_lenient && !c_library_has(path.name))
        return &absent;
    if (path.file || !c_library_has(path.name)) {
        report_error(path.place, "no function '%s' is %s%s", path.name,
                     path.file ? "in that file" : "used in the program", suggestion_text(&nearest));
        return NULL;
    }
    bool is_asserted =
        path.name == intern("abort") && map_get(&table->by_identity, intern("__assert_fail"));
    if (calls_may_be_folded(table->file, path.name))
        warn_if_folded(table, path);
    else if (!is_asserted)
        property_warn(path.place, "the program never names the library function '%s'%s", path.name,
                      suggestion_text(&nearest));
    return unnamed_function(path.name);
}

static Term *event_term(TermKind kind, Place place, const Symbol *function)
{
    Term *term = term_new(function == &absent ? TERM_FALSE : kind, place, NULL, NULL, NULL);
    term->function = function;
    term->text = kind == TERM_RECYCLES
                     ? "the block is recycled"
                     : intern_printf("calls(%s)", function->c_name ? function->c_name : "");
    return term;
}

Term *resolve_event(const SymbolTable *table, TermKind kind, Path path)
{
    const Symbol *function = resolve_function(table, path);
    Term *term = function ? event_term(kind, path.place, function) : NULL;
    if (function == &absent && !path.is_library_only)
        term->missing = path.name;
    return term;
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

static Term *argument_term(Place place, const Symbol *function, int number, Type *type)
{
    Term *term = term_new(TERM_ARGUMENT, place, type, NULL, NULL);
    term->function = function;
    term->number = number;
    term->text = intern_printf("%s::arg%d", function->c_name ? function->c_name : "", number);
    return term;
}

/* N for `argN`, else 0. */
static int argument_number(Name name)
{
    if (!starts_with(name, "arg") || name[3] == '0' || strlen(name) > 6 ||
        name[3 + strspn(name + 3, "0123456789")])
        return 0;
    return (int)strtol(name + 3, NULL, 10);
}

static Term *resolve_argument(const SymbolTable *table, const Symbol *function, Path path)
{
    int number = argument_number(path.name);
    bool is_result = path.name == intern("return");
    if (function == &absent ||
        ((number || is_result) && function->is_invented && function->is_library)) {
        Term *term = argument_term(path.place, function, number, type_basic(TY_LONG));
        term->missing = function == &absent && !path.is_library_only ? path.function : NULL;
        return term;
    }
    if (!number && !is_result) {
        report_error(path.place,
                     "'%1$s' is a library function, whose variables cannot be seen; write "
                     "'%1$s::arg1' or '%1$s::return'",
                     path.function);
        return NULL;
    }
    const Type *type = function->type;
    int hidden = hidden_parameters(type), index = number - 1 + hidden;
    Type *own = NULL;
    if (is_result)
        own = hidden ? type->parameters.items[0].type->target : type->target;
    else if (index < type->parameters.count)
        own = type->parameters.items[index].passing ? type->parameters.items[index].type->target
                                                    : type->parameters.items[index].type;
    else if (type->is_variadic && function->is_library)
        own = table_passed_type(table, function, index);
    if (own && own->kind != TY_VOID)
        return argument_term(path.place, function, number, own);
    if (is_result)
        report_error(path.place, "'%s' returns nothing", path.function);
    else if (type->is_variadic && function->is_library)
        report_error(path.place, "no call of '%s' has %s", path.function,
                     counted(number, "argument"));
    else
        report_error(path.place, "'%s' has only %s", path.function,
                     counted(type->parameters.count - hidden, "named parameter"));
    return NULL;
}

/* Adds the variable's counterpart in each other copy of a header's function. */
static void add_copies(const SymbolTable *table, const MsvlFunction *function, Symbols *variables)
{
    Symbols own = function_variables(function), wanted = *variables;
    FOR_EACH (copy, table->functions) {
        if (copy == function || table_principal(table, copy->symbol) != function->symbol)
            continue;
        Symbols others = function_variables(copy);
        FOR_EACH (variable, wanted)
            FOR_EACH (other, others)
                if (other->c_name == variable->c_name &&
                    other->is_invented == variable->is_invented &&
                    type_size(other->type) == type_size(variable->type) &&
                    (others.count != own.count || own.items[other_index] == variable))
                    PUSH(&permanent, *variables, other);
    }
}

static Term *resolve_local(const SymbolTable *table, Path path)
{
    const Symbol *owner =
        resolve_function(table, (Path){path.place, path.file, .name = path.function,
                                       .is_library_only = path.is_library_only});
    if (!owner)
        return NULL;
    const MsvlFunction *function = table_function(table, owner);
    if (!function)
        return resolve_argument(table, owner, path);
    Suggestion search = {.wanted = path.name};
    Symbols found = locals_named(table, function, &search);
    if (!found.count && (argument_number(path.name) || path.name == intern("return")))
        return resolve_argument(table, owner, path);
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
    add_copies(table, function, &term->symbols);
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
        term = term_integer(path.place, value,
                            value == (int)value ? TY_INT : type_integer(8, true)->kind);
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
    if (!found.count && table->is_lenient) {
        Term *term = argument_term(path.place, &absent, ABSENT_VARIABLE, type_basic(TY_LONG));
        term->missing = path.name;
        return term;
    }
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

/* These formulas are c2m's own, so their size is not held against the user. */
static Term *or_else(Term *so_far, Term *next)
{
    Term *both = so_far && next ? term_connective(TERM_OR, next->place, so_far, next) : next;
    if (both)
        both->size = 1;
    return both;
}

static Term *at_event(Term *event, Term *operand, Term *value)
{
    Term *equal = term_binary(OP_EQ, event->place, operand, value);
    if (equal && !equal->text)
        equal->text = intern_printf("%s == %s", operand->text, value->text);
    return term_connective(TERM_AND, event->place, event, equal);
}

static bool has_library_allocator(const SymbolTable *table, Place place)
{
    FOR_EACH (symbol, globals_named(table, NULL, intern("free")))
        if (!symbol->is_library && symbol->linkage == LINK_EXTERNAL) {
            report_error(
                place,
                "this needs the C library's allocator, and the program defines its own 'free'");
            return false;
        }
    return true;
}

Term *resolve_passed(const SymbolTable *table, Place place, Term *value, bool is_freed)
{
    if (is_freed && !has_library_allocator(table, place))
        return NULL;
    Term *any = term_new(TERM_FALSE, place, NULL, NULL, NULL);
    FOR_EACH (symbol, table->globals) {
        if (!symbol->is_library || !symbol_is_function(symbol) || symbol_is_expanded(symbol) ||
            table_principal(table, symbol) != symbol)
            continue;
        const Parameters *named = &symbol->type->parameters;
        int hidden = hidden_parameters(symbol->type);
        for (int i = hidden; any && (i < named->count || table_passed_type(table, symbol, i));
             i++) {
            const Parameter *parameter = i < named->count ? &named->items[i] : NULL;
            if (parameter ? parameter->type->kind != TY_POINTER || parameter->passing ||
                                parameter->type->target->kind == TY_FUNCTION
                          : !table_passes_text(table, symbol, i))
                continue;
            Term *argument =
                argument_term(place, symbol, i + 1 - hidden,
                              parameter ? parameter->type : type_pointer(type_basic(TY_CHAR)));
            argument->is_text_only = !parameter;
            Term *one = at_event(event_term(TERM_CALLS, place, symbol), argument, value);
            if (is_freed) {
                Term *freed = term_new(TERM_FREED, place, NULL, argument, NULL);
                freed->text = intern_printf("%s is freed", argument->text);
                one = term_connective(TERM_AND, place, one, freed);
            }
            any = or_else(any, one);
        }
    }
    return any;
}

Term *resolve_holds(Place place, Term *value)
{
    Term *any = NULL;
    for (int i = 0; i < C2M_HELD && (any || !i); i++) {
        Term *held = term_new(TERM_HELD, place, type_pointer(type_basic(TY_VOID)), NULL, NULL);
        held->number = i;
        held->text = intern_printf("held mutex %d", i + 1);
        Term *equal = term_binary(OP_EQ, place, held, value);
        if (equal)
            equal->text = intern_printf("%s == %s", held->text, value->text);
        any = or_else(any, equal);
    }
    return any;
}

Term *resolve_recycled(const SymbolTable *table, Place place, Term *value)
{
    if (!has_library_allocator(table, place))
        return NULL;
    Term *block = term_new(TERM_RECYCLED, place, type_pointer(type_basic(TY_VOID)), NULL, NULL);
    block->text = "the recycled block";
    return at_event(event_term(TERM_RECYCLES, place, NULL), block, value);
}
