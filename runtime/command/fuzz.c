/* `c2m fuzz`. What AFL++ finds is reported by an ordinary run under `verify`'s monitor. */
#include "explore/fuzz.h"
#include "command/monitored.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static json_t *report_of_nothing(const Monitored *monitored, const Options *options,
                                 Finding finding)
{
    json_t *verdicts = json_array();
    Exploration nothing = {.run = {VERDICT_INCONCLUSIVE, .status = -1,
                                   .has_timed_out = !finding.was_interrupted,
                                   .was_interrupted = finding.was_interrupted},
                           .runs = finding.runs};
    FOR_EACH_ITEM (property, GET(monitored->legend, "properties")) {
        json_t *verdict = verdict_of(&(Evidence){monitored->legend, (int)property_index,
                                                 &monitored->sites->by_number, &nothing,
                                                 .timeout = options->timeout});
        json_object_set_new(
            verdict, "message",
            json_text(intern_printf("%s is inconclusive: fuzzing found no violation in %s",
                                    property_label(property), counted(finding.runs, "run"))));
        json_array_append_new(verdicts, verdict);
    }
    return report_of(verdicts, monitored->legend);
}

static json_t *report_of_input(const Monitored *monitored, const Executable *executable,
                               const Options *options, Name found)
{
    Buffer bytes = {0};
    file_read(found, &bytes);
    Name path = options->save
                    ? options->save
                    : intern_printf("input-%08" PRIx32,
                                    (uint32_t)hash_bytes(buffer_text(&bytes), bytes.length));
    if (write_output(path, &bytes) != 0)
        return NULL;
    Options once = *options;
    bool is_stdin;
    Name copy = path_join(executable->scratch.folder, "input");
    once.arguments = arguments_for_input(options->arguments, copy, &is_stdin);
    once.timeout = 0;
    if (!file_write(copy, buffer_text(&bytes), bytes.length) ||
        dup2(open(is_stdin ? copy : "/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) < 0) {
        report_error(NOWHERE, "cannot prepare the run: %s", strerror(errno));
        return NULL;
    }
    json_t *report = monitored_run(monitored, executable, &once, NULL);
    if (!report)
        return NULL;
    json_t *input =
        json_pack("{so sI so}", "file", json_text(path), "size", (json_int_t)bytes.length, "text",
                  json_bytes(buffer_text(&bytes), bytes.length));
    json_object_set_new(report, "input", input);
    if (report_status(report) != VERDICT_HOLDS)
        return report;
    report_error(NOWHERE, "the input in '%s' gave a finding once, but not again", path);
    return NULL;
}

int command_fuzz(const Options *options)
{
    Monitored monitored = {.is_fuzzed = true};
    Executable executable;
    if (!fuzzer_is_installed() || !monitored_load(&monitored, options) ||
        !monitored_build(&executable, &monitored, options, false))
        return STATUS_ERROR;
    FuzzRequest request = {&executable,        monitored.sites->file,
                           options->arguments, options->seeds,
                           options->sync,      options->jobs ? options->jobs : 1,
                           options->timeout};
    Finding finding;
    json_t *report = !fuzz(request, &finding) ? NULL
                     : finding.input
                         ? report_of_input(&monitored, &executable, options, finding.input)
                         : report_of_nothing(&monitored, options, finding);
    executable_release(&executable);
    return report ? write_reports(report, options) : STATUS_ERROR;
}
