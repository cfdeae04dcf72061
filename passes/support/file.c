#include "support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Closes the file, and keeps the errno of the first failure. */
static bool finish(int file, bool is_well)
{
    int cause = errno;
    bool is_closed = close(file) == 0;
    if (!is_well)
        errno = cause;
    return is_well && is_closed;
}

void (*file_read_handler)(const char *path);

void file_note_read(const char *path)
{
    if (file_read_handler)
        file_read_handler(path);
}

bool file_read(const char *path, Buffer *contents)
{
    file_note_read(path);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    char block[64 * 1024];
    ssize_t count;
    while ((count = TEMP_FAILURE_RETRY(read(file, block, sizeof block))) > 0)
        buffer_add(contents, block, (size_t)count);
    return finish(file, count == 0);
}

static bool write_and_close(int file, const char *bytes, size_t length)
{
    while (length) {
        ssize_t count = TEMP_FAILURE_RETRY(write(file, bytes, length));
        if (count < 0)
            break;
        bytes += count;
        length -= (size_t)count;
    }
    return finish(file, !length);
}

static bool is_descriptor(Name real_path)
{
    return fnmatch("/proc/*/fd/*", real_path, 0) == 0;
}

/* Like realpath, but the file need not exist, and the name of a descriptor is not followed. */
static Name resolved(const char *path)
{
    enum { MOST_LINKS = 40 };
    char text[PATH_MAX];
    for (int i = 0; i < MOST_LINKS && realpath(path_folder(path), text); i++) {
        path = path_join(text, path_base(path));
        ssize_t length = is_descriptor(path) ? -1 : readlink(path, text, sizeof text);
        if (length < 0)
            break;
        path = path_join(path_folder(path), intern_bytes(text, (size_t)length));
    }
    return intern(path);
}

bool file_is_special(const char *path)
{
    struct stat status;
    return is_descriptor(resolved(path)) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

Name file_identity(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return resolved(path);
    return intern_printf("%ju %ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
}

/* Opening a descriptor's name anew would lose its position, and fails for a socket. */
int file_create(const char *path)
{
    Name real = resolved(path);
    if (!is_descriptor(real))
        return open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (path_folder(real) != resolved("/proc/self/fd"))
        return open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    fflush(NULL);
    return fcntl((int)strtol(path_base(real), NULL, 10), F_DUPFD_CLOEXEC, 0);
}

static bool write_with_mode(const char *path, const char *bytes, size_t length, mode_t mode)
{
    if (file_is_special(path)) {
        int device = file_create(path);
        return device >= 0 && write_and_close(device, bytes, length);
    }
    path = resolved(path);
    Name draft;
    int file, attempt = 0;
    do {
        draft = intern_printf("%s/.c2m-%ld-%d.tmp", path_folder(path), (long)getpid(), attempt++);
        file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    } while (file < 0 && errno == EEXIST);
    if (file < 0)
        return false;
    if (write_and_close(file, bytes, length) && rename(draft, path) == 0)
        return true;
    int cause = errno;
    unlink(draft);
    errno = cause;
    return false;
}

bool file_write(const char *path, const char *bytes, size_t length)
{
    return write_with_mode(path, bytes, length, 0666);
}

bool file_write_program(const char *path, const char *bytes, size_t length)
{
    return write_with_mode(path, bytes, length, 0777);
}

static bool make_with_mode(const char *path, mode_t mode)
{
    int result = mkdir(path, mode);
    if (result != 0 && errno == ENOENT && strcmp(path_folder(path), path) != 0) {
        if (!make_with_mode(path_folder(path), mode))
            return false;
        result = mkdir(path, mode);
    }
    if (result == 0)
        return true;
    int cause = errno;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    errno = cause == EEXIST ? ENOTDIR : cause;
    return false;
}

bool folder_make(const char *path)
{
    return make_with_mode(path, 0777);
}

bool folder_make_private(const char *path)
{
    return make_with_mode(path, 0700);
}

Names path_list(const char *list)
{
    return split_at(":", list);
}

Name path_join(const char *folder, const char *path)
{
    size_t length = strlen(folder);
    if (path[0] == '/' || !length)
        return intern(path);
    return intern_printf("%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", path);
}

Name path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return intern(".");
    return intern_bytes(path, slash == path ? 1 : (size_t)(slash - path));
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

Name path_tidy(const char *path)
{
    bool is_absolute = path[0] == '/';
    Buffer tidy = {0};
    int depth = 0; /* the names at the end of `tidy` that a `..` can take back */
    while (*(path += strspn(path, "/"))) {
        size_t length = strcspn(path, "/");
        bool is_up = length == 2 && path[0] == '.' && path[1] == '.';
        if (is_up && depth) {
            tidy.length = (size_t)(strrchr(buffer_text(&tidy), '/') - tidy.bytes);
            depth--;
        } else if (is_up ? !is_absolute : length != 1 || path[0] != '.') {
            buffer_putc(&tidy, '/');
            buffer_add(&tidy, path, length);
            depth += !is_up;
        }
        path += length;
    }
    Name result = intern(tidy.length ? buffer_text(&tidy) + !is_absolute : is_absolute ? "/" : ".");
    buffer_release(&tidy);
    return result;
}

Name path_absolute(const char *path)
{
    char real[PATH_MAX];
    if (path[0] != '/') {
        if (!getcwd(real, sizeof real))
            return NULL;
        path = path_join(real, path);
    }
    /* Only the file system knows where `..` leads from a symbolic link. */
    if (!strstr(path, "/.."))
        return path_tidy(path);
    if (realpath(path, real))
        return intern(real);
    return path_tidy(path_join(path_absolute(path_folder(path)), path_base(path)));
}

const char *path_shown(const char *path)
{
    char current[PATH_MAX];
    if (!getcwd(current, sizeof current))
        return path;
    size_t length = strlen(current);
    bool is_inside = strncmp(path, current, length) == 0 && path[length] == '/' && path[length + 1];
    return is_inside ? intern(path + length + 1) : path;
}

Name path_beside_program(const char *name)
{
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        internal_fault("cannot find the running program: %s", strerror(errno));
    return path_join(path_folder(program), name);
}
