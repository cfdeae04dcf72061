/* Prints types, declarations and structs, with the marks that say what MC's syntax cannot. */
#include "msvl/printer.h"

#include "msvl/names.h"
#include "support/quote.h"

#include <inttypes.h>
#include <string.h>

/* Marks gather in one comment, which the first of them opens. */
typedef struct Marks {
    Printer *printer;
    bool is_open;
} Marks;

static void mark(Marks *marks, bool applies, const char *word)
{
    if (!applies)
        return;
    put(marks->printer, marks->is_open ? " " : " /*@ ");
    put(marks->printer, word);
    marks->is_open = true;
}

static void mark_number(Marks *marks, const char *word, int64_t number)
{
    mark(marks, number, word);
    if (number)
        buffer_printf(marks->printer->out, " %" PRId64, number);
}

static void mark_text(Marks *marks, const char *word, const char *text)
{
    mark(marks, text, word);
    if (text) {
        put_char(marks->printer, ' ');
        quote_comment(marks->printer->out, text);
    }
}

static void end_marks(const Marks *marks)
{
    if (marks->is_open)
        put(marks->printer, " */");
}

/* `c_name` is NULL for what c2m has invented. */
static void mark_identity(Marks *marks, Name name, Name c_name)
{
    if (marks->printer->file->kind == MSVL_FOREIGN)
        return;
    if (!c_name)
        mark(marks, !name_looks_invented(name), "invented");
    else if (name != c_name || name_looks_invented(name))
        mark_text(marks, "c", c_name);
}

static void mark_assembly(Marks *marks, const Assembly *assembly)
{
    mark_text(marks, "asm", assembly->text);
    mark_text(marks, "operands", *assembly->operands ? assembly->operands : NULL);
    mark_text(marks, "clobbers", *assembly->clobbers ? assembly->clobbers : NULL);
}

static bool mark_symbol(Printer *printer, const Symbol *symbol, Passing passing)
{
    Marks marks = {printer, false};
    Name c_name = symbol->is_invented ? NULL : symbol->c_name;
    mark_identity(&marks, symbol->name, c_name);
    mark(&marks, symbol->linkage == LINK_INTERNAL, "static");
    mark_text(&marks, "in", symbol->linkage == LINK_INTERNAL ? symbol->owner : NULL);
    if (symbol->assembly)
        mark_assembly(&marks, symbol->assembly);
    else if ((symbol->linkage == LINK_EXTERNAL || symbol->is_exported) &&
             symbol_link_name(symbol) != (c_name ? c_name : symbol->name))
        mark_text(&marks, "link", symbol_link_name(symbol));
    for (const SymbolFlag *flag = symbol_flags; flag->word; flag++)
        mark(&marks, *((const bool *)symbol + flag->offset), flag->word);
    mark_text(&marks, "section", symbol->section);
    if (symbol_is_function(symbol) && symbol->is_defined && symbol->flags != printer->flags)
        mark_text(&marks, "flags", symbol->flags ? symbol->flags : "");
    mark_text(&marks, "target", symbol->target);
    mark_number(&marks, "unit", symbol->unit);
    mark_number(&marks, "overlay", symbol->overlay);
    mark_number(&marks, "align", symbol->align);
    mark_number(&marks, "size", symbol->size);
    mark_number(&marks, "constructor", symbol->constructor);
    mark_number(&marks, "destructor", symbol->destructor);
    mark(&marks, passing != PASS_PLAIN, passing == PASS_VALUE ? "value" : "result");
    end_marks(&marks);
    return marks.is_open;
}

static const char *name_of(const Printer *printer, const Symbol *symbol)
{
    Name name = symbol->name;
    if (printer->function && symbol == printer->function->result)
        return spell(printer, "RValue", "RVal");
    if (printer->dialect == DIALECT_MC)
        return name;
    if (strcmp(name, "RValue") == 0)
        return "RVal";
    if (strcmp(name, "break$") == 0)
        return "break";
    return strcmp(name, "switch$") == 0 ? "switch" : name;
}

void print_name(Printer *printer, const Symbol *symbol)
{
    put(printer, name_of(printer, symbol));
}

static bool is_defined(const Printer *printer, const Record *record)
{
    return printer->file ? map_get(&printer->defined, record) != NULL : record->is_complete;
}

