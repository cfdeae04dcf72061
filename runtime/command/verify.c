/* The commands that give verdicts on single runs: `verify`, `launch` and `results`. */
#include "command/inputs.h"
#include "command/monitored.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int command_verify(const Options *options)
{
    if (options->replay)
        return command_explore(options);
    Monitored monitored = {0};
    Executable executable;
    if (!monitored_load(&monitored, options) ||
        !monitored_build(&executable, &monitored, options, false))
        return STATUS_ERROR;
    json_t *report = monitored_run(&monitored, &executable, options, NULL);
    executable_release(&executable);
    return report ? write_reports(report, options) : STATUS_ERROR;
}

int command_results(const Options *options)
{
    json_t *report = report_of_results(options->inputs.items[0]);
    return report ? write_reports(report, options) : STATUS_ERROR;
}

/* As a shell would find it. */
static Name program_path(Name name)
{
    Names folders = strchr(name, '/') ? (Names){0} : path_list(getenv("PATH"));
    FOR_EACH (folder, folders)
        if (access(path_join(folder, name), X_OK) == 0)
            return path_join(folder, name);
    return name;
}

/* A test may compare what it finds on stderr, so only errors are shown. */
static bool build_quietly(Executable *executable, const Options *options)
{
    char *messages = NULL;
    size_t length = 0;
    FILE *stream = getenv("C2M_RESULTS") ? open_memstream(&messages, &length) : NULL;
    diagnostic_restart(stream);
    Monitored monitored = {0};
    bool is_built = monitored_load(&monitored, options) &&
                    monitored_build(executable, &monitored, options, true);
    diagnostic_restart(NULL);
    if (stream && fclose(stream) == 0 && !is_built)
        fputs(messages, stderr);
    free(messages);
    return is_built;
}

int command_launch(const Options *options)
{
    Options linked = *options;
    Name program = program_path(options->inputs.items[0]);
    char **argv = program_arguments(options);
    argv[0] = (char *)options->inputs.items[0];
    /* A script may launch the programs that it starts. */
    if (options->results)
        setenv("C2M_RESULTS", path_absolute(options->results), true);
    if (options->seed)
        setenv("C2M_SEED", intern_printf("%llu", (unsigned long long)options->seed), true);
    if (!inputs_can_take(program, options->units)) {
        if (error_count())
            return STATUS_ERROR;
        process_restore_signals();
        argv[0] = (char *)program;
        execvp(strchr(program, '/') ? program : intern_printf("./%s", program), argv);
        report_error((Place){.file = program}, "cannot run: %s", strerror(errno));
        return STATUS_ERROR;
    }
    linked.inputs = command_line = (Names){0};
    ADD_WORDS(&linked.inputs, options->units);
    ADD_WORDS(&linked.inputs, program);
    ADD_WORDS(&command_line, "c2m", "verify", program, options->units);
    Executable executable;
    return build_quietly(&executable, &linked) ? become_program(&executable, argv) : STATUS_ERROR;
}
