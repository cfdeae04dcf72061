/* The names that cross between the program and native code: those that --wrap redirects, and those
   that the program exports. */
#include "link/linker.h"

#include "link/image.h"
#include "source/diagnostic.h"

#include <string.h>

static const char real_prefix[] = "__real_", wrap_prefix[] = "__wrap_";

static Name after(const char *prefix, Name name)
{
    return starts_with(name, prefix) ? intern(name + strlen(prefix)) : NULL;
}

static Name prefixed(const char *prefix, Name name)
{
    return intern_printf("%s%s", prefix, name);
}

/* As in ld, a unit's calls of its own definition stay as they are. */
void wrap_references(Linker *linker, Name name)
{
    if (map_get(&linker->wrapped, name))
        return;
    map_put(&permanent, &linker->wrapped, name, linker);
    Name real = prefixed(real_prefix, name);
    FOR_EACH (unit, linker->units)
        FOR_EACH (reference, unit->references) {
            Name own = symbol_link_name(reference);
            if (own != name && own != real)
                continue;
            reference->c_name = own == real ? name : prefixed(wrap_prefix, name);
            reference->link_name = NULL;
            reference->is_library = false;
        }
}

bool infer_wraps(Linker *linker)
{
    size_t before = linker->wrapped.count;
    FOR_EACH (unit, linker->units) {
        if (!unit->is_taken)
            continue;
        FOR_EACH (reference, unit->references) {
            Name own = symbol_link_name(reference), name = after(real_prefix, own);
            if (name && !linker_offers(linker, own).count && !native_is_known(&linker->native, own))
                wrap_references(linker, name);
        }
        /* Without --wrap, a program that calls the name would have it. */
        FOR_EACH (definition, unit->definitions) {
            Name name = after(wrap_prefix, symbol_link_name(definition->global.symbol));
            if (name && unit_image(unit) && !image_mentions(unit_image(unit), name))
                wrap_references(linker, name);
        }
    }
    return linker->wrapped.count > before;
}

Name native_use_name(const Linker *linker, NativeUse use)
{
    if (!use.is_by_object)
        return use.name;
    if (map_get(&linker->wrapped, use.name))
        return prefixed(wrap_prefix, use.name);
    Name real = after(real_prefix, use.name);
    return real && map_get(&linker->wrapped, real) ? real : use.name;
}

static bool looks_up_names(const Linker *linker)
{
    static const char *const functions[] = {"dlopen", "dlmopen", "dlsym", "dlvsym"};
    for (int i = 0; i < COUNT_OF(functions); i++) {
        Name name = intern(functions[i]);
        if (map_get(&linker->natives, name))
            return true;
        FOR_EACH (use, linker->native.uses)
            if (use.name == name)
                return true;
    }
    return false;
}

/* CMake gives -rdynamic to every program, and few of them need all their functions kept. */
Names names_for_modules(Linker *linker)
{
    Names names = {0};
    if (!looks_up_names(linker))
        return names;
    FOR_EACH (module, linker->modules)
        FOR_EACH (name, module->exported)
            PUSH(&permanent, names, name);
    FOR_EACH (unit, linker->units)
        FOR_EACH (definition, unit->definitions) {
            const Symbol *symbol = definition->global.symbol;
            if (linker->native.options.exports_all && unit->is_taken &&
                definition_is_public(definition) && !symbol->is_hidden)
                PUSH(&permanent, names, symbol_link_name(symbol));
        }
    linker->exports_all = names.count > 0;
    return names;
}

/* The generated C has a `main` of its own, and gcc calls the others where no source does. */
static bool stays_private(Name name)
{
    static const char *const names[] = {"main", "memcpy", "memmove", "memset", "memcmp", "strlen"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

static void warn_if_used_natively(const Linker *linker, NativeName export)
{
    const Definition *definition = map_get(&linker->definitions, export.symbol);
    FOR_EACH (use, linker->native.uses)
        if (use.name == export.name && use.name != intern("main")) {
            report_warning(unit_shown_place(definition->unit, export.symbol->origin),
                           "native code will call the C library's '%s' in place of this one",
                           use.name);
            return;
        }
}

/* ld is told of --wrap only for the sake of native objects. It then also redirects the references
   of the generated C, which have been redirected already, so these must avoid the name. */
static Map pass_on_wraps(const Linker *linker, Names *options)
{
    Map passed = {0};
    FOR_EACH (use, linker->native.uses) {
        Name meant = native_use_name(linker, use);
        Name name = map_get(&linker->wrapped, use.name) ? use.name : meant;
        if (meant == use.name || map_get(&passed, name))
            continue;
        map_put(&permanent, &passed, name, options);
        PUSH(&permanent, *options, link_option_wrap(name));
        Symbol *real = map_get(&linker->natives, name);
        if (real)
            real->link_name = prefixed(real_prefix, name);
    }
    return passed;
}

Names export_names(Linker *linker)
{
    Names options = {0};
    FOR_EACH (file, linker->native.options.files)
        PUSH(&permanent, options, file);
    FOR_EACH (flag, linker->native.options.flags)
        PUSH(&permanent, options, flag);
    if (linker->exports_all && !linker->native.options.exports_all)
        ADD_WORDS(&options, "-rdynamic");
    Map wrapped = pass_on_wraps(linker, &options);
    FOR_EACH (export, linker->exports) {
        Symbol *symbol = export.symbol;
        if (stays_private(export.name)) {
            warn_if_used_natively(linker, export);
            continue;
        }
        if (!symbol->is_exported &&
            (symbol->linkage != LINK_EXTERNAL || map_get(&wrapped, export.name))) {
            symbol->link_name =
                map_get(&wrapped, export.name) ? prefixed("__c2m_", export.name) : export.name;
            symbol->linkage = LINK_EXTERNAL;
        }
        symbol->is_exported = true;
        if (symbol_link_name(symbol) != export.name)
            PUSH(&permanent, options,
                 intern_printf("-Wl,--defsym=%s=%s", export.name, symbol_link_name(symbol)));
    }
    return options;
}
