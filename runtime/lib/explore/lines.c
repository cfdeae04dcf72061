/* Standard input under --input-lines: a stream without a buffer, which chooses a line whenever it
   runs dry. The search cannot see into the C library, so the usual functions first choose all the
   lines that they will need, and only then read. */
#include "search.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <unistd.h>

enum { MOST_BYTES = 1 << 24, PUSHBACK = 64 };

static FILE *stream;
static char *text, *next, *end; /* the last two enclose what is unread */
static bool is_closed, has_run_dry;

static void add_line(void)
{
    const char *line = c2m_search_plan.lines[c2m_pick(SOURCE_LINE, c2m_search_plan.line_count, 0)];
    size_t unread = end - next, length = strlen(line);
    if (PUSHBACK + unread + length > MOST_BYTES)
        c2m_stop_program(ENDING_MAX_CHOICES, NULL);
    next = memmove(text + PUSHBACK, next, unread);
    end = put_bytes(next + unread, line, length);
}

static ssize_t read_byte(void *cookie, char *byte, size_t room)
{
    (void)cookie, (void)room;
    if (next == end && !is_closed)
        add_line();
    has_run_dry |= next == end;
    return next == end ? 0 : (*byte = *next++, 1);
}

void c2m_lines_open(void)
{
    text = c2m_reserve(MOST_BYTES);
    stream = fopencookie(NULL, "r", (cookie_io_functions_t){.read = read_byte});
    if (!text || !stream)
        c2m_stop_program(ENDING_NO_MEMORY, NULL);
    next = end = text + PUSHBACK;
    setvbuf(stream, NULL, _IONBF, 0);
    stdin = stream;
}

/* Takes back what the stream holds, such as the byte at which scanf has stopped. */
static void settle(void)
{
    char held[PUSHBACK], *true_end = end;
    size_t count = 0;
    end = next;
    is_closed = true;
    for (int byte; text + count < next && count < PUSHBACK && (byte = getc(stream)) != EOF;)
        held[count++] = (char)byte;
    is_closed = false;
    stream->_flags &= ~_IO_EOF_SEEN;
    end = true_end;
    memcpy(next -= count, held, count);
}

Bytes c2m_lines_unread(void)
{
    settle();
    return (Bytes){next, end - next};
}

void c2m_lines_restore(Bytes bytes)
{
    __fpurge(stream);
    is_closed = false;
    next = text + PUSHBACK;
    end = put_bytes(next, bytes.start, bytes.size);
}

/* Sees to it that the function finds that many bytes, or the delimiter. */
static FILE *filled(FILE *file, const char *function, size_t count, int delimiter)
{
    if (file != stream) {
        c2m_note_unsaved(function, true);
        return file;
    }
    settle();
    while ((size_t)(end - next) < count &&
           (delimiter == EOF || !memchr(next, delimiter, end - next)))
        add_line();
    return file;
}

int c2m_explored_fgetc(FILE *file)
{
    return fgetc(filled(file, "fgetc", 1, EOF));
}

int c2m_explored_getchar(void)
{
    return c2m_explored_fgetc(stdin);
}

int c2m_explored_ungetc(int byte, FILE *file)
{
    return ungetc(byte, filled(file, "ungetc", 0, EOF));
}

int c2m_explored_feof(FILE *file)
{
    return feof(filled(file, "feof", 0, EOF));
}

int c2m_explored_fileno(FILE *file)
{
    return file == stream ? STDIN_FILENO : fileno(file);
}

int c2m_explored_ferror(FILE *file)
{
    return ferror(filled(file, "ferror", 0, EOF));
}

char *c2m_explored_fgets(char *line, int size, FILE *file)
{
    return fgets(line, size, filled(file, "fgets", size > 0 ? size - 1 : 0, '\n'));
}

size_t c2m_explored_fread(void *bytes, size_t size, size_t count, FILE *file)
{
    return fread(bytes, size, count, filled(file, "fread", size * count, EOF));
}

/* As from a terminal, it gets at most one line. */
ssize_t c2m_explored_read(int file, void *bytes, size_t size)
{
    filled(file == STDIN_FILENO ? stream : NULL, "read", size > 0, EOF);
    if (file != STDIN_FILENO)
        return read(file, bytes, size);
    size = size < (size_t)(end - next) ? size : (size_t)(end - next);
    next = (char *)get_bytes(next, bytes, size);
    return (ssize_t)size;
}

/* The library must find room enough, or it would allocate with its own malloc. */
ssize_t c2m_explored_getdelim(char **line, size_t *size, int delimiter, FILE *file)
{
    if (file != stream)
        c2m_note_unsaved("getline", false);
    filled(file, "getline", SIZE_MAX, delimiter);
    size_t needed = end - next + 2;
    if (c2m_is_searching && (!*line || *size < needed))
        *line = c2m_explored_realloc(*line, *size = needed);
    return getdelim(line, size, delimiter, file);
}

ssize_t c2m_explored_getline(char **line, size_t *size, FILE *file)
{
    return c2m_explored_getdelim(line, size, '\n', file);
}

/* Whether space at the start makes no difference. `%n` would count it. */
static bool skips_space(const char *format)
{
    for (const char *at = format; (at = strchr(at, '%')); at++)
        if (*c2m_conversion(at) == 'n')
            return false;
    if (*format != '%')
        return isspace((unsigned char)*format);
    return !strchr("c[Cm", *c2m_conversion(format));
}

/* It is tried on the lines so far, and again with one more if it has run out of them. */
int c2m_explored_vfscanf(FILE *file, const char *format, va_list arguments)
{
    if (filled(file, "fscanf", 0, EOF) != stream)
        return vfscanf(file, format, arguments);
    for (;; add_line()) {
        while (next < end && isspace((unsigned char)*next) && skips_space(format))
            next++;
        char *start = next;
        va_list copy;
        va_copy(copy, arguments);
        is_closed = true;
        has_run_dry = false;
        int count = vfscanf(file, format, copy);
        is_closed = false;
        va_end(copy);
        if (!has_run_dry)
            return count;
        __fpurge(file);
        stream->_flags &= ~_IO_EOF_SEEN;
        next = start;
    }
}

int c2m_explored_fscanf(FILE *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = c2m_explored_vfscanf(file, format, arguments);
    va_end(arguments);
    return count;
}

int c2m_explored_scanf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int count = c2m_explored_vfscanf(stdin, format, arguments);
    va_end(arguments);
    return count;
}
