/* Constants, strings and initialisers. */
#include "import/importer.h"

extern "C" {
#include "msvl/print.h"
}

static Expr *import_integer(tree constant)
{
    widest_int value = wi::to_widest(constant);
    WideBits bits = (WideBits)(uint64_t)value.elt(1) << 64 | (uint64_t)value.elt(0);
    return ir_integer(import_type(TREE_TYPE(constant)), (Wide)bits);
}

/* The payload is what lies below the bit that makes a NaN quiet. */
static Expr *import_nan(Type *type, uint64_t low_bits)
{
    static const Intrinsic quiet[] = {RT_nanf, RT_nan, RT_nanl};
    static const Intrinsic signalling[] = {RT_nansf, RT_nans, RT_nansl};
    static const int quiet_bits[] = {22, 51, 62};
    int format = type->kind - TY_FLOAT;
    uint64_t quiet_bit = (uint64_t)1 << quiet_bits[format], payload = low_bits & (quiet_bit - 1);
    Name text = payload ? intern_printf("0x%llx", (unsigned long long)payload) : "";
    Expr *argument = ir_address(ir_index(ir_string(text, strlen(text)), ir_int(0)));
    return ir_intrinsic((low_bits & quiet_bit ? quiet : signalling)[format], &argument);
}

/* The plugin runs on its own target, so the host's types can read the target's bytes. */
static Expr *import_real(tree constant)
{
    Type *type = import_type(TREE_TYPE(constant));
    union {
        unsigned char bytes[16];
        uint64_t low_bits;
        float single;
        double twice;
        long double extended;
    } image = {};
    native_encode_expr(constant, image.bytes, sizeof image.bytes);
    const REAL_VALUE_TYPE *value = TREE_REAL_CST_PTR(constant);
    if (real_isfinite(value))
        return ir_real(type, type->kind == TY_FLOAT    ? image.single
                             : type->kind == TY_DOUBLE ? image.twice
                                                       : image.extended);
    Expr *magnitude = real_isnan(value) ? import_nan(type, image.low_bits)
                                        : ir_cast(type, ir_intrinsic(RT_inf, NULL));
    return real_isneg(value) ? ir_unary(OP_NEGATE, magnitude) : magnitude;
}

/* As the initialiser of an array, which may be longer or shorter. */
static Expr *import_characters(Type *type, tree string)
{
    const char *bytes = TREE_STRING_POINTER(string);
    int64_t length = TREE_STRING_LENGTH(string), width = type_size(type->target);
    if (int_size_in_bytes(TREE_TYPE(string)) >= 0)
        length = MIN(length, int_size_in_bytes(TREE_TYPE(string)));
    if (width == 1)
        return ir_string(bytes, (size_t)(length - (length && !bytes[length - 1])));
    Expr *list = ir_list(type);
    for (int64_t i = 0; i < length / width; i++) {
        uint64_t code = 0;
        memcpy(&code, bytes + i * width, (size_t)width);
        ir_list_add(list, at_index(i), ir_integer(type->target, code));
    }
    return list;
}

/* What no MSVL literal can spell gets an array of its own. */
static Expr *array_for(Type *type, tree string)
{
    Expr *array = (Expr *)map_get(&importer.shared, string);
    if (!array || !type_equal(array->type, type)) {
        Symbol *symbol = symbol_new(intern("text$"), type, LINK_INTERNAL);
        symbol->is_invented = symbol->is_constant = true;
        symbol->origin = import_place(importer.location);
        define_variable(symbol, string);
        map_put(&scratch, &importer.shared, string, array = ir_variable(symbol));
    }
    return array;
}

static Expr *import_string(tree string)
{
    Type *type = import_type(TREE_TYPE(string));
    Expr *text = import_characters(type, string);
    if (text->kind == E_STRING && text->type->length == type->length &&
        msvl_string_is_printable(text->string.bytes, text->string.length))
        return type_equal(text->type, type) ? text : ir_object_at(type, ir_address(text));
    return array_for(type, string);
}

/* A local array is copied from one, where each byte would need an assignment of its own. */
static Expr *import_local_text(Type *type, tree string)
{
    enum { FEW_BYTES = 3, LARGEST = 1 << 16 };
    Expr *text = import_characters(type, string);
    bool is_copied = text->kind == E_STRING && text->string.length > FEW_BYTES &&
                     !msvl_string_is_printable(text->string.bytes, text->string.length) &&
                     type->length > 0 && type->length <= LARGEST;
    return is_copied ? array_for(type, string) : text;
}

