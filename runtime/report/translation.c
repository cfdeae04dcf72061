/* `c2m report`: what was translated, rewritten and rejected, and what MC would not take or would
   take differently. The facts are gathered as JSON, and the text is written from that. */
#include "report/translation.h"

#include "msvl/calls.h"
#include "msvl/print.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <stdlib.h>
#include <string.h>

enum { REPORT_VERSION = 1 };

/* Something that is counted, with the place where it was first seen. */
typedef struct Tally {
    Name name;
    json_int_t count;
    Place place;
} Tally;

typedef struct Tallies {
    VEC(Tally *) all;
    Map by_name;
} Tallies;

typedef enum Beyond {
    RUNTIME_CALLS,
    LIBRARY_FUNCTIONS,
    NATIVE_CODE,
    WIDE_TYPES,
    DOUBLES,
    MARKS,
    BEYOND_COUNT
} Beyond;

static const struct {
    const char *key, *title;
} beyond_mc[BEYOND_COUNT] = {
    [RUNTIME_CALLS] = {"runtime_calls", "Calls into c2m's runtime library, which MC lacks"},
    [LIBRARY_FUNCTIONS] = {"library_functions", "Library functions; MC knows only common ones"},
    [NATIVE_CODE] = {"native_code", "Assembly, built-in functions, sections and targets"},
    [WIDE_TYPES] = {"wide_types", "Types that MC lacks"},
    [DOUBLES] = {"double_constants", "Constants that MC would round to single precision"},
    [MARKS] = {"marks", "Meaning that is only in comments, which MC ignores"},
};

typedef struct Report {
    json_t *units, *rejections;
    Tallies rewrites, beyond[BEYOND_COUNT];
    Map defined;        /* the link names that some unit defines */
    Map is_looked_into; /* records */
    const Unit *unit;
    bool is_translated;
    Place place;
    json_int_t functions, variables;
} Report;

static void count(Tallies *tallies, Name name, json_int_t times, Place place)
{
    Tally *tally = map_get(&tallies->by_name, name);
    if (!tally) {
        tally = NEW(&permanent, Tally);
        *tally = (Tally){name, 0, place};
        map_put(&permanent, &tallies->by_name, name, tally);
        PUSH(&permanent, tallies->all, tally);
    }
    tally->count += times;
}

static void count_beyond(Report *report, Beyond kind, Name name)
{
    Tallies *tallies = &report->beyond[kind];
    Place place = report->place;
    if (report->unit && !map_get(&tallies->by_name, name))
        place = unit_place(report->unit, place);
    count(tallies, name, 1, place);
}

static void count_type(Report *report, const Type *type)
{
    for (; type; type = type->target) {
        FOR_EACH (parameter, type->parameters)
            count_type(report, parameter.type);
        if (type->kind == TY_LDOUBLE || type->kind == TY_INT128 || type->kind == TY_UINT128)
            count_beyond(report, WIDE_TYPES, intern(type_spelling(type->kind)));
    }
}

static void count_assembly(Report *report, const Assembly *assembly)
{
    enum { SHOWN = 40 };
    const char *text = assembly->text + strspn(assembly->text, " \t\n");
    size_t length = strcspn(text, "\n");
    length = length < SHOWN ? length : SHOWN;
    count_beyond(report, NATIVE_CODE,
                 intern_printf("asm(\"%.*s%s\")", (int)length, text, text[length] ? "..." : ""));
}

static void count_mark(Report *report, bool applies, const char *mark, Name name)
{
    if (applies)
        count_beyond(report, MARKS, intern_printf("%s: %s", mark, name));
}

/* Between two MSVL functions, a struct's pointer means the same without its mark. */
static void count_passing(Report *report, const Symbol *function)
{
    FOR_EACH (parameter, function->type->parameters)
        count_mark(report, parameter.passing != PASS_PLAIN,
                   parameter.passing == PASS_VALUE ? "value" : "result", function->c_name);
}

static void count_marks(Report *report, const Symbol *symbol)
{
    Name name = symbol->c_name;
    const Type *base = type_base(symbol->type);
    count_mark(report, symbol->align, "align", name);
    count_mark(report, symbol->size, "size", name);
    count_mark(report, symbol->is_weak, "weak", name);
    count_mark(report, symbol->is_thread_local, "thread", name);
    count_mark(report, symbol->is_unset && !msvl_zeros_are_printable(symbol->type), "unset", name);
    count_mark(report, symbol->constructor, "constructor", name);
    count_mark(report, symbol->destructor, "destructor", name);
    count_mark(report, symbol->is_exported, "exported", name);
    count_mark(report, base->kind == TY_FUNCTION && base->is_variadic, "...", name);
    if (symbol_is_function(symbol) && symbol->is_addressed)
        count_passing(report, symbol);
}

/* Those of a struct count where it is used, since its definition has no place. */
static void count_layout(Report *report, const Type *type)
{
    const Record *record = type ? type_base(type)->record : NULL;
    if (!record)
        return;
    count_mark(report, record->is_packed, "packed", record->tag);
    count_mark(report, record->stated_align, "align", record->tag);
    if (map_get(&report->is_looked_into, record))
        return;
    map_put(&permanent, &report->is_looked_into, record, report);
    FOR_EACH (member, record->members)
        count_layout(report, member->type);
}

