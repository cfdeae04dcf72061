/* Decides which units make up the program. A build folder does not say what its linker was given,
   so its units are treated as one archive: a unit is taken when a taken one needs a name that it
   defines. What a linker could not have done is ruled out, each guess beyond that is a warning,
   and a name that stays ambiguous is left open, to be an error if the program reaches it. */
#include "link/linker.h"

#include "source/diagnostic.h"
#include "support/file.h"

#include <limits.h>
#include <string.h>

/* A name that a taken unit refers to, or defines in a way that yields to another definition. */
typedef struct Need {
    Symbol *symbol;
    Unit *user;
} Need;

typedef VEC(Need) Needs;

typedef struct Guess {
    const Definition *choice;
    const char *instead;
} Guess;

typedef struct Selection {
    Linker *linker;
    Needs required; /* only a unit can meet these */
    Needs optional; /* the program is whole without them, but would use a unit's definition */
    Needs unmet;    /* required, and no unit that could join has them */
    VEC(Guess) guesses;
    int taken, native_uses;
} Selection;

/* How much of two object paths is alike, in whole folders or automake's `program-` prefixes. */
static int closeness(const Unit *a, const Unit *b)
{
    if (a->object == b->object)
        return INT_MAX;
    int shared = 0;
    for (int i = 0; a->object[i] == b->object[i]; i++)
        if (a->object[i] == '/' || (a->object[i] == '-' && !strchr(a->object + i, '/')))
            shared = i + 1;
    return shared;
}

/* The rule for a source that was compiled twice. `main` is NULL while it is being chosen. */
static bool is_better_variant(const Unit *a, const Unit *b, const Unit *main)
{
    if (a->provenance != b->provenance)
        return a->provenance > b->provenance;
    if (a->file->target != b->file->target)
        return main ? a->file->target == main->file->target : target_is_host(a->file->target);
    if (a->unmet != b->unmet)
        return a->unmet < b->unmet;
    if (main && closeness(a, main) != closeness(b, main))
        return closeness(a, main) > closeness(b, main);
    size_t a_length = strlen(a->object), b_length = strlen(b->object);
    return a_length != b_length ? a_length < b_length : strcmp(a->object, b->object) < 0;
}

static void add_best_variant(Definitions *list, Definition *definition, const Unit *main)
{
    FOR_EACH (listed, *list)
        if (definition->unit->compiles->count == 1)
            break;
        else if (units_are_variants(listed->unit, definition->unit)) {
            if (is_better_variant(definition->unit, listed->unit, main))
                list->items[listed_index] = definition;
            return;
        }
    PUSH(&permanent, *list, definition);
}

static bool ends_with(const char *path, size_t length, const char *end)
{
    size_t size = strlen(end);
    return length >= size && memcmp(path + length - size, end, size) == 0;
}

/* How well --main names a path: by whole parts, by those without the extension, or at all. */
static int match(Name name, Name path)
{
    Name parts = name[0] == '/' ? name : intern_printf("/%s", name);
    path = path[0] == '/' ? path : intern_printf("/%s", path);
    size_t length = strlen(path);
    const char *dot = strchr(path_base(path), '.');
    if (ends_with(path, length, parts))
        return 3;
    if (dot && ends_with(path, (size_t)(dot - path), parts))
        return 2;
    return ends_with(path, length, name);
}

static int main_match(Name name, const Unit *unit)
{
    if (!name)
        return 1;
    name = strncmp(name, "../", 3) == 0 ? path_absolute(name) : path_tidy(name);
    int by_source = match(name, unit->source), by_object = match(name, unit->object);
    return by_source > by_object ? by_source : by_object;
}

static void list_mains(Definitions mains)
{
    FOR_EACH (main, mains)
        report_note((Place){.file = path_shown(main->unit->source)}, "has a main, compiled to %s",
                    path_shown(main->unit->object));
}

static void report_no_main(const Linker *linker)
{
    if (explain_rejected_units(linker, "main"))
        return;
    report_error(NOWHERE, "no unit defines 'main'");
    if (linker->units.count && !linker->units.items[0]->module)
        report_note(NOWHERE, "%s", missing_unit_hint);
}

