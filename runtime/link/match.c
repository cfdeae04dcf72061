#include "link/match.h"

#include "link/elf-file.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

/* How well a unit matches, the most significant first. More is better. */
enum { IS_OWN_OUTPUT, LIKENESS, ABSENT_NAMES, PRESENT_NAMES, ABSENT_STRINGS, SCORE_COUNT };

typedef struct Candidate {
    Unit *unit;
    int scores[SCORE_COUNT];
    int position, given; /* of its source's name in the image; of the unit among the inputs */
    uint64_t address;
} Candidate;

/* The source files of one name in the image. */
typedef struct SourceGroup {
    VEC(int) positions;
    VEC(Candidate *) candidates, chosen;
} SourceGroup;

static Name source_name(const Unit *unit)
{
    return intern(path_base(unit->source));
}

/* NULL if the unit defines names, and the image has none of them. */
static Candidate *score_unit(const Image *image, Name path, Unit *unit)
{
    Candidate *candidate = NEW(&permanent, Candidate);
    int *scores = candidate->scores;
    FOR_EACH (definition, unit->definitions)
        if (definition_is_public(definition)) {
            bool is_present = image_defines(image, symbol_link_name(definition->global.symbol));
            scores[PRESENT_NAMES] += is_present;
            scores[ABSENT_NAMES] -= !is_present;
        }
    if (scores[ABSENT_NAMES] && !scores[PRESENT_NAMES])
        return NULL;
    FOR_EACH (reference, unit->references)
        scores[ABSENT_NAMES] -= !image_mentions(image, symbol_link_name(reference));
    Comparison comparison = image_compare(image, unit->object);
    scores[IS_OWN_OUTPUT] = file_identity(unit->object) == file_identity(path);
    scores[LIKENESS] = (int)comparison.likeness;
    candidate->address = comparison.address;
    candidate->unit = unit;
    return candidate;
}

static int compare_scores(const Candidate *a, const Candidate *b)
{
    for (int i = 0; i < SCORE_COUNT; i++)
        if (a->scores[i] != b->scores[i])
            return b->scores[i] - a->scores[i];
    return 0;
}

static int best_first(const void *one, const void *other)
{
    const Candidate *a = *(Candidate *const *)one, *b = *(Candidate *const *)other;
    if (compare_scores(a, b))
        return compare_scores(a, b);
    int provenance = (int)b->unit->provenance - (int)a->unit->provenance;
    return provenance ? provenance : a->given - b->given;
}

static int lowest_first(const void *one, const void *other)
{
    const Candidate *a = *(Candidate *const *)one, *b = *(Candidate *const *)other;
    if (a->position != b->position)
        return a->position - b->position;
    return a->address != b->address ? (a->address > b->address) - (a->address < b->address)
                                    : a->given - b->given;
}

#define SORT(vector, order)                                                                        \
    ((vector).count                                                                                \
         ? qsort((void *)(vector).items, (size_t)(vector).count, sizeof(Candidate *), order)       \
         : (void)0)

/* The chosen candidate that leaves no room for this one, or NULL. */
static const Candidate *conflicting_choice(const Map *owners, const SourceGroup *group,
                                           const Unit *unit)
{
    FOR_EACH (definition, unit->definitions) {
        const Candidate *owner = map_get(owners, symbol_link_name(definition->global.symbol));
        if (owner && definition_is_exclusive(definition))
            return owner;
    }
    return group->chosen.count == group->positions.count ? LAST(group->chosen) : NULL;
}

static void warn_of_tie(Name path, const Candidate *chosen, const Candidate *other)
{
    if (compare_scores(chosen, other) || chosen->unit->digest == other->unit->digest ||
        chosen->unit->provenance > other->unit->provenance)
        return;
    report_warning((Place){.file = path}, "does not show whether it has %s or %s; taking the first",
                   path_shown(chosen->unit->object), path_shown(other->unit->object));
    report_note(NOWHERE, "to take the other, add %s to the inputs", other->unit->file->path);
}

