/* The cache is one flat folder. A file's time is that of its last use. */
#include "toolchain/cache.h"

#include "support/arena.h"
#include "support/file.h"
#include "toolchain/scratch.h"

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
    ABANDONED_AFTER = 24 * 60 * 60, /* seconds, for the scratch folder that a power cut left */
    /* Reading the folder costs more than a small build should pay. It is done for each file of
       this size, and by chance as often for smaller ones that add up to it. */
    BYTES_PER_EVICTION = 1 << 20,
};

/* Each step can be undone, so texts that differ in one word never collide. */
static Key mix(Key key, uint64_t word)
{
    const Key odd = (Key)0x9e3779b97f4a7c15 << 64 | 0xf39cc0605cedc835;
    key = (key ^ word) * odd + 1;
    return key ^ key >> 64;
}

/* The length keeps one piece apart from the next. */
Key key_add(Key key, const char *bytes, size_t length)
{
    key = mix(key, length);
    uint64_t word;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        key = mix(key, word);
    }
    for (size_t i = 0; i < length; i++)
        key = mix(key, (unsigned char)bytes[i]);
    return key;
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
    const long long facts[] = {status.st_size,        (long long)status.st_ino,
                               status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                               status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
    return key_add(key_add_text(key, path), (const char *)facts, sizeof facts);
}

static Name cache_folder(void)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && *base == '/')
        return path_join(base, "c2m/programs");
    return home && *home == '/' ? path_join(home, ".cache/c2m/programs") : NULL;
}

Name cache_open(void)
{
    Name folder = cache_folder();
    return folder && folder_make_private(folder) ? folder : NULL;
}

static Name entry_path(Key key)
{
    return intern_printf("%s/%016llx%016llx", cache_folder(), (unsigned long long)(key >> 64),
                         (unsigned long long)key);
}

bool cache_get(Key key, Buffer *contents)
{
    Key sum;
    if (!cache_folder() || file_is_special(entry_path(key)) ||
        !file_read(entry_path(key), contents) || contents->length < sizeof sum)
        return false;
    contents->length -= sizeof sum;
    memcpy(&sum, contents->bytes + contents->length, sizeof sum);
    utimensat(AT_FDCWD, entry_path(key), NULL, 0);
    return sum == key_add(key, contents->bytes, contents->length);
}

bool cache_fetch(Key key, const char *path)
{
    Buffer contents = {0};
    bool is_fetched =
        cache_get(key, &contents) && file_write_program(path, contents.bytes, contents.length);
    buffer_release(&contents);
    return is_fetched;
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

void cache_put(Key key, const char *bytes, size_t length)
{
    if (!cache_folder())
        return;
    Key sum = key_add(key, bytes, length);
    Buffer entry = {0};
    buffer_add(&entry, bytes, length);
    buffer_add(&entry, (const char *)&sum, sizeof sum);
    unlink(entry_path(key)); /* it may be a link, which a write would follow */
    if (file_write(entry_path(key), entry.bytes, entry.length) && key % BYTES_PER_EVICTION < length)
        evict(cache_folder());
    buffer_release(&entry);
}

void cache_store(Key key, const char *path)
{
    Buffer contents = {0};
    if (file_read(path, &contents))
        cache_put(key, contents.bytes, contents.length);
    buffer_release(&contents);
}
