#include "command/inputs.h"

#include "command/outputs.h"
#include "link/elf-file.h"
#include "link/match.h"
#include "link/native.h"
#include "source/diagnostic.h"
#include "source/source.h"
#include "support/file.h"
#include "support/process.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct Reading {
    Inputs *inputs;
    const ReadOptions *options;
    Map seen, units; /* by the identity of a file, which may be reached twice */
    Modules modules; /* without embedded units */
    bool wants_only_mains, has_stale_unit;
    int found; /* units, also those met before */
} Reading;

/* Passes over the lines that tell one compile of a source from another. */
static uint64_t digest_of(const char *text, size_t length)
{
    static const char *const skipped[] = {"//@ c2m ", "//@ source ", "//@ object ",
                                          "//@ directory ", "//@ file "};
    const char *end = text + length;
    for (int i = 0; i < COUNT_OF(skipped); i++)
        while (starts_with(text, skipped[i]) && strchr(text, '\n'))
            text = strchr(text, '\n') + 1;
    return hash_bytes(text, (size_t)(end - text));
}

typedef struct Sources {
    Name directory;
    Map seen;
} Sources;

static bool note_source(MsvlStmt *stmt, void *context)
{
    Sources *sources = context;
    Name path = stmt->origin.file;
    if (path && !map_get(&sources->seen, path)) {
        map_put(&permanent, &sources->seen, path, sources);
        file_note_read(path_join(sources->directory, path));
    }
    return true;
}

/* Messages and reports quote the C files, so those count as inputs. */
static void note_sources(const MsvlFile *file)
{
    Sources sources = {file->directory ? file->directory : "", {0}};
    if (file->source)
        file_note_read(path_join(sources.directory, file->source));
    msvl_walk(file->body, &(MsvlVisitor){note_source, NULL, &sources});
}

/* gcc -H lists each file that it includes, after a row of dots. */
static void note_headers(Names headers)
{
    FOR_EACH (header, headers) {
        file_note_read(header);
        Names command = {0};
        ADD_WORDS(&command, "gcc", "-H", "-fsyntax-only", "-w", "-I.", "-xc",
                  path_absolute(header));
        Buffer list = {0};
        process_run(command, &list, &list);
        char *rest = arena_printf(&permanent, "%s", buffer_text(&list));
        for (const char *line; (line = strsep(&rest, "\n"));)
            if (*line == '.' && strchr(line, ' '))
                file_note_read(strchr(line, ' ') + 1);
        buffer_release(&list);
    }
}

/* The text ends in a NUL. Returns the unit, if it is one. */
static Unit *add_text(Reading *reading, Name path, const char *text, size_t length)
{
    MsvlFile *file = read_text(path, text, length, reading->options);
    if (file && outputs_exist())
        note_sources(file);
    if (file && file->kind != MSVL_UNIT)
        PUSH(&permanent, reading->inputs->programs, file);
    if (!file || file->kind != MSVL_UNIT)
        return NULL;
    Unit *unit = NEW(&permanent, Unit);
    unit->file = file;
    unit->digest = digest_of(text, length) + (uint64_t)(file->target - targets);
    unit_scan(unit);
    PUSH(&permanent, reading->inputs->units, unit);
    return unit;
}

/* `folders` is where it would find its shared libraries. */
static void add_binary(Reading *reading, Name path, Names folders)
{
    Inputs *inputs = reading->inputs;
    Binary binary;
    const char *failure = binary_read(path, &binary);
    if (failure) {
        report_error((Place){.file = path}, "cannot read: %s", failure);
        return;
    }
    if (binary.module)
        FOR_EACH (folder, folders)
            PUSH(&permanent, binary.module->folders, folder);
    if (binary.objects.count)
        PUSH(&permanent, inputs->native_files, path_absolute(path));
    else if (binary.module && !binary.units.count)
        PUSH(&permanent, reading->modules, binary.module);
    Units units = {0};
    FOR_EACH (embedded, binary.units) {
        Unit *unit = add_text(reading, embedded.label, embedded.bytes, embedded.length);
        if (unit) {
            unit->provenance = binary.module       ? UNIT_LINKED
                               : binary.is_archive ? UNIT_FOUND
                                                   : UNIT_NAMED;
            unit->module = binary.module;
            unit->is_embedded = true;
            unit->archive = binary.is_archive ? path : NULL;
            PUSH(&permanent, units, unit);
        }
    }
    Image *image = binary.module && units.count ? image_open(path) : NULL;
    Names objects = image ? match_native_objects(image, path, units) : (Names){0};
    FOR_EACH (object, objects)
        PUSH(&permanent, inputs->native_files, object);
    if (image && image_is_complete(image))
        binary.module->image = image;
    else
        image_close(image);
}

