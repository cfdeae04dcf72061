/* From a file as its author saved it to the text that the lexer reads. */
#ifndef C2M_SOURCE_H
#define C2M_SOURCE_H

#include "support/buffer.h"

#include <stdbool.h>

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

/* These two return NULL, or why they failed. The decoded text is lasting. */
const char *load_bytes(const char *path, Buffer *bytes);
const char *decode_source(const char *bytes, size_t length, Source *source);

bool is_regular_file(const char *path);

/* The size of the UTF-8 character at `text`, or 0 when there is none. `length` is positive. */
size_t utf8_decode(const char *text, size_t length, uint32_t *letter);

#endif
