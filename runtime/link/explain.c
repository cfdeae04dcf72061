/* Tells why a link fails, or is doubtful. One cause gives one error, however many names it
   affects, and the error ends with what mends it. */
#include "link/linker.h"

#include "source/diagnostic.h"
#include "support/file.h"
#include "support/quote.h"

#include <string.h>

enum { MOST_NAMES = 8 };

static void add_word(Buffer *command, const char *word)
{
    if (word) {
        buffer_putc(command, ' ');
        quote_shell(command, word);
    }
}

void advise_adding(const Linker *linker, const char *word, const char *value)
{
    Names words = linker->request->command;
    Buffer command = {0};
    int at = 0;
    for (; at < words.count && strcmp(words.items[at], "--") != 0; at++)
        if (value && starts_with(words.items[at], word)) /* it is replaced */
            at += strcmp(words.items[at], word) == 0;
        else
            add_word(&command, words.items[at]);
    add_word(&command, word);
    add_word(&command, value);
    for (; at < words.count; at++)
        add_word(&command, words.items[at]);
    report_note(NOWHERE, "try:%s", buffer_text(&command));
    buffer_release(&command);
}

void advise_native(const Linker *linker, const Unit *unit)
{
    const char *extension = strrchr(unit->object, '.');
    if (unit->main || !extension || strcmp(extension, ".o") != 0 || unit->is_embedded)
        return;
    report_note(NOWHERE, "to link this file natively, unseen by properties, delete %s",
                unit->file->path);
    advise_adding(linker, path_shown(unit->object), NULL);
}

bool explain_rejected_units(const Linker *linker, Name missing)
{
    int before = error_count();
    FOR_EACH (unit, linker->units) {
        const Rejection *rejection = unit->file->rejection;
        if (!rejection || unit->is_taken)
            continue;
        report_error(unit_shown_place(unit, rejection->place),
                     "%s, which may define '%s', is rejected: %s", path_shown(unit->source),
                     missing, rejection->reason);
        advise_native(linker, unit);
    }
    return error_count() > before;
}

void explain_users(const Definition *user, Place use)
{
    enum { MOST_NOTES = 8 };
    for (int i = 0; user && i < MOST_NOTES; i++) {
        report_note(unit_shown_place(user->unit, use), "used here, in '%s'",
                    user->global.symbol->c_name);
        use = user->first_use;
        user = user->first_user;
    }
}

typedef enum Cause {
    CAUSE_AMBIGUOUS, /* several units could give the name */
    CAUSE_CLASH,     /* its unit cannot join the others */
    CAUSE_ELSEWHERE, /* it is hidden, or in another program */
    CAUSE_LIBRARY,
    CAUSE_NO_UNIT,
} Cause;

typedef struct Group {
    Cause cause;
    Definitions offers; /* of the first name */
    Missings members;
} Group;

static Group diagnose(const Linker *linker, Missing missing)
{
    if (missing.holder)
        return (Group){.cause = CAUSE_NO_UNIT};
    const Symbol *symbol = missing.symbol;
    Name name = symbol_link_name(symbol);
    Definitions alternatives = select_candidates(linker, name),
                offers = linker_offers(linker, name);
    if (alternatives.count > 1)
        return (Group){.cause = CAUSE_AMBIGUOUS, .offers = alternatives};
    if (symbol->is_library || !offers.count)
        return (Group){.cause = symbol->is_library ? CAUSE_LIBRARY : CAUSE_NO_UNIT};
    const Unit *unit = offers.items[0]->unit;
    return (Group){.cause = unit->clash && !unit->main ? CAUSE_CLASH : CAUSE_ELSEWHERE,
                   .offers = offers};
}

static Place place_of(Missing missing)
{
    return missing.user ? unit_shown_place(missing.user->unit, missing.use) : NOWHERE;
}

static Name listed(Missings all, int first)
{
    Name list = "";
    for (int i = first; i < all.count && i < first + MOST_NAMES; i++)
        list = intern_printf("%s%s'%s'", list, *list ? ", " : "",
                             symbol_link_name(all.items[i].symbol));
    int rest = all.count - first - MOST_NAMES;
    return rest > 0 ? intern_printf("%s and %d more", list, rest) : list;
}

static void advise_library(const Linker *linker, Name name)
{
    Name library = native_suggest_library(name);
    report_note(NOWHERE, "a system header declares it; name its library with -l");
    advise_adding(linker, intern_printf("-l%s", library ? library : "NAME"), NULL);
}

