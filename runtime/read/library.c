/* Copies library symbols into the file that uses them. A unit passes structs through marked
   pointers, but a hand-written file passes them as C does, so the marks are undone on the way. */
#include "read/library.h"

#include "source/diagnostic.h"
#include "support/map.h"

#include <string.h>

typedef struct Importer {
    Scopes *scopes;
    Map records; /* the library's, to the types that stand for them */
    const Wanted *wanted;
} Importer;

Symbol *library_standard(Name name)
{
    static Map symbols;
    if (!symbols.count) {
        Name text = intern_printf("//@ c2m unit 1 mc %s\n%s",
                                  target_is_host(current_target) ? "" : current_target->name,
                                  standard_unit);
        MsvlFile *unit =
            read_text(intern("<standard library>"), text, strlen(text), &(ReadOptions){0});
        if (!unit)
            internal_fault("the standard library's prototypes do not parse");
        FOR_EACH (symbol, unit->commented)
            map_put(&permanent, &symbols, symbol->name, symbol);
    }
    return map_get(&symbols, name);
}

static Type *import_type(Importer *importer, Type *type);

static bool same_layout(const Record *a, const Record *b)
{
    if (a->size != b->size || a->members.count != b->members.count)
        return false;
    FOR_EACH (one, a->members) {
        const Field *other = b->members.items[one_index];
        if (one->offset != other->offset || type_size(one->type) != type_size(other->type) ||
            type_is_real(one->type) != type_is_real(other->type))
            return false;
    }
    return true;
}

static Fields import_fields(Importer *importer, Fields fields)
{
    Fields copies = {0};
    FOR_EACH (field, fields) {
        Field *copy = NEW(&permanent, Field);
        *copy = *field;
        copy->type = import_type(importer, field->type);
        PUSH(&permanent, copies, copy);
    }
    return copies;
}

/* The file's struct of the same tag serves, unless it has another layout. */
static Type *import_struct(Importer *importer, const Record *record)
{
    Type *type = map_get(&importer->records, record);
    if (type)
        return type;
    const Tag *tag = scope_tag(importer->scopes, record->tag);
    type = tag->type;
    if (type->record->is_complete && record->is_complete && !same_layout(type->record, record)) {
        report_warning(importer->wanted->place, "'%s' expects the library's own 'struct %s'",
                       importer->wanted->name, record->tag);
        report_note(tag->place, "this one has another layout; leave it out to get the library's");
        type = type_struct(intern_printf("%s$library", record->tag));
    }
    map_put(&importer->scopes->scratch, &importer->records, record, type);
    if (!type->record->is_complete && record->is_complete) {
        Name name = type->record->tag;
        *type->record = *record;
        type->record->tag = name;
        type->record->members = import_fields(importer, record->members);
        type->record->views = import_fields(importer, record->views);
    }
    return type;
}

static Type *import_function(Importer *importer, const Type *type)
{
    Type *function =
        type_function(import_type(importer, type->target), (Parameters){0}, type->is_variadic);
    FOR_EACH (parameter, type->parameters) {
        Type *passed = import_type(importer, parameter.type);
        if (parameter.passing != PASS_PLAIN)
            passed = passed->target;
        if (parameter.passing == PASS_RESULT)
            function->target = passed;
        else
            PUSH(&permanent, function->parameters, ((Parameter){NULL, passed, PASS_PLAIN}));
    }
    return function;
}

static Type *import_type(Importer *importer, Type *type)
{
    switch (type->kind) {
    case TY_POINTER:
        return type_pointer(import_type(importer, type->target));
    case TY_ARRAY:
        return type_array(import_type(importer, type->target), type->length);
    case TY_STRUCT:
        return import_struct(importer, type->record);
    case TY_FUNCTION:
        return import_function(importer, type);
    default:
        return type;
    }
}

static void refuse_private_structs(const Wanted *wanted, const Type *type)
{
    FOR_EACH (parameter, type->parameters)
        if (parameter.passing != PASS_PLAIN && parameter.type->target->record->has_private_abi)
            report_error(wanted->place, "'%s' passes '%s' by value in a way that MSVL cannot",
                         wanted->name, parameter.type->target->record->c_name);
}

/* Asking GCC takes a moment, so the common functions are in a table. Only a call is worth it, and
   a variable that lacks its declaration should not turn into `y1` or `index`. */
static void look_in_c_library(Scopes *scopes, Wanteds wanted)
{
    Wanteds rare = {0};
    FOR_EACH (one, wanted) {
        if (!one->symbol)
            one->symbol = library_standard(one->name);
        if (!one->symbol && one->is_called && strcmp(one->name, "prev") != 0)
            PUSH(&scopes->scratch, rare, one);
    }
    if (rare.count)
        header_declare(rare, (Names){0});
}

void library_supply(Scopes *scopes, Wanteds wanted, const ReadOptions *options)
{
    bool has_failed = options->headers.count && !header_declare(wanted, options->headers);
    look_in_c_library(scopes, wanted);
    Importer importer = {.scopes = scopes};
    FOR_EACH (one, wanted) {
        const Symbol *found = one->symbol;
        if (!found && has_failed)
            scope_doubt(scopes, one->name);
        if (!found)
            continue;
        importer.wanted = one;
        refuse_private_structs(one, found->type);
        one->symbol = symbol_new(one->name, import_type(&importer, found->type), LINK_EXTERNAL);
        if (symbol_link_name(found) != one->name)
            one->symbol->link_name = symbol_link_name(found);
        one->symbol->is_library = true;
        one->symbol->is_thread_local = found->is_thread_local;
        one->symbol->is_volatile = found->is_volatile;
    }
}
