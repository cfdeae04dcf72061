/* The report as one page: page.html, with the JSON report and the source lines that it mentions
   put in as data. The page's script shows both as text, so nothing of the user's becomes markup. */
#include "report/report.h"

#include "source/diagnostic.h"

#include <stdlib.h>
#include <string.h>

enum { CONTEXT_LINES = 80 };

extern const char report_page[] __attribute__((visibility("hidden")));
__asm__(".pushsection .rodata\n"
        "report_page: .incbin \"runtime/report/page.html\"\n"
        ".byte 0\n"
        ".popsection");

/* `sources` maps a file to an object that maps line numbers to text. */
static void add_lines(json_t *sources, Map *done, Place place)
{
    const char *key = place.file ? intern_printf("%d:%s", place.line, place.file) : NULL;
    if (!key || map_get(done, key))
        return;
    map_put(&permanent, done, key, done);
    json_t *name = json_text(place.file),
           *lines = json_object_get(sources, json_string_value(name));
    if (!lines)
        json_object_set_new(sources, json_string_value(name), lines = json_object());
    json_decref(name);
    for (int line = place.line - CONTEXT_LINES; line <= place.line + CONTEXT_LINES; line++) {
        size_t length;
        const char *text = source_line((Place){place.file, line, 0}, &length);
        if (text)
            json_object_set_new(lines, intern_printf("%d", line),
                                json_text(arena_copy(&permanent, text, length)));
    }
}

static void add_sources(json_t *sources, Map *done, json_t *value)
{
    add_lines(sources, done, place_in(value));
    FOR_EACH_ITEM (item, value)
        add_sources(sources, done, item);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        add_sources(sources, done, json_object_iter_value(at));
}

void write_html(Buffer *out, json_t *report)
{
    json_t *json = json_copy(report), *sources = json_object();
    add_sources(sources, &(Map){0}, report);
    json_object_set_new(json, "sources", sources);
    char *data = json_dumps(json, JSON_COMPACT);
    const char marker[] = "@REPORT@", *gap = strstr(report_page, marker);
    buffer_add(out, report_page, gap - report_page);
    for (const char *at = data; *at; at++) {
        if (*at == '<') /* it could end the script */
            buffer_puts(out, "\\u003c");
        else
            buffer_putc(out, *at);
    }
    buffer_puts(out, gap + strlen(marker));
    free(data);
    json_decref(json);
}
