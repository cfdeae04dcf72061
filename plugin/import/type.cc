/* GCC's types become Xd-C's. Typedefs, qualifiers and enums vanish, an odd precision is held in
   the next integer, and a struct is laid out only once something needs more than a pointer to it.
 */
#include "import/importer.h"

static Map types, members;
static VEC(tree) pending; /* structs that a function type passes by value */

static Name tag_of(tree type)
{
    tree name = TYPE_NAME(type);
    if (!name) /* the oldest typedef is the last variant */
        for (tree variant = type; variant; variant = TYPE_NEXT_VARIANT(variant))
            name = TYPE_NAME(variant) ? TYPE_NAME(variant) : name;
    if (name && TREE_CODE(name) == TYPE_DECL)
        name = DECL_NAME(name);
    return intern(name                            ? IDENTIFIER_POINTER(name)
                  : TREE_CODE(type) == UNION_TYPE ? "union$"
                                                  : "struct$");
}

static Type *remembered(tree type, Type *imported)
{
    map_put(&permanent, &types, key_of(type), imported);
    return imported;
}

/* The struct, which may not be laid out yet. */
static Type *named_struct(tree type)
{
    type = TYPE_MAIN_VARIANT(type);
    Type *known = (Type *)map_get(&types, key_of(type));
    return known ? known : remembered(type, type_struct(tag_of(type)));
}

static Field *wrapper_for(Field *bit_field)
{
    Field *wrapper = NEW(&permanent, Field);
    wrapper->type = layout_lone_bit_field(bit_field);
    wrapper->name = intern("bits$");
    return wrapper;
}

static Field *import_field(tree declaration, bool is_in_union)
{
    Member *member = NEW(&permanent, Member);
    Field *field = member->field = NEW(&permanent, Field);
    HOST_WIDE_INT position = int_bit_position(declaration);
    field->c_name = name_of(declaration);
    field->name = field->c_name ? field->c_name : intern("inner$");
    field->type = import_type(TREE_TYPE(declaration));
    field->offset = int_byte_position(declaration);
    if (DECL_BIT_FIELD_TYPE(declaration)) {
        int width = (int)tree_to_shwi(DECL_SIZE(declaration));
        if (position % 8 || width != 8 * type_size(field->type) || DECL_BIT_FIELD(declaration)) {
            field->bit = (int)(position & 7);
            field->width = width;
        }
    }
    if (is_in_union && field->width)
        member->wrapper = wrapper_for(field);
    map_put(&permanent, &members, key_of(declaration), member);
    return member->wrapper ? member->wrapper : field;
}

static void lay_out(Record *record, tree type)
{
    if (TYPE_REVERSE_STORAGE_ORDER(type))
        reject("a struct whose bytes are in reverse order");
    if (int_size_in_bytes(type) < 0 || int_size_in_bytes(type) > HOST_WIDE_INT_MAX / 16)
        reject("a struct that is larger than memory");
    bool is_union = TREE_CODE(type) == UNION_TYPE;
    Fields fields = {};
    for (tree each = TYPE_FIELDS(type); each; each = DECL_CHAIN(each)) {
        if (DECL_NAME(each) || !DECL_BIT_FIELD_TYPE(each))
            PUSH(&scratch, fields, import_field(each, is_union));
        else if (!is_union && integer_zerop(DECL_SIZE(each)))
            PUSH(&scratch, fields, (Field *)NULL);
    }
    Record laid_out = *record; /* so that a rejection leaves it as it was */
    (is_union ? layout_union : layout_struct)(&laid_out, fields, int_size_in_bytes(type),
                                              (int)TYPE_ALIGN_UNIT(type));
    *record = laid_out;
}

const Member *import_member(tree field)
{
    import_type(DECL_CONTEXT(field));
    const Member *member = (const Member *)map_get(&members, key_of(field));
    if (!member)
        internal_fault("a member that its struct does not have");
    return member;
}

void complete_pending_types(void)
{
    while (pending.count)
        import_type(pending.items[--pending.count]);
}

void forget_pending_types(void)
{
    pending.count = 0;
}

static Type *import_pointer(tree target)
{
    target = TYPE_MAIN_VARIANT(target);
    if (!RECORD_OR_UNION_TYPE_P(target) || has_variable_size(target))
        return type_pointer(ir_element_type(import_type(target)));
    Type *pointee = named_struct(target);
    bool is_stream = strcmp(pointee->record->c_name, "_IO_FILE") == 0;
    return type_pointer(is_stream ? type_basic(TY_FILE) : pointee);
}

Parameter import_parameter(tree type)
{
    if (has_variable_size(type))
        reject("a struct of variable size as an argument or a result");
    if (RECORD_OR_UNION_TYPE_P(type)) { /* its layout may be under way further up */
        PUSH(&permanent, pending, type);
        return Parameter{NULL, type_pointer(named_struct(type)), PASS_VALUE};
    }
    Type *imported = import_type(type);
    return imported->kind == TY_STRUCT ? Parameter{NULL, type_pointer(imported), PASS_VALUE}
                                       : Parameter{NULL, imported, PASS_PLAIN};
}

Type *import_signature(tree result, Parameters parameters, bool is_variadic)
{
    Parameter returned = import_parameter(result);
    if (returned.passing == PASS_PLAIN)
        return type_function(returned.type, parameters, is_variadic);
    Parameters all = {};
    returned.passing = PASS_RESULT;
    PUSH(&permanent, all, returned);
    FOR_EACH (parameter, parameters)
        PUSH(&permanent, all, parameter);
    return type_function(type_basic(TY_VOID), all, is_variadic);
}

