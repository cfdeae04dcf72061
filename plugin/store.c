/* A unit takes the plain name of its source, foo.m, unless some other file has it; then it takes
   foo-HASH.m. Its header says which compile wrote it, so the folder needs no index.

   A compile first removes its own old unit, so that no failure can leave a stale one. It writes
   the new one to a file without a name, and links that into the folder. A link is atomic and never
   replaces a file, so nobody sees a part and no race loses a unit. */
#include "store.h"

#include "support/arena.h"
#include "support/buffer.h"
#include "support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/xattr.h>
#include <unistd.h>

/* -ffile-prefix-map can give two compiles one header, and the text must not depend on the real
   paths. This extended attribute tells such units apart. */
static const char owner_attribute[] = "user.c2m.compile";

enum { LONGEST_STEM = 200, CHOICES = 3, PATIENCE_MS = 2000 };

/* One spelling for each file, as far as its folder exists. */
static Name canonical(Name directory, Name path)
{
    char real[PATH_MAX];
    path = path_join(directory, path);
    return realpath(path_folder(path), real) ? path_join(real, path_base(path)) : path;
}

static Name digest(Name source, Name object)
{
    Name both = intern_printf("%s\n%s", source, object);
    return intern_printf("%016llx", (unsigned long long)hash_bytes(both, strlen(both)));
}

static Name identity(const Invocation *compile)
{
    return digest(canonical(compile->directory, compile->source),
                  canonical(compile->directory, compile->object));
}

static bool is_remapped(const Store *store)
{
    return memcmp(&store->actual, &store->recorded, sizeof(Invocation)) != 0;
}

/* The names that the unit may take, best first. Only the last depends on the real paths. */
static Name choice(const Store *store, int rank)
{
    const Invocation *recorded = &store->recorded;
    Name stem = invocation_stem(store->actual.source);
    Name file = intern_printf("%.*s", LONGEST_STEM, stem);
    if (rank == 1) {
        Name hash = digest(path_join(recorded->directory, recorded->source), recorded->object);
        file = intern_printf("%s-%s", file, hash + 8);
    } else if (rank == 2) {
        file = intern_printf("%s-%s", file, identity(&store->actual));
    }
    return path_join(store->folder, intern_printf("%s.m", file));
}

