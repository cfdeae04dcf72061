#include "support/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns the end of the text, with room for `extra` bytes and a NUL. */
static char *reserve(Buffer *buffer, size_t extra)
{
    if (buffer->capacity - buffer->length <= extra) {
        size_t capacity = 2 * (buffer->length + extra) + 64;
        char *bytes = realloc(buffer->bytes, capacity);
        if (!bytes)
            internal_fault("out of memory");
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    return buffer->bytes + buffer->length;
}

void buffer_add(Buffer *buffer, const char *bytes, size_t length)
{
    if (length)
        memcpy(reserve(buffer, length), bytes, length);
    buffer->length += length;
}

void buffer_puts(Buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_putc(Buffer *buffer, char letter)
{
    *reserve(buffer, 1) = letter;
    buffer->length++;
}

void buffer_decimal(Buffer *buffer, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    buffer_add(buffer, digits + first, sizeof digits - first);
}

void buffer_printf(Buffer *buffer, const char *format, ...)
{
    for (size_t length = 128;;) {
        char *end = reserve(buffer, length);
        size_t room = buffer->capacity - buffer->length;
        va_list arguments;
        va_start(arguments, format);
        length = (size_t)vsnprintf(end, room, format, arguments);
        va_end(arguments);
        if (length < room) {
            buffer->length += length;
            return;
        }
    }
}

const char *buffer_text(Buffer *buffer)
{
    *reserve(buffer, 0) = '\0';
    return buffer->bytes;
}

void buffer_release(Buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (Buffer){0};
}
