/* Lvalues and addresses. MSVL cannot name a pointer to an array, so such a pointer points to a row:
   a struct whose only member is the array. GCC counts offsets in bytes; here they become indices.
 */
#include "ir/expr.h"

#include "support/map.h"

static Name row_name(const Type *type)
{
    if (type->kind == TY_ARRAY)
        return intern_printf("%s$%lld", row_name(type->target), (long long)type->length);
    return intern("row");
}

Type *ir_element_type(Type *type)
{
    static Map rows_by_element;
    typedef VEC(Type *) Rows;
    if (type->kind != TY_ARRAY)
        return type;
    Type *element = type->target->kind == TY_ARRAY ? type->target->target : type->target;
    Rows *rows = map_get(&rows_by_element, element);
    if (!rows)
        map_put(&permanent, &rows_by_element, element, rows = NEW(&permanent, Rows));
    FOR_EACH (row, *rows)
        if (type_equal(row->record->members.items[0]->type, type))
            return row;

    Type *row = type_struct(row_name(type));
    Field *array = NEW(&permanent, Field);
    array->name = array->c_name = intern("at");
    array->type = type;
    row->record->is_row = true;
    PUSH(&permanent, row->record->members, array);
    record_lay_out(row->record);
    PUSH(&permanent, *rows, row);
    return row;
}

Expr *ir_index(Expr *base, Expr *index)
{
    if (base->type->kind == TY_POINTER && base->kind == E_ADDRESS && ir_is_zero(index))
        return base->left;
    return ir_node(E_INDEX, base->type->target, base, index);
}

Expr *ir_member(Expr *base, Field *field)
{
    Expr *expr = ir_node(E_MEMBER, field->type, base, NULL);
    expr->field = field;
    if (field->is_view) {
        expr->traits |= USES_VIEW;
        current_function->uses_views = true;
    }
    return expr;
}

Expr *ir_deref(Expr *pointer)
{
    if (pointer->kind == E_ADDRESS && !pointer->left->is_volatile)
        return pointer->left;
    if (pointer->kind == E_BINARY && pointer->op == OP_ADD)
        return ir_index(pointer->left, pointer->right);
    if (pointer->kind == E_BINARY && pointer->right->kind == E_INTEGER)
        return ir_index(pointer->left, ir_integer(type_basic(TY_LONG), -pointer->right->integer));
    return ir_node(E_DEREF, pointer->type->target, pointer, NULL);
}

Expr *ir_address(Expr *lvalue)
{
    if (lvalue->kind == E_COMMA)
        return ir_comma(lvalue->left, ir_address(lvalue->right));
    if (lvalue->kind == E_DEREF)
        return lvalue->left;
    if (lvalue->kind == E_INDEX && lvalue->left->type->kind == TY_POINTER)
        return ir_binary(OP_ADD, lvalue->left, lvalue->right);
    if (lvalue->kind == E_MEMBER && type_is_row(lvalue->left->type))
        return ir_address(lvalue->left);
    if (lvalue->type->kind == TY_ARRAY)
        return ir_cast(type_pointer(ir_element_type(lvalue->type)),
                       ir_address(ir_index(lvalue, ir_int(0))));
    if (ir_is_register(lvalue) || ir_is_bit_field(lvalue))
        internal_fault("the address of something that has none");
    return ir_node(E_ADDRESS, type_pointer(lvalue->type), lvalue, NULL);
}

Expr *ir_object_at(Type *type, Expr *pointer)
{
    Type *element = ir_element_type(type);
    Expr *object = ir_deref(ir_cast(type_pointer(element), pointer));
    return element == type ? object : ir_member(object, element->record->members.items[0]);
}

/* A number n with n * size equal to `bytes` as an offset, or NULL if its form shows none. */
static Expr *divided(Expr *bytes, int64_t size)
{
    Type *signed_long = type_basic(TY_LONG);
    if (bytes->kind == E_INTEGER) {
        Wide offset = ir_cast(signed_long, bytes)->integer;
        return offset % size ? NULL : ir_integer(signed_long, offset / size);
    }
    if (bytes->kind == E_CAST && type_is_integer(bytes->left->type) &&
        type_is_word(bytes->left->type))
        return divided(bytes->left, size);
    if (bytes->kind == E_UNARY && bytes->op == OP_NEGATE) {
        Expr *count = divided(bytes->left, size);
        return count ? ir_unary(OP_NEGATE, count) : NULL;
    }
    if (bytes->kind == E_BINARY && (bytes->op == OP_ADD || bytes->op == OP_SUB) &&
        type_is_integer(bytes->left->type)) { /* a difference of pointers counts elements */
        Expr *left = divided(bytes->left, size);
        Expr *right = left ? divided(bytes->right, size) : NULL;
        return right ? ir_binary(bytes->op, left, right) : NULL;
    }
    if (bytes->kind == E_BINARY && bytes->op == OP_MUL && bytes->right->kind == E_INTEGER) {
        Expr *factor = divided(bytes->right, size);
        Expr *count = factor ? divided(bytes->left, 1) : NULL;
        if (!factor)
            return NULL;
        /* GCC writes 4*i-4 as (i+0x3fffffffffffffff)*4: the top bits are lost in the product. */
        int lost = __builtin_ctzll((uint64_t)size) + 64 - 8 * current_target->word_size;
        if (count->kind == E_BINARY && count->op == OP_ADD && count->right->kind == E_INTEGER) {
            int64_t step = (int64_t)((uint64_t)count->right->integer << lost) >> lost;
            count = ir_binary(OP_ADD, count->left, ir_integer(signed_long, step));
        }
        return factor->integer == -1 ? ir_unary(OP_NEGATE, count)
                                     : ir_binary(OP_MUL, count, factor);
    }
    return size == 1 ? ir_cast(signed_long, bytes) : NULL;
}

Expr *ir_offset(Expr *pointer, Expr *bytes)
{
    Type *target = pointer->type->target;
    bool has_size = target->kind != TY_VOID && target->kind != TY_FILE &&
                    target->kind != TY_FUNCTION && type_size(target) > 0;
    bytes = ir_cast(type_basic(TY_ULONG), bytes);
    Expr *count = has_size ? divided(bytes, type_size(target)) : NULL;
    if (count)
        return ir_binary(OP_ADD, pointer, count);
    Expr *moved = ir_offset(ir_cast(type_pointer(type_basic(TY_CHAR)), pointer), bytes);
    return ir_cast(pointer->type, moved);
}

Expr *ir_stable_lvalue(Expr *lvalue)
{
    if (!(ir_location_traits(lvalue) & (NEEDS_STATEMENTS | READS_VOLATILE)))
        return lvalue;
    Expr *stable = ir_is_bit_field(lvalue)
                       ? ir_member(ir_stable_lvalue(lvalue->left), lvalue->field)
                       : ir_object_at(lvalue->type, ir_save(ir_address(lvalue)));
    return lvalue->is_volatile ? ir_volatile(stable) : stable;
}
