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
static const char *for_elements(const Type *array, const char *value, int number)
{
    put("for (long c2m_i%1$d = 0; c2m_i%1$d < %2$lld; c2m_i%1$d++) { ", number,
        (long long)array->length);
    return intern_printf("%s[c2m_i%d]", value, number);
}

static void output_value(const Type *type, const char *value)
{
    if (type->kind == TY_ARRAY && is_text(type)) {
        put("__builtin_printf(\"%%.%llds\", %s); ", (long long)type->length, value);
    } else if (type->kind == TY_ARRAY) {
        int number = ++gen.numbers;
        put("__builtin_putchar('['); ");
        const char *element = for_elements(type, value, number);
        put("if (c2m_i%d) __builtin_putchar(','); ", number);
        output_value(type->target, element);
        put("} __builtin_putchar(']'); ");
    } else if (type->kind == TY_STRUCT) {
        FOR_EACH (member, type->record->members) {
            put("__builtin_putchar('%c'); ", member_index ? ',' : '[');
            output_value(member->type, intern_printf("%s.%s", value, c_member(member)));
        }
        put("__builtin_putchar(']'); ");
    } else if (type_is_integer(type) && type->kind != TY_CHAR) {
        need_source("transput.c");
        put("c2m_output_integer(%s, %d); ", value, type_is_signed(type));
    } else {
        put("__builtin_printf(\"%s\", %s); ", output_format(type), value);
    }
}

void put_output(const MsvlExpr *expr)
{
    const Type *type = expr->type;
    int number = ++gen.numbers;
    if (type->kind == TY_ARRAY && expr->kind == MX_PREVIOUS) {
        put("{ __auto_type c2m_shown%d = c2m_previous(", number);
        put_place(gen.stmt);
        put(", struct { %s at; }, %d, 0, ", c_type(type), past_within(expr));
        put_lvalue(expr);
        put("); ");
        output_value(type, intern_printf("c2m_shown%d.at", number));
    } else {
        put("{ __auto_type c2m_shown%d = ", number);
        put_value(expr);
        put("; ");
        output_value(type, intern_printf("c2m_shown%d", number));
    }
    put("}\n");
}

static void input_value(const Type *type, const char *value)
{
    if (type->kind == TY_STRUCT) {
        FOR_EACH (member, type->record->members)
            input_value(member->type, intern_printf("%s.%s", value, c_member(member)));
        return;
    }
    if (type->kind == TY_ARRAY && !is_text(type)) {
        input_value(type->target, for_elements(type, value, ++gen.numbers));
        put("} ");
        return;
    }
    if (is_text(type))
        put("c2m_input_word(%s, %lldUL, ", value,
            type->kind == TY_ARRAY ? (long long)type->length : INT64_MAX);
    else
        put("%s = (%s)c2m_input_%s(", value, c_type(type),
            type->kind == TY_CHAR ? "character"
            : type_is_real(type)  ? "real"
                                  : "integer");
    put_place(gen.stmt);
    put("); ");
}

void put_input(const MsvlExpr *target, const char *value)
{
    need_source("transput.c");
    input_value(target->type, value);
}
