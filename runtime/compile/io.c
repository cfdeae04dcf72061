/* `output` and `input`, which work on values of any type. */
#include "compile/generator.h"

static bool is_text(const Type *type)
{
    return (type->kind == TY_POINTER || type->kind == TY_ARRAY) && type->target->kind == TY_CHAR;
}

static const char *output_format(const Type *type)
{
    switch (type->kind) {
    case TY_CHAR:
        return "%c";
    case TY_FLOAT:
        return "%.15f";
    case TY_DOUBLE:
        return "%f";
    case TY_LDOUBLE:
        return "%Lf";
    default:
        return is_text(type) ? "%s" : "%p";
    }
}

/* Opens a loop over the elements of an array, and returns the element. */
static const char *for_elements(Generator *gen, const Type *array, const char *value, int number)
{
    put("for (long c2m_i%1$d = 0; c2m_i%1$d < %2$lld; c2m_i%1$d++) { ", number,
        (long long)array->length);
    return intern_printf("%s[c2m_i%d]", value, number);
}

static void output_value(Generator *gen, const Type *type, const char *value)
{
    if (type->kind == TY_ARRAY && is_text(type)) {
        put("__builtin_printf(\"%%.%llds\", %s); ", (long long)type->length, value);
    } else if (type->kind == TY_ARRAY) {
        int number = ++gen->numbers;
        put("__builtin_putchar('['); ");
        const char *element = for_elements(gen, type, value, number);
        put("if (c2m_i%d) __builtin_putchar(','); ", number);
        output_value(gen, type->target, element);
        put("} __builtin_putchar(']'); ");
    } else if (type->kind == TY_STRUCT) {
        FOR_EACH (member, type->record->members) {
            put("__builtin_putchar('%c'); ", member_index ? ',' : '[');
            output_value(gen, member->type, intern_printf("%s.%s", value, c_member(member)));
        }
        put("__builtin_putchar(']'); ");
    } else if (type_is_integer(type) && type->kind != TY_CHAR) {
        need_source(gen, "io.c");
        put("c2m_output_integer(%s, %d); ", value, type_is_signed(type));
    } else {
        put("__builtin_printf(\"%s\", %s); ", output_format(type), value);
    }
}

void put_output(Generator *gen, const MsvlExpr *expr)
{
    const Type *type = expr->type;
    int number = ++gen->numbers;
    if (type->kind == TY_ARRAY && expr->kind == MX_PREVIOUS) {
        put("{ __auto_type c2m_shown%d = c2m_previous(", number);
        put_place(gen, gen->stmt);
        put(", struct { %s at; }, %d, 0, ", c_type(gen, type), past_within(expr));
        put_lvalue(gen, expr);
        put("); ");
        output_value(gen, type, intern_printf("c2m_shown%d.at", number));
    } else {
        put("{ __auto_type c2m_shown%d = ", number);
        put_value(gen, expr);
        put("; ");
        output_value(gen, type, intern_printf("c2m_shown%d", number));
    }
    put("}\n");
}

static void input_value(Generator *gen, const Type *type, const char *value)
{
    if (type->kind == TY_STRUCT) {
        FOR_EACH (member, type->record->members)
            input_value(gen, member->type, intern_printf("%s.%s", value, c_member(member)));
        return;
    }
    if (type->kind == TY_ARRAY && !is_text(type)) {
        input_value(gen, type->target, for_elements(gen, type, value, ++gen->numbers));
        put("} ");
        return;
    }
    if (is_text(type))
        put("c2m_input_word(%s, %lldUL, ", value,
            type->kind == TY_ARRAY ? (long long)type->length : INT64_MAX);
    else
        put("%s = (%s)c2m_input_%s(", value, c_type(gen, type),
            type->kind == TY_CHAR ? "character"
            : type_is_real(type)  ? "real"
                                  : "integer");
    put_place(gen, gen->stmt);
    put("); ");
}

void put_input(Generator *gen, const MsvlExpr *target, const char *value)
{
    need_source(gen, "io.c");
    input_value(gen, target->type, value);
}