bool select_main(Linker *linker)
{
    Name name = linker->request->main;
    const Module *program = linker->request->program;
    Definitions all = {0}, matching = {0};
    int best = 1;
    FOR_EACH (unit, linker->units) {
        if (!unit->main)
            continue;
        add_best_variant(&all, unit->main, NULL);
        int quality = main_match(name, unit);
        /* Among equal matches, a strong main beats a weak one, and a named unit a found one. */
        if (quality)
            quality = quality * 8 + !unit->main->global.symbol->is_weak * 4 +
                      (unit->provenance != UNIT_FOUND) * 2 +
                      (program && unit_is_named_like(unit, program->path));
        if (quality > best)
            matching.count = 0;
        if (quality >= best) {
            best = quality;
            add_best_variant(&matching, unit->main, NULL);
        }
    }
    linker->holds_several_programs = all.count > 1;
    if (matching.count == 1) {
        linker->main = matching.items[0]->unit;
        return true;
    }
    if (all.count && !matching.count)
        explain_rejected_units(linker, "main");
    if (!all.count)
        report_no_main(linker);
    else if (!matching.count)
        report_error(NOWHERE, "no unit with a 'main' has a path that ends in '%s'", name);
    else if (name)
        report_error(NOWHERE, "'--main %s' fits %d programs; give more of the path", name,
                     matching.count);
    else
        report_error(NOWHERE, "'main' is defined %d times; choose a program with --main",
                     matching.count);
    Definitions offered = matching.count ? matching : all;
    list_mains(offered);
    if (offered.count)
        advise_adding(linker, "--main", path_shown(offered.items[0]->unit->source));
    return false;
}

/* The strongest definition of the name in the taken units, or NULL. */
static Definition *taken_definition(const Linker *linker, Name name)
{
    Definition *best = NULL;
    FOR_EACH (offer, linker_offers(linker, name))
        if (offer->unit->is_taken &&
            (!best || definition_strength(offer) > definition_strength(best)))
            best = offer;
    return best;
}

/* Whether the command names a native archive or library with that name before the unit's archive.
 */
static bool comes_too_late(const Native *native, const Unit *member, Name name)
{
    Name earliest = map_get(&native->earliest, name);
    return earliest && native_position(native, earliest) < native_position(native, member->archive);
}

/* An archive gives its first member that has the name, and none for a name that is only weak. */
static Definitions candidates(const Linker *linker, Name name, bool with_excluded, bool is_weak)
{
    const Definition *current = taken_definition(linker, name);
    Definitions found = {0};
    if ((current && definition_strength(current) == STRENGTH_STRONG) ||
        map_get(&linker->native.fixed, name))
        return found;
    Strength least = current ? STRENGTH_STRONG : STRENGTH_WEAK;
    is_weak |= current && definition_strength(current) == STRENGTH_WEAK;
    FOR_EACH (offer, linker_offers(linker, name)) {
        const Unit *unit = offer->unit;
        if (unit->is_taken || unit->module || unit->clash || unit->is_passed_over ||
            (unit->is_excluded && !with_excluded) ||
            (unit->main && !unit->main->global.symbol->is_weak) ||
            definition_strength(offer) < least ||
            (unit->archive && (is_weak || comes_too_late(&linker->native, unit, name) ||
                               (found.count && LAST(found)->unit->archive))))
            continue;
        if (definition_strength(offer) > least)
            found.count = 0;
        least = definition_strength(offer);
        add_best_variant(&found, offer, linker->main);
    }
    return found;
}

Definitions select_candidates(const Linker *linker, Name name)
{
    Definitions possible = candidates(linker, name, false, false);
    return possible.count ? possible : candidates(linker, name, true, false);
}

static bool is_optional(const Linker *linker, const Symbol *reference)
{
    return reference->is_library || reference->is_weak || reference->is_provided ||
           native_is_known(&linker->native, symbol_link_name(reference));
}

static void take(Selection *selection, Unit *unit)
{
    unit->is_taken = true;
    selection->taken++;
    FOR_EACH (symbol, unit->references) {
        Needs *needs =
            is_optional(selection->linker, symbol) ? &selection->optional : &selection->required;
        PUSH(&permanent, *needs, ((Need){symbol, unit}));
    }
    FOR_EACH (definition, unit->definitions) {
        Symbol *symbol = definition->global.symbol;
        if (symbol->is_inline_only || symbol->is_weak || symbol->is_common)
            PUSH(&permanent, selection->optional, ((Need){symbol, unit}));
        if (!definition_is_exclusive(definition) || unit->module)
            continue;
        FOR_EACH (alternative, linker_offers(selection->linker, symbol_link_name(symbol)))
            if (!alternative->unit->is_taken &&
                definition_strength(alternative) == STRENGTH_STRONG) {
                alternative->unit->clash = definition;
                alternative->unit->is_excluded = true;
            }
    }
}

