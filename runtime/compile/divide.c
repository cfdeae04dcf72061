/* Divides a program into files of C. Functions that need different flags go to different files. A
   large program is cut further, so that all cores can compile it, at places where no static
   function of the C source is called across the cut: gcc can then inline what it did natively. */
#include "compile/generator.h"

#include "support/process.h"

enum {
    FILE_WEIGHT = 12000, /* nodes; a smaller file would not repay starting gcc */
    FILES_PER_JOB = 4,
};

/* For each routine, the last one that a static call joins to it or to one before it. */
static int *find_reach(const Program *program)
{
    int *reach = NEW_ARRAY(&permanent, int, program->routines.count);
    FOR_EACH (routine, program->routines) {
        FOR_EACH (other, routine->mentioned) {
            bool is_before = other->index < routine->index;
            int first = is_before ? other->index : routine->index;
            int last = is_before ? routine->index : other->index;
            if (routine->function && other->function->symbol->linkage == LINK_INTERNAL &&
                last > reach[first])
                reach[first] = last;
        }
    }
    for (int i = 1; i < program->routines.count; i++)
        reach[i] = reach[i] > reach[i - 1] ? reach[i] : reach[i - 1];
    return reach;
}

static long weight_of_a_file(const Program *program)
{
    long total = 0, jobs = count_processors();
    FOR_EACH (routine, program->routines)
        total += routine->function ? routine->weight : 0;
    long share = jobs > 1 ? total / (jobs * FILES_PER_JOB) : total;
    return share > FILE_WEIGHT ? share : FILE_WEIGHT;
}

CFiles divide(Generator *gen, CFile **file_of)
{
    Program *program = gen->program;
    const long share = weight_of_a_file(program);
    const int *reach = find_reach(program);
    CFiles files = {0};
    Map open_files = {0}; /* by flags */
    FOR_EACH (routine, program->routines) {
        int index = routine->index;
        Name flags = routine_flags(routine);
        CFile *file = routine->function || !index ? map_get(&open_files, flags) : LAST(files);
        if (!file || (routine->function && file->weight > share &&
                      (reach[index - 1] < index || file->weight > 3 * share))) {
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
