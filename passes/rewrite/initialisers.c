/* Pass `initialisers`. MSVL's braces take values in order, with no designator, and know nothing of
   views. What they can say stays in the declaration; the rest becomes assignments. Removes E_LIST
   from all but declarations. An object still changes in one step. Needs pure expressions. */
#include "rewrite/passes.h"

#include "ir/layout.h"
#include "msvl/print.h"

/* Braces would rather spell this many zeros in a row than leave the next value to an assignment. */
enum { LONGEST_GAP = 64 };

/* A longer list is built in a variable of its own, and copied. A large object, whose copy could
   overflow the stack, may have more. */
enum { MOST_IN_ONE_STEP = 32, LARGE_OBJECT = 1 << 16, MOST_FOR_LARGE_OBJECT = 1024 };

/* The list for one object. `rest` takes what it cannot say; without that, it just fails. */
typedef struct Braces {
    Block *rest;
    Place place;
    bool must_be_full; /* MC does not clear what a local's list leaves out */
    bool has_failed;
} Braces;

static Expr *part_of(Expr *object, Designator designator)
{
    Expr *part = object->type->kind == TY_ARRAY
                     ? ir_index(object, ir_integer(type_basic(TY_LONG), designator.index))
                     : ir_member(object, designator.field);
    return object->is_volatile ? ir_volatile(part) : part;
}

static Expr *string_as_list(const Expr *string, Type *type)
{
    Expr *list = ir_list(type);
    for (size_t i = 0; i < string->string.length; i++)
        if (!type->length || (int64_t)i < type->length)
            ir_list_add(list, at_index((int64_t)i),
                        ir_integer(type->target, string->string.bytes[i]));
    return list;
}

/* The bits that a value gives to one member of its bit-field's storage, joined to `others`. */
static Expr *with_slice(Expr *others, Expr *value, BitSlice slice)
{
    Type *type = type_integer(type_size(type_promoted(slice.storage->type)), false);
    Expr *bits = ir_cast(type, ir_binary(OP_SHR, value, ir_int(slice.in_value)));
    bits =
        ir_binary(OP_BIT_AND, bits, ir_integer(type, (Wide)(~(WideBits)0 >> (128 - slice.width))));
    bits = ir_binary(OP_SHL, bits, ir_int(slice.in_storage));
    return ir_cast(slice.storage->type, others ? ir_binary(OP_BIT_OR, others, bits) : bits);
}

/* The same list, with its bit-fields gathered into the members that store them. */
static Expr *with_storage(Expr *list)
{
    if (list->type->kind != TY_STRUCT || !list->type->record->views.count)
        return list;
    const Record *record = list->type->record;
    Expr **values = NEW_ARRAY(&scratch, Expr *, record->members.count);
    FOR_EACH (value, list->list.arguments) {
        const Field *field = list->list.designators[value_index].field;
        if (field->is_view && (!field->width || (value->traits & READS_VOLATILE)))
            return list;
        BitSlices slices = field->width ? layout_slices(record, field) : (BitSlices){0};
        FOR_EACH (member, record->members) {
            Expr **known = &values[member_index];
            if (member == field)
                *known = value;
            FOR_EACH (slice, slices)
                if (slice.storage == member)
                    *known = with_slice(*known, value, slice);
        }
    }
    Expr *stored = ir_list(list->type);
    FOR_EACH (member, record->members)
        if (values[member_index])
            ir_list_add(stored, at_field(member), values[member_index]);
    return stored;
}

static int64_t count_of_parts(const Type *type)
{
    return type->kind == TY_ARRAY ? type->length : type->record->members.count;
}

/* Whether assigning its values leaves no part of the object as it was. */
static bool is_full(Expr *value)
{
    if (value->kind != E_LIST)
        return true;
    value = with_storage(value);
    FOR_EACH (part, value->list.arguments)
        if (!is_full(part) ||
            (value->type->kind == TY_STRUCT && value->list.designators[part_index].field->is_view))
            return false;
    return value->list.arguments.count == count_of_parts(value->type);
}

static void emit_parts(Block *out, Expr *object, Expr *value, bool skips_zeros, Place place)
{
    if ((skips_zeros && ir_is_zero(value)) || !type_size(value->type))
        return;
    if (value->kind != E_LIST) {
        emit_assign(out, object, value, place);
        return;
    }
    value = with_storage(value);
    FOR_EACH (part, value->list.arguments)
        emit_parts(out, part_of(object, value->list.designators[part_index]), part, skips_zeros,
                   place);
}

