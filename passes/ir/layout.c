/* Bit-fields live in invented integer members. A union keeps one member that covers it, and the
   others become views. Padding is spelled out only where natural alignment would not give it. */
#include "ir/layout.h"

static bool fits_in_registers(int64_t size)
{
    return !current_target->returns_in_memory && size <= current_target->struct_in_registers;
}

static Field *invented(const char *name, Type *type, int64_t offset)
{
    Field *field = NEW(&permanent, Field);
    field->name = intern(name);
    field->type = type;
    field->offset = offset;
    return field;
}

static int64_t end_of(const Field *field)
{
    return field->offset +
           (field->width ? (field->bit + field->width + 7) / 8 : type_size(field->type));
}

static bool holds(const Type *type, bool (*is_wanted)(const Type *))
{
    if (is_wanted(type))
        return true;
    if (type->kind == TY_ARRAY)
        return holds(type->target, is_wanted);
    if (type->kind == TY_STRUCT)
        FOR_EACH (member, type->record->members)
            if (holds(member->type, is_wanted))
                return true;
    return false;
}

static bool is_private(const Type *type)
{
    return type->kind == TY_STRUCT && type->record->has_private_abi;
}

/* Whether a copy of a value of this type may lose some of its bytes. */
static bool has_holes(const Type *type)
{
    if (type->kind != TY_STRUCT)
        return type->kind == TY_LDOUBLE;
    int64_t covered = 0;
    FOR_EACH (member, type->record->members)
        covered += type_size(member->type);
    return covered != type->record->size;
}

/* Returns whether it had to. */
static bool pad_to(Record *record, int64_t end, int64_t offset, int align)
{
    if (round_up(end, align) == offset)
        return false;
    Type *bytes = type_array(type_basic(TY_UCHAR), offset - end);
    PUSH(&permanent, record->members, invented("pad$", bytes, end));
    return true;
}

static void place_members(Record *record, Fields members, int64_t size, int align)
{
    int natural = 1;
    FOR_EACH (member, members) {
        int own = type_align(member->type);
        record->is_packed |= own > align || member->offset % own != 0;
        natural = own > natural ? own : natural;
    }
    record->stated_align = align > (record->is_packed ? 1 : natural) ? align : 0;

    int64_t end = 0;
    bool is_padded = false;
    FOR_EACH (member, members) {
        if (member->offset < end)
            reject("a struct whose members overlap");
        is_padded |=
            pad_to(record, end, member->offset, record->is_packed ? 1 : type_align(member->type));
        PUSH(&permanent, record->members, member);
        end = end_of(member);
        record->has_private_abi |= fits_in_registers(size) && holds(member->type, is_private);
    }
    is_padded |= pad_to(record, end, size, align);
    if (!record->members.count) /* MSVL has no empty struct */
        PUSH(&permanent, record->members, invented("pad$", type_array(type_basic(TY_UCHAR), 0), 0));
    record->has_private_abi |= is_padded && fits_in_registers(size);
    /* On the stack, the members decide whether such a struct is aligned. */
    record->has_private_abi |= current_target->returns_in_memory && align >= 16;
    record_lay_out(record);
    if (record->size != size || record->align != align)
        reject("a struct whose layout MSVL cannot reproduce");
}

/* Covers the bytes from `start` to `end` with aligned integers that stop short of `limit`. */
static void add_storage(Fields *members, int64_t start, int64_t end, int64_t limit, int align)
{
    while (start < end) {
        int64_t size = current_target->word_size;
        while (size > 1 &&
               (start % size || start + size > limit || (size > align && size / 2 >= end - start)))
            size /= 2;
        PUSH(&scratch, *members, invented("bits$", type_integer(size, false), start));
        start += size;
    }
}

void layout_struct(Record *record, Fields fields, int64_t size, int align)
{
    Fields members = {0};
    for (int i = 0; i < fields.count;) {
        Field *first = fields.items[i++];
        if (first && !first->width)
            PUSH(&scratch, members, first);
        if (!first || !first->width)
            continue;
        for (i--; i < fields.count && fields.items[i] && fields.items[i]->width; i++) {
            fields.items[i]->is_view = true;
            PUSH(&permanent, record->views, fields.items[i]);
        }
        /* A store must not touch the next member: another thread may own it. */
        int next = i;
        while (next < fields.count && !fields.items[next])
            next++;
        int64_t limit = next < fields.count ? fields.items[next]->offset : size;
        add_storage(&members, first->offset, end_of(fields.items[i - 1]), limit, align);
    }
    place_members(record, members, size, align);
}

Type *layout_lone_bit_field(Field *bit_field)
{
    Type *type = type_struct(intern("bits$"));
    layout_struct(type->record, (Fields){&bit_field, 1, 1}, end_of(bit_field), 1);
    return type;
}

void layout_union(Record *record, Fields fields, int64_t size, int align)
{
    Field *cover = NULL;
    bool has_reals = false, has_others = false;
    FOR_EACH (field, fields) {
        if (!cover && type_size(field->type) == size && !holds(field->type, has_holes))
            cover = field;
        has_reals |= holds(field->type, type_is_real) || holds(field->type, is_private);
        has_others |= !type_is_real(field->type) || field->type->kind == TY_LDOUBLE;
    }
    /* Reals travel in other registers, unless an integer shares their place. */
    FOR_EACH (field, fields)
        if (has_reals && size <= 8 && type_size(field->type) == size &&
            type_is_scalar(field->type) && !(has_others && type_is_real(field->type))) {
            cover = field;
            has_reals = false;
        }
    if (!cover) {
        int word = align < current_target->word_size ? align : current_target->word_size;
        cover = invented("storage$", type_array(type_integer(word, false), size / word), 0);
    }
    FOR_EACH (field, fields)
        if (field != cover) {
            field->is_view = true;
            PUSH(&permanent, record->views, field);
        }
    Fields members = {0};
    PUSH(&scratch, members, cover);
    record->has_private_abi = has_reals && fits_in_registers(size);
    place_members(record, members, size, align);
}

BitSlices layout_slices(const Record *record, const Field *bit_field)
{
    BitSlices slices = {0};
    int64_t start = 8 * bit_field->offset + bit_field->bit, end = start + bit_field->width;
    FOR_EACH (member, record->members) {
        int64_t own = 8 * member->offset;
        int64_t low = own > start ? own : start;
        int64_t high = 8 * end_of(member) < end ? 8 * end_of(member) : end;
        if (low < high)
            PUSH(&scratch, slices,
                 ((BitSlice){member, (int)(low - own), (int)(low - start), (int)(high - low)}));
    }
    return slices;
}
