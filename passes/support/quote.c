#include "support/quote.h"

#include "support/name.h"

#include <stdbool.h>
#include <string.h>

static void add_byte(Buffer *out, unsigned char byte, bool as_octal)
{
    if (as_octal || byte < ' ' || byte > '~') {
        buffer_printf(out, "\\%03o", byte);
        return;
    }
    if (byte == '"' || byte == '\\')
        buffer_putc(out, '\\');
    buffer_putc(out, (char)byte);
}

void quote_c(Buffer *out, const char *bytes, size_t length)
{
    buffer_putc(out, '"');
    for (size_t i = 0; i < length; i++)
        if (bytes[i] == '\n')
            buffer_puts(out, "\\n");
        else
            add_byte(out, (unsigned char)bytes[i], i && bytes[i] == '?' && bytes[i - 1] == '?');
    buffer_putc(out, '"');
}

void quote_comment(Buffer *out, const char *text)
{
    buffer_putc(out, '"');
    for (size_t i = 0, length = strlen(text); i < length;) {
        size_t width = utf8_length(text + i, length - i);
        if (width > 1)
            buffer_add(out, text + i, width);
        else
            add_byte(out, (unsigned char)text[i], i && text[i] == '/' && text[i - 1] == '*');
        i += width ? width : 1;
    }
    buffer_putc(out, '"');
}

void quote_shell(Buffer *out, const char *word)
{
    if (*word && !strpbrk(word, " \t\n\"'\\$`&|;<>()*?[]{}#!")) {
        buffer_puts(out, word);
        return;
    }
    buffer_putc(out, '\'');
    for (; *word; word++)
        if (*word == '\'')
            buffer_puts(out, "'\\''");
        else
            buffer_putc(out, *word);
    buffer_putc(out, '\'');
}

size_t utf8_length(const char *bytes, size_t length)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    unsigned char first = (unsigned char)bytes[0];
    if (first < 0x80)
        return 1;
    size_t width = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
    if (first < 0xc0 || first > 0xf4 || width > length)
        return 0;
    uint32_t code = first & (0x7fU >> width);
    for (size_t i = 1; i < width; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < least[width] || code > 0x10ffff || is_surrogate ? 0 : width;
}

const char *utf8_repaired(const char *text)
{
    Buffer out = {0};
    for (size_t i = 0, length = strlen(text); i < length;) {
        size_t width = utf8_length(text + i, length - i);
        if (width)
            buffer_add(&out, text + i, width);
        else
            buffer_puts(&out, "\xef\xbf\xbd");
        i += width ? width : 1;
    }
    Name repaired = intern(buffer_text(&out));
    buffer_release(&out);
    return repaired;
}
