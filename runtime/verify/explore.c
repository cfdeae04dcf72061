/* Starts the monitored program with a fresh logbook, and watches the clock while it runs.

   A program with `or` is run again for each sequence of choices, depth first. A run may make only
   so many choices, and that limit grows from one pass to the next, so a short counterexample is
   found even where some runs never end. */
#include "verify/explore.h"

#include "compile/compile.h"
#include "read/diagnostic.h"
#include "support/process.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { FIRST_CHOICE_LIMIT = 8, STREAMS = 3 };

static const double TICK = 0.2, QUIET_START = 1; /* seconds */

typedef struct Explorer {
    const Options *options;
    Name executable;
    char **argv;
    int file;
    c2m_Trail *trail;
    Logbook *logbook;

    /* With choices, all runs read the same input, and only one's output is shown. */
    int streams[STREAMS];
    Buffer shown[STREAMS];

    sigset_t awaited, original_mask;
    double start, last_progress, last_used;
    uint64_t runs;
    bool shows_progress;
} Explorer;

static double seconds_by(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double seconds(void)
{
    return seconds_by(CLOCK_MONOTONIC);
}

static uint64_t states_so_far(const Explorer *self)
{
    uint64_t counted = self->trail->states, shown = self->logbook->findings.states;
    return counted > shown ? counted : shown;
}

static double processor_seconds(pid_t child)
{
    clockid_t clock;
    return clock_getcpuclockid(child, &clock) == 0 ? seconds_by(clock) : 0;
}

/* A program that is idle may be waiting at a prompt, which must stay as it is. */
static void show_progress(Explorer *self, pid_t child)
{
    double now = seconds();
    if (now - self->start < QUIET_START || now - self->last_progress < TICK)
        return;
    double used = processor_seconds(child);
    bool has_choices = self->logbook->plan.has_choices;
    bool is_busy = has_choices || used - self->last_used > TICK / 20;
    self->last_progress = now;
    self->last_used = used;
    if (!is_busy || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "c2m: verifying: %" PRIu64 " %s in %.0f s\033[K\r",
            has_choices ? self->runs : states_so_far(self), has_choices ? "runs" : "states",
            now - self->start);
    self->shows_progress = true;
}

static pid_t start_program(Explorer *self)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &self->original_mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    for (int i = 0; i < STREAMS; i++)
        if (self->streams[i] != PROCESS_INHERIT)
            posix_spawn_file_actions_adddup2(&actions, self->streams[i], i);
    pid_t child;
    int cause = posix_spawn(&child, self->executable, &actions, &attributes, self->argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (cause)
        report_error(NOWHERE, "cannot run '%s': %s", self->executable, strerror(cause));
    return cause ? -1 : child;
}

static double time_left(const Explorer *self)
{
    return self->options->timeout ? self->start + self->options->timeout - seconds() : TICK;
}

/* A request to stop goes on to the program, unless the terminal has sent it there too. */
static void await_program(Explorer *self, pid_t child, Run *run)
{
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        double left = time_left(self);
        if (left <= 0) {
            kill(child, SIGKILL);
            TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
            run->has_timed_out = WIFSIGNALED(status);
            break;
        }
        siginfo_t arrived;
        struct timespec pause = {.tv_nsec = (long)((left < TICK ? left : TICK) * 1e9)};
        if (sigtimedwait(&self->awaited, &arrived, &pause) > 0 && arrived.si_signo != SIGCHLD) {
            run->was_interrupted = true;
            if (arrived.si_code != SI_KERNEL)
                kill(child, arrived.si_signo);
        }
        show_progress(self, child);
    }
    run->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    run->status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
}

static bool is_fault(int signal)
{
    return signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE || signal == SIGILL;
}

static Verdict judge(Run *run)
{
    Findings *found = &run->found;
    if (found->ending == ENDING_NO_MODEL)
        return VERDICT_NO_MODEL;
    if (found->outlook == OUTLOOK_OPEN && found->ending == ENDING_NONE && is_fault(run->signal))
        found->outlook = found->foreseen;
    if (found->outlook != OUTLOOK_OPEN)
        return found->outlook == OUTLOOK_HOLDS ? VERDICT_HOLDS : VERDICT_VIOLATED;
    if (found->ending != ENDING_EXIT || run->signal)
        return VERDICT_INCONCLUSIVE;
    return found->accepted & 1 ? VERDICT_HOLDS : VERDICT_VIOLATED;
}

static void rewind_streams(Explorer *self)
{
    for (int i = 0; i < STREAMS && self->streams[i] != PROCESS_INHERIT; i++)
        if (i == STDIN_FILENO || ftruncate(self->streams[i], 0) == 0)
            lseek(self->streams[i], 0, SEEK_SET);
}

static bool run_once(Explorer *self, Run *run)
{
    *run = (Run){0};
    self->logbook->findings = run->found;
    memset(self->trail, 0, offsetof(c2m_Trail, calls));
    rewind_streams(self);
    pid_t child = start_program(self);
    if (child < 0)
        return false;
    await_program(self, child, run);
    self->runs++;

    Findings *found = &run->found;
    *found = self->logbook->findings;
    if (!found->has_started && !run->has_timed_out && !run->was_interrupted) {
        report_error(NOWHERE, "the program ended before the monitor could start in it");
        return false;
    }
    if ((unsigned)found->choice_count > LOGBOOK_CHOICES)
        found->choice_count = 0;
    run->states = states_so_far(self);
    if (found->ending == ENDING_NONE)
        trail_moment(&found->stop, self->trail, trail_point(self->trail),
                     run->states - !!run->states);
    else
        run->states = found->stop.state + 1;
    run->verdict = judge(run);
    if (found->outlook != OUTLOOK_OPEN && run->states <= found->decision.state)
        run->states = found->decision.state + 1;
    return true;
}

