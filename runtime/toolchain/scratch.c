#include "toolchain/scratch.h"

#include "support/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static Name make_folder_in(const char *parent)
{
    char *path = mkdtemp(arena_printf(&permanent, "%s/c2m-XXXXXX", parent));
    return path ? intern(path) : NULL;
}

bool scratch_remove(Name folder)
{
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing)
        return errno == ENOENT;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(descriptor, entry->d_name, 0);
    closedir(listing);
    return rmdir(folder) == 0;
}

/* A compiler that has been told to end may yet make a file, so the removal is tried again. */
__attribute__((noreturn)) static void clean_up_later(Name folder, int socket)
{
    enum { MOST_TRIES = 200, PAUSE_MICROSECONDS = 10000 };
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    char byte;
    if (setpgid(0, 0) == 0 && read(socket, &byte, 1) == 0)
        kill(0, SIGTERM);
    for (int i = 0; i < MOST_TRIES && !scratch_remove(folder); i++)
        usleep(PAUSE_MICROSECONDS);
    _exit(0);
}

bool scratch_open(Scratch *scratch, Name parent)
{
    const char *temporary = getenv("TMPDIR");
    Name folder = parent ? make_folder_in(parent) : NULL;
    if (!folder)
        folder = make_folder_in(temporary && *temporary == '/' ? temporary : "/tmp");
    if (!folder)
        return false;
    int ends[2] = {-1, -1};
    pid_t cleaner = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (cleaner == 0) {
        close(ends[1]);
        clean_up_later(folder, ends[0]);
    }
    int cause = errno;
    close(ends[0]);
    if (cleaner < 0) {
        close(ends[1]);
        rmdir(folder);
        errno = cause;
        return false;
    }
    setpgid(cleaner, cleaner); /* a compiler may start before the cleaner has run */
    *scratch = (Scratch){folder, cleaner, ends[1]};
    return true;
}

void scratch_close(Scratch *scratch)
{
    if (!scratch->folder)
        return;
    shutdown(scratch->socket, SHUT_RDWR); /* a copy that a fork has made does not keep it open */
    close(scratch->socket);
    process_wait(scratch->cleaner);
    scratch->folder = NULL;
}
