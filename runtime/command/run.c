/* The commands `build` and `run`. */
#include "command/load.h"
#include "monitor/trace.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "toolchain/toolchain.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Above the descriptors that a program gets from its first calls of open(). */
enum { TRACE_DESCRIPTOR = 200 };

static bool install(const char *from, const char *to)
{
    Buffer bytes = {0};
    bool is_written = file_read(from, &bytes) && file_write(to, bytes.bytes, bytes.length);
    buffer_release(&bytes);
    mode_t mask = umask(0);
    umask(mask);
    struct stat status;
    return is_written && !stat(to, &status) &&
           (!S_ISREG(status.st_mode) || !chmod(to, 0777 & ~mask));
}

int command_build(const Options *options)
{
    const MsvlFile *file = load_program(options);
    if (!file)
        return STATUS_ERROR;
    CompileRequest request = {program_analyse(file), options->optimisation, NULL};
    Executable executable;
    if (!executable_build(&executable, compile_program(&request)))
        return STATUS_ERROR;
    bool is_installed = install(executable.path, options->output);
    if (!is_installed)
        report_error(NOWHERE, "cannot write '%s': %s", options->output, strerror(errno));
    executable_release(&executable);
    return is_installed ? 0 : STATUS_ERROR;
}

/* The bound and the file are no part of the program, so that it need not be built for each. */
static bool pass_trace_settings(const Options *options)
{
    int descriptor = -1;
    if (options->trace) {
        int opened = open(options->trace, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
        descriptor = opened < 0 ? -1 : fcntl(opened, F_DUPFD, TRACE_DESCRIPTOR);
        if (descriptor < 0) {
            report_error(NOWHERE, "cannot write '%s': %s", options->trace, strerror(errno));
            return false;
        }
    }
    return !setenv("C2M_TRACE",
                   intern_printf("%d %llu", descriptor, (unsigned long long)options->max_states),
                   true);
}

/* The program takes the place of c2m, so its streams, status and signals are the user's own. */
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
    int descriptor = open(executable.path, O_RDONLY | O_CLOEXEC);
    executable_release(&executable);
    if (is_traced && !pass_trace_settings(options))
        return STATUS_ERROR;

    fflush(NULL);
    fexecve(descriptor, program_arguments(options), environ);
    report_error(NOWHERE, "cannot start the program: %s", strerror(errno));
    return STATUS_ERROR;
}
