/* Calls that gcc expands in place: assembly, and the processor's built-in functions. */
#include "compile/generator.h"

#include "msvl/calls.h"
#include "source/diagnostic.h"
#include "support/quote.h"

#include <stdlib.h>
#include <string.h>

static void put_text(Generator *gen, const char *text)
{
    quote_c(gen->out, text, strlen(text));
}

/* The vector that a struct stands for. */
static Name native_type(Generator *gen, const Type *type)
{
    const Type *elements = type->record->members.items[0]->type;
    if (elements->kind != TY_ARRAY)
        return c_type(gen, type);
    return intern_printf("c2m_vector(%s, %lld)", c_type(gen, elements->target),
                         (long long)type_size(type));
}

static void put_builtin(Generator *gen, const MsvlExpr *call, Name name, Names arguments)
{
    for (const char *at = name; *at; at++)
        if (!is_letter(*at) && (at == name || *at < '0' || *at > '9')) {
            report_error(gen->stmt->place, "'%s' is not the name of a built-in function", name);
            return;
        }
    gen->file->has_intrinsics |= !starts_with(name, "__builtin_") && !starts_with(name, "__cpu_");
    Parameters parameters = call_function_type(call)->parameters;
    int first = parameters.count && parameters.items[0].passing == PASS_RESULT;
    if (first)
        put("c2m_reinterpret(%s, ", c_type(gen, parameters.items[0].type->target));
    else
        put("((%s)", c_type(gen, call->type));
    put("%s(", name);
    for (int i = first; i < arguments.count; i++) {
        put("%s", i > first ? ", " : "");
        if (i < parameters.count && parameters.items[i].passing == PASS_VALUE)
            put("c2m_load(%s, %s)", native_type(gen, parameters.items[i].type->target),
                arguments.items[i]);
        else
            put("%s", arguments.items[i]);
    }
    put("))");
}

typedef struct Operand {
    Name constraint;
    Name value;         /* C text; an lvalue if it was passed by its address */
    Name register_name; /* may be NULL */
    bool is_output;
} Operand;

typedef VEC(Operand) Operands;

/* The C type for `s4`, `v16` and so on, or NULL. */
static Name machine_type(char kind, int64_t size)
{
    bool is_power = size > 0 && !(size & (size - 1));
    if (kind == 'b' && size >= 0)
        return size ? intern_printf("struct { char c2m_bytes[%lld]; }", (long long)size) : "char[]";
    if (kind == 'v' && is_power)
        return intern_printf("c2m_vector(%s, %lld)", size < 4 ? "char" : "int", (long long)size);
    if (kind == 'f')
        return size == 4 ? "float" : size == 8 ? "double" : "long double";
    if (!is_power || size > 16)
        return NULL;
    return kind == 's' || kind == 'u' ? type_spelling(type_integer(size, kind == 's')->kind) : NULL;
}

static bool parse_operand(Name word, Name argument, Operand *operand)
{
    const char *colon = strchr(word, ':');
    bool is_address = colon && colon[1] == '*';
    if (!colon || !colon[1 + is_address])
        return false;
    char *end;
    Name type = machine_type(colon[1 + is_address], strtoll(colon + 2 + is_address, &end, 10));
    if (!type)
        return false;
    *operand =
        (Operand){intern_bytes(word, (size_t)(colon - word)),
                  is_address ? intern_printf("(*(__typeof__(%s) *)%s)", type, argument) : argument,
                  *end == '@' ? end + 1 : NULL, false};
    operand->is_output = strpbrk(operand->constraint, "=+");
    return true;
}

static void put_operands(Generator *gen, Operands operands, bool are_outputs)
{
    int count = 0;
    put(" : ");
    FOR_EACH (operand, operands) {
        if (operand.is_output != are_outputs)
            continue;
        put("%s", count++ ? ", " : "");
        put_text(gen, operand.constraint);
        if (operand.register_name)
            put("(c2m_register%d)", operand_index);
        else
            put("(%s)", operand.value);
    }
}

static void put_asm(Generator *gen, const Assembly *assembly, Operands operands, int labels)
{
    put("({ ");
    for (int i = 0; labels && i <= labels; i++)
        put("__label__ c2m_label%d; ", i);
    put("int c2m_taken = 0; ");
    FOR_EACH (operand, operands)
        if (operand.register_name) {
            put("register __typeof__(%s) c2m_register%d __asm__(", operand.value, operand_index);
            put_text(gen, operand.register_name);
            put(strchr(operand.constraint, '=') ? "); " : ") = %s; ", operand.value);
        }
    put("__asm__ volatile %s(", labels ? "goto" : "");
    put_text(gen, assembly->text);
    put_operands(gen, operands, true);
    put_operands(gen, operands, false);
    put(" : ");
    FOR_EACH (clobber, split_words(assembly->clobbers)) {
        put("%s", clobber_index ? ", " : "");
        put_text(gen, clobber);
    }
    for (int i = 1; i <= labels; i++)
        put("%s c2m_label%d", i == 1 ? " :" : ",", i);
    put("); ");
    for (int i = 1; i <= labels; i++)
        put("goto c2m_label0; c2m_label%1$d: c2m_taken = %1$d; ", i);
    put("%s", labels ? "c2m_label0:; " : "");
    FOR_EACH (operand, operands)
        if (operand.register_name && operand.is_output)
            put("%s = c2m_register%d; ", operand.value, operand_index);
    put("c2m_taken; })");
}

void put_expanded_call(Generator *gen, const MsvlExpr *call, Names arguments)
{
    const Symbol *callee = call_direct_callee(call);
    if (!callee->assembly) {
        put_builtin(gen, call, callee->c_name, arguments);
        return;
    }
    Operands operands = {0};
    int labels = 0;
    FOR_EACH (word, split_words(callee->assembly->operands)) {
        Operand operand;
        if (strcmp(word, "label") == 0) {
            labels++;
        } else if (operands.count < arguments.count &&
                   parse_operand(word, arguments.items[operands.count], &operand)) {
            PUSH(&permanent, operands, operand);
        } else {
            report_error(gen->stmt->place,
                         "this call does not fit the operand '%s' of its assembly", word);
            return;
        }
    }
    put_asm(gen, callee->assembly, operands, labels);
}