/* Native archives give what no unit does, and native code may need units in turn. */
static bool meet_natively(Selection *selection)
{
    Linker *linker = selection->linker;
    Native *native = &linker->native;
    FOR_EACH (need, selection->optional)
        if (!need.symbol->is_weak && !taken_definition(linker, symbol_link_name(need.symbol)))
            native_take(native, symbol_link_name(need.symbol));
    int before = selection->required.count;
    for (; selection->native_uses < native->uses.count; selection->native_uses++) {
        NativeUse use = native->uses.items[selection->native_uses];
        Name name = native_use_name(linker, use);
        if (taken_definition(linker, name))
            continue;
        if (use.is_needed)
            native_take(native, name);
        Definitions offers = linker_offers(linker, name);
        if (offers.count && !native_is_known(native, name) && (use.is_needed || !use.is_by_object))
            PUSH(&permanent, selection->required,
                 ((Need){offers.items[0]->global.symbol, linker->main}));
    }
    return selection->required.count > before;
}

/* Whether the unit needs a name that only excluded units define. */
static bool is_impossible(const Linker *linker, const Unit *unit)
{
    FOR_EACH (reference, unit->references) {
        Definitions offers = linker_offers(linker, symbol_link_name(reference));
        bool is_met = !offers.count || is_optional(linker, reference);
        FOR_EACH (offer, offers)
            is_met |= !offer->unit->is_excluded;
        if (!is_met)
            return true;
    }
    return false;
}

static void exclude_impossible(const Linker *linker)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        FOR_EACH (unit, linker->units)
            if (!unit->is_taken && !unit->is_excluded && is_impossible(linker, unit))
                has_changed = unit->is_excluded = true;
    }
}

/* The candidate that was compiled nearest to main, or NULL if none stands out. */
static Definition *nearest(const Linker *linker, Definitions alternatives)
{
    Definition *best = NULL;
    int most = -1;
    FOR_EACH (alternative, alternatives) {
        int shared = alternative->unit->provenance == UNIT_NAMED
                         ? INT_MAX
                         : closeness(alternative->unit, linker->main);
        if (shared >= most)
            best = shared > most ? alternative : NULL;
        most = shared > most ? shared : most;
    }
    return best;
}

/* Whether the inputs themselves say that the unit belongs with main. */
static bool is_given_with_main(const Linker *linker, const Unit *unit)
{
    return unit->provenance == UNIT_NAMED || unit->archive || unit->object == linker->main->object;
}

/* Meets each required need that has one answer, and keeps the others. */
static void take_required(Selection *selection)
{
    const Linker *linker = selection->linker;
    int kept = 0;
    FOR_EACH (need, selection->required) {
        Name name = symbol_link_name(need.symbol);
        if (taken_definition(linker, name))
            continue;
        Definitions alternatives = select_candidates(linker, name);
        Definition *choice = nearest(linker, alternatives);
        if (alternatives.count == 1 || (choice && is_given_with_main(linker, choice->unit)))
            take(selection, choice->unit);
        else if (alternatives.count && !linker->holds_several_programs &&
                 definition_strength(alternatives.items[0]) == STRENGTH_COMMON)
            FOR_EACH (alternative, alternatives) /* they are all one variable */
                take(selection, alternative->unit);
        else if (alternatives.count)
            selection->required.items[kept++] = need;
        else
            PUSH(&permanent, selection->unmet, need);
    }
    selection->required.count = kept;
}

static void note_guess(Selection *selection, const Definition *choice, const char *instead)
{
    PUSH(&permanent, selection->guesses, ((Guess){choice, instead}));
}

/* Whether a declaration and a definition could be those of one thing. */
static bool types_resemble(const Type *a, const Type *b)
{
    if (a->kind != TY_FUNCTION || b->kind != TY_FUNCTION)
        return a->kind == b->kind || (type_is_integer(a) && type_is_integer(b));
    if (a->is_variadic && !a->parameters.count)
        return true;
    if (a->parameters.count != b->parameters.count)
        return false;
    FOR_EACH (parameter, a->parameters)
        if (!types_resemble(parameter.type, b->parameters.items[parameter_index].type))
            return false;
    return true;
}

