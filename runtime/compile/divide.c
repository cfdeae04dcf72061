/* Divides a program into files of C. Functions that need different flags go to different files, and
   so do units that assembly keeps together. A large program is cut further, so that all cores can
   compile it, at places where no static function of the C source is called across the cut: gcc can
   then inline what it did natively.

   Small files are cut where the names of functions say, so that an edit moves no other cut. Each
   gets a copy of the small static functions that it calls, for gcc to inline. */
#include "compile/generator.h"

#include "msvl/assembly.h"
#include "support/process.h"

#include <string.h>

enum {
    FILE_WEIGHT = 12000, /* nodes; a smaller file would not repay starting gcc */
    FILES_PER_JOB = 4,
    SMALL_FILES = 24, /* at most about so many */
    SMALL_FILE_WEIGHT = 2048,
    FUNCTIONS_PER_CUT = 8,
    COPIED_WEIGHT = 40,
};

/* For each routine, the last one that a static call joins to it or to one before it. */
static int *find_reach(const Program *program, bool only_if_needed)
{
    int *reach = NEW_ARRAY(&permanent, int, program->routines.count);
    FOR_EACH (routine, program->routines) {
        FOR_EACH (other, routine->mentioned) {
            bool is_before = other->index < routine->index;
            int first = is_before ? other->index : routine->index;
            int last = is_before ? routine->index : other->index;
            if (routine->function && other->function->symbol->linkage == LINK_INTERNAL &&
                (!only_if_needed || other->function->symbol->is_inlined) && last > reach[first])
                reach[first] = last;
        }
    }
    for (int i = 1; i < program->routines.count; i++)
        reach[i] = reach[i] > reach[i - 1] ? reach[i] : reach[i - 1];
    return reach;
}

static long weight_of_a_file(const Program *program, bool is_small)
{
    long total = 0, jobs = count_processors();
    FOR_EACH (routine, program->routines)
        total += routine->function ? routine->weight : 0;
    long small = SMALL_FILE_WEIGHT;
    while (small * SMALL_FILES < total)
        small *= 2;
    if (is_small)
        return small;
    long share = jobs > 1 ? total / (jobs * FILES_PER_JOB) : total;
    return share > FILE_WEIGHT ? share : FILE_WEIGHT;
}

static bool starts_small_file(const CFile *file, const Routine *routine, const Routine *before,
                              long share)
{
    const Symbol *symbol = routine->function->symbol;
    long weight = file->weight + routine->weight;
    bool is_marked = symbol->origin.file != before->function->symbol->origin.file ||
                     (hash_bytes(symbol->name, strlen(symbol->name)) >> 8) % FUNCTIONS_PER_CUT == 0;
    return weight > (is_marked ? share / 2 : 2 * share);
}

static void choose_copies(Generator *gen)
{
    FOR_EACH (routine, gen->program->routines) {
        Symbol *symbol = routine->function ? routine->function->symbol : NULL;
        if (symbol && symbol->linkage == LINK_INTERNAL && routine->weight <= COPIED_WEIGHT &&
            !routine->is_addressed && !routine->needs_own_code && !symbol->section &&
            !symbol->unit && !starts_with(routine_flags(routine), "-O0"))
            map_put(&permanent, &gen->copied, routine, routine);
    }
    FOR_EACH (routine, gen->program->routines)
        FOR_EACH (other, routine->mentioned)
            if (routine_flags(other) != routine_flags(routine))
                map_put(&permanent, &gen->copied, other, NULL);
}

/* What an inlined function does with its frame, it does with its caller's. */
static void spread_need_for_own_code(const Program *program)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        FOR_EACH (routine, program->routines)
            FOR_EACH (other, routine->mentioned)
                if (other->needs_own_code && other->function->symbol->is_inlined &&
                    !routine->needs_own_code)
                    has_changed = routine->needs_own_code = true;
    }
}

static CFile *add_file(CFiles *files, Name flags, int unit)
{
    CFile *file = NEW(&permanent, CFile);
    *file = (CFile){.flags = flags, .unit = unit};
    PUSH(&permanent, *files, file);
    return file;
}

/* The last file of that unit, or a new one. */
static CFile *file_of_unit(Generator *gen, CFiles *files, int unit)
{
    for (int i = files->count - 1; i >= 0; i--)
        if (files->items[i]->unit == unit)
            return files->items[i];
    return add_file(files, routine_flags(LAST(gen->program->routines)), unit);
}

/* A `.symver` holds for each file of its unit. */
static void place_assembly(CFiles files, const CFile *home, const Symbol *carrier)
{
    AssemblyWords words = assembly_words(carrier->assembly->text);
    bool picks_version = false;
    FOR_EACH (word, words)
        picks_version |= word.role == WORD_VERSIONED;
    FOR_EACH (file, files)
        if (file == home || (picks_version && file->unit == home->unit))
            buffer_printf(&file->assembly, "%s\n", carrier->assembly->text);
}

/* The entries of sections share one file, which keeps their order. */
static void place_variables(Generator *gen, CFiles *files)
{
    FOR_EACH (global, gen->program->globals) {
        const Symbol *symbol = global->symbol;
        if (global->routine || !global->is_defined ||
            !(symbol->section || symbol->unit || symbol->assembly))
            continue;
        CFile *file = file_of_unit(gen, files, symbol->section ? 0 : symbol->unit);
        file_claim(gen, file, global);
        if (symbol->assembly)
            place_assembly(*files, file, symbol);
    }
}

CFiles divide(Generator *gen, CFile **file_of)
{
    Program *program = gen->program;
    const bool is_small = gen->hooks.wants_small_files;
    const long share = weight_of_a_file(program, is_small);
    const int *reach = find_reach(program, false), *inlined_reach = find_reach(program, true);
    spread_need_for_own_code(program);
    if (is_small)
        choose_copies(gen);
    CFiles files = {0};
    Map open_files = {0}; /* by unit and flags */
    FOR_EACH (routine, program->routines) {
        int index = routine->index;
        if (!routine->function || map_get(&gen->copied, routine))
            continue;
        int unit = routine->function->symbol->unit;
        Name kind = intern_printf("%d %s", unit, routine_flags(routine));
        CFile *file = map_get(&open_files, kind);
        if (!file ||
            (!unit && inlined_reach[index - 1] < index &&
             (is_small ? starts_small_file(file, routine, program->routines.items[index - 1], share)
                       : file->weight > (reach[index - 1] < index ? share : 3 * share)))) {
            file = add_file(&files, routine_flags(routine), unit);
            map_put(&permanent, &open_files, kind, file);
        }
        file->weight += routine->weight;
        file_of[index] = file;
        file_claim(gen, file, program_global(program, routine->function->symbol));
    }
    place_variables(gen, &files);
    file_of[LAST(program->routines)->index] = file_of_unit(gen, &files, 0);
    return files;
}