/* The program that a script of libtool's stands for, or NULL. */
static Name libtool_program(Name path, Names *folders)
{
    static const char setting[] = "LD_LIBRARY_PATH=\"";
    Source script;
    if (load_regular_source(path, &script) ||
        !strstr(script.text, "temporary wrapper script for .libs/"))
        return NULL;
    const char *list = strstr(script.text, setting);
    if (list)
        *folders =
            path_list(intern_bytes(list + strlen(setting), strcspn(list + strlen(setting), "$\"")));
    return path_join(path_join(path_folder(path), ".libs"), path_base(path));
}

static void report_unreadable(Name path)
{
    report_error((Place){.file = path}, "cannot read: %s", strerror(errno));
}

/* Enough of a file's start to tell its kind. */
typedef struct Head {
    char text[4096];
    size_t length;
} Head;

static const char unit_opening[] = "//@ c2m unit ";

/* A folder may hold other files named .m: linked programs, Objective-C, MATLAB. A unit counts even
   if somebody has written above its first line. */
static bool is_unit_text(const char *text)
{
    const char *opening = strstr(text, unit_opening);
    return opening &&
           (opening - text <= (int)strlen("\xef\xbb\xbf") || strstr(opening, "\n//@ source \""));
}

static bool read_head(Name path, Head *head)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    head->length = fread(head->text, 1, sizeof head->text - 1, file);
    fclose(file);
    return true;
}

/* Returns the unit, if the file is one. */
static Unit *add_contents(Reading *reading, Name path, const Head *head)
{
    Source source;
    const char *failure;
    Names folders = {0};
    if (binary_starts(head->text, head->length)) {
        add_binary(reading, path, folders);
    } else if (starts_with(head->text, "#!")) {
        Name program = libtool_program(path, &folders);
        if (program)
            add_binary(reading, program, folders);
        else
            report_error((Place){.file = path},
                         "is a script, not MSVL; name the program that it runs");
    } else if ((failure = load_source(path, &source))) {
        report_error((Place){.file = path}, "cannot read: %s", failure);
    } else if (!reading->wants_only_mains || strstr(source.text, "function main(")) {
        return add_text(reading, path, source.text, source.length);
    }
    return NULL;
}

static void add_file(Reading *reading, Name path, const struct stat *status, Provenance provenance)
{
    Head head = {0};
    if (S_ISREG(status->st_mode) && !read_head(path, &head)) {
        report_unreadable(path);
        return;
    }
    if (provenance == UNIT_FOUND && !is_unit_text(head.text)) {
        if (starts_with(unit_opening, head.text) && !outputs_include(path))
            report_warning(
                (Place){.file = path},
                "holds nothing; if it was a unit, remove it and compile its C file again");
        return;
    }
    file_note_read(path);
    reading->found++;
    Name identity = file_identity(path);
    if (!map_get(&reading->seen, identity)) {
        map_put(&permanent, &reading->seen, identity, reading);
        map_put(&permanent, &reading->units, identity, add_contents(reading, path, &head));
    }
    Unit *unit = map_get(&reading->units, identity);
    if (unit && provenance > unit->provenance)
        unit->provenance = provenance;
}

static int compare_entries(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* Symbolic links to folders are not followed, so the search ends and stays inside. */
static void search_folder(Reading *reading, Name folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, compare_entries);
    if (count < 0) {
        report_unreadable(folder);
        return;
    }
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name, *extension = strrchr(name, '.');
        bool is_msvl = extension && strcmp(extension, ".m") == 0;
        bool may_be_folder = entries[i]->d_type == DT_DIR || entries[i]->d_type == DT_UNKNOWN;
        if ((is_msvl || may_be_folder) && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
            Name path = path_join(folder, name);
            struct stat status;
            if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode))
                search_folder(reading, path);
            else if (is_msvl && stat(path, &status) == 0 && S_ISREG(status.st_mode))
                add_file(reading, path, &status, UNIT_FOUND);
        }
        free(entries[i]);
    }
    free((void *)entries);
}

static int compare_units(const void *one, const void *other)
{
    const Unit *a = *(Unit *const *)one, *b = *(Unit *const *)other;
    if (a->source != b->source)
        return strcmp(a->source, b->source);
    if (a->object != b->object)
        return strcmp(a->object, b->object);
    return (a->digest > b->digest) - (a->digest < b->digest);
}

