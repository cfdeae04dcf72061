/* Drives the host's gcc: compiles the generated files and the runtime library on all cores, and
   links them. Whatever the cache holds is not made again. */
#include "toolchain/toolchain.h"

#include "link/archive.h"
#include "link/link-options.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"
#include "toolchain/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The files of runtime/lib, up to one with no name. runtime/toolchain.mk makes the table. */
extern const struct LibraryFile {
    const char *name, *text;
} library_files[];

/* A vector load of members that were just stored one by one has to wait for the stores. */
static const char *const library_flags[] = {"-O2", "-fno-tree-slp-vectorize", "-D_GNU_SOURCE",
                                            NULL};

typedef struct Job {
    Name source, object; /* within the scratch folder */
    const char *text;    /* NULL for a file of the library */
    size_t length;
    Names flags;
    Key key;
    bool includes_files; /* by its assembly. The key does not cover those */
    pid_t child;
} Job;

typedef struct Build {
    const Program *program;
    Name compiler;
    Scratch scratch;
    VEC(Job *) jobs;
    int processors;
    size_t size, size_done; /* bytes of generated C */
} Build;

static Key key_add_words(Key key, Names words)
{
    FOR_EACH (word, words)
        key = key_add_text(key, word);
    return key;
}

/* All that every object depends on: the compiler, as PATH finds it, the target, and the library's
 * text. */
static Key common_key(Name compiler)
{
    Key key = key_add_text(key_add_text(0, compiler), current_target->name);
    Names folders = path_list(strchr(compiler, '/') ? "." : getenv("PATH"));
    FOR_EACH (folder, folders) {
        if (!access(path_join(folder, compiler), X_OK)) {
            key = key_add_file(key, path_join(folder, compiler));
            break;
        }
    }
    for (const struct LibraryFile *file = library_files; file->name; file++)
        key = key_add_text(key, file->text);
    return key;
}

static void add_job(Build *build, Key key, Name name, Buffer *text, Names flags)
{
    Job *job = NEW(&permanent, Job);
    job->source = path_join(build->scratch.folder, name);
    job->object = intern_printf("%s.o", job->source);
    job->flags = flags;
    job->key = key_add_words(key, flags);
    job->key = text ? key_add(job->key, text->bytes, text->length) : key_add_text(job->key, name);
    if (text) {
        job->text = buffer_text(text);
        job->length = text->length;
        job->includes_files = strstr(job->text, ".incbin") || strstr(job->text, ".include");
        build->size += text->length;
    }
    PUSH(&permanent, build->jobs, job);
}

static bool write_source(Name path, const char *text, size_t length)
{
    if (file_write(path, text, length))
        return true;
    report_error(NOWHERE, "cannot write '%s': %s", path, strerror(errno));
    return false;
}

static bool write_library(const Build *build)
{
    for (const struct LibraryFile *file = library_files; file->name; file++)
        if (!write_source(path_join(build->scratch.folder, file->name), file->text,
                          strlen(file->text)))
            return false;
    return true;
}

/* The child's messages go to the file `log`, and the rest of its output to `trace`. They are in
   English, as the linker's are read. */
static pid_t start_compiler(const Build *build, Names arguments, Name log, Name trace)
{
    Names command = {0}, settings = {0};
    ADD_WORDS(&command, build->compiler,
              target_is_host(current_target) ? NULL : current_target->flag);
    FOR_EACH (argument, arguments)
        PUSH(&permanent, command, argument);
    ADD_WORDS(&settings, "LC_ALL=C", intern_printf("TMPDIR=%s", build->scratch.folder));
    const int streams[] = {open("/dev/null", O_RDONLY | O_CLOEXEC), file_create(trace),
                           file_create(log)};
    pid_t child = streams[1] < 0 || streams[2] < 0
                      ? -1
                      : process_start_in(build->scratch.cleaner, settings, command, streams);
    if (child < 0)
        report_error(NOWHERE, "cannot run '%s': %s", build->compiler, strerror(errno));
    for (int i = 0; i < COUNT_OF(streams); i++)
        close(streams[i]);
    return child;
}

static char *read_log(Name log)
{
    Buffer contents = {0};
    file_read(log, &contents);
    char *text = arena_printf(&permanent, "%s", buffer_text(&contents));
    buffer_release(&contents);
    return text;
}

static void show_log(Name log)
{
    enum { MAX_LINES = 10 };
    char *rest = read_log(log);
    const char *line;
    for (int count = 0; count < MAX_LINES && (line = strsep(&rest, "\n")) && *line; count++)
        report_note(NOWHERE, "%s", line);
}

static void note_cross_libraries(Name log)
{
    const char *text = read_log(log);
    if (!target_is_host(current_target) &&
        (strstr(text, "No such file") || strstr(text, "cannot find")))
        report_note(NOWHERE, "a program for %s needs the libraries of 'gcc %s' (gcc-multilib)",
                    current_target->name, current_target->flag);
}

static Name log_of(const Job *job)
{
    return intern_printf("%s.log", job->source);
}

