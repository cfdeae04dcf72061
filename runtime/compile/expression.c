/* Expressions. MSVL's arithmetic is C's, so the text differs in little but names. It is fully
   parenthesised, and casts wherever C would not convert a pointer by itself. */
#include "compile/generator.h"

#include "support/quote.h"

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

const char *c_access_type(const MsvlExpr *lvalue)
{
    const char *type = c_type(lvalue->type);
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

static void put_location(const MsvlExpr *lvalue)
{
    need_type(lvalue->type);
    switch (lvalue->kind) {
    case MX_NAME:
        put("%s", c_variable(lvalue->reference.symbol));
        break;
    case MX_INDEX:
        put_value(lvalue->left);
        put("[");
        put_value(lvalue->right);
        put("]");
        break;
    case MX_MEMBER:
        if (lvalue->is_arrow)
            put_lvalue(
                &(MsvlExpr){MX_DEREF, .type = lvalue->left->type->target, .left = lvalue->left});
        else
            put_lvalue(lvalue->left);
        put(".%s", c_member(lvalue->member.field));
        break;
    case MX_DEREF:
        put(lvalue->type->kind == TY_FUNCTION ? "(" : "(*");
        put_value(lvalue->left);
        put(")");
        break;
    case MX_PREVIOUS:
        gen.past++;
        (is_lvalue(lvalue) ? put_lvalue : put_value)(lvalue->left);
        gen.past--;
        break;
    default:
        put_value(lvalue);
    }
}

void put_lvalue(const MsvlExpr *lvalue)
{
    bool needs_cast = lvalue->type->kind != TY_FUNCTION && is_lvalue(lvalue) &&
                      (lvalue->is_volatile || may_be_unaligned(lvalue));
    if (needs_cast)
        put("(*(%s *)&", c_access_type(lvalue));
    put_location(lvalue);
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

static bool is_contended(const MsvlExpr *lvalue)
{
    FOR_EACH (target, gen.program->contended)
        if (lvalues_may_overlap(lvalue, target))
            return true;
    return false;
}

static void put_read(const MsvlExpr *lvalue)
{
    const Type *type = lvalue->type;
    if (type->kind == TY_FUNCTION) {
        put("((void *)");
        put_lvalue(lvalue);
        put(")");
        return;
    }
    bool reads = type->kind != TY_ARRAY && type->kind != TY_VOID && is_lvalue(lvalue);
    int past = reads && gen.program->history ? gen.past + past_within(lvalue) : 0;
    if (past) {
        put("c2m_previous(");
        put_place(gen.stmt);
        put(", %s, %d, %d, ", c_type(type), past, gen.has_left_state);
    } else if (reads && gen.logs_reads && is_contended(lvalue)) {
        put("c2m_logged(");
        put_place(gen.stmt);
        put(", %s, ", c_access_type(lvalue));
    } else {
        put_lvalue(lvalue);
        return;
    }
    put_lvalue(lvalue);
    put(")");
}

static void put_cast(const MsvlExpr *expr, const Type *type)
{
    put("((%s)", c_type(type));
    bool is_integer = type_is_integer(expr->type);
    if (type->kind == TY_POINTER && is_integer && type_size(expr->type) != 8)
        put("(long)");
    put_value(expr);
    if (expr->kind == MX_REAL && type->kind == TY_LDOUBLE)
        put("L");
    put(")");
}

void put_converted(const MsvlExpr *expr, const Type *type)
{
    bool is_implicit = type_is_aggregate(type) || type_equal(expr->type, type) ||
                       (type_is_arithmetic(type) && type_is_arithmetic(expr->type));
    if (is_implicit)
        put_value(expr);
    else
        put_cast(expr, type);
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
static int put_chain(const MsvlExpr *expr)
{
    int left = expr->kind == MX_BINARY ? put_chain(expr->left) : 0, number = ++gen.numbers;
    put("__auto_type c2m_left%d = ", number);
    if (left)
        put("c2m_left%d %s ", left, operator_info[expr->op].c);
    put_value(left ? expr->right : expr);
    put(";\n");
    return number;
}

/* Temporaries keep calls in order, which the translator has done for its own, and keep a long
   sum from exhausting gcc's stack. */
static void put_binary(const MsvlExpr *expr)
{
    if (gen.body && (is_long_chain(expr) || (gen.program->is_foreign && expr_has_call(expr)))) {
        put("({ ");
        int last = put_chain(expr);
        put("c2m_left%d; })", last);
        return;
    }
    put("(");
    put_value(expr->left);
    put(" %s ", operator_info[expr->op].c);
    put_value(expr->right);
    put(")");
}

static void put_integer(const MsvlExpr *expr)
{
    TypeKind kind = expr->type->kind;
    if (kind == TY_INT) {
        buffer_decimal(gen.out, expr->integer);
        return;
    }
    put("((%s)", c_type(expr->type));
    buffer_decimal(gen.out, expr->integer);
    put("UL)");
}

void put_value(const MsvlExpr *expr)
{
    need_type(expr->type);
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
        put_integer(expr);
        break;
    case MX_NULL:
        put("((void *)0)");
        break;
    case MX_REAL:
        buffer_add(gen.out, expr->text.bytes, expr->text.length);
        break;
    case MX_STRING:
        quote_c(gen.out, expr->text.bytes, expr->text.length);
        break;
    case MX_NAME:
    case MX_INDEX:
    case MX_MEMBER:
    case MX_DEREF:
    case MX_PREVIOUS:
        put_read(expr);
        break;
    case MX_ADDRESS:
        put("((%s)%s", c_type(expr->type), expr->left->type->kind == TY_FUNCTION ? "" : "&");
        put_location(expr->left);
        put(")");
        break;
    case MX_UNARY:
        put("(%s", operator_info[expr->op].c);
        put_value(expr->left);
        put(")");
        break;
    case MX_BINARY:
        put_binary(expr);
        break;
    case MX_CHOICE:
        put("(");
        put_value(expr->left);
        put(" ? ");
        put_converted(expr->right, expr->type);
        put(" : ");
        put_converted(expr->otherwise, expr->type);
        put(")");
        break;
    case MX_CAST:
        put_cast(expr->left, expr->type);
        break;
    case MX_SIZEOF:
        put("((%s)%lld)", c_type(expr->type),
            (long long)type_size(expr->left ? expr->left->type : expr->measured));
        break;
    case MX_CALL:
    case MX_INTRINSIC:
        put_call(expr);
        break;
    case MX_LIST:
        put("((%s)", c_type(expr->type));
        put_initialiser(expr, expr->type);
        put(")");
        break;
    }
}

void put_initialiser(const MsvlExpr *expr, const Type *type)
{
    if (expr->kind != MX_LIST) {
        put_converted(expr, type);
        return;
    }
    put("{");
    FOR_EACH (item, expr->arguments) {
        put_initialiser(item, type_of_item(type, item_index));
        buffer_puts(gen.out, item_index % 16 == 15 ? ",\n" : ",");
    }
    put("}");
}