/* Undoes quote_comment. `at` is past the opening quote. */
static Name unquote(const char *at)
{
    Buffer text = {0};
    while (*at && *at != '"') {
        if (*at == '\\' && strspn(at + 1, "01234567") >= 3) {
            buffer_putc(&text, (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0')));
            at += 4;
            continue;
        }
        at += *at == '\\' && at[1];
        buffer_putc(&text, *at++);
    }
    Name name = intern(buffer_text(&text));
    buffer_release(&text);
    return name;
}

static Name header_value(const char *header, const char *key)
{
    Name opening = intern_printf("\n//@ %s \"", key);
    const char *line = strstr(header, opening);
    return line ? unquote(line + strlen(opening)) : NULL;
}

/* False if the file is not a unit. */
static bool read_author(int file, Invocation *author)
{
    static const char opening[] = "//@ c2m unit ";
    char header[4 * PATH_MAX];
    ssize_t length = read(file, header, sizeof header - 1);
    header[length > 0 ? length : 0] = '\0';
    author->directory = header_value(header, "directory");
    author->source = header_value(header, "source");
    author->object = header_value(header, "object");
    return starts_with(header, opening) && author->directory && author->source && author->object;
}

/* Whether the author is this compile, before its folder was renamed with the output inside. */
static bool has_moved_here(const Store *store, const Invocation *author)
{
    const Invocation *self = &store->actual;
    Name here = canonical(self->directory, "");
    Name out = canonical(path_join(self->directory, store->folder), "");
    return author->source == self->source && author->object == self->object &&
           starts_with(out, here) && access(author->directory, F_OK) != 0;
}

static bool is_own(const Store *store, Name path)
{
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    Invocation author;
    char owner[32] = "";
    bool is_unit = read_author(file, &author);
    bool is_marked = fgetxattr(file, owner_attribute, owner, sizeof owner - 1) > 0;
    close(file);
    if (!is_unit)
        return false;
    if (is_marked)
        return intern(owner) == identity(&store->actual);
    return identity(&author) == identity(&store->recorded) ||
           identity(&author) == identity(&store->actual) || has_moved_here(store, &author);
}

/* Leaves in store->path the name that was freed, if any. */
static bool remove_own(Store *store)
{
    for (int rank = 0; rank < CHOICES; rank++) {
        Name path = choice(store, rank);
        if (!is_own(store, path))
            continue;
        store->path = path;
        if (unlink(path) != 0 && errno != ENOENT)
            return false;
    }
    return true;
}

/* Only two runs of one compile at once need the lock, so we go on where there is none, or where
   the build itself holds it. */
static int lock(const Store *store)
{
    int folder = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int waited = 0; folder >= 0 && waited < PATIENCE_MS; waited++) {
        if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            break;
        usleep(1000);
    }
    return folder;
}

static void unlock(int folder)
{
    int cause = errno;
    if (folder >= 0)
        close(folder);
    errno = cause;
}

bool store_withdraw(Store *store)
{
    int folder = lock(store);
    bool is_removed = remove_own(store);
    unlock(folder);
    return is_removed;
}

/* A file that is being written. Where the file system can, it has no name and dies with us. */
typedef struct Draft {
    FILE *stream;
    Name path;
    bool is_named;
} Draft;

static bool draft_open(Draft *draft, const char *folder)
{
    int file = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    draft->path = intern_printf("/proc/self/fd/%d", file);
    draft->is_named = file < 0 || access(draft->path, F_OK) != 0;
    if (draft->is_named) {
        if (file >= 0)
            close(file);
        int attempt = 0;
        do {
            draft->path = intern_printf("%s/.c2m-%ld-%d.tmp", folder, (long)getpid(), attempt++);
            file = open(draft->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        } while (file < 0 && errno == EEXIST);
    }
    draft->stream = file < 0 ? NULL : fdopen(file, "w");
    return draft->stream != NULL;
}

/* Fails with EEXIST rather than replace a file. */
static bool draft_link(const Draft *draft, Name path)
{
    if (linkat(AT_FDCWD, draft->path, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0)
        return true;
    /* Some shared folders have no hard links. */
    return errno != EEXIST && draft->is_named &&
           renameat2(AT_FDCWD, draft->path, AT_FDCWD, path, RENAME_NOREPLACE) == 0;
}

static void draft_close(const Draft *draft)
{
    int cause = errno;
    fclose(draft->stream);
    if (draft->is_named)
        unlink(draft->path);
    errno = cause;
}

static bool claim_name(Store *store, const Draft *draft)
{
    if (draft_link(draft, store->path))
        return true;
    for (int rank = 0; rank < CHOICES && errno == EEXIST; rank++) {
        store->path = choice(store, rank);
        if (draft_link(draft, store->path))
            return true;
    }
    return false;
}

bool store_publish(Store *store, const char *text, size_t length)
{
    if (!store->path)
        store->path = choice(store, 0);
    Draft draft;
    if (!folder_make(store->folder) || !draft_open(&draft, store->folder))
        return false;
    if (is_remapped(store)) {
        Name owner = identity(&store->actual);
        fsetxattr(fileno(draft.stream), owner_attribute, owner, strlen(owner), 0);
    }
    bool is_written = fwrite(text, 1, length, draft.stream) == length && fflush(draft.stream) == 0;
    int folder = is_written ? lock(store) : -1;
    bool is_published = is_written && remove_own(store) && claim_name(store, &draft);
    unlock(folder);
    draft_close(&draft);
    return is_published;
}
