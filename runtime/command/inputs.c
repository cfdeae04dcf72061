#include "command/inputs.h"

#include "command/outputs.h"
#include "link/elf-file.h"
#include "source/diagnostic.h"
#include "source/source.h"
#include "support/file.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct Reading {
    Inputs *inputs;
    const ReadOptions *options;
    Map seen, units; /* by the identity of a file, which may be reached twice */
    int found;       /* units, also those met before */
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
    unit->digest = digest_of(text, length);
    unit_scan(unit);
    PUSH(&permanent, reading->inputs->units, unit);
    return unit;
}

static void add_binary(Reading *reading, Name path)
{
    Binary binary = {0};
    if (!binary_read(path, &binary))
        return;
    if (!binary.units.count) {
        report_error((Place){.file = path}, "holds no MSVL");
        report_note(NOWHERE,
                    "build it with -fplugin-arg-c2m-embed; a native library goes after -l");
    }
    FOR_EACH (embedded, binary.units) {
        Unit *unit = add_text(reading, embedded.label, embedded.bytes, embedded.length);
        if (unit) {
            unit->provenance = embedded.provenance;
            unit->module = binary.module;
        }
    }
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

static bool is_unit_text(const char *text)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    text += starts_with(text, byte_order_mark) ? strlen(byte_order_mark) : 0;
    return starts_with(text, unit_opening);
}

/* A folder may hold other files named .m: linked programs, Objective-C, MATLAB. A damaged unit
   must not be passed over as one of those. */
static bool is_displaced_unit(Name path, const Head *head)
{
    const char *opening = strstr(head->text, unit_opening);
    if (!opening || !strstr(opening, "\n//@ source \""))
        return false;
    report_error((Place){path, 1, 0}, "this unit is damaged: its first line must be '%s...'",
                 unit_opening);
    report_note(NOWHERE, "remove what stands before that line, or compile its C file again");
    return true;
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
    if (binary_starts(head->text, head->length)) {
        add_binary(reading, path);
    } else if (starts_with(head->text, "#!")) {
        report_error((Place){.file = path}, "is a script, not MSVL");
        report_note(NOWHERE, "if libtool wrote it, the program is in .libs beside it");
    } else if (starts_with(head->text, "!<thin>")) {
        report_error((Place){.file = path}, "is a thin archive; name its objects instead");
    } else if ((failure = load_source(path, &source))) {
        report_error((Place){.file = path}, "cannot read: %s", failure);
    } else {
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
    if (!is_unit_text(head.text) && !binary_starts(head.text, head.length)) {
        if (is_displaced_unit(path, &head))
            return;
        if (provenance == UNIT_FOUND && starts_with(unit_opening, head.text) &&
            !outputs_include(path))
            report_warning(
                (Place){.file = path},
                "holds nothing; if it was a unit, remove it and compile its C file again");
    }
    if (provenance == UNIT_FOUND && !is_unit_text(head.text))
        return;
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

bool inputs_read(Inputs *inputs, const Options *options)
{
    *inputs = (Inputs){0};
    Reading reading = {.inputs = inputs, .options = &options->read};
    FOR_EACH (header, options->read.headers)
        file_note_read(header);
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
    return !error_count();
}
