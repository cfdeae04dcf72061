/* The `c2m` command: parses its arguments and runs one of the commands in options.h. */
#include "command/load.h"
#include "command/outputs.h"
#include "source/diagnostic.h"
#include "source/stack.h"
#include "support/file.h"
#include "support/process.h"

#include <errno.h>
#include <string.h>

static int run_command(void *context)
{
    const Options *options = context;
    const Name outputs[] = {options->output, options->trace, options->json, options->sarif,
                            options->html,   options->junit, options->save};
    if (!outputs_declare(outputs, COUNT_OF(outputs)))
        return STATUS_ERROR;
    file_note_read("/dev/stdin");
    FOR_EACH (argument, options->arguments)
        file_note_read(argument);
    if (!path_absolute(".")) {
        report_error(NOWHERE, "cannot find the current folder: %s", strerror(errno));
        return STATUS_ERROR;
    }
    return options_run(options);
}

int main(int argc, char **argv)
{
    Options options;
    int status;
    add_words(&command_line, (const char *const *)argv);
    process_claim_children();
    if (options_parse(&options, argc, argv, &status))
        status = on_large_stack(run_command, &options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        report_error(NOWHERE, "cannot write the output: %s", strerror(errno));
        return STATUS_ERROR;
    }
    return status;
}
