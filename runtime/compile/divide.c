/* Divides a program into files of C. Functions that need different flags go to different files. A
   large program is cut further, so that all cores can compile it, at places where no static
   function of the C source is called across the cut: gcc can then inline what it did natively.

   Small files are cut where the names of functions say, so that an edit moves no other cut. Each
   gets a copy of the small static functions that it calls, for gcc to inline. */
#include "compile/generator.h"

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
            !starts_with(routine_flags(routine), "-O0"))
            map_put(&permanent, &gen->copied, routine, routine);
    }
    FOR_EACH (routine, gen->program->routines)
        FOR_EACH (other, routine->mentioned)
            if (routine_flags(other) != routine_flags(routine))
                map_put(&permanent, &gen->copied, other, NULL);
}

CFiles divide(Generator *gen, CFile **file_of)
{
    Program *program = gen->program;
    const bool is_small = gen->hooks.wants_small_files;
    const long share = weight_of_a_file(program, is_small);
    const int *reach = find_reach(program, is_small);
    if (is_small)
        choose_copies(gen);
    CFiles files = {0};
    Map open_files = {0}; /* by flags */
    FOR_EACH (routine, program->routines) {
        int index = routine->index;
        if (map_get(&gen->copied, routine))
            continue;
        Name flags = routine_flags(routine);
        CFile *file = routine->function || !files.count ? map_get(&open_files, flags) : LAST(files);
        bool is_free = index && reach[index - 1] < index;
        if (!file ||
            (routine->function &&
             (is_small ? is_free && starts_small_file(file, routine,
                                                      program->routines.items[index - 1], share)
                       : file->weight > share && (is_free || file->weight > 3 * share)))) {
            file = NEW(&permanent, CFile);
            file->flags = flags;
            PUSH(&permanent, files, file);
            map_put(&permanent, &open_files, flags, file);
        }
        file->weight += routine->weight;
        file_of[index] = file;
        if (routine->function)
            file_claim(gen, file, program_global(program, routine->function->symbol));
    }
    return files;
}
