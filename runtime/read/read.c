/* The reader's three steps: parse, bind what is left unbound, and check. */
#include "read/read.h"

#include "read/check.h"
#include "read/parser.h"
#include "source/stack.h"

typedef struct Reading {
    Texts texts;
    const ReadOptions *options;
    int errors_before;
    MsvlFile *file;
} Reading;

static void add_text(Reading *reading, Text text, const char *failure)
{
    if (failure)
        report_error(NOWHERE, "cannot read '%s': %s", text.path, failure);
    PUSH(&permanent, reading->texts, text);
}

const Target *asked_target(const ReadOptions *options)
{
    for (int i = 0; i < TARGET_COUNT && options->machine.count; i++)
        if (LAST(options->machine) == intern(targets[i].flag))
            return &targets[i];
    return NULL;
}

static int parse_and_check(void *context)
{
    Reading *reading = context;
    MsvlFile *file = reading->file = NEW(&permanent, MsvlFile);
    file->path = LAST(reading->texts).path;
    const Target *asked = asked_target(reading->options);
    file->target = current_target = asked ? asked : &targets[TARGET_X86_64];
    Scopes scopes = {0};
    scope_open(&scopes);
    if (parse_texts(file, reading->texts, &scopes)) {
        scope_finish(&scopes, file, reading->options);
        check_file(file, &scopes);
    }
    arena_release(&scopes.scratch);
    return 0;
}

static MsvlFile *finish(Reading *reading)
{
    if (error_count() == reading->errors_before)
        on_large_stack(parse_and_check, reading);
    return error_count() == reading->errors_before ? reading->file : NULL;
}

MsvlFile *read_files(Names paths, const ReadOptions *options)
{
    Reading reading = {.options = options, .errors_before = error_count()};
    FOR_EACH (path, paths) {
        Text text = {.path = path};
        const char *failure = load_source(path, &text.source);
        add_text(&reading, text, failure);
    }
    return finish(&reading);
}

MsvlFile *read_file(Name path, const ReadOptions *options)
{
    return read_files((Names){&path, 1, 1}, options);
}

MsvlFile *read_text(Name path, const char *bytes, size_t length, const ReadOptions *options)
{
    Reading reading = {.options = options, .errors_before = error_count()};
    Text text = {.path = path};
    const char *failure = decode_source(bytes, length, &text.source);
    add_text(&reading, text, failure);
    return finish(&reading);
}
