/* The IR's constructors fold as they build. Seeded random trees check that no fold changes a value,
   and random structs that bit-fields get storage which covers them and nothing else. */
#include "ir/layout.h"
#include "ir/stmt.h"
#include "support/map.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* An expression, and the value that it must have by C's rules. */
typedef struct Sample {
    Expr *expr;
    Wide value;
} Sample;

static uint64_t seed = 1;
static Map variable_values;

static uint64_t random_bits(void)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return seed ^ seed >> 29;
}

static int random_below(int limit)
{
    return (int)((random_bits() >> 16) % (uint64_t)limit);
}

static Type *random_type(void)
{
    return type_integer(1 << random_below(4), random_below(2));
}

static Wide converted(Type *type, Wide value)
{
    WideBits modulus = (WideBits)1 << (8 * type_size(type));
    WideBits bits = (WideBits)value % modulus;
    return (Wide)(type_is_signed(type) && bits >= modulus / 2 ? bits - modulus : bits);
}

static Wide applied(Operator op, Wide a, Wide b)
{
    switch (op) {
    case OP_OR:
        return a || b;
    case OP_AND:
        return a && b;
    case OP_BIT_OR:
        return a | b;
    case OP_BIT_XOR:
        return a ^ b;
    case OP_BIT_AND:
        return a & b;
    case OP_SHL:
        return (Wide)((WideBits)a << b);
    case OP_SHR:
        return a >> b;
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return (Wide)((WideBits)a * (WideBits)b);
    case OP_NEGATE:
        return -a;
    case OP_COMPLEMENT:
        return ~a;
    case OP_NOT:
        return !a;
    default:
        return a < b   ? op == OP_NE || op == OP_LT || op == OP_LE
               : a > b ? op == OP_NE || op == OP_GT || op == OP_GE
                       : op == OP_EQ || op == OP_LE || op == OP_GE;
    }
}

static Wide evaluated(const Expr *expr)
{
    switch (expr->kind) {
    case E_INTEGER:
        return expr->integer;
    case E_VARIABLE:
        return *(Wide *)map_get(&variable_values, expr);
    case E_CAST:
        return converted(expr->type, evaluated(expr->left));
    default:
        return converted(expr->type, applied(expr->op, evaluated(expr->left),
                                             expr->right ? evaluated(expr->right) : 0));
    }
}

static Sample random_leaf(void)
{
    static const Wide edges[] = {0, 1, -1, 2, 127, 128, 255, 0x8000, 0xffff, INT32_MIN, UINT32_MAX};
    Type *type = random_type();
    Wide *value = NEW(&scratch, Wide);
    *value =
        converted(type, random_below(3) ? edges[random_below(COUNT_OF(edges))] : random_bits());
    Expr *expr = random_below(2) ? ir_integer(type, *value) : ir_local("x", type);
    map_put(&scratch, &variable_values, expr, value);
    return (Sample){expr, *value};
}

static Sample random_sample(int depth)
{
    static const Operator modular[] = {OP_ADD, OP_SUB, OP_MUL, OP_BIT_AND, OP_BIT_OR, OP_BIT_XOR};
    if (!depth)
        return random_leaf();
    Sample a = random_sample(depth - 1), b = random_sample(random_below(depth));
    Type *type = random_type(), *common = type_common(a.expr->type, b.expr->type);
    int count = random_below(8 * (int)type_size(type));
    Operator op;
    switch (random_below(6)) {
    case 0:
        return (Sample){ir_cast(type, a.expr), converted(type, a.value)};
    case 1:
        op = OP_NEGATE + random_below(3);
        return (Sample){ir_unary(op, a.expr),
                        converted(type_promoted(a.expr->type), applied(op, a.value, 0))};
    case 2:
        op = random_below(4) ? OP_EQ + random_below(6) : OP_OR + random_below(2);
        return (Sample){ir_binary(op, a.expr, b.expr),
                        applied(op, converted(common, a.value), converted(common, b.value))};
    case 3:
        op = OP_SHL + random_below(2);
        return (Sample){ir_binary_in(type, op, a.expr, ir_int(count)),
                        converted(type, applied(op, converted(type, a.value), count))};
    default:
        op = modular[random_below(COUNT_OF(modular))];
        return (Sample){ir_binary_in(type, op, a.expr, b.expr),
                        converted(type, applied(op, a.value, b.value))};
    }
}

static void folds_keep_values(void **state)
{
    (void)state;
    for (int i = 0; i < 30000; i++) {
        ir_start_definition();
        variable_values = (Map){0};
        Sample sample = random_sample(1 + i % 5);
        assert_int_equal(evaluated(sample.expr), sample.value);
    }
}

/* Fields laid end to end, as in a packed struct. Returns its size. */
static int64_t random_fields(Fields *fields)
{
    int64_t position = 0;
    for (int count = 1 + random_below(6); count; count--) {
        Field *field = NEW(&permanent, Field);
        field->type = random_type();
        if (random_below(3))
            field->width = 1 + random_below(8 * (int)type_size(field->type));
        else
            position = round_up(position, 8);
        field->offset = position / 8;
        field->bit = (int)(position % 8);
        position += field->width ? field->width : 8 * type_size(field->type);
        PUSH(&scratch, *fields, field);
    }
    return (position + 7) / 8;
}

static void storage_covers_each_bit_field(void **state)
{
    (void)state;
    for (int i = 0; i < 2000; i++) {
        ir_start_definition();
        Fields fields = {0};
        int align = 1 << random_below(4);
        int64_t size = round_up(random_fields(&fields), align);
        Record *record = type_struct(intern("sample"))->record;
        layout_struct(record, fields, size, align);
        assert_int_equal(record->size, size);
        FOR_EACH (view, record->views) {
            BitSlices slices = layout_slices(record, view);
            int covered = 0;
            FOR_EACH (slice, slices) {
                assert_string_equal(slice.storage->name, "bits$");
                assert_int_equal(slice.in_value, covered);
                assert_int_equal(8 * slice.storage->offset + slice.in_storage,
                                 8 * view->offset + view->bit + covered);
                covered += slice.width;
            }
            assert_int_equal(covered, view->width);
        }
    }
}

static void byte_offsets_become_indices(void **state)
{
    (void)state;
    ir_start_definition();
    Type *size = type_basic(TY_ULONG);
    Expr *pointer = ir_local("p", type_pointer(type_basic(TY_INT)));
    Expr *index = ir_cast(size, ir_local("i", type_basic(TY_INT)));
    Expr *before = ir_binary(OP_ADD, index, ir_integer(size, UINT64_MAX / 4));
    Expr *element = ir_deref(ir_offset(pointer, ir_binary(OP_MUL, before, ir_int(4))));
    assert_int_equal(element->kind, E_INDEX);
    assert_ptr_equal(element->left, pointer);
    assert_int_equal(element->right->op, OP_SUB);
    assert_int_equal(element->right->right->integer, 1);

    Expr *unaligned = ir_offset(pointer, ir_int(6));
    assert_int_equal(unaligned->kind, E_CAST);
    assert_int_equal(unaligned->left->type->target->kind, TY_CHAR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folds_keep_values),
        cmocka_unit_test(storage_covers_each_bit_field),
        cmocka_unit_test(byte_offsets_become_indices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
