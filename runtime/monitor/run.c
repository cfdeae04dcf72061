/* Starts the monitored program with a fresh log, and watches the clock while it runs. */
#include "monitor/run.h"

#include "source/diagnostic.h"
#include "support/process.h"
#include "toolchain/toolchain.h"

#include <errno.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const double TICK = 0.2, QUIET_START = 1; /* seconds */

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

static double processor_seconds(pid_t child)
{
    clockid_t clock;
    return clock_getcpuclockid(child, &clock) == 0 ? seconds_by(clock) : 0;
}

/* A program that is idle may be waiting at a prompt, which must stay as it is. */
static void show_progress(Runner *self, pid_t child)
{
    double now = seconds();
    if (now - self->start < QUIET_START || now - self->last_progress < TICK)
        return;
    double used = processor_seconds(child);
    bool has_choices = self->monitor_log->has_choices;
    bool is_busy = has_choices || used - self->last_used > TICK / 20;
    self->last_progress = now;
    self->last_used = used;
    if (!is_busy || !isatty(STDERR_FILENO))
        return;
    const MonitorLog *monitor_log = self->monitor_log;
    const Search *search = &monitor_log->search;
    if (search->jobs)
        fprintf(stderr, "c2m: exploring: %" PRIu64 " states, depth %u, %" PRIu64 " MB",
                search->states, search->depth, search->memory >> 20);
    else if (monitor_log->settings.may_be_endless)
        fprintf(stderr, "c2m: exploring: %" PRIu64 " runs, depth %d", self->runs,
                monitor_log->choice_limit);
    else
        fprintf(stderr, "c2m: verifying: %" PRIu64 " %s",
                has_choices ? self->runs : monitor_log->progress, has_choices ? "runs" : "states");
    fprintf(stderr, " in %.0f s\033[K\r", now - self->start);
    self->shows_progress = true;
}

static pid_t start_program(Runner *self)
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
    Name path = self->request.executable;
    char **argv = executable_command(&path, self->request.argv);
    int cause = posix_spawnp(&child, path, &actions, &attributes, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (cause)
        executable_explain(path, cause);
    return cause ? -1 : child;
}

static double time_left(const Runner *self)
{
    return self->request.timeout ? self->start + self->request.timeout - seconds() : TICK;
}

