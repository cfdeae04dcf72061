/* The reader's three steps: parse, bind what is left unbound, and check. */
#include "read/read.h"

#include "read/check.h"
#include "read/parser.h"
#include "read/stack.h"

typedef struct Reading {
    MsvlFile *file;
    Source source;
    const ReadOptions *options;
} Reading;

static int read_source(void *context)
{
    const Reading *reading = context;
    int errors_before = error_count();
    Scopes scopes = {0};
    scope_open(&scopes);
    if (parse_file(reading->file, reading->source, &scopes)) {
        scope_finish(&scopes, reading->file, reading->options);
        check_file(reading->file, &scopes);
    }
    arena_release(&scopes.scratch);
    return error_count() - errors_before;
}

static MsvlFile *read_decoded(Name path, const char *failure, Source source,
                              const ReadOptions *options)
{
    if (failure) {
        report_error(NOWHERE, "cannot read '%s': %s", path, failure);
        return NULL;
    }
    Reading reading = {NEW(&lasting, MsvlFile), source, options};
    reading.file->path = path;
    return on_large_stack(read_source, &reading) ? NULL : reading.file;
}

MsvlFile *read_file(Name path, const ReadOptions *options)
{
    Source source = {0};
    const char *failure = load_source(path, &source);
    return read_decoded(path, failure, source, options);
}

MsvlFile *read_text(Name path, const char *bytes, size_t length, const ReadOptions *options)
{
    Source source = {0};
    const char *failure = decode_source(bytes, length, &source);
    return read_decoded(path, failure, source, options);
}