static bool start_job(const Build *build, Job *job)
{
    if (job->text && !write_source(job->source, job->text, job->length))
        return false;
    Names arguments = {0};
    ADD_WORDS(&arguments, "-std=gnu11", "-w", "-pipe", "-fno-diagnostics-show-caret", "-c",
              job->source, "-o", job->object);
    FOR_EACH (flag, job->flags)
        PUSH(&permanent, arguments, flag);
    job->child = start_compiler(build, arguments, log_of(job), "/dev/null");
    return job->child > 0;
}

/* Returns a child that has ended. Meanwhile a terminal shows how far a long build is. */
static pid_t wait_for_child(const Build *build, int *status)
{
    enum { LONG_BUILD = 200000 };
    bool shows_progress = build->size > LONG_BUILD && isatty(STDERR_FILENO);
    if (shows_progress)
        fprintf(stderr, "c2m: compiling, %2zu%%", 100 * build->size_done / build->size);
    pid_t child = TEMP_FAILURE_RETRY(wait(status));
    if (shows_progress)
        fputs("\r                    \r", stderr);
    return child;
}

static bool finish_some_job(Build *build, bool is_quiet)
{
    for (;;) {
        int status = 0;
        pid_t child = wait_for_child(build, &status);
        if (child < 0)
            internal_fault("lost a child process: %s", strerror(errno));
        FOR_EACH (job, build->jobs) {
            if (job->child != child)
                continue;
            job->child = 0;
            build->size_done += job->length;
            if (!status) {
                cache_store(job->key, job->object);
            } else if (!is_quiet) {
                report_error(NOWHERE,
                             "%s failed on the C that c2m generated; unless the machine "
                             "ran out of memory or space, this is a fault of c2m",
                             build->compiler);
                show_log(log_of(job));
                note_cross_libraries(log_of(job));
            }
            return !status;
        }
    }
}

static int longest_first(const void *one, const void *other)
{
    const Job *a = *(Job *const *)one, *b = *(Job *const *)other;
    return a->length != b->length ? (a->length < b->length) - (a->length > b->length)
                                  : strcmp(a->source, b->source);
}

static bool compile_all(Build *build)
{
    qsort(build->jobs.items, build->jobs.count, sizeof(Job *), longest_first);
    bool is_fine = write_library(build);
    int running = 0;
    FOR_EACH (job, build->jobs) {
        if (!is_fine || (!job->includes_files && cache_fetch(job->key, job->object))) {
            build->size_done += job->length;
            continue;
        }
        if (running == build->processors) {
            is_fine = finish_some_job(build, false);
            running--;
        }
        is_fine = is_fine && start_job(build, job);
        running += is_fine;
    }
    while (running--)
        is_fine &= finish_some_job(build, !is_fine);
    return is_fine;
}

/* A path goes straight to the linker, as gcc would choose what to do with it by its name. */
static Names link_flags(const MsvlFile *file, const LinkOptions *options)
{
    Names flags = {0};
    FOR_EACH (flag, options->flags)
        PUSH(&permanent, flags, flag);
    FOR_EACH (name, options->wrapped)
        PUSH(&permanent, flags, link_option_wrap(name));
    FOR_EACH (folder, file->library_folders) {
        Name path = path_absolute(folder) ? path_absolute(folder) : folder;
        ADD_WORDS(&flags, "-L", path, "-Xlinker", "-rpath", "-Xlinker", path);
    }
    ADD_WORDS(&flags, "-Wl,--start-group");
    FOR_EACH (path, options->files)
        ADD_WORDS(&flags, "-Xlinker", path);
    FOR_EACH (library, file->libraries)
        ADD_WORDS(&flags, intern_printf("-l%s", library));
    ADD_WORDS(&flags, "-Wl,--end-group,--as-needed", "-lm", "-latomic");
    return flags;
}

/* The files that the linker tried to open, those that it did not find too, each with a NUL. */
static Buffer files_tried(Name trace)
{
    static const char opening[] = "ttempt to open "; /* gold and ld differ in the first letter */
    Buffer list = {0};
    char *rest = read_log(trace);
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const char *start = strstr(line, opening), *end = strrchr(line, ' ');
        if (!start || end < (start += strlen(opening)))
            continue;
        Name path = intern_bytes(start, (size_t)(end - start));
        if (starts_with(path, path_folder(trace)))
            continue;
        buffer_add(&list, path, strlen(path) + 1);
        Names members = archive_outside_files(path);
        FOR_EACH (member, members)
            buffer_add(&list, member, strlen(member) + 1);
    }
    return list;
}

static Key key_add_files(Key key, const Buffer *list)
{
    for (size_t at = 0; at < list->length; at += strlen(list->bytes + at) + 1) {
        file_note_read(list->bytes + at);
        key = key_add_file(key, list->bytes + at);
    }
    return key_add(key, list->bytes, list->length);
}