static Type *import_function_type(tree type)
{
    check_attributes(TYPE_ATTRIBUTES(type));
    Parameters parameters = {};
    tree each = TYPE_ARG_TYPES(type);
    for (; each && !VOID_TYPE_P(TREE_VALUE(each)); each = TREE_CHAIN(each))
        PUSH(&permanent, parameters, import_parameter(TREE_VALUE(each)));
    return import_signature(TREE_TYPE(type), parameters, !each);
}

static Type *import_array(tree type)
{
    Type *element = import_type(TREE_TYPE(type));
    if (has_variable_size(type) || has_variable_size(TREE_TYPE(type)))
        return element;
    if (element->kind == TY_ARRAY && element->target->kind == TY_ARRAY) /* MSVL stops at two */
        element = ir_element_type(element);
    tree last = TYPE_DOMAIN(type) ? TYPE_MAX_VALUE(TYPE_DOMAIN(type)) : NULL_TREE;
    bool is_known = last && TREE_CODE(last) == INTEGER_CST;
    Type *array = type_array(element, is_known ? (int64_t)(TREE_INT_CST_LOW(last) + 1) : 0);
    if (array->length < 0 || array->length > UINT32_MAX)
        reject("an array whose length does not fit in MC's 32 bits");
    if (COMPLETE_TYPE_P(type) && type_size(array) != int_size_in_bytes(type))
        reject("an array whose layout MSVL cannot reproduce");
    return array;
}

bool has_arithmetic(tree type)
{
    if (TREE_CODE(type) == COMPLEX_TYPE || VECTOR_TYPE_P(type))
        return has_arithmetic(TREE_TYPE(type));
    if (TREE_CODE(type) != REAL_TYPE)
        return TREE_CODE(type) != FIXED_POINT_TYPE;
    int bits = TYPE_PRECISION(type);
    return !DECIMAL_FLOAT_TYPE_P(type) && (bits == 32 || bits == 64 || bits == 80);
}

static Type *opaque_storage(tree type)
{
    Type *storage = type_struct(intern("opaque$"));
    layout_union(storage->record, Fields{}, int_size_in_bytes(type), (int)TYPE_ALIGN_UNIT(type));
    storage->record->has_private_abi = true;
    return storage;
}

static Type *import_integer(tree type)
{
    if (!COMPLETE_TYPE_P(type)) /* an enum that is only pointed to */
        return type_basic(TY_UINT);
    if (type == char_type_node && !TYPE_UNSIGNED(type))
        return type_basic(TY_CHAR);
    if (type == long_integer_type_node || type == long_unsigned_type_node)
        return type_basic(TYPE_UNSIGNED(type) ? TY_ULONG : TY_LONG);
    if (type == long_long_integer_type_node || type == long_long_unsigned_type_node)
        return type_basic(TYPE_UNSIGNED(type) ? TY_ULLONG : TY_LLONG);
    return type_integer(int_size_in_bytes(type), !TYPE_UNSIGNED(type));
}

static Type *import_new_type(tree type)
{
    if (!has_arithmetic(type))
        return opaque_storage(type);
    switch (TREE_CODE(type)) {
    case VOID_TYPE:
        return type_basic(TY_VOID);
    case ENUMERAL_TYPE:
        note_enumerators(type);
        return import_integer(type);
    case BOOLEAN_TYPE:
    case INTEGER_TYPE:
        return import_integer(type);
    case REAL_TYPE:
        if (TYPE_PRECISION(type) > 64 && has_short_long_double())
            reject("a long double at a lower precision (-mpc32 or -mpc64)");
        return type_basic(TYPE_PRECISION(type) == 32   ? TY_FLOAT
                          : TYPE_PRECISION(type) == 64 ? TY_DOUBLE
                                                       : TY_LDOUBLE);
    case POINTER_TYPE:
    case REFERENCE_TYPE: /* of va_start's parameter */
        if (!ADDR_SPACE_GENERIC_P(TYPE_ADDR_SPACE(TREE_TYPE(type))))
            reject("a named address space");
        return import_pointer(TREE_TYPE(type));
    case NULLPTR_TYPE:
        return type_pointer(type_basic(TY_VOID));
#if GCC_MAJOR >= 14
    case BITINT_TYPE:
        reject("a _BitInt");
#endif
    case ARRAY_TYPE:
        return import_array(type);
    case FUNCTION_TYPE:
        return import_function_type(type);
    case COMPLEX_TYPE:
        return complex_type(import_type(TREE_TYPE(type)));
    case VECTOR_TYPE: {
        Type *element = import_type(TREE_TYPE(type));
        int64_t length = (int64_t)TYPE_VECTOR_SUBPARTS(type).to_constant();
        if (length * type_size(element) != int_size_in_bytes(type) || length > 1024)
            reject("a vector of this shape");
        return vector_type(element, length, (int)TYPE_ALIGN_UNIT(type));
    }
    default:
        reject("a type of the kind '%s'", get_tree_code_name(TREE_CODE(type)));
    }
}

Type *import_type(tree type)
{
    if (!ADDR_SPACE_GENERIC_P(TYPE_ADDR_SPACE(type)))
        reject("a named address space");
    if (TREE_CODE(type) != FUNCTION_TYPE) /* whose variants have attributes of their own */
        type = TYPE_MAIN_VARIANT(type);
    if (!RECORD_OR_UNION_TYPE_P(type)) {
        Type *known = (Type *)map_get(&types, key_of(type));
        if (known)
            return known;
        bool is_final = TREE_CODE(type) != ENUMERAL_TYPE || COMPLETE_TYPE_P(type);
        return is_final ? remembered(type, import_new_type(type)) : import_new_type(type);
    }
    if (has_variable_size(type))
        return type_basic(TY_UCHAR);
    Type *imported = named_struct(type);
    if (!imported->record->is_complete && COMPLETE_TYPE_P(type))
        lay_out(imported->record, type);
    return imported;
}