static void print_base(Printer *printer, const Type *type)
{
    const Type *base = type_base(type);
    if (base->kind != TY_STRUCT) {
        put(printer, type_spelling(base->kind == TY_FUNCTION ? TY_VOID : base->kind));
        return;
    }
    if (printer->says_struct || !is_defined(printer, base->record))
        put(printer, "struct ");
    put(printer, base->record->tag);
}

static bool needs_parentheses(const Type *pointer)
{
    return pointer->target->kind == TY_ARRAY || pointer->target->kind == TY_FUNCTION;
}

static void print_before_name(Printer *printer, const Type *type)
{
    if (type->kind == TY_POINTER || type->kind == TY_ARRAY)
        print_before_name(printer, type->target);
    if (type->kind == TY_POINTER)
        put(printer, needs_parentheses(type) ? "(*" : "*");
}

/* A prototype leaves its parameters without names, but MC wants one on a function pointer. */
static void print_unnamed(Printer *printer, Parameter parameter)
{
    bool needs_name = type_base(parameter.type)->kind == TY_FUNCTION;
    print_type(printer, parameter.type, needs_name ? "f$" : NULL);
    if (parameter.passing != PASS_PLAIN)
        put(printer, parameter.passing == PASS_VALUE ? " /*@ value */" : " /*@ result */");
}

/* `named` is NULL but in a definition. */
static void print_parameters(Printer *printer, const Type *function, const Symbols *named)
{
    bool has_result = function->target->kind != TY_VOID;
    line_open(printer, '(');
    FOR_EACH (parameter, function->parameters) {
        if (parameter_index)
            line_comma(printer);
        if (named) {
            const Symbol *symbol = named->items[parameter_index];
            print_type(printer, symbol->type, name_of(printer, symbol));
            mark_symbol(printer, symbol, parameter.passing);
        } else {
            print_unnamed(printer, parameter);
        }
    }
    if (has_result && function->parameters.count)
        line_comma(printer);
    if (function->is_variadic)
        put(printer, has_result ? "/*@ ... */ " : " /*@ ... */");
    if (has_result)
        print_type(printer, function->target, spell(printer, "RValue", "RVal"));
    line_close(printer, ')');
}

static void print_after_name(Printer *printer, const Type *type)
{
    for (; type->kind == TY_POINTER || type->kind == TY_ARRAY; type = type->target) {
        if (type->kind == TY_POINTER) {
            if (needs_parentheses(type))
                put_char(printer, ')');
            continue;
        }
        put_char(printer, '[');
        buffer_decimal(printer->out, (uint64_t)type->length);
        while (printer->dialect == DIALECT_MC && type->target->kind == TY_ARRAY) {
            type = type->target;
            put_char(printer, ',');
            buffer_decimal(printer->out, (uint64_t)type->length);
        }
        put_char(printer, ']');
    }
    if (type->kind == TY_FUNCTION)
        print_parameters(printer, type, NULL);
}

static void print_declarator(Printer *printer, const Type *type, const char *name)
{
    print_before_name(printer, type);
    put(printer, name ? name : "");
    print_after_name(printer, type);
}

void print_type(Printer *printer, const Type *type, const char *name)
{
    print_base(printer, type);
    if (name)
        put_char(printer, ' ');
    print_declarator(printer, type, name);
}

void print_cast_type(Printer *printer, const Type *type)
{
    const Type *base = type_base(type);
    bool is_translated = printer->file && printer->file->kind != MSVL_FOREIGN;
    line_open(printer, '(');
    if (is_translated && base->kind == TY_STRUCT && !is_defined(printer, base->record))
        put(printer, "void");
    else
        print_base(printer, type);
    print_declarator(printer, type, NULL);
    line_close(printer, ')');
}

static void print_signature(Printer *printer, const Symbol *symbol, const Symbols *parameters)
{
    put(printer, "function ");
    put(printer, symbol->name);
    print_parameters(printer, symbol->type, parameters);
}

void print_symbol(Printer *printer, const Symbol *symbol)
{
    if (symbol_is_function(symbol))
        print_signature(printer, symbol, NULL);
    else
        print_type(printer, symbol->type, name_of(printer, symbol));
    mark_symbol(printer, symbol, PASS_PLAIN);
}

