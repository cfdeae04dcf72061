#include "ir/parts.h"

#include <string.h>

static void add_member(Type *type, const char *name, Type *member_type)
{
    Field *member = NEW(&permanent, Field);
    member->name = member->c_name = intern(name);
    member->type = member_type;
    PUSH(&permanent, type->record->members, member);
}

static Name tag_for(const char *family, const Type *part)
{
    char *tag = arena_printf(&scratch, "%s$%s", family, type_spelling(part->kind));
    for (char *space; (space = strchr(tag, ' '));)
        *space = '_';
    return intern(tag);
}

Type *complex_type(Type *part)
{
    static Type *types[TY_LDOUBLE + 1];
    if (!types[part->kind]) {
        Type *type = types[part->kind] = type_struct(tag_for("complex", part));
        add_member(type, "re", part);
        add_member(type, "im", part);
        record_lay_out(type->record);
        bool is_in_x87 = part->kind == TY_LDOUBLE && !current_target->returns_in_memory;
        type->record->has_private_abi =
            is_in_x87 || type_size(type) <= current_target->complex_apart;
    }
    return types[part->kind];
}

Type *vector_type(Type *element, int64_t length, int align)
{
    static VEC(Type *) types;
    Type *elements = type_array(element, length);
    FOR_EACH (type, types)
        if (type_equal(type->record->members.items[0]->type, elements))
            return type;
    Type *type = type_struct(tag_for("vector", element));
    add_member(type, "at", elements);
    type->record->stated_align = align;
    type->record->has_private_abi = true;
    record_lay_out(type->record);
    PUSH(&permanent, types, type);
    return type;
}

/* The array in a vector; NULL for a complex number. */
static Field *elements_of(const Type *type)
{
    return type->record->members.count == 1 ? type->record->members.items[0] : NULL;
}

int parts_count(const Type *type)
{
    return elements_of(type) ? (int)elements_of(type)->type->length : 2;
}

/* The parts of a list that has them all, and that may lose some or repeat them. */
static const Exprs *listed_parts(const Expr *whole)
{
    const Expr *list = whole;
    if (whole->kind == E_LIST && elements_of(whole->type) && whole->list.arguments.count)
        list = whole->list.arguments.items[0];
    if (list->kind != E_LIST || list->list.arguments.count != parts_count(whole->type))
        return NULL;
    FOR_EACH (part, list->list.arguments)
        if (part->weight > 4 || part->traits & (NEEDS_STATEMENTS | READS_VOLATILE))
            return NULL;
    return &list->list.arguments;
}

Expr *parts_get(Expr *whole, int index)
{
    if (listed_parts(whole))
        return listed_parts(whole)->items[index];
    Field *elements = elements_of(whole->type);
    Expr *part = elements ? ir_index(ir_member(whole, elements), ir_int(index))
                          : ir_member(whole, whole->type->record->members.items[index]);
    return whole->is_volatile ? ir_volatile(part) : part;
}

Expr *parts_join(Type *type, Expr *const *parts)
{
    Expr *whole = ir_list(type);
    Field *elements = elements_of(type);
    if (!elements) {
        FOR_EACH (member, type->record->members)
            ir_list_add(whole, at_field(member), ir_cast(member->type, parts[member_index]));
        return whole;
    }
    Expr *list = ir_list(elements->type);
    for (int i = 0; i < elements->type->length; i++)
        ir_list_add(list, at_index(i), ir_cast(elements->type->target, parts[i]));
    ir_list_add(whole, at_field(elements), list);
    return whole;
}

Expr *parts_reusable(Expr *whole, Expr **before)
{
    if (whole->kind == E_COMMA) {
        *before = ir_comma(*before, whole->left);
        return parts_reusable(whole->right, before);
    }
    if (listed_parts(whole))
        return whole;
    if (whole->kind != E_LIST)
        return ir_reusable(whole, before);
    Expr *saved = ir_node(E_SAVE, whole->type, whole, NULL);
    *before = ir_comma(*before, saved);
    return saved;
}

/* The operands are a+bi and c+di. */
typedef struct Operands {
    Type *type, *part;
    Expr *before;
    Expr *a, *b, *c, *d;
} Operands;

static Operands split(Expr *left, Expr *right)
{
    Operands of = {.type = left->type, .part = left->type->record->members.items[0]->type};
    left = parts_reusable(left, &of.before);
    right = parts_reusable(right, &of.before);
    of.a = parts_get(left, 0);
    of.b = parts_get(left, 1);
    of.c = parts_get(right, 0);
    of.d = parts_get(right, 1);
    return of;
}

/* Infinities and NaNs make the real case long, so the runtime library has it. */
static Expr *by_library(Intrinsic intrinsic, Operands of)
{
    Expr *result = ir_temporary("complex$", of.type);
    Expr *arguments[] = {ir_address(parts_get(result, 0)), of.a, of.b, of.c, of.d};
    return ir_comma(ir_comma(of.before, ir_intrinsic(intrinsic, arguments)), result);
}

/* x*y op z */
static Expr *product_with(Operands of, Expr *x, Expr *y, Operator op, Expr *z)
{
    return ir_binary_in(of.part, op, ir_binary_in(of.part, OP_MUL, x, y), z);
}

Expr *complex_multiply(Expr *left, Expr *right)
{
    Operands of = split(left, right);
    if (type_is_real(of.part))
        return by_library(RT_complex_multiply, of);
    Expr *parts[] = {product_with(of, of.a, of.c, OP_SUB, ir_binary(OP_MUL, of.b, of.d)),
                     product_with(of, of.a, of.d, OP_ADD, ir_binary(OP_MUL, of.b, of.c))};
    return ir_comma(of.before, parts_join(of.type, parts));
}

/* How integers are rounded here is GCC's own choice, so the runtime library asks GCC too. */
Expr *complex_divide(Expr *left, Expr *right)
{
    Operands of = split(left, right);
    if (type_promoted(of.part) != of.part)
        reject("the division of complex numbers that are narrower than int");
    return by_library(RT_complex_divide, of);
}
