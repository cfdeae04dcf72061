/* Picks the search for each property. With choices, all runs read the same input, and only one's
   output is shown. */
#include "explore/explorer.h"

#include "explore/suspend.h"
#include "source/diagnostic.h"
#include "support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

bool explorer_run(Explorer *self, Run *run)
{
    const int *streams = self->runner.streams;
    for (int i = 0; i < STREAMS && streams[i] != PROCESS_INHERIT; i++)
        if (i == STDIN_FILENO || ftruncate(streams[i], 0) == 0)
            lseek(streams[i], 0, SEEK_SET);
    if (!runner_run(&self->runner))
        return false;
    int unread = 1;
    if (self->has_decoy && ioctl(streams[STDIN_FILENO], FIONREAD, &unread) == 0 && !unread) {
        self->has_read_decoy = true;
        return false;
    }
    runner_read(&self->runner, self->property, run);
    if (run->result.ending == ENDING_DEADLOCK && run->verdict != VERDICT_VIOLATED &&
        self->runner.request.settings.has_schedules) {
        run->verdict = VERDICT_VIOLATED;
        run->outcome.decision = UNDECIDED;
    }
    return true;
}

void explorer_keep(Explorer *self, Exploration *exploration, const Run *run)
{
    const MonitorLog *monitor_log = self->runner.monitor_log;
    exploration->run = *run;
    for (int i = 0; i < monitor_log->choice_count; i++)
        if (!run->outcome.decision || run->result.is_child || i < monitor_log->decisive_choices)
            PUSH(&permanent, exploration->run.choices, monitor_log->choices[i]);
    for (int i = STDOUT_FILENO; i < STREAMS; i++) {
        char block[4096];
        Buffer *output = &exploration->output[i];
        output->length = 0;
        for (ssize_t count; (count = pread(self->runner.streams[i], block, sizeof block,
                                           (off_t)output->length)) > 0;)
            buffer_add(output, block, count);
    }
}

void exploration_count(Exploration *exploration, const Run *run)
{
    if (run->verdict == VERDICT_NO_MODEL)
        return;
    const Outcome *outcome = &run->outcome;
    exploration->runs++;
    exploration->states += run->result.states;
    exploration->vacuous &= outcome->accepted & (outcome->is_whole ? UINT64_MAX : outcome->decided);
}

static bool may_read_input(const Explorer *self)
{
    const Alternatives *alternatives = self->request ? self->request->alternatives : NULL;
    bool found = has_input_statement(self->sites->file);
    FOR_EACH (symbol, self->sites->table->globals) {
        const Chosen *chosen = alternatives ? chosen_for(alternatives, symbol) : NULL;
        found |=
            library_symbol_among(symbol, "stdin scanf getchar gets read _read fdopen getwchar") &&
            (!chosen || chosen->failure);
    }
    return found && !(alternatives && alternatives->lines.count);
}

static bool capture_input(Explorer *self)
{
    int *input = &self->runner.streams[STDIN_FILENO];
    self->has_decoy = self->has_read_decoy = false;
    if ((*input = memfd_create("c2m-stream", MFD_CLOEXEC)) < 0)
        return false;
    if (isatty(STDIN_FILENO))
        report_note(NOWHERE, "every branch reads the same input: type all of it, then Ctrl-D");
    char block[4096];
    ssize_t count;
    sigprocmask(SIG_SETMASK, &self->runner.original_mask, NULL); /* Ctrl-C must end the wait */
    while ((count = read(STDIN_FILENO, block, sizeof block)) > 0 &&
           write(*input, block, count) == count)
        continue;
    sigprocmask(SIG_BLOCK, &self->runner.awaited, NULL);
    runner_restart_clock(&self->runner);
    return count <= 0;
}

/* A program that is not expected to read gets a pipe with one byte, which shows if it does. */
static bool open_decoy(Explorer *self)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    self->runner.streams[STDIN_FILENO] = ends[0];
    self->has_decoy = write(ends[1], "\n", 1) == 1;
    close(ends[1]);
    return self->has_decoy;
}

static bool capture_streams(Explorer *self)
{
    for (int i = STDOUT_FILENO; i < STREAMS; i++)
        if ((self->runner.streams[i] = memfd_create("c2m-stream", MFD_CLOEXEC)) < 0)
            return false;
    return may_read_input(self) ? capture_input(self) : open_decoy(self);
}

