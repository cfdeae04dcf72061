#include "link/unit.h"

#include "msvl/assembly.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <string.h>

const char missing_unit_hint[] =
    "a compile writes no unit if it lacks the plugin's flags or if ccache answers it; rebuild "
    "with CCACHE_DISABLE=1, or with -fplugin-arg-c2m-embed and give c2m the built program";

typedef struct Scan {
    Unit *unit;
    Map definitions; /* by symbol */
    MsvlStmts setups;
} Scan;

static void define(Scan *scan, MsvlGlobal global, Place origin)
{
    Definition *definition = NEW(&permanent, Definition);
    definition->global = global;
    definition->unit = scan->unit;
    if (!global.symbol->origin.line)
        global.symbol->origin = origin;
    PUSH(&permanent, scan->unit->definitions, definition);
    map_put(&permanent, &scan->definitions, global.symbol, definition);
    if (definition_is_public(definition) && strcmp(symbol_link_name(global.symbol), "main") == 0 &&
        symbol_is_function(global.symbol))
        scan->unit->main = definition;
}

static bool scan_stmt(MsvlStmt *stmt, void *context)
{
    Scan *scan = context;
    if (stmt->initialises) {
        PUSH(&permanent, scan->setups, stmt);
        return false;
    }
    switch (stmt->kind) {
    case MS_FRAME:
    case MS_SEQUENCE:
    case MS_AND:
        return true;
    case MS_EMPTY:
    case MS_SKIP:
        break;
    case MS_STRUCT:
        PUSH(&permanent, scan->unit->structs, stmt->defined);
        break;
    case MS_EXTERN:
        PUSH(&permanent, scan->unit->references, stmt->symbol);
        break;
    case MS_DECLARE:
        FOR_EACH (declarator, stmt->declarators)
            define(scan, (MsvlGlobal){.symbol = declarator.symbol, .initial = declarator.initial},
                   stmt->origin);
        break;
    case MS_FUNCTION:
        define(scan, (MsvlGlobal){.symbol = stmt->function->symbol, .function = stmt->function},
               stmt->origin);
        break;
    default:
        report_error(stmt->place, "a unit holds only declarations and definitions");
    }
    return false;
}

static void add_setup(Definition *definition, MsvlStmt *stmt)
{
    if (stmt->kind == MS_AND)
        FOR_EACH (part, stmt->parts)
            add_setup(definition, part);
    else if (stmt->kind != MS_SKIP)
        PUSH(&permanent, definition->global.setup, stmt);
    stmt->initialises = NULL;
}

/* The labels of assembly at file scope that other units can use. */
static void define_labels(Scan *scan)
{
    Map is_label = {0}, is_weak = {0};
    AssemblyWords public = {0};
    FOR_EACH (definition, scan->unit->definitions) {
        const Assembly *assembly = definition->global.symbol->assembly;
        AssemblyWords words = assembly_words(assembly ? assembly->text : "");
        FOR_EACH (word, words) {
            if (word.role == WORD_DEFINED)
                map_put(&permanent, &is_label, word.name, scan);
            if (word.role == WORD_WEAK) /* which wins over .globl, in either order */
                map_put(&permanent, &is_weak, word.name, scan);
            if (word.role == WORD_GLOBAL || word.role == WORD_WEAK)
                PUSH(&permanent, public, word);
        }
    }
    FOR_EACH (word, public) {
        if (!map_get(&is_label, word.name))
            continue;
        map_put(&permanent, &is_label, word.name, NULL);
        Symbol *label = symbol_new(word.name, type_basic(TY_CHAR), LINK_EXTERNAL);
        label->is_provided = true;
        label->is_weak = map_get(&is_weak, word.name) != NULL;
        define(scan, (MsvlGlobal){.symbol = label}, NOWHERE);
    }
}

static Name located(const Unit *unit, Name path)
{
    if (!path || path[0] == '<' || !unit->file->directory) /* <stdin> is in no folder */
        return path;
    return path_tidy(path_join(unit->file->directory, path));
}

void unit_scan(Unit *unit)
{
    const MsvlFile *file = unit->file;
    unit->source = file->source ? located(unit, file->source) : file->path;
    unit->object = file->object ? located(unit, file->object) : unit->source;
    Scan scan = {.unit = unit};
    msvl_walk(file->body, &(MsvlVisitor){scan_stmt, NULL, &scan});
    FOR_EACH (symbol, file->commented)
        if (symbol->rejection || symbol->alias_of)
            define(&scan, (MsvlGlobal){.symbol = symbol},
                   symbol->rejection ? symbol->rejection->place : NOWHERE);
        else
            PUSH(&permanent, unit->references, symbol);
    define_labels(&scan);
    FOR_EACH (setup, scan.setups) {
        Definition *definition = map_get(&scan.definitions, setup->initialises);
        if (definition)
            add_setup(definition, setup);
        else
            report_error(setup->place, "this unit does not define '%s'", setup->initialises->name);
    }
}

Place unit_place(const Unit *unit, Place origin)
{
    origin.file = located(unit, origin.file);
    return origin;
}

Place unit_shown_place(const Unit *unit, Place origin)
{
    origin.file = path_shown(origin.line ? located(unit, origin.file) : unit->source);
    return origin;
}

Place definition_place(const Definition *definition)
{
    return unit_shown_place(definition->unit, definition->global.symbol->origin);
}

bool unit_is_named_like(const Unit *unit, Name program)
{
    return file_identity(unit->object) == file_identity(program) ||
           starts_with(path_base(unit->source), intern_printf("%s.", path_base(program)));
}

bool units_are_variants(const Unit *a, const Unit *b)
{
    if (a->source != b->source)
        return false;
    /* Standard input and -ffile-prefix-map can give one name to different sources. */
    return a->digest == b->digest || (a->object != b->object && a->source[0] != '<');
}
