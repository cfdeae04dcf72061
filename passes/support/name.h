/* Interned text: two names are equal exactly when their addresses are. */
#ifndef C2M_NAME_H
#define C2M_NAME_H

#include "support/arena.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef const char *Name;
typedef VEC(Name) Names;

/* Appends the words up to a NULL, as they are. */
void add_words(Names *to, const char *const *words);
#define ADD_WORDS(to, ...) add_words(to, (const char *const[]){__VA_ARGS__, NULL})

Name intern(const char *text);
Name intern_bytes(const char *bytes, size_t length); /* the bytes hold no NUL */
Name intern_printf(const char *format, ...) PRINTF_LIKE(1, 2);

/* The parts between any of those bytes, without the empty ones. The text may be NULL. */
Names split_at(const char *separators, const char *text);
Names split_words(const char *text); /* at spaces */

Name counted(uint64_t count, const char *noun); /* "1 unit", "2 units" */
bool starts_with(const char *text, const char *prefix);

/* What may start a name: an ASCII letter or `_`, whatever the locale. */
static inline bool is_letter(char byte)
{
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

/* FNV-1a. Stable across runs and releases, but no defence against an adversary. */
uint64_t hash_bytes(const char *bytes, size_t length);

/* A position in a C or MSVL file. Line 0 means unknown; column 0, the whole line. */
typedef struct Place {
    Name file;
    int line, column;
} Place;

#endif
