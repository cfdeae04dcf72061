/* Expressions. MSVL's arithmetic is C's, so the text differs in little but names. It is fully
   parenthesised, and casts wherever C would not convert a pointer by itself. */
#include "compile/generator.h"

#include "support/quote.h"

#include <math.h>
#include <stdlib.h>

static bool is_volatile(const MsvlExpr *lvalue)
{
    if (lvalue->is_volatile)
        return true;
    if (lvalue->kind == MX_NAME)
        return lvalue->reference.symbol->is_volatile;
    return lvalue_is_part(lvalue) && is_volatile(lvalue->left);
}

/* gcc moves 16 aligned bytes with an instruction that traps if they are not. MSVL's types do not
   say what a packed C struct made unaligned. */
static bool may_be_unaligned(const MsvlExpr *lvalue)
{
    return lvalue->kind != MX_NAME && lvalue->type->kind != TY_ARRAY &&
           type_align(lvalue->type) >= 16;
}

const char *c_access_type(Generator *gen, const MsvlExpr *lvalue)
{
    const char *type = c_type(gen, lvalue->type);
    if (may_be_unaligned(lvalue))
        type = intern_printf("c2m_unaligned(%s)", type);
    return is_volatile(lvalue) ? intern_printf("%s volatile", type) : type;
}

static bool is_lvalue(const MsvlExpr *expr)
{
    if (expr->kind == MX_PREVIOUS || (expr->kind == MX_MEMBER && !expr->is_arrow))
        return is_lvalue(expr->left);
    return expr->kind >= MX_NAME && expr->kind <= MX_DEREF;
}

static void put_location(Generator *gen, const MsvlExpr *lvalue)
{
    need_type(gen, lvalue->type);
    switch (lvalue->kind) {
    case MX_NAME:
        put("%s", c_variable(gen, lvalue->reference.symbol));
        break;
    case MX_INDEX:
        put_value(gen, lvalue->left);
        put("[");
        put_value(gen, lvalue->right);
        put("]");
        break;
    case MX_MEMBER:
        if (lvalue->is_arrow)
            put_lvalue(gen, &(MsvlExpr){MX_DEREF, .type = lvalue->left->type->target,
                                        .left = lvalue->left});
        else
            put_lvalue(gen, lvalue->left);
        put(".%s", c_member(lvalue->member.field));
        break;
    case MX_DEREF:
        put(lvalue->type->kind == TY_FUNCTION ? "(" : "(*");
        put_value(gen, lvalue->left);
        put(")");
        break;
    case MX_PREVIOUS:
        gen->past++;
        (is_lvalue(lvalue) ? put_lvalue : put_value)(gen, lvalue->left);
        gen->past--;
        break;
    default:
        put_value(gen, lvalue);
    }
}

void put_lvalue(Generator *gen, const MsvlExpr *lvalue)
{
    bool needs_cast = lvalue->type->kind != TY_FUNCTION && is_lvalue(lvalue) &&
                      (lvalue->is_volatile || may_be_unaligned(lvalue));
    if (needs_cast)
        put("(*(%s *)&", c_access_type(gen, lvalue));
    put_location(gen, lvalue);
    if (needs_cast)
        put(")");
}

/* How many `prev` enclose the variable of which an lvalue is a part, as in `prev(a)[i]`. */
int past_within(const MsvlExpr *lvalue)
{
    if (lvalue->kind == MX_PREVIOUS)
        return 1 + past_within(lvalue->left);
    return lvalue_is_part(lvalue) ? past_within(lvalue->left) : 0;
}

static bool is_contended(Generator *gen, const MsvlExpr *lvalue)
{
    FOR_EACH (target, gen->program->contended)
        if (lvalues_may_overlap(lvalue, target))
            return true;
    return false;
}

bool is_access(Generator *gen, const MsvlExpr *lvalue)
{
    return gen->hooks.access && gen->body &&
           !variable_is_private(gen->program, lvalue_root(lvalue));
}

static void put_read(Generator *gen, const MsvlExpr *lvalue)
{
    const Type *type = lvalue->type;
    if (type->kind == TY_FUNCTION) {
        put("((void *)");
        put_lvalue(gen, lvalue);
        put(")");
        return;
    }
    bool reads = type->kind != TY_ARRAY && type->kind != TY_VOID && is_lvalue(lvalue);
    int past = reads && gen->program->history ? gen->past + past_within(lvalue) : 0;
    if (past) {
        put("c2m_previous(");
        put_place(gen, gen->stmt);
        put(", %s, %d, %d, ", c_type(gen, type), past, gen->has_left_state);
    } else if (reads && gen->logs_reads && is_contended(gen, lvalue)) {
        put("c2m_logged(");
        put_place(gen, gen->stmt);
        put(", %s, ", c_access_type(gen, lvalue));
    } else if (reads && is_access(gen, lvalue)) {
        /* The read stays beside its hook, whatever order gcc gives to the operands around it. */
        put("({ __auto_type c2m_from = &");
        put_lvalue(gen, lvalue);
        put("; ");
        HOOK(access, gen->stmt, lvalue);
        put("__auto_type c2m_read = *c2m_from; c2m_read; })");
        return;
    } else {
        put_lvalue(gen, lvalue);
        return;
    }
    put_lvalue(gen, lvalue);
    put(")");
}

