/* The cache is one flat folder. A file's time is that of its last use. */
#include "toolchain/cache.h"

#include "support/arena.h"
#include "support/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_BYTES = 256 << 20,
    MAX_FILES = 2000,
    ABANDONED_AFTER = 24 * 60 * 60, /* seconds, for the scratch folder of a killed build */
    /* Reading the folder costs more than a small build should pay. It is done for each file of
       this size, and by chance as often for smaller ones that add up to it. */
    BYTES_PER_EVICTION = 1 << 20,
};

/* FNV-1a of 128 bits. The length keeps one piece apart from the next. */
static Key mix(Key key, const void *bytes, size_t length)
{
    const Key prime = ((Key)1 << 88) + 0x13b;
    for (size_t i = 0; i < length; i++)
        key = (key ^ ((const unsigned char *)bytes)[i]) * prime;
    return key;
}

Key key_add(Key key, const char *bytes, size_t length)
{
    const Key basis = (Key)0x6c62272e07bb0142 << 64 | 0x62b821756295c58d;
    return mix(mix(key ^ basis, &length, sizeof length), bytes, length);
}

Key key_add_text(Key key, const char *text)
{
    return key_add(key, text, strlen(text));
}

Key key_add_file(Key key, const char *path)
{
    struct stat status;
    if (stat(path, &status))
        return key_add_text(key, "");
    const long long facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
    return key_add(key_add_text(key, path), (const char *)facts, sizeof facts);
}

static Name cache_folder(void)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && *base == '/')
        return path_join(base, "c2m/programs");
    return home && *home == '/' ? path_join(home, ".cache/c2m/programs") : NULL;
}

static Name scratch_in(const char *folder)
{
    char *path = mkdtemp(arena_printf(&permanent, "%s/c2m-XXXXXX", folder));
    return path ? intern(path) : NULL;
}

Name scratch_make(void)
{
    Name folder = cache_folder();
    Name scratch = folder && folder_make(folder) ? scratch_in(folder) : NULL;
    const char *temporary = getenv("TMPDIR");
    return scratch ? scratch : scratch_in(temporary && *temporary == '/' ? temporary : "/tmp");
}

void scratch_remove(Name folder)
{
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(descriptor, entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

static Name entry_path(Key key)
{
    return intern_printf("%s/%016llx%016llx", cache_folder(), (unsigned long long)(key >> 64),
                         (unsigned long long)key);
}

bool cache_fetch(Key key, const char *path)
{
    if (!cache_folder() || link(entry_path(key), path))
        return false;
    struct stat status;
    if (stat(path, &status) || !status.st_size) { /* as a power cut can leave it */
        unlink(path);
        unlink(entry_path(key));
        return false;
    }
    utimensat(AT_FDCWD, path, NULL, 0);
    return true;
}

typedef struct Entry {
    const char *path;
    time_t used;
    off_t size;
} Entry;

static int latest_first(const void *one, const void *other)
{
    time_t a = ((const Entry *)one)->used, b = ((const Entry *)other)->used;
    return (a < b) - (a > b);
}

static void evict(Name folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    Arena arena = {0};
    VEC(Entry) entries = {0};
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *path = arena_printf(&arena, "%s/%s", folder, entry->d_name);
        struct stat status;
        if (lstat(path, &status))
            continue;
        if (S_ISREG(status.st_mode))
            PUSH(&arena, entries, ((Entry){path, status.st_mtime, status.st_size}));
        else if (!strncmp(entry->d_name, "c2m-", 4) &&
                 time(NULL) - status.st_mtime > ABANDONED_AFTER)
            scratch_remove(path);
    }
    closedir(listing);

    if (entries.count)
        qsort(entries.items, entries.count, sizeof(Entry), latest_first);
    off_t bytes = 0;
    FOR_EACH (entry, entries) {
        bytes += entry.size;
        if (bytes > MAX_BYTES || entry_index >= MAX_FILES)
            unlink(entry.path);
    }
    arena_release(&arena);
}

void cache_store(Key key, const char *path)
{
    struct stat status;
    if (cache_folder() && !stat(path, &status) && !link(path, entry_path(key)) &&
        (off_t)(key % BYTES_PER_EVICTION) < status.st_size)
        evict(cache_folder());
}
