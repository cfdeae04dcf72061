/* A unit as the linker sees it: what it defines, what it refers to, and how it came to be here. */
#ifndef C2M_UNIT_H
#define C2M_UNIT_H

#include "link/image.h"
#include "msvl/assemble.h"
#include "support/map.h"

typedef struct Unit Unit;
typedef VEC(Unit *) Units;

typedef enum Export { EXPORT_NONE, EXPORT_PLAIN, EXPORT_BOUND } Export;

/* A native program or shared library. */
typedef struct Module {
    Name path, soname;
    Names needed, folders; /* its native libraries, and where it looks for them */
    Map exports;           /* by name, an Export; a bound one is never replaced by another's */
    Names exported, imported;
    const Image *image; /* NULL unless its symbol table shows what it was made of */
    bool is_program, is_at_fixed_address;
    int order; /* in the search for a symbol; set by the linker */
} Module;

typedef VEC(Module *) Modules;

/* How a unit came to be among the inputs, and so how sure it is to belong to the program. */
typedef enum Provenance {
    UNIT_FOUND,  /* in a folder or an archive: taken if it is needed */
    UNIT_NAMED,  /* on the command line */
    UNIT_LINKED, /* the real linker chose it */
} Provenance;

/* Of several definitions of one name, the strongest counts. */
typedef enum Strength { STRENGTH_WEAK, STRENGTH_COMMON, STRENGTH_STRONG } Strength;

/* A translated definition, a rejected one, an alias, or a global label of assembly. */
typedef struct Definition {
    MsvlGlobal global;
    Unit *unit;
    bool is_reached;
    const struct Definition *first_user; /* NULL where the program starts */
    Place first_use;
} Definition;

typedef VEC(Definition *) Definitions;

struct Unit {
    MsvlFile *file;
    Provenance provenance;
    Module *module; /* NULL unless it is known to be part of one */
    bool is_embedded;
    Name archive;    /* the one that it is a member of, or NULL */
    uint64_t digest; /* of the text, without the lines that name the compile */

    /* Set by unit_scan. */
    Name source, object; /* joined to the directory of the compile */
    Definitions definitions;
    Symbols references; /* declared but not defined */
    VEC(Type *) structs;
    Definition *main;

    /* Set by the linker. */
    Units *compiles;         /* all units of its source */
    const Definition *clash; /* in a taken unit, of a name that this one defines too */
    int unmet;               /* references that nothing defines */
    bool is_taken;
    bool is_passed_over; /* another variant has more of what the program needs */
    bool is_excluded;    /* it cannot be in one program with the units that are taken */
};

/* Why a unit may be absent from an output folder. */
extern const char missing_unit_hint[];

void unit_scan(Unit *unit);

/* A C position of the unit, with a path that does not depend on the unit's directory. */
Place unit_place(const Unit *unit, Place origin);

/* The same for a message, with the path as the user would type it. */
Place unit_shown_place(const Unit *unit, Place origin);
Place definition_place(const Definition *definition);

/* Whether the names alone say that the unit was made for that program. */
bool unit_is_named_like(const Unit *unit, Name program);

/* Whether the two come from compiling one source twice. */
bool units_are_variants(const Unit *a, const Unit *b);

/* Whether other units can refer to it. */
static inline bool definition_is_public(const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    return symbol->linkage == LINK_EXTERNAL && !symbol->is_inline_only;
}

static inline bool definition_is_label(const Definition *definition)
{
    return definition->global.symbol->is_provided;
}

static inline Strength definition_strength(const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    return symbol->is_weak ? STRENGTH_WEAK : symbol->is_common ? STRENGTH_COMMON : STRENGTH_STRONG;
}

static inline bool definition_is_exclusive(const Definition *definition)
{
    return definition_is_public(definition) && definition_strength(definition) == STRENGTH_STRONG;
}

static inline int unit_module_order(const Unit *unit)
{
    return unit->module ? unit->module->order : 0;
}

static inline const Image *unit_image(const Unit *unit)
{
    return unit->module ? unit->module->image : NULL;
}

static inline Export module_export(const Module *module, Name name)
{
    const Export *export = map_get(&module->exports, name);
    return export ? *export : EXPORT_NONE;
}

#endif
