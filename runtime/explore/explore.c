/* A program with `or` is run again for each sequence of choices, depth first. A run may make only
   so many choices, and that limit grows from one pass to the next, so a short counterexample is
   found even where some runs never end. */
#include "explore/explore.h"

#include "source/diagnostic.h"
#include "support/buffer.h"
#include "support/process.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { FIRST_CHOICE_LIMIT = 8 };

typedef struct Explorer {
    Runner runner;
    /* With choices, all runs read the same input, and only one's output is shown. */
    int streams[STREAMS];
    Buffer shown[STREAMS];
} Explorer;

static void rewind_streams(Explorer *self)
{
    for (int i = 0; i < STREAMS && self->streams[i] != PROCESS_INHERIT; i++)
        if (i == STDIN_FILENO || ftruncate(self->streams[i], 0) == 0)
            lseek(self->streams[i], 0, SEEK_SET);
}

static void keep_run(Explorer *self, Exploration *exploration, const Run *run)
{
    exploration->run = *run;
    for (int i = 0; i < self->runner.monitor_log->choice_count; i++)
        if (!run->outcome.decision || i < run->outcome.choices)
            PUSH(&permanent, exploration->run.choices, self->runner.monitor_log->choices[i]);
    for (int i = STDOUT_FILENO; i < STREAMS && self->streams[i] != PROCESS_INHERIT; i++) {
        char block[4096];
        Buffer *shown = &self->shown[i];
        shown->length = 0;
        for (ssize_t count;
             (count = pread(self->streams[i], block, sizeof block, (off_t)shown->length)) > 0;)
            buffer_add(shown, block, count);
    }
}

/* Of several runs, the one of the highest rank speaks for all. */
static int rank(Verdict verdict)
{
    static const int ranks[] = {[VERDICT_NO_MODEL] = 1,
                                [VERDICT_HOLDS] = 2,
                                [VERDICT_INCONCLUSIVE] = 3,
                                [VERDICT_VIOLATED] = 4};
    return ranks[verdict];
}

static void count_run(Exploration *exploration, const Run *run)
{
    if (run->verdict == VERDICT_NO_MODEL)
        return;
    const Outcome *outcome = &run->outcome;
    exploration->runs++;
    exploration->states += run->result.states;
    exploration->vacuous &= outcome->accepted & (outcome->is_whole ? UINT64_MAX : outcome->decided);
}

/* How many of a run's choices the next run repeats, the last with its next branch; 0 if there is
   no next run. */
static int choices_to_dictate(const MonitorLog *monitor_log, int made)
{
    while (made > 0 &&
           monitor_log->choices[made - 1].taken + 1 >= monitor_log->choices[made - 1].branches)
        made--;
    return made;
}

typedef enum Pass { PASS_FAILED, PASS_FINAL, PASS_TOO_SHALLOW } Pass;

static Pass explore_to_limit(Explorer *self, Exploration *exploration, int property)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    *exploration = (Exploration){.vacuous = UINT64_MAX};
    Pass outcome = PASS_FINAL;
    for (int best = 0;; monitor_log->choices[monitor_log->dictated - 1].taken++) {
        Run run;
        rewind_streams(self);
        if (!runner_run(&self->runner))
            return PASS_FAILED;
        runner_read(&self->runner, property, &run);
        if (run.result.ending == ENDING_MAX_CHOICES && monitor_log->choice_limit < LOG_CHOICES)
            outcome = PASS_TOO_SHALLOW;
        monitor_log->dictated = choices_to_dictate(monitor_log, monitor_log->choice_count);
        bool has_more = monitor_log->dictated || outcome == PASS_TOO_SHALLOW;
        run.has_timed_out |= has_more && runner_is_out_of_time(&self->runner);
        bool is_cut = run.has_timed_out || run.was_interrupted;
        if (is_cut && has_more && run.verdict != VERDICT_VIOLATED)
            run.verdict = VERDICT_INCONCLUSIVE;

        count_run(exploration, &run);
        if (rank(run.verdict) + is_cut > best) {
            best = rank(run.verdict);
            keep_run(self, exploration, &run);
        }
        if (is_cut || run.verdict == VERDICT_VIOLATED)
            return PASS_FINAL;
        if (!monitor_log->dictated)
            return outcome;
    }
}

static bool find_input(MsvlStmt *stmt, void *found)
{
    *(bool *)found |= stmt->kind == MS_INPUT;
    return true;
}

static bool may_read_input(const Sites *sites)
{
    bool found = program_uses(sites, "stdin scanf getchar gets read _read fdopen getwchar");
    msvl_walk(sites->file->body, &(MsvlVisitor){.stmt = find_input, .context = &found});
    return found;
}

static bool capture_streams(Explorer *self, const Sites *sites)
{
    for (int i = 0; i < STREAMS; i++)
        if ((self->streams[i] = memfd_create("c2m-stream", MFD_CLOEXEC)) < 0)
            return false;
    if (!may_read_input(sites))
        return true;
    if (isatty(STDIN_FILENO))
        report_note(NOWHERE, "every branch reads the same input: type all of it, then Ctrl-D");
    char block[4096];
    for (ssize_t count; (count = read(STDIN_FILENO, block, sizeof block)) > 0;)
        if (write(self->streams[STDIN_FILENO], block, count) != count)
            return false;
    return true;
}

/* Each property has its own search, since each may need other choices. */
static bool search(Explorer *self, Exploration *exploration, int property)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    monitor_log->has_choices = true;
    monitor_log->settings.properties = UINT64_C(1) << property;
    Pass pass = PASS_TOO_SHALLOW;
    for (int limit = FIRST_CHOICE_LIMIT; pass == PASS_TOO_SHALLOW; limit += limit / 2) {
        monitor_log->dictated = 0;
        monitor_log->choice_limit = limit < LOG_CHOICES ? limit : LOG_CHOICES;
        pass = explore_to_limit(self, exploration, property);
    }
    return pass != PASS_FAILED;
}

bool explore(Exploration *explorations, int count, RunRequest request, const Sites *sites)
{
    Explorer self = {.streams = {PROCESS_INHERIT, PROCESS_INHERIT, PROCESS_INHERIT}};
    if ((sites->has_choices && !capture_streams(&self, sites)) ||
        !runner_open(&self.runner, request)) {
        report_error(NOWHERE, "cannot prepare the run: %s", strerror(errno));
        return false;
    }
    memcpy(self.runner.streams, self.streams, sizeof self.streams);
    bool is_fine = sites->has_choices || runner_run(&self.runner);
    for (int i = 0; is_fine && i < count; i++) {
        Exploration *exploration = &explorations[i];
        if (sites->has_choices) {
            is_fine = search(&self, exploration, i);
        } else {
            exploration->vacuous = UINT64_MAX;
            runner_read(&self.runner, i, &exploration->run);
            count_run(exploration, &exploration->run);
        }
    }
    runner_close(&self.runner);
    for (int i = STDOUT_FILENO; i < STREAMS; i++) {
        FILE *stream = i == STDOUT_FILENO ? stdout : stderr;
        if (self.shown[i].length)
            fwrite(self.shown[i].bytes, 1, self.shown[i].length, stream);
        fflush(stream);
    }
    return is_fine;
}