static void leave_to_assignments(Braces *braces, Expr *object, Expr *value)
{
    if (braces->rest)
        emit_parts(braces->rest, object, value, true, braces->place);
    else
        braces->has_failed = true;
}

static Designator designator_at(const Type *type, int64_t position)
{
    return type->kind == TY_ARRAY ? at_index(position)
                                  : at_field(type->record->members.items[position]);
}

static Type *type_at(const Type *type, int64_t position)
{
    return type->kind == TY_ARRAY ? type->target : type->record->members.items[position]->type;
}

/* The shortest initialiser that gives zeros, or NULL if there is none: braces are never empty. */
static Expr *shortest_zero(Type *type)
{
    if (!type_is_aggregate(type))
        return ir_zero(type);
    Expr *first = count_of_parts(type) ? shortest_zero(type_at(type, 0)) : NULL;
    if (!first)
        return NULL;
    Expr *list = ir_list(type);
    ir_list_add(list, designator_at(type, 0), first);
    return list;
}

/* Fills the list with zeros up to that position. Returns whether it can. */
static bool fill_to(Expr *list, int64_t position)
{
    int count = list->list.arguments.count;
    if (position < count || position >= count_of_parts(list->type) ||
        (list->type->kind == TY_ARRAY && position - count > LONGEST_GAP))
        return false;
    for (; count < position; count++) {
        Expr *zero = shortest_zero(type_at(list->type, count));
        if (!zero)
            return false;
        ir_list_add(list, designator_at(list->type, count), zero);
    }
    return true;
}

static int64_t position_of(const Expr *list, const Expr *so_far, int index)
{
    Designator designator = list->list.designators[index];
    if (list->type->kind == TY_ARRAY)
        return designator.index;
    const Fields *members = &list->type->record->members;
    for (int i = so_far->list.arguments.count; i < members->count; i++)
        if (members->items[i] == designator.field)
            return i;
    return -1;
}

/* What the braces say of `object`, or NULL for nothing. */
static Expr *braced(Braces *braces, Expr *object, Expr *value)
{
    Type *type = object->type;
    if (value->kind == E_STRING) {
        int64_t size = (int64_t)value->string.length + 1;
        if (msvl_string_is_printable(value->string.bytes, value->string.length) &&
            (braces->must_be_full ? size == type->length : size <= type->length))
            return value;
        braces->has_failed |= braces->must_be_full && size < type->length;
        value = string_as_list(value, type);
    }
    if (value->kind != E_LIST) {
        braces->has_failed |= type_is_aggregate(type);
        return value;
    }
    braces->has_failed |= braces->must_be_full && !is_full(value);
    value = with_storage(value);
    int count = value->list.arguments.count;
    while (!braces->must_be_full && count && ir_is_zero(value->list.arguments.items[count - 1]))
        count--;

    Expr *list = ir_list(type);
    for (int i = 0; i < count && !braces->has_failed; i++) {
        Expr *part = value->list.arguments.items[i];
        Designator designator = value->list.designators[i];
        if (!fill_to(list, position_of(value, list, i))) {
            leave_to_assignments(braces, part_of(object, designator), part);
            continue;
        }
        if (type_is_aggregate(part->type))
            part = braced(braces, part_of(object, designator), part);
        if (part)
            ir_list_add(list, designator, part);
    }
    return list->list.arguments.count ? list : NULL;
}

/* MC's declaration of a function pointer has no room for an initialiser. */
static bool is_function_pointer(const Type *type)
{
    return type_base(type)->kind == TY_FUNCTION;
}

void lower_static_initialiser(Variable *variable)
{
    Expr *object = ir_variable(variable->symbol), *value = variable->initial;
    Braces braces = {.rest = &variable->setup, .place = variable->symbol->origin};
    object->is_volatile = false;
    if (!value)
        return;
    if (is_function_pointer(object->type)) {
        leave_to_assignments(&braces, object, value);
        variable->initial = NULL;
    } else {
        variable->initial = braced(&braces, object, value);
    }
    if (braces.has_failed)
        reject("an initialiser that copies a struct or an array");
    if (variable->initial)
        variable->initial = without_views(variable->initial);

    /* These assignments hold in one state, so none may read what another writes. */
    Block setup = {0};
    FOR_EACH (stmt, variable->setup) {
        if (ir_is_bit_field(stmt->target))
            reject("a bit-field that is initialised with an address");
        Expr *bytes = stmt->value;
        if (bytes->kind == E_STRING)
            emit_parts(&setup, without_views(stmt->target),
                       string_as_list(bytes, stmt->target->type), true, stmt->place);
        else
            emit_assign(&setup, without_views(stmt->target), without_views(bytes), stmt->place);
    }
    variable->setup = setup;
}