/* The monitor catches the first signal, and tells where the run was. */
static void stop_program(Runner *self, pid_t child)
{
    enum { GRACE_MILLISECONDS = 200 };
    self->monitor_log->is_stopping = true;
    kill(child, self->monitor_log->search.jobs ? SIGKILL : SIGXCPU);
    for (int i = 0; waitpid(child, &self->status, i <= GRACE_MILLISECONDS ? WNOHANG : 0) == 0;
         i++) {
        if (i == GRACE_MILLISECONDS)
            kill(child, SIGKILL);
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    self->has_timed_out =
        WIFSIGNALED(self->status) || self->monitor_log->result.ending != ENDING_EXIT;
}

/* A request to stop goes on to the program, unless the terminal has sent it there too. */
static void await_program(Runner *self, pid_t child)
{
    while (waitpid(child, &self->status, WNOHANG) == 0) {
        double left = time_left(self);
        if (left <= 0) {
            stop_program(self, child);
            break;
        }
        siginfo_t arrived;
        struct timespec pause = {.tv_nsec = (long)((left < TICK ? left : TICK) * 1e9)};
        if (sigtimedwait(&self->awaited, &arrived, &pause) > 0 && arrived.si_signo != SIGCHLD) {
            self->was_interrupted = true;
            if (arrived.si_code != SI_KERNEL)
                kill(child, arrived.si_signo);
        }
        if (self->was_interrupted && self->monitor_log->search.jobs)
            kill(child, SIGKILL);
        show_progress(self, child);
    }
    for (int late; (late = sigtimedwait(&self->awaited, NULL, &(struct timespec){0})) > 0;)
        self->was_interrupted |= late != SIGCHLD;
}

void run_judge(Run *run)
{
    const Outcome *outcome = &run->outcome;
    /* A signal that the monitor did not see may have come after its last destructor. */
    bool is_whole = outcome->is_whole && (!run->signal || run->result.ending == ENDING_SIGNAL);
    if (run->result.ending == ENDING_NO_MODEL)
        run->verdict = VERDICT_NO_MODEL;
    else if (!outcome->decision && !is_whole)
        run->verdict = VERDICT_INCONCLUSIVE;
    else
        run->verdict = outcome_is_violated(outcome) ? VERDICT_VIOLATED : VERDICT_HOLDS;
    if (outcome->decision && run->result.states <= outcome->decided_in)
        run->result.states = outcome->decided_in + 1;
}

bool runner_run(Runner *self)
{
    MonitorLog *monitor_log = self->monitor_log;
    memset(&monitor_log->has_started, 0,
           offsetof(MonitorLog, outcomes) - offsetof(MonitorLog, has_started));
    pid_t child = start_program(self);
    if (child < 0)
        return false;
    await_program(self, child);
    self->runs++;
    if (monitor_log->result.ending == ENDING_NO_MEMORY ||
        (!monitor_log->has_started && !self->has_timed_out && !self->was_interrupted)) {
        report_error(NOWHERE,
                     "the monitor could not %s; it may have too little memory (see 'ulimit -v')",
                     monitor_log->progress ? "go on" : "start in the program");
        return false;
    }
    if ((unsigned)monitor_log->choice_count > LOG_CHOICES)
        monitor_log->choice_count = 0;
    return true;
}

void runner_read(const Runner *self, int property, Run *run)
{
    const MonitorLog *monitor_log = self->monitor_log;
    *run = (Run){.result = monitor_log->result,
                 .signal = WIFSIGNALED(self->status) ? WTERMSIG(self->status) : 0,
                 .status = WIFEXITED(self->status) ? WEXITSTATUS(self->status) : 0,
                 .has_timed_out = self->has_timed_out,
                 .was_interrupted = self->was_interrupted,
                 .is_unmet_in_child = monitor_log->unmet_by_child >> property & 1};
    if (monitor_log->result.property_count)
        run->outcome = monitor_log->outcomes[property];
    if (run->result.states < monitor_log->progress)
        run->result.states = monitor_log->progress;
    if (monitor_log->broken_by_child >> property & 1 && run->outcome.decision != DECIDED_FAILS) {
        run->outcome = monitor_log->children[property];
        run->result.is_child = true;
    }
    run_judge(run);
}

static bool open_log(Runner *self)
{
    int file = memfd_create("c2m-log", 0);
    if (file < 0 || ftruncate(file, sizeof(MonitorLog)) != 0)
        return false;
    self->monitor_log = mmap(NULL, sizeof(MonitorLog), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (self->monitor_log == MAP_FAILED)
        return false;
    self->monitor_log->settings = self->request.settings;
    return setenv(LOG_VARIABLE, intern_printf("%d", file), true) == 0;
}

static void block_signals(Runner *self)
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

bool runner_open(Runner *self, RunRequest request)
{
    *self = (Runner){request, .streams = {PROCESS_INHERIT, PROCESS_INHERIT, PROCESS_INHERIT}};
    if (!open_log(self))
        return false;
    block_signals(self);
    self->start = seconds();
    return true;
}

void runner_close(Runner *self)
{
    if (self->shows_progress)
        fputs("\033[K", stderr);
    sigprocmask(SIG_SETMASK, &self->original_mask, NULL);
}

void runner_restart_clock(Runner *self)
{
    self->start = seconds();
    self->has_timed_out = self->was_interrupted = false;
}

bool runner_is_out_of_time(const Runner *self)
{
    return time_left(self) <= 0;
}