static void keep_run(Explorer *self, Exploration *exploration, const Run *run)
{
    exploration->run = *run;
    const Findings *found = &run->found;
    for (int i = 0; i < found->choice_count; i++)
        if (found->outlook == OUTLOOK_OPEN || i < found->choices_to_decision)
            PUSH(&lasting, exploration->run.choices, self->logbook->choices[i]);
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
    const Findings *found = &run->found;
    bool is_whole = found->ending == ENDING_EXIT && !run->signal;
    exploration->runs++;
    exploration->states += run->states;
    exploration->vacuous &= found->accepted & (is_whole ? UINT64_MAX : found->decided);
}

/* How many of a run's choices the next run repeats, the last with its next branch; 0 if there is
   no next run. */
static int choices_to_dictate(const Logbook *logbook, int made)
{
    while (made > 0 && logbook->choices[made - 1].taken + 1 >= logbook->choices[made - 1].branches)
        made--;
    return made;
}

typedef enum Pass { PASS_FAILED, PASS_FINAL, PASS_TOO_SHALLOW } Pass;

static Pass explore_to_limit(Explorer *self, Exploration *exploration)
{
    Logbook *logbook = self->logbook;
    *exploration = (Exploration){.vacuous = UINT64_MAX};
    Pass outcome = PASS_FINAL;
    for (int best = 0;; logbook->choices[logbook->dictated - 1].taken++) {
        Run run;
        if (!run_once(self, &run))
            return PASS_FAILED;
        if (run.found.ending == ENDING_MAX_CHOICES && logbook->choice_limit < LOGBOOK_CHOICES)
            outcome = PASS_TOO_SHALLOW;
        logbook->dictated = choices_to_dictate(logbook, run.found.choice_count);
        bool has_more = logbook->dictated || outcome == PASS_TOO_SHALLOW;
        run.has_timed_out |= has_more && time_left(self) <= 0;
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
        if (!logbook->dictated)
            return outcome;
    }
}

static bool open_logbook(Explorer *self, const Plan *plan)
{
    size_t size = sizeof(c2m_Trail) + sizeof(Logbook);
    self->file = memfd_create("c2m-logbook", 0);
    if (self->file < 0 || ftruncate(self->file, (off_t)size) != 0)
        return false;
    self->trail = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, self->file, 0);
    if (self->trail == MAP_FAILED)
        return false;
    self->logbook = (Logbook *)(self->trail + 1);
    memcpy(&self->logbook->plan, plan,
           offsetof(Plan, formulas) + plan->formula_count * sizeof(Core));
    return setenv(LOGBOOK_VARIABLE, intern_printf("%d", self->file), true) == 0;
}

static bool capture_streams(Explorer *self, const Catalog *catalog)
{
    for (int i = 0; i < STREAMS; i++)
        if ((self->streams[i] = memfd_create("c2m-stream", MFD_CLOEXEC)) < 0)
            return false;
    if (!catalog->may_read_input)
        return true;
    if (isatty(STDIN_FILENO))
        report_note(NOWHERE, "every branch reads the same input: type all of it, then Ctrl-D");
    char block[4096];
    for (ssize_t count; (count = read(STDIN_FILENO, block, sizeof block)) > 0;)
        if (write(self->streams[STDIN_FILENO], block, count) != count)
            return false;
    return true;
}

static char **arguments_of(const Options *options)
{
    char **argv = NEW_ARRAY(&lasting, char *, options->arguments.count + 2);
    argv[0] = (char *)program_name(options);
    FOR_EACH (argument, options->arguments)
        argv[argument_index + 1] = (char *)argument;
    return argv;
}

static void block_signals(Explorer *self)
{
    const int requests[] = {SIGINT, SIGTERM, SIGHUP};
    signal(SIGCHLD, SIG_DFL);
    sigemptyset(&self->awaited);
    sigaddset(&self->awaited, SIGCHLD);
    for (int i = 0; i < COUNT_OF(requests); i++) {
        struct sigaction action;
        if (sigaction(requests[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&self->awaited, requests[i]);
    }
    sigprocmask(SIG_BLOCK, &self->awaited, &self->original_mask);
}

bool explore(Exploration *exploration, Name executable, const Catalog *catalog,
             const Property *property, const Options *options)
{
    Explorer self = {.options = options,
                     .executable = executable,
                     .argv = arguments_of(options),
                     .streams = {PROCESS_INHERIT, PROCESS_INHERIT, PROCESS_INHERIT}};
    if (!open_logbook(&self, property->plan) ||
        (catalog->has_choices && !capture_streams(&self, catalog))) {
        report_error(NOWHERE, "cannot prepare the run: %s", strerror(errno));
        return false;
    }
    block_signals(&self);
    self.start = seconds();
    Pass pass = PASS_TOO_SHALLOW;
    for (int limit = FIRST_CHOICE_LIMIT; pass == PASS_TOO_SHALLOW; limit += limit / 2) {
        self.logbook->choice_limit = limit < LOGBOOK_CHOICES ? limit : LOGBOOK_CHOICES;
        pass = explore_to_limit(&self, exploration);
    }
    if (self.shows_progress)
        fputs("\033[K", stderr);
    sigprocmask(SIG_SETMASK, &self.original_mask, NULL);
    for (int i = STDOUT_FILENO; i < STREAMS; i++) {
        FILE *stream = i == STDOUT_FILENO ? stdout : stderr;
        if (self.shown[i].length)
            fwrite(self.shown[i].bytes, 1, self.shown[i].length, stream);
        fflush(stream);
    }
    return pass != PASS_FAILED;
}