static void add_folder(Reading *reading, Name folder)
{
    Units *units = &reading->inputs->units;
    int first = units->count, found = reading->found, errors = error_count();
    search_folder(reading, folder);
    /* In a parallel build, the names of the files depend on which compile ended first. */
    if (units->count > first)
        qsort((void *)(units->items + first), (size_t)(units->count - first), sizeof(Unit *),
              compare_units);
    if (reading->found == found && error_count() == errors) {
        report_error((Place){.file = folder}, "this folder holds no unit");
        report_note(NOWHERE, "%s", missing_unit_hint);
    }
}

static bool has_main(Units units)
{
    FOR_EACH (unit, units)
        if (unit->main)
            return true;
    return false;
}

/* Only the assembler runs between the writing of a unit and of its object. */
static void warn_if_stale(Reading *reading, const Unit *unit)
{
    enum { SECONDS_TO_ASSEMBLE = 5, BYTES_PER_SECOND = 1 << 20 };
    const char *extension = strrchr(unit->object, '.');
    struct stat own, object;
    if (reading->has_stale_unit || unit->is_embedded || !extension ||
        strcmp(extension, ".o") != 0 || stat(unit->file->path, &own) != 0 ||
        stat(unit->object, &object) != 0 ||
        object.st_mtime - own.st_mtime <= SECONDS_TO_ASSEMBLE + object.st_size / BYTES_PER_SECOND)
        return;
    reading->has_stale_unit = true;
    report_warning((Place){.file = unit->file->path}, "is older than %s, which it stands for",
                   path_shown(unit->object));
    report_note(NOWHERE, "%s", missing_unit_hint);
}

/* A unit that is in two modules has its variables twice, so the second gets a copy. */
static void claim_units(Reading *reading, Module *module, Units matched, Units *claimed)
{
    FOR_EACH (unit, matched) {
        Source source;
        if (unit->module && !load_source(unit->file->path, &source))
            unit = add_text(reading, unit->file->path, source.text, source.length);
        if (!unit || unit->module)
            continue;
        unit->module = module;
        unit->provenance = UNIT_LINKED;
        warn_if_stale(reading, unit);
        PUSH(&permanent, *claimed, unit);
    }
}

/* Returns whether the module shows which of the units it was made of. */
static bool match_module(Reading *reading, Module *module, Units offered, Units *claimed)
{
    Image *image = image_open(module->path);
    bool is_complete = image && image_is_complete(image);
    Units matched = is_complete ? match_units(image, module->path, offered, true) : (Units){0};
    Names objects = matched.count ? match_native_objects(image, module->path, matched) : (Names){0};
    FOR_EACH (object, objects)
        PUSH(&permanent, reading->inputs->native_files, object);
    if (is_complete)
        module->image = image;
    else
        image_close(image);
    if (module->is_program && !offered.count) {
        report_error((Place){.file = module->path}, "holds no MSVL");
        report_note(NOWHERE,
                    "name its folder of units too, or build it with -fplugin-arg-c2m-embed");
    } else if (module->is_program && !is_complete) {
        report_warning(
            (Place){.file = module->path},
            "is stripped or was built with -flto, so its units are chosen as from a folder alone");
    } else if (module->is_program && !has_main(matched)) {
        report_error((Place){.file = module->path}, "its 'main' is in none of the units");
        report_note(NOWHERE, "%s", missing_unit_hint);
    }
    claim_units(reading, module, matched, claimed);
    return matched.count > 0;
}

/* Whether a unit from a folder can be part of a program with embedded units, or of its libraries.
 */
static bool may_belong(const Module *program, Units matched, const Unit *unit)
{
    FOR_EACH (other, matched)
        if (other == unit)
            return true;
    FOR_EACH (definition, unit->definitions)
        if (definition_is_exclusive(definition) &&
            image_defines(program->image, symbol_link_name(definition->global.symbol)))
            return false;
    return native_needs_libraries(program);
}

