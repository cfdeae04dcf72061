/* Structs are merged by unification. Two are assumed to be one, and then so must be the structs
   that their members lead to; a difference anywhere takes the whole assumption back. An opaque
   struct is an unknown, which becomes the first struct of its tag that it is unified with. Its
   unit cannot depend on the layout, so that choice never changes what the program does. */
#include "link/structs.h"

#include "msvl/names.h"

/* A node of a union-find forest, whose roots are complete wherever a member of their set is. */
struct StructSet {
    StructSet *parent;
    Record *record;
    Name stem;
    VEC(Type *) types;
};

typedef VEC(StructSet *) StructSets;

static StructSet *root_of(const Structs *structs, const Record *record)
{
    StructSet *set = map_get(&structs->sets, record);
    while (set->parent)
        set = set->parent;
    return set;
}

static void add_struct(Structs *structs, Type *type)
{
    StructSet *set = map_get(&structs->sets, type->record);
    if (set) {
        if (LAST(set->types) != type)
            PUSH(&permanent, set->types, type);
        return;
    }
    set = NEW(&permanent, StructSet);
    set->record = type->record;
    set->stem = name_stem(type->record->tag);
    PUSH(&permanent, set->types, type);
    map_put(&permanent, &structs->sets, type->record, set);
    PUSH(&permanent, structs->all, set);
    FOR_EACH (member, type->record->members)
        structs_add(structs, member->type);
    FOR_EACH (view, type->record->views)
        structs_add(structs, view->type);
}

void structs_add(Structs *structs, Type *type)
{
    for (; type; type = type->target) {
        FOR_EACH (parameter, type->parameters)
            structs_add(structs, parameter.type);
        if (type->kind == TY_STRUCT)
            add_struct(structs, type);
    }
}

static bool unify_types(Structs *structs, const Type *a, const Type *b);

static bool unify_fields(Structs *structs, Fields a, Fields b)
{
    FOR_EACH (one, a)
        if (!unify_types(structs, one->type, b.items[one_index]->type))
            return false;
    return true;
}

static bool fields_agree(Fields a, Fields b)
{
    if (a.count != b.count)
        return false;
    FOR_EACH (one, a) {
        const Field *other = b.items[one_index];
        if (one->c_name != other->c_name || one->offset != other->offset ||
            one->bit != other->bit || one->width != other->width)
            return false;
    }
    return true;
}

static bool layouts_agree(const Record *a, const Record *b)
{
    return a->size == b->size && a->align == b->align && a->is_packed == b->is_packed &&
           a->is_row == b->is_row && a->has_private_abi == b->has_private_abi &&
           fields_agree(a->members, b->members) && fields_agree(a->views, b->views);
}

static void join(Structs *structs, StructSet *root, StructSet *joiner)
{
    joiner->parent = root;
    PUSH(&permanent, structs->joined, joiner);
}

static bool unify_records(Structs *structs, const Record *a, const Record *b)
{
    StructSet *one = root_of(structs, a), *other = root_of(structs, b);
    if (one == other)
        return true;
    if (one->stem != other->stem)
        return false;
    if (!other->record->is_complete || !one->record->is_complete) {
        bool is_first = !other->record->is_complete;
        join(structs, is_first ? one : other, is_first ? other : one);
        return true;
    }
    if (!layouts_agree(one->record, other->record))
        return false;
    join(structs, one, other);
    return unify_fields(structs, one->record->members, other->record->members) &&
           unify_fields(structs, one->record->views, other->record->views);
}

static bool unify_types(Structs *structs, const Type *a, const Type *b)
{
    for (; a; a = a->target, b = b->target) {
        if (a->kind != b->kind || a->length != b->length || a->is_variadic != b->is_variadic ||
            a->parameters.count != b->parameters.count)
            return false;
        FOR_EACH (one, a->parameters) {
            Parameter other = b->parameters.items[one_index];
            if (one.passing != other.passing || !unify_types(structs, one.type, other.type))
                return false;
        }
        if (a->kind == TY_STRUCT)
            return unify_records(structs, a->record, b->record);
    }
    return true;
}

static bool try_to_unify(Structs *structs, const Record *a, const Record *b)
{
    int before = structs->joined.count;
    if (unify_records(structs, a, b))
        return true;
    for (; structs->joined.count > before; structs->joined.count--)
        LAST(structs->joined)->parent = NULL;
    return false;
}

static void relate(Structs *structs, const Type *a, const Type *b)
{
    for (; a && a->kind == b->kind; a = a->target, b = b->target) {
        for (int i = 0; i < a->parameters.count && i < b->parameters.count; i++)
            relate(structs, a->parameters.items[i].type, b->parameters.items[i].type);
        if (a->kind == TY_STRUCT)
            try_to_unify(structs, a->record, b->record);
    }
}

void structs_relate(Structs *structs, Type *one, Type *other)
{
    structs_add(structs, one);
    structs_add(structs, other);
    relate(structs, one, other);
}

static StructSets *bucket(Map *buckets, Name key)
{
    StructSets *sets = map_get(buckets, key);
    if (!sets) {
        sets = NEW(&permanent, StructSets);
        map_put(&permanent, buckets, key, sets);
    }
    return sets;
}

/* Equal for structs that can be unified, and seldom for others. */
static Name likeness(const StructSet *set)
{
    const Record *record = set->record;
    Name first = record->members.count ? record->members.items[0]->c_name : NULL;
    return intern_printf("%s %lld %d %s", set->stem, (long long)record->size, record->members.count,
                         first ? first : "");
}

static void merge_complete(Structs *structs)
{
    Map buckets = {0};
    FOR_EACH (set, structs->all) {
        if (set->parent || !set->record->is_complete)
            continue;
        StructSets *distinct = bucket(&buckets, likeness(set));
        FOR_EACH (earlier, *distinct)
            if (try_to_unify(structs, earlier->record, set->record))
                break;
        if (!set->parent)
            PUSH(&permanent, *distinct, set);
    }
}

/* What is still opaque becomes the struct of its tag, unless there are several. */
static void merge_opaque(Structs *structs)
{
    Map complete = {0}, opaque = {0};
    FOR_EACH (set, structs->all)
        if (!set->parent)
            PUSH(&permanent, *bucket(set->record->is_complete ? &complete : &opaque, set->stem),
                 set);
    FOR_EACH (set, structs->all) {
        if (set->parent || set->record->is_complete)
            continue;
        const StructSets *known = bucket(&complete, set->stem);
        StructSet *root = (known->count == 1 ? known : bucket(&opaque, set->stem))->items[0];
        if (root != set)
            join(structs, root, set);
    }
}

void structs_merge(Structs *structs)
{
    merge_complete(structs);
    merge_opaque(structs);
    /* From the last join to the first, each parent has already found its root. */
    for (int i = structs->joined.count - 1; i >= 0; i--) {
        StructSet *set = structs->joined.items[i];
        if (set->parent->parent)
            set->parent = set->parent->parent;
        Record *merged = set->parent->record;
        FOR_EACH (member, set->record->members)
            map_put(&permanent, &structs->fields, member, merged->members.items[member_index]);
        FOR_EACH (type, set->types)
            type->record = merged;
    }
}

Field *structs_field(const Structs *structs, Field *member)
{
    Field *merged = map_get(&structs->fields, member);
    return merged ? merged : member;
}