static void explain_group(const Linker *linker, const Group *group)
{
    Missing first = group->members.items[0];
    Name name = symbol_link_name(first.symbol);
    if (group->cause == CAUSE_LIBRARY && !linker->request->is_final) {
        report_warning(place_of(first), "no native library so far defines %s; name it with -l",
                       listed(group->members, 0));
        return;
    }
    if (group->cause == CAUSE_NO_UNIT && !error_count() && explain_rejected_units(linker, name))
        return;
    Name user =
        first.user ? intern_printf("in '%s'", first.user->global.symbol->c_name) : "by native code";
    if (group->cause == CAUSE_AMBIGUOUS)
        report_error(place_of(first), "'%s' is ambiguous: it has duplicate definitions in %d units",
                     name, group->offers.count);
    else if (first.holder)
        report_error(place_of(first),
                     "'%s', used %s, is missing: %s takes it from an object that has no unit", name,
                     user, first.holder->path);
    else
        report_error(place_of(first), "'%s', used %s, is missing: no unit or library %sdefines it",
                     name, user, group->offers.count ? "of this program " : "");
    if (group->members.count > 1)
        report_note(NOWHERE, "likewise %s", listed(group->members, 1));
    FOR_EACH (offer, group->offers) {
        const Unit *unit = offer->unit;
        if (offer_index >= MOST_NAMES)
            break;
        if (group->cause == CAUSE_AMBIGUOUS)
            report_note(definition_place(offer), "defined here, in unit %s", unit->file->path);
        else if (unit->is_taken)
            report_note(definition_place(offer), "this definition is hidden inside its library");
        else if (unit->main || !unit->clash)
            report_note(definition_place(offer), "this definition belongs to another program");
        else
            report_note(definition_place(offer), "%s has it, but has a duplicate of '%s' in %s",
                        path_shown(unit->object), unit->clash->global.symbol->c_name,
                        path_shown(unit->clash->unit->object));
    }
    if (group->cause == CAUSE_LIBRARY) {
        advise_library(linker, name);
    } else if (group->cause == CAUSE_AMBIGUOUS) {
        report_note(NOWHERE, "add the native program to the inputs, or else the right unit");
        advise_adding(linker, group->offers.items[0]->unit->file->path, NULL);
    } else if (group->cause == CAUSE_NO_UNIT) {
        report_note(NOWHERE, "if it is in a C file: %s", missing_unit_hint);
        report_note(NOWHERE, "otherwise add its object, archive or library to the inputs");
        Name library = first.holder ? NULL : native_suggest_library(name);
        advise_adding(linker, library ? intern_printf("-l%s", library) : "OBJECT", NULL);
    } else if (!linker->program) {
        report_note(NOWHERE, "the native program shows which units belong together");
        advise_adding(linker, "./PROGRAM", NULL);
    }
}

void explain_missing(const Linker *linker, Missings missing)
{
    VEC(Group *) groups = {0};
    Map by_key = {0};
    FOR_EACH (one, missing) {
        Group found = diagnose(linker, one);
        Name key = intern_printf("%d %s", (int)found.cause,
                                 found.offers.count ? found.offers.items[0]->unit->file->path : "");
        Group *group = map_get(&by_key, key);
        if (!group) {
            group = NEW(&permanent, Group);
            *group = found;
            map_put(&permanent, &by_key, key, group);
            PUSH(&permanent, groups, group);
        }
        PUSH(&permanent, group->members, one);
    }
    FOR_EACH (group, groups)
        explain_group(linker, group);
}

/* Returns whether it reported one. */
static bool report_duplicate(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    if (!definition_is_exclusive(definition) || definition->unit->module)
        return false;
    const NativeObject *object = map_get(&linker->native.fixed, symbol_link_name(symbol));
    const Definition *first = reach_lookup(linker, definition->unit, symbol_link_name(symbol));
    if (!object && (first == definition || first->unit->module))
        return false;
    report_error(definition_place(definition), "duplicate definition of '%s'", symbol->c_name);
    report_note(object ? (Place){.file = path_shown(object->label)} : definition_place(first),
                "first defined here");
    if (!object)
        explain_users(first->first_user, first->first_use);
    report_note(NOWHERE, "leave one of the two out of the inputs");
    return true;
}

/* A linker would leave an archive's member out like this, but refuse it as an object. */
static void warn_of_shadowed(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    if (linker->holds_several_programs || !definition->is_reached || definition->unit->module ||
        definition->unit->provenance == UNIT_NAMED || !definition_is_public(definition) ||
        definition_strength(definition) != STRENGTH_STRONG)
        return;
    FOR_EACH (other, linker_offers(linker, symbol_link_name(symbol)))
        if (!other->unit->is_taken && !other->unit->archive &&
            definition_strength(other) == STRENGTH_STRONG &&
            !units_are_variants(other->unit, definition->unit)) {
            report_warning(definition_place(other), "leaving out this duplicate definition of '%s'",
                           symbol->c_name);
            report_note(definition_place(definition), "the program uses this one");
            return;
        }
}

/* The first weak definition wins, but a folder does not tell which came first. */
static void warn_of_weak_duplicate(const Linker *linker, const Definition *definition)
{
    const Symbol *symbol = definition->global.symbol;
    Name name = symbol_link_name(symbol);
    if (!definition->is_reached || !symbol->is_weak ||
        reach_lookup(linker, definition->unit, name) != definition)
        return;
    Place place = definition_place(definition);
    FOR_EACH (other, linker_offers(linker, name)) {
        Place elsewhere = definition_place(other);
        if (other->unit->is_taken && other->unit->provenance == UNIT_FOUND &&
            !other->unit->archive &&
            (elsewhere.line != place.line || elsewhere.file != place.file)) {
            report_warning(place, "taking this weak definition of '%s'", symbol->c_name);
            report_note(elsewhere,
                        "not this one; to choose, name the units in the order of the link");
            return;
        }
    }
}

static void warn_of_rejected(const Unit *unit)
{
    const Rejection *rejection = unit->file->rejection;
    if (rejection && !error_count())
        report_warning(unit_shown_place(unit, rejection->place),
                       "leaving out %s, which is rejected: %s", path_shown(unit->source),
                       rejection->reason);
}

void explain_duplicates(const Linker *linker)
{
    FOR_EACH (unit, linker->units) {
        bool has_duplicate = false;
        if (!unit->is_taken)
            warn_of_rejected(unit);
        else
            FOR_EACH (definition, unit->definitions) {
                has_duplicate = has_duplicate || report_duplicate(linker, definition);
                warn_of_shadowed(linker, definition);
                warn_of_weak_duplicate(linker, definition);
            }
    }
}
