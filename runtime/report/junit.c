/* The report as JUnit XML: one test case for each property, and one for each counterexample. */
#include "report/report.h"

#include <string.h>

/* XML has no way to write most control characters. */
static void put_escaped(Buffer *out, const char *text)
{
    for (; text && *text; text++) {
        if (strchr("<>&\"\n\t", *text))
            buffer_printf(out, "&#%d;", *text);
        else
            buffer_putc(out, (unsigned char)*text < ' ' ? '?' : *text);
    }
}

static void put_step(Buffer *out, const json_t *step, const char *text)
{
    if (text_at(step, "file"))
        put_escaped(out,
                    intern_printf("%s:%lld: ", text_at(step, "file"), number_at(step, "line")));
    put_escaped(out, text);
    buffer_putc(out, '\n');
    FOR_EACH_ITEM (frame, GET(step, "stack"))
        if (frame_index)
            put_step(out, frame,
                     intern_printf("called from '%s'",
                                   text_at(frame, "function") ? text_at(frame, "function") : ""));
}

static void put_failure(Buffer *out, const json_t *verdict, const char *element)
{
    buffer_printf(out, "      <%s message=\"", element);
    put_escaped(out, verdict_headline(verdict, false));
    buffer_puts(out, "\">");
    FOR_EACH_ITEM (word, GET(verdict, "command")) {
        put_escaped(out, json_string_value(word));
        buffer_putc(out, word_index + 1 < json_array_size(GET(verdict, "command")) ? ' ' : '\n');
    }
    put_step(out, GET(verdict, "place"), verdict_headline(verdict, true));
    FOR_EACH_ITEM (step,
                   GET(verdict, json_array_size(GET(verdict, "history")) ? "history" : "trace"))
        put_step(out, step,
                 intern_printf("state %lld%s: %s", number_at(step, "state"),
                               number_at(step, "thread")
                                   ? intern_printf(", thread %lld", number_at(step, "thread"))
                                   : "",
                               text_at(step, "text")));
    buffer_printf(out, "</%s>\n", element);
}

typedef struct Counts {
    int tests, failures, skipped;
} Counts;

static void put_case(Buffer *out, const json_t *verdict, Counts *counts)
{
    const json_t *place = GET(verdict, "place");
    bool is_violated = strcmp(text_at(verdict, "verdict"), "violated") == 0;
    bool is_open = strcmp(text_at(verdict, "verdict"), "inconclusive") == 0;
    counts->tests++, counts->failures += is_violated, counts->skipped += is_open;
    buffer_puts(out, "    <testcase classname=\"c2m\" name=\"");
    put_escaped(out, text_at(verdict, text_at(verdict, "name") ? "name" : "property"));
    if (is_violated && text_at(place, "file"))
        put_escaped(out,
                    intern_printf(" at %s:%lld", text_at(place, "file"), number_at(place, "line")));
    buffer_puts(out, "\">\n");
    if (is_violated || is_open)
        put_failure(out, verdict, is_violated ? "failure" : "skipped");
    buffer_puts(out, "    </testcase>\n");
}

void write_junit(Buffer *out, const json_t *report)
{
    Buffer cases = {0};
    Counts counts = {0};
    FOR_EACH_ITEM (verdict, GET(report, "properties")) {
        FOR_EACH_ITEM (counterexample, GET(verdict, "counterexamples"))
            put_case(&cases, counterexample, &counts);
        if (!json_array_size(GET(verdict, "counterexamples")))
            put_case(&cases, verdict, &counts);
    }
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite "
                  "name=\"c2m\" tests=\"%d\" failures=\"%d\" errors=\"0\" skipped=\"%d\">\n%s  "
                  "</testsuite>\n</testsuites>\n",
                  counts.tests, counts.failures, counts.skipped, buffer_text(&cases));
    buffer_release(&cases);
}
