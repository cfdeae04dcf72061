#include "support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static char **environment_with(Names settings)
{
    Names all = {0};
    FOR_EACH (setting, settings)
        PUSH(&permanent, all, setting);
    for (char **entry = environ; *entry; entry++) {
        bool is_replaced = false;
        FOR_EACH (setting, settings)
            is_replaced |= strncmp(*entry, setting, strcspn(setting, "=") + 1) == 0;
        if (!is_replaced)
            PUSH(&permanent, all, *entry);
    }
    PUSH(&permanent, all, NULL);
    return (char **)all.items;
}

pid_t process_start_in(pid_t group, Names settings, Names arguments, const int streams[3])
{
    char **argv = NEW_ARRAY(&permanent, char *, arguments.count + 1);
    memcpy(argv, arguments.items, sizeof(char *) * (size_t)arguments.count);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; i++)
        if (streams[i] != PROCESS_INHERIT)
            posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setpgroup(&attributes, group);
    posix_spawnattr_setflags(&attributes, group ? POSIX_SPAWN_SETPGROUP : 0);
    pid_t child;
    int cause =
        posix_spawnp(&child, argv[0], &actions, &attributes, argv, environment_with(settings));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    errno = cause;
    return cause ? -1 : child;
}

pid_t process_start(Names arguments, int input, int output, int errors)
{
    return process_start_in(0, (Names){0}, arguments, (const int[]){input, output, errors});
}

static sighandler_t inherited_sigchld = SIG_DFL;

void process_claim_children(void)
{
    inherited_sigchld = signal(SIGCHLD, SIG_DFL);
}

void process_restore_signals(void)
{
    signal(SIGCHLD, inherited_sigchld);
}

int process_wait(pid_t child)
{
    int status;
    if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0)
        return -1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* A file in memory never fills up, so the child cannot block on it as it could on a pipe. */
static int open_capture(const Buffer *text)
{
    if (!text)
        return PROCESS_INHERIT;
    int capture = memfd_create("c2m", MFD_CLOEXEC);
    if (capture < 0)
        internal_fault("cannot capture a child's output: %s", strerror(errno));
    return capture;
}

static void close_capture(int capture, Buffer *text)
{
    if (!text)
        return;
    char block[4096];
    ssize_t count;
    for (off_t at = 0; (count = pread(capture, block, sizeof block, at)) > 0; at += count)
        buffer_add(text, block, (size_t)count);
    close(capture);
}

int process_run(Names arguments, Buffer *output, Buffer *errors)
{
    int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
    int first = open_capture(output);
    int second = errors == output ? first : open_capture(errors);
    pid_t child = process_start(arguments, input, first, second);
    int status = child < 0 ? -1 : process_wait(child);
    int cause = errno;
    close_capture(first, output);
    if (errors != output)
        close_capture(second, errors);
    if (input >= 0)
        close(input);
    errno = cause;
    return status;
}

int count_processors(void)
{
    cpu_set_t processors;
    return sched_getaffinity(0, sizeof processors, &processors) ? 1 : CPU_COUNT(&processors);
}
