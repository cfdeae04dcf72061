/* Enumerators become numbers in the code, but properties may still name them. A unit lists those
   that its own file defines, and those of the other enum types that its code uses, unless they
   come from a system header or are very many. */
#include "import/importer.h"

enum { MOST_FROM_A_HEADER = 256 };

static MsvlEnumerators enumerators;
static Map is_listed;

static bool is_in_main_file(location_t where)
{
    const char *file = LOCATION_FILE(where);
    return file && strcmp(file, main_input_filename) == 0;
}

void note_enumerators(tree type)
{
    type = TYPE_MAIN_VARIANT(type);
    if (!COMPLETE_TYPE_P(type) || !TYPE_STUB_DECL(type) || map_get(&is_listed, key_of(type)))
        return;
    map_put(&permanent, &is_listed, key_of(type), &is_listed);
    location_t where = DECL_SOURCE_LOCATION(TYPE_STUB_DECL(type));
    if (in_system_header_at(where) ||
        (!is_in_main_file(where) && list_length(TYPE_VALUES(type)) > MOST_FROM_A_HEADER))
        return;
    for (tree each = TYPE_VALUES(type); each; each = TREE_CHAIN(each)) {
        tree value = TREE_VALUE(each);
        value = TREE_CODE(value) == CONST_DECL ? DECL_INITIAL(value) : value;
        Name name = intern(IDENTIFIER_POINTER(TREE_PURPOSE(each)));
        if (tree_fits_shwi_p(value))
            PUSH(&permanent, enumerators, (MsvlEnumerator{name, tree_to_shwi(value)}));
    }
}

void import_finished_type(tree type)
{
    if (type && TREE_CODE(type) == ENUMERAL_TYPE && is_in_main_file(input_location))
        note_enumerators(type);
}

MsvlEnumerators noted_enumerators(void)
{
    return enumerators;
}