static bool follow_script(Explorer *self, Exploration *exploration)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    const Script *script = self->request->script;
    FOR_EACH (choice, script->choices)
        monitor_log->choices[choice_index] = choice;
    monitor_log->dictated = script->choices.count;
    monitor_log->choice_limit = 0;
    Run run;
    if (!explorer_run(self, &run))
        return false;
    explorer_keep(self, exploration, &run);
    exploration->runs = 1;
    exploration->states = run.result.states;
    if (run.verdict == VERDICT_INCONCLUSIVE && run.result.ending == ENDING_MAX_CHOICES)
        exploration->gap = monitor_log->has_strayed ? GAP_STRAYED : GAP_DEPTH;
    return true;
}

/* Each property has its own search, since each may need other choices. */
static bool search(Explorer *self, Exploration *exploration)
{
    const SearchRequest *request = self->request;
    MonitorLog *monitor_log = self->runner.monitor_log;
    monitor_log->has_choices = true;
    monitor_log->may_lack_model = !request || request->may_lack_model;
    monitor_log->settings.properties = UINT64_C(1) << self->property;
    if (!request)
        return search_afresh(self, exploration);
    exploration->afresh = request->unsaved;
    if (!request->unsaved && (!request->script || request->script->is_endless)) {
        if (!search_states(self, exploration))
            return false;
        if (!exploration->afresh)
            return true;
        *exploration = (Exploration){.afresh = exploration->afresh};
    }
    return request->script ? follow_script(self, exploration) : search_afresh(self, exploration);
}

static bool search_with_input(Explorer *self, Exploration *exploration)
{
    if (search(self, exploration))
        return true;
    if (!self->has_read_decoy)
        return false;
    if (self->request && self->request->alternatives->lines.count) {
        report_error(NOWHERE, "the program reads its standard input in a way that --input-lines "
                              "cannot follow; it follows the stream stdin, and 'read' on 0");
        return false;
    }
    *exploration = (Exploration){0};
    if (capture_input(self))
        return search(self, exploration);
    report_error(NOWHERE, "cannot keep the standard input: %s", strerror(errno));
    return false;
}

static bool run_once(Explorer *self, Exploration *explorations, int count)
{
    if (!runner_run(&self->runner))
        return false;
    for (int i = 0; i < count; i++) {
        Exploration *exploration = &explorations[i];
        exploration->vacuous = UINT64_MAX;
        runner_read(&self->runner, i, &exploration->run);
        exploration_count(exploration, &exploration->run);
    }
    return true;
}

const Exploration *exploration_reported(const Exploration *explorations, int count)
{
    const Exploration *open = NULL;
    for (int i = 0; i < count; i++) {
        if (explorations[i].run.verdict == VERDICT_VIOLATED)
            return &explorations[i];
        if (!open && explorations[i].run.verdict != VERDICT_HOLDS)
            open = &explorations[i];
    }
    return open;
}

static void show_output(const Exploration *exploration)
{
    for (int i = STDOUT_FILENO; exploration && i < STREAMS; i++) {
        FILE *stream = i == STDOUT_FILENO ? stdout : stderr;
        if (exploration->output[i].length)
            fwrite(exploration->output[i].bytes, 1, exploration->output[i].length, stream);
        fflush(stream);
    }
}

bool explore(Exploration *explorations, int count, RunRequest request, const Sites *sites,
             const SearchRequest *search_request)
{
    Explorer self = {.sites = sites, .request = search_request};
    bool has_choices = sites->has_choices || search_request;
    if (!runner_open(&self.runner, request) || (has_choices && !capture_streams(&self))) {
        report_error(NOWHERE, "cannot prepare the run: %s", strerror(errno));
        return false;
    }
    bool is_fine = has_choices || run_once(&self, explorations, count);
    for (; has_choices && is_fine && self.property < count; self.property++)
        is_fine = search_with_input(&self, &explorations[self.property]);
    runner_close(&self.runner);
    const Exploration *shown = exploration_reported(explorations, count);
    if (!shown && (!search_request || search_request->script))
        shown = &explorations[count - 1];
    /* A search that was cut short reports no run. */
    if (shown && search_request && !search_request->script && exploration_is_partial(shown))
        shown = NULL;
    show_output(is_fine ? shown : NULL);
    return is_fine;
}
