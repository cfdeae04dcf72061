/* Natively each unit is assembled on its own, in the folder of its compile. Here a unit's assembly
   may share a file with others, so its statics get names of their own, and its paths are made
   absolute. A unit whose assembly defines something is kept together in a file of its own. */
#include "link/linker.h"

#include "msvl/assembly.h"
#include "support/buffer.h"
#include "support/file.h"

#include <string.h>
#include <unistd.h>

/* Those that carry assembly: the statements, and the variables that stand for it at file scope. */
static Symbols assembly_of(const Unit *unit)
{
    Symbols found = {0};
    FOR_EACH (reference, unit->references)
        if (reference->assembly)
            PUSH(&permanent, found, reference);
    FOR_EACH (definition, unit->definitions)
        if (definition->global.symbol->assembly)
            PUSH(&permanent, found, definition->global.symbol);
    return found;
}

/* By the name that the assembly has for each. One that it makes global keeps that name. */
static Map rename_statics(const Unit *unit, int number, const Map *made_global)
{
    Map renamed = {0};
    FOR_EACH (definition, unit->definitions) {
        Symbol *symbol = definition->global.symbol;
        Name name = symbol_link_name(symbol);
        if (symbol->linkage != LINK_INTERNAL || !symbol->is_exported || map_get(made_global, name))
            continue;
        symbol->link_name = intern_printf("%s.unit%d", name, number);
        map_put(&permanent, &renamed, name, symbol);
    }
    return renamed;
}

static void put_path(Buffer *out, const Unit *unit, Name path, bool has_operands)
{
    Name full = path_join(unit->file->directory ? unit->file->directory : "", path);
    if (access(full, F_OK) != 0) {
        buffer_puts(out, path);
        return;
    }
    for (; *full; full++)
        if (strchr(has_operands ? "\"\\\n%{|}" : "\"\\\n", *full))
            buffer_printf(out, "\\%03o", *full);
        else
            buffer_putc(out, *full);
}

static void rewrite(const Unit *unit, Symbol *carrier, const Map *renamed)
{
    Assembly assembly = *carrier->assembly;
    Buffer text = {0};
    const char *rest = assembly.text;
    AssemblyWords words = assembly_words(assembly.text);
    FOR_EACH (word, words) {
        const Symbol *symbol = map_get(renamed, word.name);
        buffer_add(&text, rest, (size_t)(word.start - rest));
        if (word.role == WORD_FILE)
            put_path(&text, unit, word.name, symbol_is_function(carrier));
        else
            buffer_puts(&text, symbol ? symbol->link_name : word.name);
        rest = word.start + strlen(word.name);
    }
    assembly.text = intern_printf("%s%s", buffer_text(&text), rest);
    buffer_release(&text);
    symbol_set_assembly(carrier, assembly);
}

void separate_assembly(Unit *unit, int number)
{
    Symbols carriers = assembly_of(unit);
    Map made_global = {0}, defined = {0};
    bool defines = false;
    FOR_EACH (carrier, carriers) {
        defines |= !symbol_is_function(carrier) || strstr(carrier->assembly->text, ".macro");
        AssemblyWords words = assembly_words(carrier->assembly->text);
        FOR_EACH (word, words) {
            if (word.role == WORD_DEFINED || word.role == WORD_VERSIONED)
                map_put(&permanent, &defined, word.name, carrier);
            if (word.role == WORD_GLOBAL || word.role == WORD_WEAK)
                map_put(&permanent, &made_global, word.name, carrier);
        }
    }
    Map renamed = rename_statics(unit, number, &made_global);
    FOR_EACH (carrier, carriers)
        rewrite(unit, carrier, &renamed);
    FOR_EACH (definition, unit->definitions)
        definition->global.symbol->unit = defines || defined.count ? number : 0;
    FOR_EACH (reference, unit->references) {
        Name name = symbol_link_name(reference);
        if (map_get(&defined, name) && !map_get(&made_global, name))
            reference->unit = number;
    }
}
