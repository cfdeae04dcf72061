/* The reader's target for libFuzzer. Any text must give a tree or an error, never both or neither,
   and a tree must print. The linker redirects three functions here: an `include` gets what follows
   the input's first form feed and never touches the disk, and no input waits for a new thread or
   for GCC. */
#include "msvl/print.h"
#include "read/library.h"
#include "source/diagnostic.h"
#include "source/source.h"

#include <stdlib.h>
#include <string.h>

static const char *included;
static size_t included_length;

const char *__wrap_load_regular_source(const char *path, Source *source)
{
    return included && !strchr(path, '/') ? decode_source(included, included_length, source)
                                          : "no such file";
}

int __wrap_on_large_stack(int (*job)(void *), void *context)
{
    return job(context);
}

bool __wrap_header_declare(Wanteds wanted, Names headers)
{
    (void)wanted;
    (void)headers;
    return true;
}

static bool insist_on_meaning(MsvlExpr *expr, void *context)
{
    (void)context;
    if (!expr->type || (expr->kind == MX_NAME && !expr->reference.symbol) ||
        (expr->kind == MX_MEMBER && !expr->member.field))
        abort();
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *sink;
    diagnostic_restart(sink ? sink : (sink = fopen("/dev/null", "w")));
    const char *text = (const char *)data, *feed = memchr(text, '\f', size);
    size_t length = feed ? (size_t)(feed - text) : size;
    included = feed;
    included_length = size - length;

    MsvlFile *file = read_text(intern("input.m"), text, length, &(ReadOptions){0});
    if (!file != (error_count() > 0))
        abort();
    if (file) {
        msvl_walk(file->body, &(MsvlVisitor){.expr = insist_on_meaning});
        Buffer printed = {0};
        msvl_print_file(&printed, file, file->dialect);
        buffer_release(&printed);
    }
    return 0;
}