/* What the linker misses is an error in the MSVL, and is reported there. */
static void explain_link_failure(const Build *build, Name log)
{
    const char *text = read_log(log);
    int errors = error_count();
    FOR_EACH (library, build->program->file->libraries)
        if (strstr(text, intern_printf("cannot find -l%s:", library)))
            report_error(NOWHERE, "cannot find the library '%s'; name its folder with -L", library);
    FOR_EACH (global, build->program->globals) {
        Name name = symbol_link_name(global->symbol);
        if (global->is_defined || !strstr(text, intern_printf("reference to `%s'", name)))
            continue;
        Place place = global->first_use;
        report_error(place, "'%s' is defined neither by the program nor by a library", name);
    }
    if (error_count() > errors && strstr(text, "reference to `"))
        report_note(NOWHERE, "name the library that has it with -l");
    if (error_count() == errors) {
        report_error(NOWHERE, "the program cannot be linked");
        show_log(log);
        note_cross_libraries(log);
    }
}

static bool link_all(const Build *build, Name path, Names flags, Name trace)
{
    Names arguments = {0};
    ADD_WORDS(&arguments, "-Wl,--verbose", "-o", path);
    FOR_EACH (job, build->jobs)
        PUSH(&permanent, arguments, job->object);
    FOR_EACH (flag, flags)
        PUSH(&permanent, arguments, flag);
    Name log = path_join(build->scratch.folder, "link.log");
    pid_t child = start_compiler(build, arguments, log, trace);
    if (child < 0)
        return false;
    if (!process_wait(child))
        return true;
    explain_link_failure(build, log);
    return false;
}

static void plan(Build *build, const CProgram *code)
{
    Key key = common_key(build->compiler);
    Names for_library = {0};
    add_words(&for_library, library_flags);
    FOR_EACH (file, code->files)
        add_job(build, key, intern_printf("program%d.c", file_index), &file.text, file.flags);
    FOR_EACH (source, code->library_sources)
        add_job(build, key, source, NULL, for_library);
}

/* For those who work on c2m. */
static bool show_c(const CProgram *code)
{
    const char *folder = getenv("C2M_SHOW_C");
    FOR_EACH (file, code->files)
        if (folder && !write_source(intern_printf("%s/program%d.c", folder, file_index),
                                    file.text.bytes, file.text.length))
            return false;
    return true;
}

/* A link has two entries in the cache. Its own key gives the files that it depends on, and that
   key with the present state of those files gives the program. */
static bool make_executable(Build *build, Name path)
{
    LinkOptions options;
    if (!link_options_parse(build->program->file->link_options, &options))
        return false;
    Names flags = link_flags(build->program->file, &options);
    Key key = key_add_words(key_add_words(0, flags), path_list(getenv("LIBRARY_PATH")));
    bool includes_files = false;
    FOR_EACH (job, build->jobs) {
        key = key_add(key, (const char *)&job->key, sizeof job->key);
        includes_files |= job->includes_files;
    }
    Buffer files = {0};
    bool is_cached =
        !includes_files && cache_get(key, &files) && cache_fetch(key_add_files(key, &files), path);
    buffer_release(&files);
    if (is_cached)
        return true;

    Name trace = path_join(build->scratch.folder, "link.trace");
    if (!compile_all(build) || !link_all(build, path, flags, trace))
        return false;
    files = files_tried(trace);
    if (files.length) {
        cache_store(key_add_files(key, &files), path);
        cache_put(key, files.bytes, files.length);
    }
    buffer_release(&files);
    return true;
}

bool executable_build(Executable *executable, CProgram code)
{
    if (!code.files.count)
        return false;
    const char *compiler = getenv("C2M_CC");
    Build build = {code.program, intern(compiler && *compiler ? compiler : "gcc"),
                   .processors = count_processors()};
    if (!scratch_open(&build.scratch, cache_open())) {
        report_error(NOWHERE, "cannot make a temporary folder: %s", strerror(errno));
        return false;
    }
    *executable = (Executable){path_join(build.scratch.folder, "program"), build.scratch};

    plan(&build, &code);
    bool is_made = show_c(&code) && make_executable(&build, executable->path);
    FOR_EACH (file, code.files)
        buffer_release(&file.text);
    if (!is_made)
        executable_release(executable);
    return is_made;
}

void executable_release(Executable *executable)
{
    scratch_close(&executable->scratch);
}

char **executable_command(Name *path, char **argv)
{
    const char *emulator = target_is_host(current_target) ? NULL : getenv("C2M_EMULATOR");
    Names words = split_words(emulator);
    if (!words.count)
        return argv;
    if (starts_with(path_base(words.items[0]), "qemu-"))
        ADD_WORDS(&words, "-0", argv[0]);
    ADD_WORDS(&words, *path);
    while (*++argv)
        ADD_WORDS(&words, *argv);
    PUSH(&permanent, words, (Name)NULL);
    *path = words.items[0];
    return (char **)words.items;
}

void executable_explain(Name path, int cause)
{
    bool needs_emulator = cause == ENOEXEC && !target_is_host(current_target);
    if (needs_emulator)
        report_error(NOWHERE,
                     "this system does not run programs for %1$s; set "
                     "C2M_EMULATOR=qemu-%1$s",
                     current_target->name);
    else
        report_error(NOWHERE, "cannot run '%s': %s", path, strerror(cause));
}
