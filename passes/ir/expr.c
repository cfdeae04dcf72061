/* The plain constructors of expressions, and the traits that each node gets from its operands. */
#include "ir/expr.h"

enum { HEAVIEST = UINT16_MAX, CHEAP_WEIGHT = 12 };

static void absorb(Expr *expr, const Expr *operand)
{
    if (!operand)
        return;
    unsigned weight = (unsigned)expr->weight + operand->weight;
    expr->weight = weight < HEAVIEST ? weight : HEAVIEST;
    expr->traits |= operand->traits;
}

static unsigned write_traits(const Expr *target)
{
    return NEEDS_STATEMENTS | (ir_is_register(target) ? WRITES_REGISTER : WRITES_MEMORY);
}

Expr *ir_node(ExprKind kind, Type *type, Expr *left, Expr *right)
{
    Expr *expr = NEW(&scratch, Expr);
    expr->kind = kind;
    expr->type = type;
    expr->left = left;
    expr->right = right;
    expr->weight = 1;
    absorb(expr, left);
    absorb(expr, right);
    if (kind == E_ADDRESS)
        expr->traits = ir_location_traits(left);
    else if (kind == E_INDEX || kind == E_MEMBER || kind == E_DEREF)
        expr->traits |= READS_MEMORY;
    else if (kind == E_ASSIGN || kind == E_POSTFIX)
        expr->traits |= write_traits(left);
    else if (kind == E_COMMA || kind == E_SAVE || kind == E_LIST || type->kind == TY_VOID)
        expr->traits |= NEEDS_STATEMENTS;
    return expr;
}

Expr *ir_integer(Type *type, Wide value)
{
    int spare = 128 - 8 * (int)type_size(type);
    WideBits top = (WideBits)value << spare;
    Expr *expr = ir_node(E_INTEGER, type, NULL, NULL);
    expr->integer = type_is_signed(type) ? (Wide)top >> spare : (Wide)(top >> spare);
    return expr;
}

Expr *ir_int(int value)
{
    return ir_integer(type_basic(TY_INT), value);
}

Expr *ir_real(Type *type, long double value)
{
    Expr *expr = ir_node(E_REAL, type, NULL, NULL);
    expr->real = value;
    return expr;
}

Expr *ir_zero(Type *type)
{
    if (type_is_aggregate(type))
        return ir_list(type);
    return type_is_real(type) ? ir_real(type, 0) : ir_integer(type, 0);
}

Expr *ir_nothing(void)
{
    return ir_cast(type_basic(TY_VOID), ir_int(0));
}

Expr *ir_string(const char *bytes, size_t length)
{
    Expr *expr =
        ir_node(E_STRING, type_array(type_basic(TY_CHAR), (int64_t)length + 1), NULL, NULL);
    expr->string.bytes = arena_copy(&permanent, bytes, length);
    expr->string.length = length;
    return expr;
}

Expr *ir_sizeof(Type *type)
{
    if (type->kind != TY_STRUCT)
        return ir_integer(type_basic(TY_ULONG), type_size(type));
    Expr *expr = ir_node(E_SIZEOF, type_basic(TY_ULONG), NULL, NULL);
    expr->measured = type;
    return expr;
}

Expr *ir_variable(Symbol *symbol)
{
    bool is_register = symbol->linkage == LINK_NONE && type_is_scalar(symbol->type) &&
                       !symbol->is_addressed && !symbol->is_volatile;
    Expr *expr = ir_node(E_VARIABLE, symbol->type, NULL, NULL);
    expr->variable.symbol = symbol;
    expr->is_volatile = symbol->is_volatile;
    expr->traits = is_register ? READS_REGISTER : READS_MEMORY;
    if (symbol->is_volatile)
        expr->traits |= READS_VOLATILE;
    return expr;
}

Expr *ir_local(const char *name, Type *type)
{
    Symbol *symbol = symbol_new(intern(name), type, LINK_NONE);
    symbol->is_invented = true;
    return ir_variable(symbol);
}

Expr *ir_temporary(const char *name, Type *type)
{
    Expr *expr = ir_local(name, type);
    expr->variable.temporary = NEW(&scratch, Temporary);
    expr->variable.temporary->variable = expr;
    current_function->has_temporaries = true;
    return expr;
}