static Expr *import_elements(Type *type, tree constructor)
{
    Expr *list = ir_list(type);
    unsigned HOST_WIDE_INT position;
    tree index, value;
    int64_t next = 0;
    FOR_EACH_CONSTRUCTOR_ELT (CONSTRUCTOR_ELTS(constructor), position, index, value) {
        bool is_range = index && TREE_CODE(index) == RANGE_EXPR;
        int64_t first = index ? tree_to_shwi(is_range ? TREE_OPERAND(index, 0) : index) : next;
        if (first < next)
            reject("an initialiser whose elements are out of order");
        next = (is_range ? tree_to_shwi(TREE_OPERAND(index, 1)) : first) + 1;
        Expr *element = import_initial(type->target, value);
        for (int64_t i = first; i < next; i++)
            ir_list_add(list, at_index(i), element);
    }
    return list;
}

static Expr *list_of_one(Type *type, Field *field, Expr *value)
{
    Expr *list = ir_list(type);
    ir_list_add(list, at_field(field), value);
    return list;
}

static Expr *import_members(Type *type, tree constructor)
{
    Expr *list = ir_list(type);
    unsigned HOST_WIDE_INT position;
    tree field, value;
    FOR_EACH_CONSTRUCTOR_ELT (CONSTRUCTOR_ELTS(constructor), position, field, value) {
        const Member *member = import_member(field);
        Expr *initial = import_initial(member->field->type, value);
        if (member->wrapper)
            initial = list_of_one(member->wrapper->type, member->field, initial);
        ir_list_add(list, at_field(member->wrapper ? member->wrapper : member->field), initial);
    }
    return list;
}

static Expr *import_constructor(Type *type, tree constructor)
{
    if (has_variable_size(TREE_TYPE(constructor)))
        reject("an initialiser for an object of variable size");
    if (!CONSTRUCTOR_NELTS(constructor))
        return ir_zero(type);
    if (type->kind == TY_ARRAY)
        return import_elements(type, constructor);
    if (!VECTOR_TYPE_P(TREE_TYPE(constructor)))
        return import_members(type, constructor);
    Field *elements = type->record->members.items[0];
    return list_of_one(type, elements, import_elements(elements->type, constructor));
}

Expr *import_constant(tree constant)
{
    Type *type = import_type(TREE_TYPE(constant));
    if (!has_arithmetic(TREE_TYPE(constant)))
        reject("a constant of a floating type that MSVL lacks");
    switch (TREE_CODE(constant)) {
    case INTEGER_CST:
        return with_spelling(import_integer(constant), TREE_TYPE(constant));
    case REAL_CST:
        return import_real(constant);
    case STRING_CST:
        return import_string(constant);
    case COMPLEX_CST: {
        Expr *parts[] = {import_expr(TREE_REALPART(constant)),
                         import_expr(TREE_IMAGPART(constant))};
        return parts_join(type, parts);
    }
    case VECTOR_CST: {
        Expr **parts = NEW_ARRAY(&scratch, Expr *, parts_count(type));
        for (int i = 0; i < parts_count(type); i++)
            parts[i] = import_expr(VECTOR_CST_ELT(constant, (unsigned)i));
        return parts_join(type, parts);
    }
    default:
        return import_constructor(type, constant);
    }
}

Expr *import_initial(Type *type, tree value)
{
    if (type_is_scalar(type))
        return ir_cast(type, import_expr(value));
    if (TREE_CODE(value) == COMPOUND_LITERAL_EXPR &&
        DECL_INITIAL(COMPOUND_LITERAL_EXPR_DECL(value)))
        value = DECL_INITIAL(COMPOUND_LITERAL_EXPR_DECL(value));
    if (type_is_row(type)) {
        Field *array = type->record->members.items[0];
        return list_of_one(type, array, import_initial(array->type, value));
    }
    if (TREE_CODE(value) == STRING_CST)
        return importer.function && !importer.is_static ? import_local_text(type, value)
                                                        : import_characters(type, value);
    return reinterpreted(type, import_expr(value));
}