Units match_units(const Image *image, Name path, Units units, bool warns)
{
    Map by_source = {0}, owners = {0};
    VEC(SourceGroup *) groups = {0};
    VEC(Candidate *) all = {0}, chosen = {0};
    Names sources = image_sources(image);
    FOR_EACH (source, sources) {
        if (!map_get(&by_source, source)) {
            PUSH(&permanent, groups, NEW(&permanent, SourceGroup));
            map_put(&permanent, &by_source, source, LAST(groups));
        }
        PUSH(&permanent, ((SourceGroup *)map_get(&by_source, source))->positions, source_index);
    }
    FOR_EACH (unit, units) {
        SourceGroup *group = map_get(&by_source, source_name(unit));
        Candidate *candidate = group ? score_unit(image, path, unit) : NULL;
        if (candidate) {
            candidate->given = unit_index;
            PUSH(&permanent, group->candidates, candidate);
            PUSH(&permanent, all, candidate);
        }
    }
    FOR_EACH (group, groups)
        FOR_EACH (candidate, group->candidates)
            if (group->candidates.count > group->positions.count &&
                candidate->scores[LIKENESS] == LIKENESS_SAME)
                candidate->scores[ABSENT_STRINGS] =
                    -image_missing_strings(image, candidate->unit->object);

    SORT(all, best_first);
    FOR_EACH (candidate, all) {
        const Unit *unit = candidate->unit;
        SourceGroup *group = map_get(&by_source, source_name(unit));
        const Candidate *conflict = conflicting_choice(&owners, group, unit);
        if (conflict) {
            if (warns)
                warn_of_tie(path, conflict, candidate);
            continue;
        }
        if (warns && candidate->scores[LIKENESS] == LIKENESS_DIFFERENT)
            report_warning((Place){.file = path},
                           "was not linked from the present %s; taking its unit all the same",
                           path_shown(unit->object));
        PUSH(&permanent, group->chosen, candidate);
        FOR_EACH (definition, unit->definitions)
            if (definition_is_exclusive(definition))
                map_put(&permanent, &owners, symbol_link_name(definition->global.symbol),
                        candidate);
    }
    FOR_EACH (group, groups) {
        SORT(group->chosen, lowest_first);
        FOR_EACH (candidate, group->chosen) {
            candidate->position = group->positions.items[candidate_index];
            PUSH(&permanent, chosen, candidate);
        }
    }
    SORT(chosen, lowest_first);
    Units matched = {0};
    FOR_EACH (candidate, chosen)
        PUSH(&permanent, matched, candidate->unit);
    return matched;
}

typedef struct Search {
    const Image *image;
    Map seen;    /* paths */
    Map defined; /* by the units, and by the objects found so far */
    Names found;
} Search;

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && strcmp(dot, extension) == 0;
}

/* An object from C is never taken: its unit is missing, and no property would see its code. */
static void try_object(Search *search, Name path)
{
    Comparison comparison = image_compare(search->image, path);
    Binary binary;
    if (comparison.likeness != LIKENESS_SAME || has_extension(comparison.source, ".c") ||
        binary_read(path, &binary) || !binary.objects.count)
        return;
    Names names = binary.objects.items[0]->strong;
    if (!names.count && !comparison.source)
        return;
    if (!names.count)
        ADD_WORDS(&names, comparison.source);
    FOR_EACH (name, names)
        if (map_get(&search->defined, name))
            return;
    FOR_EACH (name, names)
        map_put(&permanent, &search->defined, name, search);
    PUSH(&permanent, search->found, path);
}

static void search_folder(Search *search, Name folder, int depth)
{
    struct dirent **entries;
    Name visit = intern_printf("%d %s", depth, folder);
    int count = map_get(&search->seen, visit) ? -1 : scandir(folder, &entries, NULL, alphasort);
    if (count < 0)
        return;
    map_put(&permanent, &search->seen, visit, search);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        Name path = path_join(folder, name);
        if (has_extension(name, ".o") && !map_get(&search->seen, path)) {
            map_put(&permanent, &search->seen, path, search);
            try_object(search, path);
        } else if (depth && entries[i]->d_type == DT_DIR && name[strspn(name, ".")]) {
            search_folder(search, path, depth - 1);
        }
        free(entries[i]);
    }
    free((void *)entries);
}

static bool has_other_code(const Search *search, Units units)
{
    static const char *const extensions[] = {".cc", ".cpp", ".cxx", ".C", ".s", ".S", ".asm"};
    Names sources = image_sources(search->image);
    FOR_EACH (source, sources)
        for (int i = 0; i < COUNT_OF(extensions); i++)
            if (has_extension(source, extensions[i]))
                return true;
    const Image *image = search->image;
    FOR_EACH (unit, units) {
        FOR_EACH (reference, unit->references) {
            Name name = symbol_link_name(reference);
            if (image_defines(image, name) && !map_get(&search->defined, name) &&
                (!reference->is_library ||
                 (symbol_is_function(reference) && !image_hides(image, name) &&
                  image_defines_strongly(image, name))))
                return true;
        }
        FOR_EACH (definition, unit->definitions) {
            Name name = symbol_link_name(definition->global.symbol);
            if (definition->global.symbol->is_weak && image_defines_strongly(image, name) &&
                !map_get(&search->defined, name))
                return true;
        }
    }
    return false;
}

Names match_native_objects(const Image *image, Name path, Units units)
{
    enum { DEPTH = 3 };
    Search search = {.image = image};
    FOR_EACH (unit, units) {
        map_put(&permanent, &search.seen, unit->object, unit);
        FOR_EACH (definition, unit->definitions)
            if (definition_is_exclusive(definition))
                map_put(&permanent, &search.defined, symbol_link_name(definition->global.symbol),
                        unit);
    }
    if (!has_other_code(&search, units))
        return search.found;
    FOR_EACH (unit, units)
        search_folder(&search, path_folder(path_absolute(unit->object)), DEPTH);
    search_folder(&search, path_folder(path_absolute(path)), DEPTH);
    return search.found;
}
