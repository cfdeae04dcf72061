/* Text under construction. All zeros is the empty buffer. */
#ifndef C2M_BUFFER_H
#define C2M_BUFFER_H

#include "support/fatal.h"

#include <stddef.h>
#include <stdint.h>

typedef struct Buffer {
    char *bytes;
    size_t length, capacity;
} Buffer;

void buffer_add(Buffer *buffer, const char *bytes, size_t length);
void buffer_puts(Buffer *buffer, const char *text);
void buffer_putc(Buffer *buffer, char letter);
void buffer_decimal(Buffer *buffer, uint64_t number);
void buffer_printf(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
const char *buffer_text(Buffer *buffer); /* ends in a NUL; valid until the next change */
void buffer_release(Buffer *buffer);

#endif