Expr *ir_addressed_temporary(const char *name, Type *type)
{
    Expr *expr = ir_local(name, type);
    expr->variable.symbol->is_addressed = true;
    expr->traits = READS_MEMORY;
    return expr;
}

Expr *ir_volatile(Expr *lvalue)
{
    if (lvalue->is_volatile || !ir_is_lvalue(lvalue) || ir_is_register(lvalue))
        return lvalue;
    Expr *expr = NEW(&scratch, Expr);
    *expr = *lvalue;
    expr->is_volatile = true;
    expr->traits |= READS_VOLATILE;
    return expr;
}

Expr *ir_choice(Expr *condition, Expr *chosen, Expr *otherwise)
{
    Type *type = otherwise->type->kind == TY_VOID ? otherwise->type : chosen->type;
    Expr *expr = ir_node(E_CHOICE, type, condition, chosen);
    expr->otherwise = otherwise;
    absorb(expr, otherwise);
    if (!type_is_scalar(type) || !ir_is_pure(chosen) || !ir_is_pure(otherwise))
        expr->traits |= NEEDS_STATEMENTS | NEEDS_BRANCHES;
    return expr;
}

static Expr *with_arguments(Expr *call, Exprs arguments)
{
    call->list.arguments = arguments;
    FOR_EACH (argument, arguments)
        absorb(call, argument);
    if (ir_is_call(call))
        call->traits |= NEEDS_STATEMENTS | CALLS | READS_MEMORY | WRITES_MEMORY;
    return call;
}

Expr *ir_call(Type *type, Expr *callee, Exprs arguments)
{
    return with_arguments(ir_node(E_CALL, type, callee, NULL), arguments);
}

Expr *ir_intrinsic(Intrinsic intrinsic, Expr *const *arguments)
{
    Exprs copied = {0};
    for (int i = 0; i < intrinsic_info[intrinsic].arity; i++)
        PUSH(&scratch, copied, arguments[i]);
    Type *type = intrinsic_result(intrinsic, copied.count ? arguments[0]->type : NULL);
    Expr *call = ir_node(E_INTRINSIC, type, NULL, NULL);
    call->intrinsic = intrinsic;
    return with_arguments(call, copied);
}

Expr *ir_list(Type *type)
{
    return ir_node(E_LIST, type, NULL, NULL);
}

void ir_list_add(Expr *list, Designator designator, Expr *value)
{
    Exprs *values = &list->list.arguments;
    if (values->count == values->capacity) {
        int capacity = values->capacity;
        list->list.designators =
            vec_grow(&scratch, list->list.designators, &capacity, sizeof designator);
    }
    list->list.designators[values->count] = designator;
    PUSH(&scratch, *values, value);
    absorb(list, value);
}

Expr *ir_assign(Expr *target, Expr *value)
{
    if (type_is_scalar(target->type))
        value = ir_cast(target->type, value);
    return ir_node(E_ASSIGN, target->type, target, value);
}

Expr *ir_comma(Expr *before, Expr *value)
{
    if (!before || !(before->traits & (NEEDS_STATEMENTS | READS_VOLATILE)))
        return value;
    return ir_node(E_COMMA, value->type, before, value);
}

Expr *ir_save(Expr *value)
{
    return value->traits ? ir_node(E_SAVE, value->type, value, NULL) : value;
}

Expr *ir_block(Block body, Expr *value)
{
    Expr *expr = ir_node(E_BLOCK, value ? value->type : type_basic(TY_VOID), value, NULL);
    expr->body = body;
    expr->traits |= READS_REGISTER | READS_MEMORY | WRITES | CALLS | NEEDS_STATEMENTS;
    expr->traits |= NEEDS_BRANCHES;
    return expr;
}

Expr *ir_reusable(Expr *value, Expr **before)
{
    bool is_cheap =
        value->weight <= CHEAP_WEIGHT && !(value->traits & (NEEDS_STATEMENTS | READS_VOLATILE));
    if (is_cheap)
        return value;
    Expr *saved = value->kind == E_SAVE ? value : ir_save(value);
    *before = ir_comma(*before, saved);
    return saved;
}