void print_function_head(Printer *printer, const MsvlFunction *function)
{
    if (function->parameters.count != function->symbol->type->parameters.count)
        internal_fault("the parameters of '%s' do not match its type", function->symbol->name);
    print_signature(printer, function->symbol, &function->parameters);
    mark_symbol(printer, function->symbol, PASS_PLAIN);
}

static const Type *part_at(const Type *type, int64_t index)
{
    if (type->kind == TY_ARRAY)
        return index < type->length ? type->target : NULL;
    return index < type->record->members.count ? type->record->members.items[index]->type : NULL;
}

/* Braces are never empty. */
bool msvl_zeros_are_printable(const Type *type)
{
    enum { LARGEST = 256 };
    if (!type_size(type) || type_size(type) > LARGEST)
        return false;
    if (type->kind == TY_STRUCT)
        FOR_EACH (member, type->record->members)
            if (member->offset < type_size(type) && !msvl_zeros_are_printable(member->type))
                return false;
    return type->kind != TY_ARRAY || msvl_zeros_are_printable(type->target);
}

static void print_zeros(Printer *printer, const Type *type)
{
    if (!type_is_aggregate(type)) {
        put(printer, type->kind == TY_POINTER ? "NULL" : "0");
        return;
    }
    line_open(printer, '{');
    for (int64_t i = 0; part_at(type, i) && type_size(part_at(type, i)); i++) {
        if (i)
            line_comma(printer);
        print_zeros(printer, part_at(type, i));
    }
    line_close(printer, '}');
}

void print_declarators(Printer *printer, MsvlDeclarators declarators)
{
    print_base(printer, declarators.items[0].symbol->type);
    FOR_EACH (declarator, declarators) {
        put(printer, declarator_index ? ", " : " ");
        if (declarator_index)
            line_allow_break(printer, 0);
        print_declarator(printer, declarator.symbol->type, name_of(printer, declarator.symbol));
        bool is_marked = mark_symbol(printer, declarator.symbol, PASS_PLAIN);
        if (declarator.initial) {
            put(printer, is_marked ? " <==" : "<==");
            print_assigned(printer, declarator.initial);
        } else if (declarator.symbol->is_unset &&
                   msvl_zeros_are_printable(declarator.symbol->type)) {
            put(printer, " <==");
            print_zeros(printer, declarator.symbol->type);
        }
    }
}

static void print_view(Printer *printer, const Field *view)
{
    put(printer, "//@ view ");
    quote_comment(printer->out, view->c_name ? view->c_name : "");
    buffer_printf(printer->out, " %" PRId64 " ", view->offset);
    if (view->width)
        buffer_printf(printer->out, "bits %d %d ", view->bit, view->width);
    print_type(printer, view->type, "v");
    printer->breaks.count = 0;
}

void print_struct(Printer *printer, const Record *record)
{
    put(printer, "struct ");
    put(printer, record->tag);
    Marks marks = {printer, false};
    if (record->tag != record->c_name && record->c_name && !name_looks_invented(record->c_name))
        mark_text(&marks, "c", record->c_name);
    mark(&marks, record->is_packed, "packed");
    mark_number(&marks, "align", record->stated_align);
    mark(&marks, record->is_row, "row");
    mark(&marks, record->has_private_abi, "private");
    end_marks(&marks);
    put(printer, " {");
    printer->depth++;
    printer->says_struct = true;
    FOR_EACH (member, record->members) {
        put(printer, member_index ? " and" : "");
        line_next(printer);
        print_type(printer, member->type, member->name);
        marks.is_open = false;
        mark_identity(&marks, member->name, member->c_name);
        end_marks(&marks);
    }
    FOR_EACH (view, record->views) {
        line_next(printer);
        print_view(printer, view);
    }
    printer->says_struct = false;
    printer->depth--;
    line_next(printer);
    put_char(printer, '}');
    map_put(&printer->arena, &printer->defined, record, printer);
}

void msvl_print_type(Buffer *out, const Type *type, Name name, Dialect dialect)
{
    Printer printer = {.out = out, .dialect = dialect};
    print_type(&printer, type, name);
    arena_release(&printer.arena);
}