static bool mentions(const Expr *within, const Expr *variable)
{
    FOR_EACH_OPERAND (operand, within)
        if (mentions(operand, variable))
            return true;
    return ir_equal(within, variable);
}

/* Makes the statement a declaration, if it can be one. */
static bool declare(Stmt *stmt)
{
    if (stmt->kind != S_ASSIGN || !stmt->is_initialiser ||
        is_function_pointer(stmt->target->type) || (stmt->value->traits & CALLS) ||
        mentions(stmt->value, stmt->target) ||
        (current_function->clears_padding && type_is_aggregate(stmt->target->type)))
        return false;
    Braces braces = {.must_be_full = true};
    Expr *value = braced(&braces, stmt->target, stmt->value);
    if (!value || braces.has_failed)
        return false;
    stmt->kind = S_DECLARE;
    stmt->value = value;
    return true;
}

static bool has_short_string(const Expr *value, const Type *type)
{
    if (value->kind == E_STRING)
        return (int64_t)value->string.length + 1 < type->length;
    if (value->kind == E_LIST)
        FOR_EACH (part, value->list.arguments)
            if (has_short_string(part, type->kind == TY_ARRAY
                                           ? type->target
                                           : value->list.designators[part_index].field->type))
                return true;
    return false;
}

static void emit_text(Block *out, Expr *array, Expr *text, Place place)
{
    int64_t size = (int64_t)text->string.length + 1;
    size = size < array->type->length ? size : array->type->length;
    if (size && msvl_string_is_printable(text->string.bytes, text->string.length)) {
        emit(out, S_CALL, place)->value = implied_call(ir_address(array), ir_address(text),
                                                       ir_integer(type_basic(TY_ULONG), size));
        return;
    }
    for (int64_t i = 0; i < size; i++)
        emit_assign(out, part_of(array, at_index(i)), ir_int(text->string.bytes[i]), place);
}

static Block stores_of(Expr *object, Expr *value, Place place)
{
    Block stores = {0}, parts = {0};
    bool clears = !is_full(value) || has_short_string(value, object->type) ||
                  (ir_is_zero(value) && value->weight > 4) || current_function->clears_padding;
    if (clears && type_size(object->type))
        emit(&stores, S_CALL, place)->value =
            implied_call(ir_address(object), NULL, ir_sizeof(object->type));
    emit_parts(&parts, object, value, clears, place);
    FOR_EACH (part, parts)
        if (part->value->kind == E_STRING)
            emit_text(&stores, part->target, part->value, place);
        else
            PUSH(&scratch, stores, part);
    return stores;
}

/* In one step, all values are read, then the calls are made, and then the assignments. So a
   bit-field could not see its neighbours' new bits. */
static bool fit_in_one_step(Block stores, int64_t size)
{
    FOR_EACH (store, stores)
        if (store->target && ir_is_bit_field(store->target))
            return false;
    return stores.count <= (size < LARGE_OBJECT ? MOST_IN_ONE_STEP : MOST_FOR_LARGE_OBJECT);
}

static void rewrite(Stmt *stmt, Block *out, void *unused)
{
    (void)unused;
    if (stmt->kind != S_ASSIGN || (stmt->value->kind != E_LIST && stmt->value->kind != E_STRING)) {
        PUSH(&scratch, *out, stmt);
        return;
    }
    Expr *object = stmt->target;
    Block stores = stores_of(object, stmt->value, stmt->place);
    if (fit_in_one_step(stores, type_size(object->type))) {
        FOR_EACH (store, stores)
            store->is_joined = store_index > 0;
    } else if (object->kind != E_VARIABLE || !object->variable.temporary) {
        Expr *copy = ir_local("t$", object->type);
        stores = stores_of(copy, stmt->value, stmt->place);
        emit_assign(&stores, object, copy, stmt->place);
    }
    emit_block(out, stores);
}

void lower_initialisers(Function *function)
{
    /* A struct parameter is copied in before the body, so no declaration could read it. */
    bool may_declare = true;
    FOR_EACH (parameter, function->parameters)
        may_declare &= parameter->type->kind != TY_STRUCT;
    FOR_EACH (stmt, function->body)
        if (!may_declare || !declare(stmt))
            break;
    ir_rewrite(&function->body, rewrite, NULL);
}
