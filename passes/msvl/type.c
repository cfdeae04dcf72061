#include "msvl/type.h"

static const struct {
    const char *spelling;
    int size; /* 0: it depends on the target */
    bool is_signed;
} basics[TY_FILE + 1] = {
    [TY_VOID] = {"void", 1, false},
    [TY_BOOL] = {"bool", 1, false},
    [TY_CHAR] = {"char", 1, true},
    [TY_SCHAR] = {"signed char", 1, true},
    [TY_UCHAR] = {"unsigned char", 1, false},
    [TY_SHORT] = {"short", 2, true},
    [TY_USHORT] = {"unsigned short", 2, false},
    [TY_INT] = {"int", 4, true},
    [TY_UINT] = {"unsigned int", 4, false},
    [TY_LONG] = {"long", 0, true},
    [TY_ULONG] = {"unsigned long", 0, false},
    [TY_LLONG] = {"long long", 8, true},
    [TY_ULLONG] = {"unsigned long long", 8, false},
    [TY_INT128] = {"__int128", 16, true},
    [TY_UINT128] = {"unsigned __int128", 16, false},
    [TY_FLOAT] = {"float", 4, true},
    [TY_DOUBLE] = {"double", 8, true},
    [TY_LDOUBLE] = {"long double", 0, true},
    [TY_FILE] = {"FILE", 1, false}, /* opaque, like void */
};

Type *type_basic(TypeKind kind)
{
    static Type types[TY_FILE + 1];
    types[kind].kind = kind;
    return &types[kind];
}

Type *type_integer(int64_t size, bool is_signed)
{
    for (TypeKind kind = TY_SCHAR; kind <= TY_UINT128; kind++)
        if (type_size(type_basic(kind)) == size && basics[kind].is_signed == is_signed)
            return type_basic(kind);
    internal_fault("no integer type has %lld bytes", (long long)size);
}

static Type *derive(TypeKind kind, Type *target)
{
    Type *type = NEW(&permanent, Type);
    type->kind = kind;
    type->target = target;
    return type;
}

Type *type_pointer(Type *target)
{
    if (!target->pointer)
        target->pointer = derive(TY_POINTER, target);
    return target->pointer;
}

Type *type_array(Type *element, int64_t length)
{
    Type *type = derive(TY_ARRAY, element);
    type->length = length;
    return type;
}

Type *type_function(Type *result, Parameters parameters, bool is_variadic)
{
    Type *type = derive(TY_FUNCTION, result);
    type->parameters = parameters;
    type->is_variadic = is_variadic;
    return type;
}

Type *type_struct(Name c_name)
{
    Type *type = derive(TY_STRUCT, NULL);
    type->record = NEW(&permanent, Record);
    type->record->tag = type->record->c_name = c_name;
    type->record->align = 1;
    return type;
}

void record_lay_out(Record *record)
{
    int64_t end = 0;
    record->align = record->stated_align ? record->stated_align : 1;
    FOR_EACH (member, record->members) {
        int align = record->is_packed ? 1 : type_align(member->type);
        member->offset = round_up(end, align);
        end = member->offset + type_size(member->type);
        if (align > record->align)
            record->align = align;
    }
    record->size = round_up(end, record->align);
    record->is_complete = true;
}

const char *type_spelling(TypeKind kind)
{
    return basics[kind].spelling;
}

int64_t type_size(const Type *type)
{
    switch (type->kind) {
    case TY_POINTER:
    case TY_LONG:
    case TY_ULONG:
        return current_target->word_size;
    case TY_LDOUBLE:
        return current_target->long_double_size;
    case TY_ARRAY:
        return type->length * type_size(type->target);
    case TY_STRUCT:
        return type->record->size;
    case TY_FUNCTION:
        return 1;
    default:
        return basics[type->kind].size;
    }
}

int type_align(const Type *type)
{
    if (type->kind == TY_ARRAY)
        return type_align(type->target);
    if (type->kind == TY_STRUCT)
        return type->record->align;
    int size = (int)type_size(type);
    return size < current_target->most_align ? size : current_target->most_align;
}

static bool same_parameters(const Type *a, const Type *b)
{
    if (a->is_variadic != b->is_variadic || a->parameters.count != b->parameters.count)
        return false;
    FOR_EACH (one, a->parameters) {
        Parameter other = b->parameters.items[one_index];
        if (one.passing != other.passing || !type_equal(one.type, other.type))
            return false;
    }
    return true;
}

bool type_equal(const Type *a, const Type *b)
{
    if (a == b)
        return true;
    if (a->kind != b->kind || a->length != b->length || a->record != b->record)
        return false;
    return same_parameters(a, b) && (!a->target || type_equal(a->target, b->target));
}

bool type_is_signed(const Type *type)
{
    return type->kind <= TY_FILE && basics[type->kind].is_signed;
}

Type *type_promoted(Type *type)
{
    return type_is_integer(type) && type->kind < TY_INT ? type_basic(TY_INT) : type;
}

Type *type_common(Type *a, Type *b)
{
    Type *higher = type_promoted(a->kind > b->kind ? a : b);
    Type *lower = type_promoted(a->kind > b->kind ? b : a);
    if (type_is_integer(higher) && type_is_signed(higher) && !type_is_signed(lower) &&
        type_size(lower) == type_size(higher))
        return type_basic(higher->kind + 1);
    return higher;
}
