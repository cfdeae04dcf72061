/* From a file as its author saved it to the text that the lexer reads. */
#ifndef C2M_SOURCE_H
#define C2M_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_SOURCE_BYTES = 1 << 30 };

typedef enum Encoding {
    ENCODING_UTF8,      /* also what UTF-16 and UTF-32 become */
    ENCODING_GBK,       /* the second byte of a character can look like a backslash */
    ENCODING_BYTES,     /* Latin-1 and its kin */
    ENCODING_UNDECIDED, /* either of the last two; read as bytes */
} Encoding;

/* Has no byte-order mark, ends its lines with '\n' alone, and is followed by a NUL. */
typedef struct Source {
    const char *text;
    size_t length;
    Encoding encoding;
} Source;

/* Each returns NULL, or why it failed. The text is permanent. The last is for a path that a file
   names, where a pipe or a device could hang us. */
const char *decode_source(const char *bytes, size_t length, Source *source);
const char *load_source(const char *path, Source *source);
const char *load_regular_source(const char *path, Source *source);

/* The size of the UTF-8 character at `text`, or 0 when there is none. `length` is positive. */
size_t utf8_decode(const char *text, size_t length, uint32_t *letter);

#endif