/* A program without embedded units picks from the others, and then so do the shared libraries. */
static void match_modules(Reading *reading)
{
    Inputs *inputs = reading->inputs;
    Units offered = {0}, claimed = {0}, kept = {0};
    bool is_exact = false;
    const Module *embedding = NULL;
    FOR_EACH (unit, inputs->units) {
        PUSH(&permanent, *(unit->module ? &kept : &offered), unit);
        if (unit->module && unit->module->is_program)
            embedding = unit->module;
    }
    FOR_EACH (module, reading->modules)
        if (module->is_program && inputs->program) {
            report_error((Place){.file = module->path}, "is a second program; give only one");
        } else if (module->is_program) {
            inputs->program = module;
            is_exact = match_module(reading, module, offered, &claimed);
        }
    FOR_EACH (module, reading->modules)
        if (!module->is_program &&
            !((is_exact || embedding) && match_module(reading, module, offered, &claimed)))
            PUSH(&permanent, inputs->native_libraries, module);
    const Image *image = embedding && !inputs->program ? embedding->image : NULL;
    if (!claimed.count && !image)
        return;
    Units matched = image ? match_units(image, embedding->path, offered, false) : (Units){0};
    FOR_EACH (unit, kept)
        PUSH(&permanent, claimed, unit);
    FOR_EACH (unit, offered)
        if (!unit->module && (unit->provenance == UNIT_NAMED ||
                              (image ? may_belong(embedding, matched, unit) : !is_exact)))
            PUSH(&permanent, claimed, unit);
    inputs->units = claimed;
}

/* An object that was compiled to one of the units names that unit. */
static void prefer_units_to_objects(Reading *reading)
{
    Inputs *inputs = reading->inputs;
    Map by_object = {0};
    FOR_EACH (unit, inputs->units)
        map_put(&permanent, &by_object, unit->object, unit);
    Names files = {0};
    FOR_EACH (path, inputs->native_files) {
        Unit *unit = map_get(&by_object, path);
        if (!unit) {
            PUSH(&permanent, files, path);
        } else if (unit->provenance == UNIT_FOUND) {
            unit->provenance = UNIT_NAMED;
            warn_if_stale(reading, unit);
        }
    }
    inputs->native_files = files;
}

/* Of a folder that has units for several targets, -m32 or -m64 picks those of one. */
static void keep_target(Inputs *inputs, const Target *asked)
{
    Units kept = {0};
    bool has_program = false;
    FOR_EACH (unit, inputs->units) {
        has_program |= unit->main && unit->file->target == asked;
        if (unit->file->target == asked || unit->provenance != UNIT_FOUND)
            PUSH(&permanent, kept, unit);
    }
    if (has_program)
        inputs->units = kept;
}

bool inputs_can_take(Name program, Name folder)
{
    struct stat status;
    Head head = {0};
    Binary binary;
    if (stat(program, &status) != 0 || !S_ISREG(status.st_mode) || !read_head(program, &head))
        return false;
    if (starts_with(head.text, "#!"))
        program = libtool_program(program, &(Names){0});
    if (!program || binary_read(program, &binary) || !binary.module || !binary.module->is_program)
        return false;
    FOR_EACH (embedded, binary.units)
        if (strstr(embedded.bytes, "function main("))
            return true;
    if (binary.units.count || !folder)
        return false;
    Inputs inputs = {0};
    ReadOptions options = {0};
    Reading reading = {.inputs = &inputs, .options = &options, .wants_only_mains = true};
    search_folder(&reading, folder);
    Image *image = image_open(program);
    bool can_take = false;
    if (image && image_is_complete(image))
        can_take = has_main(match_units(image, program, inputs.units, false));
    else
        FOR_EACH (unit, inputs.units)
            can_take |= unit->main && unit_is_named_like(unit, program);
    image_close(image);
    return can_take;
}

bool inputs_read(Inputs *inputs, const Options *options)
{
    *inputs = (Inputs){0};
    Reading reading = {.inputs = inputs, .options = &options->read};
    if (outputs_exist())
        note_headers(options->read.headers);
    FOR_EACH (input, options->inputs) {
        Name path = strcmp(input, "-") == 0 ? intern("/dev/stdin") : input;
        struct stat status;
        if (stat(path, &status) != 0) {
            bool may_be_output = errno == ENOENT && !strchr(path_base(path), '.');
            report_unreadable(path);
            if (may_be_output)
                report_note(NOWHERE, "%s", missing_unit_hint);
        } else if (S_ISDIR(status.st_mode)) {
            add_folder(&reading, path);
        } else {
            add_file(&reading, path, &status, UNIT_NAMED);
        }
    }
    if (error_count())
        return false;
    prefer_units_to_objects(&reading);
    match_modules(&reading);
    keep_target(inputs, asked_target(&options->read));
    if (!inputs->units.count && !inputs->programs.count && !error_count()) {
        report_error((Place){.file = options->inputs.items[0]}, "holds no MSVL");
        report_note(NOWHERE, "name a folder of units too, or build it with -fplugin-arg-c2m-embed");
    }
    return !error_count();
}
