#include "command/outputs.h"

#include "command/options.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/map.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Map by_identity;
static bool some_exist;

static bool is_standard_output(Name path)
{
    return !path || strcmp(path, "-") == 0;
}

static void refuse_output(const char *input)
{
    Name output = map_get(&by_identity, file_identity(input));
    if (!output)
        return;
    report_error((Place){.file = output}, "the output would replace this input");
    exit(STATUS_ERROR);
}

bool outputs_declare(const Name *paths, int count)
{
    for (int i = 0; i < count; i++) {
        if (is_standard_output(paths[i]) || file_is_special(paths[i]))
            continue;
        Name identity = file_identity(paths[i]);
        if (map_get(&by_identity, identity)) {
            report_error((Place){.file = paths[i]}, "two outputs would be written to this file");
            return false;
        }
        map_put(&permanent, &by_identity, identity, (void *)paths[i]);
        some_exist |= access(paths[i], F_OK) == 0;
    }
    if (some_exist)
        file_read_handler = refuse_output;
    return true;
}

bool outputs_exist(void)
{
    return some_exist;
}

bool outputs_include(Name path)
{
    Name identity = file_identity(path);
    return map_get(&by_identity, identity) || identity == file_identity("/dev/stdout");
}

int write_output(Name path, const Buffer *text)
{
    if (is_standard_output(path)) {
        fwrite(text->bytes, 1, text->length, stdout);
        return 0;
    }
    if (file_write(path, text->bytes, text->length))
        return 0;
    report_error((Place){.file = path}, "cannot write: %s", strerror(errno));
    return STATUS_ERROR;
}
