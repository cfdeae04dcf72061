/* Formats messages. The source line under a message is cut to a window around the caret, because
   a generated line can be megabytes long. */
#include "source/diagnostic.h"

#include "source/source.h"
#include "support/buffer.h"
#include "support/file.h"
#include "support/map.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WINDOW = 160, MAX_MESSAGE = 2000, TAB_STOP = 8 };

typedef struct Severity {
    const char *word, *colour;
} Severity;

static const Severity as_error = {"error", "\033[01;31m"};
static const Severity as_warning = {"warning", "\033[01;35m"};
static const Severity as_note = {"note", "\033[01;36m"};

/* A file's text, and the line that was last asked for, since messages mostly come in order. */
typedef struct KnownFile {
    Source source;
    size_t offset;
    int line;
} KnownFile;

static struct {
    FILE *stream;
    Map files;
    int errors, warnings;
    bool hides_notes;
    Place last_shown;
} state;

void diagnostic_restart(FILE *stream)
{
    memset(&state, 0, sizeof state);
    state.stream = stream;
}

int error_count(void)
{
    return state.errors;
}

void diagnostic_source(Name path, const char *text, size_t length)
{
    KnownFile *file = NEW(&permanent, KnownFile);
    *file = (KnownFile){.source = {.text = text, .length = length}, .line = 1};
    map_put(&permanent, &state.files, path, file);
}

static KnownFile *known_file(Name path)
{
    if (!map_get(&state.files, path)) {
        Source source = {0};
        load_regular_source(path, &source);
        diagnostic_source(path, source.text, source.length);
    }
    return map_get(&state.files, path);
}

const char *source_line(Place place, size_t *length)
{
    if (!place.file || place.line <= 0)
        return NULL;
    KnownFile *file = known_file(place.file);
    if (!file->source.text)
        return NULL;
    if (place.line < file->line)
        *file = (KnownFile){.source = file->source, .line = 1};
    for (;; file->line++) {
        const char *start = file->source.text + file->offset;
        size_t rest = file->source.length - file->offset;
        const char *newline = memchr(start, '\n', rest);
        if (file->line == place.line) {
            *length = newline ? (size_t)(newline - start) : rest;
            return start;
        }
        if (!newline)
            return NULL;
        file->offset += (size_t)(newline - start) + 1;
    }
}

static bool is_control(uint32_t letter)
{
    bool reorders =
        (letter >= 0x202a && letter <= 0x202e) || (letter >= 0x2066 && letter <= 0x2069);
    return letter < ' ' || (letter >= 0x7f && letter < 0xa0) || reorders;
}

static bool is_wide(uint32_t letter)
{
    return (letter >= 0x2e80 && letter <= 0xd7a3) || (letter >= 0xff01 && letter <= 0xff60) ||
           letter >= 0x1f300;
}

/* Adds text that starts in screen column `column`, and returns the column after it. */
static int add_visible(Buffer *out, const char *text, size_t length, int column)
{
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t letter;
        size = utf8_decode(text + at, length - at, &letter);
        if (text[at] == '\t') {
            do
                buffer_putc(out, ' ');
            while (++column % TAB_STOP);
        } else if (!size || is_control(letter)) {
            buffer_printf(out, "<%02x>", (unsigned char)text[at]);
            column += 4;
            size = 1;
        } else {
            buffer_add(out, text + at, size);
            column += is_wide(letter) ? 2 : 1;
        }
    }
    return column;
}

static void add_source_line(Buffer *out, Place place, const char *colour, const char *plain)
{
    size_t length;
    const char *line = source_line(place, &length);
    if (!line)
        return;
    size_t caret = place.column > 0 ? (size_t)place.column - 1 : 0;
    caret = caret < length ? caret : length;
    size_t first = length > WINDOW && caret > WINDOW / 2 ? caret - WINDOW / 2 : 0;
    size_t end = length - first > WINDOW ? first + WINDOW : length;

    size_t before = out->length;
    buffer_printf(out, "%5d | ", place.line);
    int margin = (int)(out->length - before);
    int column = add_visible(out, "...", first ? 3 : 0, 0);
    column = add_visible(out, line + first, caret - first, column);
    add_visible(out, line + caret, end - caret, column);
    buffer_puts(out, end < length ? "...\n" : "\n");
    if (place.column > 0)
        buffer_printf(out, "%*s%*s%s^%s\n", margin, "| ", column, "", colour, plain);
}

static bool wants_colour(FILE *stream)
{
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && terminal && strcmp(terminal, "dumb") != 0 &&
           !getenv("NO_COLOR");
}

static void show(const Severity *severity, Place place, const char *message)
{
    FILE *stream = state.stream ? state.stream : stderr;
    bool has_colour = wants_colour(stream);
    const char *colour = has_colour ? severity->colour : "", *plain = has_colour ? "\033[m" : "";
    const char *speaker = place.file ? place.file : "c2m";

    Buffer out = {0};
    add_visible(&out, speaker, strlen(speaker), 0);
    if (place.file && place.line > 0)
        buffer_printf(&out, ":%d", place.line);
    if (place.file && place.line > 0 && place.column > 0)
        buffer_printf(&out, ":%d", place.column);
    buffer_printf(&out, ": %s%s:%s ", colour, severity->word, plain);
    add_visible(&out, message, strlen(message), 0);
    buffer_putc(&out, '\n');

    Place last = state.last_shown;
    bool repeats =
        last.file == place.file && last.line == place.line && last.column == place.column;
    if (severity != &as_note || !repeats)
        add_source_line(&out, place, colour, plain);
    state.last_shown = place;
    fwrite(out.bytes, 1, out.length, stream);
    fflush(stream);
    buffer_release(&out);
}

/* Counts a message, and tells whether to show it. */
static bool admit(const Severity *severity)
{
    if (severity == &as_note)
        return !state.hides_notes;
    bool is_error = severity == &as_error;
    int count = is_error ? ++state.errors : ++state.warnings;
    if (count == MAX_DIAGNOSTICS + 1)
        show(&as_note, NOWHERE,
             is_error ? "further errors are not shown" : "further warnings are not shown");
    state.hides_notes = count > MAX_DIAGNOSTICS;
    return !state.hides_notes;
}

static void report(const Severity *severity, Place place, const char *format, va_list arguments)
{
    if (!admit(severity))
        return;
    char message[MAX_MESSAGE + sizeof "..."];
    if (vsnprintf(message, MAX_MESSAGE, format, arguments) >= MAX_MESSAGE)
        memcpy(message + MAX_MESSAGE - 1, "...", sizeof "...");
    show(severity, place, message);
}

#define DEFINE_REPORT(name, severity)                                                              \
    void name(Place place, const char *format, ...)                                                \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        report(&(severity), place, format, arguments);                                             \
        va_end(arguments);                                                                         \
    }

DEFINE_REPORT(report_error, as_error)
DEFINE_REPORT(report_warning, as_warning)
DEFINE_REPORT(report_note, as_note)

Place place_shown(Place place)
{
    return (Place){place.file ? intern(path_shown(place.file)) : NULL, place.line, 0};
}
