/* Wide encodings become UTF-8. Any other text keeps its bytes, as GCC keeps those of a C file, so
   that a program prints its strings as they were saved. */
#include "source/source.h"

#include "support/file.h"

#include "support/arena.h"
#include "support/quote.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char too_large[] = "the file is larger than the limit of 1 GiB";

size_t utf8_decode(const char *text, size_t length, uint32_t *letter)
{
    size_t size = utf8_length(text, length);
    *letter = (unsigned char)text[0] & (size > 1 ? 0x7fU >> size : 0xff);
    for (size_t i = 1; i < size; i++)
        *letter = *letter << 6 | (text[i] & 0x3f);
    return size;
}

static bool is_utf8(const char *text, size_t length)
{
    for (size_t at = 0, size; at < length; at += size) {
        size = text[at] & 0x80 ? utf8_length(text + at, length - at) : 1;
        if (!size)
            return false;
    }
    return true;
}

/* Latin-1 often passes for GBK, since a letter may follow an accented one. But nearly all Chinese
   characters have two high bytes, and few European words have two accents in a row. */
static Encoding narrow_encoding(const char *text, size_t length)
{
    if (is_utf8(text, length))
        return ENCODING_UTF8;
    size_t high_pairs = 0, mixed_pairs = 0;
    for (size_t at = 0; at < length; at++) {
        if ((unsigned char)text[at] <= 0x80)
            continue;
        unsigned char second = (unsigned char)text[++at];
        if (second < 0x40 || second == 0x7f || second == 0xff)
            return ENCODING_BYTES;
        ++*(second >= 0x80 ? &high_pairs : &mixed_pairs);
    }
    return high_pairs >= 2 && high_pairs >= mixed_pairs ? ENCODING_GBK : ENCODING_UNDECIDED;
}

/* The name of a wide encoding, from its mark or from the zeros of a first ASCII character. */
static const char *wide_encoding(const char *bytes, size_t length)
{
    if (length < 2)
        return NULL;
    if (length >= 4 && memcmp(bytes, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (length >= 4 && memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static char *convert(const char *encoding, const char *bytes, size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = *length / 2 * 3 + 4, left = *length;
    char *text = arena_alloc(&permanent, room + 1), *from = (char *)bytes, *to = text;
    bool is_whole = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(to - text);
    return is_whole ? text : NULL;
}

static size_t unify_line_ends(char *text, size_t length)
{
    char *to = memchr(text, '\r', length);
    if (!to)
        return length;
    for (const char *from = to; from < text + length; from++) {
        if (*from != '\r')
            *to++ = *from;
        else if (from[1] != '\n')
            *to++ = '\n';
    }
    return (size_t)(to - text);
}

const char *decode_source(const char *bytes, size_t length, Source *source)
{
    if (length > MAX_SOURCE_BYTES)
        return too_large;
    const char *wide = wide_encoding(bytes, length);
    char *text = wide ? convert(wide, bytes, &length) : arena_copy(&permanent, bytes, length);
    if (!text)
        return arena_printf(&permanent, "the file starts as %s text, but is damaged", wide);
    while (strncmp(text, "\xef\xbb\xbf", 3) == 0) {
        text += 3;
        length -= 3;
    }
    if (length && text[length - 1] == '\x1a') /* the end-of-file mark of DOS */
        length--;
    length = unify_line_ends(text, length);
    text[length] = '\0';
    *source = (Source){text, length, narrow_encoding(text, length)};
    return NULL;
}

static const char *load_descriptor(int descriptor, Buffer *bytes)
{
    struct stat status;
    if (fstat(descriptor, &status) == 0 && status.st_size > MAX_SOURCE_BYTES)
        return too_large;
    char block[1 << 16];
    for (ssize_t count; (count = read(descriptor, block, sizeof block)) != 0;) {
        if (count < 0 && errno != EINTR)
            return strerror(errno);
        if (count > 0)
            buffer_add(bytes, block, (size_t)count);
        if (bytes->length > MAX_SOURCE_BYTES)
            return too_large;
    }
    return NULL;
}

const char *load_source(const char *path, Source *source)
{
    file_note_read(path);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return strerror(errno);
    Buffer bytes = {0};
    const char *failure = load_descriptor(descriptor, &bytes);
    close(descriptor);
    if (!failure)
        failure = decode_source(bytes.bytes, bytes.length, source);
    buffer_release(&bytes);
    return failure;
}

const char *load_regular_source(const char *path, Source *source)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return "it is not a regular file";
    return load_source(path, source);
}
