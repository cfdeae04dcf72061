/* Starts the monitored program with a fresh log, and watches the clock while it runs. */
#include "monitor/run.h"

#include "source/diagnostic.h"
#include "support/process.h"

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

static uint64_t states_so_far(const Runner *self)
{
    uint64_t counted = self->shadow->states, shown = self->monitor_log->result.states;
    return counted > shown ? counted : shown;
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
    bool has_choices = self->monitor_log->plan.has_choices;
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
    int cause = posix_spawn(&child, self->request.executable, &actions, &attributes,
                            self->request.argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (cause)
        report_error(NOWHERE, "cannot run '%s': %s", self->request.executable, strerror(cause));
    return cause ? -1 : child;
}

static double time_left(const Runner *self)
{
    return self->request.timeout ? self->start + self->request.timeout - seconds() : TICK;
}

/* A request to stop goes on to the program, unless the terminal has sent it there too. */
static void await_program(Runner *self, pid_t child, Run *run)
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
    Result *found = &run->found;
    if (found->ending == ENDING_NO_MODEL)
        return VERDICT_NO_MODEL;
    if (found->decision == UNDECIDED && found->ending == ENDING_NONE && is_fault(run->signal))
        found->decision = found->foreseen;
    if (found->decision != UNDECIDED)
        return found->decision == DECIDED_HOLDS ? VERDICT_HOLDS : VERDICT_VIOLATED;
    if (found->ending != ENDING_EXIT || run->signal)
        return VERDICT_INCONCLUSIVE;
    return found->accepted & 1 ? VERDICT_HOLDS : VERDICT_VIOLATED;
}

bool runner_run(Runner *self, Run *run)
{
    *run = (Run){0};
    self->monitor_log->result = run->found;
    memset(self->shadow, 0, offsetof(c2m_Shadow, calls));
    pid_t child = start_program(self);
    if (child < 0)
        return false;
    await_program(self, child, run);
    self->runs++;

    Result *found = &run->found;
    *found = self->monitor_log->result;
    if (!found->has_started && !run->has_timed_out && !run->was_interrupted) {
        report_error(NOWHERE, "the program ended before the monitor could start in it");
        return false;
    }
    if ((unsigned)found->choice_count > LOG_CHOICES)
        found->choice_count = 0;
    run->states = states_so_far(self);
    if (found->ending == ENDING_NONE)
        shadow_backtrace(&found->stop, self->shadow, shadow_point(self->shadow),
                         run->states - !!run->states);
    else
        run->states = found->stop.state + 1;
    run->verdict = judge(run);
    if (found->decision != UNDECIDED && run->states <= found->decided_at.state)
        run->states = found->decided_at.state + 1;
    return true;
}

static bool open_log(Runner *self, const Plan *plan)
{
    size_t size = sizeof(c2m_Shadow) + sizeof(MonitorLog);
    int file = memfd_create("c2m-log", 0);
    if (file < 0 || ftruncate(file, (off_t)size) != 0)
        return false;
    self->shadow = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (self->shadow == MAP_FAILED)
        return false;
    self->monitor_log = (MonitorLog *)(self->shadow + 1);
    memcpy(&self->monitor_log->plan, plan,
           offsetof(Plan, formulas) + plan->formula_count * sizeof(Core));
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

bool runner_open(Runner *self, RunRequest request, const Plan *plan)
{
    *self = (Runner){request, .streams = {PROCESS_INHERIT, PROCESS_INHERIT, PROCESS_INHERIT}};
    if (!open_log(self, plan))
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

bool runner_is_out_of_time(const Runner *self)
{
    return time_left(self) <= 0;
}