/* Returns whether it took a unit. */
static bool take_if_meant(Selection *selection, Need need)
{
    const Linker *linker = selection->linker;
    Name name = symbol_link_name(need.symbol);
    Definitions alternatives = candidates(linker, name, false, need.symbol->is_weak);
    Definition *choice = nearest(linker, alternatives);
    bool replaces_weak = need.symbol->is_weak || need.symbol->is_common;
    if (!choice || (linker->holds_several_programs && !is_given_with_main(linker, choice->unit) &&
                    !types_resemble(need.symbol->type, choice->global.symbol->type)))
        return false;
    if (!is_given_with_main(linker, choice->unit) && !need.symbol->is_inline_only) {
        if (replaces_weak)
            note_guess(selection, choice, "though only a weak or common symbol asks for this unit");
        else if (linker->holds_several_programs || alternatives.count > 1)
            note_guess(selection, choice, "not from the native library");
    }
    take(selection, choice->unit);
    return true;
}

static bool take_optional(Selection *selection)
{
    int before = selection->taken;
    FOR_EACH (need, selection->optional)
        if (take_if_meant(selection, need))
            take_required(selection);
    return selection->taken > before;
}

static bool take_nearest(Selection *selection)
{
    const Linker *linker = selection->linker;
    if (!linker->holds_several_programs)
        return false;
    FOR_EACH (need, selection->required) {
        Definitions alternatives = select_candidates(linker, symbol_link_name(need.symbol));
        Definition *choice = nearest(linker, alternatives);
        if (choice) {
            note_guess(selection, choice, "the nearest to main of the units that define it");
            take(selection, choice->unit);
            return true;
        }
    }
    return false;
}

/* The best variant of the unit's source, or NULL if one is already taken. */
static Unit *best_variant(const Linker *linker, Unit *unit)
{
    FOR_EACH (other, *unit->compiles)
        if (!other->is_passed_over && units_are_variants(unit, other)) {
            if (other->is_taken)
                return NULL;
            if (is_better_variant(other, unit, linker->main))
                unit = other;
        }
    return unit;
}

/* A constructor, destructor or entry of a section table in a unit that is left out, though it might
 * belong. */
static const Definition *stray_constructor(const Linker *linker, Unit *unit)
{
    if (unit->is_taken || unit->is_excluded || unit->module || unit->archive)
        return NULL;
    FOR_EACH (definition, unit->definitions)
        if (definition->global.symbol->constructor || definition->global.symbol->destructor ||
            (definition->global.symbol->is_used && definition->global.symbol->section))
            return best_variant(linker, unit) == unit ? definition : NULL;
    return NULL;
}

static bool take_constructors(Selection *selection)
{
    int before = selection->taken;
    const Linker *linker = selection->linker;
    FOR_EACH (unit, linker->units) {
        const Definition *constructor = stray_constructor(linker, unit);
        bool is_sure = is_given_with_main(linker, unit);
        if (!constructor || (linker->holds_several_programs && !is_sure))
            continue;
        if (!is_sure)
            note_guess(selection, constructor,
                       "to run with main, though nothing refers to this unit");
        take(selection, unit);
        take_required(selection);
    }
    return selection->taken > before;
}

/* Takes the units that the user or the real linker gave. A list of files with several mains is
   not the list of one link, and neither is a second executable. */
static void take_given(Selection *selection)
{
    const Linker *linker = selection->linker;
    Map other_programs = {0};
    bool is_one_link = true;
    FOR_EACH (unit, linker->units) {
        if (!unit->main || unit->main->global.symbol->is_weak)
            continue;
        if (unit->module && unit->module != linker->main->module)
            map_put(&permanent, &other_programs, unit->module, unit);
        if (unit->provenance == UNIT_NAMED && !units_are_variants(unit, linker->main))
            is_one_link = false;
    }
    take(selection, linker->main);
    FOR_EACH (unit, linker->units) {
        if (unit->provenance == UNIT_NAMED && !is_one_link)
            unit->provenance = UNIT_FOUND;
        /* What a rejected unit defines is unknown, so no need can ask for it. */
        bool is_given = unit->provenance == UNIT_NAMED ||
                        (unit->object == linker->main->object &&
                         (unit->file->rejection || linker->native.options.exports_all));
        if (!unit->is_taken && (unit->module ? !map_get(&other_programs, unit->module)
                                             : is_given && best_variant(linker, unit) == unit))
            take(selection, unit);
    }
}