void put_cast(Generator *gen, const MsvlExpr *expr, const Type *type)
{
    put("((%s)", c_type(gen, type));
    bool is_integer = type_is_integer(expr->type);
    if (type->kind == TY_POINTER && is_integer && !type_is_word(expr->type))
        put("(long)");
    put_value(gen, expr);
    put(")");
}

void put_converted(Generator *gen, const MsvlExpr *expr, const Type *type)
{
    bool is_implicit = type_is_aggregate(type) || type_equal(expr->type, type) ||
                       (type_is_arithmetic(type) && type_is_arithmetic(expr->type));
    if (is_implicit)
        put_value(gen, expr);
    else
        put_cast(gen, expr, type);
}

static bool is_long_chain(const MsvlExpr *expr)
{
    enum { MAX_CHAIN = 100 };
    int length = 0;
    for (; expr->kind == MX_BINARY && length <= MAX_CHAIN; expr = expr->left)
        length++;
    return length > MAX_CHAIN;
}

/* Puts each operand on the left into a temporary, and returns the number of the last. */
static int put_chain(Generator *gen, const MsvlExpr *expr)
{
    int left = expr->kind == MX_BINARY ? put_chain(gen, expr->left) : 0, number = ++gen->numbers;
    put("__auto_type c2m_left%d = ", number);
    if (left)
        put("c2m_left%d %s ", left, operator_info[expr->op].c);
    put_value(gen, left ? expr->right : expr);
    put(";\n");
    return number;
}

/* Temporaries keep calls in order, which the translator has done for its own, and keep a long
   sum from exhausting gcc's stack. */
static void put_binary(Generator *gen, const MsvlExpr *expr)
{
    if (gen->body && (is_long_chain(expr) || (gen->program->is_foreign && expr_has_call(expr)))) {
        put("({ ");
        int last = put_chain(gen, expr);
        put("c2m_left%d; })", last);
        return;
    }
    put("(");
    put_value(gen, expr->left);
    put(" %s ", operator_info[expr->op].c);
    put_value(gen, expr->right);
    put(")");
}

static void put_integer(Generator *gen, const MsvlExpr *expr)
{
    TypeKind kind = expr->type->kind;
    if (kind == TY_INT) {
        buffer_decimal(gen->out, expr->integer);
        return;
    }
    put("((%s)", c_type(gen, expr->type));
    buffer_decimal(gen->out, expr->integer);
    put("UL)");
}

Name c_double(const char *digits)
{
    double value = strtod(digits, NULL);
    return isinf(value) ? intern("__builtin_inf()") : intern_printf("%a", value);
}

static void put_real(Generator *gen, const MsvlExpr *expr)
{
    Name text = intern_bytes(expr->text.bytes, expr->text.length);
    if (expr->type->kind == TY_LDOUBLE)
        put("%sL", text);
    else
        put("%s", c_double(text));
}

void put_value(Generator *gen, const MsvlExpr *expr)
{
    need_type(gen, expr->type);
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
        put_integer(gen, expr);
        break;
    case MX_NULL:
        put("((void *)0)");
        break;
    case MX_REAL:
        put_real(gen, expr);
        break;
    case MX_STRING:
        quote_c(gen->out, expr->text.bytes, expr->text.length);
        break;
    case MX_NAME:
    case MX_INDEX:
    case MX_MEMBER:
    case MX_DEREF:
    case MX_PREVIOUS:
        put_read(gen, expr);
        break;
    case MX_ADDRESS:
        put("((%s)%s", c_type(gen, expr->type), expr->left->type->kind == TY_FUNCTION ? "" : "&");
        put_location(gen, expr->left);
        put(")");
        break;
    case MX_UNARY:
        put("(%s", operator_info[expr->op].c);
        put_value(gen, expr->left);
        put(")");
        break;
    case MX_BINARY:
        put_binary(gen, expr);
        break;
    case MX_CHOICE:
        put("(");
        put_value(gen, expr->left);
        put(" ? ");
        put_converted(gen, expr->right, expr->type);
        put(" : ");
        put_converted(gen, expr->otherwise, expr->type);
        put(")");
        break;
    case MX_CAST:
        put_cast(gen, expr->left, expr->type);
        break;
    case MX_SIZEOF:
        put("((%s)%lld)", c_type(gen, expr->type),
            (long long)type_size(expr->left ? expr->left->type : expr->measured));
        break;
    case MX_CALL:
    case MX_INTRINSIC:
        put_call(gen, expr);
        break;
    case MX_LIST:
        put("((%s)", c_type(gen, expr->type));
        put_initialiser(gen, expr, expr->type);
        put(")");
        break;
    }
}

void put_initialiser(Generator *gen, const MsvlExpr *expr, const Type *type)
{
    if (expr->kind != MX_LIST) {
        put_converted(gen, expr, type);
        return;
    }
    put("{");
    FOR_EACH (item, expr->arguments) {
        put_initialiser(gen, item, type_of_item(type, item_index));
        buffer_puts(gen->out, item_index % 16 == 15 ? ",\n" : ",");
    }
    put("}");
}
