/* Pass `views`. Removes bit-fields, which become shifts and masks on the members that store them,
   and the members that a union does not keep, which become casts. Needs pure expressions. */
#include "rewrite/passes.h"

#include "ir/layout.h"

static Expr *mask(Type *type, int width, int shift)
{
    return ir_integer(type, (Wide)((~(WideBits)0 >> (128 - width)) << shift));
}

static Expr *storage_of(Expr *whole, BitSlice slice, bool is_volatile)
{
    Expr *storage = ir_member(whole, slice.storage);
    return is_volatile ? ir_volatile(storage) : storage;
}

/* An unsigned type that holds the bit-field, and that promotion leaves alone. */
static Type *working_type(const Field *field)
{
    return type_integer(type_size(type_promoted(field->type)), false);
}

static Expr *read_bits(Expr *member)
{
    const Field *field = member->field;
    Expr *whole = without_views(member->left);
    BitSlices slices = layout_slices(whole->type->record, field);
    if (slices.count > 1 && (ir_location_traits(whole) & READS_VOLATILE))
        reject("a bit-field of several parts that is found through a volatile");
    Expr *bits = NULL;
    FOR_EACH (slice, slices) {
        Expr *part = storage_of(whole, slice, member->is_volatile);
        bool has_more = slice.in_storage + slice.width < 8 * type_size(part->type);
        part = ir_binary(OP_SHR, part, ir_int(slice.in_storage));
        if (has_more && !type_is_signed(field->type))
            part = ir_binary(OP_BIT_AND, part, mask(part->type, slice.width, 0));
        if (bits)
            part = ir_binary(OP_SHL, ir_cast(working_type(field), part), ir_int(slice.in_value));
        bits = bits ? ir_binary(OP_BIT_OR, bits, part) : part;
    }
    if (type_is_signed(field->type))
        bits = ir_wrapped(ir_cast(type_promoted(field->type), bits), field->width);
    return ir_cast(field->type, bits);
}

static Expr *rewrite_operand(Expr *expr, void *unused)
{
    (void)unused;
    return without_views(expr);
}

static Expr *viewed(Expr *member)
{
    Expr *whole = without_views(member->left);
    Field *kept = whole->type->record->members.items[0];
    if (type_equal(kept->type, member->type))
        return ir_member(whole, kept);
    return ir_object_at(member->type, ir_address(whole));
}

Expr *without_views(Expr *expr)
{
    if (!(expr->traits & USES_VIEW))
        return expr;
    if (ir_is_bit_field(expr))
        return read_bits(expr);
    Expr *plain;
    if (expr->kind == E_MEMBER && expr->field->is_view) {
        plain = viewed(expr);
    } else if (expr->kind == E_INDEX && expr->left->kind == E_MEMBER &&
               expr->left->field->is_view && expr->left->type->kind == TY_ARRAY &&
               expr->type->kind != TY_ARRAY) {
        Expr *first =
            ir_cast(type_pointer(expr->type), ir_address(without_views(expr->left->left)));
        plain = ir_index(first, without_views(expr->right));
    } else {
        return ir_map(expr, rewrite_operand, NULL);
    }
    return expr->is_volatile ? ir_volatile(plain) : plain;
}

static void write_bits(Block *out, Expr *member, Expr *value, Place place)
{
    Expr *whole = without_views(member->left);
    BitSlices slices = layout_slices(whole->type->record, member->field);
    unsigned risky = slices.count > 1 ? READS_MEMORY : READS_VOLATILE;
    if (ir_location_traits(whole) & risky)
        whole = ir_deref(emit_temporary(out, "at$", ir_address(whole), place));
    if (slices.count > 1 && (value->traits & READS_MEMORY))
        value = emit_temporary(out, "t$", value, place);
    FOR_EACH (slice, slices) {
        Expr *storage = storage_of(whole, slice, member->is_volatile);
        Type *type = type_promoted(storage->type);
        Expr *part = ir_binary(OP_SHR, value, ir_int(slice.in_value));
        if (slice.width < 8 * type_size(storage->type)) {
            part = ir_binary(OP_BIT_AND, ir_cast(type, part), mask(type, slice.width, 0));
            part = ir_binary(OP_SHL, part, ir_int(slice.in_storage));
            Expr *others = ir_unary(OP_COMPLEMENT, mask(type, slice.width, slice.in_storage));
            part = ir_binary(OP_BIT_OR,
                             ir_binary(OP_BIT_AND, storage, ir_cast(storage->type, others)), part);
        }
        emit_assign(out, storage, part, place)->is_joined = slice_index > 0;
    }
}

static void rewrite(Stmt *stmt, Block *out, void *unused)
{
    (void)unused;
    if (stmt->value)
        stmt->value = without_views(stmt->value);
    if (stmt->target && ir_is_bit_field(stmt->target)) {
        write_bits(out, stmt->target, stmt->value, stmt->place);
        return;
    }
    if (stmt->target)
        stmt->target = without_views(stmt->target);
    PUSH(&scratch, *out, stmt);
}

void lower_views(Function *function)
{
    if (function->uses_views)
        ir_rewrite(&function->body, rewrite, NULL);
}