static void count_definition(Report *report, const Symbol *symbol)
{
    count_type(report, symbol->type);
    count_marks(report, symbol);
    count_layout(report, symbol->type);
    if (symbol->assembly)
        count_assembly(report, symbol->assembly);
    if (symbol->section)
        count_beyond(report, NATIVE_CODE, intern_printf("section(\"%s\")", symbol->section));
    if (symbol->target)
        count_beyond(report, NATIVE_CODE, intern_printf("target(\"%s\")", symbol->target));
}

static void count_library_use(Report *report, const Symbol *symbol)
{
    Name name = symbol->c_name, linked = symbol_link_name(symbol);
    if (symbol_is_function(symbol))
        count_beyond(report, LIBRARY_FUNCTIONS, name);
    if (!report->is_translated)
        return;
    bool is_stream = !strcmp(name, "stdin") || !strcmp(name, "stdout") || !strcmp(name, "stderr");
    count_mark(report, !symbol_is_function(symbol) && !is_stream, "library variable", name);
    count_mark(report, symbol->is_weak, "weak", name);
    /* glibc has given the standard meaning of scanf and its like a second name. */
    count_mark(report, linked != symbol->name && !starts_with(linked, "__isoc"), "link", name);
    count_passing(report, symbol);
}

static void count_use(Report *report, const Symbol *symbol)
{
    if (symbol->is_builtin)
        count_beyond(report, NATIVE_CODE, symbol->c_name);
    else if (symbol_is_expanded(symbol))
        count_assembly(report, symbol->assembly);
    else if (symbol->linkage != LINK_NONE && !symbol->is_defined && !symbol->rejection &&
             !symbol->alias_of && !map_get(&report->defined, symbol_link_name(symbol)))
        count_library_use(report, symbol);
}

static bool visit_expr(MsvlExpr *expr, void *context)
{
    Report *report = context;
    count_layout(report, expr->kind == MX_SIZEOF && !expr->left ? expr->measured : expr->type);
    count_mark(report, expr->is_by_value, "value", "a variable argument");
    if (expr->kind == MX_INTRINSIC && !expr->is_implied) {
        count_beyond(report, RUNTIME_CALLS, intern(intrinsic_info[expr->intrinsic].name));
    } else if (expr->kind == MX_NAME && expr->reference.symbol) {
        count_use(report, expr->reference.symbol);
    } else if (expr->kind == MX_CALL && !expr->is_implied && !call_direct_callee(expr)) {
        count_mark(report, call_function_type(expr)->is_variadic, "...",
                   "a call through a pointer");
    } else if (expr->kind == MX_CAST) {
        count_type(report, expr->type);
    } else if (expr->kind == MX_REAL) {
        Name text = intern_bytes(expr->text.bytes, expr->text.length);
        if (strtod(text, NULL) != (double)strtof(text, NULL))
            count_beyond(report, DOUBLES, text);
    }
    bool is_float_constant =
        expr->kind == MX_CAST && expr->type->kind == TY_FLOAT && expr->left->kind == MX_REAL;
    return !is_float_constant;
}

static bool visit_stmt(MsvlStmt *stmt, void *context)
{
    Report *report = context;
    if (stmt->kind == MS_FRAME) { /* its list uses nothing */
        msvl_walk(stmt->body, &(MsvlVisitor){visit_stmt, visit_expr, report});
        return false;
    }
    if (stmt->origin.line)
        report->place = stmt->origin;
    else if (!report->unit && stmt->place.line)
        report->place = stmt->place;
    if (stmt->kind == MS_FUNCTION) {
        report->functions++;
        count_definition(report, stmt->function->symbol);
    } else if (stmt->kind == MS_STRUCT) {
        FOR_EACH (member, stmt->defined->record->members)
            count_type(report, member->type);
    } else if (stmt->kind == MS_DECLARE) {
        FOR_EACH (declarator, stmt->declarators) {
            report->variables += declarator.symbol->linkage != LINK_NONE;
            count_definition(report, declarator.symbol);
        }
    }
    return true;
}

static void add_rejection(Report *report, const Symbol *symbol, const Rejection *rejection)
{
    const char *kind = !symbol ? "unit" : symbol_is_function(symbol) ? "function" : "variable";
    json_t *entry =
        json_pack("{ss so so}", "kind", kind, "name", json_text(symbol ? symbol->c_name : NULL),
                  "reason", json_text(rejection->reason));
    Place place = report->unit ? unit_place(report->unit, rejection->place) : rejection->place;
    json_array_append_new(report->rejections, with_place(entry, place));
}

