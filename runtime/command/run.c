/* The commands `build` and `run`. */
#include "command/monitored.h"
#include "monitor/trace.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool install(const char *from, const char *to)
{
    Buffer bytes = {0};
    bool is_written = file_read(from, &bytes) && file_write_program(to, bytes.bytes, bytes.length);
    buffer_release(&bytes);
    return is_written;
}

static bool build(Executable *executable, const Options *options)
{
    Monitored monitored = {0};
    if (names_properties(options))
        return monitored_load(&monitored, options) &&
               monitored_build(executable, &monitored, options, true);
    const MsvlFile *file = load_program(options);
    return file &&
           executable_build(executable, compile_program(&(CompileRequest){
                                            program_analyse(file), options->optimisation, NULL}));
}

int command_build(const Options *options)
{
    Executable executable;
    if (!build(&executable, options))
        return STATUS_ERROR;
    bool is_installed = install(executable.path, options->output);
    if (!is_installed)
        report_error(NOWHERE, "cannot write '%s': %s", options->output, strerror(errno));
    executable_release(&executable);
    return is_installed ? 0 : STATUS_ERROR;
}

/* A copy that the program inherits, above what it gets from its first calls of open(). */
static int high_descriptor(int descriptor)
{
    int copy = -1;
    for (int least = 200; copy < 0 && least > STDERR_FILENO; least--)
        copy = fcntl(descriptor, F_DUPFD, least);
    return copy;
}

/* The bound and the file are no part of the program, so that it need not be built for each. */
static bool pass_trace_settings(const Options *options)
{
    int descriptor = -1;
    if (options->trace) {
        int opened = file_create(options->trace);
        descriptor = opened < 0 ? -1 : high_descriptor(opened);
        if (descriptor < 0) {
            report_error(NOWHERE, "cannot write '%s': %s", options->trace, strerror(errno));
            return false;
        }
    }
    return !setenv("C2M_TRACE",
                   intern_printf("%d %llu", descriptor, (unsigned long long)options->max_states),
                   true);
}

int become_program(Executable *executable, char **argv)
{
    int descriptor = open(executable->path, O_RDONLY | O_CLOEXEC);
    executable_release(executable);
    fflush(NULL);
    process_restore_signals();
    Name path = executable->path;
    if (executable_command(&path, argv) == argv) {
        fexecve(descriptor, argv, environ);
    } else { /* the file is gone, so the emulator gets a descriptor */
        path = intern_printf("/proc/self/fd/%d", high_descriptor(descriptor));
        argv = executable_command(&path, argv);
        execvp(path, argv);
    }
    executable_explain(path, errno);
    return STATUS_ERROR;
}

int command_run(const Options *options)
{
    const MsvlFile *file = load_program(options);
    if (!file)
        return STATUS_ERROR;
    bool is_traced = options->trace || options->max_states;
    Hooks hooks;
    CompileRequest request = {program_analyse(file), options->optimisation,
                              is_traced ? &hooks : NULL};
    TraceRequest trace = {options->trace != NULL, options->watched};
    Executable executable;
    if ((is_traced && !trace_hooks(&hooks, request.program, trace)) ||
        !executable_build(&executable, compile_program(&request)))
        return STATUS_ERROR;
    if (is_traced && !pass_trace_settings(options)) {
        executable_release(&executable);
        return STATUS_ERROR;
    }
    return become_program(&executable, program_arguments(options));
}