static void warn_of_variant(const Linker *linker, const Unit *unit)
{
    Name name = linker->request->main;
    FOR_EACH (other, *unit->compiles) {
        if (other->is_taken || other->module || other->is_passed_over || other->archive ||
            other->digest == unit->digest || !units_are_variants(unit, other) ||
            other->provenance < unit->provenance ||
            (unit != linker->main && other->file->target != unit->file->target) ||
            (unit == linker->main ? main_match(name, unit) > main_match(name, other)
                                  : unit->object == linker->main->object))
            continue;
        report_warning((Place){.file = path_shown(unit->source)},
                       "compiled more than once, with different results; taking %s, not %s",
                       path_shown(unit->object), path_shown(other->object));
        return;
    }
}

static void warn_of_doubts(const Selection *selection)
{
    const Linker *linker = selection->linker;
    FOR_EACH (guess, selection->guesses) {
        report_warning(definition_place(guess.choice), "taking '%s' from here, %s",
                       guess.choice->global.symbol->c_name, guess.instead);
        if (guess_index == selection->guesses.count - 1)
            report_note(
                NOWHERE,
                "to be sure of what the real linker chose, add the native program to the inputs");
    }
    FOR_EACH (unit, linker->units) {
        const Definition *constructor = stray_constructor(linker, unit);
        if (constructor)
            report_warning(definition_place(constructor),
                           "'%s' %s, as nothing refers to its unit; name %s to add it",
                           constructor->global.symbol->c_name,
                           symbol_is_function(constructor->global.symbol) ? "will not run"
                                                                          : "is left out",
                           unit->file->path);
        else if (unit->is_taken && !unit->module)
            warn_of_variant(linker, unit);
    }
    Map told = {0};
    FOR_EACH (need, selection->optional) {
        Name name = symbol_link_name(need.symbol);
        Definitions alternatives = candidates(linker, name, false, need.symbol->is_weak);
        if (!alternatives.count || need.symbol->is_inline_only || map_get(&told, name))
            continue;
        map_put(&permanent, &told, name, need.symbol);
        report_warning(definition_place(alternatives.items[0]),
                       "not taking '%s' from here for %s; name %s if it belongs to the program",
                       need.symbol->c_name, path_shown(need.user->source),
                       alternatives.items[0]->unit->file->path);
    }
}

/* Rules out each taken variant that lacks a name which the program needs and another variant has.
   Returns whether there was one. */
static bool pass_over_variants(const Selection *selection)
{
    const Linker *linker = selection->linker;
    bool has_changed = false;
    FOR_EACH (need, selection->unmet)
        FOR_EACH (offer, linker_offers(linker, symbol_link_name(need.symbol))) {
            Unit *taken = offer->unit->clash ? offer->unit->clash->unit : NULL;
            if (taken && taken != linker->main && taken->provenance == UNIT_FOUND &&
                !offer->unit->is_passed_over && units_are_variants(taken, offer->unit))
                has_changed = taken->is_passed_over = true;
        }
    return has_changed;
}

static Selection select_once(Linker *linker)
{
    FOR_EACH (unit, linker->units) {
        unit->is_taken = false;
        unit->is_excluded = unit->is_passed_over || unit->file->target != current_target;
        unit->clash = NULL;
    }
    Selection selection = {.linker = linker};
    take_given(&selection);
    for (bool goes_on = true; goes_on;) {
        int before = selection.taken;
        exclude_impossible(linker);
        take_required(&selection);
        goes_on = selection.taken > before || take_optional(&selection) ||
                  take_nearest(&selection) || take_constructors(&selection) ||
                  meet_natively(&selection);
    }
    return selection;
}

void select_units(Linker *linker)
{
    FOR_EACH (unit, linker->units)
        FOR_EACH (reference, unit->references)
            unit->unmet += !is_optional(linker, reference) &&
                           !linker_offers(linker, symbol_link_name(reference)).count;
    Selection selection;
    do
        selection = select_once(linker);
    while (infer_wraps(linker) || pass_over_variants(&selection));
    warn_of_doubts(&selection);
}