static void add_file(Report *report, const MsvlFile *file, const Unit *unit)
{
    size_t rejections = json_array_size(report->rejections);
    json_int_t functions = report->functions, variables = report->variables;
    report->unit = unit;
    report->is_translated = file->kind != MSVL_FOREIGN;
    report->place = NOWHERE;
    if (file->rejection)
        add_rejection(report, NULL, file->rejection);
    FOR_EACH (symbol, file->commented)
        if (symbol->rejection)
            add_rejection(report, symbol, symbol->rejection);
    FOR_EACH (rewrite, file->rewrites)
        count(&report->rewrites, rewrite.form, rewrite.count, NOWHERE);
    msvl_walk(file->body, &(MsvlVisitor){visit_stmt, visit_expr, report});
    json_array_append_new(
        report->units,
        json_pack("{so so so sI sI sI}", "path", json_text(file->path), "source",
                  json_text(unit ? unit->source : file->source), "object",
                  json_text(unit ? unit->object : file->object), "functions",
                  report->functions - functions, "variables", report->variables - variables,
                  "rejections", (json_int_t)(json_array_size(report->rejections) - rejections)));
}

static int compare_tallies(const void *one, const void *other)
{
    const Tally *a = *(Tally *const *)one, *b = *(Tally *const *)other;
    return a->count != b->count ? (a->count < b->count) - (a->count > b->count)
                                : strcmp(a->name, b->name);
}

static json_t *json_tallies(Tallies *tallies, bool has_places)
{
    json_t *list = json_array();
    if (tallies->all.count)
        qsort((void *)tallies->all.items, (size_t)tallies->all.count, sizeof(Tally *),
              compare_tallies);
    FOR_EACH (tally, tallies->all) {
        json_t *entry = json_pack("{so sI}", "name", json_text(tally->name), "count", tally->count);
        json_array_append_new(list, has_places ? with_place(entry, tally->place) : entry);
    }
    return list;
}

json_t *translation_as_json(Units units, MsvlFiles programs)
{
    Report report = {.units = json_array(), .rejections = json_array()};
    FOR_EACH (unit, units)
        FOR_EACH (definition, unit->definitions)
            if (definition_is_public(definition))
                map_put(&permanent, &report.defined, symbol_link_name(definition->global.symbol),
                        unit);
    FOR_EACH (unit, units)
        add_file(&report, unit->file, unit);
    FOR_EACH (program, programs)
        add_file(&report, program, NULL);
    json_t *beyond = json_object();
    for (int i = 0; i < BEYOND_COUNT; i++)
        json_object_set_new(beyond, beyond_mc[i].key, json_tallies(&report.beyond[i], true));
    return json_pack("{si so sI sI so so so}", "version", REPORT_VERSION, "units", report.units,
                     "functions", report.functions, "variables", report.variables, "rewrites",
                     json_tallies(&report.rewrites, false), "rejections", report.rejections,
                     "beyond_mc", beyond);
}

/* Control characters become `?`, so that a name cannot act on the terminal. */
static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    char *shown = arena_printf(&permanent, "%s", text ? text : "");
    for (char *at = shown; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\177')
            *at = '?';
    return shown;
}

static long long number_of(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_array(value) ? (long long)json_array_size(value) : json_integer_value(value);
}

static const char *place_of(const json_t *entry)
{
    long long line = number_of(entry, "line");
    return line ? intern_printf("%s:%lld", path_shown(text_of(entry, "file")), line) : "";
}

static void print_tallies(const char *title, const json_t *list)
{
    if (json_array_size(list))
        printf("\n%s:\n", title);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        const char *place = place_of(entry);
        printf("  %7lld  %-*s%s%s\n", number_of(entry, "count"), *place ? 28 : 0,
               text_of(entry, "name"), *place ? " first at " : "", place);
    }
}

void print_translation(const json_t *report)
{
    const json_t *units = json_object_get(report, "units");
    const json_t *rejections = json_object_get(report, "rejections");
    printf("%s: %s and %s translated, %lld rejected\n\n  functions  rejected  source\n",
           counted(number_of(report, "units"), "unit"),
           counted(number_of(report, "functions"), "function"),
           counted(number_of(report, "variables"), "variable"), number_of(report, "rejections"));
    for (size_t i = 0; i < json_array_size(units); i++) {
        const json_t *unit = json_array_get(units, i);
        const char *source = text_of(unit, "source"), *path = text_of(unit, "path");
        printf("  %9lld  %8lld  %s%s%s\n", number_of(unit, "functions"),
               number_of(unit, "rejections"), path_shown(source), *source ? " -> " : "", path);
    }
    if (json_array_size(rejections))
        puts("\nRejected:");
    for (size_t i = 0; i < json_array_size(rejections); i++) {
        const json_t *entry = json_array_get(rejections, i);
        const char *name = text_of(entry, "name");
        printf("  %s: %s%s: %s\n", place_of(entry), text_of(entry, "kind"),
               *name ? intern_printf(" '%s'", name) : "", text_of(entry, "reason"));
    }
    print_tallies("Rewritten into Xd-C", json_object_get(report, "rewrites"));
    for (int i = 0; i < BEYOND_COUNT; i++)
        print_tallies(beyond_mc[i].title,
                      json_object_get(json_object_get(report, "beyond_mc"), beyond_mc[i].key));
}
