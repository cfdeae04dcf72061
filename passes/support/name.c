#include "support/name.h"

#include "support/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static Name *table;
static size_t count, capacity;

uint64_t hash_bytes(const char *bytes, size_t length)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

static Name *slot_for(const char *bytes, size_t length)
{
    size_t at = hash_bytes(bytes, length) & (capacity - 1);
    while (table[at] && (strncmp(table[at], bytes, length) != 0 || table[at][length]))
        at = (at + 1) & (capacity - 1);
    return &table[at];
}

static void grow(void)
{
    Name *old = table;
    size_t old_capacity = capacity;
    capacity = capacity ? 4 * capacity : 1024;
    table = NEW_ARRAY(&permanent, Name, capacity);
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i])
            *slot_for(old[i], strlen(old[i])) = old[i];
}

Name intern_bytes(const char *bytes, size_t length)
{
    if (2 * count >= capacity)
        grow();
    Name *slot = slot_for(bytes, length);
    if (!*slot) {
        *slot = arena_copy(&permanent, bytes, length);
        count++;
    }
    return *slot;
}

Name intern(const char *text)
{
    return intern_bytes(text, strlen(text));
}

Name intern_printf(const char *format, ...)
{
    char small[256];
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(small, sizeof small, format, arguments);
    va_end(arguments);
    if (length < sizeof small)
        return intern_bytes(small, length);
    char *large = arena_alloc(&permanent, length + 1);
    va_start(arguments, format);
    vsnprintf(large, length + 1, format, arguments);
    va_end(arguments);
    return intern_bytes(large, length);
}

Name counted(uint64_t count, const char *noun)
{
    return intern_printf("%llu %s%s", (unsigned long long)count, noun, count == 1 ? "" : "s");
}

bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

void add_words(Names *to, const char *const *words)
{
    for (; *words; words++)
        PUSH(&permanent, *to, *words);
}

Names split_at(const char *separators, const char *text)
{
    Names parts = {0};
    for (size_t length; text && *(text += strspn(text, separators)); text += length) {
        length = strcspn(text, separators);
        PUSH(&permanent, parts, intern_bytes(text, length));
    }
    return parts;
}

Names split_words(const char *text)
{
    return split_at(" ", text);
}
